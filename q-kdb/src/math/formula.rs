//! Several of `+ - * %` on long vectors, in one pass: only the last result leaves the cache.

use q_core::raw::kernel::{self, CHUNK};

use super::loops;
use super::operation::Op;
use crate::lanes::{Flat, Lane, Reader, to_float};
use crate::prelude::*;

/// A part of a formula, with the chunk of it that was computed last.
enum Part {
    Operand(Flat, Reader<i64>, Reader<f64>),
    Applied(Box<Applied>),
}

struct Applied {
    op: Op,
    /// Long or float.
    ty: Type,
    operands: [Part; 2],
    longs: Vec<i64>,
    floats: Vec<f64>,
}

/// The value of a formula in postfix, in which a blank stands for the next operand. It is a gap
/// unless the operands are numbers, with vectors of one length that make this worth while.
#[builtin(name = "%formula")]
pub fn formula(cx: &Runtime, postfix: Value, operands: &[Value]) -> Result<Value> {
    let mut lengths = operands.iter().filter_map(|operand| List::of(*operand)).map(List::len);
    let len = lengths.next().filter(|len| *len >= CHUNK && lengths.all(|other| other == *len));
    let planned = len.and_then(|len| Some((len, plan(List::of(postfix)?.items(cx), operands)?)));
    let Some((len, mut whole)) = planned else { return Ok(GAP) };
    cx.charge(operands.len())?;
    let made = match whole.ty {
        Type::Long => List::make(cx, whole.ty, len, |start, out| {
            whole.write_longs(cx, start, out);
            Ok(())
        }),
        _ => List::make(cx, whole.ty, len, |start, out| {
            whole.write_floats(cx, start, out);
            Ok(())
        }),
    };
    made.map(Value::from)
}

fn plan(postfix: &[u8], operands: &[Value]) -> Option<Box<Applied>> {
    let (mut operands, mut parts) = (operands.iter(), Vec::new());
    for sign in postfix {
        let op = match sign {
            b'+' => Op::Add,
            b'-' => Op::Subtract,
            b'*' => Op::Multiply,
            b'%' => Op::Divide,
            _ => {
                let is_plain = |flat: &Flat| flat.ty().is_integer() || flat.ty() == Type::Float;
                let flat = Flat::of(*operands.next()?).filter(is_plain)?;
                parts.push(Part::Operand(flat, Reader::new(flat), Reader::new(flat)));
                continue;
            }
        };
        let (y, x): (Part, Part) = (parts.pop()?, parts.pop()?);
        let ty = Some(op.plan(x.ty(), y.ty())?.result)
            .filter(|ty| matches!(ty, Type::Long | Type::Float))?;
        parts.push(Part::Applied(Box::new(Applied {
            op,
            ty,
            operands: [x, y],
            longs: Vec::new(),
            floats: Vec::new(),
        })));
    }
    if let Part::Applied(whole) = parts.pop()? { Some(whole) } else { None }
}

impl Applied {
    fn write_longs(&mut self, cx: &Runtime, start: usize, out: &mut [i64]) {
        let [x, y] = self.operands.each_mut().map(|part| part.longs(cx, start, out.len()));
        loops::wholes(self.op, Type::Long, x, y, out);
    }

    fn write_floats(&mut self, cx: &Runtime, start: usize, out: &mut [f64]) {
        // A product that is added takes one loop, so its three operands stream from memory at once.
        // It is still rounded twice.
        if let (Op::Add, [Part::Applied(product), other] | [other, Part::Applied(product)]) =
            (self.op, &mut self.operands)
            && (product.op, product.ty) == (Op::Multiply, Type::Float)
        {
            let [x, y] = product.operands.each_mut();
            let operands = [x, y, other].map(|part| part.floats(cx, start, out.len()));
            return kernel::zip3(operands, out, |x, y, z| x * y + z);
        }
        let [x, y] = self.operands.each_mut().map(|part| part.floats(cx, start, out.len()));
        loops::floats(self.op, x, y, out);
    }
}

impl Part {
    fn ty(&self) -> Type {
        match self {
            Part::Operand(flat, ..) => flat.ty(),
            Part::Applied(applied) => applied.ty,
        }
    }

    fn longs<'a>(&'a mut self, cx: &'a Runtime, start: usize, len: usize) -> &'a [i64] {
        match self {
            Part::Operand(_, longs, _) => longs.read(cx, start, len),
            Part::Applied(applied) => {
                let mut out = sized(&mut applied.longs, len);
                applied.write_longs(cx, start, &mut out);
                applied.longs = out;
                &applied.longs
            }
        }
    }

    fn floats<'a>(&'a mut self, cx: &'a Runtime, start: usize, len: usize) -> &'a [f64] {
        let applied = match self {
            Part::Operand(.., floats) => return floats.read(cx, start, len),
            Part::Applied(applied) => applied,
        };
        let mut out = sized(&mut applied.floats, len);
        if applied.ty == Type::Float {
            applied.write_floats(cx, start, &mut out);
        } else {
            let mut longs = sized(&mut applied.longs, len);
            applied.write_longs(cx, start, &mut longs);
            kernel::map(&longs, &mut out, to_float);
            applied.longs = longs;
        }
        applied.floats = out;
        &applied.floats
    }
}

/// Takes a buffer out of its place, with so many items.
fn sized<T: Lane>(buffer: &mut Vec<T>, len: usize) -> Vec<T> {
    buffer.resize(len, T::default());
    std::mem::take(buffer)
}
