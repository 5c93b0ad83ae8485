//! Calls and walks that the host takes a step at a time.

use q_lang::{Context, Error, FromValue, IntoValue, Progress, Result, Task, Value};

use crate::engine::{enter, q_engine, status};
use crate::errors::*;
use crate::handles::q_value;
use crate::pointers;

/// A task whose results are the elements of a sequence, which may be endless, or the keys of a
/// record as strings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_iter(e: *mut q_engine, seq: q_value) -> q_value {
    // SAFETY: see the crate's contract.
    unsafe {
        enter(e, "q_iter", |e, cx| e.handle(e.value(seq)?.elements::<Value>(cx)?.into_value(cx)?))
    }
    .unwrap_or(0)
}

/// A task that will call a function. It runs only in `q_next`, and ends when its handles do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_start(
    e: *mut q_engine,
    r#fn: q_value,
    args: *const q_value,
    n: usize,
) -> q_value {
    let action = |e: &q_engine, cx: &mut Context| {
        // SAFETY: see the crate's contract.
        let arguments = e.values(unsafe { pointers::items(args, n, "args")? }, "args")?;
        e.handle(cx.start::<Value>(&e.argument(r#fn, "fn")?, &arguments)?.into_value(cx)?)
    };
    // SAFETY: see the crate's contract.
    unsafe { enter(e, "q_start", action) }.unwrap_or(0)
}

/// Runs a task to its next result. After the last, or after an error, it gives `Q_NO_RESULT`.
///
/// `Q_PENDING` comes from a callback, with its `*out`, and `q_reply` must then answer it; or, with
/// 0, after `Q_LIMIT_SLICE` steps, and the task then only needs another `q_next`. To the limits,
/// each `q_next` is a call of its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_next(e: *mut q_engine, task: q_value, out: *mut q_value) -> q_status {
    let action = |e: &q_engine, cx: &mut Context| {
        let (status, value) = match task_of(e, cx, task)?.next(cx)? {
            Progress::Result(result) => (Q_OK, Some(result)),
            Progress::Waiting(request) => {
                (Q_PENDING, Some(request).filter(|_| e.has_request.get()))
            }
            Progress::Finished => (Q_NO_RESULT, None),
            _ => (Q_PENDING, None),
        };
        Ok((status, value.filter(|_| !out.is_null()).map_or(Ok(0), |value| e.handle(value))?))
    };
    // SAFETY: see the crate's contract.
    unsafe {
        let (status, value) = enter(e, "q_next", action).unwrap_or_else(|status| (status, 0));
        pointers::write(out, value);
        status
    }
}

/// Answers the callback that a task waits on. `Q_OK` has it return `value`, and `Q_ERR_RUNTIME`
/// raise it, or an error with that message if it is a string. `Q_NO_RESULT` ignores `value`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn q_reply(
    e: *mut q_engine,
    task: q_value,
    outcome: q_status,
    value: q_value,
) -> q_status {
    let action = |e: &q_engine, cx: &mut Context| {
        let answer = match outcome {
            Q_OK => Ok(Some(e.argument(value, "value")?)),
            Q_NO_RESULT => Ok(None),
            Q_ERR_RUNTIME => Err(Error::raise(cx, e.argument(value, "value")?)),
            _ => {
                return Err(Error::misuse(format!(
                    "outcome is {outcome}, but must be Q_OK, Q_NO_RESULT or Q_ERR_RUNTIME"
                )));
            }
        };
        task_of(e, cx, task)?.reply(cx, answer)
    };
    // SAFETY: see the crate's contract.
    unsafe { status(e, "q_reply", action) }
}

fn task_of(e: &q_engine, cx: &mut Context, handle: q_value) -> Result<Task<Value>> {
    Task::from_value(e.argument(handle, "task")?, cx).map_err(|error| {
        Error::misuse(format!("{}: q_iter and q_start make tasks", error.message()))
    })
}
