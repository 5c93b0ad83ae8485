//! The types of terms, and enumerations.

use q_core::raw::{Kind, Result, Runtime, Value};

use super::{File, Known, Shape, Symbol, Term};

/// Whether a term is of a type or of one of its subtypes.
pub fn has_type(cx: &Runtime, term: Value, wanted: Symbol) -> Result<bool> {
    for own in std::iter::successors(type_of(cx, term)?, |own| own.of_type()) {
        cx.charge(1)?;
        if own == wanted {
            return Ok(true);
        }
    }
    Ok(false)
}

fn type_of(cx: &Runtime, term: Value) -> Result<Option<Symbol>> {
    let known = match (Term::of(term), term.kind()) {
        (Term::Symbol(_) | Term::Application(..), _) => {
            let mut head = term;
            while let Term::Application(function, _) = Term::of(head) {
                cx.charge(1)?;
                head = super::open(cx, function)?;
            }
            return Ok(Symbol::of(head).and_then(Symbol::of_type));
        }
        (Term::Empty(shape) | Term::Cell(shape, ..), _) => match shape {
            Shape::List => Known::ListType,
            Shape::Tuple => Known::TupleType,
            Shape::Stream => Known::StreamType,
        },
        (Term::Tuple(_), _) => Known::TupleType,
        (Term::Lambda(_), _) | (_, Kind::Procedure) => Known::FunctionType,
        (_, Kind::Fixnum | Kind::Bignum) => Known::IntType,
        (_, Kind::Single | Kind::Double) => Known::FloatType,
        (_, Kind::Ratio) => Known::RationalType,
        (_, Kind::True | Kind::False) => Known::BoolType,
        _ => match term.as_string() {
            Some(text) if text.len() == 1 => Known::CharType,
            Some(_) => Known::StringType,
            None if File::of(term).is_some() => Known::FileType,
            None => return Ok(None),
        },
    };
    Ok(Some(known.symbol(cx)))
}

/// A type whose members have ranks, from 0.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Enumeration {
    Bool,
    Char,
    Declared(Symbol),
}

impl Enumeration {
    /// The enumeration of a member, and its rank.
    pub fn of(term: Value) -> Option<(Enumeration, i64)> {
        if let Some(symbol) = Symbol::of(term) {
            return Some((Enumeration::Declared(symbol.of_type()?), symbol.rank()? as i64));
        }
        if matches!(term.kind(), Kind::True | Kind::False) {
            return Some((Enumeration::Bool, (term == Value::TRUE).into()));
        }
        let only = term.as_string().filter(|text| text.len() == 1)?.get(0)?;
        Some((Enumeration::Char, u32::from(only).into()))
    }

    pub fn member(self, cx: &Runtime, rank: i64) -> Result<Option<Value>> {
        let Ok(rank) = u32::try_from(rank) else { return Ok(None) };
        Ok(match self {
            Enumeration::Bool => (rank < 2).then_some(Value::bool(rank == 1)),
            Enumeration::Declared(of_type) => of_type.member(rank as usize),
            Enumeration::Char => {
                char::from_u32(rank).map(|c| cx.string_of(1, c)).transpose()?.map(Value::from)
            }
        })
    }
}
