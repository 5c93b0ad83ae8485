//! The one-line form of any value, which mostly reads back as that value.
//!
//! A line may have a limit. Writing stops soon after it, so the work does not grow with the value.

use super::bare::{self, Marks};
use crate::prelude::*;

/// The one-line form, as `-3!` gives it.
pub fn one_line(cx: &Runtime, value: Value) -> Result<Vec<u8>> {
    start_of(cx, value, usize::MAX)
}

/// The one-line form. If the result is longer than `limit`, only so much of it is right.
pub fn start_of(cx: &Runtime, value: Value, limit: usize) -> Result<Vec<u8>> {
    let mut line = Line { cx, out: Vec::new(), limit };
    line.value(value)?;
    Ok(line.out)
}

/// The start of the one-line form, for a message. It does little work, and never fails.
pub fn brief(cx: &Runtime, value: Value) -> String {
    let mut line = Line { cx, out: Vec::new(), limit: 60 };
    if line.value(value).is_err() || line.is_full() {
        line.out.truncate(line.limit);
        line.put("..");
    }
    String::from_utf8_lossy(&line.out).into_owned()
}

/// What an enumerated atom or list stands for, if its domain is still a list.
pub fn resolved(cx: &Runtime, value: Value) -> Result<Option<Value>> {
    match plain(cx, value) {
        Ok(items) => Ok(matches!(Form::of(items), Form::Atom(_) | Form::List(_)).then_some(items)),
        Err(error) if error.cause.is_fatal() => Err(error),
        Err(_) => Ok(None),
    }
}

struct Line<'a> {
    cx: &'a Runtime,
    out: Vec<u8>,
    limit: usize,
}

impl Line<'_> {
    fn is_full(&self) -> bool {
        self.out.len() > self.limit
    }

    fn put(&mut self, text: impl AsRef<[u8]>) {
        self.out.extend_from_slice(text.as_ref());
    }

    /// Pays for one more item, and says whether there is room for it.
    fn proceeds(&self) -> Result<bool> {
        self.cx.charge(4)?;
        self.cx.reserve(self.out.len())?;
        Ok(!self.is_full())
    }

    fn value(&mut self, value: Value) -> Result<()> {
        let cx = self.cx;
        if !self.proceeds()? {
            return Ok(());
        }
        cx.deeper(|| match Form::of(value) {
            Form::Atom(Atom::Enum(domain, at)) => {
                self.enumerated(domain, value, Atom::Whole(Type::Long, at).value(cx))
            }
            Form::Atom(atom) => self.items(atom.ty(), 1, &|_| value),
            Form::List(list) => {
                self.attribute(list.attribute());
                self.list(list)
            }
            Form::Dict(dict) => {
                self.attribute(dict.attribute());
                let is_marked = dict.attribute() != Attribute::None;
                self.mapping(dict.peek_keys(), dict.peek_values(), is_marked)
            }
            Form::Table(table) => {
                self.attribute(table.attribute());
                self.put("+");
                self.mapping(table.names().into(), table.peek_columns().into(), true)
            }
            Form::Other => self.function(value),
        })
    }

    fn attribute(&mut self, attribute: Attribute) {
        if attribute != Attribute::None {
            self.put(format!("`{}#", attribute.name()));
        }
    }

    fn enumerated(&mut self, domain: Symbol, value: Value, positions: Value) -> Result<()> {
        self.value(domain.into())?;
        let items = resolved(self.cx, value)?;
        self.put(if items.is_some() { "$" } else { "!" });
        self.value(items.unwrap_or(positions))
    }

    /// A list without its attribute.
    fn list(&mut self, list: List) -> Result<()> {
        let cx = self.cx;
        if let Some(domain) = list.domain() {
            let shown = List::expect(cx, slice(cx, list.into(), 0..list.len().min(self.limit))?)?;
            return self.enumerated(domain, shown.into(), shown.retyped(cx, Type::Long).into());
        }
        match (list.len(), list.ty()) {
            (0, Type::Mixed) => self.put("()"),
            (0, Type::Char) => self.put("\"\""),
            (0, ty) => self.put(format!("`{}$()", ty.name())),
            (1, _) => {
                self.put(",");
                self.value(list.peek(cx, 0))?;
            }
            (len, Type::Mixed) => {
                self.enclosed("(", (0..len).map(|at| Some(list.peek(cx, at))), ")")?
            }
            (len, ty) => self.items(ty, len, &|at| list.peek(cx, at))?,
        }
        Ok(())
    }

    /// Values with semicolons between them. `None` leaves a gap.
    fn enclosed(
        &mut self,
        open: &str,
        items: impl Iterator<Item = Option<Value>>,
        close: &str,
    ) -> Result<()> {
        self.put(open);
        for (at, item) in items.enumerate() {
            if self.is_full() {
                break;
            }
            self.put(if at > 0 { ";" } else { "" });
            item.map_or(Ok(()), |item| self.value(item))?;
        }
        self.put(close);
        Ok(())
    }

    /// Atoms of one type, as a literal.
    fn items(&mut self, ty: Type, len: usize, item: &dyn Fn(usize) -> Value) -> Result<()> {
        let (prefix, gap) = match ty {
            Type::Boolean => ("", ""),
            Type::Byte => ("0x", ""),
            Type::Char => ("\"", ""),
            Type::Symbol => ("`", "`"),
            _ => ("", " "),
        };
        let mut is_type_evident = false;
        for (at, atom) in (0..len).filter_map(|at| Atom::of(item(at))).enumerate() {
            if !self.proceeds()? {
                break;
            }
            self.put(if at == 0 { prefix } else { gap });
            let start = self.out.len();
            is_type_evident |= self.item(atom);
            charge_pass(self.cx, self.out.len() - start)?;
        }
        match ty {
            Type::Char => self.put("\""),
            _ if is_type_evident => {}
            _ => self.put([ty.letter()]),
        }
        Ok(())
    }

    /// Writes an item of a literal, and says whether that shows its type.
    fn item(&mut self, atom: Atom) -> bool {
        let start = self.out.len();
        match atom {
            Atom::Whole(Type::Char, byte) => self.escaped(byte as u8),
            Atom::Float(Type::Float, x) if x.is_nan() => self.put("0n"),
            Atom::Whole(..) | Atom::Float(..) if atom.is_null() => self.put("0N"),
            _ => bare::write(self.cx, &mut self.out, atom, Marks::Q),
        }
        match atom.ty() {
            Type::Guid | Type::Byte | Type::Long | Type::Symbol => true,
            Type::Float => self.out[start..].iter().any(|byte| b".enw".contains(byte)),
            Type::Month => false,
            ty => ty.is_temporal() && !atom.is_null() && bare::infinite(atom).is_none(),
        }
    }

    fn escaped(&mut self, byte: u8) {
        match byte {
            b'"' | b'\\' => self.put([b'\\', byte]),
            b'\n' => self.put("\\n"),
            b'\r' => self.put("\\r"),
            b'\t' => self.put("\\t"),
            b' '..=b'~' => self.put([byte]),
            _ => self.put([b'\\', b'0' + (byte >> 6), b'0' + (byte >> 3 & 7), b'0' + (byte & 7)]),
        }
    }

    /// With `is_marked`, what stands before the keys speaks for their attribute too.
    fn mapping(&mut self, keys: Value, values: Value, is_marked: bool) -> Result<()> {
        let list = List::of(keys).filter(|list| is_marked || list.attribute() == Attribute::None);
        let is_one_term = list.is_some_and(|list| match list.len() {
            0 => matches!(list.ty(), Type::Mixed | Type::Char),
            len => len > 1 && list.ty() != Type::Enum,
        });
        self.put(if is_one_term { "" } else { "(" });
        match list {
            Some(list) => self.list(list)?,
            None => self.value(keys)?,
        }
        self.put(if is_one_term { "!" } else { ")!" });
        self.value(values)
    }

    fn function(&mut self, value: Value) -> Result<()> {
        match Function::of(self.cx, value).unwrap_or(Function::Foreign) {
            Function::Identity => self.put("::"),
            Function::Lambda(lambda) => {
                let text = lambda.text().items::<u8>(self.cx);
                self.cx.charge(text.len().min(self.limit) / 64)?;
                self.put(&text[..text.len().min(self.limit.saturating_add(1))]);
            }
            Function::Primitive(builtin) => self.put(glyph_of(builtin)),
            Function::Iterator(adverb) => self.put(adverb.glyph()),
            Function::Projection(function, arguments) => {
                self.value(function)?;
                self.enclosed(
                    "[",
                    arguments.iter().map(|each| (each != GAP).then_some(each)),
                    "]",
                )?;
            }
            Function::Composition(outer, inner) => {
                self.value(outer)?;
                self.value(inner)?;
            }
            Function::Derived(adverb, function) => {
                self.value(function)?;
                self.put(adverb.glyph());
            }
            Function::Foreign => {
                let text = foreign(self.cx, value);
                charge_pass(self.cx, text.len())?;
                self.put(text);
            }
        }
        Ok(())
    }
}

/// Another dialect's object, as a dialect that is running writes it.
fn foreign(cx: &Runtime, value: Value) -> String {
    if let Some(text) = cx.as_written_by_its_dialect(value) {
        return text;
    }
    let maker = value.as_procedure().map(|procedure| procedure.dialect());
    let others = ["q", "scheme", "lisp"].into_iter().filter_map(|name| cx.dialect_named(name));
    let mut dialects = maker.into_iter().chain(others);
    match dialects.find(|id| *id != crate::state::own_id(cx) && cx.hooks(*id).is_some()) {
        Some(id) => cx.show_in(id, value),
        None => format!("<{:?}>", value.kind()).to_lowercase(),
    }
}
