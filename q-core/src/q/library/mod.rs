//! The builtins that scripts name, and the other names that Q starts with.

mod code;
mod csv;
mod dates;
pub mod external;
pub mod files;
pub mod folds;
mod forms;
pub mod help;
pub mod inverse;
mod json;
pub mod numbers;
pub mod operators;
pub mod patterns;
pub mod pipelines;
mod printf;
mod radix;
pub mod ranges;
mod records;
mod sequences;
pub mod shell;
mod streams;
mod strings;
mod system;
pub mod types;

use super::ast::{Shape, Sort};
use crate::raw::*;

/// Lists the modules of builtins once, for both look-up and help.
macro_rules! chapters {
    ($($title:literal: $($module:ident)*;)*) => {
        pub static CATALOG: Catalog = Catalog::new(&[$($($module::BUILTINS),*),*]);
        static CHAPTERS: &[(&str, &[&[Builtin]])] = &[$(($title, &[$($module::BUILTINS),*])),*];
    };
}

chapters! {
    "Operators": operators;
    "Numbers": numbers radix;
    "Sequences": ranges pipelines folds sequences;
    "Tables, records and cells": records;
    "Text": strings patterns printf;
    "JSON, CSV and dates": json csv dates;
    "Files and streams": files streams;
    "The shell": shell;
    "Types": types;
    "Programs": code system;
}

pub fn sort_of(name: &str) -> Option<Sort> {
    if let Some(builtin) = CATALOG.get(name) {
        return Some(Sort::Function(Shape::of_builtin(builtin)));
    }
    let is_among = |forms: &[forms::Form]| forms.iter().any(|form| form.name == name);
    let is_value = is_among(forms::FORMS) || is_among(forms::CONSTANTS);
    is_among(forms::SETTINGS).then_some(Sort::Variable).or(is_value.then_some(Sort::Value))
}

pub fn constant(cx: &Runtime, name: &str) -> Option<Value> {
    Some(match name {
        "true" | "t" => Value::TRUE,
        "false" => Value::FALSE,
        "NONE" => Value::NONE,
        "pi" => cx.double(std::f64::consts::PI),
        _ => return None,
    })
}

pub fn names() -> impl Iterator<Item = &'static str> {
    let forms =
        [forms::KEYWORDS, forms::FORMS, forms::CONSTANTS, forms::SETTINGS].into_iter().flatten();
    let all = CATALOG.iter().map(|builtin| builtin.name).chain(forms.map(|form| form.name));
    all.filter(|name| name.starts_with(char::is_alphabetic))
}
