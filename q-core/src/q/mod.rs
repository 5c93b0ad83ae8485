//! The Q dialect.
