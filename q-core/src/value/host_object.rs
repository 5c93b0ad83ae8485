//! An object of the host: its data, the name of its type, and fields that the collector traces.

use std::any::Any;
use std::borrow::Cow;

use super::{Class, Object, Symbol, Value};
use crate::diagnostic::Result;
use crate::heap::Heap;

static HOST_OBJECT: Class = Class::new("object");

const NAME: usize = 0;
/// A table by symbols, or `NIL` until there is a field.
const FIELDS: usize = 1;

#[derive(Clone, Copy)]
pub struct HostObject(Object);

impl From<HostObject> for Value {
    fn from(object: HostObject) -> Value {
        object.0.into()
    }
}

impl Value {
    #[inline]
    pub fn as_host_object(self) -> Option<HostObject> {
        self.as_object(&HOST_OBJECT).map(HostObject)
    }
}

impl Heap {
    /// If the data's `bytes` are too many, it is dropped at once.
    pub(crate) fn host_object(
        &self,
        name: Symbol,
        data: impl Any + Send,
        bytes: usize,
    ) -> Result<HostObject> {
        self.admit(bytes)?;
        let object = self.object_with(&HOST_OBJECT, [name.into(), Value::NIL], data);
        object.set_data_size(self, bytes).map(|()| HostObject(object))
    }
}

impl Object {
    /// What any dialect calls it, as in `#<port>`.
    pub fn type_name(self, heap: &Heap) -> Cow<'_, str> {
        let own = Value::from(self).as_host_object().and_then(|_| self.get(NAME).as_symbol());
        own.map_or(self.class().name.into(), |name| name.name(heap))
    }
}

impl HostObject {
    #[inline]
    pub(crate) fn data<T: Any>(self, heap: &Heap) -> Option<&T> {
        self.0.try_data(heap)
    }

    pub fn field(self, heap: &Heap, name: &str) -> Option<Value> {
        self.0.get(FIELDS).as_table()?.get(heap, heap.find_symbol(name)?.into())
    }

    pub(crate) fn set_field(self, heap: &mut Heap, name: &str, value: Value) -> Result<()> {
        let fields = self.0.get(FIELDS).as_table().unwrap_or_else(|| heap.table(Value::NIL));
        self.0.set(heap, FIELDS, fields.into());
        let name = heap.intern(name)?;
        fields.insert(heap, name.into(), value)
    }
}
