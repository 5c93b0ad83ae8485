//! The operators, and `key`, with several meanings, which their arguments choose among.

use crate::prelude::*;
use crate::structure::{self, enumerate, link};
use crate::{amend, call, catalog, math, names, order, query, system, text};

pub static CATALOG: Catalog = Catalog::new(&[&[AT, DOT, BANG, QUESTION, DOLLAR, KEY]]);

/// Applies a function to one argument, or indexes. With a function as a third argument it amends
/// those items, in place if the first is a name; and if the first is a function, it traps errors.
///
/// ```kdb
/// q)@[10 20 30;0 2;+;1]
/// 11 20 31
/// q)@[{x+`a};1;{"caught ",x}]
/// "caught type"
/// ```
#[builtin(name = "@")]
fn at(
    cx: &mut Runtime,
    x: Value,
    index: Value,
    function: Option<Value>,
    y: Option<Value>,
) -> Result<Value> {
    along(cx, x, &[owned::share(cx, index)], function, y)
}

/// As `@`, with a list of arguments, or of an index for each level.
///
/// ```kdb
/// q)(1 2;3 4) . 1 0
/// 3
/// q).[(1 2;3 4);1 0;neg]
/// 1  2
/// -3 4
/// ```
#[builtin(name = ".")]
fn dot(
    cx: &mut Runtime,
    x: Value,
    path: Value,
    function: Option<Value>,
    y: Option<Value>,
) -> Result<Value> {
    if !is_listlike(path) {
        return Err(wrong_type(cx, "a list of arguments or indices", path));
    }
    let path = items_of(cx, path)?;
    along(cx, x, &path, function, y)
}

fn along(
    cx: &mut Runtime,
    x: Value,
    path: &[Value],
    function: Option<Value>,
    y: Option<Value>,
) -> Result<Value> {
    match function {
        None if path.is_empty() => Ok(owned::share(cx, x)),
        None => call::apply(cx, x, path),
        Some(handler) if y.is_none() && !path.is_empty() && is_callable(cx, x)? => {
            call::trap(cx, x, path, handler)
        }
        Some(function) => amend::amend(cx, x, path, function, y),
    }
}

/// Whether a value is a function, a handle, or the name of a function.
fn is_callable(cx: &Runtime, x: Value) -> Result<bool> {
    let named =
        x.as_symbol().map(|name| names::contents(cx, names::resolve(cx, name)?)).transpose()?;
    Ok(Function::of(cx, named.unwrap_or(x)).is_some() || integer_of(x).is_some())
}

/// Makes a dictionary, keys a table by so many columns, or makes an enumeration from positions.
/// `0N!x` shows and gives `x`, `-1!x` is `hsym x`, and `-3!x` is its text. With four arguments it
/// is the functional `update` and `delete`.
///
/// ```kdb
/// q)1!([]id:1 2;n:10 20)
/// id| n
/// --| --
/// 1 | 10
/// 2 | 20
/// ```
#[builtin(name = "!")]
fn bang(
    cx: &mut Runtime,
    x: Value,
    y: Value,
    groups: Option<Value>,
    columns: Option<Value>,
) -> Result<Value> {
    if let Some(groups) = groups {
        let Some(columns) = columns else {
            return Function::projection(cx, catalog::primitive(cx, "!")?, &[x, y, groups, GAP]);
        };
        return update_any(cx, IDENTITY, names::current(cx).into(), &[x, y, groups, columns]);
    }
    match (integer_of(x), x.as_symbol()) {
        (Some(NULL), _) => system::print_line(cx, y).map(|()| y),
        (Some(-1), _) => call::keyword(cx, "hsym", &[y]),
        (Some(-3), _) => List::text(cx, text::one_line(cx, y)?).map(Value::from),
        (Some(..0), _) => Err(nyi("internal functions other than -1! and -3!")),
        (Some(keys), _) if let Some(name) = y.as_symbol() => {
            let variable = names::Variable::named(cx, names::resolve(cx, name)?)?;
            let table = owned::share(cx, variable.peek_defined(cx)?);
            let table = keyed(cx, unkeyed(cx, table)?.0, keys as usize)?;
            variable.set(cx, table).map(|()| y)
        }
        (Some(keys), _) => keyed(cx, unkeyed(cx, y)?.0, keys as usize),
        (_, Some(domain)) => link(cx, names::resolve(cx, domain)?, y),
        _ => Dict::new(cx, x, y).map(Value::from),
    }
}

/// `![t;c;b;a]`, where `t` may also name a namespace, to delete its variables.
#[builtin(name = "%update")]
pub fn update_any(
    cx: &mut Runtime,
    locals: Value,
    namespace: Value,
    arguments: &[Value],
) -> Result<Value> {
    if let [target, _, _, deleted] = *arguments
        && let Some(name) = target.as_symbol().filter(|name| names::is_namespace(cx, *name))
        && let Some(deleted) = List::of_type(deleted, Type::Symbol)
    {
        return names::remove(cx, name, deleted).map(|()| target);
    }
    cx.tail_call(
        cx.builtin(&query::UPDATE)?,
        [locals, namespace].into_iter().chain(arguments.iter().copied()),
    )
}

/// Finds the positions of items in a list. With a count on the left it rolls, or deals if that is
/// negative; with a name it extends an enumeration. With three arguments it chooses item by item,
/// and with a table first it is the functional `select` and `exec`.
///
/// ```kdb
/// q)"hello"?"lz"
/// 2 5
/// q)?[101b;1 2 3;0]
/// 1 0 3
/// ```
#[builtin(name = "?")]
fn question(cx: &mut Runtime, x: Value, y: Value, others: &[Value]) -> Result<Value> {
    const MOST_ARGUMENTS: usize = 6;
    match (Form::of(x), others) {
        (Form::Atom(Atom::Symbol(domain)), []) => {
            extend(cx, names::resolve(cx, domain)?, owned::share(cx, y))
        }
        (_, []) if let Some(count) = integer_of(x) => math::roll(cx, count, owned::share(cx, y)),
        (_, []) => order::find(cx, x, y),
        (Form::Atom(Atom::Whole(..)) | Form::List(_), &[z]) => math::choose(cx, x, y, z),
        _ if 2 + others.len() > MOST_ARGUMENTS => {
            Err(crate::error::wrong_rank(MOST_ARGUMENTS, 2 + others.len()))
        }
        _ => {
            let first = [IDENTITY, names::current(cx).into(), x, y];
            cx.tail_call(
                cx.builtin(&query::SELECT)?,
                first.into_iter().chain(others.iter().copied()),
            )
        }
    }
}

/// Casts to a type, given by its name, letter or number; with a capital letter it parses text. It
/// pads a string to a count, enumerates over a variable, and multiplies matrices. With three
/// arguments or more it is the conditional.
///
/// ```kdb
/// q)(`int$2.7;"J"$"12";-4$"ab")
/// 3i
/// 12
/// "  ab"
/// ```
#[builtin(name = "$")]
fn dollar(cx: &Runtime, x: Value, y: Value, others: &[Value]) -> Result<Value> {
    if !others.is_empty() {
        let all = [&[x, y], others].concat();
        let (pairs, last) = all.as_chunks::<2>();
        for &[test, then] in pairs {
            if truth(cx, test)? {
                return Ok(then);
            }
        }
        return Ok(last.first().copied().unwrap_or(IDENTITY));
    }
    let is_float = |list: List| list.ty().is_fractional();
    match Form::of(x) {
        Form::Atom(Atom::Symbol(domain)) if !text::names_conversion(&name_text(cx, domain)?) => {
            enumerate(cx, names::resolve(cx, domain)?, y)
        }
        Form::List(list)
            if is_float(list)
                || list.ty() == Type::Mixed && List::of(item(cx, x, 0)?).is_some_and(is_float) =>
        {
            math::product(cx, x, y)
        }
        Form::Atom(Atom::Whole(Type::Boolean, _)) => Err(signal(
            "type",
            "with two arguments `$` casts; the conditional is `$[test;then;else]`",
        )),
        _ => text::convert(cx, x, y),
    }
}

/// `` `domain?items ``, which first adds those that are new to the domain.
fn extend(cx: &mut Runtime, domain: Symbol, items: Value) -> Result<Value> {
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
        _ if integer_of(x).is_some() => structure::til(cx, x).map(Value::from),
        _ => Err(wrong_type(cx, "a dictionary, a vector or a name", x)),
    }
}
