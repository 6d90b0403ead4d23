"""ln Z per site of the square Ising model, by Levin and Nave's tensor renormalization with Z2."""

import argparse

import numpy as np

import tensorkit as tk


def site_tensor(beta: float) -> tk.TensorMap:
    """`[left, down; up, right]`. A bond weighs `cosh β + s s' sinh β`: a term for each charge."""
    bond = tk.Space("Z2", {0: 1, 1: 1})
    root = np.sqrt([np.cosh(beta), np.sinh(beta)])
    ends = np.array([root, root * [1, -1]])
    dense = np.einsum("sl,sd,su,sr->ldur", ends, ends, ends, ends)
    return tk.TensorMap.from_dense(dense, [bond, bond], [bond, bond])


def halves(t: tk.TensorMap, max_dim: int) -> tuple[tk.TensorMap, tk.TensorMap]:
    u, s, vh = t.svd_truncated(max_dim=max_dim, relative_threshold=1e-14)
    return u @ s.sqrt(), s.sqrt() @ vh


def coarsen(t: tk.TensorMap, max_dim: int) -> tk.TensorMap:
    """Cuts the sites along the two diagonals in turn, and joins the four halves around a square."""
    lower_left, upper_right = halves(t, max_dim)
    upper_left, lower_right = halves(t.permute([0, 2], [1, 3]), max_dim)
    return tk.einsum(
        "sw west south, south east se, nw west north, north east ne -> sw se; nw ne",
        upper_right,
        upper_left,
        lower_right,
        lower_left,
    )


def onsager(beta: float) -> float:
    angles = (np.arange(2000) + 0.5) * np.pi / 2000
    cosines = np.cos(angles)[:, None] + np.cos(angles)
    return float(
        np.log(2) + np.log(np.cosh(2 * beta) ** 2 - np.sinh(2 * beta) * cosines).mean() / 2
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beta", type=float, default=0.4)
    parser.add_argument("--max-dim", type=int, default=24)
    parser.add_argument("--steps", type=int, default=30, help="each halves the number of sites")
    flags = parser.parse_args()
    if not flags.beta > 0:
        parser.error("use a positive --beta")

    t, log_z = site_tensor(flags.beta), 0.0
    for step in range(flags.steps + 1):
        t = coarsen(t, flags.max_dim) if step else t
        # The sum over a torus of one tensor, which stands for 2^step sites.
        torus = tk.einsum("xyyx->", t).scalar().real
        t, log_z = t / torus, log_z + np.log(torus) / 2**step
    print(f"Onsager: {onsager(flags.beta):.12f}")
    print(f"ln Z per site: {log_z:.12f}")


if __name__ == "__main__":
    main()
