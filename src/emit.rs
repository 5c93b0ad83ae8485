//! `--emit-c`: a module as C source that needs only the library.

use std::fmt::Write;
use std::path::Path;

use q_core::raw::command;
use q_lang::{Dialect, Engine};

use crate::{Stop, fail, refuse};

/// How each file starts. One that does not is the user's own, and is never written over.
const MARK: &str = "/* Written by Q --emit-c";

struct Module<'a> {
    dialect: Dialect,
    file: &'a str,
    source: String,
    entry: String,
    externals: Vec<String>,
}

/// Writes `NAME.h` and `NAME.c` in the current directory.
pub fn run(engine: &mut Engine, dialect: Dialect, path: &Path, text: String) -> Result<(), Stop> {
    let (source, mut externals) =
        command::outline(engine, dialect, &path.to_string_lossy(), text).map_err(fail)?;
    let [file, stem] =
        [path.file_name(), path.file_stem()].map(|name| name.unwrap_or_default().to_string_lossy());
    let mut seen = std::collections::HashSet::new();
    externals.retain(|name| seen.insert(name.clone()));
    let module = Module {
        dialect,
        file: &file,
        source,
        entry: q_core::raw::binding::entry_name(&stem),
        externals,
    };
    if let Some(name) =
        module.externals.iter().find(|name| !is_identifier(name) || **name == module.entry)
    {
        return Err(refuse(format_args!(
            "{file}: the external `{name}` cannot be the name of a C function"
        )));
    }
    let files = [(format!("{stem}.h"), module.header()), (format!("{stem}.c"), module.code())];
    let is_foreign = |name: &&String| {
        std::fs::read(name).is_ok_and(|old| !old.is_empty() && !old.starts_with(MARK.as_bytes()))
    };
    if let Some(name) = files.iter().map(|(name, _)| name).find(is_foreign) {
        return Err(refuse(format_args!("{name} is in the way, and --emit-c did not write it")));
    }
    files.into_iter().try_for_each(|(name, text)| {
        std::fs::write(&name, text)
            .map_err(|error| refuse(format_args!("cannot write {name}: {error}")))
    })
}

fn is_identifier(name: &str) -> bool {
    !name.starts_with(|c: char| c.is_ascii_digit())
        && !name.is_empty()
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn signature(name: &str) -> String {
    format!("q_status {name}(q_engine *e, void *data, const q_value *args, size_t n, q_value *out)")
}

/// A string literal in ASCII.
fn literal(text: &str) -> String {
    let escape = |byte: u8| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b'\n' => "\\n".to_owned(),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", String::from_iter(text.bytes().map(escape)))
}

impl Module<'_> {
    fn declarations(&self) -> String {
        let functions =
            String::from_iter(self.externals.iter().map(|name| signature(name) + ";\n"));
        format!(
            "/* Runs the module, once in each engine, and gives a record of its exports. */\n\
             q_status {}(q_engine *e, q_value *exports);\n\n\
             /* Each of these is a q_fn, which loads the module at need. */\n{functions}",
            self.entry
        )
    }

    fn header(&self) -> String {
        format!(
            "{MARK}: do not edit it. */\n#ifndef {guard}\n#define {guard}\n\n#include <q.h>\n\n\
             #ifdef __cplusplus\nextern \"C\" {{\n#endif\n\n{}\n#ifdef __cplusplus\n}}\n#endif\n\n#endif\n",
            self.declarations(),
            guard = format!("{}_H", self.entry.to_uppercase()),
        )
    }

    fn code(&self) -> String {
        let mut code =
            format!("{MARK}: do not edit it. */\n#include <q.h>\n\n{}\n", self.declarations());
        code += "static const char q_module_source[] =\n";
        for line in self.source.split_inclusive('\n') {
            let _ = writeln!(code, "    {}", literal(line));
        }
        let load = |records: &str| {
            let (dialect, file) = (literal(self.dialect.name()), literal(self.file));
            format!(
                "q_load(e, {dialect}, {file}, q_module_source, sizeof q_module_source - 1, {records})"
            )
        };
        let _ = write!(
            code,
            "    \"\";\n\nq_status {}(q_engine *e, q_value *exports) {{\n    return {};\n}}\n",
            self.entry,
            load("exports, NULL")
        );
        if !self.externals.is_empty() {
            let _ = write!(
                code,
                "\nstatic q_status q_module_call(q_engine *e, const char *name, const q_value *args, size_t n,\n\
                 \x20                             q_value *out) {{\n\
                 \x20   q_value externals = 0, function = 0;\n\
                 \x20   q_status status = {};\n\
                 \x20   if (status == Q_OK) status = q_field(e, externals, name, &function);\n\
                 \x20   if (status == Q_OK) status = q_call(e, function, args, n, out);\n\
                 \x20   q_release(e, function);\n\
                 \x20   q_release(e, externals);\n\
                 \x20   return status;\n}}\n",
                load("NULL, &externals")
            );
        }
        for name in &self.externals {
            let _ = write!(
                code,
                "\n{} {{\n    (void)data;\n    return q_module_call(e, \"{name}\", args, n, out);\n}}\n",
                signature(name)
            );
        }
        code
    }
}
