//! The system refuses each request for memory in turn: that one alone, and all from that one on.
//!
//! The script must give its answer or the error, the engine must work afterwards, and dropping it
//! must free everything.

use std::ops::Range;

use q_core::raw::command::refuse_memory;
use q_lang::ErrorKind;

use super::menu::{Menu, on_tier};
use super::watch::Watch;
use super::{allocator, each_dialect};

each_dialect!(check);

fn check(menu: &Menu, watch: &Watch) {
    for program in menu.all("programs") {
        let run = |refused: Range<u64>, is_native: bool| {
            watch.begin(&format!("{program}, with {refused:?} refused"));
            let mut q = on_tier(is_native).build().unwrap();
            refuse_memory(&mut q, Some(refused.clone()));
            match q.eval::<i64>(menu.dialect, program) {
                Ok(answer) => assert_eq!(answer, 42),
                Err(error) => {
                    assert!(error.kind() == ErrorKind::Memory && !refused.is_empty(), "{error:?}")
                }
            }
            let requests = refuse_memory(&mut q, None);
            assert_eq!(q.eval::<i64>(menu.dialect, program).unwrap(), 42);
            requests
        };
        // These also fill the tables that a process makes once.
        let (requests, _) = (run(0..0, false), run(0..0, true));
        let held = allocator::held();
        for request in 0..requests {
            run(request..request + 1, false);
            run(request..u64::MAX, request % 16 == 0);
        }
        assert!(
            requests > 0 && allocator::held() <= held,
            "{} bytes leaked",
            allocator::held() - held
        );
    }
}
