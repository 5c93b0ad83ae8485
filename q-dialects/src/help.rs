//! What the dialects' answers to `help` have in common.

use q_core::raw::nearest;

/// Descriptions, each with the spellings that it is for.
pub type Topics = &'static [(&'static [&'static str], &'static str)];

pub fn find(topics: Topics, topic: &str) -> Option<String> {
    topics.iter().find(|(names, _)| names.contains(&topic)).map(|(_, text)| format!("{text}\n"))
}

/// The answer for a topic that is none of those `known`.
pub fn unknown(topic: &str, known: &[String]) -> String {
    match nearest(topic, known.iter().map(String::as_str)) {
        Some(near) => format!("{topic} is not defined; did you mean {near}?\n"),
        None => format!("{topic} is not defined; `help` lists the names\n"),
    }
}
