//! The networks and factorizations of `networks.toml`.

use std::collections::BTreeMap;
use std::hint::black_box;

use serde::{Deserialize, Serialize};
use tensorkit::prelude::*;
use tensorkit::sectors::{AnySector, Symmetry};
use tensorkit::{Error, ErrorKind};

use crate::best_ms;
use crate::cases::{Sectors, sector_of};

/// A network, or without `tensors` a factorization of a map `V ← V`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NetworkCase {
    /// What the network does, or which factorization is meant.
    pub name: String,
    /// Its factors, joined by `x`.
    pub symmetry: String,
    scalar: ScalarName,
    spaces: BTreeMap<String, Sectors>,
    #[serde(default)]
    tensors: Vec<Node>,
    /// How many legs the result has above.
    #[serde(default)]
    codomain: usize,
    #[serde(default)]
    planar: bool,
    /// The real operations of the block products. Without it, the plan counts them.
    pub flops: Option<f64>,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
enum ScalarName {
    Float64,
    Complex128,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Node {
    /// `codomain <- domain`, with a prime for a dual space.
    legs: String,
    labels: Vec<i32>,
    #[serde(default)]
    conj: bool,
}

/// The result for one case.
#[derive(Clone, Debug, Serialize)]
#[expect(missing_docs, reason = "docs/performance.md explains the fields")]
pub struct NetworkTiming {
    pub name: String,
    pub symmetry: String,
    scalar: ScalarName,
    pub threads: usize,
    pub ms: f64,
    pub gemm_gflops: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flops: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<f64>,
}

/// The text of the project's own file.
pub const NETWORKS: &str = include_str!("../networks.toml");

/// The cases of a file, in its order.
///
/// # Errors
///
/// If the text is no such file.
pub fn network_cases(text: &str) -> Result<Vec<NetworkCase>, toml::de::Error> {
    #[derive(Deserialize)]
    struct File {
        case: Vec<NetworkCase>,
    }
    Ok(toml::from_str::<File>(text)?.case)
}

impl NetworkCase {
    /// The type of the entries, as the file names it.
    pub fn scalar(&self) -> &'static str {
        match self.scalar {
            ScalarName::Float64 => "float64",
            ScalarName::Complex128 => "complex128",
        }
    }

    /// Times the case in the current rayon pool.
    ///
    /// # Errors
    ///
    /// If it is not a valid network or factorization.
    pub fn measure(&self, gemm_gflops: f64) -> Result<NetworkTiming> {
        let ms = match self.scalar {
            ScalarName::Float64 => self.best_ms::<f64>()?,
            ScalarName::Complex128 => self.best_ms::<Complex64>()?,
        };
        let flops = self.flops.map_or_else(|| self.planned_flops(), |flops| Ok(Some(flops)))?;
        Ok(NetworkTiming {
            name: self.name.clone(),
            symmetry: self.symmetry.clone(),
            scalar: self.scalar,
            threads: rayon::current_num_threads(),
            ms,
            gemm_gflops,
            flops,
            limit: flops.map(|flops| flops / (gemm_gflops * 1e6 * ms)),
        })
    }

    /// The real operations of the block products, as the plan of a network counts them.
    ///
    /// # Errors
    ///
    /// If it is not a valid network.
    pub fn planned_flops(&self) -> Result<Option<f64>> {
        if self.tensors.is_empty() {
            return Ok(None);
        }
        let (network, tensors) = self.network::<f64>()?;
        let plan = if self.planar { network.plan_planar(&tensors) } else { network.plan(&tensors) };
        let of_one = if matches!(self.scalar, ScalarName::Complex128) { 4.0 } else { 1.0 };
        Ok(Some(of_one * plan?.flops()))
    }

    fn best_ms<T: Scalar>(&self) -> Result<f64> {
        if self.tensors.is_empty() {
            return self.factorization_ms::<T>();
        }
        let (network, tensors) = self.network::<T>()?;
        best_ms(|| match self.planar {
            true => network.contract_planar(&tensors),
            false => network.contract(&tensors),
        })
    }

    fn network<T: Scalar>(&self) -> Result<(Network, Vec<TensorMap<AnySector, T>>)> {
        let conjugated = (0..self.tensors.len()).filter(|&k| self.tensors[k].conj);
        let network = Network::ncon(self.tensors.iter().map(|node| &node.labels), self.codomain)?;
        let rng = &mut StdRng::seed_from_u64(0);
        let tensors = self.tensors.iter().map(|node| self.draw(&node.legs, rng));
        Ok((network.conjugate(conjugated), tensors.collect::<Result<_>>()?))
    }

    fn factorization_ms<T: Scalar>(&self) -> Result<f64> {
        let t = self.draw::<T>("V <- V", &mut StdRng::seed_from_u64(0))?;
        let t = match self.name.as_str() {
            "eigh" | "eigh values" => t.project_hermitian()?,
            "exp" => t.try_scaled(4.0 / t.norm())?,
            _ => t,
        };
        best_ms(|| match self.name.as_str() {
            "qr" => black_box(t.qr()).map(drop),
            "svd" => black_box(t.svd()).map(drop),
            "svd values" => black_box(t.svd_values()).map(drop),
            "eigh" => black_box(t.eigh()).map(drop),
            "eigh values" => black_box(t.eigh_values()).map(drop),
            "eig" => black_box(t.eig()).map(drop),
            "polar" => black_box(t.left_polar()).map(drop),
            "exp" => black_box(t.exp()).map(drop),
            other => Err(invalid(format!("`{other}` has no tensors, and is no factorization"))),
        })
    }

    fn draw<T: Scalar>(&self, legs: &str, rng: &mut StdRng) -> Result<TensorMap<AnySector, T>> {
        let symmetry: Symmetry = self.symmetry.parse()?;
        let space = |word: &str| {
            let sectors = self.spaces.get(word.trim_end_matches('\''));
            let sectors = sectors.ok_or_else(|| invalid(format!("there is no space `{word}`")))?;
            let space = sectors.space(|labels| sector_of(symmetry, labels))?;
            Ok(if word.ends_with('\'') { space.dual() } else { space })
        };
        let side = |text: &str| text.split_whitespace().map(space).collect::<Result<Vec<_>>>();
        let (codomain, domain) = legs
            .split_once("<-")
            .ok_or_else(|| invalid(format!("`{legs}` lacks an arrow `<-`")))?;
        TensorMap::random(&side(codomain)?, &side(domain)?, rng)
    }
}

fn invalid(message: String) -> Error {
    Error::new(ErrorKind::Parse, message)
}
