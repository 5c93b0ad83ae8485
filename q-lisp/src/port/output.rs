//! Writing text to a port, and the column at which it stands.

use std::collections::TryReserveError;

use q_core::raw::*;

use super::{FIRST, Medium, Port, Side, State};
use crate::primitives::arrays::{Array, characters};

impl Port {
    #[inline]
    pub fn write(self, cx: &mut Runtime, text: &str) -> Result<()> {
        charge_pass(cx, text.len())?;
        let state = self.state_mut(cx);
        if !state.can_collect(text.len()) {
            return self.write_to_medium(cx, text);
        }
        state.text.push_str(text);
        state.column = column_after(state.column, text);
        Ok(())
    }

    #[inline]
    pub fn write_char(self, cx: &mut Runtime, c: char) -> Result<()> {
        let state = self.state_mut(cx);
        if !state.can_collect(c.len_utf8()) {
            return self.write_to_medium(cx, c.encode_utf8(&mut [0; 4]));
        }
        state.text.push(c);
        state.column = if c == '\n' { 0 } else { state.column + 1 };
        Ok(())
    }

    pub fn write_string(self, cx: &mut Runtime, string: Str) -> Result<()> {
        charge_pass(cx, string.len())?;
        let is_ascii = matches!(string.chars(cx), Chars::Ascii(_));
        let state = self.state_mut(cx);
        if !is_ascii || !state.can_collect(string.len()) {
            let text = string.text(cx).into_owned();
            return self.write_to_medium(cx, &text);
        }
        // The heap cannot lend the string while it lends the state, so the text leaves that a while.
        let (mut held, column) = (std::mem::take(&mut state.text), state.column);
        let text = string.text(cx);
        held.push_str(&text);
        let column = column_after(column, &text);
        let state = self.state_mut(cx);
        (state.text, state.column) = (held, column);
        Ok(())
    }

    /// Writes text that has been paid for.
    fn write_to_medium(self, cx: &mut Runtime, text: &str) -> Result<()> {
        let port = self.for_output(cx)?;
        match port.state(cx).medium {
            Medium::Stream(stream) => return cx.system_mut().write(stream, text),
            Medium::Composite(_) => return port.broadcast(cx, &|port, cx| port.write(cx, text)),
            Medium::File { .. } => port.write_to_file(cx, text)?,
            Medium::Vector => port.fill(cx, text)?,
            _ => port.append(cx, text)?,
        }
        let state = port.state_mut(cx);
        state.column = column_after(state.column, text);
        Ok(())
    }

    fn fill(self, cx: &mut Runtime, text: &str) -> Result<()> {
        text.chars().try_for_each(|c| {
            cx.charge(1)?;
            argument::<Array>(cx, &self.0.get(FIRST))?
                .push(cx, Value::char(c), text.len())
                .map(drop)
        })
    }

    pub(super) fn append(self, cx: &mut Runtime, text: &str) -> Result<()> {
        let held = &self.state(cx).text;
        let needed = held.len() + text.len();
        if needed > held.capacity() {
            let capacity = needed.max(held.capacity() * 2).max(64);
            self.count_text(cx, capacity)?;
            let held = &mut self.state_mut(cx).text;
            held.try_reserve_exact(capacity - held.len()).map_err(no_room)?;
        }
        self.state_mut(cx).text.push_str(text);
        Ok(())
    }

    /// How many characters have been written since the last line end.
    pub fn column(self, cx: &Runtime) -> usize {
        let Ok(Some(port)) = self.last_target(cx) else { return 0 };
        match port.state(cx).medium {
            Medium::Stream(stream) => cx.system().column(stream),
            _ => port.state(cx).column,
        }
    }

    /// Ends the line, unless nothing stands on it, and says whether it did.
    pub fn fresh_line(self, cx: &mut Runtime) -> Result<bool> {
        let is_needed = self.column(cx) > 0;
        self.write(cx, if is_needed { "\n" } else { "" })?;
        Ok(is_needed)
    }

    pub fn flush(self, cx: &mut Runtime) -> Result<()> {
        let port = self.target(cx, Side::Output)?;
        port.ready(cx, Side::Output, port.is_binary(cx))?;
        if port.is_collecting(cx) { Ok(()) } else { cx.system_mut().flush() }
    }

    /// What a collecting port has collected.
    pub fn text(self, heap: &Heap) -> &str {
        &self.state(heap).text
    }

    /// Empties a collecting port.
    pub fn take_text(self, heap: &mut Heap) -> String {
        let state = self.state_mut(heap);
        state.column = 0;
        std::mem::take(&mut state.text)
    }
}

impl State {
    /// Whether this is an open collector of text, which has room for so many more bytes.
    #[inline]
    fn can_collect(&self, bytes: usize) -> bool {
        matches!(self.medium, Medium::Collector)
            && self.is_open
            && self.bytes.is_none()
            && bytes <= self.text.capacity() - self.text.len()
    }
}

pub(super) fn no_room(_: TryReserveError) -> Diagnostic {
    Diagnostic::new(Cause::Memory, "out of memory for a port's text")
}

/// The column after `text`, if that starts at `column`.
#[inline]
pub fn column_after(column: usize, text: &str) -> usize {
    if text.is_ascii() {
        return text.bytes().rev().position(|byte| byte == b'\n').unwrap_or(column + text.len());
    }
    match text.bytes().rposition(|byte| byte == b'\n') {
        Some(line_end) => text[line_end + 1..].chars().count(),
        None => column + text.chars().count(),
    }
}

/// The length of a string's last line. It is paid for even if a limit is met, which the VM's next
/// check then reports.
pub fn column_at_end(cx: &Runtime, string: Value) -> usize {
    let Some(string) = characters(cx, string) else { return 0 };
    let column = string.iter().rev().take_while(|c| *c != '\n').count();
    charge_pass(cx, column).ok();
    column
}
