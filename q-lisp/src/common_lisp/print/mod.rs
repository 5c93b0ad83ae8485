//! Lisp's printing functions.
//!
//! They drive the shared printer, unless `*print-pretty*` or `*print-circle*` has a bearing. Then
//! the library's `%write-object` walks the object, and comes back here for its atoms.

mod dispatch;
mod objects;
mod style;
mod symbols;
mod variables;

use q_core::raw::*;
pub(super) use style::{LispStyle, write_char_name, write_char_syntax};
pub(super) use variables::{Variable, bind, default_width, escapes, unbind};
use variables::{WRITE_OPTIONS, are_plain, cell_at};

use super::library;
use super::options::keywords;
use super::streams::output_port;
use crate::package::LispSymbol;
use crate::port::Port;
use crate::primitives::arrays::{Array, characters};
use crate::primitives::strings::Decimal;
use crate::printer::{self, Bounds, Labelling, Pause, Printer};

pub static BUILTINS: &[Builtin] = &[
    PRIN1,
    PRINC,
    PRINT,
    WRITE,
    PRIN1_TO_STRING,
    PRINC_TO_STRING,
    WRITE_TO_STRING,
    WRITE_ATOM,
    PRINTED_PARTS,
    HAS_IDENTITY,
    dispatch::MAKE_TABLE,
    dispatch::ENTRIES,
    dispatch::SET_ENTRIES,
    objects::HAS_METHODS,
    objects::DESCRIPTION,
    objects::IDENTITY_NUMBER,
];

pub fn install(cx: &mut Runtime) -> Result<()> {
    variables::install(cx)?;
    let table = dispatch::make_table(cx, Value::NIL);
    Variable::Dispatch.cell(cx).provide(cx, table);
    Ok(())
}

/// A value, briefly, for a message.
pub fn show(cx: &Runtime, value: Value) -> String {
    printer::brief(cx, value, LispStyle::STANDARD)
}

fn has_no_parts(value: Value) -> bool {
    value.is(LispSymbol::KINDS.union(Kinds::NUMBER).union(Kinds::STRING).with(Kind::Char))
}

/// Whether `*print-circle*` gives an object a label if it is met twice.
#[builtin(name = "%has-identity")]
fn has_identity(cx: &Runtime, value: Value) -> Result<bool> {
    Ok(match LispSymbol::of(value) {
        Some(symbol) => {
            let is_marked = Variable::Gensym.is_set(cx) && Variable::Escape.is_set(cx);
            symbol.home(cx)?.is_none() && (is_marked || Variable::Readably.is_set(cx))
        }
        None if Array::of(value).is_some_and(Array::is_string) => escapes(cx),
        None => value.is_pointer() && !value.is(Kinds::NUMBER),
    })
}

fn needs_library(cx: &Runtime, value: Value) -> bool {
    let has_parts = !has_no_parts(value);
    Variable::Pretty.is_set(cx) && (has_parts || dispatch::has_entries(cx))
        || Variable::Circle.is_set(cx) && (has_parts || Variable::Sharing.is_set(cx))
}

/// Appends a value if that needs no stream, and says whether it did.
pub(super) fn append_atom(
    cx: &Runtime,
    value: Value,
    escape: bool,
    out: &mut String,
) -> Result<bool> {
    let is_plain = are_plain(cx);
    if !is_plain && needs_library(cx, value) {
        return Ok(false);
    }
    if let Some(integer) = value.as_fixnum().filter(|_| is_plain) {
        out.push_str(Decimal::new(integer).text());
    } else if let Some(string) = characters(cx, value).filter(|_| !escape) {
        charge_pass(cx, string.len())?;
        out.push_str(&string.text(cx));
    } else {
        return LispStyle::current(cx, escape)?.write_atom(cx, value, out);
    }
    Ok(true)
}

fn new_printer(cx: &Runtime, value: Kept, escape: bool) -> Result<(Printer<LispStyle>, Kept)> {
    let style = LispStyle::current(cx, escape)?;
    let limit = |variable: Variable| variable.count(cx).filter(|_| !style.is_readable);
    let level = limit(Variable::Level).map(|level| level.saturating_sub(depth(cx)));
    let bounds = Bounds { length: limit(Variable::Length), level };
    let (printer, held) = Printer::new(cx, cx.get(value), style, Labelling::Nothing, bounds)?;
    Ok((printer, cx.keep(held)))
}

fn depth(cx: &Runtime) -> usize {
    Variable::Depth.count(cx).unwrap_or(0)
}

/// Writes a value to a port that has been kept.
pub(super) async fn write_to(cx: &mut Caller, value: Kept, port: Kept, escape: bool) -> Result<()> {
    let mut text = String::new();
    if append_atom(cx, cx.get(value), escape, &mut text)? {
        return Port::kept(cx, port).write(cx, &text);
    }
    let (function, object) = (cx.keep(Value::NIL), cx.keep(cx.get(value)));
    if needs_library(cx, cx.get(value)) {
        let general = library::function(cx, "%write-object")?;
        cx.set(function, general);
        return call_writer(cx, [function, object, port], escape, 0).await;
    }
    let (mut printer, held) = new_printer(cx, value, escape)?;
    loop {
        {
            let held = cx.get(held).as_buffer().expect("the printer's buffer is kept");
            let pause = printer.run(cx, held, &mut text)?;
            Port::kept(cx, port).write(cx, &text)?;
            text.clear();
            match pause {
                Pause::Done => return Ok(()),
                Pause::Full => continue,
                Pause::Call(name, part) => {
                    cx.set(object, part);
                    let cell = argument::<LispSymbol>(cx, &name)?.function_cell(cx)?;
                    let named = cx.require(cell)?;
                    cx.set(function, named);
                }
            }
        }
        call_writer(cx, [function, object, port], escape, printer.depth()).await?;
    }
}

/// Has a function write an object that stands `levels` further in.
async fn call_writer(
    cx: &mut Caller,
    [function, object, port]: [Kept; 3],
    escape: bool,
    levels: usize,
) -> Result<()> {
    let bound = {
        let readably = if escape { Variable::Readably.get(cx) } else { Value::NIL };
        let bindings = [
            (Variable::Escape, cx.truth(escape)),
            (Variable::Readably, readably),
            (Variable::Depth, Value::index(depth(cx) + levels)),
        ];
        bind(cx, &bindings)?
    };
    cx.call(function, [cx.get(object), cx.get(port)]).await?;
    unbind(cx, bound);
    Ok(())
}

/// What `prin1` or `princ` would write.
pub async fn to_text(cx: &mut Caller, value: Kept, escape: bool) -> Result<String> {
    let mut text = String::new();
    if append_atom(cx, cx.get(value), escape, &mut text)? {
        return Ok(text);
    }
    let port = cx.keep(Port::collecting(cx));
    write_to(cx, value, port, escape).await?;
    Ok(Port::kept(cx, port).take_text(cx))
}

fn kept_output(cx: &mut Runtime, stream: Option<Kept>) -> Result<Kept> {
    let stream = stream.map(|stream| cx.get(stream));
    let port = output_port(cx, stream)?;
    Ok(cx.keep(port))
}

/// Writes an object so that it can be read back.
#[builtin(name = "prin1")]
fn prin1(cx: &mut Runtime, object: Value, stream: Option<Value>) -> Result<Value> {
    write_object(cx, object, stream, true)
}

/// Writes an object for people, without quotes or escapes.
#[builtin(name = "princ")]
fn princ(cx: &mut Runtime, object: Value, stream: Option<Value>) -> Result<Value> {
    write_object(cx, object, stream, false)
}

/// An atom is written at once. Any other object may need a script, and so an async builtin.
fn write_object(
    cx: &mut Runtime,
    object: Value,
    stream: Option<Value>,
    escape: bool,
) -> Result<Value> {
    let (port, mut text) = (output_port(cx, stream)?, String::new());
    if append_atom(cx, object, escape, &mut text)? {
        return port.write(cx, &text).map(|()| object);
    }
    let general = cx.builtin(if escape { &PRIN1_PARTS } else { &PRINC_PARTS })?;
    cx.tail_call(general, [object, port.into(), cx.truth(escape)])
}

/// Writes any object to a port.
#[builtin(name = "princ")]
async fn princ_parts(cx: &mut Caller, object: Kept, port: Kept, escape: Kept) -> Result<Kept> {
    let escape = cx.is_true(cx.get(escape));
    write_to(cx, object, port, escape).await.map(|()| object)
}

static PRIN1_PARTS: Builtin = PRINC_PARTS.named("prin1");

/// Writes a line end, an object as `prin1` does, and a space.
#[builtin(name = "print")]
async fn print(cx: &mut Caller, object: Kept, stream: Option<Kept>) -> Result<Kept> {
    let port = kept_output(cx, stream)?;
    Port::kept(cx, port).write(cx, "\n")?;
    write_to(cx, object, port, true).await?;
    Port::kept(cx, port).write(cx, " ").map(|()| object)
}

/// What `prin1` would write.
#[builtin(name = "prin1-to-string")]
fn prin1_to_string(cx: &mut Runtime, object: Value) -> Result<Value> {
    object_to_string(cx, object, true)
}

/// What `princ` would write.
#[builtin(name = "princ-to-string")]
fn princ_to_string(cx: &mut Runtime, object: Value) -> Result<Value> {
    object_to_string(cx, object, false)
}

fn object_to_string(cx: &mut Runtime, object: Value, escape: bool) -> Result<Value> {
    if let Some(integer) = object.as_fixnum().filter(|_| are_plain(cx)) {
        return cx.string(Decimal::new(integer).text()).map(Value::from);
    }
    let mut text = String::new();
    if append_atom(cx, object, escape, &mut text)? {
        return text.into_result(cx);
    }
    let general =
        cx.builtin(if escape { &PRIN1_PARTS_TO_STRING } else { &PRINC_PARTS_TO_STRING })?;
    cx.tail_call(general, [object, cx.truth(escape)])
}

/// Gives the text of any object.
#[builtin(name = "princ-to-string")]
async fn princ_parts_to_string(cx: &mut Caller, object: Kept, escape: Kept) -> Result<String> {
    let escape = cx.is_true(cx.get(escape));
    to_text(cx, object, escape).await
}

static PRIN1_PARTS_TO_STRING: Builtin = PRINC_PARTS_TO_STRING.named("prin1-to-string");

/// Binds the variables that the options name, and gives the stream.
fn bind_options<const N: usize>(
    cx: &mut Caller,
    options: &[Kept],
    known: [&str; N],
) -> Result<Option<Kept>> {
    let options: Vec<_> = options.iter().map(|option| cx.get(*option)).collect();
    let mut stream = None;
    for (index, value) in keywords(cx, &options, known)?.into_iter().enumerate() {
        match value {
            Some(value) if known[index] == ":stream" => stream = Some(cx.keep(value)),
            Some(value) => {
                let cell = cell_at(cx, index);
                cx.bind(cell, value)?;
            }
            None => {}
        }
    }
    Ok(stream)
}

/// Writes an object. Each keyword argument but `:stream` binds a `*print-` variable.
#[builtin(name = "write")]
async fn write(cx: &mut Caller, object: Kept, options: Vec<Kept>) -> Result<Kept> {
    let stream = bind_options(cx, &options, WRITE_OPTIONS)?;
    let (port, escape) = (kept_output(cx, stream)?, escapes(cx));
    write_to(cx, object, port, escape).await.map(|()| object)
}

/// What `write` would write.
#[builtin(name = "write-to-string")]
async fn write_to_string(cx: &mut Caller, object: Kept, options: Vec<Kept>) -> Result<String> {
    let [known @ .., _stream] = WRITE_OPTIONS;
    bind_options(cx, &options, known)?;
    let escape = escapes(cx);
    to_text(cx, object, escape).await
}

/// Writes an object if it has no parts that the printer must walk, and says whether it did.
#[builtin(name = "%write-atom")]
fn write_atom(cx: &mut Runtime, object: Value, stream: Value) -> Result<bool> {
    let mut text = String::new();
    let is_atom = LispStyle::current(cx, escapes(cx))?.write_atom(cx, object, &mut text)?;
    output_port(cx, Some(stream))?.write(cx, &text).map(|()| is_atom)
}

/// Gives a cons of the text that opens an array or structure and the items that follow, or `NIL`.
#[builtin(name = "%printed-parts")]
fn printed_parts(cx: &Runtime, object: Value) -> Result<Option<Value>> {
    let parts = LispStyle::current(cx, escapes(cx))?.parts(cx, object)?;
    parts.map(|(open, items)| Ok(cx.cons(cx.string(&open)?.into(), items))).transpose()
}
