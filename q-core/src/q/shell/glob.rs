//! From pattern text to the names of files.
//!
//! A pattern is followed from `/` to `/`, so only the directories that can hold a match are read.

use super::pattern::{self, FIRST_DOT, Subject, Token};
use crate::host::STEPS_PER_LOOK;
use crate::q::data::push;
use crate::raw::*;
use crate::text::Regex;

/// The sorted names that a word matches, or else the word itself.
pub fn expand(cx: &Runtime, word: &str) -> Result<Vec<String>> {
    let word = with_home(cx, word)?;
    let tokens = pattern::tokens(&word, cx)?;
    let names =
        if pattern::has_wildcard(&tokens) { search(cx, tokens.clone())? } else { Vec::new() };
    Ok(if names.is_empty() { vec![pattern::literal(&tokens)] } else { names })
}

/// A word as one name, with no search.
pub fn literal(cx: &Runtime, word: &str) -> Result<String> {
    Ok(pattern::literal(&pattern::tokens(&with_home(cx, word)?, cx)?))
}

/// The sorted names of the files that a pattern matches.
pub fn matches(cx: &Runtime, word: &str) -> Result<Vec<String>> {
    search(cx, pattern::tokens(&with_home(cx, word)?, cx)?)
}

fn with_home(cx: &Runtime, word: &str) -> Result<String> {
    let mut expanded = String::new();
    match word.strip_prefix('~').filter(|rest| rest.is_empty() || rest.starts_with('/')) {
        Some(rest) => {
            pattern::escape(&mut expanded, &cx.system().home()?);
            expanded.push_str(rest);
        }
        None => expanded.push_str(word),
    }
    Ok(expanded)
}

fn search(cx: &Runtime, tokens: Vec<Token>) -> Result<Vec<String>> {
    let (mut names, mut patterns) = (Vec::new(), vec![tokens]);
    while let Some(tokens) = patterns.pop() {
        cx.charge(1 + tokens.len())?;
        cx.reserve((patterns.len() + 1) * size_of_val(&tokens[..]))?;
        match choices(cx, &tokens)? {
            Some(choices) => patterns.extend(choices),
            None => follow(cx, &tokens, &mut names)?,
        }
    }
    cx.charge(1 + 10 * names.len())?;
    names.sort_unstable();
    names.dedup();
    Ok(names)
}

/// Adds a name to a list. Nothing is collected during a search, so what is counted adds up.
fn add(cx: &Runtime, names: &mut Vec<String>, name: String) -> Result<()> {
    cx.count(name.capacity());
    push(cx, names, name)
}

/// Cuts tokens at each `separator` that is outside all groups.
fn split<'t, 'a>(tokens: &'t [Token<'a>], separator: Token<'a>) -> Vec<&'t [Token<'a>]> {
    let mut depth = 0;
    let is_cut = |token: &Token<'a>| {
        depth += i32::from(matches!(token, Token::Open(_))) - i32::from(*token == Token::Close);
        depth == 0 && *token == separator
    };
    tokens.split(is_cut).collect()
}

/// The simpler patterns that this one is a choice of, if it chooses among directories.
fn choices<'a>(cx: &Runtime, tokens: &[Token<'a>]) -> Result<Option<Vec<Vec<Token<'a>>>>> {
    let whole = split(tokens, Token::Bar);
    if whole.len() > 1 {
        return Ok(Some(whole.into_iter().map(<[_]>::to_vec).collect()));
    }
    let mut starts = Vec::new();
    for (end, token) in tokens.iter().enumerate() {
        starts.extend(matches!(token, Token::Open(_)).then_some(end));
        let Some(start) = starts.pop_if(|_| *token == Token::Close).filter(|_| starts.is_empty())
        else {
            continue;
        };
        let inside = &tokens[start + 1..end];
        let has_parent = inside.windows(2).any(|pair| pair == [Token::Char('.'); 2]);
        if matches!(tokens[start], Token::Open(None | Some('?')))
            && (has_parent || inside.contains(&Token::Char('/')))
        {
            let mut choices = split(inside, Token::Bar);
            choices.extend((tokens[start] != Token::Open(None)).then_some(&[][..]));
            cx.reserve(choices.len().saturating_mul(size_of_val(tokens)))?;
            return Ok(Some(
                choices
                    .iter()
                    .map(|choice| [&tokens[..start], choice, &tokens[end + 1..]].concat())
                    .collect(),
            ));
        }
    }
    Ok(None)
}

fn follow(cx: &Runtime, tokens: &[Token], names: &mut Vec<String>) -> Result<()> {
    let mut paths = vec![String::new()];
    for (at, part) in split(tokens, Token::Char('/')).into_iter().enumerate() {
        cx.charge(1 + paths.len())?;
        if at > 0 {
            paths.iter_mut().filter(|path| !path.ends_with('/')).for_each(|path| path.push('/'));
        }
        if !pattern::has_wildcard(part) {
            let name = pattern::literal(part);
            let bytes = paths.len().saturating_mul(name.len());
            cx.reserve(bytes)?;
            cx.count(bytes);
            paths.iter_mut().for_each(|path| path.push_str(&name));
            continue;
        }
        let (regex, mut found) =
            (cx.deeper(|| Regex::new(&pattern::regex(part, Subject::Path), cx))?, Vec::new());
        for path in paths {
            list(cx, path, part, &regex, &mut found)?;
        }
        paths = found;
    }
    for path in paths {
        cx.charge(STEPS_PER_LOOK + path.len() / 16)?;
        if cx.system().has_name(&path)? {
            add(cx, names, path)?;
        }
    }
    Ok(())
}

/// Finds what one part of a pattern matches under `base`. If it repeats a `/`, that is at any
/// depth, but not through links.
fn list(
    cx: &Runtime,
    base: String,
    part: &[Token],
    regex: &Regex,
    found: &mut Vec<String>,
) -> Result<()> {
    let descends = part.contains(&Token::Char('/'));
    let sees_hidden = (0..part.len())
        .any(|at| part[at] == Token::Char('.') && pattern::may_start_name(&part[..at]));
    let is_match = |name: &str| regex.over(name, cx.is_watched(), cx).finds_any();
    let mut directories = vec![(base, String::new())];
    while let Some((directory, relative)) = directories.pop() {
        let shown = if directory.is_empty() { "." } else { &directory };
        if descends && !directory.is_empty() && is_match(&relative)? {
            add(cx, found, directory.clone())?;
        } else if descends && directory.is_empty() && is_match("")? {
            add(cx, found, ".".into())?;
        }
        let entries = match cx.system().entries(shown, cx) {
            Err(error) if error.cause == Cause::File => continue,
            entries => entries?,
        };
        for entry in entries {
            let hidden = entry.name.strip_prefix('.').map(|rest| format!("{FIRST_DOT}{rest}"));
            let is_entered = descends && entry.kind.is_dir() && (sees_hidden || hidden.is_none());
            let name = format!("{relative}{}", hidden.as_ref().unwrap_or(&entry.name));
            let is_found = is_match(&name)?;
            if is_found || is_entered {
                let path = format!("{directory}{}", entry.usable_name(shown)?);
                directories.extend(is_entered.then(|| (format!("{path}/"), name + "/")));
                if is_found {
                    add(cx, found, path)?;
                }
            }
        }
    }
    Ok(())
}
