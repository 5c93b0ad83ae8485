//! Source text, and a reader's position in it. Both live in the heap, so text is freed with the
//! last code that was compiled from it.

use super::Runtime;
use crate::diagnostic::{Cause, Diagnostic, Location, Result, Span};
use crate::heap::Heap;
use crate::text::Inclusions;
use crate::value::{Class, Object, Value};

static SOURCE: Class = Class::new("source");
static INPUT: Class = Class::new("input");

/// A named text. That of the prompt grows as lines are read.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Source(Object);

struct Text {
    name: String,
    text: String,
    is_library: bool,
    /// Whether more may come from standard input.
    is_open: bool,
    inclusions: Option<Inclusions>,
}

impl Text {
    fn new(name: &str, text: String) -> Text {
        Text { name: name.to_owned(), text, is_library: false, is_open: false, inclusions: None }
    }

    fn push_line(&mut self, line: &str) {
        for more in [line, "\n"] {
            self.text.push_str(more);
            self.inclusions.iter_mut().for_each(|inclusions| inclusions.append(more));
        }
    }
}

/// A source that is being run, statement by statement.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Input(Object);

struct Cursor {
    position: usize,
    /// Where reading last began.
    statement: usize,
    end: Option<usize>,
    mode: Mode,
}

/// What is done with the values of an input's statements.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Mode {
    /// A script of the command.
    Script,
    /// The prompt and `-e`: values are printed. After an error, more statements may be read.
    Prompt,
    /// Source from a host, or a datum inside another dialect: each statement gives its values,
    /// in the top level that the prompt uses, and prints nothing.
    Evaluate,
    /// A file that a script loads.
    Load,
    /// A file of the dialect's own library.
    Library,
    /// `--check`: the `next` hook reads to the end, runs nothing, and gives `EOF`.
    Check,
    /// The same, with only the errors that reading finds, for source that a host compiles.
    Read,
}

impl Mode {
    pub fn runs_nothing(self) -> bool {
        matches!(self, Mode::Check | Mode::Read)
    }
}

impl From<Source> for Value {
    fn from(source: Source) -> Value {
        source.0.into()
    }
}

impl From<Input> for Value {
    fn from(input: Input) -> Value {
        input.0.into()
    }
}

impl Value {
    pub fn as_source(self) -> Option<Source> {
        self.as_object(&SOURCE).map(Source)
    }

    pub fn as_input(self) -> Option<Input> {
        self.as_object(&INPUT).map(Input)
    }
}

impl Runtime {
    /// The text must have been through `text::decode_source` or `text::normalize_source`.
    pub fn source(&self, name: &str, text: String) -> Result<Source> {
        self.new_source(Text::new(name, text))
    }

    /// Text whose code is left out of traces, so that errors point at the user's source.
    pub fn library_source(&self, name: &str, text: &str) -> Result<Source> {
        self.new_source(Text { is_library: true, ..Text::new(name, text.to_owned()) })
    }

    /// The text that the prompt has yet to read.
    pub(crate) fn prompt_source(&self, name: &str) -> Result<Source> {
        self.new_source(Text { is_open: true, ..Text::new(name, String::new()) })
    }

    fn new_source(&self, text: Text) -> Result<Source> {
        let source = Source(self.object_with(&SOURCE, [Value::NIL], text));
        source.measure(self)?;
        Ok(source)
    }
}

impl Source {
    pub fn name(self, heap: &Heap) -> &str {
        &self.0.data::<Text>(heap).name
    }

    pub fn text(self, heap: &Heap) -> &str {
        &self.0.data::<Text>(heap).text
    }

    pub fn is_library(self, heap: &Heap) -> bool {
        self.0.data::<Text>(heap).is_library
    }

    /// Gives an error a place here, unless it has one. Only then is the line looked for.
    pub fn place(self, heap: &Heap, span: Span, error: Diagnostic) -> Diagnostic {
        if error.location.is_some() { error } else { error.at(self.locate(heap, span)) }
    }

    /// It takes time in proportion to the text: call it only for an error.
    pub fn locate(self, heap: &Heap, span: Span) -> Location {
        heap.hurry();
        match &self.0.data::<Text>(heap).inclusions {
            Some(inclusions) => inclusions.locate(span),
            None => Location::find(self.name(heap), self.text(heap), span),
        }
    }

    /// A value that is the dialect's to use. It starts as `NIL`.
    pub fn note(self) -> Value {
        self.0.get(0)
    }

    pub fn set_note(self, heap: &Heap, note: Value) {
        self.0.set(heap, 0, note);
    }

    /// Puts the text of a file in place of a span, past which nothing has been read yet. `path`
    /// starts at the file that holds the span. Later lines get `indent` blanks, and the last
    /// line end is left out, unless it may end a comment that starts with `comment`.
    pub fn include(
        self,
        cx: &mut Runtime,
        span: Span,
        path: &str,
        indent: usize,
        comment: char,
    ) -> Result<()> {
        let Text { name, inclusions, text: whole, .. } = self.0.data(cx);
        let holder =
            inclusions.as_ref().map_or(name.as_str(), |all| all.name_at(span.range().start));
        let path = std::path::Path::new(holder).with_file_name("").join(path).display().to_string();
        let text = cx.system.read_source(&path, cx)?;
        cx.charge(whole.len() / 256)?;
        cx.reserve(whole.len() + text.len().saturating_mul(2 + indent))?;
        let trimmed = text.trim_end();
        let may_be_comment = trimmed.rsplit('\n').next().is_some_and(|line| line.contains(comment));
        let length = if may_be_comment { text.len() } else { trimmed.len() };
        let Text { name, inclusions, text: whole, .. } = self.0.data_mut(cx);
        let inclusions = inclusions.get_or_insert_with(|| Inclusions::new(name, whole));
        inclusions.include(whole, span.range(), (path, text), length, indent)?;
        self.measure(cx)
    }

    /// An input that reads all of the text.
    pub fn input(self, heap: &Heap, mode: Mode) -> Input {
        self.reader(heap, Cursor { position: 0, statement: 0, end: None, mode })
    }

    /// An input that reads part of the text. Panics unless the span cuts it between characters.
    pub fn part(self, heap: &Heap, span: Span, mode: Mode) -> Input {
        assert!(self.text(heap).get(span.range()).is_some(), "the span is not of this text");
        let (position, end) = (span.range().start, Some(span.range().end));
        self.reader(heap, Cursor { position, statement: position, end, mode })
    }

    fn reader(self, heap: &Heap, cursor: Cursor) -> Input {
        Input(heap.object_with(&INPUT, [self.into(), Value::NIL], cursor))
    }

    fn measure(self, heap: &Heap) -> Result<()> {
        let Text { name, text, inclusions, .. } = self.0.data(heap);
        if u32::try_from(text.len()).is_err() {
            return Err(Diagnostic::new(
                Cause::Memory,
                format!("{name} is too large for memory: 4 GB or more"),
            ));
        }
        let included = inclusions.as_ref().map_or(0, Inclusions::size);
        self.0.set_data_size(heap, size_of::<Text>() + name.len() + text.capacity() + included)
    }
}

impl Input {
    pub fn source(self) -> Source {
        self.0.get(0).as_source().expect("an input has a source")
    }

    pub fn mode(self, heap: &Heap) -> Mode {
        self.0.data::<Cursor>(heap).mode
    }

    /// The source's text from its very start, so that offsets are spans, to the input's end.
    pub fn text(self, heap: &Heap) -> &str {
        let text = self.source().text(heap);
        self.0.data::<Cursor>(heap).end.map_or(text, |end| &text[..end])
    }

    /// The offset in [`Input::text`] of the first byte that has not been read.
    pub fn position(self, heap: &Heap) -> usize {
        self.0.data::<Cursor>(heap).position
    }

    /// The text that has not been read.
    #[inline]
    pub fn rest(self, heap: &Heap) -> &str {
        let (text, cursor) = (self.source().text(heap), self.0.data::<Cursor>(heap));
        &text[cursor.position..cursor.end.unwrap_or(text.len())]
    }

    #[inline]
    pub fn advance(self, heap: &mut Heap, bytes: usize) {
        self.0.data_mut::<Cursor>(heap).position += bytes;
    }

    pub fn set_position(self, heap: &mut Heap, position: usize) {
        self.0.data_mut::<Cursor>(heap).position = position;
    }

    pub(crate) fn begin_statement(self, heap: &mut Heap) {
        let cursor: &mut Cursor = self.0.data_mut(heap);
        cursor.statement = cursor.position;
    }

    /// Gives the latest statement's place to a limit that was reached outside its code.
    #[cold]
    pub(crate) fn place(self, heap: &Heap, error: &mut Diagnostic) {
        use Cause::{Depth, Memory, Steps, Time};
        if error.location.is_none() && matches!(error.cause, Depth | Memory | Steps | Time) {
            let text = self.text(heap);
            let rest = text.get(self.0.data::<Cursor>(heap).statement..).unwrap_or_default();
            let start = text.len() - rest.trim_start().len();
            error.location = Some(self.source().locate(heap, Span::new(start, start)));
        }
    }

    /// What the dialect remembers from one statement to the next. It starts as `NIL`.
    pub fn state(self) -> Value {
        self.0.get(1)
    }

    pub fn set_state(self, heap: &Heap, state: Value) {
        self.0.set(heap, 1, state);
    }

    /// Whether [`Input::more`] may add to the text.
    pub fn is_open(self, heap: &Heap) -> bool {
        self.0.data::<Cursor>(heap).end.is_none() && self.source().0.data::<Text>(heap).is_open
    }

    /// Whether a person is typing it.
    pub fn is_terminal(self, cx: &Runtime) -> bool {
        self.is_open(cx) && cx.system.input_is_terminal()
    }

    /// Adds one line or more, with the last `\n`, and says whether there was one. A terminal
    /// shows the prompt first. The wait does not count toward the time limit.
    pub fn more(self, cx: &mut Runtime, prompt: &str) -> Result<bool> {
        if !self.is_open(cx) {
            return Ok(false);
        }
        cx.budget.stop_clock();
        let line = cx.read_entry(prompt);
        cx.budget.restart_clock();
        let source = self.source();
        let text: &mut Text = source.0.data_mut(cx);
        match line {
            Ok(Some(line)) if text.text.is_empty() => {
                text.push_line(&crate::text::normalize_source(&line))
            }
            Ok(Some(line)) => text.push_line(&line),
            Ok(None) => text.is_open = false,
            Err(error) if error.cause == Cause::Read => {
                let line = Span::new(text.text.len(), text.text.len());
                text.push_line("");
                return Err(error.at(source.locate(cx, line)));
            }
            Err(error) => {
                text.is_open = error.cause == Cause::Interrupt;
                return Err(error);
            }
        }
        source.measure(cx)?;
        Ok(self.is_open(cx))
    }
}
