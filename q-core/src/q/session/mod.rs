//! Runs source text a statement at a time, from the prompt or from a whole file.

mod habits;
pub mod load;
mod names;
mod reading;
pub mod script;
mod translate;

use super::lower::Outcome;
use super::parse;
use super::read::{self, Position, Tree};
use super::state::Reentry;
use super::support::output;
use crate::raw::*;
use reading::Reading;

pub static REENTRY: Reentry = Reentry {
    eval: &translate::EVAL,
    load: &load::RECORD,
    import: &load::IMPORT,
    is_stub: script::is_stub,
    definition: &script::DEFINED,
};

static PROMPT: Class = Class::new("prompt");

#[derive(Default)]
struct Prompt {
    position: Position,
    count: usize,
    /// The clauses of the function that the last statement defined, if another could follow them.
    clauses: Vec<Tree>,
}

/// The `next` hook.
#[builtin(name = "%next")]
pub async fn next(cx: &mut Caller, kept: Kept) -> Result<Value> {
    let mode = input_of(cx, kept)?.mode(cx);
    if mode != Mode::Prompt {
        return script::next(cx, kept, mode).await;
    }
    let Some(trees) = read_at_prompt(cx, kept)? else { return Ok(Value::EOF) };
    let source = cx.keep(input_of(cx, kept)?.source());
    translate::statement(cx, trees, source, Outcome::Shown).await
}

fn input_of(cx: &Runtime, kept: Kept) -> Result<Input> {
    argument(cx, &cx.get(kept))
}

/// The next statement, after any earlier clauses of the same function.
fn read_at_prompt(cx: &mut Runtime, kept: Kept) -> Result<Option<Vec<Tree>>> {
    let input = input_of(cx, kept)?;
    let start = || Prompt { position: Position::at(input.position(cx)), ..Prompt::default() };
    let state =
        input.state().as_object(&PROMPT).unwrap_or_else(|| cx.object_with(&PROMPT, [], start()));
    input.set_state(cx, state.into());
    let prompt: &mut Prompt = state.data_mut(cx);
    prompt.count += 1;
    let (mut position, mut clauses, count) =
        (prompt.position, std::mem::take(&mut prompt.clauses), prompt.count);
    // An error may have left the last statement's line open.
    if count > 1 {
        output::end_line(cx)?;
    }
    let tree = read::statement(&mut Reading::at_prompt(cx, input, count), &mut position);
    state.data_mut::<Prompt>(cx).position = position;
    input.set_position(cx, position.offset);
    let Some(tree) = tree? else { return Ok(None) };
    translate::declare_atoms(cx, input.source(), &tree)?;
    let name = parse::definition_name(&tree);
    if name.is_none() || clauses.last().and_then(parse::definition_name) != name {
        clauses.clear();
    }
    let is_open = parse::has_pattern(&tree);
    clauses.push(tree);
    if is_open {
        state.set_data_size(cx, clauses.iter().map(|tree| tree.bytes).sum())?;
        state.data_mut::<Prompt>(cx).clauses.clone_from(&clauses);
    }
    Ok(Some(clauses))
}
