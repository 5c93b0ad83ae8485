//! What a script knows of how it was started.

use q_core::raw::*;

/// The list of the script's name and its arguments.
#[builtin(name = "command-line")]
pub fn command_line(cx: &Runtime) -> Result<Value> {
    let words = cx.system().arguments.iter().map(|word| cx.string(word).map(Value::from));
    cx.list(words.collect::<Result<Vec<_>>>()?)
}
