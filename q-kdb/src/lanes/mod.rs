//! Atoms and vectors of any numeric type, read and written a chunk at a time as one of three.
//!
//! So an operation needs a loop for longs, one for floats and perhaps one for bytes, and none for
//! each pair of q's types.

mod chunks;
mod flat;

pub use chunks::{Reader, combine, transform, visit, visit_long_runs};
pub use flat::Flat;
use q_core::raw::kernel::{self, CHUNK};

use crate::prelude::*;

#[inline(always)]
pub fn to_float(n: i64) -> f64 {
    if n == NULL { f64::NAN } else { n as f64 }
}

/// The nearest whole number within the bounds, or null.
#[inline]
pub fn to_whole(x: f64, (least, most): (i64, i64)) -> i64 {
    if x.is_nan() { NULL } else { (x.round() as i64).clamp(least, most) }
}

/// Writes the chunk of a result that starts at a position.
pub type Fill<'a, T> = &'a mut dyn FnMut(usize, &mut [T]) -> Result<()>;

/// A type that loops work in. A byte stands only for the types that are stored as bytes, and a
/// long for all whole types.
pub trait Lane: Item + bytemuck::Pod + Default + PartialOrd {
    const LAYOUT: Layout;

    fn from_atom(atom: Atom) -> Self;

    fn to_atom(self, ty: Type) -> Atom;

    fn is_null(self) -> bool;

    /// Converts items of a vector of another layout.
    fn widen(cx: &Runtime, list: List, start: usize, out: &mut [Self]);

    /// As [`List::make`], for a type of any layout.
    fn make(cx: &Runtime, ty: Type, len: usize, fill: Fill<Self>) -> Result<List>;
}

impl Lane for u8 {
    const LAYOUT: Layout = Layout::U8;

    #[inline]
    fn from_atom(atom: Atom) -> u8 {
        i64::from_atom(atom) as u8
    }

    #[inline]
    fn to_atom(self, ty: Type) -> Atom {
        Atom::Whole(ty, self.into())
    }

    #[inline(always)]
    fn is_null(self) -> bool {
        false
    }

    fn widen(_: &Runtime, list: List, _: usize, _: &mut [u8]) {
        unreachable!("{:?} is wider than a byte", list.ty())
    }

    fn make(cx: &Runtime, ty: Type, len: usize, fill: Fill<u8>) -> Result<List> {
        List::make(cx, ty, len, fill)
    }
}

impl Lane for i64 {
    const LAYOUT: Layout = Layout::I64;

    #[inline]
    fn from_atom(atom: Atom) -> i64 {
        if let Atom::Whole(_, n) = atom { n } else { NULL }
    }

    #[inline]
    fn to_atom(self, ty: Type) -> Atom {
        Atom::Whole(ty, self)
    }

    #[inline(always)]
    fn is_null(self) -> bool {
        self == NULL
    }

    fn widen(cx: &Runtime, list: List, start: usize, out: &mut [i64]) {
        match list.ty().layout() {
            Layout::U8 => kernel::map(&list.items::<u8>(cx)[start..], out, i64::from),
            Layout::I16 => each(&list.items(cx)[start..], out, <i16 as Whole>::widen),
            _ => kernel::map(&list.items(cx)[start..], out, <i32 as Whole>::widen),
        }
    }

    fn make(cx: &Runtime, ty: Type, len: usize, fill: Fill<i64>) -> Result<List> {
        match ty.layout() {
            Layout::U8 => narrowed(cx, ty, len, fill, |wide, out| each(wide, out, u8::narrow)),
            Layout::I16 => narrowed(cx, ty, len, fill, |wide, out| each(wide, out, i16::narrow)),
            Layout::I32 => {
                narrowed(cx, ty, len, fill, |wide, out| kernel::map(wide, out, i32::narrow))
            }
            _ => List::make(cx, ty, len, fill),
        }
    }
}

impl Lane for f64 {
    const LAYOUT: Layout = Layout::F64;

    #[inline]
    fn from_atom(atom: Atom) -> f64 {
        atom.float().unwrap_or(f64::NAN)
    }

    #[inline]
    fn to_atom(self, ty: Type) -> Atom {
        if ty.is_fractional() {
            Atom::Float(ty, self)
        } else {
            Atom::Whole(ty, to_whole(self, bounds(ty)))
        }
    }

    #[inline(always)]
    fn is_null(self) -> bool {
        self.is_nan()
    }

    fn widen(cx: &Runtime, list: List, start: usize, out: &mut [f64]) {
        match list.ty().layout() {
            Layout::U8 => each(&list.items::<u8>(cx)[start..], out, f64::from),
            Layout::I16 => each(&list.items(cx)[start..], out, |n: i16| to_float(n.widen())),
            Layout::I32 => kernel::map(&list.items(cx)[start..], out, |n: i32| {
                if n == i32::MIN { f64::NAN } else { n.into() }
            }),
            Layout::I64 => kernel::map(&list.items(cx)[start..], out, to_float),
            _ => each(&list.items::<f32>(cx)[start..], out, f64::from),
        }
    }

    fn make(cx: &Runtime, ty: Type, len: usize, fill: Fill<f64>) -> Result<List> {
        match ty.layout() {
            Layout::F64 => List::make(cx, ty, len, fill),
            Layout::F32 => narrowed(cx, ty, len, fill, |wide, out| each(wide, out, |x| x as f32)),
            _ => {
                let (mut floats, bounds) = (vec![0.0; len.min(CHUNK)], bounds(ty));
                i64::make(cx, ty, len, &mut |start, out| {
                    fill(start, &mut floats[..out.len()])?;
                    each(&floats, out, |x| to_whole(x, bounds));
                    Ok(())
                })
            }
        }
    }
}

/// As [`kernel::map`], compiled once: for rare types, and for work that SIMD cannot speed up.
#[inline(always)]
pub fn each<A: Copy, R>(a: &[A], out: &mut [R], op: impl Fn(A) -> R) {
    out.iter_mut().zip(a).for_each(|(out, &a)| *out = op(a));
}

fn narrowed<W: Lane, T: Item>(
    cx: &Runtime,
    ty: Type,
    len: usize,
    fill: Fill<W>,
    narrow: fn(&[W], &mut [T]),
) -> Result<List> {
    let mut wide = vec![W::default(); len.min(CHUNK)];
    List::make(cx, ty, len, |start, out| {
        fill(start, &mut wide[..out.len()]).map(|()| narrow(&wide, out))
    })
}
