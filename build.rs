//! Exports the C interface from the command, for the shared libraries that scripts load.

#![allow(clippy::disallowed_methods, reason = "Cargo speaks through the environment")]

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_VENDOR").as_deref() == Ok("apple") {
        println!("cargo::rustc-link-arg-bins=-Wl,-export_dynamic");
    } else {
        println!("cargo::rustc-link-arg-bins=-Wl,--export-dynamic-symbol=q_*");
    }
}
