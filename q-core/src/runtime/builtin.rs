//! The record that `#[builtin]` makes, and the index of a dialect's records.

use std::sync::OnceLock;

use super::Prim;
use super::{Need, Runtime};
use crate::collections::NameIndex;
use crate::diagnostic::Result;
use crate::value::{Arity, Value};
use crate::vm::Task;

/// A procedure written in Rust.
#[derive(Clone, Copy)]
pub struct Builtin {
    /// Its name in its dialect. Type and range errors start with it, unless it starts with `%`.
    pub name: &'static str,
    pub doc: &'static str,
    /// Of all its parameters, with those that captured values fill.
    pub arity: Arity,
    /// How many of the parameters stand to the left of its name in Q.
    pub left: u8,
    pub optional_left: bool,
    /// Whether its last parameter takes Q's keywords.
    pub has_keywords: bool,
    /// The names of its parameters, with blanks between.
    pub parameters: &'static str,
    pub prim: Option<Prim>,
    /// How far each argument is forced.
    pub needs: &'static [Need],
    pub rest_need: Need,
    pub body: Body,
}

pub type PlainBody = fn(&mut Runtime, &[Value]) -> Result<Value>;

#[derive(Clone, Copy)]
pub enum Body {
    Plain(PlainBody),
    /// Converts the arguments and gives the future.
    Async(fn(&mut Runtime, &[Value]) -> Result<Task>),
}

impl Builtin {
    /// The same builtin under another name.
    pub const fn named(self, name: &'static str) -> Builtin {
        Builtin { name, ..self }
    }
}

/// A dialect's builtins by name, indexed once in each process.
pub struct Catalog {
    tables: &'static [&'static [Builtin]],
    index: OnceLock<NameIndex<&'static Builtin>>,
}

impl Catalog {
    pub const fn new(tables: &'static [&'static [Builtin]]) -> Catalog {
        Catalog { tables, index: OnceLock::new() }
    }

    pub fn get(&self, name: &str) -> Option<&'static Builtin> {
        let index =
            self.index.get_or_init(|| self.iter().map(|builtin| (builtin.name, builtin)).collect());
        debug_assert!(index.all(name).count() < 2, "two builtins are called {name}");
        index.get(name).copied()
    }

    pub fn iter(&self) -> impl Iterator<Item = &'static Builtin> + use<> {
        self.tables.iter().flat_map(|table| table.iter())
    }
}
