//! Reading what was printed gives an equal value. `SEEDS=1000..100000` tries more.

use fastrand::Rng;
use q_lang::{BigInt, Engine, Value};

use super::each_dialect;
use super::menu::{Menu, fill, quiet};
use super::watch::Watch;
use crate::settings::seeds;

each_dialect!(check);

fn check(menu: &Menu, watch: &Watch) {
    let mut q = menu.engine(quiet(), &["setup"]);
    for seed in seeds(0..500) {
        let mut maker = Maker { menu, q: &mut q, rng: Rng::with_seed(seed), leaves: 0 };
        let source = maker.value(4);
        // An atom of kdb's that the host has no type for keeps its own only inside a list.
        let source = menu.all("whole").iter().fold(source, |all, form| form.replace("<v>", &all));
        watch.begin(&format!("seed {seed}: {source}"));
        let text: String = match menu.all("print") {
            [print] => q.eval(menu.dialect, &print.replace("<v>", &source)).unwrap(),
            _ => q
                .eval::<Value>(menu.dialect, &source)
                .and_then(|value| q.print(menu.dialect, &value))
                .unwrap(),
        };
        // Source text cannot hold a carriage return, and Lisp and sq have no escape for one.
        if text.contains('\r') {
            continue;
        }
        let question = fill(menu.one("same"), &mut |hole| {
            Some(if hole == "v" { &source } else { &text }.clone())
        });
        let answer = q.eval::<i64>(menu.dialect, &question);
        assert!(answer.as_ref().is_ok_and(|answer| *answer == 42), "{question}: {answer:?}");
    }
}

/// Writes an expression whose leaves are host globals, so that no reader has a hand in its value.
struct Maker<'a> {
    menu: &'a Menu,
    q: &'a mut Engine,
    rng: Rng,
    leaves: usize,
}

impl Maker<'_> {
    fn value(&mut self, depth: usize) -> String {
        let section = if self.rng.usize(..=depth) == 0 { "atoms" } else { "compounds" };
        let entry = self.rng.choice(self.menu.all(section)).unwrap();
        fill(entry, &mut |hole| {
            Some(if hole == "v" { self.value(depth - 1) } else { self.leaf(hole) })
        })
    }

    fn leaf(&mut self, sort: &str) -> String {
        self.leaves += 1;
        let letters =
            self.leaves.to_string().into_bytes().into_iter().map(|digit| char::from(digit + 49));
        let name = String::from_iter("leaf".chars().chain(letters));
        let Maker { q, rng, menu, .. } = self;
        match sort {
            "byte" => q.set(&name, rng.u8(..)),
            "code" => q.set(&name, character(rng) as u32),
            "long" => q.set(&name, rng.i64(..) >> rng.u32(..64)),
            "integer" => {
                q.set(&name, (BigInt::from(rng.i128(..)) << rng.u32(..100)) >> rng.u32(..230))
            }
            "float" => q.set(&name, float(rng)),
            "string" => q.set(&name, string(rng, &menu.all("unwritable").concat())),
            _ => panic!("no leaf is a {sort}"),
        }
        .unwrap();
        name
    }
}

fn string(rng: &mut Rng, unwritable: &str) -> String {
    (0..rng.usize(..6)).map(|_| character(rng)).filter(|c| !unwritable.contains(*c)).collect()
}

fn character(rng: &mut Rng) -> char {
    match rng.usize(..8) {
        0 => rng.char(..),
        1 => rng.char(..'\u{300}'),
        2..5 => rng.choice("\"\\|#.:;'`$ \n\r\t()+-/019eE".chars().collect::<Vec<_>>()).unwrap(),
        _ => rng.char(..'\u{80}'),
    }
}

fn float(rng: &mut Rng) -> f64 {
    match rng.usize(..3) {
        0 => Some(f64::from_bits(rng.u64(..))).filter(|x| x.is_finite()).unwrap_or(-0.0),
        1 => f64::from(rng.i32(-999..999)) * 10f64.powi(rng.i32(-25..25)),
        _ => rng.f64(),
    }
}
