//! Files, named relative to the engine's own directory.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use nix::fcntl::OFlag;

use super::{Allow, System, failed, wait};
use crate::diagnostic::{Meter, Result};
use crate::text::decode_source;

impl System {
    /// Reads, decodes and normalises a source file.
    pub fn read_source(&self, path: impl AsRef<Path>, meter: &dyn Meter) -> Result<String> {
        let path = path.as_ref();
        decode_source(&path.to_string_lossy(), self.read_bytes(path, meter)?)
    }

    fn read_bytes(&self, path: &Path, meter: &dyn Meter) -> Result<Vec<u8>> {
        let action = format_args!("read {}", path.display());
        self.require(Allow::READ, action)?;
        // A plain open of a named pipe would wait for a writer, beyond the reach of the limits.
        let mut file = File::options()
            .read(true)
            .custom_flags(OFlag::O_NONBLOCK.bits())
            .open(self.directory.join(path))
            .map_err(|error| failed(action, &error))?;
        let mut bytes = Vec::new();
        let mut chunk = [0; wait::CHUNK];
        loop {
            wait::until_readable(&file, meter)?;
            match file.read(&mut chunk) {
                Ok(0) => return Ok(bytes),
                Ok(count) => wait::append(&mut bytes, &chunk[..count], meter)?,
                Err(error) if wait::is_transient(&error) => meter.charge(0)?,
                Err(error) => return Err(failed(action, &error)),
            }
        }
    }

    /// Whether there is a file or directory at `path` that the process can see.
    pub fn exists(&self, path: impl AsRef<Path>) -> Result<bool> {
        let path = path.as_ref();
        self.require(Allow::READ, format_args!("look for {}", path.display()))?;
        Ok(!path.as_os_str().is_empty() && self.directory.join(path).exists())
    }

    /// Moves the engine, but not the process, to another directory.
    pub fn set_directory(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let action = format_args!("enter {}", path.display());
        self.require(Allow::READ, action)?;
        let directory =
            fs::canonicalize(self.directory.join(path)).map_err(|error| failed(action, &error))?;
        if !directory.is_dir() {
            return Err(failed(action, &io::ErrorKind::NotADirectory.into()));
        }
        self.directory = directory;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Cause;
    use crate::host::tests::Budget;

    fn system_in(directory: &Path) -> System {
        let mut system = System::new(Allow::READ);
        system.set_directory(directory).unwrap();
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
        let budget = Budget { bytes: 99, charges: 3.into() };
        assert_eq!(system.read_source("large", &budget).unwrap_err().cause, Cause::Memory);
        assert_eq!(system.read_source("pipe", &budget).unwrap_err().cause, Cause::Time);
    }
}
