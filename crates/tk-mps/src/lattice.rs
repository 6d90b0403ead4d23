//! Chains, ladders and cylinders, as pairs of sites along one path.

use itertools::{Itertools, iproduct};
use tk_sectors::Result;

const MAX_SITES: usize = 1 << 24;
const ROOT_3: f64 = 1.732_050_807_568_877_2;

/// The sites of a lattice in the order of a chain, and which of them are neighbours.
///
/// A cylinder has `length` unit cells along x, where it is open, and `width` along y, where it is
/// closed. Site `k` of the cell at `(x, y)` has the number `(x · width + y) · sites per cell + k`.
/// Each pair counts once in a list, so a square cylinder of width 2 is a ladder. On a narrow
/// cylinder a pair can be in both lists.
///
/// ```
/// let lattice = tk_mps::Lattice::square(2, 3)?;
/// assert_eq!(lattice.num_sites(), 6);
/// assert_eq!(lattice.neighbours().take(3).collect::<Vec<_>>(), [[0, 1], [0, 2], [0, 3]]);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Lattice {
    cell: &'static Cell,
    length: usize,
    width: usize,
    is_closed: bool,
}

/// Neighbours are 1 apart.
#[derive(Debug, PartialEq)]
struct Cell {
    along: [f64; 2],
    around: [f64; 2],
    sites: &'static [[f64; 2]],
    second_distance: f64,
}

const SQUARE: Cell = Cell {
    along: [1.0, 0.0],
    around: [0.0, 1.0],
    sites: &[[0.0, 0.0]],
    second_distance: std::f64::consts::SQRT_2,
};
const CHAIN: Cell = Cell { second_distance: 2.0, ..SQUARE };
const TRIANGULAR: Cell = Cell { along: [ROOT_3 / 2.0, 0.5], second_distance: ROOT_3, ..SQUARE };
const HONEYCOMB: Cell = Cell {
    along: [1.5, ROOT_3 / 2.0],
    around: [0.0, ROOT_3],
    sites: &[[0.0, 0.0], [0.5, ROOT_3 / 2.0]],
    second_distance: ROOT_3,
};
const KAGOME: Cell = Cell {
    along: [ROOT_3, 1.0],
    around: [0.0, 2.0],
    sites: &[[0.0, 0.0], [0.0, 1.0], [ROOT_3 / 2.0, 0.5]],
    second_distance: ROOT_3,
};

impl Cell {
    fn position(&self, [x, y]: [f64; 2], site: usize) -> [f64; 2] {
        [0, 1].map(|axis| x * self.along[axis] + y * self.around[axis] + self.sites[site][axis])
    }
}

impl Lattice {
    /// An open chain.
    ///
    /// ```
    /// # use {tk_mps::Lattice, tk_sectors::Error};
    /// assert!(Lattice::chain(4)?.second_neighbours().eq([[0, 2], [1, 3]]));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it would have no sites, or more than 2²⁴.
    pub fn chain(length: usize) -> Result<Self> {
        Self { cell: &CHAIN, length, width: 1, is_closed: false }.checked()
    }

    /// A square lattice that is open in both directions. Its second neighbours are the diagonals.
    ///
    /// ```
    /// # use {tk_mps::Lattice, tk_sectors::Error};
    /// assert!(Lattice::ladder(2, 2)?.neighbours().eq([[0, 1], [0, 2], [1, 3], [2, 3]]));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`chain`](Self::chain).
    pub fn ladder(length: usize, width: usize) -> Result<Self> {
        Self { cell: &SQUARE, length, width, is_closed: false }.checked()
    }

    /// A square cylinder. Its second neighbours are the diagonals.
    ///
    /// ```
    /// # use {tk_mps::Lattice, tk_sectors::Error};
    /// assert_eq!(Lattice::square(8, 4)?.neighbours().count(), 8 * 4 + 7 * 4);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`chain`](Self::chain).
    pub fn square(length: usize, width: usize) -> Result<Self> {
        Self { cell: &SQUARE, length, width, is_closed: true }.checked()
    }

    /// A triangular cylinder, with one of its bonds around it: YC, in the usual names.
    ///
    /// ```
    /// # use {tk_mps::Lattice, tk_sectors::Error};
    /// assert_eq!(Lattice::triangular(8, 4)?.neighbours().count(), 8 * 4 + 2 * 7 * 4);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`chain`](Self::chain).
    pub fn triangular(length: usize, width: usize) -> Result<Self> {
        Self { cell: &TRIANGULAR, length, width, is_closed: true }.checked()
    }

    /// A honeycomb cylinder with zigzag ends. The two sites of a cell are its sublattices.
    ///
    /// ```
    /// # use {tk_mps::Lattice, tk_sectors::Error};
    /// assert_eq!(Lattice::honeycomb(8, 4)?.num_sites(), 64);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`chain`](Self::chain).
    pub fn honeycomb(length: usize, width: usize) -> Result<Self> {
        Self { cell: &HONEYCOMB, length, width, is_closed: true }.checked()
    }

    /// A kagome cylinder, with three sites in a cell. A width of 4 is YC8, in the usual names.
    ///
    /// ```
    /// # use {tk_mps::Lattice, tk_sectors::Error};
    /// assert_eq!(Lattice::kagome(8, 4)?.num_sites(), 96);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`chain`](Self::chain).
    pub fn kagome(length: usize, width: usize) -> Result<Self> {
        Self { cell: &KAGOME, length, width, is_closed: true }.checked()
    }

    fn checked(self) -> Result<Self> {
        let (length, width) = (self.length, self.width);
        match length.saturating_mul(width).saturating_mul(self.cell.sites.len()) {
            0 => bail!(Argument, "a lattice of {length} × {width} cells has no sites"),
            1..=MAX_SITES => Ok(self),
            _ => bail!(TooLarge, "{length} × {width} cells have more than {MAX_SITES} sites"),
        }
    }

    /// The number of sites.
    pub fn num_sites(&self) -> usize {
        self.length * self.width * self.cell.sites.len()
    }

    /// The pairs of nearest neighbours, in ascending order.
    pub fn neighbours(&self) -> impl Iterator<Item = [usize; 2]> + Clone + use<> {
        self.pairs(1.0).into_iter()
    }

    /// The pairs of second neighbours, in ascending order.
    pub fn second_neighbours(&self) -> impl Iterator<Item = [usize; 2]> + Clone + use<> {
        self.pairs(self.cell.second_distance).into_iter()
    }

    /// Where each site lies once the cylinder is unrolled, with neighbours 1 apart.
    ///
    /// ```
    /// # use {tk_mps::Lattice, tk_sectors::Error};
    /// assert_eq!(Lattice::square(2, 3)?.positions()[5], [1.0, 2.0]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn positions(&self) -> Vec<[f64; 2]> {
        iproduct!(0..self.length, 0..self.width, 0..self.cell.sites.len())
            .map(|(x, y, site)| self.cell.position([x as f64, y as f64], site))
            .collect()
    }

    fn pairs(&self, distance: f64) -> Vec<[usize; 2]> {
        let (basis, width) = (self.cell.sites.len(), self.width as isize);
        let number = |x: usize, y: isize, site| (x * self.width + y as usize) * basis + site;
        let mut pairs = Vec::new();
        for (dx, dy, from, to) in iproduct!(0..=2, -2..=2_isize, 0..basis, 0..basis) {
            let start = self.cell.position([0.0, 0.0], from);
            let end = self.cell.position([dx as f64, dy as f64], to);
            if ((end[0] - start[0]).hypot(end[1] - start[1]) - distance).abs() > 1e-9 {
                continue;
            }
            for (x, y) in iproduct!(0..self.length.saturating_sub(dx), 0..width) {
                let (i, j) = (number(x, y, from), number(x + dx, (y + dy).rem_euclid(width), to));
                if i != j && (self.is_closed || (0..width).contains(&(y + dy))) {
                    pairs.push([i.min(j), i.max(j)]);
                }
            }
        }
        pairs.into_iter().sorted().dedup().collect()
    }
}
