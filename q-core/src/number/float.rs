//! Conversions between exact numbers and floats. Each rounds once, to the nearest float.

use num_traits::ToPrimitive;

use super::{Integer, Real};

/// The precision of a float.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Width {
    Single,
    Double,
}

impl Real {
    /// The nearest double, or an infinity.
    pub fn to_f64(&self) -> f64 {
        match self {
            Real::Integer(Integer::Small(n)) => *n as f64,
            Real::Integer(Integer::Big(n)) => n.to_f64().unwrap_or(f64::NAN),
            Real::Ratio(r) => r.to_f64().unwrap_or(f64::NAN),
            Real::Single(x) => f64::from(*x),
            Real::Double(x) => *x,
        }
    }
}
