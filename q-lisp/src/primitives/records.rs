//! Reading the records of Q and of hosts, and the fields of a host's objects.

use q_core::raw::*;

pub static BUILTINS: &[Builtin] = &[IS_RECORD, RECORD_FIELDS, RECORD_REF];

/// Whether the value is a record of Q or of the host.
#[builtin(name = "record?")]
fn is_record(value: Value) -> bool {
    value.as_record().is_some()
}

/// The list of the names of a record's fields, as symbols.
#[builtin(name = "record-fields")]
fn record_fields(cx: &Runtime, record: Record) -> Result<Value> {
    charge_pass(cx, record.field_count())?;
    cx.list((0..record.field_count()).map(|field| record.name(field).into()))
}

/// The field with a name, of a record or of a host's object, or the column of a kdb table. If
/// there is none, it gives the default, or without one raises an error.
#[builtin(name = "record-ref")]
fn record_ref(cx: &Runtime, record: Value, name: Symbol, default: Option<Value>) -> Result<Value> {
    let found = field(cx, record, name)?;
    let absent = || Diagnostic::range(format!("there is no field {}", cx.show(name.into())));
    found.or(default).ok_or_else(absent)
}

/// It is an error if the value is of no kind that has fields.
pub fn field(cx: &Runtime, record: Value, name: Symbol) -> Result<Option<Value>> {
    Ok(match record.as_host_object() {
        Some(object) => object.field(cx, &super::symbols::spelling_of(cx, name)),
        None if let Some(rows) = record.as_column() => rows.field(cx, name),
        None => {
            let record: Record = argument(cx, &record)?;
            charge_pass(cx, record.field_count())?;
            record.position(name).map(|field| record.get(field))
        }
    })
}
