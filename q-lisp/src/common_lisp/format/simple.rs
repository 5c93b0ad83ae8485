//! The directives that run no script and hold no others.

use q_core::raw::format::repeat;
use q_core::raw::*;

use super::super::pretty::{Mark, Newline, Tab};
use super::super::print::{write_char_name, write_char_syntax};
use super::arguments::{Arguments, Parameters};
use super::output::Output;
use super::parse::Directive;

impl Output {
    pub(super) fn simple(
        &mut self,
        cx: &mut Runtime,
        directive: &Directive,
        parameters: &Parameters,
        arguments: &mut Arguments,
    ) -> Result<()> {
        let count = parameters.count(cx, 0)?;
        let (times, &Directive { colon, at, .. }) = (count.unwrap_or(1), directive);
        match directive.letter {
            '%' => repeat(cx, &mut self.text, '\n', times),
            '|' => repeat(cx, &mut self.text, '\x0c', times),
            '~' => repeat(cx, &mut self.text, '~', times),
            '&' => {
                let times = times.saturating_sub(usize::from(self.column(cx) == 0));
                repeat(cx, &mut self.text, '\n', times)
            }
            't' => {
                let step = parameters.count(cx, 1)?.unwrap_or(1);
                self.tabulate(cx, Tab { is_from_section: colon, is_relative: at, to: times, step })
            }
            '_' => self.mark(cx, Mark::Newline(newline(directive))),
            'i' => {
                let amount = parameters.integer(cx, 0)?.unwrap_or(0);
                self.mark(cx, Mark::Indent { is_from_block: !colon, amount })
            }
            'c' => argument(cx, &arguments.take(cx)?).map(|c| self.character(directive, c)),
            'p' => {
                arguments.go_to(cx, arguments.next.checked_sub(usize::from(colon)))?;
                let endings = if at { ["y", "ies"] } else { ["", "s"] };
                self.text.push_str(endings[usize::from(arguments.take(cx)? != Value::int(1))]);
                Ok(())
            }
            _ if at => arguments.go_to(cx, count.or(Some(0))),
            _ if colon => arguments.go_to(cx, arguments.next.checked_sub(times)),
            _ => arguments.go_to(cx, arguments.next.checked_add(times)),
        }
    }

    fn character(&mut self, directive: &Directive, c: char) {
        match (directive.colon, directive.at) {
            (true, _) => write_char_name(c, &mut self.text),
            (false, true) => write_char_syntax(c, &mut self.text),
            (false, false) => self.text.push(c),
        }
    }

    fn tabulate(&mut self, cx: &mut Runtime, tab: Tab) -> Result<()> {
        if tab.is_from_section || self.is_pretty(cx) {
            return self.mark(cx, Mark::Tab(tab));
        }
        let width = tab.width(self.column(cx), 0);
        repeat(cx, &mut self.text, ' ', width)
    }
}

fn newline(directive: &Directive) -> Newline {
    match (directive.colon, directive.at) {
        (false, false) => Newline::Linear,
        (true, false) => Newline::Fill,
        (false, true) => Newline::Miser,
        (true, true) => Newline::Mandatory,
    }
}
