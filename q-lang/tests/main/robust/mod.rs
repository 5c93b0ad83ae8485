//! No script can crash, hang or exhaust its host, or leave the sandbox.
#![allow(
    clippy::disallowed_methods,
    reason = "the tests set up files, and take their seeds from the environment"
)]

mod allocator;
mod builtins;
mod depth;
mod limits;
mod menu;
mod refusals;
mod round_trips;
mod sandbox;
mod saved;
mod watch;

/// Makes a test of a function for each dialect's menu.
macro_rules! each_dialect {
    ($check:ident) => {
        $crate::robust::each_dialect!($check: q scheme lisp kdb equational qbal sq);
    };
    ($check:ident: $($dialect:ident)*) => {$(
        #[test]
        fn $dialect() {
            let text = include_str!(concat!("menus/", stringify!($dialect), ".txt"));
            let menu = $crate::robust::menu::Menu::new(stringify!($dialect), text);
            $crate::robust::watch::watched(move |watch| $check(&menu, watch));
        }
    )*};
}
use each_dialect;
