//! Networks with split operands against plain ones.

use tk_contract::Network;
use tk_mpi::SplitOperand;

use super::*;

type Tensor = TensorMap<AnySector, Complex64>;

/// Splits each operand along a random leg or not at all, and the result likewise.
fn compare(ranks: &Ranks, draw: &mut Draw, notation: &str, tensors: &[Tensor]) -> Result<()> {
    let network = Network::einsum(notation)?;
    let is_planar = !draw.sectors[0].symmetry().has_symmetric_braiding() || draw.rng.random();
    let plain =
        if is_planar { network.contract_planar(tensors) } else { network.contract(tensors) }?;
    for _ in 0..3 {
        let mut operands = Vec::new();
        for tensor in tensors {
            operands.push(match draw.rng.random_range(0..=tensor.num_legs()).checked_sub(1) {
                Some(leg) => SplitOperand::from(&SplitTensor::from_whole(ranks, tensor, leg)?),
                None => SplitOperand::from(tensor),
            });
        }
        let found = match (draw.rng.random_range(0..=plain.num_legs()).checked_sub(1), is_planar) {
            (None, false) => ranks.contract(&network, &operands)?,
            (None, true) => ranks.contract_planar(&network, &operands)?,
            (Some(leg), false) => ranks.contract_split(&network, &operands, leg)?.gather()?,
            (Some(leg), true) => {
                // Its shares come from an operand, so they may differ from those of a new tensor.
                let mut sum = SplitTensor::from_whole(ranks, &(&plain * 0.0), leg)?;
                sum.add_scaled(
                    Complex64::ONE,
                    &ranks.contract_split_planar(&network, &operands, leg)?,
                )?;
                sum.gather()?
            }
        };
        assert_close(&found, &plain);
    }
    Ok(())
}

#[test]
fn any_legs_may_be_split() {
    on(&[1, 2, 3, 5], |ranks| {
        Draw::each(2).try_for_each(|mut draw| {
            let [u, v, w, x] = [(); 4].map(|()| draw.space());
            let (a, b) = (draw.map(&[&u, &v], &[&w]), draw.map(&[&w], &[&x]));
            let (c, d) = (draw.map(&[&u, &v], &[&x]), draw.map(&[&x, &v], &[&u, &v]));
            compare(ranks, &mut draw, "uvw,wx->u;xv", &[a.clone(), b.clone()])?;
            compare(ranks, &mut draw, "uvw,wx,uvx*->", &[a.clone(), b.clone(), c])?;
            compare(ranks, &mut draw, "xtut,uvw->xv;w", &[d, a.clone()])?;
            compare(ranks, &mut draw, "wx,yz*->wz;xy", &[b.clone(), b])
        })
    });
}

#[test]
fn a_shared_line_that_stays_open_sends_nothing() {
    on(&[3], |ranks| {
        let mut draw = Draw::each(1).nth(2).unwrap();
        let v = draw.space();
        let a: Tensor = draw.map(&[&v], &[&v]);
        let (split, before) = (SplitTensor::from_whole(ranks, &a, 0)?, ranks.bytes_received());
        let product = Network::einsum("ij,jk->i;k")?;
        let square = ranks.contract_split(&product, &[(&split).into(), (&a).into()], 0)?;
        assert_eq!(ranks.bytes_received(), before);
        assert_close(&square.gather()?, &(&a * &a));
        Ok(())
    });
}

#[test]
fn a_network_that_does_not_fit_is_refused_on_every_rank() {
    on(&[2], |ranks| {
        let [v, w]: [Space<tk_sectors::U1>; 2] = ["0 => 4".parse()?, "0 => 5".parse()?];
        let (a, b) = (TensorMap::<_>::identity([&v])?, TensorMap::identity([&w])?);
        let (a, product) = (SplitTensor::from_whole(ranks, &a, 1)?, Network::einsum("ij,jk->i;k")?);
        let operands = [(&a).into(), (&b).into()];
        assert_error(ranks.contract(&product, &operands), ErrorKind::SpaceMismatch, "line j");
        assert_error(ranks.contract(&product, &operands[..1]), ErrorKind::Legs, "[2, 2] labels");
        assert_error(ranks.contract_split(&product, &operands, 2), ErrorKind::Legs, "no leg 2");
        Ok(())
    });
}
