//! System commands: the lines that start with a backslash.

use q_core::raw::host::Links;
use q_core::raw::number::Generator;

use super::load::load;
use super::process::{exit_with, run_program};
use super::{failed, string_of};
use crate::prelude::*;
use crate::state::{settings, settings_mut};
use crate::{evaluate, names};

pub const BUILTINS: &[Builtin] = &[COMMAND];

/// KX's other commands, which must not be taken for programs.
const UNBUILT: &[&str] = &["", "1", "2", "B", "E", "o", "p", "r", "T", "u", "w", "W", "x", "_"];

/// Runs a command, as a line that starts with a backslash does: `a b c cd d f l P S t ts v z`. Any
/// other word starts a command of the shell, whose lines it gives.
///
/// ```kdb
/// q)system "P 3"
/// q)2%3
/// 0.667
/// ```
#[builtin(name = "system")]
pub fn command(cx: &mut Runtime, line: Value) -> Result<Value> {
    let line = string_of(cx, line)?;
    let (word, source) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
    let rest = without_comment(source.trim());
    let namespace = |cx: &Runtime| cx.intern(rest).map(Value::from);
    let is_function = |cx: &Runtime, value| Function::of(cx, value).is_some();
    match word.split(':').next().unwrap_or(word) {
        "\\" => exit_with(cx, 0),
        "a" => names::tables(cx, namespace(cx)?).map(Value::from),
        "b" => names::views(cx, namespace(cx)?).map(Value::from),
        "f" => names::members(cx, namespace(cx)?, |value| is_function(cx, value)).map(Value::from),
        "v" => names::members(cx, namespace(cx)?, |value| {
            !is_function(cx, value) && !names::is_indirect(value)
        })
        .map(Value::from),
        "d" if rest.is_empty() => Ok(names::current(cx).into()),
        "d" if rest.starts_with('.') && !rest.contains(' ') => {
            names::set_current(cx, cx.intern(rest)?).map(|()| IDENTITY)
        }
        "d" => Err(signal("domain", "the name of a namespace starts with a dot")),
        "cd" if rest.is_empty() => {
            let directory = cx.system().directory().map_err(|error| failed(error, "os"))?;
            List::text(cx, directory.to_string_lossy().as_bytes()).map(Value::from)
        }
        "cd" => cx
            .system_mut()
            .enter(rest, Links::Followed)
            .map(|()| IDENTITY)
            .map_err(|error| failed(error, rest)),
        "c" | "P" | "S" | "z" => setting(cx, word, rest),
        "l" => load(cx, rest),
        // These tune what is not here: a debugger, a collector's mode, threads, a web console, a timer.
        "e" | "g" | "s" | "t" if rest.is_empty() => Ok(Atom::Whole(Type::Int, 0).value(cx)),
        "C" | "e" | "g" | "s" => Ok(IDENTITY),
        "t" if rest == "0" => Ok(IDENTITY),
        "t" if rest.bytes().all(|byte| byte.is_ascii_digit()) => Err(nyi("timers")),
        name @ ("t" | "ts") => {
            let times = word.split_once(':').map_or(Ok(1), |(_, times)| times.parse());
            let times = times.map_err(|_| signal("domain", "a count must follow the colon"))?;
            let arguments = [
                List::text(cx, source.trim())?.into(),
                Value::int(times),
                Value::bool(name == "ts"),
            ];
            cx.tail_call(cx.builtin(&TIME)?, arguments)
        }
        _ if UNBUILT.contains(&word) => {
            Err(signal("nyi", format!("the command \\{word} is not built")))
        }
        _ => run_program(cx, line.trim()),
    }
}

/// A path may start with a slash, and so a comment that stands alone has a blank after its own.
fn without_comment(text: &str) -> &str {
    if text.starts_with("/ ") {
        return "";
    }
    let is_comment = |at: &usize| text[..*at].ends_with(char::is_whitespace);
    text.match_indices('/')
        .map(|(at, _)| at)
        .find(is_comment)
        .map_or(text, |at| text[..at].trim_end())
}

/// Shows or changes a setting.
fn setting(cx: &mut Runtime, word: &str, text: &str) -> Result<Value> {
    let numbers = text.split_whitespace().map(str::parse::<i32>).collect::<Result<Vec<_>, _>>();
    let wrong = || signal("domain", format!("\\{word} cannot be set to {text}"));
    let int = |cx: &Runtime, n: i64| Ok(Atom::Whole(Type::Int, n).value(cx));
    let (now, size) = (settings(cx), |n: i32| n.clamp(10, 2000) as usize);
    match (word, &numbers.map_err(|_| wrong())?[..]) {
        ("c", []) => {
            return List::from_wholes(
                cx,
                Type::Int,
                &[now.console.0, now.console.1].map(|n| n as i64),
            )
            .map(Value::from);
        }
        ("P", []) => return int(cx, now.precision as i64),
        ("S", []) => return int(cx, now.seed.into()),
        ("z", []) => return int(cx, now.day_first.into()),
        ("c", &[rows, columns]) => settings_mut(cx).console = (size(rows), size(columns)),
        ("P", &[digits @ (0..)]) => {
            settings_mut(cx).precision = if digits == 0 { 17 } else { digits.min(17) as usize }
        }
        ("S", &[seed]) => {
            (settings_mut(cx).seed, settings_mut(cx).random) = (seed, Generator(seed as u64))
        }
        ("z", &[order @ (0 | 1)]) => settings_mut(cx).day_first = order == 1,
        _ => return Err(wrong()),
    }
    Ok(IDENTITY)
}

/// The milliseconds that source takes so many times, and perhaps the most bytes that one run added.
#[builtin(name = "%time")]
async fn time(cx: &mut Caller, text: Kept, times: usize, with_space: Kept) -> Result<Value> {
    let value = cx.keep(cx.builtin(&evaluate::VALUE)?);
    let (start, mut bytes) = (cx.system().steady_time(), 0);
    for _ in 0..times {
        let (before, _) = cx.usage();
        cx.call(value, [cx.get(text)]).await?;
        bytes = cx.usage().0.saturating_sub(before).max(bytes);
    }
    let both = [(cx.system().steady_time() - start).as_millis() as usize, bytes].map(Value::index);
    if cx.get(with_space) == Value::TRUE { narrow(cx, &both) } else { Ok(both[0]) }
}
