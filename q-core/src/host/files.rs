//! Opening and looking at files, which are named relative to the engine's own directory.

use std::fmt::Display;
use std::fs::{self, File, Metadata, OpenOptions};
use std::io;
use std::io::ErrorKind;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use nix::errno::Errno;
use nix::fcntl::OFlag;

use super::open::Unwritten;
use super::{Allow, OpenFile, Stream, System, failed, wait};
use crate::diagnostic::{Cause, Diagnostic, Meter, Result};
use crate::text::decode_source;

/// A name in a directory.
pub struct Entry {
    /// If it is not UTF-8, this has U+FFFD in it, and names no file.
    pub name: String,
    is_exact: bool,
    /// Of a link itself, and not of what it points to.
    pub kind: fs::FileType,
}

impl Entry {
    /// The name, for a script to use. `directory` is for the message.
    pub fn usable_name(self, directory: &str) -> Result<String> {
        if self.is_exact {
            return Ok(self.name);
        }
        let message = format!("the name of {} in {directory} is not UTF-8", self.name);
        Err(Diagnostic::new(Cause::File, message))
    }
}

/// While two of these are equal, a file has most likely not changed.
#[derive(Clone, Copy, PartialEq)]
pub struct Version([u64; 5]);

/// The stream of the process that a name stands for.
pub(super) fn standard_stream(path: &str) -> Option<Stream> {
    match path {
        "/dev/stdout" | "/dev/fd/1" | "/proc/self/fd/1" => Some(Stream::Output),
        "/dev/stderr" | "/dev/fd/2" | "/proc/self/fd/2" => Some(Stream::Error),
        _ => None,
    }
}

impl System {
    /// Reads, decodes and normalises a source file.
    pub fn read_source(&self, path: impl AsRef<Path>, meter: &dyn Meter) -> Result<String> {
        let path = path.as_ref();
        decode_source(&path.to_string_lossy(), self.open(path, meter)?.rest(self, meter)?)
    }

    /// Opens a file to read it.
    pub fn open(&self, path: impl AsRef<Path>, meter: &dyn Meter) -> Result<OpenFile> {
        let path = path.as_ref();
        self.counted(&path.to_string_lossy(), || self.open_to_read(path, meter))
    }

    /// Makes or empties a file, and opens it to be written and read.
    pub fn create(&self, path: &str, meter: &dyn Meter) -> Result<OpenFile> {
        let mut options = File::options();
        options.read(self.allow.contains(Allow::READ)).write(true).create(true).truncate(true);
        self.counted(path, || self.open_to_write(path, &options, meter))
    }

    pub(super) fn open_to_read(&self, path: &Path, meter: &dyn Meter) -> Result<File> {
        let action = format_args!("read {}", path.display());
        self.require(Allow::READ, action)?;
        self.open_with(path, File::options().read(true), action, meter)
    }

    pub(super) fn open_to_write(
        &self,
        path: &str,
        options: &OpenOptions,
        meter: &dyn Meter,
    ) -> Result<File> {
        let action = format_args!("write {path}");
        self.require(Allow::WRITE, action)?;
        self.note_change();
        // A fresh open of one of these would empty, or write over, a file that it leads to.
        let copy = match standard_stream(path) {
            Some(Stream::Output) => io::stdout().as_fd().try_clone_to_owned(),
            Some(Stream::Error) => io::stderr().as_fd().try_clone_to_owned(),
            None => return self.open_with(Path::new(path), options, action, meter),
        };
        self.flush()?;
        copy.map(File::from).map_err(|error| failed(action, &error))
    }

    /// A plain open of a named pipe would wait for its other end, beyond the reach of the limits.
    fn open_with(
        &self,
        path: &Path,
        options: &OpenOptions,
        action: impl Display,
        meter: &dyn Meter,
    ) -> Result<File> {
        meter.charge(super::STEPS_PER_LOOK)?;
        self.flush_file()?;
        let path = self.resolve(path);
        let is_pipe = || fs::metadata(&path).is_ok_and(|metadata| metadata.file_type().is_fifo());
        loop {
            match options.clone().custom_flags(OFlag::O_NONBLOCK.bits()).open(&path) {
                Err(error) if error.raw_os_error() == Some(Errno::ENXIO as i32) && is_pipe() => {
                    std::thread::sleep(Duration::from_millis(wait::TURN_MILLISECONDS.into()));
                    meter.keep_waiting()?;
                }
                opened => return opened.map_err(|error| failed(action, &error)),
            }
        }
    }

    /// The true name of a shared library that scripts may load, if there is such a file.
    pub fn library(&self, path: &Path) -> Result<Option<PathBuf>> {
        self.require(Allow::NATIVE, format_args!("load {}", path.display()))?;
        Ok(fs::canonicalize(self.resolve(path)).ok())
    }

    /// Whether there is a file or directory at `path` that the process can see.
    pub fn exists(&self, path: impl AsRef<Path>) -> Result<bool> {
        Ok(self.look_for(path)?.is_some())
    }

    /// As [`System::exists`], but a link counts even if it leads nowhere.
    pub fn has_name(&self, path: &str) -> Result<bool> {
        self.require(Allow::READ, format_args!("look at {path}"))?;
        Ok(fs::symlink_metadata(self.resolve(path)).is_ok())
    }

    /// What is at `path`, after any links.
    pub fn look_for(&self, path: impl AsRef<Path>) -> Result<Option<Metadata>> {
        match self.metadata(path) {
            Err(error) if error.cause == Cause::File => Ok(None),
            found => found.map(Some),
        }
    }

    /// As [`System::look_for`], but it is an error if nothing is there.
    pub fn metadata(&self, path: impl AsRef<Path>) -> Result<Metadata> {
        let path = path.as_ref();
        let action = format_args!("look at {}", path.display());
        self.require(Allow::READ, action)?;
        self.flush_file()?;
        fs::metadata(self.resolve(path)).map_err(|error| failed(action, &error))
    }

    /// The name of the user who owns a file, if the system knows it.
    pub fn owner(&self, path: &str) -> Result<Option<String>> {
        let user = nix::unistd::User::from_uid(self.metadata(path)?.uid().into());
        Ok(user.ok().flatten().map(|user| user.name))
    }

    pub fn version(&self, path: &str) -> Result<Version> {
        let found = self.metadata(path)?;
        let (seconds, nanoseconds) = (found.mtime() as u64, found.mtime_nsec() as u64);
        Ok(Version([self.changes.get(), found.ino(), found.len(), seconds, nanoseconds]))
    }

    /// The name of a file from the root, with no link in it.
    pub fn canonical(&self, path: &Path) -> Result<PathBuf> {
        let action = format_args!("look at {}", path.display());
        self.require(Allow::READ, action)?;
        fs::canonicalize(self.resolve(path)).map_err(|error| failed(action, &error))
    }

    /// What a directory holds, in the order of the names.
    pub fn entries(&self, path: &str, meter: &dyn Meter) -> Result<Vec<Entry>> {
        const STEPS_PER_ENTRY: usize = 50;
        let action = format_args!("list {path}");
        self.require(Allow::READ, action)?;
        let (mut entries, mut bytes) = (Vec::new(), 0);
        meter.charge(10 * STEPS_PER_ENTRY)?;
        for entry in fs::read_dir(self.resolve(path)).map_err(|error| failed(action, &error))? {
            let (name, kind) =
                match entry.and_then(|entry| Ok((entry.file_name(), entry.file_type()?))) {
                    Ok(entry) => entry,
                    Err(error) if error.kind() == ErrorKind::NotFound => continue,
                    Err(error) => return Err(failed(action, &error)),
                };
            bytes += size_of::<Entry>() + name.len();
            meter.charge(STEPS_PER_ENTRY)?;
            meter.reserve(bytes)?;
            let is_exact = name.to_str().is_some();
            entries.push(Entry { name: name.to_string_lossy().into_owned(), is_exact, kind });
        }
        entries.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        Ok(entries)
    }

    /// The name by which the process finds a file. An empty name stays empty, and finds none.
    pub(super) fn resolve(&self, path: impl AsRef<Path>) -> PathBuf {
        let path = path.as_ref();
        if path.as_os_str().is_empty() { PathBuf::new() } else { self.directory.join(path) }
    }

    /// Sends what waits to be written to a file.
    pub fn flush_file(&self) -> Result<()> {
        self.unwritten.take().map_or(Ok(()), Unwritten::send)
    }

    /// Notes that any file may have changed.
    pub(super) fn note_change(&self) {
        self.changes.set(self.changes.get() + 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Cause;
    use crate::host::Links;
    use crate::host::tests::Budget;

    fn system_in(directory: &Path) -> System {
        let mut system = System::new(Allow::READ);
        system.enter(directory.to_str().unwrap(), Links::Followed).unwrap();
        system
    }

    #[test]
    fn paths_start_at_the_engines_directory() {
        let home = tempfile::tempdir().unwrap();
        fs::write(home.path().join("a.Q"), "1\r\n").unwrap();
        let system = system_in(home.path());
        assert!(system.exists("a.Q").unwrap());
        assert!(!system.exists("b.Q").unwrap());
        assert_eq!(system.read_source("a.Q", &Budget::ample()).unwrap(), "1\n");
        let error = system.read_source("b.Q", &Budget::ample()).unwrap_err();
        assert_eq!(error.message, "cannot read b.Q: No such file or directory");
    }

    #[test]
    fn limits_stop_a_large_file_and_a_silent_pipe() {
        let home = tempfile::tempdir().unwrap();
        fs::write(home.path().join("large"), [b' '; 100]).unwrap();
        nix::unistd::mkfifo(&home.path().join("pipe"), nix::sys::stat::Mode::S_IRWXU).unwrap();
        let system = system_in(home.path());
        let budget = Budget { bytes: 99, charges: 9.into() };
        assert_eq!(system.read_source("large", &budget).unwrap_err().cause, Cause::Memory);
        let budget = Budget { bytes: 99, charges: 3.into() };
        assert_eq!(system.read_source("pipe", &budget).unwrap_err().cause, Cause::Time);
    }
}
