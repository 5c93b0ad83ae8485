//! Reading and writing comma-separated values, as in RFC 4180.

use crate::q::data::file::origin;
use crate::q::data::mapping::{self, Mapping};
use crate::q::data::*;
use crate::q::support::arguments::{Keywords, unknown_keyword};
use crate::raw::*;

pub static BUILTINS: &[Builtin] = &[FROMCSV, TOCSV, RECORDS];

fn separator(cx: &Runtime, function: &str, keywords: Option<Keywords>) -> Result<u8> {
    let Some(Keywords(given)) = keywords else { return Ok(b',') };
    let mut names = (0..given.field_count()).map(|field| short_name(given.name(field)));
    if let Some(other) = names.find(|name| name != "sep") {
        return Err(unknown_keyword(function, &other));
    }
    match Items(given.get(0)).text(cx)?.as_bytes() {
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err(Diagnostic::range("`sep:` must be one ASCII character, and no quote or line end")),
    }
}

/// The rows of CSV text, each a sequence of strings. Blank lines are left out. The keyword `sep:`
/// names another separator.
///
/// ```q
/// Q1> "id;name\n7;\"Lee; Jo\"\n" fromcsv sep:";" last last
/// Lee; Jo
/// ```
#[builtin(name = "fromcsv", postfix, keywords)]
fn fromcsv(cx: &Runtime, text: Items, keywords: Option<Keywords>) -> Result<Value> {
    let (separator, origin, text) =
        (separator(cx, "`fromcsv`", keywords)?, origin(cx, text), text.text(cx)?);
    let text = text.strip_prefix('\u{feff}').unwrap_or(&text);
    charge(cx, text.len() / 8)?;
    let has_returns = check_quoting(text, separator).map_err(|(at, fault)| {
        let line = 1 + text[..at].matches('\n').count();
        let error =
            Diagnostic::new(Cause::Read, format!("line {line} of {origin} is not CSV: {fault}"));
        error.with_help(
            "a field with a quote in it is put in quotes, and each of its own is doubled",
        )
    })?;
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes());
    let (mut rows, mut row, mut fields) = (Vec::new(), csv::StringRecord::new(), Vec::new());
    let separators = memchr::memchr_iter(separator, text.as_bytes()).count();
    cx.reserve(text.len() + separators * 4 * size_of::<Value>())?;
    while reader
        .read_record(&mut row)
        .map_err(|error| Diagnostic::new(Cause::Read, error.to_string()))?
    {
        let start = row.position().map_or(0, |position| position.byte() as usize);
        if row.len() == 1
            && row[0].trim().is_empty()
            && !text[start..reader.position().byte() as usize].contains('"')
        {
            continue;
        }
        fields.clear();
        for field in &row {
            // Line ends inside fields are converted along with those between rows.
            let field = if has_returns && field.contains('\r') {
                string(cx, &field.replace("\r\n", "\n"))
            } else {
                string(cx, field)
            };
            push(cx, &mut fields, field?)?;
        }
        cx.charge(1 + fields.len())?;
        push(cx, &mut rows, sequence::from_items(cx, &fields)?)?;
    }
    sequence::from_items(cx, &rows)
}

/// Refuses what the parser would guess at, with its offset. It tells whether rows end in `\r`.
fn check_quoting(text: &str, separator: u8) -> Result<bool, (usize, &'static str)> {
    let bytes = text.as_bytes();
    let is_edge =
        |byte: Option<&u8>| byte.is_none_or(|byte| [separator, b'\r', b'\n'].contains(byte));
    let (mut quotes, mut outside, mut has_returns) = (memchr::memchr_iter(b'"', bytes), 0, false);
    while let Some(open) = quotes.next() {
        has_returns |= bytes[outside..open].contains(&b'\r');
        if !is_edge(bytes[..open].last()) {
            return Err((open, "a quote stands inside a field"));
        }
        outside = loop {
            let close = quotes.next().ok_or((open, "a quote is never closed"))?;
            match bytes.get(close + 1) {
                Some(b'"') => drop(quotes.next()),
                next if is_edge(next) => break close + 1,
                _ => return Err((close, "text follows a closing quote")),
            }
        };
    }
    Ok(has_returns || bytes[outside..].contains(&b'\r'))
}

/// Rows as CSV text, with quotes only at need. Records get a first row of their field names. The
/// keyword `sep:` names another separator.
///
/// ```q
/// Q1> [[id:7 name:"Lee, Jo"]] tocsv
/// id,name
/// 7,"Lee, Jo"
/// ```
#[builtin(name = "tocsv", postfix, keywords)]
fn tocsv(cx: &Runtime, rows: Forced, keywords: Option<Keywords>) -> Result<Text> {
    let mut builder = csv::WriterBuilder::new();
    let mut writer = builder
        .flexible(true)
        .delimiter(separator(cx, "`tocsv`", keywords)?)
        .from_writer(Vec::new());
    let mut write = |fields: &[Value]| {
        for &field in fields {
            let text = if resolve(field) == Value::NONE {
                Text::default()
            } else {
                print::plain_text(cx, known(field)?)?
            };
            cx.charge(1)?;
            cx.reserve(writer.get_ref().len() + 2 * text.len())?;
            writer.write_field(&*text).expect("writing to memory succeeds");
        }
        writer.write_record(None::<&[u8]>).expect("writing to memory succeeds");
        Result::<()>::Ok(())
    };
    let rows = rows.all(cx)?;
    let header =
        match rows.first().map(|&first| Mapping::of(cx, resolve(first))).transpose()?.flatten() {
            Some(first) => {
                Some(Vec::from_iter(first.entries(cx)?.into_iter().map(|[name, _]| name)))
            }
            None => None,
        };
    header.iter().try_for_each(|names| write(names))?;
    for (at, &row) in rows.iter().enumerate() {
        match &header {
            Some(names) => write(&fields_named(cx, resolve(row), names, at)?)?,
            None if resolve(row).is(Kinds::STRING) => {
                return Err(wrong_type(cx, "a sequence of fields as a row", row));
            }
            None => write(&Items(row).all(cx)?)?,
        }
    }
    let bytes = writer.into_inner().expect("writing to memory succeeds");
    Ok(Text(String::from_utf8(bytes).expect("only text was written")))
}

fn fields_named(cx: &Runtime, row: Value, names: &[Value], at: usize) -> Result<Vec<Value>> {
    let unlike =
        || Diagnostic::range(format!("row {at} has other fields than the first: {}", cx.show(row)));
    match Mapping::of(cx, row)? {
        Some(row) if row.len(cx)? == names.len() => {
            names.iter().map(|&name| row.get(cx, Forced(name))?.ok_or_else(unlike)).collect()
        }
        _ => Err(unlike()),
    }
}

/// Makes a record of each row but the first, which names the fields.
///
/// ```q
/// Q1> "id,name\n7,Jo\n" fromcsv records first
/// [id: "7" name: "Jo"]
/// ```
#[builtin(name = "records", postfix)]
fn records(cx: &Runtime, rows: Forced) -> Result<Value> {
    let rows = rows.all(cx)?;
    let Some((&header, rows)) = rows.split_first() else { return Ok(Value::NIL) };
    let (mut fields, mut seen, mut records) =
        (Vec::new(), foldhash::HashSet::default(), Vec::new());
    for name in Items(header).all(cx)? {
        let symbol = cx.intern(&mapping::name_of(cx, name)?)?;
        if !seen.insert(Value::from(symbol)) {
            return Err(Diagnostic::range(format!(
                "the first row names the field {} twice",
                cx.show(name)
            )));
        }
        push(cx, &mut fields, (symbol, false))?;
    }
    let shape = cx.shape(&fields)?;
    for (number, &row) in (2..).zip(rows) {
        let values = Items(row).all(cx)?;
        if values.len() != fields.len() {
            let (own, wanted, row) = (values.len(), fields.len(), cx.show(row));
            let message = format!(
                "the rows are ragged: the first has {wanted} fields, and row {number} has {own}: {row}"
            );
            return Err(Diagnostic::range(message).with_help(
                "the first row must name the fields; `fromcsv sep:\";\"` reads another separator",
            ));
        }
        push(cx, &mut records, cx.record(shape, &values)?.into())?;
    }
    sequence::from_items(cx, &records)
}
