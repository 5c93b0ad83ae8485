//! Reading from a port.

use q_core::raw::*;

use super::{Composite, Medium, Port, SOURCE, Side, no_room};

impl Port {
    /// The source text that the port reads, if that is what it does.
    #[inline]
    pub fn input(self) -> Option<Input> {
        self.0.get(SOURCE).as_input()
    }

    /// This port, its source, and so on.
    #[inline]
    fn chain(self) -> impl Iterator<Item = Port> {
        std::iter::successors(Some(self), |port| port.source())
    }

    /// The port that holds the text which this one reads.
    #[inline]
    fn holder(mut self) -> Port {
        while let Some(source) = self.source() {
            self = source;
        }
        self
    }

    /// The offset of the next byte.
    #[inline]
    pub fn position(self, heap: &Heap) -> usize {
        self.input().map_or_else(|| self.holder().own_position(heap), |input| input.position(heap))
    }

    #[inline]
    fn own_position(self, heap: &Heap) -> usize {
        self.input().map_or_else(|| self.state(heap).position, |input| input.position(heap))
    }

    /// The text that has come, read or not.
    #[inline]
    pub fn received(self, heap: &Heap) -> &str {
        self.input().map_or_else(|| self.holder().own_text(heap), |input| input.text(heap))
    }

    #[inline]
    fn own_text(self, heap: &Heap) -> &str {
        self.input().map_or_else(|| self.text(heap), |input| input.text(heap))
    }

    /// The text that has come and has not been read.
    #[inline]
    pub fn rest(self, heap: &Heap) -> &str {
        let holder = self.holder();
        match holder.input() {
            Some(input) => input.rest(heap),
            None => {
                let state = holder.state(heap);
                &state.text[state.position..]
            }
        }
    }

    /// Goes past some bytes of [`Port::rest`].
    #[inline]
    pub fn advance(self, cx: &mut Runtime, bytes: usize) -> Result<()> {
        if self.source().is_some() {
            return self.advance_source(cx, bytes);
        }
        self.move_by(cx, bytes);
        Ok(())
    }

    fn advance_source(self, cx: &mut Runtime, bytes: usize) -> Result<()> {
        let text = self.rest(cx)[..bytes].to_owned();
        self.holder().move_by(cx, bytes);
        for port in self.chain() {
            if port.composite(cx) == Some(Composite::Echo) {
                port.echo(cx, &text)?;
            }
        }
        cx.charge(self.chain().count())
    }

    #[inline]
    fn move_by(self, heap: &mut Heap, bytes: usize) {
        match self.input() {
            Some(input) => input.advance(heap, bytes),
            None => self.state_mut(heap).position += bytes,
        }
    }

    #[inline]
    fn seek(self, heap: &mut Heap, position: usize) {
        match self.input() {
            Some(input) => input.set_position(heap, position),
            None => self.state_mut(heap).position = position,
        }
    }

    /// Goes back by one character, and gives it.
    pub fn unread_char(self, heap: &mut Heap) -> Option<char> {
        let position = self.position(heap);
        let last = self.received(heap)[..position].chars().next_back()?;
        self.holder().seek(heap, position - last.len_utf8());
        for port in self.chain().take_while(|port| port.source().is_some()) {
            if port.composite(heap) == Some(Composite::Echo) {
                port.state_mut(heap).position += last.len_utf8();
            }
        }
        Some(last)
    }

    /// Whether a read would not wait.
    pub fn is_ready(self, cx: &mut Runtime) -> Result<bool> {
        Ok(match self.state(cx).medium {
            Medium::Composite(_) => self.poll(cx)?.is_some(),
            _ if !self.is_binary(cx) && !self.rest(cx).is_empty() => true,
            Medium::StandardInput => cx.system().input().is_ok_and(|input| input.is_ready()),
            Medium::File { .. } => self.with_file(cx, |file| Ok(file.is_ready()))?,
            _ => true,
        })
    }

    /// Whether there is more to read, or `None` if finding out would wait.
    pub fn poll(self, cx: &mut Runtime) -> Result<Option<bool>> {
        let port = self.target(cx, Side::Input)?;
        if !matches!(port.composite(cx), Some(Composite::Echo | Composite::Concatenated)) {
            return port.ready(cx, Side::Input, port.is_binary(cx))?.poll_own(cx);
        }
        while let Some(part) = port.read_part(cx) {
            cx.charge(1)?;
            let answer = Runtime::deeper_with(cx, |cx| part.poll(cx))?;
            if answer != Some(false) || !port.leave_part(cx) {
                return Ok(answer);
            }
        }
        Ok(Some(false))
    }

    fn poll_own(self, cx: &mut Runtime) -> Result<Option<bool>> {
        Ok(match (self.is_ready(cx)?, self.is_binary(cx)) {
            (false, _) => None,
            (true, true) => Some(!self.read_bytes(cx, 1, false)?.is_empty()),
            (true, false) => Some(self.peek_char(cx)?.is_some()),
        })
    }

    /// The next character, left unread. If the port must ask a terminal for it, it shows `prompt`.
    #[inline]
    pub fn peek_prompting(self, cx: &mut Runtime, prompt: &str) -> Result<Option<char>> {
        loop {
            let next = self.rest(cx).chars().next();
            if next.is_some() || !self.receive(cx, prompt)? {
                return Ok(next);
            }
        }
    }

    #[inline]
    pub fn peek_char(self, cx: &mut Runtime) -> Result<Option<char>> {
        self.peek_prompting(cx, "  ")
    }

    /// The next character, left unread, if no terminal must be asked for it.
    pub fn peek_at_hand(self, cx: &mut Runtime) -> Result<Option<char>> {
        let looks = self.is_on_file(cx) || self.composite(cx).is_some() && self.is_ready(cx)?;
        if looks { self.peek_char(cx) } else { Ok(self.rest(cx).chars().next()) }
    }

    /// Whether a line may come in more than one piece.
    #[inline]
    fn comes_in_pieces(self, heap: &Heap) -> bool {
        matches!(self.state(heap).medium, Medium::File { .. } | Medium::Composite(_))
    }

    #[inline]
    pub fn read_char(self, cx: &mut Runtime) -> Result<Option<char>> {
        let next = self.peek_char(cx)?;
        self.advance(cx, next.map_or(0, char::len_utf8))?;
        Ok(next)
    }

    /// Reads or only looks at the next character, if this port can be read from.
    #[inline]
    pub fn next_char(self, cx: &mut Runtime, is_taken: bool) -> Result<Option<char>> {
        let state = self.state_mut(cx);
        if state.is_open
            && matches!(state.medium, Medium::Text | Medium::File { reads: true, .. })
            && state.bytes.is_none()
            && let Some(byte) = state.text.as_bytes().get(state.position).filter(|it| it.is_ascii())
        {
            state.position += usize::from(is_taken);
            return Ok(Some(char::from(*byte)));
        }
        let port = self.for_input(cx)?;
        if is_taken { port.read_char(cx) } else { port.peek_char(cx) }
    }

    /// Goes past `wanted`, if it is next.
    pub fn eat(self, cx: &mut Runtime, wanted: char) -> Result<bool> {
        let is_next = self.peek_char(cx)? == Some(wanted);
        self.advance(cx, if is_next { wanted.len_utf8() } else { 0 })?;
        Ok(is_next)
    }

    /// Reads the characters that are wanted, from those that have come or that a file has left.
    #[inline]
    pub fn take_while(self, cx: &mut Runtime, wanted: impl Fn(char) -> bool) -> Result<String> {
        let mut text = String::new();
        loop {
            let rest = self.rest(cx);
            let end = rest.find(|c| !wanted(c));
            let length = end.unwrap_or(rest.len());
            charge_pass(cx, length)?;
            text.try_reserve(length).map_err(no_room)?;
            text.push_str(&rest[..length]);
            self.advance(cx, length)?;
            if end.is_some() || !self.comes_in_pieces(cx) || !self.receive(cx, "")? {
                return Ok(text);
            }
            cx.reserve(text.len())?;
        }
    }

    /// The rest of the line without its end, and whether it had one; or `None` at the end.
    pub fn read_line(self, cx: &mut Runtime) -> Result<Option<(String, bool)>> {
        if self.peek_char(cx)?.is_none() {
            return Ok(None);
        }
        let line = self.take_while(cx, |c| c != '\n')?;
        Ok(Some((line, self.eat(cx, '\n')?)))
    }

    /// Whether Scheme's reader has met `#!fold-case` here.
    pub fn folds_case(self, heap: &Heap) -> bool {
        self.state(heap).folds_case
    }

    pub fn set_folds_case(self, heap: &mut Heap, folds_case: bool) {
        self.state_mut(heap).folds_case = folds_case;
    }

    /// Waits for another line or piece of a file, and says whether there was one.
    #[cold]
    fn receive(self, cx: &mut Runtime, prompt: &str) -> Result<bool> {
        if let Some(input) = self.input() {
            return input.more(cx, prompt);
        }
        let more = match self.state(cx).medium {
            Medium::StandardInput => cx.read_line()?.map(|line| line + "\n"),
            Medium::File { .. } => self.next_piece(cx)?,
            Medium::Composite(_) => return self.receive_from_parts(cx, prompt),
            _ => None,
        };
        let Some(more) = more else { return Ok(false) };
        // Of what was read, only the last character stays, so that it can be unread.
        let state = self.state_mut(cx);
        state.text.drain(..state.text.char_indices().next_back().map_or(0, |(start, _)| start));
        state.position = state.text.len();
        self.append(cx, &more)?;
        Ok(true)
    }
}
