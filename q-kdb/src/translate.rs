//! Values on their way to and from the host and the other dialects.
//!
//! Vectors and tables leave as views, with no copy. The heap remembers what each stands for, so
//! one that comes back has its type and its attributes.
//!
//! A function that has gone out is applied as in q, so `call::apply` is a door upwards.

use q_core::raw::{Column, Elements, Heap, Kind, Record, Seq, Translation, View};

use crate::prelude::*;
use crate::{call, state, text};

pub static TRANSLATION: Translation = Translation {
    import: |cx, value| import(cx, value),
    export: |cx, value| export(cx, value),
    write,
};

static VECTOR: View = View { get: vector_item, elements: vector_elements, field: |_, _, _| None };

/// Of a record whose fields are the columns.
static ROWS: View = View {
    get: row,
    elements: |_, _| None,
    field: |_, columns, name| {
        columns.as_record().and_then(|columns| Some(columns.get(columns.position(name)?)))
    },
};

pub fn import(cx: &Runtime, value: Value) -> Result<Value> {
    let each = |items: &mut dyn ExactSizeIterator<Item = Value>| {
        collect(cx, items.len(), |_| import(cx, items.next().unwrap_or(IDENTITY)))
    };
    Ok(match value.kind() {
        Kind::Bignum if value.as_i64().is_none() => {
            return Err(signal("domain", "the integer needs more than 64 bits"));
        }
        Kind::Ratio | Kind::Single => cx.double(value.as_real().map_or(f64::NAN, |x| x.to_f64())),
        Kind::None => IDENTITY,
        _ if let Some(c) = value.as_char() => match u8::try_from(c) {
            Ok(byte) if byte.is_ascii() => char_atom(byte),
            _ => List::text(cx, c.encode_utf8(&mut [0; 4]))?.into(),
        },
        _ if !value.is_pointer() && !value.is_nil() => value,
        _ if let Some(original) = cx.origin(value) => original,
        _ if let Some(atom) = Atom::of(value) => atom.value(cx),
        _ if let Some(text) = value.as_string() => List::text(cx, text.text(cx).as_bytes())?.into(),
        _ if let Some(bytes) = value.as_bytes() => {
            List::from_slice(cx, Type::Byte, bytes.items(cx))?.into()
        }
        _ if let Some(column) = value.as_column() => match column.elements(cx) {
            Some(Elements::Bytes(_)) => List::sharing(cx, Type::Byte, column).into(),
            Some(Elements::Integers(_)) => List::sharing(cx, Type::Long, column).into(),
            Some(Elements::Floats(_)) => List::sharing(cx, Type::Float, column).into(),
            None => each(&mut (0..column.len()).map(|at| column.get(cx, at).unwrap_or(IDENTITY)))?,
        },
        _ if let Some(items) = Seq::new(cx, value) => each(&mut items.iter())?,
        _ if let Some(record) = value.as_record() => {
            let fields = 0..record.field_count();
            let names =
                List::symbols(cx, &Vec::from_iter(fields.clone().map(|at| record.name(at))))?;
            let is_set = |value: &Value| *value != Value::UNBOUND;
            Dict::new(
                cx,
                names,
                each(
                    &mut fields.map(|at| Some(record.get(at)).filter(is_set).unwrap_or(IDENTITY)),
                )?,
            )?
            .into()
        }
        _ => value,
    })
}

fn export(cx: &Runtime, value: Value) -> Result<Value> {
    let copy = match Form::of(owned::share(cx, value)) {
        Form::Atom(Atom::Enum(..)) => return export(cx, plain(cx, value)?),
        Form::Atom(atom) => return Ok(shared_atom(cx, atom)),
        Form::List(list)
            if list.ty() == Type::Char
                && let Some(text) = utf8(cx, list)? =>
        {
            let text = cx.string(text)?.freeze().into();
            if list.attribute() == Attribute::None {
                return Ok(text);
            }
            text
        }
        Form::List(list) if list.ty() == Type::Char => {
            cx.view(&VECTOR, list.retyped(cx, Type::Byte).into(), list.len()).into()
        }
        Form::List(_) | Form::Table(_) => return sequence(cx, value),
        Form::Dict(dict) if dict.is_keyed_table() => rows(cx, unkeyed(cx, value)?.0)?.into(),
        Form::Dict(dict) if let Some(names) = List::of_type(dict.keys(cx), Type::Symbol) => {
            record(cx, names, &exported(cx, dict.values(cx), export)?)?.into()
        }
        Form::Dict(_) => return Ok(value),
        Form::Other => match Function::of(cx, value) {
            Some(Function::Identity) => return Ok(IDENTITY),
            Some(Function::Foreign) | None => return Ok(value),
            Some(_) => cx.builtin_of(state::own_id(cx), &FUNCTION, &[value])?.into(),
        },
    };
    cx.set_origin(copy, value).map(|()| copy)
}

fn utf8(cx: &Runtime, string: List) -> Result<Option<&str>> {
    cx.charge(1 + string.len() / 64)?;
    Ok(str::from_utf8(string.items(cx)).ok())
}

/// A list or a table, as a vector even if it is a string.
fn sequence(cx: &Runtime, value: Value) -> Result<Value> {
    let copy = match Form::of(plain(cx, value)?) {
        Form::Table(table) => rows(cx, table)?.into(),
        Form::List(list) if list.ty() != Type::Mixed => {
            cx.view(&VECTOR, list.into(), list.len()).into()
        }
        _ => cx.vector(exported(cx, value, export)?)?.freeze().into(),
    };
    cx.set_origin(copy, value).map(|()| copy)
}

fn exported(
    cx: &Runtime,
    items: Value,
    export: fn(&Runtime, Value) -> Result<Value>,
) -> Result<Vec<Value>> {
    results(cx, count(items), &mut |at| export(cx, item(cx, items, at)?))
}

fn rows(cx: &Runtime, table: Table) -> Result<Column> {
    let columns = exported(cx, table.columns(cx).into(), sequence)?;
    Ok(cx.view(&ROWS, record(cx, table.names(), &columns)?.into(), table.len()))
}

fn record(cx: &Runtime, names: List, fields: &[Value]) -> Result<Record> {
    cx.record(cx.shape(&Vec::from_iter(names.names(cx).map(|name| (name, false))))?, fields)
}

fn shared_atom(heap: &Heap, atom: Atom) -> Value {
    match atom {
        Atom::Whole(Type::Char, byte) => Value::char((byte as u8).into()),
        Atom::Whole(Type::Short, n) => Value::int(i16::narrow(n).into()),
        Atom::Whole(Type::Byte | Type::Int, n) => Value::int(i32::narrow(n)),
        Atom::Float(Type::Real, x) => heap.double(x),
        _ if atom.ty().is_temporal() => atom.boxed(heap),
        _ => atom.value(heap),
    }
}

fn vector_item(heap: &Heap, list: Value, at: usize) -> Value {
    List::of(list)
        .and_then(|list| Atom::of(list.item(heap, at)))
        .map_or(IDENTITY, |atom| shared_atom(heap, atom))
}

fn vector_elements(heap: &Heap, list: Value) -> Option<Elements<'_>> {
    let list = List::of(list)?;
    match list.ty() {
        Type::Byte => Some(Elements::Bytes(list.items(heap))),
        Type::Long => Some(Elements::Integers(list.items(heap))),
        Type::Float => Some(Elements::Floats(list.items(heap))),
        _ => None,
    }
}

/// If there is no memory for the record, the limit ends the run at its next check.
fn row(heap: &Heap, columns: Value, at: usize) -> Value {
    let columns = columns.as_record().expect("the subject is a record");
    let cell = |field| {
        columns
            .get(field)
            .as_any_vector()
            .and_then(|column| column.get(heap, at))
            .unwrap_or(IDENTITY)
    };
    heap.record(columns.shape(), &Vec::from_iter((0..columns.field_count()).map(cell)))
        .map_or(IDENTITY, Value::from)
}

fn write(cx: &Runtime, value: Value) -> Option<String> {
    let is_own = value.as_any_object().is_some() && !matches!(Form::of(value), Form::Other);
    let line = || {
        text::one_line(cx, value).map_or_else(
            |_| text::brief(cx, value),
            |line| String::from_utf8_lossy(&line).into_owned(),
        )
    };
    is_own.then(line)
}

/// A function as others call it: with too few arguments it projects, and with none it gets `::`.
#[builtin(name = "kdb")]
fn function(cx: &mut Runtime, function: Value, arguments: &[Value]) -> Result<Value> {
    call::apply(cx, function, if arguments.is_empty() { &[IDENTITY] } else { arguments })
}
