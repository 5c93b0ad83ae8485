//! A test for each example in the README, `docs/` and the crates' doc comments.
//!
//! An example is a fenced block tagged with a dialect's name. If it has
//! prompts, the text after them is piped to the command, along with the indented
//! lines that directly follow. The other lines are the output, except that one
//! starting with `error:`, or in kdb with a quote, must occur in standard error. A block with no prompt is
//! a script, which must succeed. In a block tagged `console`, bash runs each line that starts with
//! `$`, and the others are all that this writes.

use std::path::{Path, PathBuf};

use libtest_mimic::Trial;

use super::run::{Expected, Run};
use super::{files, read};

const CONSOLE: &str = "console";
const FENCE: &str = "```";

struct Example<'a> {
    line: usize,
    dialect: &'a str,
    lines: Vec<&'a str>,
}

pub fn tests(root: &Path) -> Vec<Trial> {
    let mut tests = Vec::new();
    for path in documents(root) {
        let text = read(&path);
        let is_rust = path.extension().is_some_and(|extension| extension == "rs");
        let lines = text.lines().map(|line| if is_rust { doc_comment(line) } else { line });
        let name = path.strip_prefix(root).expect("the file was found there").display();
        for example in examples(lines) {
            let (run, expected) = example.plan();
            tests.push(Trial::test(format!("example::{name}:{}", example.line), move || {
                Ok(expected.check(&run.outcome()?)?)
            }));
        }
    }
    tests
}

fn documents(root: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(root).expect("the source tree is readable");
    let mut crates: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    crates.push(root.to_owned());
    crates.sort();
    let mut documents = vec![root.join("README.md"), root.join("CONTRIBUTING.md")];
    documents.extend(files(&root.join("docs"), "md"));
    documents.extend(crates.iter().flat_map(|directory| files(&directory.join("src"), "rs")));
    documents
}

/// The text of a doc comment, or nothing for any other line of Rust.
fn doc_comment(line: &str) -> &str {
    let line = line.trim_start();
    let text = line.strip_prefix("///").or_else(|| line.strip_prefix("//!")).unwrap_or_default();
    text.strip_prefix(' ').unwrap_or(text)
}

fn examples<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<Example<'a>> {
    let mut examples = Vec::new();
    let mut lines = lines.zip(1..);
    while let Some((text, line)) = lines.next() {
        let Some(tag) = text.trim_start().strip_prefix(FENCE) else { continue };
        let margin = indentation(text);
        let block = lines
            .by_ref()
            .map(|(text, _)| outdent(text, margin))
            .take_while(|text| text.trim() != FENCE)
            .collect();
        if tag.trim() == CONSOLE || q_lang::dialect(tag.trim()).is_some() {
            examples.push(Example { line, dialect: tag.trim(), lines: block });
        }
    }
    examples
}

impl Example<'_> {
    fn plan_for_shell(&self) -> (Run, Expected) {
        let (mut script, mut output) = ("exec 2>&1\n".to_owned(), String::new());
        for line in &self.lines {
            match line.strip_prefix("$ ") {
                Some(command) => script.extend([command, "\n"]),
                None => output.extend([line, "\n"]),
            }
        }
        let run = Run { is_in_shell: true, ..Run::new(&["-c", &(script + "exit 0")]) };
        (run, Expected { stdout: Some(output), ..Expected::default() })
    }

    fn plan(&self) -> (Run, Expected) {
        if self.dialect == CONSOLE {
            return self.plan_for_shell();
        }
        let mut run = Run::new(&["--dialect", self.dialect]);
        let mut expected = Expected::default();
        if self.lines.iter().all(|line| self.after_prompt(line).is_none()) {
            run.add_script(self.dialect, self.lines.join("\n") + "\n");
            return (run, expected);
        }
        let stdout = expected.stdout.insert(String::new());
        // While a statement may go on, this is the width of its prompt.
        let mut margin = None;
        // Its tables may start a line with blanks.
        let is_kdb = self.dialect == "kdb";
        for &line in &self.lines {
            if let Some(statement) = self.after_prompt(line) {
                margin = Some(line.len() - statement.len());
                run.stdin.extend([statement, "\n"]);
            } else if let Some(margin) = margin.filter(|_| !is_kdb && indentation(line) >= 2) {
                // A line indented less than the statement keeps its blanks, which may matter.
                let margin = if indentation(line) < margin { 0 } else { margin };
                run.stdin.extend([outdent(line, margin), "\n"]);
            } else if line.starts_with("error:") || is_kdb && line.starts_with('\'') {
                margin = None;
                expected.status = 1;
                expected.errors.push(line.to_owned());
            } else {
                margin = None;
                stdout.extend([line, "\n"]);
            }
        }
        (run, expected)
    }

    fn after_prompt<'a>(&self, line: &'a str) -> Option<&'a str> {
        match self.dialect {
            "scheme" => line.strip_prefix("> "),
            "lisp" => line.strip_prefix("* "),
            "kdb" => line.strip_prefix("q)"),
            "equational" => line.strip_prefix("==> "),
            "qbal" => line.strip_prefix("qbal> "),
            "sq" => line.strip_prefix("sq> "),
            _ => {
                let (number, statement) = line.strip_prefix('Q')?.split_once("> ")?;
                number.parse::<u32>().is_ok().then_some(statement)
            }
        }
    }
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

fn outdent(line: &str, margin: usize) -> &str {
    &line[indentation(line).min(margin)..]
}

pub fn a_transcript_is_split_into_input_and_output() {
    let text = "/// ```text\n/// Q1> no\n/// ```\n/// ```q\n/// Q1> (a\n///      b)\n/// 1\n\
                ///   2\n/// Q2> c\n/// error: bad\n/// ```\nfn f() {}";
    let [example] = &examples(text.lines().map(doc_comment))[..] else { panic!("one is tagged") };
    let (run, expected) = example.plan();
    assert_eq!((example.line, run.stdin.as_str()), (4, "(a\n b)\nc\n"));
    let errors = vec!["error: bad".to_owned()];
    assert_eq!(expected, Expected { status: 1, stdout: Some("1\n  2\n".into()), errors });
}
