//! How Lisp writes what is neither an atom nor a cons.

use q_core::raw::*;

use super::super::objects::LispClass;
use super::super::streams;
use super::super::syntax::named;
use super::super::tables::test_name;
use super::style::LispStyle;
use super::variables::Variable;
use crate::package::{self, Known, LispSymbol, Package, flip_case};
use crate::port::Port;
use crate::primitives::arrays::Array;
use crate::primitives::instances::Likeness;
use crate::primitives::tables::HashTable;
use crate::printer::{BRIEF, Custom, brief, write_unreadable};

/// More items of an array than fit in a message.
const BRIEF_ITEMS: usize = 400;

impl LispStyle {
    pub(super) fn describe(&self, cx: &Runtime, value: Value) -> Result<Custom> {
        if !self.describes_objects {
            return Ok(Custom::Text("#<...>".to_owned()));
        }
        let call = |spelling| package::symbol(cx, spelling).map(Custom::Call);
        if self.may_call && has_methods(cx, value)? {
            return call("print-object");
        }
        // These differ from nested lists: one has no level, and the others have `()` for `NIL`.
        let is_odd = |array: Array| array.rank() == 0 || array.rank() > 1 && array.size() == 0;
        if self.may_call && Array::of(value).is_some_and(is_odd) {
            return call("%write-plainly");
        }
        if let Some((open, items)) = self.parts(cx, value)? {
            let close = if open.ends_with('(') { ")" } else { "" };
            return Ok(Custom::Items { open, items, close });
        }
        match LispClass::of_instance(value) {
            _ if !self.may_call => description(cx, value).map(Custom::Text),
            Some(class) if !self.escape && class.is_condition(cx)? => call("%report"),
            _ => call("%write-opaque"),
        }
    }

    /// What opens an array or a structure, and the list of what follows.
    pub(super) fn parts(&self, cx: &Runtime, value: Value) -> Result<Option<(String, Value)>> {
        if let Some(array) = Array::of(value).filter(|array| self.shows_elements(*array)) {
            return self.array_parts(cx, array).map(Some);
        }
        let class = LispClass::of_instance(value).filter(|class| class.is_structure());
        let Some((class, instance)) = class.zip(value.as_instance()) else { return Ok(None) };
        let mut items = vec![class.name()];
        let names = class.fields().iter().take(instance.field_count());
        for (index, name) in names.filter_map(LispSymbol::of).enumerate() {
            cx.charge(1)?;
            items.extend([self.slot_label(cx, name)?.into(), instance.get(index)]);
        }
        Ok(Some(("#S(".to_owned(), cx.list(items)?)))
    }

    /// A keyword, or what looks like one when keywords are written with no colon.
    fn slot_label(&self, cx: &Runtime, name: LispSymbol) -> Result<LispSymbol> {
        if !self.escape {
            return LispSymbol::uninterned(cx, &format!(":{}", name.name(cx)));
        }
        Ok(Package::known(cx, Known::Keyword).intern_spelling(cx, &name.spelling(cx))?.0)
    }

    fn array_parts(&self, cx: &Runtime, array: Array) -> Result<(String, Value)> {
        let length = if self.may_call { Variable::Length.limit(cx) } else { BRIEF.length };
        let most = length.map_or(usize::MAX, |length| length.saturating_add(1));
        // Even an array with no elements may have more rows than a message could wait for.
        let room = &mut if self.may_call { usize::MAX } else { BRIEF_ITEMS };
        Ok(match array.rank() {
            0 => ("#0A".to_owned(), cx.list([array.get(cx, 0)?])?),
            1 => ("#(".to_owned(), rows(cx, array, &[array.len()], 0, most, room)?),
            rank => {
                let dimensions: Vec<_> = array.dimensions().collect();
                (format!("#{rank}A("), rows(cx, array, &dimensions, 0, most, room)?)
            }
        })
    }
}

/// A part of an array as nested lists, each of at most `most` items. `row` counts such parts,
/// and `room` the items that may still be made at all levels.
fn rows(
    cx: &Runtime,
    array: Array,
    dimensions: &[usize],
    row: usize,
    most: usize,
    room: &mut usize,
) -> Result<Value> {
    let Some((size, inner)) = dimensions.split_first() else { return array.get(cx, row) };
    let mut list = ListBuilder::default();
    for index in 0..most.min(*size) {
        let Some(left) = room.checked_sub(1) else { break };
        *room = left;
        cx.charge(1)?;
        let row = row.saturating_mul(*size).saturating_add(index);
        list.push(cx, rows(cx, array, inner, row, most, room)?)?;
    }
    Ok(list.finish(cx, Value::NIL))
}

/// Whether `print-object` must write a value. Until that is loaded it has only its first methods.
#[builtin(name = "%has-print-methods")]
pub fn has_methods(cx: &Runtime, value: Value) -> Result<bool> {
    Ok(LispClass::of_instance(value).is_some()
        && named(cx, "print-object")?.function_cell(cx)?.value().is_some())
}

/// Gives what can be said of an object that has no syntax, with no script run.
#[builtin(name = "%description")]
pub fn description(cx: &Runtime, value: Value) -> Result<String> {
    const MOST_FIELDS: usize = 8;
    // A class may be its own name, so the objects in a description get none themselves.
    let show =
        |part| brief(cx, part, LispStyle { describes_objects: false, ..LispStyle::STANDARD });
    let inside = if let Some((class, instance)) =
        LispClass::of_instance(value).zip(value.as_instance())
    {
        let is_pathname = Likeness::of(instance) == Likeness::Pathname;
        let fields = (0..instance.field_count().min(MOST_FIELDS)).map(|index| instance.get(index));
        let shown = fields.filter(|field| is_pathname && !field.is_nil());
        shown.fold(show(class.name()), |text, field| text + " " + &show(field))
    } else if let Some(text) = cx.as_written_by_its_dialect(value) {
        return Ok(text);
    } else if let Some(procedure) = value.as_procedure() {
        format!("FUNCTION {}", flip_case(procedure.name(cx).unwrap_or("(lambda)")))
    } else if let Some(table) = HashTable::of(value) {
        let test = cx.show(test_name(cx, table)?);
        format!("HASH-TABLE :TEST {test} :COUNT {}", table.entries.len())
    } else if let Some(package) = Package::of(value) {
        match package.is_deleted() {
            true => "PACKAGE (deleted)".to_owned(),
            false => format!("PACKAGE {:?}", package.name(cx)),
        }
    } else if let Some(port) = Port::of(value) {
        let file = port.file_name(cx).map(|name| format!(" {name:?}"));
        streams::class_name(cx, port).to_uppercase() + &file.unwrap_or_default()
    } else if let Some(class) = LispClass::of(value) {
        format!("CLASS {}", show(class.name()))
    } else if let Some(class) = LispClass::of_instance(value) {
        show(class.name())
    } else if value == Value::FALSE {
        return Ok("#f".to_owned());
    } else {
        let mut text = String::new();
        write_unreadable(cx, value, &mut text);
        return Ok(text);
    };
    Ok(format!("#<{inside}>"))
}

/// Gives a number that tells an object from the others.
#[builtin(name = "%identity-number")]
pub fn identity_number(cx: &Runtime, value: Value) -> Result<usize> {
    Ok(cx.serial(value)? as usize)
}
