//! Where `format` puts its text. That waits in a string until script code needs a stream.

use q_core::raw::*;

use super::super::pretty::{self, Mark};
use crate::port::{Port, column_after, column_at_end};

pub struct Output {
    /// What has not been written to the port.
    pub text: String,
    /// A port. If the text is to be a string and none has been needed, `NIL` or the string that
    /// the text will follow.
    port: Kept,
    /// An offset in the text and its column, unless the port must be asked.
    known: Option<(usize, usize)>,
}

impl Output {
    pub fn to_port(cx: &Runtime, port: Port) -> Output {
        Output { text: String::new(), port: cx.keep(port), known: None }
    }

    /// For a string that will start at a column.
    pub fn to_string(cx: &Runtime, column: usize) -> Output {
        Output { text: String::new(), port: cx.keep(Value::NIL), known: Some((0, column)) }
    }

    /// For text that will be added to a string, whose last line is measured only if that is needed.
    pub fn after_string(cx: &Runtime, string: Value) -> Output {
        Output { text: String::new(), port: cx.keep(string), known: None }
    }

    fn made_port(&self, cx: &Runtime) -> Option<Port> {
        Port::of(cx.get(self.port))
    }

    fn known(&self, cx: &Runtime) -> (usize, usize) {
        self.known.unwrap_or_else(|| match self.made_port(cx) {
            Some(port) => (0, port.column(cx)),
            None => (0, column_at_end(cx, cx.get(self.port))),
        })
    }

    pub fn column(&mut self, cx: &Runtime) -> usize {
        let (offset, column) = self.known(cx);
        let column = column_after(column, &self.text[offset..]);
        self.known = Some((self.text.len(), column));
        column
    }

    /// The port, to which all the text so far has been written.
    pub fn port(&mut self, cx: &mut Runtime) -> Result<Kept> {
        if self.made_port(cx).is_none() {
            // Only text that has no line end depends on where it starts.
            let start = self.column(cx).saturating_sub(self.text.chars().count());
            cx.set(self.port, Port::collecting_from(cx, start));
        }
        Port::kept(cx, self.port).write(cx, &self.text)?;
        self.text.clear();
        self.known = None;
        Ok(self.port)
    }

    pub fn is_pretty(&self, cx: &Runtime) -> bool {
        self.made_port(cx).is_some_and(|port| pretty::is_active(cx, port))
    }

    pub fn mark(&mut self, cx: &mut Runtime, mark: Mark) -> Result<()> {
        if !self.is_pretty(cx) {
            return Ok(());
        }
        let port = self.port(cx)?;
        let port = Port::kept(cx, port);
        pretty::mark(cx, port, mark)
    }

    /// All the text of an output that was made for a string.
    pub fn into_string(self, cx: &mut Runtime) -> String {
        match self.made_port(cx) {
            Some(port) => port.take_text(cx) + &self.text,
            None => self.text,
        }
    }
}
