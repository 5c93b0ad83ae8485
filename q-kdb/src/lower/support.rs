//! The builtins that only compiled code calls.

use q_core::raw::{Kind, Kinds, Prim};

use crate::prelude::*;
use crate::{call, math, names, structure};

#[builtin(name = "%holds", prim = Prim::Is(Kinds::of(&[Kind::True]), Kinds::of(&[Kind::True, Kind::False]).complement()))]
pub fn holds(cx: &Runtime, condition: Value) -> Result<bool> {
    truth(cx, condition)
}

/// Declares, for each comparison, builtins with and without the VM's instruction: a pair that
/// gives what the operator does, and a pair that takes that as a condition.
macro_rules! comparisons {
    ($($name:literal $prim:ident;)*) => {
        pub fn comparison(name: &str, is_condition: bool) -> Option<[&'static Builtin; 2]> {
            match name {
                $($name => {
                    #[builtin(name = "%compare")]
                    fn general(cx: &mut Runtime, x: Value, y: Value) -> Result<Value> {
                        static OPERATOR: call::Pure = call::Pure::new($name);
                        OPERATOR.apply(cx, &[x, y])
                    }

                    #[builtin(name = "%compare")]
                    fn condition(cx: &mut Runtime, x: Value, y: Value) -> Result<bool> {
                        general(cx, x, y).and_then(|result| truth(cx, result))
                    }

                    const PRIM: Option<Prim> = Some(Prim::$prim);
                    Some(if is_condition {
                        [&Builtin { prim: PRIM, ..CONDITION }, &CONDITION]
                    } else {
                        [&Builtin { prim: PRIM, ..GENERAL }, &GENERAL]
                    })
                })*
                _ => None,
            }
        }
    };
}

comparisons! {
    "=" NumberEqual;
    "<" Less;
    "<=" LessOrEqual;
    ">" Greater;
    ">=" GreaterOrEqual;
}

/// The count of a `do`.
#[builtin(name = "%times")]
pub fn times(cx: &Runtime, count: Value) -> Result<i64> {
    let times = Atom::of(count).and_then(Atom::integer);
    Ok(times
        .ok_or_else(|| wrong_type(cx, "an integer as the count", count))?
        .clamp(0, Value::MAX_FIXNUM))
}

#[builtin(name = "%one-less", prim = Prim::Decrement)]
pub fn one_less(count: i64) -> i64 {
    count - 1
}

#[builtin(name = "%signal")]
pub fn signal_name(cx: &Runtime, name: Value) -> Result<Value> {
    Err(match (Form::of(name), text_of(cx, name)) {
        (Form::Atom(Atom::Symbol(_)) | Form::List(_), Some(text)) => {
            charge_pass(cx, text.len())?;
            Diagnostic::other(String::from_utf8_lossy(&text))
        }
        _ => signal(
            "stype",
            format!("expected a symbol or a string to signal, but got {}", cx.show(name)),
        ),
    })
}

/// `key x`, for what only borrows it.
#[builtin(name = "%key")]
pub fn peek_keys(cx: &mut Runtime, x: Value) -> Result<Value> {
    match Dict::of(x) {
        Some(dict) => Ok(dict.peek_keys()),
        None => crate::operators::key(cx, x),
    }
}

/// `x[index]`, for what only borrows it.
#[builtin(name = "%index")]
pub fn peek_item(cx: &mut Runtime, x: Value, index: Value) -> Result<Value> {
    structure::peek(cx, x, index)?.map_or_else(|| call::apply(cx, x, &[index]), Ok)
}

/// `x where flags`
#[builtin(name = "%apply")]
pub fn apply_where(cx: &mut Runtime, x: Value, flags: Value) -> Result<Value> {
    static WHERE: call::Pure = call::Pure::new("where");
    match (List::of(x), List::of_type(flags, Type::Boolean)) {
        (Some(list), Some(flags)) if list.ty() != Type::Mixed && list.len() == flags.len() => {
            math::compress(cx, list, flags).map(Value::from)
        }
        _ => WHERE.apply(cx, &[flags]).and_then(|positions| call::apply(cx, x, &[positions])),
    }
}

/// The old value for `name operator: y`. If there is none, it is one that the operator ignores.
#[builtin(name = "%old")]
pub fn old_value(cx: &mut Runtime, contents: Value, operator: Value, y: Value) -> Result<Value> {
    if !names::is_unbound(cx, contents)? {
        return names::settle(cx, contents);
    }
    Ok(match primitive_name(cx, operator) {
        Some("+" | "-") => Value::FALSE,
        Some("*" | "%") => Value::TRUE,
        _ => y,
    })
}

#[builtin(name = "%locals")]
pub fn locals(cx: &Runtime, names: Value, values: &[Value]) -> Result<Value> {
    Dict::new(cx, names, narrow(cx, values)?).map(Value::from)
}

#[builtin(name = "%table")]
pub fn read_table(cx: &mut Runtime, namespace: Symbol, name: Symbol) -> Result<Value> {
    let nested = names::full_name(cx, namespace, name)?;
    let is_there = names::is_defined(cx, nested)? || !names::is_defined(cx, name)?;
    names::read(cx, if is_there { nested } else { name })
}
