//! What rank 0 tells the others to do.

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use tk_dense::Scalar;
use tk_mps::Side;
use tk_sectors::{Result, Sector};
use tk_spaces::{HomSpace, Space};
use tk_tensors::TensorMap;

use crate::Ranks;

/// A method of [`Environments`](tk_mps::Environments), or the end of the run.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum Order {
    Start,
    Push(#[serde(with = "SideName")] Side),
    Pop(#[serde(with = "SideName")] Side),
    Restrict(#[serde(with = "SideName")] Side),
    Apply,
    Sample(#[serde(with = "SideName")] Side),
    Svd,
    Qr,
    End,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Side")]
enum SideName {
    Left,
    Right,
}

/// An order, and the spaces of the tensors that go with it.
#[derive(Serialize, Deserialize)]
struct Message {
    order: Order,
    spaces: Vec<Legs>,
}

#[derive(Serialize, Deserialize)]
struct Legs {
    codomain: Vec<String>,
    domain: Vec<String>,
}

pub(super) struct Received<S, T> {
    pub order: Order,
    pub spaces: Vec<HomSpace<S>>,
    /// None, unless the order needs their entries.
    pub tensors: Vec<TensorMap<S, T>>,
}

const WORK: &str = "is between two steps of a sweep";

impl Order {
    /// Whether each rank needs the whole of its tensors. Those to factorize are dealt out instead.
    fn needs_entries(self) -> bool {
        !matches!(self, Self::Start | Self::Svd | Self::Qr)
    }

    pub fn send<S: Sector, T: Scalar>(
        self,
        ranks: &Ranks,
        tensors: &[&TensorMap<S, T>],
    ) -> Result<()> {
        let texts = |legs: &[Space<S>]| legs.iter().map(Space::to_string).collect();
        let legs = |x: &&TensorMap<S, T>| Legs {
            codomain: texts(x.codomain()),
            domain: texts(x.domain()),
        };
        let message = Message { order: self, spaces: tensors.iter().map(legs).collect() };
        let text = serde_json::to_vec(&message).expect("it holds only names");
        ranks.together(WORK, || {
            ranks.send_to_all(&[text.len() as u64])?;
            ranks.send_to_all(&text)?;
            let mut needed = tensors.iter().filter(|_| self.needs_entries());
            needed.try_for_each(|tensor| ranks.send_to_all(tensor.entries()))
        })
    }

    pub fn receive<S: Sector, T: Scalar>(
        ranks: &Ranks,
        context: &S::Context,
    ) -> Result<Received<S, T>> {
        let parse = |legs: &[String]| -> Result<Vec<Space<S>>> {
            legs.iter().map(|text| Space::parse_with(text, context)).collect()
        };
        ranks.together(WORK, || {
            let len = &mut [0_u64];
            ranks.receive_from(0, len)?;
            let mut text = vec![0_u8; len[0] as usize];
            ranks.receive_from(0, &mut text)?;
            let Message { order, spaces } = serde_json::from_slice(&text)
                .map_err(|error| error!(OtherRank, "rank 0 runs another program: {error}"))?;

            let space = |legs: &Legs| HomSpace::new(&parse(&legs.codomain)?, &parse(&legs.domain)?);
            let spaces: Vec<_> = spaces.iter().map(space).try_collect()?;
            let tensor = |space| {
                let mut tensor = TensorMap::zeros_in(space)?;
                ranks.receive_from(0, tensor.entries_mut()).map(|()| tensor)
            };
            let tensors =
                spaces.iter().filter(|_| order.needs_entries()).map(tensor).try_collect()?;
            Ok(Received { order, spaces, tensors })
        })
    }
}
