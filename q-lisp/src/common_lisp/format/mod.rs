//! `format`. It parses its control string, and obeys the pieces.

mod arguments;
mod brackets;
mod calls;
mod numbers;
mod output;
mod parse;
mod plain;
mod simple;
mod words;

use arguments::{Arguments, Parameters};
use output::Output;
use parse::{Directive, Piece, parse};
use q_core::raw::format::{Align, Field};
use q_core::raw::*;

use super::print::{self, Variable};
use super::streams::output_port;
use crate::primitives::arrays::{Array, Text, characters};

pub static BUILTINS: &[Builtin] = &[FORMAT, FORMAT_SOME, CHECK_CONTROL];

/// Writes its arguments as a control string or function says: to a stream, to standard output for
/// `T`, to the end of a string with a fill pointer, or to a new string for `NIL`.
#[builtin(name = "format")]
fn format(
    cx: &mut Runtime,
    destination: Value,
    control: Value,
    arguments: &[Value],
) -> Result<Value> {
    if let Some(result) = plain::format(cx, destination, control, arguments)? {
        return Ok(result);
    }
    let general = cx.builtin(&FORMAT_FULLY)?;
    cx.tail_call(general, [destination, control].into_iter().chain(arguments.iter().copied()))
}

/// Does all that [`format`] can.
#[builtin(name = "format")]
async fn format_fully(
    cx: &mut Caller,
    destination: Kept,
    control: Kept,
    arguments: Vec<Kept>,
) -> Result<Option<String>> {
    let mut arguments = Arguments::new(cx, cx.list(arguments.iter().map(|it| cx.get(*it)))?)?;
    let mut out = {
        let destination = cx.get(destination);
        open(cx, destination)?
    };
    let control = Control::of(cx, cx.get(control))?;
    out.follow(cx, &control, &mut arguments).await?;
    let destination = cx.get(destination);
    if !cx.is_true(destination) {
        return Ok(Some(out.into_string(cx)));
    }
    if Array::of(destination).is_none() {
        return out.port(cx).map(|_| None);
    }
    for c in out.into_string(cx).chars() {
        cx.charge(1)?;
        argument::<Array>(cx, &destination)?.push(cx, Value::char(c), 1)?;
    }
    Ok(None)
}

fn open(cx: &mut Runtime, destination: Value) -> Result<Output> {
    if !cx.is_true(destination) {
        return Ok(Output::to_string(cx, 0));
    }
    if let Some(string) = Array::of(destination).filter(|array| array.is_string()) {
        return match string.fill_pointer() {
            Some(_) => Ok(Output::after_string(cx, destination)),
            None => Err(cx
                .type_error("a stream", destination)
                .with_help("the destination comes first: T to print, or NIL to make a string")),
        };
    }
    let port = output_port(cx, Some(destination).filter(|stream| *stream != Value::TRUE))?;
    Ok(Output::to_port(cx, port))
}

/// Formats the elements of a list to a stream, and gives those that were not used.
#[builtin(name = "%format-some")]
async fn format_some(cx: &mut Caller, stream: Kept, control: Kept, list: Kept) -> Result<Value> {
    let mut out = Output::to_stream(cx, stream)?;
    let mut arguments = Arguments::new(cx, cx.get(list))?;
    let control = Control::of(cx, cx.get(control))?;
    out.follow(cx, &control, &mut arguments).await?;
    out.port(cx).map(|_| arguments.rest(cx))
}

/// Gives a control string, if it is well formed.
#[builtin(name = "%check-control")]
fn check_control(cx: &Runtime, control: Value) -> Result<Value> {
    argument::<Text>(cx, &control)?;
    Control::of(cx, control).map(|_| control)
}

/// More text than this goes on to a port, where it counts toward the memory limit.
const MOST_WAITING: usize = 4 << 10;

enum Control {
    Pieces(Vec<Piece>),
    /// It takes a stream and arguments, and gives the arguments that it has not used.
    Function(Kept),
}

impl Control {
    fn of(cx: &Runtime, control: Value) -> Result<Control> {
        if control.as_procedure().is_some() {
            return Ok(Control::Function(cx.keep(control)));
        }
        let text = characters(cx, control);
        let text = text.ok_or_else(|| cx.type_error("a format string", control))?;
        cx.charge(1 + text.len() / 4)?;
        parse(cx, &text.text(cx)).map(Control::Pieces)
    }
}

/// How a run of pieces ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Done,
    /// By `~^`.
    Stopped,
    /// By `~:^`, which also ends the iteration.
    AllStopped,
    /// As `pprint-pop` ends a logical block.
    BlockStopped,
}

impl Output {
    fn to_stream(cx: &mut Runtime, stream: Kept) -> Result<Output> {
        let stream = cx.get(stream);
        let port = output_port(cx, Some(stream))?;
        Ok(Output::to_port(cx, port))
    }

    async fn follow(
        &mut self,
        cx: &mut Caller,
        control: &Control,
        arguments: &mut Arguments,
    ) -> Result<Flow> {
        match control {
            Control::Pieces(pieces) => self.run(cx, pieces, arguments).await,
            Control::Function(function) => self.call_control(cx, *function, arguments).await,
        }
    }

    fn run<'a>(
        &'a mut self,
        cx: &'a mut Caller,
        pieces: &'a [Piece],
        arguments: &'a mut Arguments,
    ) -> Nested<'a, Flow> {
        nested(async move {
            for piece in pieces {
                cx.charge(1)?;
                if self.text.len() > MOST_WAITING {
                    self.port(cx)?;
                }
                let mark = cx.kept_mark();
                let flow = match piece {
                    Piece::Text(text) | Piece::Fixed(text) => {
                        charge_pass(cx, text.len())?;
                        self.text.push_str(text);
                        continue;
                    }
                    Piece::Directive(directive) => self.obey(cx, directive, arguments).await?,
                    Piece::Block(block) => self.logical_block(cx, block, arguments).await?,
                };
                cx.release_kept(mark);
                if flow != Flow::Done {
                    return Ok(flow);
                }
            }
            Ok(Flow::Done)
        })
    }

    async fn obey(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        arguments: &mut Arguments,
    ) -> Result<Flow> {
        let parameters = &arguments.parameters(cx, directive)?;
        match directive.letter {
            '(' => self.change_case(cx, directive, arguments).await,
            '[' => self.select(cx, directive, parameters, arguments).await,
            '{' => self.iterate(cx, directive, parameters, arguments).await,
            '<' => self.justify(cx, directive, parameters, arguments).await,
            '?' => self.indirect(cx, directive, arguments).await,
            '^' => brackets::escape(cx, directive, parameters, arguments),
            '%' | '&' | '|' | '~' | 't' | '_' | 'i' | '*' | 'p' | 'c' => {
                self.simple(cx, directive, parameters, arguments).map(|()| Flow::Done)
            }
            letter => {
                if arguments.is_block && !self.may_pop(cx, arguments).await? {
                    return Ok(Flow::BlockStopped);
                }
                let object = cx.keep(arguments.take(cx)?);
                match letter {
                    'a' | 's' => self.padded(cx, directive, parameters, object).await?,
                    'w' => self.as_by_write(cx, directive, object).await?,
                    '/' => self.call_named(cx, directive, parameters, object).await?,
                    _ => self.number(cx, directive, parameters, object).await?,
                }
                Ok(Flow::Done)
            }
        }
    }

    async fn object(&mut self, cx: &mut Caller, object: Kept, escape: bool) -> Result<()> {
        if print::append_atom(cx, cx.get(object), escape, &mut self.text)? {
            return Ok(());
        }
        let port = self.port(cx)?;
        print::write_to(cx, object, port, escape).await
    }

    /// `~A` and `~S`.
    async fn padded(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        parameters: &Parameters,
        object: Kept,
    ) -> Result<()> {
        let escape = directive.letter == 's';
        let text = match directive.colon && cx.get(object).is_nil() {
            true => "()".to_owned(),
            false if parameters.0.is_empty() => return self.object(cx, object, escape).await,
            false => print::to_text(cx, object, escape).await?,
        };
        let align = if directive.at { Align::Right } else { Align::Left };
        field(cx, parameters, align)?.write(cx, &mut self.text, &text)
    }

    /// `~W`.
    async fn as_by_write(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        object: Kept,
    ) -> Result<()> {
        let mut bound = 0;
        if directive.colon {
            bound += print::bind(cx, &[(Variable::Pretty, Value::TRUE)])?;
        }
        if directive.at {
            bound +=
                print::bind(cx, &[Variable::Level, Variable::Length].map(|it| (it, Value::NIL)))?;
        }
        let escape = print::escapes(cx);
        self.object(cx, object, escape).await.map(|()| print::unbind(cx, bound))
    }

    /// Writes a number, or anything else as `princ` does in the directive's base.
    async fn number(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        parameters: &Parameters,
        object: Kept,
    ) -> Result<()> {
        if numbers::write(cx, &mut self.text, directive, parameters, cx.get(object))? {
            return Ok(());
        }
        let base = numbers::radix(cx, directive, parameters)?.base() as usize;
        let bound = print::bind(
            cx,
            &[(Variable::Base, Value::index(base)), (Variable::Radix, Value::NIL)],
        )?;
        let text = print::to_text(cx, object, false).await?;
        print::unbind(cx, bound);
        let place = match directive.letter {
            'r' => 1,
            '$' => 2,
            _ => 0,
        };
        let width = parameters.count(cx, place)?.unwrap_or(0);
        Field::new(width, Align::Right).write(cx, &mut self.text, &text)
    }
}

/// The field of `~A` and `~<`.
fn field(cx: &Runtime, parameters: &Parameters, align: Align) -> Result<Field> {
    Ok(Field {
        step: parameters.count(cx, 1)?.unwrap_or(1),
        min_padding: parameters.count(cx, 2)?.unwrap_or(0),
        fill: parameters.char(cx, 3)?.unwrap_or(' '),
        ..Field::new(parameters.count(cx, 0)?.unwrap_or(0), align)
    })
}
