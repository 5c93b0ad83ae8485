//! Source text, and a reader's position in it. Both live in the heap, so text is freed with the
//! last code that was compiled from it.

use super::Runtime;
use crate::diagnostic::{Cause, Diagnostic, Location, Result, Span};
use crate::heap::Heap;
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
}

/// A source that is being run, statement by statement.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Input(Object);

struct Cursor {
    position: usize,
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
        self.new_source(Text { name: name.to_owned(), text, is_library: false, is_open: false })
    }

    /// Text whose code is left out of traces, so that errors point at the user's source.
    pub(crate) fn library_source(&self, name: &str, text: &str) -> Result<Source> {
        let (name, text) = (name.to_owned(), text.to_owned());
        self.new_source(Text { name, text, is_library: true, is_open: false })
    }

    /// The text that the prompt has yet to read.
    pub(crate) fn prompt_source(&self, name: &str) -> Result<Source> {
        let name = name.to_owned();
        self.new_source(Text { name, text: String::new(), is_library: false, is_open: true })
    }

    fn new_source(&self, text: Text) -> Result<Source> {
        let source = Source(self.object_with(&SOURCE, [], text));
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

    /// It takes time in proportion to the text: call it only for an error.
    pub fn locate(self, heap: &Heap, span: Span) -> Location {
        Location::find(self.name(heap), self.text(heap), span)
    }

    /// An input that reads all of the text.
    pub fn input(self, heap: &Heap, mode: Mode) -> Input {
        self.reader(heap, Cursor { position: 0, end: None, mode })
    }

    /// An input that reads part of the text. Panics unless the span cuts it between characters.
    pub fn part(self, heap: &Heap, span: Span, mode: Mode) -> Input {
        assert!(self.text(heap).get(span.range()).is_some(), "the span is not of this text");
        self.reader(
            heap,
            Cursor { position: span.range().start, end: Some(span.range().end), mode },
        )
    }

    fn reader(self, heap: &Heap, cursor: Cursor) -> Input {
        Input(heap.object_with(&INPUT, [self.into(), Value::NIL], cursor))
    }

    fn measure(self, heap: &Heap) -> Result<()> {
        let Text { name, text, .. } = self.0.data(heap);
        if u32::try_from(text.len()).is_err() {
            return Err(Diagnostic::new(
                Cause::Memory,
                format!("{name} is too large for memory: 4 GB or more"),
            ));
        }
        self.0.set_data_size(heap, size_of::<Text>() + name.len() + text.capacity())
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

    pub fn set_position(self, heap: &mut Heap, position: usize) {
        self.0.data_mut::<Cursor>(heap).position = position;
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

    /// Adds one line, with its `\n`, and says whether there was one. A terminal shows the prompt
    /// first. The wait does not count toward the time limit.
    pub fn more(self, cx: &mut Runtime, prompt: &str) -> Result<bool> {
        if !self.is_open(cx) {
            return Ok(false);
        }
        cx.budget.stop_clock();
        let line = cx.system.read_prompt_line(prompt, &cx.budget.meter(&cx.heap));
        cx.budget.restart_clock();
        let source = self.source();
        let Text { text, is_open, .. } = source.0.data_mut(cx);
        match line {
            Ok(Some(line)) if text.is_empty() => {
                text.push_str(&crate::text::normalize_source(&line))
            }
            Ok(Some(line)) => text.push_str(&line),
            Ok(None) => *is_open = false,
            Err(error) if error.cause == Cause::Read => {
                let line = Span::new(text.len(), text.len());
                text.push('\n');
                return Err(error.at(source.locate(cx, line)));
            }
            Err(error) => {
                *is_open = false;
                return Err(error);
            }
        }
        let has_more = *is_open;
        text.extend(has_more.then_some('\n'));
        source.measure(cx)?;
        Ok(has_more)
    }
}
