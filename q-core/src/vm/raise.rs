//! Errors: raising them through the handler stack, and reporting those that no handler takes.

use super::control::exit;
use super::frames::Frame;
use super::{Request, Step, Style};
use crate::heap::frame::PROCEDURE;
use crate::raw::*;

/// How many of the innermost and of the outermost calls a trace keeps.
const INNER_CALLS: usize = 10;
const OUTER_CALLS: usize = 10;

impl Runtime {
    /// What a builtin returns, at once, to raise any value. If it is `continuable`, a handler's
    /// result is the builtin's.
    pub fn raise(&mut self, raised: impl Held, continuable: bool) -> Result<Value> {
        let arguments = [self.get(raised), Value::bool(continuable), self.dialect.to_value()];
        let raiser = match self.control.raiser {
            Some(raiser) => raiser,
            None => self.exempt(|cx| cx.as_dialect(DialectId::CORE, compile_raiser))?,
        };
        self.control.raiser = Some(raiser);
        self.tail_call(raiser, arguments)
    }

    /// What a builtin returns, at once, to run all cleanups and then end the run with an error
    /// that no handler sees, such as one of [`Cause::Exit`].
    pub fn stop_after_cleanups(&mut self, error: Diagnostic) -> Result<Value> {
        let report = self.error_object(error).into();
        Ok(exit(self, report, report))
    }

    /// Acts on an error that arose in a frame, whose other slots no longer matter.
    #[cold]
    pub(super) fn signal(&mut self, frame: Frame, mut error: Diagnostic) -> Step {
        frame.set(PROCEDURE, Value::NIL);
        match error.cause {
            Cause::Failure => return Step::Fail,
            Cause::Escape => match self.control.escape.take() {
                Some((target, value)) => return self.jump(frame, target, value),
                None => {
                    error = Diagnostic::new(
                        Cause::Misuse,
                        "a jump was passed on after its call had ended",
                    )
                }
            },
            Cause::Unforced => error.cause = Cause::Type,
            _ => {}
        }
        if error.cause.is_fatal() {
            self.add_trace(&mut error, frame);
            return self.stop(Err(error));
        }
        // Finding the fault and wording it may have been slow, and a script can do that in a loop.
        self.hurry();
        // Lisp can make any special variable unbound.
        if self.handlers().value().is_none() {
            self.handlers().replace(self, Value::NIL);
        }
        let has_hook = self.hooks(self.dialect).is_some_and(|hooks| hooks.unhandled.is_some());
        if self.handlers().value() == Some(Value::NIL) && !has_hook {
            self.add_trace(&mut error, frame);
            let error = self.error_object(error).into();
            return self.jump(frame, error, error);
        }
        let object = self.error_object(error);
        self.raise(object, false)
            .and_then(|_| {
                frame.set(PROCEDURE, self.control.callee);
                self.requested_call(frame, DialectId::CORE, Style::Strict)
            })
            .unwrap_or_else(|error| self.stop(Err(error)))
    }

    /// Starts the message of an error about an argument with the name of the procedure that the
    /// script called. That is the frame's `own`, unless it is at work for a dialect's library.
    #[cold]
    pub(super) fn attribute(
        &self,
        frame: Frame,
        own: Option<&str>,
        error: Diagnostic,
    ) -> Diagnostic {
        const MOST_CALLS: usize = 16;
        let is_public = |name: &&str| !name.starts_with('%');
        let (mut name, mut callee) = (own.filter(is_public), frame.get(PROCEDURE));
        for (caller, pc) in self.control.machine.callers(frame).take(MOST_CALLS) {
            let Some(caller) = caller.as_procedure().filter(|it| it.is_of_library(self)) else {
                break;
            };
            // What the library did not call by name is a procedure that the script gave it.
            let is_accessor = |it: Procedure| it.builtin().is_some() && !it.captured().is_empty();
            if callee
                .as_procedure()
                .is_some_and(|it| name.is_some() && it.is_global(self) || is_accessor(it))
                && !caller.calls_by_name(self, pc, callee)
            {
                break;
            }
            name =
                caller.name(self).filter(|name| caller.is_global(self) && is_public(name)).or(name);
            callee = caller.into();
        }
        match name {
            Some(name) if self.hides_host_global(name, frame.get(PROCEDURE), &error) => {
                let help = format!(
                    "the dialect's own `{name}` hides the host's, which needs another name"
                );
                error.claimed_by(name).with_help(help)
            }
            Some(name) => error.claimed_by(name),
            None => error,
        }
    }

    /// Whether a builtin has refused an argument that was perhaps meant for a function of the host.
    fn hides_host_global(&self, name: &str, callee: Value, error: &Diagnostic) -> bool {
        let is_builtin = |it: Procedure| it.builtin().is_some() && it.dialect() != DialectId::HOST;
        let global = || self.host_global(self.find_symbol(name)?)?.value();
        error.cause == Cause::Type
            && callee.as_procedure().is_some_and(is_builtin)
            && global().is_some_and(|global| global != callee)
    }

    /// Adds the calls below a frame to a trace, and takes the place from the first if it has none.
    fn add_trace(&self, error: &mut Diagnostic, top: Frame) {
        let mut inner = Vec::new();
        let mut outer = std::collections::VecDeque::new();
        let mut note = |function: Value, source: Source, span: Span| {
            if error.trace.len() + inner.len() < INNER_CALLS {
                return inner.push((function, source, span));
            }
            outer.push_back((function, source, span));
            if outer.len() > OUTER_CALLS {
                outer.pop_front();
                error.omitted_calls += 1;
            }
        };
        for (procedure, pc) in self.control.machine.callers(top) {
            self.heap.fuel.burn(1);
            let Some(procedure) = procedure.as_procedure() else { continue };
            if let Some((source, span)) = procedure.place(self, pc) {
                note(procedure.into(), source, span);
            } else if procedure.builtin().is_some()
                && let Some(dialect) = self.dialects.get(procedure.dialect())
            {
                dialect.calls_within(procedure, &mut note);
            }
        }
        let name_of = |function: Value| match function.as_procedure() {
            Some(procedure) => procedure.name(self).map(str::to_owned),
            None => function.as_symbol().map(|name| name.name(self).into_owned()),
        };
        error.trace.extend(inner.into_iter().chain(outer).map(|(function, source, span)| {
            TraceEntry { function: name_of(function), location: source.locate(self, span) }
        }));
        let surplus = error.trace.len().saturating_sub(INNER_CALLS + OUTER_CALLS);
        if surplus > 0 {
            error.trace.drain(INNER_CALLS..INNER_CALLS + surplus);
            error.omitted_calls += surplus;
        }
        if error.location.is_none() {
            error.location = error.trace.first().map(|entry| entry.location.clone());
        }
    }
}

/// The walk of the handler stack. It is bytecode, for a handler's continuation may be re-entered.
fn compile_raiser(cx: &mut Runtime) -> Result<Value> {
    let mut ir = Ir::new(cx, None)?;
    let [first, continuable, dialect, raised, stack, outer, result, verdict] =
        [(); 8].map(|()| ir.var());
    let next = ir.label();

    let pair = ir.local(stack);
    let handler = ir.call_builtin(cx, &TOP_HANDLER, [pair])?;
    let argument = ir.local(raised);
    let call = ir.call(handler, [argument]);
    let (global, rest) = (ir.constant(cx, cx.handlers())?, ir.local(outer));
    let handled = ir.with_binding(global, rest, call);

    let arguments = [raised, result, continuable, dialect].map(|var| ir.local(var));
    let judged = ir.call_builtin(cx, &AFTER_HANDLER, arguments)?;
    let arguments = [ir.local(verdict), ir.constant(cx, Value::MISSING)?];
    let is_settled = ir.prim(Prim::Eq, arguments);
    let arguments = [ir.constant(cx, cx.builtin(&control::VALUES)?)?, ir.local(result)];
    let give = ir.call_builtin(cx, &control::APPLY, arguments)?;
    let arguments = [verdict, outer].map(|var| ir.local(var));
    let go_on = ir.continue_(next, arguments);
    let after = ir.branch(is_settled, give, go_on);
    let after = ir.let_([(verdict, judged)], after);
    let attempt = ir.receive(
        Parameters { rest: Some(result), ..Parameters::default() },
        false,
        handled,
        after,
    );
    let pair = ir.local(stack);
    let others = ir.call_builtin(cx, &OUTER_HANDLERS, [pair])?;
    let attempt = ir.let_([(outer, others)], attempt);

    let arguments = [raised, dialect].map(|var| ir.local(var));
    let uncaught = ir.call_builtin(cx, &UNCAUGHT, arguments)?;
    let pair = ir.local(stack);
    let has_handler = ir.prim(Prim::is(Kinds::of(&[Kind::Pair])), [pair]);
    let body = ir.branch(has_handler, attempt, uncaught);
    let bindings = [(raised, ir.local(first)), (stack, ir.global(cx, cx.handlers())?)];
    let body = ir.loop_(next, bindings, body);
    let clause = Clause { parameters: Parameters::exactly([first, continuable, dialect]), body };
    cx.compile_lambda(ir, Lambda { clauses: vec![clause], keeps_caller: true, ..Lambda::default() })
        .map(Value::from)
}

/// The innermost handler, as the dialect that installed it would call it.
#[builtin(name = "%top-handler")]
fn top_handler(cx: &Runtime, stack: Pair) -> Result<Value> {
    let entry: Pair = argument(cx, &stack.car())?;
    let (installer, handler) = (DialectId(argument::<usize>(cx, &entry.car())? as u8), entry.cdr());
    let family = |dialect| cx.dialects.family(dialect);
    if handler.as_procedure().is_some_and(|own| family(own.dialect()) == family(installer)) {
        return Ok(handler);
    }
    cx.builtin_of(installer, &CALL_HANDLER, &[handler]).map(Value::from)
}

#[builtin(name = "%handler")]
fn call_handler(cx: &mut Runtime, handler: Value, raised: Value) -> Result<Value> {
    cx.tail_call(handler, [raised])
}

#[builtin(name = "%outer-handlers")]
fn outer_handlers(stack: Pair) -> Value {
    stack.cdr()
}

/// What to raise next, after a handler has returned a list of values; or `MISSING` to return them.
#[builtin(name = "%after-handler")]
fn after_handler(
    cx: &Runtime,
    raised: Value,
    results: Value,
    continuable: Value,
    dialect: usize,
) -> Value {
    if results.list_items().next() == Some(Value::DECLINED) {
        return raised;
    }
    if continuable == Value::TRUE {
        return Value::MISSING;
    }
    let what = match raised.as_error() {
        Some(error) => error.diagnostic(cx).message.clone(),
        None => cx.show_in(DialectId(dialect as u8), raised),
    };
    let message = format!("a handler returned from an error that cannot be continued: {what}");
    cx.error_object(Diagnostic::other(message)).into()
}

/// Ends the run with what no handler took, after running its cleanups.
#[builtin(name = "%uncaught")]
async fn uncaught(cx: &mut Caller, raised: Kept, dialect: usize) -> Result<Value> {
    const SHOWN_IRRITANTS: usize = 16;
    let dialect = DialectId(dialect as u8);
    if let Some(hook) = cx.hooks(dialect).and_then(|hooks| hooks.unhandled).map(|it| cx.keep(it)) {
        cx.call(hook, [cx.get(raised)]).await?;
    }
    let is_error = cx.get(raised).as_error().is_some();
    let message = if is_error { cx.error_message(raised).await? } else { String::new() };
    let raised = cx.get(raised);
    let error = match raised.as_error() {
        Some(object) => {
            let shown = object
                .irritants()
                .list_items()
                .take(SHOWN_IRRITANTS)
                .map(|each| cx.show_in(dialect, each));
            let mut error = object.diagnostic(cx).clone();
            error.message = [message].into_iter().chain(shown).collect::<Vec<_>>().join(" ");
            error
        }
        None => Diagnostic::other(format!("uncaught exception: {}", cx.show_in(dialect, raised))),
    };
    let report = cx.error_object(error).into();
    let abandon = cx.builtin(&ABANDON)?.into();
    cx.control.set_call(Request::TailCall(Style::Strict), abandon, [report, raised]);
    Ok(Value::REQUEST)
}

/// Takes the trace, which only a plain builtin's frame can give, and leaves the run.
#[builtin(name = "%abandon")]
fn abandon(cx: &mut Runtime, report: Value, raised: Value) -> Value {
    let mut error = report.as_error().expect("the report is an error").diagnostic(cx).clone();
    cx.add_trace(&mut error, cx.control.machine.top.0);
    let report = cx.error_object(error).into();
    exit(cx, report, raised)
}
