//! Numbers that describe a map: p-norms, rank and condition number.

use tk_dense::Scalar;
use tk_sectors::{Result, Sector, bail};

use super::cutoff::threshold;
use crate::{Cutoff, DiagonalTensor, TensorMap};

impl<S: Sector, T: Scalar> TensorMap<S, T> {
    /// `(Σ d_c |x|^p)^(1/p)` over the stored entries `x`, and their largest modulus for `p = ∞`.
    /// For `p = 2` it is the [`norm`](Self::norm).
    ///
    /// Other values of `p` depend on the basis. The Schatten norms do not: they are the p-norms of
    /// the [`svd_values`](Self::svd_values).
    ///
    /// ```
    /// # use {tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
    /// let triplet: Space<Su2> = "1 => 1".parse()?;
    /// let t = TensorMap::from_fn([&triplet], [&triplet], |_, _| -2.0)?;
    /// assert_eq!((t.p_norm(1.0)?, t.svd_values()?.p_norm(f64::INFINITY)?), (6.0, 2.0));
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `p` is not positive, or an entry is not finite.
    pub fn p_norm(&self, p: f64) -> Result<f64> {
        self.check_finite(P_NORM)?;
        let blocks = self.space().blocks().map(|b| (b.sector.dim(), &self.entries()[b.range()]));
        p_norm(&blocks.collect::<Vec<_>>(), p)
    }

    /// The dimension of the range: each singular value above the cutoff counts `d_c` times. A
    /// relative cutoff refers to the largest of the whole tensor.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t = DiagonalTensor::from_entries(&v, vec![4.0, 0.0, 2.0])?.to_full()?;
    /// assert_eq!(t.rank(Cutoff::Rounding)?, 2.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the cutoff is negative or not finite, or as for [`svd_values`](Self::svd_values).
    pub fn rank(&self, cutoff: Cutoff) -> Result<f64> {
        self.svd_values()?.rank_at_size(cutoff, self.size())
    }

    /// The largest singular value over the smallest, as for the dense matrix. It is infinite if the
    /// map is neither one-to-one nor onto, and 1 if a side has no states.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t = DiagonalTensor::from_entries(&v, vec![4.0, 1.0, 2.0])?.to_full()?;
    /// assert!((t.condition_number()? - 4.0).abs() < 1e-14);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`svd_values`](Self::svd_values).
    pub fn condition_number(&self) -> Result<f64> {
        let (values, rows, columns) =
            (self.svd_values()?, self.codomain().fuse()?, self.domain().fuse()?);
        // Otherwise the dense matrix has zero values that no block shows.
        let can_have_full_rank = rows.fits_in(&columns) || columns.fits_in(&rows);
        if can_have_full_rank { values.condition_number() } else { Ok(f64::INFINITY) }
    }
}

impl<S: Sector, T: Scalar> DiagonalTensor<S, T> {
    /// `(Σ d_c |x|^p)^(1/p)` over the entries `x`, and their largest modulus for `p = ∞`.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![-3.0, 4.0])?;
    /// assert_eq!(s.p_norm(1.0)?, 7.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `p` is not positive, or an entry is not finite.
    pub fn p_norm(&self, p: f64) -> Result<f64> {
        self.check_finite(P_NORM)?;
        p_norm(&self.blocks().map(|(c, values)| (c.dim(), values)).collect::<Vec<_>>(), p)
    }

    /// The dimension of the range: each entry whose modulus is above the cutoff counts `d_c` times.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![1e-9, 4.0])?;
    /// assert_eq!(s.rank(Cutoff::Relative(1e-6))?, 1.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the cutoff is negative or not finite, or an entry is not finite.
    pub fn rank(&self, cutoff: Cutoff) -> Result<f64> {
        self.check_finite("find the rank")?;
        self.rank_at_size(cutoff, self.size())
    }

    /// The largest modulus over the smallest. It is infinite if that is zero, and 1 without entries.
    ///
    /// ```
    /// # use {tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let s = DiagonalTensor::<U1>::from_entries(&"0 => 1, 1 => 1".parse()?, vec![-2.0, 4.0])?;
    /// assert_eq!(s.condition_number()?, 2.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an entry is not finite.
    pub fn condition_number(&self) -> Result<f64> {
        self.check_finite("find the condition number")?;
        Ok(match self.entries().iter().map(|x| x.modulus()).reduce(f64::min) {
            None => 1.0,
            Some(0.0) => f64::INFINITY,
            Some(smallest) => self.largest() / smallest,
        })
    }

    fn rank_at_size(&self, cutoff: Cutoff, size: usize) -> Result<f64> {
        let threshold = threshold::<T>(cutoff, size, || Ok(self.largest()))?;
        Ok(self.map(|x| f64::from(x.modulus() > threshold)).trace())
    }
}

const P_NORM: &str = "take a p-norm";

/// Each block comes with its weight.
fn p_norm<T: Scalar>(blocks: &[(f64, &[T])], p: f64) -> Result<f64> {
    if p.is_nan() || p <= 0.0 {
        bail!(Argument, "the p of a p-norm must be positive, and is {p}");
    }
    let largest = blocks.iter().flat_map(|(_, x)| *x).map(|x| x.modulus()).fold(0.0, f64::max);
    if p.is_infinite() || largest == 0.0 || largest.is_infinite() {
        return Ok(largest);
    }
    let sum = |x: &[T]| x.iter().map(|x| (x.modulus() / largest).powf(p)).sum::<f64>();
    Ok(largest * blocks.iter().map(|(weight, x)| weight * sum(x)).sum::<f64>().powf(p.recip()))
}
