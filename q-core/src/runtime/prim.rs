//! Primitives: the common cases of builtins, which the VM does without a call.
//!
//! A builtin names its primitive in `#[builtin(prim = ...)]`, and promises to agree with it on the
//! cases described here. All other operands go to the builtin itself, which is how dialects share
//! instructions yet differ on overflow, vectors and errors. "Numbers" below are two fixnums or two
//! doubles, with a fixnum or a finite float as the result. In a dialect with no `Translation`, they
//! are also two singles, or a float and a fixnum.

use crate::value::{Kinds, Value};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Prim {
    /// Two or more numbers, from the left.
    Add,
    /// Two or more numbers, from the left; or the negation of one.
    Subtract,
    /// Two or more numbers, from the left.
    Multiply,
    /// Two numbers. Of fixnums, only in a dialect with no `Translation`, and if the second is a
    /// positive factor of the first.
    Divide,
    /// One number, plus or minus one.
    Increment,
    Decrement,
    /// Two fixnums, with the quotient truncated.
    Quotient,
    Remainder,
    /// Two fixnums, with the quotient floored.
    FloorQuotient,
    Modulo,
    /// As `Quotient` and `FloorQuotient`, for builtins that give the remainder as a second value.
    TruncateValues,
    FloorValues,
    /// A float that is not negative.
    Sqrt,
    /// Two or more fixnums.
    BitAnd,
    BitOr,
    BitXor,
    /// Two fixnums: the first moves left by the second, or right if that is negative.
    Shift,

    /// Predicates on two numbers.
    NumberEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// Predicates on one number.
    IsZero,
    IsPositive,
    IsNegative,
    /// Predicates on one fixnum.
    IsEven,
    IsOdd,
    /// Identity. Total.
    Eq,
    /// [`Value::eqv`]. Total.
    Eqv,
    /// True of identical characters, false of other characters.
    CharEqual,
    /// For unification and Q's `==`. True of a fixnum, character, symbol, boolean, `NONE` or `NIL`
    /// and itself. False of two different ones, of one of those but `NIL` or a character and a
    /// pair, string, vector or record, and of `NIL` and a pair. Keywords go to the builtin.
    Same,
    /// The opposite of `Same`, on the same cases.
    Different,
    /// Whether a conditional would take the operand as false. Total.
    Not,
    /// True of the first kinds; the builtin decides for the second. Total if there are none.
    Is(Kinds, Kinds),
    /// True of a whole vector whose length is the second operand, a constant. False of other
    /// whole vectors, of numbers and of symbols.
    HasLength,

    /// Total.
    Cons,
    /// Any number of operands. Total.
    List,
    /// A chain of cars and cdrs of pairs, spelt as between the c and the r: `Path("ad")` is cadr.
    Path(&'static str),
    /// A pair and a value.
    SetCar(Yields),
    SetCdr(Yields),
    /// A new vector of any number of operands. Total.
    Vector,
    /// The same, frozen. With no operands it is still a vector. Total.
    FrozenVector,
    /// A whole vector and a valid index.
    VectorRef,
    /// A whole vector that is not frozen, a valid index and a value.
    VectorSet(Yields),
    /// Bytes and a valid index.
    ByteRef,
    /// The same, and a fixnum that fits a byte.
    ByteSet(Yields),
    /// A whole string and a valid index.
    StringRef,
    /// A whole vector or string, or a column, and a valid index.
    Element,
    /// The length of a whole vector or string, if it is of these kinds.
    Length(Kinds),
    CharCode,
    /// A new place that holds the operand. Total.
    Place,
    /// The contents of a place that is not empty.
    PlaceRef,
    /// A place and a value.
    PlaceSet(Yields),

    /// A type and the fields, for a new instance. Total.
    Instance,
    /// A constant type and any value: true of an instance of exactly that type, false of what is
    /// no instance. A type that is a fixnum has no subtypes, so it is false of all other instances
    /// too. The constants of this and the next two may be values that the builtin captured.
    IsInstance,
    /// A constant type, a constant field number, and an instance of exactly that type.
    InstanceRef,
    /// The same, and a value.
    InstanceSet(Yields),
    /// A constant shape and a slot for each of its fields, for a new record. Total.
    Record,
    /// A record and a constant symbol that names a field: what `Record::get` gives, unless that
    /// is a procedure or an empty variable.
    Field,
    /// A record, a constant symbol that names a field that is a variable, and a value.
    SetField(Yields),
}

/// What a store gives.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Yields {
    Nothing,
    /// The value that was stored.
    Value,
    /// The object that was stored into.
    Target,
}

impl Prim {
    pub const CAR: Prim = Prim::Path("a");
    pub const CDR: Prim = Prim::Path("d");

    /// The test for these kinds, with no doubtful ones.
    pub const fn is(kinds: Kinds) -> Prim {
        Prim::Is(kinds, Kinds::EMPTY)
    }

    /// Whether it needs no builtin behind it.
    pub fn is_total(self) -> bool {
        use Prim::*;
        matches!(
            self,
            Eq | Eqv | Not | Cons | List | Vector | FrozenVector | Place | Instance | Record
        ) || matches!(self, Is(_, Kinds::EMPTY))
    }

    /// Whether it gives the dialect's `yes` or `no`.
    pub(crate) fn is_predicate(self) -> bool {
        use Prim::*;
        matches!(self, NumberEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
            || matches!(self, IsZero | IsPositive | IsNegative | IsEven | IsOdd | Eq | Eqv)
            || matches!(self, CharEqual | Same | Different | Not | Is(..) | HasLength | IsInstance)
    }

    /// Whether it combines any number of operands, two at a time from the left.
    pub(crate) fn chains(self) -> bool {
        use Prim::*;
        matches!(self, Add | Subtract | Multiply | BitAnd | BitOr | BitXor)
    }

    pub(crate) fn yields(self) -> Option<Yields> {
        use Prim::*;
        match self {
            SetCar(y) | SetCdr(y) | VectorSet(y) | ByteSet(y) | PlaceSet(y) | InstanceSet(y)
            | SetField(y) => Some(y),
            _ => None,
        }
    }

    pub(crate) fn takes(self, count: usize) -> bool {
        use Prim::*;
        match self {
            List | Vector | FrozenVector => true,
            Subtract | Instance | Record => count >= 1,
            Add | Multiply | BitAnd | BitOr | BitXor => count >= 2,
            Increment | Decrement | Sqrt | IsZero | IsPositive | IsNegative | IsEven | IsOdd
            | Not | Is(..) | Path(_) | Length(_) | CharCode | Place | PlaceRef => count == 1,
            VectorSet(_) | ByteSet(_) | InstanceRef | SetField(_) => count == 3,
            InstanceSet(_) => count == 4,
            _ => count == 2,
        }
    }

    /// Whether the operands that must be constants are, given those that are.
    pub(crate) fn has_constants(self, operand: impl Fn(usize) -> Option<Value>) -> bool {
        let is_small = |at| operand(at).and_then(Value::as_index).is_some_and(|n| n < 1 << 15);
        match self {
            Prim::HasLength => is_small(1),
            Prim::IsInstance => operand(0).is_some(),
            Prim::InstanceRef | Prim::InstanceSet(_) => operand(0).is_some() && is_small(1),
            Prim::Field | Prim::SetField(_) => operand(1).and_then(Value::as_symbol).is_some(),
            _ => true,
        }
    }
}
