//! Lists and tables alike, as sequences of items. A table's items are its rows.

use std::ops::Range;

use q_core::raw::{Result, Runtime, Value, charge_pass};

use super::{Atom, Dict, Form, Guid, IDENTITY, Item, Layout, List, NULL, Table, Type, Whole};
use super::{by_width, domain_items, holding, matches};
use crate::error::wrong_type;

/// What `count` gives.
#[inline]
pub fn count(value: Value) -> usize {
    match Form::of(value) {
        Form::List(list) => list.len(),
        Form::Table(table) => table.len(),
        Form::Dict(dict) => dict.len(),
        Form::Atom(_) | Form::Other => 1,
    }
}

#[inline]
pub fn is_listlike(value: Value) -> bool {
    List::of(value).is_some() || Table::of(value).is_some()
}

/// The item at a position, or else [`null_item`]. A dictionary gives those of its values, and an
/// atom gives itself.
pub fn item(cx: &Runtime, whole: Value, at: usize) -> Result<Value> {
    match Form::of(whole) {
        Form::List(list) if at < list.len() => Ok(list.item(cx, at)),
        Form::List(list) => null_item(cx, list.into()),
        Form::Table(table) => {
            cx.charge(1 + table.width() / 4)?;
            let columns = table.peek_columns();
            let cells = (0..table.width())
                .map(|column| cx.deeper(|| item(cx, columns.peek(cx, column), at)));
            let cells = narrow(cx, &cells.collect::<Result<Vec<_>>>()?)?;
            Ok(Dict::unchecked(cx, table.names().into(), cells).into())
        }
        Form::Dict(dict) => item(cx, dict.peek_values(), at),
        Form::Atom(_) | Form::Other => Ok(whole),
    }
}

/// Each [`item`].
pub fn items_of(cx: &Runtime, whole: Value) -> Result<Vec<Value>> {
    cx.reserve(count(whole).saturating_mul(size_of::<Value>()))?;
    (0..count(whole)).map(|at| cx.charge(1).and_then(|()| item(cx, whole, at))).collect()
}

/// What is read outside a list or a table: the null of its first item's type.
pub fn null_item(cx: &Runtime, whole: Value) -> Result<Value> {
    let Some(list) = List::of(whole) else { return item(cx, whole, usize::MAX) };
    match (list.ty(), list.domain()) {
        (_, Some(domain)) => Ok(Atom::Enum(domain, NULL).value(cx)),
        (Type::Mixed, _) if list.is_empty() => List::empty(cx, Type::Mixed).map(Value::from),
        (Type::Mixed, _) => nulled(cx, list.peek(cx, 0)),
        (ty, _) => Ok(Atom::null(cx, ty).value(cx)),
    }
}

/// The null that stands for a value: of an atom its type's, and of a list an empty one.
pub fn nulled(cx: &Runtime, value: Value) -> Result<Value> {
    Ok(match Form::of(value) {
        Form::Atom(Atom::Enum(domain, _)) => Atom::Enum(domain, NULL).value(cx),
        Form::Atom(atom) => Atom::null(cx, atom.ty()).value(cx),
        Form::List(_) | Form::Table(_) => slice(cx, value, 0..0)?,
        Form::Dict(dict) => {
            let nulls = items_of(cx, dict.peek_values())?.into_iter();
            let nulls = nulls.map(|each| cx.deeper(|| nulled(cx, each)));
            Dict::new(cx, dict.keys(cx), narrow(cx, &nulls.collect::<Result<Vec<_>>>()?)?)?.into()
        }
        Form::Other => IDENTITY,
    })
}

/// The list of these items: a vector if they are atoms of one type, and a table if they are
/// dictionaries with the same symbols as keys.
pub fn narrow(cx: &Runtime, items: &[Value]) -> Result<Value> {
    let narrowed = match items.first().map(|first| Form::of(*first)) {
        Some(Form::Atom(first)) => vector_of(cx, first, items)?.map(Value::from),
        Some(Form::Dict(first)) => table_of(cx, first, items)?.map(Value::from),
        _ => None,
    };
    narrowed.map_or_else(|| List::from_slice(cx, Type::Mixed, items).map(Value::from), Ok)
}

fn vector_of(cx: &Runtime, first: Atom, items: &[Value]) -> Result<Option<List>> {
    fn packed<T: Item>(
        cx: &Runtime,
        ty: Type,
        items: &[Value],
        pack: fn(Atom) -> Option<T>,
    ) -> Result<List> {
        let packed =
            |at: usize| Atom::of(items[at]).and_then(pack).expect("the types were checked");
        List::tabulate(cx, ty, items.len(), |at| Ok(packed(at)))
    }
    fn whole<T: Whole>(atom: Atom) -> Option<T> {
        let (Atom::Whole(_, n) | Atom::Enum(_, n)) = atom else { return None };
        Some(T::narrow(n))
    }
    let (ty, domain_of) =
        (first.ty(), |atom| if let Atom::Enum(domain, _) = atom { Some(domain) } else { None });
    let is_alike = |atom: Atom| atom.ty() == ty && domain_of(atom) == domain_of(first);
    if !items.iter().all(|item| Atom::of(*item).is_some_and(is_alike)) {
        return Ok(None);
    }
    let list = match ty.layout() {
        Layout::U8 => packed(cx, ty, items, whole::<u8>),
        Layout::I16 => packed(cx, ty, items, whole::<i16>),
        Layout::I32 => packed(cx, ty, items, whole::<i32>),
        Layout::I64 => packed(cx, ty, items, whole::<i64>),
        Layout::F32 => packed(cx, ty, items, |atom| atom.float().map(|x| x as f32)),
        Layout::F64 => packed(cx, ty, items, Atom::float),
        Layout::Guid => packed::<Guid>(cx, ty, items, |atom| {
            if let Atom::Guid(bytes) = atom { Some(bytes) } else { None }
        }),
        Layout::Values => List::from_slice(cx, ty, items),
    }?;
    Ok(Some(domain_of(first).map_or(list, |domain| list.enumerated(cx, domain))))
}

fn table_of(cx: &Runtime, first: Dict, rows: &[Value]) -> Result<Option<Table>> {
    let Some(names) = List::of_type(first.keys(cx), Type::Symbol).filter(|names| !names.is_empty())
    else {
        return Ok(None);
    };
    for &row in rows {
        match Dict::of(row) {
            Some(row) if matches(cx, row.peek_keys(), names.into())? => {}
            _ => return Ok(None),
        }
    }
    let column = |at| {
        charge_pass(cx, rows.len())?;
        let cells = rows.iter().map(|row| item(cx, *row, at)).collect::<Result<Vec<_>>>()?;
        cx.deeper(|| narrow(cx, &cells))
    };
    let columns =
        holding(cx, rows.len(), || (0..names.len()).map(column).collect::<Result<Vec<_>>>())?;
    Table::new(cx, names, &columns).map(Some)
}

/// The items of a list or a table at these positions, with nulls for those outside it.
pub fn gather(cx: &Runtime, whole: Value, positions: &[i64]) -> Result<Value> {
    fn pick<T: Item>(cx: &Runtime, list: List, nulls: List, positions: &[i64]) -> Result<List> {
        let (items, null) = (list.items::<T>(cx), nulls.items::<T>(cx)[0]);
        List::make(cx, list.ty(), positions.len(), |start, out| {
            for (out, &at) in out.iter_mut().zip(&positions[start..]) {
                *out = items.get(at as usize).copied().unwrap_or(null);
            }
            Ok(())
        })
    }
    match Form::of(whole) {
        Form::List(list) if list.ty() == Type::Mixed => {
            let is_inside = |at: i64| (at as usize) < list.len();
            let all_inside = positions.iter().all(|at| is_inside(*at));
            let null = if all_inside { IDENTITY } else { null_item(cx, whole)? };
            let item = |at: i64| if is_inside(at) { list.item(cx, at as usize) } else { null };
            narrowed(
                cx,
                List::tabulate(cx, Type::Mixed, positions.len(), |at| Ok(item(positions[at])))?,
            )
        }
        Form::List(list) => {
            let nulls = List::expect(cx, narrow(cx, &[null_item(cx, whole)?])?)?;
            Ok(by_width!(list, T => pick::<T>(cx, list, nulls, positions))?
                .in_domain_of(cx, list)
                .into())
        }
        Form::Table(table) => {
            table.derive(cx, |column| gather(cx, column, positions)).map(Value::from)
        }
        _ => Err(wrong_type(cx, "a list or a table", whole)),
    }
}

/// A new general list, narrowed if it can be.
fn narrowed(cx: &Runtime, list: List) -> Result<Value> {
    match list.items::<Value>(cx).first().map(|first| Form::of(*first)) {
        Some(Form::Atom(_) | Form::Dict(_)) => narrow(cx, list.items(cx)),
        _ => Ok(list.into()),
    }
}

/// A copy of some items of a list or a table, or entries of a dictionary. Panics if they are out
/// of range.
pub fn slice(cx: &Runtime, whole: Value, part: Range<usize>) -> Result<Value> {
    match Form::of(whole) {
        Form::List(list) if list.ty() == Type::Mixed => {
            let item = |at| Ok(list.item(cx, part.start + at));
            narrowed(cx, List::tabulate(cx, Type::Mixed, part.len(), item)?)
        }
        Form::List(list) => {
            let copy =
                by_width!(list, T => List::from_slice(cx, list.ty(), &list.items::<T>(cx)[part]))?;
            Ok(copy.in_domain_of(cx, list).into())
        }
        Form::Table(table) => {
            table.derive(cx, |column| slice(cx, column, part.clone())).map(Value::from)
        }
        Form::Dict(dict) => {
            let keys = slice(cx, dict.peek_keys(), part.clone())?;
            Dict::new(cx, keys, slice(cx, dict.peek_values(), part)?).map(Value::from)
        }
        _ => Err(wrong_type(cx, "a list", whole)),
    }
}

/// What an enumerated atom or list stands for. Any other value is given back.
#[inline]
pub fn plain(cx: &Runtime, value: Value) -> Result<Value> {
    if value.as_any_object().is_none() {
        return Ok(value);
    }
    match Form::of(value) {
        Form::Atom(Atom::Enum(name, at)) => {
            cx.deeper(|| plain(cx, item(cx, domain_items(cx, name)?, at as usize)?))
        }
        Form::List(list) if let Some(name) = list.domain() => {
            cx.deeper(|| plain(cx, gather(cx, domain_items(cx, name)?, list.items(cx))?))
        }
        _ => Ok(value),
    }
}
