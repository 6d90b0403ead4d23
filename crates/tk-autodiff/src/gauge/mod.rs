//! Turning the bonds of some tensors into the basis that earlier ones had.
//!
//! With unitaries `σ` on its two bonds, a tensor `t` is the earlier `e` if `t σ_right = σ_left e`. The
//! squared misfit of that equation and of its adjoint is a quadratic form `⟨σ, L σ⟩`. Its lowest
//! eigenvector has the solution as its polar factor.
//!
//! The states of a bond can differ in weight by many orders, which would make that eigenvector slow to
//! find. But `σ` only mixes states of like weight. So it is sought among such maps, and the form is
//! scaled by its diagonal.

mod lanczos;

use tk_dense::Scalar;
use tk_sectors::{Error, Result, Sector, bail};
use tk_spaces::Space;
use tk_tensors::{Eigen, TensorMap};

use crate::TrackedTensor;
use crate::pullback::{entrywise, patternless};

/// Two weights are alike if they differ by no more than this share of their sum.
const ALIKE: f64 = 0.05;

/// Changes the basis of each bond of `tensors` so that they come as near to `previous` as they can.
/// The step of a [`fixed_point`](crate::fixed_point) ends with this, as a factorization leaves the
/// signs and phases of a bond open, and between equal values a whole unitary.
///
/// Each tensor has a bond as its first leg, and one as its whole domain: `[l, s; r]`, `[l; r]` and so
/// on. `bonds` numbers those two for each tensor, and legs with one number change alike. So the corner
/// and the edge of a C4v environment both have `[0, 0]`, and a unit cell of two sites has `[0, 1]` and
/// `[1, 0]`. Norms and overall phases are left to the caller.
///
/// If the spaces are not yet those of `previous`, the tensors come back as they are. No gradient
/// flows through the change of basis, which is right for any function that does not depend on it.
///
/// ```
/// # use {rand::prelude::*, tk_autodiff::*, tk_contract::planar, tk_sectors::*, tk_spaces::Space, tk_tensors::TensorMap};
/// let (v, site): (Space<Su2>, Space<Su2>) = ("0 => 3, 1/2 => 2".parse()?, "1/2 => 1".parse()?);
/// let rng = &mut StdRng::seed_from_u64(1);
/// let a: TensorMap<Su2> = TensorMap::random([&v, &site], [&v], rng)?;
/// let u: TensorMap<Su2> = TensorMap::random_isometry([&v], [&v], rng)?;
/// let turned = planar!([l, s; r] = conj(u[k; l]) * a[k, s; q] * u[q; r])?;
///
/// let fixed = fix_gauge(&[turned.into()], &[(&a).into()], &[[0, 0]])?;
/// assert!((fixed[0].value() - a).norm() < 1e-12);
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
///
/// If the three lists differ in length, a tensor has another shape, legs with one number have different
/// spaces, or an entry is not finite.
pub fn fix_gauge<S: Sector, T: Scalar>(
    tensors: &[TrackedTensor<S, T>],
    previous: &[TrackedTensor<S, T>],
    bonds: &[[usize; 2]],
) -> Result<Vec<TrackedTensor<S, T>>> {
    if tensors.len() != previous.len() || tensors.len() != bonds.len() {
        bail!(
            Argument,
            "cannot fix the gauge of {} tensors with {} previous ones and {} pairs of bonds",
            tensors.len(),
            previous.len(),
            bonds.len()
        );
    }
    let (spaces, bonds) = bond_spaces(tensors, bonds)?;
    if tensors.iter().zip(previous).any(|(tensor, previous)| tensor.space() != previous.space()) {
        return Ok(tensors.to_vec());
    }
    let unitaries = unitaries([tensors, previous], &bonds, &spaces)
        .map_err(|error| error.context("cannot fix the gauge"))?;
    let turn = |(tensor, [left, right]): (&TrackedTensor<S, T>, [usize; 2])| {
        let turned = tensor.compose::<T>(&unitaries[right])?.repartition(1)?;
        (unitaries[left].adjoint() * turned).repartition(tensor.codomain().len())
    };
    tensors.iter().zip(bonds).map(turn).collect()
}

/// The space of each bond, and the pairs with the bonds numbered from 0 without gaps.
#[expect(clippy::type_complexity, reason = "two plain lists")]
fn bond_spaces<S: Sector, T: Scalar>(
    tensors: &[TrackedTensor<S, T>],
    bonds: &[[usize; 2]],
) -> Result<(Vec<Space<S>>, Vec<[usize; 2]>)> {
    let (mut numbers, mut spaces, mut pairs) = (Vec::new(), Vec::<Space<S>>::new(), bonds.to_vec());
    for (k, (tensor, pair)) in tensors.iter().zip(&mut pairs).enumerate() {
        if tensor.codomain().is_empty() || tensor.domain().len() != 1 {
            bail!(
                Legs,
                "to fix its gauge, tensor {k} needs a bond as its first leg and one as its whole domain, and is {}",
                tensor.space()
            );
        }
        for (number, space) in pair.iter_mut().zip([&tensor.codomain()[0], &tensor.domain()[0]]) {
            let bond = numbers.iter().position(|known| known == number).unwrap_or_else(|| {
                numbers.push(*number);
                spaces.push(space.clone());
                spaces.len() - 1
            });
            if spaces[bond] != *space {
                bail!(
                    SpaceMismatch,
                    "bond {number} is {}, but {space} on tensor {k}",
                    spaces[bond]
                );
            }
            *number = bond;
        }
    }
    Ok((spaces, pairs))
}

/// A tensor and its earlier self, each as a map from its right bond and as one to its left.
struct Link<S, T> {
    from_right: [TensorMap<S, T>; 2],
    to_left: [TensorMap<S, T>; 2],
    left: usize,
    right: usize,
}

impl<S: Sector, T: Scalar> Link<S, T> {
    /// Adds this link's share of `L σ`.
    fn apply(&self, sigma: &[TensorMap<S, T>], image: &mut [TensorMap<S, T>]) -> Result<()> {
        let ([new, old], [new_left, old_left]) = (&self.from_right, &self.to_left);
        let (left, right, legs) = (&sigma[self.left], &sigma[self.right], new.codomain().len());
        // t σ − σ e.
        let misfit = new * right - (left * old_left).repartition(legs)?;
        image[self.right] += new.adjoint() * &misfit;
        image[self.left] -= misfit.repartition(1)? * old_left.adjoint();
        // e σ† − σ† t.
        let misfit = old * right.adjoint() - (left.adjoint() * new_left).repartition(legs)?;
        image[self.right] += misfit.adjoint() * old;
        image[self.left] -= new_left * misfit.repartition(1)?.adjoint();
        Ok(())
    }
}

/// For each bond, the eigenpairs of the sum of `t† t` and `t t†` over the tensors that end on it.
fn weights<S: Sector, T: Scalar>(
    tensors: &[TrackedTensor<S, T>],
    bonds: &[[usize; 2]],
    zeros: &[TensorMap<S, T>],
) -> Result<Vec<Eigen<S, T::Real, T>>> {
    let mut sums = zeros.to_vec();
    for (tensor, &[left, right]) in tensors.iter().zip(bonds) {
        let (from_right, to_left) = (tensor.value(), tensor.value().repartition(1)?);
        sums[right] += from_right.adjoint() * from_right;
        sums[left] += &to_left * to_left.adjoint();
    }
    sums.iter().map(TensorMap::eigh).collect()
}

fn unitaries<S: Sector, T: Scalar>(
    both: [&[TrackedTensor<S, T>]; 2],
    bonds: &[[usize; 2]],
    spaces: &[Space<S>],
) -> Result<Vec<TensorMap<S, T>>> {
    let zeros = |space: &Space<S>| TensorMap::<S, T>::zeros([space], [space]);
    let sums: Vec<_> = spaces.iter().map(zeros).collect::<Result<_>>()?;
    let [new, old] = [weights(both[0], bonds, &sums)?, weights(both[1], bonds, &sums)?];
    let link = |(k, &[left, right]): (usize, &[usize; 2])| {
        let turn = |tensor: &TensorMap<S, T>, bases: &[Eigen<S, T::Real, T>]| {
            Ok::<_, Error>(
                bases[left].vectors.adjoint() * (tensor * &bases[right].vectors).repartition(1)?,
            )
        };
        let to_left = [turn(both[0][k].value(), &new)?, turn(both[1][k].value(), &old)?];
        let legs = both[0][k].codomain().len();
        let from_right = [to_left[0].repartition(legs)?, to_left[1].repartition(legs)?];
        Ok(Link { from_right, to_left, left, right })
    };
    let links: Vec<Link<S, T>> = bonds.iter().enumerate().map(link).collect::<Result<_>>()?;

    // The diagonal of L at σ[i, j] is the sum of the weights of states i and j.
    let zeros: Vec<_> =
        new.iter().map(|basis| zeros(basis.values.space())).collect::<Result<_>>()?;
    let scaled = |sigma: &[TensorMap<S, T>]| -> Vec<TensorMap<S, T>> {
        let one = |bond: usize| {
            let (rows, columns) = (new[bond].values.entries(), old[bond].values.entries());
            let largest =
                rows.iter().chain(columns).map(|x| x.re()).fold(f64::MIN_POSITIVE, f64::max);
            entrywise([&sigma[bond]], &|[i, j], [x]| {
                let (first, second) = (rows[i].re(), columns[j].re());
                let is_alike = (first - second).abs()
                    <= ALIKE * (first + second) + T::EPSILON.powf(0.6) * largest;
                let weight = (first + second).max(16.0 * T::EPSILON * largest);
                x * f64::from(i == j || is_alike) / weight.sqrt()
            })
        };
        (0..sigma.len()).map(one).collect()
    };
    // The identity would not do as a start: a change of signs can be orthogonal to it.
    let mut count = 0..;
    let mut entry = |_: T| T::nearest(patternless(count.next().unwrap_or(0)));
    let random: Vec<_> = zeros.iter().map(|zero| zero.map(&mut entry)).collect();
    // What the scaling removes would be an eigenvector of value zero.
    let allowed = |(random, scaled): (&TensorMap<S, T>, TensorMap<S, T>)| {
        entrywise([random, &scaled], &|_, [x, scaled]| x * f64::from(scaled.norm() > 0.0))
    };
    let start = random.iter().zip(scaled(&random)).map(allowed).collect();
    let lowest = lanczos::lowest(start, &|x| {
        let (sigma, mut image) = (scaled(x), zeros.clone());
        links.iter().try_for_each(|link| link.apply(&sigma, &mut image))?;
        Ok(scaled(&image))
    })?;
    let unitary = |(bond, sigma): (usize, &TensorMap<S, T>)| {
        Ok(&new[bond].vectors * sigma.project_isometric()? * old[bond].vectors.adjoint())
    };
    scaled(&lowest).iter().enumerate().map(unitary).collect()
}
