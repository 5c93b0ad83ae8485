//! What the heap remembers about an object without keeping it alive: the original of a translated
//! value, and the serial number that scripts see in place of an address.

use foldhash::HashMap;

use super::Heap;
use super::block::Block;
use crate::diagnostic::{Result, out_of_memory};
use crate::value::Value;

/// A note stays alive for as long as its object is reachable by any other way.
#[derive(Default)]
pub(super) struct Notes {
    all: HashMap<Value, Value>,
    /// The objects noted since the last collection, which alone can die in a minor one.
    young: Vec<Value>,
    /// How many notes there have ever been.
    made: usize,
}

impl Notes {
    /// Forgets the unmarked objects, and visits the notes that may not be marked yet.
    pub(super) fn sweep(&mut self, full: bool, mut visit: impl FnMut(Value)) {
        if full {
            self.young.clear();
            self.all.retain(|object, _| Block::is_marked(*object));
            self.all.shrink_to_fit();
            self.all.values().copied().for_each(&mut visit);
        }
        for object in self.young.drain(..) {
            if Block::is_marked(object) {
                self.all.get(&object).copied().into_iter().for_each(&mut visit);
            } else {
                self.all.remove(&object);
            }
        }
    }

    fn add(&mut self, heap: &Heap, object: Value, note: Value) -> Result<()> {
        assert!(object.is_pointer(), "only an object has notes");
        self.all.try_reserve(1).map_err(|_| out_of_memory())?;
        self.all.insert(object, note);
        self.young.push(object);
        self.made += 1;
        heap.count(3 * size_of::<Value>());
        Ok(())
    }
}

impl Heap {
    /// Notes that a new object, which can never change, stands for `original`.
    pub fn set_origin(&self, copy: Value, original: Value) -> Result<()> {
        self.origins.borrow_mut().add(self, copy, original)
    }

    /// What [`Heap::set_origin`] was told.
    pub fn origin(&self, copy: Value) -> Option<Value> {
        self.origins.borrow().all.get(&copy).copied()
    }

    /// A number that tells a value from others of its kind. Unlike an address it is the same in
    /// every run, and so are the steps of a script that uses it.
    pub fn serial(&self, value: Value) -> Result<u64> {
        if !value.is_pointer() {
            return Ok(value.bits());
        }
        let serials = &mut *self.serials.borrow_mut();
        if let Some(known) = serials.all.get(&value).and_then(|serial| serial.as_index()) {
            return Ok(known as u64);
        }
        serials.add(self, value, Value::index(serials.made + 1))?;
        Ok(serials.made as u64)
    }
}
