//! The common cases of the primitives. `None` sends an instruction the slow way.

use super::frames::Pc;
use crate::bytecode::Instruction;
use crate::heap::Heap;
use crate::value::{Elements, Header, Kind, Kinds, Place, Raw, Value};

#[inline(always)]
fn tagged(bits: i64) -> Value {
    // SAFETY: the callers compute even numbers, which are fixnums.
    unsafe { Value::from_bits(bits as u64) }
}

/// Two fixnums, each as twice its value.
#[inline(always)]
pub fn fixnums(a: Value, b: Value) -> Option<(i64, i64)> {
    ((a.bits() | b.bits()) & 1 == 0).then_some((a.bits() as i64, b.bits() as i64))
}

#[inline(always)]
pub fn doubles(a: Value, b: Value) -> Option<(f64, f64)> {
    let both = (a.bits().wrapping_sub(1) | b.bits().wrapping_sub(1)) & 3 == 0;
    both.then(|| (a.untag_double(), b.untag_double()))
}

/// Dialects differ on overflow and on division by zero, so those go the slow way.
#[inline(always)]
pub fn is_finite(x: f64) -> bool {
    x.to_bits() << 1 < f64::INFINITY.to_bits() << 1
}

/// An operation on fixnums and on doubles. One with a single operand takes it twice.
#[derive(Clone, Copy)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Sqrt,
}

impl Arithmetic {
    #[inline(always)]
    pub fn of_fixnums(self, a: Value, b: Value) -> Option<Value> {
        let (a, b) = fixnums(a, b)?;
        let result = match self {
            Arithmetic::Add => a.checked_add(b),
            Arithmetic::Subtract => a.checked_sub(b),
            Arithmetic::Multiply => a.checked_mul(b >> 1),
            Arithmetic::Negate => a.checked_neg(),
            Arithmetic::Divide | Arithmetic::Sqrt => None,
        };
        result.map(tagged)
    }

    /// Only if both, and the result, are immediates.
    #[inline(always)]
    pub fn of_doubles(self, a: Value, b: Value) -> Option<Value> {
        let result = doubles(a, b).map(|(a, b)| self.of_floats(a, b))?;
        if is_finite(result) { Value::immediate_double(result) } else { None }
    }

    #[inline(always)]
    pub fn of_floats(self, a: f64, b: f64) -> f64 {
        match self {
            Arithmetic::Add => a + b,
            Arithmetic::Subtract => a - b,
            Arithmetic::Multiply => a * b,
            Arithmetic::Divide => a / b,
            Arithmetic::Negate => -a,
            Arithmetic::Sqrt => a.sqrt(),
        }
    }
}

/// The fixnum in the operand of `AddSmall`.
#[inline(always)]
pub fn small(addend: u16) -> Value {
    tagged(i64::from(addend as i16 & !1))
}

/// Two fixnums, of which the second is positive.
#[inline(always)]
fn division(a: Value, b: Value) -> Option<(i64, i64)> {
    fixnums(a, b).filter(|(_, b)| *b > 0)
}

#[inline(always)]
pub fn quotient(a: Value, b: Value) -> Option<Value> {
    division(a, b).map(|(a, b)| tagged((a / b) << 1))
}

#[inline(always)]
pub fn floor_quotient(a: Value, b: Value) -> Option<Value> {
    division(a, b).map(|(a, b)| tagged(a.div_euclid(b) << 1))
}

#[inline(always)]
pub fn remainder(a: Value, b: Value) -> Option<Value> {
    division(a, b).map(|(a, b)| tagged(a % b))
}

#[inline(always)]
pub fn modulo(a: Value, b: Value) -> Option<Value> {
    division(a, b).map(|(a, b)| tagged(a.rem_euclid(b)))
}

#[inline(always)]
pub fn bitwise(a: Value, b: Value, op: impl Fn(i64, i64) -> i64) -> Option<Value> {
    fixnums(a, b).map(|(a, b)| tagged(op(a, b)))
}

#[inline(always)]
pub fn shift(a: Value, count: Value) -> Option<Value> {
    let (n, count) = (a.as_fixnum()?, count.as_fixnum()?);
    if count < 0 {
        return Some(tagged((n >> (-count).min(63)) << 1));
    }
    let shifted = n.checked_shl(count.min(64) as u32).filter(|shifted| shifted >> count == n)?;
    Value::fixnum(shifted)
}

#[inline(always)]
pub fn exact_quotient(a: Value, b: Value) -> Option<Value> {
    division(a, b).filter(|(a, b)| a % b == 0).map(|(a, b)| tagged((a / b) << 1))
}

#[inline(always)]
pub fn char_equal(a: Value, b: Value) -> Option<bool> {
    a.as_char().and(b.as_char()).map(|_| a == b)
}

const SCALARS: Kinds =
    Kinds::of(&[Kind::Fixnum, Kind::Symbol, Kind::True, Kind::False, Kind::None]);
const ATOMS: Kinds = SCALARS.with(Kind::Char).with(Kind::Nil);
const PARENTS: Kinds = Kinds::STRING.union(Kinds::VECTOR).with(Kind::Pair).with(Kind::Record);

/// The kinds that `same` decides on beside a value of this kind.
#[inline(always)]
pub fn comparable(kind: Kind) -> Kinds {
    match kind {
        _ if SCALARS.contains(kind) => ATOMS.union(PARENTS),
        Kind::Nil => ATOMS.with(Kind::Pair),
        Kind::Char => ATOMS,
        Kind::Pair => SCALARS.with(Kind::Nil),
        _ if PARENTS.contains(kind) => SCALARS,
        _ => Kinds::EMPTY,
    }
}

#[inline(always)]
pub fn same(a: Value, b: Value) -> Option<bool> {
    comparable(b.kind()).contains(a.kind()).then_some(a == b)
}

/// What `has_length` knows to be no vector.
pub const LENGTHLESS: Kinds = Kinds::NUMBER.union(Kinds::SYMBOL);

#[inline(always)]
pub fn has_length(vector: Value, len: u16) -> Option<bool> {
    match vector.as_raw(Kind::Vector) {
        Some(vector) => Some(vector.len() == usize::from(len)),
        None => vector.is(LENGTHLESS).then_some(false),
    }
}

#[inline(always)]
pub fn is_instance(value: Value, kind: Value) -> Option<bool> {
    match value.as_instance() {
        Some(instance) if instance.kind() == kind => Some(true),
        Some(_) => kind.as_fixnum().map(|_| false),
        None => Some(false),
    }
}

/// An index as a number that is past any length unless it is a fixnum that is not negative.
#[inline(always)]
pub fn index(value: Value) -> usize {
    value.bits().rotate_right(1) as usize | (value.bits() & 1 << 63) as usize
}

#[inline(always)]
pub fn element(vector: Value, index: usize) -> Option<Value> {
    vector
        .as_raw(Kind::Vector)
        .filter(|vector| index < vector.len())
        .map(|vector| vector.get(index))
}

pub fn column_element(heap: &Heap, column: Value, index: usize) -> Option<Value> {
    match column.as_column()?.elements(heap)? {
        Elements::Bytes(items) => Some(Value::int((*items.get(index)?).into())),
        Elements::Integers(items) => Value::fixnum(*items.get(index)?),
        Elements::Floats(items) => Value::immediate_double(*items.get(index)?),
    }
}

#[inline(always)]
pub fn string_element(string: Value, index: usize) -> Option<Value> {
    let string = string.as_raw(Kind::String).filter(|string| index < string.len())?;
    // SAFETY: it is a whole string, and the index is within it.
    Some(Value::char(unsafe { string.char_at(index) }))
}

#[inline(always)]
pub fn set_element(heap: &Heap, vector: Value, index: usize, value: Value) -> Option<()> {
    let vector = vector
        .as_raw(Kind::Vector)
        .filter(|vector| !vector.has_flag(Header::FROZEN) && index < vector.len())?;
    vector.set(heap, index, value);
    Some(())
}

#[inline(always)]
pub fn byte(heap: &Heap, bytes: Value, index: usize) -> Option<Value> {
    Some(Value::int((*bytes.as_bytes()?.items(heap).get(index)?).into()))
}

#[inline(always)]
pub fn set_byte(heap: &mut Heap, bytes: Value, index: usize, value: Value) -> Option<()> {
    *bytes.as_bytes()?.items_mut(heap).get_mut(index)? = u8::try_from(value.as_fixnum()?).ok()?;
    Some(())
}

#[inline(always)]
pub fn length(sequence: Value, kinds: Kinds) -> Option<Value> {
    let whole = Kinds(kinds.0 & Kinds::of(&[Kind::Vector, Kind::String]).0);
    sequence
        .as_any_raw()
        .filter(|raw| whole.contains(raw.header().kind))
        .map(|raw| Value::index(raw.len()))
}

/// The object and slot of a field of an instance of exactly this type.
#[inline(always)]
pub fn instance_field(instance: Value, kind: Value, field: u16) -> Option<(Raw, usize)> {
    let slot = usize::from(field) + 1;
    let instance =
        instance.as_raw(Kind::Instance).filter(|raw| slot < raw.len() && raw.get(0) == kind)?;
    Some((instance, slot))
}

/// What the field that an instruction names holds, and whether it is a variable.
#[inline(always)]
fn field_slot(pc: Pc, record: Value) -> Option<(Value, bool)> {
    let record = record.as_raw(Kind::Record)?;
    let shape = record.get(0).as_raw(Kind::Vector)?;
    let mut field = usize::from(pc.instruction().c);
    if field * 2 + 1 >= shape.len() || shape.get(field * 2) != pc.constant(2) {
        field = find_field(pc, shape)?;
    }
    Some((record.get(field + 1), shape.get(field * 2 + 1) == Value::TRUE))
}

#[cold]
fn find_field(pc: Pc, shape: Raw) -> Option<usize> {
    let field = (0..shape.len() / 2).find(|field| shape.get(field * 2) == pc.constant(2))?;
    pc.replace(Instruction { c: field as u16, ..*pc.instruction() });
    Some(field)
}

#[inline(always)]
pub fn field(pc: Pc, record: Value) -> Option<Value> {
    let (slot, is_variable) = field_slot(pc, record)?;
    let value = if is_variable { slot.as_place()?.get() } else { slot };
    (value != Value::UNBOUND && value.as_procedure().is_none()).then_some(value)
}

#[inline(always)]
pub fn field_place(pc: Pc, record: Value) -> Option<Place> {
    field_slot(pc, record).filter(|(_, is_variable)| *is_variable)?.0.as_place()
}
