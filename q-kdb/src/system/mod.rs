//! Commands, files and handles.
//!
//! `\l`, `\t` and the handle 0 run source text, so `evaluate` is a door upwards.

mod commands;
mod files;
mod handles;
mod load;
mod process;

pub use commands::COMMAND;
pub use files::list;
pub use handles::{PRINT, install, print_line, write};

use crate::error::failed;
use crate::prelude::*;

pub static CATALOG: Catalog =
    Catalog::new(&[commands::BUILTINS, files::BUILTINS, handles::BUILTINS, process::BUILTINS]);

/// The text of a string, a character or a symbol.
fn string_of(cx: &Runtime, value: Value) -> Result<String> {
    let text = text_of(cx, value).ok_or_else(|| wrong_type(cx, "a string or a symbol", value))?;
    cx.charge(1 + text.len() / 64)?;
    Ok(String::from_utf8_lossy(&text).into_owned())
}

/// The lines of a text, without a byte-order mark or line ends.
fn lines(cx: &Runtime, text: &[u8]) -> Result<Value> {
    string_list(cx, crate::text::lines(text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text)))
}
