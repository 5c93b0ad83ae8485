//! Holds the public interface to `released.txt`, which may only grow.

use std::collections::BTreeSet;

use super::{HERE, header, may_overwrite};

const _: fn(&mut q_lang::Context) -> q_lang::Result<()> = q::enable_libraries;

#[test]
fn the_interface_only_grows() {
    let path = format!("{HERE}/tests/interface/released.txt");
    let released = std::fs::read_to_string(&path).unwrap();
    let released = BTreeSet::from_iter(released.lines().map(str::to_owned));
    let rust = include_str!("../../src/lib.rs").lines().filter(|line| line.starts_with("pub "));
    let rust = rust.filter(|line| !line.starts_with("pub mod raw"));
    let mut current = declarations(&header());
    current.extend(rust.map(|line| format!("Rust: {}", line.replace("libraries::", ""))));

    let lost = Vec::from_iter(released.difference(&current));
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
