//! No script can catch or outlast a limit, and the engine works afterwards.

use std::time::Duration;

use q_lang::{Context, Dialect, Engine, ErrorKind, Func, Kdb, Limits, Lisp, Q, Scheme};

const SPINNERS: [(Dialect, &str); 16] = [
    (Scheme, "(let ((long (make-list 10000 0))) (let loop () (length long) (loop)))"),
    (
        Scheme,
        "(let ((k (let down ((n 9000)) (if (= n 0) (call/cc values) (car (list (down (- n 1)))))))) (k k))",
    ),
    (Q, "(:(down :n) = if n = 0 => 1 by 1 @| || 1 + down n-1; down 9000 < 0)"),
    (Scheme, "(let retry () (guard (e (#t #f)) (let loop () (loop))) (retry))"),
    (Scheme, "(let ((spin (lambda () (let loop () (loop))))) (dynamic-wind list spin spin))"),
    (Scheme, "(let ((k (call/cc values))) (k k))"),
    (Scheme, "(swallow (lambda () (let loop () (loop))))"),
    (Lisp, "(loop (ignore-errors (unwind-protect (loop) (loop))))"),
    (Lisp, "(sort (list 1 2) (lambda (a b) (loop)))"),
    (Lisp, "#.(loop)"),
    (Q, "(:x = 1 by 1 @|; x < 0)"),
    (Q, "try (1 by 1 where (< 0)) 0 catch _ => 0"),
    (Kdb, "while[1b;@[{while[1b;]};0;::]]"),
    (Kdb, "(1+)/[0]"),
    (Kdb, "{1b}{asc til 10000}/0"),
    (Kdb, "select {while[1b;]} a by a from ([]a:1 2)"),
];

fn engine(limits: Limits) -> Engine {
    let mut q = Engine::builder().limits(limits).build().unwrap();
    q.register("swallow", |cx: &mut Context, f: Func<(), ()>| f.call(cx, ()).is_ok()).unwrap();
    q
}

fn each_stops(q: &mut Engine, scripts: &[(Dialect, &str)], kind: ErrorKind) {
    for (dialect, source) in scripts {
        assert_eq!(q.eval::<()>(*dialect, source).unwrap_err().kind(), kind, "{source}");
        assert_eq!(q.eval::<i64>(*dialect, "42").unwrap(), 42, "after {source}");
    }
}

#[test]
fn steps() {
    each_stops(&mut engine(Limits::new().steps(50_000)), &SPINNERS, ErrorKind::Steps);
}

#[test]
fn time() {
    let mut q = engine(Limits::new());
    for (dialect, source) in SPINNERS {
        q.set_limits(Limits::new().time(Duration::from_millis(20)));
        assert_eq!(q.eval::<()>(dialect, source).unwrap_err().kind(), ErrorKind::Time, "{source}");
        q.set_limits(Limits::new());
        assert_eq!(q.eval::<i64>(dialect, "42").unwrap(), 42);
    }
}

#[test]
fn interrupts() {
    let mut q = engine(Limits::new());
    let stop = q.interrupter();
    stop.interrupt();
    assert_eq!(q.eval::<i64>(Scheme, "(do ((i 0 (+ i 1))) ((= i 50000) i))").unwrap(), 50_000);
    q.register("alarm", move || {
        let stop = stop.clone();
        std::thread::spawn(move || stop.interrupt());
    })
    .unwrap();
    each_stops(&mut q, &[(Lisp, "(alarm) (loop (ignore-errors (loop)))")], ErrorKind::Interrupt);
}

#[test]
fn memory() {
    let hoarders = [
        (
            Scheme,
            "(let retry () (guard (e (#t #f)) (let grow ((all '())) (grow (cons 0 all)))) (retry))",
        ),
        (Scheme, "(let deeper () (+ 1 (deeper)))"),
        (Scheme, "(make-vector 100000000 0)"),
        (Lisp, "(let ((h (make-hash-table))) (loop for i from 0 do (setf (gethash i h) i)))"),
        (Lisp, "(do ((x 2 (* x x))) (nil))"),
        (Q, ":(branch :n) = (n|n; branch n+1)\nbranch 0"),
    ];
    let mut q = engine(Limits::new().bytes(4 << 20));
    each_stops(&mut q, &hoarders, ErrorKind::Memory);
    q.collect().unwrap();
    assert!(q.usage().bytes < 2 << 20, "{:?}", q.usage());
}

#[test]
fn garbage_does_not_count() {
    let mut q = engine(Limits::new().bytes(1 << 20));
    let churn =
        "(do ((i 0 (+ i 1))) ((= i 100000) i) (let ((v (make-vector 50 i))) (vector-set! v 0 v)))";
    assert_eq!(q.eval::<i64>(Scheme, churn).unwrap(), 100_000);
    for round in 0..5000 {
        q.eval::<()>(Scheme, &format!("(define (rule) '(name{round} \"text\"))")).unwrap();
    }
}

#[test]
fn depth_is_an_error_that_scripts_can_handle_again_and_again() {
    let mut q = engine(Limits::new().depth(5000));
    q.eval::<()>(Scheme, "(define (dive) (+ 1 (dive)))").unwrap();
    let survive = "(define (survive) (guard (e (#t 1)) (dive))) (+ (survive) (survive) (survive))";
    assert_eq!(q.eval::<i64>(Scheme, survive).unwrap(), 3);
    q.set_limits(Limits::new().depth(100));
    let thrice = "(loop repeat 3 sum (handler-case (dive) (serious-condition () 1)))";
    assert_eq!(q.eval::<i64>(Lisp, thrice).unwrap(), 3);
    let divers = [
        (Scheme, "(dive)"),
        (Scheme, "(let again () (with-exception-handler (lambda (e) (again)) dive))"),
        (Scheme, "(let again () (+ 1 (call/cc (lambda (k) (again)))))"),
    ];
    each_stops(&mut q, &divers, ErrorKind::Depth);
}

#[test]
fn a_limit_restores_special_variables() {
    let mut q = engine(Limits::new().steps(10_000));
    q.eval::<()>(Lisp, "(defvar *level* 1) (let ((*level* 2)) (loop))").unwrap_err();
    assert_eq!(q.eval::<i64>(Lisp, "*level*").unwrap(), 1);
}

#[test]
fn returns_cannot_outrun_the_memory_limit() {
    let mut q = engine(Limits::new().bytes(8 << 20));
    let fields = "below ".repeat(250);
    let source = format!(
        "(define levels 0)
         (let build ((n 50000))
           (if (= n 0) 0 (let ((below (build (- n 1)))) (set! levels n) (vector {fields}))))"
    );
    assert_eq!(q.eval::<()>(Scheme, &source).unwrap_err().kind(), ErrorKind::Memory);
    assert!(q.get::<i64>(Scheme, "levels").unwrap() < 10_000);
}
