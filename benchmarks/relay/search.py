"""The relay search on crowds: how close it comes to a known optimum, and how time and memory grow.

    python -m benchmarks.relay.search [--city]

`--city` adds 2,000 parcels and about 4,000 carriers on 50,000 junctions, which takes a few minutes.
"""

import argparse
import time
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.common import in_child, print_table
from tests.relay.crowds import planted, scattered, street_grid
from wayshare.roads.sources import bundled_area
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.run import run
from wayshare.solvers.relay import tables
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.relay.search.heuristic import search_both, warm_up
from wayshare.solvers.relay.solution import totals

Row = list[object]


def _solve(problem: Relay, least: float, limit: float) -> Row:
    plan = run(problem, "heuristic", time_limit=limit)
    assert plan.baseline
    gaps = (f"{side.cost / least - 1:+.2%}, {side.unserved_count} left" for side in (plan, plan.baseline))
    return [len(problem.network), len(problem.parcels), len(problem.carriers), limit, *gaps, plan.seconds]


def _growth(crowds: list[tuple[Relay, float, float]]) -> Iterator[Row]:
    for crowd in crowds:
        row, memory = in_child(_solve, *crowd)
        yield [*row, memory]


def _tables(problems: list[Relay]) -> Iterator[Row]:
    """SciPy's time is that of 50 rows, scaled to all of them."""
    for problem in problems:
        tables.warm_up(problem)
        began = time.process_time()
        instance = build(problem, Budget())
        ours, rows, arcs = time.process_time() - began, instance.tables.shape[1], problem.network.out
        graph = csr_array((arcs.length, arcs.other, arcs.first), shape=(len(problem.network),) * 2)
        began = time.process_time()
        dijkstra(graph, indices=np.resize(instance.junctions, 50))
        peer = (time.process_time() - began) * rows / 50
        yield [len(problem.network), rows, ours, peer, f"{peer / ours:.1f} x"]


def _patience(problem: Relay) -> Iterator[Row]:
    warm_up()
    instance = build(problem, Budget())
    for limit in (0, 2, 20):
        budget = Budget(seconds=limit) if limit else Budget()
        sides = [totals(instance, solution) for solution in search_both(instance, budget, effort=float(bool(limit)))]
        figures = [
            figure for side in sides[::-1] for figure in (side.unserved, (side.cost - instance.own.sum()) / 1000)
        ]
        yield [budget.elapsed, *figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--city", action="store_true")
    streets = bundled_area("gothenburg").network
    sizes = [(streets, 50, 10.0), (streets, 500, 30.0)]
    if parser.parse_args().city:
        sizes += [(street_grid(71), 200, 12.0), (street_grid(224), 2000, 120.0)]
    crowds = [(*planted(network, parcels), limit) for network, parcels, limit in sizes]
    print_table(
        "Planted crowds: cost above the optimum, with relays and without",
        ["junctions", "parcels", "carriers", "limit (s)", "plan", "baseline", "seconds", "peak MB"],
        _growth(crowds),
    )
    print_table(
        "Their distance tables, in CPU seconds",
        ["junctions", "rows", "Wayshare", "SciPy's Dijkstra", "ratio"],
        _tables([crowd[0] for crowd in crowds]),
    )
    print_table(
        "200 parcels and 400 carriers at random: what more time buys",
        ["seconds", "parcels left", "detour (km)", "left without relays", "detour without (km)"],
        _patience(scattered(streets, 200)),
    )


if __name__ == "__main__":
    main()
