//! Lisp's arrays, behind one face.
//!
//! A simple vector is the object that every dialect knows: a vector, a string or a byte vector, or
//! else a bit vector. Any other array is a *header*, which gives a shape to a simple vector or, if
//! it is displaced, to part of another array.

mod shape;
mod text;

use q_core::raw::*;
pub use shape::Shape;
pub use text::{Text, characters};

/// The one slot is a byte vector with a byte for each bit.
static BIT_VECTOR: Class = Class::new("bit-vector");

static HEADER: Class = Class::new("array");

/// An array, or `NIL` if there can be no elements.
const DATA: usize = 0;
/// Where a displaced array starts in its data, and otherwise `NIL`.
const OFFSET: usize = 1;
/// A vector.
const DIMENSIONS: usize = 2;
const SIZE: usize = 3;
const FILL_POINTER: usize = 4;
const IS_SIMPLE: usize = 5;

/// The longest chain of displaced arrays, which bounds the work of finding an element.
const MOST_HEADERS: usize = 64;

/// What an array can hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    General,
    Characters,
    Bytes,
    Bits,
    /// Its element type is `NIL`.
    Nothing,
}

/// A simple vector.
#[derive(Clone, Copy)]
enum Elements {
    General(AnyVector),
    Characters(Str),
    Bytes(Bytes),
    Bits(Bytes),
    Nothing,
}

/// A view of an array as it is now. It must not be held while script code runs.
#[derive(Clone, Copy)]
pub struct Array {
    whole: Value,
    header: Option<Object>,
    elements: Elements,
    start: usize,
    size: usize,
}

impl From<Array> for Value {
    fn from(array: Array) -> Value {
        array.whole
    }
}

impl FromArgument<'_> for Array {
    const EXPECTED: &'static str = "an array";

    #[inline]
    fn from_argument(_: &Runtime, value: &Value) -> Option<Array> {
        Array::of(*value)
    }
}

/// The vector and the place in it of an element of an array with a header, if the array holds any
/// values, is not displaced, and has such an element.
#[inline]
pub fn plain_element(cx: &Runtime, array: Value, subscripts: &[Value]) -> Option<(Vector, usize)> {
    let header = array.as_object(&HEADER).filter(|header| header.get(OFFSET).is_nil())?;
    let dimensions = header.get(DIMENSIONS).as_vector()?.items(cx);
    if dimensions.len() != subscripts.len() {
        return None;
    }
    let mut place = 0usize;
    for (size, subscript) in dimensions.iter().zip(subscripts) {
        let size = size.as_index()?;
        place =
            place.wrapping_mul(size).wrapping_add(subscript.as_index().filter(|at| *at < size)?);
    }
    header.get(DATA).as_vector().filter(|data| place < data.len()).map(|data| (data, place))
}

impl Array {
    #[inline]
    pub fn of(value: Value) -> Option<Array> {
        let (elements, size) = if let Some(vector) = value.as_any_vector() {
            (Elements::General(vector), vector.len())
        } else if let Some(string) = value.as_string() {
            (Elements::Characters(string), string.len())
        } else if let Some(bytes) = value.as_bytes() {
            (Elements::Bytes(bytes), bytes.len())
        } else if let Some(header) = value.as_object(&HEADER) {
            return Array::behind(header);
        } else {
            let bits = value.as_object(&BIT_VECTOR)?.get(0).as_bytes()?;
            (Elements::Bits(bits), bits.len())
        };
        Some(Array { whole: value, header: None, elements, start: 0, size })
    }

    fn behind(header: Object) -> Option<Array> {
        let (mut data, mut start) = (Value::from(header), 0);
        for link in chain(data).take(MOST_HEADERS) {
            data = link.get(DATA);
            start += link.get(OFFSET).as_index().unwrap_or(0);
        }
        let simple =
            Some(data).filter(|data| data.as_object(&HEADER).is_none()).and_then(Array::of);
        let elements = simple.map_or(Elements::Nothing, |simple| simple.elements);
        let size = header.get(SIZE).as_index()?;
        Some(Array { whole: header.into(), header: Some(header), elements, start, size })
    }

    /// The value, if it is an array of rank one.
    #[inline]
    pub fn vector(value: Value) -> Option<Array> {
        Array::of(value).filter(|array| array.rank() == 1)
    }

    /// A simple vector. Without an element it holds zeros.
    pub fn filled(
        cx: &mut Runtime,
        storage: Storage,
        len: usize,
        fill: Option<Value>,
    ) -> Result<Array> {
        cx.reserve(len)?;
        charge_pass(cx, len)?;
        let new = match storage {
            Storage::General => cx.vector_of(len, fill.unwrap_or(Value::int(0)))?.into(),
            Storage::Characters => {
                cx.string_of(len, fill.map_or(Ok('\0'), |fill| argument(cx, &fill))?)?.into()
            }
            Storage::Bytes | Storage::Bits => {
                let fill = small_element(cx, storage, fill.unwrap_or(Value::int(0)))?;
                let bytes = cx.bytes(len)?;
                bytes.items_mut(cx).fill(fill);
                match storage {
                    Storage::Bits => cx.object(&BIT_VECTOR, [bytes.into()]).into(),
                    _ => bytes.into(),
                }
            }
            Storage::Nothing => {
                if let Some(fill) = fill.filter(|_| len > 0) {
                    return Err(cx.type_error(NO_ELEMENT, fill));
                }
                let shape = Shape {
                    data: Value::NIL,
                    offset: None,
                    dimensions: vec![len],
                    fill_pointer: None,
                };
                return Array::with_shape(cx, &shape, true);
            }
        };
        argument(cx, &new)
    }

    /// A simple vector of the items.
    pub fn from_items(cx: &mut Runtime, storage: Storage, items: &[Value]) -> Result<Array> {
        if storage == Storage::General {
            charge_pass(cx, items.len())?;
            return argument(cx, &cx.vector(items.iter().copied())?.into());
        }
        let array = Array::filled(cx, storage, items.len(), None)?;
        items.iter().enumerate().try_for_each(|(index, item)| array.set(cx, index, *item))?;
        Ok(array)
    }

    /// A new header. One that is not simple can be given another shape.
    pub fn with_shape(cx: &Runtime, shape: &Shape, is_simple: bool) -> Result<Array> {
        let header = cx.object(&HEADER, [Value::NIL; IS_SIMPLE + 1]);
        header.set(cx, IS_SIMPLE, Value::bool(is_simple));
        shape.apply(cx, header)?;
        argument(cx, &header.into())
    }

    /// The shape that would give another array the same elements.
    pub fn describe(self) -> Shape {
        Shape {
            data: self.header.map_or(self.whole, |header| header.get(DATA)),
            offset: self.displacement().map(|(_, offset)| offset),
            dimensions: self.dimensions().collect(),
            fill_pointer: self.fill_pointer(),
        }
    }

    pub fn reshape(self, cx: &Runtime, shape: &Shape) -> Result<()> {
        let header = self.header.filter(|_| !self.is_simple());
        shape.apply(cx, header.ok_or_else(|| cx.type_error("an adjustable array", self.whole))?)
    }

    pub fn storage(self) -> Storage {
        match self.elements {
            Elements::General(_) => Storage::General,
            Elements::Characters(_) => Storage::Characters,
            Elements::Bytes(_) => Storage::Bytes,
            Elements::Bits(_) => Storage::Bits,
            Elements::Nothing => Storage::Nothing,
        }
    }

    pub fn is_simple(self) -> bool {
        self.header.is_none_or(|header| header.get(IS_SIMPLE) == Value::TRUE)
    }

    /// Whether it is a vector of characters, or of nothing.
    pub fn is_string(self) -> bool {
        matches!(self.storage(), Storage::Characters | Storage::Nothing) && self.rank() == 1
    }

    pub fn is_bit_vector(self) -> bool {
        self.storage() == Storage::Bits && self.rank() == 1
    }

    #[inline]
    fn shape(self) -> Option<Vector> {
        self.header?.get(DIMENSIONS).as_vector()
    }

    #[inline]
    pub fn rank(self) -> usize {
        self.shape().map_or(1, Vector::len)
    }

    #[inline]
    pub fn dimensions(self) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator + Clone {
        let shape = self.shape();
        (0..self.rank())
            .map(move |axis| shape.and_then(|it| it.get(axis)?.as_index()).unwrap_or(self.size))
    }

    /// The number of its elements, whatever its fill pointer says.
    pub fn size(self) -> usize {
        self.size
    }

    /// The number of its active elements.
    #[inline]
    pub fn len(self) -> usize {
        self.fill_pointer().unwrap_or(self.size)
    }

    #[inline]
    pub fn fill_pointer(self) -> Option<usize> {
        self.header?.get(FILL_POINTER).as_index()
    }

    /// Moves the fill pointer of a vector that has one.
    pub fn set_fill_pointer(self, cx: &Runtime, new: usize) -> Result<()> {
        let header = self.header.filter(|_| self.fill_pointer().is_some());
        let header = header.ok_or_else(|| cx.type_error(FILLED_VECTOR, self.whole))?;
        if new > self.size {
            return Err(self.index_error(cx, Value::index(new)));
        }
        header.set(cx, FILL_POINTER, Value::index(new));
        Ok(())
    }

    /// Adds an element to a vector with a fill pointer, which grows by `least` or more if it is full.
    pub fn push(mut self, cx: &mut Runtime, item: Value, least: usize) -> Result<usize> {
        let len = self.fill_pointer().ok_or_else(|| cx.type_error(FILLED_VECTOR, self.whole))?;
        if len == self.size {
            let size = len.saturating_add(least.max(len).max(4));
            let data = Array::filled(cx, self.storage(), size, None)?;
            (0..len).try_for_each(|index| data.set(cx, index, self.get(cx, index)?))?;
            let (data, fill_pointer) = (data.into(), Some(len));
            self.reshape(cx, &Shape { data, offset: None, dimensions: vec![size], fill_pointer })?;
            self = argument(cx, &self.whole)?;
        }
        self.set(cx, len, item)?;
        self.set_fill_pointer(cx, len + 1).map(|()| len)
    }

    /// The array that it is displaced to, and the offset.
    pub fn displacement(self) -> Option<(Value, usize)> {
        self.header.and_then(|header| Some((header.get(DATA), header.get(OFFSET).as_index()?)))
    }

    /// The element with an index in row-major order.
    #[inline]
    pub fn get(self, cx: &Runtime, index: usize) -> Result<Value> {
        let at = self.position(cx, index)?;
        let element = match self.elements {
            Elements::General(vector) => vector.get(cx, at),
            Elements::Characters(string) => string.get(at).map(Value::char),
            Elements::Bytes(bytes) | Elements::Bits(bytes) => {
                bytes.items(cx).get(at).map(|byte| Value::int((*byte).into()))
            }
            Elements::Nothing => None,
        };
        element.ok_or_else(|| self.index_error(cx, Value::index(index)))
    }

    #[inline]
    pub fn set(self, cx: &mut Runtime, index: usize, new: Value) -> Result<()> {
        let at = self.position(cx, index)?;
        match self.elements {
            Elements::General(vector) => vector.set(cx, at, new),
            Elements::Characters(string) => {
                let new = argument(cx, &new)?;
                string.set(cx, at, new)
            }
            Elements::Bytes(bytes) | Elements::Bits(bytes) => {
                bytes.items_mut(cx)[at] = small_element(cx, self.storage(), new)?;
                Ok(())
            }
            Elements::Nothing => Err(cx.type_error(NO_ELEMENT, new)),
        }
    }

    /// The active elements, of which an array that has lost some gives `NIL`.
    pub fn items(self, cx: &Runtime) -> impl ExactSizeIterator<Item = Value> + DoubleEndedIterator {
        let stored = self.stored().saturating_sub(self.start);
        let item = move |index| (index < stored).then(|| self.get(cx, index).ok()).flatten();
        (0..self.len()).map(move |index| item(index).unwrap_or(Value::NIL))
    }

    /// How many elements the simple vector has. The array that another is displaced to may shrink.
    #[inline]
    fn stored(self) -> usize {
        match self.elements {
            Elements::General(vector) => vector.len(),
            Elements::Characters(string) => string.len(),
            Elements::Bytes(bytes) | Elements::Bits(bytes) => bytes.len(),
            Elements::Nothing => 0,
        }
    }

    #[inline]
    fn position(self, cx: &Runtime, index: usize) -> Result<usize> {
        if index >= self.size {
            return Err(self.index_error(cx, Value::index(index)));
        }
        if self.header.is_some() && self.start + index >= self.stored() {
            return Err(Diagnostic::other(match self.elements {
                Elements::Nothing => "an array whose element type is NIL has no elements",
                _ => "the array that this one is displaced to has become too small",
            }));
        }
        Ok(self.start + index)
    }

    #[cold]
    pub fn index_error(self, cx: &Runtime, index: Value) -> Diagnostic {
        let what = match self.rank() {
            1 if self.is_string() => "a string",
            1 => "a vector",
            _ => "an array",
        };
        cx.index_error(index, what, self.size)
    }
}

const NO_ELEMENT: &str = "no element at all";
pub const FILLED_VECTOR: &str = "a vector with a fill pointer";

/// An array's header, and those of the arrays that it is displaced to.
fn chain(array: Value) -> impl Iterator<Item = Object> {
    std::iter::successors(array.as_object(&HEADER), |link| link.get(DATA).as_object(&HEADER))
}

fn small_element(cx: &Runtime, storage: Storage, value: Value) -> Result<u8> {
    let (most, expected) =
        if storage == Storage::Bits { (1, "a bit") } else { (255, "an integer from 0 to 255") };
    let element = value.as_index().filter(|element| *element <= most);
    element.map(|element| element as u8).ok_or_else(|| cx.type_error(expected, value))
}
