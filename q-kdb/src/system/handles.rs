//! Output: the console, and the handles of the standard streams and of open files.

use std::cell::RefCell;

use q_core::raw::host::{IfAbsent, IfPresent, OpenFile, Stream, Terms};

use super::failed;
use super::files::{make_parents, path_of};
use crate::prelude::*;
use crate::{call, evaluate, text};

pub const BUILTINS: &[Builtin] = &[SHOW, HOPEN, HCLOSE, OPEN_GLYPH, CLOSE_GLYPH];

const FIRST_FILE: usize = 3;

/// The open files, from [`FIRST_FILE`] on.
#[derive(Default)]
struct Handles(RefCell<Vec<Option<OpenFile>>>);

pub fn install(cx: &mut Runtime) {
    cx.set_state(Handles::default());
}

fn to_stream(cx: &Runtime, stream: Stream, bytes: &[u8]) -> Result<()> {
    cx.charge(1 + bytes.len() / 16)?;
    cx.system().write_bytes(stream, bytes)
}

/// Writes a value as the console does.
///
/// ```kdb
/// q)show 1 2;show "ab"
/// 1 2
/// "ab"
/// ```
#[builtin(name = "show")]
fn show(cx: &Runtime, x: Value) -> Result<()> {
    to_stream(cx, Stream::Output, &text::console(cx, x)?)
}

/// Shows the value of a statement, unless it is `::`.
#[builtin(name = "%print")]
pub fn print(cx: &Runtime, x: Value) -> Result<()> {
    if x == IDENTITY { Ok(()) } else { show(cx, x) }
}

/// `0N!x`
pub fn print_line(cx: &Runtime, x: Value) -> Result<()> {
    to_stream(cx, Stream::Output, &[text::one_line(cx, x)?, vec![b'\n']].concat())
}

/// What a builtin returns, at once, to apply a handle. A negative one ends each line.
pub fn write(cx: &mut Runtime, handle: i64, x: Value) -> Result<Value> {
    if handle == 0 {
        return evaluate::value(cx, x);
    }
    let (number, result) =
        (handle.unsigned_abs() as usize, Atom::Whole(Type::Long, handle).value(cx));
    let mut files = cx.state::<Handles>().0.borrow_mut();
    let mut file = number
        .checked_sub(FIRST_FILE)
        .map(|at| files.get_mut(at).and_then(Option::as_mut).ok_or_else(|| not_open(handle)))
        .transpose()?;
    let bytes_of = |part: Value| match Form::of(part) {
        Form::List(list) if list.ty() == Type::Byte => Ok(list.items::<u8>(cx).into()),
        Form::Atom(Atom::Whole(Type::Byte, byte)) => Ok(vec![byte as u8].into()),
        _ => Some(part)
            .filter(|part| part.as_symbol().is_none())
            .and_then(|part| text_of(cx, part))
            .ok_or_else(|| wrong_type(cx, "a string or a list of strings", x)),
    };
    let parts = if List::of_type(x, Type::Mixed).is_some() { items_of(cx, x)? } else { vec![x] };
    parts.iter().try_for_each(|part| bytes_of(*part).map(drop))?;
    for part in parts {
        for bytes in [&bytes_of(part)?[..], if handle < 0 { &b"\n"[..] } else { b"" }] {
            match &mut file {
                Some(file) => {
                    file.write(bytes, cx.system(), cx).map_err(|error| failed(error, "os"))?
                }
                None => {
                    to_stream(cx, if number == 1 { Stream::Output } else { Stream::Error }, bytes)?
                }
            }
        }
    }
    Ok(result)
}

fn not_open(handle: i64) -> Diagnostic {
    signal(
        format!("handle {handle} is not open"),
        "a number before a value is a handle, to which that is written; an operator or a `;` may \
         be missing, `x -1` is no subtraction, and division is `%`",
    )
}

/// Opens a file to append to it, and gives a handle. `h "text"` writes, and `neg[h] "text"` writes
/// a line.
#[builtin(name = "hopen")]
fn hopen(cx: &Runtime, file: Value) -> Result<Value> {
    let is_port = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let path = file.as_symbol().map(|_| path_of(cx, file)).transpose()?;
    let path = path.filter(|path| !path.split(':').skip(1).any(is_port));
    let path = path.ok_or_else(|| nyi("network handles"))?;
    let terms = Terms { if_present: IfPresent::Append, if_absent: IfAbsent::Create, reads: false };
    let open = make_parents(cx, &path).and_then(|()| cx.system().open_output(&path, terms, cx));
    let open = open.map_err(|error| failed(error, &path))?;
    let mut files = cx.state::<Handles>().0.borrow_mut();
    let at = files.iter().position(Option::is_none).unwrap_or(files.len());
    if at == files.len() {
        files.push(None);
    }
    files[at] = open;
    Ok(Atom::Whole(Type::Int, (FIRST_FILE + at) as i64).value(cx))
}

/// Closes a handle that `hopen` gave.
#[builtin(name = "hclose")]
fn hclose(cx: &Runtime, handle: Value) -> Result<()> {
    let number = integer_of(handle).ok_or_else(|| wrong_type(cx, "a handle", handle))?;
    let at = (number.unsigned_abs() as usize).wrapping_sub(FIRST_FILE);
    let file = cx.state::<Handles>().0.borrow_mut().get_mut(at).and_then(Option::take);
    file.ok_or_else(|| not_open(number))?
        .close(cx.system(), cx)
        .map_err(|error| failed(error, "os"))
}

/// `hopen` of an atom, and `iasc` of anything else.
#[builtin(name = "<:")]
fn open_glyph(cx: &mut Runtime, x: Value) -> Result<Value> {
    if Form::of(x).is_atomic() { hopen(cx, x) } else { call::keyword(cx, "iasc", &[x]) }
}

/// `hclose` of an atom, and `idesc` of anything else.
#[builtin(name = ">:")]
fn close_glyph(cx: &mut Runtime, x: Value) -> Result<Value> {
    match Form::of(x).is_atomic() {
        true => hclose(cx, x).map(|()| IDENTITY),
        false => call::keyword(cx, "idesc", &[x]),
    }
}
