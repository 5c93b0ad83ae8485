//! `(declare (external name))`: functions that are the host's, and those that it is offered.

use q_core::raw::*;

use super::functions::funcall;
use super::readtable;
use super::syntax::{after, elements, malformed, split_body};
use crate::primitives::arrays::Text;
use crate::primitives::symbols::spelling_of;

pub static BUILTINS: &[Builtin] = &[EXTERNAL, MAKE_EXTERNAL];

/// Gives a function that calls the host's function with a name, which it looks up at each call.
#[builtin(name = "%external")]
fn external(cx: &Runtime, name: Text) -> Result<Procedure> {
    cx.closure(&CALL_EXTERNAL, &[cx.intern(&name.owned(cx))?.into()])
}

#[builtin(name = "%call-external")]
fn call_external(cx: &mut Runtime, name: Symbol, arguments: &[Value]) -> Result<Value> {
    let Some(function) = cx.external(name)? else {
        let message = format!("there is no external function {}", spelling_of(cx, name));
        return Err(cx.blame(Diagnostic::new(Cause::UndefinedFunction, message), name.into()));
    };
    funcall(cx, function, arguments)
}

/// Makes a function the host global with a name, and gives the function.
#[builtin(name = "%make-external")]
fn make_external(cx: &mut Runtime, name: Text, function: Procedure) -> Result<Procedure> {
    let name = cx.intern(&name.owned(cx))?;
    cx.define_external(name, function.into()).map(|()| function)
}

/// The string that an `external` declaration gives, or the spelling of its symbol.
pub fn declared_name(cx: &Runtime, declarations: &[Value]) -> Result<Option<Value>> {
    for declaration in declarations {
        for specifier in elements(cx, *declaration)? {
            if let Some(names) = after(cx, specifier, "external") {
                let name = names.as_pair().filter(|names| names.cdr().is_nil()).map(Pair::car);
                let name =
                    name.and_then(|it| it.as_symbol().map(Symbol::spelling).or(it.as_string()));
                return Ok(Some(
                    name.ok_or_else(|| malformed(cx, "(external name)", specifier))?.into(),
                ));
            }
        }
    }
    Ok(None)
}

/// See [`Dialect::externals`].
pub fn names(cx: &mut Runtime, input: Input) -> Result<Vec<String>> {
    let (mut forms, mut seen, mut names) =
        (readtable::outlines(cx, input, "external")?, foldhash::HashSet::default(), Vec::new());
    forms.reverse();
    while let Some(form) = forms.pop() {
        if proper_len(cx, form)?.is_none()
            || after(cx, form, "quote").is_some()
            || !seen.insert(form)
        {
            continue;
        }
        let parts = elements(cx, form)?;
        if let (Some(_), [_, _, _, body @ ..]) = (after(cx, form, "defun"), &parts[..]) {
            let (declarations, forms) = split_body(cx, body);
            let name = declared_name(cx, &declarations)?.filter(|_| !forms.is_empty());
            names.extend(name.and_then(Value::as_string).map(|name| name.text(cx).into_owned()));
        } else {
            forms.extend(parts.into_iter().rev());
        }
    }
    Ok(names)
}
