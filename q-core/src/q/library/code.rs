//! Making code from text, and running it.

use crate::q::data::code::{expression, fragment};
use crate::q::data::*;
use crate::q::read::Fragment;
use crate::q::state::State;
use crate::raw::*;

pub static BUILTINS: &[Builtin] = &[PARSE, EVAL];

/// Joins strings and expressions into an expression, for a macro to give or for `eval`. Each
/// expression is one operand, and adjacent ones are separate words.
///
/// ```q
/// Q1> :(macro square :e) = parse e "*" e
/// Q2> square 1+2
/// 9
/// ```
#[builtin(name = "parse")]
fn parse(cx: &Runtime, parts: Vec<Items>) -> Result<Value> {
    let mut joined = Fragment::default();
    let mut follows_expression = false;
    for part in parts {
        let operand = fragment(cx, part.0);
        match operand {
            Some(operand) => {
                cx.reserve(joined.size() + operand.size())?;
                cx.charge(1 + operand.size() / 16)?;
                joined.text.extend(follows_expression.then_some(' '));
                joined.push_operand(operand);
            }
            None => {
                let text = part.text(cx)?;
                cx.reserve(joined.size() + text.len())?;
                joined.text.push_str(&text);
            }
        }
        follows_expression = operand.is_some();
    }
    expression(cx, joined)
}

/// Runs an expression at top level.
///
/// ```q
/// Q1> eval (parse "6 * " "7")
/// 42
/// ```
#[builtin(name = "eval")]
fn eval(cx: &mut Runtime, expression: Value) -> Result<Value> {
    cx.tail_call(cx.builtin(cx.state::<State>().reentry.eval)?, [expression])
}
