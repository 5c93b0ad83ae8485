//! Finding and running modules.
//!
//! A module's exports are imported before it runs, so modules that load each other see each
//! other's functions. One whose run ended in an error is not used, and is read afresh next time.

use std::path::{Path, PathBuf};

use super::script;
use crate::Allow;
use crate::host::STEPS_PER_LOOK;
use crate::q::ast::Sort;
use crate::q::data::*;
use crate::q::module::Module;
use crate::q::parse::Imports;
use crate::q::shell::{glob, words};
use crate::q::state::State;
use crate::raw::*;

/// `load W` as a value.
#[builtin(name = "%load")]
pub async fn record(cx: &mut Caller, source: Kept, words: Kept) -> Result<Record> {
    let name = only_word(cx, words)?;
    let number = load(cx, source, &name, false).await?;
    let module = numbered(cx, number);
    exports(cx, module)
}

/// Runs source that the host supplies.
#[builtin(name = "%load")]
pub async fn for_host(cx: &mut Caller, source: Kept) -> Result<Record> {
    let kept = cx.keep(Module::new(cx));
    begin(cx, kept)?;
    run_source(cx, kept, source)?.await?;
    end(cx, kept);
    let module = Module::held(cx, kept);
    let record = exports(cx, module)?;
    // A host keeps its modules for good. One that another dialect loads is not needed again.
    if cx.host_hooks.externals.is_some() {
        let entry = (cx.root(record), add(cx, module));
        cx.state_mut::<State>().host_modules.push(entry);
    }
    Ok(record)
}

fn exports(cx: &mut Runtime, module: Module) -> Result<Record> {
    let (mut fields, mut slots) = (Vec::new(), Vec::new());
    for (name, global, sort) in module.exports(cx) {
        cx.charge(1)?;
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
    cx.charge(1 + 4 * exports.len())?;
    cx.count(exports.len() * 2 * size_of::<Sort>());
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

/// Where a module comes from.
enum Origin {
    Host(String),
    Library(PathBuf),
    File(PathBuf),
}

/// Runs a module unless that has been done or is under way, and gives its number.
async fn load(cx: &mut Caller, source: Kept, word: &str, imports: bool) -> Result<usize> {
    let name = glob::literal(cx, word)?;
    let (number, origin) = locate(cx, source, &name)?;
    if imports {
        Module::of(cx, source_of(cx, source)).import(cx, numbered(cx, number))?;
    }
    if let Some(origin) = origin {
        let module = cx.keep(numbered(cx, number));
        begin(cx, module)?;
        run(cx, module, &name, origin)?.await?;
        end(cx, module);
    }
    Ok(number)
}

/// The number of a module, and its origin if it has yet to run.
fn locate(cx: &mut Runtime, source: Kept, name: &str) -> Result<(usize, Option<Origin>)> {
    let earlier = |cx: &Runtime, identity: &Path| {
        let number = cx.state::<State>().module_files.get(identity).copied();
        number.filter(|&number| numbered(cx, number).is_usable(cx))
    };
    // No file's true name starts so.
    let of_host = PathBuf::from(format!("host:{name}"));
    if let Some(number) = earlier(cx, &of_host) {
        return Ok((number, None));
    }
    let origin = match cx.import(cx.dialect(), name)? {
        Some(text) => Origin::Host(text),
        None => find(cx, source_of(cx, source), name)?,
    };
    let identity = match &origin {
        Origin::Host(_) => of_host,
        Origin::Library(path) => path.clone(),
        Origin::File(path) => cx.system().canonical(path)?,
    };
    let (number, origin) = match (earlier(cx, &identity), origin) {
        (Some(number), _) => (number, None),
        (None, Origin::Library(path)) => (open_library(cx, &path)?, None),
        (None, origin) => (renew(cx, &identity), Some(origin)),
    };
    cx.state_mut::<State>().module_files.insert(identity, number);
    Ok((number, origin))
}

/// The number of a new module for a file. It takes the place of one whose run ended in an error.
fn renew(cx: &mut Runtime, identity: &Path) -> usize {
    let (module, state) = (Module::new(cx), cx.state::<State>());
    let Some(&number) = state.module_files.get(identity) else { return add(cx, module) };
    cx.set_root(state.modules[number], module);
    number
}

fn add(cx: &mut Runtime, module: Module) -> usize {
    let module = cx.root(module);
    let modules = &mut cx.state_mut::<State>().modules;
    modules.push(module);
    modules.len() - 1
}

/// Puts a module among those being loaded, until [`end`] or an error.
fn begin(cx: &mut Caller, module: Kept) -> Result<()> {
    let loading = cx.get(cx.state::<State>().loading).as_global().expect("it was made a global");
    let all = cx.cons(cx.get(module), loading.value().unwrap_or(Value::NIL));
    cx.bind(loading, all)
}

fn end(cx: &mut Caller, module: Kept) {
    Module::held(cx, module).note_loaded(cx);
    cx.unbind();
}

/// The module of a shared library: the one that it holds the source of, or else one of its exports.
fn open_library(cx: &mut Runtime, path: &Path) -> Result<usize> {
    if !cx.has_hook(Hook::Library) {
        return Err(Diagnostic::other(format!(
            "cannot load {}: this host has no loader of shared libraries",
            path.display()
        )));
    }
    let exports = cx.ask_hook(Hook::Library, &[&path.to_string_lossy()])?.unwrap_or(Value::NIL);
    if let Some(&(_, number)) =
        cx.state::<State>().host_modules.iter().find(|(record, _)| cx.get(*record) == exports)
    {
        return Ok(number);
    }
    let module = Module::new(cx);
    let number = add(cx, module);
    for (record, field) in exports
        .as_record()
        .into_iter()
        .flat_map(|record| (0..record.field_count()).map(move |field| (record, field)))
    {
        let (name, value) = (record.name(field).name(cx), record.get(field));
        let global = module.global_for(cx, &name, Sort::of_foreign(cx, value))?;
        module.register(cx, global, true)?;
        global.set(cx, value)?;
    }
    module.note_loaded(cx);
    Ok(number)
}

fn run<'a>(
    cx: &'a mut Caller,
    module: Kept,
    name: &str,
    origin: Origin,
) -> Result<Awaiting<'a, Option<Value>>> {
    let (name, text) = match origin {
        Origin::Host(text) => (name.to_owned(), Some(text)),
        Origin::File(path) | Origin::Library(path) => (path.display().to_string(), None),
    };
    let source = cx.source(&name, text.map_or_else(|| cx.system().read_source(&name, cx), Ok)?)?;
    // A Q module may be named `.q` too.
    let is_own = Path::new(&name).extension().is_some_and(|found| found.eq_ignore_ascii_case("q"));
    if let Some(dialect) = cx.dialect_of_file(&name).filter(|_| !is_own) {
        let loader = cx.module_loader(dialect)?;
        return Ok(cx.commit_call(loader, [source.into()]));
    }
    run_source(cx, module, source)
}

fn run_source(
    cx: &mut Caller,
    module: Kept,
    source: impl Held,
) -> Result<Awaiting<'_, Option<Value>>> {
    let source = cx.get(source).as_source().expect("a source is run");
    script::settle(cx, source, Module::held(cx, module))?;
    let (input, dialect) = (source.input(cx, Mode::Load), cx.dialect());
    let evaluator = cx.evaluator(dialect)?;
    Ok(cx.commit_call(evaluator, [input.into()]))
}

/// The file that a name stands for, by a short name if it is under the current directory.
fn find(cx: &Runtime, source: Source, name: &str) -> Result<Origin> {
    let system = cx.system();
    let missing = || Diagnostic::new(Cause::File, format!("there is no module {name}"));
    let is_library = Path::new(name)
        .extension()
        .is_some_and(|extension| extension == std::env::consts::DLL_EXTENSION);
    match system
        .require(if is_library { Allow::NATIVE } else { Allow::READ }, format_args!("load {name}"))
    {
        Err(_) if !is_library && cx.has_hook(Hook::Import) => return Err(missing()),
        allowed => allowed?,
    }
    let (own, current) = (script::directory_of(cx, source), system.directory().unwrap_or_default());
    let own = own.strip_prefix(&current).map(Path::to_owned).unwrap_or(own);
    let of_environment = system.variable("QPATH").ok().flatten();
    let of_environment = of_environment.iter().flat_map(std::env::split_paths).collect();
    let directories = [vec![own], system.search_path.clone(), of_environment].concat();
    charge(cx, directories.len())?;
    let (mut tried, mut tried_bytes) = (Vec::new(), 0);
    for path in directories
        .iter()
        .flat_map(|directory| [directory.join(name), directory.join(format!("{name}.Q"))])
    {
        tried_bytes += path.as_os_str().len() + size_of::<String>();
        cx.charge(STEPS_PER_LOOK + path.as_os_str().len() / 16)?;
        cx.reserve(2 * tried_bytes)?;
        if is_library && let Some(path) = system.library(&path)? {
            return Ok(Origin::Library(path));
        } else if !is_library && system.look_for(&path)?.is_some_and(|found| !found.is_dir()) {
            return Ok(Origin::File(path));
        }
        tried.push(path.display().to_string());
    }
    Err(missing().with_help(format!(
        "these were tried: {}; `-I` and `QPATH` add directories",
        tried.join(" ")
    )))
}
