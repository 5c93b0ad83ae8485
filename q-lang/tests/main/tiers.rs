//! The VM and native code must agree on every result, error, place and count of steps.
//!
//! `SEEDS=100..5000` tries other programs.

use fastrand::Rng;
use q_core::raw::command;
use q_lang::{Dialect, Engine, Limits, Lisp, Q, Scheme, Value};

use crate::programs::{FUNCTIONS, Writer};
use crate::settings::seeds;

/// The VM alone; native code for everything; and each of those under collector stress.
pub fn engines() -> [Engine; 4] {
    [(false, false), (true, false), (false, true), (true, true)].map(|(is_native, stress)| {
        let builder = command::force_native(Engine::builder().jit(is_native), is_native);
        command::stress(builder, stress).build().unwrap()
    })
}

fn outcome(q: &mut Engine, dialect: Dialect, result: q_lang::Result<Option<Value>>) -> String {
    let steps = q.usage().steps;
    q.set_limits(Limits::new());
    let text = match result {
        Ok(Some(value)) => q.print(dialect, &value).unwrap(),
        Ok(None) => "no value".into(),
        Err(error) => format!("{} at {:?}, {:?}", error.message(), error.span(), error.trace()),
    };
    format!("{text} in {steps} steps")
}

/// Runs a program, and gives what it did with the outcome of each piece.
fn transcript(q: &mut Engine, dialect: Dialect, seed: u64) -> Vec<String> {
    let (mut writer, mut rng) = (Writer::new(dialect, seed), Rng::with_seed(!seed));
    let mut lines = Vec::new();
    q.eval::<()>(dialect, writer.prelude()).unwrap();
    let constants: Vec<(&str, Value)> =
        writer.constants().map(|text| (text, q.eval(dialect, text).unwrap())).collect();
    for function in 1..FUNCTIONS {
        let definition = writer.definition(function);
        q.eval::<()>(dialect, &definition).unwrap_or_else(|error| panic!("{definition}\n{error}"));
        lines.push(definition);
    }
    for pool in [0..4, 4..7, 8..10, 0..10, 0..constants.len()] {
        for _ in 0..40 {
            let name = format!("f{}", rng.usize(1..FUNCTIONS));
            let function: Value = q.get(dialect, &name).unwrap();
            let [(a, first), (b, second)] =
                [(); 2].map(|()| constants[rng.usize(pool.clone())].clone());
            q.set_limits(Limits::new().steps(if rng.usize(..8) == 0 {
                rng.u64(1..40)
            } else {
                20_000
            }));
            let result = q.call(&function, &[first, second]);
            lines.push(format!("{name} {a} {b}: {}", outcome(q, dialect, result)));
        }
        if rng.usize(..3) == 0 {
            let change = if rng.bool() {
                writer.upheaval().into()
            } else {
                writer.definition(rng.usize(1..FUNCTIONS))
            };
            let result = q.eval(dialect, &change);
            lines.push(format!("{change}: {}", outcome(q, dialect, result)));
        }
    }
    lines
}

fn agree(dialect: Dialect) {
    for seed in seeds(0..25) {
        let [mut plain, native, _, stressed] = engines();
        let expected = transcript(&mut plain, dialect, seed);
        for mut q in [native].into_iter().chain((seed % 5 == 0).then_some(stressed)) {
            for (at, line) in transcript(&mut q, dialect, seed).iter().enumerate() {
                assert_eq!(
                    *line,
                    expected[at],
                    "seed {seed}:\n{}",
                    expected[..FUNCTIONS - 1].join("\n")
                );
            }
        }
    }
}

#[test]
fn random_scheme_programs() {
    agree(Scheme);
}

#[test]
fn random_lisp_programs() {
    agree(Lisp);
}

#[test]
fn random_q_programs() {
    agree(Q);
}
