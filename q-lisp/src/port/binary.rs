//! Ports of bytes.

use q_core::raw::*;

use super::{Medium, Port, State, no_room};
use crate::primitives::charge_elements;

impl Port {
    pub fn reading_bytes(cx: &Runtime, bytes: &[u8]) -> Result<Port> {
        charge_elements(cx, bytes.len())?;
        cx.reserve(bytes.len())?;
        let state = State::new(Medium::Text, String::new());
        let port = Port::with(cx, State { bytes: Some(bytes.to_vec()), ..state });
        port.count_text(cx, bytes.len()).map(|()| port)
    }

    /// Makes a port that has not been used yet take bytes, and no characters.
    pub fn into_binary(self, heap: &mut Heap) -> Port {
        self.state_mut(heap).bytes = Some(Vec::new());
        self
    }

    pub fn is_binary(self, heap: &Heap) -> bool {
        self.state(heap).bytes.is_some()
    }

    /// This port, if bytes can be read from it.
    pub fn for_byte_input(self, cx: &Runtime) -> Result<Port> {
        self.ready(cx, self.is_binary(cx) && !self.is_output(cx), "a binary input port")
    }

    /// This port, if bytes can be written to it.
    pub fn for_byte_output(self, cx: &Runtime) -> Result<Port> {
        self.ready(cx, self.is_binary(cx) && self.is_output(cx), "a binary output port")
    }

    /// What a collecting port has collected.
    pub fn bytes(self, heap: &Heap) -> &[u8] {
        self.state(heap).bytes.as_deref().unwrap_or_default()
    }

    /// Whether reading a byte would not wait.
    pub fn has_byte(self, heap: &Heap) -> bool {
        self.state(heap).medium != Medium::InputFile
            || self.with_file(heap, |file| Ok(file.is_ready())).unwrap_or(true)
    }

    /// Up to so many bytes, and none only at the end. They are passed only if `takes`.
    pub fn read_bytes(self, cx: &mut Runtime, most: usize, takes: bool) -> Result<Vec<u8>> {
        if self.for_byte_input(cx)?.state(cx).medium == Medium::InputFile {
            return self
                .with_file(cx, |file| Ok(file.bytes(most, takes, cx.system(), cx)?.to_vec()));
        }
        let rest = &self.bytes(cx)[self.state(cx).position..];
        let piece = &rest[..rest.len().min(most)];
        charge_elements(cx, piece.len())?;
        let piece = piece.to_vec();
        self.state_mut(cx).position += if takes { piece.len() } else { 0 };
        Ok(piece)
    }

    pub fn write_bytes(self, cx: &mut Runtime, bytes: &[u8]) -> Result<()> {
        charge_elements(cx, bytes.len())?;
        if self.for_byte_output(cx)?.state(cx).medium == Medium::OutputFile {
            return self.with_file(cx, |file| file.write(bytes, cx.system(), cx));
        }
        let needed = self.bytes(cx).len() + bytes.len();
        self.count_text(cx, needed.next_power_of_two())?;
        let held = self.state_mut(cx).bytes.get_or_insert_default();
        held.try_reserve(bytes.len()).map_err(no_room)?;
        held.extend_from_slice(bytes);
        Ok(())
    }
}
