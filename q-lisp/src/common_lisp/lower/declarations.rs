//! The declarations of a body. None removes a check: `special` changes what a variable is, and
//! `inline` and `notinline` whether compiler macros apply.

use q_core::raw::*;

use super::Lowering;
use super::scope::{Binding, Namespace};
use crate::common_lisp::definitions::{FunctionName, is_declaration};
use crate::common_lisp::library;
use crate::common_lisp::syntax::{elements, malformed, split_body};
use crate::package::LispSymbol;

/// A body, with what its declarations say.
#[derive(Default)]
pub struct Body {
    pub specials: Vec<Kept>,
    /// Function cells, each with whether it is declared `inline` and not `notinline`.
    inlining: Vec<(Kept, bool)>,
    /// The specifiers that mean nothing.
    unknown: Vec<Kept>,
    /// The name that `defun` and its kin give a lambda.
    pub name: Option<String>,
    pub forms: Vec<Kept>,
}

impl Body {
    fn add(&mut self, cx: &Runtime, specifier: Value, scratch: &Scratch) -> Result<()> {
        let [identifier, names @ ..] = &elements(cx, specifier)?[..] else {
            return Err(malformed(cx, "a declaration", specifier));
        };
        scratch.grow(cx, (names.len() + 1) * size_of::<(Kept, Value)>())?;
        let spelling = LispSymbol::of(*identifier).and_then(|symbol| symbol.system_spelling(cx));
        match spelling.as_deref() {
            Some("special") => {
                for name in names {
                    LispSymbol::of(*name).ok_or_else(|| malformed(cx, "a variable", *name))?;
                    self.specials.push(cx.keep(*name));
                }
            }
            Some(word @ ("inline" | "notinline")) => {
                for name in names {
                    let cell = FunctionName::parse(cx, *name)?.cell(cx)?;
                    self.inlining.push((cx.keep(cell), word == "inline"));
                }
            }
            Some("%name") => self.name = names.first().map(|name| cx.show(*name)),
            _ if is_declaration(cx, *identifier) => {}
            _ => self.unknown.push(cx.keep(specifier)),
        }
        Ok(())
    }
}

impl Lowering<'_> {
    /// Takes the declarations off a body.
    pub(super) fn body(&self, forms: &[Kept]) -> Result<Body> {
        let cx: &Runtime = self.cx;
        let forms: Vec<_> = forms.iter().map(|form| cx.get(*form)).collect();
        let (declarations, forms) = split_body(cx, &forms);
        let mut body = Body { forms: self.keep_all(forms)?, ..Body::default() };
        for declaration in declarations {
            elements(cx, declaration)?[1..]
                .iter()
                .try_for_each(|item| body.add(cx, *item, &self.scratch))?;
        }
        Ok(body)
    }

    /// Brings into force the declarations of a body, for the names that it does not bind too.
    pub(super) async fn apply_declarations(&mut self, body: &Body) -> Result<()> {
        for name in &body.specials {
            self.declare(Namespace::Variable, *name, Binding::Special)?;
        }
        for (cell, is_inline) in &body.inlining {
            self.declare(Namespace::Inlining, *cell, Binding::Inline(*is_inline))?;
        }
        for specifier in &body.unknown {
            let call = {
                let warn = library::function(self.cx, "%unknown-declaration")?;
                let specifier = self.cx.get(*specifier);
                self.cx.call(warn, [specifier])
            };
            call.await?;
        }
        Ok(())
    }
}
