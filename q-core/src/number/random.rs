//! Random numbers, by Steele, Lea and Flood's SplitMix generator. They are no use for secrets.

use std::hash::{BuildHasher, RandomState};

use num_bigint::{BigInt, Sign};

use super::{Integer, Rounding};
use crate::diagnostic::{Meter, Result};

/// The whole state of a series. Any bits will do.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Generator(pub u64);

impl Generator {
    /// One that differs from run to run.
    pub fn unpredictable() -> Generator {
        Generator(RandomState::new().hash_one(0))
    }

    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    }

    /// From 0 up to but not 1.
    pub fn fraction(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// From 0 up to but not a bound, which must be positive. With 64 bits to spare, a remainder is
    /// as good as uniform.
    pub fn below(&mut self, meter: &dyn Meter, bound: &Integer) -> Result<Integer> {
        if let Some(bound) = bound.to_u64() {
            let wide = u128::from(self.bits()) | u128::from(self.bits()) << 64;
            return Ok(((wide % u128::from(bound)) as u64).into());
        }
        let words = bound.bit_length(meter)?.div_ceil(64) as usize + 1;
        meter.reserve(16 * words)?;
        meter.charge(words)?;
        let bytes = Vec::from_iter((0..words).flat_map(|_| self.bits().to_le_bytes()));
        let large = Integer::from(BigInt::from_bytes_le(Sign::Plus, &bytes));
        large.remainder(meter, bound, Rounding::Floor)
    }
}
