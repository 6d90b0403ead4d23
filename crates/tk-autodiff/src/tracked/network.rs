//! Tracked tensors in contractions.

use tk_contract::internal::{Compiled, Join, Kind, Value};
use tk_contract::{Factor, Operand};
use tk_dense::{Promote, Scalar};
use tk_fusiontrees::AnyRules;
use tk_sectors::{Result, Sector, SymmetricBraiding, bail};
use tk_tensors::{DiagonalTensor, Promoted, TensorMap};

use super::{TrackedDiagonal, TrackedTensor};
use crate::pullback::{Contraction, Recording};
use crate::tape::{Cotangents, History, if_wanted};
use crate::vector::{Erased, Vector};

impl<S: Sector, T: Scalar> TrackedTensor<S, T> {
    /// As [`TensorMap::contract`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::contract`].
    pub fn contract<U: Scalar>(
        &self,
        other: impl Into<TrackedTensor<S, U>>,
        pairs: &[[usize; 2]],
    ) -> Result<TrackedTensor<S, Promoted<T, U>>>
    where
        S: SymmetricBraiding,
        T: Promote<U>,
    {
        let (a, b) = (self.convert(), other.into().convert());
        let (contraction, swapped) = Contraction::of_pairs(a.space(), b.space(), pairs)?;
        if swapped { b.pair(&a, contraction) } else { a.pair(&b, contraction) }
    }

    /// As [`TensorMap::outer`].
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::outer`].
    pub fn outer<U: Scalar>(
        &self,
        other: impl Into<TrackedTensor<S, U>>,
    ) -> Result<TrackedTensor<S, Promoted<T, U>>>
    where
        T: Promote<U>,
    {
        let (a, b) = (self.convert(), other.into().convert());
        a.pair(&b, Contraction::outer(a.space(), b.space()))
    }

    fn pair(&self, other: &Self, contraction: Contraction) -> Result<Self> {
        let (a, b) = (self.value.clone(), other.value.clone());
        let value = contraction.run(&a, &b)?;
        let inputs = vec![self.history.clone(), other.history.clone()];
        let history = History::join(inputs, move |y, wanted| {
            let found = contraction.pullback([&a, &b], y, [wanted[0], wanted[1]])?;
            Ok(erased(found))
        });
        Ok(Self { value, history })
    }
}

fn erased<X: Vector>(cotangents: impl IntoIterator<Item = Option<X>>) -> Cotangents {
    cotangents.into_iter().map(|x| x.map(|x| Box::new(x) as Erased)).collect()
}

impl<S: Sector, T: Scalar> Value for TrackedTensor<S, T> {
    type Sector = S;
    type Scalar = T;
    type Diagonal = TrackedDiagonal<S, T>;

    fn constant(tensor: TensorMap<S, T>) -> Self {
        Self::constant(tensor)
    }

    fn tensor(&self) -> &TensorMap<S, T> {
        &self.value
    }

    fn diagonal(diagonal: &Self::Diagonal) -> &DiagonalTensor<S, T> {
        &diagonal.value
    }

    fn adjoint(&self) -> Self {
        self.adjoint()
    }

    fn diagonal_adjoint(diagonal: &Self::Diagonal) -> Self::Diagonal {
        diagonal.adjoint()
    }

    fn scale_leg(&self, leg: usize, diagonal: &Self::Diagonal) -> Result<Self> {
        self.scale_leg::<T>(leg, diagonal)
    }

    fn full(diagonal: &Self::Diagonal) -> Result<Self> {
        diagonal.to_full()
    }

    fn trace_of_product(diagonals: &[Self::Diagonal], rules: AnyRules) -> Result<Self> {
        let plain: Vec<_> = diagonals.iter().map(|d| d.value.clone()).collect();
        let value = TensorMap::trace_of_product(&plain, rules)?;
        let inputs = diagonals.iter().map(|d| d.history.clone()).collect();
        // The cotangent of each is the product of the others, with the sign of the loop.
        let history = History::join(inputs, move |y: &TensorMap<S, T>, wanted| {
            let others = |k: usize| {
                let (space, y) = (plain[k].space(), y.scalar()?);
                let signed = |(sector, n)| {
                    std::iter::repeat_n(if rules.is_graded(sector) { -y } else { y }, n)
                };
                let mut entries: Vec<T> = space.erased().iter().flat_map(signed).collect();
                for other in plain[..k].iter().chain(&plain[k + 1..]) {
                    entries
                        .iter_mut()
                        .zip(other.entries())
                        .for_each(|(x, other)| *x *= other.conj());
                }
                DiagonalTensor::from_entries(space, entries)?.to_full()
            };
            (0..plain.len()).map(|k| if_wanted(wanted[k], || others(k))).collect()
        });
        Ok(Self { value, history })
    }

    fn run(
        network: &Compiled,
        inputs: &[Self],
        alpha: T,
        beta: T,
        target: &mut Self,
    ) -> Result<()> {
        let (plain, histories): (Vec<_>, Vec<_>) =
            inputs.iter().map(|x| (x.value.clone(), x.history.clone())).unzip();
        if histories.iter().chain([&target.history]).all(History::is_constant) {
            return TensorMap::run(network, &plain, alpha, beta, &mut target.value);
        }
        let (value, recording) = Recording::run(&network.schedule, plain)?;
        let history =
            History::join(histories, move |y, wanted| recording.pullback(y, wanted).map(erased));
        let result = Self { value, history };
        if result.space() != target.space() {
            bail!(
                SpaceMismatch,
                "cannot add the result {} to the target {}",
                result.space(),
                target.space()
            );
        }
        let scaled =
            |x: &Self, factor: T| if factor.is_one() { x.clone() } else { x.times(&factor.into()) };
        *target = if beta.is_zero() {
            scaled(&result, alpha)
        } else {
            scaled(target, beta).plus(alpha, &result)?
        };
        Ok(())
    }
}

impl<S: Sector, T: Scalar> Kind for TrackedTensor<S, T> {
    type Value = Self;
}

impl<S: Sector, T: Scalar> Operand for TrackedTensor<S, T> {
    type Kind = Self;

    fn factor(&self) -> Factor<Self> {
        Factor::of_tensor(self.clone())
    }
}

impl<S: Sector, T: Scalar> Operand for TrackedDiagonal<S, T> {
    type Kind = TrackedTensor<S, T>;

    fn factor(&self) -> Factor<Self::Kind> {
        Factor::of_diagonal(self.clone())
    }
}

/// If either operand is tracked, the result is.
macro_rules! joins {
    ($($left:ident, $right:ident;)+) => {$(
        impl<S: Sector, T: Scalar + Promote<U>, U: Scalar> Join<$right<S, U>> for $left<S, T> {
            type Output = TrackedTensor<S, Promoted<T, U>>;

            fn left(factor: Factor<Self>) -> Factor<Self::Output> {
                factor.convert(
                    |x| TrackedTensor::<S, T>::from(x).convert(),
                    |x| TrackedDiagonal::<S, T>::from(x).convert(),
                )
            }

            fn right(factor: Factor<$right<S, U>>) -> Factor<Self::Output> {
                factor.convert(
                    |x| TrackedTensor::<S, U>::from(x).convert(),
                    |x| TrackedDiagonal::<S, U>::from(x).convert(),
                )
            }
        }
    )+};
}

joins! {
    TrackedTensor, TrackedTensor;
    TrackedTensor, TensorMap;
    TensorMap, TrackedTensor;
}
