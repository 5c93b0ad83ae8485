//! Cheaper forms of a call, which come from what its name means while it is lowered.

use q_core::raw::*;

use super::Lowering;
use super::scope::Namespace;
use crate::common_lisp::definitions::{FunctionName, Meaning, is_locked};
use crate::common_lisp::objects::{Generic, METHOD_FOR, TRY_ACCESSOR};
use crate::common_lisp::streams::FIRST_OF_READ_LINE;
use crate::common_lisp::strings::FIRST_OF_PARSE_INTEGER;
use crate::common_lisp::syntax::is_named;
use crate::common_lisp::tables::FIRST_OF_GETHASH;
use crate::package;
use crate::primitives::bits::{ASH, LOGAND};

/// Each gives just the first value of the standard function that has its name.
static FIRST_ONLY: [&Builtin; 3] =
    [&FIRST_OF_GETHASH, &FIRST_OF_PARSE_INTEGER, &FIRST_OF_READ_LINE];

const NEXT_METHOD: &str = "call-next-method";
/// The symbol macro that a method defines for a call of [`NEXT_METHOD`] with no arguments.
const NEXT_CALL: &str = "%next-call";

impl Lowering<'_> {
    /// The form for a call with no arguments, if the name is that of a method's next method.
    pub(super) fn next_call(&self, name: Kept) -> Result<Option<Kept>> {
        if !is_named(self.cx, self.cx.get(name), NEXT_METHOD)
            || self.binding(Namespace::Function, name).is_none()
        {
            return Ok(None);
        }
        Ok(self.symbol_macro(package::symbol(self.cx, NEXT_CALL)?)?.map(|form| self.cx.keep(form)))
    }

    /// Ends that short cut where a new local function takes the name.
    pub(super) fn hide_next_call(&mut self, name: Kept) -> Result<()> {
        if is_named(self.cx, self.cx.get(name), NEXT_METHOD) {
            let symbol = package::symbol(self.cx, NEXT_CALL)?;
            self.define_macro(symbol, Meaning::SymbolMacro, Value::UNBOUND);
        }
        Ok(())
    }

    /// A call of the function with a name, which `callee` gives.
    pub(super) fn named_call(
        &mut self,
        name: Kept,
        callee: Expr,
        arguments: Vec<Expr>,
    ) -> Result<Expr> {
        let name = FunctionName::from_argument(self.cx, &self.cx.get(name));
        let Some(name) = name.filter(|it| self.binding(Namespace::of(*it), it.symbol).is_none())
        else {
            return Ok(self.ir.call(callee, arguments));
        };
        let function = name.cell(self.cx)?.value();
        if let Some(generic) = function.and_then(Generic::of).filter(|_| !self.is_in_library()) {
            return self.generic_call(callee, arguments, generic.has_accessors());
        }
        let builtin = function.and_then(Value::as_procedure).and_then(Procedure::builtin);
        if let Some(own) = builtin.filter(|_| is_locked(self.cx, name.symbol))
            && let Some(quick) = self.on_bytes(own.name, callee, &arguments)?
        {
            return Ok(quick);
        }
        let twin =
            builtin.and_then(|own| FIRST_ONLY.into_iter().find(|twin| twin.name == own.name));
        let Some(twin) = twin.filter(|_| is_locked(self.cx, name.symbol)) else {
            return Ok(self.ir.call(callee, arguments));
        };
        // The two calls share their arguments, as only one of them will be used.
        let first = self.ir.call_builtin(self.cx, twin, &arguments[..])?;
        let call = self.ir.call(callee, arguments);
        self.first_only = Some((call, first));
        Ok(call)
    }

    /// A small byte specifier as a constant, and `ldb` of one as a shift and a mask.
    fn on_bytes(
        &mut self,
        function: &str,
        callee: Expr,
        arguments: &[Expr],
    ) -> Result<Option<Expr>> {
        const FIXNUM_BITS: usize = Value::MAX_FIXNUM.count_ones() as usize;
        let is_small = |count: &Value| count.as_index().is_some_and(|count| count <= FIXNUM_BITS);
        let &[first, second] = arguments else { return Ok(None) };
        let known = self.ir.as_constant(self.cx, first);
        if function == "byte" {
            let parts =
                known.filter(is_small).zip(self.ir.as_constant(self.cx, second).filter(is_small));
            return parts
                .map(|(size, position)| self.constant(self.cx.cons(size, position)))
                .transpose();
        }
        let byte = known.and_then(Value::as_pair).filter(|_| function == "ldb");
        let parts = byte.map(|byte| {
            [byte.car(), byte.cdr()].map(|part| Some(part).filter(is_small)?.as_index())
        });
        let Some([Some(size), Some(position)]) = parts else { return Ok(None) };
        let integer = self.ir.var();
        let [tested, shifted, passed] = [(); 3].map(|()| self.ir.local(integer));
        let (count, mask) = (
            self.constant(Value::int(-(position as i32)))?,
            self.constant(Value::index((1 << size) - 1))?,
        );
        let shifted = self.ir.call_builtin(self.cx, &ASH, [shifted, count])?;
        let (quick, general) = (
            self.ir.call_builtin(self.cx, &LOGAND, [shifted, mask])?,
            self.ir.call(callee, [first, passed]),
        );
        let is_fixnum = self.ir.prim(Prim::is(Kinds::of(&[Kind::Fixnum])), [tested]);
        let either = self.ir.branch(is_fixnum, quick, general);
        Ok(Some(self.ir.let_([(integer, second)], either)))
    }

    /// What to use for the expression that was just lowered, if only its first value is wanted.
    pub(super) fn first_value(&mut self, expr: Expr) -> Expr {
        self.first_only.take().filter(|(call, _)| *call == expr).map_or(expr, |(_, first)| first)
    }

    /// Asks the cache in a call of its own, so that the method is entered as any closure is. By
    /// the time that this runs, the name may mean any other function.
    fn generic_call(
        &mut self,
        callee: Expr,
        arguments: Vec<Expr>,
        has_accessors: bool,
    ) -> Result<Expr> {
        let (function, vars) =
            (self.ir.var(), Vec::from_iter(arguments.iter().map(|_| self.ir.var())));
        let locals = |ir: &mut Ir| Vec::from_iter(vars.iter().map(|var| ir.local(*var)));
        let question = |ir: &mut Ir| [vec![ir.local(function)], locals(ir)].concat();

        let asked = question(&mut self.ir);
        let method = self.ir.call_builtin(self.cx, &METHOD_FOR, asked)?;
        let passed = locals(&mut self.ir);
        let mut call = self.ir.call(method, passed);
        if has_accessors {
            let (asked, value) = (question(&mut self.ir), self.ir.var());
            let attempt = self.ir.call_builtin(self.cx, &TRY_ACCESSOR, asked)?;
            let (has_failed, result) = (self.is_missing(value)?, self.ir.local(value));
            let either = self.ir.branch(has_failed, call, result);
            call = self.ir.let_([(value, attempt)], either);
        }
        let bindings = vars.iter().copied().zip(arguments).chain([(function, callee)]);
        Ok(self.ir.let_(Vec::from_iter(bindings), call))
    }
}
