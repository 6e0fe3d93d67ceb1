//! Tells the crate how far it is optimised, for the record of each run.

fn main() {
    let level = std::env::var("OPT_LEVEL").unwrap_or_default();
    println!("cargo::rustc-env=MAXSQ_OPT_LEVEL={level}");
    println!("cargo::rerun-if-changed=build.rs");
}
