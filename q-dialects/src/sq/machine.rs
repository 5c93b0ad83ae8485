//! The evaluator: an explicit-stack machine, of which each top-level expression and each call from
//! outside has its own.
//!
//! A machine owns all bindings but the global ones. So there is nothing to undo when an error, a
//! limit or a jump abandons it, and nothing to swap out while its task waits.
//!
//! All its state is in the heap. It runs in short *turns*, each a call of a plain builtin, and
//! between them the VM collects, pauses a task, or runs a foreign function.

use std::ops::ControlFlow;

use foldhash::HashSet;
use q_core::raw::{
    Arity, Body, Caller, Heap, Kept, Limits, Pair, Procedure, Result, Runtime, Source, Table,
    Value, Vector, builtin,
};

use super::catalog::{self, Entry};
use super::data::{Lambda, List, NULL, count, is_symbol};
use super::frame::{Binding, Frame};
use super::globals::{self, Globals};
use super::report;

/// Whatever allocates much is charged for it, so a turn leaves little garbage.
const STEPS_PER_TURN: u64 = 256;

/// Past this many, every frame counts toward the depth limit, since `if` can recur with no call.
const FREE_FRAMES: usize = Limits::new().depth;

q_core::raw::class! {
    /// An evaluation that is under way.
    Machine, MACHINE, "machine"
}

/// It stays on the VM's stack throughout, so that the trace of any error finds the machine.
#[builtin(name = "%sq")]
async fn drive(cx: &mut Caller, machine: Kept) -> Result<Value> {
    let (turn, result) = (cx.keep(cx.builtin(&TURN)?), cx.keep(NULL));
    while Machine::of(cx.get(machine)).and_then(Machine::frame).is_some() {
        let latest = cx.call(turn, [cx.get(machine), cx.get(result)]).await?;
        cx.set(result, latest);
    }
    Ok(cx.get(result))
}

/// Takes what the last turn gave, which is the result of the innermost frame if that is waiting.
#[builtin(name = "%turn")]
fn turn(cx: &mut Runtime, machine: Machine, result: Value) -> Result<Value> {
    let (mut result, mut call) = (result, Vec::new());
    let end = cx.usage().1 + STEPS_PER_TURN;
    while let Some(frame) = machine.frame().filter(|_| cx.usage().1 < end) {
        let Some(values) = frame.values() else {
            if let Some(file) = Globals::of(frame.subject()) {
                result = machine.export(cx, file.bindings().collect())?;
            }
            machine.leave(cx, frame, result)?;
            continue;
        };
        if !machine.gather(cx, frame, values)? {
            continue;
        }
        call.clear();
        call.extend(values.iter());
        result = match machine.apply(cx, frame, &mut call)? {
            ControlFlow::Break(request) => return Ok(request),
            ControlFlow::Continue(result) => result,
        };
        if frame.values().is_some() {
            machine.leave(cx, frame, result)?;
        }
    }
    Ok(result)
}

impl Machine {
    /// The innermost frame, or `NIL`.
    const FRAME: usize = 0;
    const FRAME_COUNT: usize = 1;
    /// A table from each name to its stack of bindings.
    const STACKS: usize = 2;
    const GLOBALS: usize = 3;
    /// The source of its top-level expression, or `NIL` for a call from outside.
    const SCRIPT: usize = 4;

    pub fn new(heap: &Heap, globals: Globals) -> Machine {
        let stacks = heap.table(Value::NIL).into();
        Machine(
            heap.object(
                &MACHINE,
                [Value::NIL, Value::index(0), stacks, globals.into(), Value::NIL],
            ),
        )
    }

    /// The machine that a procedure on the VM's stack is running.
    pub fn driven_by(procedure: Procedure) -> Option<Machine> {
        Machine::of(*procedure.captured().first()?)
    }

    /// What a builtin returns, at once, to evaluate an item.
    pub fn evaluate(self, cx: &mut Runtime, item: Value) -> Result<Value> {
        let Some(form) = List::expression(item) else { return self.value_of(cx, item) };
        if let Some((script, _)) = form.place() {
            self.0.set(cx, Self::SCRIPT, script.into());
        }
        self.enter(cx, form, 0)?;
        self.start(cx)
    }

    /// What a builtin returns, at once, to call a value on others.
    pub fn call(self, cx: &mut Runtime, callee: Value, arguments: &[Value]) -> Result<Value> {
        cx.charge(1 + arguments.len())?;
        let values = cx.vector_with(1 + arguments.len(), |values| {
            values[0] = callee;
            values[1..].copy_from_slice(arguments);
            Ok(())
        })?;
        self.push(cx, Frame::new(cx, None, None, values, 0))?;
        self.start(cx)
    }

    fn start(self, cx: &mut Runtime) -> Result<Value> {
        cx.tail_call(cx.closure(&DRIVE, &[self.into()])?, [])
    }

    #[inline]
    fn frame(self) -> Option<Frame> {
        Frame::of(self.0.get(Self::FRAME))
    }

    /// Innermost first.
    pub fn frames(self) -> impl Iterator<Item = Frame> {
        std::iter::successors(self.frame(), |frame| frame.outer())
    }

    /// The frame of the call that is being made.
    #[inline]
    pub fn caller(self) -> Frame {
        self.frame().expect("a call has a frame")
    }

    #[inline]
    pub fn globals(self) -> Globals {
        Globals::of(self.0.get(Self::GLOBALS)).expect("a machine has globals")
    }

    pub fn script(self) -> Option<Source> {
        self.0.get(Self::SCRIPT).as_source()
    }

    #[inline]
    fn stacks(self) -> Table {
        self.0.get(Self::STACKS).as_table().expect("a machine has a table")
    }

    /// Starts to evaluate a list as `(...)`, in a new scope that is so many calls deeper.
    #[inline]
    fn enter(self, cx: &Runtime, form: List, calls: usize) -> Result<()> {
        let (outer, len) = (self.frame(), form.items().len());
        let calls = calls + outer.map_or(0, Frame::calls);
        cx.check_calls(calls)?;
        self.push(cx, Frame::new(cx, outer, Some(form), cx.vector_of(len, Value::NIL)?, calls))?;
        cx.charge(1 + len)
    }

    #[inline]
    fn push(self, cx: &Runtime, frame: Frame) -> Result<()> {
        let frames = count(self.0.get(Self::FRAME_COUNT)) + 1;
        self.0.set(cx, Self::FRAME, frame.into());
        self.0.set(cx, Self::FRAME_COUNT, Value::index(frames));
        if frames > FREE_FRAMES { cx.check_calls(frames) } else { Ok(()) }
    }

    /// Ends the innermost frame, and hands its result to the next if that is gathering.
    #[inline]
    fn leave(self, cx: &mut Runtime, frame: Frame, result: Value) -> Result<()> {
        cx.charge(1)?;
        frame.unbind(cx);
        let (outer, frames) = (frame.outer(), count(self.0.get(Self::FRAME_COUNT)));
        self.0.set(cx, Self::FRAME, outer.map_or(Value::NIL, Value::from));
        self.0.set(cx, Self::FRAME_COUNT, Value::index(frames - 1));
        if let Some(outer) = outer
            && let Some(values) = outer.values()
        {
            values.set(cx, outer.gathered(), result)?;
            outer.set_gathered(cx, outer.gathered() + 1);
        }
        Ok(())
    }

    /// Evaluates a frame's items up to the next expression, which it enters. It says whether all
    /// the values are there.
    #[inline]
    fn gather(self, cx: &mut Runtime, frame: Frame, values: Vector) -> Result<bool> {
        let Some(items) = frame.form().map(List::items) else { return Ok(true) };
        for at in frame.gathered()..items.len() {
            let item = items.get(at).expect("a list keeps its length");
            if let Some(inner) = List::expression(item) {
                frame.set_gathered(cx, at);
                return self.enter(cx, inner, 0).map(|()| false);
            }
            let value = self.value_of(cx, item)?;
            values.set(cx, at, value)?;
        }
        Ok(true)
    }

    /// Calls the first value on the rest. It breaks with a request for the VM; if not, it has the
    /// frame's result, unless it has entered another frame.
    #[inline]
    fn apply(
        self,
        cx: &mut Runtime,
        frame: Frame,
        call: &mut [Value],
    ) -> Result<ControlFlow<Value, Value>> {
        let [callee, ref arguments @ ..] = *call else { return Err(report::nothing_to_call()) };
        let result = if let Some(entry) = catalog::get(cx, callee) {
            self.apply_builtin(cx, entry, call)?
        } else if let Some(lambda) = Lambda::behind(callee) {
            self.apply_lambda(cx, lambda, arguments).map(|()| NULL)?
        } else if callee.as_procedure().is_some() {
            frame.wait_for(cx, Value::NIL);
            cx.tail_call(callee, arguments.iter().copied())?
        } else if arguments.is_empty() {
            callee
        } else {
            return Err(report::not_callable(cx, self, callee));
        };
        let waits_for_vm = frame.values().is_none() && self.frame() == Some(frame);
        Ok(if waits_for_vm { ControlFlow::Break(result) } else { ControlFlow::Continue(result) })
    }

    #[inline]
    fn apply_builtin(self, cx: &mut Runtime, entry: Entry, call: &mut [Value]) -> Result<Value> {
        let Entry { builtin, takes_machine } = entry;
        call[0] = self.into();
        let arguments = &call[usize::from(!takes_machine)..];
        if !builtin.arity.accepts(arguments.len()) {
            let (Arity { min, max }, hidden) = (builtin.arity, usize::from(takes_machine));
            let arity = Arity { min: min - hidden, max: max.map(|max| max - hidden) };
            return Err(report::wrong_count(builtin.name, arity, call.len() - 1));
        }
        let Body::Plain(body) = builtin.body else { unreachable!("sq's builtins are plain") };
        body(cx, arguments).map_err(|error| report::of_builtin(cx, self, builtin, error))
    }

    #[inline]
    fn apply_lambda(self, cx: &mut Runtime, lambda: Lambda, arguments: &[Value]) -> Result<()> {
        let parameters = lambda.parameters().items();
        if parameters.len() != arguments.len() {
            return Err(report::wrong_count_for(cx, lambda, arguments.len()));
        }
        for (name, value) in parameters.iter().zip(arguments) {
            self.bind(cx, 0, name, *value)?;
        }
        self.run(cx, lambda.body(), lambda.into(), 1)
    }

    /// Makes the result of the call that is being made that of an array, run as `(...)` so many
    /// calls deeper. `subject` is as for [`Frame::wait_for`].
    #[inline]
    pub fn run(self, cx: &Runtime, code: List, subject: Value, calls: usize) -> Result<()> {
        self.caller().wait_for(cx, subject);
        self.enter(cx, code, calls)
    }

    /// Binds a name `out` scopes outside that of the call being made, or else globally.
    #[inline]
    pub fn bind(self, cx: &mut Runtime, out: usize, name: Value, value: Value) -> Result<()> {
        let stack = self.stack(cx, name)?;
        if self.caller().bind(cx, out, stack, value) {
            return Ok(());
        }
        self.globals().define(cx, name, value)
    }

    /// Copies bindings to where `def` would put them, and gives `null`.
    pub fn export(self, cx: &mut Runtime, bindings: Vec<(Value, Value)>) -> Result<Value> {
        cx.charge(1 + bindings.len())?;
        bindings.into_iter().try_for_each(|(name, value)| self.bind(cx, 1, name, value))?;
        Ok(NULL)
    }

    #[inline]
    fn stack(self, cx: &mut Runtime, name: Value) -> Result<Pair> {
        let mut stack = self.stacks().get(cx, name);
        if stack.is_none() {
            // `set` may have changed a lambda's parameters since they were checked.
            if !is_symbol(name) {
                return Err(cx.type_error("a symbol as a parameter", name));
            }
            let empty = *stack.insert(cx.cons(name, Value::NIL));
            self.stacks().insert(cx, name, empty)?;
        }
        Ok(stack.and_then(Value::as_pair).expect("a stack is a pair"))
    }

    /// The value of an item that is not an expression.
    #[inline]
    pub fn value_of(self, cx: &mut Runtime, item: Value) -> Result<Value> {
        if !is_symbol(item) {
            return Ok(item);
        }
        match self.look_up(cx, item)? {
            Some(value) if is_symbol(value) => self.follow(cx, item, value),
            found => Ok(found.unwrap_or(item)),
        }
    }

    /// Follows a chain of symbols from its second, to its end or to the first that repeats.
    fn follow(self, cx: &mut Runtime, first: Value, second: Value) -> Result<Value> {
        let (mut current, mut seen) = (second, HashSet::default());
        while is_symbol(current)
            && current != first
            && let Some(next) = self.look_up(cx, current)?
            && seen.insert(current)
        {
            cx.charge(2)?;
            current = next;
        }
        Ok(current)
    }

    /// What a symbol is bound to. Only a parameter can hide a builtin.
    #[inline]
    pub fn look_up(self, cx: &mut Runtime, name: Value) -> Result<Option<Value>> {
        let stack = self.stacks().get(cx, name).and_then(Value::as_pair);
        if let Some(binding) = stack.and_then(|stack| Binding::of(stack.cdr())) {
            return Ok(Some(binding.value()));
        }
        if catalog::get(cx, name).is_some() {
            return Ok(None);
        }
        match self.globals().cell(cx, name) {
            Some(cell) => Ok(cell.value()),
            None => globals::of_host(cx, name),
        }
    }

    /// How many names it has ever bound in a frame.
    pub fn name_count(self) -> usize {
        self.stacks().len()
    }

    /// The names that sq has bound, in any scope that is visible.
    pub fn bound_names(self) -> impl Iterator<Item = Value> {
        let is_bound = |stack: Value| stack.as_pair().is_some_and(|stack| !stack.cdr().is_nil());
        let local = self.stacks().iter().filter(move |(_, stack)| is_bound(*stack));
        local.chain(self.globals().bindings()).map(|(name, _)| name)
    }
}
