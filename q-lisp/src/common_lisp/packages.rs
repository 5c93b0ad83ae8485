//! The package functions. Each checks for name conflicts before it changes anything.

use q_core::raw::*;

use super::library::defer;
use super::strings::designated_text;
use crate::package::{self, Known, LispSymbol, Package, Status};
use crate::primitives::arrays::Text;
use crate::primitives::pairs::List;

pub static BUILTINS: &[Builtin] = &[
    PACKAGEP,
    FIND_PACKAGE,
    AS_PACKAGE,
    CREATE_PACKAGE,
    RENAME_PACKAGE,
    DELETE_PACKAGE,
    LIST_ALL_PACKAGES,
    PACKAGE_NAME,
    PACKAGE_NICKNAMES,
    PACKAGE_USE_LIST,
    PACKAGE_USED_BY_LIST,
    PACKAGE_SHADOWING_SYMBOLS,
    PRESENT_SYMBOLS,
    INTERN,
    FIND_SYMBOL,
    UNINTERN,
    EXPORT,
    UNEXPORT,
    IMPORT,
    SHADOW,
    SHADOWING_IMPORT,
    USE_PACKAGE,
    UNUSE_PACKAGE,
];

/// What [`package_error`] puts in `expected`, by which it becomes a `package-error`.
pub const PACKAGE_FAULT: &str = "a package";

fn package_error(cx: &Runtime, package: impl Into<Value>, message: String) -> Diagnostic {
    let mut error = Diagnostic::other(message);
    error.expected = Some(PACKAGE_FAULT);
    cx.blame(error, package.into())
}

/// Two symbols of one name that would both be accessible in a package.
struct Conflict {
    package: Package,
    new: LispSymbol,
    old: LispSymbol,
}

impl Conflict {
    /// Ends a builtin with a function of the library, which signals a correctable error and then
    /// finishes the work.
    fn defer(self, cx: &mut Runtime, spelling: &str, arguments: &[Value]) -> Result<Value> {
        defer(cx, spelling, &[self.package.into(), self.new.into(), self.old.into()], arguments)
    }
}

/// The package that a designator names, or else the current one.
fn designated(cx: &Runtime, designator: Option<Value>) -> Result<Package> {
    designator.map_or_else(|| Ok(Package::current(cx)), |designator| as_package(cx, designator))
}

/// The same, for a change that the dialect's own packages must not undergo.
fn changeable(cx: &Runtime, designator: Option<Value>) -> Result<Package> {
    let package = designated(cx, designator)?;
    if package.is_system() || package == Package::known(cx, Known::Keyword) {
        let message = format!("the package {} cannot be changed", package.name(cx));
        return Err(package_error(cx, package, message));
    }
    Ok(package)
}

/// The elements of a list, or one value that stands for a list of itself.
fn several<T>(cx: &Runtime, given: Value, convert: impl Fn(Value) -> Result<T>) -> Result<Vec<T>> {
    match given.is(Kinds::LIST) {
        true => List::of(cx, given)?.iter().map(convert).collect(),
        false => Ok(vec![convert(given)?]),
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
        let is_rival = |old: &LispSymbol| *old != new && package.shadowing().all(|it| it != *old);
        if let Some(old) = namesake(cx, package, new)?.filter(is_rival) {
            return Ok(Some(Conflict { package, new, old }));
        }
    }
    Ok(None)
}

fn users(cx: &Runtime, package: Package) -> impl Iterator<Item = Package> + use<> {
    Package::all(cx).filter(move |user| user.uses().any(|used| used == package))
}

/// A name and nicknames, none of which any package but `owner` has.
fn free_names(
    cx: &Runtime,
    owner: Option<Package>,
    name: Value,
    nicknames: Option<Value>,
) -> Result<Vec<String>> {
    let name = Package::of(name).map_or_else(|| designated_text(cx, name), |it| Ok(it.name(cx)))?;
    let mut names = several(cx, nicknames.unwrap_or(Value::NIL), |name| designated_text(cx, name))?;
    names.insert(0, name);
    for name in &names {
        if let Some(other) = Package::named(cx, name).filter(|other| Some(*other) != owner) {
            return Err(package_error(
                cx,
                other,
                format!("there is a package named {name} already"),
            ));
        }
    }
    Ok(names)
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

/// Tells whether the value is a package.
#[builtin(name = "packagep")]
fn packagep(value: Value) -> bool {
    Package::of(value).is_some()
}

/// Gives the package with a name or nickname, or `NIL`.
#[builtin(name = "find-package")]
fn find_package(cx: &Runtime, name: Value) -> Result<Option<Package>> {
    match Package::of(name) {
        None => Ok(Package::named(cx, &designated_text(cx, name)?)),
        package => Ok(package),
    }
}

/// Gives the package that a designator names, which must exist.
#[builtin(name = "%package")]
fn as_package(cx: &Runtime, name: Value) -> Result<Package> {
    match find_package(cx, name)? {
        Some(package) if !package.is_deleted() => Ok(package),
        Some(_) => Err(package_error(cx, name, "the package has been deleted".to_owned())),
        None => {
            let message = format!("there is no package named {}", designated_text(cx, name)?);
            Err(package_error(cx, name, message))
        }
    }
}

/// Makes a package with a name and nicknames, which must be free.
#[builtin(name = "%create-package")]
fn create_package(cx: &Runtime, name: Value, nicknames: Value) -> Result<Package> {
    let names = free_names(cx, None, name, Some(nicknames))?;
    let nicknames: Vec<_> = names[1..].iter().map(String::as_str).collect();
    Package::create(cx, &names[0], &nicknames)
}

/// Replaces the name and nicknames of a package.
#[builtin(name = "rename-package")]
fn rename_package(
    cx: &Runtime,
    package: Value,
    name: Value,
    nicknames: Option<Value>,
) -> Result<Package> {
    let package = changeable(cx, Some(package))?;
    let names = free_names(cx, Some(package), name, nicknames)?;
    let nicknames: Vec<_> = names[1..].iter().map(String::as_str).collect();
    package.set_names(cx, &names[0], &nicknames).map(|()| package)
}

/// Deletes a package, and tells whether it had not been deleted before.
#[builtin(name = "delete-package")]
fn delete_package(cx: &mut Runtime, name: Value) -> Result<Value> {
    match find_package(cx, name)? {
        None => return defer(cx, "%delete-missing-package", &[name], &[]),
        Some(package) if package.is_deleted() => return Ok(Value::NIL),
        Some(_) => {}
    }
    let package = changeable(cx, Some(name))?;
    if package == Package::known(cx, Known::User) {
        let message = format!("{} cannot be deleted: other dialects use it", package.name(cx));
        return Err(package_error(cx, package, message));
    }
    if users(cx, package).next().is_some() {
        return defer(cx, "%delete-used-package", &[package.into()], &[]);
    }
    package.delete(cx).map(|()| Value::TRUE)
}

/// Gives a list of all packages.
#[builtin(name = "list-all-packages")]
fn list_all_packages(cx: &Runtime) -> Result<Value> {
    cx.list(Package::all(cx).map(Value::from))
}

/// Gives the name of a package, or `NIL` if it has been deleted.
#[builtin(name = "package-name")]
fn package_name(cx: &Runtime, package: Value) -> Result<Option<Value>> {
    let package = Package::of(package).map_or_else(|| as_package(cx, package), Ok)?;
    Ok(package.names().list_items().next())
}

/// Gives a list of the nicknames of a package.
#[builtin(name = "package-nicknames")]
fn package_nicknames(cx: &Runtime, package: Value) -> Result<Value> {
    cx.list(as_package(cx, package)?.names().list_items().skip(1))
}

/// Gives a list of the packages that a package uses.
#[builtin(name = "package-use-list")]
fn package_use_list(cx: &Runtime, package: Value) -> Result<Value> {
    cx.list(as_package(cx, package)?.uses().map(Value::from))
}

/// Gives a list of the packages that use a package.
#[builtin(name = "package-used-by-list")]
fn package_used_by_list(cx: &Runtime, package: Value) -> Result<Value> {
    cx.list(users(cx, as_package(cx, package)?).map(Value::from))
}

/// Gives a list of the symbols of a package that hide inherited ones.
#[builtin(name = "package-shadowing-symbols")]
fn package_shadowing_symbols(cx: &Runtime, package: Value) -> Result<Value> {
    cx.list(as_package(cx, package)?.shadowing().map(Value::from))
}

/// Gives a list of the external symbols of a package, or of the internal ones.
#[builtin(name = "%present-symbols")]
fn present_symbols(cx: &Runtime, package: Value, external: Value) -> Result<Value> {
    let all = as_package(cx, package)?.symbols(cx)?.into_iter();
    let wanted = all.filter(|(_, is_external)| *is_external == cx.is_true(external));
    cx.list(wanted.map(|(symbol, _)| symbol.into()))
}

/// Gives the symbol with a name in a package, making it if need be, and its status or `NIL`.
#[builtin(name = "intern")]
fn intern(cx: &mut Runtime, name: Text, package: Option<Value>) -> Result<Value> {
    let (symbol, status) = designated(cx, package)?.intern(cx, &name.0.text(cx))?;
    with_status(cx, symbol, status)
}

/// Gives the symbol with a name in a package and its status, or `NIL` twice.
#[builtin(name = "find-symbol")]
fn find_symbol(cx: &mut Runtime, name: Text, package: Option<Value>) -> Result<Value> {
    let (symbol, status) = designated(cx, package)?.find(cx, &name.0.text(cx))?.unzip();
    with_status(cx, symbol.unwrap_or(LispSymbol::NIL), status)
}

/// Removes a symbol from a package, and tells whether it was present.
#[builtin(name = "unintern")]
fn unintern(cx: &mut Runtime, symbol: LispSymbol, package: Option<Value>) -> Result<Value> {
    let spelling = symbol.spelling(cx).into_owned();
    if designated(cx, package)?.present(cx, &spelling)?.is_none_or(|(found, _)| found != symbol) {
        return Ok(Value::NIL);
    }
    let (package, mut uncovered) = (changeable(cx, package)?, None);
    for used in package.uses() {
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
fn export(cx: &mut Runtime, given: Value, package: Option<Value>) -> Result<Value> {
    let (package, mut symbols) = (designated(cx, package)?, symbols(cx, given)?);
    let is_external = |symbol: &LispSymbol| {
        let found = package.present(cx, &symbol.spelling(cx));
        found.is_ok_and(|found| found == Some((*symbol, Status::External)))
    };
    symbols.retain(|symbol| !is_external(symbol));
    if !symbols.is_empty() {
        changeable(cx, Some(package.into()))?;
    }
    let again = [given, package.into()];
    for symbol in &symbols {
        if namesake(cx, package, *symbol)? != Some(*symbol) {
            return defer(cx, "%export-inaccessible", &[(*symbol).into()], &again);
        }
    }
    for user in users(cx, package) {
        if let Some(conflict) = inheritance_conflict(cx, user, symbols.iter().copied())? {
            return conflict.defer(cx, "%export-after-conflict", &again);
        }
    }
    symbols.into_iter().try_for_each(|symbol| package.add(cx, symbol, true)).map(|()| Value::TRUE)
}

/// Makes external symbols internal.
#[builtin(name = "unexport")]
fn unexport(cx: &Runtime, given: Value, package: Option<Value>) -> Result<bool> {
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
fn import(cx: &mut Runtime, given: Value, package: Option<Value>) -> Result<Value> {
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
fn shadow(cx: &Runtime, names: Value, package: Option<Value>) -> Result<bool> {
    let package = changeable(cx, package)?;
    for name in several(cx, names, |name| designated_text(cx, name))? {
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
fn shadowing_import(cx: &Runtime, given: Value, package: Option<Value>) -> Result<bool> {
    let package = changeable(cx, package)?;
    for symbol in symbols(cx, given)? {
        let present = package.present(cx, &symbol.spelling(cx))?.map(|(present, _)| present);
        if present != Some(symbol) {
            present.map(|other| package.remove(cx, other)).transpose()?;
            package.add(cx, symbol, false)?;
        }
        package.shadow(cx, symbol);
    }
    Ok(true)
}

/// Makes a package inherit the external symbols of others.
#[builtin(name = "use-package")]
fn use_package(cx: &mut Runtime, others: Value, package: Option<Value>) -> Result<Value> {
    let package = changeable(cx, package)?;
    for other in several(cx, others, |other| as_package(cx, other))? {
        let mut uses: Vec<_> = package.uses().collect();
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
fn unuse_package(cx: &Runtime, others: Value, package: Option<Value>) -> Result<bool> {
    let (package, others) =
        (changeable(cx, package)?, several(cx, others, |it| as_package(cx, it))?);
    let kept: Vec<_> = package.uses().filter(|used| !others.contains(used)).collect();
    package.set_uses(cx, &kept).map(|()| true)
}
