//! Lisp's printing functions, which drive the shared printer as the `*print-` variables say.

mod objects;
mod style;

pub use objects::describe;
use q_core::number::Width;
use q_core::raw::*;
pub(super) use style::{LispStyle, write_char_name};

use super::options::{bounds, keywords};
use super::streams::output_port;
use crate::package::{self, LispSymbol};
use crate::port::{self, Port, Standard};
use crate::primitives::arrays::characters;
use crate::printer::{self, Bounds, Custom, Labelling, Pause, Printer};

pub static BUILTINS: &[Builtin] =
    &[PRIN1, PRINC, PRINT, WRITE, PRIN1_TO_STRING, PRINC_TO_STRING, WRITE_TO_STRING];

/// Says how to write an instance, a table or an object of a class, with or without escapes.
pub type Hook = fn(&Runtime, Value, bool) -> Result<Option<Custom>>;

struct State(Hook);

/// Gives the globals that must become the value cells of the stream variables, by spelling.
pub fn install(cx: &mut Runtime, hook: Hook) -> Result<Vec<(&'static str, Global)>> {
    cx.set_state(State(hook));
    for spelling in ["*terminal-io*", "*query-io*", "*debug-io*", "*trace-output*"] {
        let terminal = Port::standard(cx, Standard::Output);
        package::special(cx, spelling)?.provide(cx, terminal);
    }
    let shared = [Standard::Input, Standard::Output, Standard::Error];
    Ok(shared.map(|which| (which.variable(), port::current(cx, which))).into())
}

/// A value, briefly, for a message.
pub fn show(cx: &Runtime, value: Value) -> String {
    printer::brief(cx, value, LispStyle::standard(cx))
}

/// The width of floats that need no exponent marker.
pub(super) fn default_width(cx: &Runtime) -> Result<Width> {
    let format: LispSymbol = argument(cx, &package::setting(cx, "*read-default-float-format*")?)?;
    let is_double = matches!(&*format.spelling(cx), "double-float" | "long-float");
    Ok(if is_double { Width::Double } else { Width::Single })
}

/// The characters of a string between the keyword arguments `:start` and `:end`.
pub(super) fn string_part(
    cx: &Runtime,
    string: Str,
    start: Option<Value>,
    end: Option<Value>,
) -> Result<String> {
    let range = bounds(cx, string.len(), start, end)?;
    let part = if range.len() == string.len() { string } else { string.slice(cx, range) };
    Ok(part.text(cx).into_owned())
}

fn new_printer(cx: &Runtime, value: Kept, escape: bool) -> Result<(Printer<LispStyle>, Kept)> {
    let (mut labelling, mut bounds) = (Labelling::Nothing, Bounds::default());
    if !cx.get(value).is(LispSymbol::KINDS.union(Kinds::NUMBER)) {
        bounds.length = package::setting(cx, "*print-length*")?.as_index();
        bounds.level = package::setting(cx, "*print-level*")?.as_index();
        if cx.is_true(package::setting(cx, "*print-circle*")?) {
            labelling = Labelling::Shared;
        }
    }
    let style = LispStyle::current(cx, escape)?;
    let (printer, held) = Printer::new(cx, cx.get(value), style, labelling, bounds)?;
    Ok((printer, cx.keep(held)))
}

/// Writes a value to a port that has been kept.
async fn write_to(cx: &mut Caller, value: Kept, port: Kept, escape: bool) -> Result<()> {
    if let Some(string) = characters(cx, cx.get(value)).filter(|_| !escape) {
        let text = string.text(cx).into_owned();
        return Port::kept(cx, port).write(cx, &text);
    }
    let (mut printer, held) = new_printer(cx, value, escape)?;
    let (procedure, object, mut text) = (cx.keep(Value::NIL), cx.keep(Value::NIL), String::new());
    loop {
        {
            let held = cx.get(held).as_buffer().expect("the printer's buffer is kept");
            let pause = printer.run(cx, held, &mut text)?;
            Port::kept(cx, port).write(cx, &text)?;
            text.clear();
            match pause {
                Pause::Done => return Ok(()),
                Pause::Full => continue,
                Pause::Call(callee, argument) => {
                    cx.set(procedure, callee);
                    cx.set(object, argument);
                }
            }
        }
        bind(cx, "*print-escape*", if escape { Value::TRUE } else { Value::NIL })?;
        cx.call(procedure, [cx.get(object), cx.get(port)]).await?;
        cx.unbind();
    }
}

fn bind(cx: &mut Caller, spelling: &str, value: Value) -> Result<()> {
    let global = package::special(cx, spelling)?;
    cx.bind(global, value)
}

/// What `prin1` or `princ` would write.
pub async fn to_text(cx: &mut Caller, value: Kept, escape: bool) -> Result<String> {
    to_text_at(cx, value, escape, 0).await
}

/// The same, for text that will start at a column.
pub(super) async fn to_text_at(
    cx: &mut Caller,
    value: Kept,
    escape: bool,
    column: usize,
) -> Result<String> {
    if let Some(text) = plain_integer(cx, cx.get(value))? {
        return Ok(text);
    }
    let port = cx.keep(Port::collecting_from(cx, column));
    write_to(cx, value, port, escape).await?;
    Ok(Port::kept(cx, port).take_text(cx))
}

/// The text of a fixnum in plain decimal, which is too common to set a printer up for.
fn plain_integer(cx: &Runtime, value: Value) -> Result<Option<String>> {
    let Some(integer) = value.as_fixnum() else { return Ok(None) };
    let is_plain = package::setting(cx, "*print-base*")? == Value::int(10)
        && package::setting(cx, "*print-radix*")?.is_nil();
    Ok(is_plain.then(|| integer.to_string()))
}

fn kept_output(cx: &mut Runtime, stream: Option<Kept>) -> Result<Kept> {
    let stream = stream.map(|stream| cx.get(stream));
    let port = output_port(cx, stream)?;
    Ok(cx.keep(port))
}

/// Writes an object so that it can be read back.
#[builtin(name = "prin1")]
async fn prin1(cx: &mut Caller, object: Kept, stream: Option<Kept>) -> Result<Kept> {
    let port = kept_output(cx, stream)?;
    write_to(cx, object, port, true).await.map(|()| object)
}

/// Writes an object for people, without quotes or escapes.
#[builtin(name = "princ")]
async fn princ(cx: &mut Caller, object: Kept, stream: Option<Kept>) -> Result<Kept> {
    let port = kept_output(cx, stream)?;
    write_to(cx, object, port, false).await.map(|()| object)
}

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
async fn prin1_to_string(cx: &mut Caller, object: Kept) -> Result<String> {
    to_text(cx, object, true).await
}

/// What `princ` would write.
#[builtin(name = "princ-to-string")]
async fn princ_to_string(cx: &mut Caller, object: Kept) -> Result<String> {
    to_text(cx, object, false).await
}

/// Each but the first stands for the `*print-` variable of its name.
const WRITE_OPTIONS: [&str; 16] = [
    ":stream",
    ":array",
    ":base",
    ":case",
    ":circle",
    ":escape",
    ":gensym",
    ":length",
    ":level",
    ":lines",
    ":miser-width",
    ":pprint-dispatch",
    ":pretty",
    ":radix",
    ":readably",
    ":right-margin",
];

/// Binds the variables that the options name. Gives the stream, and whether escapes are wanted.
fn bind_options(cx: &mut Caller, options: &[Kept]) -> Result<(Option<Kept>, bool)> {
    let options: Vec<_> = options.iter().map(|option| cx.get(*option)).collect();
    let given = keywords(cx, &options, WRITE_OPTIONS)?;
    for (keyword, value) in WRITE_OPTIONS.iter().zip(given).skip(1) {
        if let Some(value) = value {
            bind(cx, &format!("*print-{}*", &keyword[1..]), value)?;
        }
    }
    Ok((given[0].map(|stream| cx.keep(stream)), escapes(cx)?))
}

/// Whether the variables ask for text that can be read back.
pub(super) fn escapes(cx: &Runtime) -> Result<bool> {
    let is_set = |spelling| package::setting(cx, spelling).map(|value| cx.is_true(value));
    Ok(is_set("*print-escape*")? || is_set("*print-readably*")?)
}

/// Writes an object. Each keyword argument but `:stream` binds a `*print-` variable.
#[builtin(name = "write")]
async fn write(cx: &mut Caller, object: Kept, options: Vec<Kept>) -> Result<Kept> {
    let (stream, escape) = bind_options(cx, &options)?;
    let port = kept_output(cx, stream)?;
    write_to(cx, object, port, escape).await.map(|()| object)
}

/// What `write` would write.
#[builtin(name = "write-to-string")]
async fn write_to_string(cx: &mut Caller, object: Kept, options: Vec<Kept>) -> Result<String> {
    let (_, escape) = bind_options(cx, &options)?;
    to_text(cx, object, escape).await
}
