//! The formatter core: `printf` and `format` only parse into it.
