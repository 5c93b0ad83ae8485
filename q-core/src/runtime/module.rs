//! Finding the source of a module, from the host or in a file.

use std::path::{Path, PathBuf};

use super::{Hook, Runtime, Source};
use crate::diagnostic::{Cause, Diagnostic, Result};
use crate::host::Allow;

impl Runtime {
    /// What the host has for the running dialect's module `name`, or else `file` from the first
    /// of the directories that has it. An empty path is the current directory.
    pub fn module_source(
        &mut self,
        name: &str,
        file: &str,
        directories: &[PathBuf],
    ) -> Result<Source> {
        if let Some(text) = self.import(self.dialect, name)? {
            return self.source(name, text);
        }
        let missing = || Diagnostic::new(Cause::File, format!("there is no module {name}"));
        let system = self.system();
        match system.require(Allow::READ, format_args!("load {name}")) {
            Err(_) if self.has_hook(Hook::Import) => return Err(missing()),
            Err(error) => {
                return Err(error.with_help("a host may allow that, or supply the module itself"));
            }
            Ok(()) => {}
        }
        let mut tried = Vec::new();
        for path in directories.iter().map(|directory| directory.join(file)) {
            let shown = path.display().to_string();
            if system.look_for(&path)?.is_some_and(|found| !found.is_dir()) {
                return self.source(&shown, system.read_source(&path, self)?);
            }
            if !tried.contains(&shown) {
                tried.push(shown);
            }
        }
        Err(missing().with_help(format!(
            "these were tried: {}; the command's `-I` adds a directory",
            tried.join(" ")
        )))
    }

    /// The directory of the file that a source was read from.
    pub fn directory_of(&self, source: Source) -> PathBuf {
        Path::new(source.name(self)).parent().map(Path::to_owned).unwrap_or_default()
    }
}
