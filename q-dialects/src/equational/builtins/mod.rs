//! The prelude: rules in Rust, and the equations of `library/prelude.q`.
//!
//! A rule in Rust does not apply if it refuses an argument, by its parameter's type or otherwise.
//! It must then have had no effect. One whose name starts with `%` is private to the library.

mod comparison;
mod control;
mod files;
mod numbers;
mod ranges;
mod sequences;
mod strings;

use q_core::raw::{Body, Catalog, charge_for_number};
pub use strings::STR;

use super::common::*;
use super::syntax;

/// Makes plain builtins into rules.
macro_rules! rules {
    ($($builtin:expr),* $(,)?) => {
        &[$(Builtin {
            body: q_core::raw::Body::Plain(|cx, arguments| super::attempt(&$builtin, cx, arguments)),
            ..$builtin
        }),*]
    };
}

use rules;

static CATALOG: Catalog = Catalog::new(&[
    comparison::RULES,
    &[comparison::SORTED],
    control::RULES,
    files::RULES,
    numbers::RULES,
    ranges::RULES,
    sequences::RULES,
    strings::RULES,
]);

const PRELUDE: &str = include_str!("../library/prelude.q");

/// The operators of each level. Some of them no declaration could make.
const OPERATORS: [&[&str]; 10] = [
    &["||"],
    &["$"],
    &["<", ">", "=", "<=", ">=", "<>", "==", "!=", "in"],
    &["++", "+", "-", "or", "or else"],
    &["*", "/", "%", "div", "mod", "and", "and then"],
    &["#", "not"],
    &["^", "!"],
    &["."],
    &[],
    &["'", "`", "~", "&"],
];

#[inline]
fn attempt(rule: &Builtin, cx: &mut Runtime, arguments: &[Value]) -> Result<Value> {
    let Body::Plain(body) = rule.body else { unreachable!("a rule is a plain builtin") };
    arguments.iter().try_for_each(|argument| charge_for_number(cx, *argument))?;
    body(cx, arguments).or_else(|error| match error.cause {
        Cause::Failure | Cause::Type | Cause::Range | Cause::DivisionByZero => Ok(Value::DECLINED),
        _ => Err(error),
    })
}

/// The refusal of a rule's arguments.
fn unsuitable() -> Diagnostic {
    Diagnostic::failure()
}

/// The items of a proper list.
fn items_of(cx: &Runtime, list: Value) -> Result<Vec<Value>> {
    let mut items = list.list_items();
    let count = items.by_ref().count();
    cx.charge(1 + count / 4)?;
    cx.reserve(count * size_of::<Value>())?;
    if items.rest().is_nil() { Ok(list.list_items().collect()) } else { Err(unsuitable()) }
}

pub fn install(cx: &mut Runtime) -> Result<()> {
    let prelude = State::prelude(cx);
    let declare = |cx: &mut Runtime, name: &str, declaration| {
        let name = cx.intern(name)?;
        let symbol = prelude.own(cx, &mut Changes::default(), name)?;
        symbol.declare(cx, &mut Changes::default(), declaration);
        Result::<_>::Ok(symbol)
    };
    let public = Declaration { is_public: Some(true), ..Declaration::default() };
    for rule in CATALOG.iter() {
        let private = rule.name.strip_prefix('%').filter(|name| !name.is_empty());
        let symbol = match private {
            Some(name) => declare(cx, name, Declaration::default())?,
            None => declare(cx, rule.name, public)?,
        };
        symbol.set_builtin(cx, cx.builtin(rule)?);
    }
    for (level, names) in (0..).map(Level::new).zip(OPERATORS) {
        for &name in names {
            let special = match name {
                "'" => 0b1,
                "and then" | "or else" | "$" => 0b10,
                _ => 0,
            };
            declare(cx, name, Declaration { level, special, is_const: name == "'", ..public })?;
        }
    }
    let variable = Declaration { is_variable: true, ..public };
    declare(cx, "_", variable)?;
    for (name, value) in files::standard_variables(cx)? {
        declare(cx, name, Declaration { is_const: true, ..variable })?.cell(cx).set(cx, value)?;
    }
    let source = cx.library_source("prelude", PRELUDE)?;
    syntax::load(cx, prelude, source)
}

/// What the comment of a rule in Rust says, and the prelude's equations for the name.
pub fn documentation(name: &str) -> Option<String> {
    let comment = CATALOG.get(name).map(|rule| q_core::raw::text::help::unfenced(rule.doc));
    let mut is_wanted = false;
    let equations = PRELUDE.split_inclusive('\n').filter(|line| {
        is_wanted = is_wanted && line.starts_with(' ') || line.split(' ').next() == Some(name);
        is_wanted
    });
    let text = comment.unwrap_or_default() + &String::from_iter(equations);
    Some(text).filter(|text| !text.is_empty())
}
