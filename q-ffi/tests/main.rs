//! Checks the header, and builds and runs C programs against it.

#![allow(clippy::disallowed_methods, reason = "tests run programs and read files")]

mod interface;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

const HERE: &str = env!("CARGO_MANIFEST_DIR");

fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [out, errors] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{command:?}: {}\n{out}{errors}", output.status);
    out
}

/// Builds the static library as the docs tell users to.
fn library() -> &'static Path {
    static LIBRARY: OnceLock<PathBuf> = OnceLock::new();
    LIBRARY.get_or_init(|| {
        let build = ["rustc", "--quiet", "-p", "q-ffi", "--lib", "--crate-type", "staticlib"];
        succeed(Command::new(env!("CARGO")).args(build));
        Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("debug/libq.a")
    })
}

fn run_c(source: &str) -> String {
    let source = Path::new(HERE).join(source);
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(source.file_stem().unwrap());
    let mut compile = Command::new("cc");
    compile.args(["-std=c11", "-Wall", "-Wextra", "-Werror", "-I", &format!("{HERE}/include")]);
    succeed(compile.arg(source).arg(library()).args(["-lm", "-pthread", "-o"]).arg(&program));
    succeed(&mut Command::new(program))
}

fn may_overwrite() -> bool {
    std::env::var("SNAPSHOTS").as_deref() == Ok("overwrite")
}

/// What `q.h` should hold.
fn header() -> String {
    let config = cbindgen::Config::from_file(format!("{HERE}/cbindgen.toml")).unwrap();
    let builder =
        cbindgen::Builder::new().with_config(config).with_src(format!("{HERE}/src/lib.rs"));
    let mut generated = Vec::new();
    builder.generate().unwrap().write(&mut generated);
    String::from_utf8(generated).unwrap()
}

#[test]
fn the_header_is_up_to_date() {
    let (path, generated) = (format!("{HERE}/include/q.h"), header());
    if may_overwrite() {
        std::fs::write(&path, &generated).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == generated,
        "q.h is stale: run with SNAPSHOTS=overwrite"
    );
}

#[test]
fn each_mistake_is_explained() {
    assert_eq!(run_c("tests/mistakes.c"), "ok\n");
}

#[test]
fn the_example_host_runs() {
    assert_eq!(run_c("../examples/host.c"), include_str!("../../examples/host.out"));
}

#[test]
fn the_host_in_the_docs_runs() {
    let (_, code) = include_str!("../../docs/embedding/c.md").split_once("```c\n").unwrap();
    let path = format!("{}/page.c", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, code.split_once("```").unwrap().0).unwrap();
    assert_eq!(run_c(&path), "125.00\n");
}

#[test]
fn each_rule_can_be_broken_without_harm() {
    assert_eq!(run_c("tests/rules.c"), "ok\n");
}

#[test]
fn every_dialect_is_called_and_passes_a_value_on() {
    assert_eq!(run_c("tests/dialects.c"), "ok\n");
}

#[test]
fn misuse_and_errors_give_statuses() {
    assert_eq!(run_c("tests/statuses.c"), "ok\n");
}
