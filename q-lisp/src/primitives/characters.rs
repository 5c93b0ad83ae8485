//! Characters. A change of case here always gives one character.

use std::cmp::Ordering;

use q_core::raw::*;

use super::{comparisons, in_lisp, kind_tests};

kind_tests! {
    /// Whether the value is a character.
    is_char, "char?", Kinds::of(&[Kind::Char]);
}

fn only(mut chars: impl Iterator<Item = char>) -> Option<char> {
    chars.next().filter(|_| chars.next().is_none())
}

pub fn upcase(c: char) -> char {
    only(c.to_uppercase()).unwrap_or(c)
}

pub fn downcase(c: char) -> char {
    only(c.to_lowercase()).unwrap_or(c)
}

/// The form in which a character is compared when case does not count.
pub fn foldcase(c: char) -> char {
    // The dotless i is not a form of the letter that is its capital's lower case.
    if c == 'ı' { c } else { downcase(upcase(c)) }
}

/// The Unicode code of a character.
#[builtin(name = "char->integer", prim = Prim::CharCode)]
pub fn char_code(c: char) -> usize {
    c as usize
}

/// The character with a Unicode code.
#[builtin(name = "integer->char")]
pub fn code_char(cx: &Runtime, code: usize) -> Result<Option<char>> {
    let found = u32::try_from(code).ok().and_then(char::from_u32);
    if found.is_none() && !(in_lisp(cx) && code <= char::MAX as usize) {
        return Err(Diagnostic::range(format!("no character has the code {code}")));
    }
    Ok(found)
}

/// The upper case of a character, or else the character.
#[builtin(name = "char-upcase")]
pub fn char_upcase(c: char) -> char {
    upcase(c)
}

/// The lower case of a character, or else the character.
#[builtin(name = "char-downcase")]
pub fn char_downcase(c: char) -> char {
    downcase(c)
}

/// Whether a character is a letter.
#[builtin(name = "char-alphabetic?")]
pub fn is_alphabetic(c: char) -> bool {
    c.is_alphabetic()
}

/// Whether a character is in upper case.
#[builtin(name = "char-upper-case?")]
pub fn is_upper_case(c: char) -> bool {
    c.is_uppercase()
}

/// Whether a character is in lower case.
#[builtin(name = "char-lower-case?")]
pub fn is_lower_case(c: char) -> bool {
    c.is_lowercase()
}

fn by_code(_: &Runtime, a: &char, b: &char) -> Result<Option<Ordering>> {
    Ok(Some(a.cmp(b)))
}

fn by_letter(_: &Runtime, a: &char, b: &char) -> Result<Option<Ordering>> {
    Ok(Some(foldcase(*a).cmp(&foldcase(*b))))
}

comparisons! { by_code, char;
    /// Whether the characters are all the same.
    char_equal, "char=?", is_eq, Prim::CharEqual;
    /// Whether the characters' codes increase.
    char_less, "char<?", is_lt;
    /// Whether the characters' codes decrease.
    char_greater, "char>?", is_gt;
    /// Whether the characters' codes never decrease.
    char_not_greater, "char<=?", is_le;
    /// Whether the characters' codes never increase.
    char_not_less, "char>=?", is_ge;
}

comparisons! { by_letter, char;
    /// Whether the characters are all the same, whatever their case.
    char_ci_equal, "char-ci=?", is_eq;
    /// Whether the characters increase, whatever their case.
    char_ci_less, "char-ci<?", is_lt;
    /// Whether the characters decrease, whatever their case.
    char_ci_greater, "char-ci>?", is_gt;
    /// Whether the characters never decrease, whatever their case.
    char_ci_not_greater, "char-ci<=?", is_le;
    /// Whether the characters never increase, whatever their case.
    char_ci_not_less, "char-ci>=?", is_ge;
}
