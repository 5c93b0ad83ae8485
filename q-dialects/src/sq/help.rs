//! Help and completion at the prompt.

use q_core::raw::{Runtime, text};

use super::globals::Globals;
use super::machine::Machine;
use super::{catalog, print, report};
use q_core::raw::text::help::{self, Topics};

const INTRODUCTION: &str = "\
(f x y) calls, {x y} is an array or code that has yet to run, and [this] is a comment.
  (def {square} (lambda {n} {mul n n}))
  (if (lt 1 2) {square 3} {0})
^D leaves. The names:
";

const TOPICS: Topics = &[
    (&["true", "false"], "The symbols that `eq`, `lt` and `gt` give, and that `if` takes."),
    (&["null"], "The symbol for no result. The prompt does not print it."),
    (&["_"], "The last value that the prompt printed."),
];

pub fn vocabulary(cx: &Runtime) -> Vec<String> {
    let mut names = report::vocabulary(cx, Machine::new(cx, Globals::of_engine(cx)));
    names.extend(["false", "null", "true"].map(str::to_owned));
    names
}

/// There is no answer if a script has defined `help`.
pub fn answer(cx: &Runtime, topic: Option<&str>) -> Option<String> {
    let value_of = |name| Globals::of_engine(cx).cell(cx, cx.find_symbol(name)?.into())?.value();
    if value_of("help").is_some() {
        return None;
    }
    let Some(topic) = topic else {
        return Some(INTRODUCTION.to_owned() + &text::help::overview(vocabulary(cx)));
    };
    Some(match (catalog::named(topic), value_of(topic)) {
        (Some(builtin), _) => text::help::unfenced(builtin.doc),
        (_, Some(value)) => format!("{topic} is {}\n", print::brief(cx, value)),
        _ => help::find(TOPICS, topic).unwrap_or_else(|| help::unknown(topic, &vocabulary(cx))),
    })
}
