//! A Rust host: it gives scripts a function, runs rules in three languages, calls them back, and
//! stops one that never ends. Run it with `cargo run --example host`.

use q_lang::{Dialect, Engine, ErrorKind, Func, Limits, Lisp, Q, Scheme};

const RULES: [(Dialect, &str, &str); 3] = [
    (Q, "retail", ":(retail :net) = net + tax net"),
    (Scheme, "bulk", "(define (bulk net) (* 0.5 (retail net)))"),
    (Lisp, "export-price", "(defun export-price (net) (- (bulk net) (tax 8)))"),
];

fn main() -> q_lang::Result<()> {
    let mut q = Engine::builder().limits(Limits::new().steps(1_000_000)).build()?;
    q.register("tax", |amount: f64| amount * 0.25)?;

    for (dialect, name, source) in RULES {
        q.eval::<()>(dialect, source)?;
        let rule: Func<(f64,), f64> = q.get(dialect, name)?;
        println!("{name}, in {}: {:.2}", dialect.name(), rule.call(&mut q, (100.0,))?);
    }

    match q.eval::<()>(Lisp, "(loop)") {
        Err(error) if error.kind() == ErrorKind::Steps => println!("stopped: {}", error.message()),
        other => other?,
    }
    q.eval::<f64>(Q, "retail 1")?;
    println!("the engine goes on");
    Ok(())
}
