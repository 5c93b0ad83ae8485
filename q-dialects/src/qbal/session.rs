//! Main programs: a script, source from a host, and the one that grows at the prompt.
//!
//! All share the top-level names, the macros and `?`. Each has its own `code` and `;`.

use q_core::raw::host::Stream;
use q_core::raw::*;

use super::data::{self, Function, Queue, Side, Statement, Type, print};
use super::read::{Macros, Program, Reader};
use super::run::frame::Frame;
use super::run::state::State;
use super::run::{cycle, events};

/// Reads one entry at the prompt, or else all of the input, and gives a procedure that runs it.
#[builtin(name = "%next")]
pub fn next(cx: &mut Runtime, input: Input) -> Result<Value> {
    let mode = input.mode(cx);
    if mode == Mode::Prompt {
        drop_runaway(cx);
    }
    if mode.runs_nothing() {
        let mut macros = cx.state::<Macros>().clone();
        cx.charge(1 + macros.bytes() / 64)?;
        let program = Reader::new(cx, input, &mut macros).program();
        State::count_macros(cx, cx.state::<Macros>().bytes())?;
        return program.map(|_| Value::EOF);
    }
    let mut macros = std::mem::take(cx.state_mut::<Macros>());
    let program = Reader::new(cx, input, &mut macros).program();
    *cx.state_mut::<Macros>() = macros;
    let Some(Program { body, query }) = program? else { return Ok(Value::EOF) };
    let run = match mode {
        Mode::Prompt => &RUN_ENTRY,
        Mode::Script => &RUN_SCRIPT,
        _ => &RUN_SOURCE,
    };
    cx.closure(run, &[body.into(), query.map_or(Value::NIL, Value::from)]).map(Value::from)
}

/// Empties the input of the function that a limit stopped at the prompt. A runaway recursion
/// leaves its next argument there, which would start it again.
fn drop_runaway(cx: &Runtime) {
    let main = State::prompt(cx);
    if let Some(function) = main.callee() {
        function.queue(Side::Input).drain(cx);
        main.set_callee(cx, None);
    }
}

/// Notes that it was no limit that stopped the program, so that no input is dropped.
#[builtin(name = "%unhandled")]
pub fn unhandled(cx: &Runtime, raised: Value) {
    if raised.as_error().is_none_or(|error| error.diagnostic(cx).cause != Cause::Depth) {
        State::prompt(cx).set_callee(cx, None);
    }
}

#[builtin(name = "%load")]
pub fn load(cx: &mut Runtime, source: Value) -> Result<Value> {
    let input = source.as_source().expect("a source is loaded").input(cx, Mode::Load);
    cx.tail_evaluate(input)
}

async fn run_main(cx: &mut Caller, main: Kept) -> Result<()> {
    let run = {
        let (procedure, argument) = cycle::outermost(cx, Frame::held(cx, main))?;
        cx.call(procedure, [argument])
    };
    run.await.map(drop)
}

/// Runs a program in a frame of its own, which it gives. The body is left as it was read.
async fn run_whole(cx: &mut Caller, body: Kept) -> Result<Kept> {
    let main = {
        let body: Function = argument(cx, &cx.get(body))?;
        cx.keep(Frame::new(cx, body.copy(cx)?, None)?)
    };
    run_main(cx, main).await?;
    Ok(main)
}

/// The value of a line that holds only a source.
async fn answer(cx: &mut Caller, main: Kept, query: Kept) -> Result<Option<Value>> {
    let call = match Statement::of(cx.get(query)) {
        Some(query) => cx.call(query.procedure(), [cx.get(main)]),
        None => return Ok(None),
    };
    let value = data::something(call.await?);
    Ok(Some(value.unwrap_or_else(|| Queue::new(cx, Type::Q).into())))
}

#[builtin(name = "%run")]
async fn run_source(cx: &mut Caller, body: Kept, query: Kept) -> Result<Value> {
    let main = run_whole(cx, body).await?;
    Ok(answer(cx, main, query).await?.unwrap_or(data::NOTHING))
}

#[builtin(name = "%run")]
async fn run_script(cx: &mut Caller, body: Kept, _query: Kept) -> Result<()> {
    let main = run_whole(cx, body).await?;
    events::dispatch(cx, main).await
}

/// Adds an entry's lines to the prompt's program and lets that run, or shows a source.
#[builtin(name = "%run")]
async fn run_entry(cx: &mut Caller, body: Kept, query: Kept) -> Result<()> {
    let main = cx.keep(State::prompt(cx));
    if let Some(value) = answer(cx, main, query).await? {
        return cx.system().write(Stream::Output, &(print::printer(cx, value)? + "\n"));
    }
    extend_prompt(cx, body)?;
    run_main(cx, main).await?;
    if Frame::held(cx, main).is_halted() {
        return Err(Diagnostic::new(Cause::Exit(0), ""));
    }
    cx.state_mut::<State>().is_interrupted = false;
    Ok(())
}

fn extend_prompt(cx: &mut Runtime, body: Kept) -> Result<()> {
    let (main, body): (Frame, Function) = (State::prompt(cx), argument(cx, &cx.get(body))?);
    let code = main.function().code();
    if std::mem::replace(&mut cx.state_mut::<State>().is_interrupted, true) {
        let next_line = Queue::literal(cx, &[Value::index(code.len() + 1)])?;
        main.counter().replace(cx, next_line)?;
        main.finish_line(cx);
    }
    if let Some(ending) = body.ending() {
        main.function().set_ending(cx, ending);
    }
    code.append(cx, body.code())
}
