//! The directives that write numbers.

use q_core::format::{Align, Field, FloatFormat, IntegerFormat, Sign};
use q_core::number::{Integer, Radix, Real, Width};
use q_core::raw::*;

use super::super::print::LispStyle;
use super::arguments::Parameters;
use super::parse::Directive;

fn sign(directive: &Directive) -> Sign {
    if directive.at { Sign::Always } else { Sign::Negative }
}

/// `~D` and its kin, whose width is the parameter at `first`.
pub fn integer(
    cx: &Runtime,
    out: &mut String,
    directive: &Directive,
    (parameters, first): (&Parameters, usize),
    radix: Radix,
    n: &Integer,
) -> Result<()> {
    let separator = parameters.char(first + 2)?.unwrap_or(',');
    let group = Some((separator, parameters.count(first + 3)?.unwrap_or(3).max(1)));
    let format = IntegerFormat {
        sign: sign(directive),
        radix: radix.upper(),
        group: group.filter(|_| directive.colon),
        ..IntegerFormat::PLAIN
    };
    let field = Field::new(parameters.count(first)?.unwrap_or(0), Align::Right);
    let field = Field { fill: parameters.char(first + 1)?.unwrap_or(' '), ..field };
    field.write_numeral(cx, out, &format.numeral(cx, n)?)
}

/// `~F` and `~E`.
pub fn float(
    cx: &Runtime,
    out: &mut String,
    directive: &Directive,
    parameters: &Parameters,
    x: &Real,
) -> Result<()> {
    let is_fixed = directive.letter == 'f';
    let after_exponent = if is_fixed { 2 } else { 3 };
    let (width, precision) = (parameters.count(0)?, parameters.count(1)?);
    let scale = parameters.integer(after_exponent)?;
    let too_large = |_| Diagnostic::range("the scale factor is too large");
    let mut format = FloatFormat {
        sign: sign(directive),
        precision,
        fit: width,
        scale: scale.map(i32::try_from).transpose().map_err(too_large)?,
        ..FloatFormat::LISP
    };
    // With no count of digits to go by, a ratio is written as the float that is nearest to it.
    let nearest = (x.is_exact() && precision.is_none()).then(|| x.to_float(Width::Single));
    let x = nearest.as_ref().filter(|nearest| nearest.is_finite()).unwrap_or(x);
    let numeral = if is_fixed {
        format.fixed(cx, x)?
    } else {
        let usual =
            LispStyle::current(cx, true)?.exponent_marker(x.width().unwrap_or(Width::Single));
        format.exponent_digits = parameters.count(2)?;
        format.marker = parameters.char(6)?.unwrap_or(usual);
        format.exponential(cx, x)?
    };
    let field = Field {
        overflow: parameters.char(after_exponent + 1)?.filter(|_| width.is_some()),
        fill: parameters.char(after_exponent + 2)?.unwrap_or(' '),
        ..Field::new(width.unwrap_or(0), Align::Right)
    };
    field.write_numeral(cx, out, &numeral)
}

/// `~$`.
pub fn money(
    cx: &Runtime,
    out: &mut String,
    directive: &Directive,
    parameters: &Parameters,
    x: &Real,
) -> Result<()> {
    let format = FloatFormat {
        sign: sign(directive),
        precision: Some(parameters.count(0)?.unwrap_or(2)),
        min_whole_digits: parameters.count(1)?.unwrap_or(1),
        ..FloatFormat::LISP
    };
    let align = if directive.colon { Align::AfterSign } else { Align::Right };
    let field = Field::new(parameters.count(2)?.unwrap_or(0), align);
    let field = Field { fill: parameters.char(3)?.unwrap_or(' '), ..field };
    field.write_numeral(cx, out, &format.fixed(cx, x)?)
}
