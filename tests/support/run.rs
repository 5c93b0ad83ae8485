//! One run of the command, and what is expected of it.
//!
//! A run has a new directory, which is also its home, and a bare environment.
//! Its time and output are bounded, so a runaway fails only its own test.

use std::fs;
use std::io::{self, Read, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

const TIME_LIMIT: Duration = Duration::from_secs(60);
const OUTPUT_LIMIT: u64 = 16 << 20;
/// How many characters of a stream a failure shows.
const SHOWN: usize = 4000;

#[derive(Debug, Clone, Default)]
pub struct Run {
    pub arguments: Vec<String>,
    pub stdin: String,
    /// The name and text of each file that exists before the run.
    pub files: Vec<(String, String)>,
    /// Whether the arguments are for bash, which has the command in its `PATH`.
    pub is_in_shell: bool,
}

#[derive(Debug)]
pub struct Outcome {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Expected {
    pub status: i32,
    /// All of the output, but for blanks at line ends and at the end. `None` accepts any.
    pub stdout: Option<String>,
    /// Each must occur in standard error, in any letter case.
    pub errors: Vec<String>,
}

impl Run {
    pub fn new(arguments: &[&str]) -> Self {
        Self { arguments: arguments.iter().map(|&word| word.into()).collect(), ..Self::default() }
    }

    /// Adds a script in `dialect`, and names it on the command line.
    pub fn add_script(&mut self, dialect: &str, source: String) {
        let extension = match dialect {
            "q" => "Q",
            "scheme" => "scm",
            "kdb" | "equational" => "q",
            "qbal" => "qbl",
            same => same,
        };
        let name = format!("main.{extension}");
        self.arguments.push(name.clone());
        self.files.push((name, source));
    }

    pub fn outcome(&self) -> io::Result<Outcome> {
        let home = tempfile::tempdir()?;
        for (name, text) in &self.files {
            let path = home.path().join(name);
            fs::create_dir_all(path.parent().unwrap_or(home.path()))?;
            fs::write(path, text)?;
        }
        let mut child = self.command(home.path()).spawn()?;
        let mut stdin = child.stdin.take().expect("input is piped");
        let stdout = child.stdout.take().expect("output is piped");
        let stderr = child.stderr.take().expect("errors are piped");
        thread::scope(|scope| {
            // The command need not read all of its input, so a failed write is no fault.
            scope.spawn(move || stdin.write_all(self.stdin.as_bytes()));
            let (stdout, stderr) = (scope.spawn(|| drain(stdout)), scope.spawn(|| drain(stderr)));
            let deadline = Instant::now() + TIME_LIMIT;
            while !(stdout.is_finished() && stderr.is_finished() && child.try_wait()?.is_some()) {
                if Instant::now() > deadline {
                    killpg(Pid::from_raw(child.id().cast_signed()), Signal::SIGKILL)?;
                    child.wait()?;
                    return Err(io::Error::other(format!("no answer in {TIME_LIMIT:?}")));
                }
                thread::sleep(Duration::from_millis(1));
            }
            Ok(Outcome {
                status: child.wait()?,
                stdout: stdout.join().expect("reading does not panic")?,
                stderr: stderr.join().expect("reading does not panic")?,
            })
        })
    }

    fn command(&self, home: &Path) -> Command {
        let own = Path::new(env!("CARGO_BIN_EXE_Q"));
        let mut path = std::env::var("PATH").unwrap_or_default();
        if self.is_in_shell {
            path = format!("{}:{path}", own.with_file_name("").display());
        }
        let mut command = Command::new(if self.is_in_shell { Path::new("bash") } else { own });
        command
            .args(&self.arguments)
            .current_dir(home)
            .env_clear()
            .env("PATH", path)
            .env("HOME", home)
            .env("LC_ALL", "C.UTF-8")
            // In a group of its own, the programs that it starts can be ended with it.
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }
}

impl Expected {
    /// Says how `outcome` differs, if it does.
    pub fn check(&self, outcome: &Outcome) -> Result<(), String> {
        let stdout = trimmed(&outcome.stdout);
        let stderr = outcome.stderr.to_lowercase();
        let missing = self.errors.iter().find(|words| !stderr.contains(&words.to_lowercase()));
        let fault = if stderr.contains("panicked at") {
            "the command panicked".to_owned()
        } else if outcome.status.code() != Some(self.status) {
            format!("{}, not {}", outcome.status, self.status)
        } else if let Some(wanted) = self.stdout.as_deref().map(trimmed)
            && wanted != stdout
        {
            format!("the output differs\n-- wanted\n{wanted}")
        } else if let Some(words) = missing {
            format!("the error does not mention {words:?}")
        } else {
            return Ok(());
        };
        Err(format!("{fault}\n-- output\n{stdout:.SHOWN$}\n-- errors\n{:.SHOWN$}", outcome.stderr))
    }
}

/// `text` without blanks at the ends of lines or empty lines at the end.
pub fn trimmed(text: &str) -> String {
    text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
}

fn drain(stream: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    if stream.take(OUTPUT_LIMIT).read_to_end(&mut bytes)? as u64 == OUTPUT_LIMIT {
        return Err(io::Error::other("the command wrote too much"));
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
