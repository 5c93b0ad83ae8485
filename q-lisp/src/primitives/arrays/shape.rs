//! Checks the shape of an array, and writes it to a header.

use q_core::raw::*;

use super::{Array, DATA, DIMENSIONS, FILL_POINTER, MOST_HEADERS, OFFSET, SIZE, chain};

/// What a header says. See [`Array::with_shape`].
pub struct Shape {
    pub data: Value,
    pub offset: Option<usize>,
    pub dimensions: Vec<usize>,
    pub fill_pointer: Option<usize>,
}

impl Shape {
    pub(super) fn apply(&self, cx: &Runtime, header: Object) -> Result<()> {
        let too_large = || Diagnostic::range("the array would have too many elements");
        let size = self.dimensions.iter().try_fold(1, |size: usize, next| size.checked_mul(*next));
        let size = size.filter(|size| *size < u32::MAX as usize).ok_or_else(too_large)?;
        if chain(self.data).enumerate().any(|(at, link)| link == header || at + 2 > MOST_HEADERS) {
            return Err(Diagnostic::other(format!(
                "an array cannot be displaced to itself, or through more than {MOST_HEADERS} others"
            )));
        }
        let room = Array::of(self.data).map_or(size, Array::size);
        if self.offset.unwrap_or(0).saturating_add(size) > room {
            let offset = self.offset.unwrap_or(0);
            return Err(Diagnostic::other(format!(
                "{size} elements from index {offset} do not fit an array of size {room}"
            )));
        }
        if let Some(fill) = self.fill_pointer.filter(|fill| *fill > size) {
            return Err(cx.index_error(Value::index(fill), "a vector", size));
        }
        let dimensions = cx.vector(self.dimensions.iter().map(|size| Value::index(*size)))?;
        let optional = |index: Option<usize>| index.map_or(Value::NIL, Value::index);
        header.set(cx, DATA, self.data);
        header.set(cx, OFFSET, optional(self.offset));
        header.set(cx, DIMENSIONS, dimensions.into());
        header.set(cx, SIZE, Value::index(size));
        header.set(cx, FILL_POINTER, optional(self.fill_pointer));
        Ok(())
    }
}
