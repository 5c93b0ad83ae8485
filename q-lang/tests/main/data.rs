//! The host's data in scripts: conversions, arrays, objects and loans.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;
use std::sync::Arc;

use q_lang::{
    BigInt, BigRational, Complex64, Context, Engine, ErrorKind, FromValue, Func, Host, IntoValue,
    Limits, Lisp, Q, Scheme, Value,
};

#[track_caller]
fn round_trip<T: IntoValue + FromValue + Clone + PartialEq + std::fmt::Debug>(sent: T) {
    let mut q = Engine::new();
    for (dialect, source) in [(Q, "(:x => x)"), (Scheme, "(lambda (x) x)"), (Lisp, "#'identity")] {
        let same: Func<(T,), T> = q.eval(dialect, source).unwrap();
        assert_eq!(same.call(&mut q, (sent.clone(),)).unwrap(), sent);
    }
}

#[test]
fn numbers_tuples_and_maps_come_back() {
    round_trip(BigInt::from(7).pow(99));
    round_trip(BigRational::new(1.into(), 3.into()));
    round_trip(Complex64::new(1.5, -2.0));
    round_trip((1, "two".to_owned(), vec![3.0]));
    round_trip(HashMap::from([("a".to_owned(), 1), ("b c".to_owned(), 2)]));
    round_trip(BTreeMap::from([((1, 2), 'x')]));
    round_trip(BTreeMap::<String, i64>::new());
    assert_eq!(Engine::new().eval::<(i64, i64)>(Q, "[1 2 3]").unwrap_err().kind(), ErrorKind::Type);
}

#[cfg(feature = "serde")]
#[test]
fn serde_types_come_back() {
    use q_lang::Serde;

    #[derive(serde::Serialize, serde::Deserialize, Clone, PartialEq, Debug)]
    enum Shape {
        Dot,
        Circle(f64),
        Line(i32, u64),
        Box {
            sides: Vec<Option<Vec<char>>>,
            tags: BTreeMap<String, ()>,
            by_id: BTreeMap<u8, Option<bool>>,
        },
    }
    #[derive(serde::Deserialize, Debug)]
    struct Nest(#[expect(dead_code)] Vec<Nest>);

    let sides = vec![None, Some(vec![]), Some(vec!['a'])];
    let boxed =
        Shape::Box { sides, tags: BTreeMap::new(), by_id: [(1, None), (2, Some(false))].into() };
    round_trip(Serde(vec![Shape::Dot, Shape::Circle(2.0), Shape::Line(-1, u64::MAX), boxed]));
    round_trip(Serde(None::<i64>));

    let mut q = Engine::new();
    let error = q.eval::<Serde<Vec<Shape>>>(Q, r#"['Dot [Line:[1 "x"]]]"#).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Type && error.message().contains(": at 1.Line.1:"),
        "{error}"
    );
    let cycle = "(let ((v (vector 0))) (vector-set! v 0 v) v)";
    assert_eq!(q.eval::<Serde<Nest>>(Scheme, cycle).unwrap_err().kind(), ErrorKind::Type);
}

#[test]
fn a_shared_array_is_a_vector_in_every_dialect() {
    let (mut q, prices) = (Engine::new(), Arc::<[f64]>::from([1.5, 1e300, 4.0]));
    q.set("xs", Arc::clone(&prices)).unwrap();
    for (dialect, source, expected) in [
        (
            Scheme,
            "(list (vector? xs) (vector-map - xs) (equal? xs #(1.5 1e300 4.0)) (vector-append xs #(0)))",
            "(#t #(-1.5 -1e300 -4.0) #t #(1.5 1e300 4.0 0))",
        ),
        (
            Lisp,
            "(list (length xs) (svref xs 0) (subseq xs 2) (typep xs 'simple-vector) (find 4d0 xs))",
            "(3 1.5d0 #(4.0d0) T 4.0d0)",
        ),
        (Q, "xs drop 2 append [1]", "[4.0 1]"),
    ] {
        let value = q.eval(dialect, source).unwrap();
        assert_eq!(q.print(dialect, &value).unwrap(), expected);
    }
    for (dialect, source) in
        [(Scheme, "(vector-fill! xs 0)"), (Lisp, "(sort xs #'>)"), (Q, "xs 0 := 1")]
    {
        assert_eq!(q.eval::<()>(dialect, source).unwrap_err().kind(), ErrorKind::Runtime);
    }
    let same: Value = q.eval(Q, "_ = (xs + xs) * xs; Scheme (values xs)").unwrap();
    assert!(std::ptr::eq(same.as_slice::<f64>(&q).unwrap(), &*prices));
    assert_eq!(same.as_slice::<i64>(&q).unwrap_err().kind(), ErrorKind::Type);
    drop(q);
    assert_eq!(Arc::strong_count(&prices), 1);
}

#[test]
fn a_copied_array_takes_numbers_of_its_type() {
    let mut q = Engine::new();
    q.set("bytes8", &[1_u8, 2, 3][..]).unwrap();
    q.register("total", |items: &[u8], label: &str| {
        format!("{label} {}", items.iter().sum::<u8>())
    })
    .unwrap();
    q.eval::<()>(Scheme, "(vector-set! bytes8 0 9)").unwrap();
    assert_eq!(q.eval::<String>(Q, "bytes8 1 := 7; total bytes8 \"é\"").unwrap(), "é 19");
    assert_eq!(q.eval::<String>(Q, "total [1 2] \"a\"").unwrap(), "a 3");
    assert_eq!(q.eval::<Vec<i64>>(Q, "bytes8 * 100").unwrap(), [900, 700, 300]);
    assert!(
        q.eval::<()>(Lisp, "(setf (aref bytes8 0) 256)").unwrap_err().message().contains("255")
    );
}

struct Cart(Arc<()>, Vec<f64>);

impl Host for Cart {
    const NAME: &str = "cart";

    fn size(&self) -> usize {
        1 << 20
    }
}

#[test]
fn objects_are_borrowed_by_the_rules_and_collected() {
    let (mut q, alive) = (Engine::new(), Arc::new(()));
    let count = Arc::downgrade(&alive);
    q.register("cart", move || Cart(Arc::clone(&alive), vec![1.0])).unwrap();
    q.register("merge", |to: &mut Cart, from: &Cart| to.1.extend(&from.1)).unwrap();
    q.register("during", |cx: &mut Context, _: &mut Cart, f: Func<(), ()>| f.call(cx, ())).unwrap();
    let basket: Value = q.eval(Scheme, "(define c (cart)) (merge c (cart)) c").unwrap();
    assert_eq!(basket.borrow::<Cart>(&q).unwrap().1, [1.0, 1.0]);
    assert_eq!(q.print(Scheme, &basket).unwrap(), "#<cart>");
    for source in ["(merge c c)", "(during c (lambda () (merge c (cart))))"] {
        assert!(q.eval::<()>(Scheme, source).unwrap_err().message().contains("already borrowed"));
    }
    assert!(q.eval::<()>(Scheme, "(merge c 5)").unwrap_err().message().contains("cart"));

    basket.set_field(&mut q, "me", &basket).unwrap();
    basket.set_field(&mut q, "fee", 3).unwrap();
    assert_eq!(q.eval::<i64>(Q, "c'me'fee").unwrap(), 3);
    assert_eq!(Arc::strong_count(&basket.borrow::<Cart>(&q).unwrap().0), count.strong_count());
    drop(basket);
    q.eval::<()>(Scheme, "(set! c 0)").unwrap();
    q.collect().unwrap();
    assert_eq!(count.strong_count(), 1);

    q.set_limits(Limits::new().bytes(8 << 20));
    let hoard = "(let more ((all '())) (more (cons (cart) all)))";
    assert_eq!(q.eval::<()>(Scheme, hoard).unwrap_err().kind(), ErrorKind::Memory);
}

#[test]
fn a_panic_in_a_drop_or_a_sink_does_not_break_the_engine() {
    struct Bomb;
    impl Host for Bomb {
        const NAME: &str = "bomb";
    }
    impl Drop for Bomb {
        fn drop(&mut self) {
            panic!("dropped");
        }
    }
    struct Sink;
    impl std::io::Write for Sink {
        fn write(&mut self, _: &[u8]) -> std::io::Result<usize> {
            panic!("written");
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let mut q: Engine = Engine::builder().stdout(Sink).build().unwrap();
    drop(Bomb.into_value(&mut q));
    q.collect().unwrap();
    assert_eq!(q.eval::<()>(Q, "print 1").unwrap_err().kind(), ErrorKind::Runtime);
    assert_eq!(q.eval::<i64>(Q, "1 + 1").unwrap(), 2);
}

#[test]
fn a_loan_ends_with_its_action_and_stays_on_its_thread() {
    let (mut q, mut local) = (Engine::new(), Rc::new(1_i64));
    q.register("peek", |cx: &mut Context| cx.lent::<Rc<i64>>().map(|n| **n)).unwrap();
    q.lend(&mut local, |q| {
        assert_eq!(q.lend(&mut Rc::new(2_i64), |q| q.eval::<i64>(Scheme, "(peek)")).unwrap(), 2);
        assert_eq!(q.eval::<i64>(Scheme, "(peek)").unwrap(), 1);
        let away =
            std::thread::scope(|scope| scope.spawn(|| q.eval::<i64>(Scheme, "(peek)")).join());
        assert_eq!(away.unwrap().unwrap_err().kind(), ErrorKind::Misuse);
    });
    assert_eq!(q.eval::<i64>(Scheme, "(peek)").unwrap_err().kind(), ErrorKind::Misuse);
}

#[test]
fn a_host_function_calls_back_on_its_own_thread() {
    let mut q = Engine::new();
    let away = |cx: &mut Context| {
        std::thread::scope(|scope| scope.spawn(|| cx.eval::<i64>(Q, "1")).join().unwrap())
    };
    q.register("away", away).unwrap();
    assert_eq!(q.eval::<i64>(Scheme, "(away)").unwrap_err().kind(), ErrorKind::Misuse);
}

#[test]
fn garbage_of_the_host_is_collected_with_no_script() {
    let mut q: Engine = Engine::builder().limits(Limits::new().bytes(1 << 20)).build().unwrap();
    for _ in 0..20_000 {
        let list = vec!["x".repeat(100)].into_value(&mut q).unwrap();
        assert_eq!(list.iter::<String>(&mut q).count(), 1);
    }
    assert!(q.usage().bytes < 1 << 20);
}
