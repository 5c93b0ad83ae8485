//! What can be asked of a file, or of its name, beyond its text.

use std::borrow::Cow;
use std::os::unix::fs::MetadataExt;

use super::dates;
use crate::host::{Contents, Storing};
use crate::q::data::file::File;
use crate::q::data::*;
use crate::q::shell::{self, commands, words};
use crate::raw::*;

pub static BUILTINS: &[Builtin] = &[EXISTS, ISDIR, MTIME, BYTES, FILES, GLOB, GLOBLIST];

/// Tests that there is such a file or directory.
///
/// ```q
/// Q1> ./nowhere exists or "missing"
/// missing
/// ```
#[builtin(name = "exists", postfix)]
fn exists(cx: &Runtime, file: Items) -> Result<bool> {
    cx.system().exists(&*File::named_by(cx, file)?.name(cx))
}

/// Tests that there is such a directory.
#[builtin(name = "isdir", postfix)]
fn isdir(cx: &Runtime, file: Items) -> Result<bool> {
    Ok(cx
        .system()
        .look_for(&*File::named_by(cx, file)?.name(cx))?
        .is_some_and(|found| found.is_dir()))
}

/// The time at which a file was last changed.
#[builtin(name = "mtime", postfix)]
fn mtime(cx: &Runtime, file: Items) -> Result<Value> {
    let found = cx.system().metadata(&*File::named_by(cx, file)?.name(cx))?;
    dates::time(cx, found.mtime(), found.mtime_nsec())
}

/// A file's contents as integers from 0 to 255. It can also be assigned to.
///
/// ```q
/// Q1> ./raw bytes := [72 105]; ./raw
/// Hi
/// ```
#[builtin(name = "bytes", postfix)]
pub fn bytes(cx: &mut Runtime, file: Items) -> Result<Bytes> {
    let contents =
        cx.system().open(&*File::named_by(cx, file)?.name(cx), cx)?.rest(cx.system(), cx)?;
    let bytes = cx.bytes(contents.len())?;
    bytes.items_mut(cx).copy_from_slice(&contents);
    Ok(bytes)
}

/// `F bytes := X`
#[builtin(name = "bytes")]
pub fn store_bytes(cx: &Runtime, file: Items, bytes: Items) -> Result<()> {
    let byte = |item: Value| {
        let byte = resolve(item).as_fixnum().and_then(|n| u8::try_from(n).ok());
        byte.ok_or_else(|| wrong_type(cx, "an integer from 0 to 255", item))
    };
    let bytes = match resolve(bytes.0).as_bytes() {
        Some(stored) => Cow::Borrowed(stored.items(cx)),
        None => bytes.all(cx)?.into_iter().map(byte).collect::<Result<_>>()?,
    };
    cx.system().store(
        &File::named_by(cx, file)?.name(cx),
        Storing::Replace,
        Contents::Bytes(&bytes),
        cx,
    )
}

/// All regular files beneath a directory, sorted by name. Links are left out.
///
/// ```q
/// Q1> mkdir -p d/e; ./d/e/b := "x"; ./d/a := "y"
/// Q2> echo $(./d files)
/// ./d/a ./d/e/b
/// ```
#[builtin(name = "files", postfix)]
fn files(cx: &Runtime, directory: Items) -> Result<Value> {
    let (mut directories, mut files) = (vec![File::named_by(cx, directory)?], Vec::new());
    while let Some(directory) = directories.pop() {
        let path = directory.name(cx);
        for entry in cx
            .system()
            .entries(&path, cx)?
            .into_iter()
            .filter(|entry| entry.kind.is_dir() || entry.kind.is_file())
        {
            let list = if entry.kind.is_dir() { &mut directories } else { &mut files };
            push(cx, list, directory.child(cx, &entry.usable_name(&path)?)?)?;
        }
    }
    cx.charge(10 * files.len())?;
    files.sort_by_cached_key(|file| file.name(cx));
    sequence::from_items(cx, &Vec::from_iter(files.into_iter().map(Value::from)))
}

/// The sorted names of the files that a pattern matches. `help match` describes patterns.
///
/// ```q
/// Q1> touch a.c b.c c.h
/// Q2> glob "*.c" join " "
/// a.c b.c
/// ```
#[builtin(name = "glob")]
fn glob(cx: &Runtime, pattern: Items) -> Result<Value> {
    strings(
        cx,
        shell::glob::matches(cx, &words::inserted_text(cx, known(pattern.0)?)?)?
            .iter()
            .map(String::as_str),
    )
}

/// Words as a program would get them: each pattern gives its matches, and any other word loses
/// its quotes, backslashes and parentheses.
#[builtin(name = "globlist")]
fn globlist(cx: &Runtime, words: Forced) -> Result<Value> {
    strings(cx, commands::expanded(cx, words)?.iter().map(String::as_str))
}
