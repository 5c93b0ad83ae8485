//! The ways into sq: the statements of scripts, modules and the prompt, and calls from outside.

use q_core::raw::{Caller, Input, Kept, Mode, Result, Runtime, Span, Value, builtin};

use super::data::{Lambda, NULL};
use super::globals::Globals;
use super::machine::Machine;
use super::{print, read};

/// Reads a top-level item, and gives a procedure that evaluates it. An included file's input has
/// that file's globals as its state.
#[builtin(name = "%next")]
pub fn next(cx: &mut Runtime, input: Input) -> Result<Value> {
    let mode = input.mode(cx);
    while let Some((item, span)) = read::item(cx, input)? {
        let [start, end] = [span.range().start, span.range().end].map(Value::index);
        let (state, whole) = (input.state(), input.into());
        let statement = match mode {
            Mode::Check | Mode::Read => continue,
            Mode::Evaluate => cx.closure(&EVALUATE_AFRESH, &[whole, start, end]),
            Mode::Prompt => cx.closure(&ANSWER, &[item, whole, start, end]),
            Mode::Script if read::is_at_end(cx, input) => {
                cx.closure(&ANSWER, &[item, whole, start, end])
            }
            Mode::Script | Mode::Load | Mode::Library => cx.closure(&EVALUATE, &[item, state]),
        };
        return statement.map(Value::from);
    }
    Ok(Value::EOF)
}

#[builtin(name = "%evaluate")]
fn evaluate(cx: &mut Runtime, item: Value, globals: Value) -> Result<Value> {
    let globals = Globals::of(globals).unwrap_or_else(|| Globals::of_engine(cx));
    Machine::new(cx, globals).evaluate(cx, item)
}

/// A host's compiled script runs its statements again, and `set` may have changed their arrays.
#[builtin(name = "%evaluate")]
fn evaluate_afresh(cx: &mut Runtime, input: Input, start: usize, end: usize) -> Result<Value> {
    let statement = input.source().part(cx, Span::new(start, end), Mode::Evaluate);
    let (item, _) = read::item(cx, statement)?.expect("the item was read before");
    evaluate(cx, item, Value::NIL)
}

/// Evaluates an item, and prints its value unless that is `null`. The prompt binds it to `_`.
#[builtin(name = "%answer")]
async fn answer(cx: &mut Caller, item: Kept, input: Kept, start: usize, end: usize) -> Result<()> {
    let evaluate = cx.keep(cx.builtin(&EVALUATE)?);
    let value = cx.call(evaluate, [cx.get(item), Value::NIL]).await?;
    if value == NULL {
        return Ok(());
    }
    let input = cx.get(input).as_input().expect("a statement has an input");
    if input.mode(cx) == Mode::Prompt {
        let latest = cx.intern("_")?.into();
        Globals::of_engine(cx).define(cx, latest, value)?;
    }
    print::display(cx, value)
        .map_err(|error| error.at(input.source().locate(cx, Span::new(start, end))))
}

/// Runs a file for a host or another dialect, in the global scope.
#[builtin(name = "%load")]
pub async fn load(cx: &mut Caller, source: Kept) -> Result<()> {
    cx.evaluate(source, Mode::Load).await
}

/// What a lambda does when it is called from outside.
#[builtin(name = "%lambda")]
pub fn call_lambda(cx: &mut Runtime, parts: Value, arguments: &[Value]) -> Result<Value> {
    let callee = Lambda::of(parts).expect("a lambda has its parts").to_procedure(cx)?;
    Machine::new(cx, Globals::of_engine(cx)).call(cx, callee, arguments)
}

/// Calls what a name stands for in the global scope.
#[builtin(name = "%call")]
pub fn call_name(cx: &mut Runtime, name: Value, arguments: &[Value]) -> Result<Value> {
    let machine = Machine::new(cx, Globals::of_engine(cx));
    let callee = machine.value_of(cx, name)?;
    machine.call(cx, callee, arguments)
}
