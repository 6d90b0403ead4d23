//! Part of tensorkit.
