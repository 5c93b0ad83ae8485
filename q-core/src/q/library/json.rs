//! Reading and writing JSON.

use std::fmt;

use foldhash::HashMap;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use crate::q::data::file::origin;
use crate::q::data::mapping::Mapping;
use crate::q::data::*;
use crate::raw::*;

pub static BUILTINS: &[Builtin] = &[FROMJSON, TOJSON];

/// The value that JSON text stands for. Objects are records, and null is `NONE`.
///
/// ```q
/// Q1> "{\"ids\": [7, 9], \"note\": null}" fromjson
/// [ids: [7 9] note: NONE]
/// ```
#[builtin(name = "fromjson", postfix)]
fn fromjson(cx: &Runtime, text: Items) -> Result<Value> {
    let (origin, text) = (origin(cx, text), text.text(cx)?);
    let text = text.strip_prefix('\u{feff}').unwrap_or(&text);
    // After an error, the quicker parser counts the lines of the text again for each open level.
    const MOST_QUICK_LEVELS: usize = 64;
    let quick = serde_json::Deserializer::from_str(text);
    match Reader::new(cx, text, MOST_QUICK_LEVELS).all(quick, &origin) {
        Err(error) if error.cause == Cause::Depth => {
            let steady = serde_json::Deserializer::from_reader(text.as_bytes());
            Reader::new(cx, text, usize::MAX).all(steady, &origin)
        }
        read => read,
    }
}

struct Reader<'a> {
    cx: &'a Runtime,
    /// The text after the last number whose digits were needed, and how many have been read since.
    numbers: &'a str,
    unscanned: usize,
    /// Records with the same fields share one shape.
    shapes: HashMap<Vec<Value>, Vector>,
    /// How many more levels may be opened.
    levels: usize,
    /// A limit that ended the reading.
    stop: Option<Diagnostic>,
}

impl<'a> Reader<'a> {
    fn new(cx: &'a Runtime, text: &'a str, levels: usize) -> Self {
        Self { cx, numbers: text, unscanned: 0, shapes: HashMap::default(), levels, stop: None }
    }

    fn all<'de>(
        mut self,
        mut parser: serde_json::Deserializer<impl serde_json::de::Read<'de>>,
        origin: &str,
    ) -> Result<Value> {
        parser.disable_recursion_limit();
        let value = self.deserialize(&mut parser).and_then(|value| parser.end().map(|()| value));
        let refusal =
            |error| Diagnostic::new(Cause::Read, format!("{origin} is not JSON: {error}"));
        value.map_err(|error| self.stop.unwrap_or_else(|| refusal(error)))
    }

    fn checked<T, E: de::Error>(&mut self, result: Result<T>) -> Result<T, E> {
        result.map_err(|error| (self.stop = Some(error), E::custom("stopped")).1)
    }

    fn number<E>(&mut self, number: Value) -> Result<Value, E> {
        self.unscanned += 1;
        Ok(number)
    }

    /// The text of the number at hand. The parser gives an integer beyond 64 bits only as a float.
    fn digits(&mut self) -> &'a str {
        let is_in_number = |c: char| c.is_ascii_digit() || "+-.eE".contains(c);
        let mut digits = "";
        for _ in 0..=std::mem::take(&mut self.unscanned) {
            let (mut is_quoted, mut is_escaped) = (false, false);
            let start = self.numbers.find(|c: char| {
                is_quoted ^= c == '"' && !is_escaped;
                is_escaped = c == '\\' && !is_escaped;
                !is_quoted && (c == '-' || c.is_ascii_digit())
            });
            let rest = &self.numbers[start.unwrap_or(0)..];
            (digits, self.numbers) =
                rest.split_at(rest.find(|c| !is_in_number(c)).unwrap_or(rest.len()));
        }
        digits
    }

    fn record(
        &mut self,
        fields: indexmap::IndexMap<Value, Value, foldhash::fast::RandomState>,
    ) -> Result<Value> {
        let (names, values): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
        let shape = match self.shapes.get(&names) {
            Some(&shape) => shape,
            None => {
                let fields = Vec::from_iter(
                    names.iter().filter_map(|name| Some((name.as_symbol()?, false))),
                );
                *self.shapes.entry(names).or_insert(self.cx.shape(&fields)?)
            }
        };
        self.cx.record(shape, &values).map(Value::from)
    }
}

impl<'de> DeserializeSeed<'de> for &mut Reader<'_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> Result<Value, D::Error> {
        let cx = self.cx;
        if self.levels == 0 {
            return self
                .checked(Err(Diagnostic::new(Cause::Depth, "the JSON is nested too deeply")));
        }
        self.levels -= 1;
        let read = cx.charge(2).and_then(|()| cx.deeper(|| Ok(parser.deserialize_any(&mut *self))));
        self.levels += 1;
        self.checked(read)?
    }
}

impl<'de> Visitor<'de> for &mut Reader<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::NONE)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Value, E> {
        Ok(Value::bool(truth))
    }

    fn visit_i64<E>(self, n: i64) -> Result<Value, E> {
        self.number(self.cx.integer(n))
    }

    fn visit_u64<E: de::Error>(self, n: u64) -> Result<Value, E> {
        match i64::try_from(n) {
            Ok(n) => self.visit_i64(n),
            Err(_) => self.visit_f64(n as f64),
        }
    }

    fn visit_f64<E: de::Error>(self, x: f64) -> Result<Value, E> {
        if x.abs() < i64::MAX as f64 {
            return self.number(self.cx.double(x));
        }
        let exact = arithmetic::parse_number(self.cx, self.digits());
        Ok(self
            .checked(exact)?
            .filter(|number| number.is(Kinds::INTEGER))
            .unwrap_or(self.cx.double(x)))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value, E> {
        self.checked(string(self.cx, text))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = array.next_element_seed(&mut *self)? {
            self.checked(push(self.cx, &mut items, item))?;
        }
        self.checked(sequence::from_items(self.cx, &items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Value, A::Error> {
        let mut fields = indexmap::IndexMap::default();
        while let Some(name) = object.next_key::<String>()? {
            let name = self.checked(self.cx.intern(&name))?;
            fields.insert(name.into(), object.next_value_seed(&mut *self)?);
        }
        let record = self.record(fields);
        self.checked(record)
    }
}

/// A value as compact JSON. Tables are objects, symbols are strings, and fractions are floats.
///
/// ```q
/// Q1> [name:"Jo" marks:[1 5/2] left:NONE] tojson
/// {"name":"Jo","marks":[1,2.5],"left":null}
/// ```
#[builtin(name = "tojson", postfix)]
fn tojson(cx: &Runtime, value: Forced) -> Result<Text> {
    let mut out = Text::default();
    write(cx, &mut out, value.0, 0).map(|()| out)
}

/// `held` is the scratch space of the levels around this one.
fn write(cx: &Runtime, out: &mut Text, value: Value, held: usize) -> Result<()> {
    let value = file::contents(cx, known(value)?)?;
    cx.charge(1)?;
    if let Some(mapping) = Mapping::of(cx, value)? {
        return write_all(
            cx,
            out,
            ["{", "}"],
            mapping.entries(cx)?,
            held,
            |out, [key, value], held| {
                match key.as_symbol().filter(|_| matches!(mapping, Mapping::Record(_))) {
                    Some(field) => write_string(cx, out, &field.name(cx))?,
                    None => write_plain(cx, out, key)?,
                }
                out.push(cx, ":").and_then(|()| write(cx, out, value, held))
            },
        );
    }
    let float =
        if value.is(Kinds::INTEGER) { None } else { arithmetic::nearest_double(cx, value)? };
    match value {
        Value::NONE => out.push(cx, "null"),
        _ if matches!(value, Value::TRUE | Value::FALSE) || value.is(Kinds::INTEGER) => {
            print::plain(cx, out, value)
        }
        _ if let Some(float) = float.filter(|float| float.is_finite()) => {
            print::plain(cx, out, cx.double(float))
        }
        _ if value.is(Kinds::STRING.union(Kinds::SYMBOL).with(Kind::Char)) => {
            write_plain(cx, out, value)
        }
        _ if sequence::is_sequence(value) => match Items(value).all(cx)? {
            items if is_text(&items) => write_plain(cx, out, value),
            items => write_all(cx, out, ["[", "]"], items, held, |out, item, held| {
                write(cx, out, item, held)
            }),
        },
        _ => Err(Diagnostic::new(Cause::Type, format!("JSON has no form for {}", cx.show(value)))),
    }
}

fn write_all<T>(
    cx: &Runtime,
    out: &mut Text,
    [open, close]: [&str; 2],
    parts: Vec<T>,
    held: usize,
    write: impl Fn(&mut Text, T, usize) -> Result<()>,
) -> Result<()> {
    let held = held + parts.capacity() * size_of::<T>();
    cx.reserve(held)?;
    out.push(cx, open)?;
    for (at, part) in parts.into_iter().enumerate() {
        out.push(cx, if at == 0 { "" } else { "," })?;
        cx.deeper(|| write(out, part, held))?;
    }
    out.push(cx, close)
}

fn write_plain(cx: &Runtime, out: &mut Text, value: Value) -> Result<()> {
    write_string(cx, out, &print::plain_text(cx, value)?)
}

fn write_string(cx: &Runtime, out: &mut Text, text: &str) -> Result<()> {
    cx.reserve(text.len() + 5 * text.matches(char::is_control).count())?;
    out.push(cx, &serde_json::to_string(text).expect("any string can be written"))
}
