//! What must hold for the tensors of every category.

use itertools::Itertools;
use tk_sectors::precision::{is_single_rounding, single_precision_advice};
use tk_sectors::{Braided, ClebschGordan, Complex64, Result, Sector, SymmetricBraiding, bail};
use tk_spaces::{HomSpace, ProductSpace, Space};

use super::draw::{Draw, around};

type Tensor<S> = crate::TensorMap<S, Complex64>;

fn equal<S: Sector>(law: &str, found: &Tensor<S>, expected: &Tensor<S>) -> Result<()> {
    if found.space() != expected.space() {
        bail!(Axiom, "the law that {law} fails: {} should be {}", found.space(), expected.space());
    }
    negligible(law, (found - expected).norm(), expected)
}

fn negligible<S: Sector>(law: &str, off: f64, tensor: &Tensor<S>) -> Result<()> {
    // NaN compares as false, and so fails.
    if off <= 1e-10 * (1.0 + tensor.norm()) {
        return Ok(());
    }
    let advice = single_precision_advice(is_single_rounding(off / (1.0 + tensor.norm())));
    bail!(Axiom, "the law that {law} fails by {off:.1e}, for a tensor {}{advice}", tensor.space())
}

/// The codomain and domain that take the legs of `t` back from the arrangement `p ← q`.
fn undo<S: Sector>(t: &Tensor<S>, p: &[usize], q: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let moved = [p, q].concat();
    let mut codomain = (0..moved.len()).sorted_by_key(|&new| moved[new]).collect_vec();
    let domain = codomain.split_off(t.codomain().len());
    (codomain, domain)
}

pub fn transposes<S: Sector>(draw: &mut Draw<S>) -> Result<()> {
    let t: Tensor<S> = draw.any_tensor(5)?;
    let (p, q) = draw.rotate(around(&t));
    let turned = t.transpose(&p, &q)?;
    negligible("a transpose keeps the norm", (turned.norm() - t.norm()).abs(), &t)?;
    let (p, q) = undo(&t, &p, &q);
    equal("a transpose can be undone", &turned.transpose(&p, &q)?, &t)?;

    let mut cycled = t.clone();
    for _ in 0..t.num_legs() {
        let mut legs = around(&cycled);
        legs.rotate_left(1);
        let (p, q) = legs.split_at_mut(t.codomain().len());
        q.reverse();
        cycled = cycled.transpose(p, q)?;
    }
    equal("a whole turn changes nothing", &cycled, &t)
}

pub fn half_turns<S: Sector>(draw: &mut Draw<S>) -> Result<()> {
    let turn = |t: &Tensor<S>| {
        let legs = (0..t.num_legs()).rev().collect_vec();
        t.transpose(&legs[..t.domain().len()], &legs[t.domain().len()..])
    };
    let (v, w) = (draw.spaces_with_a_map(3)?, [draw.space(4.0)]);
    let a: Tensor<S> = draw.map(&v[2..], &v[..2])?;
    let (b, c): (Tensor<S>, Tensor<S>) = (draw.map(&v[..2], &v[2..])?, draw.map(&w, &w)?);
    let (ab, ac) = (a.compose(&b)?, a.outer(&c)?);
    equal("a half turn reverses a composition", &turn(&ab)?, &turn(&b)?.compose(&turn(&a)?)?)?;
    equal("a half turn reverses an outer product", &turn(&ac)?, &turn(&c)?.outer(&turn(&a)?)?)?;
    let by_factors = ab.outer(&c.compose(&c)?)?;
    equal("outer products compose factor by factor", &ac.compose(&b.outer(&c)?)?, &by_factors)?;

    let closed = ac.planar_trace(&[[1, 4]], &[0], &[2, 3])?;
    let scaled = times_trace(&a, &c, |x, y| x.right_unit() == y.left_unit());
    equal("a loop on the right is a trace", &closed, &scaled)?;
    let closed = c.outer(&a)?.planar_trace(&[[0, 2]], &[1], &[3, 4])?;
    let scaled = times_trace(&a, &c, |x, y| x.left_unit() == y.right_unit());
    equal("a loop on the left is a trace", &closed, &scaled)
}

/// Each block of `t`, times the trace of those blocks of `closed` whose sectors meet its own.
fn times_trace<S: Sector>(
    t: &Tensor<S>,
    closed: &Tensor<S>,
    meet: fn(&S, &S) -> bool,
) -> Tensor<S> {
    let mut scaled = t.clone();
    for (x, mut block) in scaled.blocks_mut() {
        let beside = closed.blocks().filter(|(y, _)| meet(x, y));
        block *= beside.map(|(y, other)| y.dim() * other.diag().sum()).sum::<Complex64>();
    }
    scaled
}

pub fn grouping<S: Sector>(draw: &mut Draw<S>) -> Result<()> {
    let mut v = draw.spaces_with_a_map(5)?;
    // Four legs let a pair have neighbours on both sides, but their identity can be large.
    if HomSpace::new(&v[..4], &v[..4])?.erased().num_sub_blocks() > 100 {
        v = draw.spaces_with_a_map(4)?;
    }
    let legs = v.len() - 1;
    let t: Tensor<S> = draw.map(&v[..legs], &v[legs..])?;
    let start = draw.below(legs - 1);
    let apply = |map: Tensor<S>| {
        let after = Tensor::identity(&v[start + map.domain().len()..legs])?;
        Tensor::identity(&v[..start])?.outer(&map)?.outer(&after)?.compose(&t)
    };

    let pair = &v[start..start + 2];
    let fused = apply(Tensor::isomorphism([&ProductSpace::new(pair).fuse()?], pair)?)?;
    let law = "fusing legs applies an isomorphism";
    equal(law, &t.fuse_legs(start..start + 2)?, &fused)?;
    equal(law, &t.adjoint().fuse_legs(start + 1..start + 3)?, &fused.adjoint())?;
    equal("splitting undoes fusing", &fused.split_leg(start, pair)?, &t)?;

    let longer = apply(Tensor::isometry([&Space::unit()], [])?)?;
    let law = "a unit leg comes and goes freely";
    equal(law, &t.insert_unit_in_codomain(start)?, &longer)?;
    equal(law, &t.adjoint().insert_unit_in_domain(start)?, &longer.adjoint())?;
    equal(law, &longer.remove_unit(start)?, &t)
}

/// Crosses codomain legs `i` and `i + 1`.
fn cross<S: Braided>(t: &Tensor<S>, i: usize, inverse: bool) -> Result<Tensor<S>> {
    let [mut legs, mut levels] = [(); 2].map(|()| (0..t.num_legs()).collect_vec());
    legs.swap(i, i + 1);
    levels.swap(i, i + usize::from(inverse));
    let (p, q) = legs.split_at(t.codomain().len());
    t.braid(p, q, &levels)
}

pub fn braids<S: Braided>(draw: &mut Draw<S>) -> Result<()> {
    let v = draw.spaces_with_a_map(5)?;
    let t: Tensor<S> = draw.map(&v[..4], &v[4..])?;
    let (i, inverse) = (draw.below(2), draw.below(2) == 1);
    let word =
        |letters: [usize; 3]| letters.iter().try_fold(t.clone(), |t, &k| cross(&t, k, inverse));
    equal("crossings obey Yang-Baxter", &word([i, i + 1, i])?, &word([i + 1, i, i + 1])?)?;
    equal("opposite crossings cancel", &cross(&cross(&t, i, inverse)?, i, !inverse)?, &t)?;

    let one = Tensor::identity([&v[0]])?;
    let curl = cross(&one.outer(&one)?, 0, inverse)?.planar_trace(&[[1, 3]], &[0], &[2])?;
    equal("a curl is a twist", &curl, &if inverse { one.untwist(&[0]) } else { one.twist(&[0]) }?)?;

    let (legs, _) = draw.arrange(0..5);
    equal("unflip undoes flip", &t.flip(&legs)?.unflip(&legs)?, &t)?;
    equal("flip undoes unflip", &t.unflip(&legs)?.flip(&legs)?, &t)
}

pub fn permutations<S: SymmetricBraiding>(draw: &mut Draw<S>) -> Result<()> {
    let v = draw.spaces_with_a_map(3)?;
    let legs = [v[0].clone(), v[1].clone(), v[2].dual()];
    let a: Tensor<S> = draw.tensor(&legs)?;
    let (p, q) = draw.arrange(0..3);
    let (back_p, back_q) = undo(&a, &p, &q);
    equal("a permutation can be undone", &a.permute(&p, &q)?.permute(&back_p, &back_q)?, &a)?;

    let b: Tensor<S> = draw.tensor(&legs.map(|space| space.dual()))?;
    let flipped = a.flip(&[1])?.contract(&b.flip(&[1])?, &[[1, 1]])?;
    equal("a bond can be flipped at both ends", &flipped, &a.contract(&b, &[[1, 1]])?)
}

pub fn dense_arrays<S: ClebschGordan>(draw: &mut Draw<S>) -> Result<()> {
    let v = draw.spaces_with_a_map(4)?;
    let t: Tensor<S> = draw.map(&v[..3], &v[3..])?;
    let mut array = t.to_dense()?;
    let law = "a dense array converts back";
    equal(law, &Tensor::project_dense(&array, &v[..3], &v[3..])?.tensor, &t)?;

    // Swaps legs 1 and 2, with the sign of their states, and bends the last of them down.
    let [first, second] = [&v[1], &v[2]].map(|space| {
        let states =
            |(sector, n): (&S, usize)| vec![sector.clone(); n * sector.dim().round() as usize];
        space.iter().flat_map(states).collect_vec()
    });
    for (index, x) in array.indexed_iter_mut() {
        *x *= S::swap_sign(&first[index[1]], &second[index[2]]);
    }
    let moved = t.permute(&[0, 2], &[3, 1])?;
    let rest = moved.to_dense()? - array.permuted_axes(vec![0, 2, 3, 1]);
    let off = rest.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
    negligible("a permutation permutes the dense array", off, &t)
}
