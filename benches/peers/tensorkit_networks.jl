# Times the networks and factorizations with TensorKit.jl, and prints a line for each case.
# Needs TensorKit 0.17, TensorOperations and SUNRepresentations.
include("timing.jl")

const FACTORIZATIONS = Dict(
    "qr" => qr_compact, "svd" => svd_compact, "svd values" => svd_vals, "eigh" => eigh_full,
    "eig" => eig_full, "polar" => left_polar, "exp" => exp)

function draw(case::Table, legs::String)::TensorMap
    spaces = Dict(name => readspace(case["symmetry"], table) for (name, table) in case["spaces"])
    space(word::AbstractString) = endswith(word, "'") ? spaces[chop(word)]' : spaces[word]
    side(text::AbstractString) = foldl(⊗, space.(split(text)); init = one(first(values(spaces))))
    codomain, domain = side.(split(legs, "<-"))
    return randn(case["scalar"] == "float64" ? Float64 : ComplexF64, codomain ← domain)
end

"The network as a compiled `@tensor` expression, which takes the allocator of its temporaries."
function network(case::Table)::Function
    nodes, split_at = case["tensors"], case["codomain"]
    open = -1:-1:minimum(minimum(node["labels"]) for node in nodes)
    factors = ["$(get(node, "conj", false) ? "conj" : "")(t[$k][$(join(node["labels"], ","))])"
               for (k, node) in enumerate(nodes)]
    result = "y[($(join(open[1:split_at], ",")),); ($(join("$label," for label in open[(split_at + 1):end])))]"
    contract = eval(Meta.parse("(t, alloc) -> @tensor allocator = alloc $result := $(join(factors, " * "))"))
    tensors = Tuple(draw(case, node["legs"]) for node in nodes)
    return alloc -> Base.invokelatest(contract, tensors, alloc)
end

function factorization(case::Table)::Function
    t, name = draw(case, "V <- V"), case["name"]
    input = name == "eigh" ? (t + t') / 2 : name == "exp" ? 4t / norm(t) : t
    return () -> FACTORIZATIONS[name](input)
end

function measure(case::Table)::NamedTuple
    return (; ms = haskey(case, "tensors") ? best_buffered_ms(network(case)) : best_ms(factorization(case)))
end

if abspath(PROGRAM_FILE) == @__FILE__
    foreach(case -> report(case, measure(case)), readcases("networks.toml"))
end
