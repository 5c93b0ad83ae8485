//! Pretty streams. Each collects text, with marks at offsets in it, and is laid out when its
//! outermost logical block ends. The blocks themselves are in `lib/lisp/printer`.

mod layout;

use layout::{Item, Layout, Page};
pub use layout::{Mark, Newline, Tab};
use q_core::raw::*;

use super::options::choice;
use super::print::Variable;
use super::streams::output_port;
use crate::port::Port;
use crate::primitives::arrays::Text;

pub static BUILTINS: &[Builtin] = &[
    PPRINT_NEWLINE,
    PPRINT_INDENT,
    PPRINT_TAB,
    NEW_STREAM,
    BEGIN_BLOCK,
    END_BLOCK,
    HAS_SPENT_LINES,
    LAY_OUT,
];

/// The note of a pretty stream, whose data is a [`Draft`].
static DRAFT: Class = Class::new("draft");

const USUAL_MARGIN: usize = 80;

struct Draft {
    page: Page,
    marks: Vec<(usize, Mark)>,
    /// The bytes that the marks take.
    size: usize,
    /// How many marks there must be before it is worth asking again whether the page is full.
    next_trial: usize,
    is_spent: bool,
}

impl Draft {
    fn items<'a>(&'a self, text: &'a str) -> impl Iterator<Item = Item<'a>> {
        let mut start = 0;
        let marks = self.marks.iter().map(|(offset, mark)| (*offset, Some(mark)));
        marks.chain([(text.len(), None)]).flat_map(move |(end, mark)| {
            let before = text.get(std::mem::replace(&mut start, end)..end);
            let before = before.filter(|text| !text.is_empty()).map(Item::Text);
            before.into_iter().chain(mark.map(Item::Mark))
        })
    }

    fn lay_out<'a>(&'a self, cx: &'a Runtime, text: &'a str) -> Result<Layout<'a>> {
        cx.charge(1 + self.marks.len() / 4 + text.len() / 16)?;
        let line_ends = text.bytes().filter(|byte| *byte == b'\n').count();
        cx.reserve(2 * (self.marks.len() + line_ends) * size_of::<Item>() + text.len())?;
        Layout::of(cx, self.items(text), self.page)
    }
}

fn draft(port: Port) -> Option<Object> {
    port.note().as_object(&DRAFT)
}

/// Whether marks have an effect on a port.
pub fn is_active(cx: &Runtime, port: Port) -> bool {
    draft(port).is_some() && Variable::Pretty.is_set(cx)
}

/// Puts a mark after what a port has collected, if marks have an effect on it.
pub fn mark(cx: &mut Runtime, port: Port, mark: Mark) -> Result<()> {
    if !is_active(cx, port) {
        return Ok(());
    }
    let line_end = if matches!(mark, Mark::Newline(Newline::Mandatory)) { "\n" } else { "" };
    record(cx, port, mark)?;
    port.write(cx, line_end)
}

fn record(cx: &mut Runtime, port: Port, mark: Mark) -> Result<()> {
    let Some(object) = draft(port) else { return Ok(()) };
    let offset = port.text(cx).len();
    let draft = object.data_mut::<Draft>(cx);
    draft.size += size_of::<(usize, Mark)>();
    if let Mark::Begin { per_line, suffix } = &mark {
        draft.size += per_line.len() + suffix.len();
    }
    draft.marks.push((offset, mark));
    let size = draft.size;
    object.set_data_size(cx, size)
}

/// A pretty stream for text that will follow what a port has.
pub fn stream_after(cx: &Runtime, port: Port) -> Port {
    let page = Page {
        first_column: port.column(cx),
        margin: Variable::RightMargin.count(cx).unwrap_or(USUAL_MARGIN),
        miser_width: Variable::MiserWidth.count(cx),
        lines: Variable::Lines.limit(cx),
    };
    let draft = Draft { page, marks: Vec::new(), size: 0, next_trial: 64, is_spent: false };
    let stream = Port::collecting_from(cx, page.first_column);
    stream.set_note(cx, cx.object_with(&DRAFT, [], draft).into());
    stream
}

/// Moves the text and marks of one collecting port to another port, changing the text on the way.
pub fn transfer(
    cx: &mut Runtime,
    from: Port,
    to: Port,
    mut change: impl FnMut(&str) -> String,
) -> Result<()> {
    let marks = draft(from).map(|draft| std::mem::take(&mut draft.data_mut::<Draft>(cx).marks));
    let (text, mut start) = (from.take_text(cx), 0);
    for (end, mark) in marks.unwrap_or_default() {
        to.write(cx, &change(text.get(start..end).unwrap_or_default()))?;
        record(cx, to, mark)?;
        start = end;
    }
    to.write(cx, &change(text.get(start..).unwrap_or_default()))
}

fn mark_stream(cx: &mut Runtime, stream: Option<Value>, new: Mark) -> Result<()> {
    let port = output_port(cx, stream)?;
    mark(cx, port, new)
}

/// Marks a place where the pretty printer may break a line.
#[builtin(name = "pprint-newline")]
fn pprint_newline(cx: &mut Runtime, kind: Value, stream: Option<Value>) -> Result<()> {
    let kinds = [
        (":linear", Newline::Linear),
        (":fill", Newline::Fill),
        (":miser", Newline::Miser),
        (":mandatory", Newline::Mandatory),
    ];
    let kind = choice(cx, kind, ":LINEAR, :FILL, :MISER or :MANDATORY", &kinds)?;
    mark_stream(cx, stream, Mark::Newline(kind))
}

/// Sets the indentation of the lines that follow in a logical block.
#[builtin(name = "pprint-indent")]
fn pprint_indent(cx: &mut Runtime, from: Value, amount: f64, stream: Option<Value>) -> Result<()> {
    let origins = [(":block", true), (":current", false)];
    let is_from_block = choice(cx, from, ":BLOCK or :CURRENT", &origins)?;
    mark_stream(cx, stream, Mark::Indent { is_from_block, amount: amount.round() as i64 })
}

/// Moves to a column of the line, or of the section, in a logical block.
#[builtin(name = "pprint-tab")]
fn pprint_tab(
    cx: &mut Runtime,
    kind: Value,
    to: usize,
    step: usize,
    stream: Option<Value>,
) -> Result<()> {
    let kinds = [
        (":line", (false, false)),
        (":line-relative", (false, true)),
        (":section", (true, false)),
        (":section-relative", (true, true)),
    ];
    let expected = ":LINE, :LINE-RELATIVE, :SECTION or :SECTION-RELATIVE";
    let (is_from_section, is_relative) = choice(cx, kind, expected, &kinds)?;
    mark_stream(cx, stream, Mark::Tab(Tab { is_from_section, is_relative, to, step }))
}

/// Gives a new pretty stream for what is to follow on a stream, or `NIL` if that is one already.
#[builtin(name = "%new-pretty-stream")]
fn new_stream(cx: &mut Runtime, stream: Value) -> Result<Option<Port>> {
    let port = output_port(cx, Some(stream))?;
    Ok(draft(port).is_none().then(|| stream_after(cx, port)))
}

/// Writes the prefix of a logical block, and starts the block.
#[builtin(name = "%begin-block")]
fn begin_block(
    cx: &mut Runtime,
    stream: Value,
    prefix: Text,
    is_per_line: Value,
    suffix: Text,
) -> Result<()> {
    let (port, prefix) = (output_port(cx, Some(stream))?, prefix.owned(cx));
    port.write(cx, &prefix)?;
    let per_line = if cx.is_true(is_per_line) { prefix.into() } else { Box::default() };
    record(cx, port, Mark::Begin { per_line, suffix: suffix.owned(cx).into() })
}

/// Ends a logical block, and writes its suffix.
#[builtin(name = "%end-block")]
fn end_block(cx: &mut Runtime, stream: Value, suffix: Text) -> Result<()> {
    let (port, suffix) = (output_port(cx, Some(stream))?, suffix.owned(cx));
    record(cx, port, Mark::End)?;
    port.write(cx, &suffix)
}

/// Whether a pretty stream is known to hold more than `*print-lines*` lets it show.
#[builtin(name = "%has-spent-lines")]
fn has_spent_lines(cx: &mut Runtime, stream: Port) -> Result<bool> {
    let Some(object) = draft(stream) else { return Ok(false) };
    let draft = object.data::<Draft>(cx);
    if draft.page.lines.is_some() && draft.marks.len() >= draft.next_trial {
        let is_spent = draft.lay_out(cx, stream.text(cx))?.is_cut;
        let draft = object.data_mut::<Draft>(cx);
        (draft.is_spent, draft.next_trial) = (is_spent, 2 * draft.marks.len());
    }
    Ok(object.data::<Draft>(cx).is_spent)
}

/// Breaks what a pretty stream has collected into lines, and writes them to a stream.
#[builtin(name = "%lay-out")]
fn lay_out(cx: &mut Runtime, pretty: Port, stream: Value) -> Result<()> {
    let draft = draft(pretty).ok_or_else(|| cx.type_error("a pretty stream", pretty.into()))?;
    let text = draft.data::<Draft>(cx).lay_out(cx, pretty.text(cx))?.out;
    output_port(cx, Some(stream))?.write(cx, &text)
}
