//! `format`. It parses its control string, collects the text, and writes that in one piece.

mod arguments;
mod brackets;
mod numbers;
mod parse;
mod words;

use arguments::{Arguments, Parameters};
use parse::{Directive, Piece, mistake, parse};
use q_core::format::{Align, Field, repeat};
use q_core::number::Radix;
use q_core::raw::*;

use super::print::{self, write_char_name};
use super::streams::output_port;
use crate::port::{Port, column_after};

pub static BUILTINS: &[Builtin] = &[FORMAT];

/// Writes its arguments as a control string says: to a stream, to standard output for `T`, or to
/// a new string for `NIL`.
#[builtin(name = "format")]
async fn format(
    cx: &mut Caller,
    destination: Kept,
    control: Kept,
    arguments: Vec<Kept>,
) -> Result<Option<String>> {
    let arguments = Arguments::new(cx, arguments.iter().map(|argument| cx.get(*argument)))?;
    if !cx.is_true(cx.get(destination)) {
        return render(cx, control, arguments, 0).await.map(Some);
    }
    let port = {
        let stream = Some(cx.get(destination)).filter(|stream| *stream != Value::TRUE);
        let port = output_port(cx, stream)?;
        cx.keep(port)
    };
    let column = Port::kept(cx, port).column(cx);
    let text = render(cx, control, arguments, column).await?;
    Port::kept(cx, port).write(cx, &text).map(|()| None)
}

async fn render(
    cx: &mut Caller,
    control: Kept,
    mut arguments: Arguments,
    column: usize,
) -> Result<String> {
    let pieces = parse_value(cx, cx.get(control))?;
    let mut formatter = Formatter { out: String::new(), known: (0, column) };
    formatter.run(cx, &pieces, &mut arguments).await?;
    Ok(formatter.out)
}

fn parse_value(cx: &Runtime, control: Value) -> Result<Vec<Piece>> {
    let control = control.as_string().ok_or_else(|| cx.type_error("a format string", control))?;
    cx.charge(1 + control.len() / 4)?;
    cx.reserve(control.len() * size_of::<Piece>() / 2)?;
    parse(&control.text(cx))
}

/// How a run of pieces ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Done,
    /// By `~^`.
    Stopped,
    /// By `~:^`, which also ends the iteration.
    AllStopped,
}

struct Formatter {
    out: String,
    /// An offset in `out`, and its column.
    known: (usize, usize),
}

impl Formatter {
    fn column(&mut self) -> usize {
        self.known = (self.out.len(), column_after(self.known.1, &self.out[self.known.0..]));
        self.known.1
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
                cx.reserve(self.out.len())?;
                let mark = cx.kept_mark();
                let flow = match piece {
                    Piece::Text(text) => {
                        self.out.push_str(text);
                        continue;
                    }
                    Piece::Directive(directive) => self.obey(cx, directive, arguments).await?,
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
            'a' | 's' | 'w' => {
                let object = cx.keep(arguments.take(cx)?);
                self.object(cx, directive, parameters, object).await?;
            }
            'd' | 'b' | 'o' | 'x' | 'r' | 'f' | 'e' | '$' => {
                let object = cx.keep(arguments.take(cx)?);
                if !self.number(cx, directive, parameters, cx.get(object))? {
                    let text = print::to_text(cx, object, false).await?;
                    let width = parameters.count(usize::from(directive.letter == 'r'))?;
                    Field::new(width.unwrap_or(0), Align::Right).write(cx, &mut self.out, &text)?;
                }
            }
            '(' => return self.change_case(cx, directive, arguments).await,
            '[' => return self.select(cx, directive, parameters, arguments).await,
            '{' => self.iterate(cx, directive, parameters, arguments).await?,
            '<' => self.justify(cx, directive, parameters, arguments).await?,
            '?' => self.indirect(cx, directive, arguments).await?,
            '^' => return Ok(brackets::escape(directive, parameters, arguments)),
            _ => self.simple(cx, directive, parameters, arguments)?,
        }
        Ok(Flow::Done)
    }

    async fn object(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        parameters: &Parameters,
        object: Kept,
    ) -> Result<()> {
        let escape = directive.letter == 's' || directive.letter == 'w' && print::escapes(cx)?;
        let text = match directive.colon && cx.get(object).is_nil() {
            true => "()".to_owned(),
            false => print::to_text_at(cx, object, escape, self.column()).await?,
        };
        let align = if directive.at { Align::Right } else { Align::Left };
        field(parameters, align)?.write(cx, &mut self.out, &text)
    }

    /// Writes a number, and says whether it was of the kind that the directive takes.
    fn number(
        &mut self,
        cx: &Runtime,
        directive: &Directive,
        parameters: &Parameters,
        number: Value,
    ) -> Result<bool> {
        let (out, letter) = (&mut self.out, directive.letter);
        let (radix, first) = match (letter, number.as_real()) {
            (_, None) => return Ok(false),
            ('f' | 'e', Some(x)) => {
                return numbers::float(cx, out, directive, parameters, &x).map(|()| true);
            }
            ('$', Some(x)) => {
                return numbers::money(cx, out, directive, parameters, &x).map(|()| true);
            }
            ('d', _) => (Radix::DECIMAL, 0),
            ('b', _) => (Radix::BINARY, 0),
            ('o', _) => (Radix::OCTAL, 0),
            ('x', _) => (Radix::HEX, 0),
            _ => match parameters.integer(0)? {
                Some(base) => (Radix::new(base)?, 1),
                None => {
                    let n = argument(cx, &number)?;
                    out.push_str(&match (directive.at, directive.colon) {
                        (true, is_old) => words::roman(n, is_old)?,
                        (false, true) => words::ordinal(n),
                        (false, false) => words::cardinal(n),
                    });
                    return Ok(true);
                }
            },
        };
        let Some(n) = number.as_integer() else { return Ok(false) };
        numbers::integer(cx, out, directive, (parameters, first), radix, &n).map(|()| true)
    }

    /// The directives that run no script and hold no others.
    fn simple(
        &mut self,
        cx: &Runtime,
        directive: &Directive,
        parameters: &Parameters,
        arguments: &mut Arguments,
    ) -> Result<()> {
        let count = parameters.count(0)?;
        let times = count.unwrap_or(1);
        match directive.letter {
            '%' => repeat(cx, &mut self.out, '\n', times)?,
            '|' => repeat(cx, &mut self.out, '\x0c', times)?,
            '~' => repeat(cx, &mut self.out, '~', times)?,
            '&' => {
                let times = times.saturating_sub(usize::from(self.column() == 0));
                repeat(cx, &mut self.out, '\n', times)?;
            }
            't' => self.tabulate(cx, directive, times, parameters.count(1)?.unwrap_or(1))?,
            'c' => {
                let c = argument(cx, &arguments.take(cx)?)?;
                self.out.push_str(if directive.at && !directive.colon { "#\\" } else { "" });
                match directive.colon || directive.at && c != ' ' {
                    true => write_char_name(c, &mut self.out),
                    false => self.out.push(c),
                }
            }
            'p' => {
                arguments.go_to(arguments.next.checked_sub(usize::from(directive.colon)))?;
                let endings = if directive.at { ["y", "ies"] } else { ["", "s"] };
                self.out.push_str(endings[usize::from(arguments.take(cx)? != Value::int(1))]);
            }
            '*' if directive.at => arguments.go_to(count.or(Some(0)))?,
            '*' if directive.colon => arguments.go_to(arguments.next.checked_sub(times))?,
            '*' => arguments.go_to(arguments.next.checked_add(times))?,
            // These matter only to the pretty printer.
            '_' | 'i' => {}
            letter @ ('g' | '/') => return Err(mistake(format!("~{letter} is not supported yet"))),
            letter => return Err(mistake(format!("~{letter} is not a directive"))),
        }
        Ok(())
    }

    fn tabulate(
        &mut self,
        cx: &Runtime,
        directive: &Directive,
        to: usize,
        step: usize,
    ) -> Result<()> {
        let column = self.column();
        let spaces = match step {
            _ if directive.at => {
                let end = column.saturating_add(to);
                end.checked_next_multiple_of(step).unwrap_or(end) - column
            }
            _ if column < to => to - column,
            0 => 0,
            _ => step - (column - to) % step,
        };
        repeat(cx, &mut self.out, ' ', spaces)
    }
}

/// The field of `~A` and `~<`.
fn field(parameters: &Parameters, align: Align) -> Result<Field> {
    Ok(Field {
        step: parameters.count(1)?.unwrap_or(1),
        min_padding: parameters.count(2)?.unwrap_or(0),
        fill: parameters.char(3)?.unwrap_or(' '),
        ..Field::new(parameters.count(0)?.unwrap_or(0), align)
    })
}
