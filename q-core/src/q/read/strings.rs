//! Text with escapes and `$` insertions: strings, quoted symbols and file names.

use super::*;

impl Reader<'_> {
    /// Reads the string whose opening quote has just been passed.
    pub(super) fn string(&mut self) -> Result<Vec<Part>> {
        let start = self.at.offset - 1;
        let mut parts = Vec::new();
        while self.fill()? {
            if let Some(part) = self.insertion()? {
                parts.push(part);
                continue;
            }
            match self.next_char() {
                Some('"') => return Ok(parts),
                Some('\\') => self.escape(&mut parts)?,
                Some(c) => push_char(&mut parts, c),
                None => break,
            }
        }
        Err(self.unclosed(start, "\""))
    }

    pub(super) fn file_name(&mut self) -> Result<Vec<Part>> {
        let (mut parts, mut open) = (Vec::new(), Vec::new());
        while !self.at_word_end() || !open.is_empty() {
            if let Some(part) = self.insertion()? {
                parts.push(part);
                continue;
            }
            match self.next_char() {
                Some('"') => parts.extend(self.string()?),
                Some('\\') => self.next_char().into_iter().for_each(|c| push_char(&mut parts, c)),
                Some('\n') | None => break,
                Some(c) => {
                    open.extend(matches!(c, '(' | '[' | '{').then_some((self.at.offset - 1, c)));
                    open.pop_if(|_| super::layout::is_closer(c));
                    push_char(&mut parts, c);
                }
            }
        }
        open.last()
            .map_or(Ok(parts), |(start, opener)| Err(self.unclosed(*start, &opener.to_string())))
    }

    /// Reads `$name` or `$(E)`, if one is here.
    pub(super) fn insertion(&mut self) -> Result<Option<Part>> {
        let start = self.at.offset;
        if !self.raw().starts_with('$') {
            return Ok(None);
        }
        self.pay(4 * size_of::<Part>())?;
        let after = &self.raw()[1..];
        if after.starts_with('(') {
            self.at.offset += 2;
            let list = self.list(Bracket::Round, start + 1)?;
            self.landmarks.code.insert(start, (list, self.since(start)));
            return Ok(Some(Part::Code(list, self.since(start))));
        }
        let Some(name) = inserted_name(after).map(Box::<str>::from) else { return Ok(None) };
        self.at.offset += 1 + name.len();
        Ok(Some(Part::Name(name, self.since(start))))
    }

    /// Reads what follows a `\` in a string.
    fn escape(&mut self, parts: &mut Vec<Part>) -> Result<()> {
        let start = self.at.offset - 1;
        let raw = self.raw();
        if raw.starts_with([' ', '\t', '\r', '\n']) {
            return self.skip_gap();
        }
        let Some((code, length)) = escaped_code(raw) else {
            push_char(parts, '\\');
            return Ok(());
        };
        self.at.offset += length;
        let Some(c) = char::from_u32(code) else {
            return Err(self.error(Cause::Read, self.since(start), "no character has this code"));
        };
        push_char(parts, c);
        Ok(())
    }

    /// Passes blanks, and then at most one line end with the blanks after it.
    fn skip_gap(&mut self) -> Result<()> {
        self.skip_while(is_blank);
        if self.eat("\n") {
            self.fill()?;
            self.skip_while(is_blank);
        }
        Ok(())
    }

    fn next_char(&mut self) -> Option<char> {
        let c = self.raw().chars().next()?;
        self.at.offset += c.len_utf8();
        Some(c)
    }
}

/// The name at the start of what follows a `$`.
pub(super) fn inserted_name(text: &str) -> Option<&str> {
    let end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    text.starts_with(|c: char| c.is_alphabetic() || c == '_').then(|| &text[..end])
}

/// The code that the escape at the start of `text` stands for, and its length in bytes.
pub(super) fn escaped_code(text: &str) -> Option<(u32, usize)> {
    let digits = |text: &str, radix: u32, most: usize| {
        let count = text.chars().take(most).take_while(|c| c.is_digit(radix)).count();
        u32::from_str_radix(&text[..count], radix).ok().map(|code| (code, count))
    };
    let simple = match *text.as_bytes().first()? {
        b'a' => 7,
        b'b' => 8,
        b't' => b'\t',
        b'n' => b'\n',
        b'v' => 11,
        b'f' => 12,
        b'r' => b'\r',
        same @ (b'\\' | b'"' | b'\'' | b'$') => same,
        b'0'..=b'7' => return digits(text, 8, 3),
        b'x' => return digits(&text[1..], 16, 2).map(|(code, count)| (code, count + 1)),
        b'u' => {
            let inside = text.strip_prefix("u{")?;
            let (code, count) = digits(inside, 16, 8)?;
            return inside[count..].starts_with('}').then_some((code, count + 3));
        }
        b'^' => {
            let key = text.as_bytes().get(1)?.to_ascii_uppercase();
            let is_control = (b'?'..=b'_').contains(&key) && key != b'\\';
            return is_control.then_some((u32::from(key ^ 0x40), 2));
        }
        _ => return None,
    };
    Some((u32::from(simple), 1))
}

fn push_char(parts: &mut Vec<Part>, c: char) {
    match parts.last_mut() {
        Some(Part::Text(text)) => text.push(c),
        _ => parts.push(Part::Text(c.into())),
    }
}
