//! Scripts and commands: equations, definitions, and what becomes of them once all has been read.

use q_core::raw::Vector;

use super::{Parser, Token, declaration};
use crate::equational::common::*;
use crate::equational::definition::Rule;
use crate::equational::lower;

/// What has been read, and has had no effect yet.
pub enum Item {
    /// A body for a rule.
    Equation(Rule, Vector),
    Import(Module),
    /// A pattern and a value, of a `def`.
    Binding(Node, Node),
    /// A variable of an `undef`.
    Removal(Node),
    Expression(Node),
    /// The text of a `#! -c` line.
    Commands(Span),
}

/// What an equation takes from the text before it.
#[derive(Clone, Copy)]
pub struct Context {
    pub priority: Value,
    pub last_rule: Option<Rule>,
}

impl Default for Context {
    fn default() -> Context {
        Context { priority: Value::int(0), last_rule: None }
    }
}

impl Item {
    /// Adds the equations, and gives a list of the modules to initialise and then the procedures to
    /// run. `finish` takes the value of an expression.
    pub fn commit(
        cx: &mut Runtime,
        source: Source,
        items: Vec<Item>,
        finish: Option<&'static Builtin>,
    ) -> Result<Value> {
        cx.undivided(|cx| {
            items.iter().try_for_each(|item| match item {
                Item::Equation(rule, body) => rule.add(cx, *body),
                _ => Ok(()),
            })
        })?;
        let (mut imports, mut statements) = (Vec::new(), Vec::new());
        for item in items {
            match item {
                Item::Equation(..) => {}
                Item::Import(module) => imports.push(module.into()),
                Item::Binding(pattern, value) => {
                    statements.push(lower::binding(cx, source, pattern, value)?)
                }
                Item::Removal(name) => statements.push(lower::removal(cx, source, name)?),
                Item::Expression(node) => {
                    let finish = finish.expect("a script has no expression");
                    statements.push(lower::expression(cx, source, node, finish)?);
                }
                Item::Commands(span) => statements.push(lower::commands(cx, source, span)?),
            }
        }
        cx.list(imports.into_iter().chain(statements))
    }
}

impl Parser<'_> {
    /// All of the text, as a script.
    pub fn script(&mut self, context: &mut Context) -> Result<Vec<Item>> {
        let mut items = Vec::new();
        while !matches!(self.peek()?, Token::End) {
            self.cx.reserve(size_of_val(&items[..]))?;
            if self.accept("@")? {
                context.priority = self.priority()?;
                continue;
            }
            self.start_statement()?;
            if !self.is_at(";")? && !self.statement(&mut items)? {
                items.push(self.equation(context)?);
            }
            self.expect(";")?;
        }
        items.extend(self.commands.drain(..).map(Item::Commands));
        Ok(items)
    }

    /// One command of the prompt, through its `;` if it has one. It tells whether more may follow.
    pub fn command(&mut self, context: &mut Context) -> Result<(Vec<Item>, bool)> {
        let mut items = Vec::new();
        if self.accept("@")? {
            context.priority = self.priority()?;
            return Ok((items, true));
        }
        if !matches!(self.peek()?, Token::End | Token::Reserved(";"))
            && !self.statement(&mut items)?
        {
            items.push(Item::Expression(self.expression()?));
        }
        match self.peek()? {
            Token::End => Ok((items, false)),
            Token::Reserved("if" | "where" | "otherwise") => {
                self.unexpected("the end of the command").map_err(|error| {
                    error.with_help("an equation at the prompt is one line that ends in `;`")
                })
            }
            _ => self.expect(";").map(|()| (items, true)),
        }
    }

    /// What scripts and the prompt have in common, if that comes next.
    fn statement(&mut self, items: &mut Vec<Item>) -> Result<bool> {
        match self.peek()? {
            Token::Reserved("import" | "include" | "from") => self.import(items)?,
            Token::Reserved(word) if declaration::STARTS.contains(&word) => {
                self.declaration(items)?
            }
            Token::Reserved("def") => {
                self.take()?;
                self.list(|this| {
                    this.binding(true)
                        .map(|(pattern, value)| items.push(Item::Binding(pattern, value)))
                })?;
            }
            Token::Reserved("undef") => {
                self.take()?;
                self.list(|this| {
                    let variable = this.variable()?;
                    items.push(Item::Removal(this.node(Form::Name(variable), this.last)));
                    Ok(())
                })?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn priority(&mut self) -> Result<Value> {
        let sign = if !self.accept("+")? && self.accept("-")? { -1 } else { 1 };
        match self.peek()? {
            Token::Literal(number) if let Some(Ok(n)) = number.as_fixnum().map(i32::try_from) => {
                self.take().map(|_| Value::int(sign * n))
            }
            _ => self.unexpected("a priority of 32 bits"),
        }
    }

    fn binding(&mut self, is_assigned: bool) -> Result<(Node, Node)> {
        let pattern = self.pattern(is_assigned)?;
        if is_assigned && pattern.name().is_some_and(|name| !name.is_variable()) {
            let error = Diagnostic::syntax("this is a function symbol, and no variable")
                .with_help("start it with a capital, or declare it with `var`");
            return Err(self.fault(error, pattern.span()));
        }
        self.expect("=")?;
        Ok((pattern, self.expression()?))
    }

    /// Any qualifiers, in the order in which they run.
    fn qualifiers(&mut self) -> Result<Vec<Node>> {
        let mut groups = Vec::new();
        loop {
            let mut group = Vec::new();
            if self.accept("if")? {
                group.push(self.expression()?);
            } else if self.accept("where")? {
                self.list(|this| {
                    let (pattern, value) = this.binding(false)?;
                    group.push(this.node(Form::Binding(pattern, value), pattern.span()));
                    Ok(())
                })?;
            } else if !self.accept("otherwise")? {
                return Ok(groups.into_iter().rev().flatten().collect());
            }
            groups.push(group);
        }
    }

    pub(super) fn is_at_qualifier(&mut self) -> Result<bool> {
        Ok(matches!(self.peek()?, Token::Reserved("if" | "where" | "otherwise")))
    }

    /// One body, with its left side and its shared qualifiers if it has its own.
    fn equation(&mut self, context: &mut Context) -> Result<Item> {
        let continued = context.last_rule.filter(|_| matches!(self.is_at("="), Ok(true)));
        let rule = match continued {
            Some(rule) => rule,
            None => {
                let left_side = match context.last_rule {
                    Some(last) if self.is_at_qualifier()? => last.left_side(),
                    _ => self.left_side()?,
                };
                let has_qualifiers = self.is_at_qualifier()?;
                let shared = self.qualifiers()?;
                if has_qualifiers {
                    self.expect(":")?;
                }
                // The library's rules come before all others.
                let is_first = self.lexer.module.is_library();
                let priority =
                    if is_first { Value::index(1 << u32::BITS) } else { context.priority };
                Rule::new(
                    self.cx,
                    left_side,
                    Node::vector(self.cx, &shared)?,
                    priority,
                    self.lexer.source,
                )
            }
        };
        self.expect("=")?;
        let right_side = self.expression()?;
        let mut body = self.qualifiers()?;
        body.push(right_side);
        context.last_rule = Some(rule);
        Ok(Item::Equation(rule, Node::vector(self.cx, &body)?))
    }

    fn left_side(&mut self) -> Result<(Symbol, Vector)> {
        let (start, pattern) = (self.look()?.1, self.pattern(false)?);
        self.check_left_side(start)?;
        let (head, arguments) = pattern.spine();
        match head.name() {
            _ if matches!(self.peek()?, Token::End | Token::Reserved(";")) => {
                let error = Diagnostic::syntax("a script holds equations, and no bare expression")
                    .with_help(
                        "evaluate it with `def _ = ...;`, or on a line that starts with `#! -c`",
                    );
                Err(self.fault(error, pattern.span()))
            }
            Some(symbol) if symbol.is_variable() && arguments.is_empty() => {
                let error = Diagnostic::syntax("a variable cannot have an equation")
                    .with_help("`def` assigns one");
                Err(self.fault(error, head.span()))
            }
            Some(symbol) if symbol.is_const() => {
                self.refuse("a const symbol cannot have equations", head.span())
            }
            _ if arguments.len() > MOST_ARGUMENTS => self
                .refuse(format!("an equation has at most {MOST_ARGUMENTS} arguments"), head.span()),
            Some(symbol) if !symbol.is_variable() => {
                Ok((symbol, Node::vector(self.cx, &arguments)?))
            }
            _ => self.refuse(
                "a left side must start with a function symbol or an operator",
                head.span(),
            ),
        }
    }
}
