//! Scheme's builtins, a file for each kind of value. Those that Lisp shares are in `primitives`.

mod binary_ports;
mod bytevectors;
mod characters;
mod control;
mod errors;
mod files;
mod lists;
mod numbers;
mod ports;
mod predicates;
mod random;
mod records;
mod strings;
mod system;
mod tables;
mod vectors;

pub use bytevectors::bytevector;
pub use control::{CONVERT, FORCED, LAZY, PARAMETER_CELL, port_parameter};
pub use lists::MEMV;
use q_core::raw::*;
pub use records::{MAKE_ACCESSOR, MAKE_MODIFIER, MAKE_PREDICATE, MAKE_RECORD_TYPE, RecordType};
pub use strings::fold_text;
pub use vectors::{LIST_TO_VECTOR, VECTOR_REF};

use crate::primitives::{self, arithmetic, pairs};

pub static CATALOG: Catalog = Catalog::new(&[
    arithmetic::COMMON,
    pairs::PATHS,
    primitives::bits::BUILTINS,
    primitives::records::BUILTINS,
    binary_ports::BUILTINS,
    bytevectors::BUILTINS,
    characters::BUILTINS,
    control::BUILTINS,
    errors::BUILTINS,
    files::BUILTINS,
    lists::BUILTINS,
    numbers::BUILTINS,
    ports::BUILTINS,
    predicates::BUILTINS,
    random::BUILTINS,
    strings::BUILTINS,
    system::BUILTINS,
    tables::BUILTINS,
    vectors::BUILTINS,
]);

/// Checks an index into `what`, which reads as in "a vector".
fn checked_index(cx: &Runtime, index: Value, what: &str, len: usize) -> Result<usize> {
    match index.as_index() {
        Some(index) if index < len => Ok(index),
        _ if index.is(Kinds::INTEGER) => Err(cx.index_error(index, what, len)),
        _ => Err(cx.type_error("an exact integer", index)),
    }
}

/// Checks that `count` elements can be copied to index `at` of `what`.
fn check_room(what: &str, len: usize, at: usize, count: usize) -> Result<()> {
    if at + count > len {
        let message =
            format!("{count} elements do not fit at index {at} of {what} of length {len}");
        return Err(Diagnostic::range(message));
    }
    Ok(())
}
