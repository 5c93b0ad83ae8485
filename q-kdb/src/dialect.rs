//! What the engine is told of the dialect.

use q_core::raw::{self, Dialect, Global, Hooks, Lexicon, Manners, Search};

use crate::names::{self, Variable};
use crate::prelude::*;
use crate::{call, catalog, error, evaluate, help, state, system, text, translate};

pub static DIALECT: &dyn Dialect = &Kdb;

struct Kdb;

impl Dialect for Kdb {
    fn name(&self) -> &'static str {
        "kdb"
    }

    fn reference(&self) -> Option<String> {
        Some(catalog::reference())
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["q"]
    }

    fn manners(&self) -> Manners {
        Manners {
            family: "kdb",
            yes: Value::TRUE,
            no: Value::FALSE,
            nothing: IDENTITY,
            reentrant: false,
            translation: Some(&translate::TRANSLATION),
        }
    }

    fn offers(&self, name: &str) -> bool {
        catalog::is_public(name) && catalog::has(name)
    }

    fn install(&self, cx: &mut Runtime) -> Result<Hooks> {
        state::install(cx)?;
        catalog::install(cx);
        names::install(cx)?;
        system::install(cx);
        Ok(Hooks {
            apply: Some(cx.builtin(&call::APPLY)?.into()),
            export: Some(cx.builtin(&names::SETTLE)?.into()),
            ..Hooks::new(cx.builtin(&evaluate::NEXT)?)
        })
    }

    fn find(&self, cx: &mut Runtime, name: Symbol, search: Search) -> Result<Option<Global>> {
        if let Some(variable) = Variable::find(cx, name).filter(|variable| variable.is_defined()) {
            return Ok(Some(variable.cell()));
        }
        let text = name.name(cx).into_owned();
        if search == Search::User || !self.offers(&text) {
            return Ok(None);
        }
        Ok(catalog::find(cx, &text)?.map(|value| cx.provided_global(name, value)))
    }

    fn show(&self, cx: &Runtime, value: Value) -> String {
        text::brief(cx, value)
    }

    fn printer(&self) -> &'static Builtin {
        &PRINTER
    }

    fn module_loader(&self) -> &'static Builtin {
        &evaluate::RUN_MODULE
    }

    fn lexicon(&self) -> &'static Lexicon {
        static LEXICON: Lexicon = Lexicon {
            line_comment: Some("/"),
            block_comment: None,
            comments_nest: false,
            has_string_escapes: true,
            precedes_comment: char::is_whitespace,
            has_escapes: false,
            brackets: &[['(', ')'], ['[', ']'], ['{', '}']],
            is_in_name: |c| c.is_ascii_alphanumeric() || "_.`".contains(c),
            keywords: &[
                "by", "delete", "do", "exec", "from", "if", "select", "update", "where", "while",
            ],
            block_openers: &[],
        };
        &LEXICON
    }

    fn vocabulary(&self, cx: &Runtime) -> Vec<String> {
        names::vocabulary(cx)
    }

    fn help(&self, cx: &mut Runtime, topic: Option<&str>) -> Option<String> {
        help::answer(cx, topic).ok()?
    }

    fn report(&self, error: &Diagnostic, colour: bool) -> String {
        if error.cause.is_fatal() {
            return error.render(colour);
        }
        let name = error::name_of(error);
        let mut shown = error::renamed(error.clone(), name);
        if error.cause == Cause::UnboundVariable && error.trace.len() > 1 {
            shown = names::in_lambda(shown);
        }
        shown.render_as(&format!("'{name}"), colour)
    }
}

#[builtin(name = "%print")]
fn printer(cx: &Runtime, value: Value) -> Result<raw::Value> {
    List::text(cx, text::readable(cx, value)?).map(Value::from)
}
