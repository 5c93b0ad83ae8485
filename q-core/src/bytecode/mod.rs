//! The instruction set, which the compiler writes, the verifier checks and the VM runs.
//!
//! An instruction is one word: an opcode, a small modifier `k`, and three 16-bit operands. As its
//! [`Format`] says, it is followed by [`Links`], a constant, a note, a list of registers, and a
//! [`Site`](crate::heap::frame::Site), in that order. Jumps are 32 bits wide, so none is too far.
//!
//! A primitive instruction does the common case. For all others it jumps to its *slow* link,
//! where ordinary bytecode calls the builtin and jumps back. So every frame that waits, waits at
//! a site, and errors, collections and continuations need no second mechanism.

mod flow;
mod verify;

pub(crate) use flow::{Edge, Flow};
pub(crate) use verify::verify;

/// The most registers in a frame.
pub(crate) const MAX_REGISTERS: usize = 1 << 15;

/// The most registers in an instruction's list, so that what it makes is a small object.
pub(crate) const MAX_GATHERED: usize = 1000;

pub type Register = u16;

/// What else a `Test` does when its condition succeeds.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Success {
    Plain,
    /// Drops the condition's trail entries, so that its bindings outlast backtracking.
    Commit,
    /// If the condition left trail entries, shows them to `Dialect::check_condition`.
    Check,
}

#[derive(Clone, Copy, Debug)]
#[repr(C, align(8))]
pub struct Instruction {
    pub op: Op,
    /// Modifiers in its two low bits, and above them what the instruction has [`Seen`].
    pub k: u8,
    pub a: u16,
    pub b: u16,
    pub c: u16,
}

impl Instruction {
    pub const fn new(op: Op, a: u16, b: u16, c: u16) -> Instruction {
        Instruction { op, k: 0, a, b, c }
    }

    pub const fn with(self, k: u8) -> Instruction {
        Instruction { k, ..self }
    }

    #[inline(always)]
    pub fn modifier(self) -> u8 {
        self.k & 1
    }

    /// Whether a primitive takes singles, and a float beside a fixnum, as the number tower does.
    pub fn mixes_numbers(self) -> bool {
        self.k & OWN_NUMBERS == 0
    }

    /// The instruction that replaces this one when its assumption no longer holds.
    pub(crate) fn detour(self, distance: i32) -> Instruction {
        Instruction::new(Op::Detour, self.size() as u16, 0, 0).with_wide(distance as u32)
    }

    /// `b` and `c` as one operand.
    #[inline(always)]
    pub fn wide(self) -> u32 {
        u32::from(self.c) << 16 | u32::from(self.b)
    }

    #[inline(always)]
    pub(crate) fn with_wide(self, wide: u32) -> Instruction {
        Instruction { b: wide as u16, c: (wide >> 16) as u16, ..self }
    }

    pub fn has_seen(self, seen: Seen) -> bool {
        self.k & seen as u8 != 0
    }

    /// Whether it has met its uncommon cases more than a few times.
    #[inline(always)]
    pub fn is_often_slow(self) -> bool {
        self.k.checked_add(SLOW_COUNT_UNIT).is_none()
    }

    pub const fn encode(self) -> u64 {
        let ([a0, a1], [b0, b1]) = (self.a.to_ne_bytes(), self.b.to_ne_bytes());
        let [c0, c1] = self.c.to_ne_bytes();
        u64::from_ne_bytes([self.op as u8, self.k, a0, a1, b0, b1, c0, c1])
    }

    pub fn decode(word: u64) -> Option<Instruction> {
        let [op, k, a0, a1, b0, b1, c0, c1] = word.to_ne_bytes();
        let [a, b, c] = [[a0, a1], [b0, b1], [c0, c1]].map(u16::from_ne_bytes);
        Some(Instruction { op: *Op::ALL.get(usize::from(op))?, k, a, b, c })
    }

    /// The number of words that it takes, with all that follows it.
    pub fn size(self) -> usize {
        if self.op == Op::Detour {
            return self.a.max(1).into();
        }
        let has = |part| usize::from(self.op.format().has(part));
        let list = has(LIST) * usize::from(self.c).div_ceil(4);
        1 + has(LINKS) + has(CONSTANT) + has(NOTE) + list + has(SITE)
    }
}

/// What the VM records of an instruction's operands, for the native tier to guess from. The first
/// case, of fixnums or of a vector, is not recorded.
#[derive(Clone, Copy)]
pub enum Seen {
    /// Doubles; for an element, a string; for `IfSame`, anything else.
    Second = 4,
    /// A fixnum beside a float; for an element, a column.
    Third = 8,
    Singles = 16,
}

/// The modifier of a primitive in a dialect with its own rules for numbers of different kinds.
pub(crate) const OWN_NUMBERS: u8 = 2;

/// The three high bits of `k` count the times that the instruction was slow, until they are full.
pub(crate) const SLOW_COUNT_UNIT: u8 = 32;

/// Distances in words from the start of the instruction.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub(crate) struct Links {
    pub target: i32,
    pub slow: i32,
}

/// Joins two halves into a word, the first at the lower address.
pub(crate) const fn join(first: u32, second: u32) -> u64 {
    let ([a, b, c, d], [e, f, g, h]) = (first.to_ne_bytes(), second.to_ne_bytes());
    u64::from_ne_bytes([a, b, c, d, e, f, g, h])
}

pub const fn split(word: u64) -> (u32, u32) {
    let [a, b, c, d, e, f, g, h] = word.to_ne_bytes();
    (u32::from_ne_bytes([a, b, c, d]), u32::from_ne_bytes([e, f, g, h]))
}

/// Packs a list of registers, or the first half of a site.
pub(crate) const fn join_short(first: u16, second: u16) -> u32 {
    let ([a, b], [c, d]) = (first.to_ne_bytes(), second.to_ne_bytes());
    u32::from_ne_bytes([a, b, c, d])
}

pub(crate) const fn split_short(half: u32) -> [u16; 2] {
    let [a, b, c, d] = half.to_ne_bytes();
    [u16::from_ne_bytes([a, b]), u16::from_ne_bytes([c, d])]
}

/// What an instruction does with an operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Use {
    /// It is no register.
    No,
    In,
    Out,
}

/// It may jump to its target link.
pub(crate) const TARGET: u8 = 1;
/// It may jump to its slow link, having changed nothing.
pub(crate) const SLOW: u8 = 2;
pub(crate) const LINKS: u8 = TARGET | SLOW;
pub(crate) const CONSTANT: u8 = 4;
/// It reads `c` registers, which are listed.
pub(crate) const LIST: u8 = 8;
/// It may call, collect or raise an error.
pub(crate) const SITE: u8 = 16;
/// It reads the arguments of a frame that starts at `a`, as many as the signature `b` says.
pub(crate) const CALL: u8 = 32;
/// It never goes on to the next instruction.
pub(crate) const ENDS: u8 = 64;
/// It has a word in which it remembers something. That starts as zero.
pub(crate) const NOTE: u8 = 128;

#[derive(Clone, Copy)]
pub(crate) struct Format {
    pub operands: [Use; 3],
    parts: u8,
}

impl Format {
    pub fn has(self, part: u8) -> bool {
        self.parts & part != 0
    }
}

macro_rules! instructions {
    ($($(#[$doc:meta])* $name:ident($a:ident, $b:ident, $c:ident) $($part:ident)*;)*) => {
        /// A branch jumps if its test gives `k`, where 1 is true.
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        #[repr(u8)]
        pub enum Op {
            $($(#[$doc])* $name,)*
        }

        impl Op {
            const ALL: &[Op] = &[$(Op::$name,)*];

            pub(crate) fn format(self) -> Format {
                const FORMATS: &[Format] =
                    &[$(Format { operands: [Use::$a, Use::$b, Use::$c], parts: 0 $(| $part)* },)*];
                FORMATS[self as usize]
            }
        }
    };
}

instructions! {
    Move(Out, In, No);
    Const(Out, No, No) CONSTANT;
    /// Captured value `b` of the running procedure.
    Captured(Out, No, No);
    /// Completes the new closure `a` with its captured value `b`.
    SetCaptured(In, No, In);
    /// A copy of the constant procedure that captures the listed registers.
    Closure(Out, No, No) CONSTANT LIST;
    Global(Out, No, No) CONSTANT SITE;
    /// If `k` is 1, the global may be empty.
    SetGlobal(In, No, No) CONSTANT SITE;
    NewPlace(Out, In, No);
    /// Reads and writes a variable that the compiler boxed.
    Unbox(Out, In, No);
    SetBox(In, In, No);

    Jump(No, No, No) TARGET ENDS;
    /// A jump back, which takes a step.
    Loop(No, No, No) TARGET SITE ENDS;
    /// Starts a clause or a loop, in an engine with a native tier. It is the `a`th in its code. The
    /// wide operand counts down to compilation; after that `k` is 1, and the note is the native code.
    Enter(No, No, No) NOTE;
    /// A jump by the wide operand, in place of an instruction of `a` words. Only a redefinition writes it.
    Detour(No, No, No) ENDS;
    Call(No, No, In) CALL SITE;
    CallConst(No, No, No) CALL CONSTANT SITE;
    CallGlobal(No, No, No) CALL CONSTANT SITE;
    /// A `TailReturn` follows, for callees that leave the frame in place.
    TailCall(No, No, In) CALL SITE;
    TailCallGlobal(No, No, No) CALL CONSTANT SITE;
    Return(In, No, No) ENDS;
    /// Returns a register that may hold a tuple.
    ReturnMany(In, No, No) ENDS;
    TailReturn(In, No, No) ENDS;
    /// Value `c` of a register that may hold a tuple, or else the constant.
    Nth(Out, In, No) CONSTANT;

    Add(Out, In, In) SLOW;
    Subtract(Out, In, In) SLOW;
    Multiply(Out, In, In) SLOW;
    Divide(Out, In, In) SLOW;
    Quotient(Out, In, In) SLOW;
    Remainder(Out, In, In) SLOW;
    FloorQuotient(Out, In, In) SLOW;
    Modulo(Out, In, In) SLOW;
    BitAnd(Out, In, In) SLOW;
    BitOr(Out, In, In) SLOW;
    BitXor(Out, In, In) SLOW;
    Shift(Out, In, In) SLOW;
    /// Adds `c`, which is a fixnum in 16 signed bits.
    AddSmall(Out, In, No) SLOW;
    AddConst(Out, In, No) SLOW CONSTANT;
    MultiplyConst(Out, In, No) SLOW CONSTANT;
    RemainderConst(Out, In, No) SLOW CONSTANT;
    ModuloConst(Out, In, No) SLOW CONSTANT;
    Negate(Out, In, No) SLOW;
    Sqrt(Out, In, No) SLOW;

    IfLess(In, In, No) TARGET SLOW;
    IfAtMost(In, In, No) TARGET SLOW;
    IfNumberEqual(In, In, No) TARGET SLOW;
    IfLessConst(In, No, No) TARGET SLOW CONSTANT;
    IfAtMostConst(In, No, No) TARGET SLOW CONSTANT;
    IfGreaterConst(In, No, No) TARGET SLOW CONSTANT;
    IfAtLeastConst(In, No, No) TARGET SLOW CONSTANT;
    IfNumberEqualConst(In, No, No) TARGET SLOW CONSTANT;
    IfEven(In, No, No) TARGET SLOW;
    IfEq(In, In, No) TARGET;
    IfEqConst(In, No, No) TARGET CONSTANT;
    IfEqv(In, In, No) TARGET;
    IfCharEqual(In, In, No) TARGET SLOW;
    IfCharEqualConst(In, No, No) TARGET SLOW CONSTANT;
    IfSame(In, In, No) TARGET SLOW;
    IfSameConst(In, No, No) TARGET SLOW CONSTANT;
    IfNilOrFalse(In, No, No) TARGET;
    IfPair(In, No, No) TARGET;
    /// The constant is two sets of kinds: those that pass, and those that go the slow way.
    IfKind(In, No, No) TARGET SLOW CONSTANT;
    /// Whether it is a vector of length `b`.
    IfLength(In, No, No) TARGET SLOW;
    IfInstance(In, No, No) TARGET SLOW CONSTANT;

    Cons(Out, In, In);
    Car(Out, In, No) SLOW;
    Cdr(Out, In, No) SLOW;
    SetCar(In, In, No) SLOW;
    SetCdr(In, In, No) SLOW;
    /// An object of the listed registers. The constant is its header.
    Gather(Out, No, No) CONSTANT LIST;
    /// Element `c` of the vector `b`, or, if `k` is 1, of the string.
    Element(Out, In, In) SLOW;
    /// The same, where `c` is the index itself.
    ElementAt(Out, In, No) SLOW;
    StringElement(Out, In, In) SLOW;
    /// Stores `b` in element `c` of `a`.
    SetElement(In, In, In) SLOW;
    SetElementAt(In, In, No) SLOW;
    Byte(Out, In, In) SLOW;
    SetByte(In, In, In) SLOW;
    /// The constant is the set of kinds that have one.
    Length(Out, In, No) SLOW CONSTANT;
    CharCode(Out, In, No) SLOW;
    PlaceRef(Out, In, No) SLOW;
    PlaceSet(In, In, No) SLOW;
    /// Field `c` of an instance whose type is the constant.
    InstanceRef(Out, In, No) SLOW CONSTANT;
    InstanceSet(In, In, No) SLOW CONSTANT;
    /// The field that the constant names. `c` remembers where it was last found, and the note
    /// the first shape that had it.
    Field(Out, In, No) SLOW CONSTANT NOTE;
    SetField(In, In, No) SLOW CONSTANT NOTE;

    /// Gives the height of the choice stack.
    Choices(Out, No, No);
    /// The same, and pushes a mark, from which a failure resumes at the target.
    Mark(Out, No, No) TARGET;
    /// Cuts the choice stack back to a height. `k` is a [`Success`].
    Cut(In, No, No) SITE;
    /// Pushes a choice point, and returns true now and false when it is resumed.
    Choose(No, No, No) SITE;
    /// With a `k` of 1 it passes on the latest failure, which keeps its place.
    Fail(No, No, No) SITE ENDS;

    /// These three push an entry of the dynamic state, which `Leave` pops.
    Bind(In, In, No) SITE;
    Wind(In, In, No);
    /// Gives an exit point, from which an exit resumes at the target.
    ExitPoint(Out, No, No) TARGET;
    Leave(No, No, No);
    /// Gives the value that an exit carried.
    Caught(Out, No, No);

    /// Resumes one of the VM's own frames. It is never in compiled code.
    System(No, No, No) ENDS;
    /// Leaves the interpreter. It is never in compiled code.
    Stop(No, No, No) ENDS;
}
