//! The engine's own environment variables. They are the process's until a script first changes one.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};

use super::{Allow, System};
use crate::diagnostic::{Diagnostic, Result};

/// More than any system lets a program have.
const MOST_BYTES: usize = 8 << 20;
const BYTES_PER_ENTRY: usize = 64;

#[derive(Default)]
pub(super) struct Environment {
    pub own: Option<BTreeMap<OsString, OsString>>,
    /// About how much scripts have added.
    bytes: usize,
}

impl Environment {
    pub fn get(&self, name: &str) -> Option<OsString> {
        match &self.own {
            Some(own) => own.get(OsStr::new(name)).cloned(),
            // The C library would match such a name against the start of a value.
            None if name.contains('=') => None,
            None => std::env::var_os(name),
        }
    }

    pub fn set(&mut self, name: &str, value: Option<&OsStr>) {
        let size = |value: &OsStr| BYTES_PER_ENTRY + name.len() + value.len();
        let own = self.own.get_or_insert_with(|| std::env::vars_os().collect());
        let former = match value {
            Some(value) => own.insert(name.into(), value.into()),
            None => own.remove(OsStr::new(name)),
        };
        self.bytes =
            (self.bytes + value.map_or(0, size)).saturating_sub(former.as_deref().map_or(0, size));
    }
}

impl System {
    /// The value of a variable. Bytes that are not UTF-8 become U+FFFD.
    pub fn variable(&self, name: &str) -> Result<Option<String>> {
        self.require(Allow::ENV, format_args!("read the environment variable {name}"))?;
        Ok(self.environment.get(name).map(lossy))
    }

    /// All variables, in the order of their names.
    pub fn variables(&self) -> Result<Vec<(String, String)>> {
        self.require(Allow::ENV, "read the environment")?;
        let all = self.environment.own.clone().unwrap_or_else(|| std::env::vars_os().collect());
        Ok(all.into_iter().map(|(name, value)| (lossy(name), lossy(value))).collect())
    }

    /// Sets or removes a variable, for this engine and the programs that it runs.
    pub fn set_variable(&mut self, name: &str, value: Option<&str>) -> Result<()> {
        self.require(Allow::ENV, format_args!("set the environment variable {name:.100}"))?;
        let text = value.unwrap_or_default();
        let fault = if name.is_empty() || name.contains(['=', '\0']) {
            "a variable's name cannot be empty, or hold `=` or a NUL character"
        } else if text.contains('\0') {
            "a variable's value cannot hold a NUL character"
        } else if value.is_some() && self.environment.bytes + name.len() + text.len() > MOST_BYTES {
            "the environment would be too large for any program"
        } else {
            self.environment.set(name, value.map(OsStr::new));
            return Ok(());
        };
        Err(Diagnostic::range(fault))
    }

    /// The directories in a variable such as `PATH`. Scripts do not see them, so it needs no permission.
    pub fn directories_in(&self, name: &str) -> Vec<std::path::PathBuf> {
        self.environment
            .get(name)
            .map_or_else(Vec::new, |list| std::env::split_paths(&list).collect())
    }
}

fn lossy(text: OsString) -> String {
    text.to_string_lossy().into_owned()
}
