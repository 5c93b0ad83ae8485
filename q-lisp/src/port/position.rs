//! Where a port stands in its file or string, counted in its elements. For a file of text those
//! are bytes.

use std::io::SeekFrom;

use q_core::raw::*;

use super::{FIRST, Medium, Port};
use crate::primitives::arrays::Array;

impl Port {
    /// How many elements come before the next, if that can be told.
    pub fn index(self, cx: &Runtime) -> Result<Option<u64>> {
        let passed = match self.state(cx).medium {
            Medium::File { .. } if self.is_on_disk(cx)? => {
                let offset = self.with_file(cx, |file| file.offset(cx.system()))?;
                let unread = self.encoded_length(cx, self.rest(cx)) as u64;
                return Ok(Some(offset.saturating_sub(unread) / self.element_size(cx)));
            }
            Medium::Text | Medium::Source if !self.is_binary(cx) => {
                &self.received(cx)[..self.position(cx)]
            }
            Medium::Collector if !self.is_binary(cx) => self.text(cx),
            Medium::Vector => return Ok(Array::of(self.0.get(FIRST)).map(|text| text.len() as u64)),
            _ => return Ok(None),
        };
        charge_pass(cx, passed.len())?;
        Ok(Some(passed.chars().count() as u64))
    }

    /// Moves to an element, or for `None` to the end, and says whether it could.
    pub fn move_to(self, cx: &mut Runtime, index: Option<u64>) -> Result<bool> {
        match self.state(cx).medium {
            Medium::File { .. } if self.is_on_disk(cx)? => {
                let offset = index.map(|index| index.saturating_mul(self.element_size(cx)));
                self.seek_in_file(cx, offset.map_or(SeekFrom::End(0), SeekFrom::Start))
                    .map(|()| true)
            }
            Medium::Text if !self.is_binary(cx) => {
                let text = self.text(cx);
                charge_pass(cx, text.len())?;
                let mut offsets = text.char_indices().map(|(offset, _)| offset).chain([text.len()]);
                let offset = index.map_or(Some(text.len()), |index| offsets.nth(index as usize));
                Ok(offset.map(|offset| self.state_mut(cx).position = offset).is_some())
            }
            Medium::Collector | Medium::Vector => Ok(index.is_none() || index == self.index(cx)?),
            _ => Ok(false),
        }
    }

    /// How many elements the port's file has, if that can be told.
    pub fn file_length(self, cx: &Runtime) -> Result<Option<u64>> {
        let bytes = self.with_file(cx, |file| file.length(cx.system()))?;
        Ok(self.is_on_disk(cx)?.then(|| bytes / self.element_size(cx)))
    }

    fn is_on_disk(self, cx: &Runtime) -> Result<bool> {
        self.with_file(cx, |file| Ok(file.is_regular()))
    }

    fn element_size(self, heap: &Heap) -> u64 {
        self.unit(heap).map_or(1, |unit| unit.bytes as u64)
    }
}
