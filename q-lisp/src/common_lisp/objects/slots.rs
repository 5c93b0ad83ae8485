//! Standard objects, and the slots of any instance by name.
//!
//! An object keeps the fields that its class had when it was made. If those are no longer the
//! class's, the library brings it up to date before a slot is touched.

use q_core::raw::*;

use super::LispClass;
use crate::common_lisp::library;
use crate::package::{self, LispSymbol};
use crate::primitives::pairs::List;
use crate::primitives::records;

static STANDARD_OBJECT: Class = Class::new("standard-object");

const CLASS: usize = 0;
const FIELDS: usize = 1;
/// A vector with an element for each field, which is `UNBOUND` if it has no value or is shared.
const VALUES: usize = 2;

#[derive(Clone, Copy)]
pub struct StandardObject(Object);

impl FromArgument<'_> for StandardObject {
    const EXPECTED: &'static str = "a standard object";

    fn from_argument(_: &Runtime, value: &Value) -> Option<StandardObject> {
        StandardObject::of(*value)
    }
}

impl StandardObject {
    #[inline]
    pub fn of(value: Value) -> Option<StandardObject> {
        value.as_object(&STANDARD_OBJECT).map(StandardObject)
    }

    #[inline]
    pub fn class(self) -> LispClass {
        LispClass::of(self.0.get(CLASS)).expect("an object has a class")
    }

    #[inline]
    fn vector(self, slot: usize) -> Vector {
        self.0.get(slot).as_vector().expect("the slot holds a vector")
    }

    /// Its own values, unless it is obsolete.
    #[inline(always)]
    pub fn current_values(self) -> Option<Vector> {
        self.class().has_fields(self.0.get(FIELDS)).then(|| self.vector(VALUES))
    }

    /// Where the field with an index keeps its value.
    #[inline]
    fn slot(self, index: usize, field: Value) -> Slot {
        field.as_pair().map_or(Slot::Local(self.vector(VALUES), index), Slot::Shared)
    }
}

#[derive(Clone, Copy)]
enum Slot {
    Local(Vector, usize),
    Shared(Pair),
    Field(Instance, usize),
}

impl Slot {
    #[inline(always)]
    fn get(self) -> Option<Value> {
        match self {
            Slot::Local(values, index) => {
                values.get(index).filter(|value| *value != Value::UNBOUND)
            }
            Slot::Shared(cell) => cell.cdr().as_pair().map(Pair::car),
            Slot::Field(instance, index) => Some(instance.get(index)),
        }
    }

    #[inline]
    fn set(self, cx: &mut Runtime, new: Option<Value>) -> Result<()> {
        match (self, new) {
            (Slot::Local(values, index), _) => {
                values.set(cx, index, new.unwrap_or(Value::UNBOUND))?
            }
            (Slot::Shared(cell), _) => cell.set_cdr(cx, cx.list(new)?),
            (Slot::Field(instance, index), Some(new)) => instance.set(cx, index, new),
            (Slot::Field(..), None) => {
                return Err(Diagnostic::other("the slot of a structure cannot be unbound"));
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn field_named(cx: &Runtime, fields: Vector, name: Value) -> Result<Option<(usize, Value)>> {
    charge_pass(cx, fields.len())?;
    let mut fields = fields.items(cx).iter().copied().enumerate();
    Ok(fields.find(|(_, field)| field.as_pair().map_or(*field, Pair::car) == name))
}

/// A slot, unless there is none or the object is obsolete.
#[inline(always)]
fn find(cx: &Runtime, value: Value, name: Value) -> Result<Option<Slot>> {
    if let Some(object) = StandardObject::of(value) {
        let found = field_named(cx, object.vector(FIELDS), name)?;
        let found = found.filter(|_| object.current_values().is_some());
        return Ok(found.map(|(index, field)| object.slot(index, field)));
    }
    let class = LispClass::of_instance(value).filter(|class| class.is_structure());
    let Some((instance, class)) = value.as_instance().zip(class) else { return Ok(None) };
    let found =
        field_named(cx, class.fields(), name)?.filter(|(index, _)| *index < instance.field_count());
    Ok(found.map(|(index, _)| Slot::Field(instance, index)))
}

/// Tells whether the value is an object whose class has changed since it was last used.
#[builtin(name = "%obsolete-p")]
pub fn obsolete_p(value: Value) -> bool {
    StandardObject::of(value).is_some_and(|object| object.current_values().is_none())
}

/// Leaves to the library an operation, given its arguments, that found no slot.
#[cold]
fn absent(cx: &mut Runtime, operation: &str, arguments: &[Value]) -> Result<Value> {
    let is_obsolete = obsolete_p(arguments[0]);
    let operation = package::symbol(cx, operation)?;
    library::defer(
        cx,
        if is_obsolete { "%update-and-retry" } else { "%slot-missing" },
        &[operation],
        arguments,
    )
}

/// The field of a record, or of a host's object, that is spelt like a symbol of any package.
#[cold]
fn foreign_field(cx: &Runtime, object: Value, name: Value) -> Result<Option<Value>> {
    let has_fields = object.as_record().is_some() || object.as_host_object().is_some();
    match LispSymbol::of(name).filter(|_| has_fields) {
        Some(name) => records::field(cx, object, cx.intern(&name.spelling(cx))?),
        None => Ok(None),
    }
}

/// Gives the value of the slot with a name, or of the field of a record or of a host's object.
#[builtin(name = "slot-value")]
pub fn slot_value(cx: &mut Runtime, object: Value, name: Value) -> Result<Value> {
    match find(cx, object, name)?.map(Slot::get) {
        Some(Some(value)) => Ok(value),
        Some(None) => library::defer(cx, "%slot-unbound", &[object, name], &[]),
        None if let Some(value) = foreign_field(cx, object, name)? => Ok(value),
        None => absent(cx, "slot-value", &[object, name]),
    }
}

/// Replaces the value of the slot with a name.
#[builtin(name = "%set-slot-value")]
pub fn set_slot_value(cx: &mut Runtime, object: Value, name: Value, new: Value) -> Result<Value> {
    match find(cx, object, name)? {
        Some(slot) => slot.set(cx, Some(new)).map(|()| new),
        None => absent(cx, "%set-slot-value", &[object, name, new]),
    }
}

/// Tells whether the slot with a name has a value.
#[builtin(name = "slot-boundp")]
pub fn slot_boundp(cx: &mut Runtime, object: Value, name: Value) -> Result<Value> {
    match find(cx, object, name)? {
        Some(slot) => Ok(cx.truth(slot.get().is_some())),
        None => absent(cx, "slot-boundp", &[object, name]),
    }
}

/// Takes away the value of the slot with a name, and gives the object.
#[builtin(name = "slot-makunbound")]
pub fn slot_makunbound(cx: &mut Runtime, object: Value, name: Value) -> Result<Value> {
    match find(cx, object, name)? {
        Some(slot) => slot.set(cx, None).map(|()| object),
        None => absent(cx, "slot-makunbound", &[object, name]),
    }
}

/// Tells whether an object has a slot with a name.
#[builtin(name = "slot-exists-p")]
pub fn slot_exists_p(cx: &Runtime, object: Value, name: Value) -> Result<bool> {
    let class = LispClass::of_instance(object);
    class.map_or(Ok(false), |class| Ok(field_named(cx, class.fields(), name)?.is_some()))
}

/// Fills slots of an object from initargs and from defaults that are constants, which apply to
/// the slots that `names` lists, or to all for `T`. Gives the list of the library's records of
/// the slots from the first that takes more than that.
#[builtin(name = "%fill-plainly")]
pub fn fill_plainly(
    cx: &mut Runtime,
    object: Value,
    names: Value,
    initargs: List,
    mut records: Value,
) -> Result<Value> {
    while let Some(link) = records.as_pair() {
        cx.charge(1 + initargs.len() / 8)?;
        let record = link.car().as_instance().filter(|record| record.field_count() >= 3);
        let Some([name, keys, default]) = record.map(|it| [0, 1, 2].map(|at| it.get(at))) else {
            break;
        };
        let Some(slot) = find(cx, object, name)? else { break };
        let keys = List::of(cx, keys)?;
        charge_pass(cx, initargs.len() / 2 * keys.len())?;
        if let Some(given) = initarg(initargs, keys) {
            slot.set(cx, Some(given))?;
        } else if !default.is_nil() && !names.is_nil() && slot.get().is_none() {
            let Some(constant) = default.as_pair().filter(|_| names == Value::TRUE) else { break };
            slot.set(cx, Some(constant.car()))?;
        }
        records = link.cdr();
    }
    Ok(records)
}

/// The value of the first initarg that is one of the keys.
#[inline]
fn initarg(initargs: List, keys: List) -> Option<Value> {
    let mut items = initargs.iter();
    loop {
        let (key, value) = (items.next()?, items.next());
        if keys.iter().any(|known| known == key) {
            return Some(value.unwrap_or(Value::NIL));
        }
    }
}

fn blank(cx: &Runtime, class: LispClass) -> Result<[Value; 3]> {
    charge_pass(cx, class.fields().len())?;
    let values = cx.vector_of(class.fields().len(), Value::UNBOUND)?;
    Ok([class.into(), class.fields().into(), values.into()])
}

/// Makes an object of a class, whose slots are unbound.
#[builtin(name = "%allocate")]
pub fn allocate(cx: &Runtime, class: LispClass) -> Result<Object> {
    Ok(cx.object(&STANDARD_OBJECT, blank(cx, class)?))
}

/// Makes an object one of a class, whose slots are unbound, and gives a copy of what it was.
#[builtin(name = "%reallocate")]
pub fn reallocate(cx: &Runtime, object: StandardObject, class: LispClass) -> Result<Object> {
    let former =
        cx.object(&STANDARD_OBJECT, [CLASS, FIELDS, VALUES].map(|slot| object.0.get(slot)));
    blank(cx, class)?
        .into_iter()
        .enumerate()
        .for_each(|(slot, value)| object.0.set(cx, slot, value));
    Ok(former)
}

/// Gives a list for each slot that an object has, obsolete or not: its name, whether it is shared,
/// and its value if it has one.
#[builtin(name = "%stored-slots")]
pub fn stored_slots(cx: &Runtime, object: StandardObject) -> Result<Value> {
    cx.charge(object.vector(FIELDS).len() + 1)?;
    let describe = |(index, field): (usize, Value)| {
        let heading =
            [field.as_pair().map_or(field, Pair::car), cx.truth(field.as_pair().is_some())];
        cx.list(heading.into_iter().chain(object.slot(index, field).get()))
    };
    cx.list(object.vector(FIELDS).iter().enumerate().map(describe).collect::<Result<Vec<_>>>()?)
}
