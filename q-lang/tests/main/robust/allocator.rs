//! Measures what each thread takes from Rust's allocator, which the engine might fail to count.
#![allow(unsafe_code, reason = "an allocator is an unsafe trait")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// The heap's own blocks, and its questions to the system, are aligned like this. They are left out.
const BLOCK_ALIGNMENT: usize = 16 << 10;

thread_local! {
    static HELD: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
}

/// The bytes that this thread has allocated and not freed.
pub fn held() -> isize {
    HELD.get()
}

/// Runs `action`, and gives the most that it held at once.
pub fn peak_of<T>(action: impl FnOnce() -> T) -> (T, usize) {
    let start = HELD.get();
    PEAK.set(start);
    (action(), PEAK.get().abs_diff(start))
}

fn note(layout: Layout, change: isize, memory: *mut u8) -> *mut u8 {
    if layout.align() < BLOCK_ALIGNMENT && !memory.is_null() {
        HELD.set(HELD.get() + change);
        PEAK.set(PEAK.get().max(HELD.get()));
    }
    memory
}

struct Measuring;

#[global_allocator]
static ALLOCATOR: Measuring = Measuring;

// SAFETY: each method passes its arguments on to the system's allocator.
unsafe impl GlobalAlloc for Measuring {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        note(layout, layout.size() as isize, unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        note(layout, layout.size() as isize, unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`.
        note(layout, size as isize - layout.size() as isize, unsafe {
            System.realloc(memory, layout, size)
        })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(note(layout, -(layout.size() as isize), memory), layout) }
    }
}
