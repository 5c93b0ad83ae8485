//! Atoms, taken apart and put together.
//!
//! Those of up to 32 bits are immediates. Timestamps, timespans, datetimes, guids and enumerated
//! values are small objects.

use std::borrow::Cow;

use crate::error::{advised, wrong_type};
use q_core::raw::{Class, Diagnostic, Heap, Kind, Object, Result, Runtime, Symbol, Value};

use super::{Item, Layout, Type};
use crate::state::null_symbol;

/// The type and the high half, and the low half.
static BOXED: Class = Class::new("time");
/// Four quarters.
static GUID: Class = Class::new("guid");
/// The domain's name, and the position.
static ENUMERATED: Class = Class::new("enumerated value");

/// The null of every whole type that has one, once it is widened.
pub const NULL: i64 = i64::MIN;

pub type Guid = [u8; 16];

#[derive(Clone, Copy, Debug)]
pub enum Atom {
    /// Widened, so that a short's null is [`NULL`] too. Infinities keep their numbers.
    Whole(Type, i64),
    Float(Type, f64),
    Guid(Guid),
    Symbol(Symbol),
    /// The full name of the domain, and a position in it.
    Enum(Symbol, i64),
}

/// How a whole type is stored.
pub trait Whole: Item + Ord + bytemuck::Pod {
    /// It keeps a null.
    fn widen(self) -> i64;
    /// It keeps a null, and wraps all else.
    fn narrow(wide: i64) -> Self;
}

macro_rules! wholes {
    ($($ty:ty)*) => {$(
        impl Whole for $ty {
            #[inline(always)]
            fn widen(self) -> i64 {
                if <$ty>::MIN != 0 && self == <$ty>::MIN { NULL } else { self.into() }
            }

            #[inline(always)]
            fn narrow(wide: i64) -> $ty {
                if wide == NULL { <$ty>::MIN } else { wide as $ty }
            }
        }
    )*};
}

wholes!(u8 i16 i32 i64);

impl Atom {
    #[inline]
    pub fn of(value: Value) -> Option<Atom> {
        if let Some(n) = value.as_fixnum() {
            return Some(Atom::Whole(Type::Long, n));
        }
        Some(match value.kind() {
            Kind::Double => Atom::Float(Type::Float, value.as_double()?),
            Kind::True | Kind::False => Atom::Whole(Type::Boolean, (value == Value::TRUE).into()),
            Kind::Narrow => {
                let (ty, data) = value.as_narrow()?;
                Atom::Whole(Type::from_code(ty.into())?, (data as i32).widen())
            }
            Kind::Symbol | Kind::Keyword => Atom::Symbol(value.as_symbol()?),
            Kind::Bignum => Atom::Whole(Type::Long, value.as_i64()?),
            Kind::Single => Atom::Float(Type::Real, value.as_single()?.into()),
            Kind::Object => return Atom::unboxed(value.as_any_object()?),
            _ => return None,
        })
    }

    fn unboxed(object: Object) -> Option<Atom> {
        let slot = |at| object.get(at).as_fixnum().unwrap_or(0);
        if std::ptr::eq(object.class(), &BOXED) {
            let (ty, bits) = (Type::from_code(slot(0) >> 32)?, slot(0) << 32 | slot(1));
            Some(match ty {
                Type::Datetime => Atom::Float(ty, f64::from_bits(bits as u64)),
                _ => Atom::Whole(ty, bits),
            })
        } else if std::ptr::eq(object.class(), &GUID) {
            Some(Atom::Guid(bytemuck::cast([0, 1, 2, 3].map(|at| slot(at) as u32))))
        } else if std::ptr::eq(object.class(), &ENUMERATED) {
            Some(Atom::Enum(object.get(0).as_symbol()?, object.get(1).as_i64()?))
        } else {
            None
        }
    }

    /// The value. A whole number that is too large for its type wraps.
    #[inline]
    pub fn value(self, heap: &Heap) -> Value {
        let immediate = |ty: Type, n: i64| Value::narrow(ty as u8, i32::narrow(n) as u32);
        match self {
            Atom::Whole(Type::Long, n) => heap.integer(n),
            Atom::Whole(Type::Boolean, n) => Value::bool(n != 0 && n != NULL),
            Atom::Whole(ty, n) => match ty.layout() {
                Layout::U8 => immediate(ty, u8::narrow(n).widen()),
                Layout::I16 => immediate(ty, i16::narrow(n).widen()),
                Layout::I32 => immediate(ty, n),
                _ => self.boxed(heap),
            },
            Atom::Float(Type::Float, x) => heap.double(x),
            Atom::Float(Type::Real, x) => Value::single(x as f32),
            Atom::Symbol(symbol) => symbol.into(),
            _ => self.boxed(heap),
        }
    }

    /// The atom as an object, as other dialects must see a time.
    pub fn boxed(self, heap: &Heap) -> Value {
        let halves = |ty: Type, bits: u64| {
            let high = (ty as usize) << 32 | (bits >> 32) as usize;
            heap.object(&BOXED, [high, bits as u32 as usize].map(Value::index))
        };
        Value::from(match self {
            Atom::Whole(ty, n) => halves(ty, n as u64),
            Atom::Float(ty, x) => halves(ty, x.to_bits()),
            Atom::Guid(bytes) => {
                let quarters: [u32; 4] = bytemuck::cast(bytes);
                heap.object(&GUID, quarters.map(|quarter| Value::index(quarter as usize)))
            }
            Atom::Enum(domain, at) => heap.object(&ENUMERATED, [domain.into(), heap.integer(at)]),
            Atom::Symbol(symbol) => return symbol.into(),
        })
    }

    /// What is read outside a vector of this type. Panics for general lists and enumerations.
    pub fn null(cx: &Runtime, ty: Type) -> Atom {
        match ty {
            Type::Boolean | Type::Byte => Atom::Whole(ty, 0),
            Type::Char => Atom::Whole(ty, b' '.into()),
            Type::Guid => Atom::Guid([0; 16]),
            Type::Symbol => Atom::Symbol(null_symbol(cx)),
            Type::Mixed | Type::Enum => unreachable!("{ty:?} has no null of its own"),
            _ if ty.is_fractional() => Atom::Float(ty, f64::NAN),
            _ => Atom::Whole(ty, NULL),
        }
    }

    #[inline]
    pub fn ty(self) -> Type {
        match self {
            Atom::Whole(ty, _) | Atom::Float(ty, _) => ty,
            Atom::Guid(_) => Type::Guid,
            Atom::Symbol(_) => Type::Symbol,
            Atom::Enum(..) => Type::Enum,
        }
    }

    pub fn is_null(self) -> bool {
        match self {
            Atom::Whole(Type::Char, n) => n == i64::from(b' '),
            Atom::Whole(_, n) | Atom::Enum(_, n) => n == NULL,
            Atom::Float(_, x) => x.is_nan(),
            Atom::Guid(bytes) => bytes == [0; 16],
            Atom::Symbol(symbol) => symbol.spelling().is_empty(),
        }
    }

    /// Its number, if it is of an [integer type](Type::is_integer).
    #[inline]
    pub fn integer(self) -> Option<i64> {
        match self {
            Atom::Whole(ty, n) if ty.is_integer() => Some(n),
            _ => None,
        }
    }

    /// The number of any whole or fractional atom, with NaN for a null.
    #[inline]
    pub fn float(self) -> Option<f64> {
        match self {
            Atom::Whole(_, NULL) => Some(f64::NAN),
            Atom::Whole(_, n) => Some(n as f64),
            Atom::Float(_, x) => Some(x),
            _ => None,
        }
    }
}

pub const fn char_atom(byte: u8) -> Value {
    Value::narrow(Type::Char as u8, byte as u32)
}

/// Symbols are text, so a byte that is no part of a character is spelt as this code plus the byte.
const STRAY_BYTES: u32 = 0x10_ff00;

/// The symbol of any bytes.
pub fn symbol(heap: &Heap, bytes: &[u8]) -> Result<Symbol> {
    if let Ok(name) = str::from_utf8(bytes) {
        return heap.intern(name);
    }
    let mut name = String::new();
    for chunk in bytes.utf8_chunks() {
        name.push_str(chunk.valid());
        let strays = chunk.invalid().iter();
        name.extend(strays.filter_map(|&byte| char::from_u32(STRAY_BYTES + u32::from(byte))));
    }
    heap.intern(&name)
}

/// What [`symbol`] was given.
pub fn symbol_bytes(heap: &Heap, symbol: Symbol) -> Cow<'_, [u8]> {
    match symbol.name(heap) {
        Cow::Borrowed(ascii) => Cow::Borrowed(ascii.as_bytes()),
        Cow::Owned(name) => {
            let mut bytes = Vec::with_capacity(name.len());
            for c in name.chars() {
                match u32::from(c).checked_sub(STRAY_BYTES) {
                    Some(stray) => bytes.push(stray as u8),
                    None => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
                }
            }
            Cow::Owned(bytes)
        }
    }
}

/// The number of an atom of an integer type.
pub fn integer_of(value: Value) -> Option<i64> {
    Atom::of(value)?.integer()
}

/// Whether a condition holds. It must be an atom, and is false if it is zero.
pub fn truth(cx: &Runtime, condition: Value) -> Result<bool> {
    match Atom::of(condition) {
        Some(Atom::Whole(_, n)) => Ok(n != 0),
        Some(Atom::Float(_, x)) => Ok(x != 0.0),
        _ => Err(no_condition(cx, condition)),
    }
}

/// The bytes of a symbol, paid for as one pass over them.
pub fn spelling(cx: &Runtime, name: Symbol) -> Result<Cow<'_, [u8]>> {
    let bytes = symbol_bytes(cx, name);
    // Beyond ASCII, they were made a character at a time.
    let per_step = if matches!(bytes, Cow::Borrowed(_)) { 64 } else { 4 };
    cx.charge(1 + bytes.len() / per_step).map(|()| bytes)
}

#[cold]
fn no_condition(cx: &Runtime, found: Value) -> Diagnostic {
    let error = wrong_type(cx, "a boolean or a number as the condition", found);
    advised(error, "`all` and `any` make one of a list, and `?[c;x;y]` chooses item by item")
}
