//! The reference pages are what the builtins' comments make.

pub fn the_pages_are_current() {
    for &dialect in q_lang::DIALECTS {
        let Some(made) = q_core::raw::command::reference(dialect) else { continue };
        let name = dialect.name();
        let path = format!("{}/docs/reference/{name}.md", env!("CARGO_MANIFEST_DIR"));
        if std::env::var("SNAPSHOTS").as_deref() == Ok("overwrite") {
            std::fs::write(&path, &made).unwrap();
        }
        assert!(
            std::fs::read_to_string(&path).unwrap() == made,
            "{path} is stale: run with SNAPSHOTS=overwrite"
        );
    }
}
