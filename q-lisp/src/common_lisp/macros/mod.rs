//! The commonest standard macros. The others are in the library.
//!
//! They expand to special operators and function calls, so code walkers can see through them.
//! Most are builtins that take the operands of the form as their arguments.

mod control;
mod definers;
pub mod docstrings;
mod iteration;
mod places;

use q_core::raw::*;

use super::environment;
use super::syntax::{self, form};
use crate::package::LispSymbol;

pub static BUILTINS: &[Builtin] =
    &[definers::BODY_DOCUMENTATION, iteration::LOOP_NEEDS_LIST, places::GET_SETF_EXPANSION];

static PLAIN: Catalog = Catalog::new(&[control::MACROS, definers::MACROS, iteration::MACROS]);

pub fn is_builtin(spelling: &str) -> bool {
    PLAIN.get(spelling).is_some() || places::MACROS.contains(&spelling)
}

pub fn spellings() -> impl Iterator<Item = &'static str> {
    PLAIN.iter().map(|builtin| builtin.name).chain(places::MACROS.iter().copied())
}

/// Expands a form with the macro that [`is_builtin`] under this spelling.
pub async fn expand(
    cx: &mut Caller,
    spelling: &str,
    form: Kept,
    environment: Kept,
) -> Result<Kept> {
    let Some(Builtin { arity, body: Body::Plain(expander), .. }) = PLAIN.get(spelling) else {
        return places::expand(cx, spelling, form, environment).await;
    };
    let operands = syntax::operands(cx, cx.get(form), *arity)?;
    let mut has_place = false;
    for name in operands.iter().step_by(2).take_while(|_| spelling == "psetq") {
        has_place |= environment::symbol_macro(cx, cx.get(environment), *name)?.is_some();
    }
    let expansion =
        if has_place { form!(cx, "(psetf $0)", operands)? } else { expander(cx, &operands)? };
    Ok(cx.keep(expansion))
}

/// The macro function of the builtin macro whose name it has captured.
#[builtin(name = "%expand-builtin")]
pub async fn expand_builtin(
    cx: &mut Caller,
    name: Kept,
    form: Kept,
    environment: Kept,
) -> Result<Kept> {
    let spelling = argument::<LispSymbol>(cx, &cx.get(name))?.spelling(cx).into_owned();
    expand(cx, &spelling, form, environment).await
}
