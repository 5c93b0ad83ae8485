//! Code that matches patterns and runs qualifiers.

use q_core::raw::{Expr, Kind, Kinds, Prim, Var};

use super::{Holding, Local, Lowering, support};
use crate::equational::common::*;

/// What must be done, in order, before something applies.
#[derive(Default)]
pub(super) struct Steps {
    all: Vec<Step>,
    /// Where the variables of the present pattern start in the scope.
    first_variable: usize,
}

enum Step {
    Bind(Var, Expr),
    Test(Expr),
}

impl Lowering<'_> {
    /// Code that ends in `body`, or else does nothing more at the first test that fails.
    pub(super) fn under(&mut self, steps: Steps, body: Expr) -> Result<Expr> {
        steps.all.into_iter().try_rfold(body, |rest, step| match step {
            Step::Bind(var, value) => Ok(self.ir.let_([(var, value)], rest)),
            Step::Test(test) => {
                self.constant(UNIT).map(|nothing| self.ir.branch(test, rest, nothing))
            }
        })
    }

    /// Matches patterns that share their variables, and adds those to the scope.
    pub(super) fn patterns(
        &mut self,
        pairs: impl IntoIterator<Item = (Node, Local)>,
        steps: &mut Steps,
    ) -> Result<()> {
        steps.first_variable = self.scope.len();
        pairs.into_iter().try_for_each(|(pattern, subject)| self.pattern(pattern, subject, steps))
    }

    pub(super) fn qualifier(&mut self, qualifier: Node, steps: &mut Steps) -> Result<()> {
        let Form::Binding(pattern, value) = qualifier.form() else {
            return self.condition(qualifier).map(|test| steps.all.push(Step::Test(test)));
        };
        let value = self.value(value)?;
        let subject = self.hold(value, Holding::Value, steps);
        self.patterns([(pattern, subject)], steps)
    }

    fn hold(&mut self, value: Expr, holds: Holding, steps: &mut Steps) -> Local {
        let var = self.ir.var();
        steps.all.push(Step::Bind(var, value));
        Local { var, holds }
    }

    /// The subject with its outermost level in view. What it holds is then true of its parts.
    fn look(&mut self, subject: Local, steps: &mut Steps) -> Result<Local> {
        let (seen, holds) = match subject.holds {
            Holding::Value => return Ok(subject),
            Holding::Lazy => (self.read(subject)?, Holding::Value),
            Holding::Code => {
                let code = self.ir.local(subject.var);
                (self.builtin(&support::OPEN_CODE, [code])?, Holding::Code)
            }
        };
        Ok(self.hold(seen, holds, steps))
    }

    fn pattern(&mut self, pattern: Node, subject: Local, steps: &mut Steps) -> Result<()> {
        self.at(pattern, |this| match pattern.form() {
            Form::Name(name) if name.is_variable() => this.variable(name, subject, steps),
            Form::Name(name) | Form::Global(name) => this.literal(name.into(), subject, steps),
            Form::Constant(value) => this.literal(value, subject, steps),
            Form::Guard(variable, of_type) => {
                let seen = this.look(subject, steps)?;
                steps.all.push(Step::Test(this.guard(seen.var, of_type)?));
                this.pattern(
                    variable,
                    if subject.holds == Holding::Lazy { seen } else { subject },
                    steps,
                )
            }
            Form::Apply(..) => this.applied(pattern, subject, steps),
            Form::Items(Shape::Tuple, items, None) if subject.holds != Holding::Code => {
                let seen = this.look(subject, steps)?;
                let operands = [this.ir.local(seen.var), this.constant(Value::index(items.len()))?];
                steps.all.push(Step::Test(this.builtin(&support::HAS_LENGTH, operands)?));
                Node::all(items).enumerate().try_for_each(|(at, item)| {
                    let operands = [this.ir.local(seen.var), this.constant(Value::index(at))?];
                    let part = this.builtin(&support::ITEM, operands)?;
                    let part = this.hold(part, Holding::Value, steps);
                    this.pattern(item, part, steps)
                })
            }
            Form::Items(shape, items, tail) => {
                let mut rest = subject;
                for item in Node::all(items) {
                    let [head, others] = this.split(shape, rest, steps)?;
                    this.pattern(item, head, steps)?;
                    rest = others;
                }
                match tail {
                    Some(tail) => this.pattern(tail, rest, steps),
                    None => this.literal(shape.empty(), rest, steps),
                }
            }
            Form::Lambda(..) | Form::Force(..) | Form::Binding(..) => {
                unreachable!("the parser has refused it")
            }
        })
    }

    fn variable(&mut self, name: Symbol, subject: Local, steps: &mut Steps) -> Result<()> {
        if name.known() == Some(Known::Anonymous) {
            return Ok(());
        }
        let own = &self.scope[steps.first_variable..];
        self.cx.charge(1 + own.len() / 64)?;
        let Some(&(_, earlier)) = own.iter().find(|(key, _)| *key == name.into()) else {
            self.scope.push((name.into(), subject));
            return Ok(());
        };
        let both = [self.look(earlier, steps)?.var, self.look(subject, steps)?.var];
        let both = self.uses(&both);
        self.builtin(&support::IS_IDENTICAL, both).map(|test| steps.all.push(Step::Test(test)))
    }

    fn literal(&mut self, value: Value, subject: Local, steps: &mut Steps) -> Result<()> {
        let operands = [self.look(subject, steps)?.var].map(|seen| self.ir.local(seen));
        let operands = [operands[0], self.constant(value)?];
        steps.all.push(Step::Test(match value.is(Kinds::STRING.union(LARGE_NUMBERS)) {
            true => self.builtin(&support::IS_IDENTICAL, operands)?,
            false => self.ir.prim(Prim::Eqv, operands),
        }));
        Ok(())
    }

    /// The commonest members of a built-in type are told by an instruction.
    fn guard(&mut self, subject: Var, of_type: Symbol) -> Result<Expr> {
        let operands = [self.ir.local(subject), self.constant(of_type)?];
        let general = self.builtin(&support::IS_OF_TYPE, operands)?;
        let kinds = match of_type.known() {
            Some(Known::IntType) => Kinds::INTEGER,
            Some(Known::FloatType) => Kinds::FLOAT,
            Some(Known::RealType | Known::NumType) => Kinds::REAL,
            Some(Known::StringType) => Kinds::STRING,
            Some(Known::ListType) => Kinds::LIST,
            Some(Known::TupleType) => Kinds::VECTOR,
            Some(Known::BoolType) => Kinds::of(&[Kind::True, Kind::False]),
            _ => return Ok(general),
        };
        let (subject, yes) = (self.ir.local(subject), self.constant(Value::TRUE)?);
        let is_common = self.ir.prim(Prim::is(kinds), [subject]);
        Ok(self.ir.branch(is_common, yes, general))
    }

    fn applied(&mut self, pattern: Node, mut function: Local, steps: &mut Steps) -> Result<()> {
        let ((head, arguments), mut levels) = (pattern.spine(), Vec::new());
        self.cx.charge(1 + arguments.len())?;
        for _ in &arguments {
            let seen = self.look(function, steps)?;
            steps.all.push(Step::Test(self.has_layout(seen.var, Layout::Application)?));
            function = self.part(seen, Layout::Application, 0, seen.holds, steps)?;
            levels.push(seen);
        }
        self.pattern(head, function, steps)?;
        let symbol = head.name().filter(|head| !head.is_variable());
        for (at, (argument, level)) in
            arguments.into_iter().zip(levels.into_iter().rev()).enumerate()
        {
            let may_be_special = symbol.is_none_or(|symbol| symbol.is_special(at));
            let holds = if may_be_special { Holding::Code } else { level.holds };
            let part = self.part(level, Layout::Application, 1, holds, steps)?;
            self.pattern(argument, part, steps)?;
        }
        Ok(())
    }

    fn part(
        &mut self,
        whole: Local,
        layout: Layout,
        field: usize,
        holds: Holding,
        steps: &mut Steps,
    ) -> Result<Local> {
        let whole = self.ir.local(whole.var);
        self.field(whole, layout, field).map(|part| self.hold(part, holds, steps))
    }

    /// The head and the tail of a sequence, which must have this shape.
    fn split(&mut self, shape: Shape, subject: Local, steps: &mut Steps) -> Result<[Local; 2]> {
        let mut seen = self.look(subject, steps)?;
        if shape == Shape::Stream {
            steps.all.push(Step::Test(self.has_layout(seen.var, Layout::Stream)?));
            let [head, tail] =
                [0, 1].map(|field| self.part(seen, Layout::Stream, field, Holding::Lazy, steps));
            return Ok([head?, tail?]);
        }
        if shape == Shape::Tuple {
            let whole = self.ir.local(seen.var);
            let pair = self.builtin(&support::SPLIT_TUPLE, [whole])?;
            seen = self.hold(pair, seen.holds, steps);
        }
        let tested = self.ir.local(seen.var);
        steps.all.push(Step::Test(self.ir.prim(Prim::is(Kinds::of(&[Kind::Pair])), [tested])));
        let [head, tail] = [&support::HEAD, &support::TAIL].map(|accessor| {
            let pair = self.ir.local(seen.var);
            self.builtin(accessor, [pair]).map(|part| self.hold(part, seen.holds, steps))
        });
        Ok([head?, tail?])
    }
}
