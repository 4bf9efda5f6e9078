"""Trucks on Gothenburg: `auto` beside `euler-split` and plain PyVRP at equal time, and from 1,000 to 10,000 loads."""

import argparse
import math
from collections.abc import Iterator

import numpy as np
import pyvrp

from benchmarks.common import in_child, print_table
from wayshare.roads.sources import bundled_area
from wayshare.scenario.demand.uniform import Sampler
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.run import run
from wayshare.solvers.trucks.instance import build
from wayshare.solvers.trucks.problem import Load, Trucks
from wayshare.solvers.trucks.search.vrp import Clients

HOUR = 3600
FLEETS = ((10, 30, 40, 0), (120, 80, 60, 0), (40, 300, 120, 0), (40, 200, 120, 2))  # facilities, loads, km, hours


def generate(facilities: int, truckloads: int, limit_km: float, window_hours: float = 0) -> Trucks:
    """Random loads, of several truckloads each where facilities are few. A limit or a window of 0 is none."""
    sampler = Sampler(bundled_area("gothenburg"), seed=truckloads)
    rng = sampler.rng
    places = sampler.rng.choice(sampler.junctions, facilities + 1, replace=False)
    loads = list[Load]()
    left = truckloads
    while left:
        origin, destination = rng.choice(places[1:], 2, replace=False).tolist()
        count = min(int(rng.integers(1, min(truckloads // facilities, 8) + 2)), left)
        start = rng.uniform(8.5, 15.5 - window_hours) * HOUR if window_hours else 0.0
        end = start + window_hours * HOUR if window_hours else math.inf
        loads.append(
            Load(id=str(left), origin=origin, destination=destination, count=count, earliest=start, latest=end)
        )
        left -= count
    return Trucks(
        network=sampler.area.network,
        depot=int(places[0]),
        loads=tuple(loads),
        speed=30 / 3.6,
        max_distance=1000 * limit_km or math.inf,
        shift_start=8 * HOUR,
        shift_end=16 * HOUR if window_hours else math.inf,
    )


def plain_pyvrp(problem: Trucks, seconds: float) -> tuple[int, float]:
    """One client for each truckload and a fixed cost for each truck, from PyVRP's own start."""
    instance = build(problem)
    clients = Clients(instance)
    budget = Budget(seconds=seconds)
    result = pyvrp.solve(clients.data(instance.truckloads), lambda _cost: budget.spent, collect_stats=False)
    return instance.rank(instance.repaired(clients.routes(result.best)))


def _fleet_rows(seconds: float) -> Iterator[list[object]]:
    for facilities, truckloads, limit, window in FLEETS:
        problem = generate(facilities, truckloads, limit, window)
        plan, paper = (run(problem, method, time_limit=seconds) for method in ("auto", "euler-split"))
        others = (len(paper.routes), paper.cost), plain_pyvrp(problem, seconds)
        yield [
            f"{truckloads} among {facilities}, {limit} km" + (f", {window} h windows" if window else ""),
            f"{len(plan.routes)}, {plan.cost / 1000:,.1f} km",
            "proven"
            if plan.status == "optimal"
            else f"{plan.stats['least_trucks']}, {(plan.bound or 0) / 1000:,.1f} km",
            plan.seconds,
            *(f"{trucks}, {cost / plan.cost:.4f} x" for trucks, cost in others),
        ]


def _growth(truckloads: int, limit: float, window: float, seconds: float) -> list[object]:
    first: list[float] = []
    plan = run(
        generate(200, truckloads, limit, window),
        time_limit=seconds,
        on_progress=lambda progress: first.append(progress.seconds) if progress.cost else None,
    )
    gap = "proven" if plan.status == "optimal" else f"{plan.cost / (plan.bound or np.nan) - 1:.2%}"
    return [first[0], plan.seconds, f"{len(plan.routes)} ({plan.stats['least_trucks']})", gap]


def _growth_rows(seconds: float) -> Iterator[list[object]]:
    for rules, limit, window in (("one truck", 0, 0), ("150 km", 150, 0), ("150 km, 3 h windows", 150, 3)):
        for truckloads in (1000, 10_000) if window else (1000, 3000, 10_000):
            figures, memory = in_child(_growth, truckloads, limit, window, seconds)
            yield [rules, f"{truckloads:,}", *figures, round(memory)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5, help="the time limit of each run")
    seconds = parser.parse_args().seconds
    head = "Truckloads among facilities", "auto", "Bounds", "Seconds", "euler-split", "PyVRP alone"
    print_table(
        f"Trucks and distance within {seconds:g} s, the others' distance over auto's", head, _fleet_rows(seconds)
    )
    columns = "Rules", "Truckloads", "First plan (s)", "Seconds", "Trucks (least)", "Above the bound", "Peak MB"
    print_table(f"Growth among 200 facilities, within {seconds:g} s", columns, _growth_rows(seconds))


if __name__ == "__main__":
    main()
