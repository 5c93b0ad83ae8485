//! Items as they are written in source.

use q_core::raw::number::Radix;
use q_core::raw::*;

use super::{Side, Statement, queue_of};

/// An item in full. A function is shown by its output.
#[builtin(name = "%print")]
pub fn printer(cx: &Runtime, item: Value) -> Result<String> {
    let mut text = String::new();
    write(cx, &mut text, item, usize::MAX)?;
    Ok(text)
}

/// The start of any value, for a message.
pub fn brief(cx: &Runtime, value: Value) -> String {
    const LONGEST: usize = 200;
    let mut text = String::new();
    if write(cx, &mut text, value, LONGEST).is_err() {
        text.push_str("...");
    }
    text
}

/// Writes no further item once the text is longer than `most`.
fn write(cx: &Runtime, text: &mut String, value: Value, most: usize) -> Result<()> {
    cx.charge(1)?;
    cx.reserve(text.capacity())?;
    if let Some(queue) = queue_of(value, Side::Output) {
        text.push('{');
        for (index, item) in queue.iter().enumerate() {
            text.extend((index > 0).then_some(','));
            if text.len() > most {
                text.push_str("...");
                break;
            }
            cx.deeper(|| write(cx, text, item, most))?;
        }
        text.push('}');
    } else if let Some(statement) = Statement::of(value) {
        cx.charge(1 + statement.text(cx).len() / 64)?;
        text.extend(["[", statement.text(cx), "]"]);
    } else if let Some(integer) = value.as_integer().filter(|_| most == usize::MAX) {
        integer.write(cx, text, Radix::DECIMAL)?;
    } else if let Some(number) = value.as_number() {
        text.push_str(&number.to_string());
    } else if let Some(symbol) = value.as_symbol() {
        text.push_str(&symbol.name(cx));
    } else if value == super::NOTHING {
        text.push_str("{}");
    } else {
        text.push_str(&format!("a value of kind {:?}", value.kind()));
    }
    Ok(())
}
