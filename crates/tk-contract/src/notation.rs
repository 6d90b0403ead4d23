//! The two notations for labels that are known only at run time.

use itertools::Itertools;
use tk_sectors::text::{excerpt, plain, unquoted};
use tk_sectors::{Result, SymmetricBraiding, bail};

use crate::indices::Written;
use crate::label::Label;
use crate::network::Network;
use crate::operand::{Operand, Operands};
use crate::value::{Output, SectorOf};

#[derive(Clone, Copy, PartialEq)]
enum Labels {
    Letters,
    Words,
}

impl Labels {
    /// The label with which the text starts. It is empty if there is none.
    fn first_of(self, text: &str) -> &str {
        let is_past = |&(at, character): &(usize, char)| match self {
            Self::Letters => at > 0 || !character.is_alphabetic(),
            Self::Words => !character.is_alphanumeric() && !"_'".contains(character),
        };
        text.char_indices().find(is_past).map_or(text, |(end, _)| &text[..end])
    }
}

impl Network {
    /// A network in the NCON convention. Each tensor has an integer for each leg. A positive one
    /// joins two legs, and lines are contracted in their order. The legs `-1, -2, …` are those of
    /// the result, of which the first `codomain_len` make up its codomain.
    ///
    /// ```
    /// # use {tk_contract::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let square = Network::ncon([[-1, 1], [1, -2]], 1)?;
    /// assert_eq!(square.contract([&one; 2])?, one);
    /// let ring = Network::ncon((1..=5).map(|k| vec![k, k % 5 + 1]), 0)?;
    /// assert_eq!(ring.contract([&one; 5])?.scalar()?, 3.0);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a label is 0, the negative ones have a gap, or there are fewer than `codomain_len`.
    pub fn ncon(
        labels: impl IntoIterator<Item: AsRef<[i32]>>,
        codomain_len: usize,
    ) -> Result<Self> {
        let lists = labels.into_iter().collect_vec();
        let labels = lists.iter().map(AsRef::as_ref).collect_vec();
        if let Some(tensor) = labels.iter().position(|labels| labels.contains(&0)) {
            bail!(
                Legs,
                "tensor {tensor} has the label 0: use positive labels to contract, and negative ones for the result"
            );
        }
        let negative =
            labels.iter().flat_map(|labels| labels.iter().copied()).filter(|&label| label < 0);
        let open = negative.sorted_unstable().rev().dedup().collect_vec();
        if let Some((expected, found)) =
            (1..).map(|k: i32| -k).zip(&open).find(|(expected, found)| expected != *found)
        {
            bail!(Legs, "label {expected} is missing, though there is a label {found}");
        }
        let Some((codomain, domain)) = open.split_at_checked(codomain_len) else {
            bail!(
                Legs,
                "the result has {} legs, so its codomain cannot have {codomain_len}",
                open.len()
            );
        };
        let convert = |labels: &[i32]| labels.iter().copied().map(Label::from).collect();
        let tensors =
            labels.iter().map(|labels| Written { labels: convert(labels), ..Written::default() });
        Ok(Self::written(tensors.collect(), [convert(codomain), convert(domain)], Vec::new()))
    }

    /// A network in einsum notation, such as `"lsr*,lsq->r;q"`. Each letter labels a leg, `*`
    /// conjugates a tensor, and `;` ends a codomain. Without `->`, the result has the letters that
    /// stand once, in alphabetical order. The order of contraction is searched.
    ///
    /// ```
    /// # use {tk_contract::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// # let rng = &mut <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let t: TensorMap<U1> = TensorMap::random([&v, &v], [&v], rng)?;
    /// let overlap = Network::einsum("lsr*,lsq->r;q")?.contract([&t; 2])?;
    /// assert!((overlap - t.adjoint() * &t).norm() < 1e-13);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is not of that form.
    pub fn einsum(notation: &str) -> Result<Self> {
        Self::parse(
            &respelled(&unquoted(notation).replace(char::is_whitespace, "")),
            Labels::Letters,
        )
    }

    /// As [`einsum`](Self::einsum), where each label is a word of letters, digits, `_` and `'`. Spaces
    /// stand between them.
    ///
    /// ```
    /// # use {tk_contract::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
    /// let v: Space<U1> = "0 => 2, 1 => 1".parse()?;
    /// let one: TensorMap<U1> = TensorMap::identity([&v])?;
    /// let square = Network::named("bra b1, b1 ket -> bra; ket")?;
    /// assert_eq!(square.contract([&one; 2])?, one);
    /// # Ok::<(), tk_sectors::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is not of that form.
    pub fn named(notation: &str) -> Result<Self> {
        Self::parse(&respelled(unquoted(notation)), Labels::Words)
    }

    fn parse(notation: &str, labels: Labels) -> Result<Self> {
        let parse = |text: &str, may_conjugate: bool| {
            let (mut tensor, mut rest) = (Written::default(), text.trim_start());
            while let Some(character) = rest.chars().next() {
                let label = labels.first_of(rest);
                match character {
                    ';' if tensor.codomain_len.is_none() => {
                        tensor.codomain_len = Some(tensor.labels.len())
                    }
                    '*' if may_conjugate && !tensor.conjugate => tensor.conjugate = true,
                    _ if !label.is_empty() && !tensor.conjugate => tensor.labels.push(label.into()),
                    other => bail!(
                        Parse,
                        "unexpected `{}` in {}: write a network like \"{}\"",
                        other.escape_debug(),
                        excerpt(text),
                        if labels == Labels::Letters {
                            "ij,kj*->i;k"
                        } else {
                            "in mid, out mid* -> in; out"
                        }
                    ),
                }
                rest = rest[label.len().max(character.len_utf8())..].trim_start();
            }
            Ok(tensor)
        };
        let (inputs, output) =
            notation.split_once("->").map_or((notation, None), |(left, right)| (left, Some(right)));
        let tensors: Vec<Written> =
            inputs.split(',').map(|text| parse(text, true)).try_collect()?;
        let (mut codomain, codomain_len) = match output {
            Some(text) => parse(text, false).map(|result| (result.labels, result.codomain_len))?,
            None => {
                let counted =
                    tensors.iter().flat_map(|tensor| &tensor.labels).sorted().dedup_with_count();
                (
                    counted
                        .filter(|&(count, _)| count == 1)
                        .map(|(_, label)| label.clone())
                        .collect(),
                    None,
                )
            }
        };
        let domain = codomain.split_off(codomain_len.unwrap_or(codomain.len()));
        Ok(Self::written(tensors, [codomain, domain], Vec::new()))
    }
}

/// With its punctuation in ASCII. Letters stay as they are.
fn respelled(notation: &str) -> String {
    let mut text = String::with_capacity(notation.len());
    for character in notation.chars() {
        match character {
            '→' | '⟶' => text.push_str("->"),
            kept if kept.is_ascii() || kept.is_alphabetic() => text.push(kept),
            other => text.push_str(&plain(&other.to_string())),
        }
    }
    text
}

/// Contracts tensors by labels in the NCON convention, which [`Network::ncon`] describes. That
/// also takes labels that a loop makes, conjugations, another order, and operands of mixed types.
///
/// ```
/// # use {rand::prelude::*, tk_contract::ncon, tk_sectors::Su2, tk_spaces::Space, tk_tensors::TensorMap};
/// let (bond, site): (Space<Su2>, Space<Su2>) = ("1/2 => 4, 3/2 => 2".parse()?, "1 => 1".parse()?);
/// let a: TensorMap<_> = TensorMap::random([&bond, &site], [&bond], &mut StdRng::seed_from_u64(1))?;
/// let rho = ncon(&[(&a.adjoint(), &[-1, 1, 2]), (&a, &[1, 2, -2])], 1)?;
/// assert_eq!(rho, a.adjoint() * &a);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// As for [`Network::ncon`] and [`Network::contract`].
pub fn ncon<O: Operand + ?Sized>(
    network: &[(&O, &[i32])],
    codomain_len: usize,
) -> Result<Output<O::Kind>>
where
    SectorOf<O::Kind>: SymmetricBraiding,
{
    let (operands, labels): (Vec<&O>, Vec<&[i32]>) = network.iter().copied().unzip();
    Network::ncon(labels, codomain_len)?.contract(&operands[..])
}

/// As [`ncon`], in the plane: no lines may cross, and loops have no fermion sign.
///
/// ```
/// # use {tk_contract::*, tk_sectors::*, tk_spaces::*, tk_tensors::*};
/// let tau: Space<Fibonacci> = "tau => 1".parse()?;
/// let one: TensorMap<_> = TensorMap::identity([&tau])?;
/// let circle = ncon_planar(&[(&one, &[1, 2]), (&one, &[2, 1])], 0)?.scalar()?;
/// assert!((circle - Fibonacci::Tau.dim()).abs() < 1e-14);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// As for [`Network::ncon`] and [`Network::contract_planar`].
pub fn ncon_planar<O: Operand + ?Sized>(
    network: &[(&O, &[i32])],
    codomain_len: usize,
) -> Result<Output<O::Kind>> {
    let (operands, labels): (Vec<&O>, Vec<&[i32]>) = network.iter().copied().unzip();
    Network::ncon(labels, codomain_len)?.contract_planar(&operands[..])
}

/// Contracts tensors by labels in the notation that [`Network::einsum`] describes.
///
/// ```
/// # use {tk_contract::einsum, tk_sectors::U1, tk_spaces::Space, tk_tensors::TensorMap};
/// let v: Space<U1> = "0 => 2, 1 => 3".parse()?;
/// let one: TensorMap<_> = TensorMap::identity([&v])?;
/// assert_eq!(einsum("ij,kj*->i;k", [&one, &one])?, one);
/// assert_eq!(einsum("ii", [&one])?.scalar()?, 5.0);
/// # Ok::<(), tk_sectors::Error>(())
/// ```
///
/// # Errors
///
/// As for [`Network::einsum`] and [`Network::contract`].
pub fn einsum<O: Operands>(notation: &str, operands: O) -> Result<Output<O::Kind>>
where
    SectorOf<O::Kind>: SymmetricBraiding,
{
    Network::einsum(notation)?.contract(operands)
}
