"""Delegation and platoons: our methods beside the paper's programs on its grids, and the heuristic in a city.

`python -m benchmarks.delegation` is a short run. The paper's whole experiment is `--draws 30 --limit 60
--exact-limit 60`.
"""

import argparse
import statistics
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from random import Random

from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.run import run
from wayshare.solvers.delegation.grid import paper_problem
from wayshare.solvers.delegation.paper import PaperProgram
from wayshare.solvers.delegation.problem import Delegation, Large, Vehicle
from wayshare.solvers.platoon.exact import full_size
from wayshare.solvers.platoon.problem import Platoon
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Router

from benchmarks.common import in_child, print_table
from wayshare.roads.sources import bundled_area

SIZES = list(product((1, 2), (1, 2, 3, 4)))
SPEED = 30 / 3.6
Row = list[object]


def as_platoon(problem: Delegation) -> Platoon:
    return Platoon(network=problem.network, vehicles=problem.vehicles, speed=SPEED)


def program_sizes() -> Iterator[Row]:
    for large, capacity in SIZES:
        problem = paper_problem(large, capacity, seed=0)
        sizes = [
            PaperProgram(problem, "ip-na").size,
            PaperProgram(problem, "ip-a").size,
            full_size(as_platoon(problem)),
        ]
        yield [f"{large} x {capacity}", *(f"{size['variables']:,} / {size['constraints']:,}" for size in sizes)]


def _above(plans: list[Plan], best: list[float]) -> str:
    return f"{statistics.mean(plan.cost / least - 1 for plan, least in zip(plans, best)):.2%}"


def grids(draws: int, seed: int, limit: float, exact_limit: float) -> Iterator[Row]:
    limits = {"ip-na": limit, "ip-a": limit, "exact": exact_limit, "heuristic": 1.0}
    for large, capacity in SIZES:
        problems = [paper_problem(large, capacity, seed + draw) for draw in range(draws)]
        plans = {method: [run(p, method, time_limit=most) for p in problems] for method, most in limits.items()}
        best = [min(plan.cost for plan in same) for same in zip(*plans.values())]
        seconds = {method: statistics.geometric_mean(plan.seconds for plan in own) for method, own in plans.items()}
        cells = (
            f"{seconds[method]:.3g} s, {sum(plan.status == 'optimal' for plan in own)}/{draws}, {_above(own, best)}"
            for method, own in plans.items()
        )
        ratio, finished = seconds["ip-a"] / seconds["exact"], all(plan.status == "optimal" for plan in plans["ip-a"])
        yield [f"{large} x {capacity}", *cells, ratio if finished else f"over {ratio:.2g}" if ratio > 1 else "-"]


def planted(network: Network, large: int, capacity: int, random: Random) -> Delegation:
    """Each seat has a small vehicle whose trip lies along its host's, so the optimum is the large ones' own trips."""
    ways = Router(network).paths(
        [(random.randrange(len(network)), random.randrange(len(network))) for _ in range(3 * large)]
    )
    paths = [path for _, path in ways if len(path) > 10][:large]
    stretches = [(path, sorted(random.sample(range(len(path)), 2))) for path in paths for _ in range(capacity)]
    random.shuffle(stretches)
    return Delegation(
        network=network,
        large=tuple(
            Large(id=f"L{n}", origin=path[0], destination=path[-1], speed=SPEED, capacity=capacity)
            for n, path in enumerate(paths)
        ),
        small=tuple(
            Vehicle(id=f"s{n}", origin=path[a], destination=path[b], speed=SPEED)
            for n, (path, (a, b)) in enumerate(stretches)
        ),
    )


def _city(trips: str, seed: int, limit: float) -> Row:
    network, random = bundled_area("gothenburg").network, Random(seed)
    problem = planted(network, 40, 4, random)
    if trips != "planted":
        small = (replace(small, destination=random.randrange(len(network))) for small in problem.small)
        problem = replace(problem, small=tuple(small))
    plan = run(as_platoon(problem) if trips == "random, in platoons" else problem, "heuristic", time_limit=limit)
    assert plan.baseline and plan.bound
    return [trips, plan.seconds, f"{1 - plan.cost / plan.baseline.cost:.1%}", f"{plan.cost / plan.bound - 1:.2%}"]


def cities(seed: int, limit: float) -> Iterator[Row]:
    for trips in ("planted", "random", "random, in platoons"):
        row, megabytes = in_child(_city, trips, seed, limit)
        yield [*row, megabytes]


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
