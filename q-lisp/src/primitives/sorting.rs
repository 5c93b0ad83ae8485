//! The engine's stable sort, under a script's comparison.

use q_core::collections::sort::MergeSort;
use q_core::raw::*;

/// A buffer of some values, which no script can change.
pub fn snapshot(cx: &Runtime, items: impl IntoIterator<Item = Value>) -> Result<Kept> {
    let buffer = cx.buffer();
    items.into_iter().try_for_each(|item| buffer.push(cx, item))?;
    Ok(cx.keep(buffer))
}

/// The values of a [`snapshot`] in order. `key` is called once for each.
pub async fn sorted(
    cx: &mut Caller,
    items: Kept,
    before: Kept,
    key: Option<Kept>,
) -> Result<Vec<Value>> {
    let (len, mut keys) = (buffer(cx, items).len(), items);
    if let Some(key) = key {
        keys = cx.keep(cx.buffer());
        for index in 0..len {
            let value = cx.call(key, [item(cx, items, index)]).await?;
            buffer(cx, keys).push(cx, value)?;
        }
    }
    let mut sort = MergeSort::new(cx, len)?;
    while let Some((a, b)) = sort.question() {
        let answer = cx.call(before, [item(cx, keys, a), item(cx, keys, b)]).await?;
        sort.answer(cx.is_true(answer));
    }
    Ok(sort.into_order().into_iter().map(|index| item(cx, items, index)).collect())
}

fn buffer(cx: &Runtime, kept: Kept) -> Buffer {
    cx.get(kept).as_buffer().expect("a buffer was kept")
}

fn item(cx: &Runtime, kept: Kept, index: usize) -> Value {
    buffer(cx, kept).get(index).expect("the sort gives only indices of the buffer")
}
