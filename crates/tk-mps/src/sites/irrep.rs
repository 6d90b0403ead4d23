//! Irreps of SU(N).

use tk_sectors::restrict::Restriction;
use tk_sectors::{ClebschGordan, Result, Sector};
use tk_spaces::Space;
use tk_tensors::TensorMap;

/// A site that holds one irrep of SU(N), under that group or a subgroup.
///
/// ```
/// # use {tk_mps::sites::Irrep, tk_sectors::{restrict::ToU1, *}};
/// let site = Irrep::new(Su3::new([1, 0]))?.restrict(&ToU1)?;
/// assert_eq!(site.space().dim(), 3.0);
/// let energies = site.exchange().eigh_values()?;
/// assert!(energies.entries().iter().any(|energy| (energy + 2.0 / 3.0).abs() < 1e-14));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Irrep<S: ClebschGordan> {
    exchange: TensorMap<S>,
}

impl<S: ClebschGordan> Irrep<S> {
    /// The site with this irrep.
    ///
    /// # Errors
    ///
    /// If it is no irrep of `Sun<N>`, or too large to be fused with itself.
    pub fn new(irrep: S) -> Result<Self> {
        let single = casimir(&irrep)?;
        let space = Space::new([(irrep, 1)])?;
        let mut exchange = TensorMap::identity([&space, &space])?;
        for (total, mut block) in exchange.blocks_mut() {
            block *= casimir(total)? / 2.0 - single;
        }
        Ok(Self { exchange })
    }

    /// The same site, with only the symmetry of a subgroup.
    ///
    /// # Errors
    ///
    /// As for [`TensorMap::restrict`].
    pub fn restrict<R: Restriction<S>>(&self, rule: &R) -> Result<Irrep<R::Subgroup>> {
        Ok(Irrep { exchange: self.exchange.restrict(rule)? })
    }

    /// Its space.
    pub fn space(&self) -> &Space<S> {
        &self.exchange.codomain()[0]
    }

    /// `Σ_a Tᵃ Tᵃ` on two such sites, where `tr Tᵃ Tᵇ = δ / 2` in the fundamental irrep.
    pub fn exchange(&self) -> &TensorMap<S> {
        &self.exchange
    }
}

/// `T·T` on one irrep. The label is the same for a static type and for `AnySector`.
fn casimir(irrep: &impl Sector) -> Result<f64> {
    let label = irrep.label();
    let list = label.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let dynkin = list.and_then(|list| list.split(',').map(|x| x.parse().ok()).collect());
    let Some::<Vec<f64>>(dynkin) = dynkin else {
        bail!(Argument, "{label} is no irrep of SU(N), which is written like [1,0]");
    };
    // The rows of the Young diagram.
    let rows: Vec<f64> = (0..dynkin.len()).map(|k| dynkin[k..].iter().sum()).collect();
    let (n, boxes) = (dynkin.len() as f64 + 1.0, rows.iter().sum::<f64>());
    let sum: f64 = rows.iter().zip(0..).map(|(r, k)| r * (r + n - 1.0 - f64::from(2 * k))).sum();
    Ok((sum - boxes * boxes / n) / 2.0)
}
