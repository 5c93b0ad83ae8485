//! Holds the interfaces of C and Rust to `c.txt` and `rust.txt`, which may only grow.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use super::{HERE, header, may_overwrite, succeed};

const CRATES: [&str; 7] = ["q_core", "q_lisp", "q_kdb", "q_dialects", "q_native", "q_lang", "q"];

#[test]
fn the_c_interface_only_grows() {
    only_grows("c.txt", &declarations(&header()));
}

#[test]
#[ignore = "it needs the very version of Rust that the workspace names, so .ci/run runs it"]
fn the_rust_interface_only_grows() {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["doc", "--quiet", "--workspace", "--lib", "--no-deps"]);
    succeed(cargo.env("RUSTDOC", format!("{HERE}/tests/interface/rustdoc-json")));
    let items = CRATES.iter().flat_map(|name| {
        let json =
            Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name(format!("doc/{name}.json"));
        let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true);
        api.build().unwrap().into_items().map(|item| without_private_modules(&item.to_string()))
    });
    // The compiler's own unstable traits are no part of the promise.
    let is_stable = |line: &String| {
        !["Freeze", "UnsafeUnpin", "StructuralPartialEq", "impl !"]
            .iter()
            .any(|it| line.contains(it))
    };
    only_grows("rust.txt", &items.filter(is_stable).collect());
}

/// Another crate's types are named by where they are defined, and that is free to change.
fn without_private_modules(item: &str) -> String {
    let mut parts = item.split("q_core::");
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |line, mut part| {
        while let Some((module, rest)) = part.split_once("::")
            && module.chars().all(|c| c.is_ascii_lowercase() || c == '_')
        {
            part = rest;
        }
        line + "q_core::" + part
    })
}

fn only_grows(file: &str, current: &BTreeSet<String>) {
    let path = format!("{HERE}/tests/interface/{file}");
    let released = std::fs::read_to_string(&path).unwrap();
    let released = BTreeSet::from_iter(released.lines().map(str::to_owned));
    let lost = Vec::from_iter(released.difference(current));
    assert!(lost.is_empty(), "released programs rely on these, so restore them: {lost:#?}");
    if may_overwrite() {
        let lines = String::from_iter(current.iter().flat_map(|line| [line, "\n"]));
        return std::fs::write(path, lines).unwrap();
    }
    let new = Vec::from_iter(current.difference(&released));
    assert!(new.is_empty(), "to promise these for good, run with SNAPSHOTS=overwrite: {new:#?}");
}

/// A line for each constant, type, field and function, without the names of parameters.
fn declarations(header: &str) -> BTreeSet<String> {
    let (_, body) = header.split_once("#define Q_H\n").unwrap();
    let (mut found, mut code) = (BTreeSet::new(), String::new());
    for line in body.lines().map(str::trim) {
        if line.starts_with("#define") {
            found.insert(line.to_owned());
        } else if !["#", "//", "extern", "}  //"].iter().any(|start| line.starts_with(start)) {
            code.extend([line, " "]);
        }
    }
    let mut open_struct = None;
    for mut statement in code.split(';').map(str::trim).filter(|text| !text.is_empty()) {
        if let Some((head, first_field)) = statement.split_once(" { ") {
            (open_struct, statement) = (Some((head, 0)), first_field);
        }
        match &mut open_struct {
            Some(_) if statement.starts_with('}') => open_struct = None,
            Some((head, count)) => {
                *count += 1;
                found.insert(format!("{head}, field {count}: {statement}"));
            }
            None => _ = found.insert(without_parameter_names(statement)),
        }
    }
    found
}

fn without_parameter_names(statement: &str) -> String {
    let Some((head, parameters)) = statement.rsplit_once('(') else { return statement.to_owned() };
    let types = parameters.trim_end_matches(')').split(", ").map(|parameter| {
        parameter.rfind([' ', '*']).map_or(parameter, |end| parameter[..=end].trim_end())
    });
    format!("{head}({})", Vec::from_iter(types).join(", "))
}
