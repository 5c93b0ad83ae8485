//! Declaring names, and finding them at run time.
//!
//! A top-level name is a global. Its note is the object, and its value is what hosts and other
//! dialects see: the queue, or a procedure that calls the function.

use q_core::raw::*;

use super::device::STDIO;
use super::frame::Frame;
use super::state::State;
use super::{foreign, library};
use crate::qbal::data::{self, Function, Type};

/// The empty object that a declaration starts with.
#[builtin(name = "%create")]
pub fn create(cx: &Runtime, frame: Frame, ty: Value) -> Value {
    let object = data::create(cx, Type::from_value(ty));
    Function::of(object).map_or(object, |function| at_home(cx, frame, function).into())
}

/// A copy of a function as it was read.
#[builtin(name = "%instantiate")]
pub fn instantiate(cx: &Runtime, frame: Frame, model: Function) -> Result<Function> {
    Ok(at_home(cx, frame, model.copy(cx)?))
}

/// Lets a function see the names of the frame that declares it.
fn at_home(cx: &Runtime, frame: Frame, function: Function) -> Function {
    if !frame.is_main() {
        function.set_home(cx, frame.into());
    }
    function
}

#[builtin(name = "%declare")]
pub fn declare(cx: &mut Runtime, frame: Frame, name: Symbol, object: Value) -> Result<()> {
    if !frame.is_main() {
        return frame.set_local(cx, name, object);
    }
    let outside = Function::of(object).map_or(Ok(object), |own| foreign::callable(cx, own))?;
    let cell = global(cx, name).unwrap_or_else(|| cx.global(name, Role::Variable));
    State::globals(cx).insert(cx, name.into(), cell.into())?;
    cell.set_note(cx, object);
    cell.set(cx, outside)
}

#[inline]
pub fn global(cx: &Runtime, name: Symbol) -> Option<Global> {
    State::globals(cx).get(cx, name.into())?.as_global()
}

#[inline]
pub fn top_level(cx: &Runtime, name: Symbol) -> Option<Value> {
    global(cx, name).map(Global::note)
}

/// The top-level functions, in the order of their declarations.
pub fn functions(cx: &Runtime) -> impl Iterator<Item = Function> + use<> {
    State::globals(cx).iter().filter_map(|(_, cell)| Function::of(cell.as_global()?.note()))
}

/// The body that so many `:` lead to.
pub fn outer_body(cx: &Runtime, frame: Frame, outer: usize) -> Result<Frame> {
    for (passed, body) in frame.outwards().enumerate() {
        pass_body(cx, passed)?;
        if passed == outer {
            return Ok(body);
        }
    }
    Err(Diagnostic::other("`:` leads outside the main program, where there is nothing"))
}

/// Pays for a walk outwards. A function that hands its code to one that it declares can nest bodies
/// without end.
#[inline]
fn pass_body(cx: &Runtime, passed: usize) -> Result<()> {
    const FREE_BODIES: usize = 4;
    if passed < FREE_BODIES { Ok(()) } else { cx.charge(1) }
}

/// The object that a name stands for, looking no nearer than `outer` bodies out.
#[inline]
pub fn find(cx: &mut Runtime, frame: Frame, outer: usize, name: Symbol) -> Result<Value> {
    for (passed, body) in frame.outwards().take_while(|body| !body.is_main()).enumerate() {
        pass_body(cx, passed)?;
        if passed >= outer
            && let Some(object) = body.local(cx, name)
        {
            return Ok(object);
        }
    }
    match top_level(cx, name) {
        Some(object) => Ok(object),
        None => undeclared(cx, frame, name),
    }
}

/// What stands in for a name that no script has declared. A program keeps it as a local, so that
/// it pops one copy of a host's data.
fn undeclared(cx: &mut Runtime, frame: Frame, name: Symbol) -> Result<Value> {
    if let Some(known) = frame.main().local(cx, name) {
        return Ok(known);
    }
    let found = match library::find(cx, name)? {
        Some(function) => function.into(),
        None => foreign::find(cx, name)?.ok_or_else(|| unknown(cx, frame, name))?,
    };
    frame.main().set_local(cx, name, found)?;
    Ok(found)
}

#[cold]
fn unknown(cx: &Runtime, frame: Frame, name: Symbol) -> Diagnostic {
    let name = name.name(cx);
    let locals = frame.outwards().flat_map(Frame::local_names);
    let mut known = vocabulary(cx);
    known.extend(locals.map(|local| local.name(cx).into_owned()));
    let near = match nearest_name(cx, &name, &known) {
        Ok(near) => near,
        Err(limit) => return limit,
    };
    let error = Diagnostic::new(Cause::UnboundVariable, format!("{name} has not been declared"));
    match near {
        _ if STDIO.contains(&format!(".M {name} ")) => {
            error.with_help("`.I \"stdio.qbi\"` defines it")
        }
        Some(near) => error.with_help(format!("did you mean {near}?")),
        None => error.with_help("a line with `Q` or `F` and the name must run before it is used"),
    }
}

/// The predefined and the top-level names.
pub fn vocabulary(cx: &Runtime) -> Vec<String> {
    let declared = State::globals(cx).iter().filter_map(|(name, _)| name.as_symbol());
    let declared = declared.map(|name| name.name(cx).into_owned());
    library::names().map(str::to_owned).chain(declared).collect()
}
