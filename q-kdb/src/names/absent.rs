//! What a name that no script has assigned may stand for: a host's global, a clock, one of the
//! library's definitions, or a part of another variable, as in `d.key` and `time.minute`.

use q_core::raw::{Class, nearest_name};

use super::{Variable, environment, namespace, view::View};
use crate::prelude::*;
use crate::{catalog, structure, text, translate};

static ABSENT: Class = Class::deferred("unbound name");

const NAME: usize = 0;
/// The host's value that was read last, and its translation.
const OF_HOST: usize = 1;
const IMPORTED: usize = 2;

pub fn mark(cx: &Runtime, name: Symbol) -> Value {
    cx.object(&ABSENT, [name.into(), GAP, GAP]).into()
}

#[inline]
pub fn name_of(contents: Value) -> Option<Symbol> {
    contents.as_object(&ABSENT)?.get(NAME).as_symbol()
}

/// The nearest assigned variable of which a dotted name may be a part, and the rest of the name.
pub fn holder(cx: &Runtime, name: Symbol) -> Result<Option<(Variable, Symbol)>> {
    let text = name_text(cx, name)?;
    for (at, _) in text.rmatch_indices('.').filter(|(at, _)| *at > 0) {
        cx.charge(1 + at / 16)?;
        let variable = cx.find_symbol(&text[..at]).and_then(|stem| Variable::find(cx, stem));
        if let Some(variable) = variable.filter(|variable| variable.is_defined()) {
            let is_data = namespace::Namespace::of(variable.contents()).is_none();
            return is_data.then(|| Ok((variable, cx.intern(&text[at + 1..])?))).transpose();
        }
    }
    Ok(None)
}

/// The value, as far as that needs no script and no compiling.
pub fn find(cx: &Runtime, mark: Value, name: Symbol) -> Result<Option<Value>> {
    if let Some(value) = cx.host_global(name).and_then(|global| global.value()) {
        let mark = mark.as_object(&ABSENT).expect("the name is unbound");
        if mark.get(OF_HOST) != value {
            mark.set(cx, IMPORTED, translate::import(cx, value)?);
            mark.set(cx, OF_HOST, value);
        }
        return Ok(Some(mark.get(IMPORTED)));
    }
    let text = name_text(cx, name)?;
    if let Some(member) = text.strip_prefix(".z.") {
        return environment::member(cx, member);
    }
    let whole = match (holder(cx, name)?, text.split_once('.')) {
        (Some((variable, path)), _) => variable.peek(cx)?.map(|whole| (whole, path)),
        (None, Some((stem, path))) if !stem.is_empty() => {
            super::peek(cx, cx.intern(stem)?)?.zip(Some(cx.intern(path)?))
        }
        _ => None,
    };
    // A foreign key on the way may have this very name as its domain.
    whole.map_or(Ok(None), |(whole, path)| cx.deeper(|| follow(cx, whole, path)))
}

/// The value, or the error for an unbound name.
pub fn read(cx: &mut Runtime, mark: Value) -> Result<Value> {
    let name = name_of(mark).expect("the name is unbound");
    if let Some(value) = find(cx, mark, name)? {
        return Ok(value);
    }
    if let Some((view, path)) =
        holder(cx, name)?.filter(|(variable, _)| View::of(variable.contents()).is_some())
    {
        let follow = cx.builtin(&FOLLOW_PATH)?.into();
        let follow = Function::projection(cx, follow, &[GAP, path.into()])?;
        let both = Function::composition(cx, follow, cx.builtin(&super::SETTLE)?.into())?;
        return cx.tail_call(both, [view.contents()]);
    }
    let text = name.name(cx).into_owned();
    let own = text.strip_prefix(".q.").unwrap_or(&text);
    let value = if catalog::is_public(own) { catalog::find(cx, own)? } else { None };
    let value = value.ok_or_else(|| unbound(cx, name))?;
    if text.starts_with('.') {
        let variable = Variable::named(cx, name)?;
        cx.exempt(|cx| namespace::register(cx, variable, value))?;
        variable.cell().set_constant(own != text);
    }
    Ok(value)
}

/// Other languages' words, and what q has in their place.
const FOREIGN_WORDS: [(&[&str], &str); 8] = [
    (&["by"], "in a query, `by` comes before `from`"),
    (&["limit", "top"], "`select[n] ..` gives the first n rows"),
    (
        &["print", "println", "printf", "echo"],
        "`show x` displays a value, and `-1 \"text\"` a line",
    ),
    (&["true", "false", "True", "False"], "the booleans are `1b` and `0b`"),
    (&["return"], "`:x` returns from a lambda"),
    (&["else", "then"], "the conditional is `$[test;then;else]`"),
    (&["for", "range"], "`f each til n` and `do[n;..]` repeat"),
    (&["len", "length"], "`count` gives a length"),
];

/// The remedy for an unknown name that is like no other.
const ASSIGN: &str = "`name:value` assigns, and `=` only compares";

/// What to try in place of a name that is none of those `known`, if anything is like it.
pub fn remedy(cx: &Runtime, name: &str, known: &[String]) -> Result<Option<String>> {
    if let Some((_, own)) = FOREIGN_WORDS.iter().find(|(words, _)| words.contains(&name)) {
        return cx.charge(known.len()).map(|()| Some((*own).to_owned()));
    }
    Ok(nearest_name(cx, name, known)?.map(|near| format!("did you mean {near}?")))
}

/// Fits the remedy for an unknown name to a lambda, unless it already names something to try.
pub fn in_lambda(mut error: Diagnostic) -> Diagnostic {
    if let Some(cause) = error.help.as_ref().and_then(|help| help.strip_suffix(ASSIGN)) {
        error.help = Some(format!("{cause}a lambda sees only its own locals, and globals"));
    }
    error
}

#[cold]
pub fn unbound(cx: &Runtime, name: Symbol) -> Diagnostic {
    let text = name.name(cx);
    if [".Q.", ".z.", ".h.", ".m.", ".j."].iter().any(|prefix| text.starts_with(prefix)) {
        return signal("nyi", format!("{text} is not built"));
    }
    let known = super::vocabulary(cx);
    match cx.charge(super::cells(cx).len()).and_then(|()| remedy(cx, &text, &known)) {
        Ok(remedy) => {
            let help = format!("{text} is not defined; {}", remedy.as_deref().unwrap_or(ASSIGN));
            Diagnostic::new(Cause::UnboundVariable, text).with_help(help)
        }
        Err(limit) => limit,
    }
}

fn follow(cx: &Runtime, mut value: Value, path: Symbol) -> Result<Option<Value>> {
    for key in name_text(cx, path)?.split('.') {
        cx.charge(1)?;
        let name = cx.intern(key)?;
        let part = match Form::of(value) {
            Form::Dict(dict) if dict.is_keyed_table() => unkeyed(cx, value)?.0.named(cx, name)?,
            Form::Dict(_) | Form::Table(_) => structure::peek(cx, value, name.into())?,
            Form::Atom(Atom::Enum(table, _)) => linked(cx, table, name, value)?,
            Form::List(list) if let Some(table) = list.domain() => linked(cx, table, name, value)?,
            _ => text::temporal_part(cx, key, value)?,
        };
        let Some(part) = part else { return Ok(None) };
        value = part;
    }
    Ok(Some(owned::share(cx, value)))
}

/// A column of the table that a foreign key refers to, at that key's rows.
fn linked(cx: &Runtime, table: Symbol, column: Symbol, key: Value) -> Result<Option<Value>> {
    let Some(table) = super::get(cx, table)?.filter(|table| is_table(*table)) else {
        return Ok(None);
    };
    let Some(column) = unkeyed(cx, table)?.0.named(cx, column)? else { return Ok(None) };
    match Form::of(key) {
        Form::Atom(Atom::Enum(_, row)) => item(cx, column, row as usize),
        _ => gather(cx, column, &List::expect(cx, key)?.wholes(cx)?),
    }
    .map(Some)
}

/// `value.path`, for a local.
#[builtin(name = "%follow")]
pub fn follow_path(cx: &Runtime, value: Value, path: Symbol) -> Result<Value> {
    let missing = || signal(path.name(cx), format!("{} has no such part", cx.show(value)));
    follow(cx, value, path)?.ok_or_else(missing)
}
