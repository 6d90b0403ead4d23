//! Tests of the dense kernels.

mod linalg;
