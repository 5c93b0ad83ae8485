//! The predefined functions, and the help for them and for the predefined queues.

use q_core::raw::*;

use super::device::{self, File};
use super::state::State;
use crate::qbal::data::{self, Function, Queue, Side, Type};

static FUNCTIONS: [(Builtin, Type); 3] = [(ALLOC, Type::F), (DELETE, Type::FQ), (FILE, Type::F)];

const QUEUES: [(&str, &str); 3] = [
    ("code", "The statements of the running body."),
    ("in", "A function's input, or else integers from standard input. `'in` reads characters."),
    ("out", "A function's output, or else integers to standard output. `'out` writes characters."),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().map(|(builtin, _)| builtin.name).chain(QUEUES.map(|(name, _)| name))
}

pub fn documentation(name: &str) -> Option<&'static str> {
    let functions = FUNCTIONS.iter().map(|(builtin, _)| (builtin.name, builtin.doc));
    functions.chain(QUEUES).find(|(own, _)| *own == name).map(|(_, text)| text)
}

/// The engine's one function of this name.
pub fn find(cx: &mut Runtime, name: Symbol) -> Result<Option<Function>> {
    let found = FUNCTIONS.iter().find(|(builtin, _)| builtin.name == name.name(cx));
    let Some((builtin, ty)) = found else { return Ok(None) };
    if let Some(known) = State::natives(cx).get(cx, name.into()) {
        return Ok(Function::of(known));
    }
    let function = Function::native(cx, *ty, cx.builtin(builtin)?);
    State::natives(cx).insert(cx, name.into(), function.into())?;
    Ok(Some(function))
}

fn text_of(cx: &Runtime, queue: Queue) -> Result<String> {
    cx.charge(1 + queue.len())?;
    queue.iter().map(|atom| data::character(cx, atom)).collect()
}

/// Takes a file's name, and gives a handle for `?`. It makes the file if there is none.
/// Then `in?` reads from the file's top, and `out?` writes at its end.
///
/// ```qbal
/// qbal> $"notes.txt" -> FILE -> ?
/// qbal> out? = "milk"
/// qbal> 'out = in?
/// milk
/// ```
#[builtin(name = "FILE")]
fn file(cx: &mut Runtime, own: Function) -> Result<()> {
    let path = text_of(cx, own.queue(Side::Input).drain(cx))?;
    if path.is_empty() {
        return Err(Diagnostic::range("a file needs a name"));
    }
    let handle = device::hold(cx, File::open(cx, path)?.into())?;
    own.queue(Side::Output).push(cx, handle)
}

/// Takes the names of files, and removes them.
///
/// ```qbal
/// qbal> $"scratch.txt" -> FILE
/// qbal> $"scratch.txt" -> DELETE
/// ```
#[builtin(name = "DELETE")]
fn delete(cx: &mut Runtime, own: Function) -> Result<()> {
    for name in own.queue(Side::Input).drain(cx).iter() {
        cx.system().remove(&text_of(cx, argument(cx, &name)?)?, cx)?;
    }
    Ok(())
}

/// Takes the name of a type, and gives the handle of a new object of that type. With the handle
/// on top of `?`, `in?` and `out?` are that object.
///
/// ```qbal
/// qbal> $"QQ" -> ALLOC -> ?
/// qbal> ${1,2} -> out?
/// qbal> in?
/// {{1,2}}
/// ```
#[builtin(name = "ALLOC")]
fn alloc(cx: &mut Runtime, own: Function) -> Result<()> {
    let word = text_of(cx, own.queue(Side::Input).drain(cx))?;
    let ty = Type::parse(&word)?
        .ok_or_else(|| Diagnostic::range(format!("{word:?} is not the name of a type")))?;
    let handle = device::hold(cx, data::create(cx, ty))?;
    own.queue(Side::Output).push(cx, handle)
}
