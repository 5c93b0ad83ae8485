//! Text as every dialect sees it.

pub mod help;
mod inclusion;
mod regex;
mod source;

pub(crate) use inclusion::Inclusions;
pub use regex::{Groups, Regex};
pub use source::{decode_source, normalize_source};
