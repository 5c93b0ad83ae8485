//! The current directory, the environment and jobs. All belong to the engine, not to the process.

use std::path::{Path, PathBuf};

use crate::host::{Links, STEPS_PER_LOOK};
use crate::q::data::file::File;
use crate::q::data::*;
use crate::q::shell::commands;
use crate::q::state::State;
use crate::raw::*;

pub static BUILTINS: &[Builtin] = &[PWD, PWD_VARIABLE, OLDPWD, CHDIR, ENV, STATUS, JOBS, FG, BG];

/// The name of the current directory.
#[builtin(name = "pwd")]
fn pwd(cx: &Runtime) -> Result<String> {
    Ok(cx.system().directory()?.display().to_string())
}

const PWD_VARIABLE: Builtin = Builtin { name: "PWD", doc: "The same as `pwd`.", ..PWD };

/// The name of the directory before the latest `cd` or `chdir`. It fails if there is none.
#[builtin(name = "OLDPWD")]
fn oldpwd(cx: &Runtime) -> Result<Option<String>> {
    Ok(cx.system().former_directory()?.map(|directory| directory.display().to_string()))
}

/// `cd`, on a vector of words. Scripts know it as `external CdAction`.
#[builtin(name = "cd")]
pub fn cd(cx: &mut Runtime, words: Forced) -> Result<()> {
    let name = if words.all(cx)?.is_empty() {
        cx.system().home()?
    } else {
        commands::one_name(cx, words, "this")?
    };
    let directory = match name.as_str() {
        "-" => cx
            .system()
            .former_directory()?
            .ok_or_else(|| Diagnostic::range("there is no former directory"))?,
        _ => searched(cx, Path::new(&name))?,
    };
    cx.system_mut().enter(directory, Links::Hidden)
}

/// Where `CDPATH` leads a name that starts with neither `/` nor a dot.
fn searched(cx: &Runtime, name: &Path) -> Result<PathBuf> {
    if matches!(name.components().next(), Some(std::path::Component::Normal(_))) {
        let directories = cx.system().directories_in("CDPATH");
        charge(cx, directories.len())?;
        for path in directories.iter().map(|directory| directory.join(name)) {
            cx.charge(STEPS_PER_LOOK + path.as_os_str().len() / 16)?;
            if cx.system().look_for(&path)?.is_some_and(|found| found.is_dir()) {
                return Ok(path);
            }
        }
    }
    Ok(name.to_owned())
}

/// Enters a directory, or with `""` the home directory. Unlike `cd` it evaluates its operand,
/// ignores `CDPATH`, and follows links, so that `..` is the real parent.
#[builtin(name = "chdir")]
fn chdir(cx: &mut Runtime, directory: Items) -> Result<()> {
    let name = File::named_by(cx, directory)?.name(cx).into_owned();
    let name = if name.is_empty() { cx.system().home()? } else { name };
    cx.system_mut().enter(name, Links::Followed)
}

/// The environment that programs get: a table of strings, indexed by symbol or string.
///
/// ```q
/// Q1> env'GREETING := "hi"; sh -c "echo \$GREETING"
/// hi
/// Q2> env'GREETING := NONE; env'GREETING or "unset"
/// unset
/// ```
#[builtin(name = "env")]
fn env(cx: &Runtime) -> Value {
    mapping::environment(cx)
}

/// The exit status of the last program: 0 for success, or 128 more than the signal that ended it.
#[builtin(name = "status")]
fn status(cx: &Runtime) -> i64 {
    cx.state::<State>().status.into()
}

/// A line for each job that has not been waited for.
///
/// ```q
/// Q1> run sleep 0.1 bg
/// Q2> jobs
/// [1] sleep 0.1
/// Q3> fg
/// ```
#[builtin(name = "jobs")]
fn jobs(cx: &Runtime) -> Result<String> {
    let list = cx.system().list_jobs();
    cx.charge(0).map(|()| list)
}

/// Brings a job to the foreground, by default the latest, and waits for it. It fails if that does.
#[builtin(name = "fg")]
fn fg(cx: &mut Runtime, job: Option<usize>) -> Result<bool> {
    let ending = cx.system().wait_for_job(job, cx)?;
    cx.state_mut::<State>().status = ending.status;
    Ok(ending.status == 0 || ending.is_stopped)
}

/// Lets a stopped job go on in the background, by default the latest. As the last word of a
/// command, `bg` starts that in the background.
#[builtin(name = "bg")]
fn bg(cx: &Runtime, job: Option<usize>) -> Result<()> {
    cx.system().resume_job(job)
}
