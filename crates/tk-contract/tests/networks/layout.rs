//! The order of the legs of intermediate results.

use rand::prelude::*;
use tk_contract::{Network, Plan};
use tk_sectors::*;
use tk_spaces::Space;
use tk_tensors::TensorMap;

use crate::draw::assert_close;
use crate::space;

#[test]
fn non_abelian_legs_keep_the_order_of_the_plane() {
    let [l, p, w]: [Space<Su2>; 3] = ["1/2 => 20, 3/2 => 9", "1 => 1", "0 => 2, 1 => 1"].map(space);
    let (r, dual, rng) = (l.dual(), p.dual(), &mut StdRng::seed_from_u64(0));
    let operator = [vec![&w, &p], vec![&p, &w]];
    let spaces = [
        [vec![&l, &p], vec![&l, &dual]],
        [vec![&l], vec![&l, &w]],
        operator.clone(),
        operator,
        [vec![&w, &r], vec![&r]],
    ];
    let tensors: Vec<TensorMap<Su2>> =
        spaces.map(|[above, below]| TensorMap::random(above, below, rng).unwrap()).into();
    let network = Network::einsum("lsrt,klw,wusx,xvty,yqr->ku;qv").unwrap().order(['l', 'w', 'x']);
    let plans = [network.plan(&tensors).unwrap(), network.plan_planar(&tensors).unwrap()];
    let formulas =
        |plan: &Plan<Su2>| plan.steps().into_iter().map(|step| step.formula).collect::<Vec<_>>();
    assert_eq!(formulas(&plans[0]), formulas(&plans[1]));
    assert_eq!(formulas(&plans[0]).concat().matches("in one pass").count(), 2);
    assert_close(&plans[0].run(&tensors).unwrap(), &plans[1].run(&tensors).unwrap());
}
