//! Random Hamiltonians, each built twice: from terms, and as a dense matrix.

use tk_tensors::Basis;

use super::dense::{self, Matrix, Vector, adjoint};
use super::*;

pub struct Model {
    pub terms: Hamiltonian<AnySector>,
    pub matrix: Matrix,
    bases: Vec<Basis<AnySector>>,
}

impl Model {
    pub fn new(sites: &[&Site<AnySector>]) -> Self {
        let dim = sites.iter().map(|site| site.space().dim() as usize).product();
        Self {
            terms: Hamiltonian::new(sites.iter().map(|site| site.space())),
            matrix: Matrix::zeros((dim, dim)),
            bases: sites.iter().map(|site| site.basis().clone()).collect(),
        }
    }

    /// Adds a term and its adjoint, as two terms.
    pub fn add(
        &mut self,
        z: Complex64,
        operator: Operator<AnySector>,
        sites: &[usize],
        matrix: Matrix,
    ) {
        self.terms.add(z, &operator, sites).unwrap();
        self.terms.add(z.conj(), operator.adjoint(), sites).unwrap();
        self.matrix += &(adjoint(&matrix) * z.conj() + matrix * z);
    }

    pub fn vector<T: Scalar>(&self, state: &State<T>) -> Vector {
        state.to_dense(&self.bases).unwrap().mapv(T::to_c64)
    }
}

fn number(is_complex: bool, rng: &mut StdRng) -> Complex64 {
    Complex64::new(rng.random_range(-1.0..1.0), f64::from(is_complex) * rng.random_range(-1.0..1.0))
}

fn distinct<const N: usize>(len: usize, rng: &mut StdRng) -> [usize; N] {
    let mut sites: Vec<usize> = (0..len).collect();
    sites.shuffle(rng);
    std::array::from_fn(|k| sites[k])
}

/// Products of two and four operators on any sites, which may repeat. Under `fZ2` they also pair.
pub fn fermions(name: &str, len: usize, is_complex: bool, seed: u64) -> Model {
    let (site, rng) = (Fermion::new_with(&symmetry(name)).unwrap(), &mut rng(seed));
    let mut model = Model::new(&vec![&*site; len]);
    for term in 0..4 * len {
        let mut creates = [true, false].repeat(if term % 3 == 0 { 2 } else { 1 });
        creates[0] ^= name == "fZ2" && term % 2 == 0;
        creates.shuffle(rng);
        let sites: Vec<usize> = creates.iter().map(|_| rng.random_range(0..len)).collect();
        let factors = creates.iter().zip(&sites).map(|(&creates, &k)| {
            let (c, matrix) = (site.annihilate(), dense::annihilate(len, k));
            if creates { (c.adjoint(), adjoint(&matrix)) } else { (c, matrix) }
        });
        let (operator, matrix) = factors.reduce(|a, b| (a.0.kron(&b.0), a.1.dot(&b.1))).unwrap();
        model.add(number(is_complex, rng), operator, &sites, matrix);
    }
    model
}

/// Spins of these numbers of states, with exchange, products of two exchanges, and if complex the
/// chirality of three.
pub fn spins(name: &str, dims: &[usize], is_complex: bool, seed: u64) -> Model {
    let site = |&dim: &usize| Spin::new_with((dim - 1) as f64 / 2.0, &symmetry(name)).unwrap();
    let (sites, rng) = (dims.iter().map(site).collect::<Vec<Spin<_>>>(), &mut rng(seed));
    let mut model = Model::new(&sites.iter().map(|site| &**site).collect::<Vec<_>>());
    let exchange = |i: usize, j: usize| sites[i].spin().dot(&sites[j].spin());
    for term in 0..2 * dims.len() {
        let [i, j, k, l] = distinct(dims.len(), rng);
        model.add(number(false, rng), exchange(i, j), &[i, j], dense::exchange(dims, i, j));
        if term % 4 == 0 {
            let matrix = dense::exchange(dims, i, j).dot(&dense::exchange(dims, k, l));
            model.add(
                number(false, rng),
                exchange(i, j).kron(&exchange(k, l)),
                &[i, j, k, l],
                matrix,
            );
        } else if term % 4 == 1 {
            let matrix = dense::exchange(dims, i, j).dot(&dense::exchange(dims, j, k));
            let operator = exchange(i, j).kron(&exchange(j, k));
            model.add(number(is_complex, rng), operator, &[i, j, j, k], matrix);
        }
    }
    model
}

/// Hopping between any sites, repulsion, and hopping that depends on the density elsewhere.
pub fn electrons(name: &str, len: usize, is_complex: bool, seed: u64) -> Model {
    let (site, rng) = (Electron::new_with(&symmetry(name)).unwrap(), &mut rng(seed));
    let mut model = Model::new(&vec![&*site; len]);
    let bilinear = |i, j, flavour| {
        adjoint(&dense::annihilate_electron(len, i, flavour))
            .dot(&dense::annihilate_electron(len, j, flavour))
    };
    let transfer = |i, j| bilinear(i, j, 0) + bilinear(i, j, 1);
    for term in 0..len + 1 {
        let [i, j, k] = distinct(len, rng);
        model.add(number(is_complex, rng), site.transfer_from(&site), &[i, j], transfer(i, j));
        model.add(
            number(false, rng),
            site.double_occupancy(),
            &[k],
            bilinear(k, k, 0).dot(&bilinear(k, k, 1)),
        );
        if term < 2 {
            let operator = site.transfer_from(&site).kron(&site.number());
            model.add(
                number(is_complex, rng),
                operator,
                &[i, j, k],
                transfer(i, j).dot(&transfer(k, k)),
            );
        }
    }
    model
}
