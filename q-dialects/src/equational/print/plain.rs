//! The terms that have no parts: numbers, strings and foreign values.

use q_core::raw::format::FloatFormat;
use q_core::raw::number::{Radix, Real};
use q_core::raw::{Kind, Str};

use super::Printer;
use crate::equational::common::*;
use crate::equational::syntax;

impl Printer<'_> {
    pub(super) fn plain(&mut self, term: Value, least: Power) -> Result<()> {
        let cx = self.cx;
        if let Some(number) = term.as_real() {
            return self.number(&number, least);
        }
        if let Some(text) = term.as_string() {
            return self.string(text);
        }
        let text = match term.kind() {
            Kind::True => "true".to_owned(),
            Kind::False => "false".to_owned(),
            _ if let Some(name) = term.as_symbol() => name.name(cx).into_owned(),
            _ if let Some(label) = label(term) => format!("<<{label}>>"),
            _ if let Some(text) = cx.as_written_by_its_dialect(term) => format!("<<{text}>>"),
            _ if let Some(object) = term.as_any_object() => format!("<<{}>>", object.type_name(cx)),
            kind => format!("<<{kind:?}>>"),
        };
        self.out.push_str(&text);
        cx.charge(1 + text.len() / 16)
    }

    fn number(&mut self, number: &Real, least: Power) -> Result<()> {
        const DIGITS: usize = 15;
        let cx = self.cx;
        let is_enclosed = match number {
            Real::Ratio(_) => least > Level(4).power(),
            _ => number.has_minus_sign() && !number.is_nan() && least > Level::PREFIX.power(),
        };
        let touches = !is_enclosed && self.out.ends_with('.') && !self.out.ends_with("..");
        self.out.extend(is_enclosed.then_some('(').or(touches.then_some(' ')));
        if number.is_exact() {
            number.numerator(cx)?.write(cx, self.out, Radix::DECIMAL)?;
            if matches!(number, Real::Ratio(_)) {
                self.out.push('%');
                number.denominator(cx)?.write(cx, self.out, Radix::DECIMAL)?;
            }
        } else {
            let numeral =
                FloatFormat { precision: Some(DIGITS), ..FloatFormat::C }.general(cx, number)?;
            let is_bare = numeral.body.bytes().all(|byte| byte.is_ascii_digit());
            let sign = if number.is_nan() { "" } else { &numeral.prefix };
            self.out.extend([sign, &numeral.body, if is_bare { ".0" } else { "" }]);
        }
        self.number_end = Some(self.out.len());
        self.out.extend(is_enclosed.then_some(')'));
        Ok(())
    }

    fn string(&mut self, text: Str) -> Result<()> {
        let shown = text.len().min(self.longest);
        self.cx.charge(1 + shown / 16)?;
        self.cx.reserve(self.out.len() + 4 * shown)?;
        self.out.push('"');
        let mut chars = text.iter().take(shown).peekable();
        while let Some(c) = chars.next() {
            match syntax::ESCAPES.iter().find(|(_, meant)| *meant == c) {
                Some((letter, _)) => self.out.extend(['\\', *letter]),
                None if !c.is_control() => self.out.push(c),
                // `\0x` would start a hexadecimal number.
                None if chars.peek().is_some_and(|next| {
                    next.is_ascii_digit() || c == '\0' && next.eq_ignore_ascii_case(&'x')
                }) =>
                {
                    self.out.push_str(&format!("\\({})", u32::from(c)));
                }
                None => self.out.push_str(&format!("\\{}", u32::from(c))),
            }
        }
        self.out.push('"');
        Ok(())
    }
}
