//! A rough reading of an entry in any dialect, good enough to colour it and to see if it goes on.
//!
//! If it is wrong nothing is lost: the dialect's own reader asks for more, or reports the error.

use q_core::raw::Lexicon;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Class {
    Keyword,
    Number,
    String,
    Comment,
    /// A bracket that closes nothing.
    Stray,
    Blank,
    Other,
}

pub struct Outline<'a> {
    /// Together they are the whole entry.
    pub tokens: Vec<(Class, &'a str)>,
    pub goes_on: bool,
}

impl<'a> Outline<'a> {
    pub fn of(lexicon: &Lexicon, entry: &'a str) -> Self {
        let (mut tokens, mut closers) = (Vec::<(Class, &str)>::new(), Vec::new());
        let (mut is_unfinished, mut has_block, mut code_end, mut at) = (false, false, 0, 0);
        let opens_block = |code: &str| {
            let is_whole = |opener: &str, before: &str| {
                !opener.starts_with(lexicon.is_in_name) || !before.ends_with(lexicon.is_in_name)
            };
            lexicon.block_openers.iter().any(|opener| {
                code.strip_suffix(opener).is_some_and(|before| is_whole(opener, before))
            })
        };
        while let Some(first) = entry[at..].chars().next() {
            let may_comment = entry[..at].chars().next_back().is_none_or(lexicon.precedes_comment);
            let (mut class, length) = token(lexicon, &entry[at..], may_comment);
            is_unfinished = length.is_none();
            if class == Class::Other {
                closers.extend(
                    lexicon
                        .brackets
                        .iter()
                        .find(|[open, _]| *open == first)
                        .map(|[_, close]| *close),
                );
                let is_closer = lexicon.brackets.iter().any(|[_, close]| *close == first);
                if is_closer && closers.pop_if(|close| *close == first).is_none() {
                    class = Class::Stray;
                }
            }
            let text = &entry[at..length.map_or(entry.len(), |length| at + length)];
            at += text.len();
            code_end = if matches!(class, Class::Blank | Class::Comment) { code_end } else { at };
            has_block |= (first == '\n' || at == entry.len())
                && closers.is_empty()
                && opens_block(&entry[..code_end]);
            tokens.push((class, text));
        }
        let ends_block = entry.rsplit_once('\n').is_some_and(|(_, last)| last.trim().is_empty());
        let is_hopeless = tokens.iter().any(|(class, _)| *class == Class::Stray);
        Self {
            goes_on: !is_hopeless
                && (is_unfinished || !closers.is_empty() || has_block && !ends_block),
            tokens,
        }
    }
}

/// The class of the token that starts some text, and its length unless the text ends inside it.
fn token(lexicon: &Lexicon, text: &str, may_comment: bool) -> (Class, Option<usize>) {
    let mut chars = text.char_indices();
    let first = chars.next().map_or(' ', |(_, c)| c);
    let mut escaped_until = |is_end: &dyn Fn(char) -> bool, mut is_escaped: bool| {
        chars
            .find(|&(_, c)| {
                !std::mem::replace(&mut is_escaped, false) && (is_end(c), is_escaped = c == '\\').0
            })
            .map(|(at, _)| at)
    };
    match first {
        _ if let Some(marks) =
            lexicon.block_comment.filter(|[open, _]| may_comment && text.starts_with(open)) =>
        {
            (Class::Comment, block_comment(marks, lexicon.comments_nest, text))
        }
        _ if may_comment && lexicon.line_comment.is_some_and(|mark| text.starts_with(mark)) => {
            (Class::Comment, text.find('\n').or(Some(text.len())))
        }
        '"' if !lexicon.has_string_escapes => (Class::String, text[1..].find('"').map(|at| at + 2)),
        '"' => (Class::String, escaped_until(&|c| c == '"', false).map(|quote| quote + 1)),
        '\\' if lexicon.has_escapes && text.len() == 1 => (Class::Other, None),
        _ if (lexicon.is_in_name)(first) => {
            let name = &text[..escaped_until(&|c| !(lexicon.is_in_name)(c), first == '\\')
                .unwrap_or(text.len())];
            let class = match name.trim_start_matches(['+', '-', '.']) {
                digits if digits.starts_with(|c: char| c.is_ascii_digit()) => Class::Number,
                _ if lexicon.keywords.contains(&name) => Class::Keyword,
                _ => Class::Other,
            };
            (class, Some(name.len()))
        }
        _ => (
            if first.is_whitespace() { Class::Blank } else { Class::Other },
            Some(first.len_utf8()),
        ),
    }
}

fn block_comment([open, close]: [&str; 2], nests: bool, text: &str) -> Option<usize> {
    if !nests {
        return text[open.len()..].find(close).map(|at| open.len() + at + close.len());
    }
    let mut depth = 0;
    let end = text.char_indices().find(|&(at, _)| {
        depth += i32::from(text[at..].starts_with(open)) - i32::from(text[at..].starts_with(close));
        depth == 0
    });
    end.map(|(at, _)| at + close.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_goes_on_while_something_is_open() {
        let lexicon = q_core::raw::command::lexicon(q_lang::Q);
        let goes_on = |entry| Outline::of(lexicon, entry).goes_on;
        for open in
            ["[1 2", "\"a\\\"", "#( a #( b #)", "1 + \\", ":(f :x) = # c", ":(f :x) =\n  x", "try"]
        {
            assert!(goes_on(open), "{open}");
        }
        for whole in
            ["", "1 # (", "\"(\"", "echo \\(", "(1]", ":(f :x) =\n  x\n", "entry", "(:a =\n 1)"]
        {
            assert!(!goes_on(whole), "{whole}");
        }
    }
}
