//! All that gives a tensor's entries their meaning, as text. The names of these fields are part
//! of the format.

use std::fmt;

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use tk_fusiontrees::{FusionPaths, FusionTree};
use tk_sectors::{Error, ErrorKind, Result, Sector, bail};
use tk_spaces::{Block, HomSpace, ProductSpace, Space};

#[derive(Serialize, Deserialize)]
pub struct Layout {
    pub kind: Kind,
    gauge: String,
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
    fn of<S: Sector>(space: &Space<S>) -> Self {
        let plain = if space.is_dual() { space.dual() } else { space.clone() };
        Self { sectors: plain.iter().map(|(s, n)| (s.label(), n)).collect(), dual: space.is_dual() }
    }

    fn parse<S: Sector>(&self, context: &S::Context) -> Result<Space<S>> {
        let sectors = self.sectors.iter().map(|(label, n)| Ok((S::parse(label, context)?, *n)));
        let plain = Space::new(sectors.collect::<Result<Vec<_>>>()?)?;
        let space = if self.dual { plain.dual() } else { plain };
        if Self::of(&space) != *self {
            bail!(Format, "it lists the sectors of {space:#} in another order or spelling");
        }
        Ok(space)
    }
}

impl TreeRecord {
    fn of<S: Sector>((tree, &start): (&FusionTree<S>, &usize)) -> Self {
        Self {
            start,
            uncoupled: tree.legs().map(|leg| leg.sector().label()).collect(),
            inner: tree.inner_lines().map(S::label).collect(),
            vertices: tree.vertices().collect(),
        }
    }
}

fn trees<S: Sector>(
    space: &HomSpace<S>,
    sector: &S,
) -> [impl ExactSizeIterator<Item = TreeRecord>; 2] {
    space.block_trees(sector).map(|(trees, starts)| trees.iter().zip(starts).map(TreeRecord::of))
}

fn shape<S>(kind: Kind, block: &Block<'_, S>) -> Vec<usize> {
    if kind == Kind::Full { vec![block.rows, block.columns] } else { vec![block.rows] }
}

fn gauge<S: Sector>(sides: [&ProductSpace<S>; 2]) -> String {
    let sectors = sides.into_iter().flatten().flat_map(Space::sectors);
    S::gauge(&sectors.sorted().dedup().cloned().collect_vec())
}

impl Layout {
    pub fn of<S: Sector>(kind: Kind, space: &HomSpace<S>) -> Self {
        let sides = [space.codomain(), space.domain()];
        let [codomain, domain] = sides.map(|side| side.iter().map(SpaceRecord::of).collect());
        let record = |block: Block<'_, S>| {
            let [rows, columns] = trees(space, block.sector).map(Iterator::collect);
            BlockRecord { sector: block.sector.label(), shape: shape(kind, &block), rows, columns }
        };
        let blocks = space.blocks().map(record).collect();
        Self { kind, gauge: gauge(sides), codomain, domain, blocks }
    }

    /// The space whose layout this is.
    pub fn space<S: Sector>(&self, context: &S::Context) -> Result<HomSpace<S>> {
        self.rebuild(context).map_err(|error| match error.kind() {
            ErrorKind::Format => error,
            _ => Error::new(
                ErrorKind::Format,
                format!("its spaces, of gauge {:?}, are not valid here: {error}", self.gauge),
            ),
        })
    }

    fn rebuild<S: Sector>(&self, context: &S::Context) -> Result<HomSpace<S>> {
        let side = |records: &[SpaceRecord]| -> Result<ProductSpace<S>> {
            records.iter().map(|record| record.parse(context)).collect()
        };
        let (codomain, domain) = (side(&self.codomain)?, side(&self.domain)?);
        let ours = gauge([&codomain, &domain]);
        if self.gauge != ours {
            bail!(
                Format,
                "its gauge is {:?}, not {ours:?}: it was saved with other data for {}",
                self.gauge,
                S::name()
            );
        }
        if self.kind == Kind::Diagonal && (codomain.len() != 1 || codomain != domain) {
            bail!(Format, "it is called diagonal, but maps {codomain:#} ← {domain:#}");
        }
        self.check_counts([&codomain, &domain])?;
        let space = HomSpace::new(&codomain, &domain)?;
        for (block, record) in space.blocks().zip(&self.blocks) {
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
            let mut sides =
                trees(&space, block.sector).into_iter().zip([&record.rows, &record.columns]);
            if !sides.all(|(ours, theirs)| {
                ours.len() == theirs.len() && ours.zip(theirs).all(|(x, y)| x == *y)
            }) {
                bail!(
                    Format,
                    "block {label} has other trees than its spaces give, or another order of trees"
                );
            }
        }
        Ok(space)
    }

    /// Counts the trees without making them, so that a short text cannot ask for much memory.
    fn check_counts<S: Sector>(&self, sides: [&ProductSpace<S>; 2]) -> Result<()> {
        let [rows, columns] = sides.map(|side| {
            let legs = |v: &Space<S>| (0..v.sectors().len()).map(|k| v.tree_leg(k)).collect();
            FusionPaths::new(side.iter().map(legs))
        });
        let (rows, columns) = (rows?, columns?);
        let coupled = rows.common_sectors(&columns)?;
        let counted = coupled.iter().map(|c| [rows.count(c), columns.count(c)]);
        if !counted.eq(self.blocks.iter().map(|block| [block.rows.len(), block.columns.len()])) {
            bail!(Format, "its spaces claim other numbers of blocks or trees than it holds");
        }
        Ok(())
    }
}
