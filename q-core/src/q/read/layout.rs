//! Where statements and lists end: brackets, indentation, comments and continued lines.
//!
//! At a line's end the reader moves to the first word of the next, and sets `on_new_line`. Each
//! open statement and list, from the innermost out, then takes that line or ends.

use super::*;
use crate::raw::MAX_NESTING;

impl Reader<'_> {
    pub(super) fn top_level_statement(&mut self) -> Result<Option<Tree>> {
        self.skip_separators()?;
        if self.at_end() {
            return self.expect_end().map(|()| None);
        }
        self.has_begun = true;
        let column = self.column();
        let tokens = self.statement(0)?;
        if !self.on_new_line && self.peek().is_some_and(is_closer) {
            self.expect_end()?;
        }
        let span = span_of(&tokens);
        let root = self.add(Bracket::Round, vec![tokens], false);
        Ok(Some(Tree {
            lists: std::mem::take(&mut self.lists),
            landmarks: std::mem::take(&mut self.landmarks),
            root,
            text: self.input.text()[span.range()].into(),
            start: span.range().start,
            column,
            inserted: Vec::new(),
            origin: None,
            bytes: self.bytes,
        }))
    }

    /// Reads the list whose opening bracket, at `start`, has just been passed.
    pub(super) fn list(&mut self, bracket: Bracket, start: usize) -> Result<ListId> {
        self.pay(4 * size_of::<List>())?;
        self.open_brackets += 1;
        let list = self.nested(start, |reader| match bracket {
            Bracket::Square => reader.elements(),
            _ => reader.statements(bracket),
        })?;
        self.open_brackets -= 1;
        self.on_new_line = false;
        let (opener, closer) = match bracket {
            Bracket::Round => ("(", ")"),
            Bracket::Square => ("[", "]"),
            Bracket::Curly => ("{", "}"),
            Bracket::Indented | Bracket::Inserted => return self.expect_end().map(|()| list),
        };
        if self.eat(closer) {
            return Ok(list);
        }
        let Some(found) = self.peek() else { return Err(self.unclosed(start, opener)) };
        let message = format!("expected `{closer}` to close `{opener}`, but found `{found}`");
        Err(self.error(Cause::Read, Span::new(self.at.offset, self.at.offset + 1), message))
    }

    fn statements(&mut self, bracket: Bracket) -> Result<ListId> {
        let mut statements = Vec::new();
        let mut separated = false;
        loop {
            separated |= self.skip_separators()?;
            if self.at_end() {
                let is_block = separated || statements.len() > 1 || bracket == Bracket::Curly;
                return Ok(self.add(bracket, statements, is_block));
            }
            statements.push(self.statement(0)?);
        }
    }

    fn elements(&mut self) -> Result<ListId> {
        let mut tokens = Vec::new();
        loop {
            self.skip_lines()?;
            if self.at_end() {
                let statements = if tokens.is_empty() { Vec::new() } else { vec![tokens] };
                return Ok(self.add(Bracket::Square, statements, false));
            }
            let start = self.at.offset;
            if self.eat(";") {
                let kind = Kind::Bad(Some("blanks separate the elements in `[...]`"));
                tokens.push(Token { kind, span: self.since(start), starts_word: true });
                self.pay(2 * size_of::<Token>())?;
            } else {
                self.word(&mut tokens)?;
            }
        }
    }

    /// Reads the lines indented past `margin`.
    fn indented(&mut self, margin: usize) -> Result<Token> {
        let start = self.at.offset;
        let column = self.column();
        let mut statements = Vec::new();
        self.nested(start, |reader| {
            loop {
                statements.push(reader.statement(column)?);
                reader.skip_separators()?;
                let is_outside =
                    reader.on_new_line && (reader.column() <= margin || reader.at_continuation());
                if is_outside || reader.at_end() {
                    return Ok(());
                }
            }
        })?;
        let last = statements.last().map_or(Span::default(), |tokens| span_of(tokens));
        let kind = Kind::Group(self.add(Bracket::Indented, statements, true));
        Ok(Token { kind, span: Span::new(start, last.range().end), starts_word: true })
    }

    /// Reads a statement of a list whose lines start at `list_column`, or anywhere if that is 0.
    fn statement(&mut self, list_column: usize) -> Result<Vec<Token>> {
        let column = self.column();
        self.pay(3 * size_of::<Token>())?;
        let mut tokens = Vec::new();
        self.on_new_line = false;
        loop {
            self.skip_blanks()?;
            if self.peek() == Some('\n') {
                let opens_list = tokens.last().is_some_and(opens_list);
                if self.open_brackets == 0 && self.input.is_terminal() {
                    self.spans_lines |= opens_list;
                    if !self.spans_lines && self.is_last_line() {
                        return Ok(tokens);
                    }
                }
                let indent = self.at.indent;
                self.skip_lines()?;
                let next = self.column();
                if opens_list && next > indent && !self.at_end() && !self.at_continuation() {
                    let margin = if column < next { indent.max(column) } else { indent };
                    tokens.push(self.indented(margin)?);
                }
            }
            if self.on_new_line {
                let next = self.column();
                if next <= column && !(next >= list_column && self.at_continuation()) {
                    return Ok(tokens);
                }
            }
            if self.at_end() || self.peek() == Some(';') {
                return Ok(tokens);
            }
            self.on_new_line = false;
            self.word(&mut tokens)?;
        }
    }

    /// Reads the inserted operand that starts here, if one does.
    pub(super) fn inserted_operand(&mut self) -> Result<Option<ListId>> {
        let start = self.at.offset;
        let passed = self.inserted.iter().take_while(|next| next.span.range().start < start);
        self.inserted = &self.inserted[passed.count()..];
        let Some((operand, later)) = self.inserted.split_first().filter(|_| self.at_inserted())
        else {
            return Ok(None);
        };
        self.inserted = later;
        self.at.measured = (start, operand.column);
        let limit = std::mem::replace(&mut self.limit, operand.span.range().end);
        let list = self.list(Bracket::Inserted, start)?;
        self.limit = limit;
        Ok(Some(list))
    }

    pub(super) fn at_inserted(&self) -> bool {
        self.rest().is_empty() && !self.raw().is_empty()
    }

    /// Whether the innermost brackets hold nothing more.
    fn at_end(&self) -> bool {
        !self.at_inserted() && self.peek().is_none_or(is_closer)
    }

    fn expect_end(&self) -> Result<()> {
        let Some(closer) = self.peek() else { return Ok(()) };
        let span = Span::new(self.at.offset, self.at.offset + 1);
        Err(self.error(Cause::Read, span, format!("this `{closer}` closes nothing")))
    }

    fn at_continuation(&self) -> bool {
        let rest = self.rest();
        let after_catch = rest.strip_prefix("catch");
        rest.starts_with("||") || after_catch.is_some_and(|c| !c.starts_with(tokens::is_in_name))
    }

    /// Passes all that separates statements, and tells whether that held a `;`.
    fn skip_separators(&mut self) -> Result<bool> {
        let mut found = false;
        loop {
            self.skip_lines()?;
            if !self.eat(";") {
                return Ok(found);
            }
            self.on_new_line = false;
            found = true;
        }
    }

    /// Moves to the next word, past any number of line ends.
    fn skip_lines(&mut self) -> Result<()> {
        let mut is_line_start = self.column() == 0;
        while self.fill()? {
            let ends_on_empty_line = self.spans_lines && self.open_brackets == 0;
            if ends_on_empty_line && is_line_start && self.is_last_line() {
                self.limit = self.at.offset;
                break;
            }
            self.skip_blanks()?;
            if !self.eat("\n") {
                break;
            }
            is_line_start = true;
        }
        if is_line_start {
            self.on_new_line = true;
            self.at.indent = self.column();
        }
        Ok(())
    }

    /// Whether nothing is left but the end of this line. Text that was pasted or included goes on.
    fn is_last_line(&self) -> bool {
        self.rest().trim_start_matches(is_blank) == "\n"
    }

    /// Passes blanks, comments and a `\` that continues the line.
    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.skip_while(is_blank);
            let start = self.at.offset;
            if self.rest().starts_with("#<") {
                self.include()?;
            } else if self.peek() == Some('#') {
                match self.raw() {
                    raw if raw.starts_with("#(") => self.skip_nested_comment()?,
                    raw => self.at.offset += raw.find('\n').unwrap_or(raw.len()),
                }
                self.landmarks.comments.insert(start, self.at.offset);
                self.pay(4 * size_of::<usize>())?;
            } else if self.at_line_continuation() {
                self.skip_while(|c| c != '\n');
                self.eat("\n");
                self.fill()?;
            } else {
                return Ok(());
            }
        }
    }

    /// Has `#<file>` replaced by the file's text.
    fn include(&mut self) -> Result<()> {
        let (start, indent) = (self.at.offset, self.column());
        let line = self.rest().lines().next().unwrap_or_default();
        let path = line[2..].split_once('>').map(|(path, _)| path.to_owned());
        let span = Span::new(start, start + path.as_ref().map_or(2, |path| path.len() + 3));
        let Some(path) = path else {
            let error = self.error(Cause::Read, span, "this `#<` is never closed");
            return Err(error.with_help("`#<file>` includes a file; a comment starts with `# `"));
        };
        if !self.inserted.is_empty() || self.limit != usize::MAX {
            return Err(self.error(
                Cause::Read,
                span,
                "`parse` cannot put an expression after `#<file>`",
            ));
        }
        self.input.include(span, &path, indent).map_err(|error| error.at(self.input.locate(span)))
    }

    pub(super) fn at_line_continuation(&self) -> bool {
        let after = self.rest().strip_prefix('\\');
        after.is_some_and(|after| after.trim_start_matches(is_blank).starts_with('\n'))
    }

    fn skip_nested_comment(&mut self) -> Result<()> {
        let start = self.at.offset;
        let mut depth = 0usize;
        while self.fill()? {
            let raw = self.raw();
            let Some(hash) = raw.find('#') else {
                self.at.offset += raw.len();
                continue;
            };
            match raw.as_bytes().get(hash + 1) {
                Some(b'(') => depth += 1,
                Some(b')') if depth == 1 => {
                    self.at.offset += hash + 2;
                    return Ok(());
                }
                Some(b')') => depth -= 1,
                _ => {}
            }
            self.at.offset += hash + 1;
        }
        Err(self.unclosed(start, "#(").with_help("`#)` ends the comment"))
    }

    fn nested<T>(&mut self, start: usize, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            let message = format!("the source is nested more than {MAX_NESTING} deep");
            return Err(self.error(Cause::Depth, Span::new(start, self.at.offset), message));
        }
        self.depth += 1;
        let result = Runtime::deeper_with(self, read);
        self.depth -= 1;
        result
    }

    fn add(&mut self, bracket: Bracket, statements: Vec<Vec<Token>>, is_block: bool) -> ListId {
        self.lists.push(List { bracket, statements, is_block });
        ListId(self.lists.len() - 1)
    }
}

pub(super) fn is_closer(c: char) -> bool {
    matches!(c, ')' | ']' | '}')
}

fn opens_list(last: &Token) -> bool {
    use Kind::*;
    matches!(last.kind, Operator(super::Operator::Unify) | Assign | Update(_) | Arrow | Bars)
        || last.kind == Keyword(super::Keyword::Try)
}
