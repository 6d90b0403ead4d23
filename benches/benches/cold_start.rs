//! What the first use of SU(3) costs: the symbols and plans of the largest case, in a new process.
//! Every degeneracy is 1, so that the arithmetic takes no time.

use std::time::Instant;

use tensorkit::Result;
use tk_benches::{cases, workloads};

fn main() -> Result<()> {
    let su3 = cases().into_iter().filter(|case| case.symmetry == "SU3");
    let case = su3.max_by_key(|case| case.dim).expect("there are SU3 cases").without_degeneracies();
    let start = Instant::now();
    let tensors = workloads(&case)?;
    tensors.one_site(1)?;
    println!("one site: {:.2} s", start.elapsed().as_secs_f64());
    tensors.two_site()?()?;
    println!("and two sites: {:.2} s", start.elapsed().as_secs_f64());
    Ok(())
}
