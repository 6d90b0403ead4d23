//! What the abelian groups share: every irrep has one state, and every vertex is the number 1.

/// The items of `Sector` for an abelian group whose charges add by the given function.
macro_rules! abelian_fusion {
    ($add:expr) => {
        const FUSION: $crate::FusionStyle = $crate::FusionStyle::Abelian;

        #[inline]
        fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
            let add: fn(Self, Self) -> Self = $add;
            std::iter::once(add(*self, *other))
        }

        fn f_symbol(
            a: &Self,
            b: &Self,
            c: &Self,
            d: &Self,
            e: &Self,
            f: &Self,
        ) -> $crate::Symbol<4> {
            $crate::Symbol::from_fn(Self::f_shape(a, b, c, d, e, f), |_| 1.0)
        }

        #[inline]
        fn dim(&self) -> f64 {
            1.0
        }
    };
}

/// The traits above `Sector`, for an abelian group with the given exchange sign.
macro_rules! abelian_braiding {
    ($sector:ty, $sign:expr $(, $($generics:tt)+)?) => {
        impl$(<$($generics)+>)? $crate::Braided for $sector {
            #[inline]
            fn r_symbol(a: &Self, b: &Self, c: &Self) -> $crate::Symbol<2> {
                let sign: fn(Self, Self) -> f64 = $sign;
                $crate::Symbol::from_fn([Self::n_symbol(a, b, c); 2], |_| sign(*a, *b))
            }
        }

        impl$(<$($generics)+>)? $crate::SymmetricBraiding for $sector {}

        impl$(<$($generics)+>)? $crate::ClebschGordan for $sector {
            fn fusion_tensor(a: &Self, b: &Self, c: &Self) -> $crate::Symbol<4> {
                $crate::Symbol::from_fn([1, 1, 1, Self::n_symbol(a, b, c)], |_| 1.0)
            }
        }
    };
}

pub(crate) use {abelian_braiding, abelian_fusion};
