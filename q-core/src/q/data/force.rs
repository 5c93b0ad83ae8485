//! Runs script code to find out about lazy sequences.
//!
//! What one sequence needs of another it asks through the VM, so a long chain of them takes heap
//! and not native stack. Everything found is remembered in the sequence, where `probe` sees it.

use super::lazy::{Filter, Lazy, Recipe};
use super::print::SHOWN_OF_ENDLESS;
use super::sequence::{self, ENDLESS, Extent, Probe, Walk};
use super::*;

/// Finds out whether a lazy sequence has an element at `index`, and perhaps the element.
#[builtin(name = "%discover")]
async fn discover(cx: &mut Caller, sequence: Kept, index: usize, wants_item: usize) -> Result<()> {
    if has(cx, sequence, index).await? && wants_item == 1 {
        compute(cx, sequence, index).await?;
    }
    Ok(())
}

#[inline]
fn lazy(cx: &Runtime, sequence: Kept) -> Lazy {
    Lazy::of(cx.get(sequence)).expect("all but lazy sequences are known")
}

/// Whether an indexed sequence has an element at `index`, which is not evaluated.
pub async fn has(cx: &mut Caller, sequence: Kept, index: usize) -> Result<bool> {
    loop {
        if let Some(has) = Extent::of(cx.get(sequence)).has(index) {
            return Ok(has);
        }
        let recipe = lazy(cx, sequence).recipe(cx);
        let has = match recipe {
            Recipe::Filter(filter) => {
                match plain_test(cx, sequence) {
                    Some((at, call)) => {
                        let holds = call.await?.is_some_and(is_true);
                        lazy(cx, sequence).note_test(cx, filter, at, holds)?;
                    }
                    None => Box::pin(test_next(cx, sequence, filter)).await?,
                }
                continue;
            }
            Recipe::Lines => {
                Lazy::read_line(lazy(cx, sequence), cx)?;
                cx.pause().await?;
                continue;
            }
            Recipe::Window(start) => operand_has(cx, sequence, 0, start + index).await?,
            Recipe::Append => {
                let (which, at) = appended_position(cx, sequence, index).await?;
                operand_has(cx, sequence, which, at).await?
            }
            _ => {
                let mut all = true;
                let count = lazy(cx, sequence).operand_count();
                for which in 0..count {
                    all = all && operand_has(cx, sequence, which, index).await?;
                }
                all
            }
        };
        lazy(cx, sequence).note_has(cx, index, has);
    }
}

/// An element of an indexed sequence, or `None` past its end.
pub async fn item(cx: &mut Caller, sequence: Kept, index: usize) -> Result<Option<Value>> {
    loop {
        match sequence::probe(cx, cx.get(sequence), index)? {
            Probe::Item(item) => return Ok(Some(item)),
            Probe::End => return Ok(None),
            Probe::Unknown => {}
        }
        if let Some(call) = plain_map(cx, sequence, index) {
            let item = call.await?;
            let lazy = lazy(cx, sequence);
            lazy.note_has(cx, index, true);
            lazy.remember(cx, index, item)?;
        } else if has(cx, sequence, index).await? {
            compute(cx, sequence, index).await?;
        }
    }
}

/// The commonest element: one of `map`, whose operand's element is known.
#[inline]
fn plain_map(cx: &mut Caller, sequence: Kept, index: usize) -> Option<Awaiting<'_, Option<Value>>> {
    let lazy = Some(lazy(cx, sequence)).filter(|lazy| lazy.recipe(cx) == Recipe::Map)?;
    let Ok(Probe::Item(item)) = sequence::probe(cx, lazy.operand(0), index) else { return None };
    Some(cx.commit_call(lazy.function(), [item]))
}

/// The length of an indexed sequence.
pub async fn length(cx: &mut Caller, sequence: Kept) -> Result<usize> {
    loop {
        let extent = Extent::of(cx.get(sequence));
        if let Some(length) = extent.length()? {
            return Ok(length);
        }
        has(cx, sequence, extent.least).await?;
        cx.pause().await?;
    }
}

/// Evaluates and remembers an element that exists.
async fn compute(cx: &mut Caller, sequence: Kept, index: usize) -> Result<()> {
    if !matches!(sequence::probe(cx, cx.get(sequence), index), Ok(Probe::Unknown)) {
        return Ok(());
    }
    let recipe = lazy(cx, sequence).recipe(cx);
    let (operands, at) = match recipe {
        Recipe::Lines => return Err(Diagnostic::other("this line is no longer known")),
        Recipe::Braces => (0..0, index),
        Recipe::Map => (0..1, index),
        Recipe::Compute(_) | Recipe::Zip => (0..2, index),
        Recipe::Window(start) => (0..1, start + index),
        Recipe::Filter(_) => (0..1, lazy(cx, sequence).source_index(index)),
        Recipe::Append => appended_position(cx, sequence, index)
            .await
            .map(|(which, at)| (which..which + 1, at))?,
    };
    for which in operands.clone() {
        force_operand(cx, sequence, which, at).await?;
    }
    let operand = |cx: &Runtime, nth: usize| known_item(cx, sequence, operands.start + nth, at);
    let item = match recipe {
        Recipe::Braces | Recipe::Map => {
            let call = {
                let argument =
                    if recipe == Recipe::Map { operand(cx, 0)? } else { Value::index(index) };
                cx.commit_call(lazy(cx, sequence).function(), [argument])
            };
            call.await?
        }
        Recipe::Compute(operation) => {
            let (a, b) = (operand(cx, 0)?, operand(cx, 1)?);
            Some(operation.on(cx, a, b)?)
        }
        Recipe::Zip => Some(sequence::from_items(cx, &[operand(cx, 0)?, operand(cx, 1)?])?),
        _ => Some(operand(cx, 0)?),
    };
    lazy(cx, sequence).remember(cx, index, item)
}

/// Which operand of an `append` holds an index, and where.
async fn appended_position(
    cx: &mut Caller,
    sequence: Kept,
    index: usize,
) -> Result<(usize, usize)> {
    if operand_has(cx, sequence, 0, index).await? {
        return Ok((0, index));
    }
    loop {
        let Extent { least, most, .. } = Extent::of(lazy(cx, sequence).operand(0));
        if least >= most {
            return Ok((1, index - least));
        }
        operand_has(cx, sequence, 0, least).await?;
    }
}

/// Tests a filter's next condition, or finds that it has none.
async fn test_next(cx: &mut Caller, sequence: Kept, filter: Filter) -> Result<()> {
    const SOURCE: usize = 0;
    const CONDITIONS: usize = 1;
    let at = lazy(cx, sequence).next_test();
    if !(operand_has(cx, sequence, SOURCE, at).await?
        && operand_has(cx, sequence, CONDITIONS, at).await?)
    {
        let lazy = lazy(cx, sequence);
        lazy.note_has(cx, lazy.extent().least, false);
        return Ok(());
    }
    if filter == Filter::Until {
        force_operand(cx, sequence, SOURCE, at).await?;
    }
    force_operand(cx, sequence, CONDITIONS, at).await?;
    let condition =
        |cx: &Runtime| known_item(cx, sequence, CONDITIONS, at).map_or(Value::FALSE, resolve);
    let holds = if condition(cx).kind() == Kind::Procedure {
        force_operand(cx, sequence, SOURCE, at).await?;
        let call = {
            let item = known_item(cx, sequence, SOURCE, at)?;
            cx.commit_call(condition(cx), [item])
        };
        call.await?.is_some_and(is_true)
    } else {
        cx.pause().await?;
        is_true(condition(cx))
    };
    lazy(cx, sequence).note_test(cx, filter, at, holds)
}

/// The commonest next test of a filter: one function, on an element that is known.
#[inline]
fn plain_test(cx: &mut Caller, sequence: Kept) -> Option<(usize, Awaiting<'_, Option<Value>>)> {
    let lazy = lazy(cx, sequence);
    let at = lazy.next_test();
    let function = Some(lazy.function()).filter(|function| !function.is_nil())?;
    let Ok(Probe::Item(item)) = sequence::probe(cx, lazy.operand(0), at) else { return None };
    Some((at, cx.commit_call(function, [item])))
}

async fn operand_has(cx: &mut Caller, sequence: Kept, which: usize, index: usize) -> Result<bool> {
    loop {
        if let Some(has) = Extent::of(lazy(cx, sequence).operand(which)).has(index) {
            return Ok(has);
        }
        ask(cx, sequence, which, index, false)?.await?.ok_or_else(Diagnostic::failure)?;
    }
}

/// Makes an operand's element known, even if only as one that fails.
async fn force_operand(cx: &mut Caller, sequence: Kept, which: usize, index: usize) -> Result<()> {
    if matches!(sequence::probe(cx, lazy(cx, sequence).operand(which), index), Ok(Probe::Unknown)) {
        ask(cx, sequence, which, index, true)?.await?;
    }
    Ok(())
}

fn ask(
    cx: &mut Caller,
    sequence: Kept,
    which: usize,
    index: usize,
    wants_item: bool,
) -> Result<Awaiting<'_, Option<Value>>> {
    let arguments =
        [lazy(cx, sequence).operand(which), Value::index(index), Value::index(wants_item.into())];
    Ok(cx.commit_call(cx.builtin(&DISCOVER)?, arguments))
}

/// An operand's element that has been forced. If that did not make it known, it has failed.
fn known_item(cx: &Runtime, sequence: Kept, which: usize, index: usize) -> Result<Value> {
    match sequence::probe(cx, lazy(cx, sequence).operand(which), index)? {
        Probe::Item(item) => Ok(item),
        _ => Err(Diagnostic::failure()),
    }
}

/// A builtin as a procedure that an async one can call.
pub fn procedure(cx: &Runtime, builtin: &'static Builtin) -> Result<Kept> {
    cx.builtin(builtin).map(|procedure| cx.keep(procedure))
}

/// A position in a sequence of any kind that lasts across calls.
pub struct Cursor {
    rest: Kept,
    index: usize,
}

impl Cursor {
    pub fn new(cx: &Runtime, sequence: Kept) -> Self {
        Self { rest: cx.keep(cx.get(sequence)), index: 0 }
    }

    /// A cursor for work that must reach the end.
    pub fn finite(cx: &Runtime, sequence: Kept) -> Result<Self> {
        let sequence = sequence::indexed_sequence(cx, cx.get(sequence))?;
        Extent::of(sequence).length()?;
        Ok(Self { rest: cx.keep(sequence), index: 0 })
    }

    pub async fn next(&mut self, cx: &mut Caller) -> Result<Option<Value>> {
        loop {
            match self.step(cx)? {
                Probe::Item(item) => return Ok(Some(item)),
                Probe::End => return Ok(None),
                Probe::Unknown => {}
            }
            item(cx, self.rest, self.index).await?;
        }
    }

    fn step(&mut self, cx: &Runtime) -> Result<Probe> {
        let mut walk = Walk::at(cx.get(self.rest), self.index);
        let found = walk.next(cx)?;
        cx.set(self.rest, walk.rest);
        self.index = walk.index;
        Ok(found)
    }
}

/// Forces every element of a finite sequence.
pub async fn all(cx: &mut Caller, sequence: Kept) -> Result<()> {
    let mut cursor = Cursor::finite(cx, sequence)?;
    while cursor.next(cx).await?.is_some() {
        cx.pause().await?;
    }
    Ok(())
}

/// Whether braces are forced, or left as they are.
#[derive(Clone, Copy, PartialEq)]
pub enum Braces {
    Force,
    Leave,
}

/// Forces a value at all levels, but of an endless sequence only what is printed.
pub async fn deep(cx: &mut Caller, value: Kept, braces: Braces) -> Result<()> {
    let open = cx.keep(cx.list([cx.cons(cx.vector([cx.get(value)])?.into(), Value::index(0))])?);
    let (sequence, mut depth) = (cx.keep(Value::NIL), 0);
    while let Some(index) = next_unknown(cx, open, sequence, braces, &mut depth)? {
        item(cx, sequence, index).await?;
        cx.pause().await?;
    }
    Ok(())
}

/// Walks on to a lazy element that is not known, and gives its sequence in `found` and its index.
/// `open` is a list of the indexed sequences being walked, each with its next index.
fn next_unknown(
    cx: &Runtime,
    open: Kept,
    found: Kept,
    braces: Braces,
    depth: &mut usize,
) -> Result<Option<usize>> {
    let mut descent = Descent::default();
    while let Some(list) = cx.get(open).as_pair() {
        cx.charge(1)?;
        let Some(level) = list.car().as_pair() else { break };
        let (sequence, index) = (level.car(), level.cdr().as_index().unwrap_or(ENDLESS));
        let is_cut = index >= SHOWN_OF_ENDLESS && Extent::of(sequence).is_endless;
        let is_left = braces == Braces::Leave
            && Lazy::of(sequence).is_some_and(|lazy| lazy.recipe(cx) == Recipe::Braces);
        match if is_cut || is_left { Probe::End } else { sequence::probe(cx, sequence, index)? } {
            Probe::Unknown => {
                cx.set(found, sequence);
                return Ok(Some(index));
            }
            Probe::End => {
                cx.set(open, list.cdr());
                *depth = depth.saturating_sub(1);
            }
            Probe::Item(part) => {
                level.set_cdr(cx, Value::index(index + 1));
                if let Some(parts) = parts_of(cx, resolve(part))? {
                    *depth += 1;
                    descent.enter(*depth, resolve(part))?;
                    cx.set(open, cx.cons(cx.cons(parts, Value::index(0)), list.into()));
                }
            }
        }
    }
    Ok(None)
}

/// The parts of a value as an indexed sequence, if any of them could be lazy.
fn parts_of(cx: &Runtime, value: Value) -> Result<Option<Value>> {
    let parts = if let Some(record) = value.as_record() {
        cx.vector((0..record.field_count()).map(|field| record.slot(field)))?.into()
    } else if let Some(table) = table::of(value) {
        cx.vector(Vec::from_iter(table.iter().map(|(_, value)| value)))?.into()
    } else if let Some((1.., end)) = list_shape(cx, value)? {
        cx.vector(Vec::from_iter(value.list_items().chain([end])))?.into()
    } else if value.is(Kinds::VECTOR)
        || Lazy::of(value).is_some()
        || range::Cyclic::of(value).is_some()
    {
        value
    } else {
        return Ok(None);
    };
    if parts != value {
        charge(cx, Extent::of(parts).least / 4)?;
    }
    Ok(Some(parts))
}

/// The `force` hook.
#[builtin(name = "%force")]
pub async fn force(cx: &mut Caller, value: Kept, need: usize) -> Result<Value> {
    if need == Need::Deep as usize {
        deep(cx, value, Braces::Force).await?;
    } else if need == Need::Elements as usize && sequence::is_sequence(resolve(cx.get(value))) {
        all(cx, value).await?;
    } else if need == Need::Value as usize {
        return known(cx.get(value));
    }
    Ok(cx.get(value))
}

/// The `export` hook.
#[builtin(name = "%export")]
pub fn export(cx: &Runtime, value: Forced) -> Result<Value> {
    copy::deep_copy(cx, value.0, copy::Purpose::Export)?.ok_or_else(unforced)
}
