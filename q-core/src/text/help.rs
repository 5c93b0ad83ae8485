//! What the dialects' answers to `help` have in common.

use crate::diagnostic::nearest;

/// Descriptions, each with the spellings that it is for.
pub type Topics = &'static [(&'static [&'static str], &'static str)];

pub fn find(topics: Topics, topic: &str) -> Option<String> {
    topics.iter().find(|(names, _)| names.contains(&topic)).map(|(_, text)| format!("{text}\n"))
}

/// The description of a name, in a text whose every line is a name, a blank and its description.
pub fn description(lines: &'static str, name: &str) -> Option<&'static str> {
    lines.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '))
}

/// The answer for a topic that is none of those `known`.
pub fn unknown(topic: &str, known: &[String]) -> String {
    match nearest(topic, known.iter().map(String::as_str)) {
        Some(near) => format!("{topic} is not defined; did you mean {near}?\n"),
        None => format!("{topic} is not defined; `help` lists the names\n"),
    }
}

/// Names in indented lines that fit a terminal.
pub fn columns<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const WIDTH: usize = 78;
    let mut lines: Vec<String> = Vec::new();
    for name in names {
        match lines.last_mut().filter(|line| line.len() + name.len() < WIDTH) {
            Some(line) => line.extend([" ", name]),
            None => lines.push(format!("  {name}")),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

/// What `help` alone shows: each name once, in order.
pub fn overview(mut names: Vec<String>) -> String {
    names.sort_unstable();
    names.dedup();
    columns(names.iter().map(String::as_str)) + "`help NAME` describes one.\n"
}

/// A builtin's comment as help at the prompt, without the fences of its examples.
pub fn unfenced(comment: &str) -> String {
    comment.lines().filter(|line| !line.starts_with("```")).flat_map(|line| [line, "\n"]).collect()
}
