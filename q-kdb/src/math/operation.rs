//! The atomic operations of two operands, and the types that they work in and give.

use crate::prelude::*;
use crate::value::calendar::is_duration;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Op {
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    Bar,
    Power,
    Log,
    Min,
    Max,
    Fill,
    Equal,
    Unequal,
    Less,
    AtLeast,
    Greater,
    AtMost,
}

/// By number.
const NAMES: [(Op, &str); 18] = [
    (Op::Add, "+"),
    (Op::Subtract, "-"),
    (Op::Multiply, "*"),
    (Op::Divide, "%"),
    (Op::Div, "div"),
    (Op::Mod, "mod"),
    (Op::Bar, "xbar"),
    (Op::Power, "xexp"),
    (Op::Log, "xlog"),
    (Op::Min, "&"),
    (Op::Max, "|"),
    (Op::Fill, "^"),
    (Op::Equal, "="),
    (Op::Unequal, "<>"),
    (Op::Less, "<"),
    (Op::AtLeast, ">="),
    (Op::Greater, ">"),
    (Op::AtMost, "<="),
];

/// How an operation treats two numeric types.
#[derive(Clone, Copy)]
pub struct Plan {
    /// The types that the operands must have first, so that times are counted in one unit.
    pub operands: [Type; 2],
    pub result: Type,
}

impl Op {
    pub fn named(name: &str) -> Option<Op> {
        NAMES.into_iter().find(|(_, own)| *own == name).map(|(op, _)| op)
    }

    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }

    #[inline]
    pub fn is_comparison(self) -> bool {
        self as u8 >= Op::Equal as u8
    }

    /// Whether the result is always one of the operands.
    #[inline]
    pub fn is_choice(self) -> bool {
        matches!(self, Op::Min | Op::Max | Op::Fill)
    }

    /// `None` if the types do not go together.
    #[inline]
    pub fn plan(self, x: Type, y: Type) -> Option<Plan> {
        let as_they_are = |result| Plan { operands: [x, y], result };
        match self {
            Op::Divide | Op::Power | Op::Log => Some(as_they_are(Type::Float)),
            Op::Div => Some(as_they_are(quotient_type(x))),
            _ if x.is_temporal() && y.is_temporal() => self.plan_for_times(x, y),
            Op::Subtract if y == Type::Char && x < Type::Float => {
                Some(as_they_are(x.max(Type::Int)))
            }
            Op::Add | Op::Subtract | Op::Multiply => arithmetic_type(x, y).map(as_they_are),
            Op::Mod => {
                let result = arithmetic_type(if x == Type::Real { Type::Float } else { x }, y)?;
                Some(as_they_are(if x.is_temporal() { difference_type(result) } else { result }))
            }
            Op::Bar => {
                let x = if x == Type::Timespan { Type::Long } else { x };
                arithmetic_type(x, quotient_type(y)).map(as_they_are)
            }
            Op::Min | Op::Max | Op::Fill => Some(as_they_are(x.max(y))),
            _ => Some(as_they_are(Type::Boolean)),
        }
    }

    fn plan_for_times(self, x: Type, y: Type) -> Option<Plan> {
        let both = |ty: Type, result: Type| Some(Plan { operands: [ty, ty], result });
        match self {
            Op::Add | Op::Subtract if x == y => both(x, difference_type(x)),
            Op::Add | Op::Subtract if is_duration(x) != is_duration(y) => Some(shifting(x, y)),
            Op::Add | Op::Subtract | Op::Mod if is_duration(x) && is_duration(y) => {
                common_type(x, y).and_then(|ty| both(ty, ty))
            }
            Op::Subtract if x.min(y) == Type::Timestamp => both(Type::Timestamp, Type::Timespan),
            Op::Mod if x == Type::Timestamp && is_duration(y) => {
                Some(Plan { operands: [x, Type::Timespan], result: Type::Timespan })
            }
            Op::Bar if is_duration(x) && (is_duration(y) || y == Type::Timestamp) => {
                Some(Plan { operands: [difference_type(y), y], result: y })
            }
            _ if self.is_choice() => common_type(x, y).and_then(|ty| both(ty, ty)),
            _ if self.is_comparison() => both(common_type(x, y)?, Type::Boolean),
            _ => None,
        }
    }
}

/// The type of a sum or a product of many items of one type.
pub fn total_type(ty: Type) -> Type {
    if ty == Type::Char { Type::Int } else { ty.max(Type::Int) }
}

fn quotient_type(ty: Type) -> Type {
    if ty == Type::Real { Type::Float } else { total_type(ty) }
}

fn difference_type(ty: Type) -> Type {
    match ty {
        Type::Timestamp => Type::Timespan,
        Type::Month | Type::Date => Type::Int,
        Type::Datetime => Type::Float,
        _ => ty,
    }
}

/// At most one of the two is temporal.
#[inline]
fn arithmetic_type(x: Type, y: Type) -> Option<Type> {
    match (x.min(y), x.max(y)) {
        (Type::Float, Type::Date | Type::Datetime) => Some(Type::Datetime),
        (Type::Float, _) => Some(Type::Float),
        (_, Type::Char) => None,
        (_, wider) => Some(wider.max(Type::Int)),
    }
}

/// The plan for a point in the calendar and a duration, in either order.
fn shifting(x: Type, y: Type) -> Plan {
    let (point, duration) = match (x.min(y), x.max(y)) {
        (Type::Datetime, Type::Minute | Type::Second | Type::Time) => (Type::Datetime, Type::Float),
        _ => (Type::Timestamp, Type::Timespan),
    };
    let operands = [x, y].map(|ty| if is_duration(ty) { duration } else { point });
    Plan { operands, result: point }
}

/// The type in which two times are compared. Beside a duration, a timestamp is its time of day.
fn common_type(x: Type, y: Type) -> Option<Type> {
    match (x.min(y), x.max(y)) {
        (Type::Timespan, _) => Some(Type::Timespan),
        (Type::Month | Type::Date, other) if is_duration(other) => None,
        (Type::Month, Type::Datetime) => None,
        (Type::Timestamp, other) if !is_duration(other) => Some(Type::Timestamp),
        (_, finer) => Some(finer),
    }
}
