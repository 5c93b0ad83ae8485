//! From text to a syntax tree, and between that and the parse trees that scripts handle.
//!
//! Reading runs no script, so the tree holds plain values. A lambda goes to the caller's
//! [`Compile`] as soon as it has been read, and stands in the tree as a constant.

mod expression;
mod lexer;
mod parser;
mod query;
mod tree;

pub use lexer::{Lexer, Statement};
pub use parser::{Parser, parse_error};
use q_core::raw::{Source, Span};

use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Id(u32);

pub enum Node {
    Constant(Value),
    Name(Symbol),
    /// An argument or a statement that is left out.
    Gap,
    /// Lists, tables, derived functions and compositions are applications too.
    Apply(Id, Vec<Id>),
    Sequence(Vec<Id>),
    Control(Control, Vec<Id>),
    Return(Id),
    Signal(Id),
    Assign(Assignment),
    Query(Query),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control {
    Cond,
    If,
    Do,
    While,
}

impl Control {
    const WORDS: [(&str, Control); 3] =
        [("if", Control::If), ("do", Control::Do), ("while", Control::While)];

    fn of_word(word: &str) -> Option<Control> {
        Control::WORDS.iter().find(|(own, _)| *own == word).map(|(_, control)| *control)
    }
}

#[derive(Clone, Copy)]
pub struct Assignment {
    /// A name, a name with indices, or a pattern.
    pub target: Id,
    /// The `+` of `+:`.
    pub operator: Option<Value>,
    /// Whether it is written `::`.
    pub is_global: bool,
    pub value: Id,
    /// Where its text ends.
    pub end: usize,
}

/// A template, as the arguments of its functional form.
pub struct Query {
    pub is_update: bool,
    pub arguments: Vec<Id>,
    /// The names in its phrases, which may be columns, locals or globals.
    pub names: Vec<Symbol>,
    /// How many of those are in the phrases before `by` and `from`.
    pub selected: usize,
}

/// What evaluating a node may do to variables.
#[derive(Clone, Copy, Default)]
pub struct Effects {
    pub assigns: bool,
    /// Whether it may run a script's function.
    pub calls: bool,
}

/// The nodes of one statement. A node's children come before it.
#[derive(Default)]
pub struct Ast {
    nodes: Vec<(Node, Span, Effects)>,
    /// How many names its queries list. Each lists those of the queries in it again.
    query_names: usize,
}

impl Ast {
    pub fn add(&mut self, cx: &Runtime, node: Node, span: Span) -> Result<Id> {
        // A name is paid for here, for all the passes that will read its text.
        let names = match &node {
            Node::Name(name) => std::slice::from_ref(name),
            Node::Query(query) => {
                self.query_names += query.names.len();
                &query.names[..]
            }
            _ => &[],
        };
        cx.charge(1 + names.iter().map(|name| name.spelling().len().div_ceil(4)).sum::<usize>())?;
        cx.reserve(2 * (size_of_val(&self.nodes[..]) + self.query_names * size_of::<Symbol>()))?;
        let is_quiet = |callee| self.primitive(cx, callee).is_some_and(is_pure);
        let mut effects = Effects {
            assigns: matches!(node, Node::Assign(_)),
            calls: matches!(node, Node::Assign(_) | Node::Query(_))
                || matches!(node, Node::Apply(callee, _) if !is_quiet(callee)),
        };
        for child in node.children() {
            effects.assigns |= self.effects(child).assigns;
            effects.calls |= self.effects(child).calls;
        }
        self.nodes.push((node, span, effects));
        Ok(Id(self.nodes.len() as u32 - 1))
    }

    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id.0 as usize].0
    }

    /// The text to mark for an error: of an application, its function.
    pub fn span(&self, id: Id) -> Span {
        self.nodes[id.0 as usize].1
    }

    pub fn effects(&self, id: Id) -> Effects {
        self.nodes[id.0 as usize].2
    }

    pub fn constant(&self, id: Id) -> Option<Value> {
        if let Node::Constant(value) = self.node(id) { Some(*value) } else { None }
    }

    pub fn name(&self, id: Id) -> Option<Symbol> {
        if let Node::Name(name) = self.node(id) { Some(*name) } else { None }
    }

    pub fn is_gap(&self, id: Id) -> bool {
        matches!(self.node(id), Node::Gap)
    }

    /// The name of the primitive that a node is.
    pub fn primitive(&self, cx: &Runtime, id: Id) -> Option<&'static str> {
        primitive_name(cx, self.constant(id)?)
    }

    /// The arguments of a node that applies this primitive.
    pub fn arguments_of(&self, cx: &Runtime, primitive: &str, id: Id) -> Option<&[Id]> {
        let Node::Apply(callee, arguments) = self.node(id) else { return None };
        (self.primitive(cx, *callee)? == primitive).then_some(arguments)
    }

    /// A node and all those under it, in the order of the text.
    pub fn walk(&self, root: Id) -> impl Iterator<Item = &Node> {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            let node = self.node(pending.pop()?);
            pending.extend(node.children().rev());
            Some(node)
        })
    }
}

impl Node {
    fn children(&self) -> impl DoubleEndedIterator<Item = Id> {
        let (first, others): ([Option<Id>; 2], &[Id]) = match self {
            Node::Constant(_) | Node::Name(_) | Node::Gap => ([None, None], &[]),
            Node::Apply(callee, arguments) => ([Some(*callee), None], arguments),
            Node::Sequence(all) | Node::Control(_, all) => ([None, None], all),
            Node::Query(query) => ([None, None], &query.arguments),
            Node::Return(only) | Node::Signal(only) => ([Some(*only), None], &[]),
            Node::Assign(assignment) => ([Some(assignment.target), Some(assignment.value)], &[]),
        };
        first.into_iter().flatten().chain(others.iter().copied())
    }
}

/// A tree, and the text that it was read from.
#[derive(Clone, Copy)]
pub struct Unit<'a> {
    pub ast: &'a Ast,
    pub source: Option<Source>,
}

/// The parts of a lambda.
pub struct Definition {
    /// The patterns in square brackets, if there are such.
    pub signature: Option<Vec<Id>>,
    pub body: Id,
    pub text: List,
    /// The keyword, if this is the library's definition of one.
    pub keyword: Option<Symbol>,
    /// What traces call it.
    pub name: Option<Symbol>,
}

/// What makes a lambda of its parts.
pub type Compile = fn(&mut Runtime, Unit, Definition) -> Result<Value>;
