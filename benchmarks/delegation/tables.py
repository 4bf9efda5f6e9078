"""The rows of the delegation benchmark's tables."""

import statistics
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from random import Random

from benchmarks.common import in_child
from tests.delegation.generators import SPEED, paper_problem, planted
from wayshare.roads.sources import bundled_area
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.run import run
from wayshare.solvers.delegation.paper.programs import PaperProgram
from wayshare.solvers.delegation.problem import Delegation
from wayshare.solvers.platoon.paper.size import full_size
from wayshare.solvers.platoon.problem import Platoon

SIZES = list(product((1, 2), (1, 2, 3, 4)))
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
        ratio = seconds["ip-a"] / seconds["exact"]
        finished = all(plan.status == "optimal" for plan in plans["ip-a"])
        yield [f"{large} x {capacity}", *cells, ratio if finished else f"over {ratio:.2g}" if ratio > 1 else "-"]


def _city(trips: str, seed: int, limit: float) -> Row:
    network = bundled_area("gothenburg").network
    random = Random(seed)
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
