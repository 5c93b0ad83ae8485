//! Terms as source, with the fewest parentheses. It keeps its own stack, so any depth will do.

mod notation;
mod plain;

use super::common::*;
use super::translate;

pub fn text(cx: &Runtime, term: Value) -> Result<String> {
    let mut out = String::new();
    Printer { cx, out: &mut out, longest: usize::MAX, number_end: None }.print(term).map(|()| out)
}

/// The start of a term's text, for a message.
pub fn brief(cx: &Runtime, term: Value) -> String {
    const LONGEST: usize = 400;
    let mut out = String::new();
    if (Printer { cx, out: &mut out, longest: LONGEST, number_end: None }).print(term).is_err() {
        out.push_str("...");
    }
    out
}

/// What is left to write. Each count is of the variables that lambdas bind around the term.
enum Task {
    Text(&'static str),
    Name(Symbol),
    /// A term, in parentheses if it binds less tightly than this.
    Term(Value, Power, usize),
    /// What follows an item of a sequence, through the closing bracket.
    Tail(Shape, Value, usize),
}

struct Printer<'a> {
    cx: &'a Runtime,
    out: &'a mut String,
    /// It stops when it has written so much.
    longest: usize,
    /// Where the last number ends. A point that touched a number would be read as part of it.
    number_end: Option<usize>,
}

/// How tightly something binds, if it may need parentheses, and its parts in order.
type Pieces = (Option<Power>, Vec<Task>);

impl Printer<'_> {
    fn print(&mut self, term: Value) -> Result<()> {
        let mut pending = vec![Task::Term(term, Power::LAMBDA, 0)];
        while let Some(task) = pending.pop().filter(|_| self.out.len() < self.longest) {
            self.cx.charge(1)?;
            self.cx.reserve(self.out.len() + size_of_val(&pending[..]))?;
            match task {
                Task::Text(text) => self.out.push_str(text),
                Task::Name(symbol) => {
                    let name = shown_name(self.cx, symbol)?;
                    let touches = name.starts_with('.') && self.number_end == Some(self.out.len());
                    self.out.extend([if touches { " " } else { "" }, &name]);
                }
                Task::Tail(shape, tail, bound) => {
                    pending.extend(self.tail(shape, tail, bound)?.into_iter().rev());
                }
                Task::Term(term, least, bound) => {
                    let term = open(self.cx, translate::unwrapped(self.cx, term).unwrap_or(term))?;
                    let (power, parts) = self.pieces(term, least, bound)?;
                    if power.is_some_and(|power| power < least) {
                        self.out.push('(');
                        pending.push(Task::Text(")"));
                    }
                    pending.extend(parts.into_iter().rev());
                }
            }
        }
        Ok(())
    }

    /// What has no parts is written at once.
    fn pieces(&mut self, term: Value, least: Power, bound: usize) -> Result<Pieces> {
        let sequence = |shape: Shape, (head, tail)| {
            let mut parts =
                vec![Task::Text(shape.brackets()[0]), Task::Term(head, Power::LAMBDA, bound)];
            let is_single = shape == Shape::Tuple && tail == UNIT;
            parts.push(if is_single { Task::Text(",)") } else { Task::Tail(shape, tail, bound) });
            (None, parts)
        };
        Ok(match Term::of(term) {
            Term::Symbol(symbol) if symbol.level().is_some() => {
                (None, vec![Task::Text("("), Task::Name(symbol), Task::Text(")")])
            }
            Term::Symbol(symbol) => (None, vec![Task::Name(symbol)]),
            Term::Empty(shape) => (None, shape.brackets().map(Task::Text).into()),
            Term::Cell(shape, head, tail) => sequence(shape, (head, tail)),
            Term::Tuple(_) if let Some(parts) = Shape::Tuple.split(self.cx, term) => {
                sequence(Shape::Tuple, parts)
            }
            Term::Application(function, argument) => {
                self.notation(term, bound)?.unwrap_or_else(|| {
                    let function = Task::Term(function, Power::APPLICATION, bound);
                    let argument = Task::Term(argument, Power::ARGUMENT, bound);
                    (Some(Power::APPLICATION), vec![function, Task::Text(" "), argument])
                })
            }
            Term::Lambda(lambda) => {
                let (pattern, body, bound) = lambda.parts(self.cx, bound)?;
                let pattern = Task::Term(pattern, Power::ARGUMENT, bound);
                let body = Task::Term(body, Power::LAMBDA, bound);
                (Some(Power::LAMBDA), vec![Task::Text("\\"), pattern, Task::Text(" . "), body])
            }
            _ => self.plain(term, least).map(|()| (None, Vec::new()))?,
        })
    }

    fn tail(&self, shape: Shape, tail: Value, bound: usize) -> Result<Vec<Task>> {
        let (tail, close) = (open(self.cx, tail)?, Task::Text(shape.brackets()[1]));
        let item = |term| Task::Term(term, Power::LAMBDA, bound);
        Ok(match shape.split(self.cx, tail) {
            Some((head, tail)) => vec![Task::Text(","), item(head), Task::Tail(shape, tail, bound)],
            None if tail == shape.empty() => vec![close],
            None => vec![Task::Text("|"), item(tail), close],
        })
    }
}

/// What other dialects print for an exported term.
pub fn exported(cx: &Runtime, value: Value) -> Option<String> {
    let is_own = translate::unwrapped(cx, value).is_some() || label(value).is_some();
    let whole = || Ok(text(cx, value).unwrap_or_else(|_| brief(cx, value)));
    // The term may hold an object of the dialect that asks, which holds the term.
    is_own.then(|| cx.deeper(whole).unwrap_or_else(|_| "...".to_owned()))
}
