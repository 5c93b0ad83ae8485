//! Times, which are quantities of seconds since 1970 began in UTC.

use std::time::SystemTime;

use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::Offset;
use jiff::{Timestamp, civil};

use crate::number::Rounding;
use crate::q::data::arithmetic::Operation;
use crate::q::data::*;
use crate::raw::*;

pub static BUILTINS: &[Builtin] = &[NOW, FROMDATE, TODATE];

const NANOSECONDS: i32 = 1_000_000_000;
const DIRECTIVES: &str = "YmdHMSbaujz%ABeFIpTy";

/// A time, exactly.
pub fn time(cx: &Runtime, seconds: i64, nanoseconds: i64) -> Result<Value> {
    let fraction =
        Operation::Divide.on_scalars(cx, cx.integer(nanoseconds), Value::int(NANOSECONDS))?;
    Ok(quantity::seconds(cx, Operation::Add.on_scalars(cx, cx.integer(seconds), fraction)?))
}

/// The time: a quantity of seconds since 1970 began in UTC.
///
/// ```q
/// Q1> now - 30day < now and "earlier"
/// earlier
/// ```
#[builtin(name = "now")]
fn now(cx: &Runtime) -> Value {
    let since = cx.system().now().duration_since(SystemTime::UNIX_EPOCH);
    let seconds =
        since.map_or_else(|before| -before.duration().as_secs_f64(), |since| since.as_secs_f64());
    quantity::seconds(cx, cx.double(seconds))
}

fn checked_format(cx: &Runtime, format: Items) -> Result<String> {
    let format = format.text(cx)?;
    cx.reserve(8 * format.len())?;
    let mut chars = format.chars();
    while chars.any(|c| c == '%') {
        if let Some(other) =
            Some(chars.next().unwrap_or(' ')).filter(|letter| !DIRECTIVES.contains(*letter))
        {
            let known = String::from_iter(DIRECTIVES.chars().flat_map(|letter| [' ', '%', letter]));
            return Err(Diagnostic::range(format!("`%{other}` is not a directive"))
                .with_help(format!("they are:{known}")));
        }
    }
    Ok(format.into_owned())
}

/// The time that a date names. It fails if the text is no date. By default that is as in
/// `2024-03-01T09:30:00+01:00`, where the zone or the whole time of day may be left out. A format
/// has the directives of `todate`. What it leaves out is taken from the start of 1970 in UTC.
///
/// ```q
/// Q1> ("2024-03-01" fromdate - "01 Feb 2024" fromdate "%d %b %Y") as 1day
/// 29day
/// ```
#[builtin(name = "fromdate", infix)]
fn fromdate(cx: &Runtime, text: Items, format: Option<Items>) -> Result<Option<Value>> {
    let format = format.map(|format| checked_format(cx, format)).transpose()?;
    let text = text.text(cx)?;
    let found = match format {
        Some(format) => ["%z", "%:z", "Z"]
            .into_iter()
            .find_map(|zone| strtime::parse(format.replace("%z", zone), &*text).ok())
            .and_then(instant_of),
        None => text
            .trim()
            .parse()
            .ok()
            .or_else(|| Offset::UTC.to_timestamp(text.trim().parse().ok()?).ok()),
    };
    found
        .map(|instant: Timestamp| time(cx, instant.as_second(), instant.subsec_nanosecond().into()))
        .transpose()
}

fn instant_of(mut parts: BrokenDownTime) -> Option<Timestamp> {
    parts.set_year(parts.year().or(Some(1970))).ok()?;
    if parts.day_of_year().is_none() {
        parts.set_month(parts.month().or(Some(1))).ok()?;
        parts.set_day(parts.day().or(Some(1))).ok()?;
    }
    let clock = civil::Time::new(
        parts.hour().unwrap_or(0),
        parts.minute().unwrap_or(0),
        parts.second().unwrap_or(0),
        0,
    );
    parts
        .offset()
        .unwrap_or(Offset::UTC)
        .to_timestamp(parts.to_date().ok()?.to_datetime(clock.ok()?))
        .ok()
}

/// A time as a date in UTC, to the second. A format has C's `%Y %m %d %H %M %S %b %a %u %j %z %%`,
/// and `%A %B %e %F %I %p %T %y`.
///
/// ```q
/// Q1> 36h todate
/// 1970-01-02T12:00:00Z
/// Q2> 36h todate "%a %H:%M"
/// Fri 12:00
/// ```
#[builtin(name = "todate", infix)]
fn todate(cx: &Runtime, time: Value, format: Option<Items>) -> Result<String> {
    let format =
        format.map_or(Ok("%Y-%m-%dT%H:%M:%SZ".into()), |format| checked_format(cx, format))?;
    let seconds = Operation::Round(Rounding::Floor).on_scalars(
        cx,
        quantity::in_seconds(cx, resolve(time))?,
        Value::int(0),
    )?;
    let instant = seconds.as_i64().and_then(|seconds| Timestamp::from_second(seconds).ok());
    let instant = instant.ok_or_else(|| {
        Diagnostic::range(format!("{} is beyond the years -9999 to 9999", cx.show(time)))
    })?;
    strtime::format(format, instant).map_err(|error| Diagnostic::range(error.to_string()))
}
