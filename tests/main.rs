//! The tests of the `Q` command: the cases under `cases/`, the examples in the
//! documentation, and plain functions.
//!
//! They are one program, since each test program links the whole engine.

#![allow(clippy::disallowed_methods, reason = "tests run programs and read files")]

mod support;

use std::path::Path;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};
use support::{case_file, cases, examples};

/// Makes a test of each function, named by its path. A function fails by panicking.
macro_rules! functions {
    ($($function:path),* $(,)?) => {
        vec![$(Trial::test(stringify!($function), || {
            $function();
            Ok(())
        })),*]
    };
}

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut tests = functions![
        case_file::sections_are_read,
        case_file::a_malformed_file_is_refused,
        case_file::rewriting_changes_only_the_output,
        examples::a_transcript_is_split_into_input_and_output,
    ];
    tests.extend(cases::tests(&root.join("tests/cases")));
    tests.extend(examples::tests(root));
    libtest_mimic::run(&Arguments::from_args(), tests).exit_code()
}
