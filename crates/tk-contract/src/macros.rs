//! Index notation.

/// Contracts a network that is written in index notation. It gives a `Result`.
///
/// ```
/// # use {rand::prelude::*, tk_contract::tensor, tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
/// let (bond, site): (Space<Su2>, Space<Su2>) = ("1/2 => 4, 3/2 => 2".parse()?, "1 => 1".parse()?);
/// let a: TensorMap<_> = TensorMap::random([&bond, &site], [&bond], &mut StdRng::seed_from_u64(1))?;
///
/// let theta = tensor!([l, s; r, t] = a[l, s; m] * a[m, t; r])?;
/// let mut rho = tensor!([r; q] = conj(a[l, s; r]) * a[l, s; q])?;
/// tensor!(rho[-1; -2] -= 0.5 * conj(a[1 2; -1]) * a[1 2; -2])?;
/// let trace = tensor!([] = rho[r; r])?.scalar()?;
/// assert!((2.0 * trace - a.norm().powi(2)).abs() < 1e-10);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// | Write | For |
/// |---|---|
/// | `[a, b; c] = …` | a new tensor, with `a` and `b` in its codomain |
/// | `t[a, b; c] = …`, `+=`, `-=` | setting a tensor that has the result's spaces, or adding to it |
/// | `x[a, b; c]` | an [`Operand`](crate::Operand): any Rust expression, with a label for each leg |
/// | `conj(…)` | the adjoint of every tensor within, each label staying on its leg |
/// | `2.0 * …`, `… / z`, `{c[k]} * …` | a real or complex factor |
/// | `… + …`, `… - …` | a sum of networks. One within a product is multiplied out. |
/// | `(x[…] * y[…]) * z[…]` | contracting `x` and `y` first |
/// | `…, search(Optimal), max_intermediate(n)` | the options of [`Network`](crate::Network) |
///
/// Labels are names or integers, with commas or spaces between them. The `;` of an operand may be
/// left out. With integers alone, lines are contracted in their order, as in NCON; otherwise the
/// cheapest order is searched. Either way the plan is cached.
///
/// Lines cross freely, so the sectors need a symmetric braiding. For fermions the result does not
/// depend on the order, and a closed loop is a supertrace. For anyons see [`planar!`](crate::planar).
///
/// # Errors
///
/// Labels that do not pair up are a compile error. At run time, as for [`Network::contract`](crate::Network::contract), with
/// the file and line of the call. A tensor that was to be changed is then left as it was.
#[macro_export]
macro_rules! tensor {
    ($($network:tt)*) => {
        $crate::internal::network!($crate by_labels $($network)*)
    };
}

/// As [`tensor!`](crate::tensor), for a diagram in which no lines cross. It works for every
/// symmetry, and loops have no fermion sign.
///
/// Around each tensor the legs run along the codomain, and back along the domain. Where lines must
/// cross, write `over[a, b; c, d]` or `under[a, b; c, d]`: a [`Crossing`](crate::Crossing) that
/// takes `c` to `b` and `d` to `a`. If no neighbour tells its spaces, give those of `c` and `d`.
///
/// ```
/// # use {tk_contract::planar, tk_sectors::Fibonacci, tk_spaces::Space};
/// let tau: Space<Fibonacci> = "tau => 1".parse()?;
/// let hopf_link = planar!([] = over(&tau, &tau)[a, b; c, d] * over[c, d; a, b])?.scalar()?;
/// assert!((hopf_link + 1.0).norm() < 1e-14);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// As for [`Network::contract_planar`](crate::Network::contract_planar).
#[macro_export]
macro_rules! planar {
    ($($network:tt)*) => {
        $crate::internal::network!($crate planar $($network)*)
    };
}
