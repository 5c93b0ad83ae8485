//! Casts between types, and to the parts of a date or a time.
//!
//! Numbers pass through a chunk of longs or of floats, so each rule is one loop for all types.

use q_core::raw::kernel::CHUNK;

use crate::prelude::*;
use crate::value::calendar::{Civil, DAY, HOUR, MINUTE, SECOND, is_duration, unit};

/// What a cast gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Type(Type),
    Year,
    MonthOfYear,
    DayOfMonth,
    /// The Monday on or before a date.
    Week,
    Hours,
    Minutes,
    Seconds,
}

impl Target {
    pub fn named(name: &str) -> Option<Target> {
        Some(match name {
            "year" => Target::Year,
            "mm" => Target::MonthOfYear,
            "dd" => Target::DayOfMonth,
            "week" => Target::Week,
            "hh" => Target::Hours,
            "uu" => Target::Minutes,
            "ss" => Target::Seconds,
            _ => Target::Type(Type::from_name(name)?),
        })
    }

    pub fn ty(self) -> Type {
        match self {
            Target::Type(ty) => ty,
            Target::Week => Type::Date,
            _ => Type::Int,
        }
    }

    fn takes(self, from: Type) -> bool {
        let is_number = |ty: Type| ty.is_whole() || ty.is_fractional();
        match self {
            Target::Type(to) => is_number(to) && (is_number(from) || from == Type::Enum),
            Target::Year | Target::DayOfMonth | Target::Week => {
                from.is_temporal() && !is_duration(from)
            }
            _ => from.is_temporal(),
        }
    }
}

/// Casts an atom, a vector or `()`. An enumeration gives its positions as numbers.
pub fn cast(cx: &Runtime, target: Target, x: Value) -> Result<Value> {
    let to = target.ty();
    let from = match Form::of(x) {
        Form::Atom(atom) => atom.ty(),
        Form::List(list) if list.is_empty() => return List::empty(cx, to).map(Value::from),
        Form::List(list) => list.ty(),
        _ => Type::Mixed,
    };
    if target == Target::Type(from) {
        return Ok(x);
    }
    if from == Type::Enum && !(target.takes(from) && to.is_integer()) {
        return cx.deeper(|| cast(cx, target, plain(cx, x)?));
    }
    if !target.takes(from) {
        let expected = match target {
            Target::Type(_) => format!("what can be cast to {}", to.name()),
            _ => "a date or a time that has such a part".to_owned(),
        };
        return Err(wrong_type(cx, &expected, x));
    }
    match Atom::of(x) {
        Some(atom) => Ok(cast_atom(target, atom).value(cx)),
        None => cast_vector(cx, target, List::expect(cx, x)?).map(Value::from),
    }
}

fn cast_atom(target: Target, atom: Atom) -> Atom {
    let (mut whole, mut float) = match atom {
        Atom::Whole(_, n) | Atom::Enum(_, n) => ([n], [0.0]),
        _ => ([0], [atom.float().unwrap_or(f64::NAN)]),
    };
    Numbers { wholes: &mut whole, floats: &mut float }.convert(atom.ty(), target);
    match target.ty() {
        ty if ty.is_fractional() => Atom::Float(ty, float[0]),
        ty => Atom::Whole(ty, whole[0]),
    }
}

fn cast_vector(cx: &Runtime, target: Target, list: List) -> Result<List> {
    let (from, to, len) = (list.ty(), target.ty(), list.len());
    let keeps_bits = target == Target::Type(to)
        && from.layout() == to.layout()
        && to != Type::Boolean
        && !(from.is_temporal() && to.is_temporal());
    if keeps_bits {
        return Ok(list.retyped(cx, to));
    }
    // Longs and floats are converted where they will stay.
    let (mut wholes, mut floats) = (vec![0; len.min(CHUNK)], vec![0.0; len.min(CHUNK)]);
    let convert = |start, wholes: &mut [i64], floats: &mut [f64]| {
        let len = wholes.len().min(floats.len()).min(len - start);
        let mut numbers = Numbers { wholes: &mut wholes[..len], floats: &mut floats[..len] };
        numbers.load(cx, list, start);
        numbers.convert(from, target);
        Ok(())
    };
    macro_rules! narrowed {
        ($from:ident, $narrow:expr) => {
            List::make(cx, to, len, |start, out| {
                convert(start, &mut wholes, &mut floats).map(|()| map_into(out, &$from, $narrow))
            })
        };
    }
    match to.layout() {
        Layout::I64 => List::make(cx, to, len, |start, out| convert(start, out, &mut floats)),
        Layout::F64 => List::make(cx, to, len, |start, out| convert(start, &mut wholes, out)),
        Layout::F32 => narrowed!(floats, |x| x as f32),
        Layout::I32 => narrowed!(wholes, i32::narrow),
        Layout::I16 => narrowed!(wholes, i16::narrow),
        _ => narrowed!(wholes, u8::narrow),
    }
}

#[inline]
fn map_into<A: Copy, B>(out: &mut [B], items: &[A], change: impl Fn(A) -> B) {
    out.iter_mut().zip(items).for_each(|(out, item)| *out = change(*item));
}

/// Numbers on their way to another type. Their type says which of the two slices holds them.
struct Numbers<'a> {
    wholes: &'a mut [i64],
    floats: &'a mut [f64],
}

impl Numbers<'_> {
    fn load(&mut self, cx: &Runtime, list: List, start: usize) {
        match list.ty().layout() {
            Layout::U8 => map_into(self.wholes, &list.items(cx)[start..], u8::widen),
            Layout::I16 => map_into(self.wholes, &list.items(cx)[start..], i16::widen),
            Layout::I32 => map_into(self.wholes, &list.items(cx)[start..], i32::widen),
            Layout::I64 => map_into(self.wholes, &list.items(cx)[start..], i64::widen),
            Layout::F32 => map_into(self.floats, &list.items::<f32>(cx)[start..], f64::from),
            _ => map_into(self.floats, &list.items::<f64>(cx)[start..], |x| x),
        }
    }

    fn convert(&mut self, from: Type, target: Target) {
        let to = target.ty();
        if from.is_temporal() && (to.is_temporal() || target != Target::Type(to)) {
            self.count_units(from);
            self.retime(from, target);
        } else if to == Type::Boolean && from.is_fractional() {
            map_into(self.wholes, self.floats, |x| (x != 0.0).into());
        } else if to.is_fractional() && !from.is_fractional() {
            map_into(self.floats, self.wholes, |n| if n == NULL { f64::NAN } else { n as f64 });
        } else if from.is_fractional() && !to.is_fractional() {
            map_into(self.wholes, self.floats, rounded);
        }
        match to.layout() {
            Layout::U8 if to == Type::Boolean => self.each(|n| (n != 0).into()),
            Layout::I16 | Layout::I32 => {
                let most = infinity(to);
                self.each(|n| if n == NULL { n } else { n.max(-most).min(most) });
            }
            _ => {}
        }
    }

    #[inline]
    fn each(&mut self, change: impl Fn(i64) -> i64) {
        self.wholes.iter_mut().for_each(|n| *n = change(*n));
    }

    /// Changes all but the nulls and infinities of longs.
    #[inline]
    fn each_finite(&mut self, change: impl Fn(i64) -> i64) {
        self.each(|n| if n.unsigned_abs() < i64::MAX as u64 { change(n) } else { n });
    }

    /// Makes times longs that count their type's [`unit`].
    fn count_units(&mut self, from: Type) {
        if from == Type::Datetime {
            let count =
                |x: f64| if x.is_nan() { NULL } else { calendar::milliseconds(x).max(-i64::MAX) };
            return map_into(self.wholes, self.floats, count);
        }
        let most = infinity(from) as u64;
        if from.layout() == Layout::I32 {
            self.each(|n| if n.unsigned_abs() == most { n.signum() * i64::MAX } else { n });
        }
        if from == Type::Month {
            self.each_finite(|month| Civil::of_month(month).date());
        }
    }

    fn retime(&mut self, from: Type, target: Target) {
        let target = match target {
            Target::MonthOfYear if is_duration(from) => Target::Minutes,
            _ => target,
        };
        let (own, per_day) = (unit(from), DAY / unit(from));
        let (wanted, is_time) = match target {
            Target::Type(Type::Datetime) => return self.datetimes(per_day),
            Target::Type(to) => (unit(to), is_duration(to)),
            Target::Hours => (HOUR, true),
            Target::Minutes => (MINUTE, true),
            Target::Seconds => (SECOND, true),
            _ => (DAY, false),
        };
        if is_time && !is_duration(from) {
            self.each_finite(|n| n.rem_euclid(per_day));
        }
        self.rescale(own, wanted);
        match target {
            Target::Type(Type::Month) => self.each_finite(|date| Civil::of_date(date).months()),
            Target::Year => self.each_finite(|date| Civil::of_date(date).year),
            Target::MonthOfYear => self.each_finite(|date| Civil::of_date(date).month),
            Target::DayOfMonth => self.each_finite(|date| Civil::of_date(date).day),
            Target::Week => self.each_finite(|date| date - (date - FIRST_MONDAY).rem_euclid(7)),
            Target::Minutes | Target::Seconds => self.each_finite(|n| n.rem_euclid(60)),
            Target::Type(_) | Target::Hours => {}
        }
    }

    /// To a coarser unit it floors, and to a finer it may reach an infinity.
    fn rescale(&mut self, own: i64, wanted: i64) {
        if own < wanted {
            let ratio = wanted / own;
            self.each_finite(|n| n.div_euclid(ratio));
        } else {
            let ratio = own / wanted;
            self.each_finite(|n| n.saturating_mul(ratio).max(-i64::MAX));
        }
    }

    fn datetimes(&mut self, per_day: i64) {
        map_into(self.floats, self.wholes, |n| match n {
            NULL => f64::NAN,
            _ if n.abs() == i64::MAX => n as f64 * f64::INFINITY,
            _ => n as f64 / per_day as f64,
        });
    }
}

/// 2000.01.03
const FIRST_MONDAY: i64 = 2;

/// The nearest long, with halves away from zero.
#[inline]
fn rounded(x: f64) -> i64 {
    // Adding the float just below a half, and truncating, needs no call to `round`.
    const ALMOST_HALF: f64 = 0.5_f64.next_down();
    if x.is_nan() { NULL } else { ((x + ALMOST_HALF.copysign(x)) as i64).max(-i64::MAX) }
}
