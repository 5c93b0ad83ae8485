//! Items as 64-bit words, by which they are hashed.
//!
//! Invariant: items that are the same have one word, whether they stand in a vector, in a general
//! list or as a table's row. In a vector that [`is_exact`], different items have different words.

use std::ops::Range;

use q_core::raw::kernel::{ABSENT, CHUNK, scramble};

use crate::prelude::*;

/// Hashing an item is charged one step for so many words.
pub const WORDS_PER_STEP: usize = 4;

pub fn is_exact(ty: Type) -> bool {
    !matches!(ty, Type::Mixed | Type::Guid)
}

/// Whether a vector of one type may be searched for the items of another.
#[inline]
pub fn are_comparable(one: Type, other: Type) -> bool {
    one == other || one.is_integer() && other.is_integer()
}

#[inline]
pub fn atom_word(atom: Atom) -> i64 {
    match atom {
        Atom::Whole(_, n) | Atom::Enum(_, n) => n,
        Atom::Float(_, x) => float_word(x),
        Atom::Guid(bytes) => guid_word(bytes),
        Atom::Symbol(symbol) => Value::from(symbol).bits() as i64,
    }
}

/// All nulls are one, and so are the two zeros.
#[inline(always)]
fn float_word(x: f64) -> i64 {
    if x.is_nan() { -1 } else { (x + 0.0).to_bits() as i64 }
}

fn guid_word(bytes: Guid) -> i64 {
    bytemuck::cast::<_, [i64; 2]>(bytes).into_iter().fold(0, combine)
}

/// Adds an item's word to that of the items before it, which starts as 0, or as the word of
/// their keys or names.
#[inline(always)]
pub fn combine(before: i64, word: i64) -> i64 {
    scramble(before.wrapping_add(0x2545_f491_4f6c_dd1d)).wrapping_add(word)
}

pub fn word(cx: &Runtime, value: Value) -> Result<i64> {
    match Form::of(value) {
        Form::Atom(atom) => Ok(atom_word(atom)),
        Form::List(_) | Form::Table(_) => with_items(cx, 0, value),
        Form::Dict(dict) => {
            with_items(cx, with_items(cx, 0, dict.peek_keys())?, dict.peek_values())
        }
        Form::Other => match Function::of(cx, value) {
            Some(function) => cx.deeper(|| function_word(cx, function, value)),
            None => Ok(value.bits() as i64),
        },
    }
}

/// Adds the word of each item of a list or a table.
fn with_items(cx: &Runtime, mut all: i64, whole: Value) -> Result<i64> {
    if let Some(text) = List::of_type(whole, Type::Char) {
        return with_bytes(cx, all, text.items(cx));
    }
    cx.deeper(|| {
        each_chunk(cx, whole, 0..count(whole), &mut |_, words| {
            all = words.iter().copied().fold(all, combine);
            Ok(())
        })
    })?;
    Ok(all)
}

fn with_bytes(cx: &Runtime, all: i64, bytes: &[u8]) -> Result<i64> {
    cx.charge(1 + bytes.len() / WORDS_PER_STEP)?;
    Ok(bytes.iter().map(|&byte| byte.into()).fold(all, combine))
}

fn function_word(cx: &Runtime, function: Function, value: Value) -> Result<i64> {
    let kind = i64::from(function.type_code());
    let with = |all, part| cx.charge(1).and_then(|()| Ok(combine(all, word(cx, part)?)));
    match function {
        Function::Identity => Ok(kind),
        Function::Lambda(lambda) => with(kind, lambda.text().into()),
        Function::Primitive(builtin) => with_bytes(cx, 0, builtin.name.as_bytes()),
        Function::Iterator(adverb) => Ok(combine(kind, adverb as i64)),
        Function::Projection(inner, given) => given.iter().try_fold(with(kind, inner)?, with),
        Function::Composition(outer, inner) => with(with(kind, outer)?, inner),
        Function::Derived(_, inner) => with(kind, inner),
        Function::Foreign => Ok(value.bits() as i64),
    }
}

/// Visits the words of some items of a list or a table, with where each chunk of them starts.
pub fn each_chunk(
    cx: &Runtime,
    whole: Value,
    part: Range<usize>,
    visit: &mut dyn FnMut(usize, &[i64]) -> Result<()>,
) -> Result<()> {
    let mut buffer = Vec::new();
    for start in part.clone().step_by(CHUNK) {
        visit(start, words(cx, whole, start..part.end.min(start + CHUNK), &mut buffer)?)?;
    }
    Ok(())
}

fn words<'a>(
    cx: &'a Runtime,
    whole: Value,
    part: Range<usize>,
    buffer: &'a mut Vec<i64>,
) -> Result<&'a [i64]> {
    fn each<T: Copy>(items: &[T], buffer: &mut Vec<i64>, word: impl Fn(T) -> i64) {
        buffer.extend(items.iter().map(|&item| word(item)));
    }
    cx.charge(1 + part.len() / WORDS_PER_STEP)?;
    buffer.clear();
    if let Some(table) = Table::of(whole) {
        return cx.deeper(|| row_words(cx, table, part, buffer)).map(|()| &buffer[..]);
    }
    let list = List::expect(cx, whole)?;
    match list.ty().layout() {
        Layout::I64 => return Ok(&list.items(cx)[part]),
        Layout::U8 => each(&list.items(cx)[part], buffer, u8::widen),
        Layout::I16 => each(&list.items(cx)[part], buffer, i16::widen),
        Layout::I32 => each(&list.items(cx)[part], buffer, i32::widen),
        Layout::F32 => each(&list.items(cx)[part], buffer, |x: f32| float_word(x.into())),
        Layout::F64 => each(&list.items(cx)[part], buffer, float_word),
        Layout::Guid => each(&list.items(cx)[part], buffer, guid_word),
        Layout::Values if list.ty() == Type::Symbol => {
            each(&list.items(cx)[part], buffer, |name: Value| name.bits() as i64);
        }
        Layout::Values => {
            for at in part {
                buffer.push(word(cx, list.peek(cx, at))?);
            }
        }
    }
    Ok(buffer)
}

fn row_words(cx: &Runtime, table: Table, part: Range<usize>, rows: &mut Vec<i64>) -> Result<()> {
    rows.resize(part.len(), word(cx, table.names().into())?);
    let mut buffer = Vec::new();
    for at in 0..table.width() {
        let cells = words(cx, table.peek_columns().peek(cx, at), part.clone(), &mut buffer)?;
        rows.iter_mut().zip(cells).for_each(|(row, &cell)| *row = combine(*row, cell));
    }
    Ok(())
}

/// The first position of a word in an exact vector, or else its count.
pub fn scan(cx: &Runtime, list: List, word: i64) -> Result<usize> {
    fn first<T: Copy>(cx: &Runtime, items: &[T], is_it: impl Fn(T) -> bool) -> Result<usize> {
        for (chunk, start) in items.chunks(CHUNK).zip((0..).step_by(CHUNK)) {
            let found = chunk.iter().position(|&item| is_it(item));
            cx.charge(1 + found.unwrap_or(chunk.len()) / q_core::raw::kernel::ELEMENTS_PER_STEP)?;
            if let Some(at) = found {
                return Ok(start + at);
            }
        }
        Ok(items.len())
    }
    match list.ty().layout() {
        Layout::U8 => first(cx, list.items(cx), |n: u8| n.widen() == word),
        Layout::I16 => first(cx, list.items(cx), |n: i16| n.widen() == word),
        Layout::I32 => first(cx, list.items(cx), |n: i32| n.widen() == word),
        Layout::I64 => first(cx, list.items(cx), |n: i64| n == word),
        Layout::F32 => first(cx, list.items(cx), |x: f32| float_word(x.into()) == word),
        Layout::F64 => first(cx, list.items(cx), |x: f64| float_word(x) == word),
        Layout::Guid => unreachable!("guids are not exact"),
        Layout::Values => first(cx, list.items(cx), |name: Value| name.bits() as i64 == word),
    }
}

/// An item that will not be kept.
pub fn peek(cx: &Runtime, whole: Value, at: usize) -> Result<Value> {
    List::of(whole).map_or_else(|| item(cx, whole, at), |list| Ok(list.peek(cx, at)))
}

/// Whether a list or a table has `sought` at a position.
pub fn holds(cx: &Runtime, whole: Value, at: usize, sought: Value) -> Result<bool> {
    let own = peek(cx, whole, at)?;
    match (List::of(whole), Atom::of(own), Atom::of(sought)) {
        (Some(list), Some(Atom::Whole(_, m)), Some(Atom::Whole(ty, n)))
            if list.ty() != Type::Mixed =>
        {
            Ok(m == n && are_comparable(list.ty(), ty))
        }
        _ => same(cx, own, sought, false),
    }
}

/// Clears each of `agree` whose item of `sought`, counted from `start`, is not what `whole` has at
/// the position that was `found` for it. Two tables must have the same columns.
pub fn verify(
    cx: &Runtime,
    (whole, found): (Value, &[u32]),
    (sought, start): (Value, usize),
    agree: &mut [bool],
) -> Result<()> {
    fn stored<T: PartialEq>(own: &[T], found: &[u32], sought: &[T], agree: &mut [bool]) {
        for ((agrees, &at), sought) in agree.iter_mut().zip(found).zip(sought) {
            *agrees &= own.get(at as usize).is_none_or(|own| own == sought);
        }
    }
    cx.charge(1 + found.len() / WORDS_PER_STEP)?;
    match (Form::of(whole), Form::of(sought)) {
        (Form::Table(own), Form::Table(other)) if own.width() == other.width() => {
            for at in 0..own.width() {
                let [own, other] = [own, other].map(|table| table.peek_columns().peek(cx, at));
                cx.deeper(|| verify(cx, (own, found), (other, start), agree))?;
            }
        }
        (Form::List(own), Form::List(other))
            if own.ty() == other.ty() && own.ty() != Type::Mixed && !own.ty().is_fractional() =>
        {
            by_width!(own, T => stored::<T>(own.items(cx), found, &other.items(cx)[start..], agree));
        }
        _ => {
            for ((agrees, &at), own) in agree.iter_mut().zip(found).zip(start..) {
                if *agrees && at != ABSENT {
                    *agrees = holds(cx, whole, at as usize, peek(cx, sought, own)?)?;
                }
            }
        }
    }
    Ok(())
}
