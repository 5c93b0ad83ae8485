//! The names of characters, as in `#\Space`.

/// A character is written with its first name, here or else in [`CONTROLS`].
const NAMES: &[(&str, char)] = &[
    ("Space", ' '),
    ("Newline", '\n'),
    ("Tab", '\t'),
    ("Return", '\r'),
    ("Page", '\x0c'),
    ("Backspace", '\x08'),
    ("Rubout", '\x7f'),
    ("Linefeed", '\n'),
];

/// The abbreviations of the control characters, from U+0000 and then from U+007F.
const CONTROLS: &str = "Nul Soh Stx Etx Eot Enq Ack Bel Bs Ht Lf Vt Ff Cr So Si \
                        Dle Dc1 Dc2 Dc3 Dc4 Nak Syn Etb Can Em Sub Esc Fs Gs Rs Us Del \
                        Pad Hop Bph Nbh Ind Nel Ssa Esa Hts Htj Vts Pld Plu Ri Ss2 Ss3 \
                        Dcs Pu1 Pu2 Sts Cch Mw Spa Epa Sos Sgc Sci Csi St Osc Pm Apc";

/// Names that are read and never written.
const ALIASES: &[(&str, char)] = &[("Null", '\0'), ("Escape", '\x1b'), ("Delete", '\x7f')];

fn names() -> impl Iterator<Item = (&'static str, char)> {
    let controls = CONTROLS.split(' ').zip(('\0'..' ').chain('\x7f'..));
    NAMES.iter().copied().chain(controls).chain(ALIASES.iter().copied())
}

pub fn char_name(c: char) -> Option<&'static str> {
    if c != ' ' && !c.is_control() {
        return None;
    }
    names().find(|(_, named)| *named == c).map(|(name, _)| name)
}

/// The character with a name in any case, or with a code as in `U+41`.
pub fn named_char(name: &str) -> Option<char> {
    if let Some((_, c)) = names().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        return Some(c);
    }
    char::from_u32(u32::from_str_radix(name.strip_prefix(['U', 'u'])?, 16).ok()?)
}
