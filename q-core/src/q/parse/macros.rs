//! Macro calls, whose arguments stay unresolved words.

use super::items::Cursor;
use super::runs::{Role, Run};
use super::*;
use crate::q::read::Fragment;

/// Where a macro is named. It is the same in every pass over a [`Unit`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site {
    pub(super) tree: usize,
    pub(super) offset: u32,
}

/// A call that has no expansion yet.
pub struct MacroCall {
    pub site: Site,
    pub name: NameId,
    pub left: Vec<Fragment>,
    pub right: Vec<Fragment>,
    pub span: Span,
}

impl<'a> Parser<'a> {
    /// Parses a run as far as the arguments of its last macro that takes a left side, if it has one.
    /// All before that macro is its argument, and so must not be resolved.
    pub(super) fn infix_macro(
        &mut self,
        cursor: &mut Cursor<'a>,
        run: &Run,
    ) -> Result<Option<NodeId>> {
        let start = cursor.at;
        let (mut at, mut last) = (start, None);
        while let Some(role) = run.role(at).filter(|role| !matches!(role, Role::Quoting(_))) {
            if let Role::Macro(name, shape) = role {
                if !shape.is_prefix() && at > start {
                    last = Some((at, name, shape));
                }
                at = at.saturating_add(shape.right.max).min(cursor.items.len());
            }
            at += 1;
        }
        let Some((at, name, shape)) = last else { return Ok(None) };
        let left = cursor.items[start..at].iter().map(|item| item.span());
        let left = if shape.left.max == 1 {
            Vec::from_iter(left.reduce(Span::to))
        } else {
            left.collect()
        };
        cursor.at = at + 1;
        self.macro_call(cursor, name, shape, left, start).map(Some)
    }

    /// Parses the right arguments of the macro just passed. The call starts at item `start`.
    pub(super) fn macro_call(
        &mut self,
        cursor: &mut Cursor<'a>,
        name: NameId,
        shape: Shape,
        left: Vec<Span>,
        start: usize,
    ) -> Result<NodeId> {
        let site = Site { tree: self.tree, offset: cursor.items[cursor.at - 1].span().start };
        let right: Vec<Span> =
            std::iter::from_fn(|| cursor.raw_word()).take(shape.right.max).collect();
        let span = cursor.since(start);
        let Name { text, home, definition, .. } = &self.ast[name];
        let is_turned = shape.has_one_parameter() && left.len() + right.len() == 1;
        if !(is_turned || shape.left.allows(left.len()) && shape.right.allows(right.len())) {
            let (on_left, on_right) = (shape.left.min, shape.right.min);
            let message = format!(
                "the macro `{text}` takes {on_left} words on its left and {on_right} on its right"
            );
            return Err(self.error(span, message));
        }
        if matches!(home, Home::Block(_)) && definition.is_none() {
            return Err(
                self.error(span, format!("the macro `{text}` is used before its definition"))
            );
        }
        let tree = self.tree();
        let Some(&expansion) = self.unit.expansions.get(&site) else {
            let fragment = |span: Span| {
                let fragment = tree.fragment(span);
                // The column of one with several lines is measured from the start of the text.
                let measured = if fragment.text.contains('\n') { tree.span() } else { span };
                self.pay(measured.range().len() / 8).map(|()| fragment)
            };
            let fragments =
                |spans: Vec<Span>| spans.into_iter().map(fragment).collect::<Result<_>>();
            let (left, right) = (fragments(left)?, fragments(right)?);
            self.calls.push(MacroCall { site, name, left, right, span: tree.place(span) });
            return Ok(self.add(Expr::Fail, span));
        };
        let caller = std::mem::replace(&mut self.tree, expansion);
        let node = self.group(self.tree().root, span)?;
        self.tree = caller;
        Ok(node)
    }
}
