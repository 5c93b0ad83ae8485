//! How Lisp writes atoms.

use q_core::raw::number::{FloatStyle, Number, Radix, Real, Width};
use q_core::raw::*;

use super::super::readtable::char_name;
use super::variables::{Variable, default_width};
use crate::package::{LispSymbol, flip_case};
use crate::primitives::afford;
use crate::primitives::arrays::{Array, Storage, characters};
use crate::printer::{BRIEF_PIECE, Custom, Style, cut_spelling};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PrintCase {
    Upcase,
    Downcase,
    Capitalize,
}

pub struct LispStyle {
    pub(super) escape: bool,
    pub(super) is_readable: bool,
    /// Whether the driver can run script code.
    pub(super) may_call: bool,
    /// Whether it says anything of what is no atom, list or simple vector.
    pub(super) describes_objects: bool,
    pub(super) obeys_readtable: bool,
    pub(super) shows_arrays: bool,
    pub(super) marks_gensyms: bool,
    pub(super) base: Radix,
    pub(super) shows_radix: bool,
    pub(super) case: PrintCase,
    pub(super) usual_width: Width,
}

impl LispStyle {
    /// For messages.
    pub const STANDARD: LispStyle = LispStyle {
        escape: true,
        is_readable: false,
        may_call: false,
        describes_objects: true,
        obeys_readtable: false,
        shows_arrays: true,
        marks_gensyms: true,
        base: Radix::DECIMAL,
        shows_radix: false,
        case: PrintCase::Upcase,
        usual_width: Width::Single,
    };

    pub fn current(cx: &Runtime, escape: bool) -> Result<LispStyle> {
        let case: LispSymbol = argument(cx, &Variable::Case.get(cx))?;
        let is_readable = escape && Variable::Readably.is_set(cx);
        Ok(LispStyle {
            escape,
            is_readable,
            may_call: true,
            describes_objects: true,
            obeys_readtable: !is_readable,
            shows_arrays: is_readable || Variable::Array.is_set(cx),
            marks_gensyms: is_readable || Variable::Gensym.is_set(cx),
            base: Radix::new(argument(cx, &Variable::Base.get(cx))?)?.upper(),
            shows_radix: Variable::Radix.is_set(cx),
            case: match &*case.spelling(cx) {
                "downcase" => PrintCase::Downcase,
                "capitalize" => PrintCase::Capitalize,
                _ => PrintCase::Upcase,
            },
            usual_width: default_width(cx)?,
        })
    }

    /// Writes a symbol, number, character, string or bit vector, and says whether it was one.
    pub fn write_atom(&self, cx: &Runtime, value: Value, out: &mut String) -> Result<bool> {
        if !self.may_call
            && let Some(start) = cut_spelling(value)
        {
            out.push_str(&flip_case(&start));
        } else if let Some(symbol) = LispSymbol::of(value) {
            self.write_symbol(cx, symbol, out)?;
        } else if let Some(number) = value.as_number() {
            self.write_number(cx, &number, out)?;
        } else if let Some(string) = characters(cx, value) {
            afford(cx, string.len(), 1)?;
            match self.escape {
                true => write_between('"', &string.text(cx), out),
                false => out.push_str(&string.text(cx)),
            }
        } else if let Some(c) = value.as_char() {
            if self.escape { write_char_syntax(c, out) } else { out.push(c) }
        } else if let Some(bits) =
            Array::of(value).filter(|it| it.is_bit_vector() && self.shows_arrays)
        {
            let shown = if self.may_call { bits.len() } else { bits.len().min(BRIEF_PIECE) };
            afford(cx, shown, 1)?;
            out.push_str("#*");
            out.extend(
                bits.items(cx).take(shown).map(|bit| if bit == Value::int(0) { '0' } else { '1' }),
            );
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Whether an array is written as its elements. To be read back, they must give all of its
    /// dimensions and its element type.
    pub(super) fn shows_elements(&self, array: Array) -> bool {
        let hides_dimension = array.dimensions().skip_while(|size| *size > 0).any(|size| size > 0);
        match array.storage() {
            Storage::Nothing => false,
            storage if self.is_readable => storage == Storage::General && !hides_dimension,
            _ => self.shows_arrays,
        }
    }

    fn write_number(&self, cx: &Runtime, number: &Number, out: &mut String) -> Result<()> {
        if let Some(real) = number.as_real() {
            return self.write_real(cx, real, out);
        }
        out.push_str("#C(");
        self.write_real(cx, number.real_part(), out)?;
        out.push(' ');
        self.write_real(cx, number.imag_part(), out)?;
        out.push(')');
        Ok(())
    }

    /// The letter that starts the exponent of a float of this width.
    pub fn exponent_marker(&self, width: Width) -> char {
        match width {
            _ if width == self.usual_width => 'e',
            Width::Single => 'f',
            Width::Double => 'd',
        }
    }

    fn write_real(&self, cx: &Runtime, real: &Real, out: &mut String) -> Result<()> {
        if let Some(width) = real.width() {
            FloatStyle::lisp(self.exponent_marker(width)).write(out, real);
            return Ok(());
        }
        let has_point = self.base.base() == 10 && matches!(real, Real::Integer(_));
        match self.base.base() {
            _ if !self.shows_radix || has_point => {}
            2 => out.push_str("#b"),
            8 => out.push_str("#o"),
            16 => out.push_str("#x"),
            base => out.push_str(&format!("#{base}r")),
        }
        real.write(cx, out, self.base, &FloatStyle::lisp('e'))?;
        out.extend((self.shows_radix && has_point).then_some('.'));
        Ok(())
    }
}

pub(super) fn write_between(quote: char, text: &str, out: &mut String) {
    out.push(quote);
    for c in text.chars() {
        out.extend((c == quote || c == '\\').then_some('\\'));
        out.push(c);
    }
    out.push(quote);
}

/// Writes a character's name if it cannot be seen, and else the character.
pub fn write_char_name(c: char, out: &mut String) {
    match char_name(c) {
        Some(name) => out.push_str(name),
        None => out.push(c),
    }
}

/// Writes a character so that it can be read back.
pub fn write_char_syntax(c: char, out: &mut String) {
    out.push_str("#\\");
    if c == ' ' { out.push(c) } else { write_char_name(c, out) }
}

impl Style for LispStyle {
    const BYTES: &'static str = "#(";
    const FIRST_LABEL: usize = 1;

    fn opens(&self, vector: Value) -> bool {
        Array::of(vector).is_some_and(|array| self.shows_elements(array))
    }

    fn atom(&self, cx: &Runtime, value: Value, out: &mut String) -> Result<Option<Custom>> {
        if self.write_atom(cx, value, out)? { Ok(None) } else { self.describe(cx, value).map(Some) }
    }
}
