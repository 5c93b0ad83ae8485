//! Paying for scratch space that adds up over a recursion.

use crate::prelude::*;

/// So many values in Rust, at each level of a recursion, take about what the level itself does.
pub const FEW_VALUES: usize = 64;

/// Runs what may recur while it holds so many values in Rust. All levels must fit the limit together.
#[inline]
pub fn holding<T>(cx: &Runtime, values: usize, action: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer =
        (values > FEW_VALUES).then(|| crate::state::held(cx)).map(|held| (held, held.get()));
    if let Some((held, bytes)) = outer {
        let total = bytes.saturating_add(values.saturating_mul(size_of::<Value>()));
        cx.reserve(total)?;
        held.set(total);
    }
    let result = action();
    if let Some((held, bytes)) = outer {
        held.set(bytes);
    }
    result
}
