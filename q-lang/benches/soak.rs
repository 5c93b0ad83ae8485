//! Memory must stay flat as one engine reloads its scripts, and as engines come and go.
//!
//! `cargo bench -p q-lang --bench soak` makes a million evaluations and 10,000 engines, and
//! `cargo test` a fiftieth of each.
#![allow(clippy::disallowed_methods, reason = "it reads its arguments and its own size")]

use std::process::Command;
use std::time::Instant;

use q_lang::{Dialect, Engine, Equational, ErrorKind, Kdb, Limits, Lisp, Q, Qbal, Scheme, Sq};

/// Each gives its `<n>`. `<name>` is one that no earlier script used, and `<turns>` is now and then
/// enough to have a loop compiled, or to pass the limit.
const SCRIPTS: [(Dialect, &str); 7] = [
    (
        Q,
        ":(rule :<name>) = (:sum = NEW 0; {sum +:= 1} take <turns> do; <name> + sum - <turns>)
:latest = [<name>:\"<n>\"]
try rule <n> + (error \"<name>\") catch _ => rule <n>",
    ),
    (
        Scheme,
        "(define-record-type order (make-order n) order? (n order-n))
         (define-syntax twice (syntax-rules () ((_ <name>) (begin <name> <name>))))
         (define (rule <name>) (do ((i 0 (+ i 1))) ((= i <turns>) (order-n <name>))))
         (guard (e ((symbol? e) (twice (rule (make-order <n>))))) (raise '<name>))",
    ),
    (
        Lisp,
        "(defmacro twice (form) `(progn ,form ,form))
         (defun rule (n) (dotimes (i <turns> n)))
         (defmethod price ((n integer)) (twice (rule n)))
         (handler-case (error \"~a\" '#:<name>) (error () (price <n>)))",
    ),
    (
        Kdb,
        "rule:{[<name>]do[<turns>;<name>+:0];<name>};t:([]a:`<name>`b;n:<n>,0);@[{'x};`<name>;{rule exec sum n from t}]",
    ),
    (Equational, "def Rule = \\N . N + 0 * #[1..<turns>]; catch Rule (throw <n>)"),
    (
        Qbal,
        "F rule\n  in + <n> -> out\nF\nQ i = <turns>\ni - 1 -> i\n; - 2 \\ (*i > 0) -> ;\nQ r\n0 -> rule -> r\nr + 0",
    ),
    (
        Sq,
        "(def {rule} (lambda {<name>} {if (lt <name> 1) {<n>} {rule (sub <name> 1)}})) (rule <turns>)",
    ),
];

/// Memory is read at the end of each of so many stretches.
const STRETCHES: usize = 10;

fn engine() -> Engine {
    Engine::builder().limits(Limits::new().steps(300_000).bytes(64 << 20)).build().unwrap()
}

fn evaluate(q: &mut Engine, n: usize, turns: usize) {
    let (dialect, script) = SCRIPTS[n % SCRIPTS.len()];
    let letters = n.to_string().into_bytes().into_iter().map(|digit| char::from(digit + 49));
    let name = String::from_iter("name".chars().chain(letters));
    let source = script
        .replace("<n>", &n.to_string())
        .replace("<name>", &name)
        .replace("<turns>", &turns.to_string());
    match q.eval::<usize>(dialect, &source) {
        Ok(answer) => assert_eq!(answer, n),
        Err(error) => assert!(error.kind() == ErrorKind::Steps && turns > 3, "{error:?}"),
    }
}

fn resident_kilobytes() -> usize {
    let ps = Command::new("ps")
        .args(["-o", "rss=", "-p", &std::process::id().to_string()])
        .output()
        .unwrap();
    String::from_utf8(ps.stdout).unwrap().trim().parse().unwrap()
}

/// The second half may peak a tenth, and a nursery or two, above the first, which has done all the warming up.
fn soak(what: &str, count: usize, mut work: impl FnMut(usize)) {
    let (start, stretch) = (Instant::now(), count / STRETCHES);
    let sizes = Vec::from_iter((0..STRETCHES).map(|at| {
        (at * stretch..(at + 1) * stretch).for_each(&mut work);
        resident_kilobytes()
    }));
    println!("{count} {what}, {:.0?} each; resident KB: {sizes:?}", start.elapsed() / count as u32);
    let (early, late) = sizes.split_at(STRETCHES / 2);
    let [early, late] = [early, late].map(|sizes| sizes.iter().max().unwrap());
    assert!(*late <= early + early / 10 + 4096, "memory has grown");
}

fn main() {
    let share = if std::env::args().any(|argument| argument == "--bench") { 1 } else { 50 };
    soak("engines", 10_000 / share, |n| {
        evaluate(&mut engine(), n, if n % 10 == 0 { 9000 } else { 3 })
    });
    let mut q = engine();
    soak("evaluations", 1_000_000 / share, |n| {
        let turns = match n % 1000 {
            0 => 1_000_000,
            1..10 => 9000,
            _ => 3,
        };
        evaluate(&mut q, n, turns);
    });
}
