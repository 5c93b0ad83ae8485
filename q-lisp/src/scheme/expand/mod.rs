//! Expands a datum and lowers it to the core IR, in one pass.
//!
//! The derived forms are lowered directly, so they need no renaming and load no library.

mod binding;
mod body;
mod calls;
mod conditional;
mod dynamic;
mod files;
mod keyword;
mod libraries;
mod pattern;
mod quasiquote;
mod records;
mod rules;
mod scope;
mod template;

pub use conditional::FEATURES;
pub use files::Place;
use files::{File, Spot};
pub use keyword::Keyword;
use q_core::raw::*;
pub use rules::Macro;
pub use scope::{Alias, base_symbol};
use scope::{Meaning, Scope, Site, is_identifier};

use super::environment::{Binding, Environment};
use crate::advice::{self, NEAREST_SIBLINGS, Suspicion};
use crate::primitives::arrays::Text;

/// A datum, with its place or else that of the nearest form around it that has one.
#[derive(Clone, Copy)]
struct Form {
    datum: Value,
    spot: Spot,
}

/// A form that starts with a keyword.
struct Special {
    keyword: Keyword,
    spot: Spot,
    operands: Vec<Form>,
}

/// A form that is no use of a macro.
enum Expanded {
    Special(Special),
    Plain(Form),
}

struct Expander<'a> {
    cx: &'a mut Runtime,
    ir: Ir,
    files: Vec<File>,
    /// The place of the form that is being lowered.
    spot: Spot,
    site: Site,
    scopes: Vec<Scope>,
    has_aliases: bool,
    /// The variables of the `let` forms whose inits are being lowered.
    siblings: Vec<Value>,
    /// The libraries whose bodies this statement will run.
    new_libraries: Vec<Symbol>,
    /// Grows with each form that is taken apart, as shared structure is lowered as a tree.
    scratch: Scratch,
    /// The memory that the present match of a rule holds.
    match_bytes: usize,
}

/// How many times over one form may be rewritten. No collection frees the forms meanwhile.
const MAX_REWRITES: usize = 100_000;

/// Lowers a top-level statement. Its macros and imports take effect at once.
pub fn expand(
    cx: &mut Runtime,
    top: Environment,
    datum: Value,
    place: Option<Place>,
) -> Result<(Ir, Expr)> {
    let spot = Spot { file: 0, span: place.as_ref().map(|place| place.span).unwrap_or_default() };
    let mut expander = Expander {
        ir: Ir::new(cx, None)?,
        scratch: Scratch::new(cx),
        match_bytes: 0,
        cx,
        files: Vec::new(),
        spot,
        site: Site { top, scope: None },
        scopes: Vec::new(),
        has_aliases: false,
        siblings: Vec::new(),
        new_libraries: Vec::new(),
    };
    expander.add_file(place.map(|place| (place.source, place.spans)))?;
    expander.move_to(spot);
    match expander.statement(Form { datum, spot }) {
        Ok(expr) => Ok((expander.ir, expr)),
        Err(error) => {
            expander.forget_new_libraries();
            Err(expander.placed(spot, error))
        }
    }
}

impl AsRef<Runtime> for Expander<'_> {
    fn as_ref(&self) -> &Runtime {
        self.cx
    }
}

impl Expander<'_> {
    fn error(&self, spot: Spot, message: impl Into<String>) -> Diagnostic {
        self.placed(spot, Diagnostic::syntax(message))
    }

    /// The error for a form, or the part of one at `spot`, that has the wrong shape.
    fn malformed(&self, keyword: Keyword, spot: Spot) -> Diagnostic {
        let (name, usage) = (keyword.name(), keyword.usage());
        self.error(spot, format!("malformed {name}")).with_help(format!("write ({name} {usage})"))
    }

    /// The items of a list, and what follows its last pair.
    fn dotted_parts(&self, list: Form) -> Result<(Vec<Form>, Form)> {
        let (len, tail) = list_shape(self.cx, list.datum)?
            .ok_or_else(|| self.error(list.spot, "this form is circular"))?;
        self.cx.charge(len + 1)?;
        self.scratch.grow(self.cx, (len + 1) * size_of::<Form>())?;
        self.ir.check_size(self.cx)?;
        let (mut parts, mut rest) = (Vec::with_capacity(len), list.datum);
        while let Some(pair) = rest.as_pair() {
            parts.push(Form { datum: pair.car(), spot: self.spot_of_car(pair, list.spot) });
            rest = pair.cdr();
        }
        Ok((parts, Form { datum: tail, spot: list.spot }))
    }

    /// The items of a list that is part of a special form.
    fn parts(&self, keyword: Keyword, list: Form) -> Result<Vec<Form>> {
        let (parts, tail) = self.dotted_parts(list)?;
        if tail.datum.is_nil() { Ok(parts) } else { Err(self.malformed(keyword, list.spot)) }
    }

    /// Rewrites a form until it is no use of a macro.
    fn expanded(&mut self, mut form: Form) -> Result<Expanded> {
        for _ in 0..MAX_REWRITES {
            let Some(pair) = form.datum.as_pair().filter(|pair| is_identifier(pair.car())) else {
                return Ok(Expanded::Plain(form));
            };
            match self.meaning(pair.car())? {
                Meaning::Other(Binding::Macro(rules)) => form = self.rewrite(rules, form)?,
                Meaning::Other(Binding::Keyword(keyword)) => {
                    let operands = self.parts(keyword, Form { datum: pair.cdr(), ..form })?;
                    return Ok(Expanded::Special(Special { keyword, spot: form.spot, operands }));
                }
                _ => return Ok(Expanded::Plain(form)),
            }
        }
        let message = format!("a macro expands more than {MAX_REWRITES} levels deep");
        Err(self.placed(form.spot, Diagnostic::new(Cause::Depth, message)))
    }

    /// Guards the lowering of a form, and afterwards leaves the scopes that it opened.
    fn inside<T>(&mut self, spot: Spot, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (site, outer) = (self.site, self.move_to(spot));
        let lowered = Runtime::deeper_with(self, lower);
        self.site = site;
        self.move_to(outer);
        lowered
    }

    fn expression(&mut self, form: Form) -> Result<Expr> {
        self.named(form, None)
    }

    fn expressions(&mut self, forms: &[Form]) -> Result<Vec<Expr>> {
        forms.iter().map(|form| self.expression(*form)).collect()
    }

    /// An expression that, if it is a lambda, gets this name.
    fn named(&mut self, form: Form, name: Option<Symbol>) -> Result<Expr> {
        let expanded = self.expanded(form)?;
        self.lower(expanded, name)
    }

    fn lower(&mut self, expanded: Expanded, name: Option<Symbol>) -> Result<Expr> {
        match expanded {
            Expanded::Special(form) => self.inside(form.spot, |this| this.special(&form, name)),
            Expanded::Plain(form) => self.inside(form.spot, |this| this.plain(form)),
        }
    }

    fn plain(&mut self, form: Form) -> Result<Expr> {
        if is_identifier(form.datum) {
            return match self.meaning(form.datum)? {
                Meaning::Local(var) => Ok(self.ir.local(var)),
                Meaning::Other(Binding::Variable(global))
                    if global.value().is_none() && self.is_sibling(form.datum) =>
                {
                    advice::read_suspect(self.cx, &mut self.ir, global, Suspicion::Sibling)
                }
                Meaning::Other(Binding::Variable(global)) => self.ir.global(self.cx, global),
                _ => Err(self.not_a_variable(form)),
            };
        }
        if !form.datum.is(Kinds::LIST) {
            return self.quoted(form.datum);
        }
        self.call(form)
    }

    fn is_sibling(&self, name: Value) -> bool {
        self.siblings.iter().rev().take(NEAREST_SIBLINGS).any(|sibling| *sibling == name)
    }

    fn not_a_variable(&self, name: Form) -> Diagnostic {
        self.error(name.spot, format!("{} is syntax, not a variable", self.cx.show(name.datum)))
            .with_help(
                "it belongs right after a (; to pass it as a procedure, wrap its use in a lambda",
            )
    }

    fn constant(&mut self, value: impl Into<Value>) -> Result<Expr> {
        self.ir.constant(self.cx, value)
    }

    fn quoted(&mut self, datum: Value) -> Result<Expr> {
        self.constant(self.strip(datum)?)
    }

    /// Expressions in order. With none, the value is unspecified.
    fn sequence(&mut self, forms: &[Form]) -> Result<Expr> {
        let exprs = self.expressions(forms)?;
        self.joined(exprs)
    }

    fn joined(&mut self, exprs: Vec<Expr>) -> Result<Expr> {
        match exprs[..] {
            [] => self.constant(Value::UNSPECIFIED),
            [only] => Ok(only),
            _ => Ok(self.ir.seq(exprs)),
        }
    }

    fn special(&mut self, form: &Special, name: Option<Symbol>) -> Result<Expr> {
        use Keyword::*;
        let (keyword, word) = (form.keyword, form.keyword.name());
        match (keyword, &form.operands[..]) {
            (Quote, [datum]) => self.quoted(datum.datum),
            (Quasiquote, [template]) => self.quasiquote(*template),
            (Lambda, [formals, body @ ..]) => self.lambda(name, *formals, body),
            (CaseLambda, clauses) => self.case_lambda(name, clauses),
            (If, [test, then, otherwise @ ..]) if otherwise.len() < 2 => {
                self.branch(*test, &[*then], otherwise)
            }
            (When, [test, body @ ..]) => self.branch(*test, body, &[]),
            (Unless, [test, body @ ..]) => self.branch(*test, &[], body),
            (Set, [target, value]) => self.assignment(*target, *value),
            (Begin, forms) => self.sequence(forms),
            (Let, [name, bindings, body @ ..]) if is_identifier(name.datum) => {
                self.named_let(*name, *bindings, body)
            }
            (Let, [bindings, body @ ..]) => self.let_(*bindings, body),
            (LetStar, [bindings, body @ ..]) => self.let_star(*bindings, body),
            (Letrec | LetrecStar, [bindings, body @ ..]) => self.letrec(keyword, *bindings, body),
            (LetValues | LetStarValues, [bindings, body @ ..]) => {
                self.let_values(keyword, *bindings, body)
            }
            (LetSyntax | LetrecSyntax, [bindings, body @ ..]) => {
                self.let_syntax(keyword, *bindings, body)
            }
            (Do, [bindings, ending, commands @ ..]) => self.do_(*bindings, *ending, commands),
            (Cond, clauses @ [_, ..]) => self.cond(Cond, clauses, None),
            (Case, [key, clauses @ ..]) => self.case(*key, clauses),
            (And, tests) => self.and(tests, false),
            (Or, tests) => self.or(tests, false),
            (CondExpand, clauses) => self.chosen_forms(clauses).and_then(|all| self.sequence(&all)),
            (Delay | DelayForce, [expression]) => self.delay(keyword, *expression),
            (Parameterize, [bindings, body @ ..]) => self.parameterize(*bindings, body),
            (Guard, [handling, body @ ..]) => self.guard(*handling, body),
            (Wind, [before, after, body]) => self.wind(*before, *after, *body),
            (WithHandler, [handler, body]) => {
                let (handler, body) = (self.expression(*handler)?, self.expression(*body)?);
                self.ir.with_handler(self.cx, handler, body)
            }
            (SyntaxError, [message, irritants @ ..]) => {
                const SHOWN: usize = 20;
                let text = message.datum.as_string().map(|text| Text(text).owned(self.cx));
                let mut words = vec![text.unwrap_or_else(|| self.cx.show(message.datum))];
                words.extend(
                    irritants.iter().take(SHOWN).map(|irritant| self.cx.show(irritant.datum)),
                );
                Err(self.error(form.spot, words.join(" ")))
            }
            (Define | DefineValues | DefineRecordType | DefineSyntax, _) => Err(self
                .error(form.spot, format!("{word} cannot stand where an expression is wanted"))
                .with_help(
                    "a definition belongs at the top level or in the body of a lambda or let",
                )),
            (Import | DefineLibrary, _) => {
                Err(self.error(form.spot, format!("{word} may stand only at the top level")))
            }
            (Include | IncludeCi, names @ [_, ..]) => {
                self.included(keyword, names).and_then(|all| self.sequence(&all))
            }
            (Else | Arrow | Ellipsis | Underscore | Unquote | UnquoteSplicing | SyntaxRules, _) => {
                Err(self.error(form.spot, format!("{word} has no meaning here")))
            }
            _ => Err(self.malformed(keyword, form.spot)),
        }
    }

    fn assignment(&mut self, target: Form, value: Form) -> Result<Expr> {
        let name = self.name_of(target)?;
        let value = self.named(value, Some(name))?;
        match self.meaning(target.datum)? {
            Meaning::Local(var) => Ok(self.ir.set_local(var, value)),
            Meaning::Other(Binding::Variable(global))
                if global.value().is_none() && self.site.scope.is_none() =>
            {
                let why = Suspicion::Other("set! changes a variable that exists; define makes one");
                let check = advice::read_suspect(self.cx, &mut self.ir, global, why)?;
                let assignment = self.ir.set_global(self.cx, global, value)?;
                Ok(self.ir.seq([check, assignment]))
            }
            Meaning::Other(Binding::Variable(global)) => self.ir.set_global(self.cx, global, value),
            _ => Err(self.not_a_variable(target)),
        }
    }
}
