//! Code that has a meaning, but almost surely not the one intended. Each refusal shows the remedy.

use super::items::{Class, Cursor};
use super::runs::Role;
use super::*;
use crate::q::read::{self, Bracket, Kind, Operator, QuotedWord, span_of, words};

const RANGES: [&str; 5] = ["to", "upto", "downto", "for", "by"];

impl<'a> Parser<'a> {
    /// Refuses a run that seems to take in the spaced arithmetic beside it, as in `1 upto n - 1`.
    pub(super) fn check_run(
        &self,
        cursor: &Cursor,
        start: usize,
        calls: &[NodeId],
        run: NodeId,
    ) -> Result<()> {
        let arithmetic_at = |at: usize| match cursor.class_at(at) {
            Some(Class::Operator(operator)) if cursor.is_spaced && operator.is_arithmetic() => {
                Some(operator)
            }
            _ => None,
        };
        let refuse = |function: &str, operator: Operator, example: String| {
            let message =
                format!("`{function}` binds tighter than the `{}` beside it", operator.name());
            let help = format!("write {example}, or put the call of `{function}` in parentheses");
            Err(self.error(cursor.since(start), message).with_help(help))
        };
        if let Some(operator) = start.checked_sub(1).and_then(arithmetic_at) {
            let is_product = matches!(operator, Operator::Multiply | Operator::Divide);
            for function in calls.iter().filter_map(|&call| self.ast.called_builtin(call)) {
                if RANGES.contains(&function)
                    || is_product && ["mod", "div", "rem"].contains(&function)
                {
                    return refuse(
                        function,
                        operator,
                        format!("`(a {} b) {function} c`", operator.name()),
                    );
                }
            }
        }
        let last = calls
            .last()
            .filter(|&&call| call == run)
            .and_then(|&call| self.ast.called_builtin(call));
        match (last, arithmetic_at(cursor.at)) {
            (Some(function), Some(operator))
                if RANGES.contains(&function) || ["take", "drop"].contains(&function) =>
            {
                refuse(function, operator, format!("`a {function} (b {} c)`", operator.name()))
            }
            _ => Ok(()),
        }
    }

    /// Refuses `xs[0]`.
    pub(super) fn check_subscripts(&self, word: Tokens) -> Result<()> {
        let tree = self.tree();
        for pair in word.windows(2) {
            if let (Kind::Name(name), &Kind::Group(list)) = (&pair[0].kind, &pair[1].kind)
                && tree[list].bracket == Bracket::Square
                && let [inside] = &tree[list].statements[..]
                && words(inside).count() == 1
            {
                let index = tree.text(span_of(inside));
                let error =
                    self.error(span_of(pair), "`[...]` makes a sequence, and does not index one");
                return Err(error.with_help(format!("write `{name} {index}` or `{name}({index})`")));
            }
        }
        Ok(())
    }

    /// Refuses `print "text" x`, with the cursor after the keyword.
    pub(super) fn check_print(&mut self, cursor: &Cursor<'a>) -> Result<()> {
        if let [text, next, ..] = cursor.items[cursor.at..]
            && matches!(text.tokens, [Token { kind: Kind::String(_), .. }])
            && next.class == Class::Word
            && self.role(next.tokens) == Role::Operand
        {
            let error = self.error(
                text.span().to(next.span()),
                "`print` takes one value, so this indexes the text",
            );
            return Err(error.with_help("put the value inside, as in `print \"total $x\"`"));
        }
        Ok(())
    }

    /// Refuses the habits of other shells among a command's words.
    pub(super) fn check_words(&self, words: &[QuotedWord]) -> Result<()> {
        for word in words {
            let has_apostrophe = |piece: &read::Piece| matches!(piece, read::Piece::Bare(text) if text.contains('\''));
            let (message, help) = match word.bare() {
                Some("&") => (
                    "`&` does not start a job",
                    "end the command with the word `bg`, or write `\\&`",
                ),
                Some("&&") => ("`&&` does not join commands", "`A and B` runs B if A succeeds"),
                Some(text) if text.starts_with("&>") => {
                    ("`&>` is no redirection", "write `> file 2>&1`")
                }
                _ if word.pieces.iter().any(has_apostrophe) => (
                    "`'` does not quote a word",
                    "use double quotes, or write `\\'` for the character itself",
                ),
                _ => continue,
            };
            return Err(self.error(word.span, message).with_help(help));
        }
        Ok(())
    }

    /// Refuses the redirections of other shells, which would name a strange file.
    pub(super) fn check_target(&self, file: &QuotedWord) -> Result<()> {
        match file.pieces.first() {
            Some(read::Piece::Bare(text)) if text.starts_with(['&', '<', '>']) => Err(self
                .error(file.span, "there is no such redirection")
                .with_help("they are `<`, `>`, `>>`, `2>`, `2>&1` and `>&2`; text on a command's left is its input")),
            _ => Ok(()),
        }
    }

    /// Refuses `text | program`, which is a choice and no pipe.
    pub(super) fn check_alternative(&self, left: NodeId, right: NodeId) -> Result<()> {
        let is_command = |node: NodeId| matches!(self.ast[node].expr, Expr::Command(_));
        if is_command(left) || !is_command(right) {
            return Ok(());
        }
        let error =
            self.error(self.ast[left].span, "`|` after a value is a choice, and not a pipe");
        Err(error.with_help("leave it out: a value on a command's left is its input"))
    }

    /// Refuses an operand that only writes.
    pub(super) fn check_has_value(&self, operand: NodeId) -> Result<()> {
        let Some(name @ ("printf" | "put")) = self.ast.called_builtin(operand) else {
            return Ok(());
        };
        let error =
            self.error(self.ast[operand].span, format!("`{name}` gives no value to compute with"));
        Err(error.with_help(
            "put each argument that has blanks in parentheses, or use `sprintf` for the text",
        ))
    }

    /// Refuses `:y = y + 1`.
    pub(super) fn check_not_being_bound(&self, name: NameId, span: Span) -> Result<()> {
        self.owe(self.scopes.being_bound.len() / 16);
        if !self.scopes.being_bound.contains(&name) {
            return Ok(());
        }
        let text = &self.ast[name].text;
        let help =
            format!("choose a new name, or declare `:{text} = NEW ...` and assign with `:=`");
        Err(self.error(span, format!("`{text}` is used in its own declaration")).with_help(help))
    }

    /// Refuses `v = E` for a variable, and a loop or function that nothing runs.
    pub(super) fn check_statement(&self, statement: NodeId, is_last: bool) -> Result<()> {
        let mut branches = vec![statement];
        while let Some(branch) = branches.pop() {
            self.pay(0)?;
            let Node { expr, span } = &self.ast[branch];
            let is_loop = matches!(expr, Expr::Braces(_))
                || matches!(self.ast.called_builtin(branch), Some("map" | "while" | "until"));
            if is_loop && !is_last {
                let error = self.error(*span, "this makes a sequence, and nothing runs it");
                return Err(error.with_help("put `do` after it"));
            }
            if matches!(expr, Expr::Lambda(_)) && !is_last {
                let error = self
                    .error(*span, "this function ends with its statement, and nothing calls it");
                return Err(
                    error.with_help("put a longer body in parentheses, as in `(:x => (A; B))`")
                );
            }
            match *expr {
                Expr::Binary(Operator::Unify, left, _) => self.check_not_variable(left, *span)?,
                Expr::If(ref arms, otherwise) => {
                    branches.extend(arms.iter().map(|arm| arm.result).chain(otherwise))
                }
                Expr::Block(_, ref body) if body.len() == 1 || !is_last => {
                    branches.extend(body.last())
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn check_not_variable(&self, left: NodeId, span: Span) -> Result<()> {
        match self.ast[left].expr {
            Expr::Name(name) if self.ast[name].sort == Sort::Variable => {
                let text = &self.ast[name].text;
                let help = format!("write `{text} := ...` to assign, or `{text} == ...` to test");
                Err(self
                    .error(span, format!("`=` does not assign to the variable `{text}`"))
                    .with_help(help))
            }
            _ => Ok(()),
        }
    }
}
