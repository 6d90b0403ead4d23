//! A user's kernels. They are set for the whole process, so this test has its own.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ndarray::{Array2, ArrayView2, array};
use tk_dense::backend::{self, Backend, Product};
use tk_dense::linalg::{self, Extent};
use tk_dense::{BlockProduct, LeftFactor, MatrixLayout, Source, Target};

static PRODUCTS: AtomicUsize = AtomicUsize::new(0);

/// It knows only products with one row, and takes every matrix for a diagonal one.
struct Naive;

impl Backend<f64> for Naive {
    fn multiply(&self, product: &mut Product<'_, f64>) -> bool {
        let Product { factors: [a, b], alpha, beta, target, .. } = product;
        if a.nrows() == 1 {
            ndarray::linalg::general_mat_mul(*alpha, a, b, *beta, target);
            PRODUCTS.fetch_add(1, Relaxed);
        }
        a.nrows() == 1
    }

    fn svd(&self, a: ArrayView2<'_, f64>) -> Option<(Array2<f64>, Vec<f64>, Array2<f64>)> {
        Some((Array2::eye(2), a.diag().to_vec(), Array2::eye(2)))
    }

    fn eigh(&self, a: ArrayView2<'_, f64>) -> Option<(Vec<f64>, Array2<f64>)> {
        Some((a.diag().to_vec(), Array2::eye(2)))
    }
}

fn products() -> [f64; 3] {
    let layout = MatrixLayout { offset: 0, strides: [1, 2] };
    let blocks =
        [1, 2].map(|rows| BlockProduct { rows, depth: 2, columns: 1, factors: [layout; 2] });
    let (factor, mut result) =
        (Source { entries: &[1.0, 2.0, 3.0, 4.0], conjugate: false }, [0.0; 3]);
    tk_dense::multiply(&blocks, LeftFactor::Plain(factor), factor, Target::overwrite(&mut result));
    result
}

#[test]
fn a_backend_may_decline_and_is_not_trusted() {
    backend::set::<f64>(Some(&Naive));
    assert_eq!((products(), PRODUCTS.load(Relaxed)), ([7.0, 7.0, 10.0], 1));

    let values = |a: Array2<f64>| linalg::svd(a.view(), Extent::Compact).unwrap().s;
    assert_eq!(
        (values(array![[3.0, 0.0], [0.0, 1.0]]), linalg::fallback_count()),
        (vec![3.0, 1.0], 0)
    );
    let mixed: Array2<f64> = array![[2.0, 1.0], [1.0, 2.0]];
    assert!((linalg::eigh(mixed.view()).unwrap().values[1] - 3.0).abs() < 1e-14);
    assert!((values(mixed)[0] - 3.0).abs() < 1e-14);
    assert_eq!(linalg::fallback_count(), 2);
    // Factors of the wrong shape count as none.
    assert_eq!(values(Array2::eye(3)), [1.0; 3]);

    backend::set::<f64>(None);
    assert_eq!((products(), PRODUCTS.load(Relaxed)), ([7.0, 7.0, 10.0], 1));
}
