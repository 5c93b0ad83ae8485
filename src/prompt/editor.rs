//! The line editor: history, keys, colours, and entries of several lines.

use std::borrow::Cow;
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;

use nu_ansi_term::{Color, Style};
use q_core::raw::{Cause, Diagnostic, Editor, Lexicon, Result, Vocabulary};
use reedline::{
    ColumnarMenu, DefaultHinter, EditCommand, Emacs, FileBackedHistory, Highlighter, KeyCode,
    KeyModifiers, MenuBuilder, PromptEditMode, PromptHistorySearch, Reedline, ReedlineEvent,
    ReedlineMenu, Signal, StyledText, ValidationResult, Validator, default_emacs_keybindings,
};

use super::complete::Completions;
use super::outline::{Class, Outline};

const MENU: &str = "completions";
const HISTORY_ENTRIES: usize = 10_000;

/// It is taken out while it is given the next entry's vocabulary.
pub struct LineEditor(Option<Reedline>);

impl LineEditor {
    pub fn new(dialect: &str) -> Self {
        let mut keys = default_emacs_keybindings();
        let complete = vec![ReedlineEvent::Menu(MENU.into()), ReedlineEvent::MenuNext];
        keys.add_binding(KeyModifiers::NONE, KeyCode::Tab, ReedlineEvent::UntilFound(complete));
        keys.add_binding(
            KeyModifiers::ALT,
            KeyCode::Enter,
            ReedlineEvent::Edit(vec![EditCommand::InsertNewline]),
        );
        let menu = ColumnarMenu::default().with_name(MENU).with_marker("");
        let mut editor = Reedline::create()
            .with_edit_mode(Box::new(Emacs::new(keys)))
            .with_menu(ReedlineMenu::EngineCompleter(Box::new(menu)))
            .with_quick_completions(true)
            .with_partial_completions(true)
            .with_ansi_colors(crate::wants_colour())
            .with_history_exclusion_prefix(Some(" ".into()))
            .use_bracketed_paste(true);
        if crate::wants_colour() {
            editor = editor
                .with_hinter(Box::new(DefaultHinter::default().with_style(Style::new().dimmed())));
        }
        // With no place for its file, the history lasts until the command ends.
        Self(Some(match history(dialect) {
            Some(history) => editor.with_history(Box::new(history)),
            None => editor,
        }))
    }
}

fn history(dialect: &str) -> Option<FileBackedHistory> {
    let directory =
        |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let state = directory("XDG_STATE_HOME")
        .or_else(|| Some(directory("HOME")?.join(".local/state")))?
        .join("Q");
    std::fs::DirBuilder::new().recursive(true).mode(0o700).create(&state).ok()?;
    FileBackedHistory::with_file(HISTORY_ENTRIES, state.join(format!("{dialect}.history"))).ok()
}

impl Editor for LineEditor {
    fn read(&mut self, prompt: &str, vocabulary: Vocabulary) -> Result<Option<String>> {
        let lexicon = vocabulary.lexicon;
        let editor = self.0.take().expect("it is always put back");
        let editor = editor
            .with_highlighter(Box::new(Syntax(lexicon)))
            .with_validator(Box::new(Syntax(lexicon)));
        let editor = self.0.insert(editor.with_completer(Box::new(Completions(vocabulary))));
        let signal = editor.read_line(&Prompt(prompt));
        // A history that cannot be saved is no reason to lose the entry.
        let _ = editor.sync_history();
        match signal {
            Ok(Signal::Success(entry)) => Ok(Some(entry)),
            Ok(Signal::CtrlD) => Ok(None),
            Ok(_) => Err(Diagnostic::new(Cause::Interrupt, "")),
            Err(error) => Err(Diagnostic::new(
                Cause::File,
                format!("the line editor cannot use this terminal: {error}"),
            )),
        }
    }
}

struct Prompt<'a>(&'a str);

impl reedline::Prompt for Prompt<'_> {
    fn render_prompt_left(&self) -> Cow<'_, str> {
        self.0.into()
    }

    fn render_prompt_right(&self) -> Cow<'_, str> {
        "".into()
    }

    fn render_prompt_indicator(&self, _: PromptEditMode) -> Cow<'_, str> {
        "".into()
    }

    /// As wide as the prompt, so that columns line up.
    fn render_prompt_multiline_indicator(&self) -> Cow<'_, str> {
        format!("{} ", ".".repeat(self.0.len().saturating_sub(1))).into()
    }

    fn render_prompt_history_search_indicator(&self, search: PromptHistorySearch) -> Cow<'_, str> {
        format!("(search: {}) ", search.term).into()
    }
}

struct Syntax(&'static Lexicon);

impl Highlighter for Syntax {
    fn highlight(&self, entry: &str, _: usize) -> StyledText {
        let style = |class| match class {
            Class::Keyword => Color::Magenta.bold(),
            Class::Number => Color::Cyan.normal(),
            Class::String => Color::Green.normal(),
            Class::Comment => Style::new().dimmed(),
            Class::Stray => Color::Red.bold(),
            Class::Blank | Class::Other => Style::new(),
        };
        let tokens = Outline::of(self.0, entry).tokens.into_iter();
        StyledText { buffer: tokens.map(|(class, text)| (style(class), text.to_owned())).collect() }
    }
}

impl Validator for Syntax {
    fn validate(&self, entry: &str) -> ValidationResult {
        if Outline::of(self.0, entry).goes_on {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Complete
        }
    }
}
