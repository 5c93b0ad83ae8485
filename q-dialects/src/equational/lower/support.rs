//! The builtins that only compiled code calls.

use q_core::raw::{Body, Instance, Kind, Kinds, Pair, Prim, Vector};

use crate::equational::common::*;
use crate::equational::definition::Definition;
use crate::equational::{reduce, translate};

/// Declares, for each operator that has an instruction, the builtin for all other operands. A
/// comparison has a second one, for where it is a condition.
macro_rules! instructions {
    ($($operator:ident $prim:ident,)* ; $($comparison:ident $test:ident,)*) => {
        pub fn instruction(operator: Known) -> Option<&'static Builtin> {
            match operator {
                $(Known::$operator => instructions!(operate $operator $prim),)*
                $(Known::$comparison => instructions!(operate $comparison $test),)*
                _ => None,
            }
        }

        pub fn comparison(operator: Known) -> Option<&'static Builtin> {
            match operator {
                $(Known::$comparison => instructions!(decide $comparison $test),)*
                _ => None,
            }
        }
    };
    ($general:ident $operator:ident $prim:ident) => {{
        #[builtin(name = "%operator", prim = Prim::$prim)]
        fn general(cx: &mut Runtime, x: Value, y: Value) -> Result<Value> {
            $general(cx, Known::$operator.symbol(cx), [x, y])
        }
        Some(&GENERAL)
    }};
}

instructions! {
    Add Add, Subtract Subtract, Multiply Multiply, Divide Divide, Quotient Quotient, Remainder Remainder,;
    Equal NumberEqual, Less Less, Greater Greater, AtMost LessOrEqual, AtLeast GreaterOrEqual,
}

/// What an operator's rule in Rust gives, unless it declines.
fn built_in(cx: &mut Runtime, operator: Symbol, operands: [Value; 2]) -> Result<Option<Value>> {
    let Some(Builtin { body: Body::Plain(rule), .. }) =
        operator.builtin(2).and_then(|it| it.builtin())
    else {
        unreachable!("an operator with an instruction has a plain rule")
    };
    Ok(Some(rule(cx, &operands)?).filter(|result| *result != Value::DECLINED))
}

fn operate(cx: &mut Runtime, operator: Symbol, operands: [Value; 2]) -> Result<Value> {
    if let Some(result) = built_in(cx, operator, operands)? {
        return Ok(result);
    }
    let definition = Definition::get(cx, operator, 2)?;
    match definition.has_equations() {
        true => reduce::call(cx, definition.own(), &operands),
        false => application(cx, operator, &operands),
    }
}

fn decide(cx: &mut Runtime, operator: Symbol, [x, y]: [Value; 2]) -> Result<Value> {
    if let Some(result) = built_in(cx, operator, [x, y])? {
        return Ok(result);
    }
    let rules = Definition::get(cx, operator, 2)?.own().value().expect("no cell is empty");
    cx.tail_call(cx.builtin(&DECIDE_BY_RULES)?, [rules, x, y])
}

#[builtin(name = "%holds")]
async fn decide_by_rules(cx: &mut Caller, rules: Kept, x: Kept, y: Kept) -> Result<bool> {
    let result = cx.call(rules, [cx.get(x), cx.get(y)]).await?;
    holds(cx, result)
}

const TRUTH_VALUES: Kinds = Kinds::of(&[Kind::True, Kind::False]);
const A_CONDITION: &str = "true or false";

#[builtin(name = "%holds", prim = Prim::Is(Kinds::of(&[Kind::True]), TRUTH_VALUES.complement()))]
pub fn holds(cx: &Runtime, condition: Value) -> Result<bool> {
    if condition.is(TRUTH_VALUES) {
        return Ok(condition == Value::TRUE);
    }
    let help = match Term::of(condition) {
        Term::Symbol(_) | Term::Application(..) => {
            "no equation reduces it; check its names and arguments"
        }
        _ => "compare it, as in `X <> 0`",
    };
    let mut error = Diagnostic::other(format!(
        "syserr 8: a condition must be {A_CONDITION}, but this is {}",
        cx.show(condition)
    ))
    .with_help(help);
    error.expected = Some(A_CONDITION);
    Err(error)
}

/// The exception that a handler gets for what was raised.
#[builtin(name = "%caught")]
pub async fn caught(cx: &mut Caller, raised: Kept) -> Result<Value> {
    let code = match cx.get(raised).as_error().map(|error| error.diagnostic(cx)) {
        None => {
            let raised = cx.get(raised);
            return translate::import(cx, raised);
        }
        Some(error) if error.cause == Cause::Depth => Some(4),
        Some(error) => (error.expected == Some(A_CONDITION)).then_some(8),
    };
    if let Some(code) = code {
        return application(cx, Known::Syserr.symbol(cx), &[Value::int(code)]);
    }
    let message = cx.error_message(raised).await?;
    application(cx, Known::Error.symbol(cx), &[cx.string(&message)?.into()])
}

#[builtin(name = "%is", prim = Prim::IsInstance)]
pub fn is_instance(kind: Value, term: Value) -> bool {
    term.as_instance().is_some_and(|instance| instance.kind() == kind)
}

#[builtin(name = "%field", prim = Prim::InstanceRef)]
pub fn field(_kind: Value, field: usize, instance: Instance) -> Value {
    instance.get(field)
}

#[builtin(name = "%head", prim = Prim::CAR)]
pub fn head(list: Pair) -> Value {
    list.car()
}

#[builtin(name = "%tail", prim = Prim::CDR)]
pub fn tail(list: Pair) -> Value {
    list.cdr()
}

#[builtin(name = "%has-length", prim = Prim::HasLength)]
pub fn has_length(term: Value, length: usize) -> bool {
    term.as_vector().is_some_and(|items| items.len() == length)
}

#[builtin(name = "%item", prim = Prim::VectorRef)]
pub fn item(items: Vector, at: usize) -> Value {
    items.get(at).expect("the length has been tested")
}

/// A pair of a tuple's first item and the others, or `NIL`.
#[builtin(name = "%split")]
pub fn split_tuple(cx: &Runtime, term: Value) -> Value {
    Shape::Tuple.split(cx, term).map_or(Value::NIL, |(head, tail)| cx.cons(head, tail))
}

/// A sequence of some items, before the tail that is the last argument.
#[builtin(name = "%prepend")]
pub fn prepend(cx: &Runtime, shape: usize, parts: &[Value]) -> Result<Value> {
    let (tail, items) = parts.split_last().expect("there is a tail");
    let copied = items.len() + tail.as_vector().map_or(0, Vector::len);
    cx.charge(1 + copied / 8)?;
    cx.reserve(copied * size_of::<Value>())?;
    Shape::ALL[shape].prepend(cx, items, *tail)
}

#[builtin(name = "%open")]
pub fn open_code(cx: &Runtime, term: Value) -> Result<Value> {
    open(cx, term)
}

#[builtin(name = "%identical")]
pub fn is_identical(cx: &Runtime, left: Value, right: Value) -> Result<bool> {
    identical(cx, left, right)
}

#[builtin(name = "%guard")]
pub fn is_of_type(cx: &Runtime, term: Value, of_type: Symbol) -> Result<bool> {
    has_type(cx, term, of_type)
}

/// What is inside a quote, or any other term itself.
#[builtin(name = "%unquote")]
pub fn unquote(term: Value) -> Value {
    match Term::of(term) {
        Term::Application(quote, code)
            if Symbol::of(quote).and_then(Symbol::known) == Some(Known::Quote) =>
        {
            code
        }
        _ => term,
    }
}

fn closure(code: Value) -> Closure {
    Closure::of(code).expect("a site's procedure takes a closure")
}

/// The procedure of `&X`, whose closure holds `X` and then its value.
#[builtin(name = "%memo")]
pub async fn recall(cx: &mut Caller, memo: Kept) -> Result<Value> {
    let run = {
        let content = closure(cx.get(memo)).content();
        let Term::Code(code) = Term::of(content) else { return Ok(content) };
        cx.call(code.site().procedure(), [content])
    };
    let value = run.await?;
    closure(cx.get(memo)).set_content(cx, value);
    Ok(value)
}

/// The procedure of an unevaluated `fail`, whose closure holds the way out of its equation.
#[builtin(name = "%fail")]
pub fn escape(cx: &mut Runtime, code: Value) -> Result<Value> {
    cx.tail_call(closure(code).content(), [])
}

/// Takes variables, each with its value or `MISSING`, and assigns all of them or none.
#[builtin(name = "%def")]
pub fn assign(cx: &mut Runtime, pairs: &[Value]) -> Result<()> {
    let pairs =
        pairs.as_chunks().0.iter().filter_map(|&[name, value]| Some((Symbol::of(name)?, value)));
    if let Some((fixed, _)) =
        pairs.clone().find(|(name, _)| name.is_const() && name.value().is_some())
    {
        let name = cx.show(fixed.into());
        return Err(Diagnostic::other(format!("{name} is const, and has a value already")));
    }
    pairs.into_iter().try_for_each(|(name, value)| name.cell(cx).set(cx, value))
}

#[builtin(name = "%def")]
pub fn mismatch(cx: &Runtime, value: Value) -> Result<()> {
    Err(Diagnostic::other(format!("{} does not match this pattern", cx.show(value))))
}
