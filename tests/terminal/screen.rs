//! The command on a pseudo-terminal, with an emulator that shows what a person would see.

use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::path::Path;
use std::process::Child;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, poll};
use pty_process::blocking::{Command, Pty};

const ROWS: u16 = 200;
const COLUMNS: u16 = 100;
const PATIENCE: Duration = Duration::from_secs(30);
const WHERE_IS_THE_CURSOR: &[u8] = b"\x1b[6n";

pub struct Screen {
    pty: Pty,
    child: Child,
    emulator: vt100::Parser,
    /// The last few bytes, in which a question to the terminal may have begun.
    tail: Vec<u8>,
}

impl Screen {
    /// `home` is also the current directory.
    pub fn start(home: &Path, kind: &str, arguments: &[&str]) -> Screen {
        let (pty, inner) = pty_process::blocking::open().unwrap();
        pty.resize(pty_process::Size::new(ROWS, COLUMNS)).unwrap();
        let command =
            Command::new(env!("CARGO_BIN_EXE_Q")).args(arguments).current_dir(home).env_clear();
        let command = command
            .env("PATH", std::env::var_os("PATH").unwrap())
            .env("HOME", home)
            .env("TERM", kind);
        Screen {
            child: command.spawn(inner).unwrap(),
            pty,
            emulator: vt100::Parser::new(ROWS.try_into().unwrap(), COLUMNS.try_into().unwrap(), 0),
            tail: Vec::new(),
        }
    }

    pub fn press(&mut self, keys: &str) {
        self.pty.write_all(keys.as_bytes()).unwrap();
    }

    /// Presses keys, and waits until the screen ends in some text.
    #[track_caller]
    pub fn see(&mut self, keys: &str, end: &str) {
        self.press(keys);
        self.wait(end, |screen| screen.text().ends_with(end));
    }

    /// Waits until a program has the terminal.
    #[track_caller]
    pub fn see_job(&mut self) {
        let own = self.child.id().cast_signed();
        self.wait("a job", |screen| {
            nix::unistd::tcgetpgrp(&screen.pty).is_ok_and(|group| group.as_raw() != own)
        });
    }

    #[track_caller]
    pub fn see_exit(&mut self, keys: &str, status: i32) {
        self.press(keys);
        self.wait("the end", |screen| screen.child.try_wait().unwrap().is_some());
        assert_eq!(self.child.wait().unwrap().code(), Some(status));
    }

    pub fn text(&self) -> String {
        crate::support::run::trimmed(&self.emulator.screen().contents())
    }

    pub fn colour_at(&self, row: u16, column: u16) -> vt100::Color {
        self.emulator.screen().cell(row, column).unwrap().fgcolor()
    }

    #[track_caller]
    fn wait(&mut self, what: &str, is_done: impl Fn(&mut Screen) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        while self.show_more() || !is_done(self) {
            assert!(
                Instant::now() < deadline,
                "waited for {what:?}, but the screen is:\n{}",
                self.text()
            );
        }
    }

    fn show_more(&mut self) -> bool {
        let mut bytes = [0; 4096];
        let is_ready = poll(&mut [PollFd::new(self.pty.as_fd(), PollFlags::POLLIN)], 20u8) == Ok(1);
        let count = if is_ready { self.pty.read(&mut bytes).unwrap_or(0) } else { 0 };
        for &byte in &bytes[..count] {
            self.emulator.process(&[byte]);
            self.tail.push(byte);
            self.tail.drain(..self.tail.len().saturating_sub(WHERE_IS_THE_CURSOR.len()));
            if self.tail == WHERE_IS_THE_CURSOR {
                let (row, column) = self.emulator.screen().cursor_position();
                self.press(&format!("\x1b[{};{}R", row + 1, column + 1));
            }
        }
        count > 0
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
