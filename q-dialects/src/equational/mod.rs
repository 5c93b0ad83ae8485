//! Albert Gräf's Q: equations that rewrite terms to normal form.
//!
//! `syntax` reads text into nodes and rules. When a symbol is first applied, `lower` compiles its
//! rules to one procedure, whose last resort is to build the term.
//!
//! So `definition`, `lower`, `reduce` and `translate` form the one cycle: compiled code applies
//! values, which may be a host's, and applying a symbol compiles it. Its door is the stub in a
//! definition's cell.

mod builtins;
mod data;
mod definition;
mod help;
mod lower;
mod print;
mod reduce;
mod session;
mod syntax;
mod translate;

use common::*;
use q_core::raw::{Dialect, Global, Hooks, Lexicon, Manners, Search, Translation};

/// What nearly every module needs.
mod common {
    pub use q_core::raw::{
        Builtin, Caller, Cause, Diagnostic, Heap, Kept, Result, Runtime, Source, Span,
        Symbol as Spelling, Value, builtin,
    };

    pub use super::data::*;
}

pub static DIALECT: &dyn Dialect = &Equational;

static TRANSLATION: Translation =
    Translation { import: translate::import, export: translate::export, write: print::exported };

struct Equational;

impl Dialect for Equational {
    fn name(&self) -> &'static str {
        "equational"
    }

    /// Its scripts end in `.q`, which selects another dialect.
    fn extensions(&self) -> &'static [&'static str] {
        &[]
    }

    fn manners(&self) -> Manners {
        Manners {
            family: "equational",
            yes: Value::TRUE,
            no: Value::FALSE,
            nothing: UNIT,
            reentrant: false,
            translation: Some(&TRANSLATION),
        }
    }

    fn offers(&self, name: &str) -> bool {
        builtins::documentation(name).is_some()
    }

    fn install(&self, cx: &mut Runtime) -> Result<Hooks> {
        State::install(cx, &lower::RUN_SITE)?;
        builtins::install(cx)?;
        Ok(Hooks::new(cx.builtin(&session::NEXT)?))
    }

    fn find(&self, cx: &mut Runtime, name: Spelling, search: Search) -> Result<Option<Global>> {
        let is_wanted = |symbol: &Symbol| search == Search::All || !symbol.module().is_library();
        let Some(symbol) = translate::visible(cx, name)?.filter(is_wanted) else { return Ok(None) };
        Ok(translate::meaning(cx, symbol)?.map(|value| cx.provided_global(name, value)))
    }

    fn show(&self, cx: &Runtime, value: Value) -> String {
        print::brief(cx, value)
    }

    fn printer(&self) -> &'static Builtin {
        &builtins::STR
    }

    fn module_loader(&self) -> &'static Builtin {
        &session::RUN_MODULE
    }

    fn lexicon(&self) -> &'static Lexicon {
        static LEXICON: Lexicon = Lexicon {
            line_comment: Some("//"),
            block_comment: Some(["/*", "*/"]),
            comments_nest: false,
            has_string_escapes: true,
            precedes_comment: |_| true,
            has_escapes: false,
            brackets: &[['(', ')'], ['[', ']'], ['{', '}']],
            is_in_name: syntax::is_in_name,
            keywords: syntax::KEYWORDS,
            block_openers: &[],
        };
        &LEXICON
    }

    fn vocabulary(&self, cx: &Runtime) -> Vec<String> {
        help::vocabulary(cx)
    }

    fn help(&self, cx: &mut Runtime, topic: Option<&str>) -> Option<String> {
        help::answer(cx, topic)
    }
}
