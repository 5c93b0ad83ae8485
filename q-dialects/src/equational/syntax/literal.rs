//! Numbers and strings. Each reader moves `at` past what it has read, or to where it went wrong.

use q_core::raw::number::{Radix, parse};

use crate::equational::common::*;

/// The letter of each named escape, and what it stands for.
pub const ESCAPES: [(char, char); 7] = [
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
    ('b', '\u{8}'),
    ('f', '\u{c}'),
    ('"', '"'),
    ('\\', '\\'),
];

/// See `build.rs`.
const ENTITIES: &str = include_str!(concat!(env!("OUT_DIR"), "/entities.txt"));

fn malformed(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Cause::Read, message)
}

fn digits(text: &str, base: u32) -> &str {
    &text[..text.find(|c: char| !c.is_digit(base)).unwrap_or(text.len())]
}

/// The digits of an integer in C's notation, their radix, and its whole length.
fn integer(text: &str) -> Result<(&str, Radix, usize)> {
    let hexadecimal = ["0x", "0X"].iter().find_map(|prefix| text.strip_prefix(prefix));
    match (hexadecimal.map(|rest| digits(rest, 16)), digits(text, 10)) {
        (Some(all), _) if !all.is_empty() => Ok((all, Radix::HEX, "0x".len() + all.len())),
        (_, all) if !all.starts_with('0') => Ok((all, Radix::DECIMAL, all.len())),
        (_, all) if digits(all, 8) == all => Ok((all, Radix::OCTAL, all.len())),
        _ => Err(malformed("a number that starts with 0 is octal, and has no 8 or 9")),
    }
}

pub fn number(cx: &Runtime, text: &str, at: &mut usize) -> Result<Value> {
    let text = &text[*at..];
    let whole = digits(text, 10).len();
    let mut length = whole;
    if let Some(fraction) = text[length..].strip_prefix('.').filter(|rest| !rest.starts_with('.')) {
        length += 1 + digits(fraction, 10).len();
    }
    if let Some(signed) = text[length..].strip_prefix(['e', 'E']) {
        let unsigned = signed.strip_prefix(['+', '-']).unwrap_or(signed);
        if let count @ 1.. = digits(unsigned, 10).len() {
            length = text.len() - unsigned.len() + count;
        }
    }
    if length > whole {
        *at += length;
        return Ok(cx.double(text[..length].parse().expect("it has the form of a float")));
    }
    let (all, radix, length) = integer(text).inspect_err(|_| *at += whole)?;
    *at += length;
    Ok(cx.number(parse::integer(cx, all, radix)?.expect("these are digits")))
}

pub fn string(cx: &Runtime, text: &str, at: &mut usize) -> Result<Value> {
    let mut contents = String::new();
    *at += 1;
    loop {
        let rest = &text[*at..];
        let plain = &rest[..rest.find(['"', '\\', '\n']).unwrap_or(rest.len())];
        cx.charge(1 + plain.len() / 64)?;
        contents.push_str(plain);
        *at += plain.len();
        match rest.as_bytes()[plain.len()..] {
            [b'"', ..] => break,
            [b'\\', b'\n', ..] => *at += 2,
            [b'\\', _, ..] => {
                *at += 1;
                contents.push(escape(cx, text, at)?);
            }
            [b'\n', ..] => {
                return Err(malformed("this string is not closed on its line")
                    .with_help("write `\\n` for a new line, or end the line with `\\` to go on"));
            }
            _ => return Err(Diagnostic::new(Cause::EndOfInput, "this string is never closed")),
        }
    }
    *at += 1;
    Ok(cx.string(&contents)?.freeze().into())
}

/// Reads what follows a backslash.
fn escape(cx: &Runtime, text: &str, at: &mut usize) -> Result<char> {
    const CHARACTERS: u32 = char::MAX as u32 + 1;
    let rest = &text[*at..];
    if let Some(&(_, meant)) = ESCAPES.iter().find(|(letter, _)| rest.starts_with(*letter)) {
        *at += 1;
        return Ok(meant);
    }
    if let Some(name) = rest.strip_prefix('&') {
        let name = digits(name, 36);
        *at += 1 + name.len();
        cx.charge(ENTITIES.len() / 256)?;
        let is_whole = !name.is_empty() && text[*at..].starts_with(';');
        let known = ENTITIES.split_once(&format!("&{name};")).filter(|_| is_whole);
        let meant = known.and_then(|(_, after)| after.chars().next());
        return meant.inspect(|_| *at += 1).ok_or_else(|| {
            malformed(format!("`&{name}` is no entity of one character"))
                .with_help("write it as in `\\&auml;`")
        });
    }
    let is_enclosed = rest.starts_with('(');
    let number = &rest[usize::from(is_enclosed)..];
    let (all, radix, length) = integer(number)?;
    if all.is_empty() || is_enclosed && !number[length..].starts_with(')') {
        *at += rest.chars().next().map_or(0, char::len_utf8);
        let help =
            r#"the escapes are \n \r \t \b \f \" \\, a number as in \27 or \(27), and \&name;"#;
        return Err(malformed("this string has an unknown escape").with_help(help));
    }
    *at += length + 2 * usize::from(is_enclosed);
    let values = all.chars().filter_map(|digit| digit.to_digit(radix.base()));
    let code = values.fold(0, |code, digit| (code * radix.base() + digit) % CHARACTERS);
    char::from_u32(code)
        .ok_or_else(|| malformed(format!("{code:#x} is a surrogate, and no character")))
}
