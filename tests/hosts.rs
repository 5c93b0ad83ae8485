//! The Rust hosts in `examples/`.

use std::fs;
use std::io::{BufRead, BufReader, Lines, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Once;

/// `--workspace` gives the features that the tests were built with, so this seldom has work to do.
fn example(name: &str) -> Command {
    static BUILD: Once = Once::new();
    let command = Path::new(env!("CARGO_BIN_EXE_Q"));
    BUILD.call_once(|| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--quiet", "--workspace", "--examples"]);
        assert!(
            cargo
                .args((!cfg!(debug_assertions)).then_some("--release"))
                .status()
                .unwrap()
                .success()
        );
    });
    Command::new(command.with_file_name("examples").join(name))
}

fn printed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn the_small_hosts_run() {
    assert_eq!(printed(&mut example("host")), include_str!("../examples/host.out"));
    assert_eq!(printed(&mut example("trades")), include_str!("../examples/trades.out"));
}

pub fn the_rules_service_judges_its_orders() {
    let orders = fs::File::open("examples/rules/orders.jsonl").unwrap();
    let verdicts = printed(example("rules").arg("examples/rules/rules").stdin(orders));
    let mut verdicts = Vec::from_iter(verdicts.lines());
    let mut expected = Vec::from_iter(include_str!("../examples/rules/verdicts.jsonl").lines());
    verdicts.sort_unstable();
    expected.sort_unstable();
    assert_eq!(verdicts, expected);
}

pub fn the_rules_service_reloads_and_outlasts_bad_rules() {
    fn lines<R: Read>(stream: Option<R>) -> Lines<BufReader<R>> {
        BufReader::new(stream.unwrap()).lines()
    }
    let directory = tempfile::tempdir().unwrap();
    let mut service = example("rules");
    service.arg(directory.path()).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut service = service.stderr(Stdio::piped()).spawn().unwrap();
    let (mut replies, mut news) = (lines(service.stdout.take()), lines(service.stderr.take()));
    let mut orders = service.stdin.take().unwrap();

    // Each row is the rule's new text, what the service says of it, and a part of every verdict after.
    let changes = [
        (Some("("), "refused", "does not load"),
        (Some("(define (check order) #f)"), "loaded", r#""accepted":true"#),
        (Some(r#"(define (check order) "closed")"#), "loaded", "closed"),
        (Some("(define (check order"), "refused", "closed"),
        (Some("(let spin () (spin))"), "refused", "closed"),
        (Some("(define (chek order) #f)"), "refused", "closed"),
        (Some("(define (check order) (check order))"), "loaded", "step limit"),
        (Some("(define (check order) (make-vector 5000000))"), "loaded", "memory limit"),
        (Some(r#"(define (check order) (open-input-file "r.scm"))"#), "loaded", "read permission"),
        (Some("(define (check order) (exit 1))"), "loaded", r#""accepted":false"#),
        (Some("(define (check order) 5)"), "loaded", "the result of check: expected a string"),
        (None, "removed", r#""accepted":true"#),
    ];
    let (draft, rule) = (directory.path().join(".draft"), directory.path().join("r.scm"));
    for (source, said, verdict) in changes {
        match source {
            Some(source) => fs::write(&draft, source).and_then(|()| fs::rename(&draft, &rule)),
            None => fs::remove_file(&rule),
        }
        .unwrap();
        let is_news = |line: &String| line.ends_with(" r.scm") && line.split(' ').count() == 2;
        let line = news.by_ref().map(Result::unwrap).find(is_news).unwrap();
        assert_eq!(line, format!("{said} r.scm"), "{source:?}");
        let order = "{\"id\": 1, \"country\": \"DE\", \"items\": []}\n";
        orders.write_all(order.repeat(8).as_bytes()).unwrap();
        for _ in 0..8 {
            let reply = replies.next().unwrap().unwrap();
            assert!(reply.contains(verdict), "{source:?}: {reply}");
        }
    }
    drop(orders);
    assert!(service.wait().unwrap().success());
}
