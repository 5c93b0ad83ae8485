//! The way that an editor saves a module changes neither its values nor its line numbers.

use q_lang::{Allow, Engine};

use super::each_dialect;
use super::menu::{Menu, quiet};
use super::watch::Watch;

each_dialect!(check);

fn ways_to_save(text: &str) -> Vec<(String, Vec<u8>)> {
    let mut all = Vec::new();
    for first in ["", "#!/usr/bin/env Q"] {
        for (line_end, last) in [("\n", "\n"), ("\n", ""), ("\r\n", "\r\n"), ("\r", "")] {
            let plain = format!("{first}\n{text}").replace('\n', line_end) + last;
            let marked = format!("\u{feff}{plain}");
            let little = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
            all.push((plain.clone(), plain.into_bytes()));
            all.extend(
                [little, big, marked.clone().into_bytes()].map(|bytes| (marked.clone(), bytes)),
            );
        }
    }
    all
}

fn check(menu: &Menu, watch: &Watch) {
    let folder = tempfile::tempdir().unwrap();
    let stem = folder.path().join("saved").display().to_string();
    let (path, module) = (format!("{stem}.{}", menu.one("extension")), menu.one("module"));
    let load = |mut q: Engine, form: &str| q.eval::<i64>(menu.dialect, &form.replace("<t>", &stem));
    let from_file = |bytes: &[u8], form: &str| {
        std::fs::write(&path, bytes).unwrap();
        load(quiet().allow(Allow::READ).build().unwrap(), form)
    };
    for form in menu.all("load") {
        for (text, bytes) in ways_to_save(module) {
            watch.begin(&format!("{form} of {bytes:?}"));
            assert_eq!(from_file(&bytes, form).unwrap(), 42);
            if form == menu.one("load") {
                let builder = quiet().resolver(move |_, _| Ok(Some(text.clone())));
                assert_eq!(load(builder.build().unwrap(), form).unwrap(), 42);
            }
        }
        let last_line = module.lines().count() as u32 + 2;
        for (_, bytes) in ways_to_save(&format!("{module}\n{}", menu.one("damage"))) {
            watch.begin(&format!("{form} of the damaged {bytes:?}"));
            let error = from_file(&bytes, form).unwrap_err();
            let place = error.span().unwrap();
            assert_eq!((&place.file, place.line), (&path, last_line), "{error:?}");
        }
        let error = from_file(b"\n\ncaf\xe9\n", form).unwrap_err();
        assert!(
            error.message().contains("not UTF-8") && error.span().unwrap().line == 3,
            "{error:?}"
        );
    }
}
