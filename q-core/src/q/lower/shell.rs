//! Commands, quoted words and `match`.

use super::*;
use crate::q::ast::{Command, Expr as Syntax, Manner, Piece, Replacement};
use crate::q::library::patterns;
use crate::q::shell::commands::{self, Use};
use crate::q::shell::words;
use crate::q::support::{assign, text};

impl<'a> Lowerer<'a> {
    pub(super) fn command(&mut self, command: &Command, used: Use) -> Result<Expr> {
        let mut operands =
            vec![self.constant(commands::describe(self.cx, command.form.clone(), used))?];
        operands.extend(self.values(command.operands.iter().copied())?);
        self.call(&commands::RUN, operands)
    }

    /// The command that a node is, if its output is its value.
    pub(super) fn awaited_command(&self, node: NodeId) -> Option<&'a Command> {
        match &self.ast[node].expr {
            Syntax::Command(command) if command.form.manner == Manner::Wait => Some(command),
            _ => None,
        }
    }

    /// Assigns or appends a node's value to `file` if that holds a file, and else does `otherwise`
    /// with it. A command writes to a file with no string in between.
    pub(super) fn unless_file(
        &mut self,
        file: Var,
        appends: bool,
        node: NodeId,
        otherwise: impl FnOnce(&mut Self, Expr) -> Result<Expr>,
    ) -> Result<Expr> {
        let command = self.awaited_command(node);
        let (mut steps, mut vars) = (Vec::new(), Vec::new());
        for &operand in command.map_or(&[node][..], |command| &command.operands) {
            let value = self.value(operand).map(|value| self.ir.bounded(value))?;
            vars.push(self.temporary(value, &mut steps));
        }
        let target = vec![self.ir.local(file), self.constant(Value::bool(appends))?];
        let (to_file, value) = match command {
            Some(command) => {
                let form = commands::describe(self.cx, command.form.clone(), Use::Value);
                let into = [vec![self.constant(form)?], target, self.locals(&vars)].concat();
                let plain = [vec![self.constant(form)?], self.locals(&vars)].concat();
                (self.call(&commands::RUN_INTO, into)?, self.call(&commands::RUN, plain)?)
            }
            None => {
                let operands = [target, self.locals(&vars)].concat();
                (self.call(&assign::STORE_FILE, operands)?, self.ir.local(vars[0]))
            }
        };
        let (is_file, otherwise) =
            (self.call_on(&assign::IS_FILE, [file])?, otherwise(self, value)?);
        let either = self.ir.branch(is_file, to_file, otherwise);
        Ok(self.then(steps, either))
    }

    pub(super) fn words(&mut self, pieces: &[Piece]) -> Result<Expr> {
        let pieces = pieces.iter().map(|&piece| match piece {
            Piece::Text(text) => self.value(text),
            Piece::Each(value) => {
                self.within(value, |this| this.call_with(&words::EACH_ESCAPED, &[value]))
            }
            Piece::Open => self.constant(words::OPEN),
            Piece::Close => self.constant(words::CLOSE),
            Piece::Blank => self.constant(words::BLANK),
        });
        let pieces = pieces.collect::<Result<Vec<_>>>()?;
        self.call(&words::WORDS, pieces)
    }

    pub(super) fn matching(
        &mut self,
        subject: NodeId,
        pattern: NodeId,
        replacement: Option<&[Replacement]>,
    ) -> Result<Expr> {
        let Some(parts) = replacement else {
            return self.call_with(&patterns::MATCHES, &[subject, pattern]);
        };
        let groups = parts
            .iter()
            .filter_map(|part| if let Replacement::Group(n) = *part { Some(n) } else { None });
        let operands =
            [self.value(subject)?, self.value(pattern)?, self.index(groups.max().unwrap_or(0))?];
        let (groups, mut steps) = (self.call(&patterns::GROUPS, operands)?, Vec::new());
        let groups = self.temporary(groups, &mut steps);
        let texts = parts.iter().map(|&part| match part {
            Replacement::Text(text) => self.value(text),
            Replacement::Group(number) => self.item(groups, number),
        });
        let texts = texts.collect::<Result<Vec<_>>>()?;
        let text = self.call(&text::INTERPOLATE, texts)?;
        Ok(self.then(steps, text))
    }
}
