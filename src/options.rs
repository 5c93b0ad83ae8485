//! The command line, as a plan for one run.
//!
//! Nothing here reads a file or makes an engine, so all wrong usage is found
//! before any script code runs.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use lexopt::Arg::{Long, Short, Value};
use lexopt::{Parser, ValueExt};
use q_core::raw::nearest;
use q_lang::{Allow, Dialect};

use crate::usage::{self, PERMISSIONS, Shell};

const DEFAULT_DIALECT: Dialect = q_lang::Q;

/// What the command line asks for.
#[derive(Debug, PartialEq)]
pub enum Request {
    Help,
    Version,
    Manual,
    Completions(Shell),
    Run(Options),
}

#[derive(Debug, Default, PartialEq)]
pub struct Options {
    pub mode: Mode,
    /// What to do, in order. A prompt can only come last.
    pub actions: Vec<Action>,
    /// The words after the file.
    pub arguments: Vec<String>,
    pub settings: Settings,
}

/// What is done with the sources.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Mode {
    #[default]
    Run,
    Check,
    EmitC,
}

#[derive(Debug, PartialEq)]
pub enum Action {
    Include(PathBuf),
    Evaluate {
        dialect: Dialect,
        text: String,
    },
    Script {
        dialect: Dialect,
        path: PathBuf,
        /// Whether the extension chose the dialect, and not an option.
        guessed: bool,
    },
    Prompt {
        dialect: Dialect,
    },
}

/// What holds for the whole run.
#[derive(Debug, Default, PartialEq)]
pub struct Settings {
    /// What a sandbox allows. With no sandbox, all is allowed.
    pub sandbox: Option<Allow>,
    pub max_memory: Option<usize>,
    pub max_steps: Option<u64>,
    pub timeout: Option<Duration>,
    pub max_depth: Option<usize>,
    pub no_jit: bool,
    /// Collect at every chance. It is for testing the engine, so the help leaves it out.
    pub gc_stress: bool,
    /// Compile all code at once, which is for testing too.
    pub force_jit: bool,
    pub count_steps: bool,
}

/// Wrong usage, which ends the command with status 2.
#[derive(Debug, thiserror::Error)]
pub enum UsageError {
    #[error(transparent)]
    Malformed(#[from] lexopt::Error),
    #[error("{option} needs {expected}, not {given:?}")]
    BadValue { option: &'static str, expected: &'static str, given: String },
    #[error("there is no option {given}{}", near.map_or(String::new(), |near| format!("; did you mean {near}?")))]
    Unknown { given: String, near: Option<&'static str> },
    #[error("{0} needs a file")]
    NoFile(&'static str),
}

/// Reads the words that follow the command's name.
pub fn parse(words: impl IntoIterator<Item = impl Into<OsString>>) -> Result<Request, UsageError> {
    let mut parser = Parser::from_args(words);
    parser.set_short_equals(false);
    let mut plan = Plan::default();
    let mut options_ended = false;
    let mut file = None;
    while file.is_none() {
        // The parser drops a `--` silently, but here it asks for the prompt.
        options_ended |= parser.try_raw_args().is_some_and(|raw| raw.peek() == Some("--".as_ref()));
        let Some(argument) = parser.next()? else { break };
        match argument {
            Short('h') | Long("help") => return Ok(Request::Help),
            Short('V') | Long("version") => return Ok(Request::Version),
            Long("man") => return Ok(Request::Manual),
            Long("completions") => {
                let shell = value(&mut parser, "--completions", "bash, zsh or fish", Shell::named);
                return shell.map(Request::Completions);
            }
            Long("dialect") => {
                let names = "q, scheme, lisp, kdb, equational, qbal or sq";
                plan.dialect = Some(value(&mut parser, "--dialect", names, q_lang::dialect)?);
            }
            Long("Scheme" | "scheme") => plan.dialect = Some(q_lang::Scheme),
            Long("Lisp" | "lisp") => plan.dialect = Some(q_lang::Lisp),
            Short('e') => plan.actions.push(Action::Evaluate {
                dialect: plan.dialect.unwrap_or(DEFAULT_DIALECT),
                text: parser.value()?.string()?,
            }),
            Short('f') => plan.actions.push(script(plan.dialect, parser.value()?)),
            Short('i') if plan.dialect.map(Dialect::name) != Some("sq") => plan.interactive = true,
            Short('i' | 'I') | Long("include") => {
                plan.actions.push(Action::Include(parser.value()?.into()));
            }
            Long("check") => plan.mode = Mode::Check,
            Long("emit-c") => plan.mode = Mode::EmitC,
            Short('L') => drop(parser.value()?),
            Long(name) => {
                let name = name.to_owned();
                plan.settings.set(&name, &mut parser)?;
            }
            Value(path) => file = Some(path),
            Short(letter) => return Err(unknown(format!("-{letter}"))),
        }
    }
    plan.interactive |= options_ended && file.is_none();
    plan.actions.extend(file.map(|path| script(plan.dialect, path)));
    if plan.mode == Mode::Check {
        // A script that is not run has no use for arguments.
        plan.actions.extend(parser.raw_args()?.map(|path| script(plan.dialect, path)));
    }
    let arguments = parser.raw_args()?.map(ValueExt::string).collect::<Result<_, _>>()?;
    plan.finish(arguments).map(Request::Run)
}

/// What the options so far have said.
#[derive(Default)]
struct Plan {
    mode: Mode,
    actions: Vec<Action>,
    settings: Settings,
    dialect: Option<Dialect>,
    interactive: bool,
}

impl Plan {
    fn finish(self, arguments: Vec<String>) -> Result<Options, UsageError> {
        let Self { mode, mut actions, settings, dialect, interactive } = self;
        let has_source = actions.iter().any(|action| !matches!(action, Action::Include(_)));
        let last_script = actions.iter().rev().find_map(|action| match action {
            Action::Script { dialect, .. } => Some(*dialect),
            _ => None,
        });
        match mode {
            Mode::Check if !has_source => return Err(UsageError::NoFile("--check")),
            Mode::EmitC if last_script.is_none() => return Err(UsageError::NoFile("--emit-c")),
            Mode::Run if interactive || !has_source => {
                let dialect = dialect.or(last_script).unwrap_or(DEFAULT_DIALECT);
                actions.push(Action::Prompt { dialect });
            }
            _ => {}
        }
        Ok(Options { mode, actions, arguments, settings })
    }
}

impl Settings {
    fn set(&mut self, option: &str, parser: &mut Parser) -> Result<(), UsageError> {
        const COUNT: &str = "a whole number above 0";
        match option {
            "sandbox" => self.sandbox = self.sandbox.or(Some(Allow::NONE)),
            "allow" => {
                let names = "a list of read, write, run, env or native";
                *self.sandbox.get_or_insert_default() |=
                    value(parser, "--allow", names, permissions)?;
            }
            "max-memory" => {
                self.max_memory = Some(value(parser, "--max-memory", "a size such as 64M", size)?);
            }
            "max-steps" => self.max_steps = Some(value(parser, "--max-steps", COUNT, count)?),
            "max-depth" => self.max_depth = Some(value(parser, "--max-depth", COUNT, count)?),
            "timeout" => {
                self.timeout = Some(value(parser, "--timeout", "seconds, such as 0.5", seconds)?);
            }
            "no-jit" => self.no_jit = true,
            "gc-stress" => self.gc_stress = true,
            "force-jit" => self.force_jit = true,
            "count-steps" => self.count_steps = true,
            _ => return Err(unknown(format!("--{option}"))),
        }
        Ok(())
    }
}

fn unknown(given: String) -> UsageError {
    let near = nearest(&given, usage::names()).filter(|_| given.starts_with("--"));
    UsageError::Unknown { given, near }
}

/// The value of `option`, as `read` understands it.
fn value<T>(
    parser: &mut Parser,
    option: &'static str,
    expected: &'static str,
    read: fn(&str) -> Option<T>,
) -> Result<T, UsageError> {
    let given = parser.value()?.string()?;
    read(&given).ok_or(UsageError::BadValue { option, expected, given })
}

fn script(chosen: Option<Dialect>, path: OsString) -> Action {
    let path = PathBuf::from(path);
    let dialect = chosen.or_else(|| q_lang::dialect_of_file(&path)).unwrap_or(DEFAULT_DIALECT);
    Action::Script { dialect, path, guessed: chosen.is_none() }
}

fn permissions(list: &str) -> Option<Allow> {
    list.split(',').map(str::trim).filter(|word| !word.is_empty()).try_fold(
        Allow::NONE,
        |all, word| {
            let (_, one) = PERMISSIONS.iter().find(|(name, _)| name.eq_ignore_ascii_case(word))?;
            Some(all | *one)
        },
    )
}

fn count<T: TryFrom<u64>>(text: &str) -> Option<T> {
    text.parse::<u64>().ok().filter(|&count| count > 0)?.try_into().ok()
}

/// Bytes, or a number of K, M, G or T, each 1,024 of the one before.
fn size(text: &str) -> Option<usize> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let power = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 1,
        "m" | "mb" | "mib" => 2,
        "g" | "gb" | "gib" => 3,
        "t" | "tb" | "tib" => 4,
        _ => return None,
    };
    count::<usize>(digits)?.checked_mul(1024_usize.checked_pow(power)?)
}

fn seconds(text: &str) -> Option<Duration> {
    Duration::try_from_secs_f64(text.parse().ok()?).ok().filter(|time| !time.is_zero())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn options(line: &str) -> Options {
        match parse(line.split_whitespace()).unwrap() {
            Request::Run(options) => options,
            other => panic!("{other:?}"),
        }
    }

    fn actions(line: &str) -> String {
        let describe = |action| match action {
            Action::Include(path) => format!("include {}", path.display()),
            Action::Evaluate { dialect, text } => format!("{dialect:?} {text}"),
            Action::Script { dialect, path, guessed } => {
                format!("{dialect:?}{} {}", if guessed { "?" } else { "" }, path.display())
            }
            Action::Prompt { dialect } => format!("{dialect:?} prompt"),
        };
        options(line).actions.into_iter().map(describe).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn options_act_from_left_to_right() {
        assert_eq!(actions("-e -1 -Ilib --Lisp -e 2 a.Q"), "q -1, include lib, lisp 2, lisp a.Q");
        assert_eq!(actions("-f a.Q -f b.q -L10 c.txt"), "q? a.Q, kdb? b.q, q? c.txt");
        assert_eq!(actions("--dialect SQ -i lib"), "include lib, sq prompt");
    }

    #[test]
    fn the_prompt_comes_when_asked_for_or_when_there_is_no_source() {
        assert_eq!(actions(""), "q prompt");
        assert_eq!(actions("-e 1 --"), "q 1, q prompt");
        assert_eq!(actions("-e --"), "q --");
        assert_eq!(actions("-i a.scm"), "scheme? a.scm, scheme prompt");
        assert_eq!(actions("-- -e"), "q? -e");
    }

    #[test]
    fn words_after_the_file_are_the_scripts() {
        assert_eq!(options("a.Q --help -- -e").arguments, ["--help", "--", "-e"]);
        assert_eq!(parse(["--help", "a.Q"]).unwrap(), Request::Help);
    }

    #[test]
    fn settings_are_read() {
        let line = "--allow read,env --sandbox --allow=run --max-memory 64M --max-steps 9 \
                    --timeout 0.5 --max-depth 7 --no-jit --gc-stress --force-jit --count-steps";
        let expected = Settings {
            sandbox: Some(Allow::READ | Allow::ENV | Allow::RUN),
            max_memory: Some(64 << 20),
            max_steps: Some(9),
            timeout: Some(Duration::from_millis(500)),
            max_depth: Some(7),
            no_jit: true,
            gc_stress: true,
            force_jit: true,
            count_steps: true,
        };
        assert_eq!(options(line).settings, expected);
        assert_eq!(options("--sandbox").settings.sandbox, Some(Allow::NONE));
    }

    #[test]
    fn wrong_usage_names_the_option() {
        let lines = [
            "--frob",
            "-x",
            "-e",
            "--check",
            "--emit-c -e 1",
            "--dialect cobol",
            "--completions csh",
            "--allow read,net",
            "--max-memory 64X",
            "--max-memory 99999999999T",
            "--max-steps -1",
            "--max-depth 0",
            "--timeout nan",
            "--timeout 1e99",
        ];
        for line in lines {
            let message = parse(line.split(' ')).unwrap_err().to_string();
            assert!(message.contains(line.split(' ').next().unwrap()), "{message}");
        }
    }
}
