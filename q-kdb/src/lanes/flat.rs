//! The operands of a loop.

use crate::prelude::*;

/// An atom or a vector, and no enumeration.
#[derive(Clone, Copy)]
pub enum Flat {
    Atom(Atom),
    Vector(List),
}

impl Flat {
    #[inline(always)]
    pub fn of(value: Value) -> Option<Flat> {
        let flat = match List::of(value) {
            Some(list) => Flat::Vector(list),
            None => Flat::Atom(Atom::of(value)?),
        };
        (!matches!(flat.ty(), Type::Mixed | Type::Enum)).then_some(flat)
    }

    /// One whose items are numbers, characters or times.
    pub fn numeric(cx: &Runtime, value: Value) -> Result<Flat> {
        let flat = Flat::of(value).filter(|flat| is_numeric(flat.ty()));
        flat.ok_or_else(|| wrong_type(cx, "numbers", value))
    }

    #[inline]
    pub fn ty(self) -> Type {
        match self {
            Flat::Atom(atom) => atom.ty(),
            Flat::Vector(list) => list.ty(),
        }
    }

    pub fn value(self, cx: &Runtime) -> Value {
        match self {
            Flat::Atom(atom) => atom.value(cx),
            Flat::Vector(list) => list.into(),
        }
    }

    /// The length of a result that pairs the items of two, or `None` for two atoms.
    pub fn common_len(self, other: Flat) -> Result<Option<usize>> {
        match (self, other) {
            (Flat::Vector(x), Flat::Vector(y)) if x.len() != y.len() => {
                Err(wrong_length(x.len(), y.len()))
            }
            (Flat::Vector(list), _) | (_, Flat::Vector(list)) => Ok(Some(list.len())),
            _ => Ok(None),
        }
    }
}
