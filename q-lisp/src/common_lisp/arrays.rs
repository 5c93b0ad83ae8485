//! Arrays. So far they are the simple vectors: of any values, characters, bytes or bits.

use q_core::raw::*;

use crate::primitives::charge_elements;
use crate::primitives::pairs::List;
use crate::primitives::vectors::{self, BIT_VECTOR, bits_of};

pub static BUILTINS: &[Builtin] = &[
    vectors::VECTOR,
    crate::primitives::vectors::IS_VECTOR.named("simple-vector-p"),
    VECTORP,
    VECTORP.named("arrayp"),
    BIT_VECTOR_P,
    BIT_VECTOR_P.named("simple-bit-vector-p"),
    AREF,
    AREF.named("row-major-aref"),
    SET_AREF,
    SET_AREF.named("%set-row-major-aref"),
    SVREF,
    SET_SVREF,
    CHAR_AT,
    CHAR_AT.named("schar"),
    SET_CHAR,
    SET_CHAR.named("%set-schar"),
    BIT,
    BIT.named("sbit"),
    SET_BIT,
    SET_BIT.named("%set-sbit"),
    MAKE_VECTOR,
    STORAGE_OF,
    LIST_TO_BITS,
];

/// What an array can hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    General,
    Characters,
    Bytes,
    Bits,
}

impl Storage {
    const ALL: [Storage; 4] =
        [Storage::General, Storage::Characters, Storage::Bytes, Storage::Bits];

    /// The keyword by which the library knows it.
    fn keyword(self) -> &'static str {
        match self {
            Storage::General => ":general",
            Storage::Characters => ":characters",
            Storage::Bytes => ":bytes",
            Storage::Bits => ":bits",
        }
    }
}

impl FromArgument<'_> for Storage {
    const EXPECTED: &'static str = "a kind of array";

    fn from_argument(cx: &Runtime, value: &Value) -> Option<Storage> {
        let name = value.as_symbol()?.name(cx);
        Storage::ALL.into_iter().find(|storage| storage.keyword() == name)
    }
}

#[derive(Clone, Copy)]
pub enum Array {
    General(AnyVector),
    Characters(Str),
    Bytes(Bytes),
    Bits(Bytes),
}

impl FromArgument<'_> for Array {
    const EXPECTED: &'static str = "an array";

    fn from_argument(_: &Runtime, value: &Value) -> Option<Array> {
        Array::of(*value)
    }
}

impl Array {
    #[inline]
    pub fn of(value: Value) -> Option<Array> {
        let general = value.as_any_vector().map(Array::General);
        general
            .or_else(|| value.as_string().map(Array::Characters))
            .or_else(|| value.as_bytes().map(Array::Bytes))
            .or_else(|| bits_of(value).map(Array::Bits))
    }

    /// A new array of the items.
    pub fn from_items(cx: &mut Runtime, storage: Storage, items: &[Value]) -> Result<Value> {
        charge_elements(cx, items.len())?;
        Ok(match storage {
            Storage::General => cx.vector(items.iter().copied())?.into(),
            Storage::Characters => {
                items.iter().try_for_each(|item| argument::<char>(cx, item).map(drop))?;
                cx.string_from_chars(items.iter().filter_map(|item| item.as_char()))?.into()
            }
            Storage::Bytes | Storage::Bits => {
                let new = make_vector(cx, storage, items.len(), None)?;
                let array: Array = argument(cx, &new)?;
                items
                    .iter()
                    .enumerate()
                    .try_for_each(|(index, item)| array.set(cx, index, *item))?;
                new
            }
        })
    }

    pub fn storage(self) -> Storage {
        match self {
            Array::General(_) => Storage::General,
            Array::Characters(_) => Storage::Characters,
            Array::Bytes(_) => Storage::Bytes,
            Array::Bits(_) => Storage::Bits,
        }
    }

    pub fn len(self) -> usize {
        match self {
            Array::General(vector) => vector.len(),
            Array::Characters(string) => string.len(),
            Array::Bytes(bytes) | Array::Bits(bytes) => bytes.len(),
        }
    }

    #[inline]
    pub fn get(self, cx: &Runtime, index: usize) -> Result<Value> {
        let element = match self {
            Array::General(vector) => vector.get(cx, index),
            Array::Characters(string) => string.get(index).map(Value::char),
            Array::Bytes(bytes) | Array::Bits(bytes) => {
                bytes.items(cx).get(index).map(|byte| Value::int((*byte).into()))
            }
        };
        element.ok_or_else(|| self.index_error(cx, index))
    }

    pub fn set(self, cx: &mut Runtime, index: usize, new: Value) -> Result<()> {
        if index >= self.len() {
            return Err(self.index_error(cx, index));
        }
        match self {
            Array::General(vector) => vector.set(cx, index, new),
            Array::Characters(string) => {
                let new = argument(cx, &new)?;
                string.set(cx, index, new)
            }
            Array::Bytes(bytes) | Array::Bits(bytes) => {
                bytes.items_mut(cx)[index] = small_element(cx, self.storage(), new)?;
                Ok(())
            }
        }
    }

    fn index_error(self, cx: &Runtime, index: usize) -> Diagnostic {
        let what = if self.storage() == Storage::Characters { "a string" } else { "a vector" };
        cx.index_error(Value::index(index), what, self.len())
    }
}

fn small_element(cx: &Runtime, storage: Storage, value: Value) -> Result<u8> {
    let (most, expected) =
        if storage == Storage::Bits { (1, "a bit") } else { (255, "an integer from 0 to 255") };
    let element = value.as_index().filter(|element| *element <= most);
    element.map(|element| element as u8).ok_or_else(|| cx.type_error(expected, value))
}

fn bits(cx: &Runtime, value: Value) -> Result<Array> {
    bits_of(value).map(Array::Bits).ok_or_else(|| cx.type_error("a bit vector", value))
}

/// Tells whether the value is a vector of any sort, such as a string.
#[builtin(name = "vectorp")]
fn vectorp(value: Value) -> bool {
    Array::of(value).is_some()
}

/// Tells whether the value is a bit vector.
#[builtin(name = "bit-vector-p")]
fn bit_vector_p(value: Value) -> bool {
    bits_of(value).is_some()
}

/// Gives the element of a vector with an index.
#[builtin(name = "aref", prim = Prim::Element)]
fn aref(cx: &Runtime, array: Array, index: usize) -> Result<Value> {
    array.get(cx, index)
}

/// Replaces the element of a vector with an index.
#[builtin(name = "%set-aref", prim = Prim::VectorSet(Yields::Value))]
fn set_aref(cx: &mut Runtime, array: Array, index: usize, new: Value) -> Result<Value> {
    array.set(cx, index, new).map(|()| new)
}

/// Gives the element of a simple vector with an index.
#[builtin(name = "svref", prim = Prim::VectorRef)]
fn svref(cx: &Runtime, vector: AnyVector, index: usize) -> Result<Value> {
    Array::General(vector).get(cx, index)
}

/// Replaces the element of a simple vector with an index.
#[builtin(name = "%set-svref", prim = Prim::VectorSet(Yields::Value))]
fn set_svref(cx: &mut Runtime, vector: AnyVector, index: usize, new: Value) -> Result<Value> {
    set_aref(cx, Array::General(vector), index, new)
}

/// Gives the character of a string with an index.
#[builtin(name = "char", prim = Prim::StringRef)]
fn char_at(cx: &Runtime, string: Str, index: usize) -> Result<Value> {
    Array::Characters(string).get(cx, index)
}

/// Replaces the character of a string with an index.
#[builtin(name = "%set-char")]
fn set_char(cx: &mut Runtime, string: Str, index: usize, new: Value) -> Result<Value> {
    set_aref(cx, Array::Characters(string), index, new)
}

/// Gives the bit of a bit vector with an index.
#[builtin(name = "bit")]
fn bit(cx: &Runtime, vector: Value, index: usize) -> Result<Value> {
    bits(cx, vector)?.get(cx, index)
}

/// Replaces the bit of a bit vector with an index.
#[builtin(name = "%set-bit")]
fn set_bit(cx: &mut Runtime, vector: Value, index: usize, new: Value) -> Result<Value> {
    set_aref(cx, bits(cx, vector)?, index, new)
}

/// Makes a vector of the sort that a keyword names, filled with zeros if no element is given.
#[builtin(name = "%make-vector")]
fn make_vector(
    cx: &mut Runtime,
    storage: Storage,
    len: usize,
    fill: Option<Value>,
) -> Result<Value> {
    cx.reserve(len)?;
    charge_elements(cx, len)?;
    Ok(match storage {
        Storage::General => cx.vector_of(len, fill.unwrap_or(Value::int(0)))?.into(),
        Storage::Characters => {
            cx.string_of(len, fill.map_or(Ok('\0'), |fill| argument(cx, &fill))?)?.into()
        }
        Storage::Bytes | Storage::Bits => {
            let fill = small_element(cx, storage, fill.unwrap_or(Value::int(0)))?;
            let bytes = cx.bytes(len)?;
            bytes.items_mut(cx).fill(fill);
            match storage {
                Storage::Bits => cx.object(&BIT_VECTOR, [bytes.into()]).into(),
                _ => bytes.into(),
            }
        }
    })
}

/// Gives the keyword for what an array can hold.
#[builtin(name = "%storage")]
fn storage_of(cx: &Runtime, array: Array) -> Result<Value> {
    crate::package::symbol(cx, array.storage().keyword())
}

/// Makes a bit vector from a list of zeros and ones.
#[builtin(name = "%list-to-bits")]
fn list_to_bits(cx: &mut Runtime, list: List) -> Result<Value> {
    Array::from_items(cx, Storage::Bits, &list.iter().collect::<Vec<_>>())
}
