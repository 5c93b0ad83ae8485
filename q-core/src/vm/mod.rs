//! The register VM.
//!
//! [`interpret`] runs instructions and the common case of calls. Everything else is a [`Step`] of
//! one loop, which never recurses, so no script can overflow the native stack.
//!
//! Invariant: a *frame* in a step is the top of the stack. Its first slot is a return address,
//! whose site describes the frame below, and so on down. Only then may the collector run.
#![allow(unsafe_code)]

mod boundary;
mod call;
mod caller;
mod choice;
mod code;
pub mod control;
mod dynamic;
mod fast;
mod frames;
mod host_function;
mod interpret;
pub mod native;
mod nested;
mod park;
mod pile;
mod raise;
mod run;
mod safepoint;
mod stack;
mod task;
mod uncommon;

pub use caller::{Awaiting, Caller, Task};
pub(crate) use code::{Assumption, Clause, Code, CodePlace};
use frames::{Frame, Pc, System};
pub use nested::{Nested, nested};
use park::Then;
pub(crate) use park::{Start, Stop, Wanted};
use pile::Pile;
use stack::{Machine, Window};

use crate::diagnostic::{Diagnostic, Result};
use crate::host::Thread;
use crate::runtime::Runtime;
use crate::value::{DialectId, Value};

/// The state of the VM.
#[repr(C)]
pub(crate) struct Control {
    machine: Machine,
    tier: native::Tier,
    /// The machines that wait for a host callback or a library load, outermost first.
    outer: Vec<Machine>,
    spare_windows: Vec<Window>,
    /// The innermost entry of the dynamic state, or `NIL`.
    dynamic: Value,
    /// How many runs are under way.
    running: usize,
    /// Numbers the choice records and the nested runs.
    serial: u64,
    /// What the running builtin asks for, with the callee and the arguments of a call.
    request: Request,
    callee: Value,
    arguments: Vec<Value>,
    /// The levels of the running builtin that have just begun to wait, innermost first.
    suspended: Vec<nested::Link>,
    /// A value on its way to an awaiting builtin or to the landing of an exit.
    reply: Value,
    /// The target and the value of a jump that is passing through a host function.
    escape: Option<(Value, Value)>,
    /// The limit that ended a nested run, which the host function may not hide from the outer one.
    fatal: Option<Diagnostic>,
    /// The procedure and the return address at which the latest failure arose.
    last_failure: (Value, Pc),
    failure_depth: usize,
    /// The procedure that walks the handler stack, once it has been compiled.
    raiser: Option<Value>,
    /// How the current run ended, unless its lowest frame has the result.
    outcome: Option<Result<Value>>,
    /// What the current run has become, if it did not end.
    parked: Option<(Value, Then)>,
    /// The thread of the outermost run.
    thread: Thread,
}

/// What a builtin wants of the VM.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Request {
    /// Return the tuple in `callee`.
    Values,
    TailCall(Style),
    /// Call `callee` with the current continuation.
    Capture,
    /// Go to the exit point, continuation or uncaught error in `callee`, with `reply`.
    Jump,
    Await(Bound),
    Pause,
    /// Park the run until the host has answered the request in `callee`.
    Reply,
}

/// How much of a callee an async builtin waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bound {
    First,
    Commit,
    Many,
}

/// Who makes a call, which decides what happens if it does not fit.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    /// Compiled code: a wrong count goes to the dialect's `apply` hook.
    Code,
    /// A builtin: a wrong count is an error.
    Strict,
    /// The same, with arguments that have been through the `export` hook.
    Exported,
    /// The `apply` hook itself is the callee.
    Hook,
}

/// What the VM does next.
enum Step {
    /// Run instructions.
    Resume(Pc, Frame),
    /// Call the procedure in a frame, on so many arguments, for code of a dialect.
    Call(Frame, usize, DialectId, Style),
    /// Return a value, or a tuple, from a frame.
    Return(Frame, Value),
    Fail,
    /// Raise an error on top of the caller of a frame.
    Raise(Frame, Diagnostic),
}

impl Control {
    pub fn new(stress: bool) -> Result<Control> {
        Ok(Control {
            machine: Machine::new(Window::new(stress)?, 0, Value::NIL, 0),
            tier: native::Tier::default(),
            outer: Vec::new(),
            spare_windows: Vec::new(),
            dynamic: Value::NIL,
            running: 0,
            serial: 0,
            request: Request::Pause,
            callee: Value::NIL,
            arguments: Vec::new(),
            suspended: Vec::new(),
            reply: Value::NIL,
            escape: None,
            fatal: None,
            last_failure: (Value::NIL, System::Stop.pc()),
            failure_depth: 0,
            raiser: None,
            outcome: None,
            parked: None,
            thread: Thread::current(),
        })
    }

    #[inline]
    fn set_call(
        &mut self,
        request: Request,
        callee: Value,
        arguments: impl IntoIterator<Item = Value>,
    ) {
        (self.request, self.callee) = (request, callee);
        self.arguments.clear();
        self.arguments.extend(arguments);
    }
}

impl Runtime {
    /// Takes steps until there are instructions to run.
    #[inline(never)]
    fn drive(&mut self, mut step: Step) -> (Pc, Frame) {
        loop {
            step = match step {
                Step::Resume(pc, frame) => return (pc, frame),
                Step::Call(frame, count, from, style) => self.call(frame, count, from, style),
                Step::Return(frame, value) => self.return_from(frame, value),
                Step::Fail => self.backtrack(),
                Step::Raise(frame, error) => self.signal(frame, error),
            };
        }
    }

    /// Ends the current run.
    fn stop(&mut self, outcome: Result<Value>) -> Step {
        self.control.outcome = Some(outcome);
        Step::Resume(System::Stop.pc(), self.control.machine.base)
    }

    /// Carries on in one of the VM's own frames.
    #[inline(never)]
    fn resume_system(&mut self, system: System, frame: Frame) -> (Pc, Frame) {
        let step = match system {
            System::Underflow => {
                let value = frame.get(frames::RESULT);
                let top = self.control.machine.underflow();
                self.return_checked(top, value)
            }
            System::Halt | System::Stop => self.stop(Ok(frame.get(frames::RESULT))),
            System::Boundary => self.leave_boundary(frame, frame.get(frames::RESULT), false),
            System::Exported => self.leave_boundary(frame, frame.get(frames::RESULT), true),
            System::BoundaryFailed => self.leave_boundary(frame, Value::FAIL, true),
            System::Await | System::AwaitMany => self.resume_task(frame, frame.get(frames::RESULT)),
            System::AwaitFailed => self.resume_task(frame, Value::FAIL),
            System::Unwind => self.unwind(frame),
            System::Rewind => self.rewind(frame, true),
        };
        self.drive(step)
    }
}
