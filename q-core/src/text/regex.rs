//! Regular expressions that obey the limits.
//!
//! The `regex` crate cannot be interrupted, and a search may take time in proportion to the
//! pattern times the text. Where that could outlast a limit, the same automaton is run by `stepwise`.

use std::cell::{OnceCell, RefCell};
use std::convert::Infallible;
use std::ops::Range;
use std::rc::Rc;

use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::primitives::StateID;
use regex_syntax::ast::{self, Ast, ClassSetItem};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Class, Hir, HirKind};

use crate::diagnostic::{Diagnostic, Meter, Result};

/// The most positions of a pattern times bytes of text in a search that is not interrupted.
const MOST_UNWATCHED_WORK: usize = 1 << 25;
/// Under no limit of steps or time, a search that may do more than this must still be interruptible.
const MOST_FREE_WORK: usize = 1 << 31;
/// After a search that may have done this much, the clock is read.
const CLOCKED_WORK: usize = 1 << 13;
const BYTES_PER_STEP: usize = 16;
const CACHE_BYTES: usize = 256 << 10;

/// Ignoring the case of a wide class takes milliseconds, which cannot be interrupted.
const MOST_WIDE_FOLDS: usize = 64;
const STEPS_PER_WIDE_FOLD: usize = 20_000;

/// Where a match and each of its groups are. A group that took no part has no place.
pub type Groups = Vec<Option<Range<usize>>>;

pub struct Regex {
    fast: regex::Regex,
    places: RefCell<regex::CaptureLocations>,
    automaton: OnceCell<Option<NFA>>,
    /// How many characters and classes it has, with its repetitions written out.
    positions: usize,
    /// About how much memory it takes.
    pub bytes: usize,
}

impl Regex {
    pub fn new(pattern: &str, meter: &dyn Meter) -> Result<Regex> {
        // A class such as `\w` is some thousands of bytes.
        let classes = pattern.matches(['\\', '[']).count();
        meter.reserve(pattern.len().saturating_mul(256).saturating_add(classes << 13))?;
        meter.charge(1000 + pattern.len().saturating_mul(10) + classes * 1000)?;
        let written =
            ast::parse::Parser::new().parse(pattern).map_err(|error| refusal(pattern, &error))?;
        let folds = ast::visit(&written, Folds::default()).unwrap_or_else(|never| match never {});
        if folds > MOST_WIDE_FOLDS {
            return Err(Diagnostic::range(format!(
                "`{pattern:.100}` ignores case in too many wide classes"
            )));
        }
        meter.charge(folds * STEPS_PER_WIDE_FOLD)?;
        let tree = Translator::new()
            .translate(pattern, &written)
            .map_err(|error| refusal(pattern, &error))?;
        let (positions, states) = measure(&tree);
        let groups = 1 + tree.properties().explicit_captures_len();
        let bytes = states.saturating_mul(64 + 32 * groups).min(1 << 40);
        meter.reserve(bytes)?;
        meter.charge(states.saturating_mul(10))?;
        let fast = regex::RegexBuilder::new(pattern).dfa_size_limit(CACHE_BYTES).build();
        let fast = fast.map_err(|error| refusal(pattern, &error))?;
        Ok(Regex {
            places: RefCell::new(fast.capture_locations()),
            fast,
            automaton: OnceCell::new(),
            positions,
            bytes,
        })
    }

    /// How many groups it has, with the whole match as the first.
    pub fn group_count(&self) -> usize {
        self.fast.captures_len()
    }

    /// A search of a text. If it `is_watched`, a limit of steps or time must be able to stop it.
    pub fn over<'a>(&'a self, text: &'a str, is_watched: bool, meter: &'a dyn Meter) -> Search<'a> {
        let unwatched_work = is_watched.then_some(MOST_UNWATCHED_WORK);
        Search { regex: self, text, unwatched_work, scout: None, meter, start: 0, last_end: None }
    }
}

fn refusal(pattern: &str, error: &dyn std::error::Error) -> Diagnostic {
    let report = error.to_string();
    let reason = report.rsplit_once("error: ").map_or(report.as_str(), |(_, reason)| reason);
    Diagnostic::range(format!("`{pattern:.100}` is not a regular expression: {reason}"))
}

/// Counts the wide classes of a pattern that ignores case anywhere.
#[derive(Default)]
struct Folds {
    ignores_case: bool,
    wide: usize,
}

impl ast::Visitor for Folds {
    type Output = usize;
    type Err = Infallible;

    fn finish(self) -> Result<usize, Infallible> {
        Ok(if self.ignores_case { self.wide } else { 0 })
    }

    fn visit_pre(&mut self, part: &Ast) -> Result<(), Infallible> {
        let flags = match part {
            Ast::Flags(set) => Some(&set.flags),
            Ast::Group(group) => group.flags(),
            _ => None,
        };
        self.ignores_case |=
            flags.and_then(|flags| flags.flag_state(ast::Flag::CaseInsensitive)) == Some(true);
        self.wide += usize::from(matches!(part, Ast::ClassUnicode(_)));
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        self.wide += usize::from(match item {
            ClassSetItem::Range(range) => u32::from(range.end.c) - u32::from(range.start.c) > 0x400,
            ClassSetItem::Empty(_) | ClassSetItem::Literal(_) | ClassSetItem::Union(_) => false,
            _ => true,
        });
        Ok(())
    }
}

/// Its positions, and about how many states they take. The parser bounds the depth.
fn measure(tree: &Hir) -> (usize, usize) {
    let add =
        |a: (usize, usize), b: (usize, usize)| (a.0.saturating_add(b.0), a.1.saturating_add(b.1));
    match tree.kind() {
        HirKind::Literal(text) => (text.0.len(), text.0.len()),
        HirKind::Class(Class::Unicode(class)) => (1, 8 + class.ranges().len() / 2),
        HirKind::Repetition(repetition) => {
            let count = repetition.max.unwrap_or(repetition.min).max(1) as usize;
            let (positions, states) = measure(&repetition.sub);
            (positions.saturating_mul(count), states.saturating_mul(count))
        }
        kind => kind.subs().iter().map(measure).fold((1, 1), add),
    }
}

/// The matches in one text, from the left and without overlaps.
pub struct Search<'a> {
    regex: &'a Regex,
    text: &'a str,
    /// How much more may be done the fast way, if there is a bound.
    unwatched_work: Option<usize>,
    scout: Option<Box<Scout>>,
    meter: &'a dyn Meter,
    start: usize,
    last_end: Option<usize>,
}

impl<'a> Search<'a> {
    /// What the next search must run on, if it is to be stepwise. Any search may read to the end.
    fn automaton(&mut self) -> Result<Option<&'a NFA>> {
        let Regex { fast, automaton, positions, .. } = self.regex;
        let automaton = || automaton.get_or_init(|| NFA::new(fast.as_str()).ok()).as_ref();
        let work = positions.saturating_mul(self.text.len() - self.start);
        if self.unwatched_work.is_none() && work > MOST_FREE_WORK {
            self.scout = self.scout.take().or_else(|| Scout::new(automaton()?).map(Box::new));
            let scout = self.scout.as_mut();
            if !scout.map_or(Ok(false), |it| it.finds_it_easy(self.text, self.start, self.meter))? {
                self.unwatched_work = Some(0);
            }
        }
        self.unwatched_work = self.unwatched_work.map(|left| left.saturating_sub(work));
        Ok((self.unwatched_work == Some(0)).then(automaton).flatten())
    }

    pub fn finds_any(mut self) -> Result<bool> {
        match self.automaton()? {
            Some(automaton) => Ok(stepwise(automaton, self.text, 0, self.meter)?.is_some()),
            None => self
                .pay(1 + self.text.len() / BYTES_PER_STEP)
                .map(|()| self.regex.fast.is_match(self.text)),
        }
    }

    /// The next match. Unless it `wants_groups`, it may give only the whole.
    pub fn next(&mut self, wants_groups: bool) -> Result<Option<(Range<usize>, Groups)>> {
        while self.start <= self.text.len() {
            let found = match self.automaton()? {
                Some(automaton) => stepwise(automaton, self.text, self.start, self.meter)?,
                None => self.quickly(wants_groups)?,
            };
            let Some((whole, groups)) = found else { break };
            self.start = whole.end;
            if whole.is_empty() && self.last_end == Some(whole.end) {
                self.start += self.text[whole.end..].chars().next().map_or(1, char::len_utf8);
                continue;
            }
            self.last_end = Some(whole.end);
            return Ok(Some((whole, groups)));
        }
        Ok(None)
    }

    fn quickly(&self, wants_groups: bool) -> Result<Option<(Range<usize>, Groups)>> {
        let Regex { fast, places, .. } = self.regex;
        let found = if wants_groups {
            let places = &mut *places.borrow_mut();
            let whole = fast.captures_read_at(places, self.text, self.start);
            let groups =
                (0..places.len()).map(|group| places.get(group).map(|(start, end)| start..end));
            whole.map(|whole| (whole.range(), groups.collect()))
        } else {
            fast.find_at(self.text, self.start).map(|whole| (whole.range(), Vec::new()))
        };
        let end = found.as_ref().map_or(self.text.len(), |(whole, _)| whole.end);
        self.pay(4 + (end - self.start) / BYTES_PER_STEP).map(|()| found)
    }

    /// Charges for a quick search. It may have followed many ways at once, and far past its match.
    fn pay(&self, steps: usize) -> Result<()> {
        self.meter.charge(steps)?;
        let most_work = self.regex.positions.saturating_mul(self.text.len() - self.start);
        if most_work > CLOCKED_WORK { self.meter.charge(0) } else { Ok(()) }
    }
}

/// Goes ahead of a long search with the kind of automaton that the crate tries first. Where that
/// does not give up, the crate's search takes a few nanoseconds for each byte, whatever the pattern.
struct Scout(DFA, Cache);

impl Scout {
    fn new(automaton: &NFA) -> Option<Scout> {
        let config = DFA::config()
            .cache_capacity(CACHE_BYTES)
            .minimum_cache_clear_count(Some(3))
            .minimum_bytes_per_state(Some(10))
            .unicode_word_boundary(true);
        let dfa = DFA::builder().configure(config).build_from_nfa(automaton.clone()).ok()?;
        let cache = dfa.create_cache();
        Some(Scout(dfa, cache))
    }

    fn finds_it_easy(&mut self, text: &str, start: usize, meter: &dyn Meter) -> Result<bool> {
        let (Scout(dfa, cache), input) = (self, regex_automata::Input::new(text).range(start..));
        let Ok(mut state) = dfa.start_state_forward(cache, &input) else { return Ok(false) };
        cache.search_start(start);
        for (&byte, at) in text.as_bytes()[start..].iter().zip(start..) {
            cache.search_update(at);
            match dfa.next_state(cache, state, byte) {
                Ok(next) if !next.is_dead() && !next.is_quit() => state = next,
                other => return Ok(other.is_ok_and(|last| last.is_dead())),
            }
            if at % CLOCKED_WORK == 0 {
                meter.charge(0)?;
            }
        }
        Ok(true)
    }
}

/// One way to match: its state, and the places of its groups so far.
type Thread = (StateID, Rc<Vec<Option<usize>>>);

/// Follows all ways through an automaton together, best first, and charges for each byte.
fn stepwise(
    automaton: &NFA,
    text: &str,
    start: usize,
    meter: &dyn Meter,
) -> Result<Option<(Range<usize>, Groups)>> {
    let (bytes, blank) = (text.as_bytes(), Rc::new(vec![None; automaton.group_info().slot_len()]));
    let mut last_visits = vec![usize::MAX; automaton.states().len()];
    let (mut threads, mut pending, mut best) = (Vec::<Thread>::new(), Vec::<Thread>::new(), None);
    meter.charge(1 + last_visits.len() / BYTES_PER_STEP)?;
    for at in start..=bytes.len() {
        if best.is_none() && text.is_char_boundary(at) {
            pending.push((automaton.start_anchored(), blank.clone()));
        }
        pending.extend(threads.drain(..).rev());
        let mut work = 1;
        while let Some((id, mut places)) = pending.pop() {
            if std::mem::replace(&mut last_visits[id.as_usize()], at) == at {
                continue;
            }
            work += 1;
            let next = match automaton.state(id) {
                State::ByteRange { trans } => trans.matches(bytes, at).then_some(trans.next),
                State::Sparse(transitions) => transitions.matches(bytes, at),
                State::Dense(transitions) => transitions.matches(bytes, at),
                State::Match { .. } => {
                    (best, _) = (Some(places), pending.clear());
                    break;
                }
                State::Fail => None,
                jump => {
                    let mut follow = |next: &[StateID], places: &Rc<_>| {
                        pending.extend(next.iter().rev().map(|&id| (id, Rc::clone(places))))
                    };
                    match *jump {
                        State::Look { look, next }
                            if automaton.look_matcher().matches(look, bytes, at) =>
                        {
                            follow(&[next], &places)
                        }
                        State::Union { ref alternates } => follow(alternates, &places),
                        State::BinaryUnion { alt1, alt2 } => follow(&[alt1, alt2], &places),
                        State::Capture { next, slot, .. } => {
                            work += places.len() / BYTES_PER_STEP;
                            Rc::make_mut(&mut places)[slot.as_usize()] = Some(at);
                            follow(&[next], &places);
                        }
                        _ => {}
                    }
                    continue;
                }
            };
            threads.extend(next.map(|next| (next, places)));
        }
        meter.charge(work)?;
        if threads.is_empty() && best.is_some() {
            break;
        }
    }
    let groups =
        best.map(|places| Groups::from_iter(places.chunks(2).map(|ends| Some(ends[0]?..ends[1]?))));
    Ok(groups.and_then(|groups| Some((groups[0].clone()?, groups))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Unmetered;

    #[test]
    fn both_ways_find_what_the_crate_finds() {
        let patterns =
            [r"(\w+)@(\w+)?", r"a*", r"(a|ab)(c|bcd)?", r"\b(é+?)", r"^$", r"(?m)^(.*?)(\d)$", ""];
        for pattern in patterns {
            let regex = Regex::new(pattern, &Unmetered).unwrap();
            for text in ["", "aab abcd x@y z@", "éé1\nbé 22"] {
                let groups = |found: regex::Captures| {
                    Groups::from_iter(found.iter().map(|group| Some(group?.range())))
                };
                let expected = Vec::from_iter(regex.fast.captures_iter(text).map(groups));
                for unwatched_work in [None, Some(0)] {
                    let mut search =
                        Search { unwatched_work, ..regex.over(text, false, &Unmetered) };
                    let found =
                        Vec::from_iter(std::iter::from_fn(|| Some(search.next(true).unwrap()?.1)));
                    assert_eq!(found, expected, "{pattern} in {text}");
                }
            }
        }
    }
}
