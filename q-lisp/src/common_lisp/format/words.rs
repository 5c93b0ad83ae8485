//! Numbers in English words and in Roman numerals, for `~R`.

use q_core::raw::*;

const SMALL: &str = "zero one two three four five six seven eight nine ten eleven twelve thirteen \
                     fourteen fifteen sixteen seventeen eighteen nineteen";
const TENS: &str = "twenty thirty forty fifty sixty seventy eighty ninety";
const SCALES: &str = "thousand million billion trillion quadrillion quintillion";

fn word(words: &'static str, index: u64) -> &'static str {
    words.split(' ').nth(index as usize).unwrap_or_default()
}

pub fn cardinal(n: i64) -> String {
    let words = magnitude(n.unsigned_abs());
    if n < 0 { format!("negative {words}") } else { words }
}

fn magnitude(n: u64) -> String {
    let (head, rest, joint) = match n {
        0..20 => return word(SMALL, n).to_owned(),
        20..100 => (word(TENS, n / 10 - 2).to_owned(), n % 10, '-'),
        100..1000 => (format!("{} hundred", word(SMALL, n / 100)), n % 100, ' '),
        _ => {
            let scale = n.ilog(1000);
            let (unit, name) = (1000u64.pow(scale), word(SCALES, u64::from(scale) - 1));
            (format!("{} {name}", magnitude(n / unit)), n % unit, ' ')
        }
    };
    if rest == 0 { head } else { format!("{head}{joint}{}", magnitude(rest)) }
}

pub fn ordinal(n: i64) -> String {
    const ENDINGS: [(&str, &str); 7] = [
        ("one", "first"),
        ("two", "second"),
        ("three", "third"),
        ("ve", "fth"),
        ("eight", "eighth"),
        ("nine", "ninth"),
        ("y", "ieth"),
    ];
    let words = cardinal(n);
    let irregular =
        |(end, other): &(&str, &str)| Some(format!("{}{other}", words.strip_suffix(end)?));
    ENDINGS.iter().find_map(irregular).unwrap_or_else(|| format!("{words}th"))
}

/// The old style writes 4 as IIII.
pub fn roman(mut n: i64, is_old: bool) -> Result<String> {
    const VALUES: [i64; 13] = [1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1];
    const LETTERS: &str = "M CM D CD C XC L XL X IX V IV I";
    if !(1..if is_old { 5000 } else { 4000 }).contains(&n) {
        return Err(Diagnostic::range(format!("{n} has no Roman numeral")));
    }
    let mut numeral = String::new();
    for (value, letters) in VALUES.into_iter().zip(LETTERS.split(' ')) {
        if !is_old || letters.len() == 1 {
            numeral.push_str(&letters.repeat((n / value) as usize));
            n %= value;
        }
    }
    Ok(numeral)
}
