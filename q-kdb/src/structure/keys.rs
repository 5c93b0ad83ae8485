//! Keys: of dictionaries, of tables and of enumerations.

use super::shape::til;
use crate::prelude::*;
use crate::{amend, names, order, system};

pub const BUILTINS: &[Builtin] = &[KEY];

/// The keys of a dictionary or a namespace, the name of a vector's type or of an enumeration's
/// domain, or the files in a directory. Of the name of a variable or a file it gives that name,
/// or `()` if there is none.
///
/// ```kdb
/// q)key `a`b!1 2
/// `a`b
/// q)key 1.5 2
/// `float
/// ```
#[builtin(name = "key")]
pub fn key(cx: &mut Runtime, x: Value) -> Result<Value> {
    match Form::of(x) {
        Form::Dict(dict) => Ok(dict.keys(cx)),
        Form::Atom(Atom::Symbol(path)) if path.is_keyword() => system::list(cx, path),
        Form::Atom(Atom::Symbol(name)) => {
            let name = names::resolve(cx, name)?;
            let value = if names::is_namespace(cx, name) {
                Some(names::read(cx, name)?)
            } else {
                names::get(cx, name)?
            };
            match value.and_then(Dict::of) {
                Some(dict) => Ok(dict.keys(cx)),
                None if names::is_defined(cx, name)? => Ok(x),
                None => narrow(cx, &[]),
            }
        }
        Form::Atom(Atom::Enum(domain, _)) => Ok(domain.into()),
        Form::List(list) if let Some(domain) = list.domain() => Ok(domain.into()),
        Form::List(list) if list.ty() != Type::Mixed => {
            cx.intern(list.ty().name()).map(Value::from)
        }
        _ if integer_of(x).is_some() => til(cx, x).map(Value::from),
        _ => Err(wrong_type(cx, "a dictionary, a vector or a name", x)),
    }
}

/// `0!x` for a table or a keyed table, with the number of its keys. Anything else is `'type`.
pub fn unkeyed(cx: &Runtime, x: Value) -> Result<(Table, usize)> {
    let Some((keys, values)) = Dict::of(x).and_then(|dict| dict.tables(cx)) else {
        return Table::expect(cx, x).map(|table| (table, 0));
    };
    let names =
        List::symbols(cx, &Vec::from_iter(keys.names().names(cx).chain(values.names().names(cx))))?;
    let columns = [keys.columns(cx).items::<Value>(cx), values.columns(cx).items(cx)].concat();
    Ok((Table::new(cx, names, &columns)?, keys.width()))
}

/// `keys!table`
pub fn keyed(cx: &Runtime, table: Table, keys: usize) -> Result<Value> {
    if keys == 0 {
        return Ok(table.into());
    }
    if keys >= table.width() {
        return Err(signal(
            "length",
            format!("a table of {} columns cannot have {keys} keys", table.width()),
        ));
    }
    let side = |part: std::ops::Range<usize>| {
        let names = List::expect(cx, slice(cx, table.names().into(), part.clone())?)?;
        Table::new(cx, names, &table.columns(cx).items(cx)[part])
    };
    Dict::new(cx, side(0..keys)?, side(keys..table.width())?).map(Value::from)
}

/// `` `domain$items ``, by the domain's full name.
pub fn enumerate(cx: &Runtime, domain: Symbol, items: Value) -> Result<Value> {
    let (known, items) = (names::domain(cx, domain)?, plain(cx, items)?);
    let positions = if count(items) == 0 {
        List::empty(cx, Type::Long)?.into()
    } else {
        order::find_keys(cx, known, items)?
    };
    let absent = count(known) as i64;
    let missing = match Form::of(positions) {
        Form::Atom(Atom::Whole(_, at)) => (at == absent).then_some(items),
        Form::List(list) if list.ty() == Type::Long => list
            .items::<i64>(cx)
            .iter()
            .position(|at| *at == absent)
            .map(|at| item(cx, items, at))
            .transpose()?,
        _ => {
            return super::collect(cx, count(items), |at| {
                enumerate(cx, domain, item(cx, items, at)?)
            });
        }
    };
    match missing {
        Some(missing) => Err(signal(
            "cast",
            format!("{} is not in {}", cx.show(missing), name_text(cx, domain)?),
        )),
        None => link(cx, domain, positions),
    }
}

/// `` `domain!positions ``
pub fn link(cx: &Runtime, domain: Symbol, positions: Value) -> Result<Value> {
    match Form::of(positions) {
        _ if let Some(at) = integer_of(positions) => Ok(Atom::Enum(domain, at).value(cx)),
        Form::List(list) if list.ty().is_integer() || list.is_empty() => {
            Ok(List::from_slice(cx, Type::Long, &list.wholes(cx)?)?.enumerated(cx, domain).into())
        }
        _ => Err(wrong_type(cx, "integers as positions", positions)),
    }
}

/// `` `domain?items ``, which first adds those that are new to the domain.
pub fn extend(cx: &mut Runtime, domain: Symbol, items: Value) -> Result<Value> {
    let items = plain(cx, items)?;
    let (all, variable) = (
        if is_listlike(items) { items } else { narrow(cx, &[items])? },
        names::Variable::named(cx, domain)?,
    );
    let known = variable.peek_to_change(cx)?.map_or_else(|| slice(cx, all, 0..0), Ok)?;
    let new = amend::missing(cx, List::expect(cx, known)?.into(), all)?;
    let extended = amend::append(cx, known, gather(cx, all, &new)?)?;
    variable.set(cx, extended)?;
    enumerate(cx, domain, items)
}
