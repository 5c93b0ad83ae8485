//! The builtins that use scopes or run code. Each takes the machine before its arguments.

use std::path::PathBuf;

use q_core::raw::{Builtin, Cause, Diagnostic, Mode, Result, Runtime, Value, builtin};

use super::builtins::{Index, check_names};
use super::data::{Lambda, List, is_symbol};
use super::globals::Globals;
use super::machine::Machine;
use super::{EXTENSION, catalog};

pub static ALL: &[Builtin] = &[DEF, OUTER, SET, BRANCH, UNQUOTE, MODULE, INCLUDE];

/// A file sees nothing of its includer, so files that nest deeper are all but sure to be a cycle.
const MAX_NESTED_FILES: usize = 200;

/// Binds names in the scope around this call. Two or more names may share out one array.
///
/// ```sq
/// sq> (block (def {width height} 3 4) (mul width height))
/// 12
/// sq> (block (def {low high} {2 9}) (sub high low))
/// 7
/// ```
#[builtin(name = "def")]
fn def(cx: &mut Runtime, machine: Machine, names: List, values: &[Value]) -> Result<()> {
    define(cx, machine, 1, names, values)
}

/// Binds names as `def` does, but one scope further out.
///
/// ```sq
/// sq> (block (if true {outer {found} 5} {null}) found)
/// 5
/// ```
#[builtin(name = "outer")]
fn outer(cx: &mut Runtime, machine: Machine, names: List, values: &[Value]) -> Result<()> {
    define(cx, machine, 2, names, values)
}

fn define(
    cx: &mut Runtime,
    machine: Machine,
    out: usize,
    names: List,
    given: &[Value],
) -> Result<()> {
    check_names(cx, names)?;
    let names = names.items();
    if let Some(name) = names.iter().find(|name| catalog::get(cx, *name).is_some()) {
        let message = format!("{} is a builtin, and cannot be defined", cx.show(name));
        return Err(Diagnostic::other(message).with_help("choose another name"));
    }
    let shared_out = match *given {
        [only] if names.len() > 1 => List::array(only).map(List::items),
        _ => None,
    };
    let count = shared_out.map_or(given.len(), |items| items.len());
    if count != names.len() {
        let message = format!(
            "expected as many arguments as names, which is {}, but got {}{count}",
            names.len(),
            if shared_out.is_some() { "an array of " } else { "" },
        );
        let error = Diagnostic::new(Cause::Arity, message);
        let is_split = names.len() > 1
            && names
                .iter()
                .any(|name| name.as_symbol().is_some_and(|name| name.spelling().iter().eq(['_'])));
        return Err(if is_split {
            error.with_help("`_` is a name by itself; join words with `-`")
        } else {
            error
        });
    }
    for (at, name) in names.iter().enumerate() {
        let value = shared_out.and_then(|items| items.get(at)).unwrap_or_else(|| given[at]);
        if let Some(lambda) = Lambda::behind(value) {
            lambda.offer_name(cx, name);
        }
        machine.bind(cx, out, name, value)?;
    }
    Ok(())
}

/// Replaces an item of the array that a name is bound to, for all who hold that array. It counts
/// from 0.
///
/// ```sq
/// sq> (def {lights} {off off})
/// sq> (set {lights} 1 on)
/// sq> lights
/// {off on}
/// ```
#[builtin(name = "set")]
fn set(cx: &mut Runtime, machine: Machine, name: List, index: Index, item: Value) -> Result<()> {
    let symbol = match *name.items().items(cx) {
        [only] if is_symbol(only) => only,
        _ => return Err(cx.type_error("an array of one symbol", name.into())),
    };
    let value = machine.value_of(cx, symbol)?;
    let array = List::array(value).ok_or_else(|| cx.type_error("the name of an array", value))?;
    let at = index.item(cx, array, 0)?;
    array.items().set(cx, at, item)
}

/// Runs the first array if the condition is `true`, and the second if it is `false`.
///
/// ```sq
/// sq> (if (gt 3 2) {add 1 1} {div 1 0})
/// 2
/// ```
#[builtin(name = "if")]
fn branch(cx: &Runtime, machine: Machine, condition: Value, yes: List, no: List) -> Result<()> {
    let chosen = match condition {
        Value::TRUE => yes,
        Value::FALSE => no,
        other => return Err(cx.type_error("true or false", other)),
    };
    machine.run(cx, chosen, Value::NIL, 0)
}

/// Runs an array as an expression.
///
/// ```sq
/// sq> (unquote (join {mul} {6 7}))
/// 42
/// ```
#[builtin(name = "unquote")]
fn unquote(cx: &Runtime, machine: Machine, code: List) -> Result<()> {
    machine.run(cx, code, Value::NIL, 1)
}

/// Copies what its arguments have defined to the scope around it.
///
/// ```sq
/// sq> (module (def {dozen} 12) (def {gross} (mul dozen dozen)))
/// sq> gross
/// 144
/// ```
#[builtin(name = "module")]
fn module(cx: &mut Runtime, machine: Machine, _results: &[Value]) -> Result<Value> {
    machine.export(cx, machine.caller().bindings().collect())
}

/// Runs the file NAME.sq, which sees none of the script's bindings, and copies its top-level
/// bindings to the scope around this call. It looks in the `-I` directories, the current one, the
/// script's, and that of the file that asks.
#[builtin(name = "include")]
fn include(cx: &mut Runtime, machine: Machine, name: String) -> Result<Value> {
    cx.charge(1 + name.len() / 16)?;
    let includers =
        std::iter::successors(Some(machine), |inner| Machine::of(inner.globals().includer()));
    let (nesting, outermost) = includers.enumerate().last().unwrap_or((0, machine));
    if nesting >= MAX_NESTED_FILES {
        let message = format!("the depth limit of {MAX_NESTED_FILES} nested includes was reached");
        return Err(Diagnostic::new(Cause::Depth, message).with_help("does a file include itself?"));
    }
    let asker = machine.caller().form().and_then(List::place).map(|(source, _)| source);
    let files = [outermost.script(), asker].into_iter().flatten();
    let mut directories = cx.system().search_path.clone();
    directories.push(PathBuf::new());
    directories.extend(files.map(|file| cx.directory_of(file)));

    let suffix = format!(".{EXTENSION}");
    let name = name.strip_suffix(&suffix).unwrap_or(&name);
    let source = cx.module_source(name, &[name, &suffix].concat(), &directories)?;
    let (input, globals) = (source.input(cx, Mode::Load), Globals::new(cx, machine.into()));
    input.set_state(cx, globals.into());
    machine.caller().wait_for(cx, globals);
    cx.tail_evaluate(input)
}
