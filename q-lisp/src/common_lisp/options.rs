//! Keyword arguments and bounding indices of builtins.

use std::ops::Range;

use q_core::raw::*;

use crate::package::{LispSymbol, flip_case};
use crate::primitives::part;
use crate::primitives::symbols::{ascii_spelling, is_spelt};

/// The value of each keyword, which is spelt as in `":start"`.
#[inline]
pub fn keywords<const N: usize>(
    cx: &Runtime,
    arguments: &[Value],
    keywords: [&str; N],
) -> Result<[Option<Value>; N]> {
    if arguments.is_empty() {
        return Ok([None; N]);
    }
    if let Some(found) = plain_keywords(cx, arguments, &keywords) {
        return Ok(found);
    }
    let is_known = |key| keywords.iter().any(|keyword| is_keyword(cx, key, keyword));
    check(cx, arguments, is_known, || keywords.map(|name| flip_case(name).into_owned()).into())?;
    Ok(keywords.map(|keyword| value_of(cx, arguments, keyword)))
}

/// The same in one pass, if the arguments are pairs whose keys are all known.
fn plain_keywords<const N: usize>(
    cx: &Runtime,
    arguments: &[Value],
    keywords: &[&str; N],
) -> Option<[Option<Value>; N]> {
    let mut found = [None; N];
    for pair in arguments.chunks(2) {
        let name = ascii_spelling(cx, pair[0].as_symbol().filter(|key| key.is_keyword())?)?;
        let place = keywords.iter().position(|keyword| *keyword == name)?;
        found[place].get_or_insert(*pair.get(1)?);
    }
    Some(found)
}

pub fn is_keyword(cx: &Runtime, value: Value, spelling: &str) -> bool {
    value.as_symbol().is_some_and(|symbol| symbol.is_keyword() && is_spelt(cx, symbol, spelling))
}

/// An option whose values are keywords.
pub struct Choice<T: 'static> {
    pub expected: &'static str,
    pub meanings: &'static [(&'static str, T)],
    pub for_nil: Option<T>,
}

impl<T: Copy> Choice<T> {
    pub fn meaning(&self, cx: &Runtime, given: Value) -> Result<T> {
        match self.for_nil {
            Some(meaning) if given.is_nil() => Ok(meaning),
            _ => choice(cx, given, self.expected, self.meanings),
        }
    }
}

/// What one of several keywords stands for.
pub fn choice<T: Copy>(
    cx: &Runtime,
    given: Value,
    expected: &'static str,
    choices: &[(&str, T)],
) -> Result<T> {
    let found = choices.iter().find(|(keyword, _)| is_keyword(cx, given, keyword));
    found.map(|(_, meaning)| *meaning).ok_or_else(|| cx.type_error(expected, given))
}

fn value_of(cx: &Runtime, arguments: &[Value], keyword: &str) -> Option<Value> {
    arguments.chunks_exact(2).find(|pair| is_keyword(cx, pair[0], keyword)).map(|pair| pair[1])
}

/// Checks that the arguments are pairs whose keys are known, unless they allow others.
pub fn check(
    cx: &Runtime,
    arguments: &[Value],
    is_known: impl Fn(Value) -> bool,
    known_names: impl FnOnce() -> Vec<String>,
) -> Result<()> {
    const ALLOW: &str = ":allow-other-keys";
    if let [.., last] = arguments.chunks_exact(2).remainder() {
        let message = format!("the keyword argument {} has no value", cx.show(*last));
        return Err(Diagnostic::new(Cause::Arity, message)
            .with_help("keyword arguments come in pairs, as in :name value"));
    }
    let mut keys = arguments.iter().copied().step_by(2);
    if let Some(key) = keys.clone().find(|key| LispSymbol::of(*key).is_none()) {
        return Err(Diagnostic::new(
            Cause::Arity,
            format!("expected a keyword, but got {}", cx.show(key)),
        ));
    }
    match keys.find(|key| !is_known(*key) && !is_keyword(cx, *key, ALLOW)) {
        Some(key) if value_of(cx, arguments, ALLOW).is_none_or(Value::is_nil_or_false) => {
            let message = format!("unknown keyword argument {}", cx.show(key));
            let help = match known_names().join(" ") {
                names if names.is_empty() => "it takes no keywords".to_owned(),
                names => format!("the keywords are {names}"),
            };
            Err(Diagnostic::new(Cause::Arity, message).with_help(help))
        }
        _ => Ok(()),
    }
}

/// The part of a sequence between two bounding indices. An end of `NIL` is the length.
#[inline]
pub fn bounds(
    cx: &Runtime,
    len: usize,
    start: Option<Value>,
    end: Option<Value>,
) -> Result<Range<usize>> {
    let index = |bound: Option<Value>| bound.map(|bound| argument(cx, &bound)).transpose();
    part(cx, "a sequence", len, index(start)?, index(end.filter(|end| !end.is_nil()))?)
}
