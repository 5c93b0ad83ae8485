//! Failure: the choice stack and the trail. Calls and returns never look at either.
//!
//! Invariant: every mark on the choice stack belongs to a frame of the current stack. Success and
//! jumps cut the marks of the frames that they leave.

use super::Step;
use super::frames::{Frame, Pc};
use super::stack::Link;
use crate::bytecode::Success;
use crate::diagnostic::{Location, Result};
use crate::heap::frame::PROCEDURE;
use crate::runtime::Runtime;
use crate::value::{Object, Value};

/// A mark or a choice point.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub serial: u64,
    pub trail: usize,
    pub dynamic: Value,
    /// For a choice point, the sealed frames that a failure returns to. A mark has no segment,
    /// and `slots` is the depth of its frame.
    pub link: Link,
    /// Where a mark's frame resumes.
    pub pc: Pc,
}

#[derive(Clone, Copy)]
pub(super) struct Undo {
    pub object: Object,
    slot: usize,
    pub former: Value,
}

impl Runtime {
    #[inline(always)]
    fn push_choice(&mut self, link: Link, pc: Pc) {
        let control = &mut self.control;
        control.serial += 1;
        let (serial, trail, dynamic) =
            (control.serial, control.machine.trail.len(), control.dynamic);
        control
            .machine
            .choices
            .push(Choice { serial, trail, dynamic, link, pc }, |all| self.heap.grow(all));
    }

    #[inline(always)]
    pub(super) fn push_mark(&mut self, frame: Frame, pc: Pc) {
        let slots = self.control.machine.depth(frame);
        self.push_choice(Link { segment: Value::NIL, top: 0, slots, calls: 0 }, pc);
    }

    /// Returns true from a frame now, and false when a failure comes back to it.
    pub(super) fn choose(&mut self, frame: Frame) -> Step {
        let frame = match self.control.machine.seal(&self.heap, frame, frame, 0) {
            Ok(moved) => moved,
            Err(error) => return Step::Raise(frame, error),
        };
        if let Err(error) = self.check_depth() {
            return Step::Raise(frame, error);
        }
        self.push_choice(self.control.machine.link, frame.return_pc());
        Step::Return(self.control.machine.underflow(), Value::TRUE)
    }

    #[inline]
    pub(super) fn backtrack(&mut self) -> Step {
        let Some(choice) = self.control.machine.choices.pop() else {
            return self.stop(Ok(Value::FAIL));
        };
        while self.control.machine.trail.len() > choice.trail
            && let Some(undo) = self.control.machine.trail.pop()
        {
            undo.object.set(&self.heap, undo.slot, undo.former);
        }
        if self.control.dynamic != choice.dynamic {
            self.switch_bindings(choice.dynamic);
        }
        if choice.link.segment.is_nil() {
            return Step::Resume(choice.pc, self.control.machine.frame_at(choice.link.slots));
        }
        self.charge_regained(self.control.failure_depth, choice.link.slots);
        let machine = &mut self.control.machine;
        machine.restart(choice.link);
        Step::Return(machine.underflow(), Value::FALSE)
    }

    /// The height of the trail when the record at a height was pushed, if there is one.
    #[inline(always)]
    fn trail_at(&self, height: usize) -> Option<usize> {
        self.control.machine.choices.get(height).map(|choice| choice.trail)
    }

    /// Cuts as a `Cut` instruction does, if that needs no work on the trail.
    #[inline(always)]
    pub(super) fn try_cut(&mut self, height: usize) -> bool {
        let is_quick =
            self.trail_at(height).is_none_or(|trail| trail >= self.control.machine.trail.len());
        if is_quick {
            self.control.machine.choices.truncate(height);
        }
        is_quick
    }

    /// Drops the records from a height up, and the trail entries that only they needed.
    #[inline]
    pub(super) fn cut(&mut self, height: usize) {
        let Some(start) = self.trail_at(height) else { return };
        self.control.machine.choices.truncate(height);
        if start < self.control.machine.trail.len() {
            let newest = self.newest_serial();
            self.control.machine.trail.edit(|trail| {
                trail.extract_if(start.., |undo| !is_older(undo.object, newest)).for_each(drop)
            });
        }
    }

    /// Drops the records from a height up, and all trail entries made since.
    pub(super) fn commit(&mut self, height: usize) {
        if let Some(start) = self.trail_at(height) {
            self.control.machine.choices.truncate(height);
            self.control.machine.trail.truncate(start);
        }
    }

    /// A `Cut` instruction with work to do on the trail.
    #[cold]
    pub(super) fn succeed(&mut self, frame: Frame, height: usize, success: u8) -> Result<()> {
        if success == Success::Commit as u8 {
            self.commit(height);
            return Ok(());
        }
        self.dialect = frame.dialect();
        let judge = self.dialects.get(self.dialect).filter(|_| success == Success::Check as u8);
        let verdict = judge
            .zip(self.trail_at(height))
            .map_or(Ok(()), |(judge, start)| judge.check_condition(self, start));
        self.cut(height);
        verdict
    }

    /// The serial number of the top record, or zero.
    #[inline]
    fn newest_serial(&self) -> u64 {
        self.control.machine.choices.last().map_or(0, |choice| choice.serial)
    }

    /// The height of the choice stack and what identifies its top record, for a later jump.
    #[inline]
    pub(super) fn choice_state(&self) -> [Value; 2] {
        [
            Value::index(self.control.machine.choices.len()),
            Value::index(self.newest_serial() as usize),
        ]
    }

    /// The height that [`Runtime::choice_state`] gave, if the records below it are still there.
    #[inline]
    pub(super) fn choices_at(&self, [height, serial]: [Value; 2]) -> Option<usize> {
        let height = height.as_index()?;
        let top = self.control.machine.choices.get(..height)?.last();
        (Value::index(top.map_or(0, |choice| choice.serial as usize)) == serial).then_some(height)
    }

    /// The age of an object made now, for slot 0 of those that [`Runtime::set_undoably`] changes.
    #[inline]
    pub fn stamp(&self) -> Value {
        Value::index(self.control.serial as usize)
    }

    /// A store that backtracking undoes. An object that is newer than the top record needs no
    /// entry, since a failure forgets it altogether.
    #[inline]
    pub fn set_undoably(&mut self, object: Object, slot: usize, value: Value) {
        if is_older(object, self.newest_serial()) {
            let undo = Undo { object, slot, former: object.get(slot) };
            self.control.machine.trail.push(undo, |all| self.heap.grow(all));
        }
        object.set(self, slot, value);
    }

    pub fn trail_height(&self) -> usize {
        self.control.machine.trail.len()
    }

    /// The object, slot and former value of each store that is on the trail, from a height up.
    pub fn trailed(&self, from: usize) -> impl Iterator<Item = (Object, usize, Value)> {
        self.control
            .machine
            .trail
            .iter()
            .skip(from)
            .map(|undo| (undo.object, undo.slot, undo.former))
    }

    /// Notes that a failure arose before a return address, if that is in compiled code.
    #[inline(always)]
    pub(super) fn note_failure(&mut self, frame: Frame, pc: Pc) {
        let procedure = frame.get(PROCEDURE);
        self.note_failure_depth(frame);
        if procedure.as_procedure().is_some_and(|procedure| !procedure.code().is_nil()) {
            self.control.last_failure = (procedure, pc);
        }
    }

    /// All that is noted of a failure which is only passed on, and so keeps its place.
    #[inline(always)]
    pub(super) fn note_failure_depth(&mut self, frame: Frame) {
        self.control.failure_depth = self.control.machine.depth(frame);
    }

    /// Where the latest failure arose.
    pub fn last_failure(&self) -> Option<Location> {
        let (procedure, pc) = self.control.last_failure;
        let (source, span) = procedure.as_procedure()?.place(self, pc)?;
        Some(source.locate(self, span))
    }
}

#[inline]
fn is_older(object: Object, serial: u64) -> bool {
    object.get(0).as_index().is_none_or(|stamp| (stamp as u64) < serial)
}
