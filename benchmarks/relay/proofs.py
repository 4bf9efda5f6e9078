"""Relay proofs on Gothenburg's streets: the methods beside each other and beside a plain CP-SAT model.

    python -m benchmarks.relay.proofs [--cases N] [--limit SECONDS]

Every time includes shortest paths and the baseline. A method that is not done in the time counts as the whole limit.
"""

import argparse
import math
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice
from statistics import geometric_mean, median

from benchmarks.common import in_child, print_table
from tests.relay import cp_sat
from wayshare.roads.sources import bundled_area
from wayshare.scenario.demand.uniform import Sampler
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.run import run
from wayshare.solvers.relay.problem import Carrier, Parcel, Prices, Relay

Row = list[object]
_SPEED = 15 / 3.6
_HOUR = 3600.0


def town(parcels: int, carriers: int, seed: int, window: float = _HOUR) -> Relay:
    """Random trips in the town centre, with windows of about this length, under free rules."""
    sampler = Sampler(bundled_area("gothenburg"), seed)
    random = sampler.rng

    def opening(spread: float, least: float) -> tuple[float, float]:
        earliest = random.uniform(0, spread * window) if window < math.inf else 0.0
        return earliest, earliest + max(window * random.uniform(0.8, 1.3), 1.2 * least / _SPEED)

    movers = []
    cargo = []
    for number in range(carriers):
        origin, destination, length = sampler.trip()
        trip = Carrier(id=f"c{number}", origin=origin, destination=destination, speed=_SPEED)
        (earliest, latest) = opening(0.7, length)
        movers.append(replace(trip, earliest=earliest, latest=latest, capacity=float(random.integers(1, 3))))
    for number in range(parcels):
        origin, destination, length = sampler.trip()
        earliest, latest = opening(0.5, length)
        cargo.append(Parcel(id=f"p{number}", origin=origin, destination=destination, earliest=earliest, latest=latest))
    return Relay(network=sampler.area.network, carriers=tuple(movers), parcels=tuple(cargo), points_per_parcel=2)


def _proven(plan: Plan) -> bool:
    return plan.status == "optimal" and plan.baseline is not None and plan.baseline.status == "optimal"


def _paper_cases(parcels: int, carriers: int, cases: int, limit: float) -> list[tuple[Relay, Plan]]:
    """The papers' methods need cases in which everything can be delivered."""
    problems = (replace(town(parcels, carriers, seed), rules="paper") for seed in count())
    solved = ((problem, run(problem, time_limit=limit)) for problem in problems)
    return list(islice((case for case in solved if not case[1].unserved), cases))


def _method_cell(cases: list[tuple[Relay, Plan]], method: str, limit: float) -> str:
    try:
        plans = [run(problem, method, time_limit=limit) for problem, _ in cases]
    except InputError:
        return "refused"
    gap = max(plan.cost / best.cost - 1 if not plan.unserved else math.inf for plan, (_, best) in zip(plans, cases))
    note = "" if all(map(_proven, plans)) else f" (worst {gap:+.1%})"
    return f"{1000 * geometric_mean(plan.seconds for plan in plans):,.0f}{note}"


def _beside_each_other(cases: int, limit: float) -> Iterator[Row]:
    for parcels, carriers in (2, 3), (3, 5), (6, 8), (10, 12):
        solved = _paper_cases(parcels, carriers, cases, limit)
        peer = []
        for problem, plan in solved:
            began = time.perf_counter()
            answer = cp_sat.solve(problem, limit)
            peer.append(time.perf_counter() - began)
            assert not (answer and _proven(plan)) or (answer[0] == 0 and abs(answer[1] - plan.cost) < 1)
        ours = geometric_mean(plan.seconds for _, plan in solved)
        small = ["search-tree", "enumerate"] if parcels <= 3 else []
        others = [_method_cell(solved, method, limit) for method in ("heuristic", *small)] + ["-"] * (2 - len(small))
        ratio = "-" if max(peer) >= limit else f"{geometric_mean(peer) / ours:,.0f} x"
        theirs = f"cut off at {limit:g} s" if max(peer) >= limit else 1000 * geometric_mean(peer)
        yield [f"{parcels}, {carriers}", 1000 * ours, *others, theirs, ratio]


def _everyday(cases: int, limit: float) -> Iterator[Row]:
    prices = Prices(income=1.5, loaded=1.5, empty=1.0)
    for objective in "distance", "fairness", "profit":
        for name, window in ("an hour", _HOUR), ("none", math.inf):
            problems = [replace(town(4, 6, seed, window), objective=objective, prices=prices) for seed in range(cases)]
            plans = [run(problem, time_limit=limit) for problem in problems]
            times = [1000 * plan.seconds for plan in plans]
            yield [objective, name, f"{sum(map(_proven, plans))} of {cases}", median(times), max(times)]


def _grown(parcels: int, carriers: int, limit: float) -> Row:
    plan = run(replace(town(parcels, carriers, 0), rules="paper"), "exact", time_limit=limit)
    return [parcels, carriers, plan.seconds, plan.status, f"{1 - (plan.bound or 0) / plan.cost:.1%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cases", type=int, default=2, help="of each size")
    parser.add_argument("--limit", type=float, default=5.0, help="seconds for each method and case")
    given = parser.parse_args()
    print_table(
        "The paper's rules with two points a parcel: milliseconds, as a geometric mean",
        ["parcels, carriers", "auto", "heuristic", "search-tree", "enumerate", "CP-SAT", "CP-SAT / auto"],
        _beside_each_other(given.cases, given.limit),
    )
    print_table(
        "Free rules, 4 parcels, 6 carriers and 8 relay points, by `auto` with a limit of 1 s",
        ["objective", "windows", "plan and baseline proven", "median ms", "longest ms"],
        _everyday(5 * given.cases, 1.0),
    )
    sizes = (3, 5), (10, 15), (30, 50)
    print_table(
        "`exact` under the paper's rules, up to ten times the papers' size",
        ["parcels", "carriers", "seconds", "status", "gap to the bound", "peak MB"],
        ([*row, memory] for row, memory in (in_child(_grown, *size, 4 * given.limit) for size in sizes)),
    )


if __name__ == "__main__":
    main()
