//! What a dialect tells the engine, and how dialects reach each other without naming each other's code.

use std::path::Path;

use super::{Builtin, Global, Input, Lexicon, Runtime, Source};
use crate::diagnostic::{Cause, Diagnostic, Result, Span};
use crate::value::{DialectId, Procedure, Symbol, Value};

/// A language on the shared VM. While a method runs, [`Runtime::dialect`] is this dialect.
pub trait Dialect: Sync {
    /// Its name in lower case, as in `--dialect`.
    fn name(&self) -> &'static str;

    /// The extensions of its files. Case matters.
    fn extensions(&self) -> &'static [&'static str];

    fn manners(&self) -> Manners;

    /// Whether it has a builtin or library definition of this name (in Scheme's spelling), so
    /// that a search that would miss installs nothing.
    fn offers(&self, name: &str) -> bool;

    /// Sets the dialect up in an engine, when it is first needed.
    fn install(&self, cx: &mut Runtime) -> Result<Hooks>;

    /// The top-level definition of a name (in Scheme's spelling), for a host or another dialect.
    fn find(&self, cx: &mut Runtime, name: Symbol, search: Search) -> Result<Option<Global>>;

    /// The look-up rule: the global, with a value, that an empty global of this dialect stands
    /// for. It may also fill the global and give it back.
    fn fallback(&self, _cx: &mut Runtime, _global: Global) -> Result<Option<Global>> {
        Ok(None)
    }

    /// The names that an unknown one may be a slip for, as [`Dialect::show`] would write them.
    fn names(&self, cx: &Runtime, _global: Global) -> Vec<String> {
        self.vocabulary(cx)
    }

    /// A value, readably and briefly, for a message. It runs no script and never fails.
    fn show(&self, cx: &Runtime, value: Value) -> String;

    /// Takes a value, and gives a string that the dialect would read as that value.
    fn printer(&self) -> &'static Builtin;

    /// Takes a [`Source`](super::Source) and runs it as a module. It gives a record of the exports,
    /// if the dialect has such.
    fn module_loader(&self) -> &'static Builtin;

    /// A procedure that takes a deferred sequence of this dialect's, and has a result for each element.
    fn enumerator(&self, _cx: &mut Runtime) -> Result<Option<Value>> {
        Ok(None)
    }

    /// The names under which an input's functions are marked `external`. It runs no script.
    fn externals(&self, _cx: &mut Runtime, _input: Input) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    fn lexicon(&self) -> &'static Lexicon;

    /// The names that the prompt completes, as they are typed.
    fn vocabulary(&self, cx: &Runtime) -> Vec<String>;

    /// Whether a statement may start with the name of a program.
    fn runs_programs(&self) -> bool {
        false
    }

    /// What the prompt shows for `help` or `help TOPIC`, unless those mean something in the dialect.
    fn help(&self, _cx: &mut Runtime, _topic: Option<&str>) -> Option<String> {
        None
    }

    /// The page of `docs/reference/` that the dialect's source makes, in Markdown.
    fn reference(&self) -> Option<String> {
        None
    }

    /// Where the datum that follows `start` ends, for a dialect that embeds this one. It may ask
    /// the input for more, and leaves its position alone.
    fn datum_end(&self, _cx: &mut Runtime, _input: Input, _start: usize) -> Result<usize> {
        Err(Diagnostic::syntax(format!("{} cannot stand inside another dialect", self.name())))
    }

    /// For a trace: the script's calls, innermost first, that a waiting builtin of this dialect's is
    /// interpreting. Each has its function's name, as a symbol or `NIL`, and where it had got to.
    fn calls_within(&self, _builtin: Procedure, _visit: &mut dyn FnMut(Value, Source, Span)) {}

    /// What the command writes for an error that no handler took.
    fn report(&self, error: &Diagnostic, colour: bool) -> String {
        error.render(colour)
    }

    /// Judges the trail entries, from this height up, of a condition that has just succeeded.
    fn check_condition(&self, _cx: &Runtime, _trail_height: usize) -> Result<()> {
        Ok(())
    }
}

impl dyn Dialect {
    /// Whether a file's extension is one of its own.
    pub fn claims(&self, path: &Path) -> bool {
        path.extension().is_some_and(|found| self.extensions().iter().any(|own| found == *own))
    }
}

/// A dialect's truth values and habits. The compiler and the calls between dialects read them.
#[derive(Clone, Copy)]
pub struct Manners {
    /// Dialects of one family call each other with nothing translated.
    pub family: &'static str,
    /// What a predicate gives for true.
    pub yes: Value,
    /// What a predicate gives for false: `FALSE`, `NIL`, or `FAIL` if the dialect can fail.
    pub no: Value,
    /// What stands for no value.
    pub nothing: Value,
    /// Whether a frame that is resumed twice must see the assignments made in between.
    pub reentrant: bool,
    /// For a dialect whose data is its own, and is converted as it comes and goes.
    pub translation: Option<&'static Translation>,
}

/// Conversions between a dialect's own data and what all others share. They run no script.
pub struct Translation {
    /// It leaves the dialect's own values as they are.
    pub import: fn(&mut Runtime, Value) -> Result<Value>,
    pub export: fn(&mut Runtime, Value) -> Result<Value>,
    /// The text of one of its objects that others cannot look into.
    pub write: fn(&Runtime, Value) -> Option<String>,
}

impl Manners {
    const NEUTRAL: Manners = Manners {
        family: "",
        yes: Value::TRUE,
        no: Value::FALSE,
        nothing: Value::UNSPECIFIED,
        reentrant: true,
        translation: None,
    };

    #[inline]
    pub(crate) fn can_fail(&self) -> bool {
        self.no == Value::FAIL
    }

    #[inline]
    pub(crate) fn is_true(&self, value: Value) -> bool {
        value != Value::FALSE && value != self.no
    }

    /// The whole result of a callee, or its failure, as a caller with these manners takes it.
    #[inline]
    pub(crate) fn import(&self, callee: &Manners, result: Value) -> Value {
        if result == callee.no || result == Value::FALSE || result == Value::FAIL {
            self.no
        } else if result == Value::TRUE || result == callee.yes && result == self.no {
            self.yes
        } else if result == Value::UNSPECIFIED {
            self.nothing
        } else {
            result
        }
    }
}

/// A dialect's procedures. The VM runs them, so they obey the limits.
#[derive(Clone, Copy)]
pub struct Hooks {
    /// Takes an [`Input`], reads one statement, and gives a procedure of no arguments that runs
    /// it and prints as the input's mode asks; or `EOF`. After an error the input must stand
    /// where the next statement can be read.
    pub next: Value,
    /// Takes a callee and its arguments, when this dialect's code calls what is no procedure,
    /// or a procedure with a count that it does not accept.
    pub apply: Option<Value>,
    /// Takes an argument and a [`Need`](super::Need), and gives the argument forced.
    pub force: Option<Value>,
    /// Takes an argument or result with deferred parts that is leaving the dialect, and gives
    /// what other dialects should see.
    pub export: Option<Value>,
    /// Takes what this dialect raised and no handler took, before that ends the run.
    pub unhandled: Option<Value>,
}

impl Hooks {
    pub fn new(next: impl Into<Value>) -> Hooks {
        Hooks { next: next.into(), apply: None, force: None, export: None, unhandled: None }
    }
}

/// Which definitions a search may find.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Search {
    /// Only those that scripts made.
    User,
    /// Builtins too.
    All,
}

struct Member {
    dialect: &'static dyn Dialect,
    hooks: Option<Hooks>,
    /// The procedures that run an input and a compiled script, once they have been compiled.
    evaluators: [Option<Value>; 2],
}

/// The dialects of one engine.
pub(crate) struct Dialects {
    manners: [Manners; DialectId::COUNT],
    /// The id of the first dialect of each one's family.
    families: [u8; DialectId::COUNT],
    members: Vec<Member>,
}

/// The ids before those of the members.
const RESERVED: usize = 2;

impl Dialects {
    pub(super) fn new(dialects: &[&'static dyn Dialect]) -> Result<Dialects> {
        if dialects.len() > DialectId::COUNT - RESERVED {
            return Err(Diagnostic::new(Cause::Misuse, "an engine cannot have so many dialects"));
        }
        let mut manners = [Manners::NEUTRAL; DialectId::COUNT];
        let mut families = std::array::from_fn(|id| id as u8);
        for (id, dialect) in (RESERVED..).zip(dialects) {
            manners[id] = dialect.manners();
            let first = (RESERVED..id).find(|other| manners[*other].family == manners[id].family);
            families[id] = first.unwrap_or(id) as u8;
        }
        let member = |&dialect| Member { dialect, hooks: None, evaluators: [None; 2] };
        Ok(Dialects { manners, families, members: dialects.iter().map(member).collect() })
    }

    #[inline(always)]
    pub fn manners(&self, id: DialectId) -> &Manners {
        &self.manners[id.index()]
    }

    #[inline(always)]
    pub fn family(&self, id: DialectId) -> u8 {
        self.families[id.index()]
    }

    #[inline(always)]
    pub fn translates(&self, id: DialectId) -> bool {
        self.manners(id).translation.is_some()
    }

    fn member(&self, id: DialectId) -> Option<&Member> {
        self.members.get(id.index().wrapping_sub(RESERVED))
    }

    pub fn get(&self, id: DialectId) -> Option<&'static dyn Dialect> {
        self.member(id).map(|member| member.dialect)
    }

    pub fn evaluator(&mut self, id: DialectId, is_of_scripts: bool) -> &mut Option<Value> {
        &mut self.members[id.index() - RESERVED].evaluators[usize::from(is_of_scripts)]
    }

    pub(super) fn values(&self) -> impl Iterator<Item = Value> {
        let of_hooks = |hooks: Hooks| {
            [Some(hooks.next), hooks.apply, hooks.force, hooks.export, hooks.unhandled]
        };
        let hooks = self.members.iter().flat_map(|member| member.hooks).flat_map(of_hooks);
        hooks.chain(self.members.iter().flat_map(|member| member.evaluators)).flatten()
    }
}

impl Runtime {
    /// The dialect of the running builtin: the one that made its procedure.
    #[inline]
    pub fn dialect(&self) -> DialectId {
        self.dialect
    }

    #[inline]
    pub fn manners(&self) -> &Manners {
        self.dialects.manners(self.dialect)
    }

    /// The running dialect's form of a truth value. In Q, false is [`Value::FAIL`].
    #[inline]
    pub fn truth(&self, truth: bool) -> Value {
        if truth { self.manners().yes } else { self.manners().no }
    }

    /// Whether a conditional of the running dialect would take this as true.
    #[inline]
    pub fn is_true(&self, value: Value) -> bool {
        self.manners().is_true(value)
    }

    /// A dialect of this engine, by its name in any letter case.
    pub fn dialect_named(&self, name: &str) -> Option<DialectId> {
        self.dialect_that(|dialect| dialect.name().eq_ignore_ascii_case(name))
    }

    /// The dialect of this engine that a file's extension selects.
    pub fn dialect_of_file(&self, path: impl AsRef<Path>) -> Option<DialectId> {
        self.dialect_that(|dialect| dialect.claims(path.as_ref()))
    }

    fn dialect_that(&self, test: impl Fn(&'static dyn Dialect) -> bool) -> Option<DialectId> {
        let position = self.dialects.members.iter().position(|member| test(member.dialect))?;
        Some(DialectId((position + RESERVED) as u8))
    }

    /// Runs `action` as a builtin of another dialect.
    pub fn as_dialect<T>(&mut self, id: DialectId, action: impl FnOnce(&mut Runtime) -> T) -> T {
        let outer = std::mem::replace(&mut self.dialect, id);
        let result = action(self);
        self.dialect = outer;
        result
    }

    /// The hooks of a dialect that has been installed.
    #[inline]
    pub fn hooks(&self, id: DialectId) -> Option<Hooks> {
        self.dialects.member(id)?.hooks
    }

    /// Installs a dialect, unless that has been done.
    pub fn install(&mut self, id: DialectId) -> Result<Hooks> {
        if let Some(hooks) = self.hooks(id) {
            return Ok(hooks);
        }
        let hooks = self.exempt(|cx| cx.ask(id, |dialect, cx| dialect.install(cx)));
        // What was set up by then can be neither undone nor done again.
        let hooks = hooks.inspect_err(|error| self.is_broken |= error.cause == Cause::Memory)?;
        self.dialects.members[id.index() - RESERVED].hooks = Some(hooks);
        Ok(hooks)
    }

    fn ask<T>(
        &mut self,
        id: DialectId,
        question: impl FnOnce(&dyn Dialect, &mut Runtime) -> Result<T>,
    ) -> Result<T> {
        let missing = || Diagnostic::new(Cause::Misuse, "the engine has no such dialect");
        let dialect = self.dialects.get(id).ok_or_else(missing)?;
        self.as_dialect(id, |cx| question(dialect, cx))
    }

    /// The top-level definition of a name in the named dialect, if the engine has that dialect.
    pub fn find_in(
        &mut self,
        dialect: &str,
        name: Symbol,
        search: Search,
    ) -> Result<Option<Global>> {
        let Some(id) = self.dialect_named(dialect) else { return Ok(None) };
        self.ask(id, |dialect, cx| {
            if cx.hooks(id).is_none() && (search == Search::User || !dialect.offers(&name.name(cx)))
            {
                return Ok(None);
            }
            cx.install(id)?;
            Ok(dialect.find(cx, name, search)?.filter(|global| global.value().is_some()))
        })
    }

    /// A function that a script defined in any dialect whose data is [translated](Translation).
    /// Their variables cannot be lent, since only a call translates.
    pub fn find_translated(&mut self, name: Symbol) -> Result<Option<Global>> {
        for at in 0..self.dialects.members.len() {
            let Member { dialect, hooks, .. } = self.dialects.members[at];
            if hooks.is_some()
                && dialect.manners().translation.is_some()
                && let Some(global) = self.find_in(dialect.name(), name, Search::User)?
                && global.value().and_then(Value::as_procedure).is_some()
            {
                return Ok(Some(global));
            }
        }
        Ok(None)
    }

    /// See [`Dialect::module_loader`].
    pub fn module_loader(&mut self, id: DialectId) -> Result<Value> {
        self.install(id)?;
        self.ask(id, |dialect, cx| Ok(cx.builtin(dialect.module_loader())?.into()))
    }

    /// See [`Dialect::enumerator`].
    pub(crate) fn enumerator(&mut self) -> Result<Value> {
        for id in (RESERVED..RESERVED + self.dialects.members.len()).map(|id| DialectId(id as u8)) {
            if self.hooks(id).is_some()
                && let Some(each) =
                    self.exempt(|cx| cx.ask(id, |dialect, cx| dialect.enumerator(cx)))?
            {
                return Ok(each);
            }
        }
        Err(Diagnostic::new(Cause::Conversion, "no dialect can walk this sequence"))
    }

    /// See [`Dialect::externals`].
    pub(crate) fn externals(&mut self, id: DialectId, input: Input) -> Result<Vec<String>> {
        self.install(id)?;
        self.ask(id, |dialect, cx| dialect.externals(cx, input))
    }

    /// See [`Dialect::datum_end`].
    pub fn datum_end(&mut self, id: DialectId, input: Input, start: usize) -> Result<usize> {
        self.install(id)?;
        self.ask(id, |dialect, cx| dialect.datum_end(cx, input, start))
    }

    /// A value as the running dialect writes it in a message.
    pub fn show(&self, value: Value) -> String {
        self.show_in(self.dialect, value)
    }

    /// A value as a dialect writes it in a message. If that dialect is not installed, or is the
    /// host, any that is will do.
    pub fn show_in(&self, id: DialectId, value: Value) -> String {
        const LONGEST: usize = 200;
        let mut members = self.dialects.member(id).into_iter().chain(&self.dialects.members);
        let Some(member) = members.find(|member| member.hooks.is_some()) else {
            return format!("a value of kind {:?}", value.kind());
        };
        let mut text = member.dialect.show(self, value);
        if let Some((end, _)) = text.char_indices().nth(LONGEST) {
            text.replace_range(end.., "...");
        }
        text
    }

    /// A value that passes from one dialect to another, as that one should see it.
    #[inline]
    pub(crate) fn translate(
        &mut self,
        value: Value,
        from: DialectId,
        to: DialectId,
    ) -> Result<Value> {
        let [out, into] = [from, to].map(|id| self.dialects.manners(id).translation);
        let shared = match out {
            Some(out) => self.as_dialect(from, |cx| (out.export)(cx, value))?,
            None => value,
        };
        into.map_or(Ok(shared), |into| self.as_dialect(to, |cx| (into.import)(cx, shared)))
    }

    /// See [`Translation::write`].
    pub fn as_written_by_its_dialect(&self, value: Value) -> Option<String> {
        let installed = self.dialects.members.iter().filter(|member| member.hooks.is_some());
        let mut translations = installed.filter_map(|member| member.dialect.manners().translation);
        translations.find_map(|translation| (translation.write)(self, value))
    }
}
