//! Tensors of two symmetries, as one of their product.

use tk_dense::{Promote, Scalar};
use tk_sectors::{Result, Sector, bail};
use tk_spaces::{HomSpace, ProductSpace, Space};

use crate::{Promoted, TensorMap};

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// `self ⊠ other`: the [`outer`](Self::outer) product of tensors of two symmetries. The legs of
    /// each carry the unit of the other's. The product `P` is `(S, R)`, or `AnySector` if both are.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let charge = TensorMap::<U1>::identity([&"0 => 1, 1 => 1".parse()?])?;
    /// let spin = TensorMap::<Su2>::identity([&"1/2 => 1".parse()?])?;
    /// let both: TensorMap<(U1, Su2)> = charge.deligne_product(&spin)?;
    /// assert_eq!(both.fuse_legs(0..2)?.leg(0), "(0, 1/2) => 1, (1, 1/2) => 1".parse()?);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a symmetry has several units, or as for [`outer`](Self::outer).
    pub fn deligne_product<R: Sector, U: Scalar, P: Sector + From<(S, R)>>(
        &self,
        other: &TensorMap<R, U>,
    ) -> Result<TensorMap<P, Promoted<T, U>>>
    where
        T: Promote<U>,
    {
        let (our_unit, their_unit) = (self.sole_unit()?, other.sole_unit()?);
        let left = self.renamed(|a| P::from((a.clone(), their_unit.clone())))?;
        left.outer(&other.renamed(|b| P::from((our_unit.clone(), b.clone())))?)
    }

    fn sole_unit(&self) -> Result<S> {
        let symmetry = self.space().erased().symmetry();
        if symmetry.has_several_units() {
            bail!(Unsupported, "a Deligne product needs one unit, and {symmetry} has several");
        }
        Ok(symmetry.unit().typed::<S>().clone())
    }

    /// The same entries under other names of the sectors, which keep their order and their symbols.
    fn renamed<P: Sector>(&self, name: impl Fn(&S) -> P) -> Result<TensorMap<P, T>> {
        let leg = |old: &Space<S>| {
            let new = Space::new(old.iter().map(|(sector, n)| (name(sector), n)))?;
            Ok(if old.is_dual() { new.flip() } else { new })
        };
        let side = |old: &ProductSpace<S>| old.iter().map(leg).collect::<Result<Vec<_>>>();
        let space = HomSpace::new(&side(self.codomain())?, &side(self.domain())?)?;
        TensorMap::from_entries(&space, crate::tensor::mapped(self.try_entries()?, |x| x)?)
    }
}
