//! The members of `.z`: the clocks, and what is known of the process.

use std::time::UNIX_EPOCH;

use q_core::Allow;

use crate::error::failed;
use crate::prelude::*;
use crate::value::calendar::{DAY, MILLISECOND, SECOND, UNIX_DAYS};

pub const NAMES: [&str; 15] = [
    ".z.D", ".z.K", ".z.N", ".z.P", ".z.T", ".z.Z", ".z.d", ".z.f", ".z.i", ".z.n", ".z.o", ".z.p",
    ".z.t", ".z.x", ".z.z",
];

/// The value of `.z.name`, unless it is a handler that only a script can set.
pub fn member(cx: &Runtime, name: &str) -> Result<Option<Value>> {
    let arguments = &cx.system().arguments;
    let atom = match name {
        "x" => return string_list(cx, arguments.iter().skip(1)).map(Some),
        "f" => Atom::Symbol(cx.intern(
            arguments.first().filter(|script| *script != "Q").map_or("", String::as_str),
        )?),
        "K" => Atom::Float(Type::Float, 4.1),
        "o" => Atom::Symbol(cx.intern(if cfg!(target_os = "macos") { "m64" } else { "l64" })?),
        "i" => {
            let allowed = cx.system().require(Allow::ENV, "learn the number of the process");
            allowed.map_err(|error| failed(error, "os"))?;
            Atom::Whole(Type::Int, std::process::id().into())
        }
        "p" | "d" | "t" | "n" | "z" | "P" | "D" | "T" | "N" | "Z" => clock(cx, name.as_bytes()[0]),
        _ => return Ok(None),
    };
    Ok(Some(atom.value(cx)))
}

/// A capital letter gives local time.
fn clock(cx: &Runtime, letter: u8) -> Atom {
    let unix =
        cx.system().now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_nanos() as i64);
    let offset = if letter.is_ascii_uppercase() {
        cx.system().zone_at(unix / SECOND).seconds_east
    } else {
        0
    };
    let now = unix + offset * SECOND - UNIX_DAYS * DAY;
    match letter.to_ascii_lowercase() {
        b'p' => Atom::Whole(Type::Timestamp, now),
        b'd' => Atom::Whole(Type::Date, now.div_euclid(DAY)),
        b't' => Atom::Whole(Type::Time, now.rem_euclid(DAY) / MILLISECOND),
        b'n' => Atom::Whole(Type::Timespan, now.rem_euclid(DAY)),
        _ => Atom::Float(Type::Datetime, now as f64 / DAY as f64),
    }
}
