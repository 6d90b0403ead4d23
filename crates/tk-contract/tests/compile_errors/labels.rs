use tk_contract::{planar, tensor};
use tk_sectors::U1;
use tk_tensors::TensorMap;

fn mistakes(a: &TensorMap<U1>, b: &TensorMap<U1>) {
    let _ = tensor!([i] = a[i; k] * b[k; k]);
    let _ = tensor!([i; l] = a[i; k] * b[k; j]);
    let _ = tensor!([i] = a[i; k] * b[k; j]);
    let _ = tensor!([i, k; j] = a[i; k] * b[k; j]);
    let _ = planar!([i; i] = a[i; i]);
    let _ = tensor!([-1; -2] = a[-1; -2] + b[-1; 2]);
    let _ = tensor!([i; j] = a[i; k] b[k; j]);
    let _ = tensor!([i; j] = a[i; 1.5] * b[1.5; j]);
    let _ = tensor!([i; j] += a[i; j]);
    let _ = tensor!([] = 2.0);
    let _ = tensor!([i; j] = a[i; j] / b[k; k]);
    let _ = tensor!(c[i; j] := a[i; j]);
}

fn main() {}
