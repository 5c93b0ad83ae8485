//! Identity, structural equality and the hash that agrees with it.
//!
//! Comparison uses an explicit stack, and ends on circular data.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::HashSet;
use foldhash::fast::FixedState;
use q_core::raw::kernel::ELEMENTS_PER_STEP;
use q_core::raw::*;

use super::arrays::{Array, Storage, characters};
use super::characters::foldcase;
use super::instances::Likeness;
use super::tables::{HashTable, Test};

/// Whether two values are the same object.
#[builtin(name = "eq?", prim = Prim::Eq)]
pub fn is_eq(a: Value, b: Value) -> bool {
    a == b
}

/// Whether two values are the same object, or the same number of the same kind.
#[builtin(name = "eqv?", prim = Prim::Eqv)]
#[inline(always)]
pub fn is_eqv(cx: &Runtime, a: Value, b: Value) -> Result<bool> {
    if a == b || !a.is_pointer() || !a.is(Kinds::NUMBER) {
        Ok(a == b)
    } else {
        same_number(cx, a, b)
    }
}

#[inline(never)]
fn same_number(cx: &Runtime, a: Value, b: Value) -> Result<bool> {
    let bytes = |number: &Value| number.as_number().map_or(0, |number| number.heap_bytes());
    charge_for_number(cx, std::cmp::min_by_key(a, b, bytes)).map(|()| a.eqv(b))
}

/// Whether a value is false.
#[builtin(name = "not", prim = Prim::Not)]
pub fn not(cx: &Runtime, value: Value) -> bool {
    !cx.is_true(value)
}

/// How far a comparison looks into values.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Sameness {
    /// `equal?`: into pairs, strings, vectors and bytevectors.
    Scheme,
    /// `equal`: into pairs, strings and bit vectors.
    Lisp,
    /// `equalp`: also into structures and tables, ignoring case and the kinds of numbers.
    Loose,
}

#[inline]
pub fn equal(cx: &Runtime, a: Value, b: Value, sameness: Sameness) -> Result<bool> {
    if a == b {
        return Ok(true);
    }
    if sameness != Sameness::Loose {
        if is_only_itself(a) {
            return Ok(false);
        }
        if let Some((x, y)) = a.as_string().zip(b.as_string()) {
            charge_pass(cx, x.len().min(y.len()))?;
            return Ok(x.len() == y.len() && x.compare(cx, y).is_eq());
        }
    }
    equal_in_parts(cx, a, b, sameness, 0)
}

/// [`equal`], for a key whose hash has just been paid for, which covers a short comparison. Which
/// other keys a table offers depends on addresses, and a count of steps must not.
#[inline]
pub fn equal_to_key(cx: &Runtime, key: Value, other: Value, sameness: Sameness) -> Result<bool> {
    const PREPAID_STEPS: usize = 256;
    if key == other || sameness != Sameness::Loose && is_only_itself(key) {
        return Ok(key == other);
    }
    match key.as_string().zip(other.as_string()).filter(|_| sameness != Sameness::Loose) {
        Some((x, y)) => Ok(x.len() == y.len() && x.compare(cx, y).is_eq()),
        None => equal_in_parts(cx, key, other, sameness, PREPAID_STEPS),
    }
}

/// Whether a value is surely `equal` to no other.
#[inline]
pub fn is_only_itself(value: Value) -> bool {
    value.is(const { Kinds::SYMBOL.with(Kind::Fixnum).with(Kind::Char).with(Kind::Nil) })
}

fn equal_in_parts(
    cx: &Runtime,
    mut a: Value,
    mut b: Value,
    sameness: Sameness,
    prepaid: usize,
) -> Result<bool> {
    // The elements of short lists are often identical, and those need no stack.
    const SKIPPED: usize = 16;
    for _ in 0..SKIPPED {
        match a.as_pair().zip(b.as_pair()) {
            Some((x, y)) if x.car() == y.car() => (a, b) = (x.cdr(), y.cdr()),
            _ => break,
        }
    }
    let mut comparison = Comparison {
        cx,
        sameness,
        pending: Vec::new(),
        assumed: HashSet::default(),
        opened: 0,
        prepaid,
    };
    let mut next = Some((a, b));
    while let Some((a, b)) = next {
        if !is_eqv(cx, a, b)? && !comparison.step(a, b)? {
            return Ok(false);
        }
        next = comparison.pending.pop();
    }
    Ok(true)
}

struct Comparison<'a> {
    cx: &'a Runtime,
    sameness: Sameness,
    pending: Vec<(Value, Value)>,
    /// Containers whose parts have been compared, or are pending.
    assumed: HashSet<(Value, Value)>,
    opened: usize,
    /// The steps that need no charge.
    prepaid: usize,
}

impl Comparison<'_> {
    fn charge(&mut self, steps: usize) -> Result<()> {
        let due = steps.saturating_sub(self.prepaid);
        self.prepaid -= steps - due;
        if due > 0 { self.cx.charge(due) } else { Ok(()) }
    }

    /// Compares the surface of two values, and leaves their parts pending.
    fn step(&mut self, a: Value, b: Value) -> Result<bool> {
        let cx = self.cx;
        if let Some((x, y)) = a.as_pair().zip(b.as_pair()) {
            return self.open(a, b, [(x.cdr(), y.cdr()), (x.car(), y.car())].into_iter());
        }
        if let Some((x, y)) = characters(cx, a).zip(characters(cx, b)) {
            self.charge(x.len().min(y.len()) / ELEMENTS_PER_STEP)?;
            return Ok(x.len() == y.len()
                && match self.sameness {
                    Sameness::Loose => x.iter().map(foldcase).eq(y.iter().map(foldcase)),
                    _ => x.compare(cx, y).is_eq(),
                });
        }
        if let Some((x, y)) = opened_array(a, self.sameness)
            .zip(opened_array(b, self.sameness))
            .filter(|_| a.as_bytes().and(b.as_bytes()).is_none())
        {
            let is_loose = self.sameness == Sameness::Loose;
            let are_alike = x.len() == y.len()
                && (is_loose || x.storage() == y.storage())
                && (x.rank() == 1 && y.rank() == 1 || x.dimensions().eq(y.dimensions()));
            let mut pairs = x.items(cx).zip(y.items(cx));
            if [x, y].iter().all(|array| matches!(array.storage(), Storage::Bits | Storage::Bytes))
            {
                self.charge(x.len().min(y.len()) / 4)?;
                return Ok(are_alike && pairs.all(|(x, y)| x == y));
            }
            return Ok(are_alike && self.open(a, b, pairs)?);
        }
        if let Some((x, y)) = opened_instance(a, self.sameness).zip(b.as_instance()) {
            let fields = (0..x.field_count()).map(|at| (x.get(at), y.get(at)));
            let are_alike = x.kind() == y.kind() && x.field_count() == y.field_count();
            return Ok(are_alike && self.open(a, b, fields)?);
        }
        if self.sameness == Sameness::Lisp {
            return Ok(false);
        }
        if let Some((x, y)) = a.as_bytes().zip(b.as_bytes()) {
            self.charge(x.len().min(y.len()) / ELEMENTS_PER_STEP)?;
            return Ok(x.items(cx) == y.items(cx));
        }
        Ok(self.sameness == Sameness::Loose && self.step_loosely(a, b)?)
    }

    fn step_loosely(&mut self, a: Value, b: Value) -> Result<bool> {
        let cx = self.cx;
        if let Some((x, y)) = a.as_number().zip(b.as_number()) {
            return x.equals(cx, &y);
        }
        if let Some((x, y)) = a.as_char().zip(b.as_char()) {
            return Ok(foldcase(x) == foldcase(y));
        }
        let Some((x, y)) = HashTable::of(a).zip(HashTable::of(b)) else { return Ok(false) };
        let is_comparable = x.test == y.test && x.test != Test::Custom;
        if !is_comparable
            || x.entries.len() != y.entries.len()
            || x.note().as_symbol() != y.note().as_symbol()
        {
            return Ok(false);
        }
        cx.charge(x.entries.span() + 1)?;
        let mut values = Vec::new();
        for (key, value) in x.entries.iter() {
            let Some(other) = cx.deeper(|| y.get(cx, key))? else { return Ok(false) };
            values.push((value, other));
        }
        self.open(a, b, values.into_iter())
    }

    /// Remembering one container in several bounds the work on shared and circular data, and
    /// small data need not be remembered at all.
    fn open(
        &mut self,
        a: Value,
        b: Value,
        parts: impl ExactSizeIterator<Item = (Value, Value)>,
    ) -> Result<bool> {
        const SMALL: usize = 1000;
        const REMEMBERED: usize = 16;
        if self.opened > SMALL && self.assumed.contains(&(a, b)) {
            return Ok(true);
        }
        self.opened += 1;
        self.charge(1 + parts.len() / 4)?;
        if self.opened > SMALL && self.opened.is_multiple_of(REMEMBERED) {
            self.assumed.insert((a, b));
        }
        let entries = self.pending.len() + self.assumed.len() + parts.len();
        self.cx.reserve(entries * size_of::<(Value, Value)>())?;
        self.pending.extend(parts.filter(|(a, b)| a != b));
        Ok(true)
    }
}

/// The value, if it is an array that a comparison looks into.
fn opened_array(value: Value, sameness: Sameness) -> Option<Array> {
    Array::of(value).filter(|array| sameness != Sameness::Lisp || array.is_bit_vector())
}

fn opened_instance(value: Value, sameness: Sameness) -> Option<Instance> {
    value.as_instance().filter(|instance| match Likeness::of(*instance) {
        Likeness::Identity => false,
        Likeness::Structure => sameness == Sameness::Loose,
        Likeness::Pathname => true,
    })
}

/// A hash that agrees with [`equal`]. It looks only at the first parts of a large value.
pub fn equal_hash(cx: &Runtime, value: Value, sameness: Sameness) -> Result<u64> {
    hash_with(cx, value, sameness, |atom| Ok(atom.eqv_hash()))
}

/// The same, for a script to see. It owes nothing to addresses, so every run gives the same.
pub fn visible_hash(cx: &Runtime, value: Value, sameness: Sameness) -> Result<u64> {
    hash_with(cx, value, sameness, |atom| visible_eqv_hash(cx, atom))
}

/// A hash that agrees with `eqv`, and that every run gives.
pub fn visible_eqv_hash(cx: &Runtime, value: Value) -> Result<u64> {
    let mut hasher = FixedState::default().build_hasher();
    match value.as_symbol() {
        // A symbol that nothing holds may be collected, and made again.
        Some(symbol) => name_text(cx, symbol)?.hash(&mut hasher),
        None if value.is(Kinds::NUMBER) => return Ok(value.eqv_hash()),
        None => cx.serial(value)?.hash(&mut hasher),
    }
    Ok(hasher.finish())
}

#[inline]
fn hash_with(
    cx: &Runtime,
    value: Value,
    sameness: Sameness,
    eqv_hash: impl Fn(Value) -> Result<u64>,
) -> Result<u64> {
    const PARTS: usize = 512;
    let mut hasher = FixedState::default().build_hasher();
    if let Some(string) = value.as_string().filter(|_| sameness != Sameness::Loose) {
        return hash_string(cx, string, &mut hasher).map(|()| hasher.finish());
    }
    let mut pending = Vec::new();
    let mut part = value;
    for count in 1..=PARTS {
        if count.is_multiple_of(8) {
            cx.charge(8)?;
        }
        if let Some(pair) = part.as_pair() {
            pending.extend([pair.cdr(), pair.car()]);
        } else if let Some(string) = characters(cx, part).filter(|_| sameness != Sameness::Loose) {
            hash_string(cx, string, &mut hasher)?;
        } else if let Some(array) = opened_array(part, sameness) {
            array.len().hash(&mut hasher);
            let shown = array.len().min(PARTS - count);
            charge_pass(cx, shown)?;
            pending.extend(array.items(cx).take(shown));
        } else if let Some(instance) = opened_instance(part, sameness) {
            hasher.write_u64(eqv_hash(instance.kind())?);
            let shown = instance.field_count().min(PARTS - count);
            charge_pass(cx, shown)?;
            pending.extend((0..shown).map(|at| instance.get(at)));
        } else {
            charge_for_number(cx, part)?;
            let loose = (sameness == Sameness::Loose).then(|| loose_hash(part)).flatten();
            hasher.write_u64(loose.map_or_else(|| eqv_hash(part), Ok)?);
        }
        let Some(next) = pending.pop() else { break };
        part = next;
    }
    Ok(hasher.finish())
}

#[inline]
fn hash_string(cx: &Runtime, string: Str, hasher: &mut impl Hasher) -> Result<()> {
    charge_pass(cx, string.len()).map(|()| string.text(cx).hash(hasher))
}

/// The hash of an atom that may be loosely equal to another that is not `eqv` to it.
fn loose_hash(value: Value) -> Option<u64> {
    if let Some(number) = value.as_number() {
        // Adding zero makes both zeros one.
        Some((number.real_part().to_f64() + 0.0).to_bits())
    } else if let Some(table) = value.as_table() {
        Some(table.len() as u64)
    } else {
        value.as_char().map(|c| foldcase(c).into())
    }
}
