//! What equality must know of Lisp's classes.

use q_core::raw::*;

/// The objects that are Lisp's classes, and so the types of its instances.
pub static CLASS: Class = Class::new("class");

/// The slot of a class that holds its [`Likeness`].
pub const LIKENESS: usize = 0;

/// Which tests look into an instance.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Likeness {
    /// None.
    Identity,
    /// `equalp`.
    Structure,
    /// `equal` too.
    Pathname,
}

impl Likeness {
    /// A record of Scheme's counts as a structure.
    pub fn of(instance: Instance) -> Likeness {
        let all = [Likeness::Identity, Likeness::Structure, Likeness::Pathname];
        let class = instance.kind().as_object(&CLASS);
        class
            .and_then(|class| class.get(LIKENESS).as_index())
            .map_or(Likeness::Structure, |at| all[at])
    }
}
