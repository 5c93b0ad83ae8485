//! Files, by symbols that start with a colon.

use std::io::SeekFrom;

use q_core::raw::host::{Contents, Storing};

use super::{failed, lines};
use crate::prelude::*;
use crate::text;

pub const BUILTINS: &[Builtin] =
    &[FILE_TEXT, FILE_BINARY, DYNAMIC_LOAD, READ0, READ1, HCOUNT, HDEL];

pub(super) fn path_of(cx: &Runtime, file: Value) -> Result<String> {
    let name =
        file.as_symbol().ok_or_else(|| wrong_type(cx, "a file's name, as in `:data.csv", file))?;
    let name = name_text(cx, name)?;
    Ok(name.strip_prefix(':').unwrap_or(&name).to_owned())
}

/// The bytes of a file, given as `` `:path `` or as `(file;offset;length)`.
fn read_file(cx: &Runtime, file: Value) -> Result<Vec<u8>> {
    let parts = if List::of_type(file, Type::Mixed).is_some() && matches!(count(file), 2 | 3) {
        items_of(cx, file)?
    } else {
        vec![file]
    };
    let size = |part: &Value| {
        integer_of(*part)
            .and_then(|n| u64::try_from(n).ok())
            .ok_or_else(|| domain(cx, "a count of bytes", *part))
    };
    let (offset, length) =
        (parts.get(1).map(size).transpose()?, parts.get(2).map(size).transpose()?);
    let (path, system) = (path_of(cx, parts[0])?, cx.system());
    let read = || {
        let mut open = system.open(&path, cx)?;
        offset.map_or(Ok(()), |offset| open.seek(SeekFrom::Start(offset), system))?;
        let Some(length) = length else { return open.rest(system, cx) };
        let mut bytes = Vec::new();
        while let piece @ [_, ..] = open.bytes(length as usize - bytes.len(), true, system, cx)? {
            cx.reserve(2 * (bytes.len() + piece.len()))?;
            bytes.extend(piece);
        }
        Ok(bytes)
    };
    read().map_err(|error| failed(error, &path))
}

/// Makes the directories above a file, if they are missing.
pub(super) fn make_parents(cx: &Runtime, path: &str) -> Result<()> {
    let parent =
        path.rsplit_once('/').map(|(parent, _)| parent).filter(|parent| !parent.is_empty());
    parent.map_or(Ok(()), |parent| cx.system().make_directories(parent, cx))
}

/// Replaces a file's contents, making its directories.
fn write_file(cx: &Runtime, file: Symbol, bytes: &[u8]) -> Result<()> {
    let path = path_of(cx, file.into())?;
    let write = || {
        make_parents(cx, &path)
            .and_then(|()| cx.system().store(&path, Storing::Replace, Contents::Bytes(bytes), cx))
    };
    write().map_err(|error| failed(error, &path))
}

/// What `key` gives: a directory's names, a file's own, or `()`.
pub fn list(cx: &Runtime, file: Symbol) -> Result<Value> {
    let path = path_of(cx, file.into())?;
    let list = || match cx.system().look_for(&path)? {
        Some(found) if found.is_dir() => {
            let mut names =
                Vec::from_iter(cx.system().entries(&path, cx)?.into_iter().map(|entry| entry.name));
            names.sort_unstable();
            let names = names.iter().map(|name| cx.intern(name)).collect::<Result<Vec<_>>>()?;
            Ok(List::symbols(cx, &names)?.with_attribute(cx, Attribute::Sorted).into())
        }
        Some(_) => Ok(file.into()),
        None => narrow(cx, &[]),
    };
    list().map_err(|error| failed(error, &path))
}

/// The lines of a file, or of `(file;offset;length)`. `read0 0` is a line of standard input.
#[builtin(name = "read0")]
fn read0(cx: &Runtime, file: Value) -> Result<Value> {
    if integer_of(file) == Some(0) {
        let line = cx.read_line().map_err(|error| failed(error, "os"))?;
        return List::text(cx, line.unwrap_or_default()).map(Value::from);
    }
    lines(cx, &read_file(cx, file)?)
}

/// The bytes of a file, or of `(file;offset;length)`.
#[builtin(name = "read1")]
fn read1(cx: &Runtime, file: Value) -> Result<List> {
    List::from_slice(cx, Type::Byte, &read_file(cx, file)?)
}

/// The size of a file in bytes.
#[builtin(name = "hcount")]
fn hcount(cx: &Runtime, file: Value) -> Result<usize> {
    let path = path_of(cx, file)?;
    cx.system()
        .metadata(&path)
        .map(|found| found.len() as usize)
        .map_err(|error| failed(error, &path))
}

/// Deletes a file or an empty directory, and gives its name.
#[builtin(name = "hdel")]
fn hdel(cx: &Runtime, file: Value) -> Result<Value> {
    let path = path_of(cx, file)?;
    cx.system().remove_entry(&path, cx).map(|()| file).map_err(|error| failed(error, &path))
}

/// Makes, writes and reads lines of text. `delimiter 0: table` makes them, and `file 0: lines`
/// writes them. `(types;delimiter) 0: source` reads a file or lines as columns, or as a table if
/// the delimiter is enlisted, and `(types;widths) 0: source` reads fields of fixed widths.
/// `"S=;" 0: text` reads keys and values.
///
/// ```kdb
/// q)("SJ";enlist ",") 0: "," 0: ([]fruit:`fig`lime;sold:3 12)
/// fruit sold
/// ----------
/// fig   3
/// lime  12
/// ```
#[builtin(name = "0:")]
fn file_text(cx: &Runtime, x: Value, y: Value) -> Result<Value> {
    match Form::of(x) {
        Form::Atom(Atom::Symbol(file)) => {
            write_file(cx, file, &text::joined(cx, y, b"\n")?).map(|()| x)
        }
        Form::Atom(Atom::Whole(Type::Char, delimiter)) => text::delimited(cx, delimiter as u8, y),
        // One letter and a delimiter make a string of two.
        Form::List(format) => match (format.ty(), format.len()) {
            (Type::Mixed, _) | (Type::Char, 2) => text::columns(cx, format, y, read_file),
            (Type::Char, _) => text::pairs(cx, format, y),
            _ => Err(wrong_type(cx, "a format", x)),
        },
        _ => Err(wrong_type(cx, "a file, a delimiter or a format", x)),
    }
}

/// Binary files are not built: it signals `'nyi`.
#[builtin(name = "1:")]
fn file_binary(_x: Value, _y: Value) -> Result<Value> {
    Err(nyi("binary files"))
}

/// Native libraries are not built: it signals `'nyi`.
#[builtin(name = "2:")]
fn dynamic_load(_x: Value, _y: Value) -> Result<Value> {
    Err(nyi("native libraries"))
}
