//! The local names that are in scope, and the declarations of a body.

use foldhash::HashMap;
use q_core::raw::*;

use super::Lowering;
use crate::common_lisp::definitions::Meaning;
use crate::common_lisp::environment;
use crate::common_lisp::syntax::{after, elements, split_body};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Variable,
    Function,
    SetfFunction,
    Block,
    Tag,
}

#[derive(Clone, Copy)]
pub enum Binding {
    Local(Var),
    Special,
    Block(Label),
    /// A tagbody by its depth, and the segment that the tag starts.
    Tag(usize, usize),
}

/// A name is known by its address. The form that binds it is kept, so it stays alive.
type Key = (Namespace, u64);

#[derive(Default)]
pub struct Scope {
    bindings: HashMap<Key, Binding>,
    /// What each binding hid.
    hidden: Vec<(Key, Option<Binding>)>,
}

/// A point to which [`Lowering::restore`] takes the scope back.
pub struct Mark(usize, Kept);

/// A body, with what its declarations say.
#[derive(Default)]
pub struct Body {
    pub specials: Vec<Kept>,
    /// The name that `defun` and its kin give a lambda.
    pub name: Option<String>,
    pub forms: Vec<Kept>,
}

impl Lowering<'_> {
    pub(super) fn mark(&self) -> Mark {
        Mark(self.scope.hidden.len(), self.environment)
    }

    pub(super) fn restore(&mut self, mark: Mark) {
        for (key, hidden) in self.scope.hidden.drain(mark.0..).rev() {
            match hidden {
                Some(binding) => self.scope.bindings.insert(key, binding),
                None => self.scope.bindings.remove(&key),
            };
        }
        self.environment = mark.1;
    }

    /// Whether no local name is in scope.
    pub(super) fn is_outermost(&self) -> bool {
        self.scope.hidden.is_empty()
    }

    pub(super) fn binding(&self, space: Namespace, name: impl Held) -> Option<Binding> {
        self.scope.bindings.get(&(space, self.cx.get(name).bits())).copied()
    }

    pub(super) fn declare(&mut self, space: Namespace, name: impl Held, binding: Binding) {
        let name = self.cx.get(name);
        let key = (space, name.bits());
        self.scope.hidden.push((key, self.scope.bindings.insert(key, binding)));
        match space {
            Namespace::Function => self.define_macro(name, Meaning::Macro, Value::UNBOUND),
            Namespace::Variable if self.symbol_macro(name).is_some() => {
                self.define_macro(name, Meaning::SymbolMacro, Value::UNBOUND)
            }
            _ => {}
        }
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

    pub(super) fn symbol_macro(&self, name: Value) -> Option<Value> {
        environment::symbol_macro(self.cx, self.cx.get(self.environment), name)
    }

    /// Takes the declarations off a body. Only `special` changes what code does.
    pub(super) fn body(&self, forms: &[Kept]) -> Result<Body> {
        let cx: &Runtime = self.cx;
        let forms: Vec<_> = forms.iter().map(|form| cx.get(*form)).collect();
        let (declarations, forms) = split_body(cx, &forms);
        let mut body = Body { forms: self.keep_all(forms), ..Body::default() };
        for declaration in declarations {
            for specifier in elements(cx, declaration)? {
                if let Some(names) = after(cx, specifier, "special") {
                    body.specials.extend(self.keep_all(&elements(cx, names)?));
                } else if let Some(names) = after(cx, specifier, "%name") {
                    body.name = names.list_items().next().map(|name| cx.show(name));
                }
            }
        }
        Ok(body)
    }

    /// Brings into force the declarations of a body, for the variables that it does not bind too.
    pub(super) fn declare_specials(&mut self, body: &Body) {
        for name in &body.specials {
            self.declare(Namespace::Variable, *name, Binding::Special);
        }
    }
}
