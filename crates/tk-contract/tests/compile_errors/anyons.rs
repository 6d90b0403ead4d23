use tk_contract::tensor;
use tk_sectors::Fibonacci;
use tk_tensors::TensorMap;

fn mistakes(a: &TensorMap<Fibonacci>) {
    let _ = a.permute(&[1], &[0]);
    let _ = tensor!([i; j] = a[i; k] * a[k; j]);
}

fn main() {}
