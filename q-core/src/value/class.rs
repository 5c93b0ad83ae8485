//! Objects whose kind a dialect or the engine adds: traced slots, and optionally Rust data.
//!
//! Values go in the slots, never in the data, which must be `Send` for that reason.

use std::any::Any;

use super::{Kind, Value, view};
use crate::diagnostic::Result;
use crate::heap::Heap;

/// A kind of [`Object`]. Declare it as a `static`: its address is its identity.
#[derive(Debug)]
pub struct Class {
    /// What any dialect calls such an object, as in `#<port>`.
    pub name: &'static str,
    /// Whether its objects are of [`Kind::Deferred`].
    pub deferred: bool,
}

impl Class {
    pub const fn new(name: &'static str) -> Class {
        Class { name, deferred: false }
    }

    /// A class whose objects stand for a value or a sequence, and are forced before a builtin
    /// looks at them.
    pub const fn deferred(name: &'static str) -> Class {
        Class { name, deferred: true }
    }

    fn kind(&self) -> Kind {
        if self.deferred { Kind::Deferred } else { Kind::Object }
    }

    /// The address is even, so the collector takes it for a fixnum.
    fn slot(&'static self) -> Value {
        Value::index(std::ptr::from_ref(self).expose_provenance() >> 1)
    }
}

view! {
    /// An object of a [`Class`].
    Object
}

type Data = Box<dyn Any + Send>;

const HAS_DATA: u8 = 2;

impl Value {
    #[inline]
    pub fn as_any_object(self) -> Option<Object> {
        let raw = self.as_any_raw()?;
        matches!(raw.header().kind, Kind::Object | Kind::Deferred).then_some(Object(raw))
    }

    #[inline]
    pub fn as_object(self, class: &'static Class) -> Option<Object> {
        self.as_any_object().filter(|object| std::ptr::eq(object.class(), class))
    }
}

impl Heap {
    /// An object with a few slots.
    #[inline]
    pub fn object<const N: usize>(&self, class: &'static Class, slots: [Value; N]) -> Object {
        Object(self.small(class.kind(), N + 1, std::iter::once(class.slot()).chain(slots)))
    }

    /// An object with a few slots and with Rust data, which is dropped after the object dies.
    /// If the data owns much memory, say so with [`Object::set_data_size`].
    pub fn object_with<T: Any + Send, const N: usize>(
        &self,
        class: &'static Class,
        slots: [Value; N],
        data: T,
    ) -> Object {
        self.object_owning(class, slots, data, size_of::<T>())
    }

    /// The same, for data that takes so many bytes in all, which the next collection will judge.
    pub(crate) fn object_owning<T: Any + Send, const N: usize>(
        &self,
        class: &'static Class,
        slots: [Value; N],
        data: T,
        bytes: usize,
    ) -> Object {
        let slots = std::iter::once(class.slot()).chain(slots);
        let raw = self.owning::<Data>(class.kind(), N + 1, slots, Box::new(data), bytes);
        raw.set_flag(HAS_DATA, true);
        Object(raw)
    }
}

impl Object {
    #[inline]
    pub fn class(self) -> &'static Class {
        // SAFETY: the first slot was made by `Class::slot` from a `&'static Class`.
        unsafe { &*std::ptr::with_exposed_provenance(self.0.get(0).bits() as usize) }
    }

    /// Panics if there is no such slot.
    #[inline]
    pub fn get(self, slot: usize) -> Value {
        self.0.get(slot + 1)
    }

    /// Panics if there is no such slot.
    #[inline]
    pub fn set(self, heap: &Heap, slot: usize, value: Value) {
        self.0.set(heap, slot + 1, value);
    }

    /// The Rust data. Panics unless the object was made with a `T`.
    #[inline]
    pub fn data<T: Any>(self, heap: &Heap) -> &T {
        self.try_data(heap).expect("the data has another type")
    }

    /// The Rust data, if it is a `T`. Panics if the object has none.
    #[inline]
    pub fn try_data<T: Any>(self, _: &Heap) -> Option<&T> {
        assert!(self.0.has_flag(HAS_DATA), "the object has no data");
        // SAFETY: the flag says that the object owns `Data`. Changing or dropping it needs
        // `&mut Heap`, which the borrow prevents.
        unsafe { &*self.0.owned::<Data>() }.downcast_ref()
    }

    /// The Rust data, with no check.
    ///
    /// # Safety
    /// The object must have been made with a `T`, and the result must not outlast it.
    #[inline(always)]
    pub(crate) unsafe fn data_unchecked<'a, T>(self) -> &'a T {
        // SAFETY: the caller says so.
        unsafe { &*std::ptr::from_ref(&**self.0.owned::<Data>()).cast() }
    }

    /// The Rust data. Panics unless the object was made with a `T`.
    #[inline]
    pub fn data_mut<T: Any>(self, _: &mut Heap) -> &mut T {
        assert!(self.0.has_flag(HAS_DATA), "the object has no data");
        // SAFETY: as in `data`, and the borrow excludes any other view.
        unsafe { &mut *self.0.owned::<Data>() }.downcast_mut().expect("the data has another type")
    }

    /// Counts the data as `bytes` toward the memory limit. Call it before the data grows.
    pub fn set_data_size(self, heap: &Heap, bytes: usize) -> Result<()> {
        assert!(self.0.has_flag(HAS_DATA), "the object has no data");
        // SAFETY: the flag says that the object was made by `Heap::owning`.
        unsafe { heap.resize_owned(self.0, bytes) }
    }
}

/// Declares a class, and a type for its objects that a builtin's parameter may have.
#[doc(hidden)]
#[macro_export]
macro_rules! __raw_class {
    ($(#[$doc:meta])* $name:ident, $class:ident, $noun:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub struct $name($crate::raw::Object);

        static $class: $crate::raw::Class = $crate::raw::Class::new($noun);

        impl $name {
            #[inline]
            pub fn of(value: $crate::raw::Value) -> Option<$name> {
                value.as_object(&$class).map($name)
            }
        }

        impl From<$name> for $crate::raw::Value {
            #[inline]
            fn from(object: $name) -> Self {
                object.0.into()
            }
        }

        impl $crate::raw::FromArgument<'_> for $name {
            const EXPECTED: &'static str = concat!("a ", $noun);

            #[inline]
            fn from_argument(_: &$crate::raw::Runtime, value: &$crate::raw::Value) -> Option<$name> {
                $name::of(*value)
            }
        }
    };
}
