"""Deliveries from one depot in Gothenburg: our vans beside PyVRP's, and the vans of a large plan with a crowd.

    python -m benchmarks.relay.depot [--parcels N ...] [--cases N] [--limit SECONDS] [--large N]

The cases are those of seeds 0, 1 and so on, with nothing planted. Both solvers get the same table of whole seconds, the
same time and two cores, and our checker judges every answer.
"""

import argparse
import multiprocessing
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from statistics import geometric_mean

import numpy as np
import pyvrp

from benchmarks.common import in_child, print_table
from wayshare.roads.sources import bundled_area
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.run import run
from wayshare.solvers.core.threads import THREADS
from wayshare.solvers.core.wording import count_text
from wayshare.solvers.relay.check import check
from wayshare.solvers.relay.instance import Instance, build
from wayshare.solvers.relay.parts import Parts
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay, RelayPoint
from wayshare.solvers.relay.search.direct import heuristic
from wayshare.solvers.relay.solution import Solution, Stop
from wayshare.solvers.routing.network import Network

Rounds = list[list[int]]  # the parcels of each van, in order

_SPEED = 20 / 3.6
_HOUR = 3600
_SHIFT = 10 * _HOUR
_SERVICE = 90
_KINDS = {"any time, about 20 a van": (_SHIFT, 50), "two-hour slots, about 60 a van": (2 * _HOUR, 150)}


def deliveries(parcels: int, kind: str, seed: int) -> Relay:
    """Doors are drawn evenly from the junctions. There are vans to spare, and a second of a van costs 1."""
    streets = bundled_area("gothenburg").network
    network = Network(
        streets.ids, streets.tails, streets.out.other, np.ceil(streets.out.length / _SPEED), directed=True
    )
    rng = np.random.default_rng([seed, parcels])
    width, capacity = _KINDS[kind]
    depot, *doors = rng.choice(len(network), parcels + 1, replace=False).tolist()
    cargo = []
    for number, door in enumerate(doors):
        opens = int(rng.integers(_HOUR, _SHIFT - width)) if width < _SHIFT else 0
        parcel = Parcel(id=f"p{number}", origin=depot, destination=door, size=int(rng.integers(1, 5)))
        cargo.append(replace(parcel, deliver_from=opens, latest=opens + width, delivery_seconds=_SERVICE))
    van = Carrier(id="", origin=depot, destination=depot, speed=1.0, latest=_SHIFT, per_hour=_HOUR, van=True)
    fleet = tuple(replace(van, id=f"van {n}", capacity=capacity) for n in range(4 * parcels // capacity + 6))
    return Relay(network=network, carriers=fleet, parcels=tuple(cargo), objective="money")


def with_a_crowd(problem: Relay, carriers: int) -> Relay:
    """Each has a trip of its own with ten minutes to spare, and half a van's pay. There are twelve lockers."""
    rng = np.random.default_rng(0)
    crowd = []
    for number in range(carriers):
        origin, destination = rng.choice(len(problem.network), 2, replace=False).tolist()
        leaves = int(rng.integers(_SHIFT - 2 * _HOUR))
        trip = Carrier(id=f"c{number}", origin=origin, destination=destination, speed=1.0, per_hour=_HOUR / 2)
        crowd.append(replace(trip, earliest=leaves, latest=leaves + 2 * _HOUR, max_detour=600, capacity=8))
    lockers = tuple(
        RelayPoint(id=f"r{at}", at=at) for at in rng.choice(len(problem.network), 12, replace=False).tolist()
    )
    return replace(problem, carriers=(*crowd, *problem.carriers), relay_points=lockers)


def _pyvrp_run(data: pyvrp.ProblemData, until: float, seed: int) -> tuple[float, Rounds]:
    result = pyvrp.solve(data, lambda _: time.time() > until, seed, collect_stats=False)
    rounds = [[stop.idx for stop in route if stop.is_client()] for route in result.best.routes()]
    return result.cost(), rounds if result.is_feasible() else []


def _pyvrp(instance: Instance, seconds: float) -> Solution:
    """It has one thread, so it runs with two seeds side by side, and the better counts."""
    fleet = instance.problem.carriers
    table = instance.tables[0].astype(np.int64)
    doors = instance.destination.tolist()
    until = time.time() + seconds
    clients = [
        pyvrp.Client(
            door, [int(p.size)], service_duration=_SERVICE, tw_early=int(p.deliver_from), tw_late=int(p.latest)
        )
        for door, p in zip(doors, instance.problem.parcels)
    ]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in table],
        clients=clients,
        depots=[pyvrp.Depot(instance.home(0))],
        vehicle_types=[pyvrp.VehicleType(len(fleet), [int(fleet[0].capacity)], tw_late=_SHIFT)],
        distance_matrices=[table],
        duration_matrices=[table],
    )
    with ProcessPoolExecutor(THREADS, mp_context=multiprocessing.get_context("fork")) as pool:
        rounds = min(pool.map(_pyvrp_run, [data] * THREADS, [until] * THREADS, range(THREADS)))[1]
    depot = instance.origin.item(0)
    routes = [(*(Stop(p, depot, True) for p in own), *(Stop(p, doors[p], False) for p in own)) for own in rounds]
    return Solution((*routes, *[()] * (len(fleet) - len(routes))))


def _driving(instance: Instance, solution: Solution) -> float:
    """The cost without the stops, which is the same for all; infinite if a parcel is left."""
    parts = Parts(instance)
    parts.take(parts.plan, solution)
    plan = parts.to_plan()
    check(instance.problem, plan)
    return np.inf if plan.unserved else plan.cost - _SERVICE * len(instance.chains)


def _rows(sizes: Sequence[int], cases: int, limit: float) -> Iterator[list[object]]:
    heuristic.warm_up()
    for parcels in sizes:
        for kind in _KINDS:
            instances = [build(deliveries(parcels, kind, seed), Budget()) for seed in range(cases)]
            ours = geometric_mean(_driving(case, heuristic.search(case, Budget(seconds=limit))) for case in instances)
            theirs = geometric_mean(_driving(case, _pyvrp(case, limit)) for case in instances)
            yield [parcels, kind, f"{ours / _HOUR:.1f} h", f"{theirs / ours - 1:+.1%}"]


def _large(parcels: int, carriers: int, limit: float) -> list[float]:
    """The costs of a plan, its baseline and its vans, and the seconds that it took."""
    problem = deliveries(parcels, "two-hour slots, about 60 a van", 0)
    plan = run(with_a_crowd(problem, carriers) if carriers else problem, time_limit=limit)
    assert plan.baseline and plan.vans_only and not plan.vans_only.unserved
    return [plan.cost, plan.baseline.cost, plan.vans_only.cost, plan.seconds]


def _large_rows(parcels: int, limit: float) -> Iterator[list[object]]:
    (*_, alone, seconds), memory = in_child(_large, parcels, 0, 6 * limit)
    yield [0, 6 * limit, "", "", f"{alone / _HOUR:.1f} h", seconds, memory]
    (*costs, seconds), memory = in_child(_large, parcels, parcels // 10, limit)
    yield [parcels // 10, limit, *(f"{cost / alone - 1:+.1%}" for cost in costs), seconds, memory]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--parcels", type=int, nargs="*", default=[100, 300, 1000])
    parser.add_argument("--cases", type=int, default=2, help="of each size and kind")
    parser.add_argument("--limit", type=float, default=10.0, help="seconds for each solver and case")
    parser.add_argument("--large", type=int, default=3000, help="parcels of the plan with a crowd; 0 for none")
    given = parser.parse_args()
    print_table(
        f"Our driving, and PyVRP's above it, as a geometric mean of {count_text(given.cases, 'case')}",
        ["parcels", "kind", "Wayshare", "PyVRP"],
        _rows(given.parcels, given.cases, given.limit),
    )
    if given.large:
        print_table(
            f"{given.large:,} parcels: each part's cost, above that of the vans alone with six times the limit",
            ["carriers", "limit (s)", "plan", "baseline", "vans", "seconds", "peak MB"],
            _large_rows(given.large, given.limit),
        )


if __name__ == "__main__":
    main()
