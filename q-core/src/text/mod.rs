//! Text as every dialect sees it.

mod inclusion;
mod regex;
mod source;

pub(crate) use inclusion::Inclusions;
pub use regex::{Groups, Regex};
pub use source::{DIALECT_EXTENSIONS, decode_source, dialect_of, normalize_source};

/// Names in indented lines that fit a terminal.
pub fn columns<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const WIDTH: usize = 78;
    let mut lines: Vec<String> = Vec::new();
    for name in names {
        match lines.last_mut().filter(|line| line.len() + name.len() < WIDTH) {
            Some(line) => line.extend([" ", name]),
            None => lines.push(format!("  {name}")),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}
