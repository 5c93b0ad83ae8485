//! The dialect's objects on the shared heap.

mod closure;
mod handle;
mod identity;
mod module;
mod node;
mod operator;
mod state;
mod symbol;
mod term;
mod types;

pub use closure::{Closure, Site, open};
pub use handle::{Channel, File, Reference, label};
pub use identity::identical;
pub use module::{Changes, Lookup, Module, shown_name};
pub use node::{Form, Node};
pub use operator::{Level, Power};
pub use state::{Known, State};
pub use symbol::{Declaration, MOST_ARGUMENTS, Symbol};
pub use term::{LARGE_NUMBERS, Layout, Shape, Term, UNIT, application, spine, tuple};
pub use types::{Enumeration, has_type};
