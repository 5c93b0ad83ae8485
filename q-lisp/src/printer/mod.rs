//! The printer's engine. A dialect's [`Style`] writes the atoms, and it walks the rest.
//!
//! It never recurses, and between calls it holds values only in a buffer that its driver lends,
//! so a driver may run script code whenever it stops.

mod sharing;

use std::fmt::Write;

use foldhash::HashMap;
use q_core::raw::*;

pub use sharing::Labelling;

/// How a dialect writes values.
pub trait Style {
    /// What opens a bytevector.
    const BYTES: &'static str;
    const FIRST_LABEL: usize;

    /// Appends a value that is no pair, vector or bytevector, or says how else to write it.
    fn atom(&self, cx: &Runtime, value: Value, out: &mut String) -> Result<Option<Custom>>;

    /// Whether the engine is to write a vector or bytevector, or else leave it to [`Style::atom`].
    fn opens(&self, _vector: Value) -> bool {
        true
    }

    /// The list of the values inside this one that may need labels.
    fn parts(&self, _cx: &Runtime, _value: Value) -> Result<Value> {
        Ok(Value::NIL)
    }
}

/// How to write an object that the engine does not know.
pub enum Custom {
    Text(String),
    /// The items of a list, between two texts.
    Items {
        open: String,
        items: Value,
        close: &'static str,
    },
    /// A procedure, or its name, that takes the object and a port.
    Call(Value),
}

/// How much of a value is written.
#[derive(Clone, Copy, Default)]
pub struct Bounds {
    /// The most items of one list or vector.
    pub length: Option<usize>,
    /// The most lists or vectors inside each other.
    pub level: Option<usize>,
}

/// The bounds of a value in a message.
pub const BRIEF: Bounds = Bounds { length: Some(40), level: Some(8) };

/// Why the printer has returned.
pub enum Pause {
    Done,
    /// There is enough text to pass on.
    Full,
    /// The driver must have this procedure write this object.
    Call(Value, Value),
}

/// A list or vector that is being written. What is left of it is in the buffer.
struct Frame {
    written: usize,
    is_array: bool,
    close: &'static str,
}

pub struct Printer<S> {
    style: S,
    bounds: Bounds,
    frames: Vec<Frame>,
    /// The objects that need a label, by address, each with its number once it has one.
    labels: HashMap<u64, Option<usize>>,
    next_label: usize,
    is_started: bool,
    /// Whether only the start of the text is wanted.
    is_brief: bool,
}

/// How much text the printer makes before it pauses.
const PIECE: usize = 8192;

/// How much text is enough for a message.
pub const BRIEF_PIECE: usize = 1024;

/// The end of a dotted list whose tail has been written.
const NO_MORE: Value = Value::NIL;

impl<S: Style> Printer<S> {
    /// A printer, and the buffer that each [`Printer::run`] must be given.
    pub fn new(
        cx: &Runtime,
        value: Value,
        style: S,
        labelling: Labelling,
        bounds: Bounds,
    ) -> Result<(Printer<S>, Buffer)> {
        let labels = sharing::find(cx, value, &style, labelling)?;
        let held = cx.buffer();
        held.push(cx, value)?;
        let (frames, next_label) = (Vec::new(), S::FIRST_LABEL);
        let (is_started, is_brief) = (false, false);
        Ok((Printer { style, bounds, frames, labels, next_label, is_started, is_brief }, held))
    }

    /// How many lists and vectors are open.
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    pub fn run(&mut self, cx: &Runtime, held: Buffer, out: &mut String) -> Result<Pause> {
        let start = out.len();
        let pause = self.fill(cx, held, out, start + PIECE)?;
        cx.charge(1 + (out.len() - start) / 4).map(|()| pause)
    }

    /// Writes until there is `enough` text, unless it must stop sooner. The caller pays for it.
    fn fill(
        &mut self,
        cx: &Runtime,
        held: Buffer,
        out: &mut String,
        enough: usize,
    ) -> Result<Pause> {
        while out.len() < enough {
            let next = match std::mem::replace(&mut self.is_started, true) {
                false => held.get(0),
                true if self.frames.is_empty() => return Ok(Pause::Done),
                true => self.next_item(cx, held, out),
            };
            let Some(value) = next else { continue };
            if let Some(procedure) = self.begin(cx, held, value, out)? {
                return Ok(Pause::Call(procedure, value));
            }
        }

        Ok(Pause::Full)
    }

    /// Writes what comes before the next item of the innermost frame, or else closes that frame.
    fn next_item(&mut self, cx: &Runtime, held: Buffer, out: &mut String) -> Option<Value> {
        let top = self.frames.len();
        let (frame, rest) = (self.frames.last_mut()?, held.get(top)?);
        let is_labelled = frame.written > 0 && self.labels.contains_key(&rest.bits());
        let item = if frame.is_array {
            element(cx, rest, frame.written)
        } else if let Some(pair) = rest.as_pair().filter(|_| !is_labelled) {
            held.set(cx, top, pair.cdr());
            Some(pair.car())
        } else if rest != NO_MORE {
            held.set(cx, top, NO_MORE);
            out.push_str(" . ");
            return Some(rest);
        } else {
            None
        };
        if item.is_some() {
            out.extend((frame.written > 0).then_some(' '));
            frame.written += 1;
            if self.bounds.length.is_none_or(|most| frame.written <= most) {
                return item;
            }
            out.push_str("...");
        }
        out.push_str(frame.close);
        self.frames.pop();
        held.pop(cx);
        None
    }

    /// Writes an atom or opens a frame, unless the value needs the procedure that this gives.
    fn begin(
        &mut self,
        cx: &Runtime,
        held: Buffer,
        value: Value,
        out: &mut String,
    ) -> Result<Option<Value>> {
        if self.write_label(value, out) {
            return Ok(None);
        }
        let long = value.as_string().filter(|text| self.is_brief && text.len() > BRIEF_PIECE);
        let value = long.map_or(value, |text| text.slice(cx, 0..BRIEF_PIECE).into());
        let custom_open;
        let (open, rest, is_array, close) = match value.kind() {
            Kind::Pair => ("(", value, false, ")"),
            _ if value.as_any_vector().is_some() && self.style.opens(value) => {
                ("#(", value, true, ")")
            }
            Kind::Bytes if self.style.opens(value) => (S::BYTES, value, true, ")"),
            _ => match self.style.atom(cx, value, out)? {
                Some(Custom::Items { open, items, close }) => {
                    custom_open = open;
                    (custom_open.as_str(), items, false, close)
                }
                Some(Custom::Call(procedure)) => return Ok(Some(procedure)),
                Some(Custom::Text(text)) => {
                    out.push_str(&text);
                    return Ok(None);
                }
                None => return Ok(None),
            },
        };
        if self.bounds.level.is_some_and(|most| self.frames.len() >= most) {
            out.push('#');
        } else {
            out.push_str(open);
            cx.reserve(size_of_val(&self.frames[..]))?;
            held.push(cx, rest)?;
            self.frames.push(Frame { written: 0, is_array, close });
        }
        Ok(None)
    }

    /// Writes the value's label if it has one, and says whether that stands for the value.
    fn write_label(&mut self, value: Value, out: &mut String) -> bool {
        let Some(label) = self.labels.get_mut(&value.bits()) else { return false };
        let is_known = label.is_some();
        let number = *label.get_or_insert(self.next_label);
        self.next_label += usize::from(!is_known);
        write!(out, "#{number}{}", if is_known { '#' } else { '=' }).expect("a string grows");
        is_known
    }
}

fn element(cx: &Runtime, array: Value, index: usize) -> Option<Value> {
    match array.as_bytes() {
        Some(bytes) => bytes.items(cx).get(index).map(|byte| Value::int((*byte).into())),
        None => array.as_any_vector()?.get(cx, index),
    }
}

/// The start of a value's text, for a message. It runs no script and never fails.
pub fn brief(cx: &Runtime, value: Value, style: impl Style) -> String {
    let mut out = String::new();
    let mut print = |style| {
        let (mut printer, held) = Printer::new(cx, value, style, Labelling::Nothing, BRIEF)?;
        printer.is_brief = true;
        while let Pause::Call(_, object) = printer.fill(cx, held, &mut out, BRIEF_PIECE)? {
            write_unreadable(cx, object, &mut out);
        }
        Result::<()>::Ok(())
    };
    if print(style).is_err() {
        out.push_str("...");
    }
    // The steps are counted even if a limit is met, which the VM's next check then reports.
    charge_pass(cx, out.len()).ok();
    out
}

/// The start of a symbol's spelling, if the whole is too long for a message.
pub fn cut_spelling(value: Value) -> Option<String> {
    let spelling = value.as_symbol()?.spelling();
    (spelling.len() > BRIEF_PIECE).then(|| spelling.iter().take(BRIEF_PIECE).collect())
}

/// Writes what has no syntax, as in `#<port>`.
pub fn write_unreadable(cx: &Runtime, value: Value, out: &mut String) {
    if let Some(text) = cx.as_written_by_its_dialect(value) {
        return out.push_str(&text);
    }
    let type_name = value.as_any_object().map(|object| object.type_name(cx));
    out.push_str("#<");
    out.push_str(match value.kind() {
        Kind::Procedure => "procedure",
        Kind::Table => "hash-table",
        Kind::Place => "cell",
        Kind::Instance | Kind::Record => "record",
        Kind::None => "none",
        Kind::Constant if value == Value::EOF => "eof",
        Kind::Constant => "unspecified",
        _ => type_name.as_deref().unwrap_or("object"),
    });
    if let Some(name) = value.as_procedure().and_then(|procedure| procedure.name(cx)) {
        out.extend([" ", name]);
    }
    out.push('>');
}
