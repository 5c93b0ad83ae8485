//! Hash tables, which either dialect may make and both may use.
//!
//! The engine's table carries a pair of the [`Test`] and of whatever its maker wants kept with it.

use q_core::raw::*;

use super::equality::{Sameness, equal, equal_hash, equal_to_key, is_only_itself};

/// How a table compares its keys.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    Eqv,
    Structural(Sameness),
    /// By a script's procedures, so a key must come as a [`hashed_key`].
    Custom,
}

const TESTS: [Test; 5] = [
    Test::Eqv,
    Test::Structural(Sameness::Lisp),
    Test::Structural(Sameness::Loose),
    Test::Structural(Sameness::Scheme),
    Test::Custom,
];

#[derive(Clone, Copy)]
pub struct HashTable {
    pub entries: Table,
    pub test: Test,
}

/// A search meets more keys than this only if a script has made many with one hash.
const MOST_BY_CHANCE: usize = 8;

/// Its slots are a hash code and the very key that is meant.
static HASHED_KEY: Class = Class::new("hashed key");

/// A key for a table of [`Test::Custom`], which is found by its code and its identity.
pub fn hashed_key(cx: &Runtime, code: Value, key: Value) -> Object {
    cx.object(&HASHED_KEY, [code, key])
}

/// What a [`hashed_key`] was made from.
pub fn plain_key(key: Value) -> Value {
    key.as_object(&HASHED_KEY).map_or(key, |hashed| hashed.get(1))
}

impl From<HashTable> for Value {
    fn from(table: HashTable) -> Value {
        table.entries.into()
    }
}

impl FromArgument<'_> for HashTable {
    const EXPECTED: &'static str = "a hash table";

    #[inline]
    fn from_argument(_: &Runtime, value: &Value) -> Option<HashTable> {
        HashTable::of(*value)
    }
}

impl HashTable {
    pub fn new(cx: &Runtime, test: Test, note: Value) -> HashTable {
        let number = TESTS.iter().position(|known| *known == test).expect("all are listed");
        HashTable { entries: cx.table(cx.cons(Value::index(number), note)), test }
    }

    /// Q's tables hash in a way of their own, and are none of these.
    #[inline]
    pub fn of(value: Value) -> Option<HashTable> {
        let entries = value.as_table()?;
        Some(HashTable { entries, test: TESTS[entries.test().as_pair()?.car().as_index()?] })
    }

    /// What was given to [`HashTable::new`].
    pub fn note(self) -> Value {
        self.entries.test().as_pair().map_or(Value::NIL, Pair::cdr)
    }

    /// Whether a script's procedures must be asked about this key first.
    #[inline]
    pub fn needs_script(self, key: Value) -> bool {
        self.test == Test::Custom && key.as_object(&HASHED_KEY).is_none()
    }

    /// The key to store, its hash, and the position of its entry if it has one.
    #[inline(always)]
    fn find(self, cx: &Runtime, key: Value) -> Result<(Value, u64, Option<usize>)> {
        if self.test == Test::Eqv && is_only_itself(key) {
            let hash = key.identity_hash();
            return Ok((key, hash, self.entries.find(cx, hash, |other| key == other)));
        }
        self.find_by_test(cx, key)
    }

    fn find_by_test(self, cx: &Runtime, key: Value) -> Result<(Value, u64, Option<usize>)> {
        let (key, hash) = match self.test {
            Test::Eqv => charge_for_number(cx, key).map(|()| (key, key.eqv_hash()))?,
            Test::Structural(sameness) => {
                let (hash, mut outcome) = (equal_hash(cx, key, sameness)?, Ok(false));
                let mut tried = 0;
                let position = self.entries.find(cx, hash, |other| {
                    tried += 1;
                    outcome = match tried > MOST_BY_CHANCE {
                        true => cx.charge(1).and_then(|()| equal(cx, key, other, sameness)),
                        false => equal_to_key(cx, key, other, sameness),
                    };
                    !matches!(outcome, Ok(false))
                });
                return outcome.map(|_| (key, hash, position));
            }
            Test::Custom => {
                let refusal = || cx.type_error("a hash table with a standard test", self.into());
                let hashed = key.as_object(&HASHED_KEY).ok_or_else(refusal)?;
                charge_for_number(cx, hashed.get(0))?;
                (hashed.get(1), hashed.get(0).eqv_hash())
            }
        };
        Ok((key, hash, self.entries.find(cx, hash, |other| key.eqv(other))))
    }

    #[inline]
    pub fn get(self, cx: &Runtime, key: Value) -> Result<Option<Value>> {
        Ok(self.find(cx, key)?.2.and_then(|at| self.entries.entry(at)).map(|(_, value)| value))
    }

    #[inline]
    pub fn set(self, cx: &mut Runtime, key: Value, value: Value) -> Result<()> {
        match self.find(cx, key)? {
            (.., Some(position)) => self.entries.set_at(cx, position, value),
            (key, hash, None) => self.entries.push(cx, hash, key, value)?,
        }
        Ok(())
    }

    /// Removes the entry of a key, and tells whether there was one.
    pub fn remove(self, cx: &mut Runtime, key: Value) -> Result<bool> {
        Ok(self.find(cx, key)?.2.map(|position| self.entries.remove_at(cx, position)).is_some())
    }
}

/// The number of entries in a hash table.
#[builtin(name = "hash-table-size")]
pub fn hash_table_size(table: HashTable) -> usize {
    table.entries.len()
}

/// Whether the value is a hash table.
#[builtin(name = "hash-table?")]
pub fn is_hash_table(value: Value) -> bool {
    HashTable::of(value).is_some()
}
