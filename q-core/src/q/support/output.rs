//! What `print`, a script and the prompt write, as the three print settings steer it.

use crate::host::Stream;
use crate::number::Radix;
use crate::q::data::force::Braces;
use crate::q::data::print::{Style, Unknown};
use crate::q::data::range::Progression;
use crate::q::data::*;
use crate::q::state;
use crate::raw::*;

const MOST_RESULTS: usize = 20;

fn is_set(cx: &Runtime, setting: &str) -> bool {
    let value = state::setting(cx, setting).map_or(Value::NIL, resolve);
    is_true(value) && value != Value::int(0) && !value.is_nil()
}

fn style(cx: &Runtime) -> Result<Style> {
    let base = state::setting(cx, "print_base").map(resolve).and_then(Value::as_fixnum);
    let radix = base.and_then(|base| Radix::new(base).ok());
    let radix =
        radix.ok_or_else(|| Diagnostic::range("`print_base` must be an integer from 2 to 36"))?;
    Ok(Style { is_readable: is_set(cx, "print_readable"), radix: radix.upper(), ..Style::PLAIN })
}

fn write(cx: &mut Runtime, text: &str) -> Result<()> {
    cx.system_mut().write(Stream::Output, text)
}

/// Writes `before` and a value that has been forced, and tells whether a line end should follow.
async fn show(cx: &mut Caller, before: &str, value: Kept, style: Style) -> Result<bool> {
    if is_set(cx, "print_lisp") {
        let name = cx.intern("write")?;
        let writer = cx
            .find_in("scheme", name, Search::All)?
            .and_then(Global::value)
            .map(|writer| cx.keep(writer));
        let writer = writer.ok_or_else(|| {
            Diagnostic::other("`print_lisp` needs Scheme, which this engine does not have")
        })?;
        write(cx, before)?;
        cx.call(writer, [cx.get(value)]).await?;
        return Ok(true);
    }
    let mut text = Text(before.into());
    let wants_newline = print::write(cx, &mut text, cx.get(value), style)?;
    write(cx, &text)?;
    Ok(wants_newline || style.is_readable)
}

#[builtin(name = "%print")]
pub async fn print_line(cx: &mut Caller, value: Kept) -> Result<()> {
    force::deep(cx, value, Braces::Force).await?;
    let style = style(cx)?;
    show(cx, "", value, style).await?;
    write(cx, "\n")
}

/// Whether this prints nothing as the only result of a statement.
fn is_silent(value: Value) -> bool {
    let value = resolve(value);
    let is_empty = sequence::is_sequence(value)
        && value.kind() != Kind::Pair
        && sequence::Extent::of(value).most == 0;
    is_empty && !value.is(Kinds::STRING)
}

/// The value of a statement of a script.
#[builtin(name = "%print")]
pub async fn write_value(cx: &mut Caller, value: Kept) -> Result<()> {
    if cx.get(value).is_nil() {
        return Ok(());
    }
    force::deep(cx, value, Braces::Force).await?;
    let style = style(cx)?;
    if !is_silent(cx.get(value)) && show(cx, "", value, style).await? {
        write(cx, "\n")
    } else {
        Ok(())
    }
}

#[builtin(name = "%statement")]
pub fn failed(cx: &Runtime) -> Result<()> {
    let causes = match cx.state::<crate::q::state::State>().status {
        0 => "a false test (`=` is one; `:=` assigns), a pattern that does not match, a missing key, \
              text that is no `number`, and Scheme's `#f` or Lisp's `NIL` all fail".to_owned(),
        status => format!("the latest program ended with status {status}"),
    };
    let mut error = Diagnostic::other("the statement failed")
        .with_help(format!("{causes}; `if`, `or` or `not` can take a failure"));
    error.location = cx.last_failure();
    Err(error)
}

static TALLY: Class = Class::new("results");

/// What the prompt has shown of one statement.
#[derive(Clone, Copy, Default)]
struct Tally {
    declares: bool,
    is_for: bool,
    /// The age and the trail's height at the start of the statement.
    stamp: i64,
    height: usize,
    count: usize,
    /// Whether the one result so far is null, and is shown only if another comes.
    is_held_back: bool,
    wants_newline: bool,
}

fn tally_of(cx: &mut Runtime, tally: impl Held) -> &mut Tally {
    cx.get(tally).as_object(&TALLY).expect("the lowering passes a tally").data_mut(cx)
}

#[builtin(name = "%prompt")]
pub fn new_tally(cx: &Runtime, declares: Value, is_for: Value) -> Object {
    cx.object_with(
        &TALLY,
        [],
        Tally { declares: is_true(declares), is_for: is_true(is_for), ..Tally::default() },
    )
}

#[builtin(name = "%prompt")]
pub fn start_results(cx: &mut Runtime, tally: Value) {
    let start = (cx.stamp().as_fixnum().unwrap_or(0), cx.trail_height());
    let tally = tally_of(cx, tally);
    (tally.stamp, tally.height) = start;
}

/// Shows one result, and fails if the next is wanted.
#[builtin(name = "%prompt")]
pub async fn show_result(cx: &mut Caller, kept: Kept, value: Kept) -> Result<bool> {
    let mut tally = *tally_of(cx, kept);
    if tally.count == MOST_RESULTS {
        return write(cx, "|...").map(|()| true);
    }
    let is_last =
        tally.declares || logic::has_changed_older(cx, cx.integer(tally.stamp), tally.height);
    force::deep(cx, value, Braces::Leave).await?;
    let before = if tally.is_held_back {
        "[]|"
    } else if tally.count > 0 {
        "|"
    } else {
        ""
    };
    let is_null = is_silent(cx.get(value));
    let range = Progression::of(cx.get(value)).filter(|_| tally.is_for);
    let range =
        range.map(|range| format!("{before}{} for {}", cx.show(range.start()), range.count()));
    tally.is_held_back = false;
    if let Some(range) = range {
        write(cx, &range)?;
    } else if is_null && tally.count == 0 {
        tally.is_held_back = true;
    } else if is_null {
        write(cx, &format!("{before}[]"))?;
    } else {
        let style = Style { unknown: Unknown::OfBraces, ..style(cx)? };
        tally.wants_newline = show(cx, before, value, style).await?;
    }
    *tally_of(cx, kept) = Tally { count: tally.count + 1, ..tally };
    Ok(is_last)
}

#[builtin(name = "%prompt")]
pub fn end_results(cx: &mut Runtime, tally: Value) -> Result<()> {
    let tally = *tally_of(cx, tally);
    write(
        cx,
        if tally.count == 0 {
            "fail\n"
        } else if tally.wants_newline {
            "\n"
        } else {
            ""
        },
    )?;
    end_line(cx)
}

pub fn end_line(cx: &mut Runtime) -> Result<()> {
    if cx.system().column(Stream::Output) > 0 { write(cx, "\n") } else { Ok(()) }
}
