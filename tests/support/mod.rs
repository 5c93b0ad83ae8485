//! Finds the tests that are written as text, and runs them on the command.

pub mod case_file;
pub mod cases;
pub mod examples;
pub mod run;

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

/// The files at or under `path` that have this extension, in a fixed order.
fn files(path: &Path, extension: &str) -> Vec<PathBuf> {
    if !path.exists() {
        return Vec::new();
    }
    WalkDir::new(path)
        .sort_by_file_name()
        .into_iter()
        .map(|entry| entry.expect("the source tree is readable").into_path())
        .filter(|path| path.extension().is_some_and(|found| found == extension))
        .collect()
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}
