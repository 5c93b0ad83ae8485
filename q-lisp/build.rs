//! Gathers the definitions in `lib/lisp` into tables, so that an engine need not search the text.
//!
//! Each definition must start in the first column with its definer and its name, and no other line
//! may start with a parenthesis.
#![expect(clippy::disallowed_methods, reason = "this runs in the build, not in an engine")]

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const LIBRARY: &str = "lib/lisp";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={LIBRARY}");
    let mut tables = Tables::default();
    for path in files(Path::new(LIBRARY))? {
        let text = format!("\n{}", fs::read_to_string(&path)?);
        for definition in text.split("\n(").skip(1) {
            tables.add(&path, &compact(&format!("({definition}")));
        }
    }
    let Tables { text, definitions, records } = tables;
    let code = format!(
        "static TEXT: &str = {text:?};\n\
         static DEFINITIONS: &[Definition] = &[{definitions}];\n\
         static RECORDS: &[Record] = &[{records}];\n"
    );
    let out = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    fs::write(Path::new(&out).join("library.rs"), code)
}

fn files(directory: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(directory)? {
        let path = entry?.path();
        if path.is_dir() {
            found.extend(files(&path)?);
        } else if path.extension().is_some_and(|extension| extension == "lisp") {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}

/// The text without its comments, and with one blank for each run of them outside strings.
fn compact(source: &str) -> String {
    let (mut text, mut chars, mut is_in_string) = (String::new(), source.chars(), false);
    while let Some(c) = chars.next() {
        match c {
            '\\' => text.extend([c].into_iter().chain(chars.next())),
            '"' => {
                is_in_string = !is_in_string;
                text.push(c);
            }
            ';' | ' ' | '\n' if !is_in_string => {
                if c == ';' {
                    chars.find(|c| *c == '\n');
                }
                text.extend((!text.ends_with(' ') || text.ends_with("\\ ")).then_some(' '));
            }
            _ => text.push(c),
        }
    }
    text
}

#[derive(Default)]
struct Tables {
    /// Each name, followed by its definition.
    text: String,
    definitions: String,
    records: String,
}

impl Tables {
    fn add(&mut self, path: &Path, definition: &str) {
        let mut words = definition.split([' ', '(', ')']).filter(|word| !word.is_empty());
        let (definer, name) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
        let (space, name) = match (definer, name) {
            ("defun" | "defgeneric", "setf") => ("SetfFunction", words.next().unwrap_or_default()),
            ("defun" | "defgeneric", _) => ("Function", name),
            ("defmacro", _) => ("Macro", name),
            ("define-compiler-macro", _) => ("CompilerMacro", name),
            ("define-setf-expander", _) => ("Place", name),
            ("deftype" | "define-condition", _) => ("Type", name),
            ("defvar", _) => ("Variable", name),
            ("%defrecord", _) => return self.add_record(name, &words.collect::<Vec<_>>()),
            _ => panic!("{}: {definer} is not a definer of the library", path.display()),
        };
        self.index(space, name, definition);
    }

    fn add_record(&mut self, class: &str, words: &[&str]) {
        let [prefix, fields @ ..] = words else { panic!("the record {class} has no prefix") };
        let record =
            format!("Record {{ class: {class:?}, prefix: {prefix:?}, fields: &{fields:?} }}");
        writeln!(self.records, "{record},").expect("a string grows");
    }

    fn index(&mut self, space: &str, name: &str, definition: &str) {
        let (start, middle) = (self.text.len(), self.text.len() + name.len());
        self.text.extend([name, definition]);
        let end = self.text.len();
        let entry =
            format!("Definition {{ space: Space::{space}, bounds: [{start}, {middle}, {end}] }}");
        writeln!(self.definitions, "{entry},").expect("a string grows");
    }
}
