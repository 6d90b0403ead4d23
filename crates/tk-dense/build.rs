//! Links the system's CBLAS, for the feature `blas`.

use std::env;

fn main() {
    println!("cargo::rerun-if-env-changed=TENSORKIT_BLAS");
    if env::var_os("CARGO_FEATURE_BLAS").is_some() {
        let libraries = env::var("TENSORKIT_BLAS").unwrap_or_else(|_| "openblas".into());
        for library in libraries.split_whitespace() {
            println!("cargo::rustc-link-lib={library}");
        }
    }
}
