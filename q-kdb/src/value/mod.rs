//! q's data on the shared heap.
//!
//! Booleans, longs, floats and symbols are the values that all dialects share, and `::` is the
//! unspecified value. Lists, dictionaries and tables are objects that never change once a second
//! reference to them exists; see [`owned`].
//!
//! Two doors lead up from here. An enumeration names the variable that holds its items, which
//! [`domain_items`] reads; and a compound function is a procedure whose body is `call::COMPOUND`.

mod atom;
pub mod calendar;
mod each;
mod equality;
mod function;
mod items;
mod list;
mod mapping;
mod memory;
pub mod owned;
mod primitive;
mod rank;
mod types;

pub use atom::{
    Atom, Guid, NULL, Whole, char_atom, integer_of, spelling, symbol, symbol_bytes, truth,
};
pub use each::{FEW_VALUES, collect, holding, leaves, parts, results, string_list};
pub use equality::{is_close, matches, same};
pub use function::{Adverb, Function, Lambda, glyph_of, name_of_glyph};
pub use items::{
    count, gather, is_listlike, item, items_of, narrow, null_item, nulled, plain, slice,
};
pub use list::{Attribute, List};
pub use mapping::{Dict, Table, is_table, keyed, unkeyed};
pub use memory::Item;
pub(crate) use memory::by_width;
pub use primitive::{is_atomic, is_pure, primitive_name};
use q_core::raw::{Runtime, Value};
pub use rank::{Rank, is_binary, rank, rank_of};
pub use types::{Layout, Type, bounds, infinity, is_numeric};

pub use crate::names::domain_items;

/// `::`
pub const IDENTITY: Value = Value::UNSPECIFIED;

/// An argument that is left out, as in `f[;1]`. Parse trees hold it, and it shows as `::`.
pub const GAP: Value = Value::MISSING;

/// What a value is.
#[derive(Clone, Copy)]
pub enum Form {
    Atom(Atom),
    List(List),
    Dict(Dict),
    Table(Table),
    /// A function, `::`, or another dialect's object. See [`Function::of`].
    Other,
}

impl Form {
    #[inline]
    pub fn of(value: Value) -> Form {
        if let Some(list) = List::of(value) {
            Form::List(list)
        } else if let Some(atom) = Atom::of(value) {
            Form::Atom(atom)
        } else if let Some(dict) = Dict::of(value) {
            Form::Dict(dict)
        } else {
            Table::of(value).map_or(Form::Other, Form::Table)
        }
    }

    /// Whether it has no items, as atoms and functions have none.
    pub fn is_atomic(self) -> bool {
        matches!(self, Form::Atom(_) | Form::Other)
    }
}

/// The bytes of a string, a character or a symbol.
pub fn text_of(cx: &Runtime, value: Value) -> Option<std::borrow::Cow<'_, [u8]>> {
    match Form::of(value) {
        Form::List(list) if list.ty() == Type::Char => Some(list.items::<u8>(cx).into()),
        Form::Atom(Atom::Whole(Type::Char, byte)) => Some(vec![byte as u8].into()),
        Form::Atom(Atom::Symbol(name)) => Some(symbol_bytes(cx, name)),
        _ => None,
    }
}

/// What `type` gives.
pub fn type_code(cx: &Runtime, value: Value) -> i16 {
    match Form::of(value) {
        Form::Atom(atom) => -atom.ty().code(),
        Form::List(list) => list.ty().code(),
        Form::Table(_) => 98,
        Form::Dict(_) => 99,
        Form::Other => Function::of(cx, value).map_or(112, Function::type_code),
    }
}

macro_rules! checked {
    ($($ty:ident, $expected:literal;)*) => {$(
        impl $ty {
            /// As `of`, with `'type` for anything else.
            #[inline]
            pub fn expect(cx: &Runtime, value: Value) -> q_core::raw::Result<$ty> {
                $ty::of(value).ok_or_else(|| crate::error::wrong_type(cx, $expected, value))
            }
        }
    )*};
}

checked! {
    Atom, "an atom";
    List, "a list";
    Dict, "a dictionary";
    Table, "a table";
}
