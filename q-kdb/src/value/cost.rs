//! Paying for work and for scratch space that making a list does not cover.

use std::borrow::Cow;

use q_core::kernel::ELEMENTS_PER_STEP;

use crate::prelude::*;

/// So many values in Rust, at each level of a recursion, take about what the level itself does.
pub const FEW_VALUES: usize = 64;

/// Pays for a pass over so many items or bytes. A short one is part of the step that led to it.
#[inline]
pub fn charge_pass(cx: &Runtime, items: usize) -> Result<()> {
    if items < ELEMENTS_PER_STEP { Ok(()) } else { cx.charge(items / ELEMENTS_PER_STEP) }
}

/// A symbol's text, paid for as one pass over it.
#[inline]
pub fn name_text(cx: &Runtime, name: Symbol) -> Result<Cow<'_, str>> {
    charge_pass(cx, name.spelling().len())?;
    Ok(name.name(cx))
}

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
