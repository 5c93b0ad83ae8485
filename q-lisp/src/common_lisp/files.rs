//! What the files chapter needs of the system.
//!
//! Each builtin takes a path, which is the system's name for a file, and the pathname that an error
//! is to name.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

use q_core::raw::*;

use crate::primitives::arrays::Text;

pub static BUILTINS: &[Builtin] = &[
    PLAIN_NAME,
    ESCAPE_WILDCARDS,
    TRUE_PATH,
    IS_FILE,
    FILE_OWNER,
    FILE_TIME,
    DIRECTORY_NAMES,
    DELETE_FILE,
    RENAME_FILE,
    MAKE_DIRECTORIES,
];

const STEPS_PER_LOOK: usize = 100;

/// Acts on a path, of which the empty one is the current directory. A file error names `pathname`.
pub fn blaming<T>(
    cx: &Runtime,
    path: Text,
    pathname: Value,
    action: impl FnOnce(&str) -> Result<T>,
) -> Result<T> {
    cx.charge(STEPS_PER_LOOK + path.0.len())?;
    let path = path.owned(cx);
    action(if path.is_empty() { "." } else { &path }).map_err(|error| match error.cause {
        Cause::File | Cause::Denied => cx.blame(error, pathname),
        _ => error,
    })
}

/// The name that a physical namestring stands for, or `NIL` if it has a wildcard.
#[builtin(name = "%plain-name")]
fn plain_name(cx: &Runtime, namestring: Text) -> Result<Option<String>> {
    charge_pass(cx, namestring.0.len())?;
    let (mut chars, mut name) = (namestring.0.iter(), String::new());
    while let Some(c) = chars.next() {
        match c {
            '*' | '?' => return Ok(None),
            '\\' => name.push(chars.next().unwrap_or(c)),
            _ => name.push(c),
        }
    }
    Ok(Some(name))
}

/// The physical namestring for a name.
#[builtin(name = "%escape-wildcards")]
fn escape_wildcards(cx: &Runtime, name: Text) -> Result<String> {
    charge_pass(cx, name.0.len())?;
    let escaped = |c| matches!(c, '*' | '?' | '\\').then_some('\\').into_iter().chain([c]);
    Ok(name.0.iter().flat_map(escaped).collect())
}

/// The path from the root with no link in it, or `NIL` if nothing is there. A directory's ends in `/`.
#[builtin(name = "%true-path")]
fn true_path(cx: &Runtime, path: Text, pathname: Value) -> Result<Option<String>> {
    blaming(cx, path, pathname, |path| {
        let Some(found) = cx.system().look_for(path)? else { return Ok(None) };
        let name = match cx.system().canonical(Path::new(path)) {
            Ok(name) if found.is_dir() => name.join(""),
            // A pipe that /dev/stdin leads to has no name of its own.
            Err(_) if !found.is_file() => path.into(),
            name => name?,
        };
        let not_text =
            |_| Diagnostic::new(Cause::File, format!("the true name of {path} is not UTF-8"));
        name.into_os_string().into_string().map(Some).map_err(not_text)
    })
}

/// Whether there is something other than a directory.
#[builtin(name = "%file-p")]
fn is_file(cx: &Runtime, path: Text, pathname: Value) -> Result<bool> {
    blaming(cx, path, pathname, |path| {
        Ok(cx.system().look_for(path)?.is_some_and(|found| !found.is_dir()))
    })
}

/// The name of the user who owns a file, or `NIL`.
#[builtin(name = "%file-owner")]
fn file_owner(cx: &Runtime, path: Text, pathname: Value) -> Result<Option<String>> {
    blaming(cx, path, pathname, |path| cx.system().owner(path))
}

/// When a file was last written, in seconds since 1970 began.
#[builtin(name = "%file-time")]
fn file_time(cx: &Runtime, path: Text, pathname: Value) -> Result<i64> {
    blaming(cx, path, pathname, |path| Ok(cx.system().metadata(path)?.mtime()))
}

/// The names in a directory: all, or only those of directories that are not links. If there is no
/// such directory there are none.
#[builtin(name = "%directory-names")]
fn directory_names(
    cx: &Runtime,
    path: Text,
    only_directories: Value,
    pathname: Value,
) -> Result<Value> {
    blaming(cx, path, pathname, |path| {
        if !cx.system().look_for(path)?.is_some_and(|found| found.is_dir()) {
            return Ok(Value::NIL);
        }
        let entries = cx.system().entries(path, cx)?.into_iter();
        let wanted = entries.filter(|entry| only_directories.is_nil() || entry.kind.is_dir());
        let names = wanted.map(|entry| entry.usable_name(path)?.into_result(cx));
        cx.list(names.collect::<Result<Vec<_>>>()?)
    })
}

/// Deletes a file, and gives `T`.
#[builtin(name = "%delete-file")]
fn delete_file(cx: &Runtime, path: Text, pathname: Value) -> Result<bool> {
    blaming(cx, path, pathname, |path| cx.system().remove(path, cx)).map(|()| true)
}

/// Gives a file another path.
#[builtin(name = "%rename-file")]
fn rename_file(cx: &Runtime, old: Text, new: Text, pathname: Value) -> Result<()> {
    blaming(cx, old, pathname, |old| cx.system().rename(old, &new.owned(cx), cx))
}

/// Makes a directory, and those above it that are missing.
#[builtin(name = "%make-directories")]
fn make_directories(cx: &Runtime, path: Text, pathname: Value) -> Result<()> {
    blaming(cx, path, pathname, |path| cx.system().make_directories(path, cx))
}
