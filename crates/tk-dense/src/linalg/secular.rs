//! The roots of the secular equation `f(σ) = 1 + Σ z² / (d² − σ²) = 0`.
//!
//! The poles `d` rise strictly from 0, and no `z` is 0. One root lies after each pole. The iteration
//! is that of R.-C. Li: `f` is modelled by a constant and the two poles next to the root.

use std::array::from_fn;

use crate::simd::vectorized;

/// So many roots are sought at once, one in each lane of the registers.
const LANES: usize = 8;
/// Bisection alone would end sooner.
const MOST_STEPS: usize = 400;

/// `σ² = pole² + offset`, from the nearer pole. So its distance to any pole has no cancellation.
#[derive(Clone, Copy)]
pub(super) struct Root {
    pole: f64,
    offset: f64,
}

/// Where a value of a diagonal matrix with an update `z` comes from.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// It is this entry of the diagonal, which `z` does not touch.
    Diagonal(usize),
    Secular(Root),
}

impl Root {
    pub fn value(self) -> f64 {
        (self.pole * self.pole + self.offset).sqrt()
    }

    /// `d² − σ²`.
    #[inline(always)]
    pub fn distance_to(self, d: f64) -> f64 {
        squares_apart(d, self.pole) - self.offset
    }
}

/// `x² − y²`.
#[inline(always)]
fn squares_apart(x: f64, y: f64) -> f64 {
    (x - y) * (x + y)
}

/// The sum in `f` and its derivative by `σ²`, each over the poles below and above `σ`.
#[derive(Clone, Copy)]
struct Sums {
    terms: [f64; 2],
    slopes: [f64; 2],
}

/// The search for one root.
#[derive(Clone, Copy)]
struct Search {
    root: Root,
    /// The `z²` of the root's pole.
    weight: f64,
    /// The offset of the model's other pole.
    other: f64,
    /// Offsets between which the root lies.
    bracket: [f64; 2],
    last_value: f64,
    /// Whether the model's near pole stands for all poles on its side, or has its own weight.
    lumps_poles: bool,
    is_done: bool,
}

/// About as long as divide and conquer takes on so many values, in the operations of a product.
pub(super) fn flops(values: usize) -> f64 {
    (values as f64).powi(2) * (values as f64 + 1000.0)
}

/// The roots, in rising order.
pub(super) fn roots(d: &[f64], z: &[f64]) -> Vec<Root> {
    let (last, total) = (d.len() - 1, z.iter().map(|z| z * z).sum::<f64>());
    let mut roots = Vec::with_capacity(d.len() + LANES);
    for first in (0..d.len()).step_by(LANES) {
        let number = |lane: usize| last.min(first + lane);
        let mut searches: [Search; LANES] = from_fn(|lane| Search::new(d, z, number(lane), total));
        for step in 0..MOST_STEPS {
            let sums = sums(d, z, searches.each_ref().map(|search| search.root));
            for (lane, (search, sums)) in searches.iter_mut().zip(sums).enumerate() {
                if step == 0 && number(lane) < last && 1.0 + sums.terms[0] + sums.terms[1] < 0.0 {
                    search.start_from_above(d[number(lane) + 1], z[number(lane) + 1]);
                }
                if !search.is_done {
                    search.step(sums);
                }
            }
            if searches.iter().all(|search| search.is_done) {
                break;
            }
        }
        roots.extend(searches.map(|search| search.root));
    }
    roots.truncate(d.len());
    roots
}

/// The sums at a guess for each root.
#[inline(never)]
fn sums(d: &[f64], z: &[f64], roots: [Root; LANES]) -> [Sums; LANES] {
    let (poles, offsets) = (roots.map(|root| root.pole), roots.map(|root| root.offset));
    let (terms, slopes) = vectorized(
        #[inline(always)]
        || {
            let (mut terms, mut slopes) = ([[0.0; LANES]; 2], [[0.0; LANES]; 2]);
            for (&d, &z) in d.iter().zip(z) {
                for k in 0..LANES {
                    let distance = squares_apart(d, poles[k]) - offsets[k];
                    let ratio = z / distance;
                    let below = if distance < 0.0 { ratio } else { 0.0 };
                    let above = ratio - below;
                    terms[0][k] += z * below;
                    terms[1][k] += z * above;
                    slopes[0][k] += below * below;
                    slopes[1][k] += above * above;
                }
            }
            (terms, slopes)
        },
    );
    from_fn(|k| Sums { terms: [terms[0][k], terms[1][k]], slopes: [slopes[0][k], slopes[1][k]] })
}

impl Search {
    /// Starts halfway to the next pole. The last root is at most `total = Σ z²` past its own.
    fn new(d: &[f64], z: &[f64], k: usize, total: f64) -> Self {
        let (other, offset, end) = match d.get(k + 1).map(|&next| squares_apart(next, d[k])) {
            Some(gap) => (gap, 0.5 * gap, gap),
            None if k == 0 => (-1.0, total, 2.0 * total),
            None => (squares_apart(d[k - 1], d[k]), 0.5 * total, 2.0 * total),
        };
        Self {
            root: Root { pole: d[k], offset },
            weight: z[k] * z[k],
            other,
            bracket: [0.0, end],
            last_value: f64::INFINITY,
            lumps_poles: false,
            is_done: false,
        }
    }

    /// Measures from the next pole, when the root has turned out to be nearer to that.
    fn start_from_above(&mut self, d: f64, z: f64) {
        self.root = Root { pole: d, offset: -self.root.offset };
        (self.weight, self.other, self.bracket) = (z * z, -self.other, [-self.other, 0.0]);
    }

    #[inline(always)]
    fn step(&mut self, Sums { terms, slopes }: Sums) {
        let (x, g, f) = (self.root.offset, self.other, 1.0 + terms[0] + terms[1]);
        if f.abs() <= 2.0 * f64::EPSILON * (1.0 - terms[0] + terms[1]) {
            self.is_done = true;
            return;
        }
        self.bracket[usize::from(f > 0.0)] = x;
        let (is_last, last_value) = (x * g < 0.0, std::mem::replace(&mut self.last_value, f));
        self.lumps_poles ^= !is_last && f * last_value > 0.0 && f.abs() > 0.1 * last_value.abs();

        // The model c − s/y + S/(g − y) has the value and slope of f at y = x, and is 0 where
        // c y² − a y + s g = 0. `rest` and `slope` are those of f without the near pole.
        let own = if self.lumps_poles { x * slopes[usize::from(x < 0.0)] } else { self.weight / x };
        let (s, rest) = (own * x, f + own);
        let slope = (slopes[0] + slopes[1] - own / x).max(0.0);
        let (a, c) = (rest * g + s - (g - x) * slope * x, rest - (g - x) * slope);
        let root = (a * a - 4.0 * c * s * g).abs().sqrt() * if is_last { 1.0 } else { -1.0 };
        let (above, below) =
            if a * root < 0.0 { (2.0 * s * g, a - root) } else { (a + root, 2.0 * c) };
        let y = above / below;

        // No pole is nearer than |x|, so the error that is left is about the square of this step.
        let [low, high] = self.bracket;
        let has_converged = (y - x).abs() <= 5e-9 * x.abs();
        self.is_done = has_converged || high - low <= 2.0 * f64::EPSILON * x.abs();
        self.root.offset =
            if has_converged || (low < y && y < high) { y } else { 0.5 * (low + high) };
    }
}

/// The `|z|` for which the roots, as they were rounded, are exact. With these the singular vectors
/// are orthogonal, however close the roots are. This is Löwner's formula.
pub(super) fn exact_weights(d: &[f64], roots: &[Root]) -> Vec<f64> {
    let last = roots[d.len() - 1];
    let mut squares: Vec<f64> = d.iter().map(|&d| -last.distance_to(d)).collect();
    vectorized(
        #[inline(always)]
        || {
            for (root, &[below, above]) in roots.iter().zip(d.array_windows()) {
                for (square, &d) in squares.iter_mut().zip(d) {
                    // The pole beyond the root keeps each factor between 0 and 1.
                    let beyond = if d <= below { above } else { below };
                    *square *= root.distance_to(d) / squares_apart(d, beyond);
                }
            }
            squares.iter_mut().for_each(|square| *square = square.sqrt());
        },
    );
    squares
}
