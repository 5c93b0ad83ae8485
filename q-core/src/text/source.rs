//! From the bytes of a source file to the text that a reader sees.
//!
//! Readers meet only `\n` line ends, no byte-order mark and no `#!` line, and
//! every line keeps the number that it has in the file.

use std::borrow::Cow;

use crate::diagnostic::{Cause, Diagnostic, Location, Result, Span};

/// Words that Scheme reads after `#!`. They are source, not the name of an interpreter.
const DIRECTIVES: [&str; 6] = ["fold-case", "no-fold-case", "r6rs", "r7rs", "eof", "default"];

/// Decodes and normalises a file: UTF-8, or UTF-16 with a byte-order mark.
pub fn decode_source(file: &str, bytes: Vec<u8>) -> Result<String> {
    let text = match bytes.as_slice() {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(undecodable(file, "", "it is UTF-32"));
        }
        [1..0x80, 0, 1..0x80, 0, ..] | [0, 1..0x80, 0, 1..0x80, ..] => {
            return Err(undecodable(file, "", "it looks like UTF-16 with no byte-order mark"));
        }
        [0xff, 0xfe, units @ ..] => decode_utf16(file, units, u16::from_le_bytes)?,
        [0xfe, 0xff, units @ ..] => decode_utf16(file, units, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes).map_err(|error| {
            let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
            let fault = format!("it has the byte {:#04x}", rest[0]);
            undecodable(file, &String::from_utf8_lossy(valid), &fault)
        })?,
    };
    if text.len() >= u32::MAX as usize {
        return Err(Diagnostic::new(Cause::Read, format!("{file} is too large: 4 GB or more")));
    }
    Ok(match normalize_source(&text) {
        Cow::Borrowed(whole) if whole.len() == text.len() => text,
        changed => changed.into_owned(),
    })
}

/// Drops a byte-order mark, empties a first `#!` line that names a program, and turns
/// `\r\n` and `\r` into `\n`.
pub fn normalize_source(text: &str) -> Cow<'_, str> {
    let mut text = text.strip_prefix('\u{feff}').unwrap_or(text);
    if names_an_interpreter(text) {
        text = &text[text.find(['\n', '\r']).unwrap_or(text.len())..];
    }
    if text.contains('\r') {
        Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n"))
    } else {
        Cow::Borrowed(text)
    }
}

fn names_an_interpreter(text: &str) -> bool {
    let Some(rest) = text.strip_prefix("#!") else { return false };
    if rest.trim_start_matches([' ', '\t']).starts_with('-') {
        return false;
    }
    let mut words = rest.split(|c: char| c.is_whitespace() || "()\";|".contains(c));
    let word = words.next().unwrap_or_default();
    !DIRECTIVES.iter().any(|directive| directive.eq_ignore_ascii_case(word))
}

fn decode_utf16(file: &str, bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        let Ok(c) = decoded else {
            return Err(undecodable(file, &text, "as UTF-16 it has half a surrogate pair"));
        };
        text.push(c);
    }
    if !odd_byte.is_empty() {
        return Err(undecodable(file, &text, "as UTF-16 it ends in half a character"));
    }
    Ok(text)
}

/// The error for a fault that comes just after the text `valid`.
fn undecodable(file: &str, valid: &str, fault: &str) -> Diagnostic {
    let shown = format!("{}{}", normalize_source(valid), char::REPLACEMENT_CHARACTER);
    let span = Span::new(shown.len() - char::REPLACEMENT_CHARACTER.len_utf8(), shown.len());
    Diagnostic::new(Cause::Read, format!("the file is not UTF-8: {fault}"))
        .with_help("save it as UTF-8, or as UTF-16 with a byte-order mark")
        .at(Location::find(file, &shown, span))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "\u{feff}#!/bin/Q\r\né\r😀\n";
        let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.into(), text[3..].into(), little, big] {
            assert_eq!(decode_source("f", bytes).unwrap(), "\né\n😀\n");
        }
    }

    #[test]
    fn a_directive_is_not_an_interpreter_line() {
        for text in ["#!fold-case\nA", "#!no-fold-case(a)", "a\n#!/bin/Q", "#! -cmain"] {
            assert_eq!(normalize_source(text), text);
        }
        assert_eq!(normalize_source("#! /usr/bin/env Q"), "");
    }

    #[test]
    fn other_bytes_are_an_error_with_a_place() {
        let files: [(&[u8], _); 5] = [
            (b"a\0b\0", "f:1:1"),
            (b"\xff\xfe\0\0a\0\0\0", "f:1:1"),
            (b"a\rb\r\ncaf\xe9\n", "f:3:4"),
            (b"\xff\xfea\0\n\0\0\xd8a\0", "f:2:1"),
            (b"\xfe\xff\0a\0", "f:1:2"),
        ];
        for (bytes, place) in files {
            let error = decode_source("f", bytes.to_vec()).unwrap_err();
            assert!(error.message.contains("not UTF-8"));
            assert_eq!(error.location.as_ref().unwrap().to_string(), place);
        }
    }
}
