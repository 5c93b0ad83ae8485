//! The three types of the tower, their conversions and their identity.
//!
//! `==` and `Hash` are `eqv`: the same kind and, for floats, the same bits, with all NaNs
//! of one width alike. The `From` conversions keep the invariants of the variants.

use std::hash::{Hash, Hasher};

use num_bigint::{BigInt, BigUint};
use num_complex::Complex;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

/// An exact integer of any size.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Integer {
    Small(i64),
    /// Always outside the range of `i64`.
    Big(BigInt),
}

/// A number on the real line, exact or not.
#[derive(Debug, Clone)]
pub enum Real {
    Integer(Integer),
    /// In lowest terms, with a denominator above 1.
    Ratio(Box<BigRational>),
    Single(f32),
    Double(f64),
}

/// Any number.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Number {
    Real(Real),
    /// The parts are both exact, and then the imaginary one is not zero, or they are
    /// floats of one width.
    Complex(Box<Complex<Real>>),
}

impl Number {
    /// Whether both are the same number of the same kind.
    pub fn eqv(&self, other: &Number) -> bool {
        self == other
    }

    /// The memory that this owns beyond its own size.
    pub fn heap_bytes(&self) -> usize {
        match self {
            Number::Real(x) => x.heap_bytes(),
            Number::Complex(z) => size_of_val(&**z) + z.re.heap_bytes() + z.im.heap_bytes(),
        }
    }
}

impl Real {
    fn heap_bytes(&self) -> usize {
        let bytes = |n: &BigInt| n.iter_u64_digits().len() * size_of::<u64>();
        match self {
            Real::Integer(Integer::Big(n)) => bytes(n),
            Real::Ratio(r) => size_of_val(&**r) + bytes(r.numer()) + bytes(r.denom()),
            _ => 0,
        }
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Real) -> bool {
        match (self, other) {
            (Real::Integer(a), Real::Integer(b)) => a == b,
            (Real::Ratio(a), Real::Ratio(b)) => a.numer() == b.numer() && a.denom() == b.denom(),
            (Real::Single(a), Real::Single(b)) => identity(*a as f64) == identity(*b as f64),
            (Real::Double(a), Real::Double(b)) => identity(*a) == identity(*b),
            _ => false,
        }
    }
}

impl Eq for Real {}

/// Only the ends of a long integer count, so that hashing takes constant time.
fn hash_big(n: &BigInt, state: &mut impl Hasher) {
    const LIMBS: usize = 16;
    (n.sign(), n.bits()).hash(state);
    let ends = n.iter_u64_digits().take(LIMBS).chain(n.iter_u64_digits().rev().take(LIMBS));
    ends.for_each(|limb| limb.hash(state));
}

impl Hash for Integer {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Integer::Small(n) => n.hash(state),
            Integer::Big(n) => hash_big(n, state),
        }
    }
}

impl Hash for Real {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Real::Integer(n) => n.hash(state),
            Real::Ratio(r) => [r.numer(), r.denom()].iter().for_each(|n| hash_big(n, state)),
            Real::Single(x) => identity(*x as f64).hash(state),
            Real::Double(x) => identity(*x).hash(state),
        }
    }
}

fn identity(x: f64) -> u64 {
    if x.is_nan() { f64::NAN.to_bits() } else { x.to_bits() }
}

impl From<i64> for Integer {
    #[inline]
    fn from(n: i64) -> Self {
        Integer::Small(n)
    }
}

impl From<i128> for Integer {
    #[inline]
    fn from(n: i128) -> Self {
        i64::try_from(n).map_or_else(|_| Integer::Big(n.into()), Integer::Small)
    }
}

impl From<u64> for Integer {
    #[inline]
    fn from(n: u64) -> Self {
        i128::from(n).into()
    }
}

impl From<usize> for Integer {
    #[inline]
    fn from(n: usize) -> Self {
        (n as u64).into()
    }
}

impl From<BigInt> for Integer {
    fn from(n: BigInt) -> Self {
        n.to_i64().map_or(Integer::Big(n), Integer::Small)
    }
}

impl From<BigUint> for Integer {
    fn from(n: BigUint) -> Self {
        BigInt::from(n).into()
    }
}

impl From<Integer> for Real {
    #[inline]
    fn from(n: Integer) -> Self {
        Real::Integer(n)
    }
}

impl From<BigRational> for Real {
    /// The ratio must be in lowest terms, as num-rational's operations leave it.
    fn from(r: BigRational) -> Self {
        if r.denom().is_one() { r.into_raw().0.into() } else { Real::Ratio(Box::new(r)) }
    }
}

impl From<f32> for Real {
    #[inline]
    fn from(x: f32) -> Self {
        Real::Single(x)
    }
}

impl From<f64> for Real {
    #[inline]
    fn from(x: f64) -> Self {
        Real::Double(x)
    }
}

impl From<Real> for Number {
    #[inline]
    fn from(x: Real) -> Self {
        Number::Real(x)
    }
}

/// Lets what converts to one floor of the tower convert to the floor above.
macro_rules! lift {
    ($lower:ident => $upper:ident: $($source:ty),*) => {$(
        impl From<$source> for $upper {
            #[inline]
            fn from(x: $source) -> Self {
                $upper::$lower(x.into())
            }
        }
    )*};
}

lift!(Integer => Real: i64, i128, u64, usize, BigInt);
lift!(Real => Number: i64, i128, u64, usize, BigInt, Integer, BigRational, f32, f64);
