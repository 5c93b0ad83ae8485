//! Frames and their bindings. Each `(...)` that is being evaluated has a frame, which is its scope.
//!
//! Each name has a *stack* of bindings, innermost first, so a look-up takes constant time at any
//! depth. A stack is a pair of the name and its innermost binding, or `NIL`.
//!
//! Invariant: a stack has at most one binding for each frame, in the order of the frames.

use q_core::raw::{Heap, Pair, Value, Vector};

use super::data::{List, count};

q_core::raw::class! {
    /// It first *gathers* the values of its form's items. If their call does not end at once, it
    /// then *waits* for a result.
    Frame, FRAME, "frame"
}

impl Frame {
    const OUTER: usize = 0;
    /// `NIL` for a call from outside sq.
    const FORM: usize = 1;
    /// The vector that it gathers into, or else what it waits for.
    const WORK: usize = 2;
    const GATHERED: usize = 3;
    /// Its latest binding, which leads to the others.
    const BINDINGS: usize = 4;
    /// How many calls of lambdas and of `unquote` it is inside.
    const CALLS: usize = 5;

    /// With no form, `values` must be complete.
    #[inline]
    pub fn new(
        heap: &Heap,
        outer: Option<Frame>,
        form: Option<List>,
        values: Vector,
        calls: usize,
    ) -> Frame {
        let gathered = Value::index(if form.is_some() { 0 } else { values.len() });
        let slots =
            [or_nil(outer), or_nil(form), values.into(), gathered, Value::NIL, Value::index(calls)];
        Frame(heap.object(&FRAME, slots))
    }

    #[inline]
    pub fn outer(self) -> Option<Frame> {
        Frame::of(self.0.get(Self::OUTER))
    }

    #[inline]
    pub fn form(self) -> Option<List> {
        List::of(self.0.get(Self::FORM))
    }

    #[inline]
    pub fn calls(self) -> usize {
        count(self.0.get(Self::CALLS))
    }

    /// The vector that it gathers into, unless it is waiting.
    #[inline]
    pub fn values(self) -> Option<Vector> {
        self.0.get(Self::WORK).as_vector()
    }

    #[inline]
    pub fn gathered(self) -> usize {
        count(self.0.get(Self::GATHERED))
    }

    #[inline]
    pub fn set_gathered(self, heap: &Heap, gathered: usize) {
        self.0.set(heap, Self::GATHERED, Value::index(gathered));
    }

    /// Lets the values go. `subject` is a lambda, an included file's globals, or `NIL`.
    #[inline]
    pub fn wait_for(self, heap: &Heap, subject: impl Into<Value>) {
        self.0.set(heap, Self::WORK, subject.into());
    }

    /// What [`Frame::wait_for`] was given, if it is waiting.
    #[inline]
    pub fn subject(self) -> Value {
        self.0.get(Self::WORK)
    }

    /// Binds a name `out` scopes outside the innermost frame, and says whether that is a frame.
    pub fn bind(self, heap: &Heap, out: usize, stack: Pair, value: Value) -> bool {
        let (mut scope, mut above, mut below) = (self, None, Binding::of(stack.cdr()));
        for _ in 0..out {
            if let Some(inner) = below.filter(|binding| binding.is_in(scope)) {
                (above, below) = (Some(inner), Binding::of(inner.0.get(Binding::SHADOWED)));
            }
            let Some(outer) = scope.outer() else { return false };
            scope = outer;
        }
        if let Some(own) = below.filter(|binding| binding.is_in(scope)) {
            own.0.set(heap, Binding::VALUE, value);
            return true;
        }
        let slots = [value, stack.into(), scope.into(), or_nil(below), scope.0.get(Self::BINDINGS)];
        let binding = heap.object(&BINDING, slots).into();
        scope.0.set(heap, Self::BINDINGS, binding);
        match above {
            Some(above) => above.0.set(heap, Binding::SHADOWED, binding),
            None => stack.set_cdr(heap, binding),
        }
        true
    }

    /// Takes the innermost frame's bindings off their stacks.
    #[inline]
    pub fn unbind(self, heap: &Heap) {
        for binding in self.own() {
            binding.stack().set_cdr(heap, binding.0.get(Binding::SHADOWED));
        }
    }

    /// Each name that it binds, with the value.
    pub fn bindings(self) -> impl Iterator<Item = (Value, Value)> {
        self.own().map(|binding| (binding.stack().car(), binding.value()))
    }

    #[inline]
    fn own(self) -> impl Iterator<Item = Binding> {
        let latest = Binding::of(self.0.get(Self::BINDINGS));
        std::iter::successors(latest, |binding| Binding::of(binding.0.get(Binding::SIBLING)))
    }
}

q_core::raw::class! {
    /// A name's value in one frame.
    Binding, BINDING, "binding"
}

impl Binding {
    const VALUE: usize = 0;
    const STACK: usize = 1;
    const FRAME: usize = 2;
    /// The next on its stack.
    const SHADOWED: usize = 3;
    /// The next in its frame.
    const SIBLING: usize = 4;

    #[inline]
    pub fn value(self) -> Value {
        self.0.get(Self::VALUE)
    }

    #[inline]
    fn stack(self) -> Pair {
        self.0.get(Self::STACK).as_pair().expect("a binding is on a stack")
    }

    #[inline]
    fn is_in(self, frame: Frame) -> bool {
        self.0.get(Self::FRAME) == frame.into()
    }
}

#[inline]
fn or_nil(view: Option<impl Into<Value>>) -> Value {
    view.map_or(Value::NIL, Into::into)
}
