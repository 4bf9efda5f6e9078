"""Confluence: the proof beside the paper's DP, the heuristic beside its greedy and NetworkX.

python -m benchmarks.confluence [exact] [heuristic] [large]
"""

import sys
import time
from collections.abc import Iterator
from statistics import geometric_mean
from typing import Any

import numpy as np

from benchmarks.common import in_child, print_table
from benchmarks.confluence.cases import random_problem
from wayshare.roads.sources import bundled_area
from wayshare.solvers.confluence.problem import Confluence
from wayshare.solvers.core.run import run
from wayshare.solvers.routing.network import Network

Row = list[object]
KINDS: dict[str, dict[str, Any]] = {
    "one fare": {},
    "taxis of 4": {"seats": 4},
    "alpha by size": {"alpha": (1, 0.75, 0.6, 0.5, 0.45)},
    "free destination": {"alpha": (1, 0.7, 0.55, 0.45), "destination": None},
}


def two_way(network: Network) -> Network:
    return Network(network.ids, network.tails, network.out.other, network.out.length, directed=False)


def above(cost: float, best: float) -> str:
    return f"{cost / best - 1:+.2%}"


def exact_rows(city: Network) -> Iterator[Row]:
    ratios = []
    for seed, (travellers, kind) in enumerate((count, kind) for count in (8, 10, 12) for kind in KINDS):
        problem = random_problem(city, travellers, seed, **KINDS[kind])
        exact, dp = (run(problem, method, time_limit=120) for method in ("exact", "dp"))
        assert exact.status == dp.status == "optimal" and abs(exact.cost - dp.cost) < 0.01
        ratios.append(dp.seconds / exact.seconds)
        yield [travellers, kind, exact.cost, exact.seconds, dp.seconds, ratios[-1]]
    yield ["", "geometric mean", "", "", "", geometric_mean(ratios)]


def by_networkx(problem: Confluence) -> tuple[float, float]:
    """The cost and seconds of its Steiner tree, not counting the making of its graph."""
    import networkx as nx

    network = problem.network
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(network.tails.tolist(), network.out.other.tolist(), network.out.length.tolist()))
    began = time.perf_counter()
    tree = nx.approximation.steiner_tree(graph, [problem.destination, *(one.origin for one in problem.travellers)])
    return tree.size("weight"), time.perf_counter() - began


def heuristic_rows(city: Network) -> Iterator[Row]:
    """NetworkX knows only one fare on two-way streets."""
    cases = [(two_way(city), count, "one fare") for count in (30, 200)]
    for seed, (network, travellers, kind) in enumerate([*cases, *((city, 200, kind) for kind in KINDS)]):
        problem = random_problem(network, travellers, seed, **KINDS[kind])
        ours = run(problem, "heuristic", time_limit=2)
        greedy = run(problem, "greedy", time_limit=120)
        row: Row = [travellers, kind + ("" if network.directed else ", two-way"), ours.cost, ours.seconds]
        row += [above(ours.bound or 0, ours.cost), above(greedy.cost, ours.cost), greedy.seconds]
        cost, seconds = (0.0, 0.0) if network.directed else by_networkx(problem)
        yield [*row, *([above(cost, ours.cost), seconds] if cost else ["", ""])]


def large(kind: str) -> Row:
    """1,000 travellers on a grid of 80,089 junctions, whose streets differ in length each way."""
    side = 283
    rng = np.random.default_rng(0)
    grid = np.arange(side * side).reshape(side, side)
    tails = np.r_[grid[:, :-1].ravel(), grid[:-1].ravel()]
    heads = np.r_[grid[:, 1:].ravel(), grid[1:].ravel()]
    ids = [str(number) for number in range(side * side)]
    lengths = rng.uniform(30, 150, 2 * len(tails))
    network = Network(ids, np.r_[tails, heads], np.r_[heads, tails], lengths, directed=True)
    plan = run(random_problem(network, 1000, 0, **KINDS[kind]), "heuristic", time_limit=5)
    assert plan.baseline
    return [kind, plan.cost, above(plan.cost, plan.baseline.cost), above(plan.bound or 0, plan.cost), plan.seconds]


def main(parts: list[str]) -> None:
    city = bundled_area("gothenburg").network
    if "exact" in parts:
        head = ["Travellers", "Kind", "Cost (m)", "exact (s)", "dp (s)", "Times as fast"]
        print_table("Proofs in Gothenburg", head, exact_rows(city))
    if "heuristic" in parts:
        head = ["Travellers", "Kind", "heuristic (m)", "s", "Bound", "greedy", "s", "steiner_tree", "s"]
        print_table("The heuristic in Gothenburg, and the others' costs against it", head, heuristic_rows(city))
    if "large" in parts:
        rows = ([*row, memory] for row, memory in (in_child(large, kind) for kind in ("one fare", "taxis of 4")))
        head = ["Kind", "Cost (m)", "Against going alone", "Bound", "s", "Peak MB"]
        print_table("1,000 travellers on 80,089 junctions", head, rows)


if __name__ == "__main__":
    main(sys.argv[1:] or ["exact", "heuristic", "large"])
