//! Gives the extension the docstrings of its stubs, so that each is written once.
//!
//! It writes the macro `stub!`, which turns a name such as `"Space.dual"` into that docstring.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;
use std::{env, fs};

/// A source distribution has the Python code at its top.
const STUBS: [&str; 2] = ["python/tensorkit/_core", "../../python/tensorkit/_core"];
const QUOTES: &str = r#"""""#;

fn main() -> Result<(), Box<dyn Error>> {
    let stubs =
        STUBS.iter().find(|folder| Path::new(folder).is_dir()).ok_or("the stubs are missing")?;
    println!("cargo::rerun-if-changed={stubs}");
    let mut docstrings = BTreeMap::new();
    for file in fs::read_dir(stubs)? {
        let path = file?.path();
        if path.extension().is_some_and(|extension| extension == "pyi") {
            read_docstrings(&fs::read_to_string(path)?, &mut docstrings);
        }
    }
    let rule = |(name, text)| format!("({name:?}) => {{ {text:?} }};\n");
    let rules: String = docstrings.into_iter().map(rule).collect();
    let output = Path::new(&env::var("OUT_DIR")?).join("stub.rs");
    Ok(fs::write(output, format!("macro_rules! stub {{\n{rules}}}"))?)
}

/// A docstring belongs to the last `class` or `def` before it.
fn read_docstrings(stub: &str, docstrings: &mut BTreeMap<String, String>) {
    let (mut class, mut name) = (String::new(), String::new());
    let word = |text: &str| text.split(['(', ':']).next().unwrap_or_default().to_owned();
    let mut pieces = stub.split(QUOTES);
    while let (Some(code), Some(docstring)) = (pieces.next(), pieces.next()) {
        for line in code.lines() {
            if let Some(rest) = line.strip_prefix("class ") {
                (class, name) = (word(rest), word(rest));
            } else if let Some(rest) = line.strip_prefix("def ") {
                name = word(rest);
            } else if let Some(rest) = line.strip_prefix("    def ") {
                name = format!("{class}.{}", word(rest));
            }
        }
        let indent = code.rsplit('\n').next().unwrap_or_default();
        let text = docstring.replace(&format!("\n{indent}"), "\n");
        docstrings.insert(name.clone(), text.trim().to_owned());
    }
}
