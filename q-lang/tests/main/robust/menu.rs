//! What the tests need to know of a dialect's syntax, from its file in `menus/`.
//!
//! A file has sections, each headed `[name]`. Their entries are separated by line ends or by
//! three blanks, and `⏎` is a line end inside one. In an entry, `<name>` is a hole.

use q_core::raw::command;
use q_lang::{Builder, Dialect, Engine};

pub struct Menu {
    pub dialect: Dialect,
    sections: Vec<(&'static str, Vec<String>)>,
}

impl Menu {
    pub fn new(dialect: &str, text: &'static str) -> Menu {
        let section = |paragraph: &'static str| {
            let (head, body) = paragraph.split_once("]\n").expect("a section has a heading");
            let entries = body.lines().flat_map(|line| line.split("   "));
            (&head[1..], entries.map(|entry| entry.replace('⏎', "\n")).collect())
        };
        Menu {
            dialect: q_lang::dialect(dialect).unwrap(),
            sections: text.split("\n\n").map(section).collect(),
        }
    }

    pub fn all(&self, section: &str) -> &[String] {
        self.sections.iter().find(|(name, _)| *name == section).map_or(&[], |(_, entries)| entries)
    }

    pub fn one(&self, section: &str) -> &str {
        &self.all(section)[0]
    }

    /// An engine that has run these sections.
    pub fn engine(&self, builder: Builder<Engine>, sections: &[&str]) -> Engine {
        let mut q = builder.build().unwrap();
        for source in sections.iter().flat_map(|section| self.all(section)) {
            q.eval::<Option<()>>(self.dialect, source).unwrap();
        }
        q
    }

    /// All that the dialect itself defines, with its operators and syntax.
    pub fn names(&self) -> Vec<String> {
        let mut q = self.engine(quiet(), &["setup"]);
        let mut names = command::vocabulary(&mut q, self.dialect).unwrap();
        names.extend(self.all("names").iter().flat_map(|line| line.split(' ')).map(str::to_owned));
        names.sort_unstable();
        names.dedup();
        names
    }
}

/// Fills each hole with what `choose` gives for its name.
pub fn fill(entry: &str, choose: &mut dyn FnMut(&str) -> Option<String>) -> String {
    let mut pieces = entry.split('<');
    let mut text = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let hole = piece
            .split_once('>')
            .filter(|(name, _)| !name.is_empty() && name.bytes().all(|c| c.is_ascii_lowercase()));
        match hole.and_then(|(name, rest)| Some((choose(name)?, rest))) {
            Some((filling, rest)) => text.extend([&filling, rest]),
            None => text.extend(["<", piece]),
        }
    }
    text
}

/// A builder of engines whose output goes nowhere.
pub fn quiet() -> Builder<Engine> {
    Engine::builder().stdout(std::io::sink()).stderr(std::io::sink())
}

/// The same, with all code on the VM or all of it native.
pub fn on_tier(is_native: bool) -> Builder<Engine> {
    command::force_native(quiet().jit(is_native), is_native)
}
