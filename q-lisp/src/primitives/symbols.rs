//! The spellings of symbols, which a script can make as long as it likes.

use std::borrow::Cow;

use q_core::raw::*;

/// No name of a dialect's own is longer. Those up to this length cost nothing, so a count of steps
/// does not depend on which of them have been made already.
pub const SHORT_NAME: usize = 64;

/// Pays for copying or hashing a name of some length.
#[inline]
pub fn charge_name(cx: &Runtime, len: usize) -> Result<()> {
    if len <= SHORT_NAME { Ok(()) } else { charge_pass(cx, len) }
}

/// A symbol's spelling. It is paid for even if a limit is met, which the next check then reports.
#[inline]
pub fn spelling_of(cx: &Runtime, symbol: Symbol) -> Cow<'_, str> {
    let spelling = symbol.spelling();
    charge_name(cx, spelling.len()).ok();
    spelling.text(cx)
}

/// A symbol's spelling if it is ASCII, as all the dialects' own are. This takes constant time.
#[inline]
pub fn ascii_spelling(cx: &Runtime, symbol: Symbol) -> Option<&str> {
    match symbol.spelling().chars(cx) {
        Chars::Ascii(spelling) => Some(spelling),
        Chars::Wide(_) => None,
    }
}

/// Whether a symbol has a spelling, which must be ASCII.
#[inline]
pub fn is_spelt(cx: &Runtime, symbol: Symbol, spelling: &str) -> bool {
    ascii_spelling(cx, symbol) == Some(spelling)
}
