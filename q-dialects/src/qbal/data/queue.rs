//! Queues, as rings whose size is a power of two.

use q_core::raw::*;

use super::{Type, code_of, conform, copy, type_of};

q_core::raw::class! {
    /// A queue. Items leave at the top, which has index 0, and join at the bottom.
    Queue, QUEUE, "queue"
}

const TYPE: usize = 0;
/// A vector, or `NIL` until there is an item. Its unused slots keep nothing alive.
const RING: usize = 1;
const TOP: usize = 2;
const LEN: usize = 3;

const ZERO: Value = Value::index(0);
const ITEMS_PER_STEP: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum End {
    #[default]
    Top,
    Bottom,
}

impl Queue {
    pub fn new(cx: &Runtime, ty: Type) -> Queue {
        Queue(cx.object(&QUEUE, [ty.to_value(), Value::NIL, ZERO, ZERO]))
    }

    /// A queue of `len` items, which must be of its type.
    pub fn filled(
        cx: &Runtime,
        ty: Type,
        len: usize,
        items: impl IntoIterator<Item = Result<Value>>,
    ) -> Result<Queue> {
        if len == 0 {
            return Ok(Queue::new(cx, ty));
        }
        let ring = ring(cx, len, items)?;
        Ok(Queue(cx.object(&QUEUE, [ty.to_value(), ring.into(), ZERO, Value::index(len)])))
    }

    /// A queue of the type that its items share, or else a `QX`.
    pub fn literal(cx: &Runtime, items: &[Value]) -> Result<Queue> {
        let mut types = items.iter().map(|item| type_of(*item));
        let shared = types.next().filter(|first| types.all(|other| other == *first));
        let ty = Type::Q.followed_by(shared.unwrap_or(Type::X)).unwrap_or(Type::QX);
        Queue::filled(cx, ty, items.len(), items.iter().copied().map(Ok))
    }

    pub fn text(cx: &Runtime, text: &str) -> Result<Queue> {
        Queue::filled(cx, Type::Q, text.chars().count(), text.chars().map(code_of).map(Ok))
    }

    pub fn copy(self, cx: &Runtime) -> Result<Queue> {
        Queue::filled(cx, self.ty(), self.len(), self.iter().map(|item| copy(cx, item)))
    }

    #[inline]
    pub fn ty(self) -> Type {
        Type::from_value(self.0.get(TYPE))
    }

    #[inline]
    pub fn len(self) -> usize {
        self.number(LEN)
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0.get(LEN) == ZERO
    }

    #[inline]
    fn number(self, slot: usize) -> usize {
        self.0.get(slot).as_index().expect("the slot holds a count")
    }

    /// Where the item of an index is stored, if there is one.
    #[inline]
    fn slot(self, index: usize) -> Option<(Vector, usize)> {
        let ring = self.0.get(RING).as_vector().filter(|_| index < self.len())?;
        Some((ring, (self.number(TOP) + index) & (ring.len() - 1)))
    }

    #[inline]
    pub fn get(self, index: usize) -> Option<Value> {
        self.slot(index).and_then(|(ring, at)| ring.get(at))
    }

    /// Replaces an item, or adds one if the index is past the last.
    pub fn set(self, cx: &mut Runtime, index: usize, item: Value) -> Result<()> {
        match self.slot(index) {
            Some((ring, at)) => ring.set(cx, at, item),
            None => self.push(cx, item),
        }
    }

    #[inline]
    pub fn index_of(self, end: End) -> usize {
        if end == End::Top { 0 } else { self.len().saturating_sub(1) }
    }

    #[inline]
    pub fn at(self, end: End) -> Option<Value> {
        self.get(self.index_of(end))
    }

    pub fn iter(self) -> impl ExactSizeIterator<Item = Value> {
        (0..self.len()).map(move |index| self.get(index).expect("the queue is not changing"))
    }

    #[inline]
    pub fn pop(self, cx: &mut Runtime) -> Result<Option<Value>> {
        let Some((ring, at)) = self.slot(0) else { return Ok(None) };
        let item = ring.get(at);
        ring.set(cx, at, Value::NIL)?;
        self.0.set(cx, TOP, Value::index(at + 1));
        self.0.set(cx, LEN, Value::index(self.len() - 1));
        Ok(item)
    }

    /// Adds an item, which must be of the right type.
    #[inline]
    pub fn push(self, cx: &mut Runtime, item: Value) -> Result<()> {
        let len = self.len();
        let ring = self.room_for(cx, len + 1)?;
        ring.set(cx, (self.number(TOP) + len) & (ring.len() - 1), item)?;
        self.0.set(cx, LEN, Value::index(len + 1));
        Ok(())
    }

    #[inline]
    fn room_for(self, cx: &Runtime, len: usize) -> Result<Vector> {
        match self.0.get(RING).as_vector() {
            Some(ring) if ring.len() >= len => Ok(ring),
            _ => self.grow(cx, len),
        }
    }

    fn grow(self, cx: &Runtime, len: usize) -> Result<Vector> {
        let ring = ring(cx, len, self.iter().map(Ok))?;
        self.0.set(cx, RING, ring.into());
        self.0.set(cx, TOP, ZERO);
        Ok(ring)
    }

    /// Adds the items of a queue that nothing holds: all of them, or after an error none.
    pub fn append(self, cx: &mut Runtime, other: Queue) -> Result<()> {
        if self.is_empty() {
            return self.replace(cx, other);
        }
        other.retype(cx, self.ty())?;
        cx.charge(1 + other.len() / ITEMS_PER_STEP)?;
        self.room_for(cx, self.len() + other.len())?;
        other.iter().try_for_each(|item| self.push(cx, item))
    }

    /// Takes the items of a queue that nothing holds, in place of its own.
    pub fn replace(self, cx: &mut Runtime, other: Queue) -> Result<()> {
        other.retype(cx, self.ty())?;
        self.swap(cx, other);
        Ok(())
    }

    /// Moves all its items to a new queue, in constant time.
    pub fn drain(self, cx: &Runtime) -> Queue {
        let drained = Queue::new(cx, self.ty());
        self.swap(cx, drained);
        drained
    }

    fn swap(self, cx: &Runtime, other: Queue) {
        for slot in [RING, TOP, LEN] {
            let own = self.0.get(slot);
            self.0.set(cx, slot, other.0.get(slot));
            other.0.set(cx, slot, own);
        }
    }

    /// See [`conform`].
    pub(super) fn retype(self, cx: &mut Runtime, ty: Type) -> Result<()> {
        if self.ty() != ty && ty != Type::QX {
            cx.charge(1 + self.len() / ITEMS_PER_STEP)?;
            for (index, item) in self.iter().enumerate() {
                let item = conform(cx, item, ty.item())?;
                self.set(cx, index, item)?;
            }
        }
        self.0.set(cx, TYPE, ty.to_value());
        Ok(())
    }
}

/// A ring with room for `len` items, which starts with those given.
fn ring(
    cx: &Runtime,
    len: usize,
    items: impl IntoIterator<Item = Result<Value>>,
) -> Result<Vector> {
    cx.charge(1 + len / ITEMS_PER_STEP)?;
    cx.vector_with(len.next_power_of_two(), |slots| {
        slots.iter_mut().zip(items).try_for_each(|(slot, item)| item.map(|item| *slot = item))
    })
}
