//! The syntax tree. It lives in the heap, since rules are compiled when they are first needed.

use q_core::raw::{Heap, Result, Runtime, Span, Value, Vector};

use super::{Known, Shape, Symbol};

q_core::raw::class! {
    Node, NODE, "syntax tree"
}

/// Which form it is, which shape it has, and what lies in it.
const TAG: usize = 0;
const START: usize = 1;
const END: usize = 2;
const FIRST: usize = 3;
const SECOND: usize = 4;

const HAS_FORCE: usize = 1 << 8;
const HAS_GUARD: usize = 1 << 9;
const HAS_LAMBDA: usize = 1 << 10;
const CONTENTS: usize = HAS_FORCE | HAS_GUARD | HAS_LAMBDA;

#[derive(Clone, Copy)]
pub enum Form {
    Constant(Value),
    /// A function symbol, or a variable, which is local if a pattern binds it.
    Name(Symbol),
    /// A variable that is global whatever binds it.
    Global(Symbol),
    Apply(Node, Node),
    /// A vector of one node or more, and the tail.
    Items(Shape, Vector, Option<Node>),
    /// A pattern and a body. That of a comprehension gives an empty sequence if it does not match.
    Lambda(Node, Node, Option<Shape>),
    /// A variable and a type.
    Guard(Node, Symbol),
    /// `~`, `` ` `` or `&`, and its operand.
    Force(Symbol, Node),
    /// The pattern and the value of a `where`.
    Binding(Node, Node),
}

impl Node {
    pub fn new(heap: &Heap, form: Form, span: Span) -> Node {
        let optional = |node: Option<Node>| node.map_or(Value::NIL, Value::from);
        let (tag, shape, first, second) = match form {
            Form::Constant(value) => (0, None, value, Value::NIL),
            Form::Name(symbol) => (1, None, symbol.into(), Value::NIL),
            Form::Global(symbol) => (2, None, symbol.into(), Value::NIL),
            Form::Apply(function, argument) => (3, None, function.into(), argument.into()),
            Form::Items(shape, items, tail) => (4, Some(shape), items.into(), optional(tail)),
            Form::Lambda(pattern, body, shape) => (5, shape, pattern.into(), body.into()),
            Form::Guard(variable, of_type) => (6, None, variable.into(), of_type.into()),
            Form::Force(operator, operand) => (7, None, operator.into(), operand.into()),
            Form::Binding(pattern, value) => (8, None, pattern.into(), value.into()),
        };
        let contents = match form {
            Form::Lambda(_, body, _) => HAS_LAMBDA | body.contents(),
            Form::Guard(..) => HAS_GUARD,
            Form::Force(_, operand) => HAS_FORCE | operand.contents(),
            _ => form.children().fold(0, |all, child| all | child.contents()),
        };
        let tag = tag | shape.map_or(3, |shape| shape as usize) << 4 | contents;
        Node::from_slots(heap, tag, span, first, second)
    }

    fn from_slots(heap: &Heap, tag: usize, span: Span, first: Value, second: Value) -> Node {
        let [tag, start, end] = [tag, span.range().start, span.range().end].map(Value::index);
        Node(heap.object(&NODE, [tag, start, end, first, second]))
    }

    /// The nodes of a vector.
    pub fn all(nodes: Vector) -> impl DoubleEndedIterator<Item = Node> + ExactSizeIterator {
        nodes.iter().map(|node| Node::of(node).expect("the vector holds nodes"))
    }

    pub fn vector(heap: &Heap, nodes: &[Node]) -> Result<Vector> {
        heap.vector(nodes.iter().map(|node| Value::from(*node)))
    }

    fn number(self, slot: usize) -> usize {
        self.0.get(slot).as_index().unwrap_or(0)
    }

    pub fn form(self) -> Form {
        let node = |slot| Node::of(self.0.get(slot)).expect("the part is a node");
        let symbol = |slot| Symbol::of(self.0.get(slot)).expect("the part is a symbol");
        let shape = Shape::ALL.get(self.number(TAG) >> 4 & 3).copied();
        match (self.number(TAG) & 15, shape, self.0.get(FIRST).as_vector()) {
            (0, ..) => Form::Constant(self.0.get(FIRST)),
            (1, ..) => Form::Name(symbol(FIRST)),
            (2, ..) => Form::Global(symbol(FIRST)),
            (3, ..) => Form::Apply(node(FIRST), node(SECOND)),
            (4, Some(shape), Some(all)) => Form::Items(shape, all, Node::of(self.0.get(SECOND))),
            (5, ..) => Form::Lambda(node(FIRST), node(SECOND), shape),
            (6, ..) => Form::Guard(node(FIRST), symbol(SECOND)),
            (7, ..) => Form::Force(symbol(FIRST), node(SECOND)),
            _ => Form::Binding(node(FIRST), node(SECOND)),
        }
    }

    pub fn span(self) -> Span {
        Span::new(self.number(START), self.number(END))
    }

    fn contents(self) -> usize {
        self.number(TAG) & CONTENTS
    }

    pub fn has_force(self) -> bool {
        self.contents() & HAS_FORCE != 0
    }

    /// Whether it has no guard, but in the patterns of its lambdas.
    pub fn is_expression(self) -> bool {
        self.contents() & HAS_GUARD == 0
    }

    pub fn is_pattern(self) -> bool {
        self.contents() & (HAS_FORCE | HAS_LAMBDA) == 0
    }

    pub fn name(self) -> Option<Symbol> {
        if let Form::Name(symbol) = self.form() { Some(symbol) } else { None }
    }

    pub fn is_known(self, known: Known) -> bool {
        self.name().and_then(Symbol::known) == Some(known)
    }

    /// The head of an application, and its arguments.
    pub fn spine(mut self) -> (Node, Vec<Node>) {
        let mut arguments = Vec::new();
        while let Form::Apply(function, argument) = self.form() {
            arguments.push(argument);
            self = function;
        }
        arguments.reverse();
        (self, arguments)
    }

    /// The first item of a sequence, and the sequence of the others, in constant time.
    pub(super) fn split(self, heap: &Heap) -> Option<[Node; 2]> {
        let Form::Items(shape, items, tail) = self.form() else { return None };
        let rest = match (items.len(), tail) {
            (1, Some(tail)) => tail,
            (1, None) => Node::new(heap, Form::Constant(shape.empty()), self.span()),
            (count, _) => {
                let (others, tail) = (items.slice(heap, 1..count).into(), self.0.get(SECOND));
                Node::from_slots(heap, self.number(TAG), self.span(), others, tail)
            }
        };
        Some([Node::all(items).next()?, rest])
    }

    /// The variables of a pattern, in order, and as often as they occur.
    pub fn variables(self, cx: &Runtime) -> Result<Vec<Symbol>> {
        let (mut variables, mut pending) = (Vec::new(), vec![self]);
        while let Some(node) = pending.pop() {
            cx.charge(1)?;
            let is_named = |name: &Symbol| name.is_variable() && name.known().is_none();
            variables.extend(node.name().filter(is_named));
            pending.extend(node.form().children().rev());
        }
        Ok(variables)
    }
}

impl Form {
    pub fn children(self) -> impl DoubleEndedIterator<Item = Node> {
        let (items, others) = match self {
            Form::Constant(_) | Form::Name(_) | Form::Global(_) => (None, [None, None]),
            Form::Apply(a, b) | Form::Lambda(a, b, _) | Form::Binding(a, b) => {
                (None, [Some(a), Some(b)])
            }
            Form::Items(_, items, tail) => (Some(items), [tail, None]),
            Form::Guard(only, _) | Form::Force(_, only) => (None, [Some(only), None]),
        };
        items.into_iter().flat_map(Node::all).chain(others.into_iter().flatten())
    }
}
