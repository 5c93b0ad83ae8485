//! Reading variables. A read shares the value, unless it is only a borrow; see `value::owned`.

use q_core::raw::{Expr, Global, Kind, Kinds, Prim, Role, Var};

use super::{Local, Lowering};
use crate::names::{self, Variable};
use crate::prelude::*;

/// What may be owned, and what stands in a global for a value that has to be found.
const OBJECTS: Kinds = Kinds::of(&[Kind::Object]);
pub(super) const INDIRECT: Kinds = Kinds::of(&[Kind::Deferred]);

impl Lowering<'_> {
    pub(super) fn local(&self, name: Symbol) -> Option<Local> {
        self.locals.get(&name.into()).copied()
    }

    /// For `d.key` with a local `d`: that, and the rest.
    pub(super) fn local_stem(&self, name: Symbol) -> Option<(Symbol, String)> {
        let text = name.name(self.cx);
        // A parameter that is a pattern, or is left out, has the null name.
        let (stem, path) = text.split_once('.').filter(|(stem, _)| !stem.is_empty())?;
        let stem = self.cx.find_symbol(stem).filter(|stem| self.local(*stem).is_some())?;
        Some((stem, path.to_owned()))
    }

    pub(super) fn variable(&mut self, name: Symbol) -> Result<Variable> {
        self.globals.push(name);
        let name = names::full_name(self.cx, self.namespace, name)?;
        Variable::named(self.cx, name)
    }

    /// The cell that a name stands for, unless it is local. It may hold what is [`INDIRECT`].
    pub(super) fn cell(&mut self, name: Symbol) -> Result<Option<Global>> {
        if self.local(name).is_some() || self.local_stem(name).is_some() {
            return Ok(None);
        }
        match self.own {
            Some(own) if name.name(self.cx) == ".z.s" => Ok(Some(own)),
            _ => self.variable(name).map(|variable| Some(variable.cell())),
        }
    }

    pub(super) fn make_own_cell(&mut self) -> Result<Global> {
        let cell = self.cx.global(self.cx.intern(".z.s")?, Role::Variable);
        Ok(*self.own.insert(cell))
    }

    pub(super) fn read(&mut self, name: Symbol, is_borrow: bool) -> Result<Expr> {
        if let Some(cell) = self.cell(name)? {
            let contents = self.ir.global(self.cx, cell)?;
            let kinds = if is_borrow { INDIRECT } else { INDIRECT.union(OBJECTS) };
            return self.with(contents, |this, var| this.settled(var, kinds));
        }
        match (self.local(name), self.local_stem(name)) {
            (Some(local), _) if local.is_amended && !is_borrow => self.settled(local.var, OBJECTS),
            (Some(local), _) => Ok(self.ir.local(local.var)),
            (None, stem) => {
                let (stem, path) = stem.expect("what has no cell is local");
                let path = self.cx.intern(&path)?;
                let arguments = [self.read(stem, false)?, self.constant(path)?];
                self.builtin(&names::FOLLOW_PATH, arguments)
            }
        }
    }

    /// A variable's value, through `%read` if it is of these kinds.
    fn settled(&mut self, var: Var, kinds: Kinds) -> Result<Expr> {
        let [tested, passed, plain] = [(); 3].map(|()| self.ir.local(var));
        let (test, read) =
            (self.ir.prim(Prim::is(kinds), [tested]), self.builtin(&names::SETTLE, [passed])?);
        Ok(self.ir.branch(test, read, plain))
    }
}
