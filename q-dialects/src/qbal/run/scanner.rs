//! Reading characters, integers and lines, in a way that `*` can take back.

use std::cell::{RefCell, RefMut};
use std::collections::VecDeque;

use q_core::raw::host::OpenFile;
use q_core::raw::number::{Radix, parse};
use q_core::raw::*;

use crate::qbal::data::{self, Queue, Type};

/// The characters that were taken from a file only to look past them.
#[derive(Default)]
pub struct Lookahead(RefCell<VecDeque<char>>);

/// Reads ahead in a file, and consumes nothing until it is told to.
pub struct Scanner<'a> {
    cx: &'a Runtime,
    file: RefMut<'a, OpenFile>,
    ahead: RefMut<'a, VecDeque<char>>,
    passed: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(cx: &'a Runtime, file: RefMut<'a, OpenFile>, ahead: &'a Lookahead) -> Self {
        Scanner { cx, file, ahead: ahead.0.borrow_mut(), passed: 0 }
    }

    pub fn peek(&mut self) -> Result<Option<char>> {
        match self.ahead.get(self.passed) {
            Some(c) => Ok(Some(*c)),
            None => self.file.char(false, self.cx.system(), self.cx),
        }
    }

    pub fn next(&mut self) -> Result<Option<char>> {
        self.cx.charge(1)?;
        if self.passed == self.ahead.len() {
            self.cx.reserve(self.passed * (size_of::<char>() + size_of::<Value>()))?;
            self.ahead.extend(self.file.char(true, self.cx.system(), self.cx)?);
        }
        let c = self.ahead.get(self.passed).copied();
        self.passed += usize::from(c.is_some());
        Ok(c)
    }

    fn next_if(&mut self, test: impl Fn(char) -> bool) -> Result<Option<char>> {
        if self.peek()?.is_some_and(test) { self.next() } else { Ok(None) }
    }

    pub fn consume(&mut self) {
        const ROOM_KEPT: usize = 256;
        self.ahead.drain(..self.passed);
        if self.ahead.is_empty() {
            self.ahead.shrink_to(ROOM_KEPT);
        }
    }

    /// The memory that the lookahead keeps.
    pub fn bytes(&self) -> usize {
        self.ahead.capacity() * size_of::<char>()
    }

    /// Passes the end of the line or of the input, if only blanks come before it.
    pub fn line_end(&mut self) -> Result<bool> {
        let start = self.passed;
        while self.next_if(|c| c != '\n' && c.is_whitespace())?.is_some() {}
        let is_end = self.peek()?.is_none() || self.next_if(|c| c == '\n')?.is_some();
        if !is_end {
            self.passed = start;
        }
        Ok(is_end)
    }

    pub fn integer(&mut self) -> Result<Option<Value>> {
        const MOST_SHOWN: usize = 40;
        while self.next_if(char::is_whitespace)?.is_some() {}
        let mut word = String::new();
        while let Some(c) = self.next_if(|c| !c.is_whitespace())? {
            word.push(c);
        }
        if word.is_empty() {
            return Ok(None);
        }
        let number = parse::integer(self.cx, &word, Radix::DECIMAL)?.ok_or_else(|| {
            let word = String::from_iter(word.chars().take(MOST_SHOWN));
            Diagnostic::new(Cause::Type, format!("the input {word:?} is not an integer"))
        })?;
        Ok(Some(self.cx.number(number)))
    }

    /// The characters or the integers, to the end of the line or of the input.
    pub fn many(&mut self, is_text: bool, is_line: bool) -> Result<Queue> {
        let mut all = Vec::new();
        loop {
            let next = match is_text {
                true => match self.next()? {
                    Some('\n') if is_line => None,
                    Some('\r') if is_line && self.next_if(|c| c == '\n')?.is_some() => None,
                    other => other.map(data::code_of),
                },
                false if is_line && self.line_end()? => None,
                false => self.integer()?,
            };
            let Some(next) = next else { break };
            all.push(next);
        }
        Queue::filled(self.cx, Type::Q, all.len(), all.into_iter().map(Ok))
    }
}
