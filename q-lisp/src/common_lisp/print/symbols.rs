//! How Lisp writes symbols.

use q_core::raw::*;

use super::super::readtable::{Case, Readtable, needs_escapes};
use super::style::{LispStyle, PrintCase, write_between};
use crate::common_lisp::characters::{char_downcase, char_upcase};
use crate::package::{LispSymbol, Package, Status};
use crate::primitives::symbols::charge_name;

impl LispStyle {
    pub(super) fn write_symbol(
        &self,
        cx: &Runtime,
        symbol: LispSymbol,
        out: &mut String,
    ) -> Result<()> {
        let table =
            if self.obeys_readtable { Readtable::current(cx)? } else { Readtable::standard(cx) };
        let (home, marker) = self.qualifier(cx, symbol)?;
        let parts = [home.map(|home| home.name(cx)), Some(symbol.name(cx))].map(|name| {
            name.map(|name| (self.escape && needs_escapes(cx, table, &name, self.base), name))
        });
        charge_name(cx, parts.iter().flatten().map(|(_, name)| name.len()).sum())?;
        let bare = parts.iter().flatten().filter(|(has_bars, _)| !has_bars);
        let case = effective_case(table.case(cx), bare.flat_map(|(_, name)| name.chars()));
        for (part, marker) in parts.iter().zip([marker, ""]) {
            match part {
                Some((true, name)) => write_between('|', name, out),
                Some((false, name)) => self.write_name(name, case, out),
                None => {}
            }
            out.push_str(marker);
        }
        Ok(())
    }

    /// The package and the marker that must stand before a symbol's name.
    fn qualifier(
        &self,
        cx: &Runtime,
        symbol: LispSymbol,
    ) -> Result<(Option<Package>, &'static str)> {
        let status_in = |package: Package| -> Result<_> {
            let found = package.find_spelling(cx, &symbol.spelling(cx))?;
            Ok(found.filter(|(found, _)| *found == symbol).map(|(_, status)| status))
        };
        Ok(match symbol.home(cx)? {
            _ if !self.escape => (None, ""),
            _ if symbol.is_keyword() => (None, ":"),
            None => (None, if self.marks_gensyms { "#:" } else { "" }),
            _ if status_in(Package::current(cx))?.is_some() => (None, ""),
            Some(home) if status_in(home)? == Some(Status::External) => (Some(home), ":"),
            home => (home, "::"),
        })
    }

    /// `*print-case*` changes only the letters that are in the case which the reader gives them.
    fn write_name(&self, name: &str, read: Case, out: &mut String) {
        let mut is_inside_word = false;
        for c in name.chars() {
            let raises = match self.case {
                PrintCase::Capitalize => !is_inside_word,
                case => case == PrintCase::Upcase,
            };
            out.push(match read {
                Case::Upcase if !raises => char_downcase(c),
                Case::Downcase if raises => char_upcase(c),
                Case::Invert if char_downcase(c) == c => char_upcase(c),
                Case::Invert => char_downcase(c),
                _ => c,
            });
            is_inside_word = c.is_alphanumeric();
        }
    }
}

/// A readtable that inverts leaves a token alone if it has letters of both cases.
fn effective_case(case: Case, token: impl Iterator<Item = char> + Clone) -> Case {
    let changes = |convert: fn(char) -> char| token.clone().any(|c| convert(c) != c);
    if case == Case::Invert && changes(char_upcase) && changes(char_downcase) {
        Case::Preserve
    } else {
        case
    }
}
