//! Values as text, and text as values.

mod atomic;
mod bare;
mod bytes;
mod cast;
mod console;
mod convert;
mod delimited;
mod encoding;
mod fields;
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

pub use bytes::{joined, lines};
pub use console::console;
pub use convert::{convert, names_conversion, temporal_part};
pub use delimited::delimited;
pub use line::{brief, one_line};
pub use literal::number_literal;
pub use load::{columns, pairs};
pub use readable::readable;

use crate::prelude::*;

pub static CATALOG: Catalog = Catalog::new(&[
    console::BUILTINS,
    encoding::BUILTINS,
    json::BUILTINS,
    pattern::BUILTINS,
    split::BUILTINS,
    strings::BUILTINS,
    zone::BUILTINS,
]);
