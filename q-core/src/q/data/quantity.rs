//! Numbers with units.
//!
//! Invariant: a quantity has at most one unit for each dimension, none to the power 0, and at
//! least one. So it is converted dimension by dimension, and what has no unit left is a number.

use std::fmt;

use super::arithmetic::{Operation, parse_number};
use super::*;
use crate::number::Rounding;

static QUANTITY: Class = Class::new("quantity");

#[derive(Clone, Copy, PartialEq)]
enum Dimension {
    Length,
    Mass,
    Time,
    Current,
    Temperature,
}

#[derive(PartialEq)]
struct Unit {
    name: &'static str,
    dimension: Dimension,
    /// Its size in a measure that divides all units of its dimension.
    size: i64,
}

macro_rules! units {
    ($($dimension:ident: $($name:literal $size:literal),*;)*) => {
        &[$($(Unit { name: $name, dimension: Dimension::$dimension, size: $size }),*),*]
    };
}

static UNITS: &[Unit] = units! {
    Time: "s" 1000, "ms" 1, "min" 60_000, "h" 3_600_000, "day" 86_400_000;
    Length: "m" 10_000, "cm" 100, "mm" 10, "km" 10_000_000, "in" 254, "ft" 3048, "yd" 9144, "mi" 16_093_440;
    Mass: "kg" 1_600_000_000, "g" 1_600_000, "mg" 1600, "lb" 725_747_792, "oz" 45_359_237;
    Current: "A" 1;
    Temperature: "K" 1;
};

/// Units with their powers, in order of first use.
#[derive(Clone, Default, PartialEq)]
pub struct Units(Vec<(&'static Unit, i32)>);

impl fmt::Display for Units {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(at, &(unit, power))| {
            write!(f, "{}{}", if at == 0 { "" } else { "." }, unit.name)?;
            if power == 1 { Ok(()) } else { write!(f, "^{power}") }
        })
    }
}

impl Units {
    fn seconds() -> Self {
        Self(vec![(&UNITS[0], 1)])
    }

    fn of(&self, dimension: Dimension) -> Option<(&'static Unit, i32)> {
        self.0.iter().copied().find(|(unit, _)| unit.dimension == dimension)
    }

    fn is_like(&self, other: &Units) -> bool {
        let is_shared = |&(unit, power): &(&Unit, i32)| {
            other.of(unit.dimension).is_some_and(|(_, own)| own == power)
        };
        self.0.len() == other.0.len() && self.0.iter().all(is_shared)
    }

    fn with_powers(&self, change: impl Fn(i32) -> Option<i32>) -> Option<Units> {
        let changed = self.0.iter().map(|&(unit, power)| Some((unit, change(power)?)));
        let changed: Vec<_> = changed.collect::<Option<_>>()?;
        Some(Units(changed.into_iter().filter(|&(_, power)| power != 0).collect()))
    }
}

/// A number and its units, of which a plain number has none.
pub struct Quantity {
    pub number: Value,
    pub units: Units,
}

#[inline]
pub fn is_quantity(value: Value) -> bool {
    value.as_object(&QUANTITY).is_some()
}

/// The number of a quantity, or else the same value.
pub fn number_of(value: Value) -> Value {
    value.as_object(&QUANTITY).map_or(value, |quantity| quantity.get(0))
}

impl Quantity {
    pub fn of(cx: &Runtime, value: Value) -> Option<Quantity> {
        let object = value.as_object(&QUANTITY)?;
        Some(Quantity { number: object.get(0), units: object.data::<Units>(cx).clone() })
    }

    fn or_number(cx: &Runtime, value: Value) -> Result<Quantity> {
        let plain = || {
            arithmetic::number(cx, &value)
                .map(|_| Quantity { number: value, units: Units::default() })
        };
        Quantity::of(cx, value).map_or_else(plain, Ok)
    }

    fn value(self, cx: &Runtime) -> Value {
        if self.units.0.is_empty() {
            self.number
        } else {
            cx.object_with(&QUANTITY, [self.number], self.units).into()
        }
    }

    /// The same quantity in those of `target`'s units that it has the dimensions of.
    fn converted(mut self, cx: &Runtime, target: &Units) -> Result<Quantity> {
        for (unit, power) in &mut self.units.0 {
            if let Some((wanted, _)) =
                target.of(unit.dimension).filter(|(wanted, _)| wanted != unit)
            {
                let ratio = Operation::Divide.on_scalars(
                    cx,
                    cx.integer(unit.size),
                    cx.integer(wanted.size),
                )?;
                let factor = Operation::Power.on_scalars(cx, ratio, Value::int(*power))?;
                (self.number, *unit) =
                    (Operation::Multiply.on_scalars(cx, self.number, factor)?, wanted);
            }
        }
        Ok(self)
    }

    fn times(mut self, cx: &Runtime, operation: Operation, other: Quantity) -> Result<Quantity> {
        let other = other.converted(cx, &self.units)?;
        self.number = operation.on_scalars(cx, self.number, other.number)?;
        for (unit, power) in other.units.0 {
            let power =
                if operation == Operation::Divide { power.checked_neg() } else { Some(power) };
            match self.units.0.iter_mut().find(|(own, _)| *own == unit) {
                Some((_, own)) => {
                    *own = power.and_then(|power| own.checked_add(power)).ok_or_else(too_high)?
                }
                None => self.units.0.push((unit, power.ok_or_else(too_high)?)),
            }
        }
        self.units.0.retain(|&(_, power)| power != 0);
        Ok(self)
    }
}

fn too_high() -> Diagnostic {
    Diagnostic::range("the power of a unit is too large")
}

/// Reads a literal such as `9.8m.s^-2`.
pub fn parse(cx: &Runtime, text: &str) -> Result<Value> {
    let is_exponent = |at: usize| {
        let digits =
            text[at..].strip_prefix(['e', 'E']).map(|rest| rest.trim_start_matches(['+', '-']));
        digits.is_some_and(|digits| digits.starts_with(|c: char| c.is_ascii_digit()))
    };
    let end = text.char_indices().find(|&(at, c)| c.is_alphabetic() && !is_exponent(at));
    let (digits, suffix) = text.split_at(end.map_or(text.len(), |(at, _)| at));
    let number = parse_number(cx, digits)?
        .ok_or_else(|| Diagnostic::syntax("these are not the digits of a number"))?;
    let mut quantity = Quantity { number, units: Units::default() };
    for factor in suffix.split('.') {
        let (name, power) = factor.split_once('^').unwrap_or((factor, "1"));
        let Some(unit) = UNITS.iter().find(|unit| unit.name == name) else {
            let all = Vec::from_iter(UNITS.iter().map(|unit| unit.name)).join(" ");
            let help = format!("the units are: {all}; to multiply, write `{digits}*{name}`");
            return Err(Diagnostic::syntax(format!("`{name}` is not a unit")).with_help(help));
        };
        let units = Units(vec![(unit, power.parse().map_err(|_| too_high())?)]);
        quantity =
            quantity.times(cx, Operation::Multiply, Quantity { number: Value::int(1), units })?;
    }
    Ok(quantity.value(cx))
}

/// The numbers of two values of like dimensions, in the units of the first.
pub fn commensurate(cx: &Runtime, a: Value, b: Value) -> Result<(Quantity, Value)> {
    let (left, right) = (Quantity::or_number(cx, a)?, Quantity::or_number(cx, b)?);
    if !left.units.is_like(&right.units) {
        let message = format!("{} and {} have unlike dimensions", cx.show(a), cx.show(b));
        return Err(Diagnostic::new(Cause::Type, message));
    }
    let right = right.converted(cx, &left.units)?.number;
    Ok((left, right))
}

/// An operation of which an operand is a quantity.
pub fn operate(cx: &Runtime, operation: Operation, a: Value, b: Value) -> Result<Value> {
    use Operation::*;
    let on_left = |left: Quantity, right, units| {
        Ok(Quantity { number: operation.on_scalars(cx, left.number, right)?, units })
    };
    let result: Result<Quantity> = match operation {
        Multiply | Divide => {
            Quantity::or_number(cx, a)?.times(cx, operation, Quantity::or_number(cx, b)?)
        }
        Convert => commensurate(cx, b, a).map(|(target, number)| Quantity { number, ..target }),
        Quotient | Atan2 => {
            commensurate(cx, a, b).and_then(|(left, right)| on_left(left, right, Units::default()))
        }
        Add
        | Subtract
        | AddImaginary
        | SubtractImaginary
        | Remainder(Rounding::Floor | Rounding::Truncate) => {
            let (left, right) = commensurate(cx, a, b)?;
            let units = left.units.clone();
            on_left(left, right, units)
        }
        Negate | Abs | Round(_) | RealPart | ImaginaryPart | Conjugate | Sqrt | Power => {
            let left = Quantity::or_number(cx, a)?;
            let units = match operation {
                Sqrt => left.units.with_powers(|power| (power % 2 == 0).then_some(power / 2)),
                Power => {
                    let exponent = i32::try_from(arithmetic::integer(cx, &b)?.saturating_i64())
                        .map_err(|_| too_high())?;
                    Some(
                        left.units
                            .with_powers(|power| power.checked_mul(exponent))
                            .ok_or_else(too_high)?,
                    )
                }
                _ => Some(left.units.clone()),
            };
            let odd = || {
                Diagnostic::new(
                    Cause::Type,
                    format!("the dimensions of {} have no square root", cx.show(a)),
                )
            };
            on_left(left, b, units.ok_or_else(odd)?)
        }
        _ => {
            let error =
                cx.type_error("a number with no dimension", if is_quantity(a) { a } else { b });
            Err(error.with_help("divide by a unit to get one, as in `x / 1m`"))
        }
    };
    result.map(|quantity| quantity.value(cx))
}

/// So many seconds.
pub fn seconds(cx: &Runtime, number: Value) -> Value {
    Quantity { number, units: Units::seconds() }.value(cx)
}

/// The number of seconds in a time.
pub fn in_seconds(cx: &Runtime, time: Value) -> Result<Value> {
    match Quantity::of(cx, time).filter(|quantity| quantity.units.is_like(&Units::seconds())) {
        Some(quantity) => Ok(quantity.converted(cx, &Units::seconds())?.number),
        None => Err(wrong_type(cx, "a time, such as `now` gives", time)),
    }
}
