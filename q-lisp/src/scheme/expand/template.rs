//! The templates of `syntax-rules`.

use foldhash::HashMap;
use q_core::raw::*;

use super::Macro;
use super::pattern::{Match, Matches};
use super::scope::{alias, is_identifier};

pub fn instantiate(
    cx: &Runtime,
    rules: Macro,
    template: Value,
    matches: &Matches,
) -> Result<Value> {
    let current = matches.iter().map(|(variable, found)| (*variable, found)).collect();
    Builder { cx, rules, current, aliases: HashMap::default() }.build(template, false)
}

struct Builder<'a> {
    cx: &'a Runtime,
    rules: Macro,
    /// What each variable stands for in the present turn of the ellipses that are open.
    current: HashMap<Value, &'a Match>,
    aliases: HashMap<Value, Value>,
}

impl<'a> Builder<'a> {
    /// In a template that `is_escaped`, an ellipsis is an ordinary identifier.
    fn build(&mut self, template: Value, is_escaped: bool) -> Result<Value> {
        let cx = self.cx;
        cx.charge(1)?;
        if is_identifier(template) {
            return self.identifier(template);
        }
        if let Some(vector) = template.as_vector() {
            let items = cx.deeper(|| self.list(cx.list(vector.iter())?, is_escaped))?;
            return Ok(cx.vector(items.list_items().collect::<Vec<_>>())?.into());
        }
        let Some(pair) = template.as_pair() else { return Ok(template) };
        match pair.cdr().as_pair() {
            Some(last)
                if !is_escaped && self.rules.is_ellipsis(cx, pair.car()) && last.cdr().is_nil() =>
            {
                self.build(last.car(), true)
            }
            _ => cx.deeper(|| self.list(template, is_escaped)),
        }
    }

    fn identifier(&mut self, name: Value) -> Result<Value> {
        match self.current.get(&name) {
            Some(Match::One(datum)) => Ok(*datum),
            Some(Match::Many { .. }) => Err(Diagnostic::syntax(format!(
                "in the macro's template, an ellipsis must follow the pattern variable {}",
                self.cx.show(name)
            ))),
            None => Ok(*self
                .aliases
                .entry(name)
                .or_insert_with(|| alias(self.cx, name, self.rules.site()))),
        }
    }

    fn list(&mut self, template: Value, is_escaped: bool) -> Result<Value> {
        list_shape(self.cx, template)?
            .ok_or_else(|| Diagnostic::syntax("the macro's template is circular"))?;
        let (mut list, mut rest) = (ListBuilder::default(), template);
        while let Some(pair) = rest.as_pair() {
            let (mut last, mut ellipses) = (pair, 0);
            while !is_escaped && self.rules.after_ellipsis(self.cx, last).is_some() {
                last = last.cdr().as_pair().expect("an ellipsis follows");
                ellipses += 1;
            }
            self.repeat(pair.car(), ellipses, is_escaped, &mut list)?;
            rest = last.cdr();
        }
        Ok(list.finish(self.cx, self.build(rest, is_escaped)?))
    }

    /// Adds what a template makes when so many ellipses follow it.
    fn repeat(
        &mut self,
        template: Value,
        ellipses: usize,
        is_escaped: bool,
        list: &mut ListBuilder,
    ) -> Result<()> {
        if ellipses == 0 {
            return list.push(self.cx, self.build(template, is_escaped)?);
        }
        let mut uses = Vec::new();
        self.sequences_in(template, ellipses - 1, &mut uses)?;
        let lengths = || uses.iter().map(|(_, found)| found.turns().len());
        let wrong = |problem| Diagnostic::syntax(format!("in the macro's template, {problem}"));
        let count =
            lengths().min().ok_or_else(|| wrong("an ellipsis has no sequence to repeat"))?;
        if lengths().any(|length| length != count) {
            return Err(wrong("the sequences under one ellipsis differ in length"));
        }
        for turn in 0..count {
            self.current.extend(uses.iter().map(|(name, found)| (*name, &found.turns()[turn])));
            self.repeat(template, ellipses - 1, is_escaped, list)?;
        }
        self.current.extend(uses);
        Ok(())
    }

    /// Finds the variables whose sequences are too deep for the ellipses inside the template and so
    /// many more. They drive the next ellipsis out, while the others stay the same in each turn.
    fn sequences_in(
        &self,
        template: Value,
        ellipses: usize,
        uses: &mut Vec<(Value, &'a Match)>,
    ) -> Result<()> {
        let cx = self.cx;
        let found = self.current.get(&template).filter(|found| found.depth() > ellipses);
        uses.extend(found.map(|found| (template, *found)));
        let mut rest =
            template.as_vector().map_or(Ok(template), |vector| cx.list(vector.iter()))?;
        let Some((1.., tail)) = list_shape(cx, rest)? else { return Ok(()) };
        while let Some(pair) = rest.as_pair() {
            let following =
                pair.cdr().list_items().take_while(|next| self.rules.is_ellipsis(cx, *next));
            let inner = ellipses + following.count();
            cx.charge(1 + inner - ellipses)?;
            cx.reserve(size_of_val(&uses[..]))?;
            cx.deeper(|| self.sequences_in(pair.car(), inner, uses))?;
            rest = pair.cdr();
        }
        cx.deeper(|| self.sequences_in(tail, ellipses, uses))
    }
}
