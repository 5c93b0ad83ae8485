//! Source that is compiled once and run many times, and modules that a host supplies.
//!
//! A statement's meaning may depend on those before it, so each is translated when it is first
//! reached. Calls share a *translation* unless they could meet half way through a statement's.

use super::context::dialect_id;
use super::{Context, Dialect, Func, Result, Value};
use crate::raw::{
    self, Buffer, Caller, Class, Diagnostic, Global, Kept, Mode, Object, Root, Runtime, builtin,
};
use crate::text::normalize_source;

static SCRIPT: Class = Class::new("script");
const SOURCE: usize = 0;
/// The translation for the next call, or `NIL`.
const SHARED: usize = 1;

static TRANSLATION: Class = Class::new("translation");
/// `NIL` once all has been read.
const INPUT: usize = 0;
const STATEMENTS: usize = 1;
/// Whether a statement is being translated, or an error ended that.
const IS_BUSY: usize = 2;

/// One call's way through a translation.
static CURSOR: Class = Class::new("cursor");
const OF_SCRIPT: usize = 0;
const OF_TRANSLATION: usize = 1;
const POSITION: usize = 2;

/// What [`Context::load_module`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Module {
    /// A record of what it exports. For a dialect with no exports, that is its externals.
    pub exports: Value,
    /// A record of the functions that it marks `external`, by those names.
    pub externals: Value,
}

/// Each module's dialect, name and source, with its two records.
#[derive(Default)]
struct Modules(Vec<(Dialect, String, String, [Root; 2])>);

impl Context {
    /// Makes a function that runs source text, as [`Context::eval`] would, each time it is called.
    ///
    /// This runs nothing, so it reports only the errors that reading finds. Each statement is
    /// translated when it is first reached, and later calls reuse the code.
    ///
    /// ```
    /// use q_core::{Engine, FromValue, Q};
    ///
    /// let mut q = Engine::new();
    /// let rule = q.compile(Q, "rule.Q", "price * 2")?;
    /// for price in [3, 4] {
    ///     q.set("price", price)?;
    ///     let due = rule.call(&mut q, ())?;
    ///     assert_eq!(i32::from_value(due, &mut q)?, price * 2);
    /// }
    /// # Ok::<(), q_core::Error>(())
    /// ```
    pub fn compile(
        &mut self,
        dialect: Dialect,
        file: &str,
        source: &str,
    ) -> Result<Func<(), Value>> {
        let source = self.source(file, normalize_source(source).into_owned())?;
        self.run_source(dialect, &source, Mode::Read)?;
        self.guarded(|runtime| {
            let script = runtime.object(&SCRIPT, [source.raw(runtime)?, raw::Value::NIL]).into();
            let run = runtime.builtin_of(dialect_id(runtime, dialect)?, &RUN_SCRIPT, &[script])?;
            Ok(Func::new(Value::new(runtime, run.into())))
        })
    }

    /// Runs source text as a module, unless this engine has already done so.
    pub fn load_module(&mut self, dialect: Dialect, file: &str, source: &str) -> Result<Module> {
        let module = |runtime: &Runtime, roots: [Root; 2]| {
            let [exports, externals] = roots.map(|root| Value::new(runtime, runtime.get(root)));
            Module { exports, externals }
        };
        let mut loaded = self.runtime().try_state::<Modules>().into_iter().flat_map(|all| &all.0);
        if let Some(known) =
            loaded.find(|known| (known.0, &*known.1, &*known.2) == (dialect, file, source))
        {
            return Ok(module(self.runtime(), known.3));
        }
        let load = self.guarded(|runtime| {
            let load = runtime.module_loader(dialect_id(runtime, dialect)?)?;
            Ok(Value::new(runtime, load))
        })?;
        let text = self.source(file, normalize_source(source).into_owned())?;
        let outer = self.runtime_mut().host_hooks.externals.replace(Vec::new());
        let exports = self.call::<Value>(&load, &[text]);
        let names = std::mem::replace(&mut self.runtime_mut().host_hooks.externals, outer);
        let exports = exports?;
        self.guarded(|runtime| {
            let mut fields = indexmap::IndexMap::<_, _, foldhash::fast::RandomState>::default();
            for name in names.iter().flatten() {
                let function = runtime.host_global(runtime.intern(name)?).and_then(Global::value);
                fields.extend(function.map(|function| (name, function)));
            }
            let externals = super::collections::record(runtime, fields)?;
            let exports = exports.raw(runtime)?.as_record().map_or(externals, raw::Value::from);
            let roots = [exports, externals].map(|record| runtime.root(record));
            if runtime.try_state::<Modules>().is_none() {
                runtime.set_state(Modules::default());
            }
            runtime.state_mut::<Modules>().0.push((dialect, file.into(), source.into(), roots));
            Ok(module(runtime, roots))
        })
    }
}

fn object(value: raw::Value) -> Object {
    value.as_any_object().expect("a script's parts are objects")
}

fn statements(translation: Object) -> Buffer {
    translation.get(STATEMENTS).as_buffer().expect("a translation has a buffer")
}

#[builtin(name = "%script")]
fn run_script(cx: &mut Runtime, script: raw::Value) -> raw::Result<raw::Value> {
    let (script, is_private) = (object(script), cx.is_in_task());
    let is_whole = |translation: &Object| translation.get(INPUT).is_nil();
    let shared = script.get(SHARED).as_any_object().filter(|translation| {
        is_whole(translation) || !is_private && translation.get(IS_BUSY) == raw::Value::FALSE
    });
    if let Some(only) = shared
        .filter(is_whole)
        .map(statements)
        .filter(|all| all.len() == 1)
        .and_then(|all| all.get(0))
    {
        return cx.tail_call(only, []);
    }
    let translation = shared.unwrap_or_else(|| {
        let source = script.get(SOURCE).as_source().expect("a script has a source");
        let input = source.input(cx, Mode::Evaluate).into();
        cx.object(&TRANSLATION, [input, cx.buffer().into(), raw::Value::FALSE])
    });
    if !is_private {
        script.set(cx, SHARED, translation.into());
    }
    let cursor = cx.object(&CURSOR, [script.into(), translation.into(), raw::Value::index(0)]);
    let evaluator = cx.evaluator_with(cx.dialect(), Some(&NEXT_STATEMENT))?;
    cx.tail_call(evaluator, [cursor.into()])
}

/// The procedure of the next statement, or `EOF`.
#[builtin(name = "%next")]
fn next_statement(cx: &mut Runtime, cursor: raw::Value) -> raw::Result<raw::Value> {
    let cursor = object(cursor);
    let (translation, at) =
        (object(cursor.get(OF_TRANSLATION)), cursor.get(POSITION).as_index().unwrap_or(0));
    match statements(translation).get(at) {
        Some(statement) => {
            cursor.set(cx, POSITION, raw::Value::index(at + 1));
            Ok(statement)
        }
        None if translation.get(INPUT).is_nil() => Ok(raw::Value::EOF),
        None if translation.get(IS_BUSY) == raw::Value::TRUE => Err(Diagnostic::syntax(
            "an inner call of this script could not translate its next statement",
        )),
        None => cx.tail_call(cx.builtin(&TRANSLATE)?, [cursor.into()]),
    }
}

#[builtin(name = "%next")]
async fn translate(cx: &mut Caller, cursor: Kept) -> raw::Result<raw::Value> {
    let translation = |cx: &Runtime| object(object(cx.get(cursor)).get(OF_TRANSLATION));
    let read = {
        let (dialect, input) = (cx.dialect(), translation(cx).get(INPUT));
        let next = cx.install(dialect)?.next;
        translation(cx).set(cx, IS_BUSY, raw::Value::TRUE);
        cx.call(next, [input])
    };
    let statement = read.await?;
    let (cursor, translation) = (cx.get(cursor), translation(cx));
    if statement == raw::Value::EOF {
        translation.set(cx, INPUT, raw::Value::NIL);
        object(object(cursor).get(OF_SCRIPT)).set(cx, SHARED, translation.into());
    } else {
        statements(translation).push(cx, statement)?;
    }
    translation.set(cx, IS_BUSY, raw::Value::FALSE);
    next_statement(cx, cursor)
}
