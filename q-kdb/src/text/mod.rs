//! Values as text, and text as values.

mod atomic;
mod bare;
mod bytes;
pub mod calendar;
mod cast;
mod console;
mod convert;
mod encoding;
mod fields;
mod file_text;
mod json;
mod line;
mod literal;
mod load;
mod moment;
mod parse;
mod pattern;
mod radix;
mod readable;
mod split;
mod strings;
mod zone;

pub use bytes::spelling;
pub use console::console;
pub use convert::{convert, names_conversion, temporal_part};
pub use line::{brief, one_line};
pub use literal::number_literal;
pub use readable::readable;

use crate::prelude::*;

pub static CATALOG: Catalog = Catalog::new(&[
    console::BUILTINS,
    encoding::BUILTINS,
    file_text::BUILTINS,
    json::BUILTINS,
    pattern::BUILTINS,
    split::BUILTINS,
    strings::BUILTINS,
    zone::BUILTINS,
]);
