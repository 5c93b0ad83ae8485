//! Q's values and what they mean: logic variables, sequences, arithmetic, comparison and printing.
//!
//! Only `force` runs script code. The other parts work on what is already known, and say so when
//! they meet a lazy element that is not. None of them recurses on the native stack.

pub mod arithmetic;
pub mod code;
pub mod compare;
pub mod copy;
pub mod file;
pub mod force;
pub mod lazy;
pub mod logic;
pub mod mapping;
pub mod numeric;
pub mod print;
pub mod quantity;
pub mod range;
pub mod sequence;
pub mod stream;
pub mod table;

use std::borrow::Cow;

use crate::raw::*;

/// What a bound variable or a cell stands for. An empty cell gives `UNBOUND`.
#[inline(always)]
pub fn resolve(mut value: Value) -> Value {
    loop {
        value = logic::follow(value);
        match value.as_place() {
            Some(cell) => value = cell.get(),
            None => return value,
        }
    }
}

/// As [`resolve`], but an empty cell is an error.
#[inline]
pub fn filled(value: Value) -> Result<Value> {
    match resolve(value) {
        Value::UNBOUND => Err(empty_cell()),
        value => Ok(value),
    }
}

/// As [`filled`], but an unbound variable is an error too.
#[inline]
pub fn known(value: Value) -> Result<Value> {
    let value = filled(value)?;
    if logic::is_unbound(value) { Err(unbound()) } else { Ok(value) }
}

/// Whether a condition takes this result as success.
pub fn is_true(value: Value) -> bool {
    !matches!(resolve(value), Value::FALSE | Value::NONE)
}

/// Whether this is a function that accepts so many arguments.
pub fn takes(cx: &Runtime, function: Value, count: usize) -> bool {
    function.as_procedure().is_some_and(|function| function.arity(cx).accepts(count))
}

pub fn unbound() -> Diagnostic {
    Diagnostic::new(Cause::UnboundVariable, "a value is needed, but the variable is still unbound")
}

fn empty_cell() -> Diagnostic {
    Diagnostic::new(Cause::UnboundVariable, "this variable is read before its first assignment")
        .with_help("`NEW 0` gives it a first value")
}

/// Has the VM force the running builtin's [`Items`] and [`Forced`] arguments, and start it again.
/// So a builtin must change nothing before it gives this.
pub fn unforced() -> Diagnostic {
    Diagnostic::new(Cause::Unforced, "the elements of an infinite sequence cannot all be known")
}

#[cold]
pub fn wrong_type(cx: &Runtime, expected: &'static str, found: Value) -> Diagnostic {
    known(found).map_or_else(|error| error, |found| cx.type_error(expected, found))
}

pub fn string(cx: &Runtime, text: &str) -> Result<Value> {
    charge(cx, text.len() / 64)?;
    cx.string(text).map(Value::from)
}

/// A sequence of strings.
pub fn strings<'a>(cx: &Runtime, mut parts: impl Iterator<Item = &'a str>) -> Result<Value> {
    let mut all = Vec::with_capacity(16);
    parts.try_for_each(|part| push(cx, &mut all, string(cx, part)?))?;
    sequence::from_items(cx, &all)
}

/// Whether these are the elements of a string.
pub fn is_text(items: &[Value]) -> bool {
    !items.is_empty() && items.iter().all(|item| resolve(*item).kind() == Kind::Char)
}

/// A symbol's name, without the colon of another dialect's keyword.
pub fn symbol_name(cx: &Runtime, symbol: Symbol) -> Cow<'_, str> {
    match symbol.name(cx) {
        Cow::Borrowed(name) if symbol.is_keyword() => Cow::Borrowed(&name[1..]),
        Cow::Owned(name) if symbol.is_keyword() => Cow::Owned(name[1..].to_owned()),
        name => name,
    }
}

/// The same, for work that reads all of it.
pub fn paid_name(cx: &Runtime, symbol: Symbol) -> Result<Cow<'_, str>> {
    charge(cx, symbol.spelling().len() / 16).map(|()| symbol_name(cx, symbol))
}

/// The start of a symbol's name, for a message.
pub fn short_name(symbol: Symbol) -> String {
    symbol.spelling().iter().take(100).collect()
}

/// Charges for work that may be none, without reading the clock for it.
#[inline]
pub fn charge(cx: &Runtime, steps: usize) -> Result<()> {
    if steps == 0 { Ok(()) } else { cx.charge(steps) }
}

/// Appends to scratch space, within the limits. It charges only as that grows long, so a walk
/// that uses it as a stack must charge for itself.
#[inline]
pub fn push<T>(cx: &Runtime, scratch: &mut Vec<T>, item: T) -> Result<()> {
    if scratch.len() == scratch.capacity() {
        make_room(cx, scratch, scratch.len().max(4))?;
    }
    scratch.push(item);
    if scratch.len().is_multiple_of(64) { cx.charge(32) } else { Ok(()) }
}

pub fn make_room<T>(cx: &Runtime, scratch: &mut Vec<T>, more: usize) -> Result<()> {
    cx.reserve(scratch.len().saturating_add(more).saturating_mul(size_of::<T>()))?;
    scratch.try_reserve(more).map_err(|_| crate::diagnostic::out_of_memory())
}

/// Text that grows within the limits.
#[derive(Default)]
pub struct Text(pub String);

impl Text {
    #[inline]
    pub fn push(&mut self, cx: &Runtime, more: &str) -> Result<()> {
        self.make_room(cx, more.len())?;
        charge(cx, (self.0.len() + more.len()) / 64 - self.0.len() / 64)?;
        self.0.push_str(more);
        Ok(())
    }

    #[inline]
    pub fn make_room(&mut self, cx: &Runtime, more: usize) -> Result<()> {
        let total = self.0.len() + more;
        if total > self.0.capacity() {
            cx.reserve(total.max(2 * self.0.capacity()))?;
            self.0.try_reserve(more.max(32)).map_err(|_| crate::diagnostic::out_of_memory())?;
        }
        Ok(())
    }

    pub fn push_char(&mut self, cx: &Runtime, c: char) -> Result<()> {
        self.push(cx, c.encode_utf8(&mut [0; 4]))
    }
}

impl std::ops::Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl IntoResult for Text {
    fn into_result(self, cx: &Runtime) -> Result<Value> {
        string(cx, &self)
    }
}

/// Notices when a depth-first walk has gone into something that contains itself.
#[derive(Default)]
pub struct Descent {
    /// What the walk is inside at each depth that is a power of two.
    landmarks: Vec<Value>,
}

impl Descent {
    pub fn enter(&mut self, depth: usize, aggregate: Value) -> Result<()> {
        const UNWATCHED: usize = 64;
        let Some(level) = (depth / UNWATCHED).checked_ilog2() else { return Ok(()) };
        let level = level as usize;
        if depth.is_power_of_two() || level >= self.landmarks.len() {
            self.landmarks.resize(level, Value::NIL);
            self.landmarks.push(aggregate);
        } else if self.landmarks[level] == aggregate {
            return Err(Diagnostic::range("this value is infinite, because it contains itself"));
        }
        Ok(())
    }
}

macro_rules! parameters {
    ($($(#[$doc:meta])* $name:ident needs $need:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name(pub Value);

        impl FromArgument<'_> for $name {
            const EXPECTED: &'static str = "a value";
            const NEED: Need = Need::$need;

            #[inline]
            fn from_argument(_: &Runtime, value: &Value) -> Option<Self> {
                Some(Self(*value))
            }
        }
    )*};
}

parameters! {
    /// An argument whose elements are forced if the builtin gives [`unforced`].
    Items needs Elements;
    /// An argument that is forced at all levels if the builtin gives [`unforced`].
    Forced needs Deep;
}

impl Items {
    pub fn all(self, cx: &Runtime) -> Result<Vec<Value>> {
        sequence::items(cx, self.0)?.ok_or_else(unforced)
    }

    /// The elements, or the value itself if it is no sequence.
    pub fn all_or_one(self, cx: &Runtime) -> Result<Vec<Value>> {
        if sequence::is_sequence(resolve(self.0)) { self.all(cx) } else { Ok(vec![self.0]) }
    }

    /// The elements, which must be characters; or the contents of a file, or the rest of a stream.
    pub fn text(self, cx: &Runtime) -> Result<Cow<'_, str>> {
        let value = resolve(self.0);
        if let Some(string) = value.as_string() {
            charge(cx, string.len() / 16)?;
            return Ok(string.text(cx));
        }
        if let Some(file) = file::File::of(value) {
            return file.text(cx).map(Cow::Owned);
        }
        if let Some(stream) = stream::Stream::of(value) {
            return stream.rest(cx).map(Cow::Owned);
        }
        let all = self.all_or_one(cx)?.into_iter().map(|item| resolve(item).as_char());
        all.collect::<Option<String>>()
            .map(Cow::Owned)
            .ok_or_else(|| wrong_type(cx, "a string", value))
    }
}

impl Forced {
    pub fn all(self, cx: &Runtime) -> Result<Vec<Value>> {
        Items(self.0).all(cx)
    }

    pub fn key(self, cx: &Runtime) -> Result<table::Key> {
        table::Key::new(cx, self.0)?.ok_or_else(unforced)
    }
}
