//! The local names that are in scope.

use foldhash::{HashMap, HashSet};
use q_core::raw::*;

use super::Lowering;
use crate::common_lisp::definitions::Meaning;
use crate::common_lisp::environment;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Variable,
    Function,
    SetfFunction,
    Block,
    Tag,
    /// Its names are the cells of functions.
    Inlining,
}

#[derive(Clone, Copy)]
pub enum Binding {
    Local(Var),
    Special,
    Block(Label),
    /// A tagbody by its depth, and the segment that the tag starts.
    Tag(usize, usize),
    Inline(bool),
}

/// A name is known by its address. The form that binds it is kept, so it stays alive.
type Key = (Namespace, u64);

/// When the form being lowered will run.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Timing {
    /// As soon as its top-level form has been compiled.
    #[default]
    Now,
    /// The same, under handlers that its top-level form establishes.
    Handled,
    /// When a function is called.
    Later,
}

#[derive(Default)]
pub struct Scope {
    pub timing: Timing,
    bindings: HashMap<Key, Binding>,
    /// What each binding hid.
    hidden: Vec<(Key, Option<Binding>)>,
    /// The local functions that no form has named so far.
    pub unused: HashSet<Var>,
    /// A table of the tags so far that are bignums, once there is one.
    pub large_tags: Option<Kept>,
}

/// A point to which [`Lowering::restore`] takes the scope back.
pub struct Mark(usize, Kept, Timing);

impl Lowering<'_> {
    pub(super) fn mark(&self) -> Mark {
        Mark(self.scope.hidden.len(), self.environment, self.scope.timing)
    }

    pub(super) fn restore(&mut self, mark: Mark) {
        for (key, hidden) in self.scope.hidden.drain(mark.0..).rev() {
            match hidden {
                Some(binding) => self.scope.bindings.insert(key, binding),
                None => self.scope.bindings.remove(&key),
            };
        }
        (self.environment, self.scope.timing) = (mark.1, mark.2);
    }

    /// Whether no local name is in scope.
    pub(super) fn is_outermost(&self) -> bool {
        self.scope.hidden.is_empty()
    }

    pub(super) fn binding(&self, space: Namespace, name: impl Held) -> Option<Binding> {
        self.scope.bindings.get(&(space, self.cx.get(name).bits())).copied()
    }

    pub(super) fn declare(
        &mut self,
        space: Namespace,
        name: impl Held,
        binding: Binding,
    ) -> Result<()> {
        let name = self.cx.get(name);
        let key = (space, name.bits());
        self.scope.hidden.push((key, self.scope.bindings.insert(key, binding)));
        if space == Namespace::Variable && self.symbol_macro(name)?.is_some() {
            self.define_macro(name, Meaning::SymbolMacro, Value::UNBOUND);
        }
        Ok(())
    }

    pub(super) fn define_macro(
        &mut self,
        name: impl Held,
        meaning: Meaning,
        definition: impl Held,
    ) {
        let cx = &*self.cx;
        let (outer, name, definition) =
            (cx.get(self.environment), cx.get(name), cx.get(definition));
        self.environment = cx.keep(environment::extend(cx, outer, name, meaning, definition));
    }

    /// The innermost local macro with a name, or `UNBOUND` if that is a local function.
    pub(super) fn local_macro(&self, name: Value) -> Result<Option<Value>> {
        environment::local(self.cx, self.cx.get(self.environment), name, Meaning::Macro)
    }

    pub(super) fn symbol_macro(&self, name: Value) -> Result<Option<Value>> {
        environment::symbol_macro(self.cx, self.cx.get(self.environment), name)
    }
}
