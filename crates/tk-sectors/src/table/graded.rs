//! The multi-fusion table of a graded one.

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::Table;
use super::data::assemble;
use super::rows::Rows;
use super::rules::MAX_RANK;
use crate::{Result, bail};

pub(super) fn multi_fusion(table: Table, grades: &[usize]) -> Result<Table> {
    let products = group_of_grades(table, grades)?;
    let (base, order) = (table.0, grades.iter().unique().count());
    if order * table.rank() > MAX_RANK {
        let rank = order * table.rank();
        bail!(TooLarge, "{order} grades give {rank} sectors, and the limit on rank is {MAX_RANK}");
    }
    let right = |left: usize, a: u8| products[&[left, grades[usize::from(a)]]];
    let index = |(left, a): (usize, u8)| a * order as u8 + left as u8;

    let mut n = Rows::in_memory("N");
    for (i, vertex @ [a, b, c]) in iproduct!(0..order, base.rules.vertices().collect_vec()) {
        let labels = [(i, a), (right(i, a), b), (i, c)].map(|x| usize::from(index(x)) + 1);
        n.push(labels, [], base.rules.n(vertex) as f64);
    }
    assemble(&n, |_| {
        let mut rows = Rows::in_memory("F");
        for (i, (&[a, b, c, d, e, f], symbol)) in iproduct!(0..order, &base.f) {
            let (j, k) = (right(i, a), right(i, e));
            rows.push_symbol([(i, a), (j, b), (k, c), (i, d), (i, e), (j, f)].map(index), symbol);
        }
        Ok((rows, None))
    })
}

/// The product of each two grades: that of all sectors to which theirs fuse.
fn group_of_grades(table: Table, grades: &[usize]) -> Result<FxHashMap<[usize; 2], usize>> {
    if table.has_several_units() {
        bail!(Argument, "{table:?} has several units already");
    } else if grades.len() != table.rank() {
        bail!(Argument, "{table:?} needs a grade for each sector, and is given {}", grades.len());
    } else if grades[0] != 0 || grades.iter().any(|&g| g > 0 && !grades.contains(&(g - 1))) {
        bail!(Argument, "grades count from 0, for the unit, without a gap, and are {grades:?}");
    }
    let mut products = FxHashMap::default();
    for vertex in table.0.rules.vertices() {
        let [g, h, product] = vertex.map(|a| grades[usize::from(a)]);
        let other = *products.entry([g, h]).or_insert(product);
        if other != product {
            let [a, b, c] = vertex.map(|a| a + 1);
            bail!(
                Argument,
                "{grades:?} is no grading: sector {c} in {a} ⊗ {b} has the grade {product}, and \
                 others that the grades {g} and {h} fuse to have {other}"
            );
        }
    }
    Ok(products)
}
