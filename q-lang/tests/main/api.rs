//! What a host sees.

use q_lang::{Context, Engine, ErrorKind, Func, Kind, Lisp, Q, Scheme, Value};

use crate::log::Log;

#[test]
fn values_convert_both_ways() {
    let mut q = Engine::new();
    q.set("prices", vec![1.5, 2.5]).unwrap();
    q.set("label", "5 €").unwrap();
    q.set("huge", u128::MAX).unwrap();
    assert_eq!(q.eval::<Vec<f64>>(Q, "prices * 2").unwrap(), [3.0, 5.0]);
    assert_eq!(q.eval::<Vec<u8>>(Q, "1 upto 3").unwrap(), [1, 2, 3]);
    assert_eq!(q.eval::<String>(Scheme, "(string-append label \"!\")").unwrap(), "5 €!");
    assert_eq!(q.eval::<u128>(Lisp, "(- huge 1)").unwrap(), u128::MAX - 1);
    assert_eq!(q.eval::<f64>(Q, "6/4").unwrap(), 1.5);
    assert!(!q.eval::<bool>(Lisp, "(> 1 2)").unwrap());
    assert_eq!(q.eval::<u8>(Q, "256").unwrap_err().kind(), ErrorKind::Type);
    assert_eq!(q.eval::<Value>(Q, "[a:1]").unwrap().kind(&q).unwrap(), Kind::Record);
}

#[test]
fn failure_is_no_result() {
    let mut q = Engine::new();
    assert_eq!(q.eval::<Option<i64>>(Q, "3 < 2").unwrap(), None);
    assert_eq!(q.eval::<Option<i64>>(Q, "3|4").unwrap(), Some(3));
    assert_eq!(q.eval::<i64>(Q, "fail").unwrap_err().kind(), ErrorKind::NoResult);
    assert_eq!(q.get::<Option<i64>>(Scheme, "absent").unwrap(), None);
    q.register("find", |n: i64| (n > 0).then_some(n)).unwrap();
    assert_eq!(q.eval::<i64>(Q, "find 0 or find 7").unwrap(), 7);
    assert_eq!(q.eval::<i64>(Scheme, "(or (find 0) 8)").unwrap(), 8);
}

#[test]
fn definitions_can_be_replaced_and_a_handle_keeps_the_old_one() {
    let mut q = Engine::new();
    q.eval::<()>(Scheme, "(define (fee) 1) (define (bill) (+ 100 (fee)))").unwrap();
    let fee: Func<(), i64> = q.get(Scheme, "fee").unwrap();
    q.eval::<()>(Scheme, "(define (fee) 2)").unwrap();
    q.collect().unwrap();
    assert_eq!(q.eval::<i64>(Scheme, "(bill)").unwrap(), 102);
    assert_eq!(fee.call(&mut q, ()).unwrap(), 1);
}

#[test]
fn a_host_global_is_seen_afresh_in_every_dialect() {
    let mut q = Engine::new();
    q.set("rate", 1).unwrap();
    q.eval::<()>(Q, ":(in_q) = rate").unwrap();
    q.eval::<()>(Scheme, "(define (in-scheme) rate)").unwrap();
    q.eval::<()>(Lisp, "(defun in-lisp () rate)").unwrap();
    for rate in 1..4 {
        q.set("rate", rate).unwrap();
        assert_eq!(q.eval::<i64>(Scheme, "(+ (in_q) (in-scheme) (in-lisp))").unwrap(), 3 * rate);
    }
}

#[test]
fn errors_have_places_and_leave_the_engine_usable() {
    let mut q = Engine::new();
    let source = "(define (margin x)\n  (+ 1 (car x)))\n(margin 5)";
    let error = q.eval_named::<()>(Scheme, "rules.scm", source).unwrap_err();
    assert_eq!(error.to_string(), "rules.scm:2:8: car: expected a pair, but got 5");
    assert!(format!("{error:#}").contains("^^^^^^^"));
    let calls: Vec<_> =
        error.trace().iter().map(|call| (call.function.as_deref(), call.location.line)).collect();
    assert_eq!(calls, [(Some("margin"), 2), (None, 3)]);
    for (dialect, source) in [(Q, "(1 +"), (Scheme, "(+ 1"), (Lisp, "(+ 1")] {
        assert_eq!(q.eval::<()>(dialect, source).unwrap_err().kind(), ErrorKind::Syntax);
    }
    let raised = q.eval::<()>(Scheme, "(raise 42)").unwrap_err();
    let identity: Func<(&Value,), i64> = q.eval(Q, "(:x => x)").unwrap();
    assert_eq!(identity.call(&mut q, (raised.value().unwrap(),)).unwrap(), 42);
}

#[test]
fn a_host_function_may_fail_or_panic() {
    let mut q = Engine::new();
    q.register("parse", |text: String| text.parse::<i64>()).unwrap();
    q.register("explode", || -> i64 { panic!("boom") }).unwrap();
    let error = q.eval::<i64>(Lisp, "(parse \"x\")").unwrap_err();
    assert!(std::error::Error::source(&error).unwrap().is::<std::num::ParseIntError>());
    assert_eq!(q.eval::<i64>(Lisp, "(handler-case (parse \"x\") (error () -1))").unwrap(), -1);
    assert_eq!(
        q.eval::<i64>(Scheme, "(parse 5)").unwrap_err().message(),
        "parse: expected a string, but got 5"
    );
    assert_eq!(
        q.eval::<i64>(Scheme, "(parse)").unwrap_err().message(),
        "parse takes 1 argument, but got 0"
    );
    assert!(q.eval::<i64>(Scheme, "(explode)").unwrap_err().message().contains("boom"));
    assert_eq!(q.eval::<i64>(Scheme, "(parse \"12\")").unwrap(), 12);
}

#[test]
fn a_closure_may_keep_state() {
    let (mut q, mut count) = (Engine::new(), 0);
    q.register("tick", move || {
        count += 1;
        count
    })
    .unwrap();
    assert_eq!(q.eval::<i64>(Scheme, "(tick) (tick) (tick)").unwrap(), 3);
}

#[test]
fn a_value_belongs_to_one_engine_and_may_outlive_it() {
    let (mut first, mut second) = (Engine::new(), Engine::new());
    let text: Value = first.eval(Q, "\"text\"").unwrap();
    assert_eq!(second.set("text", &text).unwrap_err().kind(), ErrorKind::Misuse);
    drop(first);
    std::thread::spawn(move || drop(text)).join().unwrap();
    let mut only_q = Engine::builder().dialects([Q]).build().unwrap();
    assert_eq!(only_q.eval::<()>(Lisp, "1").unwrap_err().kind(), ErrorKind::Misuse);
}

#[test]
fn an_engine_moves_between_threads_and_needs_little_stack() {
    let mut q = Engine::new();
    q.register("call", |cx: &mut Context, f: Func<(), i64>| f.call(cx, ())).unwrap();
    let work = move || {
        for (dialect, open) in [(Q, "(1 + "), (Scheme, "(+ 1 "), (Lisp, "(+ 1 ")] {
            let source = format!("{}0{}", open.repeat(4000), ")".repeat(4000));
            assert_eq!(q.eval::<i64>(dialect, &source).unwrap(), 4000);
        }
        q.eval::<()>(Scheme, "(let again () (call again))").unwrap_err().kind()
    };
    let thread = std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap();
    assert_eq!(thread.join().unwrap(), ErrorKind::Depth);
}

#[test]
fn output_reaches_the_sink_before_the_call_returns() {
    let log = Log::default();
    let mut q = Engine::builder().stdout(log.clone()).build().unwrap();
    q.eval::<()>(Scheme, "(display 1) 'unprinted").unwrap();
    q.eval::<()>(Lisp, "(princ 2) (error \"late\")").unwrap_err();
    assert_eq!(*log.0.lock().unwrap(), b"12");
}

#[test]
fn a_q_test_is_a_boolean() {
    let mut q = Engine::new();
    assert!(q.eval::<bool>(Q, "1 < 2").unwrap());
    assert!(!q.eval::<bool>(Q, "1 > 2").unwrap());
    assert!(!q.eval::<bool>(Lisp, "(> 1 2)").unwrap());
    q.eval::<()>(Q, ":(big :x) = x > 5").unwrap();
    let big: Func<(i64,), bool> = q.get(Q, "big").unwrap();
    assert_eq!([9, 1].map(|n| big.call(&mut q, (n,)).unwrap()), [true, false]);
}
