//! Unification, comparison, and the tests that patterns are made of.

use std::cmp::Ordering;

use super::apply::{self, Found};
use crate::q::data::compare::{Comparison, Mode, Outcome, Relation, check_character};
use crate::q::data::sequence::{self, Extent, Probe, Walk};
use crate::q::data::*;
use crate::raw::*;

/// Why two values are being compared.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    Unify,
    /// Unification in the head of a clause that is not the last, which may not bind an argument.
    Choose,
    Equal,
    Relation(Relation),
}

impl Goal {
    fn all() -> impl Iterator<Item = Goal> {
        [Goal::Unify, Goal::Choose, Goal::Equal]
            .into_iter()
            .chain(Relation::ALL.map(Goal::Relation))
    }

    fn mode(self) -> Mode {
        match self {
            Goal::Unify | Goal::Choose => Mode::Unify,
            Goal::Equal => Mode::Equal,
            Goal::Relation(relation) => relation.mode(),
        }
    }

    /// Succeeds or fails, as a builtin's last act.
    #[inline]
    pub fn pursue(self, cx: &mut Runtime, a: Value, b: Value) -> Result<Value> {
        match resolve(a).as_fixnum().zip(resolve(b).as_fixnum()) {
            Some((a, b)) => Ok(cx.truth(self.is_met_by(Some(a.cmp(&b))))),
            None => self.compare(cx, a, b),
        }
    }

    fn is_met_by(self, order: Option<Ordering>) -> bool {
        match self {
            Goal::Relation(relation) => relation.holds(order),
            _ => order == Some(Ordering::Equal),
        }
    }

    #[inline(never)]
    fn compare(self, cx: &mut Runtime, a: Value, b: Value) -> Result<Value> {
        if self == Goal::Unify && logic::bind_plainly(cx, a, b) {
            return Ok(Value::NIL);
        }
        if self.mode() != Mode::Order {
            check_character(cx, a, b)?;
        }
        let (mut comparison, height) = (Comparison::new(self.mode()), cx.trail_height());
        let outcome = comparison.start(cx, a, b)?;
        self.conclude(cx, &comparison, outcome, [a, b], height)
    }

    fn conclude(
        self,
        cx: &mut Runtime,
        comparison: &Comparison,
        outcome: Outcome,
        [a, b]: [Value; 2],
        height: usize,
    ) -> Result<Value> {
        if self == Goal::Choose {
            logic::note_head_bindings(cx, height);
        }
        match (outcome, self) {
            (Outcome::Done(order), _) => Ok(cx.truth(self.is_met_by(order))),
            (Outcome::Blocked(variable), Goal::Relation(relation)) => {
                logic::wait_to_compare(cx, relation, a, b, variable);
                Ok(Value::NIL)
            }
            (Outcome::Blocked(_), _) => Err(unbound()),
            (Outcome::Needs(sequence, index), _) => {
                let goal = Value::index(Goal::all().take_while(|&other| other != self).count());
                let arguments =
                    [goal, comparison.suspend(cx)?, sequence, Value::index(index), a, b];
                cx.tail_call(cx.builtin(&RESUME)?, arguments)
            }
        }
    }
}

#[builtin(name = "%compare")]
async fn resume(
    cx: &mut Caller,
    goal: usize,
    state: Kept,
    sequence: Kept,
    index: usize,
    a: Kept,
    b: Kept,
) -> Result<Value> {
    force::item(cx, sequence, index).await?;
    let goal = Goal::all().nth(goal).unwrap_or(Goal::Equal);
    let (mut comparison, height) =
        (Comparison::resume(goal.mode(), cx.get(state)), cx.trail_height());
    let outcome = comparison.run(cx)?;
    let both = [cx.get(a), cx.get(b)];
    goal.conclude(cx, &comparison, outcome, both, height)
}

#[builtin(name = "%_")]
pub fn fresh(cx: &Runtime) -> Value {
    logic::fresh(cx)
}

pub const FALSE_OR_INDIRECT: Kinds = Kinds::INDIRECT.with(Kind::False).with(Kind::None);

/// Fails on `false` and `NONE`.
#[builtin(name = "%condition", prim = Prim::Is(FALSE_OR_INDIRECT.complement(), Kinds::INDIRECT))]
pub fn holds(value: Value) -> Result<bool> {
    filled(value).map(is_true)
}

/// The tests of a pattern, in one of the two ways to unify.
pub struct Tests {
    pub unify: Builtin,
    /// Whether a value is a sequence that is not empty.
    pub is_cons: Builtin,
    pub has_length: Builtin,
}

const OTHER_SEQUENCES: Kinds =
    Kinds::VECTOR.union(Kinds::STRING).union(Kinds::INDIRECT).with(Kind::Bytes);

macro_rules! tests {
    ($name:ident, $module:ident, $goal:expr) => {
        mod $module {
            use super::*;

            #[builtin(name = "%=", prim = Prim::Same)]
            pub fn unify(cx: &mut Runtime, a: Value, b: Value) -> Result<Value> {
                $goal.pursue(cx, a, b)
            }

            #[builtin(name = "%,", prim = Prim::Is(Kinds::of(&[Kind::Pair]), OTHER_SEQUENCES))]
            pub fn is_cons(cx: &mut Runtime, value: Value) -> Result<Value> {
                super::is_cons(cx, $goal, value)
            }

            #[builtin(name = "%[]", prim = Prim::HasLength)]
            pub fn has_length(cx: &mut Runtime, value: Value, length: usize) -> Result<Value> {
                super::has_length(cx, $goal, value, length)
            }
        }

        pub static $name: Tests = Tests {
            unify: $module::UNIFY,
            is_cons: $module::IS_CONS,
            has_length: $module::HAS_LENGTH,
        };
    };
}

tests!(BINDING, binding, Goal::Unify);
tests!(CHOOSING, choosing, Goal::Choose);

fn is_cons(cx: &mut Runtime, goal: Goal, value: Value) -> Result<Value> {
    let value = file::contents(cx, filled(value)?)?;
    match sequence::stored_length(value) {
        Some(length) => Ok(cx.truth(length > 0)),
        None if value.kind() != Kind::Deferred => Ok(cx.truth(value.kind() == Kind::Pair)),
        None if logic::is_unbound(value) => {
            let pair = cx.cons(logic::fresh(cx), logic::fresh(cx));
            goal.pursue(cx, value, pair)
        }
        None => cx.tail_call(cx.builtin(&super::loops::HAS)?, [value, Value::index(0)]),
    }
}

fn has_length(cx: &mut Runtime, goal: Goal, value: Value, length: usize) -> Result<Value> {
    charge(cx, length / 16)?;
    let (mut rest, mut left) = (filled(value)?, length);
    while let (Some(pair), 1..) = (rest.as_pair(), left) {
        (rest, left) = (filled(pair.cdr())?, left - 1);
    }
    match sequence::stored_length(rest) {
        Some(length) => Ok(cx.truth(length == left)),
        None if rest.kind() != Kind::Deferred => Ok(Value::FAIL),
        None => {
            let unknowns = cx.vector((0..left).map(|_| logic::fresh(cx)))?.freeze().into();
            goal.pursue(cx, rest, unknowns)
        }
    }
}

/// An element that the tests have shown to exist.
#[builtin(name = "%item", prim = Prim::VectorRef)]
pub fn item(cx: &mut Runtime, sequence: Value, index: Value) -> Result<Value> {
    if let Some(at) = index.as_index().filter(|_| sequence.kind() == Kind::Deferred)
        && let Ok(Probe::Item(item)) = sequence::probe(cx, sequence, at)
    {
        return Ok(item);
    }
    match apply::find_element(cx, resolve(sequence), index)? {
        Found::Item(item) => Ok(item),
        _ => apply::apply(cx, sequence, &[index]),
    }
}

#[builtin(name = "%head", prim = Prim::CAR)]
pub fn head(cx: &mut Runtime, sequence: Value) -> Result<Value> {
    item(cx, sequence, Value::index(0))
}

#[builtin(name = "%tail", prim = Prim::CDR)]
pub fn tail(cx: &Runtime, sequence: Value) -> Result<Value> {
    let sequence = resolve(sequence);
    sequence.as_pair().map_or_else(|| Walk::at(sequence, 1).remainder(cx), |pair| Ok(pair.cdr()))
}

/// For a pattern with a tuple: a vector of the first elements, the middle, and the last elements.
#[builtin(name = "%tuple")]
pub async fn carve(cx: &mut Caller, sequence: Kept, before: usize, after: usize) -> Result<Value> {
    cx.set(sequence, sequence::indexed(cx, known(cx.get(sequence))?)?);
    if !sequence::is_sequence(cx.get(sequence)) {
        return Ok(Value::FAIL);
    }
    let is_open = after == 0 && Extent::of(cx.get(sequence)).is_endless;
    let length = if is_open { sequence::ENDLESS } else { force::length(cx, sequence).await? };
    let Some(end) = length.checked_sub(after).filter(|&end| end >= before) else {
        return Ok(Value::FAIL);
    };
    let mut parts = Vec::new();
    for index in (0..before).chain(end..length) {
        let item = force::item(cx, sequence, index).await?;
        parts.push(cx.keep(item.ok_or_else(Diagnostic::failure)?));
    }
    parts.insert(before, cx.keep(sequence::window(cx, cx.get(sequence), before..end)?));
    Ok(cx.vector(parts.iter().map(|&part| cx.get(part)))?.into())
}

/// One member of a union, or the `T` of `:x~T`. A function is called, and all else is unified.
#[builtin(name = "%union")]
pub fn member(cx: &mut Runtime, value: Value, member: Value) -> Result<Value> {
    match known(member)?.as_procedure() {
        Some(test) => cx.tail_call(test, [value]),
        None => Goal::Unify.pursue(cx, value, member),
    }
}

/// The result of a test, or its argument if that is null.
#[builtin(name = "%type")]
pub fn result_or(result: Value, argument: Value) -> Option<Value> {
    let is_argument_false = resolve(argument) == resolve(result);
    (is_true(result) || is_argument_false).then_some(if sequence::is_null(result) {
        argument
    } else {
        result
    })
}

/// The same as [`ITEM`], where strings are as likely as vectors.
pub const ELEMENT: Builtin = Builtin { prim: Some(Prim::Element), ..ITEM };
