//! The cycle: one bytecode loop, shared by all bodies, that fetches a line and calls it.

use q_core::raw::*;

use super::arithmetic;
use super::frame::{self, Frame};
use super::state::State;
use crate::qbal::data::{End, Function, Statement};

/// The procedure that takes a frame, runs it to its end, and gives `TRUE`.
pub fn compile(cx: &mut Runtime) -> Result<Procedure> {
    let mut ir = Ir::new(cx, None)?;
    let (frame, next, again) = (ir.var(), ir.var(), ir.label());
    let [fetched_from, callee, argument, test] = [frame, next, frame, next].map(|v| ir.local(v));
    let fetch = ir.call_builtin(cx, &FETCH, [fetched_from])?;
    let turn = [ir.call(callee, [argument]), ir.continue_(again, [])];
    let (turn, done) = (ir.seq(turn), ir.constant(cx, Value::TRUE)?);
    let body = ir.branch(test, turn, done);
    let body = ir.let_([(next, fetch)], body);
    let body = ir.loop_(again, [], body);
    let clause = Clause { parameters: Parameters::exactly([frame]), body };
    cx.compile_lambda(ir, Lambda { clauses: vec![clause], ..Lambda::default() })
}

/// The procedure that runs a function once, and its argument.
pub fn entry(cx: &Runtime, caller: Frame, function: Function) -> Result<(Value, Value)> {
    Ok(match function.procedure() {
        Some(native) => (native.into(), function.into()),
        None => {
            let frame = Frame::new(cx, function, Some(caller))?;
            caller.set_callee(cx, Some(function));
            if caller.is_between_lines() {
                return outermost(cx, frame);
            }
            (State::cycle(cx), frame.into())
        }
    })
}

/// The procedure that runs a frame which no statement has started, and its argument.
pub fn outermost(cx: &Runtime, frame: Frame) -> Result<(Value, Value)> {
    // An error may have cut the prompt's last statement short.
    frame::mark(cx, frame, Value::FALSE);
    Ok((cx.closure(&WATCH, &[frame.into()])?.into(), State::cycle(cx)))
}

/// It stays on the VM's stack, where [`line_between`] finds the frame.
#[builtin(name = "%watch")]
async fn watch(cx: &mut Caller, frame: Kept, cycle: Kept) -> Result<Value> {
    cx.call(cycle, [cx.get(frame)]).await
}

/// The line that an outermost run has got to, unless a statement is running and so is in the
/// trace already. The cycle itself is in no source.
pub fn line_between(builtin: Procedure) -> Option<Statement> {
    let frame = Frame::of(*builtin.captured().first()?).filter(|own| own.is_between_lines())?;
    frame.line().or_else(|| Statement::of(frame.function().code().at(End::Top)?))
}

/// Whether the rest of a statement is still to be run.
#[builtin(name = "%goes-on")]
pub fn goes_on(frame: Frame) -> bool {
    !frame.is_halted()
}

/// The procedure to call next, if any.
#[builtin(name = "%fetch")]
fn fetch(cx: &mut Runtime, frame: Frame) -> Result<Option<Value>> {
    let next = advance(cx, frame).map_err(|error| match frame.line() {
        Some(line) => error.at(line.locate(cx)),
        None => error,
    })?;
    if next.is_none() {
        frame.leave(cx);
    }
    Ok(next.map(Statement::procedure))
}

#[inline]
fn advance(cx: &mut Runtime, frame: Frame) -> Result<Option<Statement>> {
    let (function, counter) = (frame.function(), frame.counter());
    if counter.is_empty() || frame.is_halted() {
        return Ok(None);
    }
    if frame.finish_line(cx) {
        if let Some(ending) = function.ending() {
            return Ok(Some(ending));
        }
        if let Some(number) = counter.pop(cx)? {
            let next = arithmetic::successor(cx, number)?;
            counter.push(cx, next)?;
        }
    }
    while let Some(number) = counter.at(End::Top) {
        if let Some(line) = number.as_index().and_then(|n| function.code().get(n.checked_sub(1)?)) {
            let line = Statement::of(line).ok_or_else(|| not_code(cx, number, line))?;
            frame.start_line(cx, line);
            return Ok(Some(line));
        }
        // Only a program that is told to end has an empty counter. One that runs out of lines
        // keeps its last number, and at the prompt any number past the end waits for its line.
        let is_past_end = arithmetic::integer(cx, &number)?.sign().is_gt();
        if frame.is_main()
            && if State::is_prompt(cx, frame) { is_past_end } else { counter.len() == 1 }
        {
            break;
        }
        cx.charge(1)?;
        counter.pop(cx)?;
    }
    Ok(None)
}

#[cold]
fn not_code(cx: &Runtime, number: Value, line: Value) -> Diagnostic {
    let [number, line] = [number, line].map(|value| cx.show(value));
    Diagnostic::new(Cause::Type, format!("line {number} is the number {line}, which cannot be run"))
}
