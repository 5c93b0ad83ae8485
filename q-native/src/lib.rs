//! The native tier of the Q engine: Cranelift compiles hot bytecode to machine code.
//!
//! Hosts get it through the `jit` feature of `q-lang`, or with [`enable`] if they use `q-core` alone.

#[cfg(all(unix, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod backend;

use q_core::Builder;
use q_core::raw::native::Compiler;

/// Has the builder's engines compile hot code, where the processor and the system allow it.
pub fn enable<E>(builder: Builder<E>) -> Builder<E> {
    q_core::raw::command::native(builder, start)
}

fn start() -> Option<Box<dyn Compiler>> {
    cfg_select! {
        all(unix, any(target_arch = "x86_64", target_arch = "aarch64")) => {
            Some(Box::new(backend::Cranelift::new()?))
        }
        _ => None,
    }
}
