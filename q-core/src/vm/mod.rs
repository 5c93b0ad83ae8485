//! The VM.
#![allow(unsafe_code, dead_code, unused_variables, missing_docs)]

mod caller;

pub use caller::{Awaiting, Caller, Nested, Task, nested};

use crate::diagnostic::{Diagnostic, Result};
use crate::runtime::{Builtin, Global, Held, Runtime};
use crate::value::{Arity, DialectId, Object, Procedure, Value};

pub(crate) enum Bound {
    First,
    Commit,
    Many,
}
pub(crate) enum Request {
    Pause,
    Await(Bound),
}
pub(crate) struct Control {
    request: Request,
    reply: Value,
}

fn absent<T>() -> Result<T> {
    Err(Diagnostic::other("the VM is not built yet"))
}

impl Control {
    pub fn new(stress: bool) -> Result<Control> {
        absent()
    }
    pub fn withdraw(&mut self, global: Global) {}
    fn set_call(
        &mut self,
        request: Request,
        callee: Value,
        arguments: impl IntoIterator<Item = Value>,
    ) {
    }
}

/// Builtins that dialects list under their own names.
pub mod control {
    use crate::raw::*;

    /// `(call/cc f)`.
    #[builtin(name = "call-with-current-continuation")]
    pub fn call_cc(receiver: Value) -> Result<Value> {
        super::absent()
    }

    /// `(apply f a ... list)`.
    #[builtin(name = "apply")]
    pub fn apply(callee: Value, first: Value, others: &[Value]) -> Result<Value> {
        super::absent()
    }

    /// `(values a ...)`.
    #[builtin(name = "values")]
    pub fn values(all: &[Value]) -> Result<Value> {
        super::absent()
    }
}

impl Procedure {
    /// The counts that it accepts; with several clauses, from the least to the most.
    pub fn arity(self, cx: &Runtime) -> Arity {
        Arity { min: 0, max: None }
    }
    pub fn name(self, cx: &Runtime) -> Option<&str> {
        None
    }
    /// The `info` of its lambda, or `NIL`.
    pub fn info(self) -> Value {
        Value::NIL
    }
    pub fn builtin(self) -> Option<&'static Builtin> {
        None
    }
}

impl Runtime {
    fn push_binding(&mut self, global: Global, value: Value) -> Result<()> {
        absent()
    }
    fn leave_entry(&mut self) {}

    /// A procedure of the running dialect for a builtin.
    pub fn builtin(&self, builtin: &'static Builtin) -> Result<Procedure> {
        absent()
    }
    /// The same, with values that fill its first parameters.
    pub fn closure(&self, builtin: &'static Builtin, captured: &[Value]) -> Result<Procedure> {
        absent()
    }
    /// The same, of any dialect.
    pub fn builtin_of(
        &self,
        dialect: DialectId,
        builtin: &'static Builtin,
        captured: &[Value],
    ) -> Result<Procedure> {
        absent()
    }
    /// What a builtin returns, at once, to give several values.
    pub fn values(&mut self, values: &[Value]) -> Result<Value> {
        absent()
    }
    /// What a builtin returns, at once, to end in a call.
    pub fn tail_call(
        &mut self,
        callee: impl Held,
        arguments: impl IntoIterator<Item = Value>,
    ) -> Result<Value> {
        absent()
    }
    /// What a builtin returns, at once, to raise any value.
    pub fn raise(&mut self, raised: impl Held, continuable: bool) -> Result<Value> {
        absent()
    }
    /// A procedure of a dialect that runs all of an `Input` and gives the values of its last statement.
    pub fn evaluator(&mut self, dialect: DialectId) -> Result<Value> {
        absent()
    }
    /// Runs a file of the running dialect's own library, at once, outside all limits and with no collection.
    pub fn load_library(&mut self, name: &str, text: &str) -> Result<()> {
        absent()
    }
    /// The age of an object made now, for slot 0 of those that `set_undoably` changes.
    pub fn stamp(&self) -> Value {
        Value::NIL
    }
    /// A store that backtracking undoes.
    pub fn set_undoably(&mut self, object: Object, slot: usize, value: Value) {}
    pub fn trail_height(&self) -> usize {
        0
    }
    /// The object, slot and former value of each store that is on the trail, from a height up.
    pub fn trailed(&self, from: usize) -> impl Iterator<Item = (Object, usize, Value)> {
        std::iter::empty()
    }
    /// Where the latest failure arose.
    pub fn last_failure(&self) -> Option<crate::diagnostic::Location> {
        None
    }
}
