"""What a timetable costs the relay search, and what it brings: one town, with its lines and without.

    python -m benchmarks.relay.lines [--limit SECONDS] [--seeds N]

The town has 400 parcels, 400 carriers and 60 relay points. Each of 15 routes calls at eight of the points, drawn at
random, and runs 100 times each way: 3,000 runs. Nothing is planted.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.common import in_child, print_table
from benchmarks.relay.iterations import milliseconds
from benchmarks.relay.towns import town
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.run import run
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.problem import Call, Line, Relay, RelayPoint
from wayshare.solvers.relay.search import heuristic

_PARCELS = 400
_CARRIERS = 400
_POINTS = 60
_ROUTES = 15
_CALLS = 8
_RUNS = 100  # of a route, each way
_FIRST_RUN = 6 * 3600
_HEADWAY = 240
_SLOWER_THAN_A_CAR = 1.5
_CAPACITY = 10


def _quickest_times(problem: Relay) -> Floats:
    """Between the relay points, in seconds, by any mode."""
    instance = build(problem, Budget())
    place = {junction: number for number, junction in enumerate(instance.junctions.tolist())}
    places = [place[point.at] for point in problem.relay_points]
    by_mode = [table[np.ix_(places, places)] for table in instance.tables]
    return np.asarray(np.min(by_mode, axis=0), np.float64)


def _route(times: Floats, rng: np.random.Generator) -> list[int]:
    """Some points, from an outermost one, and always on to the nearest."""
    left = rng.choice(len(times), _CALLS, replace=False).tolist()
    order = [max(left, key=lambda point: times[point, left].sum())]
    left.remove(order[0])
    while left:
        order.append(min(left, key=lambda point: times[order[-1], point]))
        left.remove(order[-1])
    return order


def _line(name: str, points: list[RelayPoint], between: Floats, first: float) -> Line:
    calls = np.ceil(np.concatenate([[0], np.cumsum(between * _SLOWER_THAN_A_CAR)]))
    runs = tuple(tuple(Call(at, at) for at in (calls + first + run * _HEADWAY).tolist()) for run in range(_RUNS))
    return Line(
        id=name,
        calls_at=tuple(point.id for point in points),
        junctions=tuple(point.at for point in points),
        runs=runs,
        capacity=_CAPACITY,
    )


def town_with_lines(seed: int) -> Relay:
    problem = town(_PARCELS, seed, carriers=_CARRIERS, relay_points=_POINTS)
    times = _quickest_times(problem)
    rng = np.random.default_rng(seed)
    lines = []
    for number in range(_ROUTES):
        out = _route(times, rng)
        for way, order in (("out", out), ("back", out[::-1])):
            points = [problem.relay_points[point] for point in order]
            first = _FIRST_RUN + int(rng.integers(_HEADWAY))
            lines.append(_line(f"{number} {way}", points, times[order[:-1], order[1:]], first))
    return replace(problem, lines=tuple(lines))


def _solve(seed: int, limit: float, with_lines: bool) -> list[object]:
    problem = town_with_lines(seed)
    if not with_lines:
        problem = replace(problem, lines=())
    heuristic.warm_up()
    plan = run(problem, time_limit=limit)
    runs = sum(len(line.runs) for line in problem.lines)
    return [seed, runs, plan.unserved_count, plan.cost, len(plan.rides), milliseconds(problem), plan.seconds]


def _rows(seeds: int, limit: float) -> Iterator[list[object]]:
    for seed in range(seeds):
        for with_lines in (False, True):
            row, memory = in_child(_solve, seed, limit, with_lines)
            yield [*row, memory]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--limit", type=float, default=25.0, help="seconds for each plan")
    parser.add_argument("--seeds", type=int, default=1)
    given = parser.parse_args()
    print_table(
        "Each town without its lines, and with them",
        ["seed", "runs", "parcels left", "cost", "rides", "ms an iteration", "seconds", "peak MB"],
        _rows(given.seeds, given.limit),
    )


if __name__ == "__main__":
    main()
