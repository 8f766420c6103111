//! A module that is to be split keeps its relocations, which say what each part needs. The painter uses this too.

use std::env;

fn main() {
    // Or else any change to the package would run it again. Its own source is always watched.
    println!("cargo::rerun-if-env-changed=CARGO_CFG_TARGET_ARCH");
    let is_split = env::vars_os().any(|(name, _)| name.to_string_lossy().starts_with("CARGO_FEATURE_SPLIT"));
    if is_split && env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "wasm32") {
        println!("cargo::rustc-link-arg-bins=--emit-relocs");
    }
}
