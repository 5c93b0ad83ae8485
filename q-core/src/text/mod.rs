//! Text that is not yet, or no longer, in the heap.
