//! Lazy sequences: a recipe, its operands, and all that has been found out so far.
//!
//! Each remembers its own elements and the bounds on its length. So reading what is known never
//! descends into the operands, however long a chain of lazy sequences is. `force` finds out more.
//!
//! One that only a loop reads, and in order, is *forgetful*: it keeps just its latest element.

use std::ops::Range;

use super::arithmetic::Operation;
use super::range::Cyclic;
use super::sequence::{ENDLESS, Extent, Probe};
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

const FUNCTION: usize = 0;
const OPERANDS: usize = 1;
const LEAST: usize = 2;
const MOST: usize = 3;
/// The known elements: a buffer of the first ones, with gaps, and a table of any far beyond them.
const NEAR: usize = 4;
const FAR: usize = 5;
/// For a filter, how many conditions are tested, and the source's index of each element.
const TESTED: usize = 6;
const PICKS: usize = 7;
const IS_ENDLESS: usize = 8;
/// For a filter of a stored sequence, that sequence. Its elements need not be remembered again.
const STORED_SOURCE: usize = 9;
/// For a forgetful sequence, the index of the element in `NEAR`. For any other, `NIL`.
const LATEST: usize = 10;

const UNKNOWN: Value = Value::UNBOUND;
const FAILED: Value = Value::MISSING;
const WIDEST_GAP: usize = 1024;

#[derive(Clone, Copy)]
pub struct Lazy(Object);

impl Lazy {
    #[inline]
    pub fn of(value: Value) -> Option<Self> {
        value.as_object(&LAZY).map(Self)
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
        let mut slots = [Value::NIL; LATEST + 1];
        slots[FUNCTION] = function;
        slots[OPERANDS] = cx.vector(operands.iter().copied())?.into();
        slots[LEAST] = Value::index(extent.least);
        slots[MOST] = Value::index(extent.most);
        slots[TESTED] = Value::index(0);
        slots[IS_ENDLESS] = Value::bool(extent.is_endless);
        if let (Recipe::Filter(_), &[source, _]) = (recipe, operands)
            && Self::of(source).is_none()
        {
            slots[STORED_SOURCE] = source;
        }
        Ok(cx.object_with(&LAZY, slots, recipe).into())
    }

    /// Makes a new sequence forgetful.
    pub fn forget(self, cx: &Runtime) {
        self.0.set(cx, LATEST, Value::index(ENDLESS));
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
        *self.0.data(cx)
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
        let source = self.0.get(STORED_SOURCE);
        if !source.is_nil() && index < self.count(LEAST) {
            return super::sequence::probe(cx, source, self.source_index(index));
        }
        let near = self.0.get(NEAR).as_buffer().and_then(|near| near.get(index));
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
        let near = self.buffer(cx, NEAR);
        if index < near.len() {
            near.set(cx, index, item);
            return Ok(());
        }
        if index - near.len() <= WIDEST_GAP {
            for _ in near.len()..index {
                near.push(cx, UNKNOWN)?;
            }
            return near.push(cx, item);
        }
        let far = self.0.get(FAR).as_table().unwrap_or_else(|| cx.table(Value::NIL));
        self.0.set(cx, FAR, far.into());
        far.insert(cx, Value::index(index), item)
    }

    /// One more than the index of the last known element.
    pub fn known_count(self) -> usize {
        let far = self.0.get(FAR).as_table().into_iter().flat_map(Table::iter);
        let near = self.0.get(NEAR).as_buffer().map_or(0, Buffer::len);
        far.filter_map(|(index, _)| Some(index.as_index()? + 1)).fold(near, usize::max)
    }

    /// The index of the next condition of a filter.
    #[inline]
    pub fn next_test(self) -> usize {
        self.count(TESTED)
    }

    /// Notes the outcome of a filter's next condition.
    pub fn note_test(self, cx: &Runtime, filter: Filter, holds: bool) -> Result<()> {
        let (tested, length) = (self.count(TESTED), self.count(LEAST));
        if holds && filter == Filter::Where {
            match self.0.get(LATEST) {
                Value::NIL => self.buffer(cx, PICKS).push(cx, Value::index(tested))?,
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

    /// Where the element at `index` of a filter stands in its source.
    #[inline]
    pub fn source_index(self, index: usize) -> usize {
        let picks = self.0.get(PICKS);
        let pick = picks.as_buffer().map_or(Some(picks), |picks| picks.get(index));
        pick.and_then(Value::as_index).unwrap_or(index)
    }

    fn buffer(self, cx: &Runtime, slot: usize) -> Buffer {
        self.0.get(slot).as_buffer().unwrap_or_else(|| {
            let buffer = cx.buffer();
            self.0.set(cx, slot, buffer.into());
            buffer
        })
    }
}
