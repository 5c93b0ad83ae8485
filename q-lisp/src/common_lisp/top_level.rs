//! Reading and evaluating top-level forms, and the prompt.

use q_core::raw::*;

use super::lower::{self, Origin};
use super::{loading, print, readtable};
use crate::package::{Known, Package, setting, special};
use crate::port::{self, Standard};

pub static BUILTINS: &[Builtin] = &[EVAL, QUIT];

/// Reads a form, and gives the procedure that evaluates it, or the end-of-file object.
#[builtin(name = "%next")]
pub async fn next(cx: &mut Caller, input: Kept) -> Result<Value> {
    let mode = argument::<Input>(cx, &cx.get(input))?.mode(cx);
    if mode == Mode::Script {
        let script = argument::<Input>(cx, &cx.get(input))?.source();
        loading::note_script(cx, script);
    }
    if mode == Mode::Library {
        let (current, internal) = (special(cx, "*package*")?, Package::known(cx, Known::Internal));
        cx.bind(current, internal.into())?;
    }
    while let Some(form) = readtable::read_form(cx, input).await? {
        if !mode.runs_nothing() {
            let (source, datum) =
                (argument::<Input>(cx, &cx.get(input))?.source(), cx.get(form.datum));
            let origin = Origin::value(cx, source, datum, form.span, form.spans)?;
            let run = match mode {
                Mode::Prompt => cx.closure(&EVALUATE_AND_PRINT, &[origin, datum]),
                Mode::Evaluate => {
                    cx.closure(&EVALUATE_AGAIN, &[origin, datum, cx.place(Value::NIL).into()])
                }
                _ => cx.closure(&EVALUATE, &[origin, datum]),
            };
            return run.map(Value::from);
        }
    }
    Ok(Value::EOF)
}

/// Evaluates a form that was read from source text.
#[builtin(name = "%evaluate")]
async fn evaluate(cx: &mut Caller, origin: Kept, form: Kept) -> Result<Value> {
    let last = lower::top_level(cx, origin, form, None).await?;
    cx.tail_call(last, [])
}

/// The same, but the procedures of the form's parts stay in a place, for a compiled script's next call.
#[builtin(name = "%evaluate")]
async fn evaluate_again(cx: &mut Caller, origin: Kept, form: Kept, known: Kept) -> Result<Value> {
    let place = |cx: &Runtime| cx.get(known).as_place().expect("it was made a place");
    let parts = |cx: &Runtime| place(cx).get().as_buffer();
    let Some(count) = parts(cx).map(Buffer::len) else {
        let record = cx.keep(cx.buffer());
        let last = lower::top_level(cx, origin, form, Some(record)).await?;
        cx.get(record).as_buffer().map_or(Ok(()), |parts| parts.push(cx, cx.get(last)))?;
        place(cx).set(cx, cx.get(record));
        return cx.tail_call(last, []);
    };
    let part =
        |cx: &Runtime, at| parts(cx).and_then(|parts| parts.get(at)).expect("it has so many parts");
    for at in 0..count - 1 {
        let run = {
            let part = part(cx, at);
            cx.try_call(part, [])
        };
        run.await?;
    }
    let last = part(cx, count - 1);
    cx.tail_call(last, [])
}

/// What `prin1` would write.
#[builtin(name = "%to-string")]
pub async fn to_string(cx: &mut Caller, value: Kept) -> Result<String> {
    print::to_text(cx, value, true).await
}

/// Evaluates a form with no lexical bindings, and gives its values.
#[builtin(name = "eval")]
async fn eval(cx: &mut Caller, form: Kept) -> Result<Value> {
    let nowhere = cx.keep(Value::NIL);
    evaluate(cx, nowhere, form).await
}

/// Evaluates a form and prints each of its values on a line of its own.
#[builtin(name = "%evaluate-and-print")]
async fn evaluate_and_print(cx: &mut Caller, origin: Kept, form: Kept) -> Result<()> {
    remember(cx, &["-"], form)?;
    let last = lower::top_level(cx, origin, form, None).await?;
    let values = cx.call_many(last, []).await?;
    let values = record(cx, form, values)?;
    port::current_port(cx, Standard::Output)?.fresh_line(cx)?;
    for value in values {
        let line = print::to_text(cx, value, true).await? + "\n";
        port::current_port(cx, Standard::Output)?.write(cx, &line)?;
    }
    Ok(())
}

/// Sets the variables that recall recent forms and results.
fn record(cx: &mut Runtime, form: Kept, values: Vec<Value>) -> Result<Vec<Kept>> {
    let all = cx.list(values.iter().copied())?;
    remember(cx, &["+", "++", "+++"], form)?;
    remember(cx, &["*", "**", "***"], values.first().copied().unwrap_or(Value::NIL))?;
    remember(cx, &["/", "//", "///"], all)?;
    Ok(values.into_iter().map(|value| cx.keep(value)).collect())
}

fn remember(cx: &mut Runtime, variables: &[&str], latest: impl Held) -> Result<()> {
    let mut value = cx.get(latest);
    for variable in variables {
        let newer = std::mem::replace(&mut value, setting(cx, variable)?);
        special(cx, variable)?.provide(cx, newer);
    }
    Ok(())
}

/// Runs the pending cleanups, and ends the script with a status, which is 0 if it is left out.
#[builtin(name = "quit")]
fn quit(cx: &mut Runtime, status: Option<Value>) -> Result<Value> {
    let status = status.unwrap_or(Value::int(0));
    match status.as_index().and_then(|status| u8::try_from(status).ok()) {
        Some(status) => {
            cx.stop_after_cleanups(Diagnostic::new(Cause::Exit(status.into()), "the script ended"))
        }
        None => Err(cx.type_error("an integer from 0 to 255", status)),
    }
}
