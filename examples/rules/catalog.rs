//! The rules in force, kept in step with a directory.
//!
//! A file that does not load changes nothing: its last good version stays in force.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use crate::rule::Rule;

const PERIOD: Duration = Duration::from_millis(200);
const MOST_BYTES: u64 = 1 << 20;

pub type Rules = BTreeMap<String, Arc<Rule>>;

#[derive(Clone, Default)]
pub struct Catalog(Arc<Mutex<Arc<Rules>>>);

/// What each file held at the last look, or why it could not be read.
type Seen = BTreeMap<String, Result<Arc<Rule>, String>>;

impl Catalog {
    /// Loads a directory, and starts a thread that follows it.
    pub fn watch(directory: PathBuf) -> io::Result<Catalog> {
        let (catalog, mut seen) = (Catalog::default(), Seen::new());
        catalog.refresh(&directory, &mut seen)?;
        let followed = catalog.clone();
        thread::spawn(move || {
            loop {
                thread::sleep(PERIOD);
                if let Err(error) = followed.refresh(&directory, &mut seen) {
                    eprintln!("rules: {error}");
                }
            }
        });
        Ok(catalog)
    }

    /// The rules of this moment. A later change leaves them as they are.
    pub fn rules(&self) -> Arc<Rules> {
        Arc::clone(&self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn refresh(&self, directory: &Path, seen: &mut Seen) -> io::Result<()> {
        let named = |error| io::Error::other(format!("{}: {error}", directory.display()));
        let found = read_all(directory).map_err(named)?;
        let (mut rules, mut news) = (Rules::clone(&self.rules()), Vec::new());
        let gone = rules.extract_if(.., |name, _| !found.contains_key(name));
        news.extend(gone.map(|(name, _)| format!("removed {name}")));
        for (name, rule) in found.iter().filter(|(name, rule)| seen.get(*name) != Some(rule)) {
            let tried = rule.clone().and_then(|rule| match rule.start() {
                Ok(_) => Ok(rules.insert(name.clone(), rule)),
                Err(error) => Err(format!("{error:#}")),
            });
            news.push(match tried {
                Ok(_) => format!("loaded {name}"),
                Err(why) => format!("refused {name}\n{}", why.trim_end()),
            });
        }
        *seen = found;
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Arc::new(rules);
        news.iter().for_each(|line| eprintln!("{line}"));
        Ok(())
    }
}

fn read_all(directory: &Path) -> io::Result<Seen> {
    let mut found = Seen::new();
    for entry in fs::read_dir(directory)? {
        let entry = entry?;
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        if let Some(dialect) = q_lang::dialect_of_file(&path).filter(|_| path.is_file()) {
            let rule =
                read(&path).map(|source| Arc::new(Rule { name: name.clone(), dialect, source }));
            found.insert(name, rule.map_err(|error| error.to_string()));
        }
    }
    Ok(found)
}

fn read(path: &Path) -> io::Result<String> {
    let mut source = String::new();
    match File::open(path)?.take(MOST_BYTES + 1).read_to_string(&mut source)? as u64 {
        ..=MOST_BYTES => Ok(source),
        _ => Err(io::Error::other(format!("a rule may have at most {MOST_BYTES} bytes"))),
    }
}
