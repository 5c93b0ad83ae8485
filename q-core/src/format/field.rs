//! Padding and justification.

use std::iter::repeat_n;

use super::Numeral;
use crate::diagnostic::{Cause, Diagnostic, Meter, Result};

/// Where text stands in its field.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
    /// To the right, but with a numeral's sign and prefix before the padding.
    AfterSign,
}

/// The room that a piece of text fills.
#[derive(Debug, Clone, Copy)]
pub struct Field {
    /// The least width.
    pub width: usize,
    pub fill: char,
    pub align: Align,
    /// The padding that is there whatever the width.
    pub min_padding: usize,
    /// Further padding comes in multiples of this.
    pub step: usize,
    /// What fills the whole field in place of a numeral that does not fit.
    pub overflow: Option<char>,
}

impl Field {
    /// A field that is padded with spaces.
    pub fn new(width: usize, align: Align) -> Field {
        Field { width, fill: ' ', align, min_padding: 0, step: 1, overflow: None }
    }

    pub fn write(&self, meter: &dyn Meter, out: &mut String, text: &str) -> Result<()> {
        self.write_parts(meter, out, "", text)
    }

    pub fn write_numeral(&self, meter: &dyn Meter, out: &mut String, n: &Numeral) -> Result<()> {
        match self.overflow {
            Some(mark) if n.is_oversized || n.width() > self.width => {
                repeat(meter, out, mark, self.width)
            }
            // Zeros before `inf` would read as digits.
            _ if !n.is_finite && self.align == Align::AfterSign => {
                Field::new(self.width, Align::Right).write_parts(meter, out, &n.prefix, &n.body)
            }
            _ => self.write_parts(meter, out, &n.prefix, &n.body),
        }
    }

    /// Spreads the padding evenly between `pieces`, and before and after them if asked. Each
    /// gap between pieces has `min_padding`, and the width grows by `step` until all fits.
    pub fn justify(
        &self,
        meter: &dyn Meter,
        out: &mut String,
        pieces: &[impl AsRef<str>],
        before: bool,
        after: bool,
    ) -> Result<()> {
        let between = pieces.len().saturating_sub(1);
        let before = before || pieces.is_empty() || (between == 0 && !after);
        let length: usize = pieces.iter().map(|piece| piece.as_ref().chars().count()).sum();
        let needed = length.saturating_add(between.saturating_mul(self.min_padding));
        let width = self.width.saturating_add(self.in_steps(needed.saturating_sub(self.width)));
        let (mut padding, mut gaps) = (width - length, between + before as usize + after as usize);
        let mut gap = |out: &mut String, least: usize| {
            let share = (padding / gaps).max(least).min(padding);
            (padding, gaps) = (padding - share, gaps - 1);
            repeat(meter, out, self.fill, share)
        };
        for (index, piece) in pieces.iter().enumerate() {
            if index > 0 || before {
                gap(out, if index > 0 { self.min_padding } else { 0 })?;
            }
            append(meter, out, piece.as_ref())?;
        }
        repeat(meter, out, self.fill, padding)
    }

    fn write_parts(
        &self,
        meter: &dyn Meter,
        out: &mut String,
        head: &str,
        body: &str,
    ) -> Result<()> {
        let length = head.chars().chain(body.chars()).take(self.width).count();
        let missing = self.width.saturating_sub(length.saturating_add(self.min_padding));
        let padding = self.min_padding.saturating_add(self.in_steps(missing));
        let pad = |out: &mut String, place: Align| {
            repeat(meter, out, self.fill, if self.align == place { padding } else { 0 })
        };
        pad(out, Align::Right)?;
        out.push_str(head);
        pad(out, Align::AfterSign)?;
        append(meter, out, body)?;
        pad(out, Align::Left)
    }

    fn in_steps(&self, count: usize) -> usize {
        count.checked_next_multiple_of(self.step.max(1)).unwrap_or(usize::MAX)
    }
}

/// Appends `count` copies of `fill`.
pub fn repeat(meter: &dyn Meter, out: &mut String, fill: char, count: usize) -> Result<()> {
    const PIECE: usize = 1 << 20;
    make_room(meter, out, count.saturating_mul(fill.len_utf8()))?;
    for start in (0..count).step_by(PIECE) {
        let length = PIECE.min(count - start);
        charge(meter, length)?;
        out.extend(repeat_n(fill, length));
    }
    Ok(())
}

pub(super) fn append(meter: &dyn Meter, out: &mut String, text: &str) -> Result<()> {
    make_room(meter, out, text.len())?;
    charge(meter, text.len())?;
    out.push_str(text);
    Ok(())
}

/// Text shorter than this many bytes is covered by the step that the call itself costs.
const FREE_BYTES: usize = 256;

fn charge(meter: &dyn Meter, bytes: usize) -> Result<()> {
    if bytes < FREE_BYTES { Ok(()) } else { meter.charge(bytes / 16) }
}

/// The meter does not know of `out`, so it is asked for all of it whenever it must grow.
pub(super) fn make_room(meter: &dyn Meter, out: &mut String, bytes: usize) -> Result<()> {
    let total = out.len().saturating_add(bytes);
    if total > out.capacity().max(FREE_BYTES) {
        meter.reserve(total)?;
        let refusal = |_| Diagnostic::new(Cause::Memory, "out of memory for formatted text");
        out.try_reserve(bytes).map_err(refusal)?;
    }
    Ok(())
}
