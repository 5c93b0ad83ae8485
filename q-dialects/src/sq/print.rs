//! Values as text, for data of any depth. An array that is met again inside itself is `{...}`.
//!
//! Shared parts can make the text far longer than the data, so it is handed on in pieces.

use std::cell::Cell;

use foldhash::HashSet;
use q_core::raw::host::Stream;
use q_core::raw::number::{FloatStyle, Radix};
use q_core::raw::{Cause, Diagnostic, Meter, Result, Runtime, Str, Value, builtin};

use super::data::{BYTES_PER_STEP, Lambda, List, constant_name};

const PIECE_BYTES: usize = 8 << 10;

/// About what an open list costs on the stack and in the set, with room for both to double.
const BYTES_PER_LEVEL: usize = 128;

/// Writes a value and a line end to the output.
pub fn display(cx: &Runtime, value: Value) -> Result<()> {
    let mut text = String::new();
    write(cx, cx, Foreign::Written, value, &mut text, |text| {
        if text.len() >= PIECE_BYTES {
            cx.system().write(Stream::Output, text)?;
            text.clear();
        }
        Ok(())
    })?;
    text.push('\n');
    cx.system().write(Stream::Output, &text)
}

#[builtin(name = "%print")]
pub fn printer(cx: &Runtime, value: Value) -> Result<String> {
    let mut text = String::new();
    write(cx, cx, Foreign::Written, value, &mut text, |text| {
        cx.reserve(2 * text.len())?;
        let refused = |_| Diagnostic::new(Cause::Memory, "the text is too long for memory");
        text.try_reserve(PIECE_BYTES).map_err(refused)
    })?;
    Ok(text)
}

/// The start of a value's text, for a message. It takes nothing from the script's limits.
pub fn brief(cx: &Runtime, value: Value) -> String {
    start_of(cx, Foreign::Written, value)
}

/// The same, for another dialect's printer. It asks none in turn, for an array may hold an object of
/// that dialect which holds the array.
pub fn for_others(cx: &Runtime, value: Value) -> String {
    start_of(cx, Foreign::Named, value)
}

/// How the objects of other dialects are shown.
#[derive(Clone, Copy, PartialEq)]
enum Foreign {
    Written,
    Named,
}

fn start_of(cx: &Runtime, foreign: Foreign, value: Value) -> String {
    const STEPS: usize = 1000;
    let mut text = String::new();
    if write(cx, &Allowance(Cell::new(STEPS)), foreign, value, &mut text, |_| Ok(())).is_err() {
        text.push_str("...");
    }
    text
}

/// The steps that are left.
struct Allowance(Cell<usize>);

impl Meter for Allowance {
    fn charge(&self, steps: usize) -> Result<()> {
        let left = self.0.get().checked_sub(steps);
        left.map(|left| self.0.set(left)).ok_or_else(|| Diagnostic::other("the value is long"))
    }

    fn reserve(&self, _: usize) -> Result<()> {
        Ok(())
    }
}

/// What is left to write.
enum Work {
    Value(Value),
    Char(char),
    /// The items of an open list from this one on, and its closing bracket.
    Rest(List, usize),
}

/// Adds to `text`, which `drain` gets to see between the parts.
fn write(
    cx: &Runtime,
    meter: &dyn Meter,
    foreign: Foreign,
    value: Value,
    text: &mut String,
    drain: impl Fn(&mut String) -> Result<()>,
) -> Result<()> {
    let (mut stack, mut open) = (vec![Work::Value(value)], HashSet::default());
    while let Some(work) = stack.pop() {
        meter.charge(1)?;
        match work {
            Work::Char(c) => text.push(c),
            Work::Rest(list, at) if let Some(item) = list.items().get(at) => {
                text.extend((at > 0).then_some(' '));
                stack.extend([Work::Rest(list, at + 1), Work::Value(item)]);
            }
            Work::Rest(list, _) => {
                text.push(list.brackets().pair()[1]);
                open.remove(&Value::from(list));
            }
            Work::Value(value) if let Some(list) = List::of(value) => {
                meter.reserve(stack.len() * BYTES_PER_LEVEL)?;
                let [opener, closer] = list.brackets().pair();
                text.push(opener);
                if open.insert(value) {
                    stack.push(Work::Rest(list, 0));
                } else {
                    text.extend(['.', '.', '.', closer]);
                }
            }
            Work::Value(value) if let Some(lambda) = Lambda::behind(value) => {
                text.push_str("(lambda ");
                let [parameters, body] =
                    [lambda.parameters(), lambda.body()].map(|part| Work::Value(part.into()));
                stack.extend([Work::Char(')'), body, Work::Char(' '), parameters]);
            }
            Work::Value(value) => write_atom(cx, meter, foreign, value, text)?,
        }
        drain(text)?;
    }
    Ok(())
}

fn write_atom(
    cx: &Runtime,
    meter: &dyn Meter,
    foreign: Foreign,
    value: Value,
    text: &mut String,
) -> Result<()> {
    if let Some(number) = value.as_number() {
        number.write_r7rs(meter, text, Radix::DECIMAL, &FloatStyle::Q)?;
    } else if let Some(name) = constant_name(value) {
        text.push_str(name);
    } else if let Some(symbol) = value.as_symbol() {
        write_chars(meter, symbol.spelling(), text)?;
    } else if let Some(string) = value.as_string() {
        text.push('"');
        write_chars(meter, string, text)?;
        text.push('"');
    } else if foreign == Foreign::Written
        && let Some(written) = cx.as_written_by_its_dialect(value)
    {
        text.push_str(&written);
        meter.charge(1 + written.len() / BYTES_PER_STEP)?;
    } else {
        text.push_str(&format!("#<{}>", foreign_kind(cx, value)));
    }
    Ok(())
}

fn write_chars(meter: &dyn Meter, string: Str, text: &mut String) -> Result<()> {
    for (at, c) in (1..).zip(string.iter()) {
        if at % BYTES_PER_STEP == 0 {
            meter.charge(1)?;
        }
        text.extend((c == '"').then_some('\\').into_iter().chain([c]));
    }
    Ok(())
}

fn foreign_kind(cx: &Runtime, value: Value) -> String {
    if let Some(procedure) = value.as_procedure() {
        let name = procedure.name(cx).filter(|name| !name.starts_with('%'));
        name.map_or_else(|| "function".to_owned(), |name| format!("function {name}"))
    } else if let Some(object) = value.as_any_object() {
        object.type_name(cx).into_owned()
    } else {
        format!("{:?}", value.kind()).to_lowercase()
    }
}
