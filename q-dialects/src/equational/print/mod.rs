//! Terms as source, with the fewest parentheses. It keeps its own stack, so any depth will do.

use q_core::raw::format::FloatFormat;
use q_core::raw::number::{Radix, Real};
use q_core::raw::{Kind, Str};

use super::common::*;
use super::{builtins, syntax, translate};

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

/// A symbol's name, qualified unless it would mean this symbol at the prompt.
pub fn name(cx: &Runtime, symbol: Symbol) -> Result<String> {
    let (key, module) = (symbol.name().name(cx), symbol.module());
    cx.charge(1 + (key.len() + module.name().spelling().len()) / 64)?;
    Ok(match State::main(cx).lookup(cx, symbol.name())?.one() == Some(symbol) {
        true => key.trim_start().to_owned(),
        false => format!("{}::{}", module.name().name(cx), key.trim_start()),
    })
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
                    let name = name(self.cx, symbol)?;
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

    /// The head of an application of a symbol to three arguments or fewer, and those.
    fn short_spine(&self, mut term: Value) -> Result<Option<(Symbol, Vec<Value>)>> {
        let mut arguments = Vec::new();
        loop {
            match Term::of(open(self.cx, term)?) {
                Term::Symbol(head) => return Ok(Some((head, arguments))),
                Term::Application(function, argument) if arguments.len() < 3 => {
                    arguments.insert(0, argument);
                    term = function;
                }
                _ => return Ok(None),
            }
        }
    }

    /// An application that has syntax of its own.
    fn notation(&self, term: Value, bound: usize) -> Result<Option<Pieces>> {
        use Task::Text;
        let Some((head, arguments)) = self.short_spine(term)? else { return Ok(None) };
        let part = |term, least| Task::Term(term, least, bound);
        let whole = |term| part(term, Power::LAMBDA);
        let blank = |operator: Symbol| {
            let is_word = operator.name().spelling().get(0).is_some_and(syntax::is_in_name);
            Text(if is_word { " " } else { "" })
        };
        let infix = |symbol: Symbol| symbol.level().filter(|level| !level.is_prefix());
        Ok(Some(match (head.known(), head.level(), &arguments[..]) {
            (Some(Known::Minus), _, &[operand]) => {
                let power = Level::PREFIX.power();
                (Some(power), vec![Text("-"), part(operand, power)])
            }
            (_, Some(level), &[operand]) if level.is_prefix() => (
                Some(level.power()),
                vec![Task::Name(head), blank(head), part(operand, level.power())],
            ),
            (_, Some(level), &[left]) => {
                let left = part(left, level.operands()[0]);
                (None, vec![Text("("), left, blank(head), Task::Name(head), Text(")")])
            }
            (_, Some(level), &[left, right]) if !level.is_prefix() => {
                let [before, after] = level.operands();
                let (left, right) = (part(left, before), part(right, after));
                (Some(level.power()), vec![left, blank(head), Task::Name(head), blank(head), right])
            }
            (Some(Known::Flip), _, &[function, right])
                if let Some(operator) = Symbol::of(open(self.cx, function)?)
                    && let Some(level) = infix(operator)
                    && operator.known() != Some(Known::Subtract) =>
            {
                let right = part(right, level.operands()[1]);
                (None, vec![Text("("), Task::Name(operator), blank(operator), right, Text(")")])
            }
            (Some(Known::IfThen), _, &[test, then]) => (
                Some(Power::IF),
                vec![Text("if "), whole(test), Text(" then "), part(then, Power::IF)],
            ),
            (Some(Known::IfElse), _, &[test, then, otherwise]) => {
                let (then, otherwise) =
                    (part(then, Power::IF.tighter()), part(otherwise, Power::IF));
                let parts =
                    [Text("if "), whole(test), Text(" then "), then, Text(" else "), otherwise];
                (Some(Power::IF), parts.into())
            }
            (Some(Known::Guard), _, &[variable, of_type]) => {
                (None, vec![whole(variable), Text(":"), whole(of_type)])
            }
            (Some(range @ (Known::ListRange | Known::StreamRange)), _, &[first, next, last]) => {
                let shape = if range == Known::ListRange { Shape::List } else { Shape::Stream };
                let mut parts = vec![Text(shape.brackets()[0]), whole(first)];
                parts
                    .extend((next != UNIT).then(|| [Text(","), whole(next)]).into_iter().flatten());
                parts.push(Text(".."));
                parts.extend((last != UNIT).then(|| whole(last)));
                parts.push(Text(shape.brackets()[1]));
                (None, parts)
            }
            (Some(Known::ListEach), ..) => return self.comprehension(Shape::List, term, bound),
            (Some(Known::StreamEach), ..) => return self.comprehension(Shape::Stream, term, bound),
            (Some(container @ (Known::Dict | Known::Set)), _, &[tree]) => {
                let name = if container == Known::Dict { "dict " } else { "set " };
                let items = self.in_order(tree, container == Known::Dict)?;
                (Some(Power::APPLICATION), vec![Text(name), whole(items)])
            }
            _ => return Ok(None),
        }))
    }

    /// Takes apart what the parser makes of a comprehension.
    fn comprehension(
        &self,
        shape: Shape,
        mut term: Value,
        mut bound: usize,
    ) -> Result<Option<Pieces>> {
        let mut clauses = Vec::new();
        while let Some((head, arguments)) = self.short_spine(term)? {
            self.cx.charge(1)?;
            clauses.push(Task::Text(if clauses.is_empty() { " : " } else { "," }));
            match (head.known(), &arguments[..]) {
                (Some(Known::IfElse), &[test, rest, _]) => {
                    clauses.push(Task::Term(test, Power::LAMBDA, bound));
                    term = rest;
                }
                (Some(Known::ListEach | Known::StreamEach), &[each, items])
                    if let Term::Lambda(each) = Term::of(each) =>
                {
                    let [power, _] = Level::RELATION.operands();
                    let (items, pattern) =
                        (Task::Term(items, power, bound), each.parts(self.cx, bound)?);
                    (_, term, bound) = pattern;
                    clauses.extend([
                        Task::Term(pattern.0, power, bound),
                        Task::Text(" in "),
                        items,
                    ]);
                }
                _ => return Ok(None),
            }
        }
        let [start, end] = shape.brackets().map(Task::Text);
        Ok(shape.split(self.cx, open(self.cx, term)?).map(|(item, _)| {
            let item = Task::Term(item, Power::LAMBDA, bound);
            (None, [start, item].into_iter().chain(clauses).chain([end]).collect())
        }))
    }

    /// The list of the keys of a tree of `library/tree.q`, or of its pairs.
    fn in_order(&self, mut tree: Value, has_values: bool) -> Result<Value> {
        let (cx, mut list, mut above) = (self.cx, Value::NIL, Vec::new());
        loop {
            cx.charge(1)?;
            if let Some(&[_, key, value, left, right]) = tree.as_vector().map(|node| node.items(cx))
            {
                above.push((key, value, left));
                tree = right;
                continue;
            }
            let Some((key, value, left)) = above.pop() else { return Ok(list) };
            list = cx.cons(if has_values { tuple(cx, &[key, value])? } else { key }, list);
            tree = left;
        }
    }

    fn plain(&mut self, term: Value, least: Power) -> Result<()> {
        let cx = self.cx;
        if let Some(number) = term.as_real() {
            return self.number(&number, least);
        }
        if let Some(text) = term.as_string() {
            return self.string(text);
        }
        let text = match term.kind() {
            Kind::True => "true".to_owned(),
            Kind::False => "false".to_owned(),
            _ if let Some(name) = term.as_symbol() => name.name(cx).into_owned(),
            _ if let Some(label) = builtins::label(term) => format!("<<{label}>>"),
            _ if let Some(text) = cx.as_written_by_its_dialect(term) => format!("<<{text}>>"),
            _ if let Some(object) = term.as_any_object() => format!("<<{}>>", object.type_name(cx)),
            kind => format!("<<{kind:?}>>"),
        };
        self.out.push_str(&text);
        cx.charge(1 + text.len() / 16)
    }

    fn number(&mut self, number: &Real, least: Power) -> Result<()> {
        const DIGITS: usize = 15;
        let cx = self.cx;
        let is_enclosed = match number {
            Real::Ratio(_) => least > Level(4).power(),
            _ => number.has_minus_sign() && !number.is_nan() && least > Level::PREFIX.power(),
        };
        let touches = !is_enclosed && self.out.ends_with('.') && !self.out.ends_with("..");
        self.out.extend(is_enclosed.then_some('(').or(touches.then_some(' ')));
        if number.is_exact() {
            number.numerator(cx)?.write(cx, self.out, Radix::DECIMAL)?;
            if matches!(number, Real::Ratio(_)) {
                self.out.push('%');
                number.denominator(cx)?.write(cx, self.out, Radix::DECIMAL)?;
            }
        } else {
            let numeral =
                FloatFormat { precision: Some(DIGITS), ..FloatFormat::C }.general(cx, number)?;
            let is_bare = numeral.body.bytes().all(|byte| byte.is_ascii_digit());
            let sign = if number.is_nan() { "" } else { &numeral.prefix };
            self.out.extend([sign, &numeral.body, if is_bare { ".0" } else { "" }]);
        }
        self.number_end = Some(self.out.len());
        self.out.extend(is_enclosed.then_some(')'));
        Ok(())
    }

    fn string(&mut self, text: Str) -> Result<()> {
        let shown = text.len().min(self.longest);
        self.cx.charge(1 + shown / 16)?;
        self.cx.reserve(self.out.len() + 4 * shown)?;
        self.out.push('"');
        let mut chars = text.iter().take(shown).peekable();
        while let Some(c) = chars.next() {
            match syntax::ESCAPES.iter().find(|(_, meant)| *meant == c) {
                Some((letter, _)) => self.out.extend(['\\', *letter]),
                None if !c.is_control() => self.out.push(c),
                // `\0x` would start a hexadecimal number.
                None if chars.peek().is_some_and(|next| {
                    next.is_ascii_digit() || c == '\0' && next.eq_ignore_ascii_case(&'x')
                }) =>
                {
                    self.out.push_str(&format!("\\({})", u32::from(c)));
                }
                None => self.out.push_str(&format!("\\{}", u32::from(c))),
            }
        }
        self.out.push('"');
        Ok(())
    }
}
