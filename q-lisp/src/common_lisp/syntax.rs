//! Taking forms apart and putting them together, for the macros and the lowering.

use q_core::raw::*;

use crate::package::{self, LispSymbol};
use crate::primitives::symbols::is_spelt;

/// A symbol that Rust code names; see [`package::symbol`].
pub fn named(cx: &Runtime, spelling: &str) -> Result<LispSymbol> {
    argument(cx, &package::symbol(cx, spelling)?)
}

/// Whether a value is the dialect's own symbol with this spelling, other than `NIL` and `T`.
pub fn is_named(cx: &Runtime, value: Value, spelling: &str) -> bool {
    let Some(symbol) = value.as_symbol().filter(|symbol| is_spelt(cx, *symbol, spelling)) else {
        return false;
    };
    // The shared table's symbol for a standard name is the standard one. No helper is in it.
    if symbol.is_interned() {
        return !spelling.starts_with('%');
    }
    LispSymbol::from(symbol).system_spelling(cx).is_some()
}

/// What follows the head of a form, if the head is the named symbol.
pub fn after(cx: &Runtime, form: Value, head: &str) -> Option<Value> {
    form.as_pair().filter(|pair| is_named(cx, pair.car(), head)).map(Pair::cdr)
}

/// A variable that no script can name. It leaves `*gensym-counter*` alone.
pub fn temporary(cx: &Runtime, spelling: &str) -> Result<Value> {
    Ok(cx.uninterned(spelling)?.into())
}

/// The elements of a list that is part of a form.
pub fn elements(cx: &Runtime, list: Value) -> Result<Vec<Value>> {
    let len = proper_len(cx, list)?.ok_or_else(|| malformed(cx, "a proper list", list))?;
    cx.charge(len + 1)?;
    Ok(list.list_items().collect())
}

/// `expected` reads as in "expected a variable".
pub fn malformed(cx: &Runtime, expected: &str, found: Value) -> Diagnostic {
    Diagnostic::syntax(format!("expected {expected}, but found {}", cx.show(found)))
}

/// The operands of a form, which must be as many as its operator takes.
pub fn operands(cx: &Runtime, form: Value, arity: Arity) -> Result<Vec<Value>> {
    let mut parts = elements(cx, form)?;
    if parts.is_empty() {
        return Err(malformed(cx, "a form with an operator", form));
    }
    let operator = parts.remove(0);
    if !arity.accepts(parts.len()) {
        return Err(Diagnostic::syntax(arity.refusal(&cx.show(operator), parts.len())));
    }
    Ok(parts)
}

/// The `declare` forms that start a body, and the forms after them. A documentation string is
/// dropped.
pub fn split_body<'a>(cx: &Runtime, body: &'a [Value]) -> (Vec<Value>, &'a [Value]) {
    let (mut declarations, mut forms) = (Vec::new(), body);
    while let [first, rest @ ..] = forms {
        if after(cx, *first, "declare").is_some() {
            declarations.push(*first);
        } else if first.as_string().is_none() || rest.is_empty() {
            break;
        }
        forms = rest;
    }
    (declarations, forms)
}

/// The documentation string of a body.
pub fn documentation(cx: &Runtime, body: &[Value]) -> Option<Value> {
    let (_, forms) = split_body(cx, body);
    body[..body.len() - forms.len()].iter().copied().find(|item| item.as_pair().is_none())
}

/// Whether a form is plainly a constant: a quotation, or an atom that evaluates to itself.
pub fn is_literal(cx: &Runtime, form: Value) -> bool {
    !matches!(form.kind(), Kind::Symbol | Kind::Pair) || after(cx, form, "quote").is_some()
}

/// What fills a hole of a template: one value, or several that are spliced in.
pub trait Filling {
    fn values(&self) -> &[Value];
}

impl Filling for Value {
    fn values(&self) -> &[Value] {
        std::slice::from_ref(self)
    }
}

impl Filling for &[Value] {
    fn values(&self) -> &[Value] {
        self
    }
}

impl Filling for Vec<Value> {
    fn values(&self) -> &[Value] {
        self
    }
}

/// Builds a form from a template, as in `form!(cx, "(if $0 (progn $1))", test, body)`. A template
/// has parentheses, quotes, holes, small integers, and symbols as [`package::symbol`] spells them.
macro_rules! form {
    ($cx:expr, $template:expr $(, $filling:expr)* $(,)?) => {
        $crate::common_lisp::syntax::fill(
            $cx,
            $template,
            &[$($crate::common_lisp::syntax::Filling::values(&$filling)),*],
        )
    };
}
pub(super) use form;

/// See [`form`].
pub fn fill(cx: &Runtime, mut template: &str, holes: &[&[Value]]) -> Result<Value> {
    let filled: usize = holes.iter().map(|hole| hole.len()).sum();
    cx.charge(1 + template.len() / 4 + filled / 16)?;
    let mut whole = ListBuilder::default();
    fill_item(cx, &mut template, holes, &mut whole)?;
    Ok(whole.finish(cx, Value::NIL).list_items().next().unwrap_or(Value::NIL))
}

fn fill_item(
    cx: &Runtime,
    text: &mut &str,
    holes: &[&[Value]],
    out: &mut ListBuilder,
) -> Result<()> {
    let mut inner = ListBuilder::default();
    if let Some(rest) = text.strip_prefix('(') {
        *text = rest;
        while !text.starts_with(')') {
            fill_item(cx, text, holes, &mut inner)?;
            *text = text.trim_ascii_start();
        }
        *text = &text[1..];
        return out.push(cx, inner.finish(cx, Value::NIL));
    }
    if let Some(rest) = text.strip_prefix('\'') {
        *text = rest;
        inner.push(cx, package::symbol(cx, "quote")?)?;
        fill_item(cx, text, holes, &mut inner)?;
        return out.push(cx, inner.finish(cx, Value::NIL));
    }
    let (word, rest) = text.split_at(text.find([' ', '\n', ')']).unwrap_or(text.len()));
    *text = rest;
    match (word.strip_prefix('$').and_then(|hole| hole.parse::<usize>().ok()), word.parse()) {
        (Some(hole), _) => holes[hole].iter().try_for_each(|value| out.push(cx, *value)),
        (_, Ok(number)) => out.push(cx, Value::int(number)),
        _ => out.push(cx, package::symbol(cx, word)?),
    }
}
