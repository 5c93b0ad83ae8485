//! How Scheme writes values.

use std::borrow::Cow;

use q_core::raw::number::{FloatStyle, Radix, parse};
use q_core::raw::*;

use super::builtins::RecordType;
use super::expand::base_symbol;
use super::read::{CHARACTER_NAMES, ESCAPES, is_delimiter, starts_as_number};
use crate::port::{Port, Standard, current_port};
use crate::primitives::afford;
use crate::primitives::strings::Decimal;
use crate::primitives::symbols::spelling_of;
use crate::printer::{self, Bounds, Custom, Labelling, Pause, Printer, Style, write_unreadable};

struct SchemeStyle {
    escape: bool,
    /// Whether the text is for a message.
    is_brief: bool,
}

pub fn brief(cx: &Runtime, value: Value) -> String {
    printer::brief(cx, value, SchemeStyle { escape: true, is_brief: true })
}

pub fn write(
    cx: &mut Runtime,
    port: Port,
    value: Value,
    escape: bool,
    labelling: Labelling,
) -> Result<()> {
    if let Some(string) = value.as_string().filter(|_| !escape) {
        return port.write_string(cx, string);
    }
    if let Some(small) = value.as_fixnum() {
        return port.write(cx, Decimal::new(small).text());
    }
    if let Some(c) = value.as_char().filter(|_| !escape) {
        return port.write_char(cx, c);
    }
    let (mut printer, held) = Printer::new(
        cx,
        value,
        SchemeStyle { escape, is_brief: false },
        labelling,
        Bounds::default(),
    )?;
    let mut text = String::new();
    loop {
        let pause = printer.run(cx, held, &mut text)?;
        port.write(cx, &text)?;
        text.clear();
        if matches!(pause, Pause::Done) {
            return Ok(());
        }
    }
}

/// What `write` would write.
#[builtin(name = "%to-string")]
pub fn to_string(cx: &mut Runtime, value: Value) -> Result<String> {
    let port = Port::collecting(cx);
    write(cx, port, value, true, Labelling::Cycles).map(|()| port.take_text(cx))
}

/// Writes the values of a statement at the prompt, each on its own line.
#[builtin(name = "%print-results")]
pub fn print_results(cx: &mut Runtime, results: Value) -> Result<()> {
    let port = current_port(cx, Standard::Output)?;
    for result in results.list_items().filter(|result| *result != Value::UNSPECIFIED) {
        port.fresh_line(cx)?;
        write(cx, port, result, true, Labelling::Cycles)?;
        port.write(cx, "\n")?;
    }
    Ok(())
}

impl Style for SchemeStyle {
    const BYTES: &'static str = "#u8(";
    const FIRST_LABEL: usize = 0;

    fn atom(&self, cx: &Runtime, value: Value, out: &mut String) -> Result<Option<Custom>> {
        if let Some(number) = value.as_number() {
            number.widened().write_r7rs(cx, out, Radix::DECIMAL, &FloatStyle::SCHEME)?;
        } else if let Some(symbol) = base_symbol(value) {
            let start = self.is_brief.then(|| printer::cut_spelling(symbol.into())).flatten();
            let name = start.map_or_else(|| spelling_of(cx, symbol), Cow::Owned);
            self.write_text(&name, Some('|').filter(|_| self.escape && needs_bars(cx, &name)), out);
        } else if let Some(string) = value.as_string() {
            afford(cx, string.len(), 1)?;
            self.write_text(&string.text(cx), Some('"').filter(|_| self.escape), out);
        } else if let Some(c) = value.as_char() {
            self.write_char(c, out);
        } else if let Some(name) = opaque_name(cx, value) {
            let items = self.parts(cx, value)?;
            let open = format!("#<{name}{}", if items.is_nil() { "" } else { " " });
            return Ok(Some(Custom::Items { open, items, close: ">" }));
        } else {
            match value {
                Value::NIL => out.push_str("()"),
                Value::TRUE => out.push_str("#t"),
                Value::FALSE => out.push_str("#f"),
                _ => write_unreadable(cx, value, out),
            }
        }
        Ok(None)
    }

    fn parts(&self, cx: &Runtime, value: Value) -> Result<Value> {
        if let Some(error) = value.as_error() {
            let message = &error.diagnostic(cx).message;
            charge_pass(cx, message.len())?;
            return Ok(cx.cons(cx.string(message)?.into(), error.irritants()));
        }
        let record = value.as_instance().filter(|record| RecordType::of(record.kind()).is_some());
        charge_pass(cx, record.map_or(0, Instance::field_count))?;
        cx.list(record.into_iter().flat_map(|r| (0..r.field_count()).map(move |at| r.get(at))))
    }
}

/// What a record or an error object is called between `#<` and its parts.
fn opaque_name(cx: &Runtime, value: Value) -> Option<String> {
    if value.as_error().is_some() {
        return Some("error".to_owned());
    }
    Some(RecordType::of(value.as_instance()?.kind())?.name(cx))
}

impl SchemeStyle {
    fn write_text(&self, text: &str, quote: Option<char>, out: &mut String) {
        let Some(quote) = quote else { return out.push_str(text) };
        out.push(quote);
        for c in text.chars() {
            match c {
                _ if c == quote || c == '\\' => out.extend(['\\', c]),
                _ if !c.is_control() => out.push(c),
                _ => match ESCAPES.iter().find(|(_, escaped)| *escaped == c) {
                    Some((letter, _)) => out.extend(['\\', *letter]),
                    None => out.push_str(&format!("\\x{:x};", u32::from(c))),
                },
            }
        }
        out.push(quote);
    }

    fn write_char(&self, c: char, out: &mut String) {
        if !self.escape {
            return out.push(c);
        }
        out.push_str("#\\");
        match CHARACTER_NAMES.iter().find(|(_, named)| *named == c) {
            Some((name, _)) => out.push_str(name),
            None if c.is_control() || c.is_whitespace() => {
                out.push_str(&format!("x{:x}", u32::from(c)));
            }
            None => out.push(c),
        }
    }
}

fn needs_bars(cx: &Runtime, name: &str) -> bool {
    /// Some readers take whatever starts so for a number.
    const NOT_FINITE: [&str; 4] = ["+inf.0", "-inf.0", "+nan.0", "-nan.0"];
    let is_odd =
        |c: char| is_delimiter(c) || c.is_control() || matches!(c, '\'' | '`' | ',' | '\\');
    matches!(name, "" | ".")
        || name.starts_with('#')
        || name.contains(is_odd)
        || name
            .get(..6)
            .is_some_and(|start| NOT_FINITE.iter().any(|it| start.eq_ignore_ascii_case(it)))
        || starts_as_number(name) && !matches!(parse::r7rs(cx, name, Radix::DECIMAL), Ok(None))
}
