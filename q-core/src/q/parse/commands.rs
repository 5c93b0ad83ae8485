//! Commands: programs and `echo`, with their pipes and redirections.

use super::items::{Class, Cursor};
use super::quoting::Quoting;
use super::scope::Meaning;
use super::*;
use crate::host::{STEPS_PER_LOOK, Storing, Stream};
use crate::q::read::{self, Kind, Operator, QuotedWord, span_of};

/// Each comes before any that it starts with.
const REDIRECTIONS: [(&str, Redirect); 10] = [
    ("2>&1", Redirect::Join(Stream::Error)),
    ("1>&2", Redirect::Join(Stream::Output)),
    (">&2", Redirect::Join(Stream::Output)),
    ("2>>", Redirect::Output(Stream::Error, Storing::Append)),
    ("2>", Redirect::Output(Stream::Error, Storing::Replace)),
    ("1>>", Redirect::Output(Stream::Output, Storing::Append)),
    ("1>", Redirect::Output(Stream::Output, Storing::Replace)),
    (">>", Redirect::Output(Stream::Output, Storing::Append)),
    (">", Redirect::Output(Stream::Output, Storing::Replace)),
    ("<", Redirect::Input),
];

/// The words of one stage, less the `run` or `echo` that starts it.
struct WrittenStage {
    is_echo: bool,
    head: Span,
    words: Vec<QuotedWord>,
}

impl<'a> Parser<'a> {
    /// Whether the word at `at` is no name that Q knows, but that of a program.
    pub(super) fn program(&mut self, cursor: &Cursor<'a>, at: usize) -> Option<Quoting> {
        let word = cursor.items[at].tokens;
        let Kind::Name(first) = &word[0].kind else { return None };
        let is_in_name = |token: &Token| {
            use Kind::*;
            matches!(
                token.kind,
                Name(_) | Number | Quantity | Keyword(_) | Operator(self::Operator::Subtract)
            )
        };
        let is_target = matches!(
            cursor.class_at(at + 1),
            Some(Class::Assign | Class::Update(_) | Class::Operator(Operator::Unify))
        );
        if !cursor.is_spaced
            || is_target
            || !word.iter().all(is_in_name)
            || !matches!(self.meaning(first), Meaning::Unknown)
        {
            return None;
        }
        let name = if word.len() == 1 { first } else { self.tree().text(span_of(word)) };
        self.owe(STEPS_PER_LOOK);
        self.surroundings
            .is_program(name)
            .then(|| Quoting::Program { is_file: self.surroundings.is_file(name) })
    }

    /// Parses the words after `head`, as far as they belong to its command.
    pub(super) fn command(
        &mut self,
        cursor: &mut Cursor<'a>,
        form: Quoting,
        head: Span,
        words: Vec<QuotedWord>,
        left: Option<NodeId>,
    ) -> Result<Expr> {
        let name = matches!(form, Quoting::Program { .. }).then(|| self.tree().quoted_words(head));
        let first =
            WrittenStage { is_echo: form == Quoting::Echo, head, words: name.unwrap_or_default() };
        let mut stages = split_stages(cursor, first, words);
        if cursor.next_class() == Some(Class::Bars) && !cursor.wants_else {
            let error = self.error(cursor.here(), "`||` after a command belongs to no `if`");
            return Err(error.with_help("`A or B` runs B if A fails"));
        }
        let mut command = self.piped_from(left);
        let last = stages.last_mut().filter(|last| !last.is_echo && last.words.len() > 1);
        if form == Quoting::Exec {
            command.form.manner = Manner::Exec;
        } else if last
            .and_then(|last| last.words.pop_if(|word| word.bare() == Some("bg")))
            .is_some()
        {
            command.form.manner = Manner::Background;
        }
        stages.into_iter().try_for_each(|stage| self.stage(stage, &mut command))?;
        Ok(Expr::Command(command))
    }

    /// A command with no stage of its own yet. Another on its left is emptied into it, to be
    /// joined by a pipe.
    fn piped_from(&mut self, left: Option<NodeId>) -> Command {
        match left.map(|left| &mut self.ast[left].expr) {
            Some(Expr::Command(earlier)) if earlier.form.manner == Manner::Wait => {
                let stages = std::mem::take(&mut earlier.form.stages);
                let form = CommandForm { stages, ..earlier.form };
                let mut joined = Command { form, operands: std::mem::take(&mut earlier.operands) };
                joined.form.stages.last_mut().into_iter().for_each(|last| last.is_operand = true);
                joined
            }
            _ => {
                let form = CommandForm {
                    has_input: left.is_some(),
                    stages: Vec::new(),
                    manner: Manner::Wait,
                };
                Command { form, operands: Vec::from_iter(left) }
            }
        }
    }

    /// `(command) bg`, if that is what the cursor is at the end of.
    pub(super) fn in_background(
        &mut self,
        cursor: &mut Cursor<'a>,
        pending: &[Argument],
    ) -> Option<NodeId> {
        let name = self.sole_name(cursor.peek()?.tokens)?;
        let (&[Argument::One(left)], Home::Builtin, "bg") =
            (pending, self.ast[name].home, &*self.ast[name].text)
        else {
            return None;
        };
        let Expr::Command(command) = &mut self.ast[left].expr else { return None };
        command.form.manner = Manner::Background;
        cursor.at += 1;
        Some(left)
    }

    fn stage(&mut self, stage: WrittenStage, command: &mut Command) -> Result<()> {
        let (mut words, mut redirections, mut files) = (Vec::new(), Vec::new(), Vec::new());
        let mut written = stage.words.into_iter();
        while let Some(mut word) = written.next() {
            let Some(redirect) = take_redirection(&mut word) else {
                words.push(word);
                continue;
            };
            redirections.push(redirect);
            match (redirect, word.pieces.is_empty()) {
                (Redirect::Join(_), true) => {}
                (Redirect::Join(_), false) => {
                    return Err(self.error(word.span, "a blank must follow this redirection"));
                }
                (_, false) => files.push(word),
                (_, true) => files.push(
                    written
                        .next()
                        .ok_or_else(|| self.error(word.span, "this redirection names no file"))?,
                ),
            }
        }
        files.iter().try_for_each(|file| self.check_target(file))?;
        self.check_words(&words).and_then(|()| self.check_words(&files))?;
        if !stage.is_echo && words.is_empty() {
            return Err(self.error(stage.head, "the name of a program must follow"));
        }
        let echo = stage.is_echo.then(|| take_flags(&mut words));
        command.form.stages.push(StageForm { echo, redirections, is_operand: false });
        command.operands.push(self.words(&words, stage.head)?);
        for file in files {
            let span = file.span;
            command.operands.push(self.words(&[file], span)?);
        }
        Ok(())
    }
}

/// Cuts words at each pipe, and passes them. Those of a program end at `and`, `or` and `catch`.
fn split_stages(
    cursor: &mut Cursor,
    mut stage: WrittenStage,
    words: Vec<QuotedWord>,
) -> Vec<WrittenStage> {
    let (mut stages, mut is_first_word) = (Vec::new(), false);
    for mut word in words {
        if !stage.is_echo && matches!(word.bare(), Some("and" | "or" | "catch")) {
            break;
        }
        cursor.pass_words(std::slice::from_ref(&word));
        let mut start_next = |stage: &mut WrittenStage, head| {
            stages.push(std::mem::replace(
                stage,
                WrittenStage { is_echo: false, head, words: Vec::new() },
            ));
            true
        };
        if trim(&mut word, 0, |text| text.strip_prefix('|')) {
            is_first_word = start_next(&mut stage, word.span);
        }
        let (span, last) = (word.span, word.pieces.len().saturating_sub(1));
        let ends_stage = trim(&mut word, last, |text| text.strip_suffix('|'));
        if !word.pieces.is_empty() {
            match word.bare().filter(|_| std::mem::take(&mut is_first_word)) {
                Some(head @ ("run" | "echo")) => stage.is_echo = head == "echo",
                _ => stage.words.push(word),
            }
            is_first_word = false;
        }
        if ends_stage {
            is_first_word = start_next(&mut stage, span);
        }
    }
    stages.push(stage);
    stages
}

/// Cuts something off a bare piece of a word, and tells whether it was there.
fn trim(word: &mut QuotedWord, at: usize, cut: impl Fn(&str) -> Option<&str>) -> bool {
    let Some(read::Piece::Bare(text)) = word.pieces.get(at) else { return false };
    match cut(text) {
        Some("") => drop(word.pieces.remove(at)),
        Some(rest) => word.pieces[at] = read::Piece::Bare(rest.into()),
        None => return false,
    }
    true
}

fn take_redirection(word: &mut QuotedWord) -> Option<Redirect> {
    REDIRECTIONS
        .iter()
        .find(|(spelling, _)| trim(word, 0, |text| text.strip_prefix(spelling)))
        .map(|&(_, redirect)| redirect)
}

/// Only flags that are written count, so that no inserted value is taken for one.
fn take_flags(words: &mut Vec<QuotedWord>) -> Echo {
    let is_flag = |word: &&QuotedWord| matches!(word.bare(), Some("-n" | "-q" | "-nq" | "-qn"));
    let count = words.iter().take_while(is_flag).count();
    let letters = String::from_iter(words[..count].iter().filter_map(QuotedWord::bare));
    words.drain(..count);
    Echo { quotes: letters.contains('q'), ends_line: !letters.contains('n') }
}
