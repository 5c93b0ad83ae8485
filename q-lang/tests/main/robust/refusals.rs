//! The system refuses each request for memory in turn: that one alone, and all from that one on.
//!
//! The script must give its answer or the error, the engine must work afterwards, and dropping it
//! must free everything. The many checks that ask for less than a page, or for nothing, are sampled:
//! `CALLS=100000` tries them all.

use std::ops::Range;

use q_core::raw::command::{Refusals, refuse_memory};
use q_lang::{ErrorKind, Limits};

use super::menu::{Menu, on_tier};
use super::watch::Watch;
use super::{allocator, each_dialect};
use crate::settings::setting;

each_dialect!(check);

fn check(menu: &Menu, watch: &Watch) {
    for program in menu.all("programs") {
        let run = |least_bytes: usize, numbers: Range<u64>, is_native: bool| {
            watch
                .begin(&format!("{program}, refusing {numbers:?} of at least {least_bytes} bytes"));
            let (mut q, may_fail) = (on_tier(is_native).build().unwrap(), !numbers.is_empty());
            refuse_memory(&mut q, Some(Refusals { least_bytes, numbers }));
            match q.eval::<i64>(menu.dialect, program) {
                Ok(answer) => assert_eq!(answer, 42),
                Err(error) => assert!(may_fail && error.kind() == ErrorKind::Memory, "{error:?}"),
            }
            let requests = refuse_memory(&mut q, None);
            assert_eq!(q.eval::<i64>(menu.dialect, program).unwrap(), 42);
            requests
        };
        for (least_bytes, most_tries) in [(4096, u64::MAX), (0, setting("CALLS").unwrap_or(30))] {
            // These also fill the tables that a process makes once.
            let (requests, _) = (run(least_bytes, 0..0, false), run(least_bytes, 0..0, true));
            let held = allocator::held();
            for request in (0..requests).step_by(requests.div_ceil(most_tries) as usize) {
                run(least_bytes, request..request + 1, false);
                run(least_bytes, request..u64::MAX, request % 16 == 0);
            }
            assert!(allocator::held() <= held, "{} bytes leaked", allocator::held() - held);
        }
        // A limit can come at any step, with the same right to leave the engine in order.
        let stop_after = |steps: u64| {
            watch.begin(&format!("{program}, stopped after {steps} steps"));
            let mut q = on_tier(false).limits(Limits::new().steps(steps)).build().unwrap();
            let outcome = q.eval::<i64>(menu.dialect, program).map_err(|error| error.kind());
            assert!(matches!(outcome, Ok(42) | Err(ErrorKind::Steps)), "{outcome:?}");
            let taken = q.usage().steps;
            q.set_limits(Limits::new());
            assert_eq!(q.eval::<i64>(menu.dialect, program).unwrap(), 42);
            taken
        };
        let steps = stop_after(u64::MAX);
        for limit in (0..steps).step_by(steps.div_ceil(setting("CALLS").unwrap_or(30)) as usize) {
            stop_after(limit);
        }
    }
}
