"""Delegation and platoons: our methods beside the paper's programs on its grids, and the heuristic in a city.

`python -m benchmarks.delegation` is a short run. The paper's whole experiment is `--draws 30 --limit 60
--exact-limit 60`.
"""

import argparse

from benchmarks.common import print_table
from benchmarks.delegation.tables import cities, grids, program_sizes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=1, help="grids of each size")
    parser.add_argument("--seed", type=int, default=0, help="of the first grid")
    parser.add_argument("--limit", type=float, default=1.5, help="seconds for ip-na and ip-a on each grid")
    parser.add_argument("--exact-limit", type=float, default=20, help="seconds for exact on each grid")
    parser.add_argument("--city-limit", type=float, default=7, help="seconds for each city")
    options = parser.parse_args()
    print_table(
        "Variables / constraints on a 10 x 10 grid",
        ["large x capacity", "IP-NA", "IP-A", "platoon program"],
        program_sizes(),
    )
    print_table(
        f"Fresh grids under the paper's rules: geometric mean time, proofs, and cost above the best of the four. "
        f"The paper's programs get {options.limit:g} s, exact {options.exact_limit:g} s and the heuristic 1 s.",
        ["large x capacity", "ip-na", "ip-a", "exact", "heuristic", "ip-a time / exact time"],
        grids(options.draws, options.seed, options.limit, options.exact_limit),
    )
    print_table(
        "The heuristic on Gothenburg, with 40 large and 160 small vehicles. Only for planted trips is the bound tight.",
        ["trips", "seconds", "saving", "above the bound", "peak MB"],
        cities(options.seed, options.city_limit),
    )


if __name__ == "__main__":
    main()
