//! Where forms are in the source. A form that a macro made takes the place of the macro's call.

use q_core::raw::*;

use super::Lowering;
use crate::common_lisp::usage;
use crate::package::LispSymbol;
use crate::reader::Spans;

static ORIGIN: Class = Class::new("origin");

/// The places of a top-level form and of its parts.
#[derive(Clone, Copy)]
pub struct Origin(Object);

impl Origin {
    /// It holds the datum, because the spans know its pairs by their addresses.
    pub fn value(
        cx: &Runtime,
        source: Source,
        datum: Value,
        span: Span,
        spans: Spans,
    ) -> Result<Value> {
        let bytes = size_of::<(Span, Spans)>() + spans.size();
        let origin = cx.object_with(&ORIGIN, [source.into(), datum], (span, spans));
        origin.set_data_size(cx, bytes).map(|()| origin.into())
    }

    pub(super) fn of(value: Value) -> Option<Origin> {
        value.as_object(&ORIGIN).map(Origin)
    }

    pub(super) fn source(self) -> Source {
        self.0.get(0).as_source().expect("an origin has a source")
    }

    pub(super) fn span(self, cx: &Runtime) -> Span {
        self.0.data::<(Span, Spans)>(cx).0
    }

    fn spans(self, cx: &Runtime) -> &Spans {
        &self.0.data::<(Span, Spans)>(cx).1
    }
}

/// The place to go back to when a form has been lowered.
pub(super) struct Outer {
    span: Span,
    enclosing: Kept,
    expansions: usize,
}

impl Lowering<'_> {
    pub(super) fn enter(&mut self, form: Kept) -> Outer {
        let outer =
            Outer { span: self.ir.span(), enclosing: self.enclosing, expansions: self.expansions };
        let origin = Origin::of(self.cx.get(self.origin));
        if let Some(span) = origin.and_then(|it| it.spans(self.cx).of_list(self.cx.get(form))) {
            self.ir.at(span);
            self.enclosing = form;
        }
        outer
    }

    /// Goes back to the outer place, giving an error the inner one.
    pub(super) fn leave<T>(&mut self, outer: Outer, result: Result<T>) -> Result<T> {
        let result = result.map_err(|error| self.with_usage(error));
        let span = self.ir.at(outer.span);
        (self.enclosing, self.expansions) = (outer.enclosing, outer.expansions);
        result.map_err(|error| match Origin::of(self.cx.get(self.origin)) {
            Some(origin) => origin.source().place(self.cx, span, error),
            _ => error,
        })
    }

    /// Shows the right shape of the enclosing form, if the error is that it has another.
    fn with_usage(&self, error: Diagnostic) -> Diagnostic {
        if error.cause != Cause::Syntax || error.location.is_some() || error.help.is_some() {
            return error;
        }
        let head = self.cx.get(self.enclosing).list_items().next().and_then(LispSymbol::of);
        let Some(name) = head.and_then(|head| head.system_spelling(self.cx)) else { return error };
        match usage::of(&name) {
            Some((usage, _)) => error.with_help(format!("write ({name} {usage})")),
            None => error,
        }
    }

    pub(super) fn source(&self) -> Option<Source> {
        Origin::of(self.cx.get(self.origin)).map(Origin::source)
    }

    pub(super) fn is_in_library(&self) -> bool {
        self.source().is_some_and(|source| source.is_library(self.cx))
    }

    /// The place of a symbol in the enclosing form. Macros move symbols to new lists, so it must
    /// be sought, and the least deep occurrence is the likeliest.
    pub(super) fn span_of_symbol(&self, symbol: Value) -> Option<Span> {
        const SEARCHED: usize = 100;
        let spans = Origin::of(self.cx.get(self.origin))?.spans(self.cx);
        let mut pending = std::collections::VecDeque::from([self.cx.get(self.enclosing)]);
        for _ in 0..SEARCHED {
            let pair = pending.pop_front()?.as_pair()?;
            if pair.car() == symbol {
                return spans.of_car(pair.into());
            }
            pending.extend(pair.car().as_pair().map(Value::from));
            if pair.cdr().as_pair().is_some() {
                pending.push_front(pair.cdr());
            }
        }
        None
    }
}
