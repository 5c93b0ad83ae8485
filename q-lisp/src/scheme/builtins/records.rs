//! What `define-record-type` makes at run time. A record is an instance whose type is a
//! [`RecordType`], and has one field for each of that type's.

use q_core::raw::*;

use crate::primitives::symbols::spelling_of;

/// Its slots are its name and a vector of its fields' names.
static RECORD_TYPE: Class = Class::new("record-type");

#[derive(Clone, Copy)]
pub struct RecordType(Object);

impl RecordType {
    pub fn of(value: Value) -> Option<RecordType> {
        value.as_object(&RECORD_TYPE).map(RecordType)
    }

    /// Its name, without the angle brackets that such names often have.
    pub fn name(self, cx: &Runtime) -> String {
        let name = spelling_of(cx, self.0.get(0).as_symbol().expect("a record type has a name"));
        name.strip_prefix('<').and_then(|name| name.strip_suffix('>')).unwrap_or(&name).to_owned()
    }
}

/// A new type, with a name and the names of its fields.
#[builtin(name = "%make-record-type")]
pub fn make_record_type(cx: &Runtime, name: Symbol, fields: Vector) -> Object {
    cx.object(&RECORD_TYPE, [name.into(), fields.into()])
}

/// The predicate of a type.
#[builtin(name = "%make-predicate")]
pub fn make_predicate(cx: &Runtime, kind: Value) -> Result<Procedure> {
    cx.closure(&IS_RECORD, &[kind])
}

/// The accessor of a type's field.
#[builtin(name = "%make-accessor")]
pub fn make_accessor(cx: &Runtime, kind: Value, field: Value) -> Result<Procedure> {
    cx.closure(&RECORD_REF, &[kind, field])
}

/// The modifier of a type's field.
#[builtin(name = "%make-modifier")]
pub fn make_modifier(cx: &Runtime, kind: Value, field: Value) -> Result<Procedure> {
    cx.closure(&RECORD_SET, &[kind, field])
}

/// Whether a value is a record of a type.
#[builtin(name = "%record?", prim = Prim::IsInstance)]
fn is_record(kind: Value, value: Value) -> bool {
    value.as_instance().is_some_and(|record| record.kind() == kind)
}

/// A field of a record.
#[builtin(name = "%record-ref", prim = Prim::InstanceRef)]
fn record_ref(cx: &Runtime, kind: Value, field: usize, record: Value) -> Result<Value> {
    Ok(checked(cx, kind, field, record)?.get(field))
}

/// Changes a field of a record.
#[builtin(name = "%record-set!", prim = Prim::InstanceSet(Yields::Nothing))]
fn record_set(cx: &Runtime, kind: Value, field: usize, record: Value, value: Value) -> Result<()> {
    checked(cx, kind, field, record).map(|record| record.set(cx, field, value))
}

#[inline]
fn checked(cx: &Runtime, kind: Value, field: usize, value: Value) -> Result<Instance> {
    value.as_instance().filter(|record| record.kind() == kind).ok_or_else(|| {
        let kind = RecordType::of(kind).expect("an accessor has captured its type");
        let field = kind.0.get(1).as_vector().and_then(|names| names.get(field));
        let (kind, field, found) =
            (kind.name(cx), cx.show(field.unwrap_or(Value::NIL)), cx.show(value));
        let message = format!("the field {field} needs a record of type {kind}, but got {found}");
        cx.blame(Diagnostic::new(Cause::Type, message), value)
    })
}
