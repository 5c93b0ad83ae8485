//! Values on their way to and from the host and the other dialects.
//!
//! Lists and tuples are copied, for others may change theirs and terms must not change.

use q_core::raw::{Kind, ListBuilder, list_shape};

use super::common::*;
use super::definition::Definition;
use super::reduce;

q_core::raw::class! {
    /// A term that others can neither look into nor call.
    Opaque, OPAQUE, "term"
}

pub fn import(cx: &mut Runtime, value: Value) -> Result<Value> {
    if let Some(term) = unwrapped(cx, value) {
        return Ok(term);
    }
    if let Some(name) = value.as_symbol() {
        return symbol_named(cx, name);
    }
    if let Some(c) = value.as_char() {
        return cx.string_of(1, c).map(Value::from);
    }
    if let Some(text) = value.as_string().filter(|text| !text.is_frozen()) {
        cx.charge(1 + text.len() / 64)?;
        return text.substring(cx, 0..text.len()).map(Value::from);
    }
    if value.kind() == Kind::Pair && list_shape(cx, value)?.is_none() {
        return Err(Diagnostic::new(Cause::Conversion, "a circular list is no term"));
    }
    copied(cx, value, import)
}

pub fn export(cx: &mut Runtime, term: Value) -> Result<Value> {
    match Term::of(term) {
        Term::Symbol(symbol) if !symbol.has_rules() => {
            cx.intern(&shown_name(cx, symbol)?).map(Value::from)
        }
        Term::Symbol(_) | Term::Application(..) | Term::Lambda(_) => callable(cx, term),
        Term::Empty(Shape::Stream)
        | Term::Cell(Shape::Stream | Shape::Tuple, ..)
        | Term::Code(_) => Ok(opaque(cx, term)),
        _ if let Some(text) = term.as_string() => Ok(text.freeze().into()),
        _ => copied(cx, term, export),
    }
}

/// A list or a vector with each item converted, and any other value as it is.
fn copied(
    cx: &mut Runtime,
    value: Value,
    convert: fn(&mut Runtime, Value) -> Result<Value>,
) -> Result<Value> {
    let item = |cx: &mut Runtime, item| {
        cx.charge(1)?;
        Runtime::deeper_with(cx, |cx| convert(cx, item))
    };
    if let Some(vector) = value.as_any_vector() {
        // The items wait in the heap, which counts them, since a vector may hold itself.
        let copy = cx.vector_of(vector.len(), UNIT)?;
        for at in 0..copy.len() {
            let own = vector.get(cx, at).unwrap_or(UNIT);
            let converted = item(cx, own)?;
            copy.set(cx, at, converted)?;
        }
        return Ok(if copy.is_empty() { UNIT } else { copy.freeze().into() });
    }
    if value.kind() != Kind::Pair {
        return Ok(value);
    }
    let (mut items, mut copy) = (value.list_items(), ListBuilder::default());
    for own in items.by_ref() {
        let converted = item(cx, own)?;
        copy.push(cx, converted)?;
    }
    let tail = item(cx, items.rest())?;
    Ok(copy.finish(cx, tail))
}

pub fn opaque(heap: &Heap, term: Value) -> Value {
    heap.object(&OPAQUE, [term]).into()
}

fn callable(cx: &Runtime, term: Value) -> Result<Value> {
    cx.builtin_of(cx.state::<State>().id, &FUNCTION, &[term]).map(Value::from)
}

/// The term that an exported value stands for.
pub fn unwrapped(cx: &Runtime, value: Value) -> Option<Value> {
    let Some(procedure) = value.as_procedure() else { return Some(Opaque::of(value)?.0.get(0)) };
    let is_own = procedure.dialect() == cx.state::<State>().id
        && procedure.builtin().is_some_and(|builtin| builtin.name == FUNCTION.name);
    is_own.then(|| procedure.captured()[0])
}

/// A term as others call it.
#[builtin(name = "equational")]
fn function(cx: &mut Runtime, term: Value, arguments: &[Value]) -> Result<Value> {
    match Symbol::of(term).filter(|_| arguments.len() <= MOST_ARGUMENTS) {
        Some(symbol) => {
            let cell = Definition::get(cx, symbol, arguments.len())?.whole();
            reduce::call(cx, cell, arguments)
        }
        None => cx.tail_call(cx.builtin(&reduce::IN_STAGES)?, [&[term], arguments].concat()),
    }
}

/// The symbol that prints as a name.
fn symbol_named(cx: &mut Runtime, name: Spelling) -> Result<Value> {
    let main = State::main(cx);
    let symbol = match main.lookup(cx, name)?.one().or(of_any_module(cx, name, true)?) {
        Some(symbol) => symbol,
        None => main.own(cx, &mut Changes::default(), name)?,
    };
    Ok(constant(symbol))
}

fn constant(symbol: Symbol) -> Value {
    match symbol.known() {
        Some(truth @ (Known::True | Known::False)) => Value::bool(truth == Known::True),
        _ => symbol.into(),
    }
}

/// The symbol that a name means to a host: the main module's, or else any module's public one.
pub fn visible(cx: &Runtime, name: Spelling) -> Result<Option<Symbol>> {
    let of_main = State::main(cx).lookup(cx, name)?.one().filter(|symbol| symbol.is_established());
    of_main.map_or_else(|| of_any_module(cx, name, false), |symbol| Ok(Some(symbol)))
}

/// For a symbol that `is_returning`, the name must be qualified, and the symbol may be private.
fn of_any_module(cx: &Runtime, name: Spelling, is_returning: bool) -> Result<Option<Symbol>> {
    cx.charge(1 + name.spelling().len() / 16)?;
    let text = name.name(cx);
    let (qualifier, key) = match text.split_once("::") {
        Some((qualifier, key)) => (Some(qualifier), Some(cx.intern(key)?)),
        None => (None, Some(name).filter(|_| !is_returning)),
    };
    let Some(key) = key else { return Ok(None) };
    cx.charge(1 + State::modules(cx).len())?;
    let loaded = State::modules(cx).iter().filter_map(|(_, module)| Module::of(module));
    Ok(loaded
        .chain([State::main(cx), State::prelude(cx)])
        .filter(|module| qualifier.is_none_or(|name| module.name().name(cx) == name))
        .filter_map(|module| module.find_own(cx, key))
        .find(|symbol| is_returning || symbol.is_public()))
}

/// What a host gets for a symbol, before that is exported: a variable's value, or else a function.
pub fn meaning(cx: &Runtime, symbol: Symbol) -> Result<Option<Value>> {
    if symbol.is_variable() { Ok(symbol.value()) } else { callable(cx, constant(symbol)).map(Some) }
}
