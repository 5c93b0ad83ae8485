//! From text to bodies of compiled statements. Directives act here, as their lines are met.

mod lines;
mod lower;
mod parse;
mod syntax;
mod token;

use q_core::raw::*;

use super::data::{Function, Statement, Type};
use lines::{Line, Lines};
use parse::Parser;
use syntax::{Form, Initializer, Tree};
use token::{Lexeme, Token};
pub use token::{Macros, is_in_name};

/// A whole input, or one entry at the prompt.
pub struct Program {
    pub body: Function,
    /// Its last line, if that holds only a source.
    pub query: Option<Statement>,
}

pub struct Reader<'a> {
    cx: &'a mut Runtime,
    mode: Mode,
    lines: Lines,
    macros: &'a mut Macros,
    /// The names of the functions whose bodies are being read.
    functions: Vec<Symbol>,
}

impl AsRef<Runtime> for Reader<'_> {
    fn as_ref(&self) -> &Runtime {
        self.cx
    }
}

impl<'a> Reader<'a> {
    pub fn new(cx: &'a mut Runtime, input: Input, macros: &'a mut Macros) -> Self {
        Reader { mode: input.mode(cx), cx, lines: Lines::new(input), macros, functions: Vec::new() }
    }

    /// Gives `None` at the end of the input.
    pub fn program(mut self) -> Result<Option<Program>> {
        let Some(mut line) = self.lines.peek(self.cx, false)? else { return Ok(None) };
        let body = Function::new(self.cx, Type::F);
        loop {
            let query = self.line(line, body)?;
            let next = match self.mode {
                Mode::Prompt => self.lines.peek_included(self.cx)?,
                _ => self.lines.peek(self.cx, false)?,
            };
            let Some(next) = next else { return Ok(Some(Program { body, query })) };
            line = next;
        }
    }

    /// Adds a line to a body, unless it holds only a source, which is given back.
    fn line(&mut self, line: Line, body: Function) -> Result<Option<Statement>> {
        self.lines.pass(self.cx, line);
        let mark = self.cx.kept_mark();
        let read = match line.text(self.cx).starts_with('.') {
            true => self.directive(line, body).map(|()| None),
            false => self.statement(line, body),
        };
        self.cx.release_kept(mark);
        read.map_err(|error| line.source.place(self.cx, line.span, error))
    }

    fn statement(&mut self, line: Line, body: Function) -> Result<Option<Statement>> {
        let tokens =
            self.macros.expand(self.cx, token::tokens(self.cx, line.source, line.span)?)?;
        if tokens.is_empty() {
            return Ok(None);
        }
        let allows_query = matches!(self.mode, Mode::Prompt | Mode::Evaluate | Mode::Read)
            && self.functions.is_empty()
            && !self.lines.is_included();
        let mut tree = self.parser(line, &tokens).line(allows_query)?;
        if let Form::Declare { ty, name, initializer: initializer @ Initializer::None } =
            &mut tree.form
            && ty.is_function()
        {
            *initializer = Initializer::Body(self.function(line.indent, *ty, *name)?);
        }
        let statement = self.compile(&tree)?;
        if matches!(tree.form, Form::Query(_)) {
            return Ok(Some(statement));
        }
        body.code().push(self.cx, statement.into()).map(|()| None)
    }

    fn parser<'b>(&'b mut self, line: Line, tokens: &'b [Token]) -> Parser<'b> {
        Parser::new(self.cx, line.source, self.functions.last().copied(), tokens)
    }

    fn compile(&mut self, tree: &Tree) -> Result<Statement> {
        lower::statement(self.cx, tree, self.functions.last().copied())
    }

    /// Reads the body of a function. After an error the rest of it is passed, so that the prompt
    /// does not take it for lines of the main program.
    fn function(&mut self, indent: usize, ty: Type, name: Symbol) -> Result<Function> {
        if self.functions.len() == MAX_NESTING {
            return Err(parse::too_deep());
        }
        let function = Function::new(self.cx, ty);
        let mut outcome = Ok(function);
        self.functions.push(name);
        while let Some(line) = self.lines.peek(self.cx, true)? {
            if line.indent >= indent && line.is_closer(self.cx) {
                self.lines.pass(self.cx, line);
                if outcome.is_ok() || line.indent == indent {
                    break;
                }
            } else if line.indent <= indent && !line.text(self.cx).starts_with(".M") {
                break;
            } else if outcome.is_ok() {
                outcome = Runtime::deeper_with(self, |own| own.line(line, function)).and(outcome);
            } else {
                self.lines.pass(self.cx, line);
            }
        }
        self.functions.pop();
        outcome
    }

    fn directive(&mut self, line: Line, body: Function) -> Result<()> {
        let unknown = || Diagnostic::syntax("the directives are `.I`, `.M` and `.P`");
        let (text, range) = (line.text(self.cx), line.span.range());
        let letter = match text.as_bytes() {
            [_, letter @ (b'I' | b'M' | b'P'), ..] if !text[2..].starts_with(is_in_name) => *letter,
            _ => return Err(unknown()),
        };
        let tokens = token::tokens(self.cx, line.source, Span::new(range.start + 2, range.end))?;
        if letter == b'M' {
            let [Token { lexeme: Lexeme::Word(name), .. }, replacement @ ..] = &tokens[..] else {
                return Err(Diagnostic::syntax("`.M` needs a name, and then what replaces it"));
            };
            return self.macros.define(self.cx, name, replacement);
        }
        match (letter, &self.macros.expand(self.cx, tokens)?[..]) {
            (b'I', [Token { lexeme: Lexeme::Text(name), .. }]) => {
                self.lines.include(self.cx, line, name)
            }
            (b'I', _) => Err(Diagnostic::syntax("`.I` needs the name of a file, in quotes")),
            (_, []) => Err(Diagnostic::syntax("`.P` needs a statement")),
            (_, tokens) => {
                let tree = self.parser(line, tokens).line(false)?;
                let ending = self.compile(&tree)?;
                body.set_ending(self.cx, ending);
                Ok(())
            }
        }
    }
}
