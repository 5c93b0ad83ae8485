//! What one engine knows of the dialect, beside its variables.

use std::cell::Cell;

use q_core::raw::number::Generator;
use q_core::raw::*;

/// What the system commands set.
pub struct Settings {
    /// The significant digits of a float, from 1 to 17: `\P`.
    pub precision: usize,
    /// The console's rows and columns: `\c`.
    pub console: (usize, usize),
    /// Whether `"D"$` reads the day before the month: `\z`.
    pub day_first: bool,
    /// The last seed: `\S`.
    pub seed: i32,
    pub random: Generator,
}

struct State {
    id: DialectId,
    null_symbol: Root,
    settings: Settings,
    held: Cell<usize>,
}

pub fn install(cx: &mut Runtime) -> Result<()> {
    const SEED: i32 = -314_159;
    let settings = Settings {
        precision: 7,
        console: (25, 80),
        day_first: false,
        seed: SEED,
        random: Generator(SEED as u64),
    };
    let null_symbol = cx.root(cx.intern("")?);
    cx.set_state(State { id: cx.dialect(), null_symbol, settings, held: Cell::new(0) });
    Ok(())
}

pub fn settings(cx: &Runtime) -> &Settings {
    &cx.state::<State>().settings
}

pub fn settings_mut(cx: &mut Runtime) -> &mut Settings {
    &mut cx.state_mut::<State>().settings
}

/// The bytes of scratch space that [`holding`](crate::value::holding) has been told of.
pub fn held(cx: &Runtime) -> &Cell<usize> {
    &cx.state::<State>().held
}

pub fn own_id(cx: &Runtime) -> DialectId {
    cx.state::<State>().id
}

pub fn null_symbol(cx: &Runtime) -> Symbol {
    cx.get(cx.state::<State>().null_symbol).as_symbol().expect("it was interned")
}
