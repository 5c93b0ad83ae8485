//! Tokens. Which of them are operators depends on what the module can see at this moment.

use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

use super::{Fault, literal};
use crate::equational::common::*;

pub const KEYWORDS: &[&str] = &[
    "as",
    "const",
    "def",
    "else",
    "extern",
    "from",
    "if",
    "import",
    "include",
    "otherwise",
    "private",
    "public",
    "special",
    "then",
    "type",
    "undef",
    "var",
    "virtual",
    "where",
];

const HARD_DELIMITERS: &[&str] = &[",", ";", "(", ")", "[", "]", "{", "}"];

/// The soft delimiters that are no operators.
const MARKS: &[&str] = &["..", ":", "|", "\\", "@"];

/// The prelude's modules. All of them qualify its symbols.
pub(super) const PRELUDE_NAMES: &[&str] = &[
    "prelude", "stdlib", "string", "tuple", "stream", "cond", "math", "sort", "typec", "clib",
    "rational", "error", "assert", "system",
];

#[derive(Clone, Copy)]
pub enum Token {
    Literal(Value),
    /// An identifier that is no operator, and the module that qualifies it.
    Word(Option<Module>, Spelling),
    Operator(Symbol),
    /// A keyword or a delimiter.
    Reserved(&'static str),
    End,
}

#[derive(Clone, Copy)]
pub struct Lexer {
    pub module: Module,
    pub source: Source,
    pub at: usize,
    pub end: usize,
}

fn is_letter(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub fn is_in_name(c: char) -> bool {
    is_letter(c)
        || c.is_ascii_digit()
        || !c.is_ascii()
            && (c.general_category() == GeneralCategory::DecimalNumber
                || c.general_category_group() == GeneralCategoryGroup::Mark)
}

/// The identifier that starts some text, or nothing.
fn word(text: &str) -> &str {
    let length = text.find(|c| !is_in_name(c)).unwrap_or(text.len());
    &text[..if text.starts_with(is_letter) { length } else { 0 }]
}

/// Up to `most` characters of the punctuation that starts some text, as far as a hard delimiter.
fn punctuation(text: &str, most: usize) -> &str {
    use GeneralCategoryGroup::{Punctuation, Symbol};
    let is_inside = |&(at, c): &(usize, char)| {
        matches!(c.general_category_group(), Punctuation | Symbol)
            && !is_letter(c)
            && !"\",;()[]{}".contains(c)
            && !["::", "//", "/*"].iter().any(|end| text[at..].starts_with(end))
    };
    let last = text.char_indices().take(most).take_while(is_inside).last();
    &text[..last.map_or(0, |(at, c)| at + c.len_utf8())]
}

impl Lexer {
    pub fn text(self, cx: &Runtime) -> &str {
        &self.source.text(cx)[..self.end]
    }

    /// It notes the text of each `#! -c` line that it passes.
    pub fn token(
        &mut self,
        cx: &Runtime,
        commands: &mut Vec<Span>,
    ) -> Result<(Token, Span), Fault> {
        let first = self.text(cx)[self.at..].len().min(1);
        self.skip_blanks(cx, commands).map_err(|error| self.fault(cx, error, self.at, first))?;
        let start = self.at;
        let token =
            self.read(cx).and_then(|token| cx.charge(1 + (self.at - start) / 16).map(|()| token));
        Ok((token.map_err(|error| self.fault(cx, error, start, 0))?, Span::new(start, self.at)))
    }

    /// An error from `start` to where reading stopped, and of one character at least.
    fn fault(self, cx: &Runtime, error: Diagnostic, start: usize, more: usize) -> Fault {
        let end = self.text(cx).ceil_char_boundary((self.at + more).max(start + 1));
        Fault { error, span: Span::new(start, end) }
    }

    /// Whether a character comes next, after any blanks.
    pub fn is_before(mut self, cx: &Runtime, next: char) -> bool {
        self.skip_blanks(cx, &mut Vec::new()).is_ok() && self.text(cx)[self.at..].starts_with(next)
    }

    fn skip_blanks(&mut self, cx: &Runtime, commands: &mut Vec<Span>) -> Result<()> {
        let text = self.text(cx);
        loop {
            let rest = text[self.at..].trim_start();
            // The parser looks past blanks once for each operand that ends before them.
            let blanks = text.len() - rest.len() - self.at;
            self.at += blanks;
            if blanks >= 16 {
                cx.charge(blanks / 16)?;
            }
            let line = || &rest[..rest.find('\n').unwrap_or(rest.len())];
            let length = if let Some(inside) = rest.strip_prefix("/*") {
                let Some(end) = inside.find("*/") else {
                    cx.charge(1 + inside.len() / 64)?;
                    return Err(Diagnostic::new(Cause::EndOfInput, "this comment is never closed"));
                };
                end + "/**/".len()
            } else if rest.starts_with("//") {
                line().len()
            } else if rest.starts_with("#!")
                && text[..self.at].chars().next_back().is_none_or(|c| c == '\n')
            {
                let end = self.at + line().len();
                let command = line()[2..].trim_start().strip_prefix("-c");
                commands.extend(command.map(|command| Span::new(end - command.len(), end)));
                end - self.at
            } else {
                return Ok(());
            };
            cx.charge(1 + length / 64)?;
            self.at += length;
        }
    }

    fn read(&mut self, cx: &Runtime) -> Result<Token> {
        let (before, rest) = self.text(cx).split_at(self.at);
        let follows_operand = before.ends_with(|c| is_in_name(c) || ")]}".contains(c));
        match rest.as_bytes() {
            [] => Ok(Token::End),
            [b'"', ..] => literal::string(cx, self.text(cx), &mut self.at).map(Token::Literal),
            [b'.', b'0'..=b'9', ..] if follows_operand => self.name(cx, None),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
                literal::number(cx, self.text(cx), &mut self.at).map(Token::Literal)
            }
            _ if let Some(mark) = HARD_DELIMITERS.iter().find(|mark| rest.starts_with(**mark)) => {
                self.at += mark.len();
                Ok(Token::Reserved(mark))
            }
            _ if rest[word(rest).len()..].starts_with("::") => {
                let qualifier = word(rest);
                self.at += qualifier.len() + "::".len();
                let module = self.qualifier(cx, qualifier)?;
                self.name(cx, Some(module))
            }
            _ => self.name(cx, None),
        }
    }

    fn qualifier(self, cx: &Runtime, name: &str) -> Result<Module> {
        let imported = self.module.qualified(cx, cx.intern(name)?)?;
        let is_standard = name.is_empty() || PRELUDE_NAMES.contains(&name);
        let module = imported.or(is_standard.then(|| State::prelude(cx)));
        module.ok_or_else(|| {
            Diagnostic::new(Cause::Read, format!("no module {name} has been imported"))
        })
    }

    fn find(self, cx: &Runtime, qualifier: Option<Module>, key: Spelling) -> Result<Lookup> {
        match qualifier {
            None => self.module.lookup(cx, key),
            Some(own) if own == self.module => {
                Ok(own.find_own(cx, key).map_or(Lookup::Nothing, Lookup::One))
            }
            Some(other) => other.export(cx, key),
        }
    }

    /// What a key means, in this module or as one that it names exports it.
    pub fn lookup(
        self,
        cx: &Runtime,
        qualifier: Option<Module>,
        key: Spelling,
    ) -> Result<Option<Symbol>> {
        let found = self.find(cx, qualifier, key)?;
        let Lookup::Ambiguous(one, other) = found else { return Ok(found.one()) };
        let (name, [one, other]) = (key.name(cx), [other, one].map(|it| it.module().name()));
        let (name, one, other) = (name.trim_start(), one.name(cx), other.name(cx));
        Err(Diagnostic::new(Cause::Read, format!("both {one} and {other} export {name}"))
            .with_help(format!("say which, as in {one}::{name}")))
    }

    fn operator(
        self,
        cx: &Runtime,
        qualifier: Option<Module>,
        name: &str,
    ) -> Result<Option<Symbol>> {
        // The search takes steps, so it must not depend on whether an unused name has been collected.
        let name = cx.intern(name)?;
        let is_operator = |symbol: &Symbol| symbol.level().is_some();
        match self.find(cx, qualifier, name)? {
            // A word that is ambiguous may be about to be declared, so only its use is an error.
            Lookup::Ambiguous(one, other) if [one, other].iter().any(is_operator) => {
                self.lookup(cx, qualifier, name)
            }
            found => Ok(found.one().filter(is_operator)),
        }
    }

    /// An identifier, or the longest operator or soft delimiter.
    fn name(&mut self, cx: &Runtime, qualifier: Option<Module>) -> Result<Token> {
        let rest = &self.text(cx)[self.at..];
        let reserved = |all: &[&'static str], name: &str| {
            all.iter()
                .find(|own| **own == name && qualifier.is_none())
                .map(|own| Token::Reserved(own))
        };
        if let name @ [_, ..] = word(rest).as_bytes() {
            let name = &rest[..name.len()];
            self.at += name.len();
            return Ok(match (reserved(KEYWORDS, name), || self.operator(cx, qualifier, name)) {
                (Some(keyword), _) => keyword,
                (_, operator) if let Some(operator) = operator()? => {
                    Token::Operator(self.connective(cx, operator)?)
                }
                _ => Token::Word(qualifier, cx.intern(name)?),
            });
        }
        let run = punctuation(rest, cx.state::<State>().longest_operator);
        for name in run.char_indices().rev().map(|(at, c)| &run[..at + c.len_utf8()]) {
            cx.charge(1 + name.len() / 16)?;
            if let Some(token) =
                self.operator(cx, qualifier, name)?.map(Token::Operator).or(reserved(MARKS, name))
            {
                self.at += name.len();
                return Ok(token);
            }
        }
        let error = |message| Diagnostic::new(Cause::Read, message);
        Err(match rest.chars().next().filter(|c| qualifier.is_none() || !c.is_whitespace()) {
            None => error("a name must follow `::`, with no blank".to_owned())
                .with_help("`m::f` is a module's symbol; there are no type signatures"),
            Some(c) if run.is_empty() => {
                error(format!("the character {c:?} can stand only in a string"))
            }
            Some(c) => error(format!("no operator that starts with `{c}` has been declared"))
                .with_help(format!("declare one first, as in `public ({c}) X Y @3;`")),
        })
    }

    /// Makes `and then` and `or else` one operator each.
    fn connective(&mut self, cx: &Runtime, first: Symbol) -> Result<Symbol> {
        let (second, both) = match first.known() {
            Some(Known::And) => ("then", Known::AndThen),
            Some(Known::Or) => ("else", Known::OrElse),
            _ => return Ok(first),
        };
        let mut after = *self;
        if after.skip_blanks(cx, &mut Vec::new()).is_err()
            || word(&self.text(cx)[after.at..]) != second
        {
            return Ok(first);
        }
        self.at = after.at + second.len();
        Ok(both.symbol(cx))
    }

    /// The name of an operator that need not have been declared: a word, or all the punctuation.
    pub fn new_operator(&mut self, cx: &Runtime) -> Result<(Spelling, Span)> {
        self.skip_blanks(cx, &mut Vec::new())?;
        let (start, rest) = (self.at, &self.text(cx)[self.at..]);
        let name = if word(rest).is_empty() { punctuation(rest, usize::MAX) } else { word(rest) };
        cx.charge(1 + name.len())?;
        self.at += name.len();
        Ok((cx.intern(name)?, Span::new(start, self.at)))
    }
}

/// Whether an operator of this name could not be told from the syntax.
pub fn is_reserved(name: &str) -> bool {
    [KEYWORDS, MARKS, &["~", ".", "=", "==", "-", "_"]].iter().any(|all| all.contains(&name))
}
