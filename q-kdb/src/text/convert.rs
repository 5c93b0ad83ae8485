//! What the left argument of `$` asks for: a cast, the reading of text, or padding.

use super::atomic::map_leaves;
use super::bytes::{as_text, expect_text};
use super::cast::{Target, cast};
use super::parse::{Items, atom_or_null};
use crate::prelude::*;

#[derive(Clone, Copy)]
enum Conversion {
    Keep,
    Cast(Target),
    Read(Type),
    /// To a width. A negative one puts the text on the right.
    Pad(i64),
}

/// `x$y` that casts, parses text or pads.
pub fn convert(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    match Form::of(x) {
        Form::List(list) => pairwise(cx, list, y),
        Form::Dict(dict) => by_key(cx, dict, y),
        _ => match Conversion::of(cx, x)? {
            Conversion::Keep => Ok(y),
            Conversion::Cast(target) => map_leaves(cx, y, &|leaf| cast(cx, target, leaf)),
            Conversion::Read(ty) => read(cx, ty, y),
            Conversion::Pad(width) => map_leaves(cx, y, &|leaf| pad(cx, width, leaf)),
        },
    }
}

/// The part of a temporal value that a name such as `minute` or `year` gives, as in `time.minute`.
pub fn temporal_part(cx: &Runtime, name: &str, value: Value) -> Result<Option<Value>> {
    let is_part = |target: &Target| !matches!(target, Target::Type(ty) if !ty.is_temporal());
    let is_temporal = match Form::of(value) {
        Form::Atom(atom) => atom.ty().is_temporal(),
        Form::List(list) => list.ty().is_temporal() || list.ty() == Type::Mixed,
        _ => false,
    };
    let target = Target::named(name).filter(|target| is_temporal && is_part(target));
    target.map(|target| map_leaves(cx, value, &|leaf| cast(cx, target, leaf))).transpose()
}

/// Whether a symbol on the left of `$` asks for a conversion, and so names no domain.
pub fn names_conversion(name: &str) -> bool {
    name.is_empty() || Target::named(name).is_some()
}

impl Conversion {
    fn of(cx: &Runtime, x: Value) -> Result<Conversion> {
        let to = |ty: Option<Type>, is_of_text: bool| match ty? {
            Type::Mixed => Some(Conversion::Keep),
            Type::Enum => None,
            ty if is_of_text => Some(Conversion::Read(ty)),
            ty => Some(Conversion::Cast(Target::Type(ty))),
        };
        let conversion = match Atom::of(x) {
            Some(Atom::Whole(Type::Char, letter)) => match letter as u8 {
                b'*' | b' ' => Some(Conversion::Keep),
                letter => {
                    to(Type::from_letter(letter.to_ascii_lowercase()), letter.is_ascii_uppercase())
                }
            },
            Some(Atom::Whole(Type::Short, code)) => {
                to(code.checked_abs().and_then(Type::from_code), code < 0)
            }
            Some(Atom::Whole(Type::Int | Type::Long, width)) if width != NULL => {
                Some(Conversion::Pad(width))
            }
            Some(Atom::Symbol(name)) => match &*name_text(cx, name)? {
                "" => Some(Conversion::Read(Type::Symbol)),
                name => Target::named(name).map(Conversion::Cast),
            },
            _ => None,
        };
        conversion.ok_or_else(|| wrong_type(cx, "a type's letter, name or number, or a width", x))
    }
}

fn pairwise(cx: &Runtime, x: List, y: Value) -> Result<Value> {
    if let Some(dict) = Dict::of(y) {
        let values = cx.deeper(|| pairwise(cx, x, dict.values(cx)))?;
        return Dict::new(cx, dict.keys(cx), values).map(Value::from);
    }
    if is_listlike(y) && count(y) != x.len() {
        return Err(wrong_length(x.len(), count(y)));
    }
    collect(cx, x.len(), |at| cx.deeper(|| convert(cx, x.item(cx, at), item(cx, y, at)?)))
}

/// A dictionary's entries are converted as `x` says for their keys, or else kept.
fn by_key(cx: &Runtime, x: Dict, y: Value) -> Result<Value> {
    let Some(y) = Dict::of(y) else {
        let values = cx.deeper(|| convert(cx, x.values(cx), y))?;
        return Dict::new(cx, x.keys(cx), values).map(Value::from);
    };
    let positions = crate::order::positions(cx, x.keys(cx), y.keys(cx))?.items::<i64>(cx);
    let values =
        collect(cx, y.len(), |at| match (positions[at] as usize, item(cx, y.into(), at)?) {
            (own, value) if own < x.len() => {
                cx.deeper(|| convert(cx, item(cx, x.into(), own)?, value))
            }
            (_, value) => Ok(value),
        })?;
    Dict::new(cx, y.keys(cx), values).map(Value::from)
}

fn read(cx: &Runtime, ty: Type, y: Value) -> Result<Value> {
    let is_text = |item: &Value| as_text(cx, *item).is_some();
    let texts = List::of_type(y, Type::Mixed).map(|list| list.items::<Value>(cx));
    let Some(texts) = texts.filter(|texts| texts.iter().all(is_text)) else {
        return match Form::of(y) {
            Form::List(list) if list.ty() == Type::Mixed => {
                collect(cx, list.len(), |at| read_item(cx, ty, list.item(cx, at)))
            }
            Form::Dict(dict) => {
                let values = cx.deeper(|| read(cx, ty, dict.values(cx)))?;
                Dict::new(cx, dict.keys(cx), values).map(Value::from)
            }
            Form::Table(table) => table.derive(cx, |column| read(cx, ty, column)).map(Value::from),
            _ => read_item(cx, ty, y),
        };
    };
    cx.reserve(texts.len().saturating_mul(size_of::<Guid>()))?;
    let mut items = Items::new(ty);
    texts.iter().try_for_each(|text| items.read(cx, expect_text(cx, *text)?))?;
    items.finish(cx).map(Value::from)
}

fn read_item(cx: &Runtime, ty: Type, y: Value) -> Result<Value> {
    if matches!(type_code(cx, y), 0 | 98 | 99) {
        return cx.deeper(|| read(cx, ty, y));
    }
    let text = expect_text(cx, y)?;
    cx.charge(text.len() / 8)?;
    Ok(atom_or_null(cx, ty, text)?.value(cx))
}

fn pad(cx: &Runtime, width: i64, y: Value) -> Result<Value> {
    if List::of_type(y, Type::Mixed).is_some() {
        return Ok(y);
    }
    let (text, len) = (expect_text(cx, y)?, width.unsigned_abs() as usize);
    // Where the result starts in the text. Before the text, it wraps to beyond its end.
    let first = if width < 0 { text.len().wrapping_sub(len) } else { 0 };
    let byte = |at: usize| Ok(text.get(first.wrapping_add(at)).copied().unwrap_or(b' '));
    List::tabulate(cx, Type::Char, len, byte).map(Value::from)
}
