//! Cells, and assignment to them and to the parts of vectors, records and tables.

use super::apply::{self, Found};
use crate::q::data::*;
use crate::raw::*;

#[builtin(name = "%NEW")]
pub fn empty_cell(cx: &Runtime) -> Place {
    cx.place(Value::UNBOUND)
}

/// The value that an assignment stores, or that a variable's cell holds.
#[builtin(name = "%value", prim = Prim::PlaceRef)]
pub fn read(value: Value) -> Result<Value> {
    filled(value)
}

#[builtin(name = "%assign", prim = Prim::PlaceSet(Yields::Nothing))]
pub fn write(cx: &Runtime, target: Value, value: Value) -> Result<()> {
    let Some(cell) = logic::follow(target).as_place() else {
        let error = Diagnostic::new(
            Cause::Type,
            format!("cannot assign to {}, which is a value and no cell", cx.show(target)),
        );
        return Err(error.with_help(
            "declare a variable by `:v = NEW`, pass it as `ref v`, or make a sequence by `vector`",
        ));
    };
    cell.set(cx, resolve(value));
    Ok(())
}

/// `container key := value`
#[builtin(name = "%store", prim = Prim::VectorSet(Yields::Nothing))]
pub fn store(cx: &mut Runtime, container: Value, key: Forced, value: Value) -> Result<Value> {
    let (container, index) = (known(container)?, known(key.0)?);
    if let Some(table) = table::of(container) {
        key.key(cx)?.set(cx, table, value)?;
    } else if let Some(record) = container.as_record() {
        write(cx, record.slot(apply::field_of(cx, record, index)?), value)?;
    } else if let Some(vector) = container.as_vector().filter(|vector| !vector.is_frozen()) {
        let at = apply::offset(arithmetic::integer(cx, &index)?.saturating_i64(), vector.len());
        let at = at
            .filter(|&at| at < vector.len())
            .ok_or_else(|| apply::out_of_range(cx, index, Some(vector.len())))?;
        vector.set(cx, at, value)?;
    } else if let (true, Ok(Found::Item(item))) =
        (index.is(Kinds::INTEGER), apply::find_element(cx, container, index))
    {
        write(cx, item, value)?;
    } else {
        return cx.tail_call(cx.builtin(&STORE_IN_RESULT)?, [container, index, value]);
    }
    Ok(Value::NIL)
}

/// `R'name := value`
pub const STORE_FIELD: Builtin = Builtin { prim: Some(Prim::SetField(Yields::Nothing)), ..STORE };

#[builtin(name = "%store")]
async fn store_in_result(cx: &mut Caller, first: Kept, second: Kept, value: Kept) -> Result<()> {
    let apply = force::procedure(cx, &apply::APPLY)?;
    let cell = cx.call(apply, [cx.get(first), cx.get(second)]).await?;
    write(cx, cell, cx.get(value))
}

/// For the target `f x y`: the function of `y` that gives the cell.
#[builtin(name = "%store")]
pub fn partly_applied(cx: &Runtime, front: &[Value]) -> Result<Procedure> {
    cx.closure(&apply::APPLY, front)
}
