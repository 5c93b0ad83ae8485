//! The standard syntaxes that start with `#`.

use q_core::raw::number::{Number, Radix};
use q_core::raw::*;

use super::syntax::{LispSyntax, Shape};
use super::{call_named, named_char, token};
use crate::package::{self, LispSymbol};
use crate::port::Port;
use crate::primitives::afford;
use crate::primitives::arrays::{Array, Storage};
use crate::primitives::pairs::List;
use crate::reader::{Token, ends_inside, read_error, skip_block_comment, unknown_character};

/// What the datum after a `#` is to become.
#[derive(Clone, Copy)]
pub enum Sharpsign {
    Vector(Option<usize>),
    Array(usize),
    Complex,
    Structure,
    Pathname,
    Evaluated,
    /// A feature expression, with the truth that keeps the next form.
    Feature(bool),
    Skipped,
}

/// Whether a character in lower case has a standard meaning after `#`.
pub fn is_standard(c: char) -> bool {
    "\\'(*:.boxrcasp=#+-|".contains(c)
}

impl LispSyntax {
    pub(super) fn sharpsign(
        &mut self,
        cx: &mut Runtime,
        port: Port,
        which: char,
        number: Option<usize>,
    ) -> Result<Token<Self>> {
        let prefix = |sharpsign| Token::Prefix(Shape::Sharpsign(sharpsign));
        let needed =
            || number.ok_or_else(|| read_error(format!("#{which} needs a number after #")));
        Ok(match which {
            '\'' => Token::Prefix(Shape::Wrapped("function")),
            '(' => Token::Open(Shape::Sharpsign(Sharpsign::Vector(number))),
            '|' => skip_block_comment(cx, port).map(|()| Token::Nothing)?,
            '+' | '-' => {
                self.features += 1;
                prefix(Sharpsign::Feature(which == '+'))
            }
            '.' => prefix(Sharpsign::Evaluated),
            'c' => prefix(Sharpsign::Complex),
            's' => prefix(Sharpsign::Structure),
            'p' => prefix(Sharpsign::Pathname),
            '\\' => Token::Datum(self.character(cx, port)?),
            '=' | 'a' if self.is_suppressed() => Token::Nothing,
            '#' if self.is_suppressed() => Token::Datum(Value::NIL),
            _ if self.is_suppressed() => self.word(cx, port).map(|_| Token::Datum(Value::NIL))?,
            'a' => prefix(Sharpsign::Array(needed()?)),
            '=' => Token::Label(needed()?),
            '#' => Token::Reference(needed()?),
            ':' => Token::Datum(self.uninterned(cx, port)?),
            '*' => self.bits(cx, port, number)?,
            'b' => self.in_radix(cx, port, 2)?,
            'o' => self.in_radix(cx, port, 8)?,
            'x' => self.in_radix(cx, port, 16)?,
            _ => self.in_radix(cx, port, needed()?)?,
        })
    }

    fn character(&self, cx: &mut Runtime, port: Port) -> Result<Value> {
        let first = port.read_char(cx)?.ok_or_else(|| ends_inside("a character"))?;
        let others = self.word(cx, port)?.text;
        if others.is_empty() || self.is_suppressed() {
            return Ok(Value::char(first));
        }
        let name = format!("{first}{others}");
        let unknown = || unknown_character(&name.to_uppercase());
        named_char(&name).map(Value::char).ok_or_else(unknown)
    }

    fn uninterned(&self, cx: &mut Runtime, port: Port) -> Result<Value> {
        let word = self.word(cx, port)?;
        if !word.colons.is_empty() {
            return Err(read_error("a symbol after #: cannot have a package"));
        }
        Ok(LispSymbol::uninterned(cx, &word.text)?.into())
    }

    fn bits(&self, cx: &mut Runtime, port: Port, len: Option<usize>) -> Result<Token<Self>> {
        let word = self.word(cx, port)?;
        let bits = word.text.chars().map(|c| c.to_digit(2).map(|bit| Value::index(bit as usize)));
        let bits = bits.collect::<Option<_>>().filter(|_| !word.has_escapes);
        let bits = bits.ok_or_else(|| read_error("only the digits 0 and 1 may follow #*"))?;
        let bits = filled(cx, bits, len)?;
        Ok(Token::Datum(Array::from_items(cx, Storage::Bits, &bits)?.into()))
    }

    fn in_radix(&self, cx: &mut Runtime, port: Port, base: usize) -> Result<Token<Self>> {
        let text = self.word(cx, port)?.text;
        let radix = Radix::new(base as i64).map_err(|error| read_error(error.message.clone()))?;
        let wrong = || read_error(format!("{text} is not a rational number in base {base}"));
        Ok(Token::Datum(cx.number(token::rational(cx, &text, radix)?.ok_or_else(wrong)?)))
    }

    pub(super) fn finish_sharpsign(
        &mut self,
        cx: &mut Runtime,
        sharpsign: Sharpsign,
        datum: Value,
    ) -> Result<Token<Self>> {
        Ok(match sharpsign {
            Sharpsign::Feature(wanted) => {
                self.features = self.features.saturating_sub(1);
                if has_feature(cx, datum)? == wanted {
                    return Ok(Token::Nothing);
                }
                self.skipped += 1;
                Token::Prefix(Shape::Sharpsign(Sharpsign::Skipped))
            }
            Sharpsign::Skipped => {
                self.skipped = self.skipped.saturating_sub(1);
                Token::Nothing
            }
            _ if self.is_suppressed() => Token::Datum(Value::NIL),
            Sharpsign::Vector(len) => {
                proper_len(cx, datum)?.ok_or_else(|| read_error("a vector cannot have a dot"))?;
                Token::Datum(cx.vector(filled(cx, datum.list_items().collect(), len)?)?.into())
            }
            Sharpsign::Array(rank) => {
                let keyword = package::symbol(cx, ":initial-contents")?;
                let arguments = [dimensions(cx, rank, datum)?, keyword, datum];
                Token::Stop(call_named(cx, "make-array", &arguments)?)
            }
            Sharpsign::Complex => Token::Datum(complex(cx, datum)?),
            Sharpsign::Structure => Token::Stop(call_named(cx, "%read-structure", &[datum])?),
            Sharpsign::Pathname => Token::Stop(call_named(cx, "parse-namestring", &[datum])?),
            Sharpsign::Evaluated if self.settings.may_evaluate => {
                Token::Stop(call_named(cx, "eval", &[datum])?)
            }
            Sharpsign::Evaluated => return Err(read_error("#. is refused, as *READ-EVAL* is NIL")),
        })
    }
}

/// The items, with the last repeated to make up a length.
fn filled(cx: &Runtime, mut items: Vec<Value>, len: Option<usize>) -> Result<Vec<Value>> {
    match (len, items.last()) {
        (Some(len), Some(last)) if len >= items.len() => {
            afford(cx, len, size_of::<Value>())?;
            items.resize(len, *last);
        }
        (None, _) | (Some(0), None) => {}
        (Some(len), _) => {
            return Err(read_error(format!("{} items cannot fill a vector of {len}", items.len())));
        }
    }
    Ok(items)
}

fn dimensions(cx: &Runtime, rank: usize, mut contents: Value) -> Result<Value> {
    if Some(rank) >= package::setting(cx, "array-rank-limit")?.as_index() {
        return Err(read_error(format!("no array can have the rank {rank}")));
    }
    let mut dimensions = ListBuilder::default();
    for _ in 0..rank {
        let too_shallow = || read_error(format!("the contents of #{rank}A are not nested enough"));
        let (len, first) = match Array::vector(contents) {
            Some(row) => (row.len(), row.items(cx).next()),
            None => {
                (proper_len(cx, contents)?.ok_or_else(too_shallow)?, contents.list_items().next())
            }
        };
        dimensions.push(cx, Value::index(len))?;
        contents = first.unwrap_or(Value::NIL);
    }
    Ok(dimensions.finish(cx, Value::NIL))
}

fn complex(cx: &Runtime, parts: Value) -> Result<Value> {
    parts.list_items().take(2).try_for_each(|part| charge_for_number(cx, part))?;
    let mut reals = parts.list_items().map(|part| part.as_real().map(|real| real.into_owned()));
    match (proper_len(cx, parts)?, reals.next().flatten(), reals.next().flatten()) {
        (Some(2), Some(re), Some(im)) => Ok(cx.number(match re.width().max(im.width()) {
            Some(width) => Number::complex(re.to_float(width), im.to_float(width)),
            None => Number::complex(re, im),
        })),
        _ => Err(read_error("a list of two real numbers must follow #C")),
    }
}

fn has_feature(cx: &Runtime, expression: Value) -> Result<bool> {
    cx.charge(1)?;
    if LispSymbol::of(expression).is_some() {
        let features = package::setting(cx, "*features*")?;
        return Ok(List::of(cx, features)?.iter().any(|f| f == expression));
    }
    let wrong = || read_error(format!("{} is not a feature expression", cx.show(expression)));
    let pair = proper_len(cx, expression)?.and(expression.as_pair()).ok_or_else(wrong)?;
    let truths = pair.cdr().list_items().map(|operand| cx.deeper(|| has_feature(cx, operand)));
    let truths = truths.collect::<Result<Vec<_>>>()?;
    match (&*LispSymbol::of(pair.car()).ok_or_else(wrong)?.spelling(cx), &truths[..]) {
        ("and", _) => Ok(!truths.contains(&false)),
        ("or", _) => Ok(truths.contains(&true)),
        ("not", [truth]) => Ok(!truth),
        _ => Err(wrong()),
    }
}
