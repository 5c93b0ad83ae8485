//! Opening a file for output on stated terms, closing it, and making, moving and removing files.
//!
//! All of this needs only the permission to write, unless the file is to be read too.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;

use nix::errno::Errno;

use super::files::standard_stream;
use super::{Allow, Contents, OpenFile, STEPS_PER_LOOK, Storing, System, failed};
use crate::diagnostic::{Cause, Meter, Result};

/// What opening does with a file that is there.
#[derive(Clone, Copy, PartialEq)]
pub enum IfPresent {
    Fail,
    /// Gives no file.
    Decline,
    /// Leaves it whole until the new one is closed.
    Supersede,
    Append,
    /// Writes over it from its start, without emptying it.
    Overwrite,
}

/// What opening does if there is no file.
#[derive(Clone, Copy, PartialEq)]
pub enum IfAbsent {
    Fail,
    /// Gives no file.
    Decline,
    Create,
}

/// How a file is opened for output.
#[derive(Clone, Copy)]
pub struct Terms {
    pub if_present: IfPresent,
    pub if_absent: IfAbsent,
    /// Whether it may be read too.
    pub reads: bool,
}

/// What closing has left to settle. Each path is from the root, as the engine may have moved.
pub(super) enum Pending {
    /// The file is a draft of this one.
    Draft(String),
    /// Opening made this file.
    Made(String),
}

impl System {
    /// Opens a file to write it, unless the terms decline.
    pub fn open_output(
        &self,
        path: &str,
        Terms { if_present, if_absent, reads }: Terms,
        meter: &dyn Meter,
    ) -> Result<Option<OpenFile>> {
        let action = format_args!("write {path}");
        let refusal = |error: io::Error| failed(action, &error);
        self.require(Allow::WRITE, action)?;
        if reads {
            self.require(Allow::READ, format_args!("read {path}"))?;
        }
        meter.charge(STEPS_PER_LOOK)?;
        let old = match fs::metadata(self.resolve(path)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            found => Some(found.map_err(refusal)?),
        };
        match (&old, if_present, if_absent) {
            (Some(_), IfPresent::Fail, _) => return Err(refusal(Errno::EEXIST.into())),
            (Some(_), IfPresent::Decline, _) | (None, _, IfAbsent::Decline) => return Ok(None),
            _ => {}
        }
        let creates = if_absent == IfAbsent::Create;
        let mut options = File::options();
        options.read(reads).write(true).append(if_present == IfPresent::Append).create(creates);
        options.create_new(creates && matches!(if_present, IfPresent::Fail | IfPresent::Decline));
        let from_root = self.absolute_directory().map_err(refusal)?.join(path);
        let from_root = from_root.to_str().unwrap_or(path).to_owned();
        let is_superseded = if_present == IfPresent::Supersede && standard_stream(path).is_none();
        let pending = match old {
            None => Some(Pending::Made(from_root)),
            Some(old) if is_superseded && old.is_file() => Some(Pending::Draft(from_root)),
            Some(_) => None,
        };
        let mut file = self.counted(path, || {
            // Even a file that is to be superseded is opened, to learn now whether it may be written.
            let file = self.open_to_write(path, &options, meter)?;
            if matches!(pending, Some(Pending::Draft(_))) {
                self.scratch_for(path)
            } else {
                Ok(file)
            }
        })?;
        file.pending = pending;
        Ok(Some(file))
    }

    /// Gives a file another name. A file that had that name is replaced.
    pub fn rename(&self, old: &str, new: &str, meter: &dyn Meter) -> Result<()> {
        let action = format_args!("rename {old} to {new}");
        self.require(Allow::WRITE, action)?;
        meter.charge(STEPS_PER_LOOK)?;
        self.note_change();
        fs::rename(self.resolve(old), self.resolve(new)).map_err(|error| failed(action, &error))
    }

    /// Makes a directory, and those above it that are missing.
    pub fn make_directories(&self, path: &str, meter: &dyn Meter) -> Result<()> {
        let action = format_args!("make the directory {path}");
        self.require(Allow::WRITE, action)?;
        meter.charge(STEPS_PER_LOOK * (1 + path.matches('/').count()))?;
        self.note_change();
        fs::create_dir_all(self.resolve(path)).map_err(|error| failed(action, &error))
    }

    /// As [`System::remove`], but it removes an empty directory too.
    pub fn remove_entry(&self, path: &str, meter: &dyn Meter) -> Result<()> {
        self.remove(path, meter).or_else(|error| match error.cause {
            Cause::File => fs::remove_dir(self.resolve(path)).map_err(|_| error),
            _ => Err(error),
        })
    }

    /// Removes a file, or a link and not what it leads to.
    pub fn remove(&self, path: &str, meter: &dyn Meter) -> Result<()> {
        let action = format_args!("delete {path}");
        self.require(Allow::WRITE, action)?;
        meter.charge(STEPS_PER_LOOK)?;
        self.note_change();
        fs::remove_file(self.resolve(path)).map_err(|error| failed(action, &error))
    }
}

impl OpenFile {
    /// Makes closing act on the file's new name, or on none if it has been deleted.
    pub fn follow(&mut self, path: Option<&str>, system: &System) -> Result<()> {
        match (&mut self.pending, path) {
            (Some(Pending::Draft(old) | Pending::Made(old)), Some(path)) => {
                let directory = system
                    .absolute_directory()
                    .map_err(|error| failed(format_args!("write {path}"), &error))?;
                *old = directory.join(path).to_str().unwrap_or(path).to_owned();
            }
            _ => self.pending = None,
        }
        Ok(())
    }

    /// Sends what waits to be written, and puts a draft in the place of the file it supersedes.
    pub fn close(self, system: &System, meter: &dyn Meter) -> Result<()> {
        system.flush_file()?;
        let Some(Pending::Draft(path)) = &self.pending else { return Ok(()) };
        let draft = self.file.try_clone();
        let draft = draft.map_err(|error| failed(format_args!("write {path}"), &error))?;
        system.store(path, Storing::Replace, Contents::Scratch(draft), meter)
    }

    /// Closes the file, but drops a draft, and removes a file that opening made.
    pub fn abandon(self, system: &System, meter: &dyn Meter) -> Result<()> {
        let sent = system.flush_file();
        let Some(Pending::Made(path)) = &self.pending else { return sent };
        let identity = |found: fs::Metadata| (found.dev(), found.ino());
        match (self.file.metadata().map(identity), fs::symlink_metadata(path).map(identity)) {
            (Ok(own), Ok(named)) if own == named => system.remove(path, meter).and(sent),
            _ => sent,
        }
    }
}
