//! Readtables. Each holds only what differs from the standard syntax.

use foldhash::HashMap;
use q_core::raw::*;

use super::{STANDARD_MACRO, STANDARD_SHARPSIGN, State, sharpsign};
use crate::common_lisp::options::is_keyword;
use crate::package::{self, LispSymbol};

static READTABLE: Class = Class::new("readtable");

/// A table from a macro character to its meaning: a function, the character of a standard macro,
/// or for a dispatching character a table of the same kind. The `test` of such a table is `TRUE`
/// if the standard meanings after `#` stand behind it.
const MEANINGS: usize = 0;

#[derive(Clone, Copy)]
pub struct Readtable(Object);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CharType {
    Constituent,
    Whitespace,
    SingleEscape,
    MultipleEscape,
    TerminatingMacro,
    NonTerminatingMacro,
}

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Case {
    #[default]
    Upcase,
    Downcase,
    Preserve,
    Invert,
}

const CASES: [(&str, Case); 4] = [
    (":upcase", Case::Upcase),
    (":downcase", Case::Downcase),
    (":preserve", Case::Preserve),
    (":invert", Case::Invert),
];

#[derive(Clone, Default)]
struct Changes {
    types: HashMap<char, CharType>,
    case: Case,
}

impl From<Readtable> for Value {
    fn from(table: Readtable) -> Value {
        table.0.into()
    }
}

impl FromArgument<'_> for Readtable {
    const EXPECTED: &'static str = "a readtable";

    fn from_argument(_: &Runtime, value: &Value) -> Option<Readtable> {
        value.as_object(&READTABLE).map(Readtable)
    }
}

impl CharType {
    pub fn standard(c: char) -> CharType {
        match c {
            ' ' | '\t' | '\n' | '\r' | '\x0c' => CharType::Whitespace,
            '(' | ')' | '\'' | '"' | ';' | '`' | ',' => CharType::TerminatingMacro,
            '#' => CharType::NonTerminatingMacro,
            '\\' => CharType::SingleEscape,
            '|' => CharType::MultipleEscape,
            _ => CharType::Constituent,
        }
    }

    fn of_macro(is_non_terminating: bool) -> CharType {
        if is_non_terminating { CharType::NonTerminatingMacro } else { CharType::TerminatingMacro }
    }

    pub fn is_macro(self) -> bool {
        matches!(self, CharType::TerminatingMacro | CharType::NonTerminatingMacro)
    }
}

impl Readtable {
    pub fn new(cx: &Runtime) -> Readtable {
        Readtable(cx.object_with(&READTABLE, [cx.table(Value::NIL).into()], Changes::default()))
    }

    pub fn standard(cx: &Runtime) -> Readtable {
        argument(cx, &cx.get(cx.state::<State>().standard)).expect("the root holds a readtable")
    }

    pub fn current(cx: &Runtime) -> Result<Readtable> {
        argument(cx, &package::setting(cx, "*readtable*")?)
    }

    /// The current readtable if none is given, and the standard one for `NIL`.
    fn designated(cx: &Runtime, table: Option<Value>) -> Result<Readtable> {
        match table {
            None => Readtable::current(cx),
            Some(Value::NIL) => Ok(Readtable::standard(cx)),
            Some(table) => argument(cx, &table),
        }
    }

    pub fn case(self, cx: &Runtime) -> Case {
        self.0.data::<Changes>(cx).case
    }

    #[inline]
    pub fn type_of(self, cx: &Runtime, c: char) -> CharType {
        self.types(cx)(c)
    }

    /// [`Readtable::type_of`], for many characters.
    #[inline]
    pub fn types(self, cx: &Runtime) -> impl Fn(char) -> CharType {
        let changed = &self.0.data::<Changes>(cx).types;
        move |c| changed.get(&c).copied().unwrap_or_else(|| CharType::standard(c))
    }

    fn meanings(self) -> Table {
        self.0.get(MEANINGS).as_table().expect("a readtable has a table")
    }

    /// The meaning of a macro character. See [`MEANINGS`].
    pub fn meaning(self, cx: &Runtime, c: char) -> Value {
        self.meanings().get(cx, Value::char(c)).unwrap_or(Value::char(c))
    }

    /// The meaning of `second` after a dispatching character, which is `NIL` if it has none.
    pub fn dispatched(self, cx: &Runtime, first: char, second: char) -> Result<Value> {
        let second = second.to_ascii_lowercase();
        let standard =
            if sharpsign::is_standard(second) { Value::char(second) } else { Value::NIL };
        let meaning = self.meaning(cx, first);
        match meaning.as_table() {
            Some(table) => Ok(table.get(cx, Value::char(second)).unwrap_or(match table.test() {
                Value::TRUE => standard,
                _ => Value::NIL,
            })),
            None if meaning == Value::char('#') && self.type_of(cx, first).is_macro() => {
                Ok(standard)
            }
            None => Err(Diagnostic::other(format!("{first} is not a dispatching macro character"))),
        }
    }

    fn define(self, cx: &mut Runtime, c: char, kind: CharType, meaning: Value) -> Result<bool> {
        self.0.data_mut::<Changes>(cx).types.insert(c, kind);
        self.meanings().insert(cx, Value::char(c), meaning)?;
        Ok(true)
    }
}

/// A copy of a meaning that later changes to the original do not reach.
fn copy_meaning(cx: &mut Runtime, meaning: Value) -> Result<Value> {
    let Some(table) = meaning.as_table() else { return Ok(meaning) };
    let copy = cx.table(table.test());
    cx.charge(table.len() + 1)?;
    for (c, inner) in table.iter() {
        let inner = copy_meaning(cx, inner)?;
        copy.insert(cx, c, inner)?;
    }
    Ok(copy.into())
}

/// The meaning that stands for a function, which may be one that `wrapper` made.
fn meaning_of(cx: &mut Runtime, function: Value, wrapper: &Builtin) -> Result<Value> {
    let function = match LispSymbol::of(function).map(|name| name.function_cell(cx)) {
        Some(cell) => cx.require(cell?)?,
        None => function,
    };
    let procedure: Procedure = argument(cx, &function)?;
    let is_standard = procedure.builtin().is_some_and(|builtin| builtin.name == wrapper.name);
    Ok(procedure.captured().first().copied().filter(|_| is_standard).unwrap_or(function))
}

/// Whether the value is a readtable.
#[builtin(name = "readtablep")]
pub fn is_readtable(value: Value) -> bool {
    value.as_object(&READTABLE).is_some()
}

/// Copies a readtable into another, or into a new one.
#[builtin(name = "copy-readtable")]
pub fn copy_readtable(cx: &mut Runtime, from: Option<Value>, to: Option<Value>) -> Result<Value> {
    let from = Readtable::designated(cx, from)?;
    let to = match to.filter(|to| !to.is_nil()) {
        Some(to) => argument(cx, &to)?,
        None => Readtable::new(cx),
    };
    let meanings = copy_meaning(cx, from.meanings().into())?;
    to.0.set(cx, MEANINGS, meanings);
    *to.0.data_mut::<Changes>(cx) = from.0.data::<Changes>(cx).clone();
    Ok(to.into())
}

/// What a readtable does to the case of symbols.
#[builtin(name = "readtable-case")]
pub fn readtable_case(cx: &Runtime, table: Readtable) -> Result<Value> {
    package::symbol(cx, CASES[table.case(cx) as usize].0)
}

/// Sets what a readtable does to the case of symbols.
#[builtin(name = "%set-readtable-case")]
pub fn set_readtable_case(cx: &mut Runtime, table: Readtable, mode: Value) -> Result<Value> {
    let case = CASES.iter().find(|(known, _)| is_keyword(cx, mode, known));
    let refusal = || cx.type_error(":UPCASE, :DOWNCASE, :PRESERVE or :INVERT", mode);
    table.0.data_mut::<Changes>(cx).case = case.ok_or_else(refusal)?.1;
    Ok(mode)
}

/// Makes a character call a function when it is read.
#[builtin(name = "set-macro-character")]
pub fn set_macro_character(
    cx: &mut Runtime,
    c: char,
    function: Value,
    is_non_terminating: Option<Value>,
    table: Option<Readtable>,
) -> Result<bool> {
    let kind = CharType::of_macro(is_non_terminating.is_some_and(|flag| cx.is_true(flag)));
    let meaning = meaning_of(cx, function, &STANDARD_MACRO)?;
    table.map_or_else(|| Readtable::current(cx), Ok)?.define(cx, c, kind, meaning)
}

/// The function of a macro character, and whether the character may stand inside a token.
#[builtin(name = "get-macro-character")]
pub fn get_macro_character(cx: &mut Runtime, c: char, table: Option<Value>) -> Result<Value> {
    let table = Readtable::designated(cx, table)?;
    let (kind, meaning) = (table.type_of(cx, c), table.meaning(cx, c));
    let function = match meaning.kind() {
        _ if !kind.is_macro() => Value::NIL,
        Kind::Char => cx.closure(&STANDARD_MACRO, &[meaning])?.into(),
        Kind::Table => cx.closure(&STANDARD_MACRO, &[Value::char('#')])?.into(),
        _ => meaning,
    };
    let is_non_terminating = cx.truth(kind == CharType::NonTerminatingMacro);
    cx.values(&[function, is_non_terminating])
}

/// Makes a character take its meaning from the one that follows it.
#[builtin(name = "make-dispatch-macro-character")]
pub fn make_dispatch_macro_character(
    cx: &mut Runtime,
    c: char,
    is_non_terminating: Option<Value>,
    table: Option<Readtable>,
) -> Result<bool> {
    let kind = CharType::of_macro(is_non_terminating.is_some_and(|flag| cx.is_true(flag)));
    let meaning = cx.table(Value::NIL).into();
    table.map_or_else(|| Readtable::current(cx), Ok)?.define(cx, c, kind, meaning)
}

/// Makes a character call a function when it is read after a dispatching character.
#[builtin(name = "set-dispatch-macro-character")]
pub fn set_dispatch_macro_character(
    cx: &mut Runtime,
    first: char,
    second: char,
    function: Value,
    table: Option<Readtable>,
) -> Result<bool> {
    let table = table.map_or_else(|| Readtable::current(cx), Ok)?;
    table.dispatched(cx, first, second)?;
    if second.is_ascii_digit() {
        return Err(Diagnostic::range("a digit cannot follow a dispatching character"));
    }
    let seconds = table.meaning(cx, first).as_table().unwrap_or_else(|| cx.table(Value::TRUE));
    let meaning = meaning_of(cx, function, &STANDARD_SHARPSIGN)?;
    seconds.insert(cx, Value::char(second.to_ascii_lowercase()), meaning)?;
    let kind = table.type_of(cx, first);
    table.define(cx, first, kind, seconds.into())
}

/// The function of a character after a dispatching character.
#[builtin(name = "get-dispatch-macro-character")]
pub fn get_dispatch_macro_character(
    cx: &Runtime,
    first: char,
    second: char,
    table: Option<Value>,
) -> Result<Value> {
    let meaning = Readtable::designated(cx, table)?.dispatched(cx, first, second)?;
    match meaning.as_char() {
        Some(_) => Ok(cx.closure(&STANDARD_SHARPSIGN, &[meaning])?.into()),
        None => Ok(meaning),
    }
}

/// Gives a character the syntax that another has, by default in the standard readtable.
#[builtin(name = "set-syntax-from-char")]
pub fn set_syntax_from_char(
    cx: &mut Runtime,
    to: char,
    from: char,
    to_table: Option<Readtable>,
    from_table: Option<Value>,
) -> Result<bool> {
    let from_table = Readtable::designated(cx, from_table.or(Some(Value::NIL)))?;
    let (kind, meaning) = (from_table.type_of(cx, from), from_table.meaning(cx, from));
    let meaning = copy_meaning(cx, meaning)?;
    to_table.map_or_else(|| Readtable::current(cx), Ok)?.define(cx, to, kind, meaning)
}
