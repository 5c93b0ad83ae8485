//! Expands macros and lowers the special operators to IR.
//!
//! A macro is script code, so this is async, and holds every form as a [`Kept`].

mod bindings;
mod calls;
mod control;
mod declarations;
mod origin;
mod scope;
mod shortcuts;
mod tagbody;
mod top_level;

use q_core::raw::*;

use super::environment::{self, Expander};
use super::{functions, library, macros, syntax};
use crate::package::LispSymbol;
use crate::primitives::FORM_BYTES;
pub use origin::Origin;
use scope::{Scope, Timing};
pub use top_level::top_level;

pub const SPECIAL_OPERATORS: &[&str] = &[
    "block",
    "catch",
    "eval-when",
    "flet",
    "function",
    "go",
    "if",
    "labels",
    "let",
    "let*",
    "load-time-value",
    "locally",
    "macrolet",
    "multiple-value-call",
    "multiple-value-prog1",
    "progn",
    "progv",
    "quote",
    "return-from",
    "setq",
    "symbol-macrolet",
    "tagbody",
    "the",
    "throw",
    "unwind-protect",
];

pub fn is_special_operator(cx: &Runtime, symbol: LispSymbol) -> bool {
    symbol.system_spelling(cx).is_some_and(|spelling| SPECIAL_OPERATORS.contains(&&*spelling))
}

struct Lowering<'a> {
    cx: &'a mut Caller,
    ir: Ir,
    /// The [`Origin`] of the top-level form, or `NIL`.
    origin: Kept,
    /// The innermost form that is written in the source.
    enclosing: Kept,
    /// How many macros that scripts defined have led to the form being lowered.
    expansions: usize,
    /// What macros get as their environment.
    environment: Kept,
    scope: Scope,
    /// The variables of the `let` forms whose values are being lowered.
    siblings: Vec<Kept>,
    /// Those that enclose the form being lowered, outermost first.
    tagbodies: Vec<tagbody::Tagbody>,
    /// The latest call that has a cheaper form if only its first value is wanted, and that form.
    first_only: Option<(Expr, Expr)>,
    /// Grows with each form that is taken apart, as shared structure is lowered as a tree.
    scratch: Scratch,
}

impl<'a> Lowering<'a> {
    fn new(cx: &'a mut Caller, origin: Kept, environment: Kept) -> Result<Lowering<'a>> {
        let place = Origin::of(cx.get(origin));
        let mut ir = Ir::new(cx, place.map(Origin::source))?;
        ir.at(place.map(|place| place.span(cx)).unwrap_or_default());
        let (enclosing, scope) = (cx.keep(Value::NIL), Scope::default());
        let (expansions, tagbodies, first_only) = (0, Vec::new(), None);
        Ok(Lowering {
            scratch: Scratch::new(cx),
            cx,
            ir,
            origin,
            enclosing,
            expansions,
            environment,
            scope,
            siblings: Vec::new(),
            tagbodies,
            first_only,
        })
    }

    fn lower(&mut self, form: Kept) -> Nested<'_, Expr> {
        nested(async move {
            let outer = self.enter(form);
            let result = self.dispatch(form).await;
            self.leave(outer, result)
        })
    }

    async fn dispatch(&mut self, form: Kept) -> Result<Expr> {
        self.cx.charge(1)?;
        match self.operator(form)?.as_str() {
            "block" => self.block(form).await,
            "catch" => self.catch(form).await,
            "flet" => self.local_functions(form, false).await,
            "function" => self.function(form).await,
            "go" => self.go(form),
            "if" => self.conditional(form).await,
            "labels" => self.local_functions(form, true).await,
            "let" => self.parallel_let(form).await,
            "let*" => self.sequential_let(form).await,
            "load-time-value" => self.load_time_value(form).await,
            "multiple-value-call" => self.multiple_value_call(form).await,
            "multiple-value-prog1" => self.multiple_value_prog1(form).await,
            "progv" => self.progv(form).await,
            "quote" => self.exactly(form).and_then(|[datum]| self.constant(datum)),
            "return-from" => self.return_from(form).await,
            "setq" => self.setq(form).await,
            "tagbody" => self.tagbody(form).await,
            "throw" => self.throw(form).await,
            "unwind-protect" => self.unwind_protect(form).await,
            "the" => {
                let [_, value] = self.exactly(form)?;
                self.lower(value).await
            }
            name if top_level::is_body(name) => {
                let mark = self.mark();
                let forms = self.open_body(form).await?;
                let body = self.sequence(&forms).await;
                self.restore(mark);
                body
            }
            "declare" => Err(Diagnostic::syntax("a declaration must come first in its body")),
            // These are a macro and functions, which have better IR than their definitions.
            "multiple-value-bind" => self.multiple_value_bind(form).await,
            "/=" => self.not_equal(form).await,
            "funcall" => self.funcall(form).await,
            "typep" => self.typep(form).await,
            _ => match self.expand_once(form).await? {
                Some(expansion) => self.lower(expansion).await,
                None if self.cx.get(form).as_pair().is_some() => self.call(form).await,
                None => self.atom(form),
            },
        }
    }

    /// Whether a form needs no expansion, and so no future, which is most of the cost of an atom.
    fn is_plain_atom(&self, form: Kept) -> Result<bool> {
        Ok(self.cx.get(form).as_pair().is_none() && self.symbol_macro(self.cx.get(form))?.is_none())
    }

    fn atom(&mut self, form: Kept) -> Result<Expr> {
        self.cx.charge(1)?;
        if self.cx.get(form).kind() == Kind::Symbol {
            self.variable(form)
        } else {
            self.constant(form)
        }
    }

    /// The spelling of a form's operator if it is the dialect's own, and otherwise nothing.
    fn operator(&self, form: Kept) -> Result<String> {
        let head = self.cx.get(form).as_pair().map(Pair::car).and_then(LispSymbol::of);
        Ok(match head.and_then(|head| Some((head, head.system_spelling(self.cx)?))) {
            Some((head, spelling)) if self.local_macro(head.into())?.is_none() => {
                spelling.into_owned()
            }
            _ => String::new(),
        })
    }

    async fn expand_once(&mut self, form: Kept) -> Result<Option<Kept>> {
        let operator = self.operator(form)?;
        if macros::is_builtin(&operator) && environment::hook(self.cx)?.is_none() {
            return macros::expand(self.cx, &operator, form, self.environment).await.map(Some);
        }
        match environment::expander(self.cx, form, self.environment)? {
            None => Ok(None),
            Some(Expander::Substitute(expansion)) => Ok(Some(expansion)),
            Some(Expander::Call(function)) => self.run_expander(function, form).await.map(Some),
        }
    }

    async fn run_expander(&mut self, function: Kept, form: Kept) -> Result<Kept> {
        self.count_expansion()?;
        if self.is_in_library() {
            let expansion =
                self.cx.call(function, [self.cx.get(form), self.cx.get(self.environment)]).await?;
            return Ok(self.cx.keep(expansion));
        }
        let function = self.deferring(function)?;
        let call = self.placed_call(function, form)?;
        let expansion = self.cx.call(call, []).await?.list_items().next();
        Ok(self.cx.keep(expansion.unwrap_or(Value::NIL)))
    }

    /// In a form that runs at once, an expander's error waits for the handlers around its call,
    /// which would get it if the form were interpreted.
    fn deferring(&mut self, expander: Kept) -> Result<Kept> {
        if self.scope.timing != Timing::Handled {
            return Ok(expander);
        }
        let captured = [library::function(self.cx, "%expand-or-defer")?, self.cx.get(expander)];
        Ok(self.cx.keep(self.cx.closure(&functions::FUNCALL, &captured)?))
    }

    /// Expansions may nest as deep as source text may.
    fn count_expansion(&mut self) -> Result<()> {
        self.expansions += 1;
        if self.expansions > MAX_NESTING {
            return Err(Diagnostic::new(Cause::Depth, "macro expansion is nested too deeply")
                .with_help("a macro that expands into itself needs a case that does not"));
        }
        self.cx.charge(1)
    }

    /// A procedure that gives a list of a macro's expansion. It is compiled code, so that the
    /// trace of an error in the macro leads to the form.
    fn placed_call(&mut self, expander: Kept, form: Kept) -> Result<Kept> {
        let outer = self.swap_ir()?;
        let arguments = [self.constant(form)?, self.constant(self.environment)?];
        let callee = self.constant(expander)?;
        let call = self.ir.call(callee, arguments);
        let list = self.ir.prim(Prim::List, [call]);
        self.compile(outer, list)
    }

    /// Starts a new unit of compilation at the same place, and gives the one that it interrupts.
    fn swap_ir(&mut self) -> Result<Ir> {
        let mut ir = Ir::new(self.cx, self.source())?;
        ir.at(self.ir.span());
        self.first_only = None;
        Ok(std::mem::replace(&mut self.ir, ir))
    }

    /// Ends the unit that [`Lowering::swap_ir`] started.
    fn compile(&mut self, outer: Ir, expr: Expr) -> Result<Kept> {
        self.first_only = None;
        let procedure = self.cx.compile(std::mem::replace(&mut self.ir, outer), expr)?;
        Ok(self.cx.keep(procedure))
    }

    /// Evaluates a form now. It sees the macros of the environment, but no local variable.
    async fn evaluate(&mut self, form: Kept, environment: Kept) -> Result<Kept> {
        let mut inner = Lowering::new(self.cx, self.origin, environment)?;
        inner.ir.at(self.ir.span());
        inner.expansions = self.expansions;
        let expr = inner.lower(form).await?;
        let Lowering { ir, .. } = inner;
        let procedure = self.cx.compile(ir, expr)?;
        let value = self.cx.call(procedure, []).await?;
        Ok(self.cx.keep(value))
    }

    async fn load_time_value(&mut self, form: Kept) -> Result<Expr> {
        let value = self.operands(form, 1, Some(2))?[0];
        if !self.is_in_library() && !crate::package::setting(self.cx, "%*is-trial*")?.is_nil() {
            return self.lower(value).await;
        }
        let empty = self.cx.keep(Value::NIL);
        let value = self.evaluate(value, empty).await?;
        self.constant(value)
    }

    /// Lowers forms of which only the first values are wanted.
    async fn lower_all(&mut self, forms: &[Kept]) -> Result<Vec<Expr>> {
        let mut exprs = Vec::with_capacity(forms.len());
        for form in forms {
            exprs.push(self.lower_one(*form).await?);
        }
        Ok(exprs)
    }

    async fn lower_one(&mut self, form: Kept) -> Result<Expr> {
        match self.is_plain_atom(form)? {
            true => self.atom(form),
            false => self.lower(form).await.map(|expr| self.first_value(expr)),
        }
    }

    async fn sequence(&mut self, forms: &[Kept]) -> Result<Expr> {
        let Some((last, others)) = forms.split_last() else { return self.constant(Value::NIL) };
        let mut exprs = self.lower_all(others).await?;
        exprs.push(match self.is_plain_atom(*last)? {
            true => self.atom(*last)?,
            false => self.lower(*last).await?,
        });
        self.join(exprs)
    }

    fn join(&mut self, exprs: Vec<Expr>) -> Result<Expr> {
        match exprs[..] {
            [] => self.constant(Value::NIL),
            [only] => Ok(only),
            _ => Ok(self.ir.seq(exprs)),
        }
    }

    fn constant(&mut self, value: impl Held) -> Result<Expr> {
        self.ir.constant(self.cx, self.cx.get(value))
    }

    fn keep_all(&self, values: &[Value]) -> Result<Vec<Kept>> {
        self.scratch.grow(self.cx, values.len() * FORM_BYTES)?;
        Ok(values.iter().map(|value| self.cx.keep(*value)).collect())
    }

    fn operands(&self, form: Kept, min: usize, max: Option<usize>) -> Result<Vec<Kept>> {
        self.keep_all(&syntax::operands(self.cx, self.cx.get(form), Arity { min, max })?)
    }

    fn exactly<const N: usize>(&self, form: Kept) -> Result<[Kept; N]> {
        let operands = self.operands(form, N, Some(N))?;
        Ok(std::array::from_fn(|index| operands[index]))
    }

    /// The first operand, and the others.
    fn with_body(&self, form: Kept) -> Result<(Kept, Vec<Kept>)> {
        let mut operands = self.operands(form, 1, None)?;
        Ok((operands.remove(0), operands))
    }
}
