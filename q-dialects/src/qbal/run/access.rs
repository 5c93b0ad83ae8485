//! A queue as a statement names it: the prefixes, and the way down to the items that they pick.

use q_core::raw::*;

use super::device::{self, Device, Port, Reading};
use super::frame::Frame;
use super::names;
use crate::qbal::data::{self, End, Function, NOTHING, Queue, Side, Type, queue_of};

/// Where the search for a queue starts.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Root {
    /// The subject is the object: a literal, a number in a queue, or one that is being declared.
    #[default]
    Given,
    /// The subject is a name.
    Name,
    Blank,
    Counter,
    Code,
    Handles,
    Port(Port),
}

/// What is known of a source, a destination or an operand before it runs.
#[derive(Clone, Copy, Default)]
pub struct Access {
    pub root: Root,
    /// How many `:`.
    pub outer: usize,
    /// How many `$`.
    pub raises: usize,
    /// How many `%`.
    pub lowers: usize,
    /// `*`
    pub keeps: bool,
    /// `~`
    pub is_code: bool,
    /// The first of `&` and `@`.
    pub end: End,
    /// The second.
    pub side: Option<Side>,
    /// Whether it is part of a `=>`.
    pub is_repeated: bool,
    /// Whether it is a counter, whose top an attached number replaces.
    pub jumps: bool,
    pub span: Span,
}

impl Access {
    pub fn has_prefix(&self) -> bool {
        self.outer + self.raises + self.lowers > 0
            || self.keeps
            || self.is_code
            || self.side.is_some()
    }
}

q_core::raw::class! {
    /// An [`Access`] as a constant of the code.
    Site, SITE, "site"
}

const SOURCE: usize = 0;

impl Site {
    pub fn new(cx: &Runtime, source: Source, access: Access) -> Site {
        Site(cx.object_with(&SITE, [source.into()], access))
    }

    /// Finds what it names now.
    #[inline]
    pub fn resolve(self, cx: &mut Runtime, frame: Frame, subject: Value) -> Result<Party> {
        let mut access: Access = *self.0.data(cx);
        match target(cx, frame, &mut access, subject) {
            Ok(target) => Ok(Party { target, access }),
            Err(error) => {
                let source = self.0.get(SOURCE).as_source().expect("a site has a source");
                Err(error.at(source.locate(cx, access.span)))
            }
        }
    }
}

#[derive(Clone, Copy)]
pub enum Target {
    /// A queue or a function.
    Object(Value),
    Device(Device),
    Blank,
}

#[inline]
fn target(cx: &mut Runtime, frame: Frame, access: &mut Access, subject: Value) -> Result<Target> {
    let body = match access.outer {
        0 => frame,
        outer => names::outer_body(cx, frame, outer)?,
    };
    let object = match access.root {
        Root::Given => subject,
        Root::Name => names::find(cx, frame, access.outer, argument(cx, &subject)?)?,
        Root::Blank => return Ok(Target::Blank),
        Root::Counter => body.counter().into(),
        Root::Code => body.function().code().into(),
        Root::Handles => device::handles(cx, body).into(),
        Root::Port(port) => match port.open(cx, body)? {
            Target::Object(object) => {
                access.side = access.side.or(Some(port.side));
                object
            }
            device if !access.is_code => return Ok(device),
            _ => return Err(no_function()),
        },
    };
    Ok(Target::Object(if access.is_code { code_of(cx, object, access.end)? } else { object }))
}

/// The code of the first function on the way down.
fn code_of(cx: &Runtime, mut object: Value, end: End) -> Result<Value> {
    loop {
        if let Some(function) = Function::of(object) {
            return Ok(function.code().into());
        }
        cx.charge(1)?;
        object = Queue::of(object).and_then(|queue| queue.at(end)).ok_or_else(no_function)?;
    }
}

fn no_function() -> Diagnostic {
    Diagnostic::new(Cause::Type, "`~` needs a function, and there is none here")
}

/// One side of a statement, or an operand, as it runs.
#[derive(Clone, Copy)]
pub struct Party {
    pub target: Target,
    pub access: Access,
}

impl Party {
    /// The queue of an item, where a function's is `usual` unless a prefix picks one.
    #[inline]
    pub fn queue(&self, item: Value, usual: Side) -> Result<Queue> {
        queue_of(item, self.access.side.unwrap_or(usual))
            .ok_or_else(|| data::misplaced(Type::ATOM, Type::QX))
    }

    /// The item so many levels down, unless a queue on the way is empty.
    #[inline]
    pub fn descend(&self, mut item: Value, levels: usize) -> Result<Option<Value>> {
        for _ in 0..levels {
            let Some(inner) = self.queue(item, Side::Output)?.at(self.access.end) else {
                return Ok(None);
            };
            item = inner;
        }
        Ok(Some(item))
    }

    /// The part of a level in an object of type `ty`. What is missing on the way is created.
    #[inline]
    pub fn excavate(
        &self,
        cx: &mut Runtime,
        mut item: Value,
        ty: Type,
        level: usize,
    ) -> Result<Value> {
        for level in (level..ty.level()).rev() {
            let queue = self.queue(item, Side::Output)?;
            item = match queue.at(self.access.end) {
                Some(inner) => inner,
                None => {
                    let inner = data::create(cx, ty.suffix(level));
                    let inner = data::conform(cx, inner, queue.ty().item())?;
                    queue.push(cx, inner).map(|()| inner)?
                }
            };
        }
        Ok(item)
    }

    /// Its type as it was declared. A blank fits any.
    #[inline]
    pub fn declared_type(&self) -> Type {
        match self.target {
            Target::Object(object) => data::type_of(object),
            Target::Device(_) => Type::Q,
            Target::Blank => Type::QX,
        }
    }

    /// Its type as a source, where `X` is the type of the item on top. It stays if there is none.
    #[inline]
    pub fn present_type(&self) -> Result<Type> {
        let mut ty = self.declared_type();
        let Target::Object(mut item) = self.target else { return Ok(ty) };
        while ty.is_open() {
            let holder = self.descend(item, data::type_of(item).level() - 1)?;
            let queue = holder.map(|holder| self.queue(holder, Side::Output)).transpose()?;
            let Some(top) = queue.and_then(|queue| queue.at(End::Top)) else { break };
            (item, ty) = (top, ty.followed_by(data::type_of(top))?);
        }
        Ok(ty)
    }

    /// Pops one atom, from whatever depth.
    #[inline]
    pub fn atom(&self, cx: &mut Runtime) -> Result<Option<Value>> {
        let mut item = match self.target {
            Target::Object(object) => object,
            Target::Device(device) => return device.read(cx, Reading::One, &self.access),
            Target::Blank => return Ok(None),
        };
        loop {
            let queue = self.queue(item, Side::Output)?;
            let Some(top) = queue.at(End::Top) else { return Ok(None) };
            if data::is_atom(top) {
                return if self.access.keeps { Ok(Some(top)) } else { queue.pop(cx) };
            }
            cx.charge(1)?;
            item = queue.at(self.access.end).filter(|end| !data::is_atom(*end)).unwrap_or(top);
        }
    }

    /// The queue that `#` counts: each `%` goes one level down.
    #[inline]
    fn counted(&self, cx: &Runtime, object: Value) -> Result<Option<Queue>> {
        if self.access.lowers > 0 {
            cx.charge(self.access.lowers)?;
        }
        let inner = self.descend(object, self.access.lowers)?;
        inner.map(|inner| self.queue(inner, Side::Output)).transpose()
    }
}

#[builtin(name = "%operand")]
pub fn operand(cx: &mut Runtime, frame: Frame, site: Site, subject: Value) -> Result<Value> {
    Ok(site.resolve(cx, frame, subject)?.atom(cx)?.unwrap_or(NOTHING))
}

#[builtin(name = "%count")]
pub fn count(cx: &mut Runtime, frame: Frame, site: Site, subject: Value) -> Result<usize> {
    let party = site.resolve(cx, frame, subject)?;
    match party.target {
        Target::Object(object) => Ok(party.counted(cx, object)?.map_or(0, Queue::len)),
        Target::Device(device) => device.has_input(cx).map(usize::from),
        Target::Blank => Ok(0),
    }
}

/// Cuts the turns of a `=>` down to the length of a queue that it pops. Input has no known length.
#[builtin(name = "%turns")]
pub fn turns(
    cx: &mut Runtime,
    frame: Frame,
    site: Site,
    subject: Value,
    most: usize,
) -> Result<usize> {
    let party = site.resolve(cx, frame, subject)?;
    let Target::Object(object) = party.target else { return Ok(most) };
    Ok(party.counted(cx, object)?.map_or(0, Queue::len).min(most))
}

/// What a line that holds only a queue shows: its contents, or under `*` its top item.
#[builtin(name = "%inspect")]
pub fn inspect(
    cx: &mut Runtime,
    frame: Frame,
    site: Site,
    subject: Value,
    is_top: Value,
) -> Result<Value> {
    let party = site.resolve(cx, frame, subject)?;
    let shown = match party.target {
        Target::Object(object) if is_top == Value::TRUE => {
            party.counted(cx, object)?.and_then(|queue| queue.at(End::Top))
        }
        Target::Object(object) => party.counted(cx, object)?.map(Value::from),
        _ => party.atom(cx)?,
    };
    Ok(shown.unwrap_or(NOTHING))
}

/// A fresh queue, of the items that are not nothing.
#[builtin(name = "%literal")]
pub fn literal(cx: &Runtime, items: &[Value]) -> Result<Queue> {
    Queue::literal(cx, &Vec::from_iter(items.iter().copied().filter_map(data::something)))
}

/// An expression as a source: a `Q` of one atom or none.
#[builtin(name = "%enqueue")]
pub fn enqueue(cx: &Runtime, atom: Value) -> Result<Queue> {
    Queue::filled(cx, Type::Q, usize::from(atom != NOTHING), [Ok(atom)])
}

/// A fresh copy of a literal that has only constants.
#[builtin(name = "%fresh")]
pub fn fresh(cx: &Runtime, model: Queue) -> Result<Queue> {
    model.copy(cx)
}
