//! Completion of names, programs and paths.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use q_core::raw::Vocabulary;
use reedline::{Completer, CompletionResult, Span, Suggestion};

use super::outline::{Class, Outline};

pub struct Completions(pub Vocabulary);

impl Completer for Completions {
    fn complete(&mut self, entry: &str, cursor: usize) -> CompletionResult {
        let suggestion = |(length, value): (usize, String)| Suggestion {
            value,
            span: Span::new(cursor - length, cursor),
            ..Suggestion::default()
        };
        CompletionResult::fresh(Vec::from_iter(
            self.candidates(&entry[..cursor]).into_iter().map(suggestion),
        ))
    }
}

impl Completions {
    /// Each completion of what is typed, with the length of the end that it replaces.
    fn candidates(&self, typed: &str) -> Vec<(usize, String)> {
        let lexicon = self.0.lexicon;
        let mut found = Vec::new();
        match Outline::of(lexicon, typed).tokens.last() {
            Some((Class::String, text)) => found.extend(self.paths(&text[1..], "\"\\$")),
            _ => {
                let name = ending(typed, lexicon.is_in_name);
                let word = ending(typed, |c| !c.is_whitespace() && !"()[]{}\";<>=|".contains(c));
                let has_shell = !self.0.programs.is_empty();
                if !name.is_empty() && (!has_shell || !word.contains('/')) {
                    let names = self.0.names.iter().filter(|known| known.starts_with(name));
                    found.extend(names.map(|known| (name.len(), known.clone())));
                }
                let starts_command = typed[..typed.len() - word.len()]
                    .trim_end()
                    .chars()
                    .last()
                    .is_none_or(|c| "(;|".contains(c));
                if has_shell && starts_command && !word.is_empty() && !word.contains('/') {
                    found.extend(self.programs(word));
                }
                if has_shell && (!starts_command || word.contains('/')) {
                    found.extend(self.paths(word, " \t\"\\$'&;#*?|()[]{}<>"));
                }
            }
        }
        found.sort_unstable_by(|a, b| a.1.cmp(&b.1));
        found.dedup();
        found
    }

    fn programs(&self, start: &str) -> Vec<(usize, String)> {
        let is_program = |path: &Path| {
            path.metadata()
                .is_ok_and(|found| found.is_file() && found.permissions().mode() & 0o111 != 0)
        };
        let programs = self.0.programs.iter().flat_map(|directory| {
            names_in(directory, start)
                .into_iter()
                .filter(move |name| is_program(&directory.join(name)))
        });
        programs.map(|name| (start.len(), name)).collect()
    }

    /// Completes the last part of a path, with a `\` before each `special` character.
    fn paths(&self, path: &str, special: &str) -> Vec<(usize, String)> {
        let (front, last) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
        let directory = match (front.strip_prefix("~/"), &self.0.home) {
            (Some(rest), Some(home)) => home.join(unescaped(rest)),
            _ => self.0.directory.join(unescaped(front)),
        };
        let complete = |name: String| {
            let escaped = name
                .chars()
                .flat_map(|c| special.contains(c).then_some('\\').into_iter().chain([c]));
            (last.len(), escaped.chain(directory.join(&name).is_dir().then_some('/')).collect())
        };
        names_in(&directory, &unescaped(last)).into_iter().map(complete).collect()
    }
}

/// The longest end of some text whose characters are all wanted or escaped.
fn ending(text: &str, is_wanted: impl Fn(char) -> bool) -> &str {
    let stop = text.char_indices().rfind(|&(at, c)| !is_wanted(c) && !text[..at].ends_with('\\'));
    &text[stop.map_or(0, |(at, c)| at + c.len_utf8())..]
}

fn unescaped(text: &str) -> String {
    let mut chars = text.chars();
    std::iter::from_fn(|| chars.next().and_then(|c| if c == '\\' { chars.next() } else { Some(c) }))
        .collect()
}

/// Hidden names are offered only once their dot is typed.
fn names_in(directory: &Path, start: &str) -> Vec<String> {
    let names = directory
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok());
    names
        .filter(|name| name.starts_with(start) && name.starts_with('.') == start.starts_with('.'))
        .collect()
}
