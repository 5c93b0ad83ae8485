//! The engine's current directory. The process's own never changes.

use std::fs;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};

use nix::unistd::{AccessFlags, access};

use super::{Allow, System, failed};
use crate::diagnostic::Result;

/// What the name of the current directory does with symbolic links.
#[derive(Clone, Copy, PartialEq)]
pub enum Links {
    /// It keeps them, and `..` goes back the way that it came.
    Hidden,
    Followed,
}

impl System {
    /// The name of the current directory from the root.
    pub fn directory(&self) -> Result<PathBuf> {
        self.require(Allow::READ, "name the current directory")?;
        self.absolute_directory().map_err(|error| failed("name the current directory", &error))
    }

    /// The directory before the latest move, or else the one that `OLDPWD` names.
    pub fn former_directory(&self) -> Result<Option<PathBuf>> {
        self.require(Allow::READ, "name the former directory")?;
        match &self.former_directory {
            Some(former) => Ok(Some(former.clone())),
            None => Ok(self.variable("OLDPWD")?.map(PathBuf::from)),
        }
    }

    /// The user's home directory. It needs the permission to read the environment.
    pub fn home(&self) -> Result<String> {
        let unset =
            || crate::diagnostic::Diagnostic::other("the environment variable HOME is not set");
        self.variable("HOME")?.ok_or_else(unset)
    }

    /// Moves the engine to another directory.
    pub fn enter(&mut self, path: impl AsRef<Path>, links: Links) -> Result<()> {
        let path = path.as_ref();
        let action = format_args!("enter {}", path.display());
        self.require(Allow::READ, action)?;
        let former = self.absolute_directory().ok();
        let target = match &former {
            Some(former) if links == Links::Hidden => Ok(without_dots(&former.join(path))),
            _ => fs::canonicalize(self.resolve(path)),
        };
        let target = target.and_then(enterable).map_err(|error| failed(action, &error))?;
        self.environment.set("OLDPWD", former.as_deref().map(Path::as_os_str));
        self.environment.set("PWD", Some(target.as_os_str()));
        (self.former_directory, self.directory) = (former, target);
        self.note_change();
        Ok(())
    }

    /// At first this is `PWD`, if that is a true name of the process's directory.
    pub(crate) fn absolute_directory(&self) -> io::Result<PathBuf> {
        if self.directory.is_absolute() {
            return Ok(self.directory.clone());
        }
        let identity =
            |path: &Path| fs::metadata(path).ok().map(|found| (found.dev(), found.ino()));
        let is_true = |named: &PathBuf| {
            named.is_absolute()
                && *named == without_dots(named)
                && identity(named).is_some_and(|own| Some(own) == identity(Path::new(".")))
        };
        self.environment
            .get("PWD")
            .map(PathBuf::from)
            .filter(is_true)
            .map_or_else(std::env::current_dir, Ok)
    }
}

fn enterable(path: PathBuf) -> io::Result<PathBuf> {
    if !fs::metadata(&path)?.is_dir() {
        return Err(io::ErrorKind::NotADirectory.into());
    }
    access(&path, AccessFlags::X_OK)?;
    Ok(path)
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(plain.pop()),
            other => plain.push(other),
        }
    }
    plain
}
