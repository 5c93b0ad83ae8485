//! Running a command: from its form and the values of its operands to a pipeline of the host.

use super::{glob, words};
use crate::host::{
    self, Action, Contents, Destination, Ending, Feed, Pipeline, Redirection, Storing,
};
use crate::q::ast::{CommandForm, Echo, Manner, Redirect};
use crate::q::data::file::File;
use crate::q::data::print::Style;
use crate::q::data::stream::{self, Stream};
use crate::q::data::*;
use crate::q::state::State;
use crate::raw::*;

static COMMAND: Class = Class::new("command");

/// What becomes of a command's output and of its failure.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Value,
    /// It is a whole statement at the prompt.
    Prompt,
    /// It is a whole statement of a file, where failure is an error.
    Script,
}

/// The constant that [`RUN`] and [`RUN_INTO`] take first.
pub fn describe(cx: &Runtime, form: CommandForm, used: Use) -> Value {
    cx.object_with(&COMMAND, [], (form, used)).into()
}

fn description(cx: &Runtime, command: Value) -> &(CommandForm, Use) {
    command.as_object(&COMMAND).expect("the lowering passes a description").data(cx)
}

#[builtin(name = "%run")]
pub fn run(cx: &mut Runtime, command: Value, operands: Vec<Forced>) -> Result<Value> {
    let (form, used) = description(cx, command);
    let (pipeline, manner, used) = (pipeline(cx, form, &operands)?, form.manner, *used);
    let shown = Destination::Shown { keeps_column: used == Use::Prompt };
    let ending = match manner {
        Manner::Background => return cx.system().start(&pipeline, cx).map(|()| Value::NIL),
        Manner::Exec => {
            // A program that replaced the process would outlast the time limit.
            if cx.budget.limits.time.is_none() {
                cx.system().replace_process(&pipeline, cx)?;
            }
            let status = cx.system().run(&pipeline, shown, cx)?.status;
            return Err(Diagnostic::new(
                Cause::Exit(status),
                format!("the script ended with status {status}"),
            ));
        }
        Manner::Wait if used == Use::Value => {
            cx.system().run(&pipeline, Destination::Captured, cx)?
        }
        Manner::Wait => cx.system().run(&pipeline, shown, cx)?,
    };
    match (note(cx, &pipeline, &ending), used) {
        (true, Use::Value) => {
            let text =
                host::decode(ending.captured, &format!("the output of `{}`", pipeline.text()), 0);
            string(
                cx,
                &text.map_err(|error| {
                    error.with_help("assign it to a file, or give it to another program")
                })?,
            )
        }
        (false, Use::Script) => {
            let error = Diagnostic::other(format!(
                "`{}` failed with status {}",
                pipeline.text(),
                ending.status
            ));
            Err(error.with_help("`if`, `or` or `not` can take a failure"))
        }
        (succeeded, _) => Ok(cx.truth(succeeded || ending.is_stopped && used == Use::Prompt)),
    }
}

/// `F := command` and `F append:= command`, whose bytes are not checked.
#[builtin(name = "%run")]
pub fn run_into(
    cx: &mut Runtime,
    command: Value,
    file: Value,
    appends: Value,
    operands: Vec<Forced>,
) -> Result<bool> {
    let name = File::named_by(cx, Items(file))?.name(cx).into_owned();
    let pipeline = pipeline(cx, &description(cx, command).0, &operands)?;
    let scratch = cx.system().scratch_for(&name)?;
    let ending = cx.system().run(&pipeline, Destination::File(&scratch), cx)?;
    if !note(cx, &pipeline, &ending) {
        return Ok(false);
    }
    let storing = if is_true(appends) { Storing::Append } else { Storing::Replace };
    cx.system().store(&name, storing, Contents::Scratch(scratch), cx).map(|()| true)
}

/// Sets `status`, unless no program ran, and tells whether it is success.
fn note(cx: &mut Runtime, pipeline: &Pipeline, ending: &Ending) -> bool {
    if pipeline.stages.iter().any(|stage| matches!(stage.action, Action::Program(_))) {
        cx.state_mut::<State>().status = ending.status;
    }
    ending.status == 0
}

fn pipeline(cx: &Runtime, form: &CommandForm, mut operands: &[Forced]) -> Result<Pipeline> {
    let mut next = || *operands.split_off_first().expect("the form has these operands");
    let input = form.has_input.then(&mut next);
    let mut stages = Vec::new();
    for stage in &form.stages {
        let words = expanded(cx, next())?;
        let action = match stage.echo {
            Some(echo) => Action::Text(echoed(cx, echo, words)?),
            None if words.is_empty() => {
                return Err(Diagnostic::range("this command has no word to name its program"));
            }
            None => Action::Program(words),
        };
        let redirections = stage.redirections.iter().map(|&redirect| {
            Ok(match redirect {
                Redirect::Input => Redirection::Input(one_name(cx, next(), "a redirection")?),
                Redirect::Output(stream, storing) => {
                    Redirection::Output(stream, storing, one_name(cx, next(), "a redirection")?)
                }
                Redirect::Join(stream) => Redirection::Join(stream),
            })
        });
        let redirections = redirections.collect::<Result<_>>()?;
        stages.push(host::Stage { action, redirections, must_succeed: stage.is_operand });
    }
    Ok(Pipeline {
        input: input.map_or(Ok(Feed::Inherited), |input| feed(cx, resolve(input.0)))?,
        stages,
    })
}

fn feed(cx: &Runtime, input: Value) -> Result<Feed> {
    if let Some(file) = File::of(input) {
        return Ok(Feed::File(file.name(cx).into_owned()));
    }
    let is_untouched =
        |stream: Stream| stream.is_standard_input(cx) && !cx.system().input_is_read_ahead();
    if Stream::of(input).is_some_and(is_untouched) {
        return cx.system().input().map(|_| Feed::Inherited);
    }
    stream::output_of(cx, input).map(Feed::Bytes)
}

/// Quoted words as a program gets them.
pub fn expanded(cx: &Runtime, words: Forced) -> Result<Vec<String>> {
    let (mut all, mut bytes) = (Vec::new(), 0);
    for word in words::texts(cx, words)? {
        for name in glob::expand(cx, &word)? {
            // A `~` may stand for far more than itself.
            bytes += name.len();
            cx.reserve(bytes)?;
            push(cx, &mut all, name)?;
        }
    }
    Ok(all)
}

/// Quoted words that must come to one name. `taker` is for the message.
pub fn one_name(cx: &Runtime, words: Forced, taker: &str) -> Result<String> {
    match <[String; 1]>::try_from(expanded(cx, words)?) {
        Ok([name]) => Ok(name),
        Err(names) => Err(Diagnostic::range(format!(
            "{taker} takes one name, but got {}: {:.200}",
            names.len(),
            names.join(" ")
        ))),
    }
}

fn echoed(cx: &Runtime, echo: Echo, words: Vec<String>) -> Result<String> {
    let (mut text, style) = (Text::default(), Style { is_readable: echo.quotes, ..Style::PLAIN });
    for (at, word) in words.iter().enumerate() {
        text.push(cx, if at == 0 { "" } else { " " })?;
        print::write(cx, &mut text, string(cx, word)?, style)?;
    }
    text.push(cx, if echo.ends_line { "\n" } else { "" })?;
    Ok(text.0)
}
