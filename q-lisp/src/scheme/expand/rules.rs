//! `syntax-rules`: defining a macro, and choosing the rule for a use of it.

use q_core::raw::*;

use super::pattern::Matches;
use super::scope::{Meaning, Site, base_symbol, is_identifier};
use super::{Expanded, Expander, Form, Keyword, Spot, template};
use crate::primitives::symbols::is_spelt;
use crate::scheme::environment::Binding;

/// Its slots are the rules, a [`Site`], a table of the literals, and the ellipsis. That is `NIL`
/// for `...`, or `FALSE` where a variable has that name, so that only another macro's `...`
/// is one.
static MACRO: Class = Class::new("macro");

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Macro(Object);

impl From<Macro> for Value {
    fn from(rules: Macro) -> Value {
        rules.0.into()
    }
}

impl Macro {
    pub fn of(value: Value) -> Option<Macro> {
        value.as_object(&MACRO).map(Macro)
    }

    pub(super) fn site(self) -> Site {
        Site::of(self.0)
    }

    /// Each pattern, without the macro's name, and its template.
    fn rules(self) -> impl Iterator<Item = (Value, Value)> {
        self.0.get(0).list_items().filter_map(Value::as_pair).map(|rule| (rule.car(), rule.cdr()))
    }

    pub fn patterns(self) -> impl Iterator<Item = Value> {
        self.rules().map(|(pattern, _)| pattern)
    }

    pub(super) fn is_literal(self, cx: &Runtime, identifier: Value) -> bool {
        self.0.get(3).as_table().is_some_and(|literals| literals.get(cx, identifier).is_some())
    }

    pub(super) fn is_ellipsis(self, cx: &Runtime, datum: Value) -> bool {
        let is_so = match self.0.get(4) {
            Value::NIL => is_written(cx, datum, "..."),
            Value::FALSE => datum.as_symbol().is_none() && is_written(cx, datum, "..."),
            chosen => datum == chosen,
        };
        is_so && !self.is_literal(cx, datum)
    }

    /// Whether an identifier in a pattern stands for part of the form.
    pub(super) fn is_variable(self, cx: &Runtime, datum: Value) -> bool {
        is_identifier(datum)
            && !self.is_literal(cx, datum)
            && !is_written(cx, datum, "_")
            && !self.is_ellipsis(cx, datum)
    }
}

fn is_written(cx: &Runtime, datum: Value, name: &str) -> bool {
    base_symbol(datum).is_some_and(|symbol| is_spelt(cx, symbol, name))
}

impl Expander<'_> {
    /// The macro that a `syntax-rules` form defines, or the syntax that an identifier names.
    pub(super) fn transformer(&mut self, form: Form) -> Result<Binding> {
        match self.expanded(form)? {
            Expanded::Special(special) if special.keyword == Keyword::SyntaxRules => {
                return self.syntax_rules(&special.operands, special.spot).map(Binding::Macro);
            }
            Expanded::Plain(name) if is_identifier(name.datum) => {
                if let Meaning::Other(syntax @ (Binding::Macro(_) | Binding::Keyword(_))) =
                    self.meaning(name.datum)?
                {
                    return Ok(syntax);
                }
            }
            _ => {}
        }
        Err(self.error(form.spot, "a macro must be defined with syntax-rules"))
    }

    fn syntax_rules(&mut self, operands: &[Form], spot: Spot) -> Result<Macro> {
        const KEYWORD: Keyword = Keyword::SyntaxRules;
        let (ellipsis, literals, forms) = match operands {
            [ellipsis, literals, rules @ ..] if is_identifier(ellipsis.datum) => {
                (ellipsis.datum, *literals, rules)
            }
            [literals, rules @ ..] => {
                let dots = self.cx.intern("...")?.into();
                let is_hidden = matches!(self.meaning(dots)?, Meaning::Local(_));
                (if is_hidden { Value::FALSE } else { Value::NIL }, *literals, rules)
            }
            [] => return Err(self.malformed(KEYWORD, spot)),
        };
        let table = self.cx.table(Value::NIL);
        for literal in self.parts(KEYWORD, literals)? {
            self.name_of(literal)?;
            table.insert(self.cx, literal.datum, Value::TRUE)?;
        }
        let mut rules = Vec::new();
        for form in forms {
            match self.parts(KEYWORD, *form)?[..] {
                [pattern, template] if let Some(pattern) = pattern.datum.as_pair() => {
                    rules.push(self.cx.cons(pattern.cdr(), template.datum));
                }
                _ => return Err(self.malformed(KEYWORD, form.spot)),
            }
        }
        let [top, scope] = self.site.slots();
        let made = Macro(
            self.cx.object(&MACRO, [self.cx.list(rules)?, top, scope, table.into(), ellipsis]),
        );
        for ((pattern, _), form) in made.rules().zip(forms) {
            made.variables(self.cx, pattern).map_err(|error| self.placed(form.spot, error))?;
        }
        Ok(made)
    }

    /// What the first rule that matches a use of a macro makes of it.
    pub(super) fn rewrite(&mut self, rules: Macro, form: Form) -> Result<Form> {
        let use_ = form.datum.as_pair().expect("a use of a macro is a pair");
        for (pattern, template) in rules.rules() {
            self.cx.charge(1)?;
            self.match_bytes = 0;
            let mut matches = Matches::new();
            if self.matches(rules, pattern, use_.cdr(), &mut matches)? {
                self.has_aliases = true;
                let datum = template::instantiate(self.cx, rules, template, &matches);
                let datum = datum.map_err(|error| self.placed(form.spot, error))?;
                return Ok(Form { datum, spot: self.spot_of_list(datum, form.spot) });
            }
        }
        let (name, whole) = (self.cx.show(use_.car()), self.cx.show(form.datum));
        Err(self.error(form.spot, format!("no rule of the macro {name} matches {whole}")))
    }
}
