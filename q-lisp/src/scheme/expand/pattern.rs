//! The patterns of `syntax-rules`.

use q_core::raw::*;

use super::scope::{Meaning, is_identifier};
use super::{Expander, Macro};
use crate::primitives::equality::{Sameness, equal};
use crate::scheme::environment::Binding;

/// How many ellipses may govern one variable, which bounds the depth of a [`Match`].
const MAX_ELLIPSES: usize = 100;

pub enum Match {
    One(Value),
    /// What a variable under `depth` ellipses matched in each turn of the outermost.
    Many {
        depth: usize,
        turns: Vec<Match>,
    },
}

impl Match {
    pub fn depth(&self) -> usize {
        if let Match::Many { depth, .. } = self { *depth } else { 0 }
    }

    pub fn turns(&self) -> &[Match] {
        if let Match::Many { turns, .. } = self { turns } else { &[] }
    }
}

/// The pattern variables, in the order in which they stand, with what they matched.
pub type Matches = Vec<(Value, Match)>;

impl Macro {
    /// Checks a pattern, and gives its variables in order, each with the number of its ellipses.
    pub(super) fn variables(self, cx: &Runtime, pattern: Value) -> Result<Vec<(Value, usize)>> {
        let mut variables = Vec::new();
        self.collect_variables(cx, pattern, 0, &mut variables)?;
        Ok(variables)
    }

    fn collect_variables(
        self,
        cx: &Runtime,
        pattern: Value,
        ellipses: usize,
        variables: &mut Vec<(Value, usize)>,
    ) -> Result<()> {
        cx.charge(1 + variables.len() / 16)?;
        let wrong = |message: &str| Err(Diagnostic::syntax(message));
        if ellipses > MAX_ELLIPSES {
            return wrong("this pattern has too many ellipses inside each other");
        } else if self.is_ellipsis(cx, pattern) {
            return wrong("an ellipsis must follow a pattern, and only once in a list");
        } else if self.is_variable(cx, pattern) {
            if variables.iter().any(|(other, _)| *other == pattern) {
                return wrong(&format!("the pattern variable {} stands twice", cx.show(pattern)));
            }
            variables.push((pattern, ellipses));
        }
        let mut rest = pattern.as_vector().map_or(Ok(pattern), |vector| cx.list(vector.iter()))?;
        match list_shape(cx, rest)? {
            None => return wrong("this pattern is circular"),
            Some((0, _)) => return Ok(()),
            Some(_) => {}
        }
        let mut has_repeated = false;
        while let Some(pair) = rest.as_pair() {
            let after = self.after_ellipsis(cx, pair).filter(|_| !has_repeated);
            let inner = ellipses + usize::from(after.is_some());
            cx.deeper(|| self.collect_variables(cx, pair.car(), inner, variables))?;
            has_repeated |= after.is_some();
            rest = after.unwrap_or(pair.cdr());
        }
        cx.deeper(|| self.collect_variables(cx, rest, ellipses, variables))
    }

    /// If an ellipsis follows the car of this pair, what follows that.
    pub(super) fn after_ellipsis(self, cx: &Runtime, pair: Pair) -> Option<Value> {
        pair.cdr().as_pair().filter(|next| self.is_ellipsis(cx, next.car())).map(Pair::cdr)
    }
}

impl Expander<'_> {
    pub(super) fn matches(
        &mut self,
        rules: Macro,
        mut pattern: Value,
        mut datum: Value,
        matches: &mut Matches,
    ) -> Result<bool> {
        while let Some(pair) = pattern.as_pair() {
            self.cx.charge(1)?;
            self.cx.reserve(size_of_val(&matches[..]))?;
            let rests = match (rules.after_ellipsis(self.cx, pair), datum.as_pair()) {
                (Some(after), _) => self
                    .match_many(rules, pair.car(), after, datum, matches)?
                    .map(|rest| (after, rest)),
                (None, Some(given)) => self
                    .match_part(rules, pair.car(), given.car(), matches)?
                    .then(|| (pair.cdr(), given.cdr())),
                (None, None) => None,
            };
            let Some(rests) = rests else { return Ok(false) };
            (pattern, datum) = rests;
        }
        if rules.is_variable(self.cx, pattern) {
            matches.push((pattern, Match::One(datum)));
            return Ok(true);
        }
        if is_identifier(pattern) {
            return Ok(!rules.is_literal(self.cx, pattern)
                || self.is_literal_use(rules, pattern, datum)?);
        }
        match pattern.as_vector().zip(datum.as_vector()) {
            Some((patterns, data)) => {
                charge_pass(self.cx, patterns.len() + data.len())?;
                let (patterns, data) = (self.cx.list(patterns.iter())?, self.cx.list(data.iter())?);
                self.match_part(rules, patterns, data, matches)
            }
            None => equal(self.cx, pattern, datum, Sameness::Scheme),
        }
    }

    fn match_part(
        &mut self,
        rules: Macro,
        pattern: Value,
        datum: Value,
        matches: &mut Matches,
    ) -> Result<bool> {
        Runtime::deeper_with(self, |this| this.matches(rules, pattern, datum, matches))
    }

    /// Matches all the items that the patterns `after` the ellipsis do not need, and gives the rest.
    fn match_many(
        &mut self,
        rules: Macro,
        pattern: Value,
        after: Value,
        list: Value,
        matches: &mut Matches,
    ) -> Result<Option<Value>> {
        let lengths = list_shape(self.cx, list)?.zip(list_shape(self.cx, after)?);
        let Some(count) = lengths.and_then(|((all, _), (needed, _))| all.checked_sub(needed))
        else {
            return Ok(None);
        };
        let variables = rules.variables(self.cx, pattern)?;
        self.cx.charge(count + 1)?;
        self.match_bytes += count * variables.len() * size_of::<Match>();
        self.cx.reserve(self.match_bytes)?;
        let mut columns: Vec<_> = variables.iter().map(|_| Vec::with_capacity(count)).collect();
        let (mut items, mut row) = (list.list_items(), Matches::new());
        for item in items.by_ref().take(count) {
            if !self.match_part(rules, pattern, item, &mut row)? {
                return Ok(None);
            }
            columns.iter_mut().zip(row.drain(..)).for_each(|(column, (_, one))| column.push(one));
        }
        for ((variable, inner), turns) in variables.into_iter().zip(columns) {
            matches.push((variable, Match::Many { depth: inner + 1, turns }));
        }
        Ok(Some(items.rest()))
    }

    /// Each environment has its own copy of a standard variable, so those compare by name.
    fn is_literal_use(&mut self, rules: Macro, literal: Value, datum: Value) -> Result<bool> {
        use {Binding::Variable, Meaning::Other};
        if !is_identifier(datum) {
            return Ok(false);
        }
        Ok(match (self.meaning_at(literal, rules.site())?, self.meaning(datum)?) {
            (Other(Variable(a)), Other(Variable(b))) => a.name() == b.name(),
            (a, b) => a == b,
        })
    }
}
