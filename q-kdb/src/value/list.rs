//! Vectors, general lists and enumerations.

use std::borrow::Cow;

use q_core::raw::kernel::{CHUNK, ELEMENTS_PER_STEP};
use q_core::raw::{Class, Column, Heap, Object, Result, Runtime, Symbol, Value};

use super::owned::{self, FLAGS, INDEX};
use super::{Atom, Guid, Item, Layout, NULL, Type, Whole};
use crate::error::wrong_type;

static LIST: Class = Class::new("list");

pub(super) const LENGTH: usize = 2;
/// It may have room for more items.
pub(super) const MEMORY: usize = 3;
const DOMAIN: usize = 4;

/// Where the type stands among the flags.
const TYPE_SHIFT: usize = 8;

/// What is known of a list's items.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Attribute {
    None,
    Sorted,
    Unique,
    Parted,
    Grouped,
}

impl Attribute {
    pub const ALL: [Attribute; 5] = {
        use Attribute::*;
        [None, Sorted, Unique, Parted, Grouped]
    };

    pub fn name(self) -> &'static str {
        ["", "s", "u", "p", "g"][self as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct List(pub(super) Object);

impl From<List> for Value {
    #[inline]
    fn from(list: List) -> Value {
        list.0.into()
    }
}

/// Making lists. Each way charges for its work, and for its memory.
impl List {
    /// A list whose items `fill` writes, a [`CHUNK`] at a time. It is told where each chunk starts.
    #[inline]
    pub fn make<T: Item>(
        cx: &Runtime,
        ty: Type,
        len: usize,
        mut fill: impl FnMut(usize, &mut [T]) -> Result<()>,
    ) -> Result<List> {
        List::chunked(cx, ty, len, &mut fill)
    }

    fn chunked<T: Item>(
        cx: &Runtime,
        ty: Type,
        len: usize,
        fill: &mut dyn FnMut(usize, &mut [T]) -> Result<()>,
    ) -> Result<List> {
        List::make_whole(cx, ty, len, |all| {
            for (chunk, start) in all.chunks_mut(CHUNK).zip((0..).step_by(CHUNK)) {
                cx.charge(1 + chunk.len() / ELEMENTS_PER_STEP)?;
                fill(start, chunk)?;
            }
            Ok(())
        })
    }

    /// A list whose items `fill` writes in any order. It must charge for that itself.
    #[inline]
    pub fn make_whole<T: Item>(
        heap: &Heap,
        ty: Type,
        len: usize,
        mut fill: impl FnMut(&mut [T]) -> Result<()>,
    ) -> Result<List> {
        Ok(List::over(heap, ty, len, T::allocate(heap, len, &mut fill)?))
    }

    /// A list whose item at each index is computed.
    #[inline]
    pub fn tabulate<T: Item>(
        cx: &Runtime,
        ty: Type,
        len: usize,
        mut item: impl FnMut(usize) -> Result<T>,
    ) -> Result<List> {
        List::make(cx, ty, len, |start, out| {
            out.iter_mut().zip(start..).try_for_each(|(out, at)| item(at).map(|item| *out = item))
        })
    }

    /// A copy. With [`Type::Mixed`] it is not narrowed, so it must hold more than one type of atom,
    /// or something else; see [`narrow`](super::narrow).
    pub fn from_slice<T: Item>(cx: &Runtime, ty: Type, items: &[T]) -> Result<List> {
        List::make(cx, ty, items.len(), |start, out| {
            out.copy_from_slice(&items[start..start + out.len()]);
            Ok(())
        })
    }

    pub fn empty(cx: &Runtime, ty: Type) -> Result<List> {
        match ty.layout() {
            Layout::Values => List::from_slice::<Value>(cx, ty, &[]),
            _ => List::from_slice::<u8>(cx, ty, &[]),
        }
    }

    /// A string.
    pub fn text(cx: &Runtime, text: impl AsRef<[u8]>) -> Result<List> {
        List::from_slice(cx, Type::Char, text.as_ref())
    }

    pub fn symbols(cx: &Runtime, names: &[Symbol]) -> Result<List> {
        List::tabulate(cx, Type::Symbol, names.len(), |at| Ok(Value::from(names[at])))
    }

    /// A vector of any [whole type](Type::is_whole), from widened numbers.
    pub fn from_wholes(cx: &Runtime, ty: Type, items: &[i64]) -> Result<List> {
        fn narrowed<T: Whole>(cx: &Runtime, ty: Type, items: &[i64]) -> Result<List> {
            List::tabulate(cx, ty, items.len(), |at| Ok(T::narrow(items[at])))
        }
        match ty.layout() {
            Layout::U8 => narrowed::<u8>(cx, ty, items),
            Layout::I16 => narrowed::<i16>(cx, ty, items),
            Layout::I32 => narrowed::<i32>(cx, ty, items),
            _ => List::from_slice(cx, ty, items),
        }
    }

    /// A vector of any [fractional type](Type::is_fractional).
    pub fn from_floats(cx: &Runtime, ty: Type, items: &[f64]) -> Result<List> {
        match ty {
            Type::Real => List::tabulate(cx, ty, items.len(), |at| Ok(items[at] as f32)),
            _ => List::from_slice(cx, ty, items),
        }
    }

    /// A vector of a column's own elements, which must be of this type.
    pub fn sharing(heap: &Heap, ty: Type, column: Column) -> List {
        List::over(heap, ty, column.len(), column.into())
    }

    #[inline]
    pub(super) fn over(heap: &Heap, ty: Type, len: usize, memory: Value) -> List {
        let flags = Value::index((ty as usize) << TYPE_SHIFT);
        List(heap.object(&LIST, [flags, Value::NIL, Value::index(len), memory, Value::NIL]))
    }

    /// The same items as another type of the same layout, with no copy and no attribute.
    pub fn retyped(self, heap: &Heap, ty: Type) -> List {
        debug_assert_eq!(self.ty().layout(), ty.layout());
        owned::share(heap, self.into());
        List::over(heap, ty, self.len(), self.0.get(MEMORY))
    }

    /// The same items with an attribute, which must be true of them.
    pub fn with_attribute(self, heap: &Heap, attribute: Attribute) -> List {
        let list = self.retyped(heap, self.ty()).in_domain_of(heap, self);
        owned::set_attribute(heap, list.0, attribute);
        list
    }

    /// The enumeration with these longs as its positions.
    pub fn enumerated(self, heap: &Heap, domain: Symbol) -> List {
        let list = self.retyped(heap, Type::Enum);
        list.0.set(heap, DOMAIN, domain.into());
        list
    }

    /// Gives a new list, made with another's type, that one's domain too.
    #[inline]
    pub fn in_domain_of(self, heap: &Heap, model: List) -> List {
        self.0.set(heap, DOMAIN, model.0.get(DOMAIN));
        self
    }
}

/// Reading lists.
impl List {
    #[inline]
    pub fn of(value: Value) -> Option<List> {
        value.as_object(&LIST).map(List)
    }

    /// A vector of just this type.
    #[inline]
    pub fn of_type(value: Value, ty: Type) -> Option<List> {
        List::of(value).filter(|list| list.ty() == ty)
    }

    #[inline]
    pub fn ty(self) -> Type {
        let code = self.0.get(FLAGS).as_fixnum().unwrap_or(0) >> TYPE_SHIFT;
        Type::from_code(code).unwrap_or(Type::Mixed)
    }

    #[inline]
    pub fn len(self) -> usize {
        self.0.get(LENGTH).as_index().unwrap_or(0)
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    pub fn attribute(self) -> Attribute {
        owned::attribute(self.0)
    }

    /// The full name of an enumeration's domain.
    pub fn domain(self) -> Option<Symbol> {
        self.0.get(DOMAIN).as_symbol()
    }

    /// The items as they are stored. Panics unless `T` suits the layout.
    #[inline]
    pub fn items<T: Item>(self, heap: &Heap) -> &[T] {
        if self.ty() == Type::Mixed {
            owned::share(heap, self.into());
        }
        T::read(heap, self.0.get(MEMORY), self.len())
    }

    /// Panics if there is no such index.
    #[inline]
    pub fn item(self, heap: &Heap, at: usize) -> Value {
        owned::share(heap, self.peek(heap, at))
    }

    /// As [`List::item`], for an item that will not be kept, and so may stay owned.
    pub fn peek(self, heap: &Heap, at: usize) -> Value {
        let (ty, memory, len) = (self.ty(), self.0.get(MEMORY), self.len());
        let atom = match ty.layout() {
            Layout::Values => return Value::read(heap, memory, len)[at],
            Layout::I64 => match (i64::read(heap, memory, len)[at], self.domain()) {
                (position, Some(domain)) => Atom::Enum(domain, position),
                (n, None) => Atom::Whole(ty, n),
            },
            Layout::U8 => Atom::Whole(ty, u8::read(heap, memory, len)[at].widen()),
            Layout::I16 => Atom::Whole(ty, i16::read(heap, memory, len)[at].widen()),
            Layout::I32 => Atom::Whole(ty, i32::read(heap, memory, len)[at].widen()),
            Layout::F32 => Atom::Float(ty, f32::read(heap, memory, len)[at].into()),
            Layout::F64 => Atom::Float(ty, f64::read(heap, memory, len)[at]),
            Layout::Guid => Atom::Guid(Guid::read(heap, memory, len)[at]),
        };
        atom.value(heap)
    }

    /// Each item. The caller charges for the walk.
    pub fn iter(
        self,
        heap: &Heap,
    ) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator + Clone {
        (0..self.len()).map(move |at| self.item(heap, at))
    }

    /// The symbols of a symbol vector.
    pub fn names(self, heap: &Heap) -> impl DoubleEndedIterator<Item = Symbol> + Clone {
        self.items::<Value>(heap).iter().filter_map(|name| name.as_symbol())
    }

    /// The widened numbers of a whole type, or an enumeration's positions. `()` has none.
    pub fn wholes(self, cx: &Runtime) -> Result<Cow<'_, [i64]>> {
        Ok(match self.ty().layout() {
            Layout::I64 => Cow::Borrowed(self.items(cx)),
            Layout::U8 => converted(cx, self.items(cx), u8::widen)?,
            Layout::I16 => converted(cx, self.items(cx), i16::widen)?,
            Layout::I32 => converted(cx, self.items(cx), i32::widen)?,
            _ if self.is_empty() && self.ty() == Type::Mixed => Cow::Borrowed(&[]),
            _ => return Err(wrong_type(cx, "integers", self.into())),
        })
    }

    /// The numbers of any whole or fractional type, with NaN for nulls. `()` has none.
    pub fn floats(self, cx: &Runtime) -> Result<Cow<'_, [f64]>> {
        match self.ty().layout() {
            Layout::F64 => Ok(Cow::Borrowed(self.items(cx))),
            Layout::F32 => converted(cx, self.items::<f32>(cx), f64::from),
            _ if self.ty().is_whole() || self.is_empty() && self.ty() == Type::Mixed => {
                converted(cx, &self.wholes(cx)?, |n| if n == NULL { f64::NAN } else { n as f64 })
            }
            _ => Err(wrong_type(cx, "numbers", self.into())),
        }
    }

    /// Whether its items are in an array that another dialect may store into.
    pub fn is_writable(self, heap: &Heap) -> bool {
        self.0.get(MEMORY).as_column().is_some_and(|column| !column.is_frozen(heap))
    }

    /// Whatever a search has kept to speed up the next; at first `NIL`. It survives appends, so it
    /// must note how many items it covers. Any other change drops it.
    pub fn index(self) -> Value {
        self.0.get(INDEX)
    }

    pub fn set_index(self, heap: &Heap, index: Value) {
        self.0.set(heap, INDEX, index);
    }
}

fn converted<'a, A: Copy, B: Clone>(
    cx: &Runtime,
    items: &[A],
    convert: impl Fn(A) -> B,
) -> Result<Cow<'a, [B]>> {
    cx.reserve(items.len().saturating_mul(size_of::<B>()))?;
    let mut all = Vec::with_capacity(items.len());
    for chunk in items.chunks(CHUNK) {
        cx.charge(1 + chunk.len() / ELEMENTS_PER_STEP)?;
        all.extend(chunk.iter().map(|&item| convert(item)));
    }
    Ok(Cow::Owned(all))
}
