//! Lexical environments as macros see them, and macro expansion in them.
//!
//! An environment is `NIL` or a chain of entries. It holds only what can change an expansion:
//! local macros and functions, symbol macros, and the variables that hide a symbol macro.

use q_core::raw::*;

use super::definitions::Meaning;
use super::{functions, library, syntax};
use crate::package::{LispSymbol, setting};

pub static BUILTINS: &[Builtin] = &[MACROEXPAND_1, MACROEXPAND, MACRO_FUNCTION, CONSTANTP];

static ENVIRONMENT: Class = Class::new("environment");

const NAME: usize = 0;
const MEANING: usize = 1;
const DEFINITION: usize = 2;
const OUTER: usize = 3;

/// Adds a macro or symbol macro, or with `UNBOUND` a name that hides one.
pub fn extend(
    cx: &Runtime,
    outer: Value,
    name: Value,
    meaning: Meaning,
    definition: Value,
) -> Value {
    cx.object(&ENVIRONMENT, [name, Value::index(meaning as usize), definition, outer]).into()
}

/// The innermost definition of a name, which is `UNBOUND` if the name is a function or variable.
pub fn local(
    cx: &Runtime,
    mut environment: Value,
    name: Value,
    meaning: Meaning,
) -> Result<Option<Value>> {
    let (mut found, mut passed) = (None, 0);
    while let Some(entry) = environment.as_object(&ENVIRONMENT) {
        if entry.get(NAME) == name && entry.get(MEANING) == Value::index(meaning as usize) {
            found = Some(entry.get(DEFINITION));
            break;
        }
        (environment, passed) = (entry.get(OUTER), passed + 1);
    }
    charge_pass(cx, 2 * passed).map(|()| found)
}

/// The expander of a macro, local or global.
fn macro_named(cx: &mut Runtime, environment: Value, name: Value) -> Result<Option<Value>> {
    match (local(cx, environment, name, Meaning::Macro)?, LispSymbol::of(name)) {
        (None, Some(symbol)) => Meaning::Macro.find(cx, symbol),
        (found, _) => Ok(found.filter(|expander| *expander != Value::UNBOUND)),
    }
}

/// The expansion of a symbol macro, local or global.
pub fn symbol_macro(cx: &Runtime, environment: Value, name: Value) -> Result<Option<Value>> {
    let Some(symbol) = LispSymbol::of(name) else { return Ok(None) };
    let found = local(cx, environment, name, Meaning::SymbolMacro)?;
    Ok(found
        .or_else(|| Meaning::SymbolMacro.get(cx, symbol))
        .filter(|form| *form != Value::UNBOUND))
}

/// How a macro form is expanded.
pub enum Expander {
    /// It is a symbol macro for this form.
    Substitute(Kept),
    /// By calling this function on the form and the environment.
    Call(Kept),
}

pub fn expander(cx: &mut Runtime, form: Kept, environment: Kept) -> Result<Option<Expander>> {
    let (form, environment) = (cx.get(form), cx.get(environment));
    let function = match form.as_pair() {
        Some(call) => macro_named(cx, environment, call.car())?,
        None => match symbol_macro(cx, environment, form)? {
            Some(expansion) if hook(cx)?.is_none() => {
                return Ok(Some(Expander::Substitute(cx.keep(expansion))));
            }
            Some(expansion) => Some(cx.closure(&SUBSTITUTE, &[expansion])?.into()),
            None => None,
        },
    };
    function.map(|function| hooked(cx, function).map(Expander::Call)).transpose()
}

/// The value of `*macroexpand-hook*`, unless it only calls the expander. The library never sees it.
pub fn hook(cx: &mut Runtime) -> Result<Option<Value>> {
    let hook = setting(cx, "*macroexpand-hook*")?;
    Ok(Some(hook)
        .filter(|hook| !syntax::is_named(cx, *hook, "funcall") && !library::is_loading(cx)))
}

/// A function of a form and an environment that runs an expander through the hook.
pub fn hooked(cx: &mut Runtime, expander: Value) -> Result<Kept> {
    Ok(match hook(cx)? {
        Some(hook) => cx.keep(cx.closure(&functions::FUNCALL, &[hook, expander])?),
        None => cx.keep(expander),
    })
}

/// The expander of a symbol macro whose expansion it has captured.
#[builtin(name = "%substitute")]
fn substitute(expansion: Value, _form: Value, _environment: Value) -> Value {
    expansion
}

/// The expansion of a form, if it is a macro form.
pub async fn expand_once(cx: &mut Caller, form: Kept, environment: Kept) -> Result<Option<Kept>> {
    Ok(match expander(cx, form, environment)? {
        None => None,
        Some(Expander::Substitute(expansion)) => {
            cx.pause().await?;
            Some(expansion)
        }
        Some(Expander::Call(function)) => {
            let expansion = cx.call(function, [cx.get(form), cx.get(environment)]).await?;
            Some(cx.keep(expansion))
        }
    })
}

/// An optional argument that must be an environment.
pub fn given(cx: &Runtime, environment: Option<impl Held>) -> Result<Value> {
    match environment.map_or(Value::NIL, |environment| cx.get(environment)) {
        known if known.is_nil() || known.as_object(&ENVIRONMENT).is_some() => Ok(known),
        other => Err(cx.type_error("an environment", other)),
    }
}

fn with_flag(cx: &mut Runtime, form: Kept, was_expanded: bool) -> Result<Value> {
    cx.values(&[cx.get(form), cx.truth(was_expanded)])
}

/// Expands a macro form once. The second value tells whether it was one.
#[builtin(name = "macroexpand-1")]
async fn macroexpand_1(cx: &mut Caller, form: Kept, environment: Option<Kept>) -> Result<Value> {
    let environment = cx.keep(given(cx, environment)?);
    let expansion = expand_once(cx, form, environment).await?;
    with_flag(cx, expansion.unwrap_or(form), expansion.is_some())
}

/// Expands a form until it is no macro form. The second value tells whether it was one.
#[builtin(name = "macroexpand")]
async fn macroexpand(cx: &mut Caller, form: Kept, environment: Option<Kept>) -> Result<Value> {
    let environment = cx.keep(given(cx, environment)?);
    let (mark, mut was_expanded) = (cx.kept_mark(), false);
    while let Some(expansion) = expand_once(cx, form, environment).await? {
        cx.set(form, cx.get(expansion));
        cx.release_kept(mark);
        was_expanded = true;
    }
    with_flag(cx, form, was_expanded)
}

/// Gives the expander of the macro with this name, or `NIL`.
#[builtin(name = "macro-function")]
fn macro_function(
    cx: &mut Runtime,
    name: LispSymbol,
    environment: Option<Value>,
) -> Result<Option<Value>> {
    macro_named(cx, given(cx, environment)?, name.into())
}

/// Tells whether a form is a quotation, a constant's name, or an object that evaluates to itself.
#[builtin(name = "constantp")]
fn constantp(cx: &Runtime, form: Value, _environment: Option<Value>) -> Result<bool> {
    match LispSymbol::of(form) {
        Some(symbol) => Ok(symbol.value_cell(cx)?.is_constant()),
        None => Ok(syntax::is_literal(cx, form)),
    }
}
