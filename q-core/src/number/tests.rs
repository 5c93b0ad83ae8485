//! The tower against num-bigint, the standard library and known values.

use std::cell::Cell;
use std::cmp::Ordering;

use fastrand::Rng;
use num_bigint::BigUint;
use num_integer::Integer as _;
use num_traits::ToPrimitive;

use super::*;
use crate::diagnostic::{Cause, Diagnostic, Meter, Result};

const M: &dyn Meter = &Unmetered;

/// Allows a number of steps and bytes, and notes the largest single charge.
struct Budget {
    steps: Cell<usize>,
    bytes: usize,
    largest: Cell<usize>,
}

fn budget(steps: usize, bytes: usize) -> Budget {
    Budget { steps: steps.into(), bytes, largest: 0.into() }
}

impl Meter for Budget {
    fn charge(&self, steps: usize) -> Result<()> {
        self.largest.set(self.largest.get().max(steps));
        let left = self.steps.get().checked_sub(steps);
        self.steps.set(left.ok_or_else(|| Diagnostic::new(Cause::Steps, ""))?);
        Ok(())
    }

    fn reserve(&self, bytes: usize) -> Result<()> {
        if bytes > self.bytes { Err(Diagnostic::new(Cause::Memory, "")) } else { Ok(()) }
    }
}

fn number(text: &str) -> Number {
    parse::r7rs(M, text, Radix::DECIMAL).unwrap().unwrap_or_else(|| panic!("{text}"))
}

fn real(text: &str) -> Real {
    number(text).as_real().unwrap().clone()
}

fn text(x: impl Into<Number>) -> String {
    let mut out = String::new();
    x.into().write_r7rs(M, &mut out, Radix::DECIMAL, &FloatStyle::SCHEME).unwrap();
    out
}

fn noise(mut state: u64) -> impl Iterator<Item = u64> {
    std::iter::repeat_with(move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        state ^ state >> 29
    })
}

fn natural(seed: u64, words: usize) -> BigUint {
    BigUint::new(noise(seed).map(|n| (n >> 32) as u32).take(2 * words).collect())
}

/// Integers of both signs on each side of the word boundaries.
fn edges() -> Vec<BigInt> {
    let powers = [0, 2, 31, 62, 63, 64, 127, 128, 300].map(|n| BigInt::from(1) << n);
    let near = powers.into_iter().flat_map(|p: BigInt| [&p - 1, &p + 1, p]);
    near.chain([natural(1, 9).into()]).flat_map(|n| [-&n, n]).collect()
}

/// An integer of up to so many words. Carries go wrong in runs of zeros and of ones.
fn any_integer(rng: &mut Rng, words: usize) -> BigInt {
    let (len, sign) = (rng.usize(..=2 * words) >> rng.u32(..3), if rng.bool() { 1 } else { -1 });
    let digits = (0..len).map(|_| [0, u32::MAX, rng.u32(..), rng.u32(..)][rng.usize(..4)]);
    BigInt::from(BigUint::new(digits.collect())) * sign
}

#[test]
fn integers_agree_with_num_bigint() {
    check_integers(edges());
    for mut rng in (0..60).map(Rng::with_seed) {
        let words = 1 << rng.u32(..8);
        let common = any_integer(&mut rng, 2);
        check_integers(
            [1, 0, 1, 0, 0, 0].map(|power| any_integer(&mut rng, words) * common.pow(power)).into(),
        );
    }
}

fn check_integers(all: Vec<BigInt>) {
    for a in all.clone() {
        let x = Integer::from(a.clone());
        let plain = if x.is_negative() { !&a } else { a.clone() };
        assert_eq!(x.bit_length(M).unwrap(), plain.bits());
        assert_eq!(x.bit_count(M).unwrap(), plain.magnitude().count_ones());
        for n in [0, 1, 63, 64, 65, 400] {
            assert_eq!(x.shift(M, &Integer::Small(n)).unwrap(), (&a << n).into());
            assert_eq!(x.shift(M, &Integer::Small(-n)).unwrap(), (&a >> n).into());
            let mask: BigInt = (BigInt::from(1) << n) - 1;
            assert_eq!(x.field(M, n as u64, 3).unwrap(), Integer::from(&a >> 3 & &mask));
            let replaced: BigInt = &a & !(&mask << 3u8) | (BigInt::from(-6) & &mask) << 3u8;
            assert_eq!(x.with_field(M, n as u64, 3, &Integer::Small(-6)).unwrap(), replaced.into());
        }
        for b in all.clone() {
            let y = Integer::from(b.clone());
            assert_eq!(x.add(M, &y).unwrap(), (&a + &b).into());
            assert_eq!(x.sub(M, &y).unwrap(), (&a - &b).into());
            assert_eq!(x.mul(M, &y).unwrap(), (&a * &b).into());
            assert_eq!(x.gcd(M, &y).unwrap(), a.gcd(&b).into());
            assert_eq!(x.lcm(M, &y).unwrap(), a.lcm(&b).into());
            assert_eq!(x.cmp(&y), a.cmp(&b));
            if !y.is_zero() {
                let (q, r) = a.div_mod_floor(&b);
                assert_eq!(x.divide(M, &y, Rounding::Floor).unwrap(), (q.into(), r.into()));
                assert_eq!(x.quotient(M, &y, Rounding::Ceiling).unwrap(), a.div_ceil(&b).into());
                let nearest = BigRational::new(a.clone(), b.clone()).round().to_integer();
                assert_eq!(x.quotient(M, &y, Rounding::HalfAway).unwrap(), nearest.into());
            }
            for op in BitOp::ALL {
                let result = x.bitwise(M, op, &y).unwrap();
                for i in [0, 1, 63, 64, 200, 999] {
                    let row = 2 * u8::from(!a.bit(i)) + u8::from(!b.bit(i));
                    assert_eq!(result.bit(M, i).unwrap(), op as u8 >> row & 1 == 1);
                }
            }
        }
    }
}

#[test]
fn ratios_agree_with_num_rational() {
    let parts: Vec<_> = edges().into_iter().step_by(7).chain([6.into(), (-10).into()]).collect();
    check_ratios(&parts);
    for mut rng in (0..60).map(Rng::with_seed) {
        let words = 1 << rng.u32(..4);
        check_ratios(&[(); 3].map(|()| any_integer(&mut rng, words)));
    }
}

fn check_ratios(parts: &[BigInt]) {
    let pairs = parts.iter().flat_map(|a| parts.iter().map(move |b| (a.clone(), b.clone())));
    let pairs = pairs.filter(|(_, b)| *b != BigInt::ZERO);
    let ratios: Vec<_> = pairs.map(|(a, b)| BigRational::new(a, b)).collect();
    for a in &ratios {
        let x = Real::from(a.clone());
        assert_eq!(Some(x.to_f64()), a.to_f64());
        for b in &ratios {
            let y = Real::from(b.clone());
            assert_eq!(x.add(M, &y).unwrap(), (a + b).into());
            assert_eq!(x.sub(M, &y).unwrap(), (a - b).into());
            assert_eq!(x.mul(M, &y).unwrap(), (a * b).into());
            assert_eq!(x.div(M, &y).ok(), (!y.is_zero()).then(|| (a / b).into()));
            assert_eq!(x.compare(M, &y).unwrap(), Some(a.cmp(b)));
        }
    }
}

#[test]
fn split_operations_are_right_and_come_in_short_pieces() {
    let meter = budget(usize::MAX, usize::MAX);
    for (long, short) in [(20_000, 15_000), (60_000, 700), (300, 299), (200, 65), (900, 1)] {
        let (a, b) = (natural(2, long), natural(3, short));
        let product = big::product(&meter, &a, &b).unwrap();
        assert_eq!(product, &a * &b);
        let just_below = big::divide(&meter, &(&product - 1u8), &b).unwrap();
        assert_eq!(just_below, (&a - 1u8, &b - 1u8));
        assert_eq!(big::sqrt_rem(&meter, &(&b * &b + &b * 2u8)).unwrap(), (b.clone(), b * 2u8));
    }
    assert!(meter.largest.get() as u64 <= cost::MAX_UNBROKEN_STEPS);
    let [a, b, c] = [(4, 90), (5, 80), (6, 30)].map(|(s, n)| BigInt::from(natural(s, n)));
    assert_eq!(big::gcd(M, &(&a * &c), &(&b * &c)).unwrap(), a.gcd(&b) * c);
}

#[test]
fn long_integers_print_and_parse_in_any_radix() {
    for base in [2, 7, 10, 16, 36] {
        let radix = Radix::new(base).unwrap();
        let round = BigInt::from(base).pow(4096);
        for n in [-BigInt::from(natural(7, 700)), &round - 1, &round + 1, round, i64::MIN.into()] {
            let (x, mut out) = (Integer::from(n.clone()), String::new());
            x.write(M, &mut out, radix).unwrap();
            assert_eq!(out, n.to_str_radix(base as u32));
            assert_eq!(parse::integer(M, &out, radix).unwrap(), Some(x));
        }
    }
}

#[test]
fn giant_work_is_refused_and_small_work_is_free() {
    let cause = |result: Result<Number>| result.unwrap_err().cause;
    let power = |meter: &Budget, n| number("7").expt(meter, &number(n), Width::Double);
    assert_eq!(cause(power(&budget(usize::MAX, 32 << 20), "1000000000")), Cause::Memory);
    assert_eq!(cause(power(&budget(10_000_000, usize::MAX), "1000000000")), Cause::Steps);
    assert_eq!(cause(power(&budget(0, usize::MAX), "#e1e30")), Cause::Memory);
    let literal = parse::r7rs(M, "#e1e99999999999999999999", Radix::DECIMAL);
    assert_eq!(literal.unwrap_err().cause, Cause::Memory);
    let one = Integer::Small(1);
    assert_eq!(one.shift(M, &u64::MAX.into()).unwrap_err().cause, Cause::Memory);
    let giant = one.shift(M, &Integer::Small(40_000_000)).unwrap();
    let printing = giant.write(&budget(1_000_000, usize::MAX), &mut String::new(), Radix::DECIMAL);
    assert_eq!(printing.unwrap_err().cause, Cause::Steps);
    assert_eq!(text(power(&budget(0, 0), "30").unwrap()), "22539340290692258087863249");
}

#[test]
fn floats_survive_exactness_and_text() {
    for bits in noise(8).take(1500).chain([0, 1, 2, 1 << 52, f64::MAX.to_bits()]) {
        let floats =
            [Real::Double(f64::from_bits(bits)), Real::Single(f32::from_bits(bits as u32))];
        for x in floats.into_iter().filter(Real::is_finite) {
            let width = x.width().unwrap();
            assert_eq!(x.exact(M).unwrap().to_float(width), x);
            assert_eq!(x.simplest_exact(M).unwrap().to_float(width), x);
            for radix in [2, 3, 10].map(|base| Radix::new(base).unwrap()) {
                let mut out = String::new();
                x.write(M, &mut out, radix, &FloatStyle::Q).unwrap();
                let decimal = parse::Decimal::parse(&out, radix, "e").unwrap();
                assert_eq!(decimal.to_float(M, width).unwrap(), x, "{out}");
            }
        }
    }
}

#[test]
fn exact_numbers_round_once_to_floats() {
    let hard = "9007199254740993 9007199254740993.0000001 2.4703282292062327e-324 1e400 1e-400
        2.4703282292062328e-324 1.7976931348623158e308 1.7976931348623159e308 16777217.000000001
        18446744073709553665 7.1e-46 3.4028236e38 1e9999 1e-9999";
    for decimal in hard.split_whitespace() {
        let x = real(&format!("#e{decimal}"));
        assert_eq!(x.to_f64(), decimal.parse::<f64>().unwrap(), "{decimal}");
        assert_eq!(x.to_float(Width::Single), Real::Single(decimal.parse().unwrap()), "{decimal}");
    }
}

#[test]
fn floats_are_laid_out_by_style() {
    let all = |style: FloatStyle| {
        let mut out = String::new();
        for x in [-0.0, 1e-7, 1.5e-8, 0.001, 12.5, 1e7, 1e20, 1e21] {
            style.write(&mut out, &Real::Double(x));
            out.push(' ');
        }
        out.replace("100000000000000000000.0", "long")
    };
    assert_eq!(all(FloatStyle::Q), "-0.0 0.0000001 1.5e-8 0.001 12.5 10000000.0 long 1e21 ");
    assert_eq!(all(FloatStyle::SCHEME), "-0.0 1e-7 1.5e-8 0.001 12.5 10000000.0 long 1e21 ");
    assert_eq!(
        all(FloatStyle::lisp('d')),
        "-0.0d0 1.0d-7 1.5d-8 0.001d0 12.5d0 1.0d7 1.0d20 1.0d21 "
    );
}

#[test]
fn r7rs_syntax() {
    let pairs = "#xFF 255 #e#x10 16 #x#e10 16 #x1/A 1/10 #e1.5 3/2 #i1/4 0.25 -5. -5.0 .5E1 5.0
        +i +i 1-i 1-i 1e2+1e-2i 100.0+0.01i -INF.0 -inf.0 1+nan.0i 1.0+nan.0i 2@0 2 3+0i 3
        #i-0 -0.0 #e0e99999999999 0 #b1.1 1.5 #x1e+2i 30+2i 1e99999999999999999999 +inf.0";
    for pair in pairs.split_whitespace().collect::<Vec<_>>().chunks(2) {
        assert_eq!(text(number(pair[0])), pair[1]);
    }
    for bad in
        " + - . i 1i 1/0 1/-2 1_0 1e e1 #x#x1 #e+inf.0 inf.0 1.5/2 ++1 1+ #é 1@ 1é".split(' ')
    {
        assert_eq!(parse::r7rs(M, bad, Radix::DECIMAL).unwrap(), None, "{bad}");
    }
}

#[test]
fn division_in_each_rounding() {
    use Rounding::*;
    for (a, b, expected) in [
        ("5", "-2", "-3 -1, -2 1, -2 1, -2 1, -3 -1"),
        ("7/2", "1", "3 1/2, 4 -1/2, 3 1/2, 4 -1/2, 4 -1/2"),
        ("-1.5", "1", "-2 0.5, -1 -0.5, -1 -0.5, -2 0.5, -2 0.5"),
        ("5.0", "2", "2 1.0, 3 -1.0, 2 1.0, 2 1.0, 3 -1.0"),
    ] {
        let results = [Floor, Ceiling, Truncate, HalfEven, HalfAway].map(|rounding| {
            let (q, r) = real(a).divide(M, &real(b), rounding).unwrap();
            format!("{q} {r}")
        });
        assert_eq!(results.join(", "), expected);
    }
    let (q, r) = real("1e20").divide(M, &real("3"), Floor).unwrap();
    assert_eq!(format!("{q} {r}"), "33333333333333333333 1.0");
    assert!(real("+inf.0").to_integer(M, Floor).is_err());
}

#[test]
fn mixed_kinds() {
    let order = |a, b| real(a).compare(M, &real(b)).unwrap();
    assert_eq!(order("9007199254740993", "9007199254740992.0"), Some(Ordering::Greater));
    assert_eq!(order("#e1e400", "+inf.0"), Some(Ordering::Less));
    assert_eq!(order("1/3", "+nan.0"), None);
    assert!(!number("0.0").eqv(&number("-0.0")) && number("+nan.0").eqv(&number("-nan.0")));
    assert_eq!(Real::Single(0.1).add(M, &real("1/5")).unwrap(), Real::Single(0.3));
    assert_eq!(text(number("1+2i").div(M, &number("3+4i")).unwrap()), "11/25+2/25i");
    assert_eq!(text(real("31/100").rationalize(M, &real("1/50")).unwrap()), "3/10");
    assert_eq!(text(Real::Single(0.1).simplest_exact(M).unwrap()), "1/10");
    for (divisor, cause) in [(0.0f32, Cause::DivisionByZero), (1e-30, Cause::FloatOverflow)] {
        let (a, b) = (Number::from(1e30f32), Number::from(divisor));
        assert_eq!(a.div(M, &b).unwrap().trapped(&[&a, &b]).unwrap_err().cause, cause);
    }
}

#[test]
fn roots_and_powers() {
    let sqrt = |x| text(number(x).sqrt(M, Width::Double).unwrap());
    let roots = ["9/4", "-4", "-3-4i", "-3.0+4.0i", "-4.0", "-0.0", "2"].map(sqrt);
    assert_eq!(roots.join(" "), "3/2 +2i 1-2i 1.0+2.0i 0.0+2.0i -0.0 1.4142135623730951");
    assert_eq!(sqrt("#e1e401"), "3.1622776601683794e200");
    for (base, exponent, expected) in [
        ("-2/3", "-3", "-27/8"),
        ("0", "0", "1"),
        ("1+i", "8", "16"),
        ("-1", "-100000000000000000001", "-1"),
        ("-1.0", "100000000000000000001", "-1.0"),
        ("-2", "3.0", "-8.0"),
        ("4", "0.5", "2.0"),
    ] {
        let power = number(base).expt(M, &number(exponent), Width::Double).unwrap();
        assert_eq!(text(power), expected);
    }
}

#[test]
fn functions_take_the_named_side_of_each_cut() {
    for (function, x, expected) in [
        (Function::Asin, "2", "1.571 -1.317"),
        (Function::Asin, "-2", "-1.571 1.317"),
        (Function::Acos, "2", "0.000 1.317"),
        (Function::Acosh, "-2", "1.317 3.142"),
        (Function::Atanh, "2", "0.549 1.571"),
        (Function::Atan, "+2i", "1.571 0.549"),
        (Function::Asinh, "1+i", "1.061 0.666"),
        (Function::Tan, "1+i", "0.272 1.084"),
        (Function::Log, "#e-1e1000", "2302.585 3.142"),
    ] {
        let z = number(x).apply(M, function, Width::Double).unwrap().c64(M).unwrap();
        assert_eq!(format!("{:.3} {:.3}", z.re, z.im), expected, "{function:?} {x}");
    }
}
