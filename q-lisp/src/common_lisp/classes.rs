//! The layouts of structures and conditions, and the functions that make and read their instances.
//!
//! A structure's fields start with those of the one that it includes, so an accessor can use a
//! fixed position. A condition may have several parents, so its fields are found by name.

use q_core::raw::*;

use super::arrays::Array;
use super::definitions::{Meaning, check_unlocked};
use super::library;
use super::syntax::count_message;
use crate::package::{Known, LispSymbol, Package};
use crate::primitives::pairs::List;
use crate::primitives::tables::HashTable;
use crate::printer::Custom;

pub static BUILTINS: &[Builtin] = &[
    DEFINE_LAYOUT,
    LAYOUT_P,
    LAYOUT_OF,
    LAYOUT_PARTS,
    CONSTRUCTOR,
    PREDICATE,
    READER,
    WRITER,
    FIELD,
    SET_FIELD,
    COPY_STRUCTURE,
];

static LAYOUT: Class = Class::new("layout");

/// The type of an [`Instance`] that Lisp made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Layout(Object);

const NAME: usize = 0;
const IS_CONDITION: usize = 1;
/// A vector of the layouts that it inherits from, nearest first.
const ANCESTORS: usize = 2;
/// A vector of the names of the fields.
const FIELDS: usize = 3;
/// The function that prints or reports an instance, or `NIL`.
const PRINTER: usize = 4;
/// What the library records of the definition.
const DESCRIPTION: usize = 5;

impl FromArgument<'_> for Layout {
    const EXPECTED: &'static str = "a structure or condition type";

    fn from_argument(_: &Runtime, value: &Value) -> Option<Layout> {
        Layout::of(*value)
    }
}

impl From<Layout> for Value {
    fn from(layout: Layout) -> Value {
        layout.0.into()
    }
}

impl Layout {
    pub fn of(value: Value) -> Option<Layout> {
        value.as_object(&LAYOUT).map(Layout)
    }

    pub fn of_instance(value: Value) -> Option<Layout> {
        Layout::of(value.as_instance()?.kind())
    }

    pub fn name(self) -> Value {
        self.0.get(NAME)
    }

    pub fn is_condition(self) -> bool {
        self.0.get(IS_CONDITION) == Value::TRUE
    }

    pub fn has_instance(self, value: Value) -> bool {
        let layout = Layout::of_instance(value);
        layout.is_some_and(|it| it == self || it.items(ANCESTORS).any(|up| up == self.into()))
    }

    fn items(self, slot: usize) -> impl ExactSizeIterator<Item = Value> {
        self.0.get(slot).as_vector().expect("the slot holds a vector").iter()
    }

    /// The value as an instance of this type that has a field with the index.
    fn check(self, cx: &Runtime, value: Value, index: usize) -> Result<Instance> {
        let instance = value.as_instance().filter(|instance| index < instance.field_count());
        instance.filter(|_| self.has_instance(value)).ok_or_else(|| {
            let (name, found) = (cx.show(self.name()), cx.show(value));
            let message = format!("expected a structure of type {name}, but got {found}");
            cx.blame(Diagnostic::new(Cause::Type, message), value)
        })
    }
}

/// Tells the printer how to write the objects that the dialect adds.
pub fn describe(cx: &Runtime, value: Value, escape: bool) -> Result<Option<Custom>> {
    if let Some((layout, instance)) = Layout::of_instance(value).zip(value.as_instance()) {
        return describe_instance(cx, layout, instance, escape).map(Some);
    }
    let text = match (Array::of(value), HashTable::of(value), Package::of(value)) {
        (Some(Array::Bits(bits)), ..) => {
            let digits = bits.items(cx).iter().map(|bit| char::from(b'0' + bit));
            "#*".chars().chain(digits).collect()
        }
        (_, Some(table), _) => {
            let test = cx.show(super::tables::test_name(cx, table)?);
            format!("#<HASH-TABLE :TEST {test} :COUNT {}>", table.entries.len())
        }
        (.., Some(package)) if package.is_deleted() => "#<PACKAGE (deleted)>".to_owned(),
        (.., Some(package)) => format!("#<PACKAGE {:?}>", package.name(cx)),
        _ => return Ok(None),
    };
    Ok(Some(Custom::Text(text)))
}

fn describe_instance(
    cx: &Runtime,
    layout: Layout,
    instance: Instance,
    escape: bool,
) -> Result<Custom> {
    if layout.is_condition() && escape {
        return Ok(Custom::Text(format!("#<{}>", cx.show(layout.name()))));
    }
    if layout.is_condition() {
        return Ok(Custom::Call(cx.builtin(&REPORT)?.into()));
    }
    if !layout.0.get(PRINTER).is_nil() {
        return Ok(Custom::Call(layout.0.get(PRINTER)));
    }
    let mut items = vec![layout.name()];
    for (index, name) in layout.items(FIELDS).filter_map(LispSymbol::of).enumerate() {
        let (keyword, _) =
            Package::known(cx, Known::Keyword).intern_spelling(cx, &name.spelling(cx))?;
        items.extend([keyword.into(), instance.get(index)]);
    }
    Ok(Custom::Items { open: "#S(".to_owned(), items: cx.list(items)?, close: ")" })
}

/// Writes the report of a condition.
#[builtin(name = "%print-report")]
fn report(cx: &mut Runtime, condition: Value, stream: Value) -> Result<Value> {
    library::defer(cx, "%report", &[condition, stream], &[])
}

/// Defines a type of instances, and gives its layout. A definition that changes neither the
/// ancestors nor the fields keeps the layout, so the instances made so far stay valid.
#[builtin(name = "%define-layout")]
fn define_layout(
    cx: &Runtime,
    name: LispSymbol,
    is_condition: Value,
    ancestors: List,
    fields: List,
    printer: Value,
    description: Value,
) -> Result<Layout> {
    check_unlocked(cx, name)?;
    let (ancestors, fields) = (cx.vector(ancestors.iter())?, cx.vector(fields.iter())?);
    let old = Meaning::Type.get(cx, name).and_then(Layout::of);
    let old = old.filter(|old| old.items(ANCESTORS).eq(ancestors.iter()));
    let layout = old.filter(|old| old.items(FIELDS).eq(fields.iter())).unwrap_or_else(|| {
        let none = Value::NIL;
        Layout(cx.object(
            &LAYOUT,
            [name.into(), is_condition, ancestors.into(), fields.into(), none, none],
        ))
    });
    layout.0.set(cx, PRINTER, printer);
    layout.0.set(cx, DESCRIPTION, description);
    Meaning::Type.set(cx, name, layout.into()).map(|()| layout)
}

/// Tells whether the value is a layout.
#[builtin(name = "%layout-p")]
fn layout_p(value: Value) -> bool {
    Layout::of(value).is_some()
}

/// Gives the layout of a structure or condition, and `NIL` for any other value.
#[builtin(name = "%layout-of")]
fn layout_of(value: Value) -> Option<Layout> {
    Layout::of_instance(value)
}

/// Gives the description of a layout, its printer, its ancestors, its fields, and whether it is a
/// condition's.
#[builtin(name = "%layout-parts")]
fn layout_parts(cx: &mut Runtime, layout: Layout) -> Result<Value> {
    let (ancestors, fields) = (cx.list(layout.items(ANCESTORS))?, cx.list(layout.items(FIELDS))?);
    let slot = |slot| layout.0.get(slot);
    cx.values(&[slot(DESCRIPTION), slot(PRINTER), ancestors, fields, slot(IS_CONDITION)])
}

/// Makes an instance from the values of all its fields.
#[builtin(name = "%make-instance")]
fn make_instance(cx: &Runtime, layout: Layout, fields: &[Value]) -> Result<Instance> {
    let count = layout.items(FIELDS).len();
    if fields.len() != count {
        let arity = Arity { min: count, max: Some(count) };
        return Err(Diagnostic::new(
            Cause::Arity,
            count_message("the constructor", arity, fields.len()),
        ));
    }
    cx.instance(layout.into(), fields)
}

/// By number of fields. The instruction counts nothing, so the arity must do it.
static CONSTRUCTORS: [Builtin; 32] = {
    let mut all = [Builtin { prim: Some(Prim::Instance), ..MAKE_INSTANCE }; 32];
    let mut count = 0;
    while count < all.len() {
        all[count].arity = Arity { min: count + 1, max: Some(count + 1) };
        count += 1;
    }
    all
};

/// Gives the function that makes an instance from the values of all its fields.
#[builtin(name = "%constructor")]
fn constructor(cx: &Runtime, layout: Layout) -> Result<Procedure> {
    cx.closure(
        CONSTRUCTORS.get(layout.items(FIELDS).len()).unwrap_or(&MAKE_INSTANCE),
        &[layout.into()],
    )
}

/// Tells whether a value is an instance of a layout or of one that inherits from it.
#[builtin(name = "%instance-p", prim = Prim::IsInstance)]
fn instance_p(layout: Layout, value: Value) -> bool {
    layout.has_instance(value)
}

/// Gives the predicate of a layout.
#[builtin(name = "%predicate")]
fn predicate(cx: &Runtime, layout: Layout) -> Result<Procedure> {
    cx.closure(&INSTANCE_P, &[layout.into()])
}

/// Gives the field of a structure with an index.
#[builtin(name = "%instance-ref", prim = Prim::InstanceRef)]
fn instance_ref(cx: &Runtime, layout: Layout, index: usize, value: Value) -> Result<Value> {
    Ok(layout.check(cx, value, index)?.get(index))
}

/// Replaces the field of a structure with an index.
#[builtin(name = "%instance-set", prim = Prim::InstanceSet(Yields::Value))]
fn instance_set(
    cx: &Runtime,
    layout: Layout,
    index: usize,
    value: Value,
    new: Value,
) -> Result<Value> {
    layout.check(cx, value, index)?.set(cx, index, new);
    Ok(new)
}

fn accessor(
    cx: &Runtime,
    builtin: &'static Builtin,
    layout: Layout,
    index: usize,
) -> Result<Procedure> {
    match layout.items(FIELDS).len() {
        count if index < count => cx.closure(builtin, &[layout.into(), Value::index(index)]),
        count => Err(cx.index_error(Value::index(index), "a structure", count)),
    }
}

/// Gives the function that reads a field.
#[builtin(name = "%reader")]
fn reader(cx: &Runtime, layout: Layout, index: usize) -> Result<Procedure> {
    accessor(cx, &INSTANCE_REF, layout, index)
}

/// Gives the function that stores its second argument in a field.
#[builtin(name = "%writer")]
fn writer(cx: &Runtime, layout: Layout, index: usize) -> Result<Procedure> {
    accessor(cx, &INSTANCE_SET, layout, index)
}

fn named_field(cx: &Runtime, value: Value, name: Value) -> Result<(Instance, usize)> {
    let index =
        Layout::of_instance(value).and_then(|it| it.items(FIELDS).position(|it| it == name));
    value.as_instance().zip(index).ok_or_else(|| {
        let message = format!("{} has no slot named {}", cx.show(value), cx.show(name));
        cx.blame(Diagnostic::new(Cause::Type, message), value)
    })
}

/// Gives the field of an instance with a name.
#[builtin(name = "%field")]
fn field(cx: &Runtime, value: Value, name: Value) -> Result<Value> {
    named_field(cx, value, name).map(|(instance, index)| instance.get(index))
}

/// Replaces the field of an instance with a name.
#[builtin(name = "%set-field")]
fn set_field(cx: &Runtime, value: Value, name: Value, new: Value) -> Result<Value> {
    named_field(cx, value, name).map(|(instance, index)| instance.set(cx, index, new))?;
    Ok(new)
}

/// Makes a structure with the same type and fields as another.
#[builtin(name = "copy-structure")]
fn copy_structure(cx: &Runtime, original: Instance) -> Result<Instance> {
    if Layout::of(original.kind()).is_none() {
        return Err(cx.type_error("a structure", original.into()));
    }
    let fields: Vec<_> = (0..original.field_count()).map(|index| original.get(index)).collect();
    cx.instance(original.kind(), &fields)
}
