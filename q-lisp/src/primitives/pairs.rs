//! Pairs and lists. Nothing here loops for ever on a circular list.

use q_core::raw::*;

use super::{in_lisp, kind_tests};

/// A list that was proper when it was checked.
#[derive(Clone, Copy)]
pub struct List {
    whole: Value,
    len: usize,
}

impl List {
    #[inline]
    pub fn of(cx: &Runtime, value: Value) -> Result<List> {
        match proper_len(cx, value)? {
            Some(len) => Ok(List { whole: value, len }),
            None => argument(cx, &value),
        }
    }

    #[inline]
    pub fn len(self) -> usize {
        self.len
    }

    pub fn pairs(self) -> impl Iterator<Item = Pair> {
        std::iter::successors(self.whole.as_pair(), |pair| pair.cdr().as_pair()).take(self.len)
    }

    /// A new list of the elements from last to first.
    pub fn reversed(self, cx: &Runtime) -> Result<Value> {
        cx.reserve(self.len * 2 * size_of::<Value>())?;
        Ok(self.iter().fold(Value::NIL, |rest, item| cx.cons(item, rest)))
    }

    #[inline]
    pub fn iter(self) -> impl ExactSizeIterator<Item = Value> + Clone {
        let mut items = self.whole.list_items();
        (0..self.len).map(move |_| items.next().unwrap_or(Value::NIL))
    }
}

impl FromArgument<'_> for List {
    const EXPECTED: &'static str = "a proper list";

    #[inline]
    fn from_argument(cx: &Runtime, value: &Value) -> Option<List> {
        let (len, end) = value.walk();
        // The steps are counted even if a limit is met, which the VM's next check then reports.
        charge_pass(cx, len).ok();
        (end == Some(Value::NIL)).then_some(List { whole: *value, len })
    }
}

kind_tests! {
    /// Whether the value is a pair.
    is_pair, "pair?", Kinds::of(&[Kind::Pair]);
}

/// A new pair.
#[builtin(name = "cons", prim = Prim::Cons)]
pub fn cons(cx: &Runtime, car: Value, cdr: Value) -> Value {
    cx.cons(car, cdr)
}

/// A new list of the arguments.
#[builtin(name = "list", prim = Prim::List)]
pub fn list(cx: &Runtime, items: &[Value]) -> Result<Value> {
    cx.list(items.iter().copied())
}

/// A list of the arguments, with the last as its tail.
#[builtin(name = "cons*")]
pub fn list_star(cx: &Runtime, first: Value, others: &[Value]) -> Value {
    let Some((tail, middle)) = others.split_last() else { return first };
    cx.cons(first, middle.iter().rfold(*tail, |tail, item| cx.cons(*item, tail)))
}

/// The elements of all the lists. The last argument is not copied, and need not be a list.
#[builtin(name = "append")]
pub fn append(cx: &Runtime, lists: &[Value]) -> Result<Value> {
    let Some((tail, heads)) = lists.split_last() else { return Ok(Value::NIL) };
    let mut joined = ListBuilder::default();
    for head in heads {
        List::of(cx, *head)?.iter().try_for_each(|item| joined.push(cx, item))?;
    }
    Ok(joined.finish(cx, *tail))
}

/// A copy of the pairs of a list, which may be dotted.
#[builtin(name = "list-copy")]
pub fn list_copy(cx: &Runtime, list: Value) -> Result<Value> {
    let (_, tail) =
        list_shape(cx, list)?.ok_or_else(|| cx.type_error("a list that is not circular", list))?;
    if in_lisp(cx) && !list.is(Kinds::LIST) {
        return Err(cx.type_error("a list", list));
    }
    let mut copy = ListBuilder::default();
    list.list_items().try_for_each(|item| copy.push(cx, item))?;
    Ok(copy.finish(cx, tail))
}

fn follow(cx: &Runtime, mut value: Value, path: &str) -> Result<Value> {
    for step in path.bytes().rev() {
        value = match value.as_pair() {
            Some(pair) if step == b'a' => pair.car(),
            Some(pair) => pair.cdr(),
            None if !in_lisp(cx) => return Err(cx.type_error("a pair", value)),
            None if value.is_nil() => break,
            None => return Err(cx.type_error("a list", value)),
        };
    }
    Ok(value)
}

macro_rules! paths {
    ($($function:ident $constant:ident $name:literal $path:literal;)*) => {
        $(
            /// A part of a pair or list. From the right of its name, each `a` takes the first element
            /// and each `d` the rest.
            #[builtin(name = $name, prim = Prim::Path($path))]
            pub fn $function(cx: &Runtime, pair: Value) -> Result<Value> {
                follow(cx, pair, $path)
            }
        )*

        /// `car`, `cdr` and their compositions, from the shortest to the longest.
        pub static PATHS: &[Builtin] = &[$($constant),*];
    };
}

paths! {
    car CAR "car" "a";
    cdr CDR "cdr" "d";
    caar CAAR "caar" "aa";
    cadr CADR "cadr" "ad";
    cdar CDAR "cdar" "da";
    cddr CDDR "cddr" "dd";
    caaar CAAAR "caaar" "aaa";
    caadr CAADR "caadr" "aad";
    cadar CADAR "cadar" "ada";
    caddr CADDR "caddr" "add";
    cdaar CDAAR "cdaar" "daa";
    cdadr CDADR "cdadr" "dad";
    cddar CDDAR "cddar" "dda";
    cdddr CDDDR "cdddr" "ddd";
    caaaar CAAAAR "caaaar" "aaaa";
    caaadr CAAADR "caaadr" "aaad";
    caadar CAADAR "caadar" "aada";
    caaddr CAADDR "caaddr" "aadd";
    cadaar CADAAR "cadaar" "adaa";
    cadadr CADADR "cadadr" "adad";
    caddar CADDAR "caddar" "adda";
    cadddr CADDDR "cadddr" "addd";
    cdaaar CDAAAR "cdaaar" "daaa";
    cdaadr CDAADR "cdaadr" "daad";
    cdadar CDADAR "cdadar" "dada";
    cdaddr CDADDR "cdaddr" "dadd";
    cddaar CDDAAR "cddaar" "ddaa";
    cddadr CDDADR "cddadr" "ddad";
    cdddar CDDDAR "cdddar" "ddda";
    cddddr CDDDDR "cddddr" "dddd";
}
