//! Enumerations, from items or from positions.

use crate::order;
use crate::prelude::*;

/// `` `domain$items ``, by the domain's full name.
pub fn enumerate(cx: &Runtime, domain: Symbol, items: Value) -> Result<Value> {
    let (known, items) = (domain_items(cx, domain)?, plain(cx, items)?);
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
            return collect(cx, count(items), |at| enumerate(cx, domain, item(cx, items, at)?));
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
