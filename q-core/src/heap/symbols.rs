//! The weak table of interned symbols.

use std::hash::BuildHasher;

use hashbrown::HashTable;

use super::block::Block;
use super::quota;
use crate::diagnostic::{Result, out_of_memory};
use crate::value::Symbol;

#[derive(Default)]
pub(crate) struct SymbolTable {
    all: HashTable<Symbol>,
    /// Those interned since the last collection, which alone can die in a minor one.
    young: Vec<Symbol>,
    hasher: foldhash::fast::RandomState,
}

/// A symbol stores 32 bits of hash, and the table reads both ends of 64.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl SymbolTable {
    pub fn hash(&self, name: &str) -> u32 {
        self.hasher.hash_one(name) as u32
    }

    pub fn find(&self, name: &str, has_name: impl Fn(Symbol) -> bool) -> Option<Symbol> {
        self.all.find(widen(self.hash(name)), |symbol| has_name(*symbol)).copied()
    }

    pub fn insert(&mut self, symbol: Symbol) -> Result<()> {
        let rehash = |symbol: &Symbol| widen(symbol.hash());
        self.all.try_reserve(1, rehash).map_err(|_| out_of_memory())?;
        self.all.insert_unique(rehash(&symbol), symbol, rehash);
        quota::push(&mut self.young, symbol);
        Ok(())
    }

    /// Forgets the unmarked symbols, before their cells are swept.
    pub(super) fn sweep(&mut self, full: bool) {
        let is_live = |symbol: &Symbol| Block::is_marked((*symbol).into());
        if full {
            self.young.clear();
            self.all.retain(|symbol| is_live(symbol));
            if self.all.len() < self.all.capacity() / 8 {
                self.all.shrink_to(2 * self.all.len(), |symbol| widen(symbol.hash()));
            }
        }
        for dead in self.young.drain(..).filter(|symbol| !is_live(symbol)) {
            if let Ok(entry) = self.all.find_entry(widen(dead.hash()), |symbol| *symbol == dead) {
                entry.remove();
            }
        }
    }
}
