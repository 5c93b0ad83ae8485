//! What the machine and its system are called.

use std::ffi::OsStr;

use super::{Allow, System, failed};
use crate::diagnostic::Result;

pub struct Machine {
    pub name: String,
    pub system_release: String,
}

impl System {
    /// It needs the permission to read the environment.
    pub fn machine(&self) -> Result<Machine> {
        const ACTION: &str = "name the machine";
        self.require(Allow::ENV, ACTION)?;
        let names = nix::sys::utsname::uname().map_err(|error| failed(ACTION, &error.into()))?;
        let text = |name: &OsStr| name.to_string_lossy().into_owned();
        Ok(Machine { name: text(names.nodename()), system_release: text(names.release()) })
    }
}
