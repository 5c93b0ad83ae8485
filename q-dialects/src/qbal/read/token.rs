//! The tokens of one line, and the macros that replace them.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use q_core::raw::{Diagnostic, Result, Runtime, Source, Span};

use crate::qbal::run::state::State;

#[derive(Clone, PartialEq, Eq)]
pub enum Lexeme {
    /// A name or a type, or one of the ports with its `'` and `?`.
    Word(Arc<str>),
    Digits(Arc<str>),
    Text(Arc<str>),
    Sign(&'static str),
}

impl Lexeme {
    fn len(&self) -> usize {
        match self {
            Lexeme::Word(text) | Lexeme::Digits(text) | Lexeme::Text(text) => text.len(),
            Lexeme::Sign(sign) => sign.len(),
        }
    }

    /// Pays for all that will read its text. A macro may repeat it any number of times.
    fn charge(&self, cx: &Runtime) -> Result<()> {
        cx.charge(1 + self.len() / 8)
    }
}

#[derive(Clone)]
pub struct Token {
    pub lexeme: Lexeme,
    /// For a macro's tokens, where the macro was used.
    pub span: Span,
}

/// Other spellings of signs.
const ALIASES: [(&str, &str); 3] = [("→", "->"), ("←", "<-"), ("=<", "<=")];

/// Each comes before those that it starts with.
const SIGNS: [&str; 34] = [
    "->", "<-", "==", "!=", "<=", ">=", "=>", "=", "<", ">", "+", "-", "\\", "/", "|", "^", "!",
    "*", "#", "$", "%", "&", "@", "~", ":", ";", "?", ",", "(", ")", "{", "}", "[", "]",
];

pub fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The tokens of part of a line, up to any comment.
pub fn tokens(cx: &Runtime, source: Source, part: Span) -> Result<Vec<Token>> {
    let (mut rest, end) = (&source.text(cx)[part.range()], part.range().end);
    let mut tokens = Vec::new();
    loop {
        rest = rest.trim_start();
        if rest.is_empty() || rest.starts_with('`') {
            return Ok(tokens);
        }
        let start = end - rest.len();
        let (lexeme, length) = lexeme(rest).map_err(|error| {
            let first = rest.chars().next().map_or(0, char::len_utf8);
            error.at(source.locate(cx, Span::new(start, start + first)))
        })?;
        push(cx, &mut tokens, Token { lexeme, span: Span::new(start, start + length) })?;
        rest = &rest[length..];
    }
}

fn push(cx: &Runtime, tokens: &mut Vec<Token>, token: Token) -> Result<()> {
    token.lexeme.charge(cx)?;
    cx.reserve(2 * size_of_val(&tokens[..]))?;
    tokens.push(token);
    Ok(())
}

/// The token that starts some text, and its length.
fn lexeme(text: &str) -> Result<(Lexeme, usize)> {
    if let Some(inside) = text.strip_prefix('"') {
        let end = inside.find('"').ok_or_else(|| Diagnostic::syntax("this string has no end"))?;
        return Ok((Lexeme::Text(inside[..end].into()), end + 2));
    }
    let unquoted = text.strip_prefix('\'').unwrap_or(text);
    let (word, after) =
        unquoted.split_at(unquoted.find(|c| !is_in_name(c)).unwrap_or(unquoted.len()));
    if matches!(word, "in" | "out") {
        let length = text.len() - after.strip_prefix('?').unwrap_or(after).len();
        return Ok((Lexeme::Word(text[..length].into()), length));
    }
    if text.starts_with('\'') {
        return Err(Diagnostic::syntax("`'` belongs only before `in` or `out`")
            .with_help("a string has double quotes"));
    }
    if word.starts_with(char::is_numeric) {
        if after.starts_with('.') {
            return Err(Diagnostic::syntax("floating-point numbers are not supported")
                .with_help("all numbers are integers, of any size"));
        }
        return Ok((Lexeme::Digits(word.into()), word.len()));
    }
    if !word.is_empty() {
        return Ok((Lexeme::Word(word.into()), word.len()));
    }
    let mut spellings = ALIASES.into_iter().chain(SIGNS.map(|sign| (sign, sign)));
    match (spellings.find(|(spelling, _)| text.starts_with(spelling)), text.chars().next()) {
        (Some((spelling, sign)), _) => Ok((Lexeme::Sign(sign), spelling.len())),
        (_, Some('.')) => Err(Diagnostic::syntax("contexts, and their `.`, are not supported")),
        (_, c) => Err(Diagnostic::syntax(format!("unexpected character {:?}", c.unwrap_or(' ')))),
    }
}

/// What `.M` has defined.
#[derive(Clone, Default)]
pub struct Macros {
    bodies: HashMap<Arc<str>, Vec<Lexeme>>,
    bytes: usize,
}

impl Macros {
    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn define(&mut self, cx: &Runtime, name: &Arc<str>, tokens: &[Token]) -> Result<()> {
        /// About what an entry, or a text, takes beside its contents.
        const OVERHEAD: usize = 64;
        let size = |body: &Vec<Lexeme>| {
            2 * OVERHEAD + name.len() + body.iter().map(|it| OVERHEAD + it.len()).sum::<usize>()
        };
        let body = Vec::from_iter(tokens.iter().map(|token| token.lexeme.clone()));
        let bytes = self.bytes + size(&body) - self.bodies.get(name).map_or(0, size);
        State::count_macros(cx, bytes)?;
        self.bodies.insert(Arc::clone(name), body);
        self.bytes = bytes;
        Ok(())
    }

    /// Replaces macros, and those in their replacements, but none inside its own.
    pub fn expand(&self, cx: &Runtime, tokens: Vec<Token>) -> Result<Vec<Token>> {
        if self.bodies.is_empty() {
            return Ok(tokens);
        }
        let (mut expanded, mut open, mut active) = (Vec::new(), Vec::new(), HashSet::default());
        for Token { lexeme, span } in &tokens {
            let mut next = Some(lexeme);
            loop {
                match next {
                    Some(name @ Lexeme::Word(word))
                        if let Some(body) = self.bodies.get(word)
                            && active.insert(word) =>
                    {
                        name.charge(cx)?;
                        open.push((word, body.iter()));
                    }
                    Some(other) => {
                        push(cx, &mut expanded, Token { lexeme: other.clone(), span: *span })?;
                    }
                    None => drop(open.pop().map(|(word, _)| active.remove(word))),
                }
                let Some((_, body)) = open.last_mut() else { break };
                next = body.next();
            }
        }
        Ok(expanded)
    }
}
