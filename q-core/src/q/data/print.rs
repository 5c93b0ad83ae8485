//! Values as text, plain or readable.

use super::file::File;
use super::lazy::{Lazy, Recipe};
use super::mapping::Mapping;
use super::quantity::Quantity;
use super::sequence::{self, Extent, Probe, Walk};
use super::stream::Stream;
use super::*;
use crate::number::{FloatStyle, Integer, Number, Radix, Real};

pub const SHOWN_OF_ENDLESS: usize = 10;
/// Room for any float, or integer of one word, in decimal.
const SMALL_NUMBER_BYTES: usize = 32;

#[derive(Clone, Copy)]
pub struct Style {
    pub is_readable: bool,
    /// Whether a file is written as its name, even if the rest is plain.
    pub names_files: bool,
    pub radix: Radix,
    pub unknown: Unknown,
    /// The text stops soon after this many bytes.
    pub longest: usize,
}

/// Which lazy elements that are not known yet are shown as `_`. Any other is [`unforced`].
#[derive(Clone, Copy, PartialEq)]
pub enum Unknown {
    None,
    OfBraces,
    All,
}

impl Style {
    pub const PLAIN: Style = Style {
        is_readable: false,
        names_files: false,
        radix: Radix::DECIMAL,
        unknown: Unknown::None,
        longest: usize::MAX,
    };
    /// What `$` inserts.
    pub const INSERTED: Style = Style { names_files: true, ..Style::PLAIN };
    pub const READABLE: Style = Style { is_readable: true, ..Style::PLAIN };
}

/// Appends a value, and tells whether `%+s` would add a newline after it.
pub fn write(cx: &Runtime, out: &mut Text, value: Value, style: Style) -> Result<bool> {
    if let Some(small) = value.as_fixnum().filter(|_| style.radix.base() == 10) {
        let number = Real::from(Integer::Small(small));
        out.make_room(cx, SMALL_NUMBER_BYTES)?;
        return number.write(cx, &mut out.0, style.radix, &FloatStyle::Q).map(|()| true);
    }
    let mut printer = Printer { cx, out, style, open: Vec::new(), descent: Descent::default() };
    let mut wants_newline = printer.start(value, style.is_readable)?;
    while let Some(level) = printer.open.pop() {
        if printer.out.len() > style.longest {
            break;
        }
        wants_newline = !matches!(level.last, Last::Nothing | Last::Character);
        cx.charge(1)?;
        printer.advance(level)?;
    }
    Ok(wants_newline)
}

pub fn plain(cx: &Runtime, out: &mut Text, value: Value) -> Result<()> {
    match value.as_string() {
        Some(string) => out.push(cx, &string.text(cx)),
        None => write(cx, out, value, Style::PLAIN).map(drop),
    }
}

pub fn plain_text(cx: &Runtime, value: Value) -> Result<Text> {
    let mut text = Text::default();
    plain(cx, &mut text, value).map(|()| text)
}

/// A short readable form that needs no script code.
pub fn brief(cx: &Runtime, value: Value) -> String {
    let mut out = Text::default();
    if write(cx, &mut out, value, Style { unknown: Unknown::All, longest: 400, ..Style::READABLE })
        .is_err()
    {
        out.0.push_str("...");
    }
    out.0
}

struct Printer<'a> {
    cx: &'a Runtime,
    out: &'a mut Text,
    style: Style,
    open: Vec<Level>,
    descent: Descent,
}

/// An aggregate whose parts are being written.
struct Level {
    parts: Walk,
    form: Form,
    is_readable: bool,
    count: usize,
    last: Last,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Sequence,
    /// The parts are keys and values in turn.
    Record,
    Table,
}

#[derive(Clone, Copy, PartialEq)]
enum Last {
    Nothing,
    Character,
    Sequence,
    Other,
}

impl Printer<'_> {
    fn push(&mut self, text: &str) -> Result<()> {
        self.out.push(self.cx, text)
    }

    /// Writes a scalar or a string, or opens an aggregate. Tells whether a newline is wanted.
    fn start(&mut self, value: Value, is_readable: bool) -> Result<bool> {
        let (cx, mut value) = (self.cx, filled(value)?);
        if let Some(file) = File::of(value) {
            if is_readable || self.style.names_files {
                return self.push(&file.name(cx)).map(|()| true);
            }
            if !file.is_directory(cx).unwrap_or(false) {
                return self.push(&file.text(cx)?).map(|()| false);
            }
            let names = Mapping::Directory(file).entries(cx)?.into_iter().map(|[name, _]| name);
            value = cx.list(names)?;
        }
        if let Some(string) = value.as_string() {
            let text = string.slice(cx, 0..string.len().min(self.style.longest)).text(cx);
            if is_readable {
                self.quoted(&text)?
            } else {
                self.push(&text)?
            }
            return Ok(false);
        }
        let (parts, form) = if let Some(record) = value.as_record() {
            let count = record.field_count().min(self.style.longest);
            charge(cx, count)?;
            let fields = (0..count).flat_map(|at| [record.name(at).into(), record.slot(at)]);
            (cx.list(fields)?, Form::Record)
        } else if let Some(table) = table::of(value) {
            charge(cx, table.len().min(self.style.longest))?;
            (
                cx.list(table.iter().take(self.style.longest).flat_map(<[Value; 2]>::from))?,
                Form::Table,
            )
        } else if mapping::is_environment(value) {
            (cx.list(Mapping::Environment.entries(cx)?.into_iter().flatten())?, Form::Table)
        } else if sequence::is_sequence(value) && !is_foreign_pair(cx, value)? {
            (value, Form::Sequence)
        } else {
            return self.scalar(value, is_readable).map(|()| true);
        };
        if is_readable
            && form == Form::Sequence
            && let Some(text) = self.characters(value)?
        {
            return self.quoted(&text).map(|()| false);
        }
        if form != Form::Sequence && parts.is_nil() {
            return self.push("[:]").map(|()| true);
        }
        let is_readable = is_readable || form != Form::Sequence;
        if is_readable {
            self.push("[")?;
        }
        self.descent.enter(self.open.len(), value)?;
        push(
            cx,
            &mut self.open,
            Level { parts: Walk::new(parts), form, is_readable, count: 0, last: Last::Nothing },
        )?;
        Ok(true)
    }

    /// The text of a sequence that is known to be a string.
    fn characters(&self, sequence: Value) -> Result<Option<Text>> {
        let (mut walk, mut text) = (Walk::new(sequence), Text::default());
        while sequence::is_sequence(walk.rest)
            && !self.is_endless(walk)
            && text.len() <= self.style.longest
        {
            match walk.next(self.cx).unwrap_or(Probe::Unknown) {
                Probe::Item(item) if let Some(c) = resolve(item).as_char() => {
                    text.push_char(self.cx, c)?
                }
                Probe::End if !text.is_empty() => return Ok(Some(text)),
                _ => break,
            }
        }
        Ok(None)
    }

    fn is_endless(&self, walk: Walk) -> bool {
        walk.rest.kind() == Kind::Deferred && Extent::of(walk.rest).is_endless
    }

    /// Writes the next part of an aggregate, or its end.
    fn advance(&mut self, mut level: Level) -> Result<()> {
        let Walk { rest, index, .. } = level.parts;
        let left_alone = Lazy::of(rest).filter(|lazy| match self.style.unknown {
            Unknown::OfBraces => lazy.recipe(self.cx) == Recipe::Braces,
            unknown => unknown == Unknown::All,
        });
        let end = if !sequence::is_sequence(rest) {
            // The tail is still unbound, or is no sequence.
            self.push(" ")?;
            self.scalar(filled(rest)?, level.is_readable)?;
            "@"
        } else if left_alone
            .map_or(self.is_endless(level.parts) && level.count >= SHOWN_OF_ENDLESS, |lazy| {
                index >= lazy.known_count()
            })
        {
            " ..."
        } else {
            let part = match level.parts.next(self.cx) {
                Ok(Probe::Item(part)) => Some(resolve(part)),
                Ok(Probe::End) => None,
                Ok(Probe::Unknown) | Err(_) if left_alone.is_some() => {
                    level.parts.index += 1;
                    Some(logic::fresh(self.cx))
                }
                Ok(Probe::Unknown) => return Err(unforced()),
                Err(error) => return Err(error),
            };
            match part {
                Some(part) => return self.part(level, part),
                None => "",
            }
        };
        self.push(end)?;
        if level.is_readable { self.push("]") } else { Ok(()) }
    }

    fn part(&mut self, level: Level, part: Value) -> Result<()> {
        let last = match part.kind() {
            Kind::Char if !level.is_readable => Last::Character,
            _ if sequence::is_sequence(part) => Last::Sequence,
            _ => Last::Other,
        };
        let is_key = level.form != Form::Sequence && level.count.is_multiple_of(2);
        self.push(match (level.last, last) {
            (Last::Nothing | Last::Character, _) => "",
            _ if level.form != Form::Sequence && !is_key => ": ",
            (Last::Sequence, Last::Sequence) if !level.is_readable => "\n",
            _ => " ",
        })?;
        let is_readable = level.is_readable && !(is_key && level.form == Form::Record);
        self.open.push(Level { count: level.count + 1, last, ..level });
        self.start(part, is_readable).map(drop)
    }

    fn scalar(&mut self, value: Value, is_readable: bool) -> Result<()> {
        let cx = self.cx;
        if let Some(number) = value.as_number() {
            return self.number(&number.widened(), is_readable);
        }
        if let Some(quantity) = Quantity::of(cx, value) {
            return self.quantity(quantity, is_readable);
        }
        if let Some(stream) = Stream::of(value) {
            return self.push(&stream.describe(cx));
        }
        if let Some(c) = value.as_char() {
            let text = c.to_string();
            return if is_readable {
                self.quoted(&text).and_then(|()| self.push("0"))
            } else {
                self.push(&text)
            };
        }
        if let Some(symbol) = value.as_symbol() {
            let name = paid_name(cx, symbol)?;
            let is_name = !name.is_empty()
                && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '.'));
            self.push(if is_readable { "'" } else { "" })?;
            return if is_name || !is_readable { self.push(&name) } else { self.quoted(&name) };
        }
        if let Some(fragment) = code::fragment(cx, value) {
            return self.push(&fragment.text);
        }
        match value {
            Value::TRUE => self.push("true"),
            Value::FALSE => self.push("false"),
            Value::NONE => self.push("NONE"),
            _ if logic::is_unbound(value) => self.push("_"),
            _ if let Some(text) = cx.as_written_by_its_dialect(value) => self.push(&text),
            _ => match value.as_procedure().map(|procedure| procedure.name(cx)) {
                Some(Some(name)) => {
                    self.push(&format!("<function {}>", name.trim_start_matches('%')))
                }
                Some(None) => self.push("<function>"),
                None => self.push(&foreign(cx, value)),
            },
        }
    }

    /// The units follow each numerator, so that the text reads back: `1ft/2`, `1m+%2m`.
    fn quantity(&mut self, Quantity { number, units }: Quantity, is_readable: bool) -> Result<()> {
        let start = self.out.len();
        self.scalar(number, is_readable)?;
        let text = self.out.0.split_off(start);
        let (real, imaginary) = text.split_at(text.find('%').map_or(text.len(), |at| at - 1));
        [real, imaginary].into_iter().filter(|part| !part.is_empty()).try_for_each(|part| {
            let (top, bottom) = part.split_at(part.find('/').unwrap_or(part.len()));
            self.push(&format!("{top}{units}{bottom}"))
        })
    }

    fn number(&mut self, number: &Number, is_readable: bool) -> Result<()> {
        self.real(number.real_part(), is_readable)?;
        if number.as_real().is_none() {
            let imaginary = number.imag_part();
            self.push(if imaginary.has_minus_sign() { "-%" } else { "+%" })?;
            self.real(&imaginary.abs(self.cx)?, is_readable)?;
        }
        Ok(())
    }

    fn real(&mut self, real: &Real, is_readable: bool) -> Result<()> {
        let radix = if real.is_exact() { self.style.radix } else { Radix::DECIMAL };
        if radix.base() == 10 || !is_readable {
            self.out
                .make_room(self.cx, SMALL_NUMBER_BYTES * if radix.base() == 10 { 1 } else { 3 })?;
            return real.write(self.cx, &mut self.out.0, radix, &FloatStyle::Q);
        }
        let prefix =
            if radix.base() == 16 { "0x".to_owned() } else { format!("{}r", radix.base()) };
        let mut digits = String::new();
        real.abs(self.cx)?.write(self.cx, &mut digits, radix, &FloatStyle::Q)?;
        let sign = if real.is_negative() { "-" } else { "" };
        self.push(&format!("{sign}{prefix}{}", digits.replace('/', &format!("/{prefix}"))))
    }

    fn quoted(&mut self, text: &str) -> Result<()> {
        self.push("\"")?;
        for c in text.chars() {
            match c {
                '\n' => self.push("\\n")?,
                '\t' => self.push("\\t")?,
                '\r' => self.push("\\r")?,
                '"' | '\\' | '$' => self.push(&format!("\\{c}"))?,
                _ if c.is_control() => self.push(&format!("\\{:03o}", u32::from(c)))?,
                _ => self.out.push_char(self.cx, c)?,
            }
        }
        self.push("\"")
    }
}

/// A dialect in use that can write the objects that Q does not have.
fn other_dialect(cx: &Runtime) -> Option<DialectId> {
    let mut others = ["lisp", "scheme"].into_iter().filter_map(|name| cx.dialect_named(name));
    others.find(|&id| cx.hooks(id).is_some())
}

/// Whether this is a dotted list, which is no sequence to the dialect that made it.
fn is_foreign_pair(cx: &Runtime, value: Value) -> Result<bool> {
    let is_dotted =
        |(_, end): (usize, Value)| !end.is(Kinds::INDIRECT) && !sequence::is_sequence(end);
    Ok(value.kind() == Kind::Pair
        && other_dialect(cx).is_some()
        && list_shape(cx, value)?.is_some_and(is_dotted))
}

fn foreign(cx: &Runtime, value: Value) -> String {
    match other_dialect(cx) {
        Some(id) => cx.show_in(id, value),
        None => {
            format!(
                "<{}>",
                value.as_any_object().map_or("object".into(), |object| object.type_name(cx))
            )
        }
    }
}
