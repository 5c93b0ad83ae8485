//! The functions that make and read structures and records.
//!
//! The fields of a class start with those of the one that it includes, so an accessor can use a
//! fixed position, and is an instruction for an instance of its own class.

use q_core::raw::*;

use super::LispClass;
use crate::common_lisp::library;

/// Makes an instance from the values of all its fields.
#[builtin(name = "%make-structure")]
fn make_structure(cx: &Runtime, class: LispClass, fields: &[Value]) -> Result<Instance> {
    let count = class.fields().len();
    if fields.len() != count {
        let arity = Arity { min: count, max: Some(count) };
        return Err(Diagnostic::new(Cause::Arity, arity.refusal("the constructor", fields.len())));
    }
    cx.instance(class.into(), fields)
}

/// By number of fields. The instruction counts nothing, so the arity must do it.
static CONSTRUCTORS: [Builtin; 32] = {
    let mut all = [Builtin { prim: Some(Prim::Instance), ..MAKE_STRUCTURE }; 32];
    let mut count = 0;
    while count < all.len() {
        all[count].arity = Arity { min: count + 1, max: Some(count + 1) };
        count += 1;
    }
    all
};

/// Gives the function that makes an instance from the values of all its fields.
#[builtin(name = "%constructor")]
pub fn constructor(cx: &Runtime, class: LispClass) -> Result<Procedure> {
    cx.closure(CONSTRUCTORS.get(class.fields().len()).unwrap_or(&MAKE_STRUCTURE), &[class.into()])
}

/// Tells whether a value is an instance of a class or of one that inherits from it.
#[builtin(name = "%instance-p", prim = Prim::IsInstance)]
fn instance_p(cx: &Runtime, class: LispClass, value: Value) -> Result<bool> {
    let own = value.as_instance().and_then(|instance| LispClass::of(instance.kind()));
    own.map_or(Ok(false), |own| own.is_subclass(cx, class))
}

/// Gives the predicate of a class.
#[builtin(name = "%predicate")]
pub fn predicate(cx: &Runtime, class: LispClass) -> Result<Procedure> {
    cx.closure(&INSTANCE_P, &[class.into()])
}

/// The value, if it is an instance of the class and has a field with the index.
fn checked(cx: &Runtime, class: LispClass, index: usize, value: Value) -> Result<Option<Instance>> {
    let is_instance = instance_p(cx, class, value)?;
    Ok(value.as_instance().filter(|instance| is_instance && index < instance.field_count()))
}

/// Gives the field of a structure with an index.
#[builtin(name = "%instance-ref", prim = Prim::InstanceRef)]
fn instance_ref(cx: &mut Runtime, class: LispClass, index: usize, value: Value) -> Result<Value> {
    match checked(cx, class, index, value)? {
        Some(instance) => Ok(instance.get(index)),
        None => library::defer(cx, "%not-an-instance", &[value, class.into()], &[]),
    }
}

/// Replaces the field of a structure with an index.
#[builtin(name = "%instance-set", prim = Prim::InstanceSet(Yields::Value))]
fn instance_set(
    cx: &mut Runtime,
    class: LispClass,
    index: usize,
    value: Value,
    new: Value,
) -> Result<Value> {
    let Some(instance) = checked(cx, class, index, value)? else {
        return instance_ref(cx, class, index, value);
    };
    instance.set(cx, index, new);
    Ok(new)
}

fn accessor(
    cx: &Runtime,
    builtin: &'static Builtin,
    class: LispClass,
    index: usize,
) -> Result<Procedure> {
    match class.fields().len() {
        count if index < count => cx.closure(builtin, &[class.into(), Value::index(index)]),
        count => Err(cx.index_error(Value::index(index), "a structure", count)),
    }
}

/// Gives the function that reads a field.
#[builtin(name = "%reader")]
pub fn reader(cx: &Runtime, class: LispClass, index: usize) -> Result<Procedure> {
    accessor(cx, &INSTANCE_REF, class, index)
}

/// Gives the function that stores its second argument in a field.
#[builtin(name = "%writer")]
pub fn writer(cx: &Runtime, class: LispClass, index: usize) -> Result<Procedure> {
    accessor(cx, &INSTANCE_SET, class, index)
}

fn structure(cx: &Runtime, value: Value) -> Result<(Instance, LispClass)> {
    let class = LispClass::of_instance(value).filter(|class| class.is_structure());
    let found =
        value.as_instance().zip(class).ok_or_else(|| cx.type_error("a structure", value))?;
    charge_pass(cx, found.0.field_count()).map(|()| found)
}

/// Makes a structure with the same type and slots as another.
#[builtin(name = "copy-structure")]
pub fn copy_structure(cx: &Runtime, original: Value) -> Result<Instance> {
    let (original, class) = structure(cx, original)?;
    let fields: Vec<_> = (0..original.field_count()).map(|index| original.get(index)).collect();
    cx.instance(class.into(), &fields)
}

/// Gives a list of a pair of the name and the value of each slot of a structure.
#[builtin(name = "%structure-slots")]
pub fn structure_slots(cx: &Runtime, value: Value) -> Result<Value> {
    let (instance, class) = structure(cx, value)?;
    let names = class.fields().iter().take(instance.field_count()).enumerate();
    cx.list(names.map(|(index, name)| cx.cons(name, instance.get(index))))
}
