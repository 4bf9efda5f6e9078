"""Whole relay solves on towns in Gothenburg: what more time buys, and the memory that it takes.

    python -m benchmarks.relay.towns [--parcels N ...] [--limits SECONDS ...] [--seed N]

For a city, give `--parcels 2000 --limits 120 600`. A town is drawn as "Random scenario" draws it, and nothing is
planted: two carriers for each parcel, who drive, cycle or walk, with stops of a minute and the default pay.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from benchmarks.common import in_child, print_table
from wayshare.roads.sources import bundled_area
from wayshare.scenario.demand.drawing import fresh_scenario
from wayshare.scenario.demand.settings import Demand
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.rates import with_costs
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.run import run
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.routing.modes import Mode

_DEMAND = Demand(first=7 * 3600, last=11 * 3600, detour=300, shares={Mode.DRIVE: 40, Mode.BIKE: 40, Mode.WALK: 20})
_PARCELS_FOR_A_POINT = 10


def town(parcels: int, seed: int, *, plain: bool = False, **others: int) -> Relay:
    """In a `plain` one, everyone drives, stops take no time, and the objective is `distance`.

    `others` may give the numbers of `carriers` and `relay_points`.
    """
    settings = {
        "format": 2,
        "problem": "relay",
        "network": "gothenburg",
        "mode": "drive",
        "carriers": [],
        "parcels": [],
    }
    if not plain:
        settings = with_costs(settings | {"objective": "money", "service_seconds": 60})
    demand = replace(_DEMAND, shares={Mode.DRIVE: 100}) if plain else _DEMAND
    counts = {"parcels": parcels, "carriers": 2 * parcels, "relay_points": max(parcels // _PARCELS_FOR_A_POINT, 10)}
    document = fresh_scenario(settings, bundled_area("gothenburg"), seed, counts | others, demand=demand)
    problem = read_scenario(document, folder=Path.cwd()).problem
    assert isinstance(problem, Relay)
    return problem


def _cell(part: Plan) -> str:
    least = "proven" if part.status == "optimal" else f"at least {part.stats['least_unserved']}"
    return f"{part.unserved_count} left ({least}), {part.cost:,.0f}"


def _solve(parcels: int, seed: int, limit: float) -> list[object]:
    problem = town(parcels, seed)
    plan = run(problem, time_limit=limit)
    assert plan.baseline
    return [parcels, len(problem.carriers), limit, _cell(plan), _cell(plan.baseline), plan.seconds]


def _rows(sizes: Sequence[int], limits: Sequence[float], seed: int) -> Iterator[list[object]]:
    for parcels in sizes:
        for limit in limits:
            row, memory = in_child(_solve, parcels, seed, limit)
            yield [*row, memory]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--parcels", type=int, nargs="+", default=[100, 400])
    parser.add_argument("--limits", type=float, nargs="+", default=[5.0, 25.0], help="in seconds")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    print_table(
        "One town of each size: parcels left, and the cost in euros",
        ["parcels", "carriers", "limit (s)", "with relays", "without", "seconds", "peak MB"],
        _rows(given.parcels, given.limits, given.seed),
    )


if __name__ == "__main__":
    main()
