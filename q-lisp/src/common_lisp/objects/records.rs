//! The library's records: structures whose functions cost nothing to load.
//!
//! `(%defrecord restart %restart name function)` gives the class `restart` two fields after those
//! that it inherits, and defines `%make-restart`, `%restart-p`, `%restart-name` and
//! `%set-restart-name`. A class that the standard lacks is made for the record.

use q_core::raw::*;

use super::standard::known;
use super::structures::{constructor, predicate, reader, writer};
use crate::common_lisp::library::{self, Record};

enum Role {
    Constructor,
    Predicate,
    /// Of a field, by its place among the record's own.
    Reader(usize),
    Writer(usize),
}

pub(super) fn of_class(spelling: &str) -> Option<&'static Record> {
    library::records().iter().find(|record| record.class == spelling)
}

fn role(record: &Record, name: &str) -> Option<Role> {
    let stem = record.prefix.strip_prefix('%')?;
    let field = |name: &str| {
        let field = name.strip_prefix(stem)?.strip_prefix('-')?;
        record.fields.iter().position(|known| *known == field)
    };
    if name.strip_prefix("make-") == Some(stem) {
        Some(Role::Constructor)
    } else if name.strip_suffix("-p") == Some(stem) {
        Some(Role::Predicate)
    } else {
        field(name)
            .map(Role::Reader)
            .or_else(|| field(name.strip_prefix("set-")?).map(Role::Writer))
    }
}

fn find(spelling: &str) -> Option<(&'static Record, Role)> {
    let name = spelling.strip_prefix('%')?;
    library::records().iter().find_map(|record| Some((record, role(record, name)?)))
}

pub fn defines(spelling: &str) -> bool {
    find(spelling).is_some()
}

/// The function with a name, if a record defines it.
pub fn function(cx: &Runtime, spelling: &str) -> Result<Option<Procedure>> {
    let Some((record, role)) = find(spelling) else { return Ok(None) };
    let class = known(cx, record.class)?;
    let inherited = class.fields().len().saturating_sub(record.fields.len());
    Ok(Some(match role {
        Role::Constructor => constructor(cx, class)?,
        Role::Predicate => predicate(cx, class)?,
        Role::Reader(field) => reader(cx, class, inherited + field)?,
        Role::Writer(field) => writer(cx, class, inherited + field)?,
    }))
}
