"""Prints a peer's time over ours, from the lines that the two sides have printed.

Each file holds one or more whole runs, one after the other. A case's time is its median over them.
"""

import argparse
import json
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any, NamedTuple

from timing import NAMES, Case, read_cases


class Key(NamedTuple):
    #: The cases of one group are averaged.
    group: str
    case: str


def name(case: Case) -> str:
    return " ".join(str(case[field]) for field in NAMES if field in case)


def groups(case: Case) -> dict[str, str]:
    """The group of each time that is measured of a case."""
    if "one_site_flops" in case:
        flops = case["one_site_flops"]
        size = "large" if flops >= 1e8 else "medium" if flops >= 1e6 else "small"
        return {"one_site_ms": f"one site, {size}", "two_site_ms": f"two sites, {size}"}
    if "tensors" in case:
        kind = "dense" if case["symmetry"] == "Trivial" else "symmetric"
        return {"ms": f"networks, {kind if case['flops'] > 1e7 else 'small'}"}
    return {"ms": case["name"]}


def read_times(path: Path) -> dict[Key, list[float]]:
    """The time of each case in each run. Cases with one name are told apart by their order."""
    lines: dict[str, list[Any]] = defaultdict(list)
    for line in map(json.loads, path.read_text().splitlines()):
        lines[name(line)].append(line)
    cases: dict[str, list[Case]] = defaultdict(list)
    for case in read_cases("dmrg_workloads.toml") + read_cases("networks.toml"):
        cases[name(case)].append(case)
    return {
        Key(group, f"{title} ({k + 1})"): [line[field] for line in own[k :: len(cases[title])]]
        for title, own in lines.items()
        for k, case in enumerate(cases[title])
        for field, group in groups(case).items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ours", type=Path, help="the output of `cargo xtask bench --json`")
    parser.add_argument("peer", type=Path, help="that of a script in this folder")
    arguments = parser.parse_args()
    ours, peer = read_times(arguments.ours), read_times(arguments.peer)

    print("| Cases | Count | Mean | Over the runs | Least | Most | The least |")
    print("|---|--:|--:|--:|--:|--:|---|")
    for group in sorted({key.group for key in ours.keys() & peer.keys()}):
        keys = [key for key in ours if key.group == group and key in peer]
        ratios = {key.case: median(peer[key]) / median(ours[key]) for key in keys}
        # Each run of ours is set against the peer's run with that number, as far as it has them.
        means = [
            geometric_mean(peer[key][run % len(peer[key])] / ours[key][run] for key in keys)
            for run in range(len(ours[keys[0]]))
        ]
        least = min(ratios, key=ratios.__getitem__)
        print(
            f"| {group} | {len(keys)} | {geometric_mean(ratios.values()):.2f} "
            f"| {min(means):.2f} to {max(means):.2f} "
            f"| {ratios[least]:.2f} | {max(ratios.values()):.2f} | {least} |"
        )


if __name__ == "__main__":
    main()
