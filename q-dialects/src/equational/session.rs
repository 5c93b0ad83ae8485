//! Running an input: a script, or commands, of which any whole line may be script text.

use q_core::raw::host::Stream;
use q_core::raw::{Input, Mode};

use super::common::*;
use super::definition::Rule;
use super::syntax::{Context, Fault, Item, Line, Parser};
use super::{print, translate};

q_core::raw::class! {
    /// What is remembered of an input from one statement to the next.
    Reader, READER, "reader"
}

const INPUT: usize = 0;
/// Where the line ends whose commands are being run, or `NIL` before the first.
const LINE_END: usize = 1;
const PRIORITY: usize = 2;
const LAST_RULE: usize = 3;

/// Gives the procedure of the next statement.
#[builtin(name = "%next")]
pub fn next(cx: &mut Runtime, input: Input) -> Result<Value> {
    let (reader, mut changes) = (Reader::of_input(cx, input), Changes::default());
    let result = reader.next(cx, &mut changes);
    if input.mode(cx).runs_nothing() {
        changes.undo(cx, 0);
    }
    result
}

impl Reader {
    fn of_input(cx: &Runtime, input: Input) -> Reader {
        Reader::of(input.state()).unwrap_or_else(|| {
            let slots = [input.into(), Value::NIL, Value::int(0), Value::NIL];
            let reader = Reader(cx.object(&READER, slots));
            input.set_state(cx, reader.into());
            reader
        })
    }

    fn input(self) -> Input {
        self.0.get(INPUT).as_input().expect("a reader has an input")
    }

    fn next(self, cx: &mut Runtime, changes: &mut Changes) -> Result<Value> {
        let (input, mode) = (self.input(), self.input().mode(cx));
        let finish = if mode == Mode::Prompt { &SHOW } else { &REMEMBER };
        while let Some(items) = self.read(cx, changes)? {
            if mode.runs_nothing() {
                for item in items {
                    let Item::Commands(part) = item else { continue };
                    Reader::of_input(cx, input.source().part(cx, part, mode)).next(cx, changes)?;
                }
            } else if !items.is_empty() {
                let statements = Item::commit(cx, input.source(), items, Some(finish))?;
                return match statements.as_pair().filter(|first| first.cdr().is_nil()) {
                    Some(only) if only.car().as_procedure().is_some() => Ok(only.car()),
                    _ => cx.closure(&RUN_ALL, &[statements]).map(Value::from),
                };
            }
        }
        Ok(Value::EOF)
    }

    /// Parses from the input's position to `end`, and moves there, or to where `read` says.
    fn parse(
        self,
        cx: &mut Runtime,
        changes: &mut Changes,
        end: usize,
        read: impl FnOnce(&mut Parser, &mut Context) -> Result<(Vec<Item>, usize)>,
    ) -> Result<Vec<Item>, Fault> {
        let input = self.input();
        let part = (State::main(cx), input.source(), Span::new(input.position(cx), end));
        let mut context =
            Context { priority: self.0.get(PRIORITY), last_rule: Rule::of(self.0.get(LAST_RULE)) };
        let (items, position) =
            Parser::read(cx, changes, part, |parser| read(parser, &mut context))?;
        self.0.set(cx, PRIORITY, context.priority);
        self.0.set(cx, LAST_RULE, context.last_rule.map_or(Value::NIL, Value::from));
        input.set_position(cx, position);
        Ok(items)
    }

    /// Only a script of the command has its `#! -c` lines run.
    fn script(
        self,
        cx: &mut Runtime,
        changes: &mut Changes,
        end: usize,
    ) -> Result<Vec<Item>, Fault> {
        let mut items =
            self.parse(cx, changes, end, |parser, context| Ok((parser.script(context)?, end)))?;
        let has_commands = matches!(self.input().mode(cx), Mode::Script | Mode::Check);
        items.retain(|item| has_commands || !matches!(item, Item::Commands(_)));
        Ok(items)
    }

    fn read(self, cx: &mut Runtime, changes: &mut Changes) -> Result<Option<Vec<Item>>> {
        let (input, source) = (self.input(), self.input().source());
        let (start, end, mode) = (input.position(cx), input.text(cx).len(), input.mode(cx));
        if self.0.get(LINE_END).is_nil() && !input.is_open(cx) && start == 0 {
            self.0.set(cx, LINE_END, Value::index(0));
            if mode == Mode::Script {
                State::main(cx).adopt(cx, source)?;
            }
            match self.script(cx, changes, end) {
                Ok(items) => return Ok(Some(items)),
                Err(fault)
                    if fault.error.cause.is_fatal()
                        || matches!(mode, Mode::Script | Mode::Load | Mode::Check) =>
                {
                    input.set_position(cx, end);
                    return Err(fault.placed(cx, source));
                }
                Err(as_script) => self.check_commands(cx, as_script)?,
            }
        }
        self.command(cx, changes).map_err(|fault| fault.placed(cx, source))
    }

    /// If text is no script, and reads less far as commands, then it was meant as a script.
    fn check_commands(self, cx: &mut Runtime, as_script: Fault) -> Result<()> {
        let (source, mut changes) = (self.input().source(), Changes::default());
        let (trial, limit) =
            (Reader::of_input(cx, source.input(cx, Mode::Read)), as_script.span.range().start);
        let mut failure = None;
        while trial.input().position(cx) < limit {
            match trial.command(cx, &mut changes) {
                Ok(Some(_)) => {}
                end => {
                    failure = end.err();
                    break;
                }
            }
        }
        changes.undo(cx, 0);
        match failure {
            Some(fault) if fault.error.cause.is_fatal() => Err(fault.placed(cx, source)),
            Some(fault) if fault.span.range().start < limit => Err(as_script.placed(cx, source)),
            _ => Ok(()),
        }
    }

    /// The next command, or a line of script text. After an error the rest of the line is skipped.
    fn command(self, cx: &mut Runtime, changes: &mut Changes) -> Result<Option<Vec<Item>>, Fault> {
        let (input, start) = (self.input(), self.input().position(cx));
        let (mut end, mut as_script) = (self.0.get(LINE_END).as_index().unwrap_or(0), None);
        if start >= end {
            let line = Line::next(cx, input).map_err(|error| {
                let end = input.text(cx).len();
                input.set_position(cx, end);
                Fault { error, span: Span::new(start, start) }
            });
            let Some(line) = line? else { return Ok(None) };
            end = line.end;
            self.0.set(cx, LINE_END, Value::index(end));
            match line.is_terminated.then(|| self.script(cx, changes, end)) {
                Some(Ok(items)) => return Ok(Some(items)),
                Some(Err(fault)) if fault.error.cause.is_fatal() => {
                    input.set_position(cx, end);
                    return Err(fault);
                }
                trial => as_script = trial.and_then(Result::err),
            }
        }
        let command = self.parse(cx, changes, end, |parser, context| {
            let (items, has_more) = parser.command(context)?;
            Ok((items, if has_more { parser.position() } else { end }))
        });
        command.map(Some).map_err(|fault| {
            input.set_position(cx, end);
            as_script
                .filter(|other| {
                    !fault.error.cause.is_fatal()
                        && other.span.range().start > fault.span.range().start
                })
                .unwrap_or(fault)
        })
    }
}

/// Runs a list of procedures, and for each module in it that module's own list.
#[builtin(name = "%statements")]
async fn run_all(cx: &mut Caller, queue: Kept) -> Result<()> {
    while !cx.get(queue).is_nil() {
        let run = {
            let first = cx.get(queue).as_pair().expect("it is a list");
            cx.set(queue, first.cdr());
            if let Some(module) = Module::of(first.car()) {
                let own = Vec::from_iter(module.swap_statements(cx, Value::NIL).list_items());
                cx.set(queue, Shape::List.prepend(cx, &own, first.cdr())?);
                continue;
            }
            cx.call(first.car(), [])
        };
        run.await?;
    }
    Ok(())
}

/// Gives a command's value to `_`.
#[builtin(name = "%remember")]
fn remember(cx: &mut Runtime, value: Value) -> Result<Value> {
    Known::Anonymous.symbol(cx).cell(cx).set(cx, value).map(|()| value)
}

#[builtin(name = "%show")]
fn show(cx: &mut Runtime, value: Value) -> Result<()> {
    let value = remember(cx, value)?;
    cx.system().write(Stream::Output, &(print::text(cx, value)? + "\n"))
}

/// Loads a source as a module, and gives a record of what it exports.
#[builtin(name = "%module")]
pub async fn run_module(cx: &mut Caller, source: Kept) -> Result<Value> {
    let module = {
        let source = cx.get(source).as_source().expect("a source is loaded");
        let module = Module::of_source(cx, source)?;
        cx.keep(module)
    };
    let queue = cx.keep(cx.cons(cx.get(module), Value::NIL));
    run_all(cx, queue).await?;
    let (mut names, mut values) = (Vec::new(), Vec::new());
    for (name, symbol) in Module::of(cx.get(module)).expect("it was kept").exports(cx)? {
        if let Some(value) = translate::meaning(cx, symbol)? {
            names.push((name, false));
            values.push(translate::export(cx, value)?);
        }
    }
    cx.record(cx.shape(&names)?, &values).map(Value::from)
}
