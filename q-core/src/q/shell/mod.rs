//! The shell: quoted words, patterns, and the commands that are made of them.
//!
//! A quoted word is kept as *pattern text* until it is used. In that, `\` and double quotes make
//! characters literal, and every inserted value is so escaped. Nothing is ever split again.

pub mod commands;
pub mod glob;
pub mod pattern;
pub mod words;
