//! What `help` says at the prompt.

use q_core::raw::{Runtime, text};

use super::data::{self, print};
use super::run::{library, names};
use q_core::raw::text::help::{self, Topics};

const INTRODUCTION: &str = "\
Everything is a queue. A line is one statement, and a backquote starts a comment.
  Q x = {1,2,3}     declares a queue; `F f` a function, with its body indented
  x \\ 2 -> out      pops x, multiplies, and writes the result
  'out = \"text\"     writes a line
  x                 shows x, and pops nothing
^D leaves. `help` also takes a sign, such as -> or ;. The names:
";

const TOPICS: Topics = &[
    (&["Q"], "`Q x` or `Q x = {1,2}` makes a queue of numbers. `QQ` is a queue of queues."),
    (&["F"], "`F f` makes a function of the lines indented under it. `x -> f -> out` runs it."),
    (
        &["QQ", "QF", "FQ", "QX", "FX"],
        "A type: `QQ` holds queues, `QF` functions, `FQ` takes queues, and a last `X` is anything.",
    ),
    (&["->", "<-"], "`a -> b` or `b <- a` pops the top of a, and adds it at the bottom of b."),
    (&["=>"], "`a => b` attaches once for each item of the shortest queue that a pops."),
    (&["="], "`b = a` makes b a copy of a, and pops nothing. `b =` empties b."),
    (
        &["+", "-", "\\", "/", "|", "^"],
        "+ adds, - subtracts, \\ multiplies, / divides, | gives the remainder and ^ a power.",
    ),
    (&["==", "!=", "<", ">", "<=", ">=", "!"], "A comparison gives 1 or 0, and `!x` is `x == 0`."),
    (&["*"], "`*x` reads the top of x without popping it."),
    (&["#"], "`#x` is the number of items in x."),
    (&["$", "%"], "`$x` moves items one level larger, such as all of x, and `%x` one smaller."),
    (&["&", "@"], "`&f` is a function's input, and `@f` its output. Neither runs it."),
    (&["~"], "`~f` is the queue of a function's statements."),
    (&[":"], "`:x` looks for x one body further out."),
    (&[";"], "The counter. It grows by 1 after each line, so `0 -> ;` jumps to the first."),
    (
        &["?", "in?", "out?"],
        "`in?` and `out?` use the handle on top of `?`, as from FILE or ALLOC.",
    ),
    (
        &["'in", "'out"],
        "Standard input and output as text: `->` moves a character, and `=` a line.",
    ),
    (&[".I"], "`.I \"file\"` includes a file. \"stdio.qbi\" is built in."),
    (&[".M"], "`.M NAME tokens` defines a macro."),
    (&[".P"], "`.P statement` sets what runs after each line of its body."),
    (
        &["EOF", "STDIN", "STDOUT", "STDERR", "PRINTER"],
        "A macro of `.I \"stdio.qbi\"`. EOF ends the input, and the others are handles for `?`.",
    ),
];

/// There is no answer if a script has declared `help`.
pub fn answer(cx: &Runtime, topic: Option<&str>) -> Option<String> {
    let declared = |name| names::top_level(cx, cx.find_symbol(name)?);
    if declared("help").is_some() {
        return None;
    }
    let Some(topic) = topic else {
        return Some(INTRODUCTION.to_owned() + &text::help::overview(names::vocabulary(cx)));
    };
    Some(match (declared(topic), library::documentation(topic)) {
        (Some(object), _) => {
            format!("{} {topic} = {}\n", data::type_of(object), print::brief(cx, object))
        }
        (None, Some(comment)) => text::help::unfenced(comment),
        (None, None) => help::find(TOPICS, topic)
            .unwrap_or_else(|| help::unknown(topic, &names::vocabulary(cx))),
    })
}
