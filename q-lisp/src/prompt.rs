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

/// Lists a dialect's names or describes one, unless a script has defined `help` itself.
pub fn help(cx: &mut Runtime, dialect: &dyn Dialect, topic: Option<&str>) -> Option<String> {
    let mut find =
        |name: &str, search| dialect.find(cx, cx.intern(name).ok()?, search).ok()??.value();
    if find("help", Search::User).is_some() {
        return None;
    }
    let value = topic.and_then(|topic| find(topic, Search::All));
    Some(match (topic, value) {
        (None, _) => q_core::raw::text::overview(dialect.vocabulary(cx)),
        (Some(name), Some(value)) if let Some(procedure) = value.as_procedure() => {
            let doc = procedure
                .builtin()
                .map_or("", |builtin| builtin.doc)
                .lines()
                .filter(|line| !line.starts_with("```"));
            let doc =
                String::from_iter(doc.map(|line| format!("  {line}").trim_end().to_owned() + "\n"));
            format!("{name} is a function of {}\n{doc}", procedure.arity(cx).describe("argument"))
        }
        (Some(name), Some(value)) => format!("{name} is {}\n", cx.show(value)),
        (Some(name), None) if dialect.vocabulary(cx).iter().any(|known| known == name) => {
            format!("{name} is syntax\n")
        }
        (Some(name), None) => format!("{name} is not defined\n"),
    })
}
