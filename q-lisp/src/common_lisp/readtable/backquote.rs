//! Turns a backquoted template into the form that builds it.
//!
//! The innermost backquote is expanded first. The commas of outer ones stay in its result, as
//! arguments of `list` and `append`, where they may splice any number of forms.

use q_core::raw::*;

use crate::package::symbol;
use crate::reader::read_error;

pub const UNQUOTE: &str = "%unquote";
pub const SPLICE: &str = "%unquote-splicing";

pub fn expand(cx: &Runtime, template: Value) -> Result<Value> {
    let expander = Expander { cx, unquote: symbol(cx, UNQUOTE)?, splice: symbol(cx, SPLICE)? };
    expander.build(template)?.map_or_else(|| expander.form("quote", [template]), Ok)
}

struct Expander<'a> {
    cx: &'a Runtime,
    unquote: Value,
    splice: Value,
}

fn operand(marker: Value, template: Value) -> Option<Value> {
    template.as_pair().filter(|pair| pair.car() == marker)?.cdr().as_pair().map(Pair::car)
}

impl Expander<'_> {
    fn form(&self, head: &str, operands: impl IntoIterator<Item = Value>) -> Result<Value> {
        Ok(self.cx.cons(symbol(self.cx, head)?, self.cx.list(operands)?))
    }

    /// The form that builds a template, or `None` if it has no commas.
    fn build(&self, template: Value) -> Result<Option<Value>> {
        self.cx.charge(1)?;
        if let Some(form) = operand(self.unquote, template) {
            return Ok(Some(form));
        }
        if operand(self.splice, template).is_some() {
            return Err(read_error(",@ may stand only for items of a list or vector"));
        }
        if let Some(vector) = template.as_vector() {
            let Some(items) = self.build_list(self.cx.list(vector.iter())?)? else {
                return Ok(None);
            };
            let function = self.form("function", [symbol(self.cx, "vector")?])?;
            return self.form("apply", [function, items]).map(Some);
        }
        if template.as_pair().is_some() { self.build_list(template) } else { Ok(None) }
    }

    fn build_list(&self, list: Value) -> Result<Option<Value>> {
        list_shape(self.cx, list)?
            .ok_or_else(|| read_error("a backquoted list cannot be circular"))?;
        let (mut segments, mut run) = (Vec::new(), Vec::new());
        let (mut rest, mut is_constant) = (list, true);
        let is_item = |pair: &Pair| pair.car() != self.unquote && pair.car() != self.splice;
        while let Some(pair) = rest.as_pair().filter(is_item) {
            if let Some(form) = operand(self.splice, pair.car()) {
                self.end_run(&mut run, &mut segments)?;
                segments.push(form);
                is_constant = false;
            } else {
                let form = self.cx.deeper(|| self.build(pair.car()))?;
                is_constant &= form.is_none();
                run.push(form.map_or_else(|| self.form("quote", [pair.car()]), Ok)?);
            }
            rest = pair.cdr();
        }
        let tail = if rest == list { None } else { self.cx.deeper(|| self.build(rest))? };
        if is_constant && tail.is_none() {
            return Ok(None);
        }
        if segments.is_empty() && rest.is_nil() {
            return self.form("list", run).map(Some);
        }
        self.end_run(&mut run, &mut segments)?;
        if !rest.is_nil() {
            segments.push(tail.map_or_else(|| self.form("quote", [rest]), Ok)?);
        }
        self.form("append", segments).map(Some)
    }

    fn end_run(&self, run: &mut Vec<Value>, segments: &mut Vec<Value>) -> Result<()> {
        if !run.is_empty() {
            segments.push(self.form("list", run.drain(..))?);
        }
        Ok(())
    }
}
