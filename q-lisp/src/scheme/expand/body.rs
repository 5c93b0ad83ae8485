//! Definitions, in a body and at the top level.
//!
//! All the forms are first expanded just far enough to find the definitions, so that each name is
//! bound before any expression that may use it is lowered.

use q_core::raw::*;

use super::scope::{Meaning, is_identifier};
use super::{Expanded, Expander, Form, Keyword, Special, Spot};
use crate::scheme::builtins::VECTOR_REF;
use crate::scheme::environment::Binding;

/// One step of a body.
pub struct Item {
    target: Target,
    name: Option<Symbol>,
    init: Init,
    spot: Spot,
}

#[derive(Clone, Copy)]
enum Target {
    Nothing,
    Local(Var),
    Global(Global),
}

pub enum Init {
    Expanded(Expanded),
    Form(Form),
    Procedure {
        formals: Form,
        body: Vec<Form>,
    },
    /// A vector of the values of an expression, one for each name in the formals.
    Values {
        formals: Form,
        producer: Form,
    },
    Lowered(Expr),
}

impl Expander<'_> {
    pub(super) fn statement(&mut self, form: Form) -> Result<Expr> {
        let mut items = Vec::new();
        self.scan(&[form], &mut items)?;
        self.assemble(items)
    }

    pub(super) fn body(&mut self, forms: &[Form]) -> Result<Expr> {
        let (mut items, spot) = (Vec::new(), self.spot);
        self.open_scope();
        self.scan(forms, &mut items)?;
        if items.is_empty() {
            return Err(self.error(spot, "a body needs at least one expression"));
        }
        self.assemble(items)
    }

    pub(super) fn scan(&mut self, forms: &[Form], items: &mut Vec<Item>) -> Result<()> {
        use Keyword::*;
        for form in forms {
            let special = match self.expanded(*form)? {
                Expanded::Special(special) => special,
                plain => {
                    items.push(Item::effect(Init::Expanded(plain), form.spot));
                    continue;
                }
            };
            let spot = special.spot;
            match (special.keyword, &special.operands[..]) {
                (Begin, forms) => self.inside(spot, |this| this.scan(forms, items))?,
                (CondExpand, clauses) => {
                    let forms = self.chosen_forms(clauses)?;
                    self.inside(spot, |this| this.scan(&forms, items))?;
                }
                (Define, _) => items.push(self.define(&special)?),
                (DefineValues, [formals, producer]) => {
                    self.define_values(*formals, *producer, items)?
                }
                (DefineRecordType, [name, constructor, predicate, fields @ ..]) => {
                    self.inside(spot, |this| {
                        this.define_record_type([*name, *constructor, *predicate], fields, items)
                    })?;
                }
                (DefineSyntax, [name, transformer]) => self.define_syntax(*name, *transformer)?,
                (keyword @ (DefineValues | DefineRecordType | DefineSyntax), _) => {
                    return Err(self.malformed(keyword, spot));
                }
                (Include | IncludeCi, names @ [_, ..]) => {
                    let forms = self.included(special.keyword, names)?;
                    self.inside(spot, |this| this.scan(&forms, items))?;
                }
                (Import, sets) if self.site.scope.is_none() => self.import(sets, items)?,
                (DefineLibrary, [name, declarations @ ..]) if self.site.scope.is_none() => {
                    items.push(self.define_library(*name, declarations)?);
                }
                _ => items.push(Item::effect(Init::Expanded(Expanded::Special(special)), spot)),
            }
        }
        Ok(())
    }

    /// Binds a name in the body or at the top level that is being scanned.
    pub(super) fn definition(&mut self, identifier: Form, init: Init) -> Result<Item> {
        let name = self.name_of(identifier)?;
        let target = if self.site.scope.is_some() {
            let var = self.bind_variable(identifier)?;
            self.ir.name_var(self.cx, var, name)?;
            Target::Local(var)
        } else {
            // The definition may use the standard value that it replaces.
            self.site.top.find(self.cx, name)?;
            Target::Global(self.site.top.variable(self.cx, identifier.datum)?)
        };
        Ok(Item { target, name: Some(name), init, spot: identifier.spot })
    }

    /// A variable that only the items after it can use.
    pub(super) fn hidden(&mut self, init: Init, spot: Spot, items: &mut Vec<Item>) -> Var {
        let var = self.ir.var();
        items.push(Item { target: Target::Local(var), name: None, init, spot });
        var
    }

    fn define(&mut self, form: &Special) -> Result<Item> {
        let item = match form.operands[..] {
            [name, init] if is_identifier(name.datum) => self.definition(name, Init::Form(init))?,
            [head, ref body @ ..] if let Some(pair) = head.datum.as_pair() => {
                let formals = Form { datum: pair.cdr(), ..head };
                let init = Init::Procedure { formals, body: body.to_vec() };
                self.definition(Form { datum: pair.car(), ..head }, init)?
            }
            _ => return Err(self.malformed(Keyword::Define, form.spot)),
        };
        Ok(Item { spot: form.spot, ..item })
    }

    fn define_values(
        &mut self,
        formals: Form,
        producer: Form,
        items: &mut Vec<Item>,
    ) -> Result<()> {
        let all = self.hidden(Init::Values { formals, producer }, formals.spot, items);
        let (mut names, rest) = self.dotted_parts(formals)?;
        names.extend((!rest.datum.is_nil()).then_some(rest));
        for (index, name) in names.into_iter().enumerate() {
            let operands = [self.ir.local(all), self.constant(Value::index(index))?];
            let value = self.ir.call_builtin(self.cx, &VECTOR_REF, operands)?;
            items.push(self.definition(name, Init::Lowered(value))?);
        }
        Ok(())
    }

    fn define_syntax(&mut self, identifier: Form, transformer: Form) -> Result<()> {
        self.name_of(identifier)?;
        let binding = self.transformer(transformer)?;
        match self.site.scope {
            Some(_) => self.bind(identifier, Meaning::Other(binding)),
            None => self.site.top.bind(self.cx, identifier.datum, binding),
        }
    }

    pub(super) fn let_syntax(
        &mut self,
        keyword: Keyword,
        bindings: Form,
        body: &[Form],
    ) -> Result<Expr> {
        let pairs = self.pairs(keyword, bindings)?;
        if keyword == Keyword::LetrecSyntax {
            self.open_scope();
        }
        let macros = pairs.iter().map(|(_, transformer)| self.transformer(*transformer));
        let macros = macros.collect::<Result<Vec<Binding>>>()?;
        if keyword == Keyword::LetSyntax {
            self.open_scope();
        }
        for ((name, _), binding) in pairs.into_iter().zip(macros) {
            self.bind(name, Meaning::Other(binding))?;
        }
        self.body(body)
    }

    fn init(&mut self, init: Init, name: Option<Symbol>) -> Result<Expr> {
        match init {
            Init::Expanded(expanded) => self.lower(expanded, name),
            Init::Form(form) => self.named(form, name),
            Init::Procedure { formals, body } => self.lambda(name, formals, &body),
            Init::Values { formals, producer } => {
                let producer = self.expression(producer)?;
                self.open_scope();
                let parameters = self.bind_parameters(formals)?;
                let vars = parameters.required.iter().chain(&parameters.rest);
                let values: Vec<_> = vars.map(|var| self.ir.local(*var)).collect();
                let vector = self.ir.prim(Prim::Vector, values);
                Ok(self.ir.receive(parameters, true, producer, vector))
            }
            Init::Lowered(expr) => Ok(expr),
        }
    }

    /// The items up to the last local definition become a `letrec*`, with the others as its body.
    pub(super) fn assemble(&mut self, items: Vec<Item>) -> Result<Expr> {
        let (mut bindings, mut effects) = (Vec::new(), Vec::new());
        for Item { target, name, init, spot } in items {
            let value = self.inside(spot, |this| {
                let value = this.init(init, name)?;
                match target {
                    Target::Global(global) => this.ir.define(this.cx, global, value),
                    _ => Ok(value),
                }
            })?;
            let Target::Local(var) = target else {
                effects.push(value);
                continue;
            };
            bindings.extend(effects.drain(..).map(|effect| (self.ir.var(), effect)));
            bindings.push((var, value));
        }
        let body = self.joined(effects)?;
        Ok(if bindings.is_empty() { body } else { self.ir.letrec(bindings, body) })
    }
}

impl Item {
    pub(super) fn effect(init: Init, spot: Spot) -> Item {
        Item { target: Target::Nothing, name: None, init, spot }
    }
}
