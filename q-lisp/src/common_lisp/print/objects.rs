//! How to write the objects that the dialect adds.

use q_core::raw::*;

use crate::common_lisp::objects::LispClass;
use crate::common_lisp::{library, tables};
use crate::package::{Known, LispSymbol, Package};
use crate::primitives::arrays::Array;
use crate::primitives::tables::HashTable;
use crate::printer::Custom;

pub fn describe(cx: &Runtime, value: Value, escape: bool) -> Result<Option<Custom>> {
    if let Some(class) = LispClass::of_instance(value) {
        return describe_instance(cx, class, value, escape).map(Some);
    }
    let text = match (Array::vector(value), HashTable::of(value), Package::of(value)) {
        (Some(bits), ..) if bits.is_bit_vector() => {
            let digits = bits.items(cx).map(|bit| if bit == Value::int(0) { '0' } else { '1' });
            "#*".chars().chain(digits).collect()
        }
        (Some(vector), ..) => {
            let items = cx.list(vector.items(cx))?;
            return Ok(Some(Custom::Items { open: "#(".to_owned(), items, close: ")" }));
        }
        (_, Some(table), _) => {
            let test = cx.show(tables::test_name(cx, table)?);
            format!("#<HASH-TABLE :TEST {test} :COUNT {}>", table.entries.len())
        }
        (.., Some(package)) if package.is_deleted() => "#<PACKAGE (deleted)>".to_owned(),
        (.., Some(package)) => format!("#<PACKAGE {:?}>", package.name(cx)),
        _ => return Ok(None),
    };
    Ok(Some(Custom::Text(text)))
}

fn describe_instance(cx: &Runtime, class: LispClass, value: Value, escape: bool) -> Result<Custom> {
    if !escape && (class.is_condition(cx) || class.inherits_from(cx, "restart")) {
        return Ok(Custom::Call(cx.builtin(&REPORT)?.into()));
    }
    let Some(instance) = value.as_instance().filter(|_| class.is_structure()) else {
        return Ok(Custom::Text(format!("#<{}>", cx.show(class.name()))));
    };
    let mut items = vec![class.name()];
    let names = class.fields().iter().take(instance.field_count()).filter_map(LispSymbol::of);
    for (index, name) in names.enumerate() {
        let (keyword, _) =
            Package::known(cx, Known::Keyword).intern_spelling(cx, &name.spelling(cx))?;
        items.extend([keyword.into(), instance.get(index)]);
    }
    Ok(Custom::Items { open: "#S(".to_owned(), items: cx.list(items)?, close: ")" })
}

/// Writes the report of a condition or a restart.
#[builtin(name = "%print-report")]
fn report(cx: &mut Runtime, object: Value, stream: Value) -> Result<Value> {
    library::defer(cx, "%report", &[object, stream], &[])
}
