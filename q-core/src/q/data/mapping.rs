//! All that maps keys to values, behind one face: tables, records, `env` and directories.

use super::file::File;
use super::*;

static ENVIRONMENT: Class = Class::new("environment");

#[derive(Clone, Copy)]
pub enum Mapping {
    Table(Table),
    Record(Record),
    Environment,
    Directory(File),
}

/// The value of `env`.
pub fn environment(cx: &Runtime) -> Value {
    cx.object(&ENVIRONMENT, []).into()
}

#[inline]
pub fn is_environment(value: Value) -> bool {
    value.as_object(&ENVIRONMENT).is_some()
}

/// The text of a symbol or string that names something.
pub fn name_of(cx: &Runtime, key: Value) -> Result<Cow<'_, str>> {
    match resolve(key) {
        key if let Some(symbol) = key.as_symbol() => paid_name(cx, symbol),
        key if sequence::is_sequence(key) => Items(key).text(cx),
        key => Err(wrong_type(cx, "a symbol or string as a name", key)),
    }
}

/// The position of the field that a symbol or string names, if there is one.
pub fn find_field(cx: &Runtime, record: Record, name: Value) -> Result<Option<usize>> {
    charge(cx, record.field_count() / 16)?;
    if let Some(found) = resolve(name).as_symbol().and_then(|symbol| record.position(symbol)) {
        return Ok(Some(found));
    }
    Ok(cx.find_symbol(&name_of(cx, name)?).and_then(|symbol| record.position(symbol)))
}

/// A field's value. A variable is read, but any other cell is kept.
pub fn filled_field(record: Record, field: usize) -> Result<Value> {
    let slot = record.slot(field);
    if record.is_variable(field) { filled(slot) } else { Ok(logic::follow(slot)) }
}

impl Mapping {
    /// Of a value that has been resolved. A missing file is an error.
    #[inline]
    pub fn of(cx: &Runtime, value: Value) -> Result<Option<Mapping>> {
        if let Some(file) = File::of(value) {
            return Ok(file.is_directory(cx)?.then_some(Mapping::Directory(file)));
        }
        let stored =
            table::of(value).map(Mapping::Table).or(value.as_record().map(Mapping::Record));
        Ok(stored.or(is_environment(value).then_some(Mapping::Environment)))
    }

    pub fn get(self, cx: &Runtime, key: Forced) -> Result<Option<Value>> {
        match self {
            Mapping::Table(table) => key.key(cx)?.get(cx, table),
            Mapping::Record(record) => {
                find_field(cx, record, key.0)?.map(|field| filled_field(record, field)).transpose()
            }
            Mapping::Environment => cx
                .system()
                .variable(&name_of(cx, key.0)?)?
                .map(|text| string(cx, &text))
                .transpose(),
            Mapping::Directory(directory) => {
                let file = directory.child(cx, &name_of(cx, key.0)?)?;
                Ok(cx.system().exists(&*file.name(cx))?.then_some(file.into()))
            }
        }
    }

    pub fn has(self, cx: &Runtime, key: Forced) -> Result<bool> {
        match self {
            Mapping::Record(record) => Ok(find_field(cx, record, key.0)?.is_some()),
            _ => Ok(self.get(cx, key)?.is_some()),
        }
    }

    pub fn len(self, cx: &Runtime) -> Result<usize> {
        match self {
            Mapping::Table(table) => Ok(table.len()),
            Mapping::Record(record) => Ok(record.field_count()),
            _ => Ok(self.entries(cx)?.len()),
        }
    }

    /// Each key with its value. For a field that is a variable, that is its cell.
    pub fn entries(self, cx: &Runtime) -> Result<Vec<[Value; 2]>> {
        let mut all = Vec::new();
        let mut add = |key: Value, value: Value| push(cx, &mut all, [key, value]);
        match self {
            Mapping::Table(table) => table.iter().try_for_each(|(key, value)| add(key, value))?,
            Mapping::Record(record) => (0..record.field_count())
                .try_for_each(|field| add(record.name(field).into(), record.slot(field)))?,
            Mapping::Environment => {
                for (name, value) in cx.system().variables()? {
                    cx.charge(10 + name.len() / 16)?;
                    add(cx.intern(&name)?.into(), string(cx, &value)?)?;
                }
            }
            Mapping::Directory(directory) => {
                let path = directory.name(cx);
                for entry in cx.system().entries(&path, cx)? {
                    let name = entry.usable_name(&path)?;
                    add(string(cx, &name)?, directory.child(cx, &name)?.into())?;
                }
            }
        }
        Ok(all)
    }
}
