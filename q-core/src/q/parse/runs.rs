//! Runs: adjacent operands and known functions, which the shapes of the functions sort into calls.

use super::items::{Class, Cursor};
use super::operators::Reach;
use super::quoting::Quoting;
use super::scan::is_splice;
use super::*;
use crate::q::read::{Kind, Operator};

/// The part that a word plays in a run.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Operand,
    Label,
    Known(Shape),
    Macro(NameId, Shape),
    /// `ref`, which makes one operand with the next word.
    Ref,
    /// `NEW`, which makes one operand with the rest of the statement.
    New,
    /// `assert`, likewise.
    Assert,
    /// `help`, which takes the next word as a name.
    Help,
    /// The words after it are quoted, so their roles are not looked for.
    Quoting(Quoting),
}

const FILE_OR_PROGRAM: Role = Role::Quoting(Quoting::Program { is_file: true });

impl Role {
    fn has_left(self) -> bool {
        match self {
            Role::Known(shape) | Role::Macro(_, shape) => !shape.is_prefix(),
            Role::Quoting(form) => form.takes_left() && self != FILE_OR_PROGRAM,
            _ => false,
        }
    }
}

/// The words of one run.
pub(super) struct Run {
    start: usize,
    /// Each word's role, and whether an operand starts with it.
    roles: Vec<(Role, bool)>,
}

impl Run {
    pub fn role(&self, at: usize) -> Option<Role> {
        self.roles.get(at - self.start).map(|&(role, _)| role)
    }

    /// Goes on with the words after some quoted ones.
    fn resume(&mut self, later: Run) {
        self.roles.resize(later.start - self.start, (Role::Operand, true));
        self.roles.extend(later.roles);
    }

    fn starts(&self, at: usize) -> bool {
        self.roles.get(at - self.start).is_some_and(|&(_, starts)| starts)
    }
}

/// Whether a function can be called with nothing on its left, on the word after it.
fn can_lead(shape: Shape) -> bool {
    shape.is_prefix() || shape.has_one_parameter()
}

impl<'a> Parser<'a> {
    pub(super) fn run(&mut self, cursor: &mut Cursor<'a>) -> Result<NodeId> {
        let start = cursor.at;
        let mut run = self.roles(cursor)?;
        let mut pending = Vec::from_iter(cursor.implied.take().map(Argument::One));
        if let Some(node) = self.infix_macro(cursor, &run)? {
            pending.push(Argument::One(node));
        }
        let mut calls = Vec::new();
        while let Some(role) = run.role(cursor.at) {
            let argument = match role {
                Role::Quoting(form) => {
                    let left = (form.takes_left() && !pending.is_empty())
                        .then(|| self.apply(std::mem::take(&mut pending), cursor.since(start)))
                        .transpose()?;
                    let node = self.quoting(
                        cursor,
                        form,
                        left,
                        if left.is_some() { start } else { cursor.at },
                    )?;
                    run.resume(self.roles(cursor)?);
                    Argument::One(node)
                }
                Role::Known(_) if let Some(command) = self.in_background(cursor, &pending) => {
                    pending.clear();
                    Argument::One(command)
                }
                Role::Known(shape) => {
                    let node = self.known(cursor, &run, &mut pending, shape)?;
                    calls.push(node);
                    Argument::One(node)
                }
                _ => self.argument(cursor, &run)?,
            };
            pending.push(argument);
        }
        let node = self.apply(pending, cursor.since(start))?;
        self.check_run(cursor, start, &calls, node)?;
        Ok(node)
    }

    /// Whether the statement at the cursor lacks its first left operand.
    pub(super) fn is_section(&mut self, cursor: &Cursor<'a>) -> Result<bool> {
        let run = self.roles(cursor)?;
        Ok(match (cursor.next_class(), run.role(0)) {
            _ if cursor.items.len() == 1 => false,
            (Some(Class::Operator(_)), _) => true,
            (_, Some(Role::Known(shape))) if shape.has_one_parameter() => {
                let is_before_operator = matches!(cursor.class_at(1), Some(Class::Operator(_)));
                is_before_operator || !shape.is_prefix() && !run.starts(1)
            }
            (_, Some(Role::Known(shape) | Role::Macro(_, shape))) => shape.left.min > 0,
            (_, role) => role == Some(Role::Quoting(Quoting::Match)),
        })
    }

    pub(super) fn roles(&mut self, cursor: &Cursor<'a>) -> Result<Run> {
        let mut roles = Vec::new();
        for (at, item) in cursor.items.iter().enumerate().skip(cursor.at) {
            let role = match item.class {
                Class::Word if let Some(program) = self.program(cursor, at) => {
                    Role::Quoting(program)
                }
                Class::Word => self.role(item.tokens),
                Class::Label => Role::Label,
                _ => break,
            };
            roles.push((role, false));
            self.pay(item.tokens.len() / 4)?;
            if matches!(role, Role::New | Role::Assert | Role::Quoting(_))
                && role != FILE_OR_PROGRAM
            {
                break;
            }
        }
        let next = cursor.items.get(cursor.at + roles.len());
        let is_glued =
            next.is_some_and(|next| next.class == Class::Assign && !next.tokens[0].starts_word);
        if is_glued
            && matches!(roles[..], [_, .., (Role::Known(shape), _)] if shape.left.max == 1 && shape.right.max > 0)
        {
            roles.pop();
        }
        let mut follows = false;
        for (role, starts) in roles.iter_mut().rev() {
            follows = match *role {
                Role::Known(shape) => follows && can_lead(shape),
                Role::Macro(_, shape) => shape.left.min == 0,
                other => !other.has_left(),
            };
            *starts = follows;
        }
        Ok(Run { start: cursor.at, roles })
    }

    pub(super) fn role(&mut self, word: Tokens) -> Role {
        let Some(id) = self.sole_name(word) else {
            return self.known_shape(word).map_or(Role::Operand, Role::Known);
        };
        let name = &self.ast[id];
        match (name.sort, name.home, &*name.text) {
            (_, Home::Builtin, "ref") => Role::Ref,
            (_, Home::Builtin, "NEW") => Role::New,
            (_, Home::Builtin, "assert") => Role::Assert,
            (_, Home::Builtin, "help") => Role::Help,
            (_, Home::Builtin, text) if let Some(form) = Quoting::named(text) => {
                Role::Quoting(form)
            }
            (Sort::Function(shape), ..) if !shape.has_no_parameter() => Role::Known(shape),
            (Sort::Macro(shape), ..) => Role::Macro(id, shape),
            _ => Role::Operand,
        }
    }

    /// The shape of a word that is a known function with parameters.
    pub(super) fn known_shape(&mut self, word: Tokens) -> Option<Shape> {
        let is_mark = |token: &Token| matches!(token.kind, Kind::Tilde | Kind::At);
        self.owe(word.len() / 4);
        let first = word.iter().position(|token| !is_mark(token))?;
        let (before, after) = (&word[..first], &word[first + 1..]);
        if !after.iter().all(|token| token.kind == Kind::At) {
            return None;
        }
        let shape = if before.iter().any(|token| token.kind == Kind::At) {
            Shape::FOLD_RIGHT
        } else if matches!(word[first].kind, Kind::Operator(_)) {
            Shape::INFIX
        } else {
            match self.sole_name(&word[first..=first]).map(|name| self.ast[name].sort)? {
                Sort::Function(shape) if !shape.has_no_parameter() => shape,
                _ => return None,
            }
        };
        Some(if after.is_empty() { shape } else { Shape::FOLD_LEFT })
    }

    /// Parses a known function where it is not an argument. It may take `pending` as its left.
    fn known(
        &mut self,
        cursor: &mut Cursor<'a>,
        run: &Run,
        pending: &mut Vec<Argument>,
        shape: Shape,
    ) -> Result<NodeId> {
        let at = cursor.at;
        let takes_left = !shape.is_prefix() && (!pending.is_empty() || shape.left.min == 0);
        let has_next = run.role(at + 1).is_some();
        let is_called = can_lead(shape) && run.starts(at + 1)
            || shape.is_prefix() && (shape.right.min == 0 || pending.is_empty() && has_next);
        let is_alone = at == run.start && !has_next && pending.is_empty();
        if takes_left && !(is_alone && shape.right.min > 0) {
            let left =
                self.left_arguments(std::mem::take(pending), shape, cursor.since(run.start))?;
            return self.call(cursor, run, shape, left, run.start);
        }
        if is_called {
            return self.call(cursor, run, shape, Vec::new(), at);
        }
        let word = cursor.items[at];
        if !shape.is_prefix() && !is_alone {
            let name = self.tree().text(word.span());
            let error = self.error(word.span(), format!("`{name}` needs an operand on its left"));
            return Err(error.with_help(format!(
                "in parentheses, `({name} ...)` is a function of that operand"
            )));
        }
        cursor.at += 1;
        self.word(word.tokens)
    }

    fn left_arguments(
        &mut self,
        pending: Vec<Argument>,
        shape: Shape,
        span: Span,
    ) -> Result<Vec<Argument>> {
        if shape.left.max > 1 || pending.is_empty() {
            return Ok(pending);
        }
        Ok(vec![Argument::One(self.apply(pending, span)?)])
    }

    /// Parses the function at the cursor and its right arguments. The call starts at item `start`.
    fn call(
        &mut self,
        cursor: &mut Cursor<'a>,
        run: &Run,
        shape: Shape,
        left: Vec<Argument>,
        start: usize,
    ) -> Result<NodeId> {
        let word = cursor.items[cursor.at];
        cursor.at += 1;
        let function = self.word(word.tokens)?;
        let name = self.tree().text(word.span());
        let is_turned = left.is_empty() && shape.has_one_parameter();
        let count = if is_turned { Count::exactly(1) } else { shape.right };
        let right = self.nested(word.span(), |parser| {
            parser.arguments(cursor, run, count, shape.has_keywords)
        })?;
        let span = cursor.since(start);
        self.check_count(name, &right, count, "right", span)?;
        if !is_turned {
            self.check_count(name, &left, shape.left, "left", span)?;
        }
        for argument in left.iter().chain(&right) {
            self.check_has_value(argument.node())?;
        }
        Ok(self.add(Expr::Call(Call { function, shape, left, right }), span))
    }

    pub(super) fn update_arguments(
        &mut self,
        cursor: &mut Cursor<'a>,
        function: NodeId,
        shape: Shape,
    ) -> Result<Vec<Argument>> {
        let word = cursor.items[cursor.at - 2].span();
        let run = self.roles(cursor)?;
        let right = self.arguments(cursor, &run, shape.right, shape.has_keywords)?;
        self.check_count(
            self.tree().text(word),
            &right,
            shape.right,
            "right",
            self.ast[function].span,
        )?;
        Ok(right)
    }

    fn check_count(
        &self,
        name: &str,
        arguments: &[Argument],
        count: Count,
        side: &str,
        span: Span,
    ) -> Result<()> {
        let given = arguments.iter().filter_map(Argument::one).count();
        if count.allows(given)
            || arguments.iter().any(|argument| matches!(argument, Argument::Splice(_)))
        {
            return Ok(());
        }
        let least = if count.min < count.max { "at least " } else { "" };
        let plural = if count.min == 1 { "" } else { "s" };
        let message = format!(
            "`{name}` takes {least}{} argument{plural} on its {side}, but has {given}",
            count.min
        );
        let help = match self.tree().text(span).contains(',') {
            true => format!("blanks separate arguments, as in `{name} a b`"),
            false => format!("`help {name}` shows its parameters"),
        };
        Err(self.error(span, message).with_help(help))
    }

    fn arguments(
        &mut self,
        cursor: &mut Cursor<'a>,
        run: &Run,
        mut count: Count,
        has_keywords: bool,
    ) -> Result<Vec<Argument>> {
        let mut arguments = Vec::new();
        let mut taken = 0;
        while let Some(role) = run.role(cursor.at) {
            let is_splice = role == Role::Operand && is_splice(cursor.items[cursor.at].tokens);
            let may_be_keywords = role == Role::Label || has_keywords && is_splice;
            if !may_be_keywords && taken >= count.min && (taken >= count.max || role.has_left()) {
                break;
            }
            let argument = match role {
                Role::Known(shape)
                    if taken + 1 >= count.min && can_lead(shape) && run.starts(cursor.at + 1) =>
                {
                    Argument::One(self.call(cursor, run, shape, Vec::new(), cursor.at)?)
                }
                _ => self.argument(cursor, run)?,
            };
            match argument {
                Argument::One(_) => taken += 1,
                Argument::Splice(_) => count = Count { min: 0, max: Count::ANY },
                Argument::Keyword(..) => {}
            }
            arguments.push(argument);
        }
        Ok(arguments)
    }

    /// Parses one operand of a run. A known function is a value.
    pub(super) fn argument(&mut self, cursor: &mut Cursor<'a>, run: &Run) -> Result<Argument> {
        let start = cursor.at;
        let (Some(item), Some(role)) = (cursor.peek(), run.role(start)) else {
            return Err(self.missing_operand(cursor));
        };
        cursor.at += 1;
        let expr = match (role, item.tokens) {
            (_, [Token { kind: Kind::Label(name), .. }]) => {
                return match self.nested(item.span(), |parser| parser.argument(cursor, run))? {
                    Argument::One(value) => Ok(Argument::Keyword(name.clone(), value)),
                    _ => Err(self.error(cursor.since(start), format!("`{name}:` needs one value"))),
                };
            }
            (Role::Macro(name, shape), _) => {
                return self.macro_call(cursor, name, shape, Vec::new(), start).map(Argument::One);
            }
            (Role::Quoting(form), _) if !matches!(form, Quoting::Program { .. }) => {
                cursor.at = start;
                return self.quoting(cursor, form, None, start).map(Argument::One);
            }
            (Role::Ref, _) => self.reference(cursor)?,
            (Role::Help, _) => self.help(cursor, item.span())?,
            (Role::New, _) if cursor.at_clause_end() => Expr::New(None),
            (Role::New, _) => Expr::New(Some(self.expression(cursor, Reach::ALL)?)),
            (Role::Assert, _) => {
                let condition = self.expression(cursor, Reach::ALL)?;
                Expr::Assert(
                    condition,
                    format!("{:.1000}", self.tree().text(cursor.since(start + 1))).into(),
                )
            }
            (Role::Operand, word) => return self.spliced_word(word),
            (_, word) => return self.word(word).map(Argument::One),
        };
        Ok(Argument::One(self.add(expr, cursor.since(start))))
    }

    fn help(&mut self, cursor: &mut Cursor<'a>, span: Span) -> Result<Expr> {
        let function = self.name("help", span)?;
        let topic = cursor.raw_word().map(|word| {
            let name = self.tree().text(word).trim_matches(['"', '(', ')']).into();
            Argument::One(self.add(Expr::String(name), word))
        });
        Ok(Expr::Call(Call {
            function,
            shape: Shape::POSTFIX,
            left: Vec::from_iter(topic),
            right: Vec::new(),
        }))
    }

    fn reference(&mut self, cursor: &mut Cursor<'a>) -> Result<Expr> {
        let item = cursor.peek().filter(|item| item.class == Class::Word);
        let node = item.map(|item| self.word(item.tokens)).transpose()?;
        match node.map(|node| &self.ast[node].expr) {
            Some(&Expr::Name(name)) if self.ast[name].sort == Sort::Variable => {
                cursor.at += 1;
                self.ast[name].needs_cell = true;
                Ok(Expr::Ref(name))
            }
            _ => Err(self.error(cursor.here(), "`ref` takes a variable declared by `:v = NEW`")),
        }
    }

    /// The one value that adjacent operands come to.
    fn apply(&mut self, values: Vec<Argument>, span: Span) -> Result<NodeId> {
        let expr = match values[..] {
            [Argument::One(only)] => return Ok(only),
            [Argument::Splice(only)] => Expr::Only(only),
            [Argument::Keyword(ref name, _), ..] => {
                let error = self.error(span, format!("the keyword `{name}:` follows no function"));
                return Err(error.with_help(format!("a record is written `[{name}: value]`")));
            }
            [Argument::One(left), Argument::One(function)]
                if self.is_implied(left) && self.is_unary(function) =>
            {
                let left = vec![Argument::One(left)];
                Expr::Call(Call { function, shape: Shape::POSTFIX, left, right: Vec::new() })
            }
            _ => {
                values.iter().try_for_each(|value| self.check_has_value(value.node()))?;
                Expr::Apply(values)
            }
        };
        Ok(self.add(expr, span))
    }

    fn is_implied(&self, node: NodeId) -> bool {
        matches!(self.ast[node].expr, Expr::Name(name) if self.ast[name].text.is_empty())
    }

    fn is_unary(&self, node: NodeId) -> bool {
        let Expr::Name(name) = self.ast[node].expr else { return false };
        matches!(self.ast[name].sort, Sort::Function(shape) if shape.has_one_parameter())
    }

    /// The operator that is all of a statement, as in `(+)`.
    pub(super) fn sole_operator(cursor: &Cursor) -> Option<Operator> {
        match cursor.next_class()? {
            Class::Operator(operator) if cursor.items.len() == 1 => Some(operator),
            _ => None,
        }
    }
}
