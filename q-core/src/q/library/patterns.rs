//! `match`, and regular expressions.

use crate::q::data::*;
use crate::q::shell::pattern::{self, Subject};
use crate::q::state::State;
use crate::raw::*;
use crate::text::{Groups, Regex};

pub static BUILTINS: &[Builtin] = &[SEARCH, FINDALL, SUB];

#[derive(Clone, Copy, PartialEq)]
enum Syntax {
    Regex,
    Pattern,
}

fn with_regex<T>(
    cx: &Runtime,
    syntax: Syntax,
    text: Items,
    action: impl FnOnce(&Regex) -> Result<T>,
) -> Result<T> {
    const MOST_KEPT: usize = 24;
    const MOST_KEPT_BYTES: usize = 4 << 20;
    let (text, kept) =
        (text.text(cx)?, &mut cx.state::<State>().patterns.borrow_mut()[syntax as usize]);
    if let Some(regex) = kept.get(&*text) {
        return action(regex);
    }
    let source = match syntax {
        // In a string, `\b` has already become a backspace.
        Syntax::Regex => text.replace('\u{8}', r"\b"),
        Syntax::Pattern => pattern::regex(&pattern::tokens(&text, cx)?, Subject::Text),
    };
    let regex = cx.deeper(|| Regex::new(&source, cx))?;
    let result = action(&regex);
    if regex.bytes <= MOST_KEPT_BYTES {
        if kept.len() == MOST_KEPT
            || kept.values().map(|other| other.bytes).sum::<usize>() > MOST_KEPT_BYTES
        {
            kept.clear();
        }
        kept.insert(text.into_owned(), regex);
    }
    result
}

fn first_match(cx: &Runtime, regex: &Regex, text: &str) -> Result<Option<Value>> {
    let Some((_, groups)) = regex.over(text, cx.is_watched(), cx).next(true)? else {
        return Ok(None);
    };
    strings(cx, (0..groups.len()).map(|number| group(text, &groups, number))).map(Some)
}

fn group<'a>(text: &'a str, groups: &Groups, number: usize) -> &'a str {
    groups[number].clone().map_or("", |place| &text[place])
}

fn check_group(regex: &Regex, number: usize) -> Result<()> {
    match regex.group_count() - 1 {
        count if number <= count => Ok(()),
        count => Err(Diagnostic::range(format!(
            "there is no `${number}`: the last of the pattern is `${count}`"
        ))),
    }
}

/// `S match P`
#[builtin(name = "match")]
pub fn matches(cx: &Runtime, text: Items, pattern: Items) -> Result<bool> {
    with_regex(cx, Syntax::Pattern, pattern, |regex| {
        regex.over(&text.text(cx)?, cx.is_watched(), cx).finds_any()
    })
}

/// `$0`, `$1` and so on, for a replacement that uses those up to `last`.
#[builtin(name = "match")]
pub fn groups(cx: &Runtime, text: Items, pattern: Items, last: usize) -> Result<Option<Value>> {
    with_regex(cx, Syntax::Pattern, pattern, |regex| {
        check_group(regex, last).and_then(|()| first_match(cx, regex, &text.text(cx)?))
    })
}

/// The first match of a regular expression, and then each of its groups. It fails if there is
/// none. The syntax is that of Rust's `regex` crate, less Unicode's ages and break properties.
///
/// ```q
/// Q1> "on 2024-05-17" search "(\d+)-(\d+)" join " "
/// 2024-05 2024 05
/// ```
#[builtin(name = "search", infix)]
fn search(cx: &Runtime, text: Items, regex: Items) -> Result<Option<Value>> {
    with_regex(cx, Syntax::Regex, regex, |regex| first_match(cx, regex, &text.text(cx)?))
}

/// The text of each match of a regular expression.
///
/// ```q
/// Q1> "a1 b22" findall "\d+" map number sum
/// 23
/// ```
#[builtin(name = "findall", infix)]
fn findall(cx: &Runtime, text: Items, regex: Items) -> Result<Value> {
    with_regex(cx, Syntax::Regex, regex, |regex| {
        let (text, mut found) = (text.text(cx)?, Vec::new());
        let mut search = regex.over(&text, cx.is_watched(), cx);
        while let Some((place, _)) = search.next(false)? {
            push(cx, &mut found, string(cx, &text[place])?)?;
        }
        sequence::from_items(cx, &found)
    })
}

/// Replaces each match of a regular expression. In the new text `$0` is the match, `$1` to `$9`
/// are its groups, and `$$` is a dollar sign.
///
/// ```q
/// Q1> "Jo Smith" sub "(\w+) (\w+)" "$2, $1"
/// Smith, Jo
/// ```
#[builtin(name = "sub", infix)]
fn sub(cx: &Runtime, text: Items, regex: Items, new: Items) -> Result<Text> {
    with_regex(cx, Syntax::Regex, regex, |regex| {
        let new = new.text(cx)?;
        let (template, text) = (template(cx, &new, regex)?, text.text(cx)?);
        let wants_groups = template.iter().any(|(_, group)| group.is_some());
        let (mut search, mut result, mut copied) =
            (regex.over(&text, cx.is_watched(), cx), Text::default(), 0);
        while let Some((place, groups)) = search.next(wants_groups)? {
            cx.charge(template.len())?;
            result.push(cx, &text[copied..place.start])?;
            for &(literal, number) in &template {
                result.push(cx, literal)?;
                result.push(cx, number.map_or("", |number| group(&text, &groups, number)))?;
            }
            copied = place.end;
        }
        result.push(cx, &text[copied..]).map(|()| result)
    })
}

/// Stretches of text, each with the group that follows it.
fn template<'a>(
    cx: &Runtime,
    mut text: &'a str,
    regex: &Regex,
) -> Result<Vec<(&'a str, Option<usize>)>> {
    let mut parts = Vec::new();
    while let Some(at) = text.find('$') {
        let (part, passed) = match text.as_bytes().get(at + 1) {
            Some(digit @ b'0'..=b'9') => ((&text[..at], Some(usize::from(digit - b'0'))), 2),
            next => ((&text[..=at], None), 1 + usize::from(next == Some(&b'$'))),
        };
        check_group(regex, part.1.unwrap_or(0))?;
        push(cx, &mut parts, part)?;
        text = &text[at + passed..];
    }
    push(cx, &mut parts, (text, None)).map(|()| parts)
}
