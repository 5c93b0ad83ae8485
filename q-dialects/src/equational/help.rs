//! Help and completion at the prompt.

use super::common::*;
use super::{builtins, print, syntax, translate};
use q_core::raw::text::help::{self, Topics};

const INTRODUCTION: &str = "\
Equations rewrite a term until none applies. A variable starts with a capital.
  square X = X*X;         an equation, which ends in `;`
  sign X = -1 if X < 0;   one with a condition
  def N = square 3        assigns a variable
  map square [1..N]       a term to reduce
The names:
";

/// The keywords, and those of the library's names that neither a comment nor an equation explains.
const TOPICS: Topics = &[
    (
        &["if", "then", "else", "otherwise"],
        "`if A then B else C` chooses. After a right side, `if A` is the equation's condition,\n\
         and `otherwise` always holds.",
    ),
    (&["where"], "`f X = Y+Y where Y = X*X;` matches a pattern, or else rejects the equation."),
    (&["def", "undef"], "`def Pattern = X` assigns global variables, and `undef V` clears one."),
    (&["var"], "`var x = 1` declares a variable of any case. In a term, `var X` is the global."),
    (&["const"], "`const f X` declares a constructor, and `const var V = X` a variable set once."),
    (&["special"], "`special f X ~Y` passes each argument without `~` unevaluated."),
    (&["type"], "`type T : Super = const a, b X` declares a type and its constructors."),
    (
        &["public", "private"],
        "`public f X` declares a symbol that importers see. Others are private.",
    ),
    (
        &["import", "include", "from", "as"],
        "`import m` reads m.q, and `include m` also exports its symbols again.\n\
         `import m as n` and `from m import f as g` choose names.",
    ),
    (&["extern", "virtual"], "It is reserved, and not supported."),
    (&["in"], "`[X*X : X in Xs, X>1]` takes each item of Xs that passes the tests."),
    (&["true", "false"], "The truth values, which are the members of the type Bool."),
    (&["catch"], "`catch F X` gives X, or `F E` if evaluating X raises E."),
    (&["fail"], "Rejects the equation that it is in, so that the next is tried."),
    (
        &["syserr"],
        "`syserr 8` is raised by a condition that is no truth value, and 4 by deep calls.",
    ),
    (&["_"], "In a pattern it matches anything. At the prompt it is the last value."),
    (&["||"], "`X || Y` evaluates both, and gives Y."),
    (&["$"], "`F $ X` is `F X`, and binds loosely."),
    (&["."], "`(F.G) X` is `F (G X)`."),
    (&["\\"], "`\\X Y . X+Y` is a function."),
    (
        &["'", "~", "`", "&"],
        "'X is X unevaluated. Inside it, ~Y is evaluated at once, `Y also loses a quote,\n\
         and &Y is evaluated at most once.",
    ),
    (&["ARGS"], "The list of the script's name and its arguments."),
    (&["INPUT", "OUTPUT", "ERROR"], "A standard stream, as a file."),
    (
        &[
            "Num", "Real", "Int", "Float", "Rational", "String", "Char", "Bool", "List", "Tuple",
            "Stream", "Function", "File",
        ],
        "A type of the prelude. The pattern `X:Type` matches only its members.",
    ),
    (
        &["dict", "emptydict", "update", "keys", "vals"],
        "After `import dict`: `dict Pairs` and `emptydict` make a dictionary, `D!K` reads it,\n\
         `update D K V` gives a changed one, and `keys D` and `vals D` list it.",
    ),
    (
        &["set", "emptyset"],
        "After `import set`: `set Xs` and `emptyset` make a set, and + - * combine two.",
    ),
    (
        &["insert", "delete", "member"],
        "`insert C X`, `delete C K` and `member C K` take a set, or a dictionary of pairs.",
    ),
];

/// For the names that the prelude defines by equations alone.
const DESCRIPTIONS: &str = include_str!("library/descriptions.txt");

pub fn vocabulary(cx: &Runtime) -> Vec<String> {
    let mut names = State::main(cx).vocabulary(cx);
    names.extend(syntax::KEYWORDS.iter().map(|word| (*word).to_owned()));
    names.sort_unstable();
    names.dedup();
    names
}

/// There is no answer if a script has defined `help`.
pub fn answer(cx: &Runtime, topic: Option<&str>) -> Option<String> {
    let meaning = |name| translate::visible(cx, cx.find_symbol(name)?).ok()?;
    if meaning("help").is_some() {
        return None;
    }
    let Some(topic) = topic else {
        return Some(INTRODUCTION.to_owned() + &q_core::raw::text::help::overview(vocabulary(cx)));
    };
    Some(match meaning(topic) {
        Some(symbol) if !symbol.module().is_library() => of_script(cx, topic, symbol),
        _ if let Some(text) = help::find(TOPICS, topic) => text,
        Some(_) if let Some(text) = builtins::documentation(topic) => {
            let lead = help::description(DESCRIPTIONS, topic).map(|line| format!("{line}\n"));
            lead.unwrap_or_default() + &text
        }
        _ => help::unknown(topic, &vocabulary(cx)),
    })
}

fn of_script(cx: &Runtime, name: &str, symbol: Symbol) -> String {
    match (symbol.value(), symbol.least_count()) {
        (Some(value), _) => format!("{name} is {}\n", print::brief(cx, value)),
        (_, Some(1)) => format!("{name} has equations for 1 argument\n"),
        (_, Some(count)) => format!("{name} has equations for {count} arguments\n"),
        _ if symbol.is_variable() => format!("{name} is a variable with no value\n"),
        _ if symbol.is_const() => format!("{name} is a constructor\n"),
        _ => format!("{name} is declared, and has no equations\n"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the documentation starts with an equation, as it does if no rule in Rust has a comment.
    fn has_only_equations(name: &str) -> bool {
        builtins::documentation(name).is_some_and(|text| text.starts_with(&format!("{name} ")))
    }

    #[test]
    fn each_public_function_of_the_prelude_is_described() {
        let statements = include_str!("library/prelude.q").split("\npublic ").skip(1);
        let lists = statements.filter(|text| !text.starts_with("type "));
        let declared = lists.filter_map(|text| text.split(';').next()).flat_map(|it| it.split(','));
        let names = Vec::from_iter(declared.filter_map(|declared| {
            declared.split_whitespace().find(|word| !["const", "special"].contains(word))
        }));
        assert!(names.contains(&"foldl"));
        let lacks = |name: &&str| {
            help::description(DESCRIPTIONS, name).is_none() && help::find(TOPICS, name).is_none()
        };
        assert_eq!(Vec::from_iter(names.into_iter().filter(lacks)), [""; 0]);
    }

    #[test]
    fn each_description_is_needed() {
        let mut names = DESCRIPTIONS.lines().filter_map(|line| line.split(' ').next());
        assert_eq!(names.find(|name| !has_only_equations(name)), None);
    }
}
