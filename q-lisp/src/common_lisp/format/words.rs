//! Numbers in English words and in Roman numerals, for `~R`.

use q_core::raw::number::{Integer, Radix};
use q_core::raw::*;

use super::parse::Directive;

const SMALL: &str = "zero one two three four five six seven eight nine ten eleven twelve thirteen \
                     fourteen fifteen sixteen seventeen eighteen nineteen";
const TENS: &str = "twenty thirty forty fifty sixty seventy eighty ninety";
const SCALES: &str = "thousand million billion trillion quadrillion quintillion sextillion \
                      septillion octillion nonillion decillion undecillion duodecillion \
                      tredecillion quattuordecillion quindecillion sexdecillion septendecillion \
                      octodecillion novemdecillion vigintillion";

/// The most digits that [`SCALES`] has words for.
const MOST_DIGITS: usize = 66;

pub fn spell(cx: &Runtime, directive: &Directive, number: Value) -> Result<String> {
    if directive.at {
        return roman(argument(cx, &number)?, directive.colon);
    }
    let n = number.as_integer().ok_or_else(|| cx.type_error("an integer", number))?;
    cardinal(cx, &n).map(|words| if directive.colon { ordinal(&words) } else { words })
}

fn word(words: &'static str, index: usize) -> &'static str {
    words.split(' ').nth(index).unwrap_or_default()
}

fn cardinal(cx: &Runtime, n: &Integer) -> Result<String> {
    let mut written = String::new();
    n.write(cx, &mut written, Radix::DECIMAL)?;
    let digits = written.trim_start_matches('-').as_bytes();
    if digits.len() > MOST_DIGITS {
        let message = format!("English has no name for a number of {} digits", digits.len());
        return Err(Diagnostic::other(message));
    }
    let mut words = Vec::from_iter(n.is_negative().then(|| "negative".to_owned()));
    for (scale, group) in digits.rchunks(3).enumerate().rev() {
        let group = group.iter().fold(0, |sum, digit| sum * 10 + usize::from(digit - b'0'));
        if group > 0 || digits.len() == 1 {
            words.push(below_thousand(group));
            words.extend(scale.checked_sub(1).map(|scale| word(SCALES, scale).to_owned()));
        }
    }
    Ok(words.join(" "))
}

fn below_thousand(n: usize) -> String {
    let (head, rest, joint) = match n {
        0..20 => return word(SMALL, n).to_owned(),
        20..100 => (word(TENS, n / 10 - 2).to_owned(), n % 10, '-'),
        _ => (format!("{} hundred", word(SMALL, n / 100)), n % 100, ' '),
    };
    if rest == 0 { head } else { format!("{head}{joint}{}", below_thousand(rest)) }
}

fn ordinal(words: &str) -> String {
    const ENDINGS: [(&str, &str); 7] = [
        ("one", "first"),
        ("two", "second"),
        ("three", "third"),
        ("ve", "fth"),
        ("eight", "eighth"),
        ("nine", "ninth"),
        ("y", "ieth"),
    ];
    let irregular =
        |(end, other): &(&str, &str)| Some(format!("{}{other}", words.strip_suffix(end)?));
    ENDINGS.iter().find_map(irregular).unwrap_or_else(|| format!("{words}th"))
}

/// The old style writes 4 as IIII.
fn roman(mut n: i64, is_old: bool) -> Result<String> {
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
