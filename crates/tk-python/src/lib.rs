//! The extension module `tensorkit._core` of the Python package. It only converts.
//!
//! Each submodule has a stub of the same name in `python/tensorkit/_core`, with its types and docs.

#![expect(missing_debug_implementations, reason = "no Rust code uses this crate")]

include!(concat!(env!("OUT_DIR"), "/stub.rs"));

#[macro_use]
mod dispatch;

mod autodiff;
mod calls;
mod convert;
mod error;
mod export;
mod files;
mod krylov;
mod memory;
mod mps;
mod networks;
mod runtime;
mod spaces;
mod tensors;
mod types;

use pyo3::prelude::*;

type Fill = fn(&Bound<'_, PyModule>) -> PyResult<()>;

const SUBMODULES: [(&str, Fill); 9] = [
    ("autodiff", autodiff::fill),
    ("files", files::fill),
    ("krylov", krylov::fill),
    ("mps", mps::fill),
    ("networks", networks::fill),
    ("runtime", runtime::fill),
    ("sites", mps::sites::fill),
    ("spaces", spaces::fill),
    ("tensors", tensors::fill),
];

#[pymodule(name = "_core", gil_used = true)]
fn extension(module: &Bound<'_, PyModule>) -> PyResult<()> {
    memory::silence_refusals();
    let modules = module.py().import("sys")?.getattr("modules")?;
    for (name, fill) in SUBMODULES {
        let submodule = PyModule::new(module.py(), &format!("tensorkit._core.{name}"))?;
        fill(&submodule)?;
        modules.set_item(submodule.name()?, &submodule)?;
        module.setattr(name, submodule)?;
    }
    module.setattr("__version__", env!("CARGO_PKG_VERSION"))
}
