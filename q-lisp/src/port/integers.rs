//! Reading and writing the integers that are the elements of Lisp's binary streams.

use q_core::raw::number::{BigInt, Integer};
use q_core::raw::*;

use super::{Composite, Port, Side};

/// How an integer is stored: in whole bytes, the lowest first, and in two's complement.
#[derive(Clone, Copy)]
pub struct Unit {
    pub bytes: usize,
    pub is_signed: bool,
}

impl Unit {
    pub const BYTE: Unit = Unit { bytes: 1, is_signed: false };

    fn decode(self, cx: &Runtime, bytes: &[u8]) -> Value {
        if let ([byte], false) = (bytes, self.is_signed) {
            return Value::int((*byte).into());
        }
        let sign = (!self.is_signed).then_some(0);
        let bytes: Vec<u8> = bytes.iter().copied().chain(sign).collect();
        cx.number(Integer::from(BigInt::from_signed_bytes_le(&bytes)))
    }

    fn encode(self, cx: &Runtime, value: Value, bytes: &mut Vec<u8>) -> Result<()> {
        let end = bytes.len() + self.bytes;
        if let Some(small) =
            value.as_index().filter(|n| *n < if self.is_signed { 128 } else { 256 })
        {
            bytes.push(small as u8);
            bytes.resize(end, 0);
            return Ok(());
        }
        let refusal = || cx.type_error("an integer that fits the stream's elements", value);
        let integer = value.as_integer().ok_or_else(refusal)?;
        let mut own = integer.to_big().to_signed_bytes_le();
        charge_pass(cx, own.len())?;
        own.pop_if(|highest| !self.is_signed && *highest == 0);
        if own.len() > self.bytes || integer.is_negative() && !self.is_signed {
            return Err(refusal());
        }
        bytes.extend(own);
        bytes.resize(end, if integer.is_negative() { u8::MAX } else { 0 });
        Ok(())
    }
}

impl Port {
    /// What the elements of a binary port are like.
    pub fn unit(self, heap: &Heap) -> Option<Unit> {
        self.is_binary(heap)
            .then(|| self.state(heap).file.as_ref().map_or(Unit::BYTE, |file| file.unit))
    }

    /// Up to so many integers, and none only at the end.
    pub fn read_integers(self, cx: &mut Runtime, most: usize) -> Result<Vec<Value>> {
        let port = self.target(cx, Side::Input)?;
        if !matches!(port.composite(cx), Some(Composite::Echo | Composite::Concatenated)) {
            return port.read_own_integers(cx, most);
        }
        while let Some(part) = port.read_part(cx) {
            cx.charge(1)?;
            let integers = Runtime::deeper_with(cx, |cx| part.read_integers(cx, most))?;
            if port.composite(cx) == Some(Composite::Echo) {
                port.write_integers(cx, &integers)?;
            }
            if !integers.is_empty() || !port.leave_part(cx) {
                return Ok(integers);
            }
        }
        Ok(Vec::new())
    }

    fn read_own_integers(self, cx: &mut Runtime, most: usize) -> Result<Vec<Value>> {
        let unit = self.unit(cx).unwrap_or(Unit::BYTE);
        let mut bytes = self.read_bytes(cx, most.saturating_mul(unit.bytes), true)?;
        while let missing @ 1.. = bytes.len().next_multiple_of(unit.bytes) - bytes.len() {
            let more = self.read_bytes(cx, missing, true)?;
            if more.is_empty() {
                break;
            }
            bytes.extend(more);
        }
        Ok(bytes.chunks_exact(unit.bytes).map(|bytes| unit.decode(cx, bytes)).collect())
    }

    pub fn write_integers(self, cx: &mut Runtime, integers: &[Value]) -> Result<()> {
        let port = self.target(cx, Side::Output)?;
        if port.composite(cx) == Some(Composite::Broadcast) {
            return port.broadcast(cx, &|port, cx| port.write_integers(cx, integers));
        }
        let (unit, mut bytes) =
            (port.for_byte_output(cx)?.unit(cx).unwrap_or(Unit::BYTE), Vec::new());
        cx.reserve(integers.len().saturating_mul(unit.bytes))?;
        integers.iter().try_for_each(|integer| unit.encode(cx, *integer, &mut bytes))?;
        port.write_bytes(cx, &bytes)
    }
}
