//! The conditional forms.

use q_core::raw::*;

use super::scope::base_symbol;
use super::{Expanded, Expander, Form, Keyword};
use crate::primitives::symbols::is_spelt;
use crate::scheme::builtins::MEMV;

pub const FEATURES: &[&str] = &[
    "r7rs",
    "exact-closed",
    "exact-complex",
    "exact-rational",
    "ieee-float",
    "full-unicode",
    "ratios",
    "q-lisp",
];

/// One clause of a chain of conditionals.
struct Arm {
    /// A variable for the test's value, if the result needs it.
    binding: Option<(Var, Expr)>,
    test: Expr,
    result: Expr,
}

impl Expander<'_> {
    /// An expression of which only the truth matters, so that `and` and `or` keep no values.
    pub(super) fn condition(&mut self, form: Form) -> Result<Expr> {
        match self.expanded(form)? {
            Expanded::Special(form) if form.keyword == Keyword::And => {
                self.inside(form.spot, |this| this.and(&form.operands, true))
            }
            Expanded::Special(form) if form.keyword == Keyword::Or => {
                self.inside(form.spot, |this| this.or(&form.operands, true))
            }
            other => self.lower(other, None),
        }
    }

    pub(super) fn branch(&mut self, test: Form, then: &[Form], otherwise: &[Form]) -> Result<Expr> {
        let test = self.condition(test)?;
        let (then, otherwise) = (self.sequence(then)?, self.sequence(otherwise)?);
        Ok(self.ir.branch(test, then, otherwise))
    }

    fn chain(&mut self, arms: Vec<Arm>, last: Expr) -> Expr {
        arms.into_iter().rfold(last, |otherwise, Arm { binding, test, result }| {
            let branch = self.ir.branch(test, result, otherwise);
            binding.map_or(branch, |binding| self.ir.let_([binding], branch))
        })
    }

    /// An arm whose result is the test's value, or a call of `receiver` on that.
    fn keeping(&mut self, test: Form, receiver: Option<Form>) -> Result<Arm> {
        let (var, value) = (self.ir.var(), self.expression(test)?);
        let result = self.passing(var, receiver)?;
        Ok(Arm { binding: Some((var, value)), test: self.ir.local(var), result })
    }

    fn passing(&mut self, var: Var, receiver: Option<Form>) -> Result<Expr> {
        let value = self.ir.local(var);
        let callee = receiver.map(|receiver| self.expression(receiver)).transpose()?;
        Ok(callee.map_or(value, |callee| self.ir.call(callee, [value])))
    }

    pub(super) fn and(&mut self, tests: &[Form], is_condition: bool) -> Result<Expr> {
        let Some((last, tests)) = tests.split_last() else { return self.constant(Value::TRUE) };
        let tests = tests.iter().map(|test| self.condition(*test)).collect::<Result<Vec<_>>>()?;
        let last = if is_condition { self.condition(*last) } else { self.expression(*last) }?;
        tests.into_iter().try_rfold(last, |rest, test| {
            let no = self.constant(Value::FALSE)?;
            Ok(self.ir.branch(test, rest, no))
        })
    }

    pub(super) fn or(&mut self, tests: &[Form], is_condition: bool) -> Result<Expr> {
        let Some((last, tests)) = tests.split_last() else { return self.constant(Value::FALSE) };
        let arm = |test: &Form| match is_condition {
            true => {
                let test = self.condition(*test)?;
                Ok(Arm { binding: None, test, result: self.constant(Value::TRUE)? })
            }
            false => self.keeping(*test, None),
        };
        let arms = tests.iter().map(arm).collect::<Result<_>>()?;
        let last = if is_condition { self.condition(*last) } else { self.expression(*last) }?;
        Ok(self.chain(arms, last))
    }

    /// The procedure after `=>`, if that is what a clause's body is.
    fn receiver(&mut self, body: &[Form]) -> Result<Option<Form>> {
        match body {
            [arrow, receiver] if self.is_keyword(arrow.datum, Keyword::Arrow)? => {
                Ok(Some(*receiver))
            }
            _ => Ok(None),
        }
    }

    /// The head of each clause, which is `None` for a last `else`, and its body.
    pub(super) fn clauses(
        &mut self,
        keyword: Keyword,
        forms: &[Form],
    ) -> Result<Vec<(Option<Form>, Vec<Form>)>> {
        let mut clauses = Vec::new();
        for (index, form) in forms.iter().enumerate() {
            let [head, ref body @ ..] = self.parts(keyword, *form)?[..] else {
                return Err(self.malformed(keyword, form.spot));
            };
            // Among a library's declarations nothing is bound, so cond-expand goes by the name.
            let is_else = match keyword {
                Keyword::CondExpand => {
                    base_symbol(head.datum).is_some_and(|word| is_spelt(self.cx, word, "else"))
                }
                _ => self.is_keyword(head.datum, Keyword::Else)?,
            };
            if is_else && index + 1 < forms.len() {
                return Err(self.error(form.spot, "the else clause must be the last"));
            }
            clauses.push(((!is_else).then_some(head), body.to_vec()));
        }
        Ok(clauses)
    }

    /// Clauses as in `cond`. If none applies and there is no `else`, the result is `fallback`.
    pub(super) fn cond(
        &mut self,
        keyword: Keyword,
        forms: &[Form],
        fallback: Option<Expr>,
    ) -> Result<Expr> {
        let (mut arms, mut last) = (Vec::new(), fallback);
        for (head, body) in self.clauses(keyword, forms)? {
            match (head, self.receiver(&body)?) {
                (None, _) => last = Some(self.sequence(&body)?),
                (Some(test), None) if !body.is_empty() => {
                    let test = self.condition(test)?;
                    arms.push(Arm { binding: None, test, result: self.sequence(&body)? });
                }
                (Some(test), receiver) => arms.push(self.keeping(test, receiver)?),
            }
        }
        let last = last.map_or_else(|| self.constant(Value::UNSPECIFIED), Ok)?;
        Ok(self.chain(arms, last))
    }

    pub(super) fn case(&mut self, key: Form, forms: &[Form]) -> Result<Expr> {
        let (var, key) = (self.ir.var(), self.expression(key)?);
        let (mut arms, mut last) = (Vec::new(), None);
        for (head, body) in self.clauses(Keyword::Case, forms)? {
            let result = match self.receiver(&body)? {
                None => self.sequence(&body)?,
                receiver => self.passing(var, receiver)?,
            };
            match head {
                Some(data) => {
                    arms.push(Arm { binding: None, test: self.is_among(var, data)?, result })
                }
                None => last = Some(result),
            }
        }
        let last = last.map_or_else(|| self.constant(Value::UNSPECIFIED), Ok)?;
        let body = self.chain(arms, last);
        Ok(self.ir.let_([(var, key)], body))
    }

    fn is_among(&mut self, key: Var, data: Form) -> Result<Expr> {
        const MOST_INLINE: usize = 8;
        let items = self.parts(Keyword::Case, data)?;
        if items.len() > MOST_INLINE {
            let operands = [self.ir.local(key), self.quoted(data.datum)?];
            return self.ir.call_builtin(self.cx, &MEMV, operands);
        }
        let mut tests = Vec::new();
        for item in items {
            let is_boxed = item.datum.is_pointer() && item.datum.is(Kinds::NUMBER);
            let operands = [self.ir.local(key), self.quoted(item.datum)?];
            tests.push(self.ir.prim(if is_boxed { Prim::Eqv } else { Prim::Eq }, operands));
        }
        let last = tests.pop().map_or_else(|| self.constant(Value::FALSE), Ok)?;
        tests.into_iter().try_rfold(last, |rest, test| {
            let yes = self.constant(Value::TRUE)?;
            Ok(self.ir.branch(test, yes, rest))
        })
    }

    /// The body of the first clause of a `cond-expand` whose requirement is met.
    pub(super) fn chosen_forms(&mut self, forms: &[Form]) -> Result<Vec<Form>> {
        for (head, body) in self.clauses(Keyword::CondExpand, forms)? {
            if head.map_or(Ok(true), |requirement| self.is_met(requirement))? {
                return Ok(body);
            }
        }
        Ok(Vec::new())
    }

    fn is_met(&mut self, requirement: Form) -> Result<bool> {
        if let Some(feature) = base_symbol(requirement.datum) {
            return Ok(FEATURES.iter().any(|known| is_spelt(self.cx, feature, known)));
        }
        let wrong = |this: &Self| this.error(requirement.spot, "this is not a feature requirement");
        let parts = self.parts(Keyword::CondExpand, requirement)?;
        let (head, operands) = parts.split_first().ok_or_else(|| wrong(self))?;
        let truths = |this: &mut Self| {
            let truths = operands
                .iter()
                .map(|operand| Runtime::deeper_with(this, |this| this.is_met(*operand)));
            truths.collect::<Result<Vec<_>>>()
        };
        let head = self.word(*head)?;
        match (head.as_str(), operands) {
            ("and", _) => Ok(!truths(self)?.contains(&false)),
            ("or", _) => Ok(truths(self)?.contains(&true)),
            ("not", [_]) => Ok(truths(self)?.contains(&false)),
            ("library", [name]) => self.has_library(self.strip(name.datum)?),
            _ => Err(wrong(self)),
        }
    }
}
