//! The number tower, shared by every dialect.
