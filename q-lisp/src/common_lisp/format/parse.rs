//! Turns a control string into a tree of directives.

use std::sync::Arc;

use q_core::raw::*;

/// How deep brackets may nest, which bounds the recursion of all that walks the tree.
const MAX_DEPTH: usize = 100;

pub enum Piece {
    Text(String),
    /// Text that a directive stands for, at whose blanks `~:@>` breaks no line.
    Fixed(String),
    Directive(Directive),
    Block(Block),
}

/// `~<...~:>`.
pub struct Block {
    pub prefix: String,
    pub is_per_line: bool,
    pub suffix: String,
    pub body: Arc<[Piece]>,
    /// Whether its list is the arguments that remain.
    pub takes_rest: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parameter {
    Omitted,
    Integer(i64),
    Char(char),
    /// `V`: the next argument.
    Argument,
    /// `#`: the number of arguments that remain.
    Remaining,
    /// What a `V` stood for, if it was none of the above.
    Other(Kept),
}

#[derive(Default)]
pub struct Directive {
    /// In lower case.
    pub letter: char,
    pub parameters: Vec<Parameter>,
    pub colon: bool,
    pub at: bool,
    /// For a bracket, what stands between its `~;`s.
    pub clauses: Vec<Vec<Piece>>,
    /// Those `~;`s, and then the closing bracket.
    pub ends: Vec<Directive>,
    /// What stands between the slashes of `~/`.
    pub name: String,
}

impl Directive {
    pub fn closes_with_colon(&self) -> bool {
        self.ends.last().is_some_and(|close| close.colon)
    }

    /// The `~:;` of a bracket, which must be the one at this index.
    pub fn colon_separator(&self, index: usize) -> Option<&Directive> {
        self.ends.get(index).filter(|end| end.letter == ';' && end.colon)
    }

    fn check(&self) -> Result<()> {
        let most =
            match self.letter {
                'c' | 'p' | 'w' | '_' | '?' | '(' | ')' | ']' | '}' | '>' | '\n' => 0,
                '%' | '&' | '|' | '~' | '*' | 'i' | '[' | '{' => 1,
                't' | ';' => 2,
                '^' => 3,
                'a' | 's' | 'd' | 'b' | 'o' | 'x' | '$' | '<' => 4,
                'r' | 'f' => 5,
                'e' | 'g' => 7,
                '/' => usize::MAX,
                letter => return Err(mistake(format!("~{letter} is not a directive")).with_help(
                    "~a writes any value, ~d an integer, ~f a float, ~% a line end and ~~ a tilde",
                )),
            };
        if self.parameters.len() > most {
            return Err(mistake(format!("~{} has too many parameters", self.letter)));
        }
        Ok(())
    }
}

/// The pieces count toward the memory limit for as long as what the builtin keeps now does.
pub fn parse(cx: &Runtime, control: &str) -> Result<Vec<Piece>> {
    let may_fill = control.contains('>');
    let starts = control.bytes().filter(|byte| *byte == b'~' || may_fill && *byte == b' ').count();
    let bytes = control.len() * size_of::<Parameter>() + 2 * starts * size_of::<Piece>();
    Scratch::new(cx).grow(cx, bytes)?;
    let mut parser = Parser { cx, rest: control, pretty_directives: 0, has_overflow_clause: false };
    match parser.pieces(0)? {
        (_, Some(stray)) => Err(mistake(format!("~{} closes nothing", stray.letter))),
        _ if parser.has_overflow_clause && parser.pretty_directives > 0 => Err(mixed_styles()),
        (pieces, None) => Ok(pieces),
    }
}

fn mixed_styles() -> Diagnostic {
    mistake("~<...~> cannot be combined with the directives of the pretty printer")
}

pub fn mistake(message: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::other(format!("in a format string, {message}"))
}

struct Parser<'a> {
    cx: &'a Runtime,
    rest: &'a str,
    pretty_directives: usize,
    has_overflow_clause: bool,
}

impl Parser<'_> {
    /// The pieces up to the end, or up to a directive that ends a clause.
    fn pieces(&mut self, depth: usize) -> Result<(Vec<Piece>, Option<Directive>)> {
        let mut pieces = Vec::new();
        while let Some((text, rest)) = self.rest.split_once('~') {
            pieces.extend((!text.is_empty()).then(|| Piece::Text(text.to_owned())));
            self.rest = rest;
            let directive = self.directive()?;
            if matches!(directive.letter, ')' | ']' | '}' | '>' | ';') {
                return Ok((pieces, Some(directive)));
            }
            pieces.push(self.piece(directive, depth)?);
        }
        let text = std::mem::take(&mut self.rest);
        pieces.extend((!text.is_empty()).then(|| Piece::Text(text.to_owned())));
        Ok((pieces, None))
    }

    /// Reads the rest of what a directive starts.
    fn piece(&mut self, mut directive: Directive, depth: usize) -> Result<Piece> {
        match directive.letter {
            '(' => self.clauses(&mut directive, ')', depth)?,
            '[' => self.clauses(&mut directive, ']', depth)?,
            '{' => self.clauses(&mut directive, '}', depth)?,
            '<' => return self.angle_bracket(directive, depth),
            '\n' => return Ok(self.line_end(&directive)),
            '%' if directive.parameters.is_empty() => return Ok(Piece::Fixed("\n".into())),
            '~' if directive.parameters.is_empty() => return Ok(Piece::Fixed("~".into())),
            '/' => {
                let parts = self.rest.split_once('/');
                let (name, rest) = parts.ok_or_else(|| mistake("~/ has no closing /"))?;
                (directive.name, self.rest) = (name.to_uppercase(), rest);
            }
            'w' | '_' | 'i' => self.pretty_directives += 1,
            't' => self.pretty_directives += usize::from(directive.colon),
            _ => {}
        }
        Ok(Piece::Directive(directive))
    }

    fn line_end(&mut self, directive: &Directive) -> Piece {
        let rest = self.rest.trim_start_matches([' ', '\t']);
        let blanks = &self.rest[..self.rest.len() - rest.len()];
        self.rest = rest;
        let kept = if directive.colon { Some(blanks) } else { directive.at.then_some("\n") };
        Piece::Fixed(kept.unwrap_or_default().to_owned())
    }

    fn angle_bracket(&mut self, mut bracket: Directive, depth: usize) -> Result<Piece> {
        let before = self.pretty_directives;
        self.clauses(&mut bracket, '>', depth)?;
        if bracket.closes_with_colon() {
            self.pretty_directives += 1;
            return block(bracket).map(Piece::Block);
        }
        self.has_overflow_clause |= bracket.colon_separator(0).is_some();
        if self.pretty_directives > before {
            return Err(mixed_styles());
        }
        Ok(Piece::Directive(bracket))
    }

    fn clauses(&mut self, bracket: &mut Directive, close: char, depth: usize) -> Result<()> {
        if depth == MAX_DEPTH {
            return Err(mistake(format!("brackets are nested more than {MAX_DEPTH} deep")));
        }
        loop {
            let (clause, end) = self.cx.deeper(|| self.pieces(depth + 1))?;
            bracket.clauses.push(clause);
            match end {
                Some(end) if end.letter == close => {
                    bracket.ends.push(end);
                    return Ok(());
                }
                Some(end) if end.letter == ';' && matches!(close, ']' | '>') => {
                    bracket.ends.push(end);
                }
                _ => return Err(mistake(format!("~{} has no ~{close}", bracket.letter))),
            }
        }
    }

    fn next(&mut self) -> Result<char> {
        let c = self.rest.chars().next().ok_or_else(|| mistake("the last ~ has no directive"))?;
        self.rest = &self.rest[c.len_utf8()..];
        Ok(c)
    }

    fn eat(&mut self, wanted: &[char]) -> bool {
        self.rest.strip_prefix(wanted).map(|rest| self.rest = rest).is_some()
    }

    fn directive(&mut self) -> Result<Directive> {
        let mut directive = Directive::default();
        loop {
            let parameter = self.parameter()?;
            let has_more = self.eat(&[',']);
            if has_more || parameter != Parameter::Omitted {
                directive.parameters.push(parameter);
            }
            if !has_more {
                break;
            }
        }
        directive.colon = self.eat(&[':']);
        directive.at = self.eat(&['@']);
        directive.colon = directive.colon || self.eat(&[':']);
        directive.letter = self.next()?.to_ascii_lowercase();
        directive.check().map(|()| directive)
    }

    fn parameter(&mut self) -> Result<Parameter> {
        if self.eat(&['\'']) {
            return self.next().map(Parameter::Char);
        } else if self.eat(&['v', 'V']) {
            return Ok(Parameter::Argument);
        } else if self.eat(&['#']) {
            return Ok(Parameter::Remaining);
        }
        let start = self.rest;
        self.eat(&['+', '-']);
        self.rest = self.rest.trim_start_matches(|c: char| c.is_ascii_digit());
        match &start[..start.len() - self.rest.len()] {
            "" => Ok(Parameter::Omitted),
            sign @ ("+" | "-") => Err(mistake(format!("{sign} cannot be a parameter"))),
            digits => {
                let nearest = if digits.starts_with('-') { i64::MIN } else { i64::MAX };
                Ok(Parameter::Integer(digits.parse().unwrap_or(nearest)))
            }
        }
    }
}

fn block(bracket: Directive) -> Result<Block> {
    let (prefix, suffix) = if bracket.colon { ("(", ")") } else { ("", "") };
    let has_prefix = bracket.clauses.len() > 1;
    let mut clauses = bracket.clauses.into_iter();
    let prefix = constant(has_prefix.then(|| clauses.next()).flatten(), prefix)?;
    let mut body = clauses.next().unwrap_or_default();
    let suffix = constant(clauses.next(), suffix)?;
    if clauses.next().is_some() {
        return Err(mistake("~<...~:> takes at most a prefix, a body and a suffix"));
    }
    if bracket.ends.last().is_some_and(|close| close.at) {
        body = with_fill_newlines(body);
    }
    let is_per_line = has_prefix && bracket.ends[0].at;
    Ok(Block { prefix, is_per_line, suffix, body: body.into(), takes_rest: bracket.at })
}

/// The text of a prefix or suffix.
fn constant(clause: Option<Vec<Piece>>, default: &str) -> Result<String> {
    let text = |piece| match piece {
        Piece::Text(text) | Piece::Fixed(text) => Ok(text),
        _ => Err(mistake("the prefix and suffix of ~<...~:> cannot hold directives")),
    };
    clause.map_or_else(|| Ok(default.to_owned()), |clause| clause.into_iter().map(text).collect())
}

/// Puts a `~:_` after each run of blanks.
fn with_fill_newlines(pieces: Vec<Piece>) -> Vec<Piece> {
    let fill = || Piece::Directive(Directive { letter: '_', colon: true, ..Directive::default() });
    let mut filled = Vec::new();
    for piece in pieces {
        match piece {
            Piece::Text(text) => {
                let mut words = text.split_inclusive(' ').peekable();
                while let Some(word) = words.next() {
                    filled.push(Piece::Text(word.to_owned()));
                    filled.extend((word.ends_with(' ') && words.peek() != Some(&" ")).then(fill));
                }
            }
            Piece::Directive(mut bracket) if bracket.letter != '<' => {
                bracket.clauses = bracket.clauses.into_iter().map(with_fill_newlines).collect();
                filled.push(Piece::Directive(bracket));
            }
            other => filled.push(other),
        }
    }
    filled
}
