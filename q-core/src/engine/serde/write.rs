//! From a serde type to a value.

use num_bigint::BigInt;
use serde::ser::{self, Serialize};

use super::Fault;
use crate::engine::collections::{mapping, record};
use crate::raw::{Runtime, Value};

type Result<T = Value> = std::result::Result<T, Fault>;

pub struct Writer<'a>(pub &'a mut Runtime);

/// A sequence, map or struct that is being written.
pub struct Parts<'a> {
    runtime: &'a mut Runtime,
    variant: Option<&'static str>,
    /// For a map, keys and values take turns.
    values: Vec<Value>,
    names: Vec<&'static str>,
}

impl<'a> Writer<'a> {
    fn parts(self, variant: Option<&'static str>) -> Result<Parts<'a>> {
        Ok(Parts { runtime: self.0, variant, values: Vec::new(), names: Vec::new() })
    }
}

impl Parts<'_> {
    fn push(&mut self, part: &(impl Serialize + ?Sized)) -> Result<()> {
        self.values.push(part.serialize(Writer(self.runtime))?);
        Ok(())
    }

    fn tagged(self, whole: Value) -> Result {
        Ok(self.variant.map_or(Ok(whole), |variant| record(self.runtime, [(variant, whole)]))?)
    }
}

macro_rules! scalars {
    ($($($method:ident $ty:ty),+ => |$runtime:pat_param, $it:ident| $make:expr;)*) => {$($(
        fn $method(self, $it: $ty) -> Result {
            let $runtime = self.0;
            Ok($make)
        }
    )+)*};
}

impl<'a> ser::Serializer for Writer<'a> {
    type Ok = Value;
    type Error = Fault;
    type SerializeSeq = Parts<'a>;
    type SerializeTuple = Parts<'a>;
    type SerializeTupleStruct = Parts<'a>;
    type SerializeTupleVariant = Parts<'a>;
    type SerializeMap = Parts<'a>;
    type SerializeStruct = Parts<'a>;
    type SerializeStructVariant = Parts<'a>;

    scalars! {
        serialize_bool bool => |_, truth| Value::bool(truth);
        serialize_char char => |_, c| Value::char(c);
        serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_u8 u8, serialize_u16 u16, serialize_u32 u32
            => |runtime, n| runtime.integer(n.into());
        serialize_i64 i64, serialize_u64 u64, serialize_i128 i128 => |runtime, n| runtime.number(n);
        serialize_u128 u128 => |runtime, n| runtime.number(BigInt::from(n));
        serialize_f32 f32 => |runtime, x| runtime.double(x.into());
        serialize_f64 f64 => |runtime, x| runtime.double(x);
        serialize_str &str => |runtime, text| runtime.string(text)?.into();
        serialize_unit_struct &'static str => |_, _name| Value::NONE;
    }

    fn serialize_bytes(self, items: &[u8]) -> Result {
        let bytes = self.0.bytes(items.len())?;
        bytes.items_mut(self.0).copy_from_slice(items);
        Ok(bytes.into())
    }

    fn serialize_none(self) -> Result {
        Ok(Value::NONE)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, contents: &T) -> Result {
        contents.serialize(self)
    }

    fn serialize_unit(self) -> Result {
        Ok(Value::NONE)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, contents: &T) -> Result {
        contents.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        contents: &T,
    ) -> Result {
        let contents = contents.serialize(Writer(self.0))?;
        self.parts(Some(variant))?.tagged(contents)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Parts<'a>> {
        self.parts(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Parts<'a>> {
        self.parts(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Parts<'a>> {
        self.parts(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Parts<'a>> {
        self.parts(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Parts<'a>> {
        self.parts(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Parts<'a>> {
        self.parts(None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Parts<'a>> {
        self.parts(Some(variant))
    }
}

macro_rules! sequences {
    ($($sort:ident $method:ident;)*) => {$(
        impl ser::$sort for Parts<'_> {
            type Ok = Value;
            type Error = Fault;

            fn $method<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<()> {
                self.push(item)
            }

            fn end(self) -> Result {
                let whole = self.runtime.vector(self.values.iter().copied())?.into();
                self.tagged(whole)
            }
        }
    )*};
}

sequences! {
    SerializeSeq serialize_element;
    SerializeTuple serialize_element;
    SerializeTupleStruct serialize_field;
    SerializeTupleVariant serialize_field;
}

macro_rules! structs {
    ($($sort:ident)*) => {$(
        impl ser::$sort for Parts<'_> {
            type Ok = Value;
            type Error = Fault;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<()> {
                self.names.push(name);
                self.push(value).map_err(|fault| fault.within(name))
            }

            fn end(self) -> Result {
                let whole = record(self.runtime, self.names.iter().zip(self.values.iter().copied()))?;
                self.tagged(whole)
            }
        }
    )*};
}

structs!(SerializeStruct SerializeStructVariant);

impl ser::SerializeMap for Parts<'_> {
    type Ok = Value;
    type Error = Fault;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.push(key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.push(value)
    }

    fn end(self) -> Result {
        Ok(mapping(self.runtime, self.values.as_chunks().0)?)
    }
}
