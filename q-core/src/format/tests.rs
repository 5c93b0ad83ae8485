//! Layouts that C and Common Lisp prescribe.

use super::*;
use crate::diagnostic::{Cause, Meter, Result};
use crate::number::{Integer, Radix, Real, Unmetered};

const M: &dyn Meter = &Unmetered;

fn padded(field: Field, numeral: Result<Numeral>) -> String {
    let mut out = String::new();
    field.write_numeral(M, &mut out, &numeral.unwrap()).unwrap();
    out
}

fn text(numeral: Result<Numeral>) -> String {
    padded(Field::new(0, Align::Right), numeral)
}

#[test]
fn integers() {
    let plain = IntegerFormat::PLAIN;
    let show = |format: IntegerFormat, n| text(format.numeral(M, &Integer::Small(n)));
    assert_eq!(show(plain, 0), "0");
    assert_eq!(show(IntegerFormat { group: Some((',', 3)), ..plain }, -123456), "-123,456");
    assert_eq!(show(IntegerFormat { min_digits: 3, sign: Sign::Always, ..plain }, 7), "+007");
    let hex = IntegerFormat { radix: Radix::HEX.upper(), prefix: "0x", ..plain };
    let zeros = Field { fill: '0', ..Field::new(7, Align::AfterSign) };
    assert_eq!(padded(zeros, hex.numeral(M, &Integer::Small(-255))), "-0x00FF");
    assert_eq!(padded(zeros, FloatFormat::C.fixed(M, &f64::INFINITY.into())), "    inf");
}

#[test]
fn floats_and_their_exact_values_match_the_standard_library() {
    for x in [0.0, 0.5, 2.5, 0.125, -9.9996, 1e23, 5e-324, 1.0 / 3.0, 999.5, 1e-3, 1e3, f64::MAX] {
        for precision in [0, 1, 2, 3, 20, 1200] {
            let format = FloatFormat { precision: Some(precision), ..FloatFormat::C };
            let expected = format!("{x:.precision$e}");
            let (mantissa, exponent) = expected.split_once('e').unwrap();
            let expected = format!("{mantissa}e{:+03}", exponent.parse::<i32>().unwrap());
            for real in [Real::Double(x), Real::Double(x).exact(M).unwrap()] {
                assert_eq!(text(format.fixed(M, &real)), format!("{x:.precision$}"));
                assert_eq!(text(format.exponential(M, &real)), expected);
            }
        }
    }
}

#[test]
fn general_form() {
    let show = |x: f64| text(FloatFormat::C.general(M, &x.into()));
    let all = [0.0, 100.0, 0.5, 1e10, 999999.5, 0.0001, 0.00001234567].map(show);
    assert_eq!(all.join(" "), "0 100 0.5 1e+10 1e+06 0.0001 1.23457e-05");
    let keeping = FloatFormat { keep_point: true, ..FloatFormat::C };
    assert_eq!(text(keeping.general(M, &1.5.into())), "1.50000");
}

#[test]
fn lisp_floats() {
    let format = |fit, precision, scale| FloatFormat { fit, precision, scale, ..FloatFormat::LISP };
    let fixed = |w, d, k, x: f32| text(format(w, d, k).fixed(M, &x.into()));
    assert_eq!(fixed(None, None, None, 1e10), "10000000000.0");
    assert_eq!(fixed(None, Some(10), None, 0.1), "0.1000000000");
    assert_eq!(fixed(None, Some(0), None, 7.2), "7.");
    assert_eq!(fixed(None, Some(1), Some(2), 0.12345), "12.3");
    assert_eq!(fixed(Some(4), None, None, 9.8765), "9.88");
    assert_eq!(fixed(Some(3), Some(2), None, 0.5), ".50");
    let exponential = |w, d, k, x: f32| text(format(w, d, k).exponential(M, &x.into()));
    assert_eq!(exponential(None, None, None, 100.0), "1.0e+2");
    assert_eq!(exponential(None, Some(2), None, 12345.0), "1.23e+4");
    assert_eq!(exponential(None, Some(4), Some(2), 637.5), "63.750e+1");
    assert_eq!(exponential(None, Some(4), Some(-2), 637.5), "0.0064e+5");
    assert_eq!(exponential(Some(7), None, None, 637.25), "6.37e+2");
    let starred = Field { overflow: Some('*'), ..Field::new(4, Align::Right) };
    assert_eq!(padded(starred, FloatFormat::LISP.fixed(M, &1234.5.into())), "****");
}

#[test]
fn padding_and_justification() {
    let mut out = String::new();
    Field { step: 4, min_padding: 1, ..Field::new(4, Align::Left) }
        .write(M, &mut out, "é")
        .unwrap();
    assert_eq!(out, "é     ");
    let justified = |width, pieces: &[&str], before, after| {
        let mut out = String::new();
        Field::new(width, Align::Left).justify(M, &mut out, pieces, before, after).unwrap();
        out
    };
    assert_eq!(justified(6, &["a", "b"], false, false), "a    b");
    assert_eq!(justified(9, &["mid"], true, true), "   mid   ");
    assert_eq!(justified(3, &["r"], false, false), "  r");
    assert_eq!(justified(3, &["l"], false, true), "l  ");
}

#[test]
fn impossible_widths_are_errors() {
    let wide = Field::new(usize::MAX, Align::Left).write(M, &mut String::new(), "x");
    assert_eq!(wide.unwrap_err().cause, Cause::Memory);
    let precise = FloatFormat { precision: Some(usize::MAX), ..FloatFormat::C };
    assert_eq!(precise.exponential(M, &0.1.into()).unwrap_err().cause, Cause::Memory);
}
