//! The rules in force, kept in step with a directory.
//!
//! A file that does not load changes nothing: its last good version stays in force. If it
//! has had none, no order is accepted until it is mended or removed.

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

/// By its file's name, each rule or why there is none.
pub type Rules = BTreeMap<String, Result<Arc<Rule>, String>>;

#[derive(Clone, Default)]
pub struct Catalog(Arc<Mutex<Arc<Rules>>>);

impl Catalog {
    /// Loads a directory, and starts a thread that follows it.
    pub fn watch(directory: PathBuf) -> io::Result<Catalog> {
        let (catalog, mut seen) = (Catalog::default(), Rules::new());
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

    /// `seen` is what each file held at the last look.
    fn refresh(&self, directory: &Path, seen: &mut Rules) -> io::Result<()> {
        let named = |error| io::Error::other(format!("{}: {error}", directory.display()));
        let found = read_all(directory).map_err(named)?;
        let (mut rules, mut news) = (Rules::clone(&self.rules()), Vec::new());
        let gone = rules.extract_if(.., |name, _| !found.contains_key(name));
        news.extend(gone.map(|(name, _)| format!("removed {name}")));
        for (name, rule) in found.iter().filter(|(name, rule)| seen.get(*name) != Some(rule)) {
            let tried = rule.clone().and_then(|rule| match rule.start() {
                Ok(_) => Ok(rule),
                Err(error) => Err(format!("{error:#}")),
            });
            match tried {
                Ok(rule) => {
                    news.push(format!("loaded {name}"));
                    rules.insert(name.clone(), Ok(rule));
                }
                Err(why) => {
                    news.push(format!("refused {name}\n{}", why.trim_end()));
                    rules.entry(name.clone()).or_insert(Err("it does not load".into()));
                }
            }
        }
        *seen = found;
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Arc::new(rules);
        news.iter().for_each(|line| eprintln!("{line}"));
        Ok(())
    }
}

fn read_all(directory: &Path) -> io::Result<Rules> {
    let mut found = Rules::new();
    for entry in fs::read_dir(directory)? {
        let entry = entry?;
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        // Editors keep their drafts under such names.
        if !name.starts_with(['.', '#']) && !name.ends_with('~') && path.is_file() {
            let rule = read(&name, &path).map(Arc::new).map_err(|error| error.to_string());
            found.insert(name, rule);
        }
    }
    Ok(found)
}

fn read(name: &str, path: &Path) -> io::Result<Rule> {
    let dialect = q_lang::dialect_of_file(path);
    let dialect = dialect.ok_or_else(|| io::Error::other("no dialect has this extension"))?;
    let mut source = String::new();
    match File::open(path)?.take(MOST_BYTES + 1).read_to_string(&mut source)? as u64 {
        ..=MOST_BYTES => Ok(Rule { name: name.into(), dialect, source }),
        _ => Err(io::Error::other(format!("a rule may have at most {MOST_BYTES} bytes"))),
    }
}
