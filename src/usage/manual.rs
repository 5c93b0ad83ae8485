//! The man page.

use q_lang::DIALECTS;

use super::{DESCRIPTION, SECTIONS, STATUS, SYNOPSIS};

const EXAMPLES: &str = "\
Q -e '2 + 3*4'
Q --Scheme -e '(define (twice x) (* 2 x))' --Lisp -e '(twice 21)'
Q --sandbox --max-memory 64M --timeout 0.5 untrusted.scm";

const ENVIRONMENT: [(&str, &str); 4] = [
    ("QPATH", "Directories in which Q's own modules are looked for, after those of -I."),
    ("NO_COLOR", "If it is not empty, nothing is coloured."),
    ("TERM", "If it is dumb, the prompt has no line editor."),
    (
        "XDG_STATE_HOME",
        "The prompt's history is kept in its folder Q. The default is ~/.local/state.",
    ),
];

pub fn manual() -> String {
    let version = env!("CARGO_PKG_VERSION");
    let mut page = format!(
        ".TH Q 1 \"\" \"Q {version}\"\n\
         .SH NAME\nQ \\- run Q, Scheme, Common Lisp and four more dialects\n\
         .SH SYNOPSIS\n.B Q\n{SYNOPSIS}\n\
         .SH DESCRIPTION\n{}\n.SH OPTIONS\n",
        escaped(DESCRIPTION)
    );
    for (title, flags) in SECTIONS {
        page += &format!(".SS {title}\n");
        for flag in flags {
            let value = flag.value.map_or(String::new(), |(value, _)| format!(" \\fI{value}\\fR"));
            page += &entry(&flag.names.join(", "), &value, &(flag.summary() + "."));
        }
    }
    page += ".SH FILES\nWith no dialect option, the first of these that has a file's extension is used, \
             and otherwise q.\n";
    for dialect in DIALECTS.iter().filter(|dialect| !dialect.extensions().is_empty()) {
        page += &entry(dialect.name(), "", &format!("*.{}", dialect.extensions().join(" *.")));
    }
    page += ".SH ENVIRONMENT\n";
    page.extend(ENVIRONMENT.map(|(name, meaning)| entry(name, "", meaning)));
    page + &format!(".SH EXIT STATUS\n{STATUS}\n.SH EXAMPLES\n.nf\n{}\n.fi", escaped(EXAMPLES))
}

fn entry(name: &str, value: &str, meaning: &str) -> String {
    format!(".TP\n\\fB{}\\fR{value}\n{}\n", escaped(name), escaped(meaning))
}

/// Keeps hyphens and quotes as they are typed, so that they can be copied.
fn escaped(text: &str) -> String {
    text.replace('-', "\\-").replace('\'', "\\(aq").replace('`', "\\(ga")
}
