//! The directives that hold others, and `~^`, which leaves them.

use q_core::format::Align;
use q_core::raw::*;

use super::arguments::{Arguments, Parameters};
use super::parse::{Directive, Parameter, Piece, mistake};
use super::{Flow, Formatter, field, parse_value};
use crate::primitives::characters::{downcase, upcase};

pub fn escape(directive: &Directive, parameters: &Parameters, arguments: &Arguments) -> Flow {
    use Parameter::{Char, Integer, Omitted};
    let stops = match parameters.0[..] {
        [] | [Omitted] if directive.colon => arguments.is_last,
        [] | [Omitted] => arguments.remaining() == 0,
        [only] => only == Integer(0),
        [a, b] => a == b,
        [Integer(a), Integer(b), Integer(c)] => a <= b && b <= c,
        [Char(a), Char(b), Char(c)] => a <= b && b <= c,
        _ => false,
    };
    match (stops, directive.colon) {
        (false, _) => Flow::Done,
        (true, false) => Flow::Stopped,
        (true, true) => Flow::AllStopped,
    }
}

impl Formatter {
    /// The text of some pieces, apart from the rest.
    async fn aside(
        &mut self,
        cx: &mut Caller,
        pieces: &[Piece],
        arguments: &mut Arguments,
    ) -> Result<(String, Flow)> {
        let mut inner = Formatter { out: String::new(), known: (0, self.column()) };
        let flow = inner.run(cx, pieces, arguments).await?;
        Ok((inner.out, flow))
    }

    /// `~(`.
    pub(super) async fn change_case(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        arguments: &mut Arguments,
    ) -> Result<Flow> {
        let (text, flow) = self.aside(cx, &directive.clauses[0], arguments).await?;
        let (mut is_inside_word, mut has_met_word) = (false, false);
        for c in text.chars() {
            let raises = match (directive.colon, directive.at) {
                (true, true) => true,
                (true, false) => !is_inside_word,
                (false, is_first_raised) => is_first_raised && !has_met_word,
            };
            self.out.push(if raises { upcase(c) } else { downcase(c) });
            is_inside_word = c.is_alphanumeric();
            has_met_word |= is_inside_word;
        }
        Ok(flow)
    }

    /// `~[`.
    pub(super) async fn select(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        parameters: &Parameters,
        arguments: &mut Arguments,
    ) -> Result<Flow> {
        let clause = match (directive.colon, directive.at, &directive.clauses[..]) {
            (true, false, [no, yes]) => {
                Some(if cx.is_true(arguments.take(cx)?) { yes } else { no })
            }
            (false, true, [only]) => {
                let is_true = cx.is_true(arguments.take(cx)?);
                arguments.next -= usize::from(is_true);
                is_true.then_some(only)
            }
            (false, false, clauses) => {
                let index = match parameters.integer(0)? {
                    Some(index) => index,
                    None => argument(cx, &arguments.take(cx)?)?,
                };
                let chosen = usize::try_from(index).ok().and_then(|index| clauses.get(index));
                chosen.or(clauses.last().filter(|_| directive.has_default))
            }
            _ => return Err(mistake("~:[ takes two clauses, and ~@[ takes one")),
        };
        self.run(cx, clause.map_or(&[], Vec::as_slice), arguments).await
    }

    /// `~{`.
    pub(super) async fn iterate(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        parameters: &Parameters,
        arguments: &mut Arguments,
    ) -> Result<()> {
        let (given, mut own);
        let mut body = &directive.clauses[0];
        if body.is_empty() {
            given = parse_value(cx, arguments.take(cx)?)?;
            body = &given;
        }
        let items = if directive.at {
            arguments
        } else {
            own = Arguments::of_list(cx, arguments.take(cx)?)?;
            &mut own
        };
        let most = parameters.count(0)?;
        for turn in 0..most.unwrap_or(usize::MAX) {
            let (is_empty, start) = (items.remaining() == 0, items.next);
            if is_empty && (turn > 0 || !directive.closes_with_colon) {
                break;
            }
            cx.pause().await?;
            let mark = cx.kept_mark();
            let goes_on = if directive.colon {
                let mut inner =
                    Arguments::of_list(cx, if is_empty { Value::NIL } else { items.take(cx)? })?;
                inner.is_last = items.remaining() == 0;
                self.run(cx, body, &mut inner).await? != Flow::AllStopped
            } else {
                self.run(cx, body, items).await? == Flow::Done
            };
            cx.release_kept(mark);
            if !goes_on {
                break;
            }
            if items.next == start && !is_empty && most.is_none() {
                return Err(mistake("~{ would never end, as its body takes no argument"));
            }
        }
        Ok(())
    }

    /// `~<`.
    pub(super) async fn justify(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        parameters: &Parameters,
        arguments: &mut Arguments,
    ) -> Result<()> {
        if directive.closes_with_colon || directive.has_default {
            return Err(mistake("~< with ~:; or ~:> is not supported yet"));
        }
        let mut texts = Vec::new();
        for clause in &directive.clauses {
            let (text, Flow::Done) = self.aside(cx, clause, arguments).await? else { break };
            texts.push(text);
        }
        let field = field(parameters, Align::Right)?;
        field.justify(cx, &mut self.out, &texts, directive.colon, directive.at)
    }

    /// `~?`.
    pub(super) async fn indirect(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        arguments: &mut Arguments,
    ) -> Result<()> {
        let pieces = parse_value(cx, arguments.take(cx)?)?;
        if directive.at {
            return self.run(cx, &pieces, arguments).await.map(drop);
        }
        let mut own = Arguments::of_list(cx, arguments.take(cx)?)?;
        self.run(cx, &pieces, &mut own).await.map(drop)
    }
}
