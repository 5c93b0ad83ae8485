//! The bytecode by which loops read lazy braces, maps and filters, with no builtin that waits.
//!
//! It makes the calls that `data::force` would, in the same order, and keeps the same notes. So the
//! two may take turns at one sequence. Where an element fails or is an error, it gives [`DECLINED`],
//! and the loop asks `force`, which reports that at the loop's own place.

use super::sketch::{self, Sketch, Term};
use crate::q::data::lazy::*;
use crate::q::data::sequence::{self, Probe};
use crate::q::data::*;
use crate::q::state::{State, Steppers};
use crate::q::support::assign::STORE;
use crate::q::support::matching::{ELEMENT, FALSE_OR_INDIRECT, HEAD, TAIL};
use crate::raw::*;

/// An element that has failed reads as this too.
pub const DECLINED: Value = FAILED;

pub fn steppers(cx: &mut Runtime) -> Result<Steppers> {
    if let Some(steppers) = cx.state::<State>().steppers {
        return Ok(steppers);
    }
    let [has, item] = [(); 2].map(|()| cx.provided_global(Value::NIL, Value::NIL));
    let procedures = [
        sketch::procedure(cx, |s, [notes, index]| Reader { s, notes, has, item }.has(index))?,
        sketch::procedure(cx, |s, [notes, index]| Reader { s, notes, has, item }.item(index))?,
        sketch::procedure(cx, |s, [both]| {
            s.call(item, &[&s.builtin(&HEAD, &[&both]), &s.builtin(&TAIL, &[&both])])
        })?,
    ];
    has.set(cx, procedures[0].into())?;
    item.set(cx, procedures[1].into())?;
    let [has, item, item_of_pair] = procedures.map(|procedure| cx.root(procedure));
    Ok(*cx.state_mut::<State>().steppers.insert(Steppers { has, item, item_of_pair }))
}

/// Writes code about the notes in one variable. The globals will hold the two procedures.
#[derive(Clone, Copy)]
struct Reader<'a> {
    s: &'a Sketch<'a>,
    notes: Var,
    has: Global,
    item: Global,
}

impl Reader<'_> {
    fn get(&self, field: usize) -> Result<Expr> {
        self.s.builtin(&NOTE, &[&NOTES, &Value::index(field), &self.notes])
    }

    fn set(&self, field: usize, value: impl Term) -> Result<Expr> {
        self.s.builtin(&SET_NOTE, &[&NOTES, &Value::index(field), &self.notes, &value])
    }

    fn goes(&self, way: Way) -> Result<Expr> {
        self.s.is(self.get(WAY), Value::from(way))
    }

    fn is_forgetful(&self) -> Result<Expr> {
        self.s.prim(Prim::is(Kinds::INTEGER), &[&self.get(LATEST)])
    }

    fn unless_declined(
        &self,
        value: impl Term,
        body: impl FnOnce(Var) -> Result<Expr>,
    ) -> Result<Expr> {
        let s = self.s;
        s.let_(value, |value| s.if_(s.is(value, DECLINED), value, body(value)))
    }

    /// Has `body` write code about the operand if that is lazy, and else gives `otherwise`.
    fn if_inner(
        &self,
        body: impl FnOnce(Self) -> Result<Expr>,
        otherwise: impl Term,
    ) -> Result<Expr> {
        let s = self.s;
        s.let_(self.get(INNER), |notes| s.if_(notes, body(Self { notes, ..*self }), otherwise))
    }

    fn call_has(&self, index: Var) -> Result<Expr> {
        let s = self.s;
        s.if_(s.less(index, self.get(LEAST)), Value::TRUE, s.call(self.has, &[&self.notes, &index]))
    }

    /// Goes on with the element at `index`, which exists.
    fn with_item(&self, index: Var, body: impl Fn(Var) -> Result<Expr>) -> Result<Expr> {
        let s = self.s;
        let found = self.unless_declined(s.call(self.item, &[&self.notes, &index]), &body);
        s.if_(s.less(index, self.get(KNOWN)), s.let_(self.element_of(NEAR, index), &body), found)
    }

    fn element_of(&self, field: usize, index: Var) -> Result<Expr> {
        self.s.builtin(&ELEMENT, &[&self.get(field), &index])
    }

    /// Puts an element in `NEAR`, at the first index that is not `KNOWN`, and gives the next index.
    fn push(&self, index: Var, element: Var) -> Result<Expr> {
        let s = self.s;
        let store = s.builtin(&STORE, &[&self.get(NEAR), &index, &element]);
        s.let_(s.successor(index), |known| s.seq(&[&store, &self.set(KNOWN, known), &known]))
    }

    fn has(&self, index: Var) -> Result<Expr> {
        let s = self.s;
        let is_filter = s.less(Value::from(Way::Map), self.get(WAY));
        let more = s.if_(is_filter, self.test_up_to(index), self.ask_operand(index));
        s.if_(s.less(index, self.get(MOST)), more, Value::FALSE)
    }

    /// Takes over what the operand, which gives the length, finds out of its own.
    fn ask_operand(&self, index: Var) -> Result<Expr> {
        let s = self.s;
        let ask = |inner: Self| {
            self.unless_declined(inner.call_has(index), |has| {
                let end = s.builtin(&NOTE_END, &[&self.get(OWNER), &index]);
                s.seq(&[&s.if_(has, self.set(LEAST, inner.get(LEAST)), end), &has])
            })
        };
        self.if_inner(ask, DECLINED)
    }

    /// Tests a filter's elements until it has one at `index`, or has ended.
    fn test_up_to(&self, index: Var) -> Result<Expr> {
        let s = self.s;
        s.repeat(|again| {
            s.let_(self.get(TESTED), |at| {
                let test = |element: Var| self.test(at, element, index, again);
                let end = || {
                    let noted = s.builtin(&NOTE_END, &[&self.get(OWNER), &self.get(LEAST)]);
                    s.seq(&[&noted, &self.answer_or(index, again)])
                };
                let of_lazy = |inner: Self| {
                    self.unless_declined(inner.call_has(at), |has| {
                        s.if_(has, inner.with_item(at, test), end())
                    })
                };
                // Until a filter has ended, its greatest length is that of its source.
                let stored = s.let_(self.element_of(STORED_SOURCE, at), test);
                self.if_inner(of_lazy, s.if_(s.less(at, self.get(MOST)), stored, end()))
            })
        })
    }

    fn answer_or(&self, index: Var, again: Label) -> Result<Expr> {
        let s = self.s;
        let unless_past = s.if_(s.less(index, self.get(MOST)), again, Value::FALSE);
        s.if_(s.less(index, self.get(LEAST)), Value::TRUE, unless_past)
    }

    /// Tests the source's element at `at`, and goes on toward the filter's at `index`.
    fn test(&self, at: Var, element: Var, index: Var, again: Label) -> Result<Expr> {
        let s = self.s;
        let in_full = |holds: Value| {
            let noted = s.builtin(&NOTE_TEST, &[&self.get(OWNER), &at, &holds]);
            s.seq(&[&noted, &self.answer_or(index, again)])
        };
        // A condition that reads its own sequence may have got here first.
        let is_next = || s.is(self.get(TESTED), at);
        let moved_on = || self.set(TESTED, s.successor(at));
        let kept = s.seq(&[&self.set(LEAST, self.push(index, element)), &moved_on(), &Value::TRUE]);
        let fits = s.and(s.is(index, self.get(LEAST)), s.less(index, self.get(ROOM)));
        let passed = s.if_(s.and(is_next(), fits), kept, in_full(Value::TRUE));
        let refused = || {
            let is_skipped = s.and(is_next(), self.goes(Way::Where));
            s.if_(is_skipped, s.seq(&[&moved_on(), &again]), in_full(Value::FALSE))
        };
        let judge = |result: Var| s.if_(s.builtin(&PASSES, &[&result]), passed, refused());
        s.commit(s.call(self.get(FUNCTION), &[&element]), judge, refused())
    }

    /// The element at `index`. That of a filter is known, since its test has needed it.
    fn item(&self, index: Var) -> Result<Expr> {
        let s = self.s;
        let is_each = s.less(self.get(WAY), Value::from(Way::Where));
        let other = s.if_(
            s.and(self.is_forgetful(), is_each),
            UNKNOWN,
            s.builtin(&KNOWN_ITEM, &[&self.get(OWNER), &index]),
        );
        let other = s.if_(s.is(self.get(LATEST), index), self.get(NEAR), other);
        let known = s.if_(s.less(index, self.get(ROOM)), self.element_of(NEAR, index), other);
        s.let_(known, |known| {
            let compute = |argument: Var| self.compute(index, argument);
            let of_stored = s.let_(self.element_of(STORED_SOURCE, index), compute);
            let mapped = self.if_inner(|inner| inner.with_item(index, compute), of_stored);
            s.if_(
                s.is(known, UNKNOWN),
                s.if_(self.goes(Way::Braces), compute(index), mapped),
                known,
            )
        })
    }

    /// Calls the function for the element at `index`, and remembers that.
    fn compute(&self, index: Var, argument: Var) -> Result<Expr> {
        let s = self.s;
        let in_full =
            |element: &dyn Term| s.builtin(&REMEMBER, &[&self.get(OWNER), &index, element]);
        let keep = |element: Var| {
            let latest = s.seq(&[&self.set(LATEST, index), &self.set(NEAR, element)]);
            let kept = s.if_(
                s.and(s.is(index, self.get(KNOWN)), s.less(index, self.get(ROOM))),
                self.push(index, element),
                s.if_(self.is_forgetful(), latest, in_full(&element)),
            );
            s.seq(&[&kept, &element])
        };
        s.commit(
            s.call(self.get(FUNCTION), &[&argument]),
            keep,
            s.seq(&[&in_full(&FAILED), &DECLINED]),
        )
    }
}

impl FromArgument<'_> for Lazy {
    const EXPECTED: &'static str = "a lazy sequence";

    #[inline]
    fn from_argument(_: &Runtime, value: &Value) -> Option<Self> {
        Lazy::of(*value)
    }
}

#[builtin(name = "%note", prim = Prim::InstanceRef)]
pub fn note(_type: Value, field: usize, notes: Value) -> Option<Value> {
    notes.as_instance().map(|notes| notes.get(field))
}

#[builtin(name = "%note", prim = Prim::InstanceSet(Yields::Nothing))]
fn set_note(cx: &Runtime, _type: Value, field: usize, notes: Value, value: Value) -> bool {
    notes.as_instance().map(|notes| notes.set(cx, field, value)).is_some()
}

#[builtin(name = "%condition", prim = Prim::Is(FALSE_OR_INDIRECT.complement(), Kinds::INDIRECT))]
fn passes(result: Value) -> bool {
    is_true(result)
}

#[builtin(name = "%note")]
fn note_end(cx: &Runtime, lazy: Lazy, index: usize) -> Value {
    lazy.note_has(cx, index, false);
    Value::NIL
}

#[builtin(name = "%note")]
fn note_test(cx: &mut Runtime, lazy: Lazy, at: usize, holds: Value) -> Result<()> {
    match lazy.recipe(cx) {
        Recipe::Filter(filter) => lazy.note_test(cx, filter, at, holds == Value::TRUE),
        _ => Ok(()),
    }
}

#[builtin(name = "%note")]
fn remember(cx: &mut Runtime, lazy: Lazy, index: usize, element: Value) -> Result<()> {
    lazy.remember(cx, index, (element != FAILED).then_some(element))
}

/// The element at an index if no call is needed for it, and `UNKNOWN` if the function's is.
#[builtin(name = "%item")]
fn known_item(cx: &mut Runtime, lazy: Lazy, index: usize) -> Result<Value> {
    match (lazy.probe(cx, index), lazy.recipe(cx)) {
        (Ok(Probe::Item(item)), _) => Ok(item),
        (Ok(Probe::Unknown), Recipe::Filter(_)) => {
            match sequence::probe(cx, lazy.operand(0), lazy.source_index(index)) {
                Ok(Probe::Item(item)) => lazy.remember(cx, index, Some(item)).map(|()| item),
                _ => Ok(DECLINED),
            }
        }
        (Ok(Probe::Unknown), _) => Ok(UNKNOWN),
        _ => Ok(DECLINED),
    }
}
