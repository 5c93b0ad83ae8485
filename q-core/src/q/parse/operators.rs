//! Operators by precedence, and the forms that start with a keyword.

use super::items::{Class, Cursor};
use super::scan::Scan;
use super::*;
use crate::q::read::{Keyword, Kind, Operator};

/// Loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Or,
    Either,
    And,
    Comparison,
    Cons,
    Sum,
    Product,
    Power,
}

/// How much an expression takes in.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    level: Level,
    stops_at_and: bool,
}

impl Reach {
    pub const ALL: Reach = Reach { level: Level::Or, stops_at_and: false };
    /// The right side of a binding, an assignment or `print`.
    const VALUE: Reach = Reach { level: Level::Or, stops_at_and: true };

    fn from(self, level: Level) -> Self {
        Self { level, ..self }
    }
}

impl<'a> Parser<'a> {
    /// Parses all that is left of a statement or word.
    pub(super) fn whole(&mut self, cursor: &mut Cursor<'a>) -> Result<NodeId> {
        let node = self.expression(cursor, Reach::ALL)?;
        let Some(item) = cursor.peek() else { return Ok(node) };
        let text = self.tree().text(item.span());
        let error = self.error(item.span(), format!("`{text}` cannot stand here"));
        Err(match item.class {
            Class::Arrow => {
                error.with_help("write `if C => A || B`, or `(:x => E)` for a function")
            }
            Class::Keyword(Keyword::Catch) => error.with_help("write `try A catch P => B`"),
            Class::Keyword(Keyword::Macro | Keyword::External) => error,
            _ => error.with_help("put it in parentheses with what follows to make it one word"),
        })
    }

    pub(super) fn expression(&mut self, cursor: &mut Cursor<'a>, reach: Reach) -> Result<NodeId> {
        self.nested(cursor.here(), |parser| {
            let start = cursor.at;
            let mut left = parser.operand(cursor, reach)?;
            let mut has_compared = false;
            while let Some(level) = next_level(cursor, reach) {
                if level == Level::Comparison && std::mem::replace(&mut has_compared, true) {
                    let error =
                        parser.error(cursor.here(), "comparisons and assignments do not chain");
                    return Err(error.with_help("join them with `and`, as in `a < b and b < c`"));
                }
                let expr = parser.infix(cursor, left, reach.from(level))?;
                left = parser.add(expr, cursor.since(start));
            }
            Ok(left)
        })
    }

    /// Parses the operator at the cursor, whose level is that of `reach`, and its right side.
    fn infix(&mut self, cursor: &mut Cursor<'a>, left: NodeId, reach: Reach) -> Result<Expr> {
        let item = cursor.items[cursor.at];
        cursor.at += 1;
        Ok(match item.class {
            Class::Keyword(Keyword::Or) => Expr::Or(left, self.expression(cursor, reach)?),
            Class::Keyword(_) => Expr::And(left, self.expression(cursor, reach)?),
            Class::Bars => {
                let right = self.expression(cursor, reach)?;
                let mut members = match &mut self.ast[right].expr {
                    Expr::Union(others) => std::mem::take(others),
                    _ => vec![right],
                };
                self.pay(members.len() / 16)?;
                members.insert(0, left);
                Expr::Union(members)
            }
            Class::Operator(operator) => {
                let level = match reach.level {
                    Level::Comparison => Level::Cons,
                    Level::Sum => Level::Product,
                    Level::Product => Level::Power,
                    right_associative => right_associative,
                };
                let is_enclosed =
                    cursor.peek().is_some_and(|next| matches!(next.tokens[0].kind, Kind::Group(_)));
                let right = self.expression(cursor, reach.from(level))?;
                if operator.is_arithmetic() {
                    self.check_has_value(left)?;
                    self.check_has_value(right)?;
                } else if operator == Operator::Either && !is_enclosed {
                    self.check_alternative(left, right)?;
                }
                Expr::Binary(operator, left, right)
            }
            Class::Binding => Expr::Binary(Operator::Unify, left, self.bound_value(cursor, left)?),
            Class::Assign => Expr::Assign(left, self.expression(cursor, Reach::VALUE)?),
            Class::Shift => Expr::Shift(left, self.shift_targets(cursor)?),
            Class::Update(operator) => {
                let function = self.add(Expr::Operator(operator), item.span());
                self.update(cursor, left, function, Shape::INFIX)?
            }
            Class::UpdateBy(list) => {
                let tokens = &self.tree()[list].statements[0];
                let function = self.word(&tokens[..tokens.len() - 1])?;
                self.update(cursor, left, function, Shape::INFIX)?
            }
            _ => {
                cursor.at += 1;
                let shape = self.known_shape(item.tokens).unwrap_or(Shape::INFIX);
                let function = self.word(item.tokens)?;
                self.update(cursor, left, function, shape)?
            }
        })
    }

    fn bound_value(&mut self, cursor: &mut Cursor<'a>, pattern: NodeId) -> Result<NodeId> {
        let count = self.scopes.being_bound.len();
        if let Expr::Declare(name) = self.ast[pattern].expr {
            self.scopes.being_bound.push(name);
        }
        let value = self.expression(cursor, Reach::VALUE)?;
        self.scopes.being_bound.truncate(count);
        Ok(value)
    }

    fn update(
        &mut self,
        cursor: &mut Cursor<'a>,
        target: NodeId,
        function: NodeId,
        shape: Shape,
    ) -> Result<Expr> {
        let right = if shape.right.max == 1 && !shape.has_keywords {
            vec![Argument::One(self.expression(cursor, Reach::VALUE)?)]
        } else {
            self.update_arguments(cursor, function, shape)?
        };
        Ok(Expr::Update(Call { function, shape, left: vec![Argument::One(target)], right }))
    }

    fn shift_targets(&mut self, cursor: &mut Cursor<'a>) -> Result<Vec<NodeId>> {
        let mut targets = Vec::new();
        while let Some(item) = cursor.peek().filter(|item| item.class == Class::Word) {
            cursor.at += 1;
            targets.push(self.word(item.tokens)?);
        }
        if targets.is_empty() {
            return Err(self.missing_operand(cursor));
        }
        Ok(targets)
    }

    fn operand(&mut self, cursor: &mut Cursor<'a>, reach: Reach) -> Result<NodeId> {
        let start = cursor.at;
        let class = cursor.next_class();
        if cursor.implied.is_some() || matches!(class, Some(Class::Word | Class::Label)) {
            return self.run(cursor);
        }
        let parse: fn(&mut Self, &mut Cursor<'a>, Reach) -> Result<Expr> = match class {
            Some(Class::Operator(Operator::Subtract)) => |parser, cursor, reach| {
                parser.expression(cursor, reach.from(Level::Power)).map(Expr::Negate)
            },
            Some(Class::Keyword(Keyword::Not)) => |parser, cursor, reach| {
                parser.expression(cursor, reach.from(Level::Comparison)).map(Expr::Not)
            },
            Some(Class::Keyword(Keyword::Print)) => |parser, cursor, _| parser.print(cursor),
            Some(Class::Keyword(Keyword::If)) => |parser, cursor, _| parser.conditional(cursor),
            Some(Class::Keyword(Keyword::Try)) => |parser, cursor, _| parser.try_catch(cursor),
            Some(Class::Collect) => |parser, cursor, _| parser.collect(cursor),
            _ => return Err(self.missing_operand(cursor)),
        };
        cursor.at += 1;
        let expr = parse(self, cursor, reach)?;
        Ok(self.add(expr, cursor.since(start)))
    }

    pub(super) fn missing_operand(&self, cursor: &Cursor) -> Diagnostic {
        let text = self.tree().text(cursor.here());
        let side = if cursor.peek().is_some() { "before" } else { "after" };
        let error = self.error(cursor.here(), format!("an operand is missing {side} `{text}`"));
        match cursor.peek() {
            Some(_) => error,
            None => {
                error.with_help("to go on in the next line, indent it or end this one with `\\`")
            }
        }
    }

    fn print(&mut self, cursor: &mut Cursor<'a>) -> Result<Expr> {
        if cursor.at_clause_end() {
            return Ok(Expr::Print(self.add(Expr::String("".into()), cursor.here())));
        }
        self.check_print(cursor)?;
        self.expression(cursor, Reach::VALUE).map(Expr::Print)
    }

    fn conditional(&mut self, cursor: &mut Cursor<'a>) -> Result<Expr> {
        let outer_wants_else = cursor.wants_else;
        let mut arms = Vec::new();
        let mut otherwise = None;
        loop {
            let start = cursor.at;
            let block = self.open_clause(cursor)?;
            cursor.wants_else = outer_wants_else || arms.is_empty();
            let condition = self.expression(cursor, Reach::ALL)?;
            if !cursor.eat(Class::Arrow) {
                if arms.is_empty() {
                    let error =
                        self.error(cursor.since(start), "this condition has no `=>` after it");
                    return Err(error.with_help("write `if C => A || B`"));
                }
                otherwise =
                    Some(self.add(Expr::Block(block, vec![condition]), cursor.since(start)));
                self.close_block();
                break;
            }
            cursor.wants_else = true;
            arms.push(Arm { block, condition, result: self.expression(cursor, Reach::ALL)? });
            self.close_block();
            if !cursor.eat(Class::Bars) {
                break;
            }
        }
        cursor.wants_else = outer_wants_else;
        Ok(Expr::If(arms, otherwise))
    }

    fn try_catch(&mut self, cursor: &mut Cursor<'a>) -> Result<Expr> {
        let start = cursor.at - 1;
        let outer_wants_catch = std::mem::replace(&mut cursor.wants_catch, true);
        let body = self.expression(cursor, Reach::ALL)?;
        cursor.wants_catch = outer_wants_catch;
        let mut arms = Vec::new();
        while (arms.is_empty() || !outer_wants_catch) && cursor.eat(Class::Keyword(Keyword::Catch))
        {
            let block = self.open_clause(cursor)?;
            let condition = self.expression(cursor, Reach::ALL)?;
            if !cursor.eat(Class::Arrow) {
                let error =
                    self.error(cursor.here(), "the pattern of `catch` has no `=>` after it");
                return Err(error.with_help("write `try A catch P => B`"));
            }
            arms.push(Arm { block, condition, result: self.expression(cursor, Reach::ALL)? });
            self.close_block();
        }
        if arms.is_empty() {
            let error = self.error(cursor.items[start].span(), "this `try` has no `catch`");
            return Err(error.with_help("write `try A catch P => B`"));
        }
        Ok(Expr::Try(body, arms))
    }

    fn collect(&mut self, cursor: &mut Cursor<'a>) -> Result<Expr> {
        let start = cursor.at;
        let block = self.open_clause(cursor)?;
        let operand = self.expression(cursor, Reach::ALL)?;
        self.close_block();
        Ok(Expr::Collect(self.add(Expr::Block(block, vec![operand]), cursor.since(start))))
    }

    /// Opens the block that runs from the cursor to the end of a clause.
    fn open_clause(&mut self, cursor: &Cursor<'a>) -> Result<BlockId> {
        let rest = cursor.rest();
        let end = rest.iter().position(|token| token.kind == Kind::Bars).unwrap_or(rest.len());
        self.pay(end / 4)?;
        let block = self.open_block();
        self.declare_all(Scan::words(self.tree(), &rest[..end]))?;
        Ok(block)
    }
}

/// The level of the operator at the cursor, if an expression of this reach takes it in.
fn next_level(cursor: &Cursor, reach: Reach) -> Option<Level> {
    use Operator::*;
    let level = match cursor.next_class()? {
        Class::Keyword(Keyword::Or) => Level::Or,
        Class::Bars if !cursor.wants_else => Level::Either,
        Class::Operator(Either) => Level::Either,
        Class::Keyword(Keyword::And) if !reach.stops_at_and => Level::And,
        Class::Operator(Cons) => Level::Cons,
        Class::Operator(Add | Subtract | AddImaginary | SubtractImaginary) => Level::Sum,
        Class::Operator(Multiply | Divide) => Level::Product,
        Class::Operator(Power) => Level::Power,
        Class::Operator(_) | Class::Binding | Class::Assign | Class::Shift => Level::Comparison,
        Class::Update(_) | Class::UpdateBy(_) => Level::Comparison,
        // A run leaves the F of `F:=` unread.
        Class::Word if cursor.class_at(cursor.at + 1) == Some(Class::Assign) => Level::Comparison,
        _ => return None,
    };
    (level >= reach.level).then_some(level)
}
