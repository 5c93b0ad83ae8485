//! Conversions of vectors, tuples and maps, and the parts of a value.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use super::{Context, Error, FromValue, IntoValue, Result, Value};
use crate::raw::{self, Cause, Diagnostic, Runtime, Seq};

/// The number of elements of a sequence that is stored.
pub(super) fn length(runtime: &Runtime, whole: raw::Value) -> Option<usize> {
    let of_array =
        whole.as_column().map(raw::Column::len).or(whole.as_bytes().map(raw::Bytes::len));
    of_array.or_else(|| Seq::new(runtime, whole).map(Seq::len))
}

/// An element of a stored sequence that is no pair.
pub(super) fn element(
    runtime: &Runtime,
    whole: raw::Value,
    index: usize,
) -> raw::Result<Option<raw::Value>> {
    Ok(if let Some(vector) = whole.as_any_vector() {
        vector.get(runtime, index)
    } else if let Some(text) = whole.as_string() {
        text.get(index).map(raw::Value::char)
    } else if let Some(bytes) = whole.as_bytes() {
        bytes.items(runtime).get(index).map(|&byte| raw::Value::int(byte.into()))
    } else if whole.is_nil() {
        None
    } else {
        return Err(Diagnostic::new(
            Cause::Conversion,
            format!("a list ends in {}", runtime.show(whole)),
        ));
    })
}

/// All the elements of a sequence that is stored.
pub(super) fn items(runtime: &Runtime, whole: raw::Value) -> raw::Result<Option<Vec<raw::Value>>> {
    let Some(length) = length(runtime, whole) else { return Ok(None) };
    runtime.reserve(length.saturating_mul(size_of::<raw::Value>()))?;
    match Seq::new(runtime, whole) {
        Some(items) => Ok(Some(items.iter().collect())),
        None => (0..length).map(|index| element(runtime, whole, index)).collect(),
    }
}

/// The keys and values of a table or a record, whose names become strings.
pub(super) fn entries(
    runtime: &Runtime,
    whole: raw::Value,
) -> raw::Result<Option<Vec<[raw::Value; 2]>>> {
    let Some(record) = whole.as_record() else {
        return Ok(whole
            .as_table()
            .map(|table| table.iter().map(<[raw::Value; 2]>::from).collect()));
    };
    let entry =
        |field| Ok([runtime.string(&record.name(field).name(runtime))?.into(), record.get(field)]);
    (0..record.field_count()).map(entry).collect::<raw::Result<_>>().map(Some)
}

/// A vector of the keys of [`entries`].
pub(super) fn keys(runtime: &Runtime, whole: raw::Value) -> raw::Result<Option<raw::Value>> {
    let keys =
        entries(runtime, whole)?.map(|all| runtime.vector(all.into_iter().map(|[key, _]| key)));
    Ok(keys.transpose()?.map(raw::Value::from))
}

pub(super) fn record(
    runtime: &Runtime,
    fields: impl IntoIterator<Item = (impl AsRef<str>, raw::Value)>,
) -> raw::Result<raw::Value> {
    let (mut names, mut values, mut seen) = (Vec::new(), Vec::new(), foldhash::HashSet::default());
    for (name, value) in fields {
        let symbol = runtime.intern(name.as_ref())?;
        if !seen.insert(raw::Value::from(symbol)) {
            return Err(Diagnostic::new(
                Cause::Misuse,
                format!("a record cannot have two fields called {}", name.as_ref()),
            ));
        }
        names.push((symbol, false));
        values.push(value);
    }
    Ok(runtime.record(runtime.shape(&names)?, &values)?.into())
}

/// A record if all keys are strings, and otherwise one of Q's tables.
pub(super) fn mapping(
    runtime: &mut Runtime,
    entries: &[[raw::Value; 2]],
) -> raw::Result<raw::Value> {
    let fields = entries
        .iter()
        .map(|[key, value]| Some((key.as_string()?.text(runtime).into_owned(), *value)));
    match fields.collect::<Option<Vec<_>>>() {
        Some(fields) => record(runtime, fields),
        None => runtime.exempt(|runtime| crate::q::table_of(runtime, entries)),
    }
}

impl Context {
    /// A record with these fields, in order.
    pub fn record<V: IntoValue>(
        &mut self,
        fields: impl IntoIterator<Item = (impl AsRef<str>, V)>,
    ) -> Result<Value> {
        let fields = fields
            .into_iter()
            .map(|(name, value)| Ok((name.as_ref().to_owned(), value.into_value(self)?)));
        let fields = fields.collect::<Result<Vec<_>>>()?;
        self.guarded(|runtime| {
            let fields = fields.iter().map(|(name, value)| Ok((name, value.stored(runtime)?)));
            Ok(Value::new(runtime, record(runtime, fields.collect::<raw::Result<Vec<_>>>()?)?))
        })
    }
}

impl Value {
    /// A field of a record or a host object, or a column of a kdb table. A missing one is no result.
    pub fn field<T: FromValue>(&self, cx: &mut Context, name: &str) -> Result<T> {
        let (whole, runtime) = (self.get(cx)?, cx.runtime());
        let found = match (whole.as_record(), whole.as_host_object()) {
            (Some(record), _) => runtime
                .find_symbol(name)
                .and_then(|name| record.position(name))
                .map(|field| record.get(field)),
            (_, Some(object)) => object.field(runtime, name),
            _ if let Some(rows) = whole.as_column() => {
                runtime.find_symbol(name).and_then(|name| rows.field(runtime, name))
            }
            _ => return Err(Error::mismatch(cx, "a record or a host object", whole)),
        };
        match found.filter(|found| *found != raw::Value::UNBOUND) {
            Some(found) => T::from_value(Value::new(runtime, found), cx)
                .map_err(|error| error.about(format_args!("the field {name}"))),
            None => cx
                .absent(format_args!("there is no field {name}"))
                .map_err(|error| error.suggesting(name, &self.field_names(cx))),
        }
    }

    fn field_names(&self, cx: &Context) -> Vec<String> {
        let record = self.get(cx).ok().and_then(raw::Value::as_record);
        let names =
            record.into_iter().flat_map(|it| (0..it.field_count()).map(move |at| it.name(at)));
        names.map(|name| name.name(cx.runtime()).into_owned()).collect()
    }

    fn parts(&self, cx: &mut Context) -> Result<Vec<Value>> {
        let whole = self.get(cx)?;
        let parts = cx.guarded(|runtime| {
            Ok(items(runtime, whole)?
                .map(|all| all.into_iter().map(|item| Value::new(runtime, item)).collect()))
        });
        parts?.ok_or_else(|| Error::mismatch(cx, "a finite sequence", whole))
    }
}

/// A vector.
impl<T: IntoValue> IntoValue for Vec<T> {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        let items = self.into_iter().map(|item| item.into_value(cx)).collect::<Result<Vec<_>>>()?;
        cx.guarded(|runtime| {
            let items =
                items.iter().map(|item| item.stored(runtime)).collect::<raw::Result<Vec<_>>>()?;
            Ok(Value::new(runtime, runtime.vector(items)?.into()))
        })
    }
}

/// From a vector, a list or a string.
impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: Value, cx: &mut Context) -> Result<Self> {
        let parts = value.parts(cx)?.into_iter().enumerate();
        let part = |(at, item)| {
            T::from_value(item, cx).map_err(|error| error.about(format_args!("at {at}")))
        };
        parts.map(part).collect()
    }
}

macro_rules! tuples {
    ($($count:literal: $($ty:ident $item:ident)*;)*) => {$(
        /// A vector.
        impl<$($ty: IntoValue),*> IntoValue for ($($ty,)*) {
            fn into_value(self, cx: &mut Context) -> Result<Value> {
                let ($($item,)*) = self;
                vec![$($item.into_value(cx)?),*].into_value(cx)
            }
        }

        /// From a sequence of as many elements.
        impl<$($ty: FromValue),*> FromValue for ($($ty,)*) {
            fn from_value(value: Value, cx: &mut Context) -> Result<Self> {
                let Ok([$($item),*]) = <[Value; $count]>::try_from(value.parts(cx)?) else {
                    return Err(Error::mismatch(cx, concat!("a sequence of length ", $count), value.get(cx)?));
                };
                Ok(($($ty::from_value($item, cx)?,)*))
            }
        }
    )*};
}

tuples! {
    1: A a;
    2: A a B b;
    3: A a B b C c;
    4: A a B b C c D d;
    5: A a B b C c D d E e;
    6: A a B b C c D d E e F f;
    7: A a B b C c D d E e F f G g;
    8: A a B b C c D d E e F f G g H h;
}

fn from_map(
    map: impl IntoIterator<Item = (impl IntoValue, impl IntoValue)>,
    cx: &mut Context,
) -> Result<Value> {
    let all = map.into_iter().map(|(key, value)| Ok((key.into_value(cx)?, value.into_value(cx)?)));
    let all = all.collect::<Result<Vec<_>>>()?;
    cx.guarded(|runtime| {
        let all = all.iter().map(|(key, value)| Ok([key.stored(runtime)?, value.stored(runtime)?]));
        let made = mapping(runtime, &all.collect::<raw::Result<Vec<_>>>()?)?;
        Ok(Value::new(runtime, made))
    })
}

fn to_map<K: FromValue, V: FromValue, M: FromIterator<(K, V)>>(
    value: &Value,
    cx: &mut Context,
) -> Result<M> {
    let whole = value.get(cx)?;
    let all = cx.guarded(|runtime| {
        let all = entries(runtime, whole)?.or(whole.is_nil().then(Vec::new));
        Ok(all.map(|all| {
            Vec::from_iter(all.into_iter().map(|entry| entry.map(|part| Value::new(runtime, part))))
        }))
    })?;
    let all = all.ok_or_else(|| Error::mismatch(cx, "a record or a table", whole))?;
    all.into_iter()
        .map(|[key, value]| {
            let value = V::from_value(value, cx).map_err(|error| {
                let shown = key.get(cx).map(|key| cx.runtime().show(key));
                error.about(format_args!("at {}", shown.unwrap_or_default()))
            })?;
            Ok((K::from_value(key, cx)?, value))
        })
        .collect()
}

/// A record if the keys are strings, and otherwise a Q table.
impl<K: IntoValue, V: IntoValue, S> IntoValue for HashMap<K, V, S> {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        from_map(self, cx)
    }
}

/// A record if the keys are strings, and otherwise a Q table.
impl<K: IntoValue, V: IntoValue> IntoValue for BTreeMap<K, V> {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        from_map(self, cx)
    }
}

/// From a record or any dialect's table.
impl<K: FromValue + Eq + Hash, V: FromValue, S: BuildHasher + Default> FromValue
    for HashMap<K, V, S>
{
    fn from_value(value: Value, cx: &mut Context) -> Result<Self> {
        to_map(&value, cx)
    }
}

/// From a record or any dialect's table.
impl<K: FromValue + Ord, V: FromValue> FromValue for BTreeMap<K, V> {
    fn from_value(value: Value, cx: &mut Context) -> Result<Self> {
        to_map(&value, cx)
    }
}
