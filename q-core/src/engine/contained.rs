//! A host's data in the heap. The collector drops it, and must not be unwound through.

use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(super) struct Contained<T>(ManuallyDrop<T>);

impl<T> Contained<T> {
    pub fn new(data: T) -> Self {
        Contained(ManuallyDrop::new(data))
    }
}

impl<T> std::ops::Deref for Contained<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> std::ops::DerefMut for Contained<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T> Drop for Contained<T> {
    fn drop(&mut self) {
        // SAFETY: the data is dropped only here. The panic hook has already reported any panic.
        let _ = catch_unwind(AssertUnwindSafe(|| unsafe { ManuallyDrop::drop(&mut self.0) }));
    }
}
