//! The three standard ports, and the globals that say which are current.

use q_core::raw::host::Stream;
use q_core::raw::*;

use super::{Medium, Port};

/// One of the three ports that are in use unless another is named.
#[derive(Clone, Copy)]
pub enum Standard {
    Input,
    Output,
    Error,
}

impl Standard {
    /// The name of Lisp's variable for it.
    pub fn variable(self) -> &'static str {
        ["*standard-input*", "*standard-output*", "*error-output*"][self as usize]
    }
}

/// For each standard port, its global and the port that this starts with.
struct CurrentPorts([(Root, Root); 3]);

/// The global that holds a current port: Scheme's parameter and Lisp's special variable.
pub fn current(cx: &mut Runtime, which: Standard) -> Global {
    if cx.try_state::<CurrentPorts>().is_none() {
        let globals = [Standard::Input, Standard::Output, Standard::Error].map(|which| {
            let name = cx.intern(which.variable()).map_or(Value::NIL, Value::from);
            let medium = match which {
                Standard::Input => Medium::StandardInput,
                Standard::Output => Medium::Stream(Stream::Output),
                Standard::Error => Medium::Stream(Stream::Error),
            };
            let port = Value::from(Port::new(cx, medium, String::new()));
            (cx.root(cx.provided_global(name, port)), cx.root(port))
        });
        cx.set_state(CurrentPorts(globals));
    }
    let root = cx.state::<CurrentPorts>().0[which as usize].0;
    cx.get(root).as_global().expect("the root holds a global")
}

pub fn current_port(cx: &mut Runtime, which: Standard) -> Result<Port> {
    let global = current(cx, which);
    let port = cx.require(global)?;
    argument(cx, &port)
}

impl Port {
    /// One of the engine's own streams, whatever is current.
    pub fn standard(cx: &mut Runtime, which: Standard) -> Port {
        current(cx, which);
        let root = cx.state::<CurrentPorts>().0[which as usize].1;
        Port::of(cx.get(root)).expect("the root holds a port")
    }
}
