//! The stack: a small window of mutable frames, above a chain of immutable segments in the heap.
//!
//! Overflow, continuations and choice points *seal* frames into a segment. Returning from the
//! lowest frame of the window copies a few back. So depth is heap memory, a continuation is a
//! pointer, and a minor collection scans only the window.

use super::choice::{Choice, Undo};
use super::frames::{Frame, Pc, SYSTEM_SLOTS, System};
use super::{Pile, Wanted};
use crate::bytecode::MAX_REGISTERS;
use crate::diagnostic::{Result, out_of_memory};
use crate::heap::frame::{self, ARGUMENTS, LINK_SLOTS, PROCEDURE};
use crate::heap::{Heap, Tracer};
use crate::value::{Kind, Raw, Value};

/// A call overflows if its frame starts more than this many slots up.
const WINDOW_SLOTS: usize = 8 << 10;
const STRESSED_WINDOW_SLOTS: usize = 48;

/// Room for the system frames and added arguments that one call may put on top of another.
const MARGIN_SLOTS: usize = 1024;

/// An underflow copies back one frame, and more while they fit in this many slots.
const UNDERFLOW_SLOTS: usize = 48;

/// The memory of a window. Most of it is for rare large frames, and is never touched.
pub(super) struct Window {
    memory: Vec<Value>,
    slots: usize,
}

impl Window {
    pub fn new(stress: bool) -> Result<Window> {
        let slots = if stress { STRESSED_WINDOW_SLOTS } else { WINDOW_SLOTS };
        Ok(Window { memory: Window::allocate(slots + MAX_REGISTERS + MARGIN_SLOTS)?, slots })
    }

    /// Its size, unless a call with very many arguments has enlarged it.
    fn usual_capacity(&self) -> usize {
        self.slots + MAX_REGISTERS + MARGIN_SLOTS
    }

    fn allocate(slots: usize) -> Result<Vec<Value>> {
        let mut memory = Vec::new();
        memory.try_reserve_exact(slots).map_err(|_| out_of_memory())?;
        Ok(memory)
    }
}

/// The frames below a window or segment.
#[derive(Clone, Copy)]
pub(super) struct Link {
    /// `NIL` if there are none.
    pub segment: Value,
    /// Where in the segment the return address into the highest of them is.
    pub top: usize,
    /// How many slots and how many frames they are, with all below them.
    pub slots: usize,
    pub calls: usize,
}

impl Link {
    #[inline]
    pub fn to_values(self) -> [Value; LINK_SLOTS] {
        [self.segment, Value::index(self.top), Value::index(self.slots), Value::index(self.calls)]
    }

    #[inline]
    pub fn from_values([segment, top, slots, calls]: [Value; LINK_SLOTS]) -> Link {
        let count = |value: Value| value.as_index().unwrap_or(0);
        Link { segment, top: count(top), slots: count(slots), calls: count(calls) }
    }

    #[inline]
    fn raw(self) -> Raw {
        self.segment.as_raw(Kind::Segment).expect("the lowest frame of a run never returns")
    }

    #[inline]
    fn bottom(self) -> Frame {
        Frame(self.raw().slots()).above(LINK_SLOTS)
    }

    #[inline]
    fn lower(self) -> Link {
        Link::from_values(std::array::from_fn(|slot| self.raw().get(slot)))
    }

    /// The link to what is below a frame of this segment, which is `calls` frames down.
    #[inline]
    fn below(self, frame: Frame, calls: usize) -> Link {
        match frame.distance(self.bottom()) {
            0 => self.lower(),
            top => Link {
                top,
                slots: self.slots - (self.top - top),
                calls: self.calls - calls,
                ..self
            },
        }
    }
}

/// The stack, choices and trail of one run.
#[repr(C)]
pub(super) struct Machine {
    /// A frame above this overflows.
    pub limit: Frame,
    /// The lowest address of the machine stack that native code may use, or zero before any has run.
    pub floor: usize,
    /// Whether native code of this run is on the machine stack.
    pub is_native: bool,
    /// Counts the events after which waiting native code must not go on: frames have moved, the
    /// collector has run, or native code has been discarded.
    pub disturbances: u64,
    pub base: Frame,
    /// The top frame and its count of arguments, while a builtin or the collector runs.
    pub top: (Frame, usize),
    pub link: Link,
    pub choices: Pile<Choice>,
    pub trail: Pile<Undo>,
    /// Zero for every outermost run, so that a later one can resume an earlier one's continuation.
    pub run: u64,
    /// The dynamic state in which the run began.
    pub root: Value,
    /// Whether the depth limit has been reported, and its handlers are using their headroom.
    pub is_too_deep: bool,
    pub wanted: Wanted,
    /// The dynamic state around a run that may be parked, whose own starts afresh.
    pub outside: Value,
    pub window: Window,
}

impl Machine {
    pub fn new(mut window: Window, run: u64, root: Value, calls: usize) -> Machine {
        let base = Frame(window.memory.as_mut_ptr());
        let mut machine = Machine {
            limit: base.above(window.slots),
            floor: 0,
            is_native: false,
            disturbances: 0,
            base,
            top: (base, 0),
            link: Link { segment: Value::NIL, top: 0, slots: 0, calls },
            choices: Pile::default(),
            trail: Pile::default(),
            run,
            root,
            is_too_deep: false,
            wanted: Wanted::FirstResult,
            outside: Value::NIL,
            window,
        };
        machine.top = (machine.restart(machine.link), 0);
        machine
    }

    /// Drops all frames but those of a link, and gives a frame that returns to them.
    #[inline]
    pub fn restart(&mut self, link: Link) -> Frame {
        self.link = link;
        self.disturbances += 1;
        self.base.set(0usize, System::Underflow.pc().to_value());
        self.base.set(PROCEDURE, Value::NIL);
        self.base
    }

    /// Forgets a run that has ended.
    #[inline]
    pub fn clear(&mut self) {
        let usual = self.window.usual_capacity();
        if self.window.memory.capacity() > usual {
            self.window.memory.shrink_to(usual);
            self.base = Frame(self.window.memory.as_mut_ptr());
            self.limit = self.base.above(self.window.slots);
        }
        self.top = (self.restart(Link { segment: Value::NIL, top: 0, slots: 0, calls: 0 }), 0);
        self.choices.clear(MARGIN_SLOTS);
        self.trail.clear(MARGIN_SLOTS);
        (self.is_too_deep, self.floor) = (false, 0);
    }

    /// A frame's position, which stays the same wherever it is copied.
    #[inline(always)]
    pub fn depth(&self, frame: Frame) -> usize {
        self.link.slots + frame.distance(self.base)
    }

    /// Makes sure that a frame with `written` arguments can have `wanted`, and gives it anew.
    #[inline]
    pub fn make_room(&mut self, frame: Frame, written: usize, wanted: usize) -> Result<Frame> {
        let start = frame.distance(self.base);
        if start + wanted + 4 * SYSTEM_SLOTS <= self.window.memory.capacity() {
            return Ok(frame);
        }
        let mut memory = Window::allocate(start + wanted + MAX_REGISTERS + MARGIN_SLOTS)?;
        let base = Frame(memory.as_mut_ptr());
        self.disturbances += 1;
        self.base.copy_to(base, start + ARGUMENTS + written);
        (self.base, self.limit, self.window.memory) = (base, base.above(self.window.slots), memory);
        Ok(base.above(start))
    }

    /// Seals the frames below `lowest`, and moves it and what is above it, up to the `count`
    /// arguments of `top`, to the base. Gives `top` anew.
    #[inline]
    pub fn seal(&mut self, heap: &Heap, lowest: Frame, top: Frame, count: usize) -> Result<Frame> {
        let slots = lowest.distance(self.base);
        if slots == 0 {
            return Ok(top);
        }
        let len = LINK_SLOTS + slots + 1;
        let segment = heap.untraced(Kind::Segment, len, len * size_of::<Value>())?;
        let start = Frame(segment.slots());
        self.disturbances += 1;
        self.link
            .to_values()
            .into_iter()
            .enumerate()
            .for_each(|(slot, value)| start.set(slot, value));
        self.base.copy_to(start.above(LINK_SLOTS), slots + 1);
        let calls = self.link.calls + self.frames(lowest).count();
        self.link =
            Link { segment: segment.value(), top: slots, slots: self.link.slots + slots, calls };
        lowest
            .above(PROCEDURE)
            .copy_to(self.base.above(PROCEDURE), top.distance(lowest) + 1 + count);
        Ok(self.base.above(top.distance(lowest)))
    }

    /// Seals the older half of the window, so that a return does not at once need it back.
    pub fn overflow(&mut self, heap: &Heap, top: Frame, count: usize) -> Result<Frame> {
        let fits = |frame: &Frame| top.distance(*frame) <= self.window.slots / 2;
        let lowest = self.frames(top).take_while(fits).last().unwrap_or(top);
        self.seal(heap, lowest, top, count)
    }

    /// A frame and those of the window below it, but for the lowest.
    #[inline]
    fn frames(&self, top: Frame) -> impl Iterator<Item = Frame> + use<> {
        let base = self.base;
        std::iter::successors(Some(top), |frame| Some(frame.caller()))
            .take_while(move |frame| *frame > base)
    }

    /// Refills an empty window, and gives a frame that returns to the highest sealed one.
    #[inline]
    pub fn underflow(&mut self) -> Frame {
        let (link, bottom) = (self.link, self.link.bottom());
        let top = bottom.above(link.top);
        let (mut lowest, mut calls) = (top.caller(), 1);
        while lowest > bottom && top.distance(lowest.caller()) <= UNDERFLOW_SLOTS {
            (lowest, calls) = (lowest.caller(), calls + 1);
        }
        self.link = link.below(lowest, calls);
        self.disturbances += 1;
        lowest.above(PROCEDURE).copy_to(self.base.above(PROCEDURE), top.distance(lowest));
        self.base.above(top.distance(lowest))
    }

    /// Drops the frames above the one at a depth, which must be on the stack, and gives that one.
    #[inline]
    pub fn frame_at(&mut self, depth: usize) -> Frame {
        if depth < self.link.slots {
            self.unseal(depth);
        }
        self.base.above(depth - self.link.slots)
    }

    #[cold]
    fn unseal(&mut self, depth: usize) {
        while depth < self.link.slots - self.link.top {
            self.link = self.link.lower();
        }
        let link = self.link;
        let wanted = link.bottom().above(depth - (link.slots - link.top));
        let (mut above, mut calls) = (link.bottom().above(link.top), 0);
        while above.caller() > wanted {
            (above, calls) = (above.caller(), calls + 1);
        }
        self.link = link.below(above, calls);
        self.underflow();
    }

    /// The procedure and return address of each frame below `top`, from the highest down.
    pub fn callers(&self, top: Frame) -> impl Iterator<Item = (Value, Pc)> + use<> {
        let (mut frame, mut bottom, mut link) = (top, self.base, self.link);
        std::iter::from_fn(move || {
            if frame == bottom {
                link.segment.as_raw(Kind::Segment)?;
                (bottom, frame, link) =
                    (link.bottom(), link.bottom().above(link.top), link.lower());
            }
            let pc = frame.return_pc();
            frame = frame.caller();
            Some((frame.get(PROCEDURE), pc))
        })
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        let (top, count) = self.top;
        tracer.roots(&[top.get(PROCEDURE), self.link.segment, self.root, self.outside]);
        tracer.roots(top.arguments(count));
        // SAFETY: `top` is the top frame of this window.
        unsafe { frame::trace(self.base.0, top.0, |value| tracer.root(value)) };
        self.choices.iter().for_each(|choice| tracer.roots(&[choice.dynamic, choice.link.segment]));
        self.trail.iter().for_each(|undo| tracer.roots(&[undo.object.into(), undo.former]));
    }

    pub fn bytes(&self) -> usize {
        let usual = self.window.usual_capacity();
        let growth = self.window.memory.capacity().saturating_sub(usual) * size_of::<Value>();
        size_of_val(&self.choices[..]) + size_of_val(&self.trail[..]) + growth
    }
}
