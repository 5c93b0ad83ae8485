//! The directives that hold others, and `~^`, which leaves them.

use q_core::raw::format::Align;
use q_core::raw::*;

use super::super::pretty;
use super::arguments::{Arguments, Parameters, saturated};
use super::output::Output;
use super::parse::{Directive, Parameter, Piece, mistake};
use super::{Control, Flow, field};
use crate::common_lisp::characters::{char_downcase, char_upcase};
use crate::port::Port;
use crate::primitives::equality::is_eqv;

/// The width of a line for `~:;`, unless it gives one.
const USUAL_LINE: usize = 72;

pub fn escape(
    cx: &Runtime,
    directive: &Directive,
    parameters: &Parameters,
    arguments: &Arguments,
) -> Result<Flow> {
    use Parameter::{Char, Integer, Omitted};
    let stops = match [0, 1, 2].map(|index| parameters.get(index)) {
        [Omitted, Omitted, Omitted] if directive.colon => arguments.is_last,
        [Omitted, Omitted, Omitted] => arguments.is_empty(cx),
        [only, Omitted, Omitted] => only == Integer(0),
        [a, b, Omitted] => is_eqv(cx, a.value(cx), b.value(cx))?,
        [Char(a), Char(b), Char(c)] => a <= b && b <= c,
        _ => {
            let [a, b, c] = [0, 1, 2].map(|index| parameters.integer(cx, index));
            [a?, b?, c?].is_sorted()
        }
    };
    Ok(match (stops, directive.colon) {
        (false, _) => Flow::Done,
        (true, false) => Flow::Stopped,
        (true, true) => Flow::AllStopped,
    })
}

/// What `~(` does to each piece of its text in turn.
fn case_changer(directive: &Directive) -> impl FnMut(&str) -> String {
    let (mut is_inside_word, mut has_met_word) = (false, false);
    let mut change = move |c: char| {
        let raises = match (directive.colon, directive.at) {
            (true, true) => true,
            (true, false) => !is_inside_word,
            (false, is_first_raised) => is_first_raised && !has_met_word,
        };
        is_inside_word = c.is_alphanumeric();
        has_met_word |= is_inside_word;
        if raises { char_upcase(c) } else { char_downcase(c) }
    };
    move |text| text.chars().map(&mut change).collect()
}

impl Flow {
    /// What follows a construct that takes any `~^` inside it as its own.
    fn outside(self) -> Flow {
        if self == Flow::BlockStopped { self } else { Flow::Done }
    }
}

impl Output {
    /// `~(`.
    pub(super) async fn change_case(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        arguments: &mut Arguments,
    ) -> Result<Flow> {
        let port = self.port(cx)?;
        let mut inner = {
            let port = Port::kept(cx, port);
            match self.is_pretty(cx) {
                true => Output::to_port(cx, pretty::stream_after(cx, port)),
                false => Output::to_string(cx, port.column(cx)),
            }
        };
        let flow = inner.run(cx, &directive.clauses[0], arguments).await?;
        let [from, to] = [inner.port(cx)?, port].map(|port| Port::kept(cx, port));
        pretty::transfer(cx, from, to, case_changer(directive)).map(|()| flow)
    }

    /// `~[`.
    pub(super) async fn select(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        parameters: &Parameters,
        arguments: &mut Arguments,
    ) -> Result<Flow> {
        let clause = chosen_clause(cx, directive, parameters, arguments)?;
        self.run(cx, clause.map_or(&[], Vec::as_slice), arguments).await
    }

    /// `~{`.
    pub(super) async fn iterate(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        parameters: &Parameters,
        arguments: &mut Arguments,
    ) -> Result<Flow> {
        let body = &directive.clauses[0];
        let given = body.is_empty().then(|| Control::of(cx, arguments.take(cx)?)).transpose()?;
        let mut own =
            (!directive.at).then(|| Arguments::new(cx, arguments.take(cx)?)).transpose()?;
        let (items, most) = (own.as_mut().unwrap_or(arguments), parameters.count(cx, 0)?);
        for turn in 0..most.unwrap_or(usize::MAX) {
            let (is_empty, start) = (items.is_empty(cx), items.next);
            if is_empty && (turn > 0 || !directive.closes_with_colon()) {
                break;
            }
            cx.pause().await?;
            let mark = cx.kept_mark();
            let mut sublist = directive.colon.then(|| next_sublist(cx, items)).transpose()?;
            let used = sublist.as_mut().unwrap_or(items);
            let flow = match &given {
                Some(control) => self.follow(cx, control, used).await?,
                None => self.run(cx, body, used).await?,
            };
            cx.release_kept(mark);
            if flow != Flow::Done && !(flow == Flow::Stopped && directive.colon) {
                return Ok(flow.outside());
            }
            if items.next == start && !is_empty && most.is_none() {
                return Err(mistake("~{ would never end, as its body takes no argument"));
            }
        }
        Ok(Flow::Done)
    }

    /// `~<...~>`.
    pub(super) async fn justify(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        parameters: &Parameters,
        arguments: &mut Arguments,
    ) -> Result<Flow> {
        let (mut texts, mut overflow, scratch) = (Vec::new(), None, Scratch::new(cx));
        for (index, clause) in directive.clauses.iter().enumerate() {
            let mut inner = Output::to_string(cx, 0);
            let Flow::Done = inner.run(cx, clause, arguments).await? else { break };
            let text = inner.into_string(cx);
            cx.charge(1)?;
            scratch.grow(cx, size_of::<String>() + text.len())?;
            match directive.colon_separator(0).filter(|_| index == 0) {
                Some(separator) => overflow = Some((text, arguments.parameters(cx, separator)?)),
                None => texts.push(text),
            }
        }
        let (field, mut padded) = (field(cx, parameters, Align::Right)?, String::new());
        field.justify(cx, &mut padded, &texts, directive.colon, directive.at)?;
        if let Some((text, limits)) = overflow {
            let end = self.column(cx) + padded.chars().count() + limits.count(cx, 0)?.unwrap_or(0);
            if end > limits.count(cx, 1)?.unwrap_or(USUAL_LINE) {
                self.text.push_str(&text);
            }
        }
        self.text.push_str(&padded);
        Ok(Flow::Done)
    }

    /// `~?`.
    pub(super) async fn indirect(
        &mut self,
        cx: &mut Caller,
        directive: &Directive,
        arguments: &mut Arguments,
    ) -> Result<Flow> {
        let control = Control::of(cx, arguments.take(cx)?)?;
        let mut own =
            (!directive.at).then(|| Arguments::new(cx, arguments.take(cx)?)).transpose()?;
        self.follow(cx, &control, own.as_mut().unwrap_or(arguments)).await.map(Flow::outside)
    }
}

fn chosen_clause<'a>(
    cx: &Runtime,
    directive: &'a Directive,
    parameters: &Parameters,
    arguments: &mut Arguments,
) -> Result<Option<&'a Vec<Piece>>> {
    Ok(match (directive.colon, directive.at, &directive.clauses[..]) {
        (true, false, [no, yes]) => Some(if cx.is_true(arguments.take(cx)?) { yes } else { no }),
        (false, true, [only]) => match arguments.rest(cx).as_pair() {
            Some(next) if cx.is_true(next.car()) => Some(only),
            _ => arguments.take(cx).map(|_| None)?,
        },
        (false, false, clauses) => {
            let index = match parameters.integer(cx, 0)? {
                Some(index) => index,
                None => saturated(cx, arguments.take(cx)?)?,
            };
            let has_default = directive.colon_separator(clauses.len().saturating_sub(2)).is_some();
            let chosen = usize::try_from(index).ok().and_then(|index| clauses.get(index));
            chosen.or(clauses.last().filter(|_| has_default))
        }
        _ => return Err(mistake("~:[ takes two clauses, and ~@[ takes one")),
    })
}

/// The arguments for one turn of `~:{`.
fn next_sublist(cx: &Runtime, lists: &mut Arguments) -> Result<Arguments> {
    let list = if lists.is_empty(cx) { Value::NIL } else { lists.take(cx)? };
    let mut sublist = Arguments::new(cx, list)?;
    sublist.is_last = lists.is_empty(cx);
    Ok(sublist)
}
