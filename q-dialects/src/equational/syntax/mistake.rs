//! What the parser says of text that is wrong, or that reads as what was surely not meant.
//!
//! Line ends mean nothing, so an equation that lacks its `;` takes the next one's left side as
//! arguments, and compares. That is refused where the indentation shows it.

use super::{Parser, Token};
use crate::equational::common::*;

/// The columns from one tab stop to the next.
const TAB: usize = 8;

/// How the lines of the statement that is being read are indented.
#[derive(Default)]
pub struct Layout {
    /// That of its first line.
    margin: usize,
    /// The token before a line that is no further in, and yet starts with an argument. It is kept
    /// only while all that follows it could be a left side.
    seam: Option<Span>,
    /// Whether this is between an `if` and its `then`, where no equation can end.
    is_in_test: bool,
}

impl Parser<'_> {
    /// `wanted` reads as in "expected a name".
    pub(super) fn unexpected<T>(&mut self, wanted: &str) -> Result<T> {
        const LONGEST: usize = 40;
        let (token, span) = self.look()?;
        let text = self.lexer.text(self.cx);
        let found = String::from_iter(text[span.range()].chars().take(LONGEST));
        let help = remedy(wanted, &text[self.last.range()], &found);
        let mut error = if matches!(token, Token::End) {
            let message = format!("expected {wanted} after this, but the text ends");
            Diagnostic::new(Cause::EndOfInput, message)
        } else {
            let message = format!("expected {wanted}, but found `{found}`");
            self.fault(Diagnostic::new(Cause::Read, message), span)
        };
        error.help = help.map(str::to_owned);
        Err(error)
    }

    /// The indentation of the next token, which is at `span`, if it starts a line.
    fn indentation(&self, span: Span) -> Option<usize> {
        let gap = self.lexer.text(self.cx).get(self.position()..span.range().start)?;
        let (_, line) = gap.rsplit_once('\n')?;
        let blanks = line.chars().take_while(|c| c.is_whitespace());
        Some(blanks.fold(0, |width, c| if c == '\t' { width / TAB * TAB + TAB } else { width + 1 }))
    }

    /// Notes the start of a statement. One that continues a left side keeps that one's margin.
    pub(super) fn start_statement(&mut self) -> Result<()> {
        let (_, span) = self.look()?;
        if !self.is_at("=")? && !self.is_at_qualifier()? {
            self.layout.margin = self.indentation(span).unwrap_or(0);
        }
        self.layout.seam = None;
        Ok(())
    }

    /// Reads an argument, whose first token is at `span`, and notes if an equation might start there.
    pub(super) fn argument(&mut self, span: Span) -> Result<Node> {
        let is_seam = self.brackets == 0
            && !self.layout.is_in_test
            && self.indentation(span).is_some_and(|own| own <= self.layout.margin);
        if is_seam {
            self.layout.seam = Some(self.last);
        }
        let argument = self.operand(Power::ARGUMENT)?;
        if is_seam && argument.name().is_some_and(Symbol::is_variable) {
            // No left side applies a variable.
            let next = self.peek()?;
            if self.starts_argument(next) {
                self.layout.seam = None;
            }
        }
        Ok(argument)
    }

    /// Notes the token that has just been taken.
    pub(super) fn note_token(&mut self, token: Token) {
        match token {
            Token::Reserved("if" | "then" | "else" | "where" | "otherwise" | "\\") => {
                self.layout.seam = None;
            }
            Token::Reserved(",") if self.brackets == 0 => self.layout.seam = None,
            _ => {}
        }
    }

    /// Notes an operand that has just been read.
    pub(super) fn note_operand(&mut self, operand: Node) {
        let start = operand.span().range().start;
        self.layout.seam.take_if(|seam| seam.range().end <= start && !operand.is_pattern());
    }

    /// Reads the test of a conditional.
    pub(super) fn test(&mut self) -> Result<Node> {
        let outer = std::mem::replace(&mut self.layout.is_in_test, true);
        let test = self.operand(Power::LAMBDA);
        self.layout.is_in_test = outer;
        test
    }

    /// Refuses a comment of another language, which has become the start of a left side.
    pub(super) fn check_left_side(&mut self, start: Span) -> Result<()> {
        let text = &self.lexer.text(self.cx)[start.range().start..];
        if self.layout.seam.take().is_some() && (text.starts_with("-- ") || text.starts_with("# "))
        {
            let error = Diagnostic::syntax("this is an operator, and starts no comment");
            return Err(self.fault(error.with_help("a comment starts with `//`"), start));
        }
        Ok(())
    }

    /// Refuses a comparison that follows another, or an `=` that is a later equation's.
    pub(super) fn check_relation(
        &mut self,
        operator: Symbol,
        span: Span,
        is_chained: bool,
    ) -> Result<()> {
        if operator.known() == Some(Known::Equal) && self.brackets == 0 {
            let before_body = (is_chained && self.indentation(span).is_some()).then_some(self.last);
            if let Some(end) = self.layout.seam.or(before_body) {
                let error =
                    Diagnostic::syntax("expected `;` after this, since an equation follows")
                        .with_help(
                            "add one; if the next line goes on with this one, indent it further",
                        );
                return Err(self.fault(error, end));
            }
        }
        if !is_chained {
            return Ok(());
        }
        let help = match operator.known() {
            Some(Known::In) => "there is no `let`: write `f X = Y+Y where Y = X*X;`",
            _ => "put each in parentheses, as in `(A<B) and (B<C)`",
        };
        let error = Diagnostic::new(Cause::Read, "comparisons do not chain").with_help(help);
        Err(self.fault(error, span))
    }
}

/// The remedy when the token `found`, after the token `last`, is not what was `wanted`.
fn remedy(wanted: &str, last: &str, found: &str) -> Option<&'static str> {
    Some(match (wanted, last, found) {
        ("`;`" | "`=`", _, "|") => "a condition follows the right side, as in `f X = 1 if X>0;`",
        ("`;`", _, ")" | "]" | "}") => "this bracket closes nothing",
        ("`;`", ..) => "each equation, definition and declaration ends in `;`",
        ("`.`", ..) => "a lambda is written `\\X . X+1`",
        ("`then`", ..) => "a conditional is written `if A then B else C`",
        ("an expression", "'", _) => "`'` quotes a term; strings and characters have double quotes",
        _ => return None,
    })
}
