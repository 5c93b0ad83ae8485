//! Statement lists and the brackets around them.

use super::items::Cursor;
use super::quoting::Quoting;
use super::runs::Role;
use super::scan::{Head, Scan, lambda_arrow};
use super::*;
use crate::q::read::{Bracket, ListId, span_of};

/// A module that a statement of a block loads, and that must be loaded before the block is parsed.
pub struct LoadCall {
    pub site: Site,
    /// As pattern text.
    pub name: String,
    pub span: Span,
}

/// A module's number, and the names that it exports.
pub type Imports = (usize, Vec<(Box<str>, Sort)>);

impl<'a> Parser<'a> {
    pub(super) fn top_level(&mut self) -> Result<Vec<NodeId>> {
        let tree = self.tree();
        let mut statements = self.statements(&tree[tree.root].statements, false)?;
        for &statement in &statements {
            self.check_statement(statement, true)?;
        }
        for clause in 1..self.unit.written {
            self.tree = clause;
            let tree = self.tree();
            let statement = self.statement(&tree[tree.root].statements[0], false)?;
            statements
                .extend(matches!(self.ast[statement].expr, Expr::Export(..)).then_some(statement));
        }
        Ok(statements)
    }

    pub(super) fn group(&mut self, id: ListId, span: Span) -> Result<NodeId> {
        let list = &self.tree()[id];
        let expr = match (list.bracket, &list.statements[..]) {
            (Bracket::Curly, _) => {
                self.nested(span, |parser| parser.delayed(|parser| parser.braces(id)))?
            }
            (_, []) => Expr::Null,
            (Bracket::Square, [words, ..]) => {
                Expr::Vector(self.nested(span, |parser| parser.elements(words))?)
            }
            (bracket, [only]) if !list.is_block => {
                if bracket == Bracket::Inserted {
                    self.declare_missed(only);
                }
                let node = self.nested(span, |parser| parser.statement(only, true))?;
                if let Expr::Load { declares, .. } = &mut self.ast[node].expr {
                    *declares &= bracket == Bracket::Inserted;
                }
                return Ok(node);
            }
            (_, statements) => {
                let block = self.open_block();
                let body = self.nested(span, |parser| parser.body(statements, false))?;
                self.close_block();
                Expr::Block(block, body)
            }
        };
        Ok(self.add(expr, span))
    }

    /// Declares what a macro's expansion adds to the block around it.
    fn declare_missed(&mut self, statement: Tokens<'a>) {
        let scan = Scan::statement(self.tree(), statement);
        self.owe(scan.work);
        for declaration in scan.declarations {
            self.declared(&declaration);
        }
    }

    fn braces(&mut self, list: ListId) -> Result<Expr> {
        let braces = self.braces_of(list);
        self.scopes.braces.push((self.scope_depth(), braces));
        let block = self.open_block();
        let body = self.body(&self.tree()[list].statements, true)?;
        self.close_block();
        self.scopes.braces.pop();
        self.ast[braces].body = Some((block, body));
        Ok(Expr::Braces(braces))
    }

    /// Parses the statements of the innermost block, and refuses the slips among them.
    pub(super) fn body(
        &mut self,
        statements: &'a [Vec<Token>],
        may_be_section: bool,
    ) -> Result<Vec<NodeId>> {
        let body = self.statements(statements, may_be_section && statements.len() == 1)?;
        for (at, &statement) in body.iter().enumerate() {
            self.check_statement(statement, at + 1 == body.len())?;
        }
        Ok(body)
    }

    fn statements(
        &mut self,
        statements: &'a [Vec<Token>],
        may_be_section: bool,
    ) -> Result<Vec<NodeId>> {
        let tree = self.tree();
        let mut defined = None;
        for tokens in statements {
            let name = Head::of(tree, tokens).map(|head| head.name);
            if name.is_none() || name != defined {
                self.declare_all(Scan::statement(tree, tokens))?;
            }
            defined = name;
        }
        let parse = |(at, tokens): (usize, &'a Vec<Token>)| match statements.len() > 1 {
            true if self.import(tokens, at + 1 == statements.len())? => {
                Ok(self.add(Expr::Null, span_of(tokens)))
            }
            _ => self.statement(tokens, may_be_section),
        };
        statements.iter().enumerate().map(parse).collect()
    }

    /// If a statement of a list is `load W`, declares the module's names in the block.
    fn import(&mut self, tokens: Tokens<'a>, is_last: bool) -> Result<bool> {
        if self.role(&tokens[..1]) != Role::Quoting(Quoting::Load) {
            return Ok(false);
        }
        let (tree, span) = (self.tree(), span_of(tokens));
        self.pay(span.range().len() / 4)?;
        let [_, word] = &tree.quoted_words(span)[..] else { return Ok(false) };
        let Some(name) = Self::constant_word(word) else {
            let error = self.error(
                word.span,
                "a block cannot declare the names of a module whose name is computed",
            );
            return if is_last {
                Ok(false)
            } else {
                Err(error.with_help("take its record, as in `:m = load $name`"))
            };
        };
        let site = Site { tree: self.tree, offset: span.start };
        match self.unit.imports.get(&site) {
            Some((module, names)) => {
                self.pay(4 * names.len())?;
                names.iter().for_each(|(name, sort)| self.declare_import(name, *sort, *module))
            }
            None => self.loads.push(LoadCall { site, name, span: tree.place(span) }),
        }
        Ok(true)
    }

    pub(super) fn statement(&mut self, tokens: Tokens<'a>, may_be_section: bool) -> Result<NodeId> {
        let span = span_of(tokens);
        if let Some(head) = Head::of(self.tree(), tokens) {
            return self.definition(&head, tokens);
        }
        if let Some(arrow) = lambda_arrow(tokens) {
            return self.lambda(tokens, arrow);
        }
        let mut cursor = Cursor::between_words(self.tree(), tokens);
        self.pay(cursor.work)?;
        if may_be_section {
            if let Some(operator) = Self::sole_operator(&cursor) {
                return Ok(self.add(Expr::Operator(operator), span));
            }
            if self.is_section(&cursor)? {
                return self.section(&mut cursor, span);
            }
            if self.is_sole_function(&cursor) {
                return self.word(tokens);
            }
        }
        self.whole(&mut cursor)
    }

    /// Whether this is `(F)`, which forces a known function to be a value.
    fn is_sole_function(&mut self, cursor: &Cursor<'a>) -> bool {
        matches!(cursor.items[..], [only] if self.known_shape(only.tokens).is_some())
    }
}
