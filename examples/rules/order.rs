//! What goes in, and what comes out.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// A rule gets this as a record.
#[derive(Serialize, Deserialize)]
pub struct Order {
    pub id: u64,
    pub country: String,
    pub items: Vec<Item>,
}

#[derive(Serialize, Deserialize)]
pub struct Item {
    pub sku: String,
    pub price: f64,
    pub quantity: u32,
}

/// An order is accepted only if every rule has run and none objects.
#[derive(Serialize, Default)]
pub struct Verdict {
    pub id: u64,
    pub accepted: bool,
    /// Each objection, by the name of its rule.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub objections: BTreeMap<String, String>,
    /// Likewise for the rules that broke down.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub errors: BTreeMap<String, String>,
}
