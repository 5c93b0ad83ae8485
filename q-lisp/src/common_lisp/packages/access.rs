//! The functions that decide which symbols are accessible in a package. Each checks for a name
//! conflict before it makes the change that would cause it.

use foldhash::HashSet;
use q_core::raw::*;

use super::{as_package, changeable, designated, several, texts, users};
use crate::common_lisp::library::defer;
use crate::package::{self, Known, LispSymbol, Package, Status, package_error};
use crate::primitives::arrays::Text;

/// Two symbols of one name that would both be accessible in a package.
struct Conflict {
    package: Package,
    new: LispSymbol,
    old: LispSymbol,
}

impl Conflict {
    /// Ends a builtin with a function of the library, which signals a correctable error and then
    /// finishes the work.
    fn defer(self, cx: &mut Runtime, spelling: &'static str, arguments: &[Value]) -> Result<Value> {
        defer(cx, spelling, &[self.package.into(), self.new.into(), self.old.into()], arguments)
    }
}

fn symbols(cx: &Runtime, given: Value) -> Result<Vec<LispSymbol>> {
    several(cx, given, |symbol| argument(cx, &symbol))
}

/// The symbol of the same name that is accessible in a package.
fn namesake(cx: &Runtime, package: Package, symbol: LispSymbol) -> Result<Option<LispSymbol>> {
    Ok(package.find_spelling(cx, &symbol.spelling(cx))?.map(|(found, _)| found))
}

/// The first conflict that there would be if a package inherited some symbols.
fn inheritance_conflict(
    cx: &Runtime,
    package: Package,
    symbols: impl Iterator<Item = LispSymbol>,
) -> Result<Option<Conflict>> {
    for new in symbols {
        cx.charge(1)?;
        if let Some(old) = namesake(cx, package, new)?
            && old != new
            && !package.is_shadowing(cx, old)?
        {
            return Ok(Some(Conflict { package, new, old }));
        }
    }
    Ok(None)
}

fn with_status(cx: &mut Runtime, symbol: LispSymbol, status: Option<Status>) -> Result<Value> {
    let status = match status {
        None => Value::NIL,
        Some(Status::Internal) => package::symbol(cx, ":internal")?,
        Some(Status::External) => package::symbol(cx, ":external")?,
        Some(Status::Inherited) => package::symbol(cx, ":inherited")?,
    };
    cx.values(&[symbol.into(), status])
}

/// Gives the symbol with a name in a package, making it if need be, and its status or `NIL`.
#[builtin(name = "intern")]
pub fn intern(cx: &mut Runtime, name: Text, package: Option<Value>) -> Result<Value> {
    let (symbol, status) = designated(cx, package)?.intern(cx, &name.owned(cx))?;
    with_status(cx, symbol, status)
}

/// Gives the symbol with a name in a package and its status, or `NIL` twice.
#[builtin(name = "find-symbol")]
pub fn find_symbol(cx: &mut Runtime, name: Text, package: Option<Value>) -> Result<Value> {
    let (symbol, status) = designated(cx, package)?.find(cx, &name.owned(cx))?.unzip();
    with_status(cx, symbol.unwrap_or(LispSymbol::NIL), status)
}

/// Removes a symbol from a package, and tells whether it was present.
#[builtin(name = "unintern")]
pub fn unintern(cx: &mut Runtime, symbol: LispSymbol, package: Option<Value>) -> Result<Value> {
    let spelling = symbol.spelling(cx).into_owned();
    if designated(cx, package)?.present(cx, &spelling)?.is_none_or(|(found, _)| found != symbol) {
        return Ok(Value::NIL);
    }
    let (package, mut uncovered) = (changeable(cx, package)?, None);
    for used in package.uses(cx)? {
        if let Some((new, Status::External)) = used.present(cx, &spelling)?
            && let Some(old) = uncovered.replace(new).filter(|old| *old != new)
        {
            return Conflict { package, new, old }.defer(cx, "%unintern-after-conflict", &[]);
        }
    }
    package.remove(cx, symbol).map(|()| Value::TRUE)
}

/// Makes accessible symbols external.
#[builtin(name = "export")]
pub fn export(cx: &mut Runtime, given: Value, package: Option<Value>) -> Result<Value> {
    let (package, all, mut symbols) = (designated(cx, package)?, symbols(cx, given)?, Vec::new());
    for symbol in all {
        if package.present(cx, &symbol.spelling(cx))? != Some((symbol, Status::External)) {
            symbols.push(symbol);
        }
    }
    if !symbols.is_empty() {
        changeable(cx, Some(package.into()))?;
    }
    let again = [given, package.into()];
    for symbol in &symbols {
        if namesake(cx, package, *symbol)? != Some(*symbol) {
            return defer(cx, "%export-inaccessible", &[(*symbol).into()], &again);
        }
    }
    for user in users(cx, package)? {
        if let Some(conflict) = inheritance_conflict(cx, user, symbols.iter().copied())? {
            return conflict.defer(cx, "%export-after-conflict", &again);
        }
    }
    symbols.into_iter().try_for_each(|symbol| package.add(cx, symbol, true)).map(|()| Value::TRUE)
}

/// Makes external symbols internal.
#[builtin(name = "unexport")]
pub fn unexport(cx: &Runtime, given: Value, package: Option<Value>) -> Result<bool> {
    let package = changeable(cx, package)?;
    for symbol in symbols(cx, given)? {
        if namesake(cx, package, symbol)? != Some(symbol) {
            let (symbol, name) = (cx.show(symbol.into()), package.name(cx));
            return Err(package_error(
                cx,
                package,
                format!("{symbol} is not accessible in {name}"),
            ));
        }
        if package.present(cx, &symbol.spelling(cx))?.is_some() {
            package.add(cx, symbol, false)?;
        }
    }
    Ok(true)
}

/// Makes symbols present in a package.
#[builtin(name = "import")]
pub fn import(cx: &mut Runtime, given: Value, package: Option<Value>) -> Result<Value> {
    let package = changeable(cx, package)?;
    for new in symbols(cx, given)? {
        match package.find_spelling(cx, &new.spelling(cx))? {
            Some((old, _)) if old != new => {
                return Conflict { package, new, old }.defer(
                    cx,
                    "%import-after-conflict",
                    &[given],
                );
            }
            found => package.add(cx, new, matches!(found, Some((_, Status::External))))?,
        }
    }
    Ok(Value::TRUE)
}

/// Gives a package symbols of its own with these names, which hide any inherited ones.
#[builtin(name = "shadow")]
pub fn shadow(cx: &Runtime, names: Value, package: Option<Value>) -> Result<bool> {
    let package = changeable(cx, package)?;
    for name in texts(cx, names)? {
        let symbol = match package.find(cx, &name)? {
            Some((_, Status::Inherited)) => LispSymbol::uninterned(cx, &name)?,
            _ => package.intern(cx, &name)?.0,
        };
        shadowing_import(cx, cx.list([symbol.into()])?, Some(package.into()))?;
    }
    Ok(true)
}

/// Makes symbols present in a package, in place of any others with their names.
#[builtin(name = "shadowing-import")]
pub fn shadowing_import(cx: &Runtime, given: Value, package: Option<Value>) -> Result<bool> {
    let package = changeable(cx, package)?;
    for symbol in symbols(cx, given)? {
        let present = package.present(cx, &symbol.spelling(cx))?.map(|(present, _)| present);
        if present != Some(symbol) {
            present.map(|other| package.remove(cx, other)).transpose()?;
            package.add(cx, symbol, false)?;
        }
        package.shadow(cx, symbol)?;
    }
    Ok(true)
}

/// Makes a package inherit the external symbols of others.
#[builtin(name = "use-package")]
pub fn use_package(cx: &mut Runtime, others: Value, package: Option<Value>) -> Result<Value> {
    let package = changeable(cx, package)?;
    for other in several(cx, others, |other| as_package(cx, other))? {
        let mut uses: Vec<_> = package.uses(cx)?.collect();
        if other == Package::known(cx, Known::Keyword) {
            return Err(package_error(cx, other, "no package can use KEYWORD".to_owned()));
        }
        if other == package || uses.contains(&other) {
            continue;
        }
        let exported = other.symbols(cx)?.into_iter().filter(|(_, is_external)| *is_external);
        if let Some(conflict) = inheritance_conflict(cx, package, exported.map(|(it, _)| it))? {
            return conflict.defer(cx, "%use-after-conflict", &[others]);
        }
        uses.push(other);
        package.set_uses(cx, &uses)?;
    }
    Ok(Value::TRUE)
}

/// Makes a package stop inheriting from others.
#[builtin(name = "unuse-package")]
pub fn unuse_package(cx: &Runtime, others: Value, package: Option<Value>) -> Result<bool> {
    let (package, others) =
        (changeable(cx, package)?, several(cx, others, |it| as_package(cx, it))?);
    let others: HashSet<_> = others.into_iter().map(Value::from).collect();
    let kept: Vec<_> = package.uses(cx)?.filter(|used| !others.contains(&(*used).into())).collect();
    package.set_uses(cx, &kept).map(|()| true)
}
