//! The reader's engine. A dialect's [`Syntax`] gives it tokens, and it builds the datum.
//!
//! It never recurses, and between calls it holds values only through `Kept` slots, so a driver may
//! run script code whenever the syntax stops. After a mistake in source text it reads on to the
//! end of the datum, so that the next one is read from its true start.

mod labels;
mod spans;

use q_core::raw::*;
pub use spans::Spans;

use crate::port::Port;

/// What a dialect's text means.
pub trait Syntax {
    /// What a list, or the operand of a prefix, is to become.
    type Form: Copy;
    /// What the syntax may ask of its driver.
    type Request;

    /// What a terminal shows when a datum is wanted.
    const PROMPT: &'static str;
    /// Whether one datum may declare a label twice.
    const REUSES_LABELS: bool = true;

    fn is_whitespace(&self, cx: &Runtime, c: char) -> bool;

    /// Reads the token that starts with `first`, which has been read, inside `depth` forms.
    fn token(
        &mut self,
        cx: &mut Runtime,
        port: Port,
        first: char,
        depth: usize,
    ) -> Result<Token<Self>>;

    /// Takes the list of a form that has closed, or the operand of a prefix.
    fn finish(&mut self, cx: &mut Runtime, form: Self::Form, datum: Value) -> Result<Token<Self>>;
}

pub enum Token<S: Syntax + ?Sized> {
    /// A comment.
    Nothing,
    Datum(Value),
    Open(S::Form),
    Close,
    Dot,
    Prefix(S::Form),
    /// `#n=`.
    Label(usize),
    /// `#n#`.
    Reference(usize),
    Stop(S::Request),
}

pub enum Step<R> {
    Datum(Kept),
    /// The text has no more data.
    End,
    /// The driver must answer with [`Reader::supply`], or else the token counts as a comment.
    Stopped(R),
}

enum Frame<F> {
    /// Its items are on the stack from `base` up, and `dot` of them came before a dot.
    List {
        form: F,
        base: usize,
        dot: Option<usize>,
    },
    Prefix(F),
    Label(usize),
}

/// Reads one datum.
pub struct Reader<S: Syntax> {
    pub syntax: S,
    port: Kept,
    /// The unfinished forms, each with the span of its first token.
    frames: Vec<(Frame<S::Form>, Span)>,
    items: Kept,
    item_spans: Vec<Span>,
    labels: Kept,
    supplied: Option<Kept>,
    /// The place of the latest token or form.
    span: Span,
    spans: Option<Spans>,
    mistake: Option<Diagnostic>,
}

pub fn read_error(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Cause::Read, message)
}

/// `what` reads as in "a string".
pub fn ends_inside(what: &str) -> Diagnostic {
    let error = Diagnostic::new(Cause::EndOfInput, format!("the text ends inside {what}"));
    if what == "a string" { error.with_help("this \" is never closed") } else { error }
}

/// Goes past a comment whose `#|` has been read.
pub fn skip_block_comment(cx: &mut Runtime, port: Port) -> Result<()> {
    let mut depth = 1;
    while depth > 0 {
        cx.charge(1)?;
        port.take_while(cx, |c| c != '|' && c != '#')?;
        match port.read_char(cx)?.ok_or_else(|| ends_inside("a comment"))? {
            '|' if port.eat(cx, '#')? => depth -= 1,
            '#' if port.eat(cx, '|')? => depth += 1,
            _ => {}
        }
    }
    Ok(())
}

impl<S: Syntax> Reader<S> {
    pub fn new(cx: &Runtime, port: Port, syntax: S) -> Reader<S> {
        Reader {
            syntax,
            port: cx.keep(port),
            frames: Vec::new(),
            items: cx.keep(cx.buffer()),
            item_spans: Vec::new(),
            labels: cx.keep(Value::NIL),
            supplied: None,
            span: Span::default(),
            // No error is ever placed in a library.
            spans: port
                .input()
                .filter(|input| input.mode(cx) != Mode::Library)
                .map(|_| Spans::default()),
            mistake: None,
        }
    }

    pub fn port(&self, cx: &Runtime) -> Port {
        Port::kept(cx, self.port)
    }

    /// The place of the datum that was read, or of the token that stopped the reader.
    pub fn span(&self) -> Span {
        self.span
    }

    pub fn take_spans(&mut self) -> Spans {
        self.spans.take().unwrap_or_default()
    }

    /// Gives the datum that the token which stopped the reader stands for.
    pub fn supply(&mut self, cx: &Runtime, datum: Value) {
        self.supplied = Some(cx.keep(datum));
    }

    pub fn run(&mut self, cx: &mut Runtime) -> Result<Step<S::Request>> {
        let supplied = self.supplied.take();
        self.span.end = self.port(cx).position(cx) as u32;
        self.run_from(cx, supplied.map_or(Token::Nothing, |datum| Token::Datum(cx.get(datum))))
    }

    /// Runs as if `token` had just been read.
    pub fn run_from(&mut self, cx: &mut Runtime, mut token: Token<S>) -> Result<Step<S::Request>> {
        let port = self.port(cx);
        loop {
            cx.charge(1)?;
            let next = match token {
                Token::Nothing => match self.start_token(cx, port)? {
                    Some(first) => self.scan(cx, port, first),
                    None => return self.at_end(cx),
                },
                Token::Datum(datum) if self.frames.is_empty() => {
                    return self.mistake.take().map_or(Ok(Step::Datum(cx.keep(datum))), Err);
                }
                Token::Datum(datum) => self.deliver(cx, datum),
                Token::Open(form) => {
                    self.push(cx, Frame::List { form, base: self.item_spans.len(), dot: None })
                }
                Token::Close => self.close(cx),
                Token::Dot => self.dot(),
                Token::Prefix(form) => self.push(cx, Frame::Prefix(form)),
                Token::Label(number) => {
                    labels::declare(cx, self.labels(cx), number, S::REUSES_LABELS)
                        .and_then(|()| self.push(cx, Frame::Label(number)))
                }
                Token::Reference(number) => {
                    labels::find(cx, self.labels(cx), number).map(Token::Datum)
                }
                Token::Stop(_) if self.mistake.is_some() => Ok(Token::Datum(Value::NIL)),
                Token::Stop(request) => return Ok(Step::Stopped(request)),
            };
            token = match next {
                Ok(next) => next,
                Err(error) => self.recover(cx, error)?,
            };
        }
    }

    /// The labels that have been declared, which a nested read may share.
    pub fn labels(&self, cx: &Runtime) -> Table {
        cx.get(self.labels).as_table().unwrap_or_else(|| {
            let labels = cx.table(Value::NIL);
            cx.set(self.labels, labels);
            labels
        })
    }

    pub fn share_labels(&self, cx: &Runtime, labels: Table) {
        cx.set(self.labels, labels);
    }

    /// Gives an error the place of the latest token, if the port reads source text. A mistake in
    /// another file gets the line that reading has reached.
    pub fn placed(&self, cx: &Runtime, mut error: Diagnostic) -> Diagnostic {
        let port = self.port(cx);
        if let Some(input) = port.input() {
            return error.at(input.source().locate(cx, self.span));
        }
        if matches!(error.cause, Cause::Read | Cause::EndOfInput)
            && let Some(place) = port.place_in_file(cx)
            && !error.message.contains(&place)
        {
            error.message = format!("{}, at {place}", error.message);
        }
        error
    }

    fn start_token(&mut self, cx: &mut Runtime, port: Port) -> Result<Option<char>> {
        loop {
            let next = match self.frames.is_empty() {
                true => port.peek_prompting(cx, S::PROMPT)?,
                false => port.peek_char(cx)?,
            };
            let Some(c) = next else { return Ok(None) };
            let start = port.position(cx);
            port.advance(cx, c.len_utf8())?;
            if !self.syntax.is_whitespace(cx, c) {
                self.span = Span::new(start, start);
                return Ok(Some(c));
            }
            cx.charge(1)?;
        }
    }

    fn scan(&mut self, cx: &mut Runtime, port: Port, first: char) -> Result<Token<S>> {
        let token = self.syntax.token(cx, port, first, self.frames.len());
        self.span.end = port.position(cx) as u32;
        token
    }

    fn at_end(&mut self, cx: &Runtime) -> Result<Step<S::Request>> {
        let Some((frame, span)) = self.frames.first() else {
            return self.mistake.take().map_or(Ok(Step::End), Err);
        };
        self.span = *span;
        let error = match frame {
            Frame::List { .. } => ends_inside("a list").with_help("this ( is never closed"),
            _ => ends_inside("a datum"),
        };
        Err(self.mistake.take().unwrap_or_else(|| self.placed(cx, error)))
    }

    fn recover(&mut self, cx: &mut Runtime, error: Diagnostic) -> Result<Token<S>> {
        let error = self.mistake.take().unwrap_or_else(|| self.placed(cx, error));
        let reads_on = error.cause != Cause::EndOfInput && !error.cause.is_fatal();
        if !reads_on || self.frames.is_empty() || self.spans.is_none() {
            return Err(error);
        }
        self.mistake = Some(error);
        Ok(Token::Datum(Value::NIL))
    }

    fn push(&mut self, cx: &mut Runtime, frame: Frame<S::Form>) -> Result<Token<S>> {
        // Data that a script reads may be as deep as memory allows.
        if self.frames.len() == MAX_NESTING && self.spans.is_some() && self.mistake.is_none() {
            let error = read_error(format!("the text is nested more than {MAX_NESTING} deep"));
            self.mistake = Some(self.placed(cx, error));
        }
        cx.reserve(size_of_val(&self.frames[..]))?;
        self.frames.push((frame, self.span));
        Ok(Token::Nothing)
    }

    fn items(&self, cx: &Runtime) -> Buffer {
        cx.get(self.items).as_buffer().expect("the items are kept")
    }

    fn deliver(&mut self, cx: &mut Runtime, datum: Value) -> Result<Token<S>> {
        let operand = self.span;
        match self.frames.pop_if(|(frame, _)| !matches!(frame, Frame::List { .. })) {
            Some((Frame::Prefix(form), start)) => {
                self.span = start.to(operand);
                let token = self.syntax.finish(cx, form, datum)?;
                if let (Some(spans), Token::Datum(whole)) = (&mut self.spans, &token) {
                    spans.note_abbreviation(*whole, self.span, datum, operand);
                }
                Ok(token)
            }
            Some((Frame::Label(number), _)) => {
                labels::define(cx, self.labels(cx), number, datum).map(|()| Token::Datum(datum))
            }
            _ => {
                self.items(cx).push(cx, datum)?;
                self.item_spans.push(operand);
                Ok(Token::Nothing)
            }
        }
    }

    fn dot(&mut self) -> Result<Token<S>> {
        match self.frames.last_mut() {
            Some((Frame::List { base, dot: dot @ None, .. }, _))
                if self.item_spans.len() > *base =>
            {
                *dot = Some(self.item_spans.len());
                Ok(Token::Nothing)
            }
            _ => Err(read_error("a dot may stand only before the last item of a list")),
        }
    }

    fn close(&mut self, cx: &mut Runtime) -> Result<Token<S>> {
        let mut lacks_datum = false;
        let (form, base, dot, start) = loop {
            match self.frames.pop() {
                Some((Frame::List { form, base, dot }, start)) => break (form, base, dot, start),
                Some(_) => lacks_datum = true,
                None => {
                    return Err(read_error("this ) closes nothing")
                        .with_help("remove it, or add the ( that is missing before it"));
                }
            }
        };
        let items = self.items(cx);
        let has_one_tail = dot.is_none_or(|dot| dot + 1 == items.len());
        let mut list = Value::NIL;
        for (index, span) in self.item_spans.drain(base..).enumerate().rev() {
            let item = items.pop(cx).unwrap_or(Value::NIL);
            if dot == Some(base + index) {
                list = item;
                continue;
            }
            list = cx.cons(item, list);
            if let Some(spans) = &mut self.spans {
                spans.note_car(list, span);
            }
        }
        if lacks_datum {
            return Err(read_error("a datum is missing before this )").with_help(
                "a quote goes only before a datum; a string stands between double quotes",
            ));
        }
        self.span = start.to(self.span);
        if !has_one_tail {
            return Err(read_error("exactly one datum must follow the dot in a list"));
        }
        if let Some(spans) = &mut self.spans {
            spans.note_list(list, self.span);
            cx.reserve(spans.size())?;
        }
        self.syntax.finish(cx, form, list)
    }
}

pub fn unknown_character(name: &str) -> Diagnostic {
    read_error(format!("no character is called {name}"))
        .with_help("#\\a is one character; a string stands between double quotes")
}
