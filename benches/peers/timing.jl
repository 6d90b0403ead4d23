# What the scripts for TensorKit.jl share.
using LinearAlgebra, TOML, TensorKit
using SUNRepresentations: SUNIrrep
using TensorOperations: BufferAllocator, DefaultAllocator

const Table = Dict{String, Any}
const FACTORS = Dict(
    "Z2" => Z2Irrep, "fZ2" => q -> FermionParity(isodd(q)), "U1" => U1Irrep, "SU2" => q -> SU2Irrep(q // 2))

BLAS.set_num_threads(1)

"The cases of a file in `benches`."
readcases(name::String)::Vector{Table} = TOML.parsefile(joinpath(@__DIR__, "..", name))["case"]

function readsector(symmetry::String, labels::Vector)::Sector
    symmetry == "SU3" && return SUNIrrep{3}(Vector{Int}(labels))
    return reduce(⊠, [FACTORS[name](q) for (name, q) in zip(split(symmetry, "x"), labels)])
end

function readspace(symmetry::String, table::Table)::ElementarySpace
    symmetry == "Trivial" && return ComplexSpace(only(table["dims"]))
    sectors = readsector.(symmetry, table["sectors"])
    return Vect[typeof(first(sectors))](sectors .=> table["dims"])
end

"The least of as many warm runs as fit in 0.6 s, and of two at least."
function best_ms(work::Function)::Float64
    work()
    GC.gc()
    times, start = Float64[], time()
    while length(times) < 2 || time() - start < 0.6
        push!(times, @elapsed work())
    end
    return round(1e3 * minimum(times); digits = 4)
end

"The same for `work(buffer)`, once its buffer has stopped growing. That takes several runs."
function best_buffered_ms(work::Function)::Float64
    buffer, bytes = BufferAllocator(), -1
    while length(buffer) > bytes
        bytes = length(buffer)
        work(buffer)
    end
    return best_ms(() -> work(buffer))
end

"Prints a line with the fields of `cargo xtask bench --json`."
function report(case::Table, times::NamedTuple)::Nothing
    names = [key => case[key] for key in ("model", "name", "symmetry", "D", "scalar") if haskey(case, key)]
    println("{", join(("\"$key\": $(repr(value))" for (key, value) in [names; collect(pairs(times))]), ", "), "}")
    flush(stdout)
    return nothing
end
