//! The arguments that directives consume, and a directive's parameters.

use q_core::raw::*;

use super::parse::{Directive, Parameter, mistake};
use crate::primitives::pairs::List;

pub struct Arguments {
    /// A vector.
    items: Kept,
    len: usize,
    pub next: usize,
    /// Under `~:{`, whether this is the last of the lists.
    pub is_last: bool,
}

impl Arguments {
    pub fn new(cx: &Runtime, items: impl ExactSizeIterator<Item = Value>) -> Result<Arguments> {
        let len = items.len();
        Ok(Arguments { items: cx.keep(cx.vector(items)?), len, next: 0, is_last: false })
    }

    pub fn of_list(cx: &Runtime, list: Value) -> Result<Arguments> {
        Arguments::new(cx, List::of(cx, list)?.iter())
    }

    pub fn remaining(&self) -> usize {
        self.len - self.next
    }

    pub fn take(&mut self, cx: &Runtime) -> Result<Value> {
        let item = cx.get(self.items).as_vector().and_then(|items| items.get(self.next));
        let item = item.ok_or_else(|| mistake("a directive has no argument left"))?;
        self.next += 1;
        Ok(item)
    }

    /// Makes the argument at this index the next.
    pub fn go_to(&mut self, index: Option<usize>) -> Result<()> {
        let index = index.filter(|index| *index <= self.len);
        self.next = index.ok_or_else(|| mistake("a directive moves outside the arguments"))?;
        Ok(())
    }

    pub fn parameters(&mut self, cx: &Runtime, directive: &Directive) -> Result<Parameters> {
        let resolve = |parameter: &Parameter| match parameter {
            Parameter::Remaining => Ok(Parameter::Integer(self.remaining() as i64)),
            Parameter::Argument => match self.take(cx)? {
                Value::NIL => Ok(Parameter::Omitted),
                value => (value.as_char().map(Parameter::Char))
                    .or(value.as_i64().map(Parameter::Integer))
                    .ok_or_else(|| cx.type_error("an integer or a character", value)),
            },
            given => Ok(*given),
        };
        directive.parameters.iter().map(resolve).collect::<Result<_>>().map(Parameters)
    }
}

/// Parameters with no `V` or `#` left in them.
pub struct Parameters(pub Vec<Parameter>);

impl Parameters {
    pub fn integer(&self, index: usize) -> Result<Option<i64>> {
        match self.0.get(index) {
            Some(Parameter::Integer(n)) => Ok(Some(*n)),
            Some(Parameter::Char(c)) => Err(mistake(format!("'{c} stands where a number must"))),
            _ => Ok(None),
        }
    }

    /// A width or a count. A negative one is 0.
    pub fn count(&self, index: usize) -> Result<Option<usize>> {
        Ok(self.integer(index)?.map(|n| usize::try_from(n).unwrap_or(0)))
    }

    pub fn char(&self, index: usize) -> Result<Option<char>> {
        match self.0.get(index) {
            Some(Parameter::Char(c)) => Ok(Some(*c)),
            Some(Parameter::Integer(n)) => {
                Err(mistake(format!("{n} stands where a character must")))
            }
            _ => Ok(None),
        }
    }
}
