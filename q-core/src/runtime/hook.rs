//! The functions through which a host takes output, and supplies modules and native code.
//!
//! A builtin that asks for one holds raw values, so the hook runs with the collector held. Output
//! is written from deeper still, so it is queued, and handed over where the VM can call.

use super::Runtime;
use crate::diagnostic::{Cause, Diagnostic, Result};
use crate::host::Stream;
use crate::raw::{Caller, builtin};
use crate::value::{DialectId, Symbol, Value};

/// A part of an engine's dealings with the world that a function can take over.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Hook {
    /// Takes each piece of standard output, as a string, before the outermost call returns.
    Stdout,
    /// The same, for standard error.
    Stderr,
    /// Takes a dialect's name and a module's, such as `shop/rates`, and gives its source or no
    /// result. It is asked before any file is looked for.
    Import,
    /// Takes the path of a shared library that a script may load, and gives its exports as a
    /// record, or no result if it has none.
    Library,
    /// Takes the name of an `external` that is no host global, and gives a function or no result.
    External,
}

#[derive(Default)]
pub(crate) struct HostHooks {
    pub functions: [Option<Value>; Hook::External as usize + 1],
    /// Whether output is being handed over. What a hook itself prints must wait.
    is_delivering: bool,
    /// The names that `external` has defined, while a module is being loaded for the host.
    pub externals: Option<Vec<String>>,
}

impl Runtime {
    pub(crate) fn set_hook(&mut self, hook: Hook, function: Value) {
        self.host_hooks.functions[hook as usize] = Some(function);
        match hook {
            Hook::Stdout => self.system.queue(Stream::Output),
            Hook::Stderr => self.system.queue(Stream::Error),
            _ => {}
        }
    }

    pub fn has_hook(&self, hook: Hook) -> bool {
        self.host_hooks.functions[hook as usize].is_some()
    }

    /// What a hook gives for some strings, if it is set and has a result.
    pub fn ask_hook(&mut self, hook: Hook, texts: &[&str]) -> Result<Option<Value>> {
        let Some(function) = self.host_hooks.functions[hook as usize] else { return Ok(None) };
        let texts = texts.iter().map(|text| self.string(text).map(Value::from));
        let answer = self.call_aside(function, texts.collect::<Result<_>>()?)?;
        Ok(Some(answer).filter(|answer| *answer != Value::FAIL && !answer.is_nil_or_false()))
    }

    /// The source that the host has for a module of a dialect.
    pub fn import(&mut self, dialect: DialectId, name: &str) -> Result<Option<String>> {
        let dialect = self.dialects.get(dialect).map_or("", |dialect| dialect.name());
        let Some(source) = self.ask_hook(Hook::Import, &[dialect, name])? else { return Ok(None) };
        let text = source.as_string().ok_or_else(|| {
            Diagnostic::new(
                Cause::Misuse,
                format!("the host gave {} as the source of {name}", self.show(source)),
            )
        })?;
        Ok(Some(crate::text::normalize_source(&text.text(self)).into_owned()))
    }

    /// The function that an `external` name stands for.
    pub fn external(&mut self, name: Symbol) -> Result<Option<Value>> {
        let own = self.host_global(name).and_then(|global| global.value());
        let text = name.name(self).into_owned();
        match own.map_or_else(|| self.ask_hook(Hook::External, &[&text]), |own| Ok(Some(own)))? {
            Some(other) if other.as_procedure().is_none() => Err(Diagnostic::new(
                Cause::Type,
                format!("the external `{text}` is {}, and no function", self.show(other)),
            )),
            found => Ok(found),
        }
    }

    /// Makes a script's function a host global.
    pub fn define_external(&mut self, name: Symbol, function: Value) -> Result<()> {
        if let Some(names) = &mut self.host_hooks.externals {
            names.push(name.name(&self.heap).into_owned());
        }
        self.set_host_global(name, function)
    }

    /// Hands the queued output to its hooks, by way of `run`, which calls a procedure.
    #[inline]
    pub(crate) fn deliver_output(
        &mut self,
        run: fn(&mut Runtime, Value) -> Result<Value>,
    ) -> Result<()> {
        if !self.system.has_queued() || self.host_hooks.is_delivering || self.budget.exempt {
            return Ok(());
        }
        self.deliver_queued(run)
    }

    #[cold]
    fn deliver_queued(&mut self, run: fn(&mut Runtime, Value) -> Result<Value>) -> Result<()> {
        let deliver = self.builtin_of(DialectId::HOST, &DELIVER, &[])?;
        self.host_hooks.is_delivering = true;
        let outcome = run(self, deliver.into());
        self.host_hooks.is_delivering = false;
        outcome.map(drop)
    }
}

/// Hands over what is queued now. A piece stays queued unless there are the steps to enter its hook.
#[builtin(name = "%deliver")]
async fn deliver(cx: &mut Caller) -> Result<()> {
    const STEPS_TO_ENTER: u32 = 2;
    for _ in 0..cx.system.count_queued() {
        let steps = cx.heap.fuel.steps();
        cx.charge(STEPS_TO_ENTER as usize)?;
        let Some((stream, text)) = cx.system.take_queued() else { break };
        let call = {
            let hook = if stream == Stream::Output { Hook::Stdout } else { Hook::Stderr };
            let hook = cx.host_hooks.functions[hook as usize]
                .expect("only a stream with a hook is queued");
            let text = cx.string(&text)?.into();
            cx.heap.fuel.reset(steps, STEPS_TO_ENTER);
            cx.try_call(hook, [text])
        };
        call.await?;
    }
    Ok(())
}
