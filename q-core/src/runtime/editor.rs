//! What the prompt's line editor needs to know of a dialect, and how it is asked for text.

use std::path::PathBuf;

use super::{Input, Runtime};
use crate::diagnostic::{Cause, Result};
use crate::host::Stream;

/// Enough of a dialect's syntax to colour its text and to see whether an entry goes on.
pub struct Lexicon {
    pub line_comment: Option<&'static str>,
    pub block_comment: Option<[&'static str; 2]>,
    pub comments_nest: bool,
    /// Whether a backslash in a string quotes the next character.
    pub has_string_escapes: bool,
    /// Whether a comment may start after a character.
    pub precedes_comment: fn(char) -> bool,
    /// Whether a backslash outside a string quotes the next character, or the line's end.
    pub has_escapes: bool,
    pub brackets: &'static [[char; 2]],
    pub is_in_name: fn(char) -> bool,
    pub keywords: &'static [&'static str],
    /// A line that ends in one of these starts lines that go on until an empty one.
    pub block_openers: &'static [&'static str],
}

/// What an editor may complete.
pub struct Vocabulary {
    pub lexicon: &'static Lexicon,
    pub names: Vec<String>,
    /// Where relative file names start.
    pub directory: PathBuf,
    pub home: Option<PathBuf>,
    /// The directories of the programs that the dialect can run by name.
    pub programs: Vec<PathBuf>,
}

/// Reads what a person types at the prompt.
pub trait Editor: Send {
    /// One entry, of any number of lines, or `None` at the end of the input. If the person gives
    /// it up, that is an interrupt. After a [`Cause::File`], lines are read with no editor.
    fn read(&mut self, prompt: &str, vocabulary: Vocabulary) -> Result<Option<String>>;
}

impl Input {
    /// Answers a request for help, if that is the next line of a piped prompt, and says whether it
    /// was. A terminal's requests never become input.
    pub(crate) fn answer_help(self, cx: &mut Runtime) -> Result<bool> {
        if !self.is_open(cx) || self.is_terminal(cx) {
            return Ok(false);
        }
        let Some(dialect) = cx.dialects.get(cx.dialect) else { return Ok(false) };
        // With a blank after it, a comment's mark starts nothing else.
        let is_comment = |line: &str| {
            let mark = dialect.lexicon().line_comment;
            mark.is_some_and(|mark| {
                line.starts_with(mark) && line.trim_start_matches(mark).starts_with(' ')
            })
        };
        let mut end = self.position(cx);
        let line = loop {
            if end == self.text(cx).len() && !self.more(cx, "")? {
                return Ok(false);
            }
            cx.charge(1)?;
            let (before, rest) = self.text(cx).split_at(end);
            let is_whole = before.is_empty() || before.ends_with('\n');
            // The rest of a long line is not scanned for each of its statements.
            let start = rest.trim_start_matches(' ');
            if !(is_whole || start.starts_with('\n') || is_comment(start)) {
                return Ok(false);
            }
            let line = rest.split_inclusive('\n').next().unwrap_or_default();
            end += line.len();
            match line.trim() {
                line if line.is_empty() || is_comment(line) => {}
                line if line.starts_with("help") => break line.to_owned(),
                _ => return Ok(false),
            }
        };
        let Some(help) = cx.help_for(&line) else { return Ok(false) };
        self.set_position(cx, end);
        cx.system.write(Stream::Output, &help).map(|()| true)
    }
}

impl Runtime {
    /// The running dialect's answer to a line, if that is `help` or `help TOPIC`.
    fn help_for(&mut self, line: &str) -> Option<String> {
        let dialect = self.dialects.get(self.dialect)?;
        match Vec::from_iter(line.split_whitespace().take(3))[..] {
            ["help"] => dialect.help(self, None),
            ["help", topic] => dialect.help(self, Some(topic)),
            _ => None,
        }
    }

    /// The next text for the prompt, from the editor if there is one.
    pub(super) fn read_entry(&mut self, prompt: &str) -> Result<Option<String>> {
        let Some(dialect) =
            self.dialects.get(self.dialect).filter(|_| self.system.input_is_terminal())
        else {
            return self.system.read_prompt_line(prompt, &self.budget.meter(&self.heap));
        };
        loop {
            self.system.report_jobs(self)?;
            let entry = match self.editor.take() {
                None => self.system.read_prompt_line(prompt, &self.budget.meter(&self.heap))?,
                Some(mut editor) => {
                    let vocabulary = Vocabulary {
                        lexicon: dialect.lexicon(),
                        names: dialect.vocabulary(self),
                        directory: self.system.directory().unwrap_or_default(),
                        home: self.system.home().ok().map(PathBuf::from),
                        programs: if dialect.runs_programs() {
                            self.system.program_directories()
                        } else {
                            Vec::new()
                        },
                    };
                    let entry = self.system.flush().and_then(|()| editor.read(prompt, vocabulary));
                    self.system.line_was_echoed();
                    if let Some(error) =
                        entry.as_ref().err().filter(|error| error.cause == Cause::File)
                    {
                        self.system.write(Stream::Error, &format!("{error}\n"))?;
                        continue;
                    }
                    self.editor = Some(editor);
                    entry?
                }
            };
            let help = entry.as_deref().and_then(|entry| self.help_for(entry));
            let Some(help) = help else { return Ok(entry) };
            self.system.write(Stream::Output, &help)?;
        }
    }
}
