//! The one description of the options, from which the help, the man page and the shells'
//! completions are made.

mod manual;
mod shells;

pub use manual::manual;
pub use shells::Shell;

use q_lang::{Allow, DIALECTS};

const SYNOPSIS: &str = "[options] [file [args...]]";

const DESCRIPTION: &str = "\
Runs a script, or with none reads statements at the prompt, where `help` tells
more. Options act from left to right, and end at the file or at --.";

const STATUS: &str = "\
The exit status is 0, 1 after an error or a limit, 2 for wrong usage or an
unreadable script, or what the script gave to exit.";

pub const PERMISSIONS: [(&str, Allow); 5] = [
    ("read", Allow::READ),
    ("write", Allow::WRITE),
    ("run", Allow::RUN),
    ("env", Allow::ENV),
    ("native", Allow::NATIVE),
];

struct Flag {
    names: &'static [&'static str],
    /// What the help calls its value, and what a shell may offer for that.
    value: Option<(&'static str, Offer)>,
    /// Its lines fit the help's right column.
    meaning: &'static str,
}

#[derive(Clone, Copy)]
enum Offer {
    Nothing,
    Files,
    Directories,
    Words(fn() -> Vec<&'static str>),
}

const fn switch(names: &'static [&'static str], meaning: &'static str) -> Flag {
    Flag { names, value: None, meaning }
}

const fn valued(
    names: &'static [&'static str],
    value: &'static str,
    offer: Offer,
    meaning: &'static str,
) -> Flag {
    Flag { names, value: Some((value, offer)), meaning }
}

#[rustfmt::skip]
const SECTIONS: [(&str, &[Flag]); 3] = [
    ("What to run", &[
        valued(&["--dialect"], "NAME", Offer::Words(dialects),
            "Use q, scheme, lisp, kdb, equational, qbal or sq for all\n\
             that follows. By default a file's extension decides"),
        switch(&["--Scheme", "--scheme"], "Short for --dialect scheme"),
        switch(&["--Lisp", "--lisp"], "Short for --dialect lisp"),
        valued(&["-e"], "TEXT", Offer::Nothing, "Evaluate TEXT, and print as the prompt does"),
        valued(&["-f"], "FILE", Offer::Files, "Run FILE as a script"),
        switch(&["-i"], "Go to the prompt at the end. In sq alone, it means -I"),
        valued(&["-I", "--include"], "DIR", Offer::Directories, "Add DIR to the module search path"),
        switch(&["--check"], "Report syntax errors in each file, and run nothing"),
        switch(&["--emit-c"], "Write the file as a module for C programs"),
    ]),
    ("Permissions and limits, for the whole run", &[
        switch(&["--sandbox"], 
            "Deny files, programs, the environment and libraries,\n\
             which are otherwise all allowed"),
        valued(&["--allow"], "LIST", Offer::Words(permissions),
            "Deny all but these, as in read,write,run,env,native"),
        valued(&["--max-memory"], "SIZE", Offer::Nothing, "Limit live data, as in 500K, 64M or 2G"),
        valued(&["--max-steps"], "N", Offer::Nothing,
            "Limit the steps of a script, or of a statement at the prompt"),
        valued(&["--timeout"], "SECONDS", Offer::Nothing, "Limit their time, as in 0.5"),
        valued(&["--max-depth"], "N", Offer::Nothing,
            "Limit how deep calls nest, to within a few thousand"),
        switch(&["--count-steps"], "Report the steps taken, at the end"),
        switch(&["--no-jit"], "Run on the virtual machine alone"),
    ]),
    ("About the command", &[
        switch(&["-h", "--help"], "Show a summary of the options"),
        switch(&["-V", "--version"], "Show the version, and what was built in"),
        switch(&["--man"], "Write the man page, as for `Q --man | man -l -`"),
        valued(&["--completions"], "SHELL", Offer::Words(Shell::names),
            "Write the completions for bash, zsh or fish"),
    ]),
];

impl Flag {
    fn all() -> impl Iterator<Item = &'static Flag> {
        SECTIONS.iter().flat_map(|(_, flags)| *flags)
    }

    /// Its meaning on one line.
    fn summary(&self) -> String {
        self.meaning.replace('\n', " ")
    }
}

fn dialects() -> Vec<&'static str> {
    DIALECTS.iter().map(|dialect| dialect.name()).collect()
}

fn permissions() -> Vec<&'static str> {
    PERMISSIONS.map(|(name, _)| name).to_vec()
}

/// The names of all the options that users are told of.
pub fn names() -> impl Iterator<Item = &'static str> {
    Flag::all().flat_map(|flag| flag.names).copied()
}

pub fn help() -> String {
    const COLUMN: usize = 23;
    let mut text = format!("Usage: Q {SYNOPSIS}\n\n{DESCRIPTION}\n");
    for (title, flags) in SECTIONS {
        text += &format!("\n{title}:\n");
        for flag in flags {
            let value = flag.value.map_or("", |(value, _)| value);
            let mut left = format!("  {} {value}", flag.names.join(", "));
            for line in flag.meaning.lines() {
                text += &format!("{:COLUMN$}{line}\n", std::mem::take(&mut left));
            }
        }
    }
    text + "\n" + STATUS
}

pub fn version() -> String {
    let tier = if cfg!(feature = "jit") { "with" } else { "without" };
    let (version, dialects) = (env!("CARGO_PKG_VERSION"), dialects().join(", "));
    format!("Q {version}\nDialects: {dialects}\nBuilt {tier} the compiler to machine code")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::{UsageError, parse};

    #[test]
    fn every_option_that_is_described_is_taken_as_described() {
        for flag in Flag::all() {
            for name in flag.names {
                let outcome = parse([name]);
                let lacks_value = matches!(outcome, Err(UsageError::Malformed(_)));
                assert!(!matches!(outcome, Err(UsageError::Unknown { .. })), "{name}");
                assert_eq!(lacks_value, flag.value.is_some(), "{name}");
            }
        }
    }

    #[test]
    fn the_help_names_every_dialect() {
        assert!(dialects().iter().all(|name| SECTIONS[0].1[0].meaning.contains(name)));
    }
}
