//! Files as values. A file is only a name: its contents are read each time that they are needed.
//!
//! To the sequence functions it is a string. Like a list, it must be made `indexed` first.

use std::cell::Cell;

use super::*;
use crate::host::{Contents, Storing, Version};

static FILE: Class = Class::deferred("file");

const NAME: usize = 0;
/// The text that indexing last read, of the version in the object's data.
const INDEXED_TEXT: usize = 1;
/// No system takes a longer name, and the bound keeps each use of one short.
const LONGEST_NAME: usize = 8 << 10;

#[derive(Clone, Copy)]
pub struct File(Object);

impl From<File> for Value {
    fn from(file: File) -> Value {
        file.0.into()
    }
}

impl File {
    pub fn new(cx: &Runtime, name: &str) -> Result<File> {
        if name.len() > LONGEST_NAME {
            let message = format!("{name:.40}... is too long for the name of a file");
            return Err(Diagnostic::new(Cause::File, message));
        }
        let slots = [cx.string(name)?.freeze().into(), Value::NIL];
        Ok(File(cx.object_with(&FILE, slots, Cell::new(None::<Version>))))
    }

    #[inline]
    pub fn of(value: Value) -> Option<File> {
        value.as_object(&FILE).map(File)
    }

    /// A file, or the one that a string names.
    pub fn named_by(cx: &Runtime, value: Items) -> Result<File> {
        File::of(resolve(value.0)).map_or_else(|| File::new(cx, &value.text(cx)?), Ok)
    }

    pub fn name(self, cx: &Runtime) -> Cow<'_, str> {
        self.0.get(NAME).as_string().expect("a file has a name").text(cx)
    }

    /// The file with a name in this directory.
    pub fn child(self, cx: &Runtime, name: &str) -> Result<File> {
        File::new(cx, &format!("{}/{name}", self.name(cx).trim_end_matches('/')))
    }

    /// It is an error if there is no such file.
    pub fn is_directory(self, cx: &Runtime) -> Result<bool> {
        Ok(cx.system().metadata(&*self.name(cx))?.is_dir())
    }

    pub fn text(self, cx: &Runtime) -> Result<String> {
        cx.system().open(&*self.name(cx), cx)?.text(cx.system(), cx)
    }

    /// Its text for reading one character, which is not read again while the file stays the same.
    pub fn text_to_index(self, cx: &Runtime) -> Result<Value> {
        let version = Some(cx.system().version(&self.name(cx))?);
        let known: &Cell<Option<Version>> = self.0.data(cx);
        if known.get() != version {
            self.0.set(cx, INDEXED_TEXT, contents(cx, self.into())?);
            known.set(version);
        }
        Ok(self.0.get(INDEXED_TEXT))
    }

    /// Writes a value that has been forced as `%+s` does, or copies the bytes of another file.
    pub fn store(self, cx: &Runtime, storing: Storing, value: Value) -> Result<()> {
        let store = |contents| cx.system().store(&self.name(cx), storing, contents, cx);
        match File::of(resolve(value)) {
            Some(source) => store(Contents::Named(&source.name(cx))),
            None => store(Contents::Bytes(&super::stream::output_of(cx, value)?)),
        }
    }
}

/// The string that a file holds, or else the same value.
#[inline]
pub fn contents(cx: &Runtime, value: Value) -> Result<Value> {
    match File::of(value) {
        Some(file) => Ok(cx.string(&file.text(cx)?)?.freeze().into()),
        None => Ok(value),
    }
}

/// What a message calls text that is being read.
pub fn origin(cx: &Runtime, text: Items) -> String {
    File::of(resolve(text.0)).map_or("the text".into(), |file| file.name(cx).into_owned())
}
