//! `peek-char`, which asks the readtable what white space is.

use q_core::raw::*;

use super::table::{CharType, Readtable};
use crate::common_lisp::streams::{at_end, designated};
use crate::port::Standard;

/// The next character, left unread: after any white space for `T`, or after all up to a character.
#[builtin(name = "peek-char")]
pub fn peek_char(
    cx: &mut Runtime,
    sought: Option<Value>,
    stream: Option<Value>,
    signals: Option<Value>,
    end: Option<Value>,
    _is_nested: Option<Value>,
) -> Result<Value> {
    let named = designated(cx, stream, Standard::Input)?;
    let Some(sought) = sought.filter(|sought| !sought.is_nil()) else {
        let next = named.next_char(cx, false)?;
        return next.map_or_else(|| at_end(cx, named, signals, end), |c| Ok(Value::char(c)));
    };
    let port = named.for_input(cx)?;
    let table = (sought == Value::TRUE).then(|| Readtable::current(cx)).transpose()?;
    while let Some(c) = port.peek_char(cx)? {
        let is_sought = match table {
            Some(table) => table.type_of(cx, c) != CharType::Whitespace,
            None => c == argument::<char>(cx, &sought)?,
        };
        if is_sought {
            return Ok(Value::char(c));
        }
        cx.charge(1)?;
        port.advance(cx, c.len_utf8())?;
    }
    at_end(cx, named, signals, end)
}
