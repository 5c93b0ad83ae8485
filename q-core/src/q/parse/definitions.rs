//! Functions: the clauses of a definition, nameless functions and sections.

use super::items::Cursor;
use super::scan::{Declaration, Head, Scan};
use super::*;
use crate::q::read::{Bracket, Keyword, Kind, Operator, span_of};
use crate::raw::Cause;

impl<'a> Parser<'a> {
    /// Parses one clause, and adds it to the function of its name.
    pub(super) fn definition(&mut self, head: &Head<'a>, tokens: Tokens<'a>) -> Result<NodeId> {
        let declaration = head.declaration();
        let name = self.declared(&declaration);
        if self.ast[name].sort != declaration.sort {
            let message = format!("this clause of `{}` differs in shape from the first", head.name);
            let help = "all clauses take the same number of parameters on each side";
            return Err(self.error(tokens[0].span, message).with_help(help));
        }
        let (exported_as, body) = self.definition_body(tokens)?;
        let floor = self.scopes.floor;
        let braces = head.is_macro.then(|| std::mem::take(&mut self.scopes.braces));
        if head.is_macro {
            self.scopes.floor = self.scope_depth();
        }
        let clause = self.clause(head.left, head.right, body)?;
        self.scopes.floor = floor;
        self.scopes.braces.extend(braces.into_iter().flatten());
        match self.ast[name].definition {
            Some(function) => self.ast[function].clauses.push(clause),
            None => {
                let function = self.function(Some(head.name), head.shape(), clause, tokens[0].span);
                self.ast[name].definition = Some(function);
            }
        }
        let expr = match exported_as {
            Some(global) => Expr::Export(self.add(Expr::Name(name), head.span), global),
            None => Expr::Null,
        };
        Ok(self.add(expr, span_of(tokens)))
    }

    /// The name after `external` before the `=`, if there is one, and the body.
    fn definition_body(&self, tokens: Tokens<'a>) -> Result<(Option<Box<str>>, Tokens<'a>)> {
        let external = self.external_name(&tokens[1..])?;
        match &tokens[if external.is_some() { 3 } else { 1 }..] {
            [equals, body @ ..]
                if equals.kind == Kind::Operator(Operator::Unify) && !body.is_empty() =>
            {
                Ok((external, body))
            }
            _ => Err(self
                .error(span_of(tokens), "this definition has no body")
                .with_help("write `:(f :x) = E`")),
        }
    }

    /// The name after the `external` that starts some tokens, if that does.
    fn external_name(&self, tokens: Tokens) -> Result<Option<Box<str>>> {
        let [keyword @ Token { kind: Kind::Keyword(Keyword::External), .. }, rest @ ..] = tokens
        else {
            return Ok(None);
        };
        let name = rest.first().and_then(|name| name.kind.as_external());
        name.map(|name| Some(name.into()))
            .ok_or_else(|| self.error(keyword.span, "a name must follow `external`"))
    }

    /// The body `external Name`: a call of the host's function on the parameters.
    fn external_call(&mut self, clause: &Clause, name: Box<str>, span: Span) -> Result<NodeId> {
        let mut arguments = Vec::new();
        for parameter in clause.left.iter().chain(&clause.right) {
            let mut pattern = parameter.node();
            if let Expr::Typed(inner, _) = self.ast[pattern].expr {
                pattern = inner;
            }
            let Expr::Declare(name) = self.ast[pattern].expr else {
                return Err(
                    self.error(span, "each parameter of an `external` function must have a name")
                );
            };
            let value = self.add(Expr::Name(name), span);
            arguments.push(if parameter.one().is_some() {
                Argument::One(value)
            } else {
                Argument::Splice(value)
            });
        }
        // A host has no keywords, so their values follow the other arguments.
        arguments.extend(
            clause
                .keywords
                .iter()
                .map(|&(name, _)| Argument::One(self.add(Expr::Name(name), span))),
        );
        let function = self.add(Expr::External(name), span);
        let shape = Shape::new(Count::exactly(0), Count { min: 0, max: Count::ANY });
        Ok(self.add(Expr::Call(Call { function, shape, left: Vec::new(), right: arguments }), span))
    }

    pub(super) fn lambda(&mut self, tokens: Tokens<'a>, arrow: usize) -> Result<NodeId> {
        let (parameters, body, span) = (&tokens[..arrow], &tokens[arrow + 1..], span_of(tokens));
        if body.is_empty() {
            return Err(self.error(tokens[arrow].span, "an operand is missing after `=>`"));
        }
        let is_operator =
            |item: &items::Item| !matches!(item.class, items::Class::Word | items::Class::Label);
        let cursor = Cursor::between_words(self.tree(), parameters);
        self.pay(cursor.work)?;
        if cursor.items.iter().any(is_operator) {
            let error = self.error(tokens[arrow].span, "`=>` cannot stand here");
            return Err(error.with_help("write `if C => A || B`, or `(:x => E)` for a function"));
        }
        let head =
            Head { name: "", span, exported: false, is_macro: false, left: &[], right: parameters };
        let clause = self.clause(&[], parameters, body)?;
        let function = self.function(None, head.shape(), clause, span);
        Ok(self.add(Expr::Lambda(function), span))
    }

    pub(super) fn section(&mut self, cursor: &mut Cursor<'a>, span: Span) -> Result<NodeId> {
        let block = self.open_function();
        let operand = self.hidden_name();
        let left = vec![Argument::One(self.add(Expr::Declare(operand), span))];
        cursor.implied = Some(self.add(Expr::Name(operand), span));
        let body = vec![self.delayed(|parser| parser.whole(cursor))?];
        self.close_block();
        let (right, keywords) = (Vec::new(), Vec::new());
        let clause = Clause { block, left, right, keywords, other_keywords: None, body };
        let function = self.function(None, Shape::POSTFIX, clause, span);
        Ok(self.add(Expr::Lambda(function), span))
    }

    fn function(
        &mut self,
        name: Option<&str>,
        shape: Shape,
        clause: Clause,
        span: Span,
    ) -> FunctionId {
        let (name, span) = (name.map(Box::from), self.tree().place(span));
        self.ast.functions.push(Function { name, shape, clauses: vec![clause], span });
        FunctionId(self.ast.functions.len() - 1)
    }

    fn clause(&mut self, left: Tokens<'a>, right: Tokens<'a>, body: Tokens<'a>) -> Result<Clause> {
        let block = self.open_function();
        let parameters = self.delayed(|parser| parser.parameters(block, left, right));
        let is_at_parameter = |error: &Diagnostic| {
            let marked = error.location.as_ref().and_then(|at| Some(at.pieces()?[1]));
            let mut words = left.iter().chain(right).filter(|token| token.starts_word);
            words.any(|word| matches!(&word.kind, Kind::Name(name) if Some(&**name) == marked))
        };
        let mut clause = parameters.map_err(|error| match error.cause {
            Cause::UnboundVariable if is_at_parameter(&error) => {
                error.with_help("a parameter has a colon, as in `:x`")
            }
            _ => error,
        })?;
        clause.body = match self.external_name(body)?.filter(|_| body.len() == 2) {
            Some(name) => vec![self.external_call(&clause, name, span_of(body))?],
            None => self.delayed(|parser| {
                parser.nested(span_of(body), |parser| parser.clause_body(body))
            })?,
        };
        self.close_block();
        Ok(clause)
    }

    fn parameters(
        &mut self,
        block: BlockId,
        left: Tokens<'a>,
        right: Tokens<'a>,
    ) -> Result<Clause> {
        self.declare_all(Scan::words(self.tree(), left))?;
        let mut scan = Scan::words(self.tree(), right);
        scan.declarations.extend(right.iter().filter_map(|token| {
            let Kind::Label(name) = &token.kind else { return None };
            Some(Declaration { name, sort: Sort::Value, exported: false, span: token.span })
        }));
        self.declare_all(scan)?;

        let left = self.elements(left)?;
        let is_tuple = |parameter: &Argument| matches!(parameter, Argument::Splice(_));
        let mut misplaced = left.iter().filter(|parameter| parameter.one().is_none());
        if let Some(parameter) =
            misplaced.next().filter(|first| !is_tuple(first)).or(misplaced.next())
        {
            let message = "the left of a function takes no keyword, and at most one tuple";
            return Err(self.error(self.ast[parameter.node()].span, message));
        }
        let (keywords, body) = (Vec::new(), Vec::new());
        let mut clause =
            Clause { block, left, right: Vec::new(), keywords, other_keywords: None, body };
        for parameter in self.elements(right)? {
            match parameter {
                Argument::Keyword(name, default) => {
                    let span = self.ast[default].span;
                    let name = self.declared(&Declaration {
                        name: &name,
                        sort: Sort::Value,
                        exported: false,
                        span,
                    });
                    clause.keywords.push((name, default));
                }
                Argument::Splice(pattern) if clause.right.iter().any(is_tuple) => {
                    if clause.other_keywords.replace(pattern).is_some() {
                        let message = "the right of a function takes at most two tuples";
                        return Err(self.error(self.ast[pattern].span, message));
                    }
                }
                _ => clause.right.push(parameter),
            }
        }
        Ok(clause)
    }

    /// A body that is a list shares its block with the parameters.
    fn clause_body(&mut self, body: Tokens<'a>) -> Result<Vec<NodeId>> {
        let tree = self.tree();
        if let [Token { kind: Kind::Group(list), .. }] = body
            && tree[*list].is_block
            && tree[*list].bracket != Bracket::Curly
        {
            return self.body(&tree[*list].statements, false);
        }
        self.declare_all(Scan::statement(tree, body))?;
        let statement = self.statement(body, false)?;
        self.check_statement(statement, true)?;
        Ok(vec![statement])
    }
}
