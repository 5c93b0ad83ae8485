//! Ports of bytes.

use q_core::raw::*;

use super::{Medium, Port, Side, State, no_room};

impl Port {
    pub fn reading_bytes(cx: &Runtime, bytes: &[u8]) -> Result<Port> {
        charge_pass(cx, bytes.len())?;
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

    /// The port that gives this one's bytes, if it has any to give.
    pub fn for_byte_input(self, cx: &Runtime) -> Result<Port> {
        self.ready(cx, Side::Input, true)
    }

    /// The port that takes this one's bytes, if it takes any.
    pub fn for_byte_output(self, cx: &Runtime) -> Result<Port> {
        self.ready(cx, Side::Output, true)
    }

    /// What a collecting port has collected.
    pub fn bytes(self, heap: &Heap) -> &[u8] {
        self.state(heap).bytes.as_deref().unwrap_or_default()
    }

    /// Up to so many bytes, and none only at the end. They are passed only if `takes`.
    pub fn read_bytes(mut self, cx: &mut Runtime, most: usize, takes: bool) -> Result<Vec<u8>> {
        self = self.for_byte_input(cx)?;
        if self.is_on_file(cx) {
            return self
                .with_file(cx, |file| Ok(file.bytes(most, takes, cx.system(), cx)?.to_vec()));
        }
        let rest = &self.bytes(cx)[self.state(cx).position..];
        let piece = &rest[..rest.len().min(most)];
        charge_pass(cx, piece.len())?;
        let piece = piece.to_vec();
        self.state_mut(cx).position += if takes { piece.len() } else { 0 };
        Ok(piece)
    }

    pub fn write_bytes(mut self, cx: &mut Runtime, bytes: &[u8]) -> Result<()> {
        charge_pass(cx, bytes.len())?;
        self = self.for_byte_output(cx)?;
        if self.is_on_file(cx) {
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
