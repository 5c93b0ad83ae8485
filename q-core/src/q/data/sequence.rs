//! Every kind of sequence behind one face, as far as that needs no script code.
//!
//! All kinds but lists and files are *indexed*: [`probe`] reaches any element in constant time. A list may
//! end in a sequence of any kind, so those two are read with a [`Walk`], or made [`indexed`] first.

use std::ops::Range;

use super::file::File;
use super::lazy::Lazy;
use super::range::{Cyclic, Progression};
use super::*;

/// The length of what has no end.
pub const ENDLESS: usize = Value::MAX_FIXNUM as usize;

pub enum Probe {
    Item(Value),
    End,
    /// Script code must run to find out.
    Unknown,
}

/// What is known of a length: it is in `least..=most`.
#[derive(Clone, Copy)]
pub struct Extent {
    pub least: usize,
    pub most: usize,
    /// Whether asking for the end is an error.
    pub is_endless: bool,
}

impl Extent {
    pub const UNKNOWN: Extent = Extent { least: 0, most: ENDLESS, is_endless: false };

    pub fn exactly(length: usize) -> Self {
        Self { least: length, most: length, is_endless: length == ENDLESS }
    }

    /// The extent of an indexed sequence. Anything else is repeated without end.
    #[inline]
    pub fn of(sequence: Value) -> Self {
        match Lazy::of(sequence) {
            Some(lazy) => lazy.extent(),
            None if let Some(length) = stored_length(sequence) => Self::exactly(length),
            None if File::of(sequence).is_some() => Self::UNKNOWN,
            None => Self::exactly(ENDLESS),
        }
    }

    pub fn shorter(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            most: self.most.min(other.most),
            is_endless: self.is_endless && other.is_endless,
        }
    }

    pub fn has(self, index: usize) -> Option<bool> {
        if index < self.least { Some(true) } else { (index >= self.most).then_some(false) }
    }

    /// The length, if it is known. That of an endless sequence is an error.
    pub fn length(self) -> Result<Option<usize>> {
        if self.is_endless {
            return Err(infinite());
        }
        Ok((self.least == self.most).then_some(self.least))
    }
}

pub fn infinite() -> Diagnostic {
    Diagnostic::range("an infinite sequence has no end")
        .with_help("cut it with `take`, `while` or `upto`")
}

/// The length of an indexed sequence that needs no script code.
#[inline]
pub fn stored_length(sequence: Value) -> Option<usize> {
    match sequence.kind() {
        Kind::Nil => Some(0),
        Kind::Vector | Kind::VectorSlice => sequence.as_vector().map(Vector::len),
        Kind::String | Kind::StringSlice => sequence.as_string().map(Str::len),
        Kind::Bytes => sequence.as_bytes().map(Bytes::len),
        Kind::Deferred => Progression::of(sequence)
            .map(Progression::count)
            .or(sequence.as_column().map(Column::len))
            .or(Cyclic::of(sequence).map(|_| ENDLESS)),
        _ => None,
    }
}

#[inline]
pub fn is_sequence(value: Value) -> bool {
    value.kind() == Kind::Pair
        || stored_length(value).is_some()
        || Lazy::of(value).is_some()
        || File::of(value).is_some()
}

/// Whether what is made from this indexed sequence must be lazy too.
pub fn is_lazy(sequence: Value) -> bool {
    Lazy::of(sequence).is_some() || stored_length(sequence) == Some(ENDLESS)
}

/// Whether this is an empty string or an empty stored sequence.
#[inline]
pub fn is_null(value: Value) -> bool {
    stored_length(resolve(value)) == Some(0)
}

/// An element of an indexed sequence.
#[inline]
pub fn probe(cx: &Runtime, sequence: Value, index: usize) -> Result<Probe> {
    let item = if let Some(vector) = sequence.as_vector() {
        vector.get(index)
    } else if let Some(string) = sequence.as_string() {
        string.get(index).map(Value::char)
    } else if let Some(lazy) = Lazy::of(sequence) {
        return lazy.probe(cx, index);
    } else if let Some(progression) = Progression::of(sequence) {
        (index < progression.count()).then(|| progression.term(cx, index)).transpose()?
    } else if let Some(column) = sequence.as_column() {
        column.get(cx, index)
    } else if let Some(file) = File::of(sequence) {
        return probe(cx, file.text_to_index(cx)?, index);
    } else if let Some(cyclic) = Cyclic::of(sequence) {
        cyclic.get(index)
    } else if let Some(bytes) = sequence.as_bytes() {
        bytes.items(cx).get(index).map(|&byte| Value::int(byte.into()))
    } else if sequence.is_nil() {
        None
    } else {
        return Err(wrong_type(cx, "a sequence", sequence));
    };
    Ok(item.map_or(Probe::End, Probe::Item))
}

/// A position in a sequence of any kind.
#[derive(Clone, Copy)]
pub struct Walk {
    /// A list, or else the indexed sequence that `index` is in.
    pub rest: Value,
    pub index: usize,
    /// A pair passed earlier, and how many have been passed, to notice a ring.
    landmark: (Value, usize),
}

impl Walk {
    pub fn new(sequence: Value) -> Self {
        Self::at(sequence, 0)
    }

    pub fn at(rest: Value, index: usize) -> Self {
        Self { rest: resolve(rest), index, landmark: (Value::NIL, 0) }
    }

    /// Gives the next element, and passes it if it is known.
    #[inline]
    pub fn next(&mut self, cx: &Runtime) -> Result<Probe> {
        let Some(pair) = self.rest.as_pair() else {
            if self.index == 0 {
                self.rest = file::contents(cx, self.rest)?;
            }
            let found = probe(cx, self.rest, self.index)?;
            self.index += usize::from(matches!(found, Probe::Item(_)));
            return Ok(found);
        };
        let (landmark, count) = self.landmark;
        if self.rest == landmark {
            return Err(infinite());
        }
        self.landmark = (if count.is_power_of_two() { self.rest } else { landmark }, count + 1);
        self.rest = resolve(pair.cdr());
        Ok(Probe::Item(pair.car()))
    }

    /// All that has not been passed, in constant time.
    pub fn remainder(self, cx: &Runtime) -> Result<Value> {
        if self.index == 0 {
            Ok(self.rest)
        } else {
            window(cx, file::contents(cx, self.rest)?, self.index..ENDLESS)
        }
    }
}

/// The same elements, or the same value if it is no sequence, as neither a list nor a file.
pub fn indexed(cx: &Runtime, value: Value) -> Result<Value> {
    let mut walk = Walk::new(value);
    let mut front = Vec::new();
    while walk.rest.kind() == Kind::Pair {
        if let Probe::Item(item) = walk.next(cx)? {
            push(cx, &mut front, item)?;
        }
    }
    if front.is_empty() {
        file::contents(cx, walk.rest)
    } else {
        append(cx, from_items(cx, &front)?, walk.rest)
    }
}

/// A sequence as an indexed one. Anything else is an error.
pub fn indexed_sequence(cx: &Runtime, value: Value) -> Result<Value> {
    let value = indexed(cx, value)?;
    if is_sequence(value) { Ok(value) } else { Err(wrong_type(cx, "a sequence", value)) }
}

/// All the elements, or `None` if script code must run first.
pub fn items(cx: &Runtime, sequence: Value) -> Result<Option<Vec<Value>>> {
    let mut all = Vec::new();
    Ok(extend(cx, &mut all, sequence)?.then_some(all))
}

/// Appends all the elements, unless script code must run first.
pub fn extend(cx: &Runtime, all: &mut Vec<Value>, sequence: Value) -> Result<bool> {
    let mut walk = Walk::new(sequence);
    loop {
        if walk.index == 0 && walk.rest.kind() != Kind::Pair && is_sequence(walk.rest) {
            let length = Extent::of(walk.rest).length()?;
            make_room(cx, all, length.unwrap_or(0))?;
        }
        match walk.next(cx)? {
            Probe::Item(item) => push(cx, all, item)?,
            Probe::End => return Ok(true),
            Probe::Unknown => return Ok(false),
        }
    }
}

/// The sequence of these elements, which is a string if they are all characters.
pub fn from_items(cx: &Runtime, items: &[Value]) -> Result<Value> {
    cx.charge(1 + items.len() / 16)?;
    Ok(if items.is_empty() {
        Value::NIL
    } else if items.iter().all(|item| item.as_char().is_some()) {
        cx.string_from_chars(items.iter().filter_map(|item| item.as_char()))?.into()
    } else {
        cx.vector(items.iter().copied())?.freeze().into()
    })
}

/// Like [`from_items`], but with no elements it gives `""` if they came from a string.
pub fn from_items_of(cx: &Runtime, source: Value, items: &[Value]) -> Result<Value> {
    if items.is_empty() && source.is(Kinds::STRING) {
        string(cx, "")
    } else {
        from_items(cx, items)
    }
}

/// A view of part of an indexed sequence, which stops at the sequence's end.
pub fn window(cx: &Runtime, sequence: Value, part: Range<usize>) -> Result<Value> {
    let end = part.end.min(Extent::of(sequence).most);
    let part = part.start.min(end)..end;
    Ok(if let Some(string) = sequence.as_string() {
        string.slice(cx, part).into()
    } else if part.is_empty() {
        Value::NIL
    } else if let Some(vector) = sequence.as_vector() {
        vector.slice(cx, part).into()
    } else if let Some(column) = sequence.as_column() {
        column.slice(cx, part).into()
    } else if let Some(progression) = Progression::of(sequence).filter(|p| p.is_exact()) {
        progression.part(cx, part)?
    } else {
        Lazy::window(cx, sequence, part)?
    })
}

pub fn append(cx: &Runtime, first: Value, second: Value) -> Result<Value> {
    if let Some(scalar) = [first, second].into_iter().find(|&value| !is_sequence(value)) {
        return Err(wrong_type(cx, "a sequence", scalar));
    }
    let (first, second) = (file::contents(cx, first)?, file::contents(cx, second)?);
    if is_null(second) || is_null(first) {
        let kept = if is_null(second) { first } else { second };
        if kept.as_any_vector().is_none_or(|vector| vector.is_frozen(cx)) {
            return Ok(kept);
        }
    }
    if let (Some(first), Some(second)) = (first.as_string(), second.as_string()) {
        let mut text = Text::default();
        text.push(cx, &first.text(cx))?;
        text.push(cx, &second.text(cx))?;
        return string(cx, &text);
    }
    let (first, second) = (indexed(cx, first)?, indexed(cx, second)?);
    if is_lazy(first) || is_lazy(second) {
        return Lazy::append(cx, first, second);
    }
    let mut all = Vec::new();
    extend(cx, &mut all, first)?;
    extend(cx, &mut all, second)?;
    from_items(cx, &all)
}
