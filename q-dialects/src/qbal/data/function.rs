//! Functions, and the statements that are their code.

use q_core::raw::*;

use super::{Queue, Type};

q_core::raw::class! {
    /// A function. The main program is one too, whose input and output go unused.
    Function, FUNCTION, "function"
}

const INPUT: usize = 0;
const OUTPUT: usize = 1;
const CODE: usize = 2;
const HANDLES: usize = 3;
/// The end-of-line statement, or `NIL` for the usual one.
const ENDING: usize = 4;
/// The frame in which it was declared, or `NIL` for the top level.
const HOME: usize = 5;
/// A procedure that takes the function and runs in place of its code, or `NIL`.
const NATIVE: usize = 6;
/// See [`Function::outside_call`].
const OUTSIDE_CALL: usize = 7;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Input,
    Output,
}

impl Function {
    pub fn new(cx: &Runtime, ty: Type) -> Function {
        let [input, output, code, handles] =
            [ty.as_queue(), ty.as_queue(), Type::Q, Type::Q].map(|ty| Queue::new(cx, ty).into());
        let none = Value::NIL;
        Function(cx.object(&FUNCTION, [input, output, code, handles, none, none, none, none]))
    }

    pub fn native(cx: &Runtime, ty: Type, procedure: Procedure) -> Function {
        let function = Function::new(cx, ty);
        function.0.set(cx, NATIVE, procedure.into());
        function
    }

    pub fn copy(self, cx: &Runtime) -> Result<Function> {
        let copy = Function::new(cx, self.ty());
        copy.fill_from(cx, self, |queue| queue.copy(cx))?;
        Ok(copy)
    }

    /// Moves all that it has to a new function.
    pub fn drain(self, cx: &Runtime) -> Result<Function> {
        let drained = Function::new(cx, self.ty());
        drained.fill_from(cx, self, |queue| Ok(queue.drain(cx)))?;
        Ok(drained)
    }

    /// Becomes a function of the same type that nothing holds.
    pub fn replace(self, cx: &Runtime, other: Function) -> Result<()> {
        self.fill_from(cx, other, Ok)
    }

    fn fill_from(
        self,
        cx: &Runtime,
        other: Function,
        pass: impl Fn(Queue) -> Result<Queue>,
    ) -> Result<()> {
        for slot in [INPUT, OUTPUT, CODE, HANDLES] {
            self.0.set(cx, slot, pass(other.part(slot))?.into());
        }
        for slot in [ENDING, HOME, NATIVE] {
            self.0.set(cx, slot, other.0.get(slot));
        }
        Ok(())
    }

    pub fn ty(self) -> Type {
        self.part(INPUT).ty().as_function()
    }

    #[inline]
    fn part(self, slot: usize) -> Queue {
        Queue::of(self.0.get(slot)).expect("the slot holds a queue")
    }

    #[inline]
    pub fn queue(self, side: Side) -> Queue {
        self.part(if side == Side::Input { INPUT } else { OUTPUT })
    }

    #[inline]
    pub fn code(self) -> Queue {
        self.part(CODE)
    }

    /// Its `?`.
    pub fn handles(self) -> Queue {
        self.part(HANDLES)
    }

    #[inline]
    pub fn ending(self) -> Option<Statement> {
        Statement::of(self.0.get(ENDING))
    }

    pub fn set_ending(self, cx: &Runtime, ending: Statement) {
        self.0.set(cx, ENDING, ending.into());
    }

    #[inline]
    pub fn home(self) -> Value {
        self.0.get(HOME)
    }

    pub fn set_home(self, cx: &Runtime, frame: Value) {
        self.0.set(cx, HOME, frame);
    }

    /// A global that a call from outside binds to `TRUE`. Its note is `TRUE` until that call returns,
    /// and so stays so after an error.
    pub fn outside_call(self, cx: &Runtime) -> Global {
        self.0.get(OUTSIDE_CALL).as_global().unwrap_or_else(|| {
            let global = cx.provided_global(Value::NIL, Value::FALSE);
            self.0.set(cx, OUTSIDE_CALL, global.into());
            global
        })
    }

    pub fn procedure(self) -> Option<Procedure> {
        self.0.get(NATIVE).as_procedure()
    }
}

q_core::raw::class! {
    /// A procedure that takes a frame, with the text that it was compiled from. It never changes.
    Statement, STATEMENT, "statement"
}

const PROCEDURE: usize = 0;
const SOURCE: usize = 1;
const SPAN: [usize; 2] = [2, 3];

impl Statement {
    pub fn new(cx: &Runtime, procedure: Procedure, source: Source, span: Span) -> Statement {
        let [start, end] = [span.range().start, span.range().end].map(Value::index);
        Statement(cx.object(&STATEMENT, [procedure.into(), source.into(), start, end]))
    }

    #[inline]
    pub fn procedure(self) -> Value {
        self.0.get(PROCEDURE)
    }

    pub fn place(self) -> (Source, Span) {
        let [start, end] = SPAN.map(|slot| self.0.get(slot).as_index().expect("it is an offset"));
        (self.0.get(SOURCE).as_source().expect("a statement has a source"), Span::new(start, end))
    }

    pub fn text(self, cx: &Runtime) -> &str {
        let (source, span) = self.place();
        &source.text(cx)[span.range()]
    }

    pub fn locate(self, cx: &Runtime) -> Location {
        let (source, span) = self.place();
        source.locate(cx, span)
    }
}
