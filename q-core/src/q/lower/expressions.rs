//! The dispatch on a node's kind, and the kinds that are only values.

use super::*;
use crate::q::ast::{Argument, Expr as Syntax, Home, NameId, Sort};
use crate::q::data::arithmetic::{Operation, parse_number};
use crate::q::data::quantity;
use crate::q::library::{self, external, folds, inverse, operators};
use crate::q::read::{Language, Operator};
use crate::q::shell::commands::Use;
use crate::q::shell::words;
use crate::q::state;
use crate::q::support::{arguments, assign, control as support, loops, matching, output, text};

impl Lowerer<'_> {
    pub(super) fn value(&mut self, node: NodeId) -> Result<Expr> {
        let value = self.value_after(node, None)?;
        if self.read_once.contains(&node) {
            self.call(&loops::FORGETFUL, [value])
        } else {
            Ok(value)
        }
    }

    pub(super) fn values(&mut self, nodes: impl IntoIterator<Item = NodeId>) -> Result<Vec<Expr>> {
        nodes.into_iter().map(|node| self.value(node)).collect()
    }

    /// The value of a list that ends in this node.
    pub(super) fn value_after(&mut self, node: NodeId, pending: Pending) -> Result<Expr> {
        self.within(node, |this| match this.ast[node].expr {
            Syntax::Block(block, ref body) => this.block(block, body, pending),
            Syntax::If(ref arms, otherwise) => this.conditional(arms, otherwise, pending),
            Syntax::And(first, second) => {
                let (first, second) =
                    (this.requirement(first)?, this.value_after(second, pending)?);
                Ok(this.then([first], second))
            }
            Syntax::Or(first, second) => this.or(first, second, pending),
            Syntax::Binary(Operator::Either, first, second) => this.optional(|this| {
                let (first, second) =
                    (this.value_after(first, pending)?, this.value_after(second, pending)?);
                Ok(this.ir.choose(first, second))
            }),
            Syntax::Try(body, ref arms) => this.try_catch(body, arms, pending),
            _ if pending.is_some() && this.is_null[node.0] => {
                let (effect, pending) = (this.value(node)?, this.null_after(pending)?);
                Ok(this.then([effect], pending))
            }
            Syntax::Call(ref call) => this.known_call(node, call, pending),
            Syntax::Apply(ref values) => this.application(values, pending),
            _ => this.simple(node).and_then(|value| this.joined(value, pending)),
        })
    }

    /// A node that has no part in tail position.
    fn simple(&mut self, node: NodeId) -> Result<Expr> {
        let ast = self.ast;
        match ast[node].expr {
            Syntax::Null => self.null(),
            Syntax::Fail => Ok(self.ir.fail()),
            Syntax::Fresh => self.call(&matching::FRESH, []),
            Syntax::Number(ref digits) => {
                let number = parse_number(self.cx, digits)?;
                self.constant(number.ok_or_else(|| {
                    Diagnostic::syntax("these are not the digits of a number in its base")
                })?)
            }
            Syntax::Quantity(ref text) => {
                quantity::parse(self.cx, text).and_then(|quantity| self.constant(quantity))
            }
            Syntax::String(ref text) => self.text(text),
            Syntax::File(ref parts) => self.file(parts),
            Syntax::Variable { ref name, ref help } => {
                let operands = [self.text(name)?, self.text(help)?];
                self.call(&words::VARIABLE, operands)
            }
            Syntax::Trimmed(output) => self.call_with(&words::TRIMMED, &[output]),
            Syntax::Escaped(value) => self.call_with(&words::ESCAPED, &[value]),
            Syntax::Words(ref pieces) => self.words(pieces),
            Syntax::Command(ref command) => self.command(command, Use::Value),
            Syntax::ChangeDirectory(words) => self.call_with(&library::shell::CD, &[words]),
            Syntax::Match { subject, pattern, ref replacement } => {
                self.matching(subject, pattern, replacement.as_deref())
            }
            Syntax::Load { name, .. } => self.load_module(self.reentry().load, name),
            Syntax::External(ref name) => {
                self.symbol(name).and_then(|name| self.call(&external::EXTERNAL, [name]))
            }
            Syntax::Export(function, ref name) => {
                let operands = [self.symbol(name)?, self.value(function)?];
                self.call(&external::EXPORT, operands)
            }
            Syntax::Symbol(ref name) => self.symbol(name),
            Syntax::Interpolate(ref parts) => self.call_with(&text::INTERPOLATE, parts),
            Syntax::Intern(name) => self.call_with(&text::INTERN, &[name]),
            Syntax::Foreign(language, ref datum, span) => self.foreign(language, datum, span),
            Syntax::Name(name) => self.name(name),
            Syntax::Declare(name) => self.declaration(name),
            Syntax::Typed(..) => {
                Err(Diagnostic::syntax("`:x~T` stands only in a parameter, or on the left of `=`"))
            }
            Syntax::Ref(name) => self.held_by(name),
            Syntax::New(None) => self.call(&assign::EMPTY_CELL, []),
            Syntax::New(Some(first)) => {
                self.settled(first).map(|first| self.ir.prim(Prim::Place, [first]))
            }
            Syntax::Operator(operator) => {
                self.constant(self.cx.builtin(operator_builtin(operator)?)?)
            }
            Syntax::Inverse(function) => self.call_with(&inverse::INVERSE, &[function]),
            Syntax::FoldRight(function) => self.call_with(&folds::RIGHT_FOLD_OF, &[function]),
            Syntax::FoldLeft(function) => self.call_with(&folds::LEFT_FOLD_OF, &[function]),
            Syntax::Only(operand) => {
                let spliced = self.call_with(&folds::SPLICE, &[operand])?;
                self.call(&arguments::ONLY, [spliced])
            }
            Syntax::Lambda(function) => self.function(function),
            Syntax::Vector(ref elements) => self.brackets(elements),
            Syntax::Binary(Operator::Unify, left, right) => self.unification(left, right),
            Syntax::Binary(Operator::Equal, left, right) => {
                self.equation(&operators::EQUAL, left, right)
            }
            Syntax::Binary(operator, left, right) => {
                let reusing = self
                    .spare_operand(left, right)
                    .and_then(|spare| operators::reusing(operator, spare));
                self.call_with(
                    reusing.map_or_else(|| operator_builtin(operator), Ok)?,
                    &[left, right],
                )
            }
            Syntax::Negate(operand) => self.negation(operand),
            Syntax::Union(ref members) => self.union(members),
            Syntax::Not(operand) => self.not(operand),
            Syntax::Collect(operand) => self.collect(operand),
            Syntax::Print(operand) => self.call_with(&output::PRINT_LINE, &[operand]),
            Syntax::Assert(condition, ref text) => self.assertion(condition, text),
            Syntax::Assign(target, value) => self.assignment(target, value),
            Syntax::Update(ref call) => self.update(call),
            Syntax::Shift(value, ref targets) => self.shift(value, targets),
            Syntax::Braces(braces) => self.lazy_braces(braces),
            Syntax::Index(braces) => self.index_of(braces).map(|index| self.ir.local(index)),
            Syntax::Element(braces, operand) => self.element(braces, operand),
            Syntax::Shared { owner, ref name, user } => self.shared(owner, name, user),
            Syntax::Block(..)
            | Syntax::If(..)
            | Syntax::And(..)
            | Syntax::Or(..)
            | Syntax::Try(..)
            | Syntax::Call(_)
            | Syntax::Apply(_) => unreachable!("`value_after` lowers these"),
        }
    }

    pub(super) fn call_with(
        &mut self,
        builtin: &'static Builtin,
        operands: &[NodeId],
    ) -> Result<Expr> {
        let operands = self.values(operands.iter().copied())?;
        self.call(builtin, operands)
    }

    /// Which operand, if any, is a new result of arithmetic that nothing else can come to see.
    fn spare_operand(&self, left: NodeId, right: NodeId) -> Option<usize> {
        let is_new = |node: NodeId| matches!(self.ast[node].expr, Syntax::Binary(operator, ..) if operator.is_arithmetic());
        // A call on the right could be resumed, and would find the left operand overwritten.
        let is_inert = matches!(self.ast[right].expr, Syntax::Name(_) | Syntax::Number(_));
        is_new(right).then_some(1).or((is_new(left) && is_inert).then_some(0))
    }

    /// A file that is written out is made once, so that a loop which indexes it reads it once.
    fn file(&mut self, parts: &[NodeId]) -> Result<Expr> {
        match parts {
            &[only]
                if let Syntax::String(name) = &self.ast[only].expr
                    && !name.starts_with('~') =>
            {
                let name = crate::q::data::Forced(self.cx.string(name)?.into());
                self.constant(words::file(self.cx, vec![name])?)
            }
            _ => self.call_with(&words::FILE, parts),
        }
    }

    pub(super) fn load_module(&mut self, builtin: &'static Builtin, name: NodeId) -> Result<Expr> {
        let operands = [self.constant(self.source)?, self.value(name)?];
        self.call(builtin, operands)
    }

    fn negation(&mut self, operand: NodeId) -> Result<Expr> {
        let operand = self.value(operand)?;
        match self.ir.as_constant(self.cx, operand).filter(|constant| constant.is(Kinds::NUMBER)) {
            Some(number) => {
                Operation::Negate.on_one(self.cx, number).and_then(|negated| self.constant(negated))
            }
            None => self.call(&operators::NEGATE, [operand]),
        }
    }

    fn foreign(&mut self, language: Language, datum: &str, span: Option<Span>) -> Result<Expr> {
        let (source, span) = match span {
            Some(span) => (self.source, span),
            None => (self.cx.source("<macro>", datum.to_owned())?, Span::new(0, datum.len())),
        };
        let (start, end) = (span.range().start, span.range().end);
        let arguments = [
            self.text(language.name())?,
            self.constant(source)?,
            self.index(start)?,
            self.index(end)?,
        ];
        self.call(&support::FOREIGN, arguments)
    }

    pub(super) fn name(&mut self, name: NameId) -> Result<Expr> {
        let is_local = matches!(self.ast[name].home, Home::Block(_));
        if self.ast[name].sort == Sort::Variable && (!is_local || self.slot(name)?.is_cell) {
            let cell = self.held_by(name)?;
            return self.call(&assign::READ, [cell]);
        }
        let contents = self.held_by(name)?;
        match self
            .module
            .global_of(self.cx, &self.ast[name])
            .and_then(Global::value)
            .is_some_and(self.reentry().is_stub)
        {
            true => self.call(self.reentry().definition, [contents]),
            false => Ok(contents),
        }
    }

    /// What a name of any home holds: a variable's cell, or the stub of a function not yet compiled.
    pub(super) fn held_by(&mut self, name: NameId) -> Result<Expr> {
        let text = &*self.ast[name].text;
        let global = match self.ast[name].home {
            Home::Block(_) => return self.contents(name),
            Home::Builtin => {
                let function = library::CATALOG
                    .get(text)
                    .map(|builtin| self.cx.builtin(builtin))
                    .transpose()?;
                let value = function
                    .map(Value::from)
                    .or(library::constant(self.cx, text))
                    .or(state::setting(self.cx, text));
                return self.constant(value.unwrap_or(Value::NIL));
            }
            Home::TopLevel | Home::Module(_) => self.module.global_of(self.cx, &self.ast[name]),
            Home::Foreign => state::foreign(self.cx, text)?,
        };
        let global =
            global.ok_or_else(|| Diagnostic::syntax(format!("`{text}` is no longer defined")))?;
        self.ir.global(self.cx, global)
    }

    /// `:x` as an operand.
    fn declaration(&mut self, name: NameId) -> Result<Expr> {
        if !self.is_first_use(name) {
            return self.contents(name);
        }
        let unknown = self.call(&matching::FRESH, [])?;
        let (binding, contents) = (self.bind(name, unknown, false)?, self.contents(name)?);
        Ok(self.then([binding], contents))
    }

    fn brackets(&mut self, elements: &[Argument]) -> Result<Expr> {
        let names = Vec::from_iter(elements.iter().filter_map(|element| match element {
            Argument::Keyword(name, _) => Some(&**name),
            _ => None,
        }));
        let count = elements.iter().filter_map(Argument::one).count();
        if count > 0 && !names.is_empty() {
            return Err(arguments::mixed_brackets());
        }
        if count == elements.len() {
            let values = self.values(elements.iter().map(Argument::node))?;
            let constants = values.iter().map(|&value| self.ir.as_constant(self.cx, value));
            return match constants.collect::<Option<Vec<_>>>() {
                Some(constants) => {
                    self.constant(crate::q::data::sequence::from_items(self.cx, &constants)?)
                }
                None => Ok(self.ir.prim(Prim::FrozenVector, values)),
            };
        }
        if foldhash::HashSet::from_iter(names.iter()).len() < elements.len() {
            let operands = self.planned(elements)?;
            return self.call(&arguments::CONSTRUCT, operands);
        }
        let fields = names
            .iter()
            .map(|name| Ok((self.cx.intern(name)?, false)))
            .collect::<Result<Vec<_>>>()?;
        let mut operands = vec![self.constant(self.cx.shape(&fields)?)?];
        operands.extend(self.values(elements.iter().map(Argument::node))?);
        Ok(self.ir.prim(Prim::Record, operands))
    }
}

pub(super) fn operator_builtin(operator: Operator) -> Result<&'static Builtin> {
    library::CATALOG.get(operator.name()).ok_or_else(|| {
        Diagnostic::syntax("`|` is not a function")
            .with_help("`L @|` and `X |@ L` must stand beside their operands")
    })
}
