//! Products of symmetries, as tuples of two to six sectors.
//!
//! Everything goes factor by factor, and symbols are Kronecker products. A vertex label counts
//! through those of the factors with the last running fastest, and so does a state of an irrep.

use itertools::iproduct;
use num_complex::Complex64;
use smallvec::SmallVec;

use crate::amplitudes::{self, Amplitudes};
use crate::any::check_is_static;
use crate::text::{bare_label, excerpt, split_outside_brackets};
use crate::{Braided, ClebschGordan, FusionStyle, Result, Sector, Symbol, SymmetricBraiding, bail};

pub(crate) fn kron<const N: usize>(factors: &[Symbol<N>]) -> Symbol<N> {
    factors[2..].iter().fold(factors[0].kron(&factors[1]), |product, next| product.kron(next))
}

/// Refuses a product whose outputs are too many to be listed. There are no more of them than the
/// square of the lesser dimension, so they are seldom counted.
pub(crate) fn check_outputs(lesser_dim: f64, count: &dyn Fn() -> f64) -> Result<()> {
    const MAX_OUTPUTS: f64 = (1 << 22) as f64;
    if lesser_dim * lesser_dim > MAX_OUTPUTS && count() > MAX_OUTPUTS {
        bail!(TooLarge, "two sectors fuse to {} others, and the limit is {MAX_OUTPUTS}", count());
    }
    Ok(())
}

/// The labels of the factors. `describe` shows the product, and gives a label for a message.
pub(crate) fn split_label<'a>(
    text: &'a str,
    factors: usize,
    describe: &dyn Fn() -> (String, String),
) -> Result<Vec<&'a str>> {
    let list = bare_label(text, &|| describe().0)?;
    for separators in [&[','][..], &['⊠', '×', ';']] {
        let parts: Vec<&str> = split_outside_brackets(list, separators).take(factors + 1).collect();
        if parts.len() == factors {
            return Ok(parts);
        }
    }
    let (name, label) = describe();
    bail!(Parse, "{} is not a sector of {name}, such as {label}", excerpt(text))
}

macro_rules! product {
    ($($factor:ident $k:tt),+) => {
        impl<$($factor: Sector),+> Sector for ($($factor,)+) {
            type Context = ($($factor::Context,)+);

            const FUSION: FusionStyle = FusionStyle::common(&[$($factor::FUSION),+]);

            fn name() -> String {
                format!("({})", [$($factor::name()),+].join(", "))
            }

            // Shell n holds the tuples whose latest factor is the n-th of its own list.
            fn list(context: &Self::Context) -> impl Iterator<Item = Self> {
                let shell = |n: usize| -> Vec<Self> {
                    iproduct!($($factor::list(&context.$k).take(n + 1).enumerate().collect::<Vec<_>>()),+)
                        .filter(|ranked| $(ranked.$k.0 == n)||+)
                        .map(|ranked| ($(ranked.$k.1,)+))
                        .collect()
                };
                (0..).map(shell).take_while(|sectors| !sectors.is_empty()).flatten()
            }

            fn unit() -> Self {
                ($($factor::unit(),)+)
            }

            fn units(&self) -> impl Iterator<Item = Self> {
                iproduct!($(self.$k.units().collect::<SmallVec<[_; 4]>>()),+)
            }

            fn left_unit(&self) -> Self {
                ($(self.$k.left_unit(),)+)
            }

            fn right_unit(&self) -> Self {
                ($(self.$k.right_unit(),)+)
            }

            fn dual(&self) -> Self {
                ($(self.$k.dual(),)+)
            }

            fn fusion_outputs(&self, other: &Self) -> impl Iterator<Item = Self> {
                iproduct!($(self.$k.fusion_outputs(&other.$k).collect::<SmallVec<[_; 4]>>()),+)
            }

            fn n_symbol(a: &Self, b: &Self, c: &Self) -> usize {
                1 $(* $factor::n_symbol(&a.$k, &b.$k, &c.$k))+
            }

            fn f_symbol(a: &Self, b: &Self, c: &Self, d: &Self, e: &Self, f: &Self) -> Symbol<4> {
                kron(&[$($factor::f_symbol(&a.$k, &b.$k, &c.$k, &d.$k, &e.$k, &f.$k)),+])
            }

            fn check_fusion(&self, other: &Self) -> Result<()> {
                $(check_is_static::<$factor>()?;)+
                $(self.$k.check_fusion(&other.$k)?;)+
                check_outputs(self.dim().min(other.dim()), &|| {
                    1.0 $(* self.$k.fusion_outputs(&other.$k).count() as f64)+
                })
            }

            fn dim(&self) -> f64 {
                1.0 $(* self.$k.dim())+
            }

            fn frobenius_schur(&self) -> Complex64 {
                1.0 $(* self.$k.frobenius_schur())+
            }

            fn b_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
                kron(&[$($factor::b_symbol(&a.$k, &b.$k, &c.$k)),+])
            }

            fn label(&self) -> String {
                format!("({})", [$(self.$k.label()),+].join(", "))
            }

            fn parse(text: &str, context: &Self::Context) -> Result<Self> {
                let describe = || (Self::name(), Self::unit().label());
                let parts = split_label(text, [$($k),+].len(), &describe)?;
                Ok(($($factor::parse(parts[$k], &context.$k)?,)+))
            }

            fn gauge(sectors: &[Self]) -> String {
                let gauges = [$(
                    $factor::gauge(&sectors.iter().map(|s| s.$k.clone()).collect::<Vec<_>>())
                ),+];
                format!("({})", gauges.join(", "))
            }
        }

        impl<$($factor: Braided),+> Braided for ($($factor,)+) {
            fn r_symbol(a: &Self, b: &Self, c: &Self) -> Symbol<2> {
                kron(&[$($factor::r_symbol(&a.$k, &b.$k, &c.$k)),+])
            }

            fn twist(&self) -> Complex64 {
                1.0 $(* self.$k.twist())+
            }
        }

        impl<$($factor: SymmetricBraiding),+> SymmetricBraiding for ($($factor,)+) {}

        impl<$($factor: ClebschGordan),+> ClebschGordan for ($($factor,)+) {
            fn fusion_tensor(a: &Self, b: &Self, c: &Self) -> Symbol<4> {
                kron(&[$($factor::fusion_tensor(&a.$k, &b.$k, &c.$k)),+])
            }

            fn fusion_amplitudes(a: &Self, b: &Self, c: &Self) -> Amplitudes {
                amplitudes::kron(vec![$((
                    $factor::fusion_amplitudes(&a.$k, &b.$k, &c.$k)?,
                    amplitudes::shape([&a.$k, &b.$k, &c.$k]),
                )),+])
            }

            fn swap_sign(a: &Self, b: &Self) -> f64 {
                1.0 $(* $factor::swap_sign(&a.$k, &b.$k))+
            }
        }
    };
}

product!(A 0, B 1);
product!(A 0, B 1, C 2);
product!(A 0, B 1, C 2, D 3);
product!(A 0, B 1, C 2, D 3, E 4);
product!(A 0, B 1, C 2, D 3, E 4, F 5);
