//! Logic variables, and the constraints that wait for them.
//!
//! Every change here is undone by backtracking. Arithmetic waits on all its unbound operands. A
//! comparison waits on the one variable that stopped it, and moves on to the next when that is bound.

use super::arithmetic::Operation;
use super::compare::{Comparison, Outcome, Relation};
use super::*;
use crate::q::state::State;

static VARIABLE: Class = Class::deferred("logic variable");
static CONSTRAINT: Class = Class::new("constraint");
static LEDGER: Class = Class::new("ledger");

const STAMP: usize = 0;
const VALUE: usize = 1;
/// The list of constraints to review when the variable is bound.
const WAITING: usize = 2;
/// At least the length of the longest chain of variables that leads to it. Nothing undoes this.
const HEIGHT: usize = 3;
/// From this height, the lower of two variables is bound to the higher, so chains grow very slowly.
const TALL: usize = 32;

/// A constraint's position in `OPERATIONS` or `RELATIONS`, until it is settled and this is `NIL`.
const RULE: usize = 1;
const LEFT: usize = 2;
const RIGHT: usize = 3;
/// The result of arithmetic. For a comparison it is `MISSING`.
const RESULT: usize = 4;

/// The ledger's one entry. The trail keeps the earlier ones, which is how a condition finds its own.
const LATEST: usize = 1;
/// The entry for a clause whose head has bound a variable of an argument.
const HEAD_BINDING: Value = Value::TRUE;

const OPERATIONS: [Operation; 4] =
    [Operation::Add, Operation::Subtract, Operation::Multiply, Operation::Divide];

#[inline]
pub fn fresh(cx: &Runtime) -> Value {
    cx.object(&VARIABLE, [cx.stamp(), Value::UNBOUND, Value::NIL, Value::index(0)]).into()
}

/// What a chain of bound variables leads to.
#[inline]
pub fn follow(mut value: Value) -> Value {
    while let Some(next) = value.as_object(&VARIABLE).map(|variable| variable.get(VALUE)) {
        if next == Value::UNBOUND {
            break;
        }
        value = next;
    }
    value
}

/// Whether a value that has been followed is a variable.
#[inline]
pub fn is_unbound(value: Value) -> bool {
    value.as_object(&VARIABLE).is_some()
}

/// Binds an unbound variable, and gives `woken` with the constraints that must now be reviewed.
pub fn bind(cx: &mut Runtime, variable: Value, value: Value, woken: Value) -> Result<Value> {
    let Some(mut variable) = variable.as_object(&VARIABLE) else { return Ok(woken) };
    let mut value = follow(value);
    let mut heir = resolve(value).as_object(&VARIABLE);
    if let Some(other) = heir.filter(|&other| gives_way(other, variable)) {
        (variable, value, heir) = (other, variable.into(), Some(variable));
    }
    list_shape(cx, variable.get(WAITING))?;
    cx.set_undoably(variable, VALUE, value);
    let waiting = variable.get(WAITING).list_items().filter(|&constraint| is_waiting(constraint));
    let Some(heir) = heir else {
        return Ok(waiting.fold(woken, |rest, constraint| cx.cons(constraint, rest)));
    };
    heir.set(cx, HEIGHT, Value::index(height(heir).max(height(variable) + 1)));
    let inherited = waiting.fold(heir.get(WAITING), |rest, constraint| cx.cons(constraint, rest));
    if inherited != heir.get(WAITING) {
        cx.set_undoably(heir, WAITING, inherited);
    }
    Ok(woken)
}

fn height(variable: Object) -> usize {
    variable.get(HEIGHT).as_index().unwrap_or(0)
}

/// Whether `a` is to be bound to `b`. As a rule the younger is, which keeps the trail short.
fn gives_way(a: Object, b: Object) -> bool {
    if height(a).max(height(b)) >= TALL {
        return height(a) < height(b);
    }
    a.get(STAMP).as_fixnum() > b.get(STAMP).as_fixnum()
}

/// Binds the first value to the second, if it is an unbound variable that nothing waits for, and
/// the second is no variable or cell. Tells whether it did.
#[inline]
pub fn bind_plainly(cx: &mut Runtime, variable: Value, value: Value) -> bool {
    let variable = follow(variable).as_object(&VARIABLE);
    variable
        .filter(|variable| variable.get(WAITING).is_nil() && !value.is(Kinds::INDIRECT))
        .map(|variable| cx.set_undoably(variable, VALUE, value))
        .is_some()
}

fn is_waiting(constraint: Value) -> bool {
    constraint.as_object(&CONSTRAINT).is_some_and(|constraint| !constraint.get(RULE).is_nil())
}

fn wait_on(cx: &mut Runtime, variable: Value, constraint: Object) {
    if let Some(variable) = variable.as_object(&VARIABLE) {
        let waiting = cx.cons(constraint.into(), variable.get(WAITING));
        cx.set_undoably(variable, WAITING, waiting);
    }
}

/// A new variable for the result of `+ - * /`.
pub fn wait_for_operands(
    cx: &mut Runtime,
    operation: Operation,
    a: Value,
    b: Value,
) -> Result<Value> {
    if let Some(&wrong) = [a, b].iter().find(|&&operand| {
        !is_unbound(operand) && !operand.is(Kinds::NUMBER) && !quantity::is_quantity(operand)
    }) {
        return Err(wrong_type(cx, "a number", wrong));
    }
    let rule = OPERATIONS.iter().position(|&other| other == operation).ok_or_else(unbound)?;
    let result = fresh(cx);
    let constraint = cx.object(&CONSTRAINT, [cx.stamp(), Value::index(rule), a, b, result]);
    [a, b, result].into_iter().for_each(|operand| wait_on(cx, operand, constraint));
    Ok(result)
}

/// Leaves a comparison to be checked when `variable` is bound.
pub fn wait_to_compare(cx: &mut Runtime, relation: Relation, a: Value, b: Value, variable: Value) {
    let rule = Value::index(relation as usize);
    let constraint =
        cx.object(&CONSTRAINT, [cx.stamp(), rule, resolve(a), resolve(b), Value::MISSING]);
    wait_on(cx, variable, constraint);
    record(cx, constraint.into());
}

pub enum Review {
    /// Whether it may still hold.
    Stands(bool),
    /// It holds if these unify.
    Unify(Value, Value),
    /// It must be reviewed again when this lazy element is known.
    Needs(Value, usize),
}

/// Looks at a constraint, one of whose variables has been bound.
pub fn review(cx: &mut Runtime, constraint: Value) -> Result<Review> {
    let Some(constraint) = constraint.as_object(&CONSTRAINT) else {
        return Ok(Review::Stands(true));
    };
    let Some(rule) = constraint.get(RULE).as_index() else { return Ok(Review::Stands(true)) };
    let [a, b, result] = [LEFT, RIGHT, RESULT].map(|slot| resolve(constraint.get(slot)));
    let review = if result == Value::MISSING {
        let relation = Relation::ALL[rule];
        match Comparison::new(relation.mode()).start(cx, a, b)? {
            Outcome::Done(order) => Review::Stands(relation.holds(order)),
            Outcome::Needs(sequence, index) => return Ok(Review::Needs(sequence, index)),
            Outcome::Blocked(variable) => {
                wait_on(cx, variable, constraint);
                return Ok(Review::Stands(true));
            }
        }
    } else {
        let Some((unknown, value)) = solve(cx, OPERATIONS[rule], a, b, result)? else {
            return Ok(Review::Stands(true));
        };
        Review::Unify(unknown, value)
    };
    // A solution is not checked again, which rounding could make fail.
    cx.set_undoably(constraint, RULE, Value::NIL);
    Ok(review)
}

/// From two of the three in `a operation b = c`, the third and its value.
fn solve(
    cx: &mut Runtime,
    operation: Operation,
    a: Value,
    b: Value,
    c: Value,
) -> Result<Option<(Value, Value)>> {
    use Operation::*;
    let is_zero = |value: Value| {
        quantity::number_of(value).as_number().is_some_and(|number| number.is_zero())
    };
    let (unknown, operation, left, right) = match (operation, [a, b, c].map(is_unbound)) {
        (_, [false, false, _]) => (c, operation, a, b),
        (Add, [true, false, false]) => (a, Subtract, c, b),
        (Add, [false, true, false]) => (b, Subtract, c, a),
        (Subtract, [true, false, false]) => (a, Add, c, b),
        (Subtract, [false, true, false]) => (b, Subtract, a, c),
        (Multiply, [true, false, false]) if !is_zero(b) => (a, Divide, c, b),
        (Multiply, [false, true, false]) if !is_zero(a) => (b, Divide, c, a),
        (Divide, [true, false, false]) if b == Value::int(0) => {
            return Err(Diagnostic::division_by_zero());
        }
        (Divide, [true, false, false]) => (a, Multiply, c, b),
        (Divide, [false, true, false]) if !is_zero(a) && !is_zero(c) => (b, Divide, a, c),
        _ => return Ok(None),
    };
    Ok(Some((unknown, operation.on(cx, left, right)?)))
}

/// An object older than any test, so that every change to it is on the trail.
pub fn new_ledger(cx: &Runtime) -> Object {
    cx.object(&LEDGER, [Value::int(-1), Value::NIL])
}

fn record(cx: &mut Runtime, entry: Value) {
    if let Some(ledger) = cx.get(cx.state::<State>().ledger).as_object(&LEDGER) {
        cx.set_undoably(ledger, LATEST, entry);
    }
}

/// Notes it if the head of a clause has bound an argument since the trail had this height.
pub fn note_head_bindings(cx: &mut Runtime, height: usize) {
    if cx.trailed(height).any(|(object, slot, _)| slot == VALUE && is_unbound(object.into())) {
        record(cx, HEAD_BINDING);
    }
}

/// Refuses a condition or head that has succeeded only by a guess.
pub fn check_condition(cx: &Runtime, height: usize) -> Result<()> {
    charge(cx, cx.trail_height().saturating_sub(height) / 64)?;
    let changes = cx.trailed(height).filter(|(object, ..)| std::ptr::eq(object.class(), &LEDGER));
    let entries = changes
        .enumerate()
        .map(|(at, (ledger, _, former))| if at == 0 { ledger.get(LATEST) } else { former });
    for entry in entries {
        let (message, help) = match entry {
            HEAD_BINDING => (
                "a clause cannot be chosen by binding an unbound argument",
                "write a relation with `|`",
            ),
            _ if is_waiting(entry) => {
                ("a condition compares a variable that is still unbound", "bind it first")
            }
            _ => continue,
        };
        return Err(Diagnostic::new(Cause::UnboundVariable, message).with_help(help));
    }
    Ok(())
}

/// Whether a variable older than `stamp` has been bound or constrained since the trail had this height.
pub fn has_changed_older(cx: &Runtime, stamp: Value, height: usize) -> bool {
    cx.trailed(height).any(|(object, ..)| {
        is_unbound(object.into()) && object.get(STAMP).as_fixnum() < stamp.as_fixnum()
    })
}
