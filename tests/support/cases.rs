//! A test for each case in `cases/<dialect>/*.cases`.
//!
//! A case runs twice, the second time with the collector under stress, and must
//! give the same answer. `SNAPSHOTS=overwrite` rewrites the expected output of a
//! case that is right in all else.

use std::path::Path;
use std::sync::Mutex;

use libtest_mimic::{Failed, Trial};

use super::case_file::{self, Case};
use super::run::{Expected, trimmed};
use super::{files, read};

pub fn tests(directory: &Path) -> Vec<Trial> {
    let mut tests = Vec::new();
    for path in files(directory, "cases") {
        let relative = path.strip_prefix(directory).expect("the file was found there");
        let dialect = relative.iter().next().unwrap_or_default().to_string_lossy();
        let prefix = relative.with_extension("").to_string_lossy().replace('/', "::");
        let cases = case_file::parse(&read(&path), &dialect)
            .unwrap_or_else(|fault| panic!("{}:{fault}", path.display()));
        tests.extend(cases.into_iter().enumerate().map(|(index, case)| {
            let path = path.clone();
            Trial::test(format!("{prefix}::{}", case.name), move || {
                let place = format!("{}:{}", path.display(), case.line);
                check(case, &path, index).map_err(|fault| {
                    format!("{place}: {}", fault.message().unwrap_or_default()).into()
                })
            })
        }));
    }
    tests
}

fn check(case: Case, path: &Path, index: usize) -> Result<(), Failed> {
    let Case { mut run, mut expected, under_stress, .. } = case;
    let outcome = run.outcome()?;
    if let Err(fault) = expected.check(&outcome) {
        if !std::env::var("SNAPSHOTS").is_ok_and(|value| value == "overwrite") {
            return Err(fault.into());
        }
        let stdout = trimmed(&outcome.stdout);
        expected = Expected { stdout: Some(stdout.clone()), ..expected };
        expected.check(&outcome)?;
        overwrite(path, index, &stdout)?;
    }
    if under_stress {
        run.arguments.insert(0, "--gc-stress".to_owned());
        let outcome = run.outcome().map_err(|error| error.to_string());
        outcome
            .and_then(|outcome| expected.check(&outcome))
            .map_err(|fault| format!("under --gc-stress: {fault}"))?;
    }
    Ok(())
}

fn overwrite(path: &Path, index: usize, stdout: &str) -> Result<(), Failed> {
    // The cases of one file run in parallel.
    static REWRITING: Mutex<()> = Mutex::new(());
    let _turn = REWRITING.lock()?;
    Ok(std::fs::write(path, case_file::with_stdout(&read(path), index, stdout)?)?)
}
