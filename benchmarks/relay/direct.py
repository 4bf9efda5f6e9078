"""The search without handoffs beside PyVRP and VROOM, on vans that pick up and deliver in Gothenburg.

    python -m benchmarks.relay.direct [--parcels N ...] [--cases N] [--limit SECONDS]

It needs the `benchmarks` extra. The cases are those of seeds 0, 1 and so on, with nothing planted. All three get
the same table of whole seconds, the same time and two cores, and our checker judges every answer. Each van ends where
it starts, so an idle one costs nothing, as the peers assume.
"""

import argparse
import multiprocessing
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import timedelta
from statistics import geometric_mean

import numpy as np
import pyvrp
import vroom

from benchmarks.common import print_table
from wayshare.roads.sources import bundled_area
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.threads import THREADS
from wayshare.solvers.relay.check import check
from wayshare.solvers.relay.instance import Instance, build
from wayshare.solvers.relay.parts import Parts
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay
from wayshare.solvers.relay.search.direct import heuristic
from wayshare.solvers.relay.solution import Solution, Stop
from wayshare.solvers.routing.network import Network

Routes = list[list[tuple[int, bool]]]  # each stop's parcel, and whether it is the pickup

_SPEED = 20 / 3.6
_HOUR = 3600
_SHIFT = 8 * 3600
_SERVICE = 120
# For each kind of case: the width of a window, a van's capacity, and its price in seconds of driving.
_KINDS = {"half-hour windows": (_HOUR // 2, 10, 0), "3-hour windows, a price for each van": (3 * _HOUR, 30, _HOUR)}


def vans(parcels: int, kind: str, seed: int) -> Relay:
    """Places are drawn evenly from the junctions. There are vans to spare, and a second of a van costs 1."""
    streets = bundled_area("gothenburg").network
    rng = np.random.default_rng([seed, parcels])
    network = Network(
        streets.ids, streets.tails, streets.out.other, np.ceil(streets.out.length / _SPEED), directed=True
    )
    (width, capacity, fixed) = _KINDS[kind]
    depot = int(rng.integers(len(network)))
    van = Carrier(
        id="", origin=depot, destination=depot, speed=1.0, latest=_SHIFT + 3 * _HOUR, per_hour=_HOUR, van=True
    )
    cargo = []
    for number in range(parcels):
        origin, destination = rng.choice(len(network), 2, replace=False).tolist()
        ready = int(rng.integers(_HOUR, _SHIFT - width))
        due = ready + int(rng.integers(_HOUR, 2 * _HOUR))
        parcel = Parcel(id=f"p{number}", origin=origin, destination=destination, size=int(rng.integers(1, 5)))
        parcel = replace(parcel, earliest=ready, pickup_by=ready + width, deliver_from=due, latest=due + width)
        cargo.append(replace(parcel, pickup_seconds=_SERVICE, delivery_seconds=_SERVICE))
    fleet = tuple(replace(van, id=f"van {n}", capacity=capacity, fixed=fixed) for n in range(parcels // 6 + 4))
    return Relay(network=network, carriers=fleet, parcels=tuple(cargo), objective="money")


def _ours(instance: Instance, seconds: float) -> Routes:
    solution = heuristic.search(instance, Budget(seconds=seconds))
    return [[(stop.parcel, stop.pick) for stop in stops] for stops in solution.stops]


def _ends(instance: Instance) -> Iterator[tuple[Parcel, tuple[int, int, int], tuple[int, int, int]]]:
    """Each parcel, with the place and window of its pickup and of its drop."""
    for p, origin, destination in zip(
        instance.problem.parcels, instance.origin.tolist(), instance.destination.tolist()
    ):
        yield p, (origin, int(p.earliest), int(p.pickup_by)), (destination, int(p.deliver_from), int(p.latest))


def _pyvrp_run(data: pyvrp.ProblemData, until: float, seed: int) -> tuple[float, Routes]:
    result = pyvrp.solve(data, lambda _: time.time() > until, seed, collect_stats=False)
    routes = [[(stop.idx, stop.is_pickup()) for stop in route if stop.is_shipment()] for route in result.best.routes()]
    return result.cost(), routes if result.is_feasible() else []


def _pyvrp(instance: Instance, seconds: float) -> Routes:
    """It has one thread, so it runs with two seeds side by side, and the better counts."""
    fleet = instance.problem.carriers
    table = instance.tables[0].astype(np.int64)
    van = fleet[0]
    until = time.time() + seconds
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in table],
        clients=[],
        depots=[pyvrp.Depot(instance.homes.item(0))],
        vehicle_types=[
            pyvrp.VehicleType(len(fleet), [int(van.capacity)], fixed_cost=int(van.fixed), tw_late=int(van.latest))
        ],
        distance_matrices=[table],
        duration_matrices=[table],
        shipments=[
            pyvrp.Shipment(pickup[0], drop[0], *pickup[1:], _SERVICE, *drop[1:], _SERVICE, [int(parcel.size)])
            for parcel, pickup, drop in _ends(instance)
        ],
    )
    with ProcessPoolExecutor(THREADS, mp_context=multiprocessing.get_context("fork")) as pool:
        return min(pool.map(_pyvrp_run, [data] * THREADS, [until] * THREADS, range(THREADS)))[1]


def _vroom(instance: Instance, seconds: float) -> Routes:
    """At its highest level of exploration."""
    model = vroom.Input()
    home = instance.homes.item(0)
    model.set_durations_matrix("car", instance.tables[0].astype(np.uint32))
    for number, van in enumerate(instance.problem.carriers):
        hours = vroom.TimeWindow(0, int(van.latest))
        costs = vroom.VehicleCosts(fixed=int(van.fixed))
        model.add_vehicle(
            vroom.Vehicle(number, home, home, capacity=[int(van.capacity)], time_window=hours, costs=costs)
        )
    for number, (parcel, *ends) in enumerate(_ends(instance)):
        pickup, drop = (vroom.ShipmentStep(number, at, 0, _SERVICE, [vroom.TimeWindow(*hours)]) for at, *hours in ends)
        model.add_shipment(pickup, drop, vroom.Amount([int(parcel.size)]))
    steps = model.solve(5, THREADS, timedelta(seconds=seconds)).routes
    routes: Routes = [[] for _ in instance.problem.carriers]
    for van_number, kind, parcel_number in zip(steps["vehicle_id"], steps["type"], steps["id"]):
        if kind in ("pickup", "delivery"):
            routes[van_number].append((int(parcel_number), kind == "pickup"))
    return routes


def _judged(solver: Callable[[Instance, float], Routes], instance: Instance, limit: float) -> tuple[float, int, float]:
    """The cost without the stops, which is the same for all; the parcels left; and the seconds taken."""
    began = time.perf_counter()
    routes = solver(instance, limit)
    seconds = time.perf_counter() - began
    parts = Parts(instance)
    routes += [[]] * (len(instance.problem.carriers) - len(routes))
    places = instance.destination.tolist(), instance.origin.tolist()
    parts.take(parts.plan, Solution(tuple(tuple(Stop(p, places[up][p], up) for p, up in stops) for stops in routes)))
    plan = parts.to_plan()
    check(instance.problem, plan)
    return plan.cost - _SERVICE * sum(map(len, routes)), len(plan.unserved), seconds


def _rows(sizes: Sequence[int], cases: int, limit: float) -> Iterator[list[object]]:
    heuristic.warm_up()
    for parcels in sizes:
        for kind in _KINDS:
            instances = [build(vans(parcels, kind, seed), Budget()) for seed in range(cases)]
            results = [[_judged(solver, case, limit) for case in instances] for solver in (_ours, _pyvrp, _vroom)]
            costs = [geometric_mean(max(cost, 1) for cost, _, _ in own) for own in results]
            cells = list[str]()
            for cost, own in zip(costs, results):
                left = sum(left for _, left, _ in own)
                longest = max(seconds for _, _, seconds in own)
                figure = f"{cost / costs[0] - 1:+.1%}" if cells else f"{cost / _HOUR:.1f} h"
                cells.append(f"{f'{left} left' if left else figure} ({longest:.1f} s)")
            yield [parcels, kind, *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--parcels", type=int, nargs="+", default=[50, 200, 500])
    parser.add_argument("--cases", type=int, default=2, help="of each size and kind")
    parser.add_argument("--limit", type=float, default=4.0, help="seconds for each solver and case")
    given = parser.parse_args()
    print_table(
        f"Our cost, and the peers' above it, as a geometric mean of {given.cases} cases; and the longest time taken",
        ["parcels", "kind", "Wayshare", "PyVRP", "VROOM"],
        _rows(given.parcels, given.cases, given.limit),
    )


if __name__ == "__main__":
    main()
