//! What a name means at top level, and the builtins that define one.

use q_core::raw::*;

use super::library::{self, Space};
use super::syntax::{self, form};
use super::{FUNCTIONS, macros, objects};
use crate::package::{self, LispSymbol};
use crate::primitives::symbols::ascii_spelling;

pub static BUILTINS: &[Builtin] = &[
    MEANING,
    SET_MEANING,
    DEFUN,
    DEFMACRO,
    DEFINE_SYMBOL_MACRO,
    PROCLAIM_SPECIAL,
    IS_DECLARATION,
    DEFCONSTANT,
];

/// What a symbol may name besides a variable and a function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Macro,
    SymbolMacro,
    /// `T` if it has been proclaimed the name of a declaration.
    Declaration,
    /// The cell of the function `(setf name)`.
    SetfCell,
    /// How to store into a call: the name of a function that takes the call's arguments and then
    /// the value, or a function from the call and an environment to a setf expansion.
    Place,
    /// A class, or the expander of a `deftype`.
    Type,
}

static MEANINGS: Class = Class::new("meanings");

impl FromArgument<'_> for Meaning {
    const EXPECTED: &'static str = "a kind of definition";

    fn from_argument(cx: &Runtime, value: &Value) -> Option<Meaning> {
        Some(match ascii_spelling(cx, value.as_symbol()?)? {
            ":symbol-macro" => Meaning::SymbolMacro,
            ":declaration" => Meaning::Declaration,
            ":place" => Meaning::Place,
            ":type" => Meaning::Type,
            _ => return None,
        })
    }
}

impl Meaning {
    /// The meaning, if it has been made already.
    pub fn get(self, cx: &Runtime, symbol: LispSymbol) -> Option<Value> {
        let all = symbol.slots(cx).get(SymbolSlot::Meaning).as_object(&MEANINGS)?;
        Some(all.get(self as usize)).filter(|meaning| *meaning != Value::UNBOUND)
    }

    /// `UNBOUND` removes the meaning.
    pub fn set(self, cx: &Runtime, symbol: LispSymbol, meaning: Value) -> Result<()> {
        if self == Meaning::Type && Meaning::Declaration.get(cx, symbol).is_some() {
            let name = cx.show(symbol.into());
            return Err(Diagnostic::other(format!(
                "{name} names a declaration, so it cannot name a type"
            )));
        }
        // The home keeps the symbol, and so its meanings, alive.
        symbol.home(cx)?;
        let slots = symbol.slots(cx);
        let all = slots.get(SymbolSlot::Meaning).as_object(&MEANINGS);
        let all = all
            .unwrap_or_else(|| cx.object(&MEANINGS, [Value::UNBOUND; Meaning::Type as usize + 1]));
        slots.set(cx, SymbolSlot::Meaning, all.into());
        all.set(cx, self as usize, meaning);
        Ok(())
    }

    /// The meaning, which is made or loaded first if it is one of the dialect's own.
    pub fn find(self, cx: &mut Runtime, symbol: LispSymbol) -> Result<Option<Value>> {
        if let Some(meaning) = self.get(cx, symbol) {
            return Ok(Some(meaning));
        }
        let Some(spelling) = symbol.system_spelling(cx).map(String::from) else { return Ok(None) };
        match self {
            Meaning::Macro if FUNCTIONS.get(&spelling).is_some() => {}
            Meaning::Macro if macros::is_builtin(&spelling) => {
                self.set(cx, symbol, cx.closure(&macros::EXPAND_BUILTIN, &[symbol.into()])?.into())?
            }
            Meaning::Macro => library::load(cx, Space::Macro, &spelling)?,
            Meaning::Type if objects::standard_class(cx, &spelling)?.is_some() => {}
            Meaning::Type => library::load(cx, Space::Type, &spelling)?,
            Meaning::Place => match format!("%set-{}", spelling.trim_start_matches('%')) {
                updater
                    if is_builtin_function(&updater)
                        || spelling.starts_with('%') && objects::records::defines(&updater) =>
                {
                    self.set(cx, symbol, package::symbol(cx, &updater)?)?
                }
                _ => library::load(cx, Space::Place, &spelling)?,
            },
            _ => {}
        }
        Ok(self.get(cx, symbol))
    }
}

fn is_builtin_function(spelling: &str) -> bool {
    FUNCTIONS.get(spelling).is_some() || library::defines(Space::Function, spelling)
}

/// A symbol, or `(setf symbol)`.
#[derive(Clone, Copy)]
pub struct FunctionName {
    pub symbol: LispSymbol,
    pub is_setf: bool,
}

impl FromArgument<'_> for FunctionName {
    const EXPECTED: &'static str = "a function name";

    fn from_argument(cx: &Runtime, value: &Value) -> Option<FunctionName> {
        match syntax::after(cx, *value, "setf").and_then(Value::as_pair) {
            Some(rest) if rest.cdr().is_nil() => {
                Some(FunctionName { symbol: LispSymbol::of(rest.car())?, is_setf: true })
            }
            _ => Some(FunctionName { symbol: LispSymbol::of(*value)?, is_setf: false }),
        }
    }
}

impl FunctionName {
    /// For a name in source code, where a wrong one is a syntax error.
    pub fn parse(cx: &Runtime, value: Value) -> Result<FunctionName> {
        Self::from_argument(cx, &value).ok_or_else(|| syntax::malformed(cx, Self::EXPECTED, value))
    }

    pub fn cell(self, cx: &Runtime) -> Result<Global> {
        if !self.is_setf {
            return self.symbol.function_cell(cx);
        }
        if let Some(cell) = Meaning::SetfCell.get(cx, self.symbol).and_then(Value::as_global) {
            return Ok(cell);
        }
        let cell = cx.global(form!(cx, "(setf $0)", Value::from(self.symbol))?, Role::Function);
        Meaning::SetfCell.set(cx, self.symbol, cell.into())?;
        Ok(cell)
    }

    /// What stands for it in an environment: the symbol, or the cell of `(setf symbol)`.
    pub fn key(self, cx: &Runtime) -> Result<Value> {
        Ok(if self.is_setf { self.cell(cx)?.into() } else { self.symbol.into() })
    }

    /// The cell, filled if it is a builtin's, so that the compiler can use its primitive.
    pub fn linked_cell(self, cx: &mut Runtime) -> Result<Global> {
        let cell = self.cell(cx)?;
        let is_wanted = cell.value().is_none() && !self.is_setf;
        if let Some(spelling) = self.symbol.system_spelling(cx).filter(|_| is_wanted) {
            let builtin =
                FUNCTIONS.get(&spelling).map(|builtin| cx.builtin(builtin)).transpose()?;
            let found = builtin
                .map_or_else(|| objects::records::function(cx, &spelling), |it| Ok(Some(it)))?;
            found.into_iter().for_each(|procedure| cell.provide(cx, procedure));
        }
        Ok(cell)
    }

    /// Makes it name this function, or nothing if that is `UNBOUND`.
    pub fn define(self, cx: &mut Runtime, function: Value) -> Result<()> {
        check_unlocked(cx, self.symbol)?;
        if !self.is_setf && Meaning::Macro.get(cx, self.symbol).is_some() {
            Meaning::Macro.set(cx, self.symbol, Value::UNBOUND)?;
        }
        let cell = self.cell(cx)?;
        if library::is_loading(cx) {
            cell.provide(cx, function);
            return Ok(());
        }
        cell.set(cx, function)
    }
}

/// Whether only the library may define a name. Old programs often define those of `Q-EXT`.
pub fn is_locked(cx: &Runtime, symbol: LispSymbol) -> bool {
    symbol.system_spelling(cx).is_some_and(|name| !package::is_extension(&name))
}

/// Refuses to let a script change what a standard name means.
pub fn check_unlocked(cx: &Runtime, symbol: LispSymbol) -> Result<()> {
    if !is_locked(cx, symbol) || library::is_loading(cx) {
        return Ok(());
    }
    let name = cx.show(symbol.into());
    Err(Diagnostic::other(format!("{name} is a standard name and cannot be redefined"))
        .with_help(format!("choose another name, or first evaluate (shadow '{name})")))
}

/// The value cell of a symbol, with the library's definition of it loaded.
pub fn variable_cell(cx: &mut Runtime, symbol: LispSymbol) -> Result<Global> {
    let cell = symbol.value_cell(cx)?;
    if cell.value().is_none()
        && symbol.spelling(cx).ends_with('*')
        && let Some(spelling) = symbol.system_spelling(cx).map(String::from)
    {
        library::load(cx, Space::Variable, &spelling)?;
    }
    Ok(cell)
}

pub fn is_special(cell: Global) -> bool {
    cell.note() == Value::TRUE
}

/// Gives a symbol's definition of the kind that a keyword names, or `NIL`.
#[builtin(name = "%meaning")]
fn meaning(cx: &mut Runtime, symbol: LispSymbol, kind: Meaning) -> Result<Option<Value>> {
    kind.find(cx, symbol)
}

/// Gives a symbol a definition of the kind that a keyword names. `NIL` removes any but a symbol macro.
#[builtin(name = "%set-meaning")]
fn set_meaning(cx: &Runtime, symbol: LispSymbol, kind: Meaning, new: Value) -> Result<Value> {
    // A keyword that was a symbol macro would put a script's code into the library's definitions.
    if kind == Meaning::SymbolMacro {
        let cell = symbol.value_cell(cx)?;
        if is_special(cell) || cell.is_constant() {
            return Err(special_symbol_macro(cx, symbol.into()));
        }
    }
    check_unlocked(cx, symbol)?;
    let is_removed = new.is_nil() && kind != Meaning::SymbolMacro;
    kind.set(cx, symbol, if is_removed { Value::UNBOUND } else { new }).map(|()| new)
}

/// Defines a function, and gives its name.
#[builtin(name = "%defun")]
fn defun(cx: &mut Runtime, name: Value, function: Procedure) -> Result<Value> {
    argument::<FunctionName>(cx, &name)?.define(cx, function.into()).map(|()| name)
}

/// Defines a macro, and gives its name.
#[builtin(name = "%defmacro")]
fn defmacro(cx: &mut Runtime, symbol: LispSymbol, expander: Procedure) -> Result<LispSymbol> {
    FunctionName { symbol, is_setf: false }.define(cx, Value::UNBOUND)?;
    Meaning::Macro.set(cx, symbol, expander.into()).map(|()| symbol)
}

pub fn special_symbol_macro(cx: &Runtime, name: Value) -> Diagnostic {
    let name = cx.show(name);
    Diagnostic::syntax(format!(
        "{name} cannot be both a global or special variable and a symbol macro"
    ))
}

/// Makes a symbol stand for a form, and gives the symbol.
#[builtin(name = "%define-symbol-macro")]
fn define_symbol_macro(cx: &Runtime, symbol: LispSymbol, form: Value) -> Result<LispSymbol> {
    set_meaning(cx, symbol, Meaning::SymbolMacro, form).map(|_| symbol)
}

/// Tells whether a declaration may start with a value: a standard name, a type, or a symbol that
/// has been proclaimed a declaration.
#[builtin(name = "%declaration-p")]
pub fn is_declaration(cx: &Runtime, identifier: Value) -> bool {
    let Some(symbol) = LispSymbol::of(identifier) else {
        return identifier.as_pair().is_some() || identifier.as_instance().is_some();
    };
    symbol.system_spelling(cx).is_some()
        || symbol.spelling(cx) == "external"
        || [Meaning::Type, Meaning::Declaration].iter().any(|it| it.get(cx, symbol).is_some())
}

/// Makes every binding of a variable dynamic, and tells whether it has a value of its own.
#[builtin(name = "%proclaim-special")]
fn proclaim_special(cx: &Runtime, symbol: LispSymbol) -> Result<bool> {
    let cell = symbol.value_cell(cx)?;
    if cell.is_constant() {
        return Err(Diagnostic::other(format!("{} is a constant", cx.show(symbol.into()))));
    }
    if Meaning::SymbolMacro.get(cx, symbol).is_some() {
        return Err(special_symbol_macro(cx, symbol.into()));
    }
    if !is_special(cell) {
        check_unlocked(cx, symbol)?;
        cell.set_note(cx, Value::TRUE);
    }
    Ok(cell.value().is_some())
}

/// Defines a constant, which may be defined again only with the same value.
#[builtin(name = "%defconstant")]
fn defconstant(cx: &mut Runtime, symbol: LispSymbol, value: Value) -> Result<LispSymbol> {
    let cell = symbol.value_cell(cx)?;
    if !cell.is_constant() || cell.value().is_none_or(|old| !old.eqv(value)) {
        check_unlocked(cx, symbol)?;
        cell.set(cx, value).map_err(|error| {
            error.with_help("it may be defined again only with a value that is EQL to the old one")
        })?;
        cell.set_constant(true);
    }
    Ok(symbol)
}
