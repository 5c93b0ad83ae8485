//! The templates `select`, `exec`, `update` and `delete`, read into their functional forms.

use q_core::raw::Span;

use super::lexer::Token;
use super::{Assignment, Id, Node, Parser, Query};
use crate::catalog;
use crate::prelude::*;

/// The parts of a template, as they are written.
#[derive(Default)]
struct Template {
    limit: Option<Id>,
    /// The grade, and what it is of.
    order: Option<(&'static str, Id)>,
    is_distinct: bool,
    phrases: Vec<Id>,
    groups: Vec<Id>,
    conditions: Vec<Id>,
}

impl Parser<'_> {
    /// Reads what follows a template's first word. `outer` ends the phrase that holds it.
    pub(super) fn query(&mut self, word: &str, span: Span, outer: &[&str]) -> Result<Id> {
        let mut template = Template::default();
        if word == "select" {
            self.limits(&mut template)?;
            template.is_distinct = self.accept("distinct");
        }
        template.phrases = self.phrases(&[",", "by", "from"])?;
        if let [only] = template.phrases[..]
            && self.ast.primitive(self.cx, only) == Some("*")
        {
            let help = "`*` only multiplies; `select from t` gives all columns";
            return Err(self.error(help, self.ast.span(only)));
        }
        if self.accept("by") {
            template.groups = self.phrases(&[",", "from"])?;
        }
        if !self.accept("from") {
            let remedy = match self.peek() {
                Some(Token::Semicolon) => "commas separate its columns, and `;` ends it",
                _ => "`from` and a table must follow its columns",
            };
            return Err(self.error(&format!("this {word} has no `from`; {remedy}"), span));
        }
        let ends = Vec::from_iter(["by", "from"].into_iter().filter(|end| outer.contains(end)));
        let table = self.expression(&[&ends[..], &["where"]].concat())?;
        if self.ast.is_gap(table) {
            return Err(self.error("a table must follow `from`", span));
        }
        if self.accept("where") {
            template.conditions = self.phrases(&[&ends[..], &[","]].concat())?;
        }
        let query = self.functional(word, table, &template, span)?;
        self.add(Node::Query(query), span)
    }

    /// `[n]`, `[>c]` or `[n;>c]`.
    fn limits(&mut self, template: &mut Template) -> Result<()> {
        let mut opens = self.peek() == Some(Token::Open(b'['));
        while opens {
            self.at += 1;
            let grade =
                [("<", "iasc"), (">", "idesc")].into_iter().find(|(sign, _)| self.accept(sign));
            let (span, part) = (self.span(), self.expression(&[])?);
            match grade {
                _ if self.ast.is_gap(part) => {
                    return Err(self.error("a count or an order is missing", span));
                }
                Some((_, grade)) => template.order = Some((grade, part)),
                None => template.limit = Some(part),
            }
            opens = self.peek() == Some(Token::Semicolon);
            self.at += usize::from(!opens);
        }
        Ok(())
    }

    fn phrases(&mut self, stops: &[&str]) -> Result<Vec<Id>> {
        let mut phrases = Vec::new();
        loop {
            let (span, phrase) = (self.span(), self.expression(stops)?);
            let goes_on = self.accept(",");
            if !self.ast.is_gap(phrase) {
                phrases.push(phrase);
            } else if goes_on || !phrases.is_empty() {
                return Err(self.error("a phrase is missing here", span));
            }
            if !goes_on {
                return Ok(phrases);
            }
        }
    }

    fn functional(
        &mut self,
        word: &str,
        table: Id,
        template: &Template,
        span: Span,
    ) -> Result<Query> {
        let Template { limit, order, is_distinct, phrases, groups, conditions } = template;
        let (is_exec, none) = (word == "exec", Value::from(List::empty(self.cx, Type::Mixed)?));
        let mut used = Vec::new();
        let by = match groups[..] {
            [] if is_exec => none,
            [] => Value::bool(*is_distinct),
            _ => self.columns(groups, is_exec, &mut used)?,
        };
        let columns = match phrases[..] {
            _ if word == "delete" => {
                let names =
                    phrases.iter().map(|phrase| self.ast.name(*phrase)).collect::<Option<Vec<_>>>();
                let names = names
                    .ok_or_else(|| self.error("delete takes only the names of columns", span))?;
                List::symbols(self.cx, &names)?.into()
            }
            [] => none,
            _ => self.columns(
                phrases,
                is_exec,
                &mut if is_exec || word == "update" { Vec::new() } else { used },
            )?,
        };
        let trees = self.trees(conditions)?;
        let mut arguments = vec![table];
        for part in [trees, by, columns] {
            arguments.push(self.constant(part, span)?);
        }
        if limit.is_some() || order.is_some() {
            arguments
                .push(limit.map_or_else(|| self.constant(self.cx.integer(i64::MAX), span), Ok)?);
        }
        if let Some((grade, key)) = *order {
            let order = [catalog::require(self.cx, grade)?, self.ast.to_tree(self.cx, key)?];
            arguments.push(self.constant(narrow(self.cx, &order)?, span)?);
        }
        let mut names = self.names_in(phrases);
        let selected = names.len();
        names.extend(
            self.names_in(
                &[&groups[..], conditions, order.map(|(_, key)| key).as_slice()].concat(),
            ),
        );
        Ok(Query { is_update: matches!(word, "update" | "delete"), arguments, names, selected })
    }

    /// A dictionary of trees. For `exec`, one phrase with no name stands for itself.
    fn columns(&mut self, phrases: &[Id], is_exec: bool, used: &mut Vec<Symbol>) -> Result<Value> {
        if let [only] = *phrases
            && is_exec
            && self.given_name(only).is_none()
        {
            return self.ast.to_tree(self.cx, only);
        }
        let (names, values) = self.named(phrases, used)?;
        let trees = self.trees(&values)?;
        Dict::new(self.cx, names, trees).map(Value::from)
    }

    fn trees(&mut self, phrases: &[Id]) -> Result<Value> {
        let trees = phrases.iter().map(|phrase| self.ast.to_tree(self.cx, *phrase));
        narrow(self.cx, &trees.collect::<Result<Vec<_>>>()?)
    }

    fn names_in(&self, phrases: &[Id]) -> Vec<Symbol> {
        let nodes = phrases.iter().flat_map(|phrase| self.ast.walk(*phrase));
        let names = nodes.flat_map(|node| match node {
            Node::Name(name) => std::slice::from_ref(name),
            Node::Query(query) => &query.names,
            _ => &[],
        });
        names.copied().collect()
    }

    /// The names of columns, none of them among those `used`, and their expressions.
    pub(super) fn named(
        &mut self,
        columns: &[Id],
        used: &mut Vec<Symbol>,
    ) -> Result<(List, Vec<Id>)> {
        let (start, mut values) = (used.len(), Vec::new());
        for &column in columns {
            let (given, value) =
                self.given_name(column).map_or((None, column), |(name, value)| (Some(name), value));
            let stem = given
                .map_or_else(|| self.implied_name(column), |name| name.name(self.cx).into_owned());
            let mut name = self.cx.intern(&stem)?;
            for number in 1.. {
                self.cx.charge(1 + used.len() / 16)?;
                if !used.contains(&name) {
                    break;
                }
                name = self.cx.intern(&format!("{stem}{number}"))?;
            }
            used.push(name);
            values.push(value);
        }
        Ok((List::symbols(self.cx, &used[start..])?, values))
    }

    fn given_name(&self, column: Id) -> Option<(Symbol, Id)> {
        match *self.ast.node(column) {
            Node::Assign(Assignment { target, operator: None, value, .. }) => {
                Some((self.ast.name(target)?, value))
            }
            _ => None,
        }
    }

    /// The name on the left of an arithmetic operator, or else the one that is applied to last.
    fn implied_name(&self, mut column: Id) -> String {
        loop {
            match self.ast.node(column) {
                Node::Name(name)
                    if let Some(last) =
                        name.name(self.cx).rsplit('.').next().filter(|last| *last != "i") =>
                {
                    return last.to_owned();
                }
                Node::Apply(callee, arguments) => {
                    let is_arithmetic = matches!(
                        self.ast.primitive(self.cx, *callee),
                        Some("+" | "-" | "*" | "%" | "&" | "|")
                    );
                    column = arguments[if is_arithmetic { 0 } else { arguments.len() - 1 }];
                }
                _ => return "x".to_owned(),
            }
        }
    }
}
