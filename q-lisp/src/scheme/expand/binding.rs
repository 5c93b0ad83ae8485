//! The forms that bind variables: `lambda`, the `let` family and `do`.

use q_core::raw::*;

use super::scope::base_symbol;
use super::{Expanded, Expander, Form, Keyword};
use crate::scheme::environment::Sight;

impl Expander<'_> {
    /// Binds a parameter list in the innermost scope.
    pub(super) fn bind_parameters(&mut self, formals: Form) -> Result<Parameters> {
        let (required, rest) = self.dotted_parts(formals)?;
        let required = self.bind_variables(required)?;
        let rest = (!rest.datum.is_nil()).then(|| self.bind_variable(rest)).transpose()?;
        Ok(Parameters { required, optional: Vec::new(), rest })
    }

    fn bind_variables(&mut self, names: impl IntoIterator<Item = Form>) -> Result<Vec<Var>> {
        names.into_iter().map(|name| self.bind_variable(name)).collect()
    }

    fn clause(&mut self, formals: Form, body: &[Form]) -> Result<Clause> {
        self.inside(self.spot, |this| {
            this.open_scope();
            Ok(Clause { parameters: this.bind_parameters(formals)?, body: this.body(body)? })
        })
    }

    pub(super) fn procedure(&mut self, name: Option<Symbol>, clauses: Vec<Clause>) -> Expr {
        let lambda = self.unlowered(name, clauses);
        self.ir.lambda(lambda)
    }

    /// A procedure that, if it is defined at the top level, keeps its formals for `help`.
    fn described(
        &mut self,
        name: Option<Symbol>,
        clauses: Vec<Clause>,
        formals: &[Value],
    ) -> Result<Expr> {
        let mut lambda = self.unlowered(name, clauses);
        if name.is_some() && self.site.scope.is_none() {
            lambda.info = Some(self.ir.pool(self.cx, self.cx.list(formals.iter().copied())?)?);
        }
        Ok(self.ir.lambda(lambda))
    }

    fn unlowered(&self, name: Option<Symbol>, clauses: Vec<Clause>) -> Lambda {
        const LONGEST_NAME: usize = 200;
        let name = name.map(|name| name.spelling().iter().take(LONGEST_NAME).collect());
        // The library has no places of its own, so its errors need the frame of the script's call.
        let keeps_caller =
            self.site.scope.is_none() && self.site.top.sight(self.cx) == Sight::System;
        Lambda { name, clauses, keeps_caller, ..Lambda::default() }
    }

    pub(super) fn lambda(
        &mut self,
        name: Option<Symbol>,
        formals: Form,
        body: &[Form],
    ) -> Result<Expr> {
        let clause = self.clause(formals, body)?;
        self.described(name, vec![clause], &[formals.datum])
    }

    pub(super) fn case_lambda(&mut self, name: Option<Symbol>, forms: &[Form]) -> Result<Expr> {
        let (mut clauses, mut all_formals) = (Vec::new(), Vec::new());
        for form in forms {
            let [formals, ref body @ ..] = self.parts(Keyword::CaseLambda, *form)?[..] else {
                return Err(self.malformed(Keyword::CaseLambda, form.spot));
            };
            clauses.push(self.clause(formals, body)?);
            all_formals.push(formals.datum);
        }
        if clauses.is_empty() {
            return Err(self.malformed(Keyword::CaseLambda, self.spot));
        }
        self.described(name, clauses, &all_formals)
    }

    /// The two parts of each item of a list such as `((a 1) (b 2))`.
    pub(super) fn pairs(&self, keyword: Keyword, bindings: Form) -> Result<Vec<(Form, Form)>> {
        let pair = |binding: Form| match self.parts(keyword, binding)?[..] {
            [name, init] => Ok((name, init)),
            _ => Err(self.malformed(keyword, binding.spot)),
        };
        self.parts(keyword, bindings)?.into_iter().map(pair).collect()
    }

    fn inits(&mut self, pairs: &[(Form, Form)]) -> Result<Vec<Expr>> {
        let outer = self.siblings.len();
        let inits = pairs.iter().map(|(name, init)| {
            let init = self.named(*init, base_symbol(name.datum));
            self.siblings.push(name.datum);
            init
        });
        let inits = inits.collect();
        self.siblings.truncate(outer);
        inits
    }

    /// Opens a scope with the first parts of the pairs as its variables.
    fn open_with(&mut self, pairs: &[(Form, Form)]) -> Result<Vec<Var>> {
        self.open_scope();
        self.bind_variables(pairs.iter().map(|(name, _)| *name))
    }

    /// Lowers the inits, and then opens a scope with the variables.
    fn bindings(&mut self, pairs: &[(Form, Form)]) -> Result<Vec<(Var, Expr)>> {
        let inits = self.inits(pairs)?;
        Ok(self.open_with(pairs)?.into_iter().zip(inits).collect())
    }

    pub(super) fn let_(&mut self, bindings: Form, body: &[Form]) -> Result<Expr> {
        let bindings = self.bindings(&self.pairs(Keyword::Let, bindings)?)?;
        let body = self.body(body)?;
        Ok(self.ir.let_(bindings, body))
    }

    pub(super) fn let_star(&mut self, bindings: Form, body: &[Form]) -> Result<Expr> {
        let pairs = self.pairs(Keyword::LetStar, bindings)?;
        let levels = pairs.into_iter().map(|pair| self.bindings(&[pair]));
        let levels = levels.collect::<Result<Vec<_>>>()?;
        let body = self.body(body)?;
        Ok(levels.into_iter().rfold(body, |body, level| self.ir.let_(level, body)))
    }

    pub(super) fn named_let(&mut self, name: Form, bindings: Form, body: &[Form]) -> Result<Expr> {
        let pairs = self.pairs(Keyword::Let, bindings)?;
        let inits = self.inits(&pairs)?;
        self.open_scope();
        let var = self.bind_variable(name)?;
        let parameters = Parameters::exactly(self.open_with(&pairs)?);
        let clause = Clause { parameters, body: self.body(body)? };
        let procedure = self.procedure(base_symbol(name.datum), vec![clause]);
        let callee = self.ir.local(var);
        let call = self.ir.call(callee, inits);
        Ok(self.ir.letrec([(var, procedure)], call))
    }

    pub(super) fn letrec(
        &mut self,
        keyword: Keyword,
        bindings: Form,
        body: &[Form],
    ) -> Result<Expr> {
        let pairs = self.pairs(keyword, bindings)?;
        let vars = self.open_with(&pairs)?;
        for (var, (name, _)) in vars.iter().zip(&pairs) {
            let name = self.name_of(*name)?;
            self.ir.name_var(self.cx, *var, name)?;
        }
        // In `letrec` all the inits run before any variable is set, which a continuation can see.
        let (mut bindings, mut later) = (Vec::new(), Vec::new());
        for (var, (name, init)) in vars.into_iter().zip(pairs) {
            let init = self.expanded(init)?;
            let is_lambda = matches!(&init, Expanded::Special(form)
                if matches!(form.keyword, Keyword::Lambda | Keyword::CaseLambda));
            let init = self.lower(init, base_symbol(name.datum))?;
            if keyword == Keyword::LetrecStar || is_lambda {
                bindings.push((var, init));
            } else {
                let waiting = self.ir.var();
                bindings.push((waiting, init));
                later.push((var, self.ir.local(waiting)));
            }
        }
        bindings.append(&mut later);
        let body = self.body(body)?;
        Ok(self.ir.letrec(bindings, body))
    }

    pub(super) fn let_values(
        &mut self,
        keyword: Keyword,
        bindings: Form,
        body: &[Form],
    ) -> Result<Expr> {
        let pairs = self.pairs(keyword, bindings)?;
        let at_once = if keyword == Keyword::LetValues { pairs.len().max(1) } else { 1 };
        let mut levels = Vec::new();
        for group in pairs.chunks(at_once) {
            let producers = self.inits(group)?;
            self.open_scope();
            for ((formals, _), producer) in group.iter().zip(producers) {
                levels.push((self.bind_parameters(*formals)?, producer));
            }
        }
        let body = self.body(body)?;
        let receive =
            |body, (parameters, producer)| self.ir.receive(parameters, true, producer, body);
        Ok(levels.into_iter().rfold(body, receive))
    }

    pub(super) fn do_(&mut self, bindings: Form, ending: Form, commands: &[Form]) -> Result<Expr> {
        let (mut pairs, mut steps) = (Vec::new(), Vec::new());
        for binding in self.parts(Keyword::Do, bindings)? {
            let ([name @ step, init] | [name, init, step]) = self.parts(Keyword::Do, binding)?[..]
            else {
                return Err(self.malformed(Keyword::Do, binding.spot));
            };
            pairs.push((name, init));
            steps.push(step);
        }
        let [test, ref results @ ..] = self.parts(Keyword::Do, ending)?[..] else {
            return Err(self.malformed(Keyword::Do, ending.spot));
        };
        let (label, bindings) = (self.ir.label(), self.bindings(&pairs)?);
        let (test, result) = (self.condition(test)?, self.sequence(results)?);
        let (mut turn, steps) = (self.expressions(commands)?, self.expressions(&steps)?);
        turn.push(self.ir.continue_(label, steps));
        let turn = self.joined(turn)?;
        let body = self.ir.branch(test, result, turn);
        Ok(self.ir.loop_(label, bindings, body))
    }
}
