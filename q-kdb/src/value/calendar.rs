//! The Gregorian calendar, counted from 2000.01.01, and the units of the temporal types.
//!
//! A date may lie millions of years away, which is beyond the range of calendar crates.

use super::Type;

/// Lengths of time, in nanoseconds.
pub const MILLISECOND: i64 = 1_000_000;
pub const SECOND: i64 = 1000 * MILLISECOND;
pub const MINUTE: i64 = 60 * SECOND;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;

/// The days from 1970.01.01 to 2000.01.01.
pub const UNIX_DAYS: i64 = 10_957;

/// The calendar repeats after 400 years, which have so many days.
const CYCLE: i64 = 146_097;
/// Years are reckoned from March, so that a leap day comes last. This is 2000.03.01.
const FIRST_MARCH: i64 = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Civil {
    pub year: i64,
    pub month: i64,
    pub day: i64,
}

impl Civil {
    pub fn of_date(date: i64) -> Civil {
        let (cycle, day) =
            ((date - FIRST_MARCH).div_euclid(CYCLE), (date - FIRST_MARCH).rem_euclid(CYCLE));
        let century = (4 * day + 3) / CYCLE;
        let day = day - century * CYCLE / 4;
        let year = (4 * day + 3) / 1461;
        let day = day - year * 1461 / 4;
        let since_march = (5 * day + 2) / 153;
        let first = Civil::of_month(12 * (400 * cycle + 100 * century + year) + since_march + 2);
        Civil { day: day - days_before(since_march) + 1, ..first }
    }

    /// The first day of a month.
    pub fn of_month(month: i64) -> Civil {
        Civil { year: 2000 + month.div_euclid(12), month: month.rem_euclid(12) + 1, day: 1 }
    }

    pub fn months(self) -> i64 {
        12 * (self.year - 2000) + self.month - 1
    }

    pub fn date(self) -> i64 {
        let (years, since_march) =
            ((self.months() - 2).div_euclid(12), (self.months() - 2).rem_euclid(12));
        let leap_days = years.div_euclid(4) - years.div_euclid(100) + years.div_euclid(400);
        FIRST_MARCH + 365 * years + leap_days + days_before(since_march) + self.day - 1
    }

    /// The date, if the calendar has such a day.
    pub fn checked_date(self) -> Option<i64> {
        let is_plausible = (1..=12).contains(&self.month) && (1..=31).contains(&self.day);
        let date = is_plausible.then(|| self.date())?;
        (self.day <= 28 || Civil::of_date(date) == self).then_some(date)
    }
}

/// From March on, each five months have 153 days.
fn days_before(months_since_march: i64) -> i64 {
    (153 * months_since_march + 2) / 5
}

/// The nanoseconds in a type's unit. A month is taken as its first day, and a datetime as
/// [`milliseconds`].
pub fn unit(ty: Type) -> i64 {
    match ty {
        Type::Month | Type::Date => DAY,
        Type::Minute => MINUTE,
        Type::Second => SECOND,
        Type::Time | Type::Datetime => MILLISECOND,
        _ => 1,
    }
}

/// A datetime's nearest millisecond.
pub fn milliseconds(datetime: f64) -> i64 {
    (datetime * (DAY / MILLISECOND) as f64).round() as i64
}

/// Whether a type is a length of time, and not a point in the calendar.
pub fn is_duration(ty: Type) -> bool {
    (Type::Timespan..=Type::Time).contains(&ty)
}
