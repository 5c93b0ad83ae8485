//! Text as every dialect sees it.

mod source;

pub use source::{decode_source, normalize_source};
