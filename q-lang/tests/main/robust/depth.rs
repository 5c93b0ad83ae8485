//! Deep source, data and recursion, on the small stack of a watched thread.

use q_lang::{Context, ErrorKind, Func, Limits, Value};

use super::each_dialect;
use super::menu::{Menu, on_tier};
use super::watch::Watch;

each_dialect!(check);

fn check(menu: &Menu, watch: &Watch) {
    for is_native in [false, true] {
        let mut q = menu.engine(on_tier(is_native), &["setup"]);
        for program in menu.all("deep") {
            watch.begin(program);
            assert_eq!(q.eval::<i64>(menu.dialect, program).unwrap(), 42);
        }
    }
    // An entry's first and last parts are repeated around its middle one.
    for entry in menu.all("nests") {
        let [open, middle, close] =
            <[&str; 3]>::try_from(Vec::from_iter(entry.split('…'))).unwrap();
        for depth in [3, 1200, 4900, 30_000] {
            watch.begin(&format!("{entry}, {depth} deep"));
            let mut q = menu.engine(on_tier(false), &["setup"]);
            q.set_limits(Limits::new().steps(20_000_000).bytes(256 << 20));
            let source = [&open.repeat(depth), middle, &close.repeat(depth)].concat();
            let result = q
                .eval::<Value>(menu.dialect, &source)
                .and_then(|value| q.print(menu.dialect, &value));
            if let Err(error) = result {
                assert!(depth > 3 && error.kind() != ErrorKind::Internal, "{error:?}");
            }
        }
    }
}

#[test]
fn callbacks() {
    super::watch::watched(|_| {
        for is_native in [false, true] {
            let mut q = on_tier(is_native).build().unwrap();
            q.register("through", |cx: &mut Context, f: Func<(), i64>| f.call(cx, ())).unwrap();
            let endless = "(define (down) (+ 1 (through down))) (down)";
            assert_eq!(
                q.eval::<i64>(q_lang::Scheme, endless).unwrap_err().kind(),
                ErrorKind::Depth
            );
        }
    });
}
