//! Builtins that Scheme and Lisp share. They have Scheme's names here.
//!
//! A builtin belongs here only if the two dialects' rules agree, or differ in a detail that
//! [`in_lisp`] can settle.

pub mod arithmetic;
pub mod arrays;
pub mod bits;
pub mod characters;
mod cost;
pub mod equality;
pub mod instances;
pub mod pairs;
pub mod process;
pub mod random;
pub mod records;
pub mod sorting;
pub mod strings;
pub mod symbols;
pub mod tables;
pub mod vectors;

use std::ops::Range;

use q_core::raw::*;

pub use cost::{FORM_BYTES, afford, charge_number};

/// Whether the running builtin was called by its Lisp name.
#[inline]
pub fn in_lisp(cx: &Runtime) -> bool {
    cx.manners().no == Value::NIL
}

/// Checks and pays for the part of a sequence from `start` to `end`. `what` is as in "a string".
#[inline]
pub fn part(
    cx: &Runtime,
    what: &str,
    len: usize,
    start: Option<usize>,
    end: Option<usize>,
) -> Result<Range<usize>> {
    let (start, end) = (start.unwrap_or(0), end.unwrap_or(len));
    if start.max(end) > len {
        return Err(cx.index_error(Value::index(start.max(end)), what, len));
    }
    if start > end {
        return Err(Diagnostic::range(format!("the start, {start}, is after the end, {end}")));
    }
    charge_pass(cx, end - start)?;
    Ok(start..end)
}

/// Whether each operand stands in a relation to the next. All operands are checked for their type.
#[inline]
pub fn chain<'a, T: FromArgument<'a>>(
    cx: &Runtime,
    first: &'a Value,
    others: &'a [Value],
    holds: impl Fn(&T, &T) -> Result<bool>,
) -> Result<bool> {
    let (mut left, mut all) = (argument::<T>(cx, first)?, true);
    for other in others {
        let right = argument::<T>(cx, other)?;
        all = all && holds(&left, &right)?;
        left = right;
    }
    Ok(all)
}

/// Defines builtins that test a value's kind.
macro_rules! kind_tests {
    ($($(#[$doc:meta])* $function:ident, $name:literal, $kinds:expr;)*) => {$(
        $(#[$doc])*
        #[builtin(name = $name, prim = Prim::is($kinds))]
        pub fn $function(value: Value) -> bool {
            value.is($kinds)
        }
    )*};
}
pub(crate) use kind_tests;

/// Defines builtins that hold if each operand is in some order with the next. `$compare` takes
/// the runtime and two operands, and gives their order if they have one.
macro_rules! comparisons {
    ($compare:ident, $operand:ty;
     $($(#[$doc:meta])* $function:ident, $name:literal, $test:ident $(, $prim:expr)?;)*) => {$(
        $(#[$doc])*
        #[builtin(name = $name $(, prim = $prim)?)]
        pub fn $function(cx: &Runtime, first: Value, others: &[Value]) -> Result<bool> {
            $crate::primitives::chain(cx, &first, others, |a: &$operand, b| {
                Ok($compare(cx, a, b)?.is_some_and(std::cmp::Ordering::$test))
            })
        }
    )*};
}
pub(crate) use comparisons;
