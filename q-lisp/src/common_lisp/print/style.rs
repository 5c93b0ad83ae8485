//! How Lisp writes atoms.

use q_core::number::{FloatStyle, Number, Radix, Real, Width};
use q_core::raw::*;

use super::super::readtable::{char_name, needs_escapes};
use super::{Hook, State, default_width};
use crate::package::{self, LispSymbol, Package, Status};
use crate::primitives::characters::downcase;
use crate::printer::{Custom, Style, write_unreadable};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Case {
    Upcase,
    Downcase,
    Capitalize,
}

pub struct LispStyle {
    hook: Hook,
    escape: bool,
    base: Radix,
    shows_radix: bool,
    marks_gensyms: bool,
    case: Case,
    usual_width: Width,
}

impl LispStyle {
    pub fn standard(cx: &Runtime) -> LispStyle {
        LispStyle {
            hook: cx.state::<State>().0,
            escape: true,
            base: Radix::DECIMAL,
            shows_radix: false,
            marks_gensyms: true,
            case: Case::Upcase,
            usual_width: Width::Single,
        }
    }

    pub fn current(cx: &Runtime, escape: bool) -> Result<LispStyle> {
        let case: LispSymbol = argument(cx, &package::setting(cx, "*print-case*")?)?;
        Ok(LispStyle {
            hook: cx.state::<State>().0,
            escape,
            base: Radix::new(argument(cx, &package::setting(cx, "*print-base*")?)?)?.upper(),
            shows_radix: cx.is_true(package::setting(cx, "*print-radix*")?),
            marks_gensyms: cx.is_true(package::setting(cx, "*print-gensym*")?),
            case: match &*case.spelling(cx) {
                "downcase" => Case::Downcase,
                "capitalize" => Case::Capitalize,
                _ => Case::Upcase,
            },
            usual_width: default_width(cx)?,
        })
    }

    fn write_number(&self, cx: &Runtime, number: &Number, out: &mut String) -> Result<()> {
        if let Some(real) = number.as_real() {
            return self.write_real(cx, real, out);
        }
        out.push_str("#C(");
        self.write_real(cx, number.real_part(), out)?;
        out.push(' ');
        self.write_real(cx, number.imag_part(), out)?;
        out.push(')');
        Ok(())
    }

    /// The letter that starts the exponent of a float of this width.
    pub fn exponent_marker(&self, width: Width) -> char {
        match width {
            _ if width == self.usual_width => 'e',
            Width::Single => 'f',
            Width::Double => 'd',
        }
    }

    fn write_real(&self, cx: &Runtime, real: &Real, out: &mut String) -> Result<()> {
        if let Some(width) = real.width() {
            FloatStyle::lisp(self.exponent_marker(width)).write(out, real);
            return Ok(());
        }
        let has_point = self.base.base() == 10 && matches!(real, Real::Integer(_));
        match self.base.base() {
            _ if !self.shows_radix || has_point => {}
            2 => out.push_str("#b"),
            8 => out.push_str("#o"),
            16 => out.push_str("#x"),
            base => out.push_str(&format!("#{base}r")),
        }
        real.write(cx, out, self.base, &FloatStyle::lisp('e'))?;
        out.extend((self.shows_radix && has_point).then_some('.'));
        Ok(())
    }

    fn write_symbol(&self, cx: &Runtime, symbol: LispSymbol, out: &mut String) -> Result<()> {
        let name = symbol.name(cx);
        let is_found = |package: Package| -> Result<_> {
            Ok(package.find(cx, &name)?.filter(|(found, _)| *found == symbol))
        };
        match symbol.home(cx)? {
            _ if !self.escape => {}
            _ if symbol.is_keyword() => out.push(':'),
            _ if is_found(Package::current(cx))?.is_some() => {}
            None => out.push_str(if self.marks_gensyms { "#:" } else { "" }),
            Some(home) => {
                self.write_name(cx, &home.name(cx), out);
                let is_external = matches!(is_found(home)?, Some((_, Status::External)));
                out.push_str(if is_external { ":" } else { "::" });
            }
        }
        self.write_name(cx, &name, out);
        Ok(())
    }

    fn write_name(&self, cx: &Runtime, name: &str, out: &mut String) {
        if self.escape && needs_escapes(cx, name, self.base) {
            return write_between('|', name, out);
        }
        let mut is_inside_word = false;
        for c in name.chars() {
            let lowers =
                self.case == Case::Downcase || self.case == Case::Capitalize && is_inside_word;
            out.push(if lowers { downcase(c) } else { c });
            is_inside_word = c.is_alphanumeric();
        }
    }
}

fn write_between(quote: char, text: &str, out: &mut String) {
    out.push(quote);
    for c in text.chars() {
        out.extend((c == quote || c == '\\').then_some('\\'));
        out.push(c);
    }
    out.push(quote);
}

/// Writes a character's name if it cannot be seen, and else the character.
pub fn write_char_name(c: char, out: &mut String) {
    match char_name(c) {
        Some(name) => out.push_str(name),
        None if c.is_control() => out.push_str(&format!("U+{:04X}", u32::from(c))),
        None => out.push(c),
    }
}

impl Style for LispStyle {
    const BYTES: &'static str = "#(";
    const FIRST_LABEL: usize = 1;

    fn atom(&self, cx: &Runtime, value: Value, out: &mut String) -> Result<Option<Custom>> {
        if let Some(symbol) = LispSymbol::of(value) {
            self.write_symbol(cx, symbol, out)?;
        } else if let Some(number) = value.as_number() {
            self.write_number(cx, &number, out)?;
        } else if let Some(string) = crate::primitives::arrays::characters(cx, value) {
            match self.escape {
                true => write_between('"', &string.text(cx), out),
                false => out.push_str(&string.text(cx)),
            }
        } else if let Some(c) = value.as_char() {
            out.push_str(if self.escape { "#\\" } else { "" });
            if self.escape && c != ' ' { write_char_name(c, out) } else { out.push(c) }
        } else if let Some(procedure) = value.as_procedure() {
            let name = procedure.name(cx).unwrap_or("(lambda)").to_uppercase();
            out.extend(["#<FUNCTION ", &name, ">"]);
        } else if value == Value::FALSE {
            out.push_str("#f");
        } else if let Some(custom) = (self.hook)(cx, value, self.escape)? {
            return Ok(Some(custom));
        } else {
            write_unreadable(cx, value, out);
        }
        Ok(None)
    }

    fn parts(&self, cx: &Runtime, value: Value) -> Result<Value> {
        Ok(match (self.hook)(cx, value, self.escape)? {
            Some(Custom::Items { items, .. }) => items,
            _ => Value::NIL,
        })
    }

    fn has_identity(&self, cx: &Runtime, value: Value) -> bool {
        let is_homeless = |symbol: LispSymbol| matches!(symbol.home(cx), Ok(None));
        value.is(Kinds::STRING) || LispSymbol::of(value).is_some_and(is_homeless)
    }
}
