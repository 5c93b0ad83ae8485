//! Calls every name of every dialect with wrong, huge, negative, cyclic, deep and endless arguments.
//!
//! A call with a new sort of outcome is kept, and later calls are variations on those that were
//! kept. So the search gets past the checks of the first arguments.
//!
//! `SEEDS=1..50` makes more passes over the names, and `CALLS=2000` longer searches. `STRICT=1` also
//! reports small amounts of work that were not charged for, and needs a quiet machine.

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use fastrand::Rng;
use nix::time::ClockId;
use q_core::raw::command::{self, Refusals};
use q_lang::{Engine, ErrorKind, Limits, Value};

use super::menu::{Menu, fill, on_tier};
use super::watch::Watch;
use super::{allocator, each_dialect};
use crate::settings::{seeds, setting};

const BYTES: usize = 24 << 20;
/// The time limit is for sleeps. It is above the slack, so that it hides no work that took no steps.
const LIMITS: Limits =
    Limits::new().steps(20_000).bytes(BYTES).depth(1000).time(Duration::from_millis(400));

/// What one builtin does to the data, or to the dialect's settings, lasts for so many names.
const NAMES_PER_ENGINE: usize = 24;

each_dialect!(sweep);

fn sweep(menu: &Menu, watch: &Watch) {
    let mut faults = BTreeMap::new();
    let mut names = menu.names();
    let calls = setting("CALLS").unwrap_or(60) * (100 / names.len()).max(1);
    for seed in seeds(0..1) {
        let mut rng = Rng::with_seed(seed);
        rng.shuffle(&mut names);
        for (round, names) in names.chunks(NAMES_PER_ENGINE).enumerate() {
            // Compiling each call is slow, so the native tier gets fewer.
            let (is_native, is_starved) = (round % 8 == 1, round % 8 == 2);
            let mut trial = Trial::new(menu, watch, is_native);
            for name in names {
                let mut search =
                    Search { menu, name, rng: rng.fork(), kept: Vec::new(), seen: HashSet::new() };
                for _ in 0..if is_native { calls / 4 } else { calls } {
                    let call = search.next();
                    let source = search.source(&call);
                    match trial.judge(&source, is_starved.then(|| rng.u64(..8))) {
                        Ok(outcome) => search.learn(call, outcome),
                        Err((fault, details)) => {
                            faults.entry((fault, name.clone())).or_insert_with(|| {
                                eprintln!("{fault}: {source}  -- {details}");
                            });
                        }
                    }
                }
                trial.renew_if_spoilt();
            }
        }
    }
    assert!(faults.is_empty(), "{:?}", faults.keys());
}

/// An entry of the section `calls`, and what fills its holes.
#[derive(Clone)]
struct Call {
    shape: usize,
    fillings: Vec<(String, String)>,
}

struct Search<'a> {
    menu: &'a Menu,
    name: &'a str,
    rng: Rng,
    kept: Vec<Call>,
    seen: HashSet<(usize, String)>,
}

impl Search<'_> {
    fn next(&mut self) -> Call {
        if self.kept.is_empty() || self.rng.usize(..4) == 0 {
            let shape = self.rng.usize(..self.menu.all("calls").len());
            let mut fillings = Vec::new();
            fill(&self.menu.all("calls")[shape], &mut |hole| {
                fillings.extend(self.filling(hole).map(|filling| (hole.to_owned(), filling)));
                None
            });
            return Call { shape, fillings };
        }
        let mut call = self.kept[self.rng.usize(..self.kept.len())].clone();
        let at = self.rng.usize(..call.fillings.len());
        call.fillings[at].1 = self.filling(&call.fillings[at].0).unwrap();
        call
    }

    /// The hole `x` takes a `tame` or a `wild` value.
    fn filling(&mut self, hole: &str) -> Option<String> {
        let section = if hole != "x" {
            hole
        } else if self.rng.usize(..3) == 0 {
            "tame"
        } else {
            "wild"
        };
        self.rng.choice(self.menu.all(section)).cloned()
    }

    fn source(&self, call: &Call) -> String {
        let mut fillings = call.fillings.iter().map(|(_, filling)| filling.clone());
        let shape = &self.menu.all("calls")[call.shape];
        fill(shape, &mut |hole| {
            if hole == "f" { Some(self.name.to_owned()) } else { fillings.next() }
        })
    }

    /// Calls that got furthest are kept several times over.
    fn learn(&mut self, call: Call, outcome: Result<(), String>) {
        let sort = outcome.as_ref().map_or_else(|message| sort_of(message), |()| String::new());
        let is_new = self.seen.insert((call.shape, sort));
        let copies = match outcome {
            Ok(()) if is_new => 8,
            Ok(()) => usize::from(self.rng.usize(..4) == 0),
            Err(_) => usize::from(is_new),
        };
        if !call.fillings.is_empty() {
            self.kept.extend(std::iter::repeat_n(call, copies));
        }
    }
}

/// The first words of a message, which mostly come before the values in it.
fn sort_of(message: &str) -> String {
    let is_word = |word: &&str| word.chars().all(|c| c.is_alphabetic() || "-:,".contains(c));
    message.split(' ').skip(1).take_while(is_word).take(5).collect()
}

struct Trial<'a> {
    menu: &'a Menu,
    watch: &'a Watch,
    is_native: bool,
    q: Engine,
    /// The processor time that a call may take, besides that of its steps.
    slack: Duration,
}

impl<'a> Trial<'a> {
    fn new(menu: &'a Menu, watch: &'a Watch, is_native: bool) -> Self {
        let mut q = menu.engine(on_tier(is_native), &["setup", "data"]);
        q.set_limits(LIMITS);
        let is_strict = setting::<u8>("STRICT").is_some() && !is_native;
        Trial {
            menu,
            watch,
            is_native,
            q,
            slack: Duration::from_micros(if is_strict { 1000 } else { 250_000 }),
        }
    }

    /// Gives the outcome of a call, or else the fault that it shows.
    fn judge(
        &mut self,
        source: &str,
        refused: Option<u64>,
    ) -> Result<Result<(), String>, (&'static str, String)> {
        self.watch.begin(source);
        let refusals = refused.map(|at| Refusals { least_bytes: 0, numbers: at..at + 1 });
        command::refuse_memory(&mut self.q, refusals);
        let ((outcome, mut excess), peak) = allocator::peak_of(|| self.run(source));
        command::refuse_memory(&mut self.q, None);
        match &outcome {
            Err(error) if error.kind() == ErrorKind::Internal => {
                *self = Trial::new(self.menu, self.watch, self.is_native);
                return Err(("panic", format!("{error}, with request {refused:?} refused")));
            }
            Err(error) if format!("{error:#}").len() > 8192 => {
                return Err(("long report", String::new()));
            }
            _ if peak > 2 * BYTES => return Err(("memory overrun", format!("{peak} bytes"))),
            _ => {}
        }
        // The first call may have loaded a library, or met a collection.
        for _ in 0..3 {
            if !excess.is_zero() {
                excess = excess.min(self.run(source).1);
            }
        }
        if !excess.is_zero() {
            return Err((
                "uncharged work",
                format!("{excess:.1?} beyond {} steps", self.q.usage().steps),
            ));
        }
        Ok(outcome.map_err(|error| error.message().to_owned()))
    }

    /// Gives the outcome, and the processor time that its steps do not account for.
    fn run(&mut self, source: &str) -> (q_lang::Result<()>, Duration) {
        const STEP: Duration = Duration::from_micros(2);
        let clock = || Duration::from(ClockId::CLOCK_THREAD_CPUTIME_ID.now().unwrap());
        let start = clock();
        let outcome = self.q.eval::<Option<Value>>(self.menu.dialect, source).map(drop);
        let paid = STEP * self.q.usage().steps.min(1 << 30) as u32;
        (outcome, (clock() - start).saturating_sub(self.slack + paid))
    }

    /// A script may well have emptied a package, or redefined what the calls are made of.
    fn renew_if_spoilt(&mut self) {
        if self.q.eval::<i64>(self.menu.dialect, self.menu.one("answer")).ok() != Some(42) {
            *self = Trial::new(self.menu, self.watch, self.is_native);
        }
    }
}
