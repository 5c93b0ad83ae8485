//! Runs a test on a small stack, and says what it was doing if it hangs or ends the process.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use crate::settings::setting;

const STACK_BYTES: usize = 512 << 10;

/// No activity takes a hundredth of this, on a quiet machine.
const PATIENCE_SECONDS: u64 = 30;

/// A file, named for the test, that holds its present activity. An abort leaves it behind.
pub struct Watch(File);

impl Watch {
    pub fn begin(&self, activity: &str) {
        self.0.write_all_at(format!("{activity}\0").as_bytes(), 0).unwrap();
    }
}

pub fn watched(test: impl FnOnce(&Watch) + Send + 'static) {
    let name = std::thread::current().name().unwrap().to_owned();
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(&name);
    let activity = || {
        let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        text.split('\0').next().unwrap().to_owned()
    };
    let (watch, (done, is_done)) = (Watch(File::create(&path).unwrap()), channel());
    let builder = std::thread::Builder::new().name(name).stack_size(STACK_BYTES);
    builder
        .spawn(move || {
            test(&watch);
            done.send(())
        })
        .unwrap();
    let mut before = None;
    loop {
        match is_done
            .recv_timeout(Duration::from_secs(setting("PATIENCE").unwrap_or(PATIENCE_SECONDS)))
        {
            Ok(()) => return std::fs::remove_file(&path).unwrap(),
            Err(RecvTimeoutError::Disconnected) => panic!("it failed in {:.2000}", activity()),
            Err(RecvTimeoutError::Timeout) => {
                let now = Some(activity());
                assert!(
                    std::mem::replace(&mut before, now.clone()) != now,
                    "it hangs in {:.2000}",
                    activity()
                );
            }
        }
    }
}
