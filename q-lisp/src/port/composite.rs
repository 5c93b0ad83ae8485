//! Ports that are made of others: Lisp's synonym, two-way, echo, broadcast and concatenated streams.
//!
//! None holds text of its own. A synonym or two-way port is replaced by its target before each
//! use. An echo or concatenated port lends the text of its *source*, the part that it is reading,
//! so nothing is ever read ahead of the parts. Sources form no cycle, since each is set only after
//! its own has been found.

use q_core::raw::*;

use super::{FIRST, Medium, Port, SECOND, SOURCE};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Composite {
    /// Its parts are a symbol and the global that holds the symbol's value.
    Synonym,
    /// Its parts are a port for input and one for output.
    TwoWay,
    /// The same.
    Echo,
    /// Its first part is a list of ports.
    Broadcast,
    /// Its first part is a list of the ports that have not been read to their end.
    Concatenated,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Input,
    Output,
}

/// The longest chain of synonym and two-way ports, which also ends a cycle of them.
const MOST_LINKS: usize = 256;

impl Port {
    pub fn composed(cx: &Runtime, kind: Composite, [first, second]: [Value; 2]) -> Port {
        let port = Port::new(cx, Medium::Composite(kind), String::new());
        port.0.set(cx, FIRST, first);
        port.0.set(cx, SECOND, second);
        port
    }

    #[inline]
    pub fn composite(self, heap: &Heap) -> Option<Composite> {
        match self.state(heap).medium {
            Medium::Composite(kind) => Some(kind),
            _ => None,
        }
    }

    /// What a script made a composite port of, as far as the port still has it.
    pub fn parts(self, heap: &Heap) -> Vec<Value> {
        match self.composite(heap) {
            Some(Composite::Synonym) => vec![self.0.get(FIRST)],
            Some(Composite::TwoWay | Composite::Echo) => {
                vec![self.0.get(FIRST), self.0.get(SECOND)]
            }
            Some(_) => self.members().map(Value::from).collect(),
            None => Vec::new(),
        }
    }

    /// The ports of a broadcast or concatenated port.
    fn members(self) -> impl Iterator<Item = Port> {
        self.0.get(FIRST).list_items().filter_map(Port::of)
    }

    /// What this port hands its work on one side to, if it does.
    fn link(self, heap: &Heap, side: Side) -> Option<Value> {
        match (self.composite(heap)?, side) {
            (Composite::Synonym, _) => {
                Some(self.0.get(SECOND).as_global()?.value().unwrap_or(Value::NIL))
            }
            (Composite::TwoWay, Side::Input) => Some(self.0.get(FIRST)),
            (Composite::TwoWay | Composite::Echo, Side::Output) => Some(self.0.get(SECOND)),
            _ => None,
        }
    }

    /// The port that does this one's work on one side. All on the way to it must be open.
    #[inline]
    pub fn target(self, cx: &Runtime, side: Side) -> Result<Port> {
        match self.composite(cx) {
            None => Ok(self),
            Some(_) => self.follow(cx, |port| port.opened(cx).map(|port| port.link(cx, side))),
        }
    }

    /// The port that a synonym port stands for, or else this one.
    pub fn meant(self, cx: &Runtime) -> Result<Port> {
        let is_synonym = |port: Port| port.composite(cx) == Some(Composite::Synonym);
        self.follow(cx, |port| Ok(port.link(cx, Side::Input).filter(|_| is_synonym(port))))
    }

    fn follow(
        mut self,
        cx: &Runtime,
        link: impl Fn(Port) -> Result<Option<Value>>,
    ) -> Result<Port> {
        for _ in 0..MOST_LINKS {
            let Some(next) = link(self)? else { return Ok(self) };
            self = Port::of(next).ok_or_else(|| cx.type_error("a stream", next))?;
        }
        let message = format!("a stream stands for itself, or for a chain of over {MOST_LINKS}");
        Err(self.fault(cx, message))
    }

    /// The port whose text this one lends.
    #[inline]
    pub(super) fn source(self) -> Option<Port> {
        Port::of(self.0.get(SOURCE))
    }

    /// Finds the source afresh, as a synonym may have come to mean another port.
    pub(super) fn find_source(self, cx: &Runtime) -> Result<()> {
        cx.charge(1)?;
        if let Some(fault) = &self.state(cx).echo_fault {
            return Err(self.fault(cx, fault.clone()));
        }
        if self.composite(cx) == Some(Composite::Echo) {
            self.for_output(cx)?;
        }
        let source = self.read_part(cx).map(|part| cx.deeper(|| part.for_input(cx))).transpose()?;
        self.0.set(cx, SOURCE, source.map_or(Value::NIL, Value::from));
        Ok(())
    }

    /// The part that an echo or concatenated port reads now.
    pub fn read_part(self, heap: &Heap) -> Option<Port> {
        match self.composite(heap)? {
            Composite::Concatenated => self.members().next(),
            _ => Port::of(self.0.get(FIRST)),
        }
    }

    /// Has a concatenated port go on to its next part, and says whether it had one to leave.
    pub(super) fn leave_part(self, heap: &Heap) -> bool {
        let parts = self.0.get(FIRST).as_pair();
        parts.map(|parts| self.0.set(heap, FIRST, parts.cdr())).is_some()
    }

    /// Has the source wait for more text, or else finds one that has some.
    pub(super) fn receive_from_parts(self, cx: &mut Runtime, prompt: &str) -> Result<bool> {
        loop {
            self.find_source(cx)?;
            let Some(source) = self.source() else { return Ok(false) };
            if Runtime::deeper_with(cx, |cx| source.peek_prompting(cx, prompt))?.is_some() {
                return Ok(true);
            }
            if !self.leave_part(cx) {
                return Ok(false);
            }
        }
    }

    /// Writes what an echo port has read, but for what had been unread. If that fails, so does the
    /// next read.
    pub(super) fn echo(self, cx: &mut Runtime, text: &str) -> Result<()> {
        let seen = self.state(cx).position.min(text.len());
        self.state_mut(cx).position -= seen;
        let text = text.get(seen..).unwrap_or_default();
        match self.write(cx, text) {
            Err(error) if !error.cause.is_fatal() => {
                self.state_mut(cx).echo_fault = Some(error.message.clone());
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// Does something with each port of a broadcast port.
    pub fn broadcast(
        self,
        cx: &mut Runtime,
        action: &dyn Fn(Port, &mut Runtime) -> Result<()>,
    ) -> Result<()> {
        self.members().try_for_each(|port| {
            cx.charge(1)?;
            Runtime::deeper_with(cx, |cx| action(port, cx))
        })
    }

    /// The port that answers for this one's output: of a broadcast port, the last if it has any.
    pub fn last_target(mut self, cx: &Runtime) -> Result<Option<Port>> {
        for _ in 0..MOST_LINKS {
            self = self.target(cx, Side::Output)?;
            if self.composite(cx) != Some(Composite::Broadcast) {
                return Ok(Some(self));
            }
            charge_pass(cx, self.members().count())?;
            let Some(last) = self.members().last() else { break };
            self = last;
        }
        Ok(None)
    }

    /// The port at the end of this one's input, unless that is a concatenated port with no parts.
    pub fn first_target(mut self, cx: &Runtime) -> Result<Option<Port>> {
        for _ in 0..MOST_LINKS {
            self = self.target(cx, Side::Input)?;
            if self.composite(cx).is_none() {
                return Ok(Some(self));
            }
            let Some(first) = self.read_part(cx) else { break };
            self = first;
        }
        Ok(None)
    }
}
