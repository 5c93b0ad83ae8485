//! The options and statuses of the command.

use crate::support::run::{Expected, Run};

#[track_caller]
fn expect(run: &Run, status: i32, stdout: &str, errors: &[&str]) {
    let errors = errors.iter().map(|&words| words.into()).collect();
    let expected = Expected { status, stdout: Some(stdout.into()), errors };
    if let Err(difference) = expected.check(&run.outcome().unwrap()) {
        panic!("{:?}: {difference}", run.arguments);
    }
}

fn script(options: &[&str], dialect: &str, source: &str) -> Run {
    let mut run = Run::new(options);
    run.add_script(dialect, source.into());
    run
}

pub fn the_tour_runs() {
    for options in [&[][..], &["--gc-stress"]] {
        let run = script(options, "q", include_str!("../examples/tour.Q"));
        expect(&run, 0, include_str!("../examples/tour.out"), &[]);
    }
}

pub fn the_example_scripts_run() {
    let data = [
        ("access.log", include_str!("../examples/data/access.log")),
        ("customers.csv", include_str!("../examples/data/customers.csv")),
        ("orders.csv", include_str!("../examples/data/orders.csv")),
        ("my notes/a note.txt", "a"),
    ];
    macro_rules! check {
        ($dialect:literal, $name:literal $extension:literal $(, $argument:literal)*) => {
            let source = include_str!(concat!("../examples/", $name, $extension));
            let mut run = script(&["--dialect", $dialect], $dialect, source);
            $(run.arguments.push($argument.into());)*
            run.files.extend(data.map(|(name, text)| (name.into(), text.into())));
            expect(&run, 0, include_str!(concat!("../examples/", $name, ".out")), &[]);
        };
    }
    check!("q", "log-report" ".Q", "access.log");
    check!("q", "csv-join" ".Q", "customers.csv", "orders.csv");
    check!("q", "puzzle" ".Q", "SEND", "MORE", "MONEY");
    check!("q", "backup" ".Q", "my notes", "saved", "2024-03-01");
    check!("equational", "huffman" ".q", "abracadabra alakazam");
    check!("qbal", "hamming" ".qbl");
    check!("sq", "derivatives" ".sq");
}

pub fn options_act_from_left_to_right() {
    let options = [
        "--no-jit",
        "-e",
        ":x = 2",
        "--Scheme",
        "-e",
        "(* x 3)",
        "--dialect",
        "LISP",
        "-f",
        "a",
        "-i",
    ];
    let files = vec![("a".into(), "(princ (+ x 5))".into())];
    expect(&Run { files, stdin: "'done".into(), ..Run::new(&options) }, 0, "6\n7\nDONE", &[]);
    expect(&Run::new(&["-e", "1/0", "-e", "2"]), 1, "", &["zero"]);
    expect(&Run::new(&["--Scheme", "-e", "(exit 7)"]), 7, "", &[]);
}

pub fn wrong_usage_is_status_2() {
    expect(&Run::new(&["--no-such-option"]), 2, "", &["--help"]);
    expect(&Run::new(&["--sandbx"]), 2, "", &["did you mean --sandbox?"]);
    expect(&Run::new(&["missing.Q"]), 2, "", &["missing.Q"]);
    expect(&Run::new(&["--dialect", "cobol"]), 2, "", &["cobol", "qbal"]);
}

pub fn each_limit_names_itself() {
    let spin = "(let loop () (loop))";
    expect(
        &script(&["--max-steps", "1000"], "scheme", spin),
        1,
        "",
        &["step limit", "main.scm:1:"],
    );
    expect(&script(&["--timeout", "0.05"], "scheme", spin), 1, "", &["time limit"]);
    let hoard = "(let loop ((all '())) (loop (cons 0 all)))";
    expect(&script(&["--max-memory", "4M"], "scheme", hoard), 1, "", &["memory limit"]);
    let dive = "(define (dive) (+ 1 (dive))) (dive)";
    expect(&script(&["--max-depth", "100"], "scheme", dive), 1, "", &["depth limit", "more calls"]);
    let long = script(&["--max-memory", "200K"], "scheme", &" ".repeat(300_000));
    expect(&long, 1, "", &["main.scm is larger than the memory limit"]);
}

pub fn each_piped_statement_has_a_fresh_budget() {
    let stdin = "(define (count n) (if (= n 0) 'done (count (- n 1))))\n(count 7000)\n(count -1)\n(count 7000)\n";
    let run = Run { stdin: stdin.into(), ..Run::new(&["--Scheme", "--max-steps", "10000"]) };
    expect(&run, 1, "done\ndone", &["step limit"]);
}

pub fn check_runs_nothing() {
    for (dialect, sound) in
        [("q", "print 1\n"), ("scheme", "(display 1)\n"), ("lisp", "(princ 1)\n"), ("kdb", "1\n")]
    {
        expect(&script(&["--check"], dialect, sound), 0, "", &[]);
        expect(&script(&["--check"], dialect, &format!("{sound}(1 2\n")), 1, "", &[":2:"]);
    }
}

pub fn check_takes_many_files() {
    let files = [("a.Q", ":(:x size :y) = 1"), ("b.Q", "size 1"), ("c.scm", "("), ("d.lisp", ")")];
    let files = Vec::from(files.map(|(name, text)| (name.into(), text.into())));
    let check =
        |names: &[&str]| Run { files: files.clone(), ..Run::new(&[&["--check"], names].concat()) };
    expect(&check(&["a.Q", "b.Q"]), 0, "", &[]);
    expect(&check(&["a.Q", "c.scm", "d.lisp"]), 1, "", &["c.scm:1:1", "d.lisp:1:1"]);
}

pub fn check_parses_q_as_far_as_it_can() {
    for unsound in ["print 1 +", "if 1 < 2 then 3", ":(f :x) = [x, x]"] {
        let source = format!("print len a_host_global\n{unsound}\n");
        expect(&script(&["--check"], "q", &source), 1, "", &[":2:"]);
    }
    let sound = "print (2 plus 3)\n:(:a plus :b) = a + b\n:(macro m :e) = (print 1; e)\nm 1\n\
                 load sizes\nprint size 1 2 3\n";
    expect(&script(&["--check"], "q", sound), 0, "", &[]);
}

pub fn the_command_describes_itself() {
    let said = |arguments: &[&str]| Run::new(arguments).outcome().unwrap().stdout;
    assert!(said(&["--version"]).starts_with(concat!("Q ", env!("CARGO_PKG_VERSION"), "\n")));
    assert!(said(&["--help"]).contains("\n  --max-steps N        Limit the steps"));
    assert!(said(&["--man"]).contains(".TP\n\\fB\\-\\-max\\-steps\\fR \\fIN\\fR\nLimit"));
    assert!(said(&["--completions", "zsh"]).contains("]:NAME:(q scheme lisp kdb "));
    assert!(said(&["--completions", "fish"]).contains("complete -c Q -s I -l include -x"));
    for (before, typed, offered) in [
        ("Q", "--max-", "--max-memory --max-steps --max-depth"),
        ("--dialect", "s", "scheme sq"),
        ("--allow", "read,r", "read,read read,run"),
        ("--sandbox", "file", ""),
    ] {
        let completions = said(&["--completions", "bash"]);
        let script = format!("{completions}\n_Q Q {typed} {before}; echo ${{COMPREPLY[*]}}");
        let output = std::process::Command::new("bash").args(["-c", &script]).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout).trim_end(), offered);
    }
}

pub fn every_piped_prompt_gives_help() {
    let stdin = "(display 1) ; one\n;; Next:\nhelp car\n(define x 1) help\n".into();
    let outcome = Run { stdin, ..Run::new(&["--Scheme"]) }.outcome().unwrap();
    assert!(
        outcome.stdout.contains("(car ") && outcome.stderr.contains("<stdin>:4:14"),
        "{outcome:?}"
    );
    for (dialect, topic, statement) in [
        ("q", "sortby", "6*7"),
        ("scheme", "vector-ref", "(* 6 7)"),
        ("lisp", "mapcar", "(* 6 7)"),
        ("kdb", "til", "6*7"),
        ("equational", "map", "6*7"),
        ("qbal", "ALLOC", "40 + 2 -> out"),
        ("sq", "head", "(mul 6 7)"),
    ] {
        let [overview, described] = ["", topic].map(|topic| {
            let stdin = format!("{statement}\n\nhelp {topic}\n{statement}\n");
            let outcome = Run { stdin, ..Run::new(&["--dialect", dialect]) }.outcome().unwrap();
            let help =
                outcome.stdout.strip_prefix("42\n").and_then(|rest| rest.strip_suffix("42\n"));
            help.unwrap_or_else(|| panic!("{dialect}: {}{}", outcome.stdout, outcome.stderr))
                .to_owned()
        });
        assert!(overview.contains("help") && described.contains(topic), "{dialect}: {described}");
        assert_ne!(overview, described);
    }
}

pub fn an_error_gives_its_place_in_every_dialect() {
    for (dialect, source, place) in [
        ("q", ":(half :n) =\n  1 + n/0\nhalf 1\n", "main.Q:2:"),
        ("scheme", "(define (half n)\n  (+ 1 (/ n 0)))\n(half 1)\n", "main.scm:2:8"),
        ("lisp", "(defun half (n)\n  (+ 1 (/ n 0)))\n(half 1)\n", "main.lisp:2:8"),
    ] {
        let line = source.lines().nth(1).unwrap();
        expect(
            &script(&[], dialect, source),
            1,
            "",
            &["zero", place, line, "^", "in half", ":3:1"],
        );
    }
}

pub fn a_kdb_error_starts_with_its_name() {
    let outcome = script(&[], "kdb", "half:{[n]\n  n+`a}\nhalf 1\n").outcome().unwrap();
    assert!(outcome.stderr.starts_with("'type\n --> main.q:2:4"), "{}", outcome.stderr);
    assert!(outcome.stderr.contains("in half") && !outcome.stderr.contains("--dialect"));
    expect(&script(&[], "kdb", "1\nfib N = (N\n"), 1, "1", &["'parse", "main.q:2:9", "--dialect"]);
}

pub fn exec_replaces_the_process() {
    let source = r#"./parent := sh -c "echo \$PPID"
exec sh -c "test \$\$ = \$(cat parent) && exit 5""#;
    expect(&script(&[], "q", source), 5, "", &[]);
    expect(
        &script(&["--timeout", "30"], "q", "exec sh -c \"echo ran; exit 6\"\nprint 1"),
        6,
        "ran",
        &[],
    );
}

/// The run ends only when all that hold its output have.
pub fn a_limit_ends_a_program_and_its_children() {
    let run = script(&["--timeout", "0.3"], "q", "sh -c \"sleep 600; echo late\"");
    expect(&run, 1, "", &["time limit"]);
}

pub fn pipelines_run_in_constant_space() {
    let source = "./big := seq 400000
:(large :line) = line number > 399998
print ./big lines length
print ./big lines where (match *7) length
print ./big lines map number sum
{print (./big lines where large)?} do
print (~|@ (:line = ./big lines drop 1 @|; large line; line)) join \"+\" length
{_ = (1 by 1 map (* 2) take 400000)?} do";
    expect(
        &script(&["--max-memory", "2M"], "q", source),
        0,
        "400000\n40000\n80000200000\n399999\n400000\n13",
        &[],
    );
}

/// Writes a module as C, builds that as a shared library beside a C function, and loads it.
pub fn a_binary_module_is_loaded() {
    let c = "#include <q.h>
q_status Triple(q_engine *e, void *data, const q_value *args, size_t n, q_value *out) {
    int64_t x = 0;
    q_status status = n == 1 && !data ? q_to_int(e, args[0], &x) : q_raise(e, \"count\", 5);
    *out = q_int(e, 3 * x);
    return status;
}";
    let source = r#":(build :name) = cc -std=c11 -Wall -Wextra -Werror -shared -fPIC -I $(argv 2) -o lib$name.so $name.c
run $(argv 1) --emit-c rules.Q
run $(argv 1) --emit-c fees.lisp
rm rules.Q fees.lisp
build "rules"; build "fees"; build "plain"
load ./librules.so
load ./libfees.so
load ./libplain.so
:(triple :x) = external Triple
:(missing :x) = external abs
print [(3 less 1) (Net 8) (fee 2) (triple 5) note]
Lisp (progn (defun thrice (x) (declare (external "Triple"))) (thrice 2))
print (try triple "x" catch :e => e)
try missing 1 catch :e => e"#;
    let files = [
        ("rules.Q", ":|note = \"é??/\"\n:|(:a less :b) = a - b\n:(net :x) external Net = x / 2\n"),
        ("fees.lisp", "(defpackage :p) (defun p::f (x) (declare (external fee)) (* x 7))"),
        ("plain.c", c),
    ];
    let mut run = script(&[], "q", source);
    run.arguments.extend(
        [env!("CARGO_BIN_EXE_Q"), concat!(env!("CARGO_MANIFEST_DIR"), "/q-ffi/include")]
            .map(String::from),
    );
    run.files.extend(files.map(|(name, text)| (name.into(), text.into())));
    let refusals = "Triple: expected an integer that fits i64, but got \"x\"\nthe host has no external function `abs`";
    expect(&run, 0, &format!("2 4 14 15 é??/\n6\n{refusals}"), &[]);
    expect(&script(&["--allow", "read"], "q", "load ./libx.so"), 1, "", &["native permission"]);

    let mut run = script(&["--emit-c"], "q", "1");
    run.files.push(("main.c".into(), "int mine;".into()));
    expect(&run, 2, "", &["main.c is in the way"]);
}
