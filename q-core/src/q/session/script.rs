//! A file, which is one block: it is read whole, and then compiled and run a statement at a time.
//!
//! All its names exist from the start. A function's global holds a stub until its definition is
//! reached, so that a call from above compiles it then.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::names::Names;
use super::reading::Reading;
use super::translate;
use crate::q::ast::Sort;
use crate::q::lower::Outcome;
use crate::q::module::Module;
use crate::q::parse;
use crate::q::read::{self, Position, Tree};
use crate::raw::*;

static SCRIPT: Class = Class::new("script");
const SOURCE: usize = 0;

/// Which of a stub's captured values is the function that it replaced, or `NIL`.
const EARLIER: usize = 3;

#[derive(Default)]
struct Script {
    /// Each statement, or all the clauses of a function. One that is done with is emptied.
    units: Vec<Vec<Tree>>,
    next: usize,
    /// The memory that the units take.
    bytes: usize,
}

fn script_of(cx: &mut Runtime, script: Kept) -> &mut Script {
    cx.get(script).as_object(&SCRIPT).expect("a script was kept").data_mut(cx)
}

fn source_of(cx: &Runtime, script: Kept) -> Kept {
    cx.keep(cx.get(script).as_object(&SCRIPT).map_or(Value::NIL, |script| script.get(SOURCE)))
}

pub async fn next(cx: &mut Caller, input: Kept, mode: Mode) -> Result<Value> {
    let script = begin(cx, input).map(|script| cx.keep(script))?;
    let Script { units, next, bytes } = script_of(cx, script);
    *next += units.iter().skip(*next).take_while(|unit| unit.is_empty()).count() + 1;
    let is_last = *next == units.len();
    let Some(unit) = units.get_mut(*next - 1).map(std::mem::take) else { return Ok(Value::EOF) };
    *bytes -= unit.iter().map(|tree| tree.bytes).sum::<usize>();
    let bytes = *bytes;
    cx.get(script).as_object(&SCRIPT).map_or(Ok(()), |script| script.set_data_size(cx, bytes))?;
    let outcome = match mode {
        Mode::Script => Outcome::Written,
        Mode::Evaluate if is_last => Outcome::All,
        Mode::Evaluate => Outcome::First,
        _ => Outcome::Dropped,
    };
    let source = source_of(cx, script);
    translate::statement(cx, unit, source, outcome).await
}

/// The state of an input, which is read and scanned the first time.
fn begin(cx: &mut Runtime, input: Kept) -> Result<Object> {
    let input = super::input_of(cx, input)?;
    if let Some(script) = input.state().as_object(&SCRIPT) {
        return Ok(script);
    }
    let script = cx.object_with(&SCRIPT, [input.source().into()], Script::default());
    input.set_state(cx, script.into());
    match input.mode(cx) {
        Mode::Script | Mode::Load if input.source().note().is_nil() => {
            settle(cx, input.source(), Module::main(cx))?;
        }
        // One file's names must not decide how the next is read.
        Mode::Check => settle(cx, input.source(), Module::new(cx))?,
        _ => {}
    }
    let mut position = Position::at(input.position(cx));
    let (mut units, mut bytes) = (Vec::<Vec<Tree>>::new(), 0);
    while let Some(tree) = read::statement(&mut Reading::new(cx, input, None), &mut position)? {
        bytes += tree.bytes;
        cx.reserve(bytes)?;
        let name = parse::definition_name(&tree);
        match units
            .last_mut()
            .filter(|unit| name.is_some() && parse::definition_name(&unit[0]) == name)
        {
            Some(clauses) => clauses.push(tree),
            None => units.push(vec![tree]),
        }
    }
    input.set_position(cx, position.offset);
    check_declarations(cx, &units, input.source())?;
    if input.mode(cx) == Mode::Read {
        return Ok(script);
    }
    script.set_data_size(cx, bytes)?;
    declare(cx, &units, script, input.source())?;
    if input.mode(cx) == Mode::Check {
        Names::new(cx, input.source()).check(units)?;
    } else {
        *script.data_mut(cx) = Script { units, next: 0, bytes };
    }
    Ok(script)
}

/// See [`Dialect::externals`].
pub fn externals(cx: &mut Runtime, input: Input) -> Result<Vec<String>> {
    let (mut position, mut names) = (Position::at(0), Vec::new());
    while let Some(tree) = read::statement(&mut Reading::new(cx, input, None), &mut position)? {
        names.extend(parse::external_of(&tree).map(String::from));
    }
    Ok(names)
}

/// Gives a file its module, and notes its directory before any `cd` can change what its name means.
pub fn settle(cx: &Runtime, source: Source, module: Module) -> Result<()> {
    let path = cx.system().absolute_directory().unwrap_or_default().join(source.name(cx));
    let directory = cx.string(&path.parent().unwrap_or(Path::new("")).to_string_lossy())?;
    source.set_note(cx, cx.cons(module.into(), directory.into()));
    Ok(())
}

/// The directory of a file. For any other source it is empty, which is the current one.
pub fn directory_of(cx: &Runtime, source: Source) -> PathBuf {
    let directory = source.note().as_pair().and_then(|note| note.cdr().as_string());
    directory.map_or_else(PathBuf::new, |directory| directory.text(cx).into_owned().into())
}

fn check_declarations(cx: &Runtime, units: &[Vec<Tree>], source: Source) -> Result<()> {
    let mut seen = HashSet::default();
    let mut all = units.iter().flat_map(|unit| {
        parse::declarations(&unit[0]).into_iter().chain(unit.iter().flat_map(parse::atoms))
    });
    match all.find(|declaration| !seen.insert(declaration.name)) {
        Some(twin) => Err(twin.declared_twice().at(source.locate(cx, twin.span))),
        None => Ok(()),
    }
}

fn declare(cx: &mut Runtime, units: &[Vec<Tree>], script: Object, source: Source) -> Result<()> {
    let module = Module::of(cx, source);
    for (at, unit) in units.iter().enumerate() {
        unit.iter().try_for_each(|tree| translate::declare_atoms(cx, source, tree))?;
        for declaration in parse::declarations(&unit[0]) {
            let global = module.global_for(cx, declaration.name, declaration.sort)?;
            module.register(cx, global, declaration.exported)?;
            if let Sort::Function(_) = declaration.sort {
                let earlier =
                    global.value().map_or(Value::NIL, |earlier| match earlier.as_procedure() {
                        Some(stub) if is_stub(earlier) => stub.captured()[EARLIER],
                        _ => earlier,
                    });
                let stub =
                    cx.closure(&STUB, &[script.into(), Value::index(at), global.into(), earlier])?;
                global.set(cx, stub.into())?;
            }
        }
    }
    Ok(())
}

pub fn is_stub(value: Value) -> bool {
    value
        .as_procedure()
        .and_then(Procedure::builtin)
        .is_some_and(|builtin| builtin.name == STUB.name)
}

/// Runs a definition ahead of its turn, and gives the function. If its turn ended in an error,
/// the earlier one stands.
async fn define(
    cx: &mut Caller,
    script: Kept,
    unit: usize,
    global: Kept,
    earlier: Kept,
) -> Result<Value> {
    let function = |cx: &Runtime| {
        cx.get(global).as_global().and_then(Global::value).filter(|&value| !is_stub(value))
    };
    let trees = script_of(cx, script).units.get(unit).cloned().unwrap_or_default();
    if function(cx).is_none() && !trees.is_empty() {
        let source = source_of(cx, script);
        let code = translate::statement(cx, trees, source, Outcome::First)
            .await
            .map(|code| cx.keep(code))?;
        cx.call(code, []).await?;
    }
    function(cx).or(Some(cx.get(earlier)).filter(|earlier| !earlier.is_nil())).ok_or_else(|| {
        let name = cx.get(global).as_global().and_then(|global| global.name().as_symbol());
        let name = name.map(|name| name.name(cx)).unwrap_or_default();
        Diagnostic::other(format!("`{name}` is called before its definition could be compiled"))
    })
}

#[builtin(name = "%undefined")]
async fn stub(
    cx: &mut Caller,
    script: Kept,
    unit: usize,
    global: Kept,
    earlier: Kept,
    arguments: Vec<Kept>,
) -> Result<Value> {
    let function = define(cx, script, unit, global, earlier).await?;
    let arguments = Vec::from_iter(arguments.iter().map(|&argument| cx.get(argument)));
    cx.tail_call(function, arguments)
}

/// A function as a value, for which a stub will not do.
#[builtin(name = "%definition")]
pub fn defined(cx: &mut Runtime, function: Procedure) -> Result<Value> {
    if !is_stub(function.into()) {
        return Ok(function.into());
    }
    cx.tail_call(cx.builtin(&DEFINE_NOW)?, function.captured().iter().copied())
}

#[builtin(name = "%definition")]
async fn define_now(
    cx: &mut Caller,
    script: Kept,
    unit: usize,
    global: Kept,
    earlier: Kept,
) -> Result<Value> {
    define(cx, script, unit, global, earlier).await
}
