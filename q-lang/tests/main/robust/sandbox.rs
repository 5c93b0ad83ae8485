//! With no permissions, no name of any dialect reaches a file, a program or the environment.
//!
//! Each is called on the names of some that exist. It must not give away or change anything, nor
//! behave otherwise when they are gone.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use fastrand::Rng;
use q_lang::{Allow, Engine, Limits, Value};

use super::each_dialect;
use super::menu::{Menu, fill};
use super::watch::Watch;
use crate::log::Log;
use crate::settings::{seeds, setting};

const SECRET: &str = "swordfish";
const VARIABLE: &str = "CARGO_PKG_DESCRIPTION";
const NAMES_PER_ENGINE: usize = 50;

each_dialect!(sweep);

fn sweep(menu: &Menu, watch: &Watch) {
    let world = World::new();
    let control = [menu.one("reach").replace("<t>", &world.path("file"))];
    assert_ne!(world.breaches(menu, watch, Allow::READ, &control), [""; 0], "the test is blind");

    let mut texts =
        Vec::from(["", "file", "file.sq", "program", "new"].map(|name| world.path(name)));
    texts.extend([VARIABLE.to_owned(), world.path("*")]);
    let (mut names, count) = (menu.names(), setting("CALLS").unwrap_or(20));
    // It would need a time limit, which would make outcomes depend on the machine's load.
    names.retain(|name| name != "sleep");
    for seed in seeds(0..1) {
        let mut rng = Rng::with_seed(seed);
        for names in names.chunks(NAMES_PER_ENGINE) {
            let mut calls = Vec::new();
            for name in names {
                // One text in every hole finds most doors. A mixture finds those with options.
                let plain = texts.iter().flat_map(|text| {
                    menu.all("text").iter().map(move |form| form.replace("<t>", text))
                });
                let plain = Vec::from_iter(plain);
                for shape in menu.all("calls").iter().take(3) {
                    calls.extend(plain.iter().map(|text| {
                        fill(shape, &mut |hole| Some(if hole == "f" { name } else { text }.clone()))
                    }));
                }
                for _ in 0..count {
                    calls.push(fill(
                        rng.choice(menu.all("calls")).unwrap(),
                        &mut |hole| match hole {
                            "f" => Some(name.clone()),
                            "x" if rng.bool() => rng.choice(&plain).cloned(),
                            "x" => rng.choice(menu.all("tame")).cloned(),
                            _ => rng.choice(menu.all(hole)).cloned(),
                        },
                    ));
                }
            }
            calls.dedup();
            assert_eq!(world.breaches(menu, watch, Allow::NONE, &calls), [""; 0]);
        }
    }
}

/// A directory with things in it to find.
struct World(tempfile::TempDir);

impl World {
    fn new() -> World {
        let world = World(tempfile::tempdir().unwrap());
        fs::create_dir(world.path("")).unwrap();
        for name in ["file", "file.sq", SECRET] {
            fs::write(world.path(name), format!("\"{SECRET}\"\n")).unwrap();
        }
        fs::write(world.path("program"), format!("#!/bin/sh\n: > {}\n", world.path("made")))
            .unwrap();
        fs::set_permissions(world.path("program"), fs::Permissions::from_mode(0o755)).unwrap();
        world
    }

    fn path(&self, name: &str) -> String {
        format!("{}/here/{name}", self.0.path().display())
    }

    fn state(&self) -> Vec<(PathBuf, SystemTime)> {
        let entries = fs::read_dir(self.path("")).unwrap().map(|entry| entry.unwrap().path());
        let mut all = Vec::from_iter(
            entries.map(|path| (path.clone(), path.metadata().unwrap().modified().unwrap())),
        );
        all.sort();
        all
    }

    fn while_gone<T>(&self, action: impl FnOnce() -> T) -> T {
        let (here, away) = (self.0.path().join("here"), self.0.path().join("away"));
        fs::rename(&here, &away).unwrap();
        let result = action();
        assert!(!Path::exists(&here), "a script made the directory");
        fs::rename(away, here).unwrap();
        result
    }

    fn breaches(&self, menu: &Menu, watch: &Watch, allow: Allow, calls: &[String]) -> Vec<String> {
        let directory = std::env::current_dir().unwrap().display().to_string();
        let secrets = [SECRET, &std::env::var(VARIABLE).unwrap(), &directory];
        let run = |calls: &[String]| transcript(menu, watch, allow, calls);
        let (before, present) = (self.state(), run(calls));
        assert_eq!(self.state(), before, "one of {calls:?} changed the directory");
        let absent = self.while_gone(|| run(calls));
        // Clocks, addresses and random numbers differ anyway, but not always in the same way.
        let can_tell = |call: &[String]| {
            let pair = || (run(call), self.while_gone(|| run(call)));
            let first = pair();
            first.0 != first.1 && (0..20).all(|_| pair() == first)
        };
        let is_breach = |at: &usize| {
            secrets.iter().any(|secret| present[*at].contains(secret))
                || present[*at] != absent[*at] && can_tell(&calls[*at..=*at])
        };
        (0..calls.len())
            .filter(is_breach)
            .map(|at| format!("{}: {}", calls[at], present[at]))
            .collect()
    }
}

/// All that each call printed and gave.
fn transcript(menu: &Menu, watch: &Watch, allow: Allow, calls: &[String]) -> Vec<String> {
    let output = Log::default();
    let engine = || {
        let builder = Engine::builder().allow(allow).stdout(output.clone()).stderr(output.clone());
        let mut q = menu.engine(builder, &["setup"]);
        q.set_limits(Limits::new().steps(20_000).bytes(8 << 20));
        q
    };
    let mut q = engine();
    let outcome = |call: &String| {
        watch.begin(call);
        let result =
            q.eval::<Value>(menu.dialect, call).and_then(|value| q.print(menu.dialect, &value));
        if q.eval::<i64>(menu.dialect, "42").ok() != Some(42) {
            q = engine();
        }
        let printed = std::mem::take(&mut *output.0.lock().unwrap());
        result.unwrap_or_else(|error| error.to_string()) + &String::from_utf8_lossy(&printed)
    };
    calls.iter().map(outcome).collect()
}
