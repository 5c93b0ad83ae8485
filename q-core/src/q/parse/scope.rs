//! The open blocks, and what a name means among them.

use std::ops::Range;

use foldhash::HashMap;

use super::scan::{Declaration, Scan};
use super::*;
use crate::q::read::{Kind, ListId};

#[derive(Default)]
pub(super) struct Scopes {
    open: Vec<Scope>,
    /// Each name's declarations with their depths, innermost last.
    visible: HashMap<Box<str>, Vec<(usize, NameId)>>,
    /// Likewise for the names declared directly in the braces of an open block.
    in_braces: HashMap<Box<str>, Vec<(usize, BracesId)>>,
    outer: HashMap<Box<str>, NameId>,
    braces_by_text: HashMap<(usize, ListId), BracesId>,
    /// The open braces, with the depths of their blocks.
    pub braces: Vec<(usize, BracesId)>,
    /// The depths that an `X?` may not see.
    hidden: Vec<Range<usize>>,
    /// The body of a macro sees no block shallower than this.
    pub floor: usize,
    /// The names whose own first values are being parsed, outside any function or braces.
    pub being_bound: Vec<NameId>,
}

struct Scope {
    block: BlockId,
    in_braces: Vec<Box<str>>,
    imports: Vec<NameId>,
    is_function: bool,
}

/// What a name means at one place.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Name(NameId),
    /// The declaring braces, the depth of the block around them, and the braces that use it.
    Shared(BracesId, usize, BracesId),
    /// Declared in the braces that this `X?` belongs to.
    Hidden,
    Unknown,
}

impl<'a> Parser<'a> {
    pub(super) fn open_block(&mut self) -> BlockId {
        let block = BlockId(self.ast.blocks.len());
        self.ast.blocks.push(Block { names: Vec::new(), first_node: self.ast.nodes.len() });
        self.scopes.open.push(Scope {
            block,
            in_braces: Vec::new(),
            imports: Vec::new(),
            is_function: false,
        });
        block
    }

    pub(super) fn open_function(&mut self) -> BlockId {
        let block = self.open_block();
        self.scopes.open.last_mut().expect("it was just opened").is_function = true;
        block
    }

    pub(super) fn close_block(&mut self) {
        let Some(scope) = self.scopes.open.pop() else { return };
        for &name in self.ast[scope.block].names.iter().chain(&scope.imports) {
            self.scopes.visible.get_mut(&self.ast[name].text).and_then(Vec::pop);
        }
        for name in &scope.in_braces {
            self.scopes.in_braces.get_mut(name).and_then(Vec::pop);
        }
    }

    pub(super) fn scope_depth(&self) -> usize {
        self.scopes.open.len()
    }

    /// Gives the innermost block what a scan found.
    pub(super) fn declare_all(&mut self, scan: Scan) -> Result<()> {
        self.pay(scan.work)?;
        for declaration in &scan.declarations {
            if self.declared_here(declaration.name).is_some() {
                return Err(self.placed(declaration.declared_twice(), declaration.span));
            }
            self.declare(declaration);
        }
        let (tree, depth) = (self.tree(), self.scope_depth() - 1);
        for list in scan.braces {
            let braces = self.braces_of(list);
            let scans = Vec::from_iter(
                tree[list].statements.iter().map(|tokens| Scan::statement(tree, tokens)),
            );
            self.pay(scans.iter().map(|scan| scan.work).sum())?;
            for found in scans.into_iter().flat_map(|scan| scan.declarations) {
                self.scopes.in_braces.entry(found.name.into()).or_default().push((depth, braces));
                self.scopes.open[depth].in_braces.push(found.name.into());
            }
        }
        Ok(())
    }

    /// The name that a declaration made. One that a macro gave was not scanned, and is made now.
    pub(super) fn declared(&mut self, declaration: &Declaration) -> NameId {
        self.declared_here(declaration.name).unwrap_or_else(|| self.declare(declaration))
    }

    fn declared_here(&self, name: &str) -> Option<NameId> {
        let &(depth, name) = self.scopes.visible.get(name)?.last()?;
        (depth + 1 == self.scope_depth() && matches!(self.ast[name].home, Home::Block(_)))
            .then_some(name)
    }

    /// Gives the innermost block a name of a module, unless it declares that name itself.
    pub(super) fn declare_import(&mut self, name: &str, sort: Sort, module: usize) {
        if self.declared_here(name).is_none() {
            let (id, depth) =
                (self.new_name(name, sort, Home::Module(module)), self.scope_depth() - 1);
            self.scopes.open[depth].imports.push(id);
            self.scopes.visible.entry(name.into()).or_default().push((depth, id));
        }
    }

    fn declare(&mut self, declaration: &Declaration) -> NameId {
        let &Declaration { name, sort, exported, .. } = declaration;
        let depth = self.scope_depth() - 1;
        let id = self.new_local(name, sort, depth);
        self.ast[id].exported = exported;
        self.ast[id].needs_cell = exported;
        self.scopes.visible.entry(name.into()).or_default().push((depth, id));
        id
    }

    /// Makes a name in the innermost block that no script can spell.
    pub(super) fn hidden_name(&mut self) -> NameId {
        self.new_local("", Sort::Value, self.scope_depth() - 1)
    }

    fn new_local(&mut self, text: &str, sort: Sort, depth: usize) -> NameId {
        let block = self.scopes.open[depth].block;
        let id = self.new_name(text, sort, Home::Block(block));
        self.ast[block].names.push(id);
        id
    }

    fn new_name(&mut self, text: &str, sort: Sort, home: Home) -> NameId {
        self.ast.names.push(Name {
            text: text.into(),
            sort,
            home,
            exported: false,
            needs_cell: false,
            definition: None,
        });
        NameId(self.ast.names.len() - 1)
    }

    pub(super) fn braces_of(&mut self, list: ListId) -> BracesId {
        *self.scopes.braces_by_text.entry((self.tree, list)).or_insert_with(|| {
            self.ast.braces.push(Braces::default());
            BracesId(self.ast.braces.len() - 1)
        })
    }

    pub(super) fn meaning(&mut self, name: &str) -> Meaning {
        let scopes = &self.scopes;
        let local = scopes.visible.get(name).and_then(|found| found.last());
        if let Some(&(depth, id)) = local.filter(|(depth, _)| *depth >= scopes.floor) {
            self.owe(scopes.hidden.len() / 16);
            let is_hidden = scopes.hidden.iter().any(|depths| depths.contains(&depth));
            return if is_hidden { Meaning::Hidden } else { Meaning::Name(id) };
        }
        let top_level = self.surroundings.top_level(name);
        if let Some(shared) = self.shared(name).filter(|_| top_level.is_none()) {
            return shared;
        }
        if let Some(&id) = self.scopes.outer.get(name) {
            return Meaning::Name(id);
        }
        let found = top_level.map(|sort| (sort, Home::TopLevel));
        let Some((sort, home)) = found.or_else(|| self.surroundings.library(name)) else {
            return Meaning::Unknown;
        };
        let id = self.new_name(name, sort, home);
        self.scopes.outer.insert(name.into(), id);
        Meaning::Name(id)
    }

    fn shared(&self, name: &str) -> Option<Meaning> {
        self.scopes.in_braces.get(name)?.iter().rev().find_map(|&(depth, owner)| {
            self.owe(1);
            let open = &self.scopes.braces;
            let &(_, user) = open.get(open.partition_point(|(inner, _)| *inner <= depth))?;
            let is_seen = user != owner && depth >= self.scopes.floor;
            is_seen.then_some(Meaning::Shared(owner, depth, user))
        })
    }

    /// The name that a word is, if it is nothing more.
    pub(super) fn sole_name(&mut self, word: Tokens) -> Option<NameId> {
        let [Token { kind: Kind::Name(name), .. }] = word else { return None };
        match self.meaning(name) {
            Meaning::Name(id) => Some(id),
            _ => None,
        }
    }

    /// Parses a use of a name. A function is not called.
    pub(super) fn name(&mut self, text: &str, span: Span) -> Result<NodeId> {
        let expr = match self.meaning(text) {
            Meaning::Name(id) => {
                self.check_not_being_bound(id, span)?;
                Expr::Name(id)
            }
            Meaning::Shared(owner, depth, user) => {
                self.pay((self.ast[owner].shared.len() + self.ast[owner].users.len()) / 4)?;
                if self.ast[owner].store.is_none() {
                    self.ast[owner].store = Some(self.new_local("", Sort::Value, depth));
                }
                if !self.ast[owner].shared.iter().any(|name| &**name == text) {
                    self.ast[owner].shared.push(text.into());
                }
                if !self.ast[owner].users.contains(&user) {
                    self.ast[owner].users.push(user);
                }
                Expr::Shared { owner, name: text.into(), user }
            }
            Meaning::Hidden => {
                let message =
                    format!("the operand of `?` may not use `{text}`, which its braces declare");
                let help =
                    "that operand is evaluated once, before any element; nest another `{...}`";
                return Err(self.error(span, message).with_help(help));
            }
            Meaning::Unknown if self.surroundings.is_file(text) => {
                Expr::File(vec![self.add(Expr::String(text.into()), span)])
            }
            Meaning::Unknown => {
                let error = self.unknown_name(text)?;
                return Err(self.placed(error, span));
            }
        };
        Ok(self.add(expr, span))
    }

    pub(super) fn unknown_name(&mut self, name: &str) -> Result<Diagnostic> {
        self.pay(self.scopes.visible.len())?;
        let visible = self.scopes.visible.iter().filter(|(_, found)| !found.is_empty());
        self.surroundings.unknown(name, &mut visible.map(|(name, _)| &**name))
    }

    /// Parses the X of `X?` as if it stood outside the innermost braces.
    pub(super) fn element(&mut self, operand: Tokens<'a>, span: Span) -> Result<NodeId> {
        let Some((depth, braces)) = self.scopes.braces.pop() else {
            return Err(self.error(span, "`?` means something only inside `{...}`"));
        };
        self.scopes.hidden.push(depth..self.scope_depth());
        let operand = self.word(operand)?;
        self.scopes.hidden.pop();
        self.scopes.braces.push((depth, braces));
        self.pay((self.scope_depth() - depth) / 16)?;
        self.ast[braces].is_read_late |=
            self.scopes.open[depth..].iter().any(|scope| scope.is_function);
        self.ast[braces].operands.push(operand);
        Ok(self.add(Expr::Element(braces, self.ast[braces].operands.len() - 1), span))
    }

    /// Parses code that runs later than the place where it is written.
    pub(super) fn delayed<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let being_bound = std::mem::take(&mut self.scopes.being_bound);
        let result = parse(self);
        self.scopes.being_bound = being_bound;
        result
    }
}
