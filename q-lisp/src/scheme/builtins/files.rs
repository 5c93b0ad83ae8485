//! Opening and deleting files.

use q_core::raw::*;

use crate::port::Port;

pub static BUILTINS: &[Builtin] = &[
    OPEN_INPUT_FILE,
    OPEN_OUTPUT_FILE,
    OPEN_BINARY_INPUT_FILE,
    OPEN_BINARY_OUTPUT_FILE,
    DELETE_FILE,
];

/// A port that reads the text of a file.
#[builtin(name = "open-input-file")]
fn open_input_file(cx: &Runtime, path: String) -> Result<Port> {
    Port::reading_file(cx, &path)
}

/// A port that writes text to a file, which is made or emptied.
#[builtin(name = "open-output-file")]
fn open_output_file(cx: &Runtime, path: String) -> Result<Port> {
    Port::writing_file(cx, &path, cx.system().create(&path, cx)?)
}

/// A port that reads the bytes of a file.
#[builtin(name = "open-binary-input-file")]
fn open_binary_input_file(cx: &mut Runtime, path: String) -> Result<Port> {
    Ok(open_input_file(cx, path)?.into_binary(cx))
}

/// A port that writes bytes to a file, which is made or emptied.
#[builtin(name = "open-binary-output-file")]
fn open_binary_output_file(cx: &mut Runtime, path: String) -> Result<Port> {
    Ok(open_output_file(cx, path)?.into_binary(cx))
}

/// Deletes a file.
#[builtin(name = "delete-file")]
fn delete_file(cx: &Runtime, path: String) -> Result<()> {
    cx.system().remove(&path, cx)
}
