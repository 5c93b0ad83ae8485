//! Permissions. Their bits are those of the C interface, so they never change.

use std::fmt;
use std::ops::{BitOr, BitOrAssign};

/// What scripts may do outside their engine. Join permissions with `|`.
///
/// ```
/// use q_core::Allow;
///
/// let files = Allow::READ | Allow::WRITE;
/// assert!(files.contains(Allow::READ));
/// assert!(!files.contains(Allow::RUN));
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Allow(u32);

impl Allow {
    /// Nothing, which is the default. Scripts can still compute and print.
    pub const NONE: Self = Self(0);
    /// Read files, directories and standard input.
    pub const READ: Self = Self(1);
    /// Create, change and delete files.
    pub const WRITE: Self = Self(2);
    /// Run other programs. No permission restrains those.
    pub const RUN: Self = Self(4);
    /// Use environment variables.
    pub const ENV: Self = Self(8);
    /// Load shared libraries. No permission or limit restrains those.
    pub const NATIVE: Self = Self(16);
    /// Every permission.
    pub const ALL: Self = Self(31);

    /// Whether every permission of `other` is among these.
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// The permissions as the C interface's `Q_ALLOW_` bits.
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// The reverse of [`bits`](Self::bits), or `None` if a bit stands for no permission.
    pub const fn from_bits(bits: u32) -> Option<Self> {
        if Self::ALL.contains(Self(bits)) { Some(Self(bits)) } else { None }
    }

    /// Each of these permissions, with the name that users know it by.
    pub(super) fn names(self) -> impl Iterator<Item = (Self, &'static str)> {
        [
            (Self::READ, "read"),
            (Self::WRITE, "write"),
            (Self::RUN, "run"),
            (Self::ENV, "env"),
            (Self::NATIVE, "native"),
        ]
        .into_iter()
        .filter(move |&(one, _)| self.contains(one))
    }
}

impl BitOr for Allow {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Allow {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl fmt::Debug for Allow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.names().map(|(_, name)| name)).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unknown_bits_are_refused() {
        assert_eq!(Allow::from_bits(9), Some(Allow::READ | Allow::ENV));
        assert_eq!(Allow::from_bits(32), None);
    }
}
