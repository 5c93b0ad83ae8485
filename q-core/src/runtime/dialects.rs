//! The dialects of one engine, and how they reach each other without naming each other's code.

use std::path::Path;

use super::{Dialect, Global, Hooks, Input, Manners, Runtime, Search};
use crate::diagnostic::{Cause, Diagnostic, Result};
use crate::value::{DialectId, Symbol, Value};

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
