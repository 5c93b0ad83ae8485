//! Lazy sequences: a recipe, its operands, and all that has been found out so far.
//!
//! Each remembers its own elements and the bounds on its length. So reading what is known never
//! descends into the operands, however long a chain of lazy sequences is. `force` finds out more.
//!
//! One that only a loop reads, and in order, is *forgetful*: it keeps just its latest element.
//!
//! All this is in an instance, its *notes*, so that the bytecode of `lower::stepping` can keep them too.

use std::ops::Range;

use super::arithmetic::Operation;
use super::range::{Cyclic, Progression};
use super::sequence::{self, ENDLESS, Extent, Probe};
use super::stream::Stream;
use super::*;

static LAZY: Class = Class::deferred("lazy sequence");

#[derive(Clone, Copy, PartialEq)]
pub enum Recipe {
    /// The function is called on the index. The operands give only the length.
    Braces,
    /// The function is called on the operand's element.
    Map,
    /// An operand that is no sequence is repeated.
    Compute(Operation),
    Zip,
    /// The operand's elements from this index on.
    Window(usize),
    Append,
    /// The lines of the stream that is its function.
    Lines,
    /// The operands are the source and the conditions. If all those are one function, it is the function.
    Filter(Filter),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Filter {
    Where,
    While,
    Until,
}

/// The type of the notes.
pub const NOTES: Value = Value::int(0);

pub const FUNCTION: usize = 0;
const OPERANDS: usize = 1;
pub const LEAST: usize = 2;
pub const MOST: usize = 3;
/// The known elements: a vector of the first ones, with gaps, and a table of any far beyond them.
pub const NEAR: usize = 4;
const FAR: usize = 5;
/// So many of the first elements are surely in `NEAR`, and have not failed.
pub const KNOWN: usize = 6;
/// Whether `NEAR` alone has the known elements. A filter then puts each there as it passes.
const IS_DIRECT: usize = 7;
/// The length of `NEAR` if the sequence is direct, and else zero.
pub const ROOM: usize = 8;
/// For a filter, how many conditions are tested. Unless it is direct, the source's index of each element.
pub const TESTED: usize = 9;
const PICKS: usize = 10;
const IS_ENDLESS: usize = 11;
/// The first operand if it is stored. A filter that is not direct reads its elements from there.
pub const STORED_SOURCE: usize = 12;
/// For a forgetful sequence, the index of the element in `NEAR`. For any other, `NIL`.
pub const LATEST: usize = 13;
/// A [`Way`], or `false` if only `force` can find out more.
pub const WAY: usize = 14;
/// The notes of the first operand if that has a way, and else `false`.
pub const INNER: usize = 15;
/// One more than the index of the last element in `NEAR`, if that is more than `KNOWN`.
const FILLED: usize = 16;
/// One more than the greatest index in `FAR`.
const FAR_END: usize = 17;
/// The sequence itself.
pub const OWNER: usize = 18;

/// How bytecode finds out more of a sequence. Each way calls the function on one argument.
#[derive(Clone, Copy)]
pub enum Way {
    Braces,
    Map,
    Where,
    /// `while` or `until`.
    Prefix,
}

impl From<Way> for Value {
    fn from(way: Way) -> Value {
        Value::index(way as usize)
    }
}

pub const UNKNOWN: Value = Value::UNBOUND;
pub const FAILED: Value = Value::MISSING;
const WIDEST_GAP: usize = 1024;

/// A view of the notes.
#[derive(Clone, Copy)]
pub struct Lazy(Instance);

impl Lazy {
    #[inline]
    pub fn of(value: Value) -> Option<Self> {
        value.as_object(&LAZY)?.get(0).as_instance().map(Self)
    }

    /// A sequence as long as the shortest operand. The operands must not be lists.
    pub fn each(
        cx: &Runtime,
        recipe: Recipe,
        function: Value,
        operands: &[Value],
    ) -> Result<Value> {
        let extents = operands.iter().map(|&operand| Extent::of(operand));
        let extent = extents.fold(Extent::exactly(ENDLESS), Extent::shorter);
        Self::make(cx, recipe, function, operands, extent)
    }

    pub fn filter(cx: &Runtime, filter: Filter, source: Value, conditions: Value) -> Result<Value> {
        let both = Extent::of(source).shorter(Extent::of(conditions));
        let extent =
            Extent { least: 0, is_endless: both.is_endless && filter == Filter::Where, ..both };
        let function = Cyclic::of(conditions)
            .and_then(Cyclic::only)
            .filter(|only| only.kind() == Kind::Procedure);
        Self::make(
            cx,
            Recipe::Filter(filter),
            function.unwrap_or(Value::NIL),
            &[source, conditions],
            extent,
        )
    }

    pub fn window(cx: &Runtime, source: Value, part: Range<usize>) -> Result<Value> {
        let Extent { least, most, is_endless } = Extent::of(source);
        let cut = |length: usize| match length.min(part.end) {
            ENDLESS => ENDLESS,
            length => length.saturating_sub(part.start),
        };
        let extent = Extent {
            least: cut(least),
            most: cut(most),
            is_endless: is_endless && part.end == ENDLESS,
        };
        let (source, start) = match Self::of(source).map(|lazy| (lazy, lazy.recipe(cx))) {
            Some((inner, Recipe::Window(start))) => {
                (inner.operand(0), (start + part.start).min(ENDLESS))
            }
            _ => (source, part.start),
        };
        Self::make(cx, Recipe::Window(start), Value::NIL, &[source], extent)
    }

    pub fn append(cx: &Runtime, first: Value, second: Value) -> Result<Value> {
        let (a, b) = (Extent::of(first), Extent::of(second));
        let least = if a.least == a.most { (a.least + b.least).min(ENDLESS) } else { a.least };
        let extent = Extent {
            least,
            most: (a.most + b.most).min(ENDLESS),
            is_endless: a.is_endless || b.is_endless,
        };
        Self::make(cx, Recipe::Append, Value::NIL, &[first, second], extent)
    }

    pub fn lines(cx: &Runtime, stream: Stream) -> Result<Value> {
        Self::make(cx, Recipe::Lines, stream.into(), &[], Extent::UNKNOWN)
    }

    fn make(
        cx: &Runtime,
        recipe: Recipe,
        function: Value,
        operands: &[Value],
        extent: Extent,
    ) -> Result<Value> {
        let source = operands.first().copied().unwrap_or(Value::NIL);
        let mut fields = [Value::NIL; OWNER + 1];
        fields[FUNCTION] = function;
        fields[OPERANDS] = cx.vector(operands.iter().copied())?.into();
        fields[LEAST] = Value::index(extent.least);
        fields[MOST] = Value::index(extent.most);
        [KNOWN, ROOM, TESTED, FILLED].into_iter().for_each(|field| fields[field] = Value::index(0));
        fields[IS_ENDLESS] = Value::bool(extent.is_endless);
        fields[IS_DIRECT] = Value::bool(match recipe {
            Recipe::Filter(filter) => {
                filter == Filter::Where && !function.is_nil() && has_lasting_elements(cx, source)
            }
            _ => true,
        });
        if Self::of(source).is_none() {
            fields[STORED_SOURCE] = source;
        }
        fields[WAY] = way(cx, recipe, function, operands).map_or(Value::FALSE, Value::from);
        fields[INNER] = Self::of(source).and_then(Self::notes).unwrap_or(Value::FALSE);
        let notes = cx.instance(NOTES, &fields)?;
        let sequence = cx.object_with(&LAZY, [notes.into()], recipe).into();
        notes.set(cx, OWNER, sequence);
        Ok(sequence)
    }

    /// Its notes, if bytecode has a way to find out more.
    pub fn notes(self) -> Option<Value> {
        (self.0.get(WAY) != Value::FALSE).then(|| self.0.into())
    }

    /// Makes a new sequence forgetful.
    pub fn forget(self, cx: &Runtime) {
        self.0.set(cx, LATEST, Value::index(ENDLESS));
        self.0.set(cx, IS_DIRECT, Value::FALSE);
    }

    #[inline]
    fn is_direct(self) -> bool {
        self.0.get(IS_DIRECT) == Value::TRUE
    }

    /// Whether it is a filter that reads its stored source, whose elements it need not remember again.
    #[inline]
    fn reads_through(self, cx: &Runtime) -> bool {
        !self.is_direct()
            && !self.0.get(STORED_SOURCE).is_nil()
            && matches!(self.recipe(cx), Recipe::Filter(_))
    }

    /// If it is of lines, reads the next one or finds the end, and tells whether it did.
    #[inline]
    pub fn read_line(self, cx: &mut Runtime) -> Result<bool> {
        let Some(stream) = Stream::of(self.function()).filter(|_| self.recipe(cx) == Recipe::Lines)
        else {
            return Ok(false);
        };
        let (index, line) = (self.count(LEAST), stream.line(cx)?);
        self.note_has(cx, index, line.is_some());
        match line {
            Some(_) => self.remember(cx, index, line)?,
            None => self.0.set(cx, FUNCTION, Value::NIL),
        }
        Ok(true)
    }

    pub fn recipe(self, cx: &Runtime) -> Recipe {
        *self.0.get(OWNER).as_object(&LAZY).expect("notes have an owner").data(cx)
    }

    #[inline]
    pub fn function(self) -> Value {
        self.0.get(FUNCTION)
    }

    pub fn operand_count(self) -> usize {
        self.0.get(OPERANDS).as_vector().map_or(0, Vector::len)
    }

    #[inline]
    pub fn operand(self, which: usize) -> Value {
        self.0
            .get(OPERANDS)
            .as_vector()
            .and_then(|operands| operands.get(which))
            .unwrap_or(Value::NIL)
    }

    #[inline]
    fn count(self, slot: usize) -> usize {
        self.0.get(slot).as_index().unwrap_or(0)
    }

    #[inline]
    pub fn extent(self) -> Extent {
        let is_endless = self.0.get(IS_ENDLESS) == Value::TRUE;
        Extent { least: self.count(LEAST), most: self.count(MOST), is_endless }
    }

    #[inline]
    pub fn note_has(self, cx: &Runtime, index: usize, has: bool) {
        match has {
            true => self.0.set(cx, LEAST, Value::index(self.count(LEAST).max(index + 1))),
            false => self.0.set(cx, MOST, Value::index(self.count(MOST).min(index))),
        }
    }

    #[inline]
    pub fn probe(self, cx: &Runtime, index: usize) -> Result<Probe> {
        if self.0.get(LATEST) == Value::index(index) {
            return Some(self.0.get(NEAR))
                .filter(|&item| item != FAILED)
                .map(Probe::Item)
                .ok_or_else(Diagnostic::failure);
        }
        let is_forgetful = !self.0.get(LATEST).is_nil();
        if is_forgetful
            && index + 1 < self.count(LEAST)
            && matches!(self.recipe(cx), Recipe::Lines | Recipe::Filter(Filter::Where))
        {
            return Err(Diagnostic::new(
                Cause::Control,
                "a loop cannot go back to an element that it has passed",
            ));
        }
        if index < self.count(LEAST) && self.reads_through(cx) {
            return sequence::probe(cx, self.0.get(STORED_SOURCE), self.source_index(index));
        }
        let near =
            self.0.get(NEAR).as_vector().filter(|_| !is_forgetful).and_then(|near| near.get(index));
        let far = || self.0.get(FAR).as_table()?.get(cx, Value::index(index));
        match near.filter(|&item| item != UNKNOWN).or_else(far) {
            Some(FAILED) => Err(Diagnostic::failure()),
            Some(item) => Ok(Probe::Item(item)),
            None if index >= self.count(MOST) => Ok(Probe::End),
            None => Ok(Probe::Unknown),
        }
    }

    /// Keeps an element, or `None` for one that failed.
    pub fn remember(self, cx: &mut Runtime, index: usize, item: Option<Value>) -> Result<()> {
        let item = item.unwrap_or(FAILED);
        if !self.0.get(LATEST).is_nil() {
            self.0.set(cx, LATEST, Value::index(index));
            self.0.set(cx, NEAR, item);
            return Ok(());
        }
        let (known, filled) = (self.count(KNOWN), self.filled());
        if index > filled + WIDEST_GAP {
            let far = self.0.get(FAR).as_table().unwrap_or_else(|| cx.table(Value::NIL));
            self.0.set(cx, FAR, far.into());
            self.0.set(cx, FAR_END, Value::index(self.count(FAR_END).max(index + 1)));
            self.0.set(cx, IS_DIRECT, Value::FALSE);
            self.0.set(cx, ROOM, Value::index(0));
            return far.insert(cx, Value::index(index), item);
        }
        self.near_with(cx, index)?.set(cx, index, item)?;
        self.0.set(cx, FILLED, Value::index(filled.max(index + 1)));
        if item == FAILED {
            self.0.set(cx, KNOWN, Value::index(known.min(index)));
        } else if index == known && !self.reads_through(cx) {
            self.0.set(cx, KNOWN, Value::index(known + 1));
        }
        Ok(())
    }

    fn filled(self) -> usize {
        self.count(KNOWN).max(self.count(FILLED))
    }

    /// The vector of the first elements, made long enough to have an index.
    fn near_with(self, cx: &Runtime, index: usize) -> Result<Vector> {
        let near = self.0.get(NEAR).as_vector();
        if let Some(near) = near.filter(|near| index < near.len()) {
            return Ok(near);
        }
        let known = near.map_or(&[][..], |near| near.items(cx));
        let length = (2 * index + 16).min(self.count(MOST)).max(index + 1);
        let near = cx.vector_with(length, |items| {
            let (old, new) = items.split_at_mut(known.len());
            old.copy_from_slice(known);
            new.fill(UNKNOWN);
            Ok(())
        })?;
        self.0.set(cx, NEAR, near.into());
        self.0.set(cx, ROOM, Value::index(if self.is_direct() { length } else { 0 }));
        Ok(near)
    }

    /// One more than the index of the last known element.
    pub fn known_count(self) -> usize {
        self.filled().max(self.count(FAR_END))
    }

    /// The index of the next condition of a filter.
    #[inline]
    pub fn next_test(self) -> usize {
        self.count(TESTED)
    }

    /// Notes the outcome of a filter's condition, unless one that reads its own sequence got here first.
    pub fn note_test(
        self,
        cx: &mut Runtime,
        filter: Filter,
        tested: usize,
        holds: bool,
    ) -> Result<()> {
        if tested != self.next_test() {
            return Ok(());
        }
        let length = self.count(LEAST);
        if holds && filter == Filter::Where {
            match self.0.get(LATEST) {
                _ if self.is_direct() => match sequence::probe(cx, self.operand(0), tested)? {
                    Probe::Item(item) => self.remember(cx, length, Some(item))?,
                    _ => self.remember(cx, length, None)?,
                },
                Value::NIL => self.picks(cx).push(cx, Value::index(tested))?,
                _ => self.0.set(cx, PICKS, Value::index(tested)),
            }
        }
        self.0.set(cx, TESTED, Value::index(tested + 1));
        if holds || filter == Filter::Until {
            self.note_has(cx, length, true);
        }
        if filter != Filter::Where && holds == (filter == Filter::Until) {
            self.note_has(cx, self.count(LEAST), false);
        }
        Ok(())
    }

    /// Where the element at `index` of a filter that is not direct stands in its source.
    #[inline]
    pub fn source_index(self, index: usize) -> usize {
        let picks = self.0.get(PICKS);
        let pick = picks.as_buffer().map_or(Some(picks), |picks| picks.get(index));
        pick.and_then(Value::as_index).unwrap_or(index)
    }

    fn picks(self, cx: &Runtime) -> Buffer {
        self.0.get(PICKS).as_buffer().unwrap_or_else(|| {
            let buffer = cx.buffer();
            self.0.set(cx, PICKS, buffer.into());
            buffer
        })
    }
}

/// Whether an element of an indexed sequence stays the same once it has been read.
fn has_lasting_elements(cx: &Runtime, sequence: Value) -> bool {
    Lazy::of(sequence).is_some_and(|lazy| !lazy.reads_through(cx))
        || Progression::of(sequence).is_some()
        || sequence.as_vector().is_some_and(Vector::is_frozen)
}

fn way(cx: &Runtime, recipe: Recipe, function: Value, operands: &[Value]) -> Option<Way> {
    let (way, sources) = match recipe {
        Recipe::Braces => (Way::Braces, operands),
        Recipe::Map => (Way::Map, operands),
        Recipe::Filter(Filter::Where) => (Way::Where, &operands[..1]),
        Recipe::Filter(_) => (Way::Prefix, &operands[..1]),
        _ => return None,
    };
    let are_readable = match *sources {
        [only] if let Some(lazy) = Lazy::of(only) => lazy.notes().is_some(),
        _ => sources.iter().all(|&source| sequence::stored_length(source).is_some()),
    };
    (are_readable && takes(cx, function, 1)).then_some(way)
}
