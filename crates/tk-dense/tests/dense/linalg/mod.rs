//! Factorizations and matrix functions, checked by plain loops in double precision.

/// Calls a generic function for each scalar type.
macro_rules! for_each_type {
    ($check:ident($($argument:expr),*)) => {{
        $check::<f32>($($argument),*);
        $check::<f64>($($argument),*);
        $check::<num_complex::Complex32>($($argument),*);
        $check::<num_complex::Complex64>($($argument),*);
    }};
}

mod eigenvalues;
mod equations;
mod factorizations;
mod functions;
mod gauges;
mod plain;
mod properties;
mod samples;
