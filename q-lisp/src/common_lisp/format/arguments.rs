//! The arguments that directives consume, and a directive's parameters.

use q_core::raw::*;

use super::parse::{Directive, Parameter, mistake};
use crate::primitives::pairs::List;

/// A place in a list, which may be dotted or circular.
pub struct Arguments {
    all: Kept,
    rest: Kept,
    /// The rest as it was one argument earlier, or `NIL`. Going further back starts from the first.
    previous: Kept,
    /// How many come before the rest.
    pub next: usize,
    /// Under `~:{`, whether this is the last of the lists.
    pub is_last: bool,
    /// Whether they are a logical block's, and so are taken as by `pprint-pop`.
    pub is_block: bool,
}

impl Arguments {
    pub fn new(cx: &Runtime, list: Value) -> Result<Arguments> {
        if !list.is(Kinds::LIST) {
            return Err(cx.type_error("a list", list));
        }
        let [all, rest, previous] = [list, list, Value::NIL].map(|value| cx.keep(value));
        Ok(Arguments { all, rest, previous, next: 0, is_last: false, is_block: false })
    }

    pub fn rest(&self, cx: &Runtime) -> Value {
        cx.get(self.rest)
    }

    pub fn is_empty(&self, cx: &Runtime) -> bool {
        self.rest(cx).is_nil()
    }

    pub fn remaining(&self, cx: &Runtime) -> Result<usize> {
        List::of(cx, self.rest(cx)).map(List::len)
    }

    pub fn take(&mut self, cx: &Runtime) -> Result<Value> {
        let pair = self.rest(cx).as_pair().ok_or_else(|| match self.rest(cx) {
            Value::NIL => mistake("a directive has no argument left")
                .with_help("give one argument for each directive such as ~a"),
            tail => cx.type_error("a list", tail),
        })?;
        cx.set(self.previous, pair);
        cx.set(self.rest, pair.cdr());
        self.next += 1;
        Ok(pair.car())
    }

    pub fn take_rest(&mut self, cx: &Runtime) -> Result<Value> {
        let rest = self.rest(cx);
        self.next += proper_len(cx, rest)?.unwrap_or(0);
        cx.set(self.rest, Value::NIL);
        cx.set(self.previous, Value::NIL);
        Ok(rest)
    }

    /// Makes the argument at this index the next.
    pub fn go_to(&mut self, cx: &Runtime, index: Option<usize>) -> Result<()> {
        let outside = || mistake("a directive moves outside the arguments");
        let index = index.ok_or_else(outside)?;
        if index < self.next {
            let is_near = index + 1 == self.next && !cx.get(self.previous).is_nil();
            cx.set(self.rest, cx.get(if is_near { self.previous } else { self.all }));
            cx.set(self.previous, Value::NIL);
            self.next = if is_near { index } else { 0 };
        }
        while self.next < index {
            cx.charge(usize::from(self.next % 16 == 15))?;
            self.take(cx).map_err(|_| outside())?;
        }
        Ok(())
    }

    pub fn parameters(&mut self, cx: &Runtime, directive: &Directive) -> Result<Parameters> {
        charge_pass(cx, directive.parameters.len())?;
        let resolve = |parameter: &Parameter| match parameter {
            Parameter::Remaining => Ok(Parameter::Integer(self.remaining(cx)? as i64)),
            Parameter::Argument => self.take(cx).map(|value| Parameter::of(cx, value)),
            given => Ok(*given),
        };
        directive.parameters.iter().map(resolve).collect::<Result<_>>().map(Parameters)
    }
}

impl Parameter {
    fn of(cx: &Runtime, value: Value) -> Parameter {
        let plain = value.as_char().map(Parameter::Char).or(value.as_i64().map(Parameter::Integer));
        match plain {
            None if value.is_nil() => Parameter::Omitted,
            None => Parameter::Other(cx.keep(value)),
            Some(plain) => plain,
        }
    }

    pub fn value(self, cx: &Runtime) -> Value {
        match self {
            Parameter::Integer(n) => cx.integer(n),
            Parameter::Char(c) => Value::char(c),
            Parameter::Other(value) => cx.get(value),
            Parameter::Omitted | Parameter::Argument | Parameter::Remaining => Value::NIL,
        }
    }
}

/// Parameters with no `V` or `#` left in them.
pub struct Parameters(pub Vec<Parameter>);

impl Parameters {
    pub fn get(&self, index: usize) -> Parameter {
        self.0.get(index).copied().unwrap_or(Parameter::Omitted)
    }

    pub fn integer(&self, cx: &Runtime, index: usize) -> Result<Option<i64>> {
        match self.get(index) {
            Parameter::Omitted => Ok(None),
            Parameter::Integer(n) => Ok(Some(n)),
            Parameter::Char(c) => Err(mistake(format!("'{c} stands where a number must"))),
            other => saturated(cx, other.value(cx)).map(Some),
        }
    }

    /// A width or a count. A negative one is 0.
    pub fn count(&self, cx: &Runtime, index: usize) -> Result<Option<usize>> {
        Ok(self.integer(cx, index)?.map(|n| usize::try_from(n).unwrap_or(0)))
    }

    pub fn char(&self, cx: &Runtime, index: usize) -> Result<Option<char>> {
        match self.get(index) {
            Parameter::Omitted => Ok(None),
            Parameter::Integer(n) => Err(mistake(format!("{n} stands where a character must"))),
            other => argument(cx, &other.value(cx)).map(Some),
        }
    }
}

/// An integer, or the nearest that has 64 bits.
pub fn saturated(cx: &Runtime, value: Value) -> Result<i64> {
    let n = value.as_integer().ok_or_else(|| cx.type_error("an integer", value))?;
    Ok(value.as_i64().unwrap_or(if n.is_negative() { i64::MIN } else { i64::MAX }))
}
