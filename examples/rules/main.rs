//! A service that checks orders against rules which it does not trust.
//!
//!     cargo run --example rules -- examples/rules/rules < examples/rules/orders.jsonl
//!
//! Each line of input is an order in JSON, and each line of output the verdict on one, as soon as
//! a worker has it. A rule is a file in the directory, in any dialect, that defines `check`. Rules
//! may be added, changed and removed while the service runs. None can reach a file, see another's
//! definitions, or hold a worker for long.
#![allow(clippy::disallowed_methods, reason = "a host does its own input and output")]

mod catalog;
mod order;
mod rule;
mod worker;

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::{Mutex, mpsc};
use std::thread;

use catalog::Catalog;
use serde_json::json;
use worker::Worker;

/// How many orders may wait for a worker before the input is left unread.
const BACKLOG: usize = 64;

fn main() -> ExitCode {
    let Some(directory) = std::env::args_os().nth(1).filter(|word| word != "--help") else {
        eprintln!("usage: rules DIRECTORY < orders.jsonl");
        return ExitCode::from(2);
    };
    match Catalog::watch(directory.into()).and_then(|catalog| serve(&catalog)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("rules: {error}");
            ExitCode::FAILURE
        }
    }
}

fn serve(catalog: &Catalog) -> io::Result<()> {
    let (sender, receiver) = mpsc::sync_channel::<(usize, Vec<u8>)>(BACKLOG);
    let receiver = Mutex::new(receiver);
    let next = || receiver.lock().ok()?.recv().ok();
    let work = || {
        let mut worker = Worker::default();
        while let Some((number, line)) = next() {
            let reply = match serde_json::from_slice(&line) {
                Ok(order) => json!(worker.judge(&order, &catalog.rules())),
                Err(error) => json!({ "line": number, "error": error.to_string() }),
            };
            if writeln!(io::stdout(), "{reply}").is_err() {
                // Nobody is listening any more.
                std::process::exit(0);
            }
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(2, usize::from) {
            scope.spawn(work);
        }
        // The workers end when this is dropped.
        let sender = sender;
        for (line, number) in io::BufRead::split(io::stdin().lock(), b'\n').zip(1..) {
            let line = line?;
            if !line.trim_ascii().is_empty() {
                sender.send((number, line)).map_err(io::Error::other)?;
            }
        }
        Ok(())
    })
}
