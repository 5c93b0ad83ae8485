//! The reference page is what the builtins' comments make.

pub fn the_page_is_current() {
    let (path, made) =
        (concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference/q.md"), q_core::q::reference());
    if std::env::var("SNAPSHOTS").as_deref() == Ok("overwrite") {
        std::fs::write(path, &made).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == made,
        "{path} is stale: run with SNAPSHOTS=overwrite"
    );
}
