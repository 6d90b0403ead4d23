//! Moves on single trees, against the Clebsch-Gordan tensors that they stand for.

use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};
use tk_fusiontrees::{Combination, FusionPaths, FusionTree, Leg};
use tk_sectors::{A4, ClebschGordan, Complex64, Sector, Su2};

/// The entries of a tree's isometry, by the states of its legs and then of its coupled sector.
type Dense = BTreeMap<(Vec<usize>, usize), Complex64>;

fn trees(legs: usize) -> Vec<FusionTree<A4>> {
    let paths =
        FusionPaths::new(vec![vec![Leg::new(A4::OnePrime), Leg::new(A4::Three)]; legs]).unwrap();
    A4::list(&()).flat_map(|c| paths.trees(&c)).map(|(_, tree)| tree).collect()
}

fn dense(tree: &FusionTree<A4>) -> Dense {
    let mut entries = Dense::from([((Vec::new(), 0), Complex64::ONE)]);
    for (k, vertex) in [0].into_iter().chain(tree.vertices()).take(tree.num_legs()).enumerate() {
        let [before, after] = [k, k + 1].map(|count| tree.split(count).0.coupled());
        let x = A4::fusion_tensor(&before, tree.uncoupled(k), &after);
        let mut next = Dense::new();
        for (((states, m), y), ([i, j, n, mu], x)) in iproduct!(&entries, x.entries().collect_vec())
        {
            if (i, mu) == (*m, vertex) {
                *next.entry(([&states[..], &[j]].concat(), n)).or_default() += x * y;
            }
        }
        entries = next;
    }
    entries
}

/// `inner` attached to leg `i` of `outer`.
fn attach(outer: &Dense, i: usize, inner: &Dense) -> Dense {
    let mut entries = Dense::new();
    for (((states, m), x), ((new, root), y)) in iproduct!(outer, inner) {
        if states[i] == *root {
            *entries.entry(([&states[..i], new, &states[i + 1..]].concat(), *m)).or_default() +=
                x * y;
        }
    }
    entries
}

#[track_caller]
fn assert_sum(terms: impl IntoIterator<Item = (Dense, Complex64)>, mut expected: Dense) {
    for (entries, x) in terms {
        entries.into_iter().for_each(|(index, y)| *expected.entry(index).or_default() -= x * y);
    }
    assert!(expected.values().all(|rest| rest.norm() < 1e-13));
}

fn expanded(terms: Combination<FusionTree<A4>>) -> Vec<(Dense, Complex64)> {
    terms.into_iter().map(|(tree, x)| (dense(&tree), x)).collect()
}

fn vertex(a: A4, b: A4, c: A4, mu: usize) -> Dense {
    let entries = A4::fusion_tensor(&a, &b, &c).entries().collect_vec();
    entries
        .into_iter()
        .filter(|(index, _)| index[3] == mu)
        .map(|([i, j, m, _], x)| ((vec![i, j], m), x))
        .collect()
}

#[test]
fn f_moves_and_splits_keep_the_tree() {
    for (tree, i) in iproduct!(trees(4).iter().step_by(3), 0..3) {
        let term = |((moved, kappa), x): ((FusionTree<A4>, usize), _)| {
            let joint =
                vertex(*tree.uncoupled(i), *tree.uncoupled(i + 1), *moved.uncoupled(i), kappa);
            (attach(&dense(&moved), i, &joint), x)
        };
        assert_sum(tree.f_move(i).into_iter().map(term), dense(tree));
        let (upper, rest) = tree.split(i);
        assert_sum(expanded(rest.insert(0, &upper).unwrap()), dense(tree));
    }
}

#[test]
fn insertion_attaches_a_tree() {
    for (outer, inner, i) in iproduct!(trees(3).iter().step_by(2), trees(3).iter().step_by(3), 0..3)
    {
        match outer.insert(i, inner) {
            Ok(terms) => assert_sum(expanded(terms), attach(&dense(outer), i, &dense(inner))),
            Err(_) => assert_ne!(*outer.uncoupled(i), inner.coupled()),
        }
    }
}

#[test]
fn merging_joins_two_trees() {
    let all = (0..3).flat_map(trees).collect_vec();
    for (left, right, c, mu) in iproduct!(&all, &all, A4::list(&()).collect_vec(), 0..2) {
        let root = vertex(left.coupled(), right.coupled(), c, mu);
        let expected = attach(&attach(&root, 1, &dense(right)), 0, &dense(left));
        assert_sum(expanded(left.merge(right, &c, mu)), expected);
    }
}

#[test]
fn singlets_of_spins_are_counted_by_catalan_numbers() {
    let paths = |spins| FusionPaths::new(vec![vec![Leg::new(Su2::half(1))]; spins]).unwrap();
    assert_eq!(paths(10).trees(&Su2::unit()).iter().map(|(_, tree)| tree).unique().count(), 42);
    assert_eq!(paths(40).count(&Su2::unit()), 6_564_120_420);
}
