//! Arithmetic, comparison and statistics.

mod binary;
mod formula;
mod groups;
mod loops;
mod matrix;
mod moving;
mod operation;
mod operators;
mod random;
mod reach;
mod running;
mod selection;
mod statistics;
mod totals;
mod unary;

pub use formula::FORMULA;
pub use groups::aggregate_groups;
pub use matrix::product;
pub use random::roll;
pub use running::{fold, prior, scan};
pub use selection::{choose, compress, selected};

use crate::prelude::*;

pub static CATALOG: Catalog = Catalog::new(&[
    matrix::BUILTINS,
    moving::BUILTINS,
    operators::BUILTINS,
    random::BUILTINS,
    running::BUILTINS,
    selection::BUILTINS,
    statistics::BUILTINS,
    totals::BUILTINS,
    unary::BUILTINS,
]);
