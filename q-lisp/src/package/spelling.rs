//! The two spellings of a name, and the names that the standard packages export.

use std::borrow::Cow;
use std::sync::LazyLock;

use q_core::raw::collections::NameIndex;

/// The spellings of the 978 external symbols of `COMMON-LISP`.
const STANDARD: &str = include_str!("standard_names.txt");

/// The spellings of the external symbols of `Q-EXT`.
pub(super) const EXTENSIONS: &[&str] = &[
    "command-line",
    "external",
    "getprop",
    "integer-count",
    "lispread",
    "putprop",
    "quit",
    "seed-random-state",
];

pub fn standard_spellings() -> impl Iterator<Item = &'static str> {
    STANDARD.split_ascii_whitespace()
}

/// Whether `COMMON-LISP` exports a symbol with this spelling.
pub fn is_standard(spelling: &str) -> bool {
    static INDEX: LazyLock<NameIndex<()>> =
        LazyLock::new(|| standard_spellings().map(|name| (name, ())).collect());
    INDEX.get(spelling).is_some()
}

/// Whether `Q-EXT` exports a symbol with this spelling.
pub fn is_extension(spelling: &str) -> bool {
    EXTENSIONS.contains(&spelling)
}

/// The spelling of a Lisp name, or the Lisp name of a spelling. If all its letters are of one case
/// they change to the other.
pub fn flip_case(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        let has = |test: fn(&u8) -> bool| text.as_bytes().iter().any(test);
        return match (has(u8::is_ascii_lowercase), has(u8::is_ascii_uppercase)) {
            (true, false) => Cow::Owned(text.to_ascii_uppercase()),
            (false, true) => Cow::Owned(text.to_ascii_lowercase()),
            _ => Cow::Borrowed(text),
        };
    }
    let letters = || text.chars().filter(|c| other_case(*c).is_some());
    if letters().any(char::is_lowercase) == letters().any(char::is_uppercase) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.chars().map(|c| other_case(c).unwrap_or(c)).collect())
}

/// Only letters that map to each other count, so that flipping twice changes nothing.
fn other_case(c: char) -> Option<char> {
    fn swap(c: char) -> Option<char> {
        match (c.is_lowercase(), c.is_uppercase()) {
            (true, _) => Some(c.to_uppercase()).filter(|all| all.len() == 1)?.next(),
            (_, true) => Some(c.to_lowercase()).filter(|all| all.len() == 1)?.next(),
            _ => None,
        }
    }
    if c.is_ascii() {
        return c.is_ascii_alphabetic().then_some((c as u8 ^ 0x20) as char);
    }
    swap(c).filter(|other| *other != c && swap(*other) == Some(c))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flipping_twice_changes_nothing() {
        assert_eq!(flip_case("FOO-1"), "foo-1");
        assert_eq!(flip_case("Foo"), "Foo");
        for name in ["foo", "ÉTÉ", "straße", "İı", "ǅ", "ς", ""] {
            assert_eq!(flip_case(&flip_case(name)), name);
        }
    }

    #[test]
    fn the_standard_has_978_names() {
        assert_eq!(standard_spellings().count(), 978);
    }
}
