//! Globals: cells that are linked into code.
//!
//! An empty global follows its dialect's look-up rule, and *borrows* the value that it finds.
//! Borrowed values are all given back when any global is first defined or a lender changes, so a
//! nearer definition always wins, and reading a global is always one load.

use super::Runtime;
use crate::diagnostic::{Cause, Diagnostic, Result, nearest};
use crate::heap::Heap;
use crate::value::{DialectId, Kind, Raw, Symbol, Value};

/// A global variable or function, a special variable or a parameter.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Global(Raw);

/// What an empty global is said to be.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    Variable,
    Function,
}

const VALUE: usize = 0;
const NAME: usize = 1;
const OWNER: usize = 2;
const IS_FUNCTION: usize = 3;
const NOTE: usize = 4;

/// With none of these flags, the VM assigns a global that has a value by a plain store.
const BORROWED: u8 = 1;
const LENT: u8 = 2;
const ASSUMED: u8 = 4;
const PROVIDED: u8 = 8;
const CONSTANT: u8 = 16;
const EMBEDDED: u8 = 32;

/// The header's `extra` counts the assignments that have discarded native code, up to this.
const MOST_DISCARDS: u16 = 3;

impl From<Global> for Value {
    #[inline]
    fn from(global: Global) -> Value {
        global.0.value()
    }
}

impl Value {
    #[inline]
    pub fn as_global(self) -> Option<Global> {
        self.as_raw(Kind::Global).map(Global)
    }
}

impl Global {
    pub(super) fn new(
        heap: &Heap,
        name: Value,
        owner: DialectId,
        role: Role,
        value: Value,
    ) -> Global {
        let is_function = Value::bool(role == Role::Function);
        Global(heap.fixed(Kind::Global, [value, name, owner.to_value(), is_function, Value::NIL]))
    }

    /// Its own value. See [`Runtime::resolve`] for the value that code would see.
    #[inline]
    pub fn value(self) -> Option<Value> {
        Some(self.0.get(VALUE))
            .filter(|value| *value != Value::UNBOUND && !self.0.has_flag(BORROWED))
    }

    pub fn name(self) -> Value {
        self.0.get(NAME)
    }

    pub fn role(self) -> Role {
        if self.0.get(IS_FUNCTION) == Value::TRUE { Role::Function } else { Role::Variable }
    }

    fn owner(self) -> DialectId {
        DialectId(self.0.get_index(OWNER) as u8)
    }

    /// A value that is the dialect's to use. It starts as `NIL`.
    pub fn note(self) -> Value {
        self.0.get(NOTE)
    }

    pub fn set_note(self, heap: &Heap, note: Value) {
        self.0.set(heap, NOTE, note);
    }

    /// Defines or assigns it, unless it is constant. `UNBOUND` empties it.
    pub fn set(self, cx: &mut Runtime, value: Value) -> Result<()> {
        self.check_variable(cx)?;
        self.replace(cx, value);
        Ok(())
    }

    #[inline]
    pub(crate) fn check_variable(self, cx: &Runtime) -> Result<()> {
        if self.is_constant() {
            return Err(Diagnostic::other(format!(
                "{} is a constant",
                cx.show_in(self.owner(), self.name())
            )));
        }
        Ok(())
    }

    /// Defines it as part of its dialect, until it is next assigned.
    pub fn provide(self, cx: &mut Runtime, value: impl Into<Value>) {
        self.replace(cx, value.into());
        self.0.set_flag(PROVIDED, true);
    }

    /// Whether it has a value that did not come from [`Global::provide`].
    pub fn is_user_defined(self) -> bool {
        self.value().is_some() && !self.0.has_flag(PROVIDED)
    }

    pub fn is_constant(self) -> bool {
        self.0.has_flag(CONSTANT)
    }

    pub fn set_constant(self, constant: bool) {
        self.0.set_flag(CONSTANT, constant);
    }

    /// Notes that code relies on the present value.
    pub(crate) fn assume(self) {
        self.0.set_flag(ASSUMED, true);
    }

    /// Its value, if native code may take that as fixed. Assigning it then discards the code.
    pub fn settled_value(self) -> Option<Value> {
        self.value().filter(|_| self.0.header().extra < MOST_DISCARDS)
    }

    /// Notes that native code takes the present value as fixed.
    pub(crate) fn embed(self) {
        self.0.set_flag(EMBEDDED, true);
    }

    /// Stores a value, and gives its own former one or `UNBOUND`.
    #[inline]
    pub(crate) fn replace(self, cx: &mut Runtime, value: Value) -> Value {
        let mut former = self.0.get(VALUE);
        if self.0.header().flags != 0 || former == Value::UNBOUND {
            former = self.announce_change(cx, value);
        }
        self.0.set(cx, VALUE, value);
        former
    }

    #[cold]
    fn announce_change(self, cx: &mut Runtime, value: Value) -> Value {
        let former = self.value();
        if former.is_none() || self.0.has_flag(LENT) {
            for borrower in cx.borrowers.drain(..) {
                borrower.0.set(&cx.heap, VALUE, Value::UNBOUND);
                borrower.0.set_flag(BORROWED, false);
            }
        }
        self.0.set_flag(LENT | PROVIDED, false);
        if self.0.has_flag(ASSUMED) && former != Some(value) {
            self.0.set_flag(ASSUMED, false);
            cx.withdraw(self);
        }
        if self.0.has_flag(EMBEDDED) {
            self.0.set_flag(EMBEDDED, false);
            self.0.set_extra(MOST_DISCARDS.min(self.0.header().extra + 1));
            cx.discard_where(|code| code.relies_on(Value::from(self).bits()));
        }
        former.unwrap_or(Value::UNBOUND)
    }
}

impl Runtime {
    /// A new empty global of the running dialect. Its name is any value that shows well.
    pub fn global(&self, name: impl Into<Value>, role: Role) -> Global {
        Global::new(&self.heap, name.into(), self.dialect, role, Value::UNBOUND)
    }

    /// A new variable of the running dialect, as [`Global::provide`] would leave it.
    pub fn provided_global(&self, name: impl Into<Value>, value: Value) -> Global {
        let global = Global::new(&self.heap, name.into(), self.dialect, Role::Variable, value);
        global.0.set_flag(PROVIDED, true);
        global
    }

    /// The value that code would find in a global, by its dialect's look-up rule if it is empty.
    pub fn resolve(&mut self, global: Global) -> Result<Option<Value>> {
        if global.0.get(VALUE) != Value::UNBOUND {
            return Ok(Some(global.0.get(VALUE)));
        }
        let Some(dialect) = self.dialects.get(global.owner()) else { return Ok(None) };
        let lender = self.as_dialect(global.owner(), |cx| dialect.fallback(cx, global))?;
        let Some((lender, value)) = lender.and_then(|lender| Some((lender, lender.value()?)))
        else {
            return Ok(global.value());
        };
        if global.value().is_none() {
            lender.0.set_flag(LENT, true);
            global.0.set_flag(BORROWED, true);
            global.0.set(&self.heap, VALUE, value);
            self.borrowers.push(global);
        }
        Ok(Some(global.0.get(VALUE)))
    }

    /// As [`Runtime::resolve`], with the error for an unknown name.
    pub fn require(&mut self, global: Global) -> Result<Value> {
        self.resolve(global)?.ok_or_else(|| self.unknown(global))
    }

    #[cold]
    fn unknown(&self, global: Global) -> Diagnostic {
        let name = self.show_in(global.owner(), global.name());
        let error = match global.role() {
            Role::Variable => {
                Diagnostic::new(Cause::UnboundVariable, format!("unbound variable {name}"))
            }
            Role::Function => {
                Diagnostic::new(Cause::UndefinedFunction, format!("undefined function {name}"))
            }
        };
        let error = self.blame(error, global.name());
        let known = self.dialects.get(global.owner()).map(|dialect| dialect.names(self, global));
        match nearest(&name, known.iter().flatten().map(String::as_str)) {
            Some(near) => error.with_help(format!("did you mean {near}?")),
            None => error,
        }
    }

    /// The host global with this name (in Scheme's spelling), if it has a value.
    pub fn host_global(&self, name: Symbol) -> Option<Global> {
        self.host_globals.get(self, name.into())?.as_global()
    }

    pub fn set_host_global(&mut self, name: Symbol, value: Value) -> Result<()> {
        let global = self.host_global(name).unwrap_or_else(|| {
            Global::new(&self.heap, name.into(), DialectId::HOST, Role::Variable, Value::UNBOUND)
        });
        self.host_globals.insert(&mut self.heap, name.into(), global.into())?;
        global.set(self, value)
    }

    /// The handler stack: a list, innermost first, of pairs of a [`DialectId::to_value`] and a
    /// procedure.
    pub fn handlers(&self) -> Global {
        self.handlers
    }
}
