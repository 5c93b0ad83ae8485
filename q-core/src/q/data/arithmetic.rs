//! The numeric operations, and how they spread over sequences.
//!
//! Nothing here runs script code: a lazy operand makes a lazy result, and an unbound one a constraint.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::lazy::{Lazy, Recipe};
use super::sequence::{self, Extent, Probe};
use super::*;
use crate::number::{BitOp, Function, Integer, Number, Real, Rounding, Width};

/// An operation on one or two numbers. One that takes one ignores the second.
#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    AddImaginary,
    SubtractImaginary,
    Quotient,
    Remainder(Rounding),
    Gcd,
    Lcm,
    Shift,
    Bits(BitOp),
    Atan2,
    /// The left operand, unless the right is on this side of it.
    Extreme(Ordering),
    Negate,
    Abs,
    Round(Rounding),
    Sqrt,
    Elementary(Function),
    Numerator,
    Denominator,
    RealPart,
    ImaginaryPart,
    Conjugate,
    /// The left quantity in the units of the right.
    Convert,
}

/// A sequence of results that is being made.
struct Level {
    operands: [Value; 2],
    length: usize,
    /// Where its results start among all those not yet in a sequence.
    start: usize,
}

impl Operation {
    pub fn on_one(self, cx: &mut Runtime, operand: Value) -> Result<Value> {
        self.on(cx, operand, Value::int(0))
    }

    /// Applies the operation to any depth. A scalar is repeated, and the shorter length wins.
    pub fn on(self, cx: &mut Runtime, a: Value, b: Value) -> Result<Value> {
        let (a, b) = (resolve(a), resolve(b));
        if a.is(Kinds::NUMBER) && b.is(Kinds::NUMBER) {
            return self.on_scalars(cx, a, b);
        }
        let (mut levels, mut results) = (Vec::new(), Vec::new());
        let mut descent = Descent::default();
        let mut next = [a, b];
        loop {
            cx.charge(1)?;
            let operands = [sequence::indexed(cx, next[0])?, sequence::indexed(cx, next[1])?];
            let spread = operands.into_iter().filter(|&operand| self.spreads_over(operand));
            match spread.clone().map(Extent::of).reduce(Extent::shorter) {
                None => {
                    let result = self.on_scalars_or_wait(cx, operands[0], operands[1])?;
                    push(cx, &mut results, result)?;
                }
                Some(_) if spread.clone().any(sequence::is_lazy) => {
                    let [a, b] = operands.map(|operand| self.as_sequence(cx, operand));
                    push(
                        cx,
                        &mut results,
                        Lazy::each(cx, Recipe::Compute(self), Value::NIL, &[a?, b?])?,
                    )?;
                }
                Some(_) if let Some(column) = numeric::spread(cx, self, operands)? => {
                    push(cx, &mut results, column)?
                }
                Some(extent) => {
                    descent.enter(levels.len(), spread.fold(Value::NIL, |_, last| last))?;
                    make_room(cx, &mut results, extent.least)?;
                    push(
                        cx,
                        &mut levels,
                        Level { operands, length: extent.least, start: results.len() },
                    )?;
                }
            }
            while let Some(done) =
                levels.pop_if(|level| results.len() - level.start == level.length)
            {
                let result = sequence::from_items(cx, &results[done.start..])?;
                results.truncate(done.start);
                results.push(result);
            }
            let Some(level) = levels.last() else { return Ok(results[0]) };
            next = level.operands;
            for operand in next.iter_mut().filter(|operand| self.spreads_over(**operand)) {
                if let Probe::Item(item) =
                    sequence::probe(cx, *operand, results.len() - level.start)?
                {
                    *operand = item;
                }
            }
        }
    }

    fn spreads_over(self, operand: Value) -> bool {
        !operand.is(Kinds::STRING) && sequence::is_sequence(operand)
    }

    fn as_sequence(self, cx: &Runtime, operand: Value) -> Result<Value> {
        if self.spreads_over(operand) { Ok(operand) } else { range::Cyclic::repeat(cx, operand) }
    }

    fn on_scalars_or_wait(self, cx: &mut Runtime, a: Value, b: Value) -> Result<Value> {
        match self {
            _ if !logic::is_unbound(a) && !logic::is_unbound(b) => self.on_scalars(cx, a, b),
            Self::Negate => logic::wait_for_operands(cx, Self::Subtract, Value::int(0), a),
            _ => logic::wait_for_operands(cx, self, a, b),
        }
    }

    pub fn on_scalars(self, cx: &Runtime, a: Value, b: Value) -> Result<Value> {
        use Operation::*;
        if (quantity::is_quantity(a) || quantity::is_quantity(b)) && !matches!(self, Extreme(_)) {
            return quantity::operate(cx, self, a, b);
        }
        let wide = Width::Double;
        let result: Number = match self {
            Add => number(cx, &a)?.add(cx, &*number(cx, &b)?)?,
            Subtract => number(cx, &a)?.sub(cx, &*number(cx, &b)?)?,
            Multiply => number(cx, &a)?.mul(cx, &*number(cx, &b)?)?,
            Divide => number(cx, &a)?.div(cx, &*number(cx, &b)?)?,
            Power => number(cx, &a)?.expt(cx, &*number(cx, &b)?, wide)?,
            AddImaginary => Number::complex(real(cx, &a)?.into_owned(), real(cx, &b)?.into_owned()),
            SubtractImaginary => {
                Number::complex(real(cx, &a)?.into_owned(), real(cx, &b)?.neg(cx)?)
            }
            Quotient => {
                let (a, b) = (real(cx, &a)?, real(cx, &b)?);
                let quotient = Real::from(a.divide(cx, &b, Rounding::Floor)?.0);
                if a.is_exact() && b.is_exact() { quotient } else { quotient.to_float(wide) }.into()
            }
            Remainder(rounding) => real(cx, &a)?.remainder(cx, &*real(cx, &b)?, rounding)?.into(),
            Gcd => integer(cx, &a)?.gcd(cx, &*integer(cx, &b)?)?.into(),
            Lcm => integer(cx, &a)?.lcm(cx, &*integer(cx, &b)?)?.into(),
            Shift => integer(cx, &a)?.shift(cx, &*integer(cx, &b)?)?.into(),
            Bits(op) => integer(cx, &a)?.bitwise(cx, op, &*integer(cx, &b)?)?.into(),
            Atan2 => real(cx, &a)?.atan2(cx, &*real(cx, &b)?, wide)?.into(),
            Extreme(side) => {
                return Ok(if compare::order_of_scalars(cx, b, a)? == Some(side) { b } else { a });
            }
            Negate => number(cx, &a)?.neg(cx)?,
            Abs => number(cx, &a)?.abs(cx, wide)?.into(),
            Round(rounding) => real(cx, &a)?.to_integer(cx, rounding)?.into(),
            Sqrt => number(cx, &a)?.sqrt(cx, wide)?,
            Elementary(function) => number(cx, &a)?.apply(cx, function, wide)?,
            Numerator => real(cx, &a)?.numerator(cx)?.into(),
            Denominator => real(cx, &a)?.denominator(cx)?.into(),
            RealPart | ImaginaryPart => {
                charge_for_number(cx, a)?;
                let whole = number(cx, &a)?;
                if self == RealPart { whole.real_part() } else { whole.imag_part() }.clone().into()
            }
            Conjugate => number(cx, &a)?.conjugate(cx)?,
            Convert => return quantity::operate(cx, self, a, b),
        };
        Ok(cx.number(result))
    }
}

pub fn number<'a>(cx: &Runtime, value: &'a Value) -> Result<Cow<'a, Number>> {
    let number = value.as_number().ok_or_else(|| no_number(cx, *value))?;
    Ok(if number.width() == Some(Width::Single) {
        Cow::Owned(number.widened().into_owned())
    } else {
        number
    })
}

pub fn real<'a>(cx: &Runtime, value: &'a Value) -> Result<Cow<'a, Real>> {
    match value.as_single() {
        Some(single) => Ok(Cow::Owned(Real::Double(single.into()))),
        None => value.as_real().ok_or_else(|| wrong_type(cx, "a real number", *value)),
    }
}

pub fn integer<'a>(cx: &Runtime, value: &'a Value) -> Result<Cow<'a, Integer>> {
    value.as_integer().ok_or_else(|| wrong_type(cx, "an integer", *value))
}

/// The double nearest to a real number.
pub fn nearest_double(cx: &Runtime, value: Value) -> Result<Option<f64>> {
    charge_for_number(cx, value).map(|()| value.as_real().map(|real| real.to_f64()))
}

/// An integer that is not negative. All that are beyond any length act alike.
pub fn count(cx: &Runtime, value: Value) -> Result<usize> {
    let value = resolve(value);
    match usize::try_from(integer(cx, &value)?.saturating_i64()) {
        Ok(count) => Ok(count.min(sequence::ENDLESS - 1)),
        Err(_) => Err(Diagnostic::range(format!(
            "a count cannot be negative, but this is {}",
            cx.show(value)
        ))),
    }
}

/// Reads a literal or a fraction of two, with an optional sign.
pub fn parse_number(cx: &Runtime, text: &str) -> Result<Option<Value>> {
    if let Some(small) = text.parse().ok().and_then(Value::fixnum) {
        return Ok(Some(small));
    }
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let magnitude = match unsigned.split_once('/') {
        None => parse_literal(cx, unsigned)?,
        Some((top, bottom)) => match (parse_literal(cx, top)?, parse_literal(cx, bottom)?) {
            (Some(Real::Integer(top)), Some(Real::Integer(bottom))) if !bottom.is_zero() => {
                Some(Real::ratio(cx, &top, &bottom)?)
            }
            _ => None,
        },
    };
    let Some(magnitude) = magnitude else { return Ok(None) };
    Ok(Some(cx.number(if text.starts_with('-') { magnitude.neg(cx)? } else { magnitude })))
}

fn parse_literal(cx: &Runtime, text: &str) -> Result<Option<Real>> {
    use crate::number::{Radix, parse};
    let prefixed = text.strip_prefix("0x").map(|digits| ("16", digits)).or(text.split_once('r'));
    let (radix, digits) = match prefixed {
        Some((base, digits)) => (base.parse().ok().and_then(|base| Radix::new(base).ok()), digits),
        None => (Some(Radix::DECIMAL), text),
    };
    let Some(radix) =
        radix.filter(|_| ![text, digits].iter().any(|part| part.starts_with(['-', '+'])))
    else {
        return Ok(None);
    };
    if let Some(integer) = parse::integer(cx, digits, radix)? {
        return Ok(Some(integer.into()));
    }
    let decimal = parse::Decimal::parse(text, Radix::DECIMAL, "e");
    decimal.map(|decimal| decimal.to_float(cx, Width::Double)).transpose()
}

#[cold]
fn no_number(cx: &Runtime, value: Value) -> Diagnostic {
    let error = wrong_type(cx, "a number", value);
    match value.is(Kinds::STRING) {
        true => error.with_help("`\"$a$b\"` joins text, and `S number` reads a number from it"),
        false => error,
    }
}
