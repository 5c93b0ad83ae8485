//! Import sets.

use q_core::raw::*;

use super::environment::Environment;
use super::library;

/// Each name that an import set gives, with the standard name that it stands for.
type Names = Vec<(String, &'static str)>;

pub fn import(cx: &mut Runtime, top: Environment, set: Value) -> Result<()> {
    names(cx, set)?.into_iter().try_for_each(|(name, standard)| top.import(cx, name, standard))
}

pub fn has_library(cx: &Runtime, name: Value) -> bool {
    library::exports(&cx.show(name)).is_some()
}

fn names(cx: &Runtime, set: Value) -> Result<Names> {
    let malformed = || Diagnostic::syntax(format!("{} is not an import set", cx.show(set)));
    let word =
        |value: Value| value.as_symbol().map(|s| s.name(cx).into_owned()).ok_or_else(malformed);
    set.list_len().filter(|len| *len > 0).ok_or_else(malformed)?;
    let parts: Vec<_> = set.list_items().collect();
    let (inner, operands) = match parts[..] {
        [_, inner, ref operands @ ..] if inner.as_pair().is_some() => (inner, operands),
        _ => return exports(cx, set),
    };
    let mut names = cx.deeper(|| names(cx, inner))?;
    cx.charge(names.len() * (1 + operands.len()))?;
    let position = |names: &Names, name: Value| {
        let name = word(name)?;
        let absent = || Diagnostic::syntax(format!("{} does not export {name}", cx.show(inner)));
        names.iter().position(|(known, _)| *known == name).ok_or_else(absent)
    };
    match (word(parts[0])?.as_str(), operands) {
        ("only", _) => {
            return operands
                .iter()
                .map(|name| Ok(names[position(&names, *name)?].clone()))
                .collect();
        }
        ("except", _) => {
            for name in operands {
                names.swap_remove(position(&names, *name)?);
            }
        }
        ("prefix", [prefix]) => {
            let prefix = word(*prefix)?;
            cx.reserve(names.iter().map(|(name, _)| name.len() + prefix.len()).sum())?;
            names.iter_mut().for_each(|(name, _)| name.insert_str(0, &prefix));
        }
        ("rename", _) => {
            let original = names.clone();
            for renaming in operands {
                renaming.list_len().filter(|len| *len == 2).ok_or_else(malformed)?;
                let both: Vec<_> = renaming.list_items().collect();
                names[position(&original, both[0])?].0 = word(both[1])?;
            }
        }
        _ => return Err(malformed()),
    }
    Ok(names)
}

fn exports(cx: &Runtime, library: Value) -> Result<Names> {
    let library = cx.show(library);
    if let Some(exports) = library::exports(&library) {
        return Ok(exports.map(|name| (name.to_owned(), name)).collect());
    }
    let help = match nearest(&library, library::library_names()) {
        Some(near) if library.starts_with("(scheme") => format!("did you mean {near}?"),
        _ => "only the libraries of R7RS can be imported so far".to_owned(),
    };
    Err(Diagnostic::syntax(format!("there is no library {library}")).with_help(help))
}
