//! What builtins and dialects see of an engine.
//!
//! A [`Runtime`] can allocate, look names up and do I/O, but cannot collect, so a `Value` needs no
//! root while a builtin holds it. Async builtins get a `Caller`, which can also run scripts.

mod argument;
mod budget;
mod builtin;
mod cost;
mod dialect;
mod dialects;
mod editor;
mod error;
mod global;
mod hook;
mod limits;
mod module;
mod nesting;
mod prim;
mod roots;
mod sequence;
mod source;

use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell};

pub use argument::{FromArgument, IntoResult, Need, argument};
pub(crate) use budget::Budget;
pub use builtin::{Body, Builtin, Catalog, PlainBody};
pub use cost::{
    Scratch, charge_for_number, charge_pass, list_shape, name_text, nearest_name, proper_len,
    weight,
};
pub use dialect::{Dialect, Hooks, Manners, Search, Translation};
pub use editor::{Editor, Lexicon, Vocabulary};
pub use error::ErrorObject;
pub use global::{Global, Role};
pub use hook::Hook;
pub use limits::Limits;
pub use nesting::MAX_NESTING;
pub use prim::{Prim, Yields};
pub(crate) use roots::{DroppedRoots, RootTable};
pub use roots::{Held, Kept, KeptMark, Root};
pub use sequence::{Deep, Seq};
pub use source::{Input, Mode, Source};

use crate::diagnostic::Result;
use crate::heap::{Heap, Table};
use crate::host::{Allow, System};
use crate::value::{DialectId, Value};
use crate::vm::Control;

/// One engine.
#[repr(C)]
pub struct Runtime {
    pub(crate) heap: Heap,
    pub(crate) control: Control,
    /// The dialect of the running builtin.
    pub(crate) dialect: DialectId,
    pub(crate) dialects: dialects::Dialects,
    pub(crate) budget: Budget,
    /// The values that the running builtin has kept.
    pub(crate) kept: RefCell<Vec<Value>>,
    pub(crate) roots: RefCell<RootTable>,
    /// The value at fault in the latest error that named one.
    pub(crate) culprit: Cell<Value>,
    /// Whether the running builtin's arguments have been through the `force` hook.
    pub(crate) forced: bool,
    /// Whether a panic has left the engine in a state that cannot be trusted.
    pub(crate) is_broken: bool,
    pub(crate) host_hooks: hook::HostHooks,
    host_globals: Table,
    /// The globals that hold a copy of another's value.
    borrowers: Vec<Global>,
    handlers: Global,
    states: Vec<(TypeId, Box<dyn Any + Send>)>,
    system: System,
    pub(crate) editor: Option<Box<dyn Editor>>,
}

impl Runtime {
    pub(crate) fn new(
        dialects: &[&'static dyn Dialect],
        allow: Allow,
        stress: bool,
    ) -> Result<Self> {
        let heap = Heap::new(stress);
        let handlers = Global::new(&heap, Value::NIL, DialectId::CORE, Role::Variable, Value::NIL);
        Ok(Runtime {
            control: Control::new(stress)?,
            dialect: DialectId::HOST,
            dialects: dialects::Dialects::new(dialects)?,
            budget: Budget::default(),
            kept: RefCell::default(),
            roots: RefCell::default(),
            culprit: Cell::new(Value::NIL),
            forced: false,
            is_broken: false,
            host_hooks: hook::HostHooks::default(),
            host_globals: heap.table(Value::NIL),
            borrowers: Vec::new(),
            handlers,
            states: Vec::new(),
            system: System::new(allow),
            editor: None,
            heap,
        })
    }

    /// A dialect's own data, which must have been given to
    /// [`Runtime::set_state`]. It holds values through [`Root`]s.
    #[inline]
    pub fn state<T: Any>(&self) -> &T {
        self.try_state().expect("the state was set up")
    }

    #[inline]
    pub fn try_state<T: Any>(&self) -> Option<&T> {
        self.states.iter().find(|(id, _)| *id == TypeId::of::<T>())?.1.downcast_ref()
    }

    /// Panics unless [`Runtime::set_state`] was given a `T`.
    #[inline]
    pub fn state_mut<T: Any>(&mut self) -> &mut T {
        let state = self.states.iter_mut().find(|(id, _)| *id == TypeId::of::<T>());
        state.and_then(|(_, state)| state.downcast_mut()).expect("the state was set up")
    }

    pub fn set_state<T: Any + Send>(&mut self, state: T) {
        self.states.retain(|(id, _)| *id != TypeId::of::<T>());
        self.states.push((TypeId::of::<T>(), Box::new(state)));
    }

    /// The door to the operating system.
    pub fn system(&self) -> &System {
        &self.system
    }

    #[inline]
    pub fn system_mut(&mut self) -> &mut System {
        &mut self.system
    }

    /// The next line of standard input, if scripts may read it.
    pub fn read_line(&self) -> Result<Option<String>> {
        self.system.read_line(&self.budget.meter(&self.heap))
    }
}

impl std::ops::Deref for Runtime {
    type Target = Heap;

    #[inline(always)]
    fn deref(&self) -> &Heap {
        &self.heap
    }
}

impl std::ops::DerefMut for Runtime {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Heap {
        &mut self.heap
    }
}
