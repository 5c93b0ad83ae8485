//! Replacing a file or adding to it, so that a failure leaves the old contents whole.

use std::fs::{self, File, Permissions};
use std::io::{self, Seek};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use super::files::standard_stream;
use super::{Allow, System, failed, wait};
use crate::diagnostic::{Meter, Result};

const STEPS_PER_DRAFT: usize = 2000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Storing {
    Replace,
    Append,
}

pub enum Contents<'a> {
    Bytes(&'a [u8]),
    /// Those of the file with this name.
    Named(&'a str),
    /// Those of a file that [`System::scratch_for`] made.
    Scratch(File),
}

/// What is copied: bytes, or a file with its name.
enum Origin<'a> {
    Bytes(&'a [u8]),
    File(File, &'a str),
}

impl System {
    pub fn store(
        &self,
        path: &str,
        storing: Storing,
        contents: Contents,
        meter: &dyn Meter,
    ) -> Result<()> {
        let action = format_args!("write {path}");
        let refusal = |error: io::Error| failed(action, &error);
        self.require(Allow::WRITE, action)?;
        self.flush()?;
        let origin = match contents {
            Contents::Bytes(bytes) => Origin::Bytes(bytes),
            Contents::Named(name) => Origin::File(self.open_to_read(Path::new(name), meter)?, name),
            Contents::Scratch(mut file) => {
                file.rewind().map(|()| Origin::File(file, path)).map_err(refusal)?
            }
        };
        let target = self.real_name(path);
        let old = fs::metadata(&target).ok();
        let open = |appends| {
            self.open_to_write(
                path,
                File::options().write(true).append(appends).create(true),
                meter,
            )
        };
        match &old {
            _ if standard_stream(path).is_some() => return origin.copy(&open(true)?, path, meter),
            Some(old) if !old.is_file() => return origin.copy(&open(false)?, path, meter),
            Some(old) if storing == Storing::Append => {
                let file = open(true)?;
                // If this fails too, the first error says more.
                return origin
                    .copy(&file, path, meter)
                    .inspect_err(|_| drop(file.set_len(old.len())));
            }
            _ => self.note_change(),
        }

        // Renaming asks only the directory's leave, so the file's own is asked for first.
        let in_place = old.as_ref().map(|_| open(false)).transpose()?;
        meter.charge(STEPS_PER_DRAFT)?;
        let mut builder = tempfile::Builder::new();
        builder
            .prefix(".Q")
            .permissions(Permissions::from_mode(old.as_ref().map_or(0o666, |_| 0o600)));
        match (builder.tempfile_in(parent_of(&target)), in_place) {
            (Ok(draft), _) => {
                origin.copy(draft.as_file(), path, meter)?;
                if let Some(old) = old {
                    // Only the superuser can give a file away.
                    let _ = fchown(draft.as_file(), Some(old.uid()), Some(old.gid()));
                    draft.as_file().set_permissions(old.permissions()).map_err(refusal)?;
                }
                draft.persist(&target).map(drop).map_err(|error| refusal(error.error))
            }
            (Err(error), Some(mut file)) if error.kind() == io::ErrorKind::PermissionDenied => {
                let mut draft = self.scratch_for(path)?;
                origin.copy(&draft, path, meter)?;
                let length = draft.rewind().and_then(|()| io::copy(&mut draft, &mut file));
                length.and_then(|length| file.set_len(length)).map_err(refusal)
            }
            (Err(error), _) => Err(refusal(error.kind().into())),
        }
    }

    /// A file with no name, for what is to be stored at `path`: on the same disk, if it can be.
    pub fn scratch_for(&self, path: &str) -> Result<File> {
        let action = format_args!("write {path}");
        self.require(Allow::WRITE, action)?;
        let target = self.real_name(path);
        let is_device = fs::metadata(&target).is_ok_and(|found| !found.is_file());
        let near = (!is_device).then(|| tempfile::tempfile_in(parent_of(&target)).ok()).flatten();
        near.map_or_else(tempfile::tempfile, Ok).map_err(|error| failed(action, &error))
    }

    /// Where a name leads, even if it is a link to what is not there yet.
    fn real_name(&self, path: &str) -> PathBuf {
        let path = self.resolve(path);
        if fs::metadata(&path).is_ok_and(|found| !found.is_file()) {
            return path;
        }
        let dangling = |_| fs::read_link(&path).map(|link| parent_of(&path).join(link));
        fs::canonicalize(&path).or_else(dangling).unwrap_or(path)
    }
}

fn parent_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Origin<'_> {
    fn copy(self, target: &File, name: &str, meter: &dyn Meter) -> Result<()> {
        let writing = format_args!("write {name}");
        let (file, own_name) = match self {
            Origin::Bytes(bytes) => return wait::write(target, bytes, writing, meter),
            Origin::File(file, own_name) => (file, own_name),
        };
        // A file that is added to itself would never end. Those in /proc say that they are empty.
        let length = file.metadata().ok().filter(|found| found.is_file() && found.len() > 0);
        let (mut left, mut bytes) =
            (length.map_or(usize::MAX, |found| found.len() as usize), Vec::new());
        let reading = format_args!("read {own_name}");
        while left > 0 && wait::read(&file, &mut bytes, left.min(wait::CHUNK), reading, meter)? > 0
        {
            wait::write(target, &bytes, writing, meter)?;
            left -= bytes.len();
            bytes.clear();
        }
        Ok(())
    }
}
