//! Characters.

use q_core::raw::*;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use crate::primitives::characters::*;

pub static BUILTINS: &[Builtin] = &[
    CHAR_FOLDCASE,
    IS_WHITESPACE,
    IS_NUMERIC,
    DIGIT_VALUE,
    IS_CHAR,
    CHAR_CODE,
    CODE_CHAR,
    CHAR_UPCASE,
    CHAR_DOWNCASE,
    IS_ALPHABETIC,
    IS_UPPER_CASE,
    IS_LOWER_CASE,
    CHAR_EQUAL,
    CHAR_LESS,
    CHAR_GREATER,
    CHAR_NOT_GREATER,
    CHAR_NOT_LESS,
    CHAR_CI_EQUAL,
    CHAR_CI_LESS,
    CHAR_CI_GREATER,
    CHAR_CI_NOT_GREATER,
    CHAR_CI_NOT_LESS,
];

/// The form in which a character is compared when case does not count.
#[builtin(name = "char-foldcase")]
fn char_foldcase(c: char) -> char {
    foldcase(c)
}

/// Whether a character is white space.
#[builtin(name = "char-whitespace?")]
fn is_whitespace(c: char) -> bool {
    c.is_whitespace()
}

/// Whether a character is a decimal digit of any script.
#[builtin(name = "char-numeric?")]
fn is_numeric(c: char) -> bool {
    c.general_category() == GeneralCategory::DecimalNumber
}

/// The value of a decimal digit of any script, or `#f`.
#[builtin(name = "digit-value")]
fn digit_value(c: char) -> Option<usize> {
    // Unicode keeps decimal digits in runs of ten, each from zero up.
    let before = ('\0'..c).rev().take_while(|other| is_numeric(*other));
    is_numeric(c).then(|| before.count() % 10)
}
