//! Sector types that wrap another, and differ from it only in how they braid.

/// The items of `Sector` that a newtype takes from the sector in it: all but `Context`, `name`,
/// `list` and `parse`.
macro_rules! fusion_of {
    ($inner:ty) => {
        const FUSION: $crate::FusionStyle = <$inner>::FUSION;

        fn unit() -> Self {
            Self(<$inner>::unit())
        }

        fn units(&self) -> impl Iterator<Item = Self> {
            self.0.units().map(Self)
        }

        fn left_unit(&self) -> Self {
            Self(self.0.left_unit())
        }

        fn right_unit(&self) -> Self {
            Self(self.0.right_unit())
        }

        #[inline]
        fn dual(&self) -> Self {
            Self(self.0.dual())
        }

        #[inline]
        fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
            self.0.fusion_outputs(&other.0).map(Self)
        }

        #[inline]
        fn n_symbol(a: &Self, b: &Self, c: &Self) -> usize {
            <$inner>::n_symbol(&a.0, &b.0, &c.0)
        }

        fn f_symbol(
            a: &Self,
            b: &Self,
            c: &Self,
            d: &Self,
            e: &Self,
            f: &Self,
        ) -> $crate::Symbol<4> {
            <$inner>::f_symbol(&a.0, &b.0, &c.0, &d.0, &e.0, &f.0)
        }

        #[inline]
        fn check_fusion(&self, other: &Self) -> $crate::Result<()> {
            $crate::any::check_is_static::<$inner>()?;
            self.0.check_fusion(&other.0)
        }

        #[inline]
        fn dim(&self) -> f64 {
            self.0.dim()
        }

        fn frobenius_schur(&self) -> $crate::Complex64 {
            self.0.frobenius_schur()
        }

        fn b_symbol(a: &Self, b: &Self, c: &Self) -> $crate::Symbol<2> {
            <$inner>::b_symbol(&a.0, &b.0, &c.0)
        }

        fn a_symbol(a: &Self, b: &Self, c: &Self) -> $crate::Symbol<2> {
            <$inner>::a_symbol(&a.0, &b.0, &c.0)
        }

        fn label(&self) -> String {
            self.0.label()
        }

        fn gauge(sectors: &[Self]) -> String {
            <$inner>::gauge(
                &sectors.iter().map(|sector| Clone::clone(&sector.0)).collect::<Vec<_>>(),
            )
        }
    };
}

pub(crate) use fusion_of;
