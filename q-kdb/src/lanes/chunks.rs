//! Running a loop over its operands, a chunk at a time.

use q_core::raw::kernel::{CHUNK, ELEMENTS_PER_STEP};

use super::{Flat, Lane};
use crate::prelude::*;

/// Gives a vector's own items if they are lanes, and otherwise converts them, or repeats an atom.
pub struct Reader<T> {
    source: Flat,
    buffer: Vec<T>,
}

impl<T: Lane> Reader<T> {
    pub fn new(source: Flat) -> Reader<T> {
        Reader { source, buffer: Vec::new() }
    }

    /// At most a [`CHUNK`].
    pub fn read<'a>(&'a mut self, cx: &'a Runtime, start: usize, len: usize) -> &'a [T] {
        match self.source {
            Flat::Atom(atom) => self.buffer.resize(len, T::from_atom(atom)),
            Flat::Vector(list) if list.ty().layout() == T::LAYOUT => {
                return &list.items(cx)[start..start + len];
            }
            Flat::Vector(list) => {
                self.buffer.resize(len, T::default());
                T::widen(cx, list, start, &mut self.buffer);
            }
        }
        &self.buffer
    }
}

/// Shows each chunk of a vector, with the position where it starts, and charges for that.
pub fn visit<T: Lane>(cx: &Runtime, list: List, see: &mut dyn FnMut(usize, &[T])) -> Result<()> {
    let (mut reader, len) = (Reader::new(Flat::Vector(list)), list.len());
    for start in (0..len).step_by(CHUNK) {
        let items = reader.read(cx, start, CHUNK.min(len - start));
        cx.charge(1 + items.len() / ELEMENTS_PER_STEP)?;
        see(start, items);
    }
    Ok(())
}

/// As [`visit`], with fewer stops if the items need no converting, since each stop stalls the memory.
pub fn visit_long_runs<T: Lane>(cx: &Runtime, list: List, see: &mut dyn FnMut(&[T])) -> Result<()> {
    if list.ty().layout() != T::LAYOUT {
        return visit(cx, list, &mut |_, items| see(items));
    }
    let mut runs = list.items(cx).chunks(64 * CHUNK);
    runs.try_for_each(|run| cx.charge(1 + run.len() / ELEMENTS_PER_STEP).map(|()| see(run)))
}

/// An atom or a vector of type `ty`, of what a loop makes of the items, which it sees in order.
pub fn transform<T: Lane, R: Lane>(
    cx: &Runtime,
    x: Flat,
    ty: Type,
    kernel: &mut dyn FnMut(&[T], &mut [R]),
) -> Result<Value> {
    match x {
        Flat::Atom(atom) => {
            let mut out = [R::default()];
            kernel(&[T::from_atom(atom)], &mut out);
            Ok(out[0].to_atom(ty).value(cx))
        }
        Flat::Vector(list) => {
            let mut reader = Reader::new(x);
            let made = R::make(cx, ty, list.len(), &mut |start, out| {
                kernel(reader.read(cx, start, out.len()), out);
                Ok(())
            });
            made.map(Value::from)
        }
    }
}

/// A loop over pairs of items.
pub type Pairwise<'a, T, R> = &'a dyn Fn(&[T], &[T], &mut [R]);

/// As [`transform`], for pairs. An atom goes with every item.
#[inline]
pub fn combine<T: Lane, R: Lane>(
    cx: &Runtime,
    [x, y]: [Flat; 2],
    ty: Type,
    kernel: Pairwise<T, R>,
) -> Result<Value> {
    if let (Flat::Atom(x), Flat::Atom(y)) = (x, y) {
        let mut out = [R::default()];
        kernel(&[T::from_atom(x)], &[T::from_atom(y)], &mut out);
        return Ok(out[0].to_atom(ty).value(cx));
    }
    combine_vectors(cx, [x, y], ty, kernel)
}

fn combine_vectors<T: Lane, R: Lane>(
    cx: &Runtime,
    [x, y]: [Flat; 2],
    ty: Type,
    kernel: Pairwise<T, R>,
) -> Result<Value> {
    let (mut left, mut right) = (Reader::new(x), Reader::new(y));
    let made = R::make(cx, ty, x.common_len(y)?.unwrap_or(1), &mut |start, out| {
        kernel(left.read(cx, start, out.len()), right.read(cx, start, out.len()), out);
        Ok(())
    });
    made.map(Value::from)
}
