//! Scheme and Common Lisp for the Q engine.
#![forbid(unsafe_code)]
