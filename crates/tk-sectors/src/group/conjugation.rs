//! The automorphism that makes Clebsch-Gordan coefficients real.
//!
//! If `conj ρ(g) = ρ(σg)` in every irrep, the conjugate of a vertex is a vertex, so all can be
//! real. Such a `σ` is its own inverse, and sends each element into the class of its inverse. For
//! any `σ` like that, the elements with `σg = g⁻¹` number `Σ ±d`, with a plus for each irrep that
//! has such a basis. So the best `σ` inverts the most elements.

use std::cmp::Reverse;

use super::cayley::Cayley;

/// The image of each element under the best `σ`. It is the identity if that is as good, or if there
/// is none.
pub(super) fn conjugation(group: &Cayley) -> Vec<usize> {
    let identity: Vec<usize> = (0..group.order()).collect();
    let generators = group.needed.iter().map(|&k| group.generators[k]).collect();
    let search = Search { group, generators, classes: group.classes() };
    let inverted =
        |sigma: &[usize]| sigma.iter().zip(&group.inverses).filter(|(x, y)| x == y).count();
    (search.completions(&[]).into_iter())
        .min_by_key(|sigma| (Reverse(inverted(sigma)), *sigma != identity))
        .unwrap_or(identity)
}

struct Search<'a> {
    group: &'a Cayley,
    generators: Vec<usize>,
    classes: Vec<usize>,
}

impl Search<'_> {
    /// Every `σ` that has these images of the first generators.
    fn completions(&self, images: &[usize]) -> Vec<Vec<usize>> {
        let Some(partial) = self.on_subgroup(images) else { return Vec::new() };
        let Some(&next) = self.generators.get(images.len()) else {
            return vec![partial.into_iter().flatten().collect()];
        };
        (0..self.group.order())
            .filter(|&image| self.may_send(next, image))
            .flat_map(|image| self.completions(&[images, &[image]].concat()))
            .collect()
    }

    fn may_send(&self, g: usize, image: usize) -> bool {
        self.classes[image] == self.classes[self.group.inverses[g]]
    }

    /// `σ` on the subgroup of the first generators, unless their images contradict what it must be.
    fn on_subgroup(&self, images: &[usize]) -> Option<Vec<Option<usize>>> {
        let (mut sigma, mut pending) = (vec![None; self.group.order()], vec![(0, 0)]);
        while let Some((g, image)) = pending.pop() {
            match sigma[g].replace(image) {
                Some(known) if known == image => {}
                None if self.may_send(g, image) && sigma[image].is_none_or(|back| back == g) => {
                    let products = &self.group.products;
                    let step = |(&x, &y): (&usize, &usize)| (products[g][x], products[image][y]);
                    pending.extend(self.generators.iter().zip(images).map(step));
                }
                _ => return None,
            }
        }
        Some(sigma)
    }
}
