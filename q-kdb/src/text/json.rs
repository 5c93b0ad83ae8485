//! JSON, written and read.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::Deserializer;

use super::bare::{self, Marks};
use super::bytes::{expect_bytes, text};
use super::line::resolved;
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[TO_JSON, TO_JSON_WITH, FROM_JSON];

/// A value as JSON. Dictionaries and the rows of tables are objects, and symbols, bytes, guids and
/// times are strings. Infinite floats are `inf` and `-inf`.
///
/// ```kdb
/// q)-1 .j.j `day`sizes!(2031.07.09;1 0N);
/// {"day":"2031-07-09","sizes":[1,null]}
/// ```
#[builtin(name = ".j.j")]
fn to_json(cx: &Runtime, x: Value) -> Result<Value> {
    Writer { cx, out: Vec::new(), nulls_infinities: false }.finish(x)
}

/// As `.j.j`, for a pair of a value and a dictionary of options. If its `null0w` is true,
/// infinities are `null`.
///
/// ```kdb
/// q).j.jd (0.5 0w;enlist[`null0w]!enlist 1b)
/// "[0.5,null]"
/// ```
#[builtin(name = ".j.jd")]
fn to_json_with(cx: &Runtime, x: Value) -> Result<Value> {
    if List::expect(cx, x)?.len() != 2 {
        return Err(wrong_length(2, count(x)));
    }
    let options = Dict::expect(cx, item(cx, x, 1)?)?;
    let name = Value::from(cx.intern("null0w")?);
    let at = items_of(cx, options.keys(cx))?.iter().position(|key| *key == name);
    let option = item(cx, options.into(), at.unwrap_or(usize::MAX))?;
    let is_set = Atom::of(option).and_then(Atom::integer).is_some_and(|n| n > 0);
    Writer { cx, out: Vec::new(), nulls_infinities: is_set }.finish(item(cx, x, 0)?)
}

struct Writer<'a> {
    cx: &'a Runtime,
    out: Vec<u8>,
    nulls_infinities: bool,
}

impl Writer<'_> {
    fn finish(mut self, value: Value) -> Result<Value> {
        self.value(value)?;
        text(self.cx, &self.out)
    }

    fn value(&mut self, value: Value) -> Result<()> {
        let cx = self.cx;
        cx.charge(4)?;
        cx.reserve(self.out.len())?;
        let value = resolved(cx, value)?.unwrap_or(value);
        match Form::of(value) {
            Form::Atom(atom) => self.atom(atom),
            Form::List(list) if list.ty() == Type::Char => self.string(list.items(cx)),
            Form::List(list) => {
                self.enclosed(b"[]", list.len(), &|json, at| json.value(list.item(cx, at)))
            }
            Form::Table(table) => self.table(table),
            Form::Dict(dict) if dict.is_keyed_table() => self.table(unkeyed(cx, value)?.0),
            Form::Dict(dict) => self.object(dict.keys(cx), &|at| item(cx, value, at)),
            Form::Other if value == IDENTITY => self.word("null"),
            Form::Other => self.string(&super::one_line(cx, value)?),
        }
    }

    fn table(&mut self, table: Table) -> Result<()> {
        let cx = self.cx;
        self.enclosed(b"[]", table.len(), &|json, row| {
            json.object(table.names().into(), &|at| item(cx, table.column(cx, at), row))
        })
    }

    fn object(&mut self, keys: Value, value: &dyn Fn(usize) -> Result<Value>) -> Result<()> {
        self.enclosed(b"{}", count(keys), &|json, at| {
            json.key(plain(json.cx, item(json.cx, keys, at)?)?)?;
            json.word(":")?;
            json.value(value(at)?)
        })
    }

    /// A key is always a string.
    fn key(&mut self, key: Value) -> Result<()> {
        match Form::of(key) {
            Form::Atom(atom) => self.quoted(atom),
            Form::List(list) if list.ty() == Type::Char => self.value(key),
            _ => self.string(&super::one_line(self.cx, key)?),
        }
    }

    fn enclosed(
        &mut self,
        [open, close]: &[u8; 2],
        len: usize,
        write: &dyn Fn(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        self.out.push(*open);
        self.cx.deeper(|| {
            (0..len).try_for_each(|at| {
                self.out.extend((at > 0).then_some(b','));
                write(self, at)
            })
        })?;
        self.out.push(*close);
        Ok(())
    }

    fn atom(&mut self, atom: Atom) -> Result<()> {
        let is_infinite = bare::infinite(atom).is_some();
        match atom {
            Atom::Whole(Type::Char | Type::Byte, _) | Atom::Symbol(_) => return self.quoted(atom),
            _ if atom.is_null() || is_infinite && self.nulls_infinities => {
                return self.word("null");
            }
            _ if atom.ty().is_temporal() || atom.ty() == Type::Guid => return self.quoted(atom),
            Atom::Whole(Type::Boolean, n) => {
                return self.word(if n == 0 { "false" } else { "true" });
            }
            Atom::Float(_, x) if is_infinite => {
                return self.word(if x < 0.0 { "-inf" } else { "inf" });
            }
            Atom::Whole(_, n) => bare::integer(&mut self.out, n),
            _ => bare::write(self.cx, &mut self.out, atom, Marks::JSON),
        }
        Ok(())
    }

    fn word(&mut self, word: &str) -> Result<()> {
        super::bytes::extend(self.cx, &mut self.out, word.as_bytes())
    }

    fn quoted(&mut self, atom: Atom) -> Result<()> {
        let mut text = Vec::new();
        bare::write(self.cx, &mut text, atom, Marks::JSON);
        self.string(&text)
    }

    fn string(&mut self, text: &[u8]) -> Result<()> {
        self.word("\"")?;
        for chunk in text.chunks(q_core::raw::kernel::CHUNK) {
            self.cx.charge(chunk.len() / 8)?;
            self.cx.reserve(self.out.len())?;
            chunk.iter().for_each(|byte| escaped(&mut self.out, *byte));
        }
        self.word("\"")
    }
}

fn escaped(out: &mut Vec<u8>, byte: u8) {
    match byte {
        b'"' | b'\\' => out.extend([b'\\', byte]),
        b'\n' => out.extend(b"\\n"),
        b'\r' => out.extend(b"\\r"),
        b'\t' => out.extend(b"\\t"),
        ..b' ' => {
            out.extend(b"\\u00");
            bare::hexadecimal(out, byte);
        }
        _ => out.push(byte),
    }
}

/// The value of JSON text. Every number is a float, `null` is `0n`, and an object is a dictionary
/// with symbols as keys, so that an array of like objects is a table.
///
/// ```kdb
/// q).j.k "{\"w\":2,\"h\":null}"
/// w| 2
/// h|
/// ```
#[builtin(name = ".j.k")]
fn from_json(cx: &Runtime, x: Value) -> Result<Value> {
    let (text, failure) = (expect_bytes(cx, x)?, Cell::new(None));
    cx.reserve(text.len())?;
    cx.charge(1 + text.len() / 16)?;
    let reader = Reader { cx, failure: &failure, is_key: false };
    let value = reader.whole(Deserializer::from_slice(text));
    if let Some(error) = failure.take() {
        return Err(error);
    }
    // To place an error, the parser of slices scans the text again at each open level. So deep
    // text, which that one refuses, is left to the slower parser, which counts lines as it goes.
    let value = value.or_else(|_| {
        let mut source = Deserializer::from_reader(text);
        source.disable_recursion_limit();
        reader.whole(source)
    });
    value.map_err(|error| {
        failure.take().unwrap_or_else(|| signal("parse", format!("in the JSON text: {error}")))
    })
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    cx: &'a Runtime,
    /// An error of the engine, kept while the parser unwinds with one of its own.
    failure: &'a Cell<Option<Diagnostic>>,
    is_key: bool,
}

impl Reader<'_> {
    fn whole<'de>(
        self,
        mut source: Deserializer<impl serde_json::de::Read<'de>>,
    ) -> serde_json::Result<Value> {
        let value = self.deserialize(&mut source)?;
        source.end().map(|()| value)
    }

    fn checked<T, E: de::Error>(self, result: Result<T>) -> Result<T, E> {
        result.map_err(|error| {
            self.failure.set(Some(error));
            E::custom("stopped")
        })
    }

    fn push<E: de::Error>(self, items: &mut Vec<Value>, item: Value) -> Result<(), E> {
        items.push(item);
        self.checked(self.cx.charge(4).and_then(|()| self.cx.reserve(size_of_val(&items[..]))))
    }
}

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, source: D) -> Result<Value, D::Error> {
        self.checked(self.cx.deeper(|| Ok(source.deserialize_any(self))))?
    }
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a value")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Value, E> {
        self.visit_f64(f64::NAN)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Value, E> {
        Ok(Value::bool(truth))
    }

    fn visit_i64<E: de::Error>(self, n: i64) -> Result<Value, E> {
        self.visit_f64(n as f64)
    }

    fn visit_u64<E: de::Error>(self, n: u64) -> Result<Value, E> {
        self.visit_f64(n as f64)
    }

    fn visit_f64<E>(self, x: f64) -> Result<Value, E> {
        Ok(self.cx.double(x))
    }

    fn visit_str<E: de::Error>(self, string: &str) -> Result<Value, E> {
        self.checked(match self.is_key {
            true => self.cx.intern(string).map(Value::from),
            false => text(self.cx, string.as_bytes()),
        })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut source: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = source.next_element_seed(self)? {
            self.push(&mut items, item)?;
        }
        self.checked(narrow(self.cx, &items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut source: A) -> Result<Value, A::Error> {
        let (cx, mut keys, mut values) = (self.cx, Vec::new(), Vec::new());
        while let Some(key) = source.next_key_seed(Reader { is_key: true, ..self })? {
            self.push(&mut keys, key)?;
            self.push(&mut values, source.next_value_seed(self)?)?;
        }
        let keys = self.checked(List::from_slice(cx, Type::Symbol, &keys))?;
        self.checked(
            narrow(cx, &values).and_then(|values| Dict::new(cx, keys, values)).map(Value::from),
        )
    }
}
