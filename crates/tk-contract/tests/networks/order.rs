//! The search for an order.

use itertools::Itertools;
use tk_contract::search::{Auto, Graph, Greedy, Optimal, Part, Strategy};
use tk_contract::{Network, Plan, tensor};
use tk_sectors::*;
use tk_spaces::{ProductSpace, Space};
use tk_tensors::TensorMap;

use crate::by_labels::{Wiring, network, wiring};
use crate::draw::{Draw, for_seeds, with_unit};
use crate::space;

fn cost<S: Sector>(plan: &Plan<S>) -> f64 {
    let products = plan.steps().into_iter().filter(|step| step.formula.contains('*'));
    products.map(|step| step.flops / 2.0 + step.entries as f64).sum()
}

/// The least cost over all ways to split the tensors in two, again and again.
fn brute_force<S: Sector>(wiring: &Wiring<S>, max_entries: f64) -> f64 {
    let all = (1_usize << wiring.len()) - 1;
    let labels = |set: usize| {
        wiring
            .iter()
            .enumerate()
            .filter(move |(k, _)| (set >> k) & 1 == 1)
            .flat_map(|(_, legs)| legs)
    };
    let fused = |set: usize, towards: usize| {
        let goes_there = |label: i32| {
            if label < 0 { towards > all } else { labels(towards).any(|leg| leg.0 == label) }
        };
        labels(set)
            .filter(|leg| goes_there(leg.0))
            .map(|leg| leg.1.clone())
            .collect::<ProductSpace<S>>()
            .fuse()
            .unwrap()
    };
    let mut best = vec![0.0; all + 1];
    for set in (1..=all).filter(|set| !set.is_power_of_two()) {
        let outside = (all + 1) | (all & !set);
        let step = |a: usize| {
            let (rows, inner, columns) =
                (fused(a, outside), fused(set & !a, a), fused(set & !a, outside).dual());
            let blocks = rows
                .iter()
                .map(|(c, m)| ((m * columns.degeneracy(c)) as f64, inner.degeneracy(c) as f64));
            let (entries, products) =
                blocks.fold((0.0, 0.0), |(e, p), (mn, k)| (e + mn, p + mn * k));
            if set != all && entries > max_entries {
                f64::INFINITY
            } else {
                best[a] + best[set & !a] + entries + products
            }
        };
        best[set] = (1..set)
            .filter(|&a| a & !set == 0 && a < set & !a)
            .map(step)
            .fold(f64::INFINITY, f64::min);
    }
    best[all]
}

fn zeros<S: Sector>(wiring: &Wiring<S>) -> (Network, Vec<TensorMap<S>>) {
    let labels = wiring.iter().map(|legs| legs.iter().map(|leg| leg.0).collect()).collect_vec();
    (
        network(&labels, 0),
        wiring
            .iter()
            .map(|legs| TensorMap::zeros(legs.iter().map(|leg| &leg.1), []).unwrap())
            .collect(),
    )
}

fn optimum<S: SymmetricBraiding>(draw: &mut Draw<S>, count: usize, connected: bool) {
    let (lines, open) = (draw.below(count + 2), draw.below(3));
    let mut wiring = wiring(draw, count, [lines, open], |draw| with_unit(draw.space(4.0)));
    if connected {
        // A ring of wide lines leaves no outer product worth taking.
        let wide = Space::new([(S::unit(), 3)]).unwrap();
        (0..count).for_each(|k| {
            wiring[k].extend([
                (100 + k as i32, wide.clone()),
                (100 + ((k + 1) % count) as i32, wide.dual()),
            ])
        });
    }
    let (network, tensors) = zeros(&wiring);
    let least = brute_force(&wiring, f64::INFINITY);
    let plan = network.clone().search(Optimal).plan(&tensors).unwrap();
    assert_eq!(cost(&plan), least);
    assert!(cost(&network.clone().search(Greedy).plan(&tensors).unwrap()) >= least);

    let largest = plan
        .steps()
        .iter()
        .rev()
        .filter(|step| step.formula.contains('*'))
        .skip(1)
        .map(|step| step.entries)
        .max();
    if let Some(cap) =
        largest.filter(|&entries| entries > 0 && !connected).map(|entries| entries - 1)
    {
        match network.search(Auto).max_intermediate(cap).plan(&tensors) {
            Ok(plan) => assert_eq!(cost(&plan), brute_force(&wiring, cap as f64)),
            Err(error) => assert_eq!(
                (error.kind(), brute_force(&wiring, cap as f64)),
                (ErrorKind::TooLarge, f64::INFINITY)
            ),
        }
    }
}

#[test]
fn the_search_finds_the_cheapest_order() {
    for count in 2..=7 {
        for_seeds(5, 4, |draw| optimum::<U1>(draw, count, false));
        for_seeds(5, 3, |draw| optimum::<Su2>(draw, count, false));
    }
}

#[test]
fn the_search_with_a_rising_cap_finds_it_too() {
    for_seeds(1, 1, |draw| optimum::<U1>(draw, 11, true));
}

#[test]
fn block_sizes_choose_another_order_than_dense_dimensions() {
    // The first leg is the widest, but only one of its states has a block.
    let spread = Space::new((0..40).map(|q| (U1::new(q), 1))).unwrap();
    let symmetric = [spread, space("0 => 10"), space("0 => 10"), space("0 => 5")];
    let dense = symmetric.each_ref().map(|v| Space::new([(U1::new(0), v.dim() as usize)]).unwrap());
    let chain = |v: &[Space<U1>; 4]| {
        v.windows(2)
            .map(|pair| TensorMap::<U1>::zeros([&pair[0]], [&pair[1]]).unwrap())
            .collect_vec()
    };
    let network = Network::einsum("ij,jk,kl->i;l").unwrap();
    let (for_dense, for_blocks) =
        (network.plan(chain(&dense)).unwrap(), network.plan(chain(&symmetric)).unwrap());
    assert!(
        for_dense.steps()[0].formula.contains("tensor 2")
            && for_blocks.steps()[0].formula.contains("tensor 0")
    );
    assert!(cost(&for_blocks) < cost(&network.order(['k']).plan(chain(&symmetric)).unwrap()));
}

fn grid(side: i32, bond: &Space<U1>) -> Wiring<U1> {
    let site = |(x, y): (i32, i32)| {
        let label = |x: i32, y: i32, direction: i32| 1 + direction + 2 * (x + side * y);
        let lines = [
            (x + 1 < side, label(x, y, 0)),
            (y + 1 < side, label(x, y, 1)),
            (x > 0, label(x - 1, y, 0)),
            (y > 0, label(x, y - 1, 1)),
        ];
        let spaces = [bond.clone(), bond.clone(), bond.dual(), bond.dual()];
        lines
            .into_iter()
            .zip(spaces)
            .filter(|((exists, _), _)| *exists)
            .map(|((_, label), v)| (label, v))
            .collect()
    };
    (0..side).cartesian_product(0..side).map(site).collect()
}

#[test]
fn the_greedy_order_is_improved_to_the_optimum_where_one_subtree_is_all() {
    let wiring = grid(3, &space("0 => 25, 1 => 20"));
    let (network, tensors) = zeros(&wiring);
    let greedy = network.search(Greedy).plan(&tensors).unwrap();
    assert_eq!(cost(&greedy), brute_force(&wiring, f64::INFINITY));
}

#[test]
fn the_exact_search_reaches_a_grid_of_25_tensors() {
    let (network, tensors) = zeros(&grid(5, &space("0 => 12")));
    let [optimal, greedy] = [network.clone().search(Optimal), network.clone().search(Greedy)];
    let [optimal, greedy, by_rows] =
        [optimal, greedy, network].map(|x| cost(&x.plan(&tensors).unwrap()));
    assert!(optimal <= greedy && greedy < by_rows, "{optimal} {greedy} {by_rows}");
}

#[test]
fn bonds_of_dimension_one_or_zero() {
    for (bond, value) in [("0 => 1", 1.0), ("", 0.0)] {
        let (network, tensors) = zeros(&grid(6, &space(bond)));
        let ones = tensors.iter().map(|tensor| tensor.map(|_| 1.0)).collect_vec();
        assert_eq!(network.search(Auto).contract(ones).unwrap().scalar(), Ok(value));
    }
}

#[test]
fn parentheses_and_strategies_decide() {
    #[derive(PartialEq, Eq, Hash)]
    struct Fixed([usize; 3]);
    impl Strategy for Fixed {
        fn search(&self, graph: &mut Graph<'_>, parts: &[Part]) -> Option<Part> {
            let first = graph.join(parts[self.0[0]], parts[self.0[1]])?;
            graph.join(first, parts[self.0[2]])
        }
    }
    let (v, w) = (space::<U1>("0 => 10"), space::<U1>("0 => 1"));
    let (m, x): (TensorMap<_>, TensorMap<_>) =
        (TensorMap::identity([&v]).unwrap(), TensorMap::isometry([&v], [&w]).unwrap());
    assert_eq!(tensor!([i; l] = m[i; j] * m[j; k] * x[k; l], max_intermediate(10)), Ok(x.clone()));
    assert!(tensor!([i; l] = (m[i; j] * m[j; k]) * x[k; l], max_intermediate(10)).is_err());
    let numbered = Network::ncon([[-1, 1], [1, 2], [2, -2]], 1).unwrap();
    assert_eq!(
        [numbered.clone(), numbered.search(Auto)]
            .map(|network| network.plan([&m, &m, &x]).unwrap().flops()),
        [2200.0, 400.0]
    );
    assert_eq!(
        tensor!([-1; -2] = m[-1; 1] * m[1; 2] * x[2; -2], search(Auto), max_intermediate(10)),
        Ok(x.clone())
    );
    assert!(tensor!([i; l] = m[i; j] * m[j; k] * x[k; l], search(Fixed([0, 1, 2])), max_intermediate(10)).is_err());
    assert_eq!(
        tensor!([i; l] = m[i; j] * m[j; k] * x[k; l], search(Fixed([2, 1, 0])), max_intermediate(10)),
        Ok(x.clone())
    );
    let error =
        tensor!([i; l] = m[i; j] * m[j; k] * x[k; l], search(Fixed([0, 1, 0]))).unwrap_err();
    assert!(error.to_string().contains("exactly once"), "{error}");
}
