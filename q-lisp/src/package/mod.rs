//! Lisp's packages, over the one symbol table that all dialects share.
//!
//! A symbol stores its *spelling*, which is Scheme's; its Lisp *name* is the spelling with the case
//! flipped. The standard packages adopt the shared table's symbols, so `'foo` is one object in all
//! dialects whichever meets it first. The symbols of other packages are not in that table.
//!
//! Standard symbols are made when they are first sought, so an engine starts with almost none.

mod spelling;
mod symbol;
mod table;
mod variables;

use q_core::raw::*;

pub use spelling::{flip_case, is_extension, is_standard, standard_spellings};
pub use symbol::LispSymbol;
use table::Sort;
pub use table::{Package, Status};

use crate::primitives::pairs::List;

/// The packages that every engine has, in the order of their creation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Known {
    CommonLisp,
    Keyword,
    /// `Q-EXT`, which exports what the standard lacks.
    Extensions,
    /// `Q-INT`, in which the library is read. Its helpers have names that start with `%`.
    Internal,
    User,
}

struct Registry {
    /// A list of the packages that have not been deleted, newest first.
    all: Root,
    known: [Root; 5],
    /// The symbols that hold the cells and properties of `NIL` and `T`.
    stand_ins: [Root; 2],
}

/// Makes the standard packages. Nothing else in this module may be used before.
pub fn install(cx: &mut Runtime) -> Result<()> {
    let new = |name, nickname: Option<&str>, sort, uses: &[Package]| {
        let package = Package::new(cx, sort);
        package.set_names(cx, name, nickname.as_slice())?;
        package.set_uses(cx, uses)?;
        Ok::<_, Diagnostic>(package)
    };
    let lisp = new("COMMON-LISP", Some("CL"), Sort::CommonLisp, &[])?;
    let keyword = new("KEYWORD", None, Sort::Keyword, &[])?;
    let extensions = new("Q-EXT", None, Sort::Extensions, &[lisp])?;
    let internal = new("Q-INT", None, Sort::Plain, &[lisp, extensions])?;
    let user = new("COMMON-LISP-USER", Some("CL-USER"), Sort::User, &[lisp, extensions])?;
    let known = [lisp, keyword, extensions, internal, user];
    let registry = Registry {
        all: cx.root(cx.list(known.iter().rev().map(|package| Value::from(*package)))?),
        known: known.map(|package| cx.root(package)),
        stand_ins: [cx.root(cx.uninterned("nil")?), cx.root(cx.uninterned("t")?)],
    };
    cx.set_state(registry);
    special(cx, "*package*")?.provide(cx, user);
    Ok(())
}

impl Package {
    pub fn known(cx: &Runtime, which: Known) -> Package {
        let root = cx.state::<Registry>().known[which as usize];
        Package::of(cx.get(root)).expect("the root holds a package")
    }

    /// The value of `*package*`, or `COMMON-LISP-USER` if a script has stored something else there.
    pub fn current(cx: &Runtime) -> Package {
        let current = setting(cx, "*package*").ok().and_then(Package::of);
        let live = current.filter(|package| !package.is_deleted());
        live.unwrap_or_else(|| Package::known(cx, Known::User))
    }

    /// The package with this name or nickname.
    pub fn named(cx: &Runtime, name: &str) -> Result<Option<Package>> {
        let is_name = |other: Str| other.len() <= name.len() && other.iter().eq(name.chars());
        for package in Package::all(cx)? {
            if List::of(cx, package.names())?.iter().filter_map(Value::as_string).any(is_name) {
                return Ok(Some(package));
            }
        }
        Ok(None)
    }

    pub fn all(cx: &Runtime) -> Result<impl Iterator<Item = Package> + use<>> {
        Ok(List::of(cx, cx.get(cx.state::<Registry>().all))?.iter().filter_map(Package::of))
    }

    /// A new empty package. The caller must check that the names are free.
    pub fn create(cx: &Runtime, name: &str, nicknames: &[&str]) -> Result<Package> {
        let package = Package::new(cx, Sort::Plain);
        package.set_names(cx, name, nicknames)?;
        let all = cx.state::<Registry>().all;
        cx.set_root(all, cx.cons(package.into(), cx.get(all)));
        Ok(package)
    }

    /// Takes away its names and symbols.
    pub fn delete(self, cx: &Runtime) -> Result<()> {
        let others = Package::all(cx)?.filter(|other| *other != self).map(Value::from);
        cx.set_root(cx.state::<Registry>().all, cx.list(others)?);
        self.empty(cx)
    }
}

/// What [`package_error`] puts in `expected`, by which it becomes a `package-error`.
pub const PACKAGE_FAULT: &str = "a package";

pub fn package_error(cx: &Runtime, package: impl Into<Value>, message: String) -> Diagnostic {
    let mut error = Diagnostic::other(message);
    error.expected = Some(PACKAGE_FAULT);
    cx.blame(error, package.into())
}

/// A symbol that Rust code names, by its spelling: of `COMMON-LISP` or `Q-EXT` (`"car"`), a keyword
/// (`":test"`), or else of `Q-INT` (`"%throw"`).
pub fn symbol(cx: &Runtime, spelling: &str) -> Result<Value> {
    let (which, spelling) = match spelling.strip_prefix(':') {
        Some(rest) => (Known::Keyword, rest),
        None => match Package::known(cx, Known::CommonLisp).present(cx, spelling)? {
            Some((standard, Status::External)) => return Ok(standard.into()),
            _ => (Known::Internal, spelling),
        },
    };
    Ok(Package::known(cx, which).intern_spelling(cx, spelling)?.0.into())
}

/// The value cell of a variable that Rust code names, as [`symbol`] takes it.
pub fn special(cx: &Runtime, spelling: &str) -> Result<Global> {
    LispSymbol::of(symbol(cx, spelling)?).expect("it was just interned").value_cell(cx)
}

/// The value of such a variable, or `NIL` if it has none.
pub fn setting(cx: &Runtime, spelling: &str) -> Result<Value> {
    Ok(special(cx, spelling)?.value().unwrap_or(Value::NIL))
}
