//! Parse trees: what `parse` gives and `eval` takes.
//!
//! A symbol is a name. A list of one item is that item as a constant. Any other general list, or
//! list of symbols, applies its first item to the rest. All else stands for itself.

use q_core::raw::Span;

use super::{Assignment, Ast, Control, Id, Node};
use crate::catalog::{builtin as named, primitive};
use crate::prelude::*;

/// The heads of a sequence, a return and a signal.
const SEQUENCE: Value = char_atom(b';');
const RETURN: Value = char_atom(b':');
const SIGNAL: Value = char_atom(b'\'');

impl Ast {
    pub fn to_tree(&self, cx: &Runtime, id: Id) -> Result<Value> {
        let tree = |id: Id| cx.deeper(|| self.to_tree(cx, id));
        let head = match self.node(id) {
            Node::Constant(value) => return quoted(cx, *value),
            Node::Name(name) => return Ok((*name).into()),
            Node::Gap => return Ok(GAP),
            Node::Apply(..) => None,
            Node::Sequence(_) => Some(SEQUENCE),
            Node::Return(_) => Some(RETURN),
            Node::Signal(_) => Some(SIGNAL),
            Node::Control(control, _) => {
                Some(match Control::WORDS.iter().find(|(_, own)| own == control) {
                    Some((word, _)) => cx.intern(word)?.into(),
                    None => primitive(cx, "$")?,
                })
            }
            Node::Query(query) => Some(primitive(cx, if query.is_update { "!" } else { "?" })?),
            Node::Assign(assignment) => Some(colon_of(cx, *assignment)?),
        };
        let items = head.into_iter().map(Ok).chain(self.node(id).children().map(tree));
        narrow(cx, &items.collect::<Result<Vec<_>>>()?)
    }

    /// Adds the nodes of a parse tree.
    pub fn add_tree(&mut self, cx: &Runtime, tree: Value) -> Result<Id> {
        let node = match Form::of(tree) {
            Form::Atom(Atom::Symbol(name)) => Node::Name(name),
            Form::List(list) if is_code(list) && list.len() == 1 => {
                Node::Constant(list.item(cx, 0))
            }
            Form::List(list) if is_code(list) => cx.deeper(|| self.form(cx, list))?,
            _ if tree == GAP => Node::Gap,
            _ => Node::Constant(tree),
        };
        self.add(cx, node, Span::default())
    }

    fn form(&mut self, cx: &Runtime, list: List) -> Result<Node> {
        let head = list.item(cx, 0);
        let parts = list
            .iter(cx)
            .skip(1)
            .map(|part| self.add_tree(cx, part))
            .collect::<Result<Vec<_>>>()?;
        let glyph = match Function::of(cx, head) {
            Some(Function::Primitive(builtin)) => glyph_of(builtin),
            Some(Function::Identity) => "::",
            _ => "",
        };
        Ok(match (head, &parts[..]) {
            (SEQUENCE, _) => Node::Sequence(parts),
            (RETURN, &[value]) => Node::Return(value),
            (SIGNAL, &[value]) => Node::Signal(value),
            (_, [_, _, _, ..]) if glyph == "$" => Node::Control(Control::Cond, parts),
            _ if let Some(word) = head.as_symbol()
                && let Some(control) = Control::of_word(&name_text(cx, word)?) =>
            {
                Node::Control(control, parts)
            }
            (_, &[target, value])
                if let Some(stem) =
                    glyph.strip_suffix(':').filter(|stem| !stem.starts_with(char::is_numeric)) =>
            {
                let operator = named(stem)
                    .filter(|_| stem != ":")
                    .map(|builtin| Function::primitive(cx, builtin));
                Node::Assign(Assignment {
                    target,
                    operator: operator.transpose()?,
                    is_global: stem == ":",
                    value,
                    end: 0,
                })
            }
            _ => Node::Apply(self.add_tree(cx, head)?, parts),
        })
    }
}

fn is_code(list: List) -> bool {
    matches!(list.ty(), Type::Mixed | Type::Symbol) && !list.is_empty()
}

/// The tree that evaluates to a value.
fn quoted(cx: &Runtime, value: Value) -> Result<Value> {
    match Form::of(value) {
        Form::Atom(Atom::Symbol(_)) => narrow(cx, &[value]),
        Form::List(list) if is_code(list) => narrow(cx, &[value]),
        _ => Ok(value),
    }
}

/// `:`, `::`, or an operator's form with a colon.
fn colon_of(cx: &Runtime, assignment: Assignment) -> Result<Value> {
    let Some(operator) = assignment.operator else {
        return if assignment.is_global { Ok(IDENTITY) } else { primitive(cx, ":") };
    };
    let keyword = Function::of(cx, operator).and_then(|function| function.keyword(cx));
    let glyph = format!("{}:", keyword.unwrap_or_default());
    let builtin = named(name_of_glyph(&glyph))
        .ok_or_else(|| nyi("parse trees of assignments through keywords"))?;
    Function::primitive(cx, builtin)
}
