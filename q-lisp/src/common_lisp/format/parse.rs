//! Turns a control string into a tree of directives.

use q_core::raw::*;

/// How deep brackets may nest, which bounds the recursion of all that walks the tree.
const MAX_DEPTH: usize = 100;

pub enum Piece {
    Text(String),
    Directive(Directive),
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
    /// Whether its last `~;` has a colon.
    pub has_default: bool,
    /// Whether its closing bracket has a colon.
    pub closes_with_colon: bool,
}

pub fn parse(control: &str) -> Result<Vec<Piece>> {
    match (Parser { rest: control }).pieces(0)? {
        (pieces, None) => Ok(pieces),
        (_, Some(stray)) => Err(mistake(format!("~{} closes nothing", stray.letter))),
    }
}

pub fn mistake(message: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::other(format!("in a format string, {message}"))
}

struct Parser<'a> {
    rest: &'a str,
}

impl Parser<'_> {
    /// The pieces up to the end, or up to a directive that ends a clause.
    fn pieces(&mut self, depth: usize) -> Result<(Vec<Piece>, Option<Directive>)> {
        let mut pieces = Vec::new();
        while let Some((text, rest)) = self.rest.split_once('~') {
            pieces.extend((!text.is_empty()).then(|| Piece::Text(text.to_owned())));
            self.rest = rest;
            let mut directive = self.directive()?;
            match directive.letter {
                ')' | ']' | '}' | '>' | ';' => return Ok((pieces, Some(directive))),
                '(' => self.clauses(&mut directive, ')', depth)?,
                '[' => self.clauses(&mut directive, ']', depth)?,
                '{' => self.clauses(&mut directive, '}', depth)?,
                '<' => self.clauses(&mut directive, '>', depth)?,
                '\n' => {
                    pieces.extend(directive.at.then(|| Piece::Text("\n".to_owned())));
                    if !directive.colon {
                        self.rest = self.rest.trim_start_matches([' ', '\t']);
                    }
                    continue;
                }
                _ => {}
            }
            pieces.push(Piece::Directive(directive));
        }
        let text = std::mem::take(&mut self.rest);
        pieces.extend((!text.is_empty()).then(|| Piece::Text(text.to_owned())));
        Ok((pieces, None))
    }

    fn clauses(&mut self, bracket: &mut Directive, close: char, depth: usize) -> Result<()> {
        if depth == MAX_DEPTH {
            return Err(mistake(format!("brackets are nested more than {MAX_DEPTH} deep")));
        }
        loop {
            let (clause, end) = self.pieces(depth + 1)?;
            bracket.clauses.push(clause);
            match end {
                Some(end) if end.letter == close => {
                    bracket.closes_with_colon = end.colon;
                    return Ok(());
                }
                Some(end) if end.letter == ';' && matches!(close, ']' | '>') => {
                    bracket.has_default = end.colon;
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
        Ok(directive)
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
            digits => digits
                .parse()
                .map(Parameter::Integer)
                .map_err(|_| mistake(format!("{digits} cannot be a parameter"))),
        }
    }
}
