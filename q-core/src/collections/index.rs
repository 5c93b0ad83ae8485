//! A table of fixed names that lasts as long as the process.
//!
//! A `HashMap` points into the middle of its block, so a host's leak checker would report it.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

/// Open addressing, at most half full. A name may have several entries.
pub struct NameIndex<T>(Box<[Option<(&'static str, T)>]>);

fn home(name: &str, slots: usize) -> usize {
    FixedState::default().hash_one(name) as usize & (slots - 1)
}

impl<T> FromIterator<(&'static str, T)> for NameIndex<T> {
    fn from_iter<I: IntoIterator<Item = (&'static str, T)>>(entries: I) -> Self {
        let entries = Vec::from_iter(entries);
        let count = (2 * entries.len()).next_power_of_two();
        let mut slots = Box::from_iter((0..count).map(|_| None));
        for entry in entries {
            let mut at = home(entry.0, count);
            while slots[at].is_some() {
                at = (at + 1) % count;
            }
            slots[at] = Some(entry);
        }
        NameIndex(slots)
    }
}

impl<T> NameIndex<T> {
    /// The entries of a name, in the order in which they were given.
    pub fn all(&self, name: &str) -> impl Iterator<Item = &T> {
        let (before, after) = self.0.split_at(home(name, self.0.len()));
        let run = after.iter().chain(before).map_while(Option::as_ref);
        run.filter(move |(own, _)| *own == name).map(|(_, value)| value)
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        self.all(name).next()
    }

    pub fn iter(&self) -> impl Iterator<Item = &(&'static str, T)> {
        self.0.iter().flatten()
    }
}
