//! The functions that make, name and delete packages.

mod access;

use q_core::raw::*;

use super::library::defer;
use super::strings::designated_text;
use crate::package::{Known, Package, package_error};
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
    access::INTERN,
    access::FIND_SYMBOL,
    access::UNINTERN,
    access::EXPORT,
    access::UNEXPORT,
    access::IMPORT,
    access::SHADOW,
    access::SHADOWING_IMPORT,
    access::USE_PACKAGE,
    access::UNUSE_PACKAGE,
];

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
fn several<T>(
    cx: &Runtime,
    given: Value,
    mut convert: impl FnMut(Value) -> Result<T>,
) -> Result<Vec<T>> {
    match given.is(Kinds::LIST) {
        true => List::of(cx, given)?
            .iter()
            .map(|item| cx.charge(1).and_then(|()| convert(item)))
            .collect(),
        false => Ok(vec![convert(given)?]),
    }
}

/// The texts of one string designator or of a list of them, which may all be one long string.
fn texts(cx: &Runtime, given: Value) -> Result<Vec<String>> {
    let mut bytes = 0;
    several(cx, given, |name| {
        let text = designated_text(cx, name)?;
        bytes += size_of::<String>() + text.len();
        cx.reserve(bytes).map(|()| text)
    })
}

fn users(cx: &Runtime, package: Package) -> Result<Vec<Package>> {
    let mut users = Vec::new();
    for user in Package::all(cx)? {
        users.extend(user.uses(cx)?.any(|used| used == package).then_some(user));
    }
    Ok(users)
}

/// A name and nicknames, none of which any package but `owner` has.
fn free_names(
    cx: &Runtime,
    owner: Option<Package>,
    name: Value,
    nicknames: Option<Value>,
) -> Result<Vec<String>> {
    let name = Package::of(name).map_or_else(|| designated_text(cx, name), |it| Ok(it.name(cx)))?;
    let mut names = texts(cx, nicknames.unwrap_or(Value::NIL))?;
    names.insert(0, name);
    for name in &names {
        if let Some(other) = Package::named(cx, name)?.filter(|other| Some(*other) != owner) {
            return Err(package_error(
                cx,
                other,
                format!("there is a package named {name} already"),
            ));
        }
    }
    Ok(names)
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
        None => Package::named(cx, &designated_text(cx, name)?),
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
    if !users(cx, package)?.is_empty() {
        return defer(cx, "%delete-used-package", &[package.into()], &[]);
    }
    package.delete(cx).map(|()| Value::TRUE)
}

/// Gives a list of all packages.
#[builtin(name = "list-all-packages")]
fn list_all_packages(cx: &Runtime) -> Result<Value> {
    cx.list(Package::all(cx)?.map(Value::from))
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
    cx.list(List::of(cx, as_package(cx, package)?.names())?.iter().skip(1))
}

/// Gives a list of the packages that a package uses.
#[builtin(name = "package-use-list")]
fn package_use_list(cx: &Runtime, package: Value) -> Result<Value> {
    cx.list(as_package(cx, package)?.uses(cx)?.map(Value::from))
}

/// Gives a list of the packages that use a package.
#[builtin(name = "package-used-by-list")]
fn package_used_by_list(cx: &Runtime, package: Value) -> Result<Value> {
    cx.list(users(cx, as_package(cx, package)?)?.into_iter().map(Value::from))
}

/// Gives a list of the symbols of a package that hide inherited ones.
#[builtin(name = "package-shadowing-symbols")]
fn package_shadowing_symbols(cx: &Runtime, package: Value) -> Result<Value> {
    cx.list(as_package(cx, package)?.shadowing(cx)?.map(Value::from))
}

/// Gives a list of the external symbols of a package, or of the internal ones.
#[builtin(name = "%present-symbols")]
fn present_symbols(cx: &Runtime, package: Value, external: Value) -> Result<Value> {
    let all = as_package(cx, package)?.symbols(cx)?.into_iter();
    let wanted = all.filter(|(_, is_external)| *is_external == cx.is_true(external));
    cx.list(wanted.map(|(symbol, _)| symbol.into()))
}
