//! The names of characters, as in `#\Space`.

/// A character is written with its first name.
const NAMES: &[(&str, char)] = &[
    ("Space", ' '),
    ("Newline", '\n'),
    ("Tab", '\t'),
    ("Return", '\r'),
    ("Page", '\x0c'),
    ("Backspace", '\x08'),
    ("Rubout", '\x7f'),
    ("Nul", '\0'),
    ("Bel", '\x07'),
    ("Esc", '\x1b'),
    ("Linefeed", '\n'),
    ("Null", '\0'),
    ("Escape", '\x1b'),
    ("Delete", '\x7f'),
];

pub fn char_name(c: char) -> Option<&'static str> {
    NAMES.iter().find(|(_, named)| *named == c).map(|(name, _)| *name)
}

/// The character with a name in any case, or with a code as in `U+41`.
pub fn named_char(name: &str) -> Option<char> {
    if let Some((_, c)) = NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        return Some(*c);
    }
    char::from_u32(u32::from_str_radix(name.strip_prefix(['U', 'u'])?, 16).ok()?)
}
