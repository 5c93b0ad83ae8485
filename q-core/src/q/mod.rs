//! The Q dialect.
//!
//! `read` cuts text into words, `parse` resolves them into an `ast`, and `lower` turns that into IR
//! that calls `library`, `support` and `shell`. Those stand on `data`. `session` drives it all.
//!
//! Invariant: no part imports one that stands above it. `eval` and `load` get back to `session`
//! through `state::Reentry` alone.

mod ast;
mod data;
mod library;
mod lower;
mod module;
mod parse;
mod read;
mod session;
mod shell;
mod state;
mod support;

pub(crate) use data::table::table_of;

use crate::raw::*;
use module::Module;

pub static DIALECT: &dyn Dialect = &Q;

struct Q;

static LEXICON: Lexicon = Lexicon {
    line_comment: Some("#"),
    block_comment: Some(["#(", "#)"]),
    comments_nest: true,
    has_string_escapes: true,
    precedes_comment: |c| c.is_whitespace() || "([{;".contains(c),
    has_escapes: true,
    brackets: &[['(', ')'], ['[', ']'], ['{', '}']],
    is_in_name: read::is_in_name,
    keywords: &[
        "if", "and", "or", "not", "print", "try", "catch", "macro", "external", "Scheme", "Lisp",
    ],
    block_openers: &["=", "=>", "||", "try"],
};

impl Dialect for Q {
    fn name(&self) -> &'static str {
        "q"
    }

    fn reference(&self) -> Option<String> {
        Some(library::help::reference())
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["Q"]
    }

    fn manners(&self) -> Manners {
        Manners {
            family: "q",
            yes: Value::NIL,
            no: Value::FAIL,
            nothing: Value::NIL,
            reentrant: true,
            translation: None,
        }
    }

    fn offers(&self, name: &str) -> bool {
        library::CATALOG.get(name).is_some()
    }

    fn install(&self, cx: &mut Runtime) -> Result<Hooks> {
        let (main, ledger) = (Module::new(cx), data::logic::new_ledger(cx));
        state::install(cx, main.into(), ledger.into(), &session::REENTRY);
        Ok(Hooks {
            unhandled: None,
            next: cx.builtin(&session::NEXT)?.into(),
            apply: Some(cx.builtin(&support::apply::APPLY)?.into()),
            force: Some(cx.builtin(&data::force::FORCE)?.into()),
            export: Some(cx.builtin(&data::force::EXPORT)?.into()),
        })
    }

    fn find(&self, cx: &mut Runtime, name: Symbol, search: Search) -> Result<Option<Global>> {
        let text = name.name(cx).into_owned();
        if let Some(global) = Module::main(cx).find(cx, &text) {
            return Ok((!matches!(module::sort_of(cx, global), Some(ast::Sort::Macro(_))))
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
        module::fill_early(cx, global)
    }

    fn names(&self, cx: &Runtime, _: Global) -> Vec<String> {
        Module::main(cx).names(cx)
    }

    fn printer(&self) -> &'static Builtin {
        &support::host::PRINT
    }

    fn module_loader(&self) -> &'static Builtin {
        &session::load::FOR_HOST
    }

    fn enumerator(&self, cx: &mut Runtime) -> Result<Option<Value>> {
        support::host::enumerator(cx).map(Some)
    }

    fn externals(&self, cx: &mut Runtime, input: Input) -> Result<Vec<String>> {
        session::script::externals(cx, input)
    }

    fn lexicon(&self) -> &'static Lexicon {
        &LEXICON
    }

    fn vocabulary(&self, cx: &Runtime) -> Vec<String> {
        library::names().map(String::from).chain(Module::main(cx).names(cx)).collect()
    }

    fn runs_programs(&self) -> bool {
        true
    }

    fn show(&self, cx: &Runtime, value: Value) -> String {
        data::print::brief(cx, value)
    }

    fn check_condition(&self, cx: &Runtime, trail_height: usize) -> Result<()> {
        data::logic::check_condition(cx, trail_height)
    }
}
