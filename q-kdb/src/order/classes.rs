//! Which items of a list or a table are equal: `distinct`, `group`, and the groups of a query.

use std::ops::{Deref, DerefMut};

use q_core::raw::kernel::CHUNK;
use q_core::raw::{ElementType, Meter, Storage};

use super::index::{Beside, Index, checked_count, map_for};
use super::words::{WORDS_PER_STEP, each_chunk, is_exact};
use crate::prelude::*;

pub const BUILTINS: &[Builtin] = &[DISTINCT, GROUP];

/// The items of a list or the rows of a table, each once, in the order of their first appearance.
///
/// ```kdb
/// q)distinct `b`a`b`c`a
/// `b`a`c
/// ```
#[builtin(name = "distinct")]
pub fn distinct(cx: &Runtime, x: Value) -> Result<Value> {
    let x = Dict::of(x).map_or(x, |dict| dict.values(cx));
    let attribute = List::of(x).map(List::attribute);
    if attribute == Some(Attribute::Unique) {
        return Ok(owned::share(cx, x));
    }
    let items = gather(cx, x, &classify(cx, x)?.firsts)?;
    Ok(match List::of(items) {
        Some(list) if attribute == Some(Attribute::Sorted) => {
            list.with_attribute(cx, Attribute::Sorted).into()
        }
        _ => items,
    })
}

/// A dictionary from each distinct item to where it stands: its positions in a list or a table, or
/// its keys in a dictionary.
///
/// ```kdb
/// q)group 7 4 7 7
/// 7| 0 2 3
/// 4| ,1
/// ```
#[builtin(name = "group")]
fn group(cx: &Runtime, x: Value) -> Result<Value> {
    let items = Dict::of(x).map_or(x, Dict::peek_values);
    let classes = classify(cx, items)?;
    let members = classes.members(cx)?;
    let meter = Beside(cx, classes.bytes_with_members());
    meter.reserve(size_of_val(&classes.firsts[..]))?;
    let places = List::tabulate(cx, Type::Mixed, classes.firsts.len(), |class| {
        meter.reserve(size_of_val(members.of(class)))?;
        let positions = List::from_slice(cx, Type::Long, members.of(class))?.into();
        Dict::of(x).map_or(Ok(positions), |dict| super::index(cx, dict.keys(cx), positions))
    })?;
    Dict::new(cx, gather(cx, items, &classes.firsts)?, places).map(Value::from)
}

/// The items of a list or a table, by which of them are equal.
pub struct Classes {
    /// Each item's class. They are numbered as they first appear.
    pub of_items: Numbers,
    /// Where each class first appears.
    pub firsts: Vec<i64>,
}

pub fn classify(cx: &Runtime, x: Value) -> Result<Classes> {
    if !is_listlike(x) {
        return Err(wrong_type(cx, "a list or a table", x));
    }
    let x = super::lookup::sole_column(cx, x).unwrap_or(x);
    let (mut of_items, mut firsts) = (Numbers::new(cx, checked_count(x)?)?, Vec::new());
    let new_class = |firsts: &mut Vec<i64>, at: usize| {
        firsts.push(at as i64);
        firsts.len() as u32 - 1
    };
    let numbers = size_of_val(&of_items[..]);
    if List::of(x).is_some_and(|list| is_exact(list.ty())) {
        let mut map = map_for(cx, x, numbers)?;
        each_chunk(cx, x, 0..count(x), &mut |start, words| {
            let meter = Beside(cx, numbers + size_of_val(&firsts[..]) + map.bytes());
            meter.reserve(size_of_val(words))?;
            let number = |at| new_class(&mut firsts, start + at);
            map.enter_all(&meter, words, &mut of_items[start..], number)
        })?;
    } else {
        let most_held = numbers + count(x) * size_of::<i64>();
        Index::build(cx, x, most_held, &mut |start, found| {
            let of_items = &mut of_items[..];
            for (&first, at) in found.iter().zip(start..) {
                let first = first as usize;
                of_items[at] =
                    if first == at { new_class(&mut firsts, at) } else { of_items[first] };
            }
            Ok(())
        })?;
    }
    Ok(Classes { of_items, firsts })
}

impl Classes {
    /// The scratch space that they and their [`Members`] take, which the heap does not count.
    pub fn bytes_with_members(&self) -> usize {
        let words = self.of_items.len() + 2 * self.firsts.len() + 1;
        size_of_val(&self.of_items[..]) + words * size_of::<i64>()
    }

    pub fn members(&self, cx: &Runtime) -> Result<Members> {
        let (len, classes) = (self.of_items.len(), self.firsts.len());
        cx.reserve(self.bytes_with_members())?;
        let mut bounds = vec![0; classes + 1];
        for chunk in self.of_items.chunks(CHUNK) {
            cx.charge(1 + chunk.len() / WORDS_PER_STEP)?;
            chunk.iter().for_each(|&class| bounds[class as usize + 1] += 1);
        }
        // Each class's start becomes its end as it is filled.
        let mut total = 0;
        bounds.iter_mut().for_each(|bound| total += std::mem::replace(bound, total));
        let mut storage = cx.storage(ElementType::Integer, len)?;
        let positions = storage.integers();
        for (chunk, start) in self.of_items.chunks(CHUNK).zip((0..).step_by(CHUNK)) {
            cx.charge(1 + chunk.len() / WORDS_PER_STEP)?;
            for (&class, at) in chunk.iter().zip(start..) {
                let next = &mut bounds[class as usize + 1];
                positions[*next] = at;
                *next += 1;
            }
        }
        Ok(Members { positions: storage, bounds })
    }
}

/// The positions of all the items, class by class.
pub struct Members {
    positions: Storage,
    bounds: Vec<usize>,
}

impl Members {
    pub fn all(&self) -> &[i64] {
        bytemuck::cast_slice(self.positions.words())
    }

    /// Where a class's positions are among [`Members::all`].
    pub fn span(&self, class: usize) -> std::ops::Range<usize> {
        self.bounds[class]..self.bounds[class + 1]
    }

    /// They ascend.
    pub fn of(&self, class: usize) -> &[i64] {
        &self.all()[self.span(class)]
    }
}

/// Scratch space from the engine's pool, which spares a large one its page faults. At first its
/// numbers are arbitrary.
pub struct Numbers {
    storage: Storage,
    len: usize,
}

impl Numbers {
    pub fn new(cx: &Runtime, len: usize) -> Result<Numbers> {
        Ok(Numbers { storage: cx.storage(ElementType::Integer, len.div_ceil(2))?, len })
    }
}

impl Deref for Numbers {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        &bytemuck::cast_slice(self.storage.words())[..self.len]
    }
}

impl DerefMut for Numbers {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut bytemuck::cast_slice_mut(self.storage.integers())[..self.len]
    }
}
