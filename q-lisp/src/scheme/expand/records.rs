//! `define-record-type`.
//!
//! The predicate, accessors and modifiers are builtins that have captured the type, so the compiler
//! turns their calls into single instructions.

use q_core::raw::*;

use super::body::{Init, Item};
use super::scope::is_identifier;
use super::{Expander, Form, Keyword};
use crate::scheme::builtins::{MAKE_ACCESSOR, MAKE_MODIFIER, MAKE_PREDICATE, MAKE_RECORD_TYPE};

const KEYWORD: Keyword = Keyword::DefineRecordType;

impl Expander<'_> {
    pub(super) fn define_record_type(
        &mut self,
        [name, constructor, predicate]: [Form; 3],
        specifications: &[Form],
        items: &mut Vec<Item>,
    ) -> Result<()> {
        let (mut fields, mut procedures) = (Vec::<Form>::new(), Vec::new());
        for (index, specification) in specifications.iter().enumerate() {
            let parts = self.parts(KEYWORD, *specification)?;
            let ([field, _] | [field, _, _] | [field]) = parts[..] else {
                return Err(self.malformed(KEYWORD, specification.spot));
            };
            self.cx.charge(index / 16 + 1)?;
            if fields.iter().any(|other| other.datum == field.datum) {
                let field_name = self.cx.show(field.datum);
                return Err(
                    self.error(field.spot, format!("there are two fields called {field_name}"))
                );
            }
            fields.push(field);
            let makers = parts[1..].iter().copied().zip([&MAKE_ACCESSOR, &MAKE_MODIFIER]);
            procedures.extend(makers.map(|(name, maker)| (name, maker, Some(index))));
        }
        if predicate.datum != Value::FALSE {
            procedures.push((predicate, &MAKE_PREDICATE, None));
        }

        let names = fields.iter().map(|field| self.name_of(*field).map(Value::from));
        let names = self.cx.vector(names.collect::<Result<Vec<_>>>()?)?;
        let operands = [self.constant(self.name_of(name)?)?, self.constant(names)?];
        let made = self.ir.call_builtin(self.cx, &MAKE_RECORD_TYPE, operands)?;
        let kind = self.hidden(Init::Lowered(made), name.spot, items);

        let (constructor, arguments) = match self.dotted_parts(constructor)?.0[..] {
            [] if is_identifier(constructor.datum) => (Some(constructor), fields.clone()),
            [] if constructor.datum == Value::FALSE => (None, Vec::new()),
            [] => return Err(self.malformed(KEYWORD, constructor.spot)),
            [name, ref arguments @ ..] => (Some(name), arguments.to_vec()),
        };
        // Programs often give the type and its constructor one name, which then means the latter.
        if constructor.is_none_or(|constructor| constructor.datum != name.datum) {
            let value = self.ir.local(kind);
            items.push(self.definition(name, Init::Lowered(value))?);
        }
        if let Some(name) = constructor {
            let procedure = self.constructor(name, kind, &fields, &arguments)?;
            items.push(self.definition(name, Init::Lowered(procedure))?);
        }
        for (name, maker, field) in procedures {
            let mut operands = vec![self.ir.local(kind)];
            operands.extend(field.map(|field| self.constant(Value::index(field))).transpose()?);
            let procedure = self.ir.call_builtin(self.cx, maker, operands)?;
            items.push(self.definition(name, Init::Lowered(procedure))?);
        }
        Ok(())
    }

    fn constructor(
        &mut self,
        name: Form,
        kind: Var,
        fields: &[Form],
        arguments: &[Form],
    ) -> Result<Expr> {
        let (mut given, mut parameters) = (vec![None; fields.len()], Vec::new());
        for argument in arguments {
            let field = fields.iter().position(|field| field.datum == argument.datum);
            let Some(field) = field.filter(|field| given[*field].is_none()) else {
                let word = self.cx.show(argument.datum);
                return Err(
                    self.error(argument.spot, format!("{word} is not a field, or is given twice"))
                );
            };
            given[field] = Some(self.ir.var());
            parameters.extend(given[field]);
        }
        let mut slots = vec![self.ir.local(kind)];
        for var in given {
            slots.push(match var {
                Some(var) => self.ir.local(var),
                None => self.constant(Value::UNSPECIFIED)?,
            });
        }
        let body = self.ir.prim(Prim::Instance, slots);
        let clause = Clause { parameters: Parameters::exactly(parameters), body };
        Ok(self.procedure(Some(self.name_of(name)?), vec![clause]))
    }
}
