//! Searching text for patterns, in which `?` is any byte, `[..]` one of a set, and `*` any run.
//!
//! The parts between stars have fixed lengths, and the leftmost place for each is always the
//! best. So nothing backtracks, and a match costs at most the product of the two lengths.

use memchr::memmem;

use super::bytes::{as_text, expect_text, extend, text};
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[LIKE, SS, PIECES, REPLACE];

/// Whether a string or a symbol, or each of a list, matches a pattern. In it `?` stands for any
/// character, `*` for any run of them, and `[a-f]` or `[^xy]` for one that is or is not listed.
///
/// ```kdb
/// q)`pear`peach`plum like "p[a-e]*"
/// 110b
/// ```
#[builtin(name = "like")]
fn like(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    each_like(cx, &parts(cx, y)?, x)
}

fn each_like(cx: &Runtime, parts: &[Part], x: Value) -> Result<Value> {
    let is_like = |item: Value| match (plain(cx, item)?.as_symbol(), as_text(cx, item)) {
        (Some(name), _) => is_match(cx, parts, &spelling(cx, name)?),
        (_, Some(text)) => is_match(cx, parts, text),
        _ => Err(wrong_type(cx, "a string or a symbol", item)),
    };
    match Form::of(plain(cx, x)?) {
        Form::List(list) if list.ty() != Type::Char => {
            let truth = |at| is_like(list.item(cx, at)).map(u8::from);
            List::tabulate(cx, Type::Boolean, list.len(), truth).map(Value::from)
        }
        Form::Dict(dict) => {
            let values = cx.deeper(|| each_like(cx, parts, dict.values(cx)))?;
            Dict::new(cx, dict.keys(cx), values).map(Value::from)
        }
        _ => is_like(x).map(Value::bool),
    }
}

/// Where a pattern starts in a string, with no overlaps. It is as for `like`, but has no `*`.
///
/// ```kdb
/// q)"banana bread" ss "[ae]?"
/// 1 3 5 9
/// ```
#[builtin(name = "ss")]
fn ss(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    List::from_slice(cx, Type::Long, &Found::of(cx, x, y)?.starts).map(Value::from)
}

/// A string cut at both ends of each match, so that the matches have the odd positions.
#[builtin(name = ".lib.pieces")]
fn pieces(cx: &Runtime, x: Value, pattern: Value) -> Result<Value> {
    let found = Found::of(cx, x, pattern)?;
    collect(cx, 2 * found.starts.len() + 1, |at| text(cx, found.piece(at)))
}

/// A string with other text in the place of each match.
#[builtin(name = ".lib.replace")]
fn replace(cx: &Runtime, x: Value, pattern: Value, replacement: Value) -> Result<Value> {
    let (found, replacement) = (Found::of(cx, x, pattern)?, expect_text(cx, replacement)?);
    let mut out = Vec::new();
    for at in 0..=2 * found.starts.len() {
        extend(cx, &mut out, if at % 2 == 0 { found.piece(at) } else { replacement })?;
    }
    text(cx, &out)
}

/// The matches in a string of a pattern with no star.
struct Found<'a> {
    text: &'a [u8],
    starts: Vec<i64>,
    len: usize,
}

impl<'a> Found<'a> {
    fn of(cx: &'a Runtime, x: Value, pattern: Value) -> Result<Found<'a>> {
        let text = List::of(x).and_then(|_| as_text(cx, x));
        let text = text.ok_or_else(|| wrong_type(cx, "a string", x))?;
        let parts = parts(cx, pattern)?;
        let part = match &parts[..] {
            [part] if !part.sets.is_empty() => part,
            _ => return Err(signal("length", "the pattern must not be empty, or have a `*`")),
        };
        let (mut starts, mut from) = (Vec::new(), 0);
        while let Some(gap) = part.find(cx, &text[from..])? {
            cx.reserve(size_of_val(&starts[..]))?;
            starts.push((from + gap) as i64);
            from += gap + part.sets.len();
        }
        Ok(Found { text, starts, len: part.sets.len() })
    }

    /// What lies before the first match, that match, and so on.
    fn piece(&self, at: usize) -> &'a [u8] {
        let end = |at: usize| match self.starts.get(at / 2) {
            Some(&start) => start as usize + at % 2 * self.len,
            None => self.text.len(),
        };
        &self.text[at.checked_sub(1).map_or(0, end)..end(at)]
    }
}

fn is_match(cx: &Runtime, parts: &[Part], text: &[u8]) -> Result<bool> {
    let [first, middle @ .., last] = parts else {
        return Ok(text.len() == parts[0].sets.len() && parts[0].starts(cx, text)?);
    };
    let Some(end) = text.len().checked_sub(last.sets.len()) else { return Ok(false) };
    if !(first.starts(cx, &text[..end])? && last.starts(cx, &text[end..])?) {
        return Ok(false);
    }
    let mut rest = &text[first.sets.len()..end];
    for part in middle {
        let Some(at) = part.find(cx, rest)? else { return Ok(false) };
        rest = &rest[at + part.sets.len()..];
    }
    Ok(true)
}

/// What stands between two stars.
#[derive(Default)]
struct Part {
    /// The bytes that each place allows.
    sets: Vec<ByteSet>,
    /// The places that allow one byte. If that is all of them, the search can be quicker.
    literal: Vec<u8>,
}

impl Part {
    fn starts(&self, cx: &Runtime, text: &[u8]) -> Result<bool> {
        let agree = self.sets.iter().zip(text).take_while(|(set, byte)| set.has(**byte)).count();
        cx.charge(1 + agree / 8)?;
        Ok(agree == self.sets.len())
    }

    fn find(&self, cx: &Runtime, text: &[u8]) -> Result<Option<usize>> {
        if self.literal.len() == self.sets.len() {
            return find(cx, text, &self.literal);
        }
        for (at, window) in text.windows(self.sets.len()).enumerate() {
            if self.starts(cx, window)? {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }
}

/// Where some bytes first stand in others.
pub fn find(cx: &Runtime, text: &[u8], wanted: &[u8]) -> Result<Option<usize>> {
    let found = match *wanted {
        [byte] => memchr::memchr(byte, text),
        _ => memmem::find(text, wanted),
    };
    cx.charge(2 + (found.unwrap_or(text.len()) + wanted.len()) / 64)?;
    Ok(found)
}

/// A pattern, cut at its stars. There is at least one part.
fn parts(cx: &Runtime, pattern: Value) -> Result<Vec<Part>> {
    let mut rest = expect_text(cx, pattern)?;
    cx.reserve(rest.len().saturating_mul(2 * size_of::<Part>()))?;
    let (mut parts, mut part) = (Vec::new(), Part::default());
    while let Some(&byte) = rest.split_off_first() {
        cx.charge(1)?;
        match byte {
            b'*' => parts.push(std::mem::take(&mut part)),
            b'?' => part.sets.push(ByteSet::default().inverse()),
            b'[' => {
                let unclosed = || domain(cx, "a pattern with a `]` after each `[`", pattern);
                part.sets.push(ByteSet::read(cx, &mut rest)?.ok_or_else(unclosed)?);
            }
            _ => {
                part.sets.push(ByteSet::default().with(byte));
                part.literal.push(byte);
            }
        }
    }
    parts.push(part);
    Ok(parts)
}

#[derive(Clone, Copy, Default)]
struct ByteSet([u64; 4]);

impl ByteSet {
    /// Reads what follows a `[`. A `]` that comes first is a member.
    fn read(cx: &Runtime, rest: &mut &[u8]) -> Result<Option<ByteSet>> {
        let (is_inverse, text) =
            rest.strip_prefix(b"^").map_or((false, *rest), |text| (true, text));
        let Some(end) = find(cx, text.get(1..).unwrap_or_default(), b"]")? else { return Ok(None) };
        let (mut members, mut set) = (&text[..=end], ByteSet::default());
        *rest = &text[end + 2..];
        loop {
            let range;
            (range, members) = match members {
                [low, b'-', high, others @ ..] => (*low..=*high, others),
                [only, others @ ..] => (*only..=*only, others),
                [] => return Ok(Some(if is_inverse { set.inverse() } else { set })),
            };
            cx.charge(1 + range.len() / 8)?;
            set = range.fold(set, ByteSet::with);
        }
    }

    fn with(mut self, byte: u8) -> ByteSet {
        self.0[usize::from(byte / 64)] |= 1 << (byte % 64);
        self
    }

    fn inverse(self) -> ByteSet {
        ByteSet(self.0.map(|bits| !bits))
    }

    fn has(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }
}
