//! The syntax of patterns, and their translation to regular expressions.

use std::fmt::Write;

use crate::raw::{Meter, Result};

/// Stands for the `.` that starts a file's name, which no wildcard may match.
pub const FIRST_DOT: char = '\0';

#[derive(Clone, Copy, PartialEq)]
pub enum Token<'a> {
    Char(char),
    /// `?`
    Any,
    /// `*`
    Star,
    /// What stands between `[` and `]`.
    Set(&'a str),
    /// `(`, with the `*`, `+` or `?` before it. Each has its `Close`.
    Open(Option<char>),
    Close,
    Bar,
}

/// Appends text so that a pattern takes it literally.
pub fn escape(out: &mut String, text: &str) {
    for (at, c) in text.char_indices() {
        out.extend(("*?[]()|\\\"".contains(c) || c == '~' && at == 0).then_some('\\'));
        out.push(c);
    }
}

pub fn tokens<'a>(mut text: &'a str, meter: &dyn Meter) -> Result<Vec<Token<'a>>> {
    meter.reserve(text.len().saturating_mul(2 * size_of::<Token>()))?;
    meter.charge(1 + text.len() / 2)?;
    let (mut tokens, mut open, mut is_quoted, mut may_have_sets) =
        (Vec::new(), Vec::new(), false, true);
    while let Some(c) = take(&mut text) {
        tokens.push(match c {
            '"' => {
                is_quoted = !is_quoted;
                continue;
            }
            '\\' => Token::Char(take(&mut text).unwrap_or(c)),
            _ if is_quoted => Token::Char(c),
            '(' | '*' | '+' | '?' if c == '(' || text.starts_with('(') => {
                let repetition = (c != '(').then(|| (take(&mut text), c).1);
                open.push(tokens.len());
                Token::Open(repetition)
            }
            ')' if open.pop().is_some() => Token::Close,
            '*' => Token::Star,
            '?' => Token::Any,
            '|' => Token::Bar,
            '[' if may_have_sets => take_set(&mut text).map(Token::Set).unwrap_or_else(|| {
                may_have_sets = false;
                Token::Char(c)
            }),
            _ => Token::Char(c),
        });
    }
    let spelt = tokens.into_iter().enumerate().flat_map(|(at, token)| match token {
        Token::Open(before) if open.binary_search(&at).is_ok() => {
            [before.map(Token::Char), Some(Token::Char('('))]
        }
        _ => [Some(token), None],
    });
    Ok(spelt.flatten().collect())
}

fn take(text: &mut &str) -> Option<char> {
    let mut chars = text.chars();
    let first = chars.next();
    *text = chars.as_str();
    first
}

/// Takes the rest of a set, if it has an end.
fn take_set<'a>(text: &mut &'a str) -> Option<&'a str> {
    let mut rest = text.strip_prefix(['!', '^']).unwrap_or(text);
    rest = rest.strip_prefix(']').unwrap_or(rest);
    loop {
        if let Some((_, after)) = named_class(rest) {
            rest = after;
        } else if let Some(after) = rest.strip_prefix(']') {
            let length = text.len() - rest.len();
            return Some(&std::mem::replace(text, after)[..length]);
        } else if take(&mut rest)? == '\\' {
            take(&mut rest);
        }
    }
}

/// A class such as `[:digit:]` at the start of some text, and what follows it.
fn named_class(text: &str) -> Option<(&str, &str)> {
    let name = text.strip_prefix("[:")?;
    let mut names =
        "alnum alpha blank cntrl digit graph lower print punct space upper xdigit".split(' ');
    let known =
        names.find(|known| name.strip_prefix(known).is_some_and(|end| end.starts_with(":]")))?;
    Some(text.split_at(known.len() + 4))
}

pub fn has_wildcard(tokens: &[Token]) -> bool {
    tokens.iter().any(|token| !matches!(token, Token::Char(_) | Token::Open(None) | Token::Close))
}

/// The word that a pattern is when it is not matched: without quotes, backslashes and parentheses.
pub fn literal(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        match *token {
            Token::Char(c) | Token::Open(Some(c)) => text.push(c),
            Token::Any => text.push('?'),
            Token::Star => text.push('*'),
            Token::Bar => text.push('|'),
            Token::Set(mut inside) => {
                text.push('[');
                text.extend(std::iter::from_fn(|| take_member(&mut inside)));
                text.push(']');
            }
            Token::Open(None) | Token::Close => {}
        }
    }
    text
}

fn take_member(text: &mut &str) -> Option<char> {
    *text = text.trim_start_matches('"');
    take(text).map(|c| if c == '\\' { take(text).unwrap_or(c) } else { c })
}

/// What a pattern is matched against.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    /// The outermost wildcards and groups become the expression's groups.
    Text,
    /// A relative name, in which each [`FIRST_DOT`] has been put.
    Path,
}

pub fn regex(tokens: &[Token], subject: Subject) -> String {
    let any = if subject == Subject::Text { r"[^\n\x00]" } else { r"[^/\x00]" };
    let (mut regex, mut open) = (String::from(r"\A(?:"), Vec::new());
    for (at, &token) in tokens.iter().enumerate() {
        let is_captured = |open: &[Option<char>]| subject == Subject::Text && open.is_empty();
        if is_captured(&open)
            && matches!(token, Token::Any | Token::Star | Token::Set(_) | Token::Open(_))
        {
            regex.push('(');
        }
        match token {
            Token::Char('.') if subject == Subject::Path && may_start_name(&tokens[..at]) => {
                regex.push_str(r"[.\x00]")
            }
            Token::Char(c) => regex_syntax::escape_into(c.encode_utf8(&mut [0; 4]), &mut regex),
            Token::Any => regex.push_str(any),
            Token::Star => regex.extend([any, "*"]),
            Token::Set(inside) => set(&mut regex, inside, subject),
            Token::Open(repetition) => {
                regex.push_str("(?:");
                open.push(repetition);
            }
            Token::Close => regex.extend([')'].into_iter().chain(open.pop().flatten())),
            Token::Bar => regex.push('|'),
        }
        if is_captured(&open)
            && matches!(token, Token::Any | Token::Star | Token::Set(_) | Token::Close)
        {
            regex.push(')');
        }
    }
    regex + r")\z"
}

/// Whether what follows these tokens may be the start of a file's name.
pub fn may_start_name(before: &[Token]) -> bool {
    let last = before.iter().rfind(|token| !matches!(token, Token::Open(_)));
    matches!(last, None | Some(Token::Char('/') | Token::Bar | Token::Close))
}

fn set(regex: &mut String, inside: &str, subject: Subject) {
    let members = inside.strip_prefix(['!', '^']);
    regex.push_str(if members.is_some() { "[[^" } else { "[[" });
    // A set must have a member, and this one is never matched.
    regex.push_str(r"[a&&b]");
    let mut rest = members.unwrap_or(inside);
    loop {
        if let Some((class, after)) = named_class(rest) {
            regex.push_str(class);
            rest = after;
            continue;
        }
        let Some(first) = take_member(&mut rest) else { break };
        let mut after = rest.strip_prefix('-').unwrap_or_default();
        let last = take_member(&mut after).inspect(|_| rest = after).unwrap_or(first);
        if first <= last {
            let _ = write!(regex, r"\x{{{:x}}}-\x{{{:x}}}", u32::from(first), u32::from(last));
        }
    }
    regex.push_str(if subject == Subject::Path { r"]&&[^/\x00]]" } else { "]]" });
}
