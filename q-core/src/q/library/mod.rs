//! The builtins that scripts name, and the other names that Q starts with.

pub mod code;
pub mod folds;
pub mod numbers;
pub mod operators;
pub mod pipelines;
mod printf;
mod radix;
mod ranges;
mod records;
mod sequences;
mod strings;
mod system;
pub mod types;

use super::ast::{Count, Shape, Sort};
use crate::raw::*;

pub static CATALOG: Catalog = Catalog::new(&[
    operators::BUILTINS,
    numbers::BUILTINS,
    radix::BUILTINS,
    ranges::BUILTINS,
    pipelines::BUILTINS,
    folds::BUILTINS,
    sequences::BUILTINS,
    records::BUILTINS,
    strings::BUILTINS,
    printf::BUILTINS,
    types::BUILTINS,
    code::BUILTINS,
    system::BUILTINS,
]);

/// The variables that steer printing, with their first values.
pub const SETTINGS: [(&str, i32); 3] =
    [("print_base", 10), ("print_readable", 0), ("print_lisp", 0)];

/// The names that the parser gives a meaning.
const SYNTAX: [&str; 6] = ["_", "fail", "nil", "NEW", "ref", "assert"];

const CONSTANTS: [&str; 5] = ["true", "t", "false", "NONE", "pi"];

/// Names of the language that this version lacks. They must not find another dialect's function.
const NOT_BUILT: &str = "as match search findall sub fromjson tojson fromcsv tocsv records now fromdate todate \
    exists isdir mtime bytes files open create close get peek put seek relseek endseek stdin stdout stderr \
    run exec echo quote glob globlist cd chdir pwd PWD OLDPWD env status bg fg jobs load CdAction";

pub fn is_not_built(name: &str) -> bool {
    NOT_BUILT.split_ascii_whitespace().any(|other| other == name)
}

pub fn sort_of(name: &str) -> Option<Sort> {
    if let Some(builtin) = CATALOG.get(name) {
        return Some(Sort::Function(shape_of(builtin.arity, builtin.left.into())));
    }
    let is_setting = SETTINGS.iter().any(|(setting, _)| *setting == name);
    let is_value = SYNTAX.contains(&name) || CONSTANTS.contains(&name);
    is_setting.then_some(Sort::Variable).or(is_value.then_some(Sort::Value))
}

/// The shape of a procedure whose first parameters stand on its left.
pub fn shape_of(arity: Arity, left: usize) -> Shape {
    let right =
        Count { min: arity.min - left, max: arity.max.map_or(Count::ANY, |max| max - left) };
    Shape::new(Count::exactly(left), right)
}

pub fn constant(cx: &Runtime, name: &str) -> Option<Value> {
    let values =
        [Value::TRUE, Value::TRUE, Value::FALSE, Value::NONE, cx.double(std::f64::consts::PI)];
    CONSTANTS.iter().position(|&other| other == name).map(|at| values[at])
}

pub fn names() -> impl Iterator<Item = &'static str> {
    let builtins = CATALOG.iter().map(|builtin| builtin.name);
    let builtins = builtins.filter(|name| name.starts_with(char::is_alphabetic));
    builtins.chain(SETTINGS.map(|(name, _)| name)).chain(SYNTAX).chain(CONSTANTS)
}
