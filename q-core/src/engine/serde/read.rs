//! From a value to a serde type.

use std::cell::Cell;

use num_traits::ToPrimitive;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeSeed, Error, IntoDeserializer, Visitor};

use super::Fault;
use crate::engine::collections::{entries, items};
use crate::number::Integer;
use crate::raw::{Cause, Diagnostic, Kind, Runtime, Value};

type Result<T> = std::result::Result<T, Fault>;

/// The host drops what it gets by recursion, so that must not be much deeper than its own data.
const MOST_LEVELS: usize = 128;

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub runtime: &'a Runtime,
    pub value: Value,
    /// About how many bytes have been made. A value with shared parts may come to very many.
    pub work: &'a Cell<usize>,
    pub level: usize,
}

impl Reader<'_> {
    fn part<'de, S: DeserializeSeed<'de>>(self, seed: S, value: Value) -> Result<S::Value> {
        if self.level == MOST_LEVELS {
            return Err(Diagnostic::new(
                Cause::Conversion,
                format!("the value nests more than {MOST_LEVELS} deep"),
            )
            .into());
        }
        self.work.set(
            self.work.get() + size_of::<Value>() + value.as_string().map_or(0, |text| text.len()),
        );
        self.runtime.reserve(self.work.get())?;
        seed.deserialize(Reader { value, level: self.level + 1, ..self })
    }

    fn sequence<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let Some(all) = items(self.runtime, self.value)? else {
            return Err(self.refusal(&visitor));
        };
        let mut access = Items { reader: self, all: all.into_iter().enumerate() };
        let made = visitor.visit_seq(&mut access)?;
        if access.all.len() == 0 {
            Ok(made)
        } else {
            Err(Fault::custom("the sequence has too many elements"))
        }
    }

    fn entries(&self) -> Result<Option<Entries<'_>>> {
        let all = entries(self.runtime, self.value)?.or(self.value.is_nil().then(Vec::new));
        Ok(all.map(|all| Entries { reader: *self, all: all.into_iter(), current: [Value::NIL; 2] }))
    }

    fn refusal(self, expected: &dyn de::Expected) -> Fault {
        Fault::custom(format!("expected {expected}, but got {}", self.runtime.show(self.value)))
    }

    fn text(self) -> Option<String> {
        let text =
            self.value.as_string().or(self.value.as_symbol().map(|symbol| symbol.spelling()));
        text.map(|text| text.text(self.runtime).into_owned())
    }
}

impl<'de> de::Deserializer<'de> for Reader<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let value = self.value;
        if let Some(integer) = value.as_integer() {
            return match &*integer {
                Integer::Small(n) => visitor.visit_i64(*n),
                Integer::Big(n) if let Some(n) = n.to_u64() => visitor.visit_u64(n),
                Integer::Big(n) if let Some(n) = n.to_i128() => visitor.visit_i128(n),
                Integer::Big(n) if let Some(n) = n.to_u128() => visitor.visit_u128(n),
                Integer::Big(_) => Err(self.refusal(&visitor)),
            };
        }
        match value.kind() {
            Kind::True | Kind::False => visitor.visit_bool(value == Value::TRUE),
            Kind::Record | Kind::Table => self.deserialize_map(visitor),
            _ if value == Value::NONE || value == Value::UNSPECIFIED => visitor.visit_unit(),
            _ if let Some(real) = value.as_real() => visitor.visit_f64(real.to_f64()),
            _ if let Some(c) = value.as_char() => visitor.visit_char(c),
            _ if let Some(text) = self.text() => visitor.visit_string(text),
            _ => self.sequence(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.value.is_nil() { visitor.visit_bool(false) } else { self.deserialize_any(visitor) }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.value == Value::NONE { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.sequence(visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.sequence(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.entries()? {
            Some(entries) => visitor.visit_map(entries),
            None => Err(self.refusal(&visitor)),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value> {
        match (self.text(), self.entries()?) {
            (Some(name), _) => visitor.visit_enum(name.into_deserializer()),
            (_, Some(entries)) if entries.all.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(entries))
            }
            _ => Err(self.refusal(&visitor)),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit unit_struct
        tuple_struct identifier
    }
}

struct Items<'a> {
    reader: Reader<'a>,
    all: std::iter::Enumerate<std::vec::IntoIter<Value>>,
}

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.all
            .next()
            .map(|(at, item)| self.reader.part(seed, item).map_err(|fault| fault.within(at)))
            .transpose()
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.all.len())
    }
}

struct Entries<'a> {
    reader: Reader<'a>,
    all: std::vec::IntoIter<[Value; 2]>,
    current: [Value; 2],
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some(entry) = self.all.next() else { return Ok(None) };
        self.current = entry;
        self.reader.part(seed, entry[0]).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let ([key, value], reader) = (self.current, self.reader);
        let name =
            || Reader { value: key, ..reader }.text().unwrap_or_else(|| reader.runtime.show(key));
        reader.part(seed, value).map_err(|fault| fault.within(name()))
    }
}
