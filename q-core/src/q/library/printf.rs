//! `printf` and `sprintf`: reads the directives, and leaves the layout to the formatter core.

use std::borrow::Cow;

use crate::format::Directive;
use crate::host::Stream;
use crate::q::data::print::Style;
use crate::q::data::*;
use crate::raw::*;

pub static BUILTINS: &[Builtin] = &[SPRINTF, PRINTF];

/// Formats its arguments as C does, with `%d %x %X %o %b %f %e %g %c`. `%s` is plain text and `%S`
/// readable. `%{...%}` repeats over a sequence, `%^` ends that if no element is left, and `%?`
/// takes a format and its arguments.
///
/// ```q
/// Q1> sprintf "%05d: %{%s%^, %}" 42 [1 2 3]
/// 00042: 1, 2, 3
/// ```
#[builtin(name = "sprintf")]
fn sprintf(cx: &Runtime, format: Items, arguments: Vec<Forced>) -> Result<Text> {
    let mut formatter = Formatter { cx, out: Text::default(), held: 0 };
    formatter
        .all(&format.text(cx)?, &Vec::from_iter(arguments.iter().map(|argument| argument.0)))?;
    Ok(formatter.out)
}

/// Writes what `sprintf` would give, to a stream or else to standard output, and gives `[]`.
#[builtin(name = "printf", optional_left)]
fn printf(cx: &mut Runtime, format: Items, mut arguments: Vec<Forced>) -> Result<()> {
    let Some(stream) = stream::Stream::of(resolve(format.0)).filter(|_| !arguments.is_empty())
    else {
        return cx.system().write(Stream::Output, &sprintf(cx, format, arguments)?);
    };
    let text = sprintf(cx, Items(arguments.remove(0).0), arguments)?;
    match stream.place(cx) {
        Some(_) => {
            cx.reserve(text.len() * size_of::<Value>())?;
            charge(cx, text.len() / 4)?;
            super::streams::put(cx, stream, text.chars().map(|c| Forced(Value::char(c))).collect())
        }
        None => stream.write(cx, &text),
    }
}

struct Formatter<'a> {
    cx: &'a Runtime,
    out: Text,
    /// The scratch space of the `%{` and `%?` that are under way.
    held: usize,
}

fn next(arguments: &mut &[Value]) -> Result<Value> {
    let first = arguments.split_off_first();
    filled(*first.ok_or_else(|| {
        Diagnostic::new(Cause::Arity, "the format needs more arguments than it has")
    })?)
}

impl Formatter<'_> {
    /// Runs a format that must use up its arguments.
    fn all(&mut self, format: &str, mut arguments: &[Value]) -> Result<()> {
        self.run(format, &mut arguments)?;
        match arguments.len() {
            0 => Ok(()),
            left => Err(Diagnostic::new(
                Cause::Arity,
                format!("the format has no place for {left} of its arguments"),
            )),
        }
    }

    /// Runs a format, and tells whether it got to its end and not to a `%^` with nothing left.
    fn run(&mut self, mut format: &str, arguments: &mut &[Value]) -> Result<bool> {
        let cx = self.cx;
        while let Some((text, after)) = format.split_once('%') {
            cx.charge(1)?;
            self.out.push(cx, text)?;
            format = after;
            let directive = Directive::read(&mut format, || {
                Ok(arithmetic::integer(cx, &next(arguments)?)?.saturating_i64())
            })?;
            charge(cx, (after.len() - format.len()) / 8)?;
            match directive.letter {
                '%' => self.out.push(cx, "%")?,
                '^' if arguments.is_empty() => return Ok(false),
                '^' => {}
                '{' => {
                    let body = iteration_body(&mut format)?;
                    charge(cx, body.len() / 8)?;
                    self.iterate(&directive, body, arguments)?;
                }
                '?' => {
                    let inner = Items(next(arguments)?).text(cx)?;
                    let copied = if let Cow::Owned(text) = &inner { text.capacity() } else { 0 };
                    if directive.has('#') {
                        self.holding(copied, |this| this.run(&inner, arguments).map(drop))?;
                    } else {
                        let items = Items(next(arguments)?).all(cx)?;
                        self.holding(copied + size_of_val(&items[..]), |this| {
                            this.all(&inner, &items)
                        })?;
                    }
                }
                'd' | 'i' | 'x' | 'X' | 'o' | 'b' => {
                    let value = next(arguments)?;
                    directive.integer(cx, &mut self.out.0, &*arithmetic::integer(cx, &value)?)?
                }
                'f' | 'F' | 'e' | 'E' | 'g' | 'G' => {
                    let value = next(arguments)?;
                    directive.float(cx, &mut self.out.0, &*arithmetic::real(cx, &value)?)?
                }
                's' | 'a' | 'S' | 'c' => self.text(&directive, next(arguments)?)?,
                other => {
                    return Err(Diagnostic::range(format!("`%{other}` is not a directive"))
                        .with_help("`%%` gives a percent sign"));
                }
            }
        }
        self.out.push(cx, format).map(|()| true)
    }

    fn iterate(
        &mut self,
        directive: &Directive,
        body: &str,
        arguments: &mut &[Value],
    ) -> Result<()> {
        if directive.has('#') {
            return self.holding(0, |this| this.repeat(directive.width, body, arguments));
        }
        let items = Items(next(arguments)?).all(self.cx)?;
        self.holding(size_of_val(&items[..]), |this| {
            this.repeat(directive.width, body, &mut &items[..])
        })
    }

    /// Runs an inner format, for which so many more bytes are held.
    fn holding(&mut self, bytes: usize, inner: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let cx = self.cx;
        self.held += bytes;
        cx.reserve(self.held)?;
        cx.deeper(|| inner(self))?;
        self.held -= bytes;
        Ok(())
    }

    fn repeat(&mut self, most: Option<usize>, body: &str, arguments: &mut &[Value]) -> Result<()> {
        for _ in 0..most.unwrap_or(usize::MAX) {
            let left = arguments.len();
            self.cx.charge(1)?;
            if left == 0 || !self.run(body, arguments)? {
                break;
            }
            if most.is_none() && arguments.len() == left {
                return Err(Diagnostic::range(
                    "this `%{...%}` uses no argument, so it would never end",
                ));
            }
        }
        Ok(())
    }

    fn text(&mut self, directive: &Directive, mut value: Value) -> Result<()> {
        if let ('c', Some(code)) =
            (directive.letter, value.as_integer().map(|code| code.saturating_i64()))
        {
            value = Value::char(super::strings::character(code)?);
        }
        let is_readable = directive.letter == 'S' || directive.has('#');
        let mut text = Text::default();
        let wants_newline =
            print::write(self.cx, &mut text, value, Style { is_readable, ..Style::PLAIN })?;
        let starts = || text.char_indices().map(|(at, _)| at);
        let kept = match directive.precision {
            None => &text[..],
            Some(0) => "",
            Some(most) if directive.is_left => &text[..starts().nth(most).unwrap_or(text.len())],
            Some(most) => &text[starts().nth_back(most - 1).unwrap_or(0)..],
        };
        directive.field(false).write(self.cx, &mut self.out.0, kept)?;
        self.out.push(self.cx, if wants_newline && directive.has('+') { "\n" } else { "" })
    }
}

/// Takes the text up to the `%}` that matches a `%{` just passed.
fn iteration_body<'f>(format: &mut &'f str) -> Result<&'f str> {
    let (mut rest, mut depth) = (*format, 0usize);
    while let Some((_, after)) = rest.split_once('%') {
        let end = format.len() - after.len() - 1;
        let mut letters =
            after.trim_start_matches(|c: char| c.is_ascii_digit() || "-+ #.*".contains(c)).chars();
        match letters.next() {
            Some('{') => depth += 1,
            Some('}') if depth == 0 => {
                return Ok(&std::mem::replace(format, letters.as_str())[..end]);
            }
            Some('}') => depth -= 1,
            _ => {}
        }
        rest = letters.as_str();
    }
    Err(Diagnostic::range("this `%{` has no `%}`"))
}
