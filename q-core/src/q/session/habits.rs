//! Remedies for the habits of other languages.
//!
//! These are guesses from the text around an error. They refuse nothing that would run: they only
//! replace the help of an error that the parser has found.

use crate::raw::{Cause, Diagnostic};

const DEFINITION: &str = "write `:(f :x :y) = E`, or `(:x => E)` for a nameless function";
const CONDITION: &str = "write `if C => A || B`";
const STRING: &str = "a string is written in double quotes, and a symbol as `'name`";

/// What a person who is used to another language most likely meant. `is_declared` says whether
/// the script has a name of its own.
pub fn remedy(error: &Diagnostic, is_declared: impl Fn(&str) -> bool) -> Option<String> {
    let location = error.location.as_ref()?;
    let (line, pieces @ [_, marked, _]) = (&location.excerpt, location.pieces()?);
    let is_unknown = error.cause == Cause::UnboundVariable;
    if !is_unknown && error.cause != Cause::Syntax {
        return None;
    }
    if let Some((whole, part)) = marked.split_once('.')
        && is_unknown
        && is_declared(whole)
    {
        return Some(format!(
            "a field is `{whole}'{part}`, and a function follows its operand: `{whole} {part}`"
        ));
    }
    let of_name = || of_name(marked).filter(|_| is_unknown);
    let of_line = || of_line(line.trim_start(), is_unknown, &is_declared);
    of_name().or_else(of_line).or_else(|| of_marks(pieces)).map(String::from)
}

/// The first word of a statement that has an unknown name, if the others look like a program's.
pub fn as_command<'a>(error: &Diagnostic, statement: &'a str) -> Option<&'a str> {
    let mut words = statement.split_whitespace();
    let first = words.next().filter(|first| !first.contains('/'))?;
    let is_for_program =
        |word: &str| word.len() > 1 && word.starts_with('-') || word.contains(['.', '/']);
    let is_likely = error.cause == Cause::UnboundVariable
        && !statement.contains(['$', '('])
        && words.any(is_for_program);
    is_likely.then_some(first)
}

/// Whether a name is so plainly another language's keyword that no host would define it.
pub fn is_keyword(name: &str) -> bool {
    matches!(name, "then" | "else" | "elif" | "elsif" | "def" | "defun" | "let" | "var" | "return")
}

fn of_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "then" | "else" | "elif" | "elsif" | "fi" => CONDITION,
        "def" | "define" | "defun" | "fn" | "func" | "function" | "lambda" => DEFINITION,
        "let" | "var" | "const" | "local" => "`:x = E` names a value, and `:v = NEW E` a variable",
        "return" => "a function gives the value of its body, and has no `return`",
        "break" | "continue" => "`while`, `until` and `where` choose the turns of a loop",
        "None" | "nil" | "NULL" | "undefined" => "`NONE` is a missing value, and `[]` is nothing",
        "println" | "puts" => "write `print X`",
        "filter" => "write `S where F`",
        "len" => "write `size S`",
        "flatten" => "write `S @append`",
        "startswith" => "write `S match prefix*`",
        _ => return None,
    })
}

fn of_line(
    line: &str,
    is_unknown: bool,
    is_declared: impl Fn(&str) -> bool,
) -> Option<&'static str> {
    let mut words = line.split_whitespace();
    let first = words.next()?;
    let is_head = |word: &str| {
        let name = word.strip_prefix(':').and_then(|word| word.split_once('('));
        name.is_some_and(|(name, _)| !name.is_empty() && name.chars().all(char::is_alphanumeric))
    };
    let has = |word| words.clone().any(|each| each == word);
    Some(match first {
        _ if is_declared(first) => return None,
        "import" | "require" | "use" => "`load NAME` runs a module, and imports its names",
        _ if is_head(first) => DEFINITION,
        _ if is_unknown => return None,
        "for" if has("in") => "write `{print xs?} do`, in which `xs?` is each element in turn",
        "while" if line.contains([':', '{']) => "write `{body} while {condition} do`",
        "if" if !line.contains("=>") && line.contains([':', '{']) || has("else") => CONDITION,
        _ => return None,
    })
}

fn of_marks([before, marked, after]: [&str; 3]) -> Option<&'static str> {
    Some(match (before.chars().next_back(), marked) {
        (Some('+'), "+") | (Some('-'), "-") => "`v +:= 1` and `v -:= 1` change a variable",
        (Some('-' | '*' | '/'), "=") => "`-:=`, `*:=` and `/:=` update a variable",
        (Some('-'), ">") => "write `(:x => E)` for a function, or `r'name` for a field",
        (Some('"'), ":") if before.contains('{') => {
            "a record is `[name:value]`, and `table` makes a table; `{...}` is a lazy sequence"
        }
        _ if after.starts_with('\'') && before.contains(" '") => STRING,
        _ => return None,
    })
}
