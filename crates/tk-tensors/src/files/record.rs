//! All that gives a tensor's entries their meaning, as text. The names of these fields are part
//! of the format.

use std::fmt;

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use tk_fusiontrees::{Side, Sides};
use tk_sectors::erased::{AnyContext, is_earlier_gauge};
use tk_sectors::{AnySector, Error, ErrorKind, Result, Sector, Symmetry, bail};
use tk_spaces::{AnyHomSpace, AnySpace, Block};

#[derive(Serialize, Deserialize)]
pub struct LayoutRecord {
    pub kind: Kind,
    pub gauge: String,
    codomain: Vec<SpaceRecord>,
    domain: Vec<SpaceRecord>,
    pub blocks: Vec<BlockRecord>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Full,
    Diagonal,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Full { "TensorMap" } else { "DiagonalTensor" })
    }
}

#[derive(PartialEq, Serialize, Deserialize)]
struct SpaceRecord {
    /// Before the dual is taken.
    sectors: Vec<(String, usize)>,
    dual: bool,
}

#[derive(Serialize, Deserialize)]
pub struct BlockRecord {
    sector: String,
    pub shape: Vec<usize>,
    rows: Vec<TreeRecord>,
    columns: Vec<TreeRecord>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct TreeRecord {
    start: usize,
    uncoupled: Vec<String>,
    inner: Vec<String>,
    vertices: Vec<usize>,
}

impl SpaceRecord {
    fn of(space: &AnySpace) -> Self {
        let plain = if space.is_dual() { space.dual() } else { space.clone() };
        Self { sectors: plain.iter().map(|(s, n)| (s.label(), n)).collect(), dual: space.is_dual() }
    }

    fn parse(&self, context: &AnyContext<'_>) -> Result<AnySpace> {
        let sectors = self.sectors.iter().map(|(label, n)| Ok((context.sector(label)?, *n)));
        let plain = AnySpace::new(context.symmetry(), sectors.collect::<Result<_>>()?)?;
        let space = if self.dual { plain.dual() } else { plain };
        if Self::of(&space) != *self {
            bail!(Format, "it lists the sectors of {space:#} in another order or spelling");
        }
        Ok(space)
    }
}

/// The rows of a block, or its columns.
fn trees(space: &AnyHomSpace, block: usize, side: Side) -> impl Iterator<Item = TreeRecord> {
    space.trees(side).in_block(block).map(move |number| {
        let tree = space.trees(side).tree(number);
        TreeRecord {
            start: space.starts(side)[number as usize],
            uncoupled: tree.legs().map(|leg| leg.sector().label()).collect(),
            inner: tree.inner_lines().map(AnySector::label).collect(),
            vertices: tree.vertices().collect(),
        }
    })
}

fn shape(kind: Kind, block: &Block<'_, AnySector>) -> Vec<usize> {
    if kind == Kind::Full { vec![block.rows, block.columns] } else { vec![block.rows] }
}

fn gauge(symmetry: Symmetry, codomain: &[AnySpace], domain: &[AnySpace]) -> String {
    let sectors = codomain.iter().chain(domain).flat_map(AnySpace::sectors);
    symmetry.gauge(&sectors.sorted().dedup().copied().collect_vec())
}

impl LayoutRecord {
    pub fn of(kind: Kind, space: &AnyHomSpace) -> Self {
        let [codomain, domain] =
            Side::BOTH.map(|side| space.side(side).iter().map(SpaceRecord::of).collect());
        let record = |(number, block): (usize, Block<'_, AnySector>)| {
            let [rows, columns] = Side::BOTH.map(|side| trees(space, number, side).collect());
            BlockRecord { sector: block.sector.label(), shape: shape(kind, &block), rows, columns }
        };
        let blocks = space.blocks().enumerate().map(record).collect();
        Self {
            kind,
            gauge: gauge(space.symmetry(), space.codomain(), space.domain()),
            codomain,
            domain,
            blocks,
        }
    }

    /// The space whose layout this is. Unless exact, its gauge may be as release 0.1.0 named it.
    pub fn space(&self, context: &AnyContext<'_>, exact_gauge: bool) -> Result<AnyHomSpace> {
        self.rebuild(context, exact_gauge).map_err(|error| match error.kind() {
            ErrorKind::Format => error,
            _ => Error::new(
                ErrorKind::Format,
                format!("its spaces, of gauge {:?}, are not valid here: {error}", self.gauge),
            ),
        })
    }

    /// Whether it has no legs and one entry.
    pub fn is_one_number(&self) -> bool {
        let has_legs = !self.codomain.is_empty() || !self.domain.is_empty();
        !has_legs && self.kind == Kind::Full && matches!(&self.blocks[..], [x] if x.shape == [1, 1])
    }

    fn rebuild(&self, context: &AnyContext<'_>, exact_gauge: bool) -> Result<AnyHomSpace> {
        let side = |records: &[SpaceRecord]| -> Result<Vec<AnySpace>> {
            records.iter().map(|record| record.parse(context)).collect()
        };
        let (symmetry, codomain, domain) =
            (context.symmetry(), side(&self.codomain)?, side(&self.domain)?);
        let ours = gauge(symmetry, &codomain, &domain);
        if self.gauge != ours && (exact_gauge || !is_earlier_gauge(&self.gauge, &ours)) {
            bail!(
                Format,
                "its gauge is {:?}, not {ours:?}: it was saved with other data for {}",
                self.gauge,
                symmetry.name()
            );
        }
        if self.kind == Kind::Diagonal && (codomain.len() != 1 || codomain != domain) {
            let [codomain, domain] = [&codomain, &domain].map(|side| AnySpace::show_product(side));
            bail!(Format, "it is called diagonal, but maps {codomain:#} ← {domain:#}");
        }
        let spaces = Sides { codomain, domain };
        self.check_counts(symmetry, spaces.clone())?;
        let space = AnyHomSpace::new(symmetry, spaces)?;
        for (number, (block, record)) in space.blocks().zip(&self.blocks).enumerate() {
            let (label, shape) = (block.sector.label(), shape(self.kind, &block));
            if record.sector != label {
                bail!(
                    Format,
                    "it has block {:?} where its spaces give block {label}",
                    record.sector
                );
            }
            if record.shape != shape {
                let more = shape.iter().zip(&record.shape).any(|(ours, theirs)| ours > theirs);
                bail!(
                    Format,
                    "its spaces claim {} data than it holds: block {label} has the shape {:?}, not {shape:?}",
                    if more { "more" } else { "less" },
                    record.shape
                );
            }
            let listed = Sides { codomain: &record.rows, domain: &record.columns };
            let agrees = |side| {
                trees(&space, number, side).zip(listed[side]).all(|(ours, theirs)| ours == *theirs)
            };
            if !Side::BOTH.into_iter().all(agrees) {
                bail!(
                    Format,
                    "block {label} has other trees than its spaces give, or another order of trees"
                );
            }
        }
        Ok(space)
    }

    /// Counts the trees without making them, so that a short text cannot ask for much memory.
    fn check_counts(&self, symmetry: Symmetry, spaces: Sides<Vec<AnySpace>>) -> Result<()> {
        let channels = AnyHomSpace::channels_of(symmetry, spaces)?;
        let counted = channels.trees(Side::Codomain).zip(channels.trees(Side::Domain));
        if !counted.eq(self.blocks.iter().map(|block| (block.rows.len(), block.columns.len()))) {
            bail!(Format, "its spaces claim other numbers of blocks or trees than it holds");
        }
        Ok(())
    }
}
