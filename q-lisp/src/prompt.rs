//! What the prompt's editor and `help` need of Scheme and Lisp.

use q_core::raw::*;

/// The two dialects differ only in their keywords.
pub const fn lexicon(keywords: &'static [&'static str]) -> Lexicon {
    Lexicon {
        line_comment: Some(";"),
        block_comment: Some(["#|", "|#"]),
        comments_nest: true,
        has_string_escapes: true,
        precedes_comment: |_| true,
        has_escapes: true,
        brackets: &[['(', ')']],
        is_in_name: |c| !c.is_whitespace() && !"()\";'`,".contains(c),
        keywords,
        block_openers: &[],
    }
}

/// The most parameters, or ways to call one name, that `help` shows.
pub const MOST_SHOWN: usize = 40;

/// Gives an overview or describes a name, unless a script has defined `help` itself.
pub fn help(
    cx: &mut Runtime,
    dialect: &dyn Dialect,
    topic: Option<&str>,
    overview: &str,
    describe: fn(&mut Runtime, &str) -> Result<Option<String>>,
) -> Option<String> {
    let own = dialect.find(cx, cx.intern("help").ok()?, Search::User).ok()?;
    if own.and_then(Global::value).is_some() {
        return None;
    }
    let Some(name) = topic else {
        return Some(format!("{overview}`help NAME` describes a name, and Tab completes one.\n"));
    };
    Some(match describe(cx, name) {
        Ok(Some(text)) => text,
        Ok(None) => text::help::unknown(name, &dialect.vocabulary(cx)),
        Err(error) => format!("{}\n", error.message),
    })
}

/// What is known of a function, a macro or an operator.
#[derive(Default)]
pub struct Entry {
    /// What follows the name in each way to call it.
    pub usages: Vec<String>,
    pub doc: String,
}

impl Entry {
    /// For a procedure that is a builtin. The comment of one that has captured values, as a
    /// record's accessor has, is about its workings, and is left out.
    pub fn of_builtin(procedure: Procedure) -> Option<Entry> {
        let (builtin, captured) = (procedure.builtin()?, procedure.captured().len());
        let Arity { min, max } = builtin.arity;
        let names = Vec::from_iter(builtin.parameters.split_ascii_whitespace());
        let words = names.iter().enumerate().skip(captured).map(|(at, name)| {
            let name = name.trim_start_matches("r#").trim_matches('_').replace('_', "-");
            match max {
                _ if at < min => name,
                None if at + 1 == names.len() => format!("{name} ..."),
                _ => format!("[{name}]"),
            }
        });
        let doc = if captured == 0 { text::help::unfenced(builtin.doc) } else { String::new() };
        Some(Entry { usages: vec![Vec::from_iter(words).join(" ")], doc })
    }

    pub fn of_function(self, cx: &Runtime, name: &str, function: Procedure) -> String {
        match function.arity(cx) {
            Arity { min: 0, max: None } => self.render(name, "a function"),
            arity => self.render(name, &format!("a function of {}", arity.describe("argument"))),
        }
    }

    /// `what` reads as in "a macro".
    pub fn render(self, name: &str, what: &str) -> String {
        let calls =
            self.usages.iter().map(|usage| format!("({})\n", format!("{name} {usage}").trim_end()));
        let doc =
            self.doc.lines().map(|line| format!("  {}", line.trim()).trim_end().to_owned() + "\n");
        calls.chain([format!("{name} is {what}\n")]).chain(doc).collect()
    }
}
