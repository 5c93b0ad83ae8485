//! What `help` says at the prompt.

use q_core::raw::text::help::{self, Topics, overview, unfenced};

use crate::prelude::*;
use crate::{catalog, names, text};

const INTRODUCTION: &str = "\
Expressions run from right to left, with no precedence: 2*3+4 is 14.
  x:1 2 3             assigns; = compares, % divides, and \" /\" starts a comment
  f:{x+y}; f[1;2]     a lambda, and a call
  t:([]a:1 2;b:`u`v)  a table
  select sum a by b from t where a>0
  \\l file.q           runs a script; \\\\ leaves, and `help \\l` has more
The keywords, beside the operators and the namespaces .Q, .j and .z:
";

/// What has no comment in the catalog, by its spellings.
const TOPICS: Topics = &[
    (
        &["select", "by", "from"],
        "`select columns by groups from table where tests` gives a table. Commas separate\n\
         phrases, and only `from` is needed. `select[n;>c]` sorts, and takes n rows.",
    ),
    (&["exec"], "`exec columns from table where tests` gives a list, or a dictionary of several."),
    (
        &["update"],
        "`update name:value by groups from table where tests` changes or adds columns.\n\
         Given the table's name, as `t, it changes that variable.",
    ),
    (
        &["delete"],
        "`delete from table where tests` drops rows, and `delete a,b from table` columns.",
    ),
    (&["if"], "`if[test;a;b]` runs a and b unless the test is zero. `$[test;a;b]` chooses."),
    (&["do"], "`do[n;a;b]` runs a and b, n times."),
    (&["while"], "`while[test;a;b]` runs a and b until the test is zero."),
    (
        &["::"],
        "`x::y` assigns a global in a lambda, and else defines a view. Alone it is no value.",
    ),
    (&["'"], "`f'[x;y]` applies f to each pair of items. With nothing before it, `'x` signals."),
    (&["/"], "`f/[x]` folds a binary f, and repeats a unary one. After a blank, a comment starts."),
    (&["\\"], "`f\\[x]` is as `f/[x]`, and gives each step's result."),
    (&["':"], "`f':[x]` applies f to each item and the one before it."),
    (&["/:"], "`x f/:y` applies f to all of x and each item of y."),
    (&["\\:"], "`x f\\:y` applies f to each item of x and all of y."),
    (
        &[
            "\\a", "\\b", "\\c", "\\cd", "\\d", "\\f", "\\l", "\\P", "\\S", "\\t", "\\ts", "\\v",
            "\\z", "\\\\",
        ],
        "\\l file runs a script, \\cd moves to a directory, \\d to a namespace, and \\\\ leaves.\n\
         \\a \\b \\f \\v list tables, views, functions and variables. \\t and \\ts time an\n\
         expression. \\c sets the console's size, \\P the digits, \\S the seed, \\z the date order.",
    ),
    (
        &[".z.d", ".z.n", ".z.p", ".z.t", ".z.z", ".z.D", ".z.N", ".z.P", ".z.T", ".z.Z"],
        "The clock: d is the date, t the time, n a timespan, p a timestamp and z a datetime.\n\
         A small letter gives UTC, and a capital local time.",
    ),
    (&[".z.f", ".z.x"], ".z.f is the script's name, and .z.x the arguments after it."),
    (
        &[".z.K", ".z.i", ".z.o"],
        ".z.K is q's version, .z.i the process's number, and .z.o the system.",
    ),
    (&[".z.s"], "The lambda that is running."),
    (&[".z.exit"], "A function that a script may set, which `exit` calls with the status."),
];

/// There is no answer if a script has defined `help`.
pub fn answer(cx: &Runtime, topic: Option<&str>) -> Result<Option<String>> {
    if names::is_defined(cx, names::resolve(cx, cx.intern("help")?)?)? {
        return Ok(None);
    }
    let Some(topic) = topic else {
        let keywords = names::vocabulary(cx).into_iter().filter(|name| catalog::is_keyword(name));
        return Ok(Some(INTRODUCTION.to_owned() + &overview(keywords.collect())));
    };
    describe(cx, topic).map(Some)
}

fn describe(cx: &Runtime, topic: &str) -> Result<String> {
    if let Some(text) = catalog::documentation(topic).filter(|_| catalog::is_public(topic)) {
        return Ok(unfenced(&text));
    }
    if let Some(text) = help::find(TOPICS, topic) {
        return Ok(text);
    }
    let (known, prefix) = (names::vocabulary(cx), format!("{topic}."));
    let members = Vec::from_iter(known.iter().filter(|name| name.starts_with(&prefix)).cloned());
    let name = names::resolve(cx, cx.intern(topic)?)?;
    Ok(match names::get(cx, name)? {
        _ if !members.is_empty() => overview(members),
        Some(value) => format!("{topic} is {}\n", text::brief(cx, value)),
        None if names::is_defined(cx, name)? => format!("{topic} is a view or a namespace\n"),
        None => {
            let remedy = names::remedy(cx, topic, &known)?;
            let remedy = remedy.as_deref().unwrap_or("`help` lists the keywords");
            format!("{topic} is not defined; {remedy}\n")
        }
    })
}
