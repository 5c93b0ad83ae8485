//! The types of atoms and of lists.

/// The numbers are those of `type`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
#[repr(u8)]
pub enum Type {
    /// A general list.
    Mixed = 0,
    Boolean,
    Guid,
    Byte = 4,
    Short,
    Int,
    Long,
    Real,
    Float,
    Char,
    Symbol,
    Timestamp,
    Month,
    Date,
    Datetime,
    Timespan,
    Minute,
    Second,
    Time,
    /// Positions in the list that a variable holds.
    Enum,
}

/// How a list stores its items.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Layout {
    U8,
    I16,
    I32,
    I64,
    F32,
    F64,
    Guid,
    Values,
}

/// By number. No type has the number 3.
const TYPES: [(Type, u8, &str, Layout); 21] = [
    (Type::Mixed, b' ', "", Layout::Values),
    (Type::Boolean, b'b', "boolean", Layout::U8),
    (Type::Guid, b'g', "guid", Layout::Guid),
    (Type::Mixed, b' ', "", Layout::Values),
    (Type::Byte, b'x', "byte", Layout::U8),
    (Type::Short, b'h', "short", Layout::I16),
    (Type::Int, b'i', "int", Layout::I32),
    (Type::Long, b'j', "long", Layout::I64),
    (Type::Real, b'e', "real", Layout::F32),
    (Type::Float, b'f', "float", Layout::F64),
    (Type::Char, b'c', "char", Layout::U8),
    (Type::Symbol, b's', "symbol", Layout::Values),
    (Type::Timestamp, b'p', "timestamp", Layout::I64),
    (Type::Month, b'm', "month", Layout::I32),
    (Type::Date, b'd', "date", Layout::I32),
    (Type::Datetime, b'z', "datetime", Layout::F64),
    (Type::Timespan, b'n', "timespan", Layout::I64),
    (Type::Minute, b'u', "minute", Layout::I32),
    (Type::Second, b'v', "second", Layout::I32),
    (Type::Time, b't', "time", Layout::I32),
    (Type::Enum, b's', "symbol", Layout::I64),
];

impl Type {
    #[inline]
    pub fn from_code(code: i64) -> Option<Type> {
        let (ty, ..) = *TYPES.get(usize::try_from(code).ok()?)?;
        (i64::from(ty.code()) == code).then_some(ty)
    }

    /// From a letter in lower case.
    pub fn from_letter(letter: u8) -> Option<Type> {
        Type::simple().find(|ty| ty.letter() == letter)
    }

    pub fn from_name(name: &str) -> Option<Type> {
        Type::simple().find(|ty| ty.name() == name)
    }

    fn simple() -> impl Iterator<Item = Type> {
        TYPES.into_iter().map(|(ty, ..)| ty).filter(|ty| !matches!(ty, Type::Mixed | Type::Enum))
    }

    #[inline]
    pub fn code(self) -> i16 {
        self as i16
    }

    pub fn letter(self) -> u8 {
        TYPES[self as usize].1
    }

    pub fn name(self) -> &'static str {
        TYPES[self as usize].2
    }

    #[inline]
    pub fn layout(self) -> Layout {
        TYPES[self as usize].3
    }

    /// Boolean, byte, short, int or long: what may be an index or a count.
    #[inline]
    pub fn is_integer(self) -> bool {
        matches!(self, Type::Boolean | Type::Byte | Type::Short | Type::Int | Type::Long)
    }

    /// Real, float or datetime: its atoms are [`Atom::Float`](super::Atom::Float).
    #[inline]
    pub fn is_fractional(self) -> bool {
        matches!(self, Type::Real | Type::Float | Type::Datetime)
    }

    /// An integer, a character, or a time that is counted: its atoms are
    /// [`Atom::Whole`](super::Atom::Whole).
    #[inline]
    pub fn is_whole(self) -> bool {
        !self.is_fractional()
            && !matches!(self, Type::Mixed | Type::Guid | Type::Symbol | Type::Enum)
    }

    #[inline]
    pub fn is_temporal(self) -> bool {
        (Type::Timestamp..=Type::Time).contains(&self)
    }
}

#[inline]
pub fn is_numeric(ty: Type) -> bool {
    !matches!(ty, Type::Mixed | Type::Guid | Type::Symbol | Type::Enum)
}

/// The least and the greatest number of a whole type, null aside.
pub fn bounds(ty: Type) -> (i64, i64) {
    match ty.layout() {
        _ if ty == Type::Boolean => (0, 1),
        Layout::U8 => (0, u8::MAX.into()),
        _ => (-infinity(ty), infinity(ty)),
    }
}

/// The `0W` of a whole type. One that has none never reaches this.
pub fn infinity(ty: Type) -> i64 {
    match ty.layout() {
        Layout::I16 => i16::MAX.into(),
        Layout::I32 => i32::MAX.into(),
        _ => i64::MAX,
    }
}
