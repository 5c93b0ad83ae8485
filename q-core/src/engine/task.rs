//! Calls and walks that a host takes a step at a time.

use std::marker::PhantomData;

use super::context::{conclude, result_of};
use super::{Arguments, Context, Error, FromValue, Func, IntoValue, Result, Value};
use crate::raw::{self, Cause, Class, Diagnostic, Kind, Object, Runtime};
use crate::vm::{Start, Stop, Wanted};

static TASK: Class = Class::new("task");
const SUBJECT: usize = 0;
const OTHER: usize = 1;

/// Where a task stands, which says what its two slots hold.
#[derive(Clone, Copy)]
enum Stage {
    /// A function, and a vector of its arguments.
    Fresh,
    /// A parked run, and the procedure that gives its reply if it has had one.
    Parked,
    /// A parked run.
    Waiting,
    /// What is left of a sequence from this index.
    Walking(usize),
    Running,
    Finished,
}

struct State {
    stage: Stage,
    /// Whether its results are those of a dialect that can fail.
    can_fail: bool,
}

/// A call that runs only within [`Task::next`]. In between, the engine is free for other work.
///
/// Dropping a task cancels it, and runs none of the script's cleanups.
///
/// ```
/// use q_core::{Engine, Func, Pending, Progress, Q};
///
/// let mut q = Engine::new();
/// q.register("rate", |sku: String| Pending(sku))?;
/// let quote: Func<(i64,), i64> = q.eval(Q, "(:qty => qty * rate \"A-1\")")?;
/// let task = quote.start(&mut q, (10,))?;
/// assert!(matches!(task.next(&mut q)?, Progress::Waiting(_)));
/// task.reply(&mut q, 7)?;
/// assert!(matches!(task.next(&mut q)?, Progress::Result(70)));
/// assert!(matches!(task.next(&mut q)?, Progress::Finished));
/// # Ok::<(), q_core::Error>(())
/// ```
pub struct Task<R> {
    task: Value,
    result: PhantomData<fn() -> R>,
}

/// How far [`Task::next`] got.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Progress<R> {
    /// It gave a result, and may have more.
    Result(R),
    /// A host function returned [`Pending`] with this request, and [`Task::reply`] must answer it.
    Waiting(Value),
    /// It has used up its [slice](super::Limits::slice).
    Paused,
    /// It has no more results.
    Finished,
}

/// What a host function returns to make the [`Task`] that called it wait. The contents are the
/// request, for the host. With no task directly above, it is an error.
#[derive(Clone, Copy, Debug)]
pub struct Pending<T>(pub T);

impl<T: IntoValue> IntoValue for Pending<T> {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        let message = "a host function can wait only directly under a task: start the call as one, or make it async";
        let error = Diagnostic::new(Cause::Pending, message);
        Err(Error::with_value(error, Some(self.0.into_value(cx)?)))
    }
}

/// The results of a call or the elements of a sequence. Each is an outermost call as far as the
/// limits go, and an error is the last.
#[derive(Debug)]
#[must_use = "nothing runs until this is iterated"]
pub struct Results<'a, R> {
    cx: &'a mut Context,
    task: Option<Result<Task<R>>>,
}

impl<R: FromValue> Iterator for Results<'_, R> {
    type Item = Result<R>;

    fn next(&mut self) -> Option<Result<R>> {
        let progress = self
            .task
            .take()?
            .and_then(|task| Ok((task.advance(self.cx, Wanted::EachResult, false)?, task)));
        match progress {
            Ok((Progress::Result(result), task)) => {
                self.task = Some(Ok(task));
                Some(Ok(result))
            }
            Ok(_) => None,
            Err(error) => Some(Err(error)),
        }
    }
}

impl<A: Arguments, R: FromValue> Func<A, R> {
    /// A task that will call it.
    pub fn start(&self, cx: &mut Context, arguments: A) -> Result<Task<R>> {
        let arguments = arguments.into_values(cx)?;
        cx.start(self.value(), arguments.as_ref())
    }

    /// Calls it, and gives each of its results as it is asked for.
    ///
    /// ```
    /// use q_core::{Engine, Func, Q, Result};
    ///
    /// let mut q = Engine::new();
    /// let roots: Func<(i64,), i64> = q.eval(Q, "(:n => (:x = -9 to 10 @|; x*x = n; x))")?;
    /// assert_eq!(roots.results(&mut q, (16,)).collect::<Result<Vec<_>>>()?, [-4, 4]);
    /// # Ok::<(), q_core::Error>(())
    /// ```
    pub fn results<'a>(&self, cx: &'a mut Context, arguments: A) -> Results<'a, R> {
        Results { task: Some(self.start(cx, arguments)), cx }
    }
}

impl Value {
    /// The elements of a sequence, which may be endless; or the names of a record's fields, as
    /// strings; or the keys of a table.
    ///
    /// ```
    /// use q_core::{Engine, Q, Result, Value};
    ///
    /// let mut q = Engine::new();
    /// let odd: Value = q.eval(Q, "1 by 2")?;
    /// assert_eq!(odd.iter(&mut q).take(3).collect::<Result<Vec<i64>>>()?, [1, 3, 5]);
    /// # Ok::<(), q_core::Error>(())
    /// ```
    pub fn iter<'a, T: FromValue>(&self, cx: &'a mut Context) -> Results<'a, T> {
        Results { task: Some(self.elements(cx)), cx }
    }

    /// At most so many of what [`Value::iter`] gives. To the limits, this is one call.
    pub fn take<T: FromValue>(&self, cx: &mut Context, most: usize) -> Result<Vec<T>> {
        let (task, mut items) = (self.elements(cx)?, Vec::new());
        let runtime = cx.runtime_mut();
        if !runtime.is_running() {
            runtime.budget.start(&runtime.heap);
        }
        while items.len() < most
            && let Progress::Result(item) = task.advance(cx, Wanted::EachResult, true)?
        {
            cx.guarded(|runtime| {
                runtime.charge(1).and_then(|()| runtime.reserve(size_of_val(&items[..])))
            })?;
            items.push(item);
        }
        Ok(items)
    }

    /// What [`Value::iter`] gives, as the results of a task.
    pub fn elements<T: FromValue>(&self, cx: &mut Context) -> Result<Task<T>> {
        let whole = self.get(cx)?;
        let keys = cx.guarded(|runtime| super::collections::keys(runtime, whole))?;
        if keys.is_none() && !matches!(self.kind(cx)?, super::Kind::Sequence | super::Kind::String)
        {
            return Err(Error::mismatch(cx, "a sequence or a record", whole));
        }
        Ok(Task::new(cx.runtime(), Stage::Walking(0), [keys.unwrap_or(whole), raw::Value::NIL]))
    }
}

impl Context {
    /// A task that will call a function of any dialect. For typed arguments, use [`Func::start`].
    pub fn start<R: FromValue>(
        &mut self,
        function: &Value,
        arguments: &[Value],
    ) -> Result<Task<R>> {
        self.guarded(|runtime| {
            let arguments = arguments.iter().map(|argument| argument.stored(runtime));
            let arguments = runtime.vector(arguments.collect::<raw::Result<Vec<_>>>()?)?.into();
            Ok(Task::new(runtime, Stage::Fresh, [function.stored(runtime)?, arguments]))
        })
    }
}

impl<R> Task<R> {
    fn new(runtime: &Runtime, stage: Stage, slots: [raw::Value; 2]) -> Task<R> {
        let task = runtime.object_with(&TASK, slots, State { stage, can_fail: false });
        Task { task: Value::new(runtime, task.into()), result: PhantomData }
    }

    fn object(&self, runtime: &Runtime) -> raw::Result<Object> {
        Ok(self.task.raw(runtime)?.as_object(&TASK).expect("it was made as a task"))
    }

    fn set(&self, runtime: &mut Runtime, stage: Stage, subject: raw::Value) -> raw::Result<()> {
        let task = self.object(runtime)?;
        task.data_mut::<State>(runtime).stage = stage;
        task.set(runtime, SUBJECT, subject);
        task.set(runtime, OTHER, raw::Value::NIL);
        Ok(())
    }

    /// Answers the request that it is waiting on, as the host function might have: with a value,
    /// with `None` for no result, or with an `Err` to raise.
    pub fn reply(&self, cx: &mut Context, answer: impl IntoValue) -> Result<()> {
        let answer = answer.into_value(cx);
        cx.guarded(|runtime| {
            let task = self.object(runtime)?;
            if !matches!(task.data::<State>(runtime).stage, Stage::Waiting) {
                return Err(Diagnostic::new(Cause::Misuse, "the task is not waiting for a reply"));
            }
            answer.iter().try_for_each(|value| value.raw(runtime).map(drop))?;
            task.set(runtime, OTHER, super::callback::constant(runtime, answer)?);
            task.data_mut::<State>(runtime).stage = Stage::Parked;
            Ok(())
        })
    }

    /// What the VM must do next, or else what has been found without it.
    fn prepare(&self, runtime: &mut Runtime) -> raw::Result<Result<Start, Progress<Value>>> {
        let task = self.object(runtime)?;
        let (subject, other) = (task.get(SUBJECT), task.get(OTHER));
        let misuse = |message| Err(Diagnostic::new(Cause::Misuse, message));
        let start = match task.data::<State>(runtime).stage {
            Stage::Running => return misuse("the task is already running"),
            Stage::Waiting => return misuse("the task is waiting for a reply"),
            Stage::Finished => return Ok(Err(Progress::Finished)),
            Stage::Parked => Start::Resume(subject, Some(other).filter(|reply| !reply.is_nil())),
            Stage::Fresh => {
                task.data_mut::<State>(runtime).can_fail =
                    super::context::can_fail(runtime, subject);
                let arguments =
                    Vec::from_iter(other.as_vector().into_iter().flat_map(raw::Vector::iter));
                runtime.set_arguments(&arguments, |_, argument| Ok(*argument))?;
                Start::Call(subject)
            }
            Stage::Walking(_)
                if subject.kind() == Kind::Deferred && subject.as_column().is_none() =>
            {
                let each = runtime.enumerator()?;
                runtime.set_arguments(&[subject], |_, sequence| Ok(*sequence))?;
                Start::Call(each)
            }
            Stage::Walking(index) => {
                let (item, stage, rest) = match subject.as_pair() {
                    Some(pair) => (Some(pair.car()), Stage::Walking(0), pair.cdr()),
                    None => (
                        super::collections::element(runtime, subject, index)?,
                        Stage::Walking(index + 1),
                        subject,
                    ),
                };
                self.set(runtime, if item.is_some() { stage } else { Stage::Finished }, rest)?;
                return Ok(Err(item.map_or(Progress::Finished, |item| {
                    Progress::Result(Value::new(runtime, item))
                })));
            }
        };
        self.set(runtime, Stage::Running, raw::Value::NIL).map(|()| Ok(start))
    }

    /// Notes where a run stopped.
    fn settle(
        &self,
        runtime: &mut Runtime,
        stop: raw::Result<Stop>,
    ) -> raw::Result<Progress<Value>> {
        self.set(runtime, Stage::Finished, raw::Value::NIL)?;
        let can_fail = self.object(runtime)?.data::<State>(runtime).can_fail;
        let (progress, stage, parked) = match stop? {
            Stop::Result(result, parked) => {
                (Progress::Result(result_of(runtime, result, can_fail)), Stage::Parked, parked)
            }
            Stop::Waiting { request, parked } => {
                (Progress::Waiting(Value::new(runtime, request)), Stage::Waiting, Some(parked))
            }
            Stop::Sliced(parked) => (Progress::Paused, Stage::Parked, Some(parked)),
            Stop::Finished => (Progress::Finished, Stage::Finished, None),
        };
        parked.map_or(Ok(()), |parked| self.set(runtime, stage, parked)).map(|()| progress)
    }
}

impl<R: FromValue> Task<R> {
    /// Runs it until it has something to tell. To the limits, this is one outermost call. After
    /// an error of the script the task is finished.
    pub fn next(&self, cx: &mut Context) -> Result<Progress<R>> {
        self.advance(cx, Wanted::Task, false)
    }

    pub(super) fn advance(
        &self,
        cx: &mut Context,
        wanted: Wanted,
        is_continued: bool,
    ) -> Result<Progress<R>> {
        let progress = cx.guarded(|runtime| {
            let start = match self.prepare(runtime)? {
                Ok(start) => start,
                Err(progress) => return Ok(progress),
            };
            // SAFETY: no raw value is used afterwards but those of the stop, and a task holds only
            // the parked run that this gave it.
            let stop = unsafe { runtime.advance(start, wanted, is_continued) };
            let progress = self.settle(runtime, stop);
            // SAFETY: the progress holds handles.
            let progress = unsafe { conclude(runtime, progress) };
            progress.or_else(|error| {
                self.set(runtime, Stage::Finished, raw::Value::NIL).and(Err(error))
            })
        })?;
        Ok(match progress {
            Progress::Result(result) => Progress::Result(R::from_value(result, cx)?),
            Progress::Waiting(request) => Progress::Waiting(request),
            Progress::Paused => Progress::Paused,
            Progress::Finished => Progress::Finished,
        })
    }
}

impl<R> std::fmt::Debug for Task<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Task").finish_non_exhaustive()
    }
}

impl<R> IntoValue for Task<R> {
    fn into_value(self, _: &mut Context) -> Result<Value> {
        Ok(self.task)
    }
}

impl<R> FromValue for Task<R> {
    fn from_value(task: Value, cx: &mut Context) -> Result<Self> {
        let found = task.get(cx)?;
        found.as_object(&TASK).ok_or_else(|| Error::mismatch(cx, "a task", found))?;
        Ok(Task { task, result: PhantomData })
    }
}
