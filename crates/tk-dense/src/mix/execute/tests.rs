//! Every instruction set against plain loops.

use std::sync::Arc;

use num_complex::{Complex32, Complex64};
use rand::prelude::*;

use super::*;
use crate::mix::plan::{Slice, for_each_index};
use crate::mix::pullback;
use crate::{Chain, Cotangent, Element, Mixing};

fn number<T: Scalar>(rng: &mut StdRng) -> T {
    T::nearest(Complex64::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0)))
}

/// Slices with gaps between and within them, and the entries that they need.
fn slices(count: usize, shape: &[usize], rng: &mut StdRng) -> (Vec<Vec<usize>>, usize) {
    let mut order: Vec<usize> = (0..shape.len()).collect();
    if rng.random() {
        order.shuffle(rng);
    }
    let mut end = 0;
    let slice = |_| {
        let mut numbers = vec![end + rng.random_range(0..2); 1 + shape.len()];
        let mut stride = if rng.random_ratio(1, 10) { 2 } else { 1 };
        for &axis in &order {
            numbers[1 + axis] = stride;
            stride *= shape[axis] + usize::from(rng.random_ratio(1, 4));
        }
        end = numbers[0] + stride;
        numbers
    };
    ((0..count).map(slice).collect(), end)
}

fn terms<T: Scalar>([sources, targets]: [usize; 2], rng: &mut StdRng) -> Vec<Element> {
    let term = |_| {
        let [source, target, entry] = [sources, targets, 2].map(|n| rng.random_range(0..n as u32));
        Element { target, source, entry, coefficient: number::<T>(rng).to_c64() }
    };
    (0..sources * targets).map(term).collect()
}

/// One pattern for each operand, joined by any wires, and the matrix that they should apply.
fn chain<T: Scalar>(
    [sources, targets]: [usize; 2],
    operands: &[&[T]],
    rng: &mut StdRng,
) -> (Arc<Mixing>, Vec<(usize, usize, T)>) {
    let (last, earlier) = operands.split_last().unwrap();
    let (written, read) = match earlier {
        [] => (0, sources),
        _ => (rng.random_range(1..6), rng.random_range(0..4)),
    };
    let (mut link, terms) = (Mixing::default(), terms::<T>([read, targets], rng));
    link.pattern(read, targets, &mut terms.clone());
    let link = Arc::new(link);
    let own = terms.iter().map(|y| (y.target as usize, y.source as usize, weight(y, last)));
    if earlier.is_empty() {
        return (link, own.collect());
    }
    let (first, before) = chain([sources, written], earlier, rng);
    let wires: Vec<u32> = (0..read).map(|_| rng.random_range(0..written as u32)).collect();
    let mut chain = Chain::new(&first, &link);
    chain.pattern([&[0], &[0]], &wires);
    let mut matrix = Vec::new();
    for (target, wire, y) in own {
        let feeding = before.iter().filter(|x| x.0 == wires[wire] as usize);
        matrix.extend(feeding.map(|&(_, source, x)| (target, source, x * y)));
    }
    (Arc::new(chain.finish()), matrix)
}

fn weight<T: Scalar>(term: &Element, operand: &[T]) -> T {
    T::nearest(term.coefficient) * operand[term.entry as usize]
}

/// With enough `padding` after the sources, the kernels take them to be uncached.
fn check_one<T: Scalar>(rng: &mut StdRng, [most_axes, longest]: [usize; 2], padding: usize) {
    let rank = rng.random_range(0..=most_axes);
    let extent = |axis| rng.random_range(1..=if axis < 2 { longest } else { 3 });
    let mut shape: Vec<usize> = (0..rank).map(extent).collect();
    shape.shuffle(rng);
    let counts =
        if rng.random() { [1, 1] } else { [rng.random_range(0..5), rng.random_range(1..8)] };
    let [(sources, source_len), (targets, target_len)] = counts.map(|n| slices(n, &shape, rng));
    let [mut entries, mut before, mut first, mut second] =
        [source_len, target_len, 2, 2].map(|n| (0..n).map(|_| number(rng)).collect::<Vec<T>>());
    if rng.random_ratio(1, 3) {
        // Most weights are then zero, and a large run prunes them.
        (first[0], second[1]) = (T::zero(), T::zero());
    }
    let links = *[1, 1, 1, 2, 2, 3].choose(rng).unwrap();
    let operands = &[&first[..], &second, &first][..links];
    let (mixing, matrix) = chain(counts, operands, rng);
    let mut plan = MixPlan::new(mixing);
    plan.push(0, &shape, &[sources.concat(), targets.concat()].concat());
    assert!(plan.targets_are_disjoint());
    entries.resize(source_len + padding, T::zero());
    plan.reach[0] += padding;

    let (alpha, conjugate) = (number::<T>(rng), rng.random());
    let beta = if rng.random() { number(rng) } else { T::zero() };
    let mut expected = before.clone();
    let at = |slice: &[usize], index: &[usize]| {
        Slice { offset: slice[0], strides: &slice[1..] }.position(index)
    };
    for_each_index(&shape, |index| {
        for target in &targets {
            expected[at(target, index)] *= beta;
            if beta.is_zero() {
                before[at(target, index)] = T::from_f64(f64::NAN);
            }
        }
        for &(target, source, weight) in &matrix {
            let x = entries[at(&sources[source], index)];
            expected[at(&targets[target], index)] +=
                alpha * weight * if conjugate { x.conj() } else { x };
        }
    });
    for isa in Isa::available() {
        let mut found = before.clone();
        let target = Target { entries: &mut found, alpha, beta };
        run_on(isa, &plan, Source { entries: &entries, conjugate }, operands, target).unwrap();
        let close =
            found.iter().zip(&expected).all(|(&x, &y)| (x - y).modulus() < 50.0 * T::EPSILON);
        assert!(close, "{isa:?} {} {shape:?} {sources:?} {targets:?}", T::NAME);
    }
}

fn check_all_types(seed: u64) {
    let mut rng = StdRng::seed_from_u64(seed);
    let kinds = [
        (300, [4, 5], 0),
        (60, [9, 12], 0),
        (200, [4, 70], 0),
        (6, [4, 400], 0),
        (20, [4, 70], 2 << 20),
    ];
    for (cases, largest, padding) in kinds {
        for _ in 0..cases {
            check_one::<f32>(&mut rng, largest, padding);
            check_one::<f64>(&mut rng, largest, padding);
            check_one::<Complex32>(&mut rng, largest, padding);
            check_one::<Complex64>(&mut rng, largest, padding);
        }
    }
}

#[test]
fn mixing_equals_plain_loops() {
    check_all_types(1);
    #[cfg(feature = "hptt")]
    {
        crate::set_permute_kernel(crate::PermuteKernel::Hptt);
        check_all_types(2);
    }
}

/// A pass is linear in its operand, so a gradient is known by the passes with unit operands.
fn check_gradient<T: Scalar>(rng: &mut StdRng) {
    let shape: Vec<usize> = (0..rng.random_range(0..4)).map(|_| rng.random_range(1..12)).collect();
    let counts = [rng.random_range(0..9), rng.random_range(1..9)];
    let [(sources, source_len), (targets, target_len)] = counts.map(|n| slices(n, &shape, rng));
    let [entries, cotangent] =
        [source_len, target_len].map(|n| (0..n).map(|_| number(rng)).collect::<Vec<T>>());
    let mut mixing = Mixing::default();
    mixing.pattern(counts[0], counts[1], &mut terms::<T>(counts, rng));
    let mut plan = MixPlan::new(Arc::new(mixing));
    plan.push(0, &shape, &[sources.concat(), targets.concat()].concat());

    let source = Source { entries: &entries, conjugate: rng.random() };
    let expected = [[T::one(), T::zero()], [T::zero(), T::one()]].map(|unit| {
        let mut image = vec![T::zero(); target_len];
        run_on(Isa::widest(), &plan, source, &[&unit], Target::overwrite(&mut image)).unwrap();
        image.iter().zip(&cotangent).map(|(x, &y)| 2.0 * (x.conj() * y).to_c64()).sum::<Complex64>()
    });
    for isa in Isa::available() {
        let (mut found, cotangent) =
            ([T::zero(); 2], Cotangent { entries: &cotangent, metric: &|_| 2.0 });
        pullback::run(isa, &plan, source, cotangent, &mut found).unwrap();
        let close =
            found.iter().zip(expected).all(|(x, y)| (x.to_c64() - y).norm() < 2e3 * T::EPSILON);
        assert!(close, "{isa:?} {} {shape:?} {sources:?} {targets:?}", T::NAME);
    }
}

#[test]
fn the_gradient_by_the_operand_is_the_adjoint_of_the_pass() {
    let rng = &mut StdRng::seed_from_u64(4);
    for _ in 0..60 {
        check_gradient::<f32>(rng);
        check_gradient::<f64>(rng);
        check_gradient::<Complex32>(rng);
        check_gradient::<Complex64>(rng);
    }
}

#[test]
fn overlapping_targets_are_found() {
    let mut mixing = Mixing::default();
    let pattern = mixing.pattern(0, 2, &mut Vec::new());
    let mut plan = MixPlan::new(Arc::new(mixing));
    plan.push(pattern, &[100], &[0, 1, 99, 1]);
    assert!(!plan.targets_are_disjoint());
}

#[test]
fn a_group_that_is_added_later_can_overlap() {
    let mut plan = MixPlan::new(Arc::new(Mixing::copy()));
    plan.push(0, &[100], &[0, 1, 0, 1]);
    assert!(plan.targets_are_disjoint());
    plan.push(0, &[100], &[0, 1, 99, 1]);
    assert!(!plan.targets_are_disjoint());
}

/// Many groups, small and large, with work enough to be split among them and within them.
fn check_threads<T: Scalar>(rng: &mut StdRng) {
    let (mut mixing, mut groups, mut ends) = (Mixing::default(), Vec::new(), [0, 0]);
    for group in 0..40 {
        let longest = if group % 13 == 0 { 200..300 } else { 1..30 };
        let shape = [(); 2].map(|()| rng.random_range(longest.clone()));
        let counts =
            if group % 2 == 0 { [1, 1] } else { [rng.random_range(0..4), rng.random_range(1..4)] };
        let [sources, targets] = [0, 1].map(|side| {
            let (mut slices, len) = slices(counts[side], &shape, rng);
            slices.iter_mut().for_each(|slice| slice[0] += ends[side]);
            ends[side] += len;
            slices
        });
        let elements = terms::<T>(counts, rng);
        groups.push((
            mixing.pattern(counts[0], counts[1], &mut elements.clone()),
            shape,
            sources,
            targets,
            elements,
        ));
    }
    let [entries, before, operand] =
        [ends[0], ends[1], 2].map(|n| (0..n).map(|_| number(rng)).collect::<Vec<T>>());
    let (mut plan, mut expected) = (MixPlan::new(Arc::new(mixing)), before.clone());
    // With `before` as the cotangent.
    let (metric, mut gradient) = (|place: usize| (1 + place % 3) as f64, [Complex64::ZERO; 2]);
    for (pattern, shape, sources, targets, elements) in groups {
        plan.push(pattern, &shape, &[sources.concat(), targets.concat()].concat());
        for_each_index(&shape, |index| {
            let at =
                |slice: &[usize]| Slice { offset: slice[0], strides: &slice[1..] }.position(index);
            for x in &elements {
                let (source, target) =
                    (entries[at(&sources[x.source as usize])], &targets[x.target as usize]);
                expected[at(target)] += weight(x, &operand) * source;
                gradient[x.entry as usize] += (x.coefficient * source.to_c64()).conj()
                    * (metric(target[0]) * before[at(target)].to_c64());
            }
        });
    }
    assert!(plan.targets_are_disjoint() && parallel::threads_for(plan.flops()) == 4);
    for isa in Isa::available() {
        let mut found = before.clone();
        let target = Target { entries: &mut found, alpha: T::one(), beta: T::one() };
        run_on(isa, &plan, Source { entries: &entries, conjugate: false }, &[&operand], target)
            .unwrap();
        let close =
            found.iter().zip(&expected).all(|(&x, &y)| (x - y).modulus() < 50.0 * T::EPSILON);
        assert!(close, "{isa:?} {}", T::NAME);

        let (mut found, cotangent) =
            ([T::one(); 2], Cotangent { entries: &before, metric: &metric });
        let source = Source { entries: &entries, conjugate: false };
        pullback::run(isa, &plan, source, cotangent, &mut found).unwrap();
        for (x, y) in found.iter().zip(gradient) {
            assert!((x.to_c64() - 1.0 - y).norm() < 1e5 * T::EPSILON, "{isa:?} {}", T::NAME);
        }
    }
}

#[test]
fn threads_share_the_groups_of_a_plan_and_of_its_gradient() {
    rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap().install(|| {
        let rng = &mut StdRng::seed_from_u64(3);
        check_threads::<f32>(rng);
        check_threads::<Complex64>(rng);
    });
}

#[test]
fn a_block_diagonal_matrix_multiplies_no_zeros() {
    let blocks = [0..3, 3..4, 4..10, 10..12];
    let entries = blocks
        .iter()
        .flat_map(|block| block.clone().flat_map(|i| block.clone().map(move |j| (i, j))));
    let term = |(target, source)| Element { target, source, entry: 0, coefficient: Complex64::ONE };
    let mut mixing = Mixing::default();
    let pattern = mixing.pattern(12, 12, &mut entries.map(term).collect());
    assert_eq!(mixing.patterns[pattern].multiply_adds, 9 + 1 + 36 + 4);
}
