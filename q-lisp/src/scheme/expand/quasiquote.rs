//! Quasiquotation. The parts of a template that have no unquotation stay constants.

use q_core::raw::*;

use super::scope::is_identifier;
use super::{Expander, Form, Keyword};
use crate::primitives::pairs::{APPEND, LIST_STAR};
use crate::scheme::builtins::LIST_TO_VECTOR;

enum Piece {
    Item(Form, Option<Expr>),
    Spliced(Expr),
}

impl Expander<'_> {
    pub(super) fn quasiquote(&mut self, template: Form) -> Result<Expr> {
        let built = self.quasi(template, 0)?;
        built.map_or_else(|| self.quoted(template.datum), Ok)
    }

    /// The keyword and operand of a datum such as `(unquote x)`.
    fn quasi_keyword(&mut self, form: Form) -> Result<Option<(Keyword, Form)>> {
        let Some(pair) = form.datum.as_pair().filter(|pair| is_identifier(pair.car())) else {
            return Ok(None);
        };
        let Some(last) = pair.cdr().as_pair().filter(|last| last.cdr().is_nil()) else {
            return Ok(None);
        };
        for keyword in [Keyword::Unquote, Keyword::UnquoteSplicing, Keyword::Quasiquote] {
            if self.is_keyword(pair.car(), keyword)? {
                let spot = self.spot_of_car(last, form.spot);
                return Ok(Some((keyword, Form { datum: last.car(), spot })));
            }
        }
        Ok(None)
    }

    /// What builds a template that is inside `level` other quasiquotations, unless it is constant.
    fn quasi(&mut self, template: Form, level: usize) -> Result<Option<Expr>> {
        if let Some(vector) = template.datum.as_vector() {
            let items = Form { datum: self.cx.list(vector.iter())?, ..template };
            let list = self.inside(template.spot, |this| this.quasi_list(items, level))?;
            return list
                .map(|list| self.ir.call_builtin(self.cx, &LIST_TO_VECTOR, [list]))
                .transpose();
        }
        let level = match self.quasi_keyword(template)? {
            Some((Keyword::Quasiquote, _)) => level + 1,
            Some(_) if level > 0 => level - 1,
            Some((Keyword::Unquote, operand)) => return self.expression(operand).map(Some),
            Some(_) => {
                return Err(self.error(template.spot, ",@ may stand only for items of a list"));
            }
            None if template.datum.as_pair().is_some() => level,
            None => return Ok(None),
        };
        self.inside(template.spot, |this| this.quasi_list(template, level))
    }

    fn quasi_list(&mut self, list: Form, level: usize) -> Result<Option<Expr>> {
        let (mut pieces, mut rest) = (Vec::new(), list);
        for item in self.dotted_parts(list)?.0 {
            if !pieces.is_empty() && self.quasi_keyword(rest)?.is_some() {
                break;
            }
            pieces.push(match self.quasi_keyword(item)? {
                Some((Keyword::UnquoteSplicing, operand)) if level == 0 => {
                    Piece::Spliced(self.expression(operand)?)
                }
                _ => Piece::Item(item, self.quasi(item, level)?),
            });
            rest.datum = rest.datum.as_pair().map_or(Value::NIL, Pair::cdr);
        }
        let tail = self.quasi(rest, level)?;
        if tail.is_none() && pieces.iter().all(|piece| matches!(piece, Piece::Item(_, None))) {
            return Ok(None);
        }
        let (mut segments, mut run) = (Vec::new(), Vec::new());
        for piece in pieces {
            match piece {
                Piece::Item(item, built) => {
                    run.push(built.map_or_else(|| self.quoted(item.datum), Ok)?)
                }
                Piece::Spliced(list) if run.is_empty() => segments.push(list),
                Piece::Spliced(list) => {
                    segments.extend([self.ir.prim(Prim::List, std::mem::take(&mut run)), list]);
                }
            }
        }
        if !rest.datum.is_nil() {
            run.push(tail.map_or_else(|| self.quoted(rest.datum), Ok)?);
            segments.push(match run.len() {
                2 => self.ir.prim(Prim::Cons, run),
                _ => self.ir.call_builtin(self.cx, &LIST_STAR, run)?,
            });
        } else if !run.is_empty() {
            segments.push(self.ir.prim(Prim::List, run));
        }
        match segments[..] {
            [only] => Ok(Some(only)),
            _ => self.ir.call_builtin(self.cx, &APPEND, segments).map(Some),
        }
    }
}
