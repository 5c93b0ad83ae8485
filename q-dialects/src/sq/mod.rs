//! sq, a small Lisp with no special forms.
//!
//! Its code is data that a script can change, so nothing is compiled: a [`machine`] walks it. The
//! machine calls builtins through the [`catalog`], and those of [`control`] direct it in turn.
//! When one fails, [`report`] reads the machine to explain why.

mod builtins;
mod catalog;
mod control;
mod data;
mod equal;
mod frame;
mod globals;
mod help;
mod machine;
mod print;
mod read;
mod report;
mod session;
mod translate;

use q_core::raw::{
    Builtin, Dialect, Global, Hooks, Lexicon, Manners, Procedure, Result, Runtime, Search, Source,
    Span, Symbol, Value,
};

use globals::Globals;
use machine::Machine;

pub static DIALECT: &dyn Dialect = &Sq;

const EXTENSION: &str = "sq";

struct Sq;

impl Dialect for Sq {
    fn name(&self) -> &'static str {
        "sq"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &[EXTENSION]
    }

    fn manners(&self) -> Manners {
        Manners {
            family: "sq",
            yes: Value::TRUE,
            no: Value::FALSE,
            nothing: data::NULL,
            reentrant: false,
            translation: Some(&translate::TRANSLATION),
        }
    }

    fn offers(&self, name: &str) -> bool {
        catalog::named(name).is_some()
    }

    fn install(&self, cx: &mut Runtime) -> Result<Hooks> {
        catalog::install(cx)?;
        globals::install(cx);
        Ok(Hooks::new(cx.builtin(&session::NEXT)?))
    }

    fn find(&self, cx: &mut Runtime, name: Symbol, search: Search) -> Result<Option<Global>> {
        let globals = Globals::of_engine(cx);
        match globals.cell(cx, name.into()) {
            Some(cell) if !cell.value().is_some_and(data::is_symbol) => return Ok(Some(cell)),
            None if search == Search::User || catalog::get(cx, name.into()).is_none() => {
                return Ok(None);
            }
            _ => {}
        }
        // What an alias stands for can change under a caller's cache, so each call follows it anew.
        let mut value = Machine::new(cx, globals).value_of(cx, name.into())?;
        if value.as_procedure().is_some() || catalog::get(cx, value).is_some() {
            value = cx.closure(&session::CALL_NAME, &[name.into()])?.into();
        }
        Ok(Some(cx.provided_global(name, value)))
    }

    fn show(&self, cx: &Runtime, value: Value) -> String {
        print::brief(cx, value)
    }

    fn printer(&self) -> &'static Builtin {
        &print::PRINTER
    }

    fn module_loader(&self) -> &'static Builtin {
        &session::LOAD
    }

    fn calls_within(&self, builtin: Procedure, visit: &mut dyn FnMut(Value, Source, Span)) {
        if let Some(machine) = Machine::driven_by(builtin) {
            report::trace(machine, visit);
        }
    }

    fn lexicon(&self) -> &'static Lexicon {
        static LEXICON: Lexicon = Lexicon {
            line_comment: None,
            block_comment: Some(["[", "]"]),
            comments_nest: false,
            has_string_escapes: true,
            precedes_comment: |_| true,
            has_escapes: false,
            brackets: &[['(', ')'], ['{', '}']],
            is_in_name: |c| c.is_alphabetic() || "-_".contains(c),
            keywords: &["block", "def", "if", "include", "lambda", "module", "outer"],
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
