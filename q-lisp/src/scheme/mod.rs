//! The Scheme dialect: R7RS-small.
//!
//! Expansion runs no script code, as all macros are `syntax-rules`. So a statement is read,
//! expanded and compiled by one plain builtin, with no collection in between.

mod builtins;
mod environment;
mod expand;
mod help;
mod library;
mod mistakes;
mod read;
mod write;

use environment::{Binding, Environment, Sight};
use q_core::raw::*;

use crate::port::Port;
use crate::primitives::symbols::{is_spelt, spelling_of};
use crate::reader::{Reader, Step};

pub static DIALECT: &dyn Dialect = &Scheme;

struct Scheme;

impl Dialect for Scheme {
    fn name(&self) -> &'static str {
        "scheme"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["scm", "sld", "sls", "ss"]
    }

    fn manners(&self) -> Manners {
        Manners {
            family: "lisp",
            yes: Value::TRUE,
            no: Value::FALSE,
            nothing: Value::UNSPECIFIED,
            reentrant: true,
            translation: None,
        }
    }

    fn offers(&self, name: &str) -> bool {
        library::is_public(name)
    }

    fn install(&self, cx: &mut Runtime) -> Result<Hooks> {
        environment::install(cx);
        library::install(cx);
        let apply = Some(cx.builtin(&mistakes::APPLY_OTHER)?.into());
        Ok(Hooks { apply, ..Hooks::new(cx.builtin(&NEXT)?) })
    }

    fn find(&self, cx: &mut Runtime, name: Symbol, search: Search) -> Result<Option<Global>> {
        let top = Environment::interaction(cx);
        let binding = match search {
            Search::User => top.known(cx, name),
            Search::All => top.find(cx, name)?,
        };
        let global = binding.and_then(Binding::variable);
        Ok(global.filter(|global| search == Search::All || global.is_user_defined()))
    }

    fn fallback(&self, cx: &mut Runtime, global: Global) -> Result<Option<Global>> {
        let (Some(name), Some(top)) = (global.name().as_symbol(), Environment::owning(global))
        else {
            return Ok(None);
        };
        if top.sight(cx) == Sight::System {
            // Its file was mentioned, and then failed to load for want of depth or memory.
            library::define(cx, name)?;
            if global.value().is_some() {
                return Ok(None);
            }
        }
        if let Some(of_host) = cx.host_global(name) {
            return Ok(Some(of_host));
        }
        if top.sight(cx) == Sight::Standard {
            // Lisp's builtins of an SRFI's names take other arguments, and their false is true here.
            let is_extra = library::is_extra(&spelling_of(cx, name));
            let in_lisp = if is_extra { Search::User } else { Search::All };
            for (dialect, search) in [("lisp", in_lisp), ("q", Search::User)] {
                if let Some(found) = cx.find_in(dialect, name, search)? {
                    return Ok(Some(found));
                }
            }
            if is_extra
                && let Some(Binding::Variable(own)) = Environment::system(cx).find(cx, name)?
            {
                return Ok(Some(own));
            }
            if let Some(found) = cx.find_translated(name)? {
                return Ok(Some(found));
            }
        }
        mistakes::explain_absence(cx, name).map_or(Ok(None), Err)
    }

    fn names(&self, cx: &Runtime, global: Global) -> Vec<String> {
        Environment::owning(global).map(|top| top.names(cx)).unwrap_or_default()
    }

    fn printer(&self) -> &'static Builtin {
        &write::TO_STRING
    }

    fn module_loader(&self) -> &'static Builtin {
        &crate::load::RUN_SOURCE
    }

    fn lexicon(&self) -> &'static Lexicon {
        static LEXICON: Lexicon = crate::prompt::lexicon(&[
            "and",
            "begin",
            "case",
            "cond",
            "define",
            "define-record-type",
            "define-syntax",
            "do",
            "else",
            "guard",
            "if",
            "import",
            "lambda",
            "let",
            "let*",
            "let-values",
            "letrec",
            "or",
            "quote",
            "set!",
            "syntax-rules",
            "unless",
            "when",
        ]);
        &LEXICON
    }

    fn vocabulary(&self, cx: &Runtime) -> Vec<String> {
        Environment::interaction(cx).names(cx)
    }

    fn help(&self, cx: &mut Runtime, topic: Option<&str>) -> Option<String> {
        crate::prompt::help(cx, self, topic, help::OVERVIEW, help::describe)
    }

    fn show(&self, cx: &Runtime, value: Value) -> String {
        write::brief(cx, value)
    }

    fn datum_end(&self, cx: &mut Runtime, input: Input, start: usize) -> Result<usize> {
        let position = input.position(cx);
        input.set_position(cx, start);
        let step = Reader::new(cx, Port::over(cx, input), read::SchemeSyntax).run(cx);
        let end = input.position(cx);
        input.set_position(cx, position);
        match step? {
            Step::Datum(_) => Ok(end),
            _ => Err(Diagnostic::new(Cause::EndOfInput, "a Scheme expression is missing here")
                .at(input.source().locate(cx, Span::new(start, start)))),
        }
    }
}

/// Reads a statement, and gives a procedure that runs it.
#[builtin(name = "%next")]
fn next(cx: &mut Runtime, input: Input) -> Result<Value> {
    let (mode, port) = (input.mode(cx), port_of(cx, input));
    loop {
        let mut reader = Reader::new(cx, port, read::SchemeSyntax);
        let Step::Datum(datum) = reader.run(cx)? else { return Ok(Value::EOF) };
        if mode == Mode::Read {
            continue;
        }
        let datum = cx.get(datum);
        let top = top_level_of(cx, input, datum);
        let place = expand::Place {
            source: input.source(),
            span: reader.span(),
            spans: reader.take_spans(),
        };
        let (mut ir, mut body) = expand::expand(cx, top, datum, Some(place))?;
        if mode == Mode::Prompt {
            let results = ir.var();
            let list = ir.local(results);
            let print = ir.call_builtin(cx, &write::PRINT_RESULTS, [list])?;
            let parameters = Parameters { rest: Some(results), ..Parameters::default() };
            body = ir.receive(parameters, false, body, print);
        }
        if mode != Mode::Check {
            return Ok(cx.compile(ir, body)?.into());
        }
    }
}

/// An input's state is a pair of its port, which remembers `#!fold-case`, and its environment.
fn state_of(cx: &Runtime, input: Input) -> Pair {
    if input.state().is_nil() {
        input.set_state(cx, cx.cons(Port::over(cx, input).into(), Value::NIL));
    }
    input.state().as_pair().expect("the state is a pair")
}

fn port_of(cx: &Runtime, input: Input) -> Port {
    Port::of(state_of(cx, input).car()).expect("the state holds a port")
}

/// The environment of an input, which its first statement decides unless `load` has.
fn top_level_of(cx: &Runtime, input: Input, statement: Value) -> Environment {
    let state = state_of(cx, input);
    Environment::of(state.cdr()).unwrap_or_else(|| {
        let head = statement.as_pair().and_then(|pair| pair.car().as_symbol());
        let is_program = head.is_some_and(|head| is_spelt(cx, head, "import"));
        let top = match input.mode(cx) {
            Mode::Library => Environment::system(cx),
            Mode::Script | Mode::Check if is_program => Environment::program(cx),
            Mode::Check => Environment::new(cx, Sight::Standard),
            _ => Environment::interaction(cx),
        };
        state.set_cdr(cx, top.into());
        top
    })
}
