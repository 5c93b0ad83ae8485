//! What the dialect keeps in an engine.

use q_core::raw::*;

use super::cycle;
use super::frame::Frame;
use super::scanner::Lookahead;
use crate::qbal::data::{Function, Type};

pub struct State {
    cycle: Root,
    globals: Root,
    natives: Root,
    held: Root,
    prompt: Root,
    /// Whether the prompt's program was started and has not stopped by itself.
    pub is_interrupted: bool,
    /// An object that stands for the memory of the macros.
    weight: Root,
    lookahead: Lookahead,
}

impl State {
    pub fn install(cx: &mut Runtime) -> Result<()> {
        let cycle = cycle::compile(cx)?;
        let state = State {
            cycle: cx.root(cycle),
            globals: cx.root(cx.table(Value::NIL)),
            natives: cx.root(cx.table(Value::NIL)),
            held: cx.root(cx.buffer()),
            prompt: cx.root(Frame::new(cx, Function::new(cx, Type::F), None)?),
            is_interrupted: false,
            weight: cx.root(weight(cx)),
            lookahead: Lookahead::default(),
        };
        cx.set_state(state);
        Ok(())
    }

    #[inline]
    pub fn cycle(cx: &Runtime) -> Value {
        cx.get(cx.state::<State>().cycle)
    }

    /// The top-level names, with their globals.
    #[inline]
    pub fn globals(cx: &Runtime) -> Table {
        cx.get(cx.state::<State>().globals).as_table().expect("it was made a table")
    }

    /// The predefined and foreign functions that have been used, by name.
    pub fn natives(cx: &Runtime) -> Table {
        cx.get(cx.state::<State>().natives).as_table().expect("it was made a table")
    }

    /// The files and allocated objects, from handle 1 on.
    pub fn held(cx: &Runtime) -> Buffer {
        cx.get(cx.state::<State>().held).as_buffer().expect("it was made a buffer")
    }

    pub fn prompt(cx: &Runtime) -> Frame {
        Frame::held(cx, cx.state::<State>().prompt)
    }

    pub fn is_prompt(cx: &Runtime, frame: Frame) -> bool {
        frame == State::prompt(cx)
    }

    /// Counts the macros as so many bytes.
    pub fn count_macros(cx: &Runtime, bytes: usize) -> Result<()> {
        let weight = cx.get(cx.state::<State>().weight).as_any_object();
        weight.expect("it was made such an object").set_data_size(cx, bytes)
    }

    /// Of standard input.
    pub fn lookahead(cx: &Runtime) -> &Lookahead {
        &cx.state::<State>().lookahead
    }
}
