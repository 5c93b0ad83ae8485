//! The values that can change, and so have no source form: files and references.

use std::cell::RefCell;

use q_core::raw::host::{CHUNK, OpenFile, Stream};
use q_core::raw::{Heap, Result, Runtime, Value};

q_core::raw::class! {
    File, FILE, "file"
}

pub enum Channel {
    Input,
    Standard(Stream),
    Reading(OpenFile),
    Writing(OpenFile),
    Closed,
}

impl File {
    pub fn new(cx: &Runtime, channel: Channel) -> File {
        File(cx.object_with(&FILE, [], RefCell::new(channel)))
    }

    pub fn channel(self, cx: &Runtime) -> &RefCell<Channel> {
        self.0.data(cx)
    }

    /// With its buffer counted, a file that is dropped is soon collected, and so closed.
    pub fn opened(cx: &Runtime, channel: Channel) -> Result<File> {
        let file = File::new(cx, channel);
        file.0.set_data_size(cx, CHUNK).map(|()| file)
    }
}

q_core::raw::class! {
    Reference, REFERENCE, "reference"
}

impl Reference {
    pub fn new(heap: &Heap, value: Value) -> Reference {
        Reference(heap.object(&REFERENCE, [value]))
    }

    pub fn get(self) -> Value {
        self.0.get(0)
    }

    pub fn set(self, heap: &Heap, value: Value) {
        self.0.set(heap, 0, value);
    }
}

/// The name of an object that has no source form.
pub fn label(value: Value) -> Option<&'static str> {
    File::of(value).map(|_| "File").or(Reference::of(value).map(|_| "Ref"))
}
