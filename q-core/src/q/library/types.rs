//! Types: postfix functions that give their argument or fail.

use crate::q::data::sequence::{self, Probe, Walk};
use crate::q::data::*;
use crate::raw::*;

pub static BUILTINS: &[Builtin] = &[
    INTEGER, RATIONAL, REAL, NUMBER, CHARACTER, SYMBOL, RECORD, FUNCTION, TABLE, SEQUENCE, STRING,
    FLOAT,
];

/// Defines the types that are sets of kinds, each with the test that a pattern uses for it.
macro_rules! types {
    ($($(#[doc = $doc:literal])* $name:literal $function:ident $record:ident = $kinds:expr;)*) => {
        $(
            $(#[doc = $doc])*
            #[builtin(name = $name, postfix)]
            fn $function(value: Value) -> Result<Option<Value>> {
                known(value).map(|value| value.is($kinds).then_some(value))
            }
        )*

        static TESTS: &[Builtin] = &[$(Builtin { prim: Some(Prim::Is($kinds, Kinds::INDIRECT)), ..$record }),*];
    };
}

types! {
    /// The type of exact integers.
    ///
    /// ```q
    /// Q1> (:(half :n~Integer) = n/2; half 0.5 or "refused")
    /// refused
    /// ```
    "Integer" integer INTEGER = Kinds::INTEGER;
    /// The type of integers and fractions.
    "Rational" rational RATIONAL = Kinds::RATIONAL;
    /// The type of all numbers but complex ones.
    "Real" real REAL = Kinds::REAL;
    /// The type of all numbers.
    "Number" number NUMBER = Kinds::NUMBER;
    /// The type of characters.
    "Character" character CHARACTER = Kinds::of(&[Kind::Char]);
    /// The type of symbols and atoms.
    "Symbol" symbol SYMBOL = Kinds::SYMBOL;
    /// The type of records.
    "Record" record RECORD = Kinds::of(&[Kind::Record]);
    /// The type of functions.
    "Function" function FUNCTION = Kinds::of(&[Kind::Procedure]);
}

/// The primitive test for a type, whose result a pattern does not need.
pub fn test_for(name: &str) -> Option<&'static Builtin> {
    TESTS.iter().find(|test| test.name == name)
}

/// The type of tables.
#[builtin(name = "Table", postfix)]
fn table(value: Value) -> Result<Option<Value>> {
    known(value).map(|value| {
        (table::of(value).is_some() || mapping::is_environment(value)).then_some(value)
    })
}

/// The type of sequences of all kinds, strings among them.
#[builtin(name = "Sequence", postfix)]
fn sequence(value: Value) -> Result<Option<Value>> {
    known(value).map(|value| sequence::is_sequence(value).then_some(value))
}

/// The type of strings: `""`, files, and every sequence of one or more characters.
#[builtin(name = "String", postfix)]
fn string(cx: &Runtime, value: Items) -> Result<Option<Value>> {
    let value = known(value.0)?;
    if file::File::of(value).is_some() {
        return Ok(Some(value));
    }
    let mut walk = Walk::new(value);
    let mut is_string = value.is(Kinds::STRING);
    while !value.is(Kinds::STRING) && sequence::is_sequence(walk.rest) {
        if walk.rest.kind() == Kind::Deferred && sequence::Extent::of(walk.rest).is_endless {
            return Ok(None);
        }
        cx.charge(1)?;
        match walk.next(cx)? {
            Probe::Item(item) if resolve(item).kind() == Kind::Char => is_string = true,
            Probe::Item(_) => return Ok(None),
            Probe::Unknown => return Err(unforced()),
            Probe::End => return Ok(is_string.then_some(value)),
        }
    }
    Ok(value.is(Kinds::STRING).then_some(value))
}

/// Converts any real number to a float, and fails on all else.
#[builtin(name = "Float", postfix)]
fn float(cx: &Runtime, value: Value) -> Result<Option<f64>> {
    arithmetic::nearest_double(cx, known(value)?)
}
