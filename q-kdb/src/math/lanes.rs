//! Atoms and vectors of any numeric type, read and written a chunk at a time as one of three.
//!
//! So an operation needs a loop for longs, one for floats and perhaps one for bytes, and none for
//! each pair of q's types.

use q_core::raw::kernel::{self, CHUNK, ELEMENTS_PER_STEP};

use crate::prelude::*;

/// An atom or a vector, and no enumeration.
#[derive(Clone, Copy)]
pub enum Flat {
    Atom(Atom),
    Vector(List),
}

impl Flat {
    #[inline(always)]
    pub fn of(value: Value) -> Option<Flat> {
        let flat = match List::of(value) {
            Some(list) => Flat::Vector(list),
            None => Flat::Atom(Atom::of(value)?),
        };
        (!matches!(flat.ty(), Type::Mixed | Type::Enum)).then_some(flat)
    }

    /// One whose items are numbers, characters or times.
    pub fn numeric(cx: &Runtime, value: Value) -> Result<Flat> {
        let flat = Flat::of(value).filter(|flat| is_numeric(flat.ty()));
        flat.ok_or_else(|| wrong_type(cx, "numbers", value))
    }

    #[inline]
    pub fn ty(self) -> Type {
        match self {
            Flat::Atom(atom) => atom.ty(),
            Flat::Vector(list) => list.ty(),
        }
    }

    pub fn value(self, cx: &Runtime) -> Value {
        match self {
            Flat::Atom(atom) => atom.value(cx),
            Flat::Vector(list) => list.into(),
        }
    }

    /// The length of a result that pairs the items of two, or `None` for two atoms.
    pub fn common_len(self, other: Flat) -> Result<Option<usize>> {
        match (self, other) {
            (Flat::Vector(x), Flat::Vector(y)) if x.len() != y.len() => {
                Err(wrong_length(x.len(), y.len()))
            }
            (Flat::Vector(list), _) | (_, Flat::Vector(list)) => Ok(Some(list.len())),
            _ => Ok(None),
        }
    }
}

#[inline]
pub fn is_numeric(ty: Type) -> bool {
    !matches!(ty, Type::Mixed | Type::Guid | Type::Symbol | Type::Enum)
}

/// The least and the greatest number of a whole type, null aside.
pub fn bounds(ty: Type) -> (i64, i64) {
    match ty.layout() {
        _ if ty == Type::Boolean => (0, 1),
        Layout::U8 => (0, u8::MAX.into()),
        _ => (-infinity(ty), infinity(ty)),
    }
}

/// The `0W` of a whole type. One that has none never reaches this.
pub fn infinity(ty: Type) -> i64 {
    match ty.layout() {
        Layout::I16 => i16::MAX.into(),
        Layout::I32 => i32::MAX.into(),
        _ => i64::MAX,
    }
}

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

/// Gives a vector's own items if they are lanes, and otherwise converts them, or repeats an atom.
pub struct Reader<T> {
    source: Flat,
    buffer: Vec<T>,
}

impl<T: Lane> Reader<T> {
    pub fn new(source: Flat) -> Reader<T> {
        Reader { source, buffer: Vec::new() }
    }

    /// At most a [`CHUNK`].
    pub fn read<'a>(&'a mut self, cx: &'a Runtime, start: usize, len: usize) -> &'a [T] {
        match self.source {
            Flat::Atom(atom) => self.buffer.resize(len, T::from_atom(atom)),
            Flat::Vector(list) if list.ty().layout() == T::LAYOUT => {
                return &list.items(cx)[start..start + len];
            }
            Flat::Vector(list) => {
                self.buffer.resize(len, T::default());
                T::widen(cx, list, start, &mut self.buffer);
            }
        }
        &self.buffer
    }
}

/// Shows each chunk of a vector, with the position where it starts, and charges for that.
pub fn visit<T: Lane>(cx: &Runtime, list: List, see: &mut dyn FnMut(usize, &[T])) -> Result<()> {
    let (mut reader, len) = (Reader::new(Flat::Vector(list)), list.len());
    for start in (0..len).step_by(CHUNK) {
        let items = reader.read(cx, start, CHUNK.min(len - start));
        cx.charge(1 + items.len() / ELEMENTS_PER_STEP)?;
        see(start, items);
    }
    Ok(())
}

/// As [`visit`], with fewer stops if the items need no converting, since each stop stalls the memory.
pub fn visit_long_runs<T: Lane>(cx: &Runtime, list: List, see: &mut dyn FnMut(&[T])) -> Result<()> {
    if list.ty().layout() != T::LAYOUT {
        return visit(cx, list, &mut |_, items| see(items));
    }
    let mut runs = list.items(cx).chunks(64 * CHUNK);
    runs.try_for_each(|run| cx.charge(1 + run.len() / ELEMENTS_PER_STEP).map(|()| see(run)))
}

/// An atom or a vector of type `ty`, of what a loop makes of the items, which it sees in order.
pub fn transform<T: Lane, R: Lane>(
    cx: &Runtime,
    x: Flat,
    ty: Type,
    kernel: &mut dyn FnMut(&[T], &mut [R]),
) -> Result<Value> {
    match x {
        Flat::Atom(atom) => {
            let mut out = [R::default()];
            kernel(&[T::from_atom(atom)], &mut out);
            Ok(out[0].to_atom(ty).value(cx))
        }
        Flat::Vector(list) => {
            let mut reader = Reader::new(x);
            let made = R::make(cx, ty, list.len(), &mut |start, out| {
                kernel(reader.read(cx, start, out.len()), out);
                Ok(())
            });
            made.map(Value::from)
        }
    }
}

/// A loop over pairs of items.
pub type Pairwise<'a, T, R> = &'a dyn Fn(&[T], &[T], &mut [R]);

/// As [`transform`], for pairs. An atom goes with every item.
#[inline]
pub fn combine<T: Lane, R: Lane>(
    cx: &Runtime,
    [x, y]: [Flat; 2],
    ty: Type,
    kernel: Pairwise<T, R>,
) -> Result<Value> {
    if let (Flat::Atom(x), Flat::Atom(y)) = (x, y) {
        let mut out = [R::default()];
        kernel(&[T::from_atom(x)], &[T::from_atom(y)], &mut out);
        return Ok(out[0].to_atom(ty).value(cx));
    }
    combine_vectors(cx, [x, y], ty, kernel)
}

fn combine_vectors<T: Lane, R: Lane>(
    cx: &Runtime,
    [x, y]: [Flat; 2],
    ty: Type,
    kernel: Pairwise<T, R>,
) -> Result<Value> {
    let (mut left, mut right) = (Reader::new(x), Reader::new(y));
    let made = R::make(cx, ty, x.common_len(y)?.unwrap_or(1), &mut |start, out| {
        kernel(left.read(cx, start, out.len()), right.read(cx, start, out.len()), out);
        Ok(())
    });
    made.map(Value::from)
}
