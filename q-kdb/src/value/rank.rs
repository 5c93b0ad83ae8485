//! How many arguments a function takes.

use crate::prelude::*;

#[derive(Clone, Copy)]
pub struct Rank {
    /// With fewer, it projects.
    pub least: usize,
    pub most: usize,
}

const ANY: Rank = Rank { least: 1, most: usize::MAX };

/// Past so many levels of compound functions, the rank is left to the call to find out.
const MOST_LEVELS: usize = 32;

pub fn rank(cx: &Runtime, function: Function) -> Result<Rank> {
    rank_within(cx, Some(function), MOST_LEVELS)
}

/// Data takes any number of indices.
pub fn rank_of(cx: &Runtime, value: Value) -> Result<Rank> {
    rank_within(cx, Function::of(cx, value), MOST_LEVELS)
}

/// Whether a keyword with this value is infix.
pub fn is_binary(cx: &Runtime, value: Value) -> Result<bool> {
    Ok(rank_of(cx, value)?.least == 2)
}

fn rank_within(cx: &Runtime, function: Option<Function>, levels: usize) -> Result<Rank> {
    let Some((function, levels)) = function.zip(levels.checked_sub(1)) else { return Ok(ANY) };
    let of = |inner| cx.charge(1).and_then(|()| rank_within(cx, Function::of(cx, inner), levels));
    let (least, most) = match function {
        Function::Foreign => return Ok(ANY),
        Function::Identity => (1, 1),
        Function::Lambda(lambda) => (lambda.parameters().len(), lambda.parameters().len()),
        Function::Primitive(builtin) => {
            (builtin.arity.min, builtin.arity.max.unwrap_or(usize::MAX))
        }
        Function::Iterator(adverb) => (1, 1 + usize::from(adverb == Adverb::Each)),
        Function::Projection(inner, fixed) => {
            charge_pass(cx, fixed.len())?;
            let (Rank { least, most }, gaps) =
                (of(inner)?, fixed.iter().filter(|each| *each == GAP).count());
            (gaps + least.saturating_sub(fixed.len()), gaps + most.saturating_sub(fixed.len()))
        }
        Function::Composition(_, inner) | Function::Derived(Adverb::Each, inner) => {
            return of(inner);
        }
        Function::Derived(Adverb::Left | Adverb::Right, _) => (2, 2),
        Function::Derived(Adverb::Prior, _) => (1, 2),
        Function::Derived(Adverb::Over | Adverb::Scan, inner) => match of(inner)? {
            Rank { least: ..=2, most } => (1, most.max(2)),
            many => return Ok(many),
        },
    };
    Ok(Rank { least, most })
}
