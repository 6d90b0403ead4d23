//! The library's types, on the one sector type that Python has.

pub use tensorkit::Complex64;
pub use tensorkit::autodiff::TrackedScalar;
pub use tensorkit::sectors::{AnySector, Symmetry};

pub type Object = pyo3::Py<pyo3::PyAny>;

pub type Space = tensorkit::Space<AnySector>;
pub type HomSpace = tensorkit::HomSpace<AnySector>;
pub type Basis = tensorkit::Basis<AnySector>;
pub type Truncation = tensorkit::Truncation<AnySector>;
pub type TensorSet = tensorkit::TensorSet<AnySector>;

pub type TensorMap<T = f64> = tensorkit::TensorMap<AnySector, T>;
pub type DiagonalTensor<T = f64> = tensorkit::DiagonalTensor<AnySector, T>;
pub type TrackedTensor<T = f64> = tensorkit::autodiff::TrackedTensor<AnySector, T>;
pub type TrackedDiagonal<T = f64> = tensorkit::autodiff::TrackedDiagonal<AnySector, T>;
pub type Factor<T = f64> = tensorkit::Factor<TensorMap<T>>;
pub type TrackedFactor<T = f64> = tensorkit::Factor<TrackedTensor<T>>;

pub type Mps<T = f64> = tensorkit::mps::Mps<AnySector, T>;
pub type InfiniteMps<T = f64> = tensorkit::mps::InfiniteMps<AnySector, T>;
pub type Mpo<T = f64> = tensorkit::mps::Mpo<AnySector, T>;
