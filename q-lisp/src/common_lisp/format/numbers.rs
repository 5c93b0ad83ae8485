//! The directives that write numbers.

use q_core::raw::format::{Align, Field, FloatFormat, IntegerFormat, Sign, repeat};
use q_core::raw::number::{Digits, Integer, Radix, Real, Width};
use q_core::raw::*;

use super::super::print::LispStyle;
use super::arguments::Parameters;
use super::parse::{Directive, Parameter};
use super::words;

fn sign(directive: &Directive) -> Sign {
    if directive.at { Sign::Always } else { Sign::Negative }
}

/// The base in which a directive writes integers.
pub fn radix(cx: &Runtime, directive: &Directive, parameters: &Parameters) -> Result<Radix> {
    Radix::new(match directive.letter {
        'b' => 2,
        'o' => 8,
        'x' => 16,
        'r' => parameters.integer(cx, 0)?.unwrap_or(10),
        _ => 10,
    })
}

/// Writes a number, and says whether it was of the kind that the directive takes.
pub fn write(
    cx: &Runtime,
    out: &mut String,
    directive: &Directive,
    parameters: &Parameters,
    number: Value,
) -> Result<bool> {
    match (directive.letter, number.as_real().as_deref()) {
        ('f', Some(x)) => float(cx, out, directive, parameters, x, true)?,
        ('e', Some(x)) => float(cx, out, directive, parameters, x, false)?,
        ('g', Some(x)) => general(cx, out, directive, parameters, x)?,
        ('$', Some(x)) => money(cx, out, directive, parameters, x)?,
        ('r', _) if parameters.get(0) == Parameter::Omitted => {
            out.push_str(&words::spell(cx, directive, number)?);
        }
        (_, Some(Real::Integer(n))) => integer(cx, out, directive, parameters, n)?,
        _ => return Ok(false),
    }
    Ok(true)
}

/// `~D` and its kin.
fn integer(
    cx: &Runtime,
    out: &mut String,
    directive: &Directive,
    parameters: &Parameters,
    n: &Integer,
) -> Result<()> {
    let first = usize::from(directive.letter == 'r');
    let separator = parameters.char(cx, first + 2)?.unwrap_or(',');
    let group = Some((separator, parameters.count(cx, first + 3)?.unwrap_or(3).max(1)));
    let format = IntegerFormat {
        sign: sign(directive),
        radix: radix(cx, directive, parameters)?.upper(),
        group: group.filter(|_| directive.colon),
        ..IntegerFormat::PLAIN
    };
    let field = Field::new(parameters.count(cx, first)?.unwrap_or(0), Align::Right);
    let field = Field { fill: parameters.char(cx, first + 1)?.unwrap_or(' '), ..field };
    field.write_numeral(cx, out, &format.numeral(cx, n)?)
}

/// `~F` and `~E`.
fn float(
    cx: &Runtime,
    out: &mut String,
    directive: &Directive,
    parameters: &Parameters,
    x: &Real,
    is_fixed: bool,
) -> Result<()> {
    let after_exponent = if is_fixed { 2 } else { 3 };
    let (width, precision) = (parameters.count(cx, 0)?, parameters.count(cx, 1)?);
    let scale = parameters.integer(cx, after_exponent)?;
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
        format.exponent_digits = parameters.count(cx, 2)?;
        format.marker = parameters.char(cx, 6)?.unwrap_or(usual);
        format.exponential(cx, x)?
    };
    let field = Field {
        overflow: parameters.char(cx, after_exponent + 1)?.filter(|_| width.is_some()),
        fill: parameters.char(cx, after_exponent + 2)?.unwrap_or(' '),
        ..Field::new(width.unwrap_or(0), Align::Right)
    };
    field.write_numeral(cx, out, &numeral)
}

/// `~G`, which is `~F` if the number needs no more digits before its point than it may have.
fn general(
    cx: &Runtime,
    out: &mut String,
    directive: &Directive,
    parameters: &Parameters,
    x: &Real,
) -> Result<()> {
    let nearest = x.to_float(x.width().unwrap_or(Width::Single));
    if !nearest.is_finite() {
        return float(cx, out, directive, parameters, x, false);
    }
    let Digits { digits, point } = Digits::shortest(&nearest);
    let needed = (digits.len() as i64).max(point.min(7)).max(1);
    let precision = parameters.integer(cx, 1)?.unwrap_or(needed);
    if !(0..=precision).contains(&point) {
        let chosen = |at| if at == 1 { Parameter::Integer(precision) } else { parameters.get(at) };
        return float(cx, out, directive, &Parameters((0..7).map(chosen).collect()), x, false);
    }
    let blanks = parameters.count(cx, 2)?.map_or(4, |digits| digits.saturating_add(2));
    let width = parameters.count(cx, 0)?.map(|width| width.saturating_sub(blanks) as i64);
    let fixed = vec![
        width.map_or(Parameter::Omitted, Parameter::Integer),
        Parameter::Integer(precision - point),
        Parameter::Omitted,
        parameters.get(4),
        parameters.get(5),
    ];
    float(cx, out, directive, &Parameters(fixed), x, true)?;
    repeat(cx, out, ' ', blanks)
}

/// `~$`.
fn money(
    cx: &Runtime,
    out: &mut String,
    directive: &Directive,
    parameters: &Parameters,
    x: &Real,
) -> Result<()> {
    let format = FloatFormat {
        sign: sign(directive),
        precision: Some(parameters.count(cx, 0)?.unwrap_or(2)),
        min_whole_digits: parameters.count(cx, 1)?.unwrap_or(1),
        ..FloatFormat::LISP
    };
    let align = if directive.colon { Align::AfterSign } else { Align::Right };
    let field = Field::new(parameters.count(cx, 2)?.unwrap_or(0), align);
    let field = Field { fill: parameters.char(cx, 3)?.unwrap_or(' '), ..field };
    field.write_numeral(cx, out, &format.fixed(cx, x)?)
}
