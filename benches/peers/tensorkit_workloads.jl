# Times the DMRG workloads with TensorKit.jl, and prints a line for each case.
# Needs TensorKit 0.17, TensorOperations and SUNRepresentations.
#
# The networks are `@tensor` expressions in the order of their labels, as in the authors' own benchmark. That one takes
# temporaries from the garbage collector. Here each workload also runs with a buffer for them, and the faster one counts.
include("timing.jl")

const APPLICATIONS = 5
const Allocator = Union{DefaultAllocator, BufferAllocator}

function one_site(A::TensorMap, FL::TensorMap, M::TensorMap, FR::TensorMap, alloc::Allocator)::TensorMap
    for _ in 1:APPLICATIONS
        @tensor allocator = alloc A[-1 -2; -3] := A[1 2; 4] * FL[-1; 1 3] * M[3 -2; 2 5] * FR[5 -3; 4]
    end
    return A
end

function two_sites(A::TensorMap, B::TensorMap, FL::TensorMap, M::TensorMap, FR::TensorMap, alloc::Allocator)::Tuple
    @tensor allocator = alloc θ[-1 -2; -3 -4] := A[-1 -2; 1] * B[1 -4; -3]
    for _ in 1:APPLICATIONS
        @tensor allocator = alloc θ[-1 -2; -3 -4] :=
            θ[1 3; 7 5] * FL[-1; 1 2] * M[2 -2; 3 4] * M[4 -4; 5 6] * FR[6 -3; 7]
    end
    return svd_trunc!(θ; trunc = truncspace(only(domain(A))))
end

"The time of `workload` with the better allocator."
function fastest_ms(workload::F, tensors::Tuple)::Float64 where {F <: Function}
    work(alloc::Allocator) = workload(tensors..., alloc)
    return min(best_ms(() -> work(DefaultAllocator())), best_buffered_ms(work))
end

function workloads(case::Table)::NamedTuple
    L, R, P, W = (readspace(case["symmetry"], case[name]) for name in ("left", "right", "physical", "mpo"))
    dim(L) == case["D"] || error("the left space has dimension $(dim(L)), not $(case["D"])")
    A, B, FL, M, FR_of_A, FR_of_B =
        randn.(Float64, [L ⊗ P ← R, R ⊗ P ← L, L ← L ⊗ W, W ⊗ P ← P ⊗ W, W ⊗ R' ← R', W ⊗ L' ← L'])
    one_site_ms = fastest_ms(one_site, (A, FL, M, FR_of_A))
    return (; one_site_ms, two_site_ms = fastest_ms(two_sites, (A, B, FL, M, FR_of_B)))
end

if abspath(PROGRAM_FILE) == @__FILE__
    foreach(case -> report(case, workloads(case)), readcases("dmrg_workloads.toml"))
end
