//! What the parser says of a token that cannot stand where it does.

use q_core::raw::Diagnostic;

use super::Parser;
use crate::qbal::read::token::Lexeme;

impl Parser<'_> {
    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.tokens.get(self.at).map(|token| &token.lexeme) {
            None => "the end of the line".to_owned(),
            Some(Lexeme::Text(_)) => "a string".to_owned(),
            Some(Lexeme::Digits(_)) => "a number".to_owned(),
            Some(Lexeme::Word(word)) => format!("`{word}`"),
            Some(Lexeme::Sign(sign)) => format!("`{sign}`"),
        };
        let mut error = self.error(self.span(), format!("expected {what}, but found {found}"));
        error.help = self.remedy(what).map(str::to_owned);
        error
    }

    /// Q-BAL's way to write what another language writes so.
    fn remedy(&self, wanted: &str) -> Option<&'static str> {
        let first = match &self.tokens[0].lexeme {
            Lexeme::Word(word) => word,
            Lexeme::Sign(sign) => *sign,
            _ => "",
        };
        let has_second_word = self.at == 1 && self.word().is_some();
        let follows_term = wanted != "a number or a queue";
        Some(match (first, self.sign()) {
            ("/", _) => "a comment starts with a backquote",
            ("#", _) if self.at <= 2 => "`#` counts, and a comment starts with a backquote",
            ("print" | "echo" | "write", _) => "`x -> out` writes a number, and `'out = x` a line",
            ("if" | "else" | "for" | "while" | "goto", _) => {
                "a jump changes the counter: `; + (*x > 0) -> ;` skips a line if x is positive"
            }
            (_, Some("*")) => "`\\` multiplies",
            (_, Some("%")) => "`|` gives a remainder",
            (_, Some(",")) => "a queue is written in braces, as `{1,2}`",
            (_, Some(";")) => "`;` is the counter, and a statement ends with its line",
            (_, Some("[")) if follows_term => "a queue has no index; `*x` reads its top",
            (_, Some("(")) if follows_term => {
                "`x -> f -> out` feeds a function, and takes its result"
            }
            _ if has_second_word => "`Q x` declares a queue, and `F f` a function",
            _ if wanted.starts_with("`->`") => "a statement moves something, as in `x + 1 -> x`",
            _ => return None,
        })
    }
}
