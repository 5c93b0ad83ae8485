//! Lisp's programmable reader: the drivers that run the shared engine and the script code it asks for.
//!
//! The standard macro characters are not functions here, but cases of [`syntax::LispSyntax`], so
//! that only a script's own macro characters nest one read inside another.

mod backquote;
mod names;
pub(super) mod peek;
mod sharpsign;
mod syntax;
mod table;
mod token;

pub use names::{char_name, named_char};
use q_core::raw::*;
use syntax::{LispSyntax, Request, Settings, Shape};
pub use table::is_readtable;
pub(super) use table::{Case, Readtable};
pub(super) use token::needs_escapes;

use super::options::{bounds, keywords};
use super::streams::{at_end, designated};
use crate::package::{self, LispSymbol};
use crate::port::{Port, Standard};
use crate::primitives::arrays::Text;
use crate::reader::{Reader, Spans, Step, Syntax, Token};

pub static BUILTINS: &[Builtin] = &[
    READ,
    READ_PRESERVING_WHITESPACE,
    READ_DELIMITED_LIST,
    READ_FROM_STRING,
    table::IS_READTABLE,
    table::COPY_READTABLE,
    table::READTABLE_CASE,
    table::SET_READTABLE_CASE,
    table::SET_MACRO_CHARACTER,
    table::GET_MACRO_CHARACTER,
    table::MAKE_DISPATCH_MACRO_CHARACTER,
    table::SET_DISPATCH_MACRO_CHARACTER,
    table::GET_DISPATCH_MACRO_CHARACTER,
    table::SET_SYNTAX_FROM_CHAR,
];

struct State {
    /// The standard readtable, which no script can reach.
    standard: Root,
    /// A global that, under a script's macro character, holds the labels and the depth of backquotes.
    enclosing: Root,
}

pub fn install(cx: &mut Runtime) -> Result<()> {
    let enclosing = cx.provided_global(Value::NIL, Value::NIL);
    let state = State { standard: cx.root(Readtable::new(cx)), enclosing: cx.root(enclosing) };
    cx.set_state(state);
    let readtable = Readtable::new(cx);
    package::special(cx, "*readtable*")?.provide(cx, readtable);
    Ok(())
}

fn enclosing(cx: &Runtime) -> Global {
    cx.get(cx.state::<State>().enclosing).as_global().expect("the root holds a global")
}

/// A top-level form.
pub struct Form {
    pub datum: Kept,
    pub span: Span,
    pub spans: Spans,
}

/// The next form of an input. After an error the input stands before the form that follows.
pub async fn read_form(cx: &mut Caller, input: Kept) -> Result<Option<Form>> {
    let mut reader = {
        let input: Input = argument(cx, &cx.get(input))?;
        let settings = match input.mode(cx) {
            Mode::Library => Settings::standard(cx, false),
            Mode::Check | Mode::Read => Settings::standard(cx, true),
            _ => Settings::current(cx)?,
        };
        Reader::new(cx, Port::over(cx, input), LispSyntax::new(settings))
    };
    let step = reader.run(cx);
    let datum = drive(cx, &mut reader, step).await?;
    Ok(datum.map(|datum| Form { datum, span: reader.span(), spans: reader.take_spans() }))
}

/// The forms of an input whose text has a word, as far as they can be read with nothing run.
pub fn outlines(cx: &mut Runtime, input: Input, word: &str) -> Result<Vec<Value>> {
    let (port, mut forms) = (Port::over(cx, input), Vec::new());
    let read = |cx: &mut Runtime, is_suppressed| {
        let syntax = LispSyntax::new(Settings::outline(cx, is_suppressed));
        Reader::new(cx, port, syntax).run(cx)
    };
    loop {
        let start = input.position(cx);
        let Step::Datum(_) = read(cx, true)? else { return Ok(forms) };
        if input.text(cx)[start..input.position(cx)].to_ascii_lowercase().contains(word) {
            input.set_position(cx, start);
            if let Step::Datum(form) = read(cx, false)? {
                forms.push(cx.get(form));
            }
        }
    }
}

/// Where the datum that follows `start` ends, in the standard syntax.
pub fn datum_end(cx: &mut Runtime, input: Input, start: usize) -> Result<usize> {
    let position = input.position(cx);
    input.set_position(cx, start);
    let syntax = LispSyntax::new(Settings::standard(cx, true));
    let step = Reader::new(cx, Port::over(cx, input), syntax).run(cx);
    let end = input.position(cx);
    input.set_position(cx, position);
    match step? {
        Step::Datum(_) => Ok(end),
        _ => Err(Diagnostic::new(Cause::EndOfInput, "a Lisp form is missing here")
            .at(input.source().locate(cx, Span::new(start, start)))),
    }
}

/// Answers the reader's requests until it has a datum or meets the end.
async fn drive(
    cx: &mut Caller,
    reader: &mut Reader<LispSyntax>,
    mut step: Result<Step<Request>>,
) -> Result<Option<Kept>> {
    loop {
        let Request { function, arguments } = match step.map_err(|it| blamed(cx, reader, it))? {
            Step::Datum(datum) => return Ok(Some(datum)),
            Step::End => return Ok(None),
            Step::Stopped(request) => request,
        };
        bind_context(cx, reader)?;
        let results = cx.call_many(function, cx.get(arguments).list_items()).await?;
        if let Some(datum) = results.into_iter().next() {
            reader.supply(cx, datum);
        }
        cx.unbind();
        cx.unbind();
        reader.syntax.settings.refresh(cx)?;
        step = reader.run(cx);
    }
}

fn stream_of(cx: &Runtime, reader: &Reader<LispSyntax>) -> Port {
    reader.syntax.stream(cx, reader.port(cx))
}

/// Has an error of reading name its stream.
fn blamed(cx: &Runtime, reader: &Reader<LispSyntax>, error: Diagnostic) -> Diagnostic {
    match error.cause {
        Cause::Read | Cause::EndOfInput => cx.blame(error, stream_of(cx, reader).into()),
        _ => error,
    }
}

/// Makes two bindings, which tell a nested read where it stands.
fn bind_context(cx: &mut Caller, reader: &Reader<LispSyntax>) -> Result<()> {
    let context = cx.cons(reader.labels(cx).into(), Value::index(reader.syntax.backquotes));
    let (enclosing, suppress) = (enclosing(cx), package::special(cx, "*read-suppress*")?);
    let is_suppressed = cx.truth(reader.syntax.is_suppressed());
    cx.bind(enclosing, context)?;
    cx.bind(suppress, is_suppressed)
}

fn is_given(cx: &Runtime, flag: Option<Kept>) -> bool {
    flag.is_some_and(|flag| cx.is_true(cx.get(flag)))
}

fn new_reader(cx: &Runtime, port: Port, is_nested: bool) -> Result<Reader<LispSyntax>> {
    let mut reader = Reader::new(cx, port, LispSyntax::new(Settings::current(cx)?));
    if let Some(context) = enclosing(cx).value().and_then(Value::as_pair).filter(|_| is_nested) {
        reader.share_labels(cx, argument(cx, &context.car())?);
        reader.syntax.backquotes = argument(cx, &context.cdr())?;
    }
    Ok(reader)
}

fn stream_reader(
    cx: &mut Runtime,
    stream: Option<Kept>,
    is_nested: bool,
) -> Result<Reader<LispSyntax>> {
    let stream = stream.map(|stream| cx.get(stream));
    let named = designated(cx, stream, Standard::Input)?;
    let mut reader = new_reader(cx, named.for_input(cx)?, is_nested)?;
    reader.syntax.named_stream = Some(cx.keep(named));
    Ok(reader)
}

async fn read_datum(
    cx: &mut Caller,
    reader: &mut Reader<LispSyntax>,
    [signals, end]: [Option<Kept>; 2],
    keeps_whitespace: bool,
) -> Result<Value> {
    let step = reader.run(cx);
    let Some(datum) = drive(cx, reader, step).await? else {
        let [signals, end] = [signals, end].map(|given| given.map(|given| cx.get(given)));
        return at_end(cx, stream_of(cx, reader), signals, end);
    };
    let port = reader.port(cx);
    let next = port.peek_at_hand(cx)?.filter(|c| reader.syntax.is_whitespace(cx, *c));
    port.advance(cx, next.filter(|_| !keeps_whitespace).map_or(0, char::len_utf8))?;
    Ok(if reader.syntax.is_suppressed() { Value::NIL } else { cx.get(datum) })
}

/// Reads an object from a stream.
#[builtin(name = "read")]
pub async fn read(
    cx: &mut Caller,
    stream: Option<Kept>,
    signals: Option<Kept>,
    end: Option<Kept>,
    is_nested: Option<Kept>,
) -> Result<Value> {
    let is_nested = is_given(cx, is_nested);
    let mut reader = stream_reader(cx, stream, is_nested)?;
    read_datum(cx, &mut reader, [signals.filter(|_| !is_nested), end], is_nested).await
}

/// Reads an object from a stream, and leaves the white space after it.
#[builtin(name = "read-preserving-whitespace")]
async fn read_preserving_whitespace(
    cx: &mut Caller,
    stream: Option<Kept>,
    signals: Option<Kept>,
    end: Option<Kept>,
    is_nested: Option<Kept>,
) -> Result<Value> {
    let is_nested = is_given(cx, is_nested);
    let mut reader = stream_reader(cx, stream, is_nested)?;
    read_datum(cx, &mut reader, [signals.filter(|_| !is_nested), end], true).await
}

/// Reads objects up to a character, and gives a list of them.
#[builtin(name = "read-delimited-list")]
async fn read_delimited_list(
    cx: &mut Caller,
    delimiter: char,
    stream: Option<Kept>,
    is_nested: Option<Kept>,
) -> Result<Option<Kept>> {
    let is_nested = is_given(cx, is_nested);
    let mut reader = stream_reader(cx, stream, is_nested)?;
    reader.syntax.delimiter = delimiter;
    let step = reader.run_from(cx, Token::Open(Shape::List));
    let list = drive(cx, &mut reader, step).await?;
    Ok(list.filter(|_| !reader.syntax.is_suppressed()))
}

/// Reads an object from a string, and also gives the index of the first character not read.
#[builtin(name = "read-from-string")]
async fn read_from_string(
    cx: &mut Caller,
    string: Kept,
    signals: Option<Kept>,
    end: Option<Kept>,
    options: Vec<Kept>,
) -> Result<Value> {
    let (mut reader, start, keeps_whitespace) = {
        let options: Vec<_> = options.iter().map(|option| cx.get(*option)).collect();
        let [start, end, keeps] =
            keywords(cx, &options, [":start", ":end", ":preserve-whitespace"])?;
        let Text(string) = argument(cx, &cx.get(string))?;
        let part = bounds(cx, string.len(), start, end)?;
        let (start, text) = (part.start, Text(string.slice(cx, part)).owned(cx));
        let reader = new_reader(cx, Port::reading(cx, text)?, false)?;
        (reader, start, keeps.is_some_and(|keeps| cx.is_true(keeps)))
    };
    let datum = read_datum(cx, &mut reader, [signals, end], keeps_whitespace).await?;
    let port = reader.port(cx);
    let count = port.received(cx)[..port.position(cx)].chars().count();
    cx.values(&[datum, Value::index(start + count)])
}

/// The function of a standard macro character, which is its first argument.
#[builtin(name = "%standard-macro")]
async fn standard_macro(cx: &mut Caller, which: char, stream: Kept, c: char) -> Result<Value> {
    let mut reader = stream_reader(cx, Some(stream), true)?;
    let step = {
        let port = reader.port(cx);
        match reader.syntax.standard_macro(cx, port, which, c) {
            Ok(Token::Nothing) => return cx.values(&[]),
            token => token.and_then(|token| reader.run_from(cx, token)),
        }
    };
    finish_macro(cx, &mut reader, step).await
}

/// The function of a standard character after `#`, which is its first argument.
#[builtin(name = "%standard-sharpsign")]
async fn standard_sharpsign(
    cx: &mut Caller,
    which: char,
    stream: Kept,
    _c: char,
    number: Kept,
) -> Result<Value> {
    let mut reader = stream_reader(cx, Some(stream), true)?;
    let step = {
        let (port, number) = (reader.port(cx), cx.get(number).as_index());
        match reader.syntax.sharpsign(cx, port, which, number) {
            Ok(Token::Nothing) => return cx.values(&[]),
            token => token.and_then(|token| reader.run_from(cx, token)),
        }
    };
    finish_macro(cx, &mut reader, step).await
}

async fn finish_macro(
    cx: &mut Caller,
    reader: &mut Reader<LispSyntax>,
    step: Result<Step<Request>>,
) -> Result<Value> {
    match drive(cx, reader, step).await? {
        Some(datum) => Ok(cx.get(datum)),
        None => cx.values(&[]),
    }
}

/// The request to call a standard function.
fn call_named(cx: &mut Runtime, spelling: &str, arguments: &[Value]) -> Result<Request> {
    let name: LispSymbol = argument(cx, &package::symbol(cx, spelling)?)?;
    let cell = name.function_cell(cx)?;
    let function = cx.require(cell)?;
    Request::new(cx, function, arguments)
}
