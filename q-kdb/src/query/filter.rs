//! The `where` phrases, each of which narrows the rows that the next one sees.

use super::evaluate::evaluate_in_place;
use super::scope::{Scope, apply};
use super::tree::{keep_items, keyword, parts, repeated};
use crate::prelude::*;
use crate::{math, order};

pub async fn filter(cx: &mut Caller, scope: Scope, phrases: Kept) -> Result<()> {
    let phrases = keep_items(cx, List::expect(cx, cx.get(phrases))?.into())?;
    for phrase in phrases {
        let parts = parts(cx, phrase)?;
        let rows = if let Some(column) = marked_column(cx, scope, &parts)? {
            evaluate_in_place(cx, scope, parts[2]).await?;
            if let Some(rows) = by_attribute(cx, parts[0], column, parts[2])? {
                scope.set_rows(cx, rows);
                continue;
            }
            let flags = apply(cx, &[parts[0], column, parts[2]])?.await?;
            chosen(cx, scope, flags)?
        } else {
            evaluate_in_place(cx, scope, phrase).await?;
            chosen(cx, scope, cx.get(phrase))?
        };
        scope.set_rows(cx, rows);
    }
    Ok(())
}

/// The column with an attribute that a first phrase compares with something.
fn marked_column(cx: &Runtime, scope: Scope, parts: &[Kept]) -> Result<Option<Kept>> {
    let &[function, left, _] = parts else { return Ok(None) };
    let Some(name) = cx.get(left).as_symbol() else { return Ok(None) };
    let Some(column) = scope.table(cx).named(cx, name)?.and_then(List::of) else { return Ok(None) };
    let is_comparison = matches!(&*keyword(cx, cx.get(function)), "=" | "in" | "within");
    let is_marked = column.attribute() != Attribute::None;
    Ok((is_comparison && is_marked && scope.rows(cx).is_none()).then(|| cx.keep(column)))
}

fn by_attribute(cx: &Runtime, function: Kept, column: Kept, right: Kept) -> Result<Option<List>> {
    let (column, right) = (List::expect(cx, cx.get(column))?, cx.get(right));
    match (&*keyword(cx, cx.get(function)), Form::of(right)) {
        ("=" | "in", Form::Atom(_)) => {
            order::rows_among(cx, column, List::expect(cx, narrow(cx, &[right])?)?)
        }
        ("in", Form::List(items)) => order::rows_among(cx, column, items),
        ("within", Form::List(bounds)) => order::rows_within(cx, column, bounds),
        _ => Ok(None),
    }
}

/// The rows that a phrase's value keeps. As for `where`, an integer repeats its row.
fn chosen(cx: &Runtime, scope: Scope, flags: Value) -> Result<List> {
    let len = scope.len(cx);
    let flags = match Form::of(flags) {
        Form::Atom(_) => List::expect(cx, repeated(cx, flags, len)?)?,
        Form::List(flags) if flags.len() == len => flags,
        Form::List(flags) => {
            return Err(wrong_length_of("the rows and a where phrase", len, flags.len()));
        }
        _ => return Err(wrong_type(cx, "booleans from a where phrase", flags)),
    };
    let places = math::selected(cx, flags.into())?;
    let Some(rows) = scope.rows(cx) else { return Ok(places) };
    let places = places.items::<i64>(cx);
    List::tabulate(cx, Type::Long, places.len(), |at| Ok(rows[places[at] as usize]))
}
