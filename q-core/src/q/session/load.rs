//! Finding and running modules.
//!
//! A module's exports are imported before it runs, so modules that load each other see each
//! other's functions. One whose run ended in an error is not used, and is read afresh next time.

use std::path::{Path, PathBuf};

use super::script;
use crate::Allow;
use crate::q::ast::Sort;
use crate::q::data::*;
use crate::q::module::Module;
use crate::q::parse::Imports;
use crate::q::shell::{glob, words};
use crate::q::state::State;
use crate::q::support::control;
use crate::raw::*;

/// `load W` as a value.
#[builtin(name = "%load")]
pub async fn record(cx: &mut Caller, source: Kept, words: Kept) -> Result<Record> {
    let name = only_word(cx, words)?;
    let number = load(cx, source, &name, false).await?;
    let (mut fields, mut slots) = (Vec::new(), Vec::new());
    for (name, global, sort) in numbered(cx, number).exports(cx) {
        if !matches!(sort, Sort::Macro(_)) {
            fields.push((name, sort == Sort::Variable));
            slots.push(cx.require(global)?);
        }
    }
    cx.record(cx.shape(&fields)?, &slots)
}

/// `load W` as a top-level statement.
#[builtin(name = "%load")]
pub async fn import(cx: &mut Caller, source: Kept, words: Kept) -> Result<()> {
    let name = only_word(cx, words)?;
    load(cx, source, &name, true).await.map(drop)
}

/// `load W` as a statement of a block, which is being compiled.
pub async fn imports(cx: &mut Caller, source: Kept, word: &str) -> Result<Imports> {
    let number = load(cx, source, word, false).await?;
    let exports = numbered(cx, number).exports(cx).into_iter();
    Ok((number, exports.map(|(name, _, sort)| (name.name(cx).into(), sort)).collect()))
}

fn only_word(cx: &Runtime, words: Kept) -> Result<String> {
    let all = words::texts(cx, Forced(cx.get(words)))?;
    let only = <[String; 1]>::try_from(all).map(|[word]| word);
    only.map_err(|all| Diagnostic::range(format!("`load` takes one name, but got {}", all.len())))
}

fn numbered(cx: &Runtime, number: usize) -> Module {
    Module::held(cx, cx.state::<State>().modules[number])
}

fn source_of(cx: &Runtime, source: Kept) -> Source {
    cx.get(source).as_source().expect("a source was kept")
}

/// Runs a module unless that has been done or is under way, and gives its number.
async fn load(cx: &mut Caller, source: Kept, word: &str, imports: bool) -> Result<usize> {
    let path = find(cx, source_of(cx, source), &glob::literal(cx, word)?)?;
    let identity = cx.system().canonical(&path)?;
    let earlier = cx.state::<State>().module_files.get(&identity).copied();
    let earlier = earlier.filter(|&number| numbered(cx, number).is_usable(cx));
    let number = earlier.unwrap_or_else(|| {
        let module = cx.root(Module::new(cx));
        let State { modules, module_files, .. } = cx.state_mut();
        module_files.insert(identity, modules.len());
        modules.push(module);
        modules.len() - 1
    });
    if imports {
        Module::of(cx, source_of(cx, source)).import(cx, numbered(cx, number))?;
    }
    if earlier.is_none() {
        run(cx, number, &path)?.await?;
        numbered(cx, number).note_loaded(cx);
        cx.unbind();
    }
    Ok(number)
}

/// Starts a module, which is among those being loaded until the caller unbinds that.
fn run<'a>(cx: &'a mut Caller, number: usize, path: &Path) -> Result<Awaiting<'a, Option<Value>>> {
    let (name, module) = (path.display().to_string(), numbered(cx, number));
    let loading = cx.get(cx.state::<State>().loading).as_global().expect("it was made a global");
    let all = cx.cons(module.into(), loading.value().unwrap_or(Value::NIL));
    cx.bind(loading, all)?;
    if path.extension().is_some_and(|extension| extension == std::env::consts::DLL_EXTENSION) {
        cx.system().require(Allow::NATIVE, format_args!("load {name}"))?;
        return Err(Diagnostic::other("loading a shared library is not built yet"));
    }
    if let Some(dialect @ ("scheme" | "lisp")) = crate::text::dialect_of(path) {
        control::dialect(cx, dialect)?;
        let (load, name) = (cx.intern("load")?, string(cx, &name)?);
        let load = cx.find_in(dialect, load, Search::All)?.and_then(Global::value);
        return Ok(cx.commit_call(
            load.ok_or_else(|| Diagnostic::other(format!("{dialect} has no `load`")))?,
            [name],
        ));
    }
    let source = cx.source(&name, cx.system().read_source(path, cx)?)?;
    script::settle(cx, source, module)?;
    let (input, dialect) = (source.input(cx, Mode::Load), cx.dialect());
    let evaluator = cx.evaluator(dialect)?;
    Ok(cx.commit_call(evaluator, [input.into()]))
}

/// The file that a name stands for, by a short name if it is under the current directory.
fn find(cx: &Runtime, source: Source, name: &str) -> Result<PathBuf> {
    let system = cx.system();
    system.require(Allow::READ, format_args!("load {name}"))?;
    let (own, current) = (script::directory_of(cx, source), system.directory().unwrap_or_default());
    let own = own.strip_prefix(&current).map(Path::to_owned).unwrap_or(own);
    let of_environment = system.variable("QPATH").ok().flatten();
    let of_environment = of_environment.iter().flat_map(std::env::split_paths).collect();
    let directories = [vec![own], system.search_path.clone(), of_environment].concat();
    let mut tried = Vec::new();
    for path in directories
        .iter()
        .flat_map(|directory| [directory.join(name), directory.join(format!("{name}.Q"))])
    {
        if system.look_for(&path)?.is_some_and(|found| !found.is_dir()) {
            return Ok(path);
        }
        tried.push(path.display().to_string());
    }
    let error = Diagnostic::new(Cause::File, format!("there is no module {name}"));
    Err(error.with_help(format!(
        "these were tried: {}; `-I` and `QPATH` add directories",
        tried.join(" ")
    )))
}
