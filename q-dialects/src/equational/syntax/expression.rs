//! Expressions and patterns, by the powers of their operators.

use super::{Parser, Token};
use crate::equational::common::*;

/// What is being read.
#[derive(Clone, Copy, Default)]
pub struct Expecting {
    /// Whether an `=` ends it, as it does a pattern outside brackets.
    pub stops_at_equals: bool,
    /// Whether it may be a pattern, as what starts a comprehension's clause may.
    pub allows_guards: bool,
    is_pattern: bool,
    /// Whether it is the pattern of a `def`, which may assign any module's variable.
    is_assigned: bool,
}

impl Parser<'_> {
    /// An expression that is all of the text.
    pub fn lone_expression(&mut self) -> Result<Node> {
        let node = self.expression()?;
        if matches!(self.peek()?, Token::End) { Ok(node) } else { self.unexpected("an operator") }
    }

    pub(super) fn expression(&mut self) -> Result<Node> {
        let node = self.expecting(Expecting::default(), |this| this.operand(Power::LAMBDA))?;
        self.as_expression(node)
    }

    /// A pattern that an `=` ends.
    pub(super) fn pattern(&mut self, is_assigned: bool) -> Result<Node> {
        let expecting =
            Expecting { stops_at_equals: true, allows_guards: true, is_pattern: true, is_assigned };
        let node = self.expecting(expecting, |this| this.operand(Power::LAMBDA))?;
        self.as_pattern(node)
    }

    pub(super) fn expecting<T>(
        &mut self,
        what: Expecting,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.expecting, what);
        let result = read(self);
        self.expecting = outer;
        result
    }

    pub(super) fn as_expression(&mut self, node: Node) -> Result<Node> {
        if node.is_expression() {
            Ok(node)
        } else {
            self.refuse("only a pattern may have a type guard", node.span())
        }
    }

    pub(super) fn as_pattern(&mut self, node: Node) -> Result<Node> {
        let message = "a pattern cannot have a lambda, a comprehension, `~`, `` ` `` or `&`";
        if node.is_pattern() { Ok(node) } else { self.refuse(message, node.span()) }
    }

    /// What binds at least so tightly.
    pub(super) fn operand(&mut self, least: Power) -> Result<Node> {
        let mut left = Runtime::deeper_with(self, Self::prefixed)?;
        self.note_operand(left);
        let mut is_relation = false;
        loop {
            let (token, span) = self.look()?;
            if self.starts_argument(token) && least <= Power::APPLICATION {
                let argument = self.argument(span)?;
                left = self.apply(left, &[argument]);
                continue;
            }
            let Some((operator, level)) =
                self.infix(token).filter(|(_, level)| level.power() >= least)
            else {
                return Ok(left);
            };
            let follows_relation = std::mem::replace(&mut is_relation, level == Level::RELATION);
            if is_relation {
                self.check_relation(operator, span, follows_relation)?;
            }
            self.take()?;
            if operator.known() == Some(Known::In) {
                self.expecting.allows_guards = self.expecting.is_pattern;
            }
            let right = Runtime::deeper_with(self, |this| this.operand(level.operands()[1]))?;
            left = self.apply(self.node(Form::Name(operator), span), &[left, right]);
        }
    }

    /// The operator that has just been looked at, if it takes a right operand here.
    fn infix(&self, token: Token) -> Option<(Symbol, Level)> {
        let Token::Operator(operator) = token else { return None };
        let level = operator.level().filter(|level| !level.is_prefix())?;
        let is_end = self.expecting.stops_at_equals && operator.known() == Some(Known::Equal);
        (!is_end && !self.lexer.is_before(self.cx, ')')).then_some((operator, level))
    }

    pub(super) fn starts_argument(&self, token: Token) -> bool {
        match token {
            Token::Literal(_) | Token::Word(..) | Token::Reserved("(" | "[" | "{" | "var") => true,
            Token::Operator(prefix) => prefix.level().map(Level::power) == Some(Power::ARGUMENT),
            _ => false,
        }
    }

    pub(super) fn apply(&self, function: Node, arguments: &[Node]) -> Node {
        arguments.iter().fold(function, |function, &argument| {
            let [a, b] = [function, argument].map(|node| node.span().range());
            self.node(
                Form::Apply(function, argument),
                Span::new(a.start.min(b.start), a.end.max(b.end)),
            )
        })
    }

    /// An application of one of the prelude's symbols, for syntax that starts at `span`.
    pub(super) fn apply_known(&self, function: Known, span: Span, arguments: &[Node]) -> Node {
        let function = self.node(Form::Name(function.symbol(self.cx)), span.to(self.last));
        self.apply(function, arguments)
    }

    fn prefixed(&mut self) -> Result<Node> {
        let (token, span) = self.look()?;
        let is_prefix = |it: Symbol| {
            it.known() == Some(Known::Subtract) || it.level().is_some_and(Level::is_prefix)
        };
        if !self.starts_argument(token)
            && !matches!(token, Token::Reserved("if" | "\\"))
            && !matches!(token, Token::Operator(operator) if is_prefix(operator))
        {
            return self.unexpected("an expression");
        }
        match self.take()? {
            Token::Literal(value) => Ok(self.node(Form::Constant(value), span)),
            Token::Word(qualifier, name) => self.name(qualifier, name),
            Token::Operator(operator) => self.prefix_operation(operator),
            Token::Reserved("if") => self.conditional(),
            Token::Reserved("\\") => self.lambda(),
            Token::Reserved("var") => {
                let variable = self.variable()?;
                Ok(self.node(Form::Global(variable), span.to(self.last)))
            }
            Token::Reserved("[") => self.bracketed(Shape::List),
            Token::Reserved("{") => self.bracketed(Shape::Stream),
            _ => self.bracketed(Shape::Tuple),
        }
    }

    fn prefix_operation(&mut self, operator: Symbol) -> Result<Node> {
        let (span, level) = (self.last, operator.level().filter(|level| level.is_prefix()));
        let operand = self.operand(level.unwrap_or(Level::PREFIX).power())?;
        let whole = span.to(self.last);
        Ok(match (operator.known(), operand.form()) {
            (Some(Known::Subtract), Form::Constant(value))
                if let Some(number) = value.as_real() =>
            {
                self.node(Form::Constant(self.cx.number(number.neg(self.cx)?)), whole)
            }
            (Some(Known::Subtract), _) => self.apply_known(Known::Minus, span, &[operand]),
            (Some(Known::Force | Known::Splice | Known::Memo), _) => {
                self.node(Form::Force(operator, operand), whole)
            }
            _ => self.apply(self.node(Form::Name(operator), span), &[operand]),
        })
    }

    fn conditional(&mut self) -> Result<Node> {
        let span = self.last;
        let inner = Expecting { stops_at_equals: false, ..self.expecting };
        let test = self.expecting(inner, Self::test)?;
        self.expect("then")?;
        let then = self.operand(Power::IF)?;
        if !self.accept("else")? {
            return Ok(self.apply_known(Known::IfThen, span, &[test, then]));
        }
        let otherwise = self.operand(Power::IF)?;
        Ok(self.apply_known(Known::IfElse, span, &[test, then, otherwise]))
    }

    /// `\X Y . body` is `\X . \Y . body`.
    fn lambda(&mut self) -> Result<Node> {
        let (span, mut patterns) = (self.last, Vec::new());
        while patterns.is_empty() || !self.accept(".")? {
            let token = self.peek()?;
            if !self.starts_argument(token) {
                return self.unexpected(if patterns.is_empty() { "a pattern" } else { "`.`" });
            }
            let expecting =
                Expecting { allows_guards: true, is_pattern: true, ..Expecting::default() };
            let pattern = self.expecting(expecting, |this| this.operand(Power::ARGUMENT))?;
            patterns.push(self.as_pattern(pattern)?);
        }
        let body = self.operand(Power::LAMBDA)?;
        let lambda =
            |body, pattern| self.node(Form::Lambda(pattern, body, None), span.to(self.last));
        Ok(patterns.into_iter().rfold(body, lambda))
    }

    /// The symbol that a word means. If there is none, it is a new private one.
    pub(super) fn symbol(&mut self, qualifier: Option<Module>, name: Spelling) -> Result<Symbol> {
        match (self.lexer.lookup(self.cx, qualifier, name)?, qualifier) {
            (Some(symbol), _) => Ok(symbol),
            (None, Some(other)) if other != self.lexer.module => self.not_exported(other, name),
            (None, _) => self.lexer.module.own(self.cx, self.changes, name),
        }
    }

    pub(super) fn not_exported<T>(&mut self, module: Module, name: Spelling) -> Result<T> {
        let owner = if module == State::prelude(self.cx) {
            "the prelude".into()
        } else {
            module.name().name(self.cx)
        };
        let message = format!("{owner} has no public symbol {}", name.name(self.cx));
        self.refuse(message, self.last)
    }

    pub(super) fn variable(&mut self) -> Result<Symbol> {
        let Token::Word(qualifier, name) = self.peek()? else {
            return self.unexpected("a variable");
        };
        self.take()?;
        match self.symbol(qualifier, name)? {
            symbol if symbol.is_variable() => Ok(symbol),
            _ => self.refuse("this is a function symbol, and no variable", self.last),
        }
    }

    fn name(&mut self, qualifier: Option<Module>, name: Spelling) -> Result<Node> {
        let (span, symbol) = (self.last, self.symbol(qualifier, name)?);
        let form = match symbol.known() {
            Some(truth @ (Known::True | Known::False)) => {
                Form::Constant(Value::bool(truth == Known::True))
            }
            _ if symbol.is_variable() && qualifier.is_some() && !self.expecting.is_assigned => {
                Form::Global(symbol)
            }
            _ => Form::Name(symbol),
        };
        let node = self.node(form, span);
        if !self.expecting.allows_guards || !symbol.is_variable() || !self.is_at(":")? {
            return Ok(node);
        }
        // Unless a type follows it, the colon is a comprehension's or a qualifier's.
        let Ok((Token::Word(qualifier, name), place)) =
            self.lexer.clone().token(self.cx, &mut Vec::new())
        else {
            return Ok(node);
        };
        match self.lexer.lookup(self.cx, qualifier, Module::type_key(self.cx, name)?)? {
            Some(of_type) => {
                self.take().and_then(|_| self.take())?;
                Ok(self.node(Form::Guard(node, of_type), span.to(place)))
            }
            None if self.expecting.is_pattern => {
                let error = Diagnostic::new(Cause::Read, "no type of this name has been declared")
                    .with_help(
                        "`X:Int` tests a type, such as Num, String or List; `[X|Xs]` splits a list",
                    );
                Err(self.fault(error, place))
            }
            None => Ok(node),
        }
    }
}
