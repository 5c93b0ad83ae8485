//! Walks two values side by side, to unify them, test them for equality or order them.
//!
//! The walk keeps its own stack, and stops where it needs a lazy element. It can then be put in
//! the heap, and taken up again once that element is known.

use std::cmp::Ordering;

use super::sequence::{self, Extent, Probe, Walk};
use super::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// Binds variables, and checks the constraints that this wakes.
    Unify,
    Equal,
    Order,
}

pub enum Outcome {
    /// `Equal` if the values match. `None` if they differ and have no order.
    Done(Option<Ordering>),
    /// The answer depends on this unbound variable.
    Blocked(Value),
    /// The element of this lazy sequence at this index must be forced first.
    Needs(Value, usize),
}

const MATCH: Option<Ordering> = Some(Ordering::Equal);

pub struct Comparison {
    mode: Mode,
    /// What is left of each pair of sequences that has been entered, innermost last.
    open: Vec<[Walk; 2]>,
    /// A list of the constraints to check when the walk is over.
    woken: Value,
    descent: Descent,
}

impl Comparison {
    pub fn new(mode: Mode) -> Self {
        Self { mode, open: Vec::new(), woken: Value::NIL, descent: Descent::default() }
    }

    pub fn start(&mut self, cx: &mut Runtime, a: Value, b: Value) -> Result<Outcome> {
        match self.meet(cx, a, b)? {
            Outcome::Done(MATCH) => self.run(cx),
            other => Ok(other),
        }
    }

    pub fn suspend(&self, cx: &Runtime) -> Result<Value> {
        charge(cx, self.open.len())?;
        let walks =
            self.open.iter().flatten().flat_map(|walk| [walk.rest, Value::index(walk.index)]);
        Ok(cx.cons(self.woken, cx.list(walks)?))
    }

    pub fn resume(mode: Mode, state: Value) -> Self {
        let mut comparison = Self::new(mode);
        if let Some(state) = state.as_pair() {
            let mut values = state.cdr().list_items();
            let mut walk = || Some(Walk::at(values.next()?, values.next()?.as_index()?));
            comparison.open.extend(std::iter::from_fn(|| Some([walk()?, walk()?])));
            comparison.woken = state.car();
        }
        comparison
    }

    pub fn run(&mut self, cx: &mut Runtime) -> Result<Outcome> {
        loop {
            let outcome = if let Some(walks) = self.open.pop() {
                self.advance(cx, walks)?
            } else if let Some(woken) = self.woken.as_pair() {
                self.woken = woken.cdr();
                self.check(cx, woken.car())?
            } else {
                return Ok(Outcome::Done(MATCH));
            };
            if !matches!(outcome, Outcome::Done(MATCH)) {
                return Ok(outcome);
            }
            cx.charge(1)?;
        }
    }

    fn check(&mut self, cx: &mut Runtime, constraint: Value) -> Result<Outcome> {
        Ok(match logic::review(cx, constraint)? {
            logic::Review::Stands(holds) => Outcome::Done(MATCH.filter(|_| holds)),
            logic::Review::Unify(a, b) => self.meet(cx, a, b)?,
            logic::Review::Needs(sequence, index) => {
                self.woken = cx.cons(constraint, self.woken);
                Outcome::Needs(sequence, index)
            }
        })
    }

    /// Compares the next elements of two sequences.
    fn advance(&mut self, cx: &mut Runtime, walks: [Walk; 2]) -> Result<Outcome> {
        if !walks.iter().all(|walk| sequence::is_sequence(walk.rest)) {
            let (a, b) = (walks[0].remainder(cx)?, walks[1].remainder(cx)?);
            return self.meet(cx, a, b);
        }
        let mut after = walks;
        let outcome = match [after[0].next(cx)?, after[1].next(cx)?] {
            [Probe::Item(a), Probe::Item(b)] => {
                push(cx, &mut self.open, after)?;
                return self.meet(cx, a, b);
            }
            [Probe::Unknown, _] => Outcome::Needs(walks[0].rest, walks[0].index),
            [_, Probe::Unknown] => Outcome::Needs(walks[1].rest, walks[1].index),
            [Probe::End, Probe::End] => return Ok(Outcome::Done(MATCH)),
            [Probe::End, _] => return Ok(Outcome::Done(Some(Ordering::Less))),
            [_, Probe::End] => return Ok(Outcome::Done(Some(Ordering::Greater))),
        };
        self.open.push(walks);
        Ok(outcome)
    }

    /// Compares two scalars, or enters two aggregates.
    fn meet(&mut self, cx: &mut Runtime, written_a: Value, written_b: Value) -> Result<Outcome> {
        let (a, b) = (filled(written_a)?, filled(written_b)?);
        if a == b && self.mode != Mode::Order && !a.is(Kinds::FLOAT) {
            return Ok(Outcome::Done(MATCH));
        }
        let unbound =
            [(a, written_b), (b, written_a)].into_iter().find(|(side, _)| logic::is_unbound(*side));
        if let Some((variable, other)) = unbound {
            if self.mode != Mode::Unify {
                return Ok(Outcome::Blocked(variable));
            }
            self.woken = logic::bind(cx, variable, other, self.woken)?;
            return Ok(Outcome::Done(MATCH));
        }
        let (mut a, mut b) = (a, b);
        if (a.kind() == Kind::Deferred || b.kind() == Kind::Deferred)
            && sequence::is_sequence(a)
            && sequence::is_sequence(b)
        {
            (a, b) = (file::contents(cx, a)?, file::contents(cx, b)?);
        } else if quantity::is_quantity(a) && quantity::is_quantity(b) {
            (a, b) = quantity::commensurate(cx, a, b).map(|(a, b)| (a.number, b))?;
        }
        let are_strings = a.is(Kinds::STRING) && b.is(Kinds::STRING);
        if !are_strings && sequence::is_sequence(a) && sequence::is_sequence(b) {
            return self.enter(cx, a, b);
        }
        if self.mode == Mode::Order || are_strings {
            return order_of_scalars(cx, a, b).map(Outcome::Done);
        }
        if let (Some(a), Some(b)) = (a.as_record(), b.as_record()) {
            return self.enter_records(cx, a, b);
        }
        let is_equal = match (a.as_number(), b.as_number()) {
            (Some(a), Some(b)) => a.equals(cx, &b)?,
            _ => are_alike_symbols(cx, a, b)?,
        };
        Ok(Outcome::Done(MATCH.filter(|_| is_equal)))
    }

    fn enter(&mut self, cx: &Runtime, a: Value, b: Value) -> Result<Outcome> {
        if self.mode != Mode::Order && a.kind() != Kind::Pair && b.kind() != Kind::Pair {
            let (a, b) = (Extent::of(a), Extent::of(b));
            if a.least > b.most || b.least > a.most {
                return Ok(Outcome::Done(None));
            }
        }
        self.descent.enter(self.open.len(), a)?;
        push(cx, &mut self.open, [Walk::new(a), Walk::new(b)])?;
        Ok(Outcome::Done(MATCH))
    }

    fn enter_records(&mut self, cx: &Runtime, a: Record, b: Record) -> Result<Outcome> {
        let Some(matching) = slots_in_order_of(cx, a, b)? else { return Ok(Outcome::Done(None)) };
        let fields = 0..a.field_count();
        self.descent.enter(self.open.len(), a.into())?;
        let both = [cx.vector(fields.map(|field| a.slot(field)))?, cx.vector(matching)?];
        push(cx, &mut self.open, both.map(|values| Walk::new(values.into())))?;
        Ok(Outcome::Done(MATCH))
    }
}

/// The slots of `b` in the order of the fields of `a`, if both have the same fields.
pub fn slots_in_order_of(cx: &Runtime, a: Record, b: Record) -> Result<Option<Vec<Value>>> {
    const MOST_SEARCHED: usize = 32;
    let fields = 0..a.field_count();
    if fields.len() != b.field_count() {
        return Ok(None);
    }
    charge(cx, fields.len())?;
    if fields.len() <= MOST_SEARCHED {
        return Ok(fields.map(|field| Some(b.slot(b.position(a.name(field))?))).collect());
    }
    cx.reserve(fields.len() * 6 * size_of::<Value>())?;
    let slots = foldhash::HashMap::<Value, Value>::from_iter(
        fields.clone().map(|field| (b.name(field).into(), b.slot(field))),
    );
    Ok(fields.map(|field| slots.get(&a.name(field).into()).copied()).collect())
}

/// Whether one is a keyword, and the other the symbol of its name.
pub fn are_alike_symbols(cx: &Runtime, a: Value, b: Value) -> Result<bool> {
    let Some((a, b)) = a.as_symbol().zip(b.as_symbol()) else { return Ok(false) };
    Ok(a.is_keyword() != b.is_keyword()
        && a.is_interned()
        && b.is_interned()
        && paid_name(cx, a)? == paid_name(cx, b)?)
}

/// The order of two numbers, characters, symbols or strings. A NaN has none.
pub fn order_of_scalars(cx: &Runtime, a: Value, b: Value) -> Result<Option<Ordering>> {
    if let (Some(a), Some(b)) = (a.as_real(), b.as_real()) {
        return a.compare(cx, &b);
    }
    Ok(Some(if let (Some(a), Some(b)) = (a.as_string(), b.as_string()) {
        charge(cx, a.len().min(b.len()) / 64)?;
        a.compare(cx, b)
    } else if let (Some(a), Some(b)) = (a.as_char(), b.as_char()) {
        a.cmp(&b)
    } else if let (Some(a), Some(b)) = (a.as_symbol(), b.as_symbol()) {
        paid_name(cx, a)?.cmp(&paid_name(cx, b)?)
    } else if logic::is_unbound(a) || logic::is_unbound(b) {
        return Err(unbound());
    } else if quantity::is_quantity(a) || quantity::is_quantity(b) {
        return quantity::commensurate(cx, a, b)
            .and_then(|(a, b)| order_of_scalars(cx, a.number, b));
    } else {
        let message = format!("{} and {} have no order", cx.show(a), cx.show(b));
        let help = "real numbers, characters, symbols and sequences are ordered, each among their own kind";
        return Err(Diagnostic::new(Cause::Type, message).with_help(help));
    }))
}

/// Refuses to compare a character with a string of one character, which could never match.
#[inline]
pub fn check_character(cx: &Runtime, a: Value, b: Value) -> Result<()> {
    let (a, b) = (resolve(a), resolve(b));
    let other = if a.kind() == Kind::Char {
        b
    } else if b.kind() == Kind::Char {
        a
    } else {
        return Ok(());
    };
    if other.as_string().is_none_or(|string| string.len() != 1) {
        return Ok(());
    }
    let string = cx.show(other);
    let error =
        Diagnostic::new(Cause::Type, format!("a character is compared with the string {string}"));
    Err(error.with_help(format!("write {string}0 for the character")))
}

/// One of the tests that wait while an operand is unbound.
#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Unequal,
}

impl Relation {
    pub const ALL: [Relation; 5] =
        [Self::Less, Self::AtMost, Self::Greater, Self::AtLeast, Self::Unequal];

    pub fn mode(self) -> Mode {
        if self == Self::Unequal { Mode::Equal } else { Mode::Order }
    }

    pub fn holds(self, order: Option<Ordering>) -> bool {
        match self {
            Self::Less => order.is_some_and(Ordering::is_lt),
            Self::AtMost => order.is_some_and(Ordering::is_le),
            Self::Greater => order.is_some_and(Ordering::is_gt),
            Self::AtLeast => order.is_some_and(Ordering::is_ge),
            Self::Unequal => order != MATCH,
        }
    }
}
