//! Common Lisp.
//!
//! `lower` turns the special operators into IR, and everything else is a macro or a function: the
//! commonest in Rust, the rest in `lib/lisp`. Each is made or loaded when it is first needed.
//! Scripts cannot redefine standard names, so the library and the lowering may rely on them.

mod absence;
mod arguments;
mod arrays;
mod bits;
mod characters;
mod compiler_macros;
mod conditions;
mod definitions;
mod environment;
mod external;
mod files;
mod format;
mod functions;
mod help;
mod lambda_list;
mod library;
mod lists;
mod loading;
mod lookup;
mod lower;
mod macros;
mod numbers;
mod objects;
mod open;
mod options;
mod packages;
mod pretty;
mod print;
mod random;
mod readtable;
mod sequences;
mod streams;
mod strings;
mod symbols;
mod syntax;
mod system;
mod tables;
mod top_level;
mod types;
mod usage;

use q_core::raw::*;

use crate::package::{self, LispSymbol};
use crate::primitives::{arithmetic, pairs};

pub static DIALECT: &dyn Dialect = &CommonLisp;

static FUNCTIONS: Catalog = Catalog::new(&[
    arguments::BUILTINS,
    arithmetic::COMMON,
    arrays::BUILTINS,
    bits::BUILTINS,
    characters::BUILTINS,
    compiler_macros::BUILTINS,
    conditions::BUILTINS,
    definitions::BUILTINS,
    environment::BUILTINS,
    external::BUILTINS,
    files::BUILTINS,
    format::BUILTINS,
    functions::BUILTINS,
    lists::BUILTINS,
    loading::BUILTINS,
    macros::BUILTINS,
    numbers::BUILTINS,
    objects::BUILTINS,
    open::BUILTINS,
    packages::BUILTINS,
    pairs::PATHS,
    pretty::BUILTINS,
    print::BUILTINS,
    random::BUILTINS,
    readtable::BUILTINS,
    sequences::BUILTINS,
    streams::BUILTINS,
    strings::BUILTINS,
    symbols::BUILTINS,
    system::BUILTINS,
    tables::BUILTINS,
    &[readtable::READ.named("lispread")],
    top_level::BUILTINS,
    types::BUILTINS,
]);

struct CommonLisp;

impl Dialect for CommonLisp {
    fn name(&self) -> &'static str {
        "lisp"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["lisp", "lsp", "cl"]
    }

    fn manners(&self) -> Manners {
        Manners {
            family: "lisp",
            yes: Value::TRUE,
            no: Value::NIL,
            nothing: Value::NIL,
            reentrant: false,
            translation: None,
        }
    }

    fn offers(&self, name: &str) -> bool {
        package::is_standard(name) || package::is_extension(name)
    }

    fn install(&self, cx: &mut Runtime) -> Result<Hooks> {
        package::install(cx)?;
        library::install(cx);
        objects::install(cx)?;
        let mut shared = vec![("%*handlers*", cx.handlers())];
        shared.extend(streams::install(cx)?);
        print::install(cx)?;
        readtable::install(cx)?;
        for (spelling, cell) in shared {
            cell.set_note(cx, Value::TRUE);
            syntax::named(cx, spelling)?.slots(cx).set(cx, SymbolSlot::ValueCell, cell.into());
        }
        let apply = Some(cx.builtin(&functions::APPLY_OTHER)?.into());
        let unhandled = Some(cx.builtin(&conditions::UNHANDLED)?.into());
        Ok(Hooks { apply, unhandled, ..Hooks::new(cx.builtin(&top_level::NEXT)?) })
    }

    fn find(&self, cx: &mut Runtime, name: Symbol, search: Search) -> Result<Option<Global>> {
        lookup::offer(cx, name, search)
    }

    fn fallback(&self, cx: &mut Runtime, global: Global) -> Result<Option<Global>> {
        match lookup::look_up(cx, global)? {
            None => absence::explain(cx, global).map(|()| None),
            found => Ok(found),
        }
    }

    fn names(&self, cx: &Runtime, global: Global) -> Vec<String> {
        let symbols = lookup::defined_symbols(cx, global.role()).unwrap_or_default();
        symbols.into_iter().map(|symbol: LispSymbol| print::show(cx, symbol.into())).collect()
    }

    fn printer(&self) -> &'static Builtin {
        &top_level::TO_STRING
    }

    fn module_loader(&self) -> &'static Builtin {
        &crate::load::RUN_SOURCE
    }

    fn externals(&self, cx: &mut Runtime, input: Input) -> Result<Vec<String>> {
        external::names(cx, input)
    }

    fn lexicon(&self) -> &'static Lexicon {
        static LEXICON: Lexicon = crate::prompt::lexicon(&[
            "and",
            "block",
            "case",
            "cond",
            "defmacro",
            "defparameter",
            "defstruct",
            "defun",
            "defvar",
            "do",
            "dolist",
            "dotimes",
            "flet",
            "if",
            "labels",
            "lambda",
            "let",
            "let*",
            "loop",
            "or",
            "progn",
            "return",
            "setf",
            "setq",
            "unless",
            "when",
        ]);
        &LEXICON
    }

    fn vocabulary(&self, cx: &Runtime) -> Vec<String> {
        let defined = |role| lookup::defined_symbols(cx, role).unwrap_or_default();
        let symbols = [Role::Function, Role::Variable].into_iter().flat_map(defined);
        let names = symbols.map(|symbol| print::show(cx, symbol.into()).to_lowercase());
        names.chain(package::standard_spellings().map(str::to_owned)).collect()
    }

    fn help(&self, cx: &mut Runtime, topic: Option<&str>) -> Option<String> {
        crate::prompt::help(cx, self, topic, help::OVERVIEW, help::describe)
    }

    fn show(&self, cx: &Runtime, value: Value) -> String {
        print::show(cx, value)
    }

    fn datum_end(&self, cx: &mut Runtime, input: Input, start: usize) -> Result<usize> {
        readtable::datum_end(cx, input, start)
    }
}
