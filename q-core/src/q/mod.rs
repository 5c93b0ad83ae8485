//! The Q dialect.
//!
//! `read` cuts text into words, `parse` resolves them into an `ast`, and `lower` turns that into IR
//! that calls `support` and `library`. Those two stand on `data`. `session` drives it all.

mod ast;
mod data;
mod library;
mod lower;
mod parse;
mod read;
mod session;
mod state;
mod support;

use crate::raw::*;

pub static DIALECT: &dyn Dialect = &Q;

struct Q;

impl Dialect for Q {
    fn name(&self) -> &'static str {
        "q"
    }

    fn manners(&self) -> Manners {
        Manners {
            family: "q",
            yes: Value::NIL,
            no: Value::FAIL,
            nothing: Value::NIL,
            reentrant: true,
        }
    }

    fn offers(&self, name: &str) -> bool {
        library::CATALOG.get(name).is_some()
    }

    fn install(&self, cx: &mut Runtime) -> Result<Hooks> {
        state::install(cx);
        Ok(Hooks {
            next: cx.builtin(&session::NEXT)?.into(),
            apply: Some(cx.builtin(&support::apply::APPLY)?.into()),
            force: Some(cx.builtin(&data::force::FORCE)?.into()),
            export: Some(cx.builtin(&data::force::EXPORT)?.into()),
        })
    }

    fn find(&self, cx: &mut Runtime, name: Symbol, search: Search) -> Result<Option<Global>> {
        let text = name.name(cx).into_owned();
        if let Some(global) = state::find(cx, &text) {
            return Ok((!matches!(state::sort_of(cx, global), Some(ast::Sort::Macro(_))))
                .then_some(global));
        }
        let Some(builtin) = library::CATALOG.get(&text).filter(|_| search == Search::All) else {
            return Ok(None);
        };
        let (global, function) = (cx.global(name, Role::Function), cx.builtin(builtin)?);
        global.provide(cx, function);
        Ok(Some(global))
    }

    fn fallback(&self, cx: &mut Runtime, global: Global) -> Result<Option<Global>> {
        state::fill_early(cx, global)
    }

    fn names(&self, cx: &Runtime, _: Global) -> Vec<String> {
        state::names(cx)
    }

    fn show(&self, cx: &Runtime, value: Value) -> String {
        data::print::brief(cx, value)
    }

    fn check_condition(&self, cx: &Runtime, trail_height: usize) -> Result<()> {
        data::logic::check_condition(cx, trail_height)
    }
}

/// The error for a part of the language that this version lacks.
fn not_built(what: &str) -> Diagnostic {
    Diagnostic::other(format!("{what} is not built yet"))
        .with_help("docs/q.md lists what is missing")
}
