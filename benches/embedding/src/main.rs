//! Prints rows of a work, Q's figure and the peer's, for `benches/embedding.py`.

use std::error::Error;
use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;

use mlua::Lua;
use q_lang::{Engine, Func, Q, Value};

const CALLS: i64 = 1_000_000;
const ROUNDS: usize = 9;

/// The best nanoseconds of each of two works, which take turns and must agree.
fn race(mut ours: impl FnMut() -> i64, mut theirs: impl FnMut() -> i64) -> [f64; 2] {
    let mut best = [f64::MAX; 2];
    for _ in 0..ROUNDS {
        let works: [&mut dyn FnMut() -> i64; 2] = [&mut ours, &mut theirs];
        let mut sums = works.into_iter().zip(&mut best).map(|(work, best)| {
            let start = Instant::now();
            let sum = work();
            *best = best.min(start.elapsed().as_nanos() as f64);
            sum
        });
        assert_eq!(sums.next(), sums.next());
    }
    best
}

fn row(work: &str, peer: &str, figures: [f64; 2], count: i64) {
    println!("{work}, ns\t{peer}\t{}\t{}", figures[0] / count as f64, figures[1] / count as f64);
}

fn calls() -> Result<(), Box<dyn Error>> {
    let (mut q, lua) = (Engine::new(), Lua::new());
    let ours: Func<(i64, i64), i64> = q.eval(Q, "(:a :b => a + b)")?;
    let theirs: mlua::Function = lua.load("function(a, b) return a + b end").eval()?;
    let figures = race(
        || (0..CALLS).fold(0, |sum, i| ours.call(&mut q, (sum, i)).expect("it adds")),
        || (0..CALLS).fold(0, |sum, i| theirs.call((sum, i)).expect("it adds")),
    );
    row("Rust calls a script", "mlua", figures, CALLS);

    q.register("add", |a: i64, b: i64| a + b)?;
    lua.globals().set("add", lua.create_function(|_, (a, b): (i64, i64)| Ok(a + b))?)?;
    let ours: Func<(i64,), i64> = q.eval(Q, include_str!("../loop.Q"))?;
    let theirs: mlua::Function = lua.load(include_str!("../loop.lua")).eval()?;
    let figures = race(
        || ours.call(&mut q, (CALLS,)).expect("it adds"),
        || theirs.call(CALLS).expect("it adds"),
    );
    row("A script calls Rust", "mlua", figures, CALLS);
    Ok(())
}

fn arrays() -> Result<(), Box<dyn Error>> {
    let (mut q, lua) = (Engine::new(), Lua::new());
    let prices = Arc::<[f64]>::from_iter((0..1_000_000).map(f64::from));
    let same: Func<(Arc<[f64]>,), Value> = q.eval(Q, "(:xs => xs)")?;
    let figures = race(
        || {
            let back = same.call(&mut q, (Arc::clone(&prices),)).expect("it returns");
            let view = back.as_slice::<f64>(&q).expect("it is an array");
            assert!(std::ptr::eq(view, &*prices), "the array was copied");
            view.len() as i64
        },
        || {
            lua.create_sequence_from(prices.iter().copied()).expect("there is memory").raw_len()
                as i64
        },
    );
    row("A million doubles go in", "mlua", figures, 1);
    Ok(())
}

/// The same two jobs on two threads, and on one.
fn threads() {
    let job = || {
        let source = ":(fib :n) = if n < 2 => n || fib n-1 + fib n-2\n1 upto 500000 map (:n => [n n]) size + fib 32";
        black_box(Engine::new()).eval::<i64>(Q, source).expect("it runs")
    };
    let apart = || {
        std::thread::scope(|scope| {
            [scope.spawn(job), scope.spawn(job)]
                .map(|job| job.join().expect("it ends"))
                .iter()
                .sum()
        })
    };
    row("Two engines on two threads", "one thread", race(apart, || job() + job()), 1);
}

fn main() -> Result<(), Box<dyn Error>> {
    calls()?;
    arrays()?;
    threads();
    Ok(())
}
