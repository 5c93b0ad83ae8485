//! The parser: turns words into a syntax tree, by the shapes of the names that they hold.
//!
//! It never runs script code. A macro call with no expansion yet is put in [`Parsed::calls`]; the
//! caller runs those and parses again, so the tree of such a pass is good only for its macros. A
//! module that a block loads is asked for in the same way.

mod commands;
mod definitions;
mod items;
mod lists;
mod macros;
mod operators;
mod quoting;
mod runs;
mod scan;
mod scope;
mod slips;
mod words;

pub use lists::{Imports, LoadCall};
pub use macros::{MacroCall, Site};
pub use scan::{atoms, declarations, definition_name, external_of, has_pattern, head_text};

use std::cell::Cell;

use foldhash::HashMap;

use super::ast::*;
use super::read::{Token, Tree};
use crate::raw::{Diagnostic, Location, Result, Runtime, Span};

/// What the parser needs to know of the world outside a statement.
pub trait Surroundings: AsRef<Runtime> {
    /// Looks among the script's own top-level names.
    fn top_level(&self, name: &str) -> Option<Sort>;

    /// Looks among the builtins, and then the names of the host and of other dialects.
    fn library(&mut self, name: &str) -> Option<(Sort, Home)>;

    fn is_program(&mut self, name: &str) -> bool;

    fn is_file(&self, name: &str) -> bool;

    /// The error for a name that is nowhere, given the local names that it may be a slip for.
    fn unknown(&mut self, name: &str, locals: &mut dyn Iterator<Item = &str>)
    -> Result<Diagnostic>;

    fn locate(&self, span: Span) -> Location;
}

/// The text of one statement, or of the clauses of one function, with its expansions so far.
pub struct Unit {
    trees: Vec<Tree>,
    /// How many of the trees are source text. The others are expansions.
    written: usize,
    expansions: HashMap<Site, usize>,
    pub imports: HashMap<Site, Imports>,
}

impl Unit {
    pub fn new(trees: Vec<Tree>) -> Self {
        Self {
            written: trees.len(),
            trees,
            expansions: HashMap::default(),
            imports: HashMap::default(),
        }
    }

    pub fn expand(&mut self, site: Site, expansion: Tree) {
        self.expansions.insert(site, self.trees.len());
        self.trees.push(expansion);
    }

    /// The bytes of text that one pass reads.
    pub fn size(&self) -> usize {
        self.trees.iter().map(|tree| tree.span().range().len()).sum()
    }

    /// About how much memory its trees take, with what is parsed from them.
    pub fn bytes(&self) -> usize {
        self.trees.iter().map(|tree| 2 * tree.bytes).sum()
    }

    pub fn span(&self) -> Span {
        let places = self.trees[..self.written].iter().map(|tree| tree.place(tree.span()));
        places.reduce(Span::to).unwrap_or_default()
    }
}

pub struct Parsed {
    pub ast: Ast,
    /// It holds what the statement declares at top level.
    pub block: BlockId,
    pub statements: Vec<NodeId>,
    pub calls: Vec<MacroCall>,
    pub loads: Vec<LoadCall>,
}

impl Parsed {
    pub fn has_load(&self) -> bool {
        !self.loads.is_empty()
            || self.ast.nodes.iter().any(|node| matches!(node.expr, Expr::Load { .. }))
    }
}

pub fn parse(unit: &Unit, surroundings: &mut dyn Surroundings) -> Result<Parsed> {
    let mut parser = Parser {
        unit,
        surroundings,
        tree: 0,
        ast: Ast::default(),
        scopes: scope::Scopes::default(),
        calls: Vec::new(),
        loads: Vec::new(),
        owed: Cell::new(0),
    };
    let block = parser.open_block();
    let statements = match parser.top_level() {
        Ok(statements) => statements,
        Err(error) if error.cause.is_fatal() => return Err(error),
        // An expansion may declare the name that was missed, so the error can wait.
        Err(_) if !parser.calls.is_empty() || !parser.loads.is_empty() => Vec::new(),
        Err(error) => return Err(error),
    };
    Ok(Parsed { ast: parser.ast, block, statements, calls: parser.calls, loads: parser.loads })
}

type Tokens<'a> = &'a [Token];

struct Parser<'a> {
    unit: &'a Unit,
    surroundings: &'a mut dyn Surroundings,
    /// The tree that the tokens at hand come from.
    tree: usize,
    ast: Ast,
    scopes: scope::Scopes,
    calls: Vec<MacroCall>,
    loads: Vec<LoadCall>,
    /// The steps that have been taken, but not charged yet.
    owed: Cell<usize>,
}

impl<'a> Parser<'a> {
    /// Notes work where no error can be given. The next [`Parser::pay`] charges for it.
    fn owe(&self, steps: usize) {
        self.owed.set(self.owed.get() + steps);
    }

    /// Charges for work that may be done more than once on the same text, as nesting makes it.
    fn pay(&self, steps: usize) -> Result<()> {
        let (cx, ast) = (self.as_ref(), &self.ast);
        cx.charge(1 + self.owed.take() + steps)?;
        cx.reserve(size_of_val(&ast.nodes[..]) + size_of_val(&ast.names[..]))
    }

    fn tree(&self) -> &'a Tree {
        &self.unit.trees[self.tree]
    }

    fn add(&mut self, expr: Expr, span: Span) -> NodeId {
        let span = self.tree().place(span);
        self.ast.nodes.push(Node { expr, span });
        NodeId(self.ast.nodes.len() - 1)
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.placed(Diagnostic::syntax(message), span)
    }

    fn placed(&self, error: Diagnostic, span: Span) -> Diagnostic {
        match error.location {
            Some(_) => error,
            None => {
                let place = self.tree().place(span);
                self.owe(place.range().end / 16);
                error.at(self.surroundings.locate(place))
            }
        }
    }

    /// Every cycle of calls in the parser passes through here.
    fn nested<T>(&mut self, span: Span, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.pay(0)
            .and_then(|()| Runtime::deeper_with(self, parse))
            .map_err(|error| self.placed(error, span))
    }
}

impl AsRef<Runtime> for Parser<'_> {
    fn as_ref(&self) -> &Runtime {
        (*self.surroundings).as_ref()
    }
}
