//! Variables, and the forms that bind them and local functions.

use q_core::raw::*;

use super::Lowering;
use super::declarations::Body;
use super::scope::{Binding, Mark, Namespace, Timing};
use crate::advice::{self, NEAREST_SIBLINGS, Suspicion};
use crate::common_lisp::definitions::{FunctionName, Meaning, is_special, variable_cell};
use crate::common_lisp::lambda_list::{self, function_lambda};
use crate::common_lisp::syntax::{elements, form, malformed};
use crate::package::LispSymbol;
use crate::primitives::FORM_BYTES;

/// Bindings that have been made, and wait for the body that they will enclose.
struct Frame {
    mark: Mark,
    body: Body,
    layers: Vec<Layer>,
}

enum Layer {
    Lexical(Vec<(Var, Expr)>),
    /// A cell, and the variable that holds its new value.
    Dynamic(Expr, Var),
}

/// A [`lambda_list::Signature`] that can be held while macros run.
struct Signature {
    parameters: Parameters,
    bindings: Vec<(Kept, Kept)>,
}

impl Lowering<'_> {
    pub(super) fn variable(&mut self, name: Kept) -> Result<Expr> {
        if let Some(Binding::Local(var)) = self.binding(Namespace::Variable, name) {
            return Ok(self.ir.local(var));
        }
        let name = self.cx.get(name);
        let symbol = argument(self.cx, &name)?;
        let cell = variable_cell(self.cx, symbol)?;
        let span = match cell.value() {
            Some(value) if cell.is_constant() => return self.constant(value),
            Some(_) => None,
            None => self.span_of_symbol(name),
        };
        let outer = self.ir.at(span.unwrap_or(self.ir.span()));
        let mut siblings = self.siblings.iter().rev().take(NEAREST_SIBLINGS);
        let is_suspect = cell.value().is_none()
            && !is_special(cell)
            && siblings.any(|sibling| self.cx.get(*sibling) == name);
        let read = match is_suspect {
            true => advice::read_suspect(self.cx, &mut self.ir, cell, Suspicion::Sibling),
            false => self.ir.global(self.cx, cell),
        };
        self.ir.at(outer);
        read
    }

    /// The value cell of a name that may be bound and assigned.
    pub(super) fn assignable_cell(&mut self, name: Value) -> Result<Global> {
        let symbol = LispSymbol::of(name).ok_or_else(|| malformed(self.cx, "a variable", name))?;
        let cell = variable_cell(self.cx, symbol)?;
        if cell.is_constant() {
            let name = self.cx.show(name);
            return Err(Diagnostic::syntax(format!("{name} is a constant, not a variable"))
                .with_help("choose another name"));
        }
        Ok(cell)
    }

    pub(super) async fn setq(&mut self, form: Kept) -> Result<Expr> {
        let operands = self.operands(form, 0, None)?;
        let mut assignments = Vec::new();
        for pair in operands.chunks(2) {
            let &[name, value] = pair else {
                return Err(Diagnostic::syntax("SETQ needs a value for each variable"));
            };
            assignments.push(match self.as_setf(name, value)? {
                Some(setf) => self.lower(setf).await?,
                None => {
                    let value = self.lower(value).await?;
                    let value = self.first_value(value);
                    self.assign(name, value)?
                }
            });
        }
        self.join(assignments)
    }

    fn as_setf(&self, name: Kept, value: Kept) -> Result<Option<Kept>> {
        let Some(place) = self.symbol_macro(self.cx.get(name))? else { return Ok(None) };
        Ok(Some(self.cx.keep(form!(self.cx, "(setf $0 $1)", place, self.cx.get(value))?)))
    }

    /// An assignment in the IR gives nothing, so the variable is read again for the value.
    fn assign(&mut self, name: Kept, value: Expr) -> Result<Expr> {
        if let Some(Binding::Local(var)) = self.binding(Namespace::Variable, name) {
            let steps = [self.ir.set_local(var, value), self.ir.local(var)];
            return Ok(self.ir.seq(steps));
        }
        let (cell, var) = (self.assignable_cell(self.cx.get(name))?, self.ir.var());
        let new = self.ir.local(var);
        let steps = [self.ir.define(self.cx, cell, new)?, self.ir.local(var)];
        let steps = self.ir.seq(steps);
        Ok(self.ir.let_([(var, value)], steps))
    }

    fn open(&self, forms: &[Kept]) -> Result<Frame> {
        Ok(Frame { mark: self.mark(), body: self.body(forms)?, layers: Vec::new() })
    }

    /// Gives a name the value that is in a new variable.
    fn bind(&mut self, frame: &mut Frame, name: impl Held) -> Result<Var> {
        let (name, var) = (self.cx.get(name), self.ir.var());
        let cell = self.assignable_cell(name)?;
        charge_pass(self.cx, frame.body.specials.len())?;
        let is_declared = frame.body.specials.iter().any(|special| self.cx.get(*special) == name);
        if cell == self.cx.handlers() && self.scope.timing == Timing::Now {
            self.scope.timing = Timing::Handled;
        }
        if is_declared || is_special(cell) {
            frame.layers.push(Layer::Dynamic(self.constant(cell)?, var));
            self.declare(Namespace::Variable, name, Binding::Special)?;
        } else {
            self.declare(Namespace::Variable, name, Binding::Local(var))?;
        }
        Ok(var)
    }

    /// Evaluates all the forms, and then binds all the names.
    async fn bind_together(&mut self, frame: &mut Frame, bindings: &[(Kept, Kept)]) -> Result<()> {
        let (mut values, outer) = (Vec::with_capacity(bindings.len()), self.siblings.len());
        for (name, form) in bindings {
            values.push(self.lower_one(*form).await?);
            self.siblings.push(*name);
        }
        self.siblings.truncate(outer);
        let start = frame.layers.len();
        let vars = bindings.iter().map(|(name, _)| self.bind(frame, *name));
        let vars = vars.collect::<Result<Vec<_>>>()?;
        frame.layers.insert(start, Layer::Lexical(vars.into_iter().zip(values).collect()));
        Ok(())
    }

    async fn close(&mut self, frame: Frame) -> Result<Expr> {
        self.apply_declarations(&frame.body).await?;
        let body = self.sequence(&frame.body.forms).await?;
        self.restore(frame.mark);
        Ok(frame.layers.into_iter().rfold(body, |body, layer| match layer {
            Layer::Lexical(bindings) => self.ir.let_(bindings, body),
            Layer::Dynamic(cell, var) => {
                let value = self.ir.local(var);
                self.ir.with_binding(cell, value, body)
            }
        }))
    }

    /// Each of `name`, `(name)` and `(name form)` as a name and a form.
    fn binding_pairs(&self, bindings: &[Value]) -> Result<Vec<(Kept, Kept)>> {
        let cx: &Runtime = self.cx;
        let pair = |binding: &Value| match binding.as_pair().map(|_| elements(cx, *binding)) {
            None => Ok((cx.keep(*binding), cx.keep(Value::NIL))),
            Some(parts) => match parts?[..] {
                [name] => Ok((cx.keep(name), cx.keep(Value::NIL))),
                [name, form] => Ok((cx.keep(name), cx.keep(form))),
                _ => Err(malformed(cx, "(variable value)", *binding)),
            },
        };
        self.scratch.grow(cx, bindings.len() * FORM_BYTES)?;
        bindings.iter().map(pair).collect()
    }

    fn open_let(&self, form: Kept) -> Result<(Frame, Vec<(Kept, Kept)>)> {
        let (bindings, forms) = self.with_body(form)?;
        Ok((self.open(&forms)?, self.binding_pairs(&elements(self.cx, self.cx.get(bindings))?)?))
    }

    pub(super) async fn parallel_let(&mut self, form: Kept) -> Result<Expr> {
        let (mut frame, bindings) = self.open_let(form)?;
        self.bind_together(&mut frame, &bindings).await?;
        self.close(frame).await
    }

    pub(super) async fn sequential_let(&mut self, form: Kept) -> Result<Expr> {
        let (frame, bindings) = self.open_let(form)?;
        self.bind_in_turn(frame, &bindings).await
    }

    async fn bind_in_turn(&mut self, mut frame: Frame, bindings: &[(Kept, Kept)]) -> Result<Expr> {
        for binding in bindings.chunks(1) {
            self.bind_together(&mut frame, binding).await?;
        }
        self.close(frame).await
    }

    pub(super) async fn multiple_value_bind(&mut self, form: Kept) -> Result<Expr> {
        let operands = self.operands(form, 2, None)?;
        let producer = self.lower(operands[1]).await?;
        let mut frame = self.open(&operands[2..])?;
        let names = self.keep_all(&elements(self.cx, self.cx.get(operands[0]))?)?;
        let vars = names.into_iter().map(|name| self.bind(&mut frame, name));
        let parameters = Parameters::exactly(vars.collect::<Result<Vec<_>>>()?);
        let body = self.close(frame).await?;
        Ok(self.ir.receive(parameters, false, producer, body))
    }

    /// Lowers a lambda expression.
    pub(super) async fn lambda(&mut self, form: Kept) -> Result<Expr> {
        let (list, forms) = self.with_body(form)?;
        let mut frame = self.open(&forms)?;
        self.scope.timing = Timing::Later;
        let Signature { parameters, bindings } = self.signature(&mut frame, list)?;
        let name = frame.body.name.take();
        let body = self.bind_in_turn(frame, &bindings).await?;
        let clauses = vec![Clause { parameters, body }];
        // The library is left out of traces, so its errors need the frame of the call.
        let keeps_caller = name.is_some() && self.is_in_library();
        // A global function keeps its lambda list for `help`.
        let info = match name.is_some() && !keeps_caller && self.is_outermost() {
            true => Some(self.ir.pool(self.cx, self.cx.list([self.cx.get(list)])?)?),
            false => None,
        };
        Ok(self.ir.lambda(Lambda { name, clauses, info, keeps_caller }))
    }

    fn signature(&mut self, frame: &mut Frame, list: Kept) -> Result<Signature> {
        let parsed = lambda_list::ordinary(self.cx, self.cx.get(list))?;
        let mut bind_all = |names: &[Value]| -> Result<Vec<Var>> {
            self.keep_all(names)?.into_iter().map(|name| self.bind(frame, name)).collect()
        };
        let parameters = Parameters {
            required: bind_all(&parsed.required)?,
            optional: bind_all(&parsed.optional)?,
            rest: bind_all(parsed.rest.as_slice())?.pop(),
        };
        Ok(Signature { parameters, bindings: self.binding_pairs(&parsed.bindings)? })
    }

    /// The name of each `(name lambda-list . body)`, with the form that `make` gives for it.
    pub(super) fn definitions(
        &self,
        list: Kept,
        make: impl Fn(&Runtime, Value, Value, &[Value]) -> Result<Value>,
    ) -> Result<Vec<(Kept, Kept)>> {
        let cx: &Runtime = self.cx;
        let define = |definition| match &elements(cx, definition)?[..] {
            [name, list, body @ ..] => Ok((cx.keep(*name), cx.keep(make(cx, *name, *list, body)?))),
            _ => Err(malformed(cx, "(name lambda-list form ...)", definition)),
        };
        elements(cx, cx.get(list))?.into_iter().map(define).collect()
    }

    /// Lowers `flet`, or `labels` if the functions are recursive.
    pub(super) async fn local_functions(&mut self, form: Kept, recursive: bool) -> Result<Expr> {
        let (definitions, forms) = self.with_body(form)?;
        let frame = self.open(&forms)?;
        let definitions = self.definitions(definitions, function_lambda)?;
        let vars: Vec<_> = definitions.iter().map(|_| self.ir.var()).collect();
        if recursive {
            self.declare_functions(&definitions, &vars)?;
        }
        let lambdas: Vec<_> = definitions.iter().map(|(_, lambda)| *lambda).collect();
        let lambdas = self.lower_lambdas(&lambdas).await?;
        if !recursive {
            self.declare_functions(&definitions, &vars)?;
        }
        let body = self.close(frame).await?;
        let is_used = |(var, _): &(Var, Expr)| !self.scope.unused.remove(var);
        let bindings: Vec<_> = vars.into_iter().zip(lambdas).filter(is_used).collect();
        Ok(if recursive { self.ir.letrec(bindings, body) } else { self.ir.let_(bindings, body) })
    }

    async fn lower_lambdas(&mut self, lambdas: &[Kept]) -> Result<Vec<Expr>> {
        let mut exprs = Vec::new();
        for lambda in lambdas {
            exprs.push(self.lambda(*lambda).await?);
        }
        Ok(exprs)
    }

    fn declare_functions(&mut self, definitions: &[(Kept, Kept)], vars: &[Var]) -> Result<()> {
        self.scope.unused.extend(vars);
        for ((name, _), var) in definitions.iter().zip(vars) {
            self.hide_next_call(*name)?;
            let name = FunctionName::parse(self.cx, self.cx.get(*name))?;
            self.declare(Namespace::of(name), name.symbol, Binding::Local(*var))?;
            self.define_macro(name.key(self.cx)?, Meaning::Macro, Value::UNBOUND);
        }
        Ok(())
    }
}

impl Namespace {
    pub(super) fn of(name: FunctionName) -> Namespace {
        if name.is_setf { Namespace::SetfFunction } else { Namespace::Function }
    }
}
