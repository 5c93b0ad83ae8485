//! Classes. One is the same object through all its redefinitions, but its precedence and its
//! fields are new vectors after each, so their identity tells what is out of date.

use q_core::raw::*;

use super::slots::StandardObject;
use crate::common_lisp::lists::{getf, putf};
use crate::common_lisp::syntax::is_named;
use crate::primitives::instances::{CLASS, LIKENESS, Likeness};
use crate::primitives::pairs::List;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LispClass(Object);

const NAME: usize = LIKENESS + 1;
/// The name of its own class.
const METACLASS: usize = NAME + 1;
/// A vector of itself and the classes that it inherits from, nearest first.
const PRECEDENCE: usize = METACLASS + 1;
/// A vector of the names of its slots. A shared slot stands after those, as a list of its name
/// and, if it is bound, its value.
const FIELDS: usize = PRECEDENCE + 1;
/// A property list, which is the library's.
const PROPERTIES: usize = FIELDS + 1;

impl FromArgument<'_> for LispClass {
    const EXPECTED: &'static str = "a class";

    #[inline]
    fn from_argument(_: &Runtime, value: &Value) -> Option<LispClass> {
        LispClass::of(*value)
    }
}

impl From<LispClass> for Value {
    fn from(class: LispClass) -> Value {
        class.0.into()
    }
}

impl LispClass {
    /// A class that inherits from nothing, and has no fields.
    pub(super) fn new(
        cx: &Runtime,
        name: Value,
        metaclass: Value,
        likeness: Likeness,
    ) -> Result<LispClass> {
        let (likeness, none) = (Value::index(likeness as usize), Value::NIL);
        let class = LispClass(cx.object(&CLASS, [likeness, name, metaclass, none, none, none]));
        class.set_shape(cx, &[], &[]).map(|()| class)
    }

    pub(super) fn set_shape(
        self,
        cx: &Runtime,
        ancestors: &[Value],
        fields: &[Value],
    ) -> Result<()> {
        let precedence = cx.vector([&[self.into()], ancestors].concat())?;
        self.0.set(cx, PRECEDENCE, precedence.into());
        self.0.set(cx, FIELDS, cx.vector(fields.iter().copied())?.into());
        Ok(())
    }

    #[inline]
    pub fn of(value: Value) -> Option<LispClass> {
        value.as_object(&CLASS).map(LispClass)
    }

    /// The class of a structure, a record or a standard object.
    #[inline(always)]
    pub fn of_instance(value: Value) -> Option<LispClass> {
        match value.as_instance() {
            Some(instance) => LispClass::of(instance.kind()),
            None => StandardObject::of(value).map(StandardObject::class),
        }
    }

    pub fn name(self) -> Value {
        self.0.get(NAME)
    }

    pub(super) fn metaclass(self) -> Value {
        self.0.get(METACLASS)
    }

    pub fn is_structure(self) -> bool {
        self.0.get(LIKENESS) == Value::index(Likeness::Structure as usize)
    }

    pub fn is_condition(self, cx: &Runtime) -> Result<bool> {
        Ok(self.lineage(cx)?.any(|name| is_named(cx, name, "condition")))
    }

    /// Its name, and those of the classes that it inherits from.
    pub fn lineage(self, cx: &Runtime) -> Result<impl Iterator<Item = Value> + use<>> {
        charge_pass(cx, self.precedence().len())?;
        Ok(self.precedence().iter().filter_map(LispClass::of).map(LispClass::name))
    }

    #[inline]
    pub(super) fn precedence(self) -> Vector {
        self.0.get(PRECEDENCE).as_vector().expect("a class has a precedence")
    }

    /// What stands for the class, as it is now defined, in a cache.
    #[inline]
    pub(super) fn dispatch_key(self) -> Value {
        self.0.get(PRECEDENCE)
    }

    /// Whether these are its fields as it is now defined.
    #[inline]
    pub(super) fn has_fields(self, fields: Value) -> bool {
        self.0.get(FIELDS) == fields
    }

    #[inline]
    pub fn fields(self) -> Vector {
        self.0.get(FIELDS).as_vector().expect("a class has fields")
    }

    #[inline]
    pub fn is_subclass(self, cx: &Runtime, other: LispClass) -> Result<bool> {
        charge_pass(cx, self.precedence().len())?;
        Ok(self.precedence().items(cx).contains(&other.into()))
    }
}

/// Makes a class that inherits from nothing yet. Its metaclass is given by name.
#[builtin(name = "%make-class")]
pub fn make_class(cx: &Runtime, name: Value, metaclass: Value) -> Result<LispClass> {
    let is_structure = is_named(cx, metaclass, "structure-class");
    LispClass::new(
        cx,
        name,
        metaclass,
        if is_structure { Likeness::Structure } else { Likeness::Identity },
    )
}

/// Gives a class its ancestors and its fields, which makes its instances obsolete.
#[builtin(name = "%set-class-shape")]
pub fn set_class_shape(
    cx: &Runtime,
    class: LispClass,
    ancestors: List,
    fields: List,
) -> Result<()> {
    class.set_shape(cx, &Vec::from_iter(ancestors.iter()), &Vec::from_iter(fields.iter()))
}

/// Tells whether the value is a class.
#[builtin(name = "%class-p")]
pub fn class_p(value: Value) -> bool {
    LispClass::of(value).is_some()
}

/// Gives the name of a class.
#[builtin(name = "%class-name")]
pub fn class_name(class: LispClass) -> Value {
    class.name()
}

/// Replaces the name of a class.
#[builtin(name = "%rename-class")]
pub fn rename_class(cx: &Runtime, class: LispClass, name: Value) -> Value {
    class.0.set(cx, NAME, name);
    name
}

fn listed(cx: &Runtime, items: Vector) -> Result<Value> {
    charge_pass(cx, items.len())?;
    cx.list(items.iter())
}

/// Gives a list of a class and of those that it inherits from, nearest first.
#[builtin(name = "%class-precedence")]
pub fn class_precedence(cx: &Runtime, class: LispClass) -> Result<Value> {
    listed(cx, class.precedence())
}

/// Gives a list of the fields of a class.
#[builtin(name = "%class-fields")]
pub fn class_fields(cx: &Runtime, class: LispClass) -> Result<Value> {
    listed(cx, class.fields())
}

/// Gives a property of a class, or `NIL`.
#[builtin(name = "%class-get")]
pub fn class_get(cx: &Runtime, class: LispClass, key: Value) -> Result<Value> {
    getf(cx, class.0.get(PROPERTIES), key, None)
}

/// Gives a class a property.
#[builtin(name = "%set-class-get")]
pub fn set_class_get(cx: &Runtime, class: LispClass, key: Value, new: Value) -> Result<Value> {
    class.0.set(cx, PROPERTIES, putf(cx, class.0.get(PROPERTIES), key, new)?);
    Ok(new)
}

/// Tells whether a class is another, or inherits from it.
#[builtin(name = "%subclass-p")]
pub fn is_subclass(cx: &Runtime, class: LispClass, other: LispClass) -> Result<bool> {
    class.is_subclass(cx, other)
}
