//! Quoted words and file names, from what was written and what is inserted.

use super::pattern;
use crate::q::data::file::File;
use crate::q::data::print::Style;
use crate::q::data::*;
use crate::raw::*;

/// Among the operands of [`WORDS`]: the ends of a group that multiplies its word, and a blank.
pub const OPEN: Value = Value::TRUE;
pub const CLOSE: Value = Value::FALSE;
pub const BLANK: Value = Value::NONE;

/// The text that `$` inserts.
pub fn inserted_text(cx: &Runtime, value: Value) -> Result<Text> {
    let mut text = Text::default();
    print::write(cx, &mut text, value, Style::INSERTED).map(|_| text)
}

/// An insertion that is one stretch of a pattern.
#[builtin(name = "%$")]
pub fn escaped(cx: &Runtime, value: Forced) -> Result<String> {
    let (text, mut escaped) = (inserted_text(cx, known(value.0)?)?, String::new());
    cx.reserve(2 * text.len())?;
    pattern::escape(&mut escaped, &text);
    Ok(escaped)
}

/// An insertion outside quotes, where a sequence that is no string makes a word of each element.
#[builtin(name = "%$")]
pub fn each_escaped(cx: &Runtime, value: Forced) -> Result<Vector> {
    let whole = known(value.0)?;
    let is_one =
        whole.is(Kinds::STRING) || File::of(whole).is_some() || !sequence::is_sequence(whole);
    let mut items = if is_one { vec![whole] } else { value.all(cx)? };
    if is_text(&items) {
        items = vec![whole];
    }
    for item in &mut items {
        *item = string(cx, &escaped(cx, Forced(*item))?)?;
    }
    cx.vector(items)
}

/// The words of one group so far.
#[derive(Default)]
struct Group {
    done: Vec<String>,
    /// What the word at hand has been multiplied into, once it has begun.
    begun: Option<Vec<String>>,
}

impl Group {
    fn end_word(&mut self) -> &mut Vec<String> {
        self.done.extend(self.begun.take().into_iter().flatten());
        &mut self.done
    }

    /// Follows each form of the word at hand with each of `ends`, and gives the bytes that this takes.
    fn multiply(&mut self, cx: &Runtime, ends: &[String], used: usize) -> Result<usize> {
        let starts = self.begun.take().unwrap_or_else(|| vec![String::new()]);
        let size = |words: &[String]| {
            words.iter().map(|word| word.len() + size_of::<String>()).sum::<usize>()
        };
        let bytes = size(&starts)
            .saturating_mul(ends.len())
            .saturating_add(size(ends).saturating_mul(starts.len()));
        cx.reserve(used.saturating_add(bytes))?;
        let mut words = Vec::new();
        for (start, end) in starts.iter().flat_map(|start| ends.iter().map(move |end| (start, end)))
        {
            cx.charge(1 + (start.len() + end.len()) / 64)?;
            words.push([start, end].map(String::as_str).concat());
        }
        self.begun = Some(words);
        Ok(bytes)
    }
}

/// The pattern text of each word, from strings, vectors of them, and the three marks.
#[builtin(name = "%words")]
pub fn words(cx: &Runtime, pieces: &[Value]) -> Result<Value> {
    let (mut group, mut outer, mut used) = (Group::default(), Vec::new(), 0);
    for &piece in pieces {
        let ends = match piece {
            OPEN => {
                outer.push(std::mem::take(&mut group));
                continue;
            }
            BLANK => {
                group.end_word();
                continue;
            }
            CLOSE => std::mem::take(
                std::mem::replace(&mut group, outer.pop().unwrap_or_default()).end_word(),
            ),
            _ if piece.is(Kinds::STRING) => vec![Items(piece).text(cx)?.into_owned()],
            _ => texts(cx, Forced(piece))?,
        };
        used += group.multiply(cx, &ends, used)?;
    }
    strings(cx, group.end_word().iter().map(String::as_str))
}

/// The texts of a sequence of strings.
pub fn texts(cx: &Runtime, words: Forced) -> Result<Vec<String>> {
    let mut bytes = 0;
    let text = |word: Value| {
        let text = Items(word).text(cx)?;
        bytes += text.len() + size_of::<String>();
        cx.reserve(bytes).map(|()| text.into_owned())
    };
    words.all(cx)?.into_iter().map(text).collect()
}

/// A command's output as `$` inserts it.
#[builtin(name = "%$")]
pub fn trimmed(cx: &Runtime, output: Value) -> Result<Value> {
    if !resolve(output).is(Kinds::STRING) {
        return Ok(output);
    }
    string(cx, Items(output).text(cx)?.trim_end_matches('\n'))
}

/// `$NAME`, where no such name is declared. `help` is the remedy if it is a slip for one that is.
#[builtin(name = "%$")]
pub fn variable(cx: &Runtime, name: String, help: String) -> Result<Value> {
    let text = cx.system().variable(&name)?.ok_or_else(|| {
        let message = format!("`{name}` is not declared, and is not set in the environment");
        Diagnostic::new(Cause::UnboundVariable, message).with_help(help)
    })?;
    string(cx, &text)
}

/// A file, from what was written and what is inserted, in turn.
#[builtin(name = "%file")]
pub fn file(cx: &Runtime, parts: Vec<Forced>) -> Result<File> {
    let mut name = Text::default();
    for (at, part) in parts.into_iter().enumerate() {
        let text = inserted_text(cx, known(part.0)?)?;
        let root = match at % 2 {
            0 => text.rfind("//").map(|slashes| slashes + 1),
            _ => (text.starts_with('/') && name.ends_with('/')).then_some(0),
        };
        let mut text = &text[root.unwrap_or(0)..];
        if root.is_some() {
            name.0.clear();
        } else if let (0, Some(rest)) = (at, text.strip_prefix('~')) {
            name.push(cx, &cx.system().home()?)?;
            text = rest;
        }
        for piece in text.split_inclusive('/') {
            name.push(cx, if piece == "/" && name.ends_with('/') { "" } else { piece })?;
        }
    }
    File::new(cx, &name)
}
