//! No script can catch or outlast a limit, and the engine works afterwards.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use q_lang::{Allow, Context, Dialect, Engine, ErrorKind, Func, Limits};
use q_lang::{Equational, Kdb, Lisp, Q, Qbal, Scheme, Sq};

use super::allocator;
use super::menu::on_tier;
use super::watch::watched;

const SOON: Duration = Duration::from_millis(20);

const SPINNERS: &[(Dialect, &str)] = &[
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
    (Equational, "spin X = spin X; retry X = catch retry (spin X);\nretry 0"),
    (Equational, "do id {1..}"),
    (Qbal, "; - 1 -> ;"),
    (Qbal, "F spin\n  ; - 1 -> ;\nF\n-> spin"),
    (Sq, "(def {f} (lambda {n} {if (lt n 1) {0} {add (f (sub n 1)) (f (sub n 1))}})) (f 99)"),
    // Macros, readers, printers, big numbers, patterns, sorts and kernels.
    (Scheme, "(define-syntax m (syntax-rules () ((_) (m)))) (m)"),
    (Lisp, "(defmacro m () '(m)) (m)"),
    (
        Lisp,
        "(let ((*readtable* (copy-readtable))) (set-macro-character #\\! (lambda (s c) (unread-char c s) (values))) (read-from-string \"!\"))",
    ),
    (Lisp, "(do ((x 0 (list x x)) (n 99 (1- n))) ((= n 0) (prin1 x (make-broadcast-stream))))"),
    (Scheme, "(string-length (number->string (expt 7 300000000)))"),
    (Q, "(Scheme (make-string 900000 #\\a)) findall \"(a|aa){3000}b\""),
    (Q, ":all = 1 upto 99999 reverse; {all sort; []} do"),
    (Q, ":all = (1 upto 99999) * 0.5; {all sum; []} do"),
];

const HOARDERS: &[(Dialect, &str)] = &[
    (
        Scheme,
        "(let retry () (guard (e (#t #f)) (let grow ((all '())) (grow (cons 0 all)))) (retry))",
    ),
    (Scheme, "(let deeper () (+ 1 (deeper)))"),
    (Scheme, "(make-vector 100000000 0)"),
    (
        Scheme,
        "(eval (do ((n 99 (- n 1)) (x 'a (list 'if x x x))) ((= n 0) `(lambda (a) ,x))) (interaction-environment))",
    ),
    (Lisp, "(eval (do ((n 99 (- n 1)) (x 'a (list 'if x x x))) ((= n 0) `(lambda (a) ,x))))"),
    (Lisp, "(let ((h (make-hash-table))) (loop for i from 0 do (setf (gethash i h) i)))"),
    (Lisp, "(do ((x 2 (* x x))) (nil))"),
    (
        Scheme,
        "(let ((text (make-string 99999))) (do ((all '() (cons (guard (e (#t e)) (error text)) all))) (#f)))",
    ),
    (Q, ":(branch :n) = (n|n; branch n+1)\nbranch 0"),
    (Kdb, "{while[1b;@[{while[1b;x,:x]};1 2;::]]}[]"),
    (Equational, "grow Xs = catch grow (grow [0|Xs]);\ngrow []"),
    (Qbal, "F grow\n  Q all\n  1 -> all\n  ; - 2 -> ;\nF\n-> grow"),
    (Sq, "(def {grow} (lambda {x} {grow (join x x)})) (grow {1})"),
];

/// An engine for each tier.
fn engines(limits: Limits) -> [Engine; 2] {
    [false, true].map(|is_native| {
        let mut q = on_tier(is_native).limits(limits).build().unwrap();
        q.register("swallow", |cx: &mut Context, f: Func<(), ()>| f.call(cx, ()).is_ok()).unwrap();
        q
    })
}

fn engine(limits: Limits) -> Engine {
    Engine::builder().limits(limits).build().unwrap()
}

fn each_stops(q: &mut Engine, scripts: &[(Dialect, &str)], kind: ErrorKind) {
    let limits = q.limits();
    for (dialect, source) in scripts {
        let error = q.eval::<()>(*dialect, source).unwrap_err();
        assert_eq!(error.kind(), kind, "{source}: {error}");
        // On a busy machine anything may take too long.
        q.set_limits(if limits.time.is_some() { Limits::new() } else { limits });
        assert_eq!(q.eval::<i64>(*dialect, "42").unwrap(), 42, "after {source}");
        q.set_limits(limits);
    }
}

/// Runs a script that another thread interrupts, until it is heard.
fn is_interrupted(q: &mut Engine, dialect: Dialect, source: &str) -> bool {
    let (stop, (done, is_done)) = (q.interrupter(), channel::<()>());
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while is_done.recv_timeout(SOON) == Err(RecvTimeoutError::Timeout) {
                stop.interrupt();
            }
        });
        let outcome = q.eval::<()>(dialect, source);
        drop(done);
        outcome.is_err_and(|error| error.kind() == ErrorKind::Interrupt)
    })
}

#[test]
fn steps() {
    watched(|_| {
        for mut q in engines(Limits::new().steps(50_000)) {
            each_stops(&mut q, SPINNERS, ErrorKind::Steps);
        }
    });
}

#[test]
fn time() {
    watched(|_| {
        for mut q in engines(Limits::new().time(SOON)) {
            each_stops(&mut q, SPINNERS, ErrorKind::Time);
        }
    });
}

#[test]
fn interrupts() {
    watched(|_| {
        for mut q in engines(Limits::new()) {
            for (dialect, source) in SPINNERS {
                assert!(is_interrupted(&mut q, *dialect, source), "{source}");
                // One that comes too late stops nothing.
                q.interrupter().interrupt();
                assert_eq!(
                    q.eval::<i64>(Scheme, "(do ((i 0 (+ i 1))) ((= i 50000) i))").unwrap(),
                    50_000
                );
            }
        }
    });
}

#[test]
fn sleeps_and_programs_are_stopped() {
    watched(|_| {
        let folder = tempfile::tempdir().unwrap();
        let mut q = Engine::builder().allow(Allow::ALL).build().unwrap();
        let pipe = folder.path().join("pipe").display().to_string();
        q.eval::<()>(Q, &format!("run mkfifo {pipe}")).unwrap();
        let read = format!("size ({pipe} lines)");
        let waits = [
            (Lisp, "(sleep 1000)"),
            (Q, "size (run sleep 1000)"),
            (Q, "size (run sleep 1000 | cat)"),
            (Q, &read),
            (Kdb, "system \"sleep 1000\""),
        ];
        for (dialect, source) in waits {
            assert!(is_interrupted(&mut q, dialect, source), "{source}");
        }
        q.set_limits(Limits::new().time(SOON));
        each_stops(&mut q, &waits, ErrorKind::Time);
    });
}

#[test]
fn memory() {
    watched(|_| {
        const BYTES: usize = 4 << 20;
        for mut q in engines(Limits::new().bytes(BYTES)) {
            for hoarder in HOARDERS.chunks(1) {
                let ((), peak) =
                    allocator::peak_of(|| each_stops(&mut q, hoarder, ErrorKind::Memory));
                q.collect().unwrap();
                assert!(
                    peak < 4 * BYTES && q.usage().bytes < BYTES / 2,
                    "{hoarder:?}: {peak}, {:?}",
                    q.usage()
                );
            }
        }
    });
}

#[test]
fn calls_that_fail_cannot_each_keep_more() {
    const BYTES: usize = 4 << 20;
    let mut q = engine(Limits::new().bytes(BYTES));
    q.eval::<()>(Scheme, "(define kept '()) (define (keep x) (set! kept (cons x kept)))").unwrap();
    let hoard = |q: &mut Engine, size: usize| {
        let source = format!("(let more () (keep (make-vector {size} 0)) (more))");
        each_stops(q, &[(Scheme, &source)], ErrorKind::Memory);
    };
    (0..20).for_each(|_| hoard(&mut q, BYTES / 9));
    q.eval::<()>(Scheme, "(set! kept '())").unwrap();
    q.eval::<()>(Scheme, &format!("(make-vector {} 0)", BYTES / 9)).unwrap();

    for _ in 0..50 {
        q.eval::<()>(Scheme, "(let more () (keep 0) (more))").unwrap_err();
    }
    assert!(q.usage().bytes < 4 * BYTES, "{:?}", q.usage());
    assert_eq!(q.eval::<i64>(Scheme, "42").unwrap_err().kind(), ErrorKind::Memory);
    q.set_limits(Limits::new());
    q.eval::<()>(Scheme, "(set! kept '())").unwrap();
}

#[test]
fn a_few_objects_in_each_block_cannot_hold_many_times_the_limit() {
    let scatter = "(define kept '())
        (do ((size 1 (+ size 2))) ((> size 60))
          (let fill ((n 0) (all '()))
            (when (< (* n (+ size 3)) 300000)
              (let ((v (make-vector size 0)))
                (when (= 0 (modulo n (quotient 1000 (+ size 1)))) (set! kept (cons v kept)))
                (fill (+ n 1) (cons v all))))))";
    each_stops(&mut engine(Limits::new().bytes(4 << 20)), &[(Scheme, scatter)], ErrorKind::Memory);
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

#[test]
fn open_files_are_limited() {
    let mut q = Engine::builder().allow(Allow::READ).build().unwrap();
    let open = "(define all '()) (let more () (set! all (cons (open-input-file \"Cargo.toml\") all)) (more))";
    assert!(q.eval::<()>(Scheme, open).unwrap_err().message().contains("256 files are open"));
    q.eval::<()>(Scheme, "(close-port (car all)) (open-input-file \"Cargo.toml\")").unwrap();
    q.eval::<()>(Scheme, "(for-each close-port all)").unwrap();
    // Those that are dropped unclosed must not add up, even if they have grown old.
    let aged = "(do ((n 0 (+ n 1))) ((= n 600)) (let ((p (open-input-file \"Cargo.toml\"))) (make-vector 300000) (read-char p)))";
    q.eval::<()>(Scheme, "(define ballast (make-vector 9000000))").unwrap();
    q.eval::<()>(Scheme, aged).unwrap();
    q.eval::<()>(Scheme, "(do ((n 0 (+ n 1))) ((= n 2000)) (open-input-file \"Cargo.toml\"))")
        .unwrap();
}

#[test]
fn code_that_a_script_slips_into_the_library_is_stopped() {
    watched(|_| {
        let slip = "(labels ((slip (form)
                   (loop for rest on form
                         do (cond ((equal (car rest) 'q-int::%next) (setf (car rest) '(load-time-value (sleep 1000))))
                                  ((consp (car rest)) (slip (car rest)))))))
                  (slip (find-and (macroexpand-1 '(defmethod f ((x t)))))))
                (describe-object 1 t)";
        let mut q = Engine::new();
        q.eval::<()>(Lisp, "(defun find-and (form) (if (eq (car form) 'and) form (some #'find-and (remove-if #'atom form))))").unwrap();
        assert_eq!(q.eval::<()>(Lisp, slip).unwrap_err().kind(), ErrorKind::Steps);
    });
}
