//! Q-BAL, in which all data and code are queues.
//!
//! [`read`] turns each statement into a procedure of the running body's frame, once. [`run`] has
//! the cycle that fetches those from a body's `code`, and the builtins that they call. [`data`] has
//! the objects.

mod data;
mod help;
mod read;
mod run;
mod session;

use q_core::raw::*;

use data::{Statement, print};
use run::state::State;

pub static DIALECT: &dyn Dialect = &Qbal;

struct Qbal;

impl Dialect for Qbal {
    fn name(&self) -> &'static str {
        "qbal"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["qbl"]
    }

    fn manners(&self) -> Manners {
        Manners {
            family: "qbal",
            yes: Value::TRUE,
            no: Value::FALSE,
            nothing: data::NOTHING,
            reentrant: false,
            translation: Some(&run::foreign::TRANSLATION),
        }
    }

    fn offers(&self, _: &str) -> bool {
        false
    }

    fn install(&self, cx: &mut Runtime) -> Result<Hooks> {
        State::install(cx)?;
        cx.set_state(read::Macros::default());
        let unhandled = Some(cx.builtin(&session::UNHANDLED)?.into());
        Ok(Hooks { unhandled, ..Hooks::new(cx.builtin(&session::NEXT)?) })
    }

    fn find(&self, cx: &mut Runtime, name: Symbol, _: Search) -> Result<Option<Global>> {
        Ok(run::names::global(cx, name))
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
        if let Some((source, span)) = run::cycle::line_between(builtin).map(Statement::place) {
            visit(Value::NIL, source, span);
        }
    }

    fn lexicon(&self) -> &'static Lexicon {
        static LEXICON: Lexicon = Lexicon {
            line_comment: Some("`"),
            block_comment: None,
            comments_nest: false,
            has_string_escapes: false,
            precedes_comment: |_| true,
            has_escapes: false,
            brackets: &[['(', ')'], ['[', ']'], ['{', '}']],
            is_in_name: read::is_in_name,
            keywords: &["F", "Q", "code", "in", "out"],
            block_openers: &[],
        };
        &LEXICON
    }

    fn vocabulary(&self, cx: &Runtime) -> Vec<String> {
        run::names::vocabulary(cx)
    }

    fn help(&self, cx: &mut Runtime, topic: Option<&str>) -> Option<String> {
        help::answer(cx, topic)
    }
}
