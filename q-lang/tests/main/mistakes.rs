//! What a host is told of its commonest mistakes. Those that the compiler refuses are in the
//! documentation of `Engine` and `HostFunction`.

use std::collections::HashMap;
use std::fmt::Debug;

use q_lang::ErrorKind::{self, Denied, Misuse, NoResult, Runtime, Steps, Syntax, Type};
use q_lang::{Context, Engine, Func, Host, Limits, Lisp, Q, Result, Scheme, Serde, Value};

#[track_caller]
fn says<T: Debug>(outcome: Result<T>, kind: ErrorKind, words: &[&str]) {
    let error = outcome.unwrap_err();
    let report = format!("{error:#}");
    assert_eq!(error.kind(), kind, "{report}");
    assert!(words.iter().all(|word| report.contains(word)), "{report}");
}

#[derive(Debug)]
struct Cart;

impl Host for Cart {
    const NAME: &str = "cart";
}

#[test]
fn the_wrong_type_is_asked_for() {
    let q = &mut Engine::new();
    let source = ":rate = \"5\"\n:(price :n) = n / 3\n:order = [total:\"9\"]\n[1 2.5]";
    let asked = q.eval_named::<Vec<i64>>(Q, "shop.Q", source);
    says(asked, Type, &["the result of shop.Q: at 1: expected an integer", "2.5"]);
    says(q.get::<f64>(Q, "rate"), Type, &["rate: expected a real number, but got \"5\""]);
    says(q.get::<Func<(), ()>>(Q, "rate"), Type, &["rate: expected a function"]);
    says(q.eval::<u8>(Q, "256"), Type, &["fits u8", "256"]);
    let price: Func<(i64,), i64> = q.get(Q, "price").unwrap();
    says(price.call(q, (1,)), Type, &["the result of price: expected an integer", "1/3"]);
    let order: Value = q.get(Q, "order").unwrap();
    says(order.field::<f64>(q, "total"), Type, &["the field total: expected a real"]);
    says(q.get::<Serde<HashMap<String, f64>>>(Q, "order"), Type, &["order: at total:"]);
    says(q.get::<HashMap<String, f64>>(Q, "order"), Type, &["order: at \"total\":"]);
    says(order.borrow::<Cart>(q).map(drop), Type, &["the type cart"]);
}

#[test]
fn a_name_is_misspelt() {
    let q = &mut Engine::new();
    q.eval::<()>(Lisp, "(defun discount (x) x)").unwrap();
    let error = q.get::<Value>(Lisp, "discuont").unwrap_err();
    assert_eq!(error.message(), "discuont is not defined in lisp");
    assert_eq!(error.help(), Some("did you mean `discount`?"));
    says(q.get::<Value>(Lisp, "DISCOUNT"), NoResult, &["did you mean `discount`?"]);
    let order = q.record([("total", 9)]).unwrap();
    says(order.field::<i64>(q, "totl"), NoResult, &["no field totl", "`total`"]);
}

#[test]
fn a_call_does_not_fit() {
    let q = &mut Engine::new();
    q.register("tax", |amount: f64| amount / 4.0).unwrap();
    says(q.eval::<f64>(Scheme, "(tax \"8\")"), Type, &["tax: expected a real number", ":1:1"]);
    says(q.eval::<f64>(Scheme, "(tax 1 2)"), Runtime, &["tax", "1 argument", ":1:1"]);
    q.eval::<()>(Scheme, "(define (area w h) (* w h))").unwrap();
    let area: Func<(i64,), i64> = q.get(Scheme, "area").unwrap();
    says(area.call(q, (6,)), Runtime, &["area", "2 arguments"]);
    let five: Value = q.eval(Q, "5").unwrap();
    says(q.call::<Value>(&five, &[]), Runtime, &["5"]);
    q.register("log", |_: &str| ()).unwrap();
    says(q.eval::<()>(Q, "log \"hi\""), Runtime, &["own `log` hides the host's"]);
    says(q.eval::<()>(Scheme, "(log \"hi\")"), Runtime, &["own `log` hides the host's"]);
    says(q.eval::<i64>(Q, "3 < 2"), NoResult, &["`Option`"]);
}

#[test]
fn the_engine_was_not_built_for_it() {
    let q = &mut Engine::builder().dialects([Q]).limits(Limits::new().steps(5000)).build().unwrap();
    says(q.eval::<()>(Scheme, "1"), Misuse, &["without scheme", "`dialects`"]);
    says(q.eval::<String>(Q, "./notes string"), Denied, &["read permission", ":1:1"]);
    says(q.eval::<()>(Q, "{?} do"), Steps, &["step limit of 5000"]);
    says(q.eval_named::<()>(Q, "rules.Q", "\n(1 + 2"), Syntax, &["rules.Q:2:1"]);
}

#[test]
fn a_rule_of_sharing_is_broken() {
    let (q, other) = (&mut Engine::new(), &mut Engine::new());
    let foreign: Value = other.eval(Q, "[1 2]").unwrap();
    says(q.set("xs", foreign), Misuse, &["another engine", "convert it"]);
    q.set("cart", Cart).unwrap();
    q.register("merge", |_: &mut Cart, _: &mut Cart| ()).unwrap();
    says(q.eval::<()>(Q, "merge cart cart"), Misuse, &["cart is already borrowed", ":1:1"]);
    q.register("vat", |cx: &mut Context| cx.lent::<f64>().copied()).unwrap();
    says(q.eval::<f64>(Q, "vat"), Misuse, &["no f64 has been lent", "`lend`"]);
    q.register_async("rate", || async { 1.5 }).unwrap();
    says(q.eval::<f64>(Q, "rate"), Misuse, &["`call_async`", ":1:1"]);
    q.register("parse_it", |text: &str| text.parse::<i64>().unwrap()).unwrap();
    says(q.eval::<i64>(Q, "parse_it \"x\""), Runtime, &["panicked", "InvalidDigit", ":1:1"]);
}
