//! Any value as source that gives it back, whatever `\P` is. The one-line form is k, and does not.

use super::bytes::extend;
use super::{number_literal, one_line};
use crate::prelude::*;

/// Another dialect's object has no source, and nor has a symbol with blanks at its ends.
pub fn readable(cx: &Runtime, value: Value) -> Result<Vec<u8>> {
    let mut writer = Writer { cx, out: Vec::new() };
    writer.expression(value).map(|()| writer.out)
}

struct Writer<'a> {
    cx: &'a Runtime,
    out: Vec<u8>,
}

impl Writer<'_> {
    fn put(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        extend(self.cx, &mut self.out, text.as_ref())
    }

    fn expression(&mut self, value: Value) -> Result<()> {
        let cx = self.cx;
        cx.deeper(|| match Form::of(value) {
            _ if let Some(text) = literal(cx, value)? => self.put(text),
            Form::Atom(atom) => self.atom(atom),
            Form::List(list) => self.attribute(list.attribute()).and_then(|()| self.list(list)),
            Form::Dict(dict) => {
                self.attribute(dict.attribute())?;
                self.mapping(dict.keys(cx), dict.values(cx))
            }
            Form::Table(table) => {
                self.attribute(table.attribute())?;
                self.put("flip ")?;
                self.mapping(table.names().into(), table.columns(cx).into())
            }
            Form::Other => self.function(value),
        })
    }

    /// An expression that may stand on the left of something.
    fn term(&mut self, value: Value) -> Result<()> {
        let is_enclosed = |list: List| list.len() != 1 && list.attribute() == Attribute::None;
        let is_noun = Function::of(self.cx, value).is_some()
            || List::of_type(value, Type::Mixed).is_some_and(is_enclosed);
        match literal(self.cx, value)? {
            Some(text) => self.put(text),
            None if is_noun => self.expression(value),
            None => self.enclosed("(", [value], ")"),
        }
    }

    /// Expressions with semicolons between them.
    fn enclosed(
        &mut self,
        open: &str,
        items: impl IntoIterator<Item = Value>,
        close: &str,
    ) -> Result<()> {
        self.put(open)?;
        for (at, item) in items.into_iter().enumerate() {
            self.put(if at > 0 { ";" } else { "" })?;
            if item != GAP || open == "(" {
                self.expression(item)?;
            }
        }
        self.put(close)
    }

    fn attribute(&mut self, attribute: Attribute) -> Result<()> {
        if attribute == Attribute::None {
            Ok(())
        } else {
            self.put(format!("`{}#", attribute.name()))
        }
    }

    fn mapping(&mut self, keys: Value, values: Value) -> Result<()> {
        self.term(keys)?;
        self.put("!")?;
        self.expression(values)
    }

    /// One that has no literal.
    fn atom(&mut self, atom: Atom) -> Result<()> {
        let cx = self.cx;
        let (letter, from): (u8, Value) = match atom {
            Atom::Enum(domain, at) => return self.mapping(domain.into(), cx.integer(at)),
            Atom::Symbol(name) => (b'S', List::text(cx, spelling(cx, name)?)?.into()),
            Atom::Guid(_) => (b'G', List::text(cx, one_line(cx, atom.value(cx))?)?.into()),
            Atom::Whole(ty, n) => (ty.letter(), cx.integer(n)),
            Atom::Float(ty, x) => (ty.letter(), cx.double(x)),
        };
        if letter == b'S' { self.put("`$") } else { self.put([b'"', letter, b'"', b'$']) }?;
        self.expression(from)
    }

    /// A list without its attribute.
    fn list(&mut self, list: List) -> Result<()> {
        let cx = self.cx;
        let bare = list.with_attribute(cx, Attribute::None).into();
        match (list.domain(), list.len()) {
            (Some(domain), _) => self.mapping(domain.into(), list.retyped(cx, Type::Long).into()),
            (_, 0) => self.put(one_line(cx, bare)?),
            (_, 1) => self.put("enlist ").and_then(|()| self.expression(list.item(cx, 0))),
            _ if list.attribute() != Attribute::None => self.expression(bare),
            _ => self.enclosed("(", list.iter(cx), ")"),
        }
    }

    /// It is always a noun.
    fn function(&mut self, value: Value) -> Result<()> {
        let cx = self.cx;
        let function = Function::of(cx, value).unwrap_or(Function::Foreign);
        match function {
            _ if let Some(name) = function.keyword(cx) => self.put(format!("({name})")),
            Function::Identity => self.put("(::)"),
            Function::Iterator(adverb) => self.put(format!("({})", adverb.glyph())),
            Function::Projection(inner, fixed) => {
                self.term(inner)?;
                self.enclosed("[", fixed.iter(), "]")
            }
            Function::Composition(outer, inner) => self.enclosed("('[", [outer, inner], "])"),
            Function::Derived(adverb, inner) => {
                self.put("(")?;
                self.term(inner)?;
                self.put(format!("{})", adverb.glyph()))
            }
            _ => self.put(one_line(cx, value)?),
        }
    }
}

/// The literal of an atom or a vector, if it has one.
fn literal(cx: &Runtime, value: Value) -> Result<Option<Vec<u8>>> {
    let ty = match Form::of(value) {
        Form::Atom(atom) => atom.ty(),
        Form::List(list) if list.len() > 1 && list.attribute() == Attribute::None => list.ty(),
        _ => return Ok(None),
    };
    match ty {
        Type::Mixed | Type::Enum | Type::Guid => Ok(None),
        Type::Char => one_line(cx, value).map(Some),
        Type::Symbol => are_plain(cx, value)?.then(|| one_line(cx, value)).transpose(),
        _ => numeral(cx, ty, value),
    }
}

/// Whether a backtick is enough for a symbol, or for each of a vector.
fn are_plain(cx: &Runtime, symbols: Value) -> Result<bool> {
    let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"_.:".contains(byte);
    for name in items_of(cx, symbols)?.into_iter().filter_map(Value::as_symbol) {
        let name = spelling(cx, name)?;
        if name.starts_with(b"_") || !name.iter().all(is_in_name) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The usual text of numbers or times, if that loses nothing. Floats otherwise get all their digits.
fn numeral(cx: &Runtime, ty: Type, value: Value) -> Result<Option<Vec<u8>>> {
    let mut text = one_line(cx, value)?;
    if let Some((read, length)) = number_literal(cx, &text)?
        && length == text.len()
        && same(cx, read, value, false)?
    {
        return Ok(Some(text));
    }
    if !matches!(ty, Type::Real | Type::Float) {
        return Ok(None);
    }
    text.clear();
    for at in 0..count(value) {
        let x = Atom::of(item(cx, value, at)?).and_then(Atom::float).unwrap_or(f64::NAN);
        let digits = match x {
            _ if x.is_nan() => "0n".to_owned(),
            _ if x.is_infinite() => if x < 0.0 { "-0w" } else { "0w" }.to_owned(),
            _ if ty == Type::Real => format!("{:?}", x as f32),
            _ => format!("{x:?}"),
        };
        cx.charge(8)?;
        text.extend((at > 0).then_some(b' '));
        extend(cx, &mut text, digits.as_bytes())?;
    }
    text.extend((ty == Type::Real).then_some(b'e'));
    Ok(Some(text))
}
