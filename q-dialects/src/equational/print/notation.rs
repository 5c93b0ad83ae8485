//! The applications that have syntax of their own.

use super::{Pieces, Printer, Task};
use crate::equational::common::*;
use crate::equational::syntax;

impl Printer<'_> {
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
    pub(super) fn notation(&self, term: Value, bound: usize) -> Result<Option<Pieces>> {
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
}
