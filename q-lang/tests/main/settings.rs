//! Environment variables that make the seeded tests search further.
#![allow(clippy::disallowed_methods, reason = "reading them is this module's job")]

use std::ops::Range;
use std::str::FromStr;

pub fn setting<T: FromStr>(name: &str) -> Option<T> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} cannot be {text}")))
}

/// The range in `SEEDS`, such as `100..5000`, or else the usual one.
pub fn seeds(usual: Range<u64>) -> Range<u64> {
    setting::<String>("SEEDS").map_or(usual, |seeds| {
        let (first, end) = seeds.split_once("..").expect("a range of seeds");
        first.parse().unwrap()..end.parse().unwrap()
    })
}
