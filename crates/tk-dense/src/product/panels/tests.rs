//! Products that read and write in place, on every instruction set against plain loops.

use num_complex::{Complex32, Complex64};
use rand::prelude::*;

use super::*;
use crate::Packed;
use crate::product::tests::numbers;

/// The axes of an array with these extents, in any order in memory and with gaps, and its length.
fn spread(extents: &[usize], rng: &mut StdRng) -> (Vec<Axis>, usize) {
    let mut axes: Vec<_> = extents.iter().map(|&extent| Axis { extent, stride: 0 }).collect();
    let (mut order, mut len): (Vec<_>, _) = ((0..axes.len()).collect(), 1);
    if rng.random_ratio(2, 3) {
        order.shuffle(rng);
    }
    for k in order {
        axes[k].stride = len;
        len *= extents[k] + usize::from(rng.random_ratio(1, 5));
    }
    (axes, len)
}

/// The first axis runs fastest.
fn offsets(axes: &[Axis]) -> Vec<usize> {
    axes.iter().fold(vec![0], |earlier, &Axis { extent, stride }| {
        (0..extent).flat_map(|k| earlier.iter().map(move |at| at + k * stride)).collect()
    })
}

fn extents(longest: usize, rng: &mut StdRng) -> Vec<usize> {
    (0..rng.random_range(0..3)).map(|_| rng.random_range(1..=longest)).collect()
}

/// An entry of a right factor is `weight` times that of the source at `place`.
struct Entry {
    row: usize,
    column: usize,
    place: usize,
    weight: f64,
}

/// A right factor that is made of bands.
#[derive(Default)]
struct Banded {
    entries: Vec<Entry>,
    /// The columns of each band.
    computed: Vec<Vec<usize>>,
    depth: usize,
    columns: usize,
    source_len: usize,
}

impl Banded {
    fn add_band(&mut self, plan: &mut PanelPlan, longest: usize, rng: &mut StdRng) {
        let across = extents(longest, rng);
        let ((axes, width), mut top, mut arrays) = (spread(&across, rng), 0, Vec::new());
        let columns: Vec<_> = offsets(&axes).iter().map(|n| self.columns + n).collect();
        for _ in 0..rng.random_range(0..4) {
            let down = extents(longest, rng);
            let (mut rows, len) = spread(&[&down[..], &across].concat(), rng);
            let (own, weight) =
                (rows.split_off(down.len()), *[1.0, -1.0, 0.3].choose(rng).unwrap());
            top += rng.random_range(0..2);
            let first_row = top;
            for k in offsets(&rows) {
                for (&column, n) in columns.iter().zip(offsets(&own)) {
                    self.entries.push(Entry {
                        row: top,
                        column,
                        place: self.source_len + k + n,
                        weight,
                    });
                }
                top += 1;
            }
            let strides: Vec<_> = own.iter().map(|axis| axis.stride).collect();
            arrays.push((first_row, self.source_len, rows, strides, weight));
            self.source_len += len;
        }
        let mut arrays =
            arrays.iter().map(|&(first_row, offset, ref rows, ref strides, weight)| SubMatrix {
                first_row,
                offset,
                rows,
                column_strides: strides,
                weight,
            });
        plan.push_band(self.columns, &axes, &mut arrays);
        (self.depth, self.columns) = (self.depth.max(top), self.columns + width);
        self.computed.push(columns);
    }
}

/// Each band is a task. The left factor may be gathered, and the results may be scattered.
fn check_one<T: Scalar + ComplexField>(rng: &mut StdRng, most_rows: usize, longest: usize) {
    let (gathers, scatters, copy) = (rng.random(), rng.random(), Arc::new(Mixing::copy()));
    let gather = bool::then(gathers, || (Gathered::Left, copy.clone()));
    let (mut plan, mut right) =
        (PanelPlan::new(gather, bool::then_some(scatters, copy)), Banded::default());
    (0..3).for_each(|_| right.add_band(&mut plan, longest, rng));

    let (rows, depth, columns) = (rng.random_range(1..=most_rows), right.depth, right.columns);
    let strides = if rng.random() { [1, rows + 1] } else { [depth + 1, 1] };
    let result = MatrixLayout { offset: 0, strides: [1, rows + 1] };
    // A pass transposes the results.
    let place = |i: usize, j: usize| if scatters { j + i * columns } else { i + j * (rows + 1) };
    for (band, computed) in right.computed.iter().enumerate() {
        let left = MatrixLayout { offset: 0, strides: if gathers { [1, rows] } else { strides } };
        if let (Some((_, pass)), 1..) = (&mut plan.gather, depth) {
            pass.push(0, &[rows, depth], &[0, strides[0], strides[1], 0, 1, rows]);
        }
        let right = RightPlaces::Bands(band..band + 1);
        plan.push_product(PanelProduct { rows, depth, columns, left, right, result });
        if let Some(pass) = &mut plan.scatter {
            computed.iter().for_each(|&j| pass.push(0, &[rows], &[j * (rows + 1), 1, j, columns]));
        }
        plan.end_task();
    }
    assert!(plan.targets_are_disjoint());

    let [a, b, mut before, factors] =
        [(rows + 1) * (depth + 1), right.source_len, (rows + 1) * columns, 2]
            .map(|len| numbers::<T>(len, rng));
    let (alpha, beta) = (factors[0], if rng.random() { factors[1] } else { T::zero() });
    let [a, b] = [&a, &b].map(|entries| Source { entries, conjugate: rng.random() });
    let read = |x: Source<'_, T>, at: usize| {
        if x.conjugate { x.entries[at].conj() } else { x.entries[at] }
    };
    let mut expected = before.clone();
    for i in 0..rows {
        for &j in right.computed.iter().flatten() {
            expected[place(i, j)] *= beta;
            if beta.is_zero() {
                before[place(i, j)] = T::from_f64(f64::NAN);
            }
        }
        for x in &right.entries {
            let term = read(a, i * strides[0] + x.row * strides[1]) * read(b, x.place);
            expected[place(i, x.column)] += alpha * T::from_f64(x.weight) * term;
        }
    }

    let packed = if gathers { None } else { Packed::new(&plan.left_factors(), a).unwrap() };
    let ways = Isa::available()
        .map(|isa| (isa, LeftFactor::Plain(a)))
        .chain(packed.iter().map(|packed| (Isa::widest(), LeftFactor::Packed(packed))));
    for (isa, left) in ways {
        let (mut found, one) = (before.clone(), &[&[T::one()][..]]);
        let inputs = PanelInputs { left, right: b, gathering: one, scattering: one };
        run_on(isa, &plan, inputs, Target { entries: &mut found, alpha, beta }).unwrap();
        let bound = 8.0 * (2 + depth) as f64 * T::EPSILON;
        let close = found.iter().zip(&expected).all(|(&x, &y)| (x - y).modulus() < bound);
        assert!(close, "{isa:?} {} {plan:?}", T::NAME);
    }
}

fn check_all_types(cases: usize, most_rows: usize, longest: usize) {
    let rng = &mut StdRng::seed_from_u64(1);
    for _ in 0..cases {
        check_one::<f32>(rng, most_rows, longest);
        check_one::<f64>(rng, most_rows, longest);
        check_one::<Complex32>(rng, most_rows, longest);
        check_one::<Complex64>(rng, most_rows, longest);
    }
}

#[test]
fn products_in_place_equal_plain_loops() {
    check_all_types(100, 5, 3);
    check_all_types(40, 70, 9);
}

#[test]
fn large_products_in_place_are_shared_by_threads() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    pool.install(|| check_all_types(10, 250, 32));
}

#[test]
fn results_that_overlap_are_found() {
    let mut plan = PanelPlan::new(None, None);
    for (offset, is_disjoint) in [(0, true), (4, true), (7, false)] {
        let (left, result) = (MatrixLayout::default(), MatrixLayout { offset, strides: [1, 10] });
        let right = RightPlaces::Strided(left);
        plan.push_product(PanelProduct { rows: 4, depth: 0, columns: 3, left, right, result });
        plan.end_task();
        assert_eq!(plan.targets_are_disjoint(), is_disjoint);
    }
}
