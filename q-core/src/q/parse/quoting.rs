//! The forms whose words are quoted, and what `$` inserts in words, strings and file names.

use super::items::Cursor;
use super::scope::Meaning;
use super::*;
use crate::q::read::{self, Part, QuotedWord};
use crate::q::shell::pattern;

/// A word after which words are quoted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quoting {
    /// The name of a program in `PATH`. As an argument it can only be a file, if it `is_file` too.
    Program {
        is_file: bool,
    },
    Run,
    Exec,
    Echo,
    Quote,
    Cd,
    Load,
    Match,
}

impl Quoting {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "run" => Self::Run,
            "exec" => Self::Exec,
            "echo" => Self::Echo,
            "quote" => Self::Quote,
            "cd" => Self::Cd,
            "load" => Self::Load,
            "match" => Self::Match,
            _ => return None,
        })
    }

    pub fn takes_left(self) -> bool {
        matches!(self, Self::Program { .. } | Self::Run | Self::Exec | Self::Match)
    }
}

impl<'a> Parser<'a> {
    /// Parses the form at the cursor with its words. It starts at item `start`, with `left`.
    pub(super) fn quoting(
        &mut self,
        cursor: &mut Cursor<'a>,
        form: Quoting,
        left: Option<NodeId>,
        start: usize,
    ) -> Result<NodeId> {
        let head = cursor.here();
        cursor.at += 1;
        let mut words = self.quoted_words(cursor);
        self.pay(words.last().map_or(0, |last| head.to(last.span).range().len()))?;
        let expr = match (form, left) {
            (Quoting::Quote | Quoting::Cd, _) => {
                cursor.pass_words(&words);
                self.check_words(&words)?;
                let all = self.words(&words, head)?;
                if form == Quoting::Quote {
                    return Ok(all);
                }
                Expr::ChangeDirectory(all)
            }
            (Quoting::Load, _) => {
                let name = words
                    .get(..1)
                    .ok_or_else(|| self.error(head, "`load` takes the name of a module"))?;
                cursor.pass_words(name);
                Expr::Load { name: self.words(name, head)?, declares: true }
            }
            (Quoting::Match, Some(subject)) => {
                let is_replacement =
                    |word: &QuotedWord| !matches!(word.bare(), Some("and" | "or" | "catch"));
                words.truncate(1 + usize::from(words.get(1).is_some_and(is_replacement)));
                cursor.pass_words(&words);
                self.matching(subject, &words, head)?
            }
            (Quoting::Match, None) => {
                let error = self.error(head, "`match` needs an operand on its left");
                return Err(
                    error.with_help("in parentheses, `(match ...)` is a function of that operand")
                );
            }
            _ => self.command(cursor, form, head, words, left)?,
        };
        Ok(self.add(expr, cursor.since(start)))
    }

    /// The words from the cursor to the statement's end, `=>` or `||`.
    pub(super) fn quoted_words(&self, cursor: &Cursor<'a>) -> Vec<QuotedWord> {
        let is_end = |word: Tokens| {
            matches!(word, [Token { kind: read::Kind::Arrow | read::Kind::Bars, .. }])
        };
        let spans = read::words(cursor.rest()).take_while(|word| !is_end(word)).map(read::span_of);
        spans.reduce(Span::to).map_or_else(Vec::new, |span| self.tree().quoted_words(span))
    }

    /// The node that gives the pattern text of some words.
    pub(super) fn words(&mut self, words: &[QuotedWord], head: Span) -> Result<NodeId> {
        let mut pieces = Vec::new();
        for word in words {
            self.pieces(word, true, &mut pieces)?;
            pieces.push(Piece::Blank);
        }
        Ok(self.add(Expr::Words(pieces), words.last().map_or(head, |last| head.to(last.span))))
    }

    /// Unless it `multiplies`, a word stays one, and gives only [`Piece::Text`].
    fn pieces(
        &mut self,
        word: &QuotedWord,
        multiplies: bool,
        pieces: &mut Vec<Piece>,
    ) -> Result<()> {
        let (mut text, mut is_quoted, mut follows_insertion) = (String::new(), false, false);
        for written in &word.pieces {
            // An inserted `+` must not make a repetition of a written group.
            let is_group = matches!(written, read::Piece::Bare(bare) if bare == "(");
            text.push_str(if follows_insertion && is_group { "\"\"" } else { "" });
            follows_insertion = matches!(written, read::Piece::Insertion(_));
            let piece = match written {
                read::Piece::Insertion(part) => {
                    let value = self.insertion(part)?;
                    Some(match multiplies && !is_quoted {
                        true => Piece::Each(value),
                        false => Piece::Text(self.add(Expr::Escaped(value), word.span)),
                    })
                }
                read::Piece::Open if multiplies => Some(Piece::Open),
                read::Piece::Close if multiplies => Some(Piece::Close),
                read::Piece::Blank if multiplies => Some(Piece::Blank),
                read::Piece::Literal(c) => {
                    text.extend((!is_quoted || matches!(c, '"' | '\\')).then_some('\\'));
                    text.push(*c);
                    None
                }
                other => {
                    is_quoted ^= *other == read::Piece::Quote;
                    text.push_str(&spelling(other));
                    None
                }
            };
            if let Some(piece) = piece {
                pieces.extend(self.written_text(&mut text, word.span).map(Piece::Text));
                pieces.push(piece);
            }
        }
        pieces.extend(self.written_text(&mut text, word.span).map(Piece::Text));
        Ok(())
    }

    fn written_text(&mut self, text: &mut String, span: Span) -> Option<NodeId> {
        (!text.is_empty()).then(|| self.add(Expr::String(std::mem::take(text).into()), span))
    }

    /// The pattern text of a word that has no insertion and is not multiplied.
    pub(super) fn constant_word(word: &QuotedWord) -> Option<String> {
        let mut text = String::new();
        for piece in &word.pieces {
            match piece {
                read::Piece::Insertion(_) | read::Piece::Open => return None,
                read::Piece::Literal(c) => pattern::escape(&mut text, c.encode_utf8(&mut [0; 4])),
                other => text.push_str(&spelling(other)),
            }
        }
        Some(text)
    }

    fn matching(&mut self, subject: NodeId, words: &[QuotedWord], head: Span) -> Result<Expr> {
        let word = words
            .first()
            .ok_or_else(|| self.error(head, "`match` takes a pattern on its right"))?;
        let mut pieces = Vec::new();
        self.pieces(word, false, &mut pieces)?;
        let texts = pieces
            .iter()
            .filter_map(|piece| if let Piece::Text(text) = *piece { Some(text) } else { None });
        let pattern = match Vec::from_iter(texts) {
            texts if texts.len() == 1 => texts[0],
            texts => self.add(Expr::Interpolate(texts), word.span),
        };
        let replacement = words.get(1).map(|word| self.replacement(word)).transpose()?;
        Ok(Expr::Match { subject, pattern, replacement })
    }

    fn replacement(&mut self, word: &QuotedWord) -> Result<Vec<Replacement>> {
        let (mut parts, mut text) = (Vec::new(), String::new());
        for piece in &word.pieces {
            let part = match piece {
                read::Piece::Insertion(part) => Replacement::Text(self.insertion(part)?),
                read::Piece::Capture(digits) => {
                    Replacement::Group(digits.parse().unwrap_or(u32::MAX) as usize)
                }
                read::Piece::Quote => continue,
                other => {
                    text.push_str(&spelling(other));
                    continue;
                }
            };
            parts.extend(self.written_text(&mut text, word.span).map(Replacement::Text));
            parts.push(part);
        }
        parts.extend(self.written_text(&mut text, word.span).map(Replacement::Text));
        Ok(parts)
    }

    /// A piece of a string or a file name.
    pub(super) fn part(&mut self, part: &Part, span: Span) -> Result<NodeId> {
        match part {
            Part::Text(text) => Ok(self.add(Expr::String(text.as_str().into()), span)),
            _ => self.insertion(part),
        }
    }

    fn insertion(&mut self, part: &Part) -> Result<NodeId> {
        let (expr, span) = match *part {
            Part::Name(ref name, span) if self.is_insertable(name) => {
                return self.operand_name(name, span);
            }
            Part::Name(ref name, span) => {
                let near = self.unknown_name(name)?.help.take().filter(|help| help.ends_with('?'));
                let help = near.unwrap_or_else(|| format!("`\\${name}` is the text itself, and `env at \"{name}\"` fails if it is not set"));
                (Expr::Variable { name: name.clone(), help: help.into() }, span)
            }
            Part::Code(list, span) => match self.group(list, span)? {
                code if self.may_be_output(code) => (Expr::Trimmed(code), span),
                code => return Ok(code),
            },
            Part::Text(_) => unreachable!("text is no insertion"),
        };
        Ok(self.add(expr, span))
    }

    /// Whether `$name` means the name, and not an environment variable.
    fn is_insertable(&mut self, name: &str) -> bool {
        match self.meaning(name) {
            Meaning::Name(id) => match (self.ast[id].home, self.ast[id].sort) {
                (Home::Foreign, Sort::Function(_)) => false,
                (Home::Builtin, Sort::Function(shape)) => shape.has_no_parameter(),
                _ => true,
            },
            meaning => !matches!(meaning, Meaning::Unknown),
        }
    }

    /// Whether a node's value may come straight from a command.
    fn may_be_output(&self, node: NodeId) -> bool {
        let mut ends = vec![node];
        while let Some(end) = ends.pop() {
            self.owe(1);
            match self.ast[end].expr {
                Expr::Command(_) => return true,
                Expr::Or(first, second) => ends.extend([first, second]),
                Expr::And(_, last) => ends.push(last),
                Expr::Block(_, ref body) => ends.extend(body.last()),
                Expr::If(ref arms, otherwise) => {
                    ends.extend(arms.iter().map(|arm| arm.result).chain(otherwise))
                }
                _ => {}
            }
        }
        false
    }

    /// A file's name, as written text and insertions in turn.
    pub(super) fn file(&mut self, parts: &[Part], span: Span) -> Result<Expr> {
        let (mut nodes, mut text) = (Vec::new(), String::new());
        for part in parts {
            match part {
                Part::Text(more) => text.push_str(more),
                _ => {
                    nodes.push(self.add(Expr::String(std::mem::take(&mut text).into()), span));
                    nodes.push(self.insertion(part)?);
                }
            }
        }
        nodes.extend(self.written_text(&mut text, span));
        Ok(Expr::File(nodes))
    }
}

/// The text of a piece that is no insertion.
fn spelling(piece: &read::Piece) -> String {
    match piece {
        read::Piece::Bare(text) => text.clone(),
        read::Piece::Literal(c) => c.to_string(),
        read::Piece::Capture(digits) => format!("${digits}"),
        read::Piece::Quote => "\"".into(),
        read::Piece::Open => "(".into(),
        read::Piece::Close => ")".into(),
        read::Piece::Blank | read::Piece::Insertion(_) => " ".into(),
    }
}
