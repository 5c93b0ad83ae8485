//! Strings.

use q_core::raw::*;

super::kind_tests! {
    /// Whether the value is a string.
    is_string, "string?", Kinds::STRING;
}
