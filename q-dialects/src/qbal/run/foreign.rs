//! Values and calls on their way to and from the host and the other dialects.

use q_core::raw::*;

use super::cycle;
use super::frame::Frame;
use super::state::State;
use crate::qbal::data::{self, Function, NOTHING, Queue, Side, Statement, Type, print};

pub static TRANSLATION: Translation = Translation {
    import: |cx, value| import(cx, value),
    export: |cx, value| export(cx, value),
    write,
};

/// Makes queues of strings and sequences. The engine's own objects cross too, so whatever else
/// arrives is refused only where it would be stored, by [`admit`].
fn import(cx: &Runtime, value: Value) -> Result<Value> {
    let each = |items: &mut dyn ExactSizeIterator<Item = Value>| {
        cx.charge(1 + items.len())?;
        // The items wait in the heap, which counts them, since a vector may hold itself.
        let imported = cx.vector_with(items.len(), |slots| {
            for (slot, item) in slots.iter_mut().zip(items) {
                *slot = cx.deeper(|| admit(cx, import(cx, item)?))?;
            }
            Ok(())
        })?;
        Queue::literal(cx, imported.items(cx))
    };
    let queue = if let Some(text) = value.as_string() {
        Queue::text(cx, &text.text(cx))
    } else if let Some(bytes) = value.as_bytes() {
        each(&mut bytes.items(cx).iter().map(|byte| Value::int((*byte).into())))
    } else if let Some(vector) = value.as_any_vector() {
        each(&mut (0..vector.len()).map(|at| vector.get(cx, at).unwrap_or(NOTHING)))
    } else if let Some(items) = Seq::new(cx, value) {
        each(&mut items.iter())
    } else {
        return Ok(value);
    };
    cx.charge(1).and(queue).map(Value::from)
}

/// An imported value, if it is an item.
fn admit(cx: &Runtime, value: Value) -> Result<Value> {
    let is_atom = value.as_integer().is_some() || Statement::of(value).is_some();
    if is_atom || Queue::of(value).is_some() {
        return Ok(value);
    }
    Err(cx.type_error("an integer, a string or a sequence", value))
}

fn export(cx: &Runtime, value: Value) -> Result<Value> {
    if let Some(function) = Function::of(value) {
        return callable(cx, function.copy(cx)?);
    }
    let Some(queue) = Queue::of(value) else { return Ok(value) };
    cx.charge(1 + queue.len())?;
    let vector = cx.vector_with(queue.len(), |slots| {
        for (slot, item) in slots.iter_mut().zip(queue.iter()) {
            *slot = cx.deeper(|| export(cx, item))?;
        }
        Ok(())
    });
    vector.map(Value::from)
}

fn write(cx: &Runtime, value: Value) -> Option<String> {
    Statement::of(value).map(|_| print::brief(cx, value))
}

/// A function as others call it.
pub fn callable(cx: &Runtime, function: Function) -> Result<Value> {
    cx.closure(&CALL, &[function.into()]).map(Value::from)
}

/// Appends the arguments to a function's input, runs it once, and drains its output.
#[builtin(name = "qbal")]
async fn call(cx: &mut Caller, function: Kept, arguments: Vec<Kept>) -> Result<Value> {
    let own = |cx: &Runtime| Function::of(cx.get(function)).expect("a function was captured");
    let is_outermost = own(cx).outside_call(cx).value() == Some(Value::FALSE);
    let run = {
        let (input, mark) = (own(cx).queue(Side::Input), own(cx).outside_call(cx));
        if is_outermost && mark.note() == Value::TRUE {
            // What a failed call has left must not pass for this one's arguments or results.
            input.drain(cx);
            own(cx).queue(Side::Output).drain(cx);
        }
        let given = Queue::new(cx, Type::QX);
        for argument in arguments {
            let item = admit(cx, cx.get(argument))?;
            match Queue::of(item).filter(|_| input.ty() == Type::Q) {
                Some(numbers) => given.append(cx, numbers)?,
                None => given.push(cx, item)?,
            }
        }
        mark.set_note(cx, Value::TRUE);
        cx.bind(mark, Value::TRUE)?;
        input.append(cx, given)?;
        let program = Frame::new(cx, Function::new(cx, Type::F), None)?;
        let (procedure, argument) = cycle::entry(cx, program, own(cx))?;
        cx.call(procedure, [argument])
    };
    run.await?;
    own(cx).outside_call(cx).set_note(cx, Value::bool(!is_outermost));
    let output = own(cx).queue(Side::Output).drain(cx);
    Ok(output.get(0).filter(|_| output.len() == 1).unwrap_or(output.into()))
}

/// What stands in for a host global, or for a function that another dialect's script defined.
pub fn find(cx: &mut Runtime, name: Symbol) -> Result<Option<Value>> {
    let value = match cx.host_global(name).and_then(Global::value) {
        Some(value) => value,
        None if let Some(procedure) = defined_elsewhere(cx, name)? => procedure,
        None => return Ok(None),
    };
    if value.as_procedure().is_some() {
        return wrapper(cx, name, value).map(|function| Some(function.into()));
    }
    let item = admit(cx, import(cx, value)?)?;
    Ok(Some(if data::is_atom(item) { Queue::literal(cx, &[item])?.into() } else { item }))
}

fn defined_elsewhere(cx: &mut Runtime, name: Symbol) -> Result<Option<Value>> {
    for dialect in ["q", "scheme", "lisp"] {
        let value = cx.find_in(dialect, name, Search::User)?.and_then(Global::value);
        if value.and_then(Value::as_procedure).is_some() {
            return Ok(value);
        }
    }
    Ok(cx.find_translated(name)?.and_then(Global::value))
}

/// The `FX` for a procedure. Its queues last for as long as the name means that procedure.
fn wrapper(cx: &mut Runtime, name: Symbol, procedure: Value) -> Result<Function> {
    let wraps =
        |known: &Function| known.procedure().is_some_and(|own| own.captured() == [procedure]);
    if let Some(known) =
        State::natives(cx).get(cx, name.into()).and_then(Function::of).filter(wraps)
    {
        return Ok(known);
    }
    let function = Function::native(cx, Type::FX, cx.closure(&CALL_OUT, &[procedure])?);
    State::natives(cx).insert(cx, name.into(), function.into())?;
    Ok(function)
}

/// Calls a procedure on all of a function's input, and appends its result to the output.
#[builtin(name = "%call")]
async fn call_out(cx: &mut Caller, procedure: Kept, function: Kept) -> Result<()> {
    let own = |cx: &Runtime| Function::of(cx.get(function)).expect("a function is run");
    let call = {
        let arguments = own(cx).queue(Side::Input).drain(cx);
        cx.reserve(2 * arguments.len() * size_of::<Value>())?;
        cx.call(procedure, arguments.iter())
    };
    let Some(result) = data::something(call.await?) else { return Ok(()) };
    let (result, output) = (admit(cx, result)?, own(cx).queue(Side::Output));
    let result = data::conform(cx, result, output.ty().item())?;
    output.push(cx, result)
}
