//! Runs async builtins. One that has to wait becomes a heap object, which a frame points to.

use std::task::Poll;

use super::frames::{Frame, System};
use super::nested::Chain;
use super::{Bound, Request, Step, Style, Then};
use crate::heap::Holder;
use crate::heap::frame::PROCEDURE;
use crate::raw::*;

struct Waiting {
    /// `None` once it has ended.
    task: Option<Task>,
    chain: Chain,
    /// How often it has been resumed. Its frame holds the same count, unless it is an old copy.
    turn: usize,
    bound: Bound,
}

type Future = Holder<Waiting>;

impl Runtime {
    pub(super) fn start_task(
        &mut self,
        frame: Frame,
        count: usize,
        builtin: &'static Builtin,
        start: fn(&mut Runtime, &[Value]) -> Result<Task>,
    ) -> Step {
        let dynamic = self.control.dynamic;
        self.kept.get_mut().clear();
        let mut task = match start(self, frame.arguments(count)) {
            Ok(task) => task,
            Err(error) => return self.finish_builtin(frame, count, builtin, Err(error)),
        };
        let mut chain = Chain::default();
        if let Poll::Ready(result) = chain.poll(self, &mut task) {
            self.leave_bindings(dynamic);
            return self.finish_builtin(frame, count, builtin, result);
        }
        let values = std::mem::take(self.kept.get_mut());
        let bytes = size_of_val(&*task) + chain.bytes() + size_of_val(&values[..]);
        let future = Holder {
            values,
            rest: Waiting { task: Some(task), chain, turn: 0, bound: Bound::First },
        };
        let future = self.owning(Kind::Future, 0, std::iter::empty(), future, bytes);
        self.wait(frame, future, dynamic)
    }

    /// Does what a task has asked for, from a frame that will resume it.
    fn wait(&mut self, frame: Frame, future: Raw, dynamic: Value) -> Step {
        // SAFETY: the object owns a `Future`, which is not being polled.
        let waiting = unsafe { &mut (*future.owned::<Future>()).rest };
        let height = Value::index(self.control.machine.choices.len());
        frame.fill(
            frame.get(PROCEDURE),
            [future.value(), Value::index(waiting.turn), dynamic, height],
        );
        let Request::Await(bound) = self.control.request else {
            let top = frame.callee(System::Await.pc(), Value::NIL);
            return self.checkpoint(top, 0, Then::Return).unwrap_or(Step::Return(top, Value::NIL));
        };
        waiting.bound = bound;
        let dialect = frame.dialect();
        if self.dialects.manners(dialect).can_fail() {
            self.push_mark(frame, System::AwaitFailed.pc());
        }
        let system = if bound == Bound::Many { System::AwaitMany } else { System::Await };
        let top =
            frame.callee(system.pc(), std::mem::replace(&mut self.control.callee, Value::NIL));
        self.requested_call(top, dialect, Style::Strict)
            .unwrap_or_else(|error| Step::Raise(top, error))
    }

    pub(super) fn resume_task(&mut self, frame: Frame, reply: Value) -> Step {
        let [future, turn, dynamic, height] = frame.slots();
        let future = future.as_raw(Kind::Future).expect("the frame is a task's");
        let builtin = frame
            .get(PROCEDURE)
            .as_procedure()
            .and_then(Procedure::builtin)
            .expect("a task is a builtin's");
        // SAFETY: the object owns a `Future`. No collection runs during a poll, and no other
        // frame can resume this task meanwhile, for its turn moves on first.
        let Holder { values, rest: waiting } = unsafe { &mut *future.owned::<Future>() };
        let Some(task) = waiting.task.as_mut().filter(|_| Value::index(waiting.turn) == turn)
        else {
            let message = format!(
                "a continuation cannot return into {} a second time",
                builtin.name.trim_start_matches('%')
            );
            return Step::Raise(frame, Diagnostic::new(Cause::Control, message));
        };
        waiting.turn += 1;
        let height = height.as_index().unwrap_or(0);
        if waiting.bound == Bound::Commit {
            self.commit(height)
        } else {
            self.cut(height)
        }

        (self.dialect, self.control.reply) = (frame.dialect(), reply);
        std::mem::swap(values, self.kept.get_mut());
        let progress = waiting.chain.poll(self, task);
        std::mem::swap(values, self.kept.get_mut());
        let Poll::Ready(result) = progress else {
            self.note_change(future.value());
            let bytes = size_of_val(&**task) + waiting.chain.bytes() + size_of_val(&values[..]);
            // SAFETY: the object was made by `owning`.
            return match unsafe { self.resize_owned(future, bytes) } {
                Ok(()) => self.wait(frame, future, dynamic),
                Err(error) => Step::Raise(frame, error),
            };
        };
        (waiting.task, *values) = (None, Vec::new());
        self.leave_bindings(dynamic);
        self.finish_builtin(frame, 0, builtin, result)
    }

    /// Has the arguments of a frame's builtin forced, and offers them to it again.
    pub(super) fn force_arguments(&mut self, frame: Frame, count: usize) -> Step {
        self.divert_to(frame, count, &FORCE_AND_RETRY, frame.get(PROCEDURE), frame.dialect())
    }
}

#[builtin(name = "%force")]
async fn force_and_retry(cx: &mut Caller, procedure: Kept, arguments: Vec<Kept>) -> Result<Value> {
    let builtin = cx
        .get(procedure)
        .as_procedure()
        .and_then(Procedure::builtin)
        .expect("a builtin asked for this");
    let hook = cx.hooks(cx.dialect()).and_then(|hooks| hooks.force).map(|hook| cx.keep(hook));
    for (index, &argument) in arguments.iter().enumerate() {
        let need = builtin.needs.get(index).copied().unwrap_or(builtin.rest_need);
        let is_wanted =
            need != Need::Nothing && (need != Need::Value || cx.get(argument).is(Kinds::INDIRECT));
        if let Some(hook) = hook.filter(|_| is_wanted) {
            let forced = cx.call(hook, [cx.get(argument), Value::index(need as usize)]).await?;
            cx.set(argument, forced);
        }
    }
    // Forcing the same arguments again would change nothing.
    let own = |mut error: Diagnostic| {
        if error.cause == Cause::Unforced {
            error.cause = Cause::Type;
        }
        error.claimed_by(builtin.name)
    };
    let task = {
        let arguments: Vec<Value> = arguments.iter().map(|each| cx.get(*each)).collect();
        cx.forced = true;
        let started = match builtin.body {
            Body::Plain(body) => Err(body(cx, &arguments)),
            Body::Async(start) => start(cx, &arguments).map_err(Err),
        };
        cx.forced = false;
        match started {
            Ok(task) => task,
            Err(result) => return result.map_err(own),
        }
    };
    cx.delegate(task).await.map_err(own)
}
