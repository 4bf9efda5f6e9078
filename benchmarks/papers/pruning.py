"""The second relay paper's experiments on its search tree: the three prunings, and the starting upper bound."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from statistics import geometric_mean

from benchmarks.common import print_table
from benchmarks.papers.relay import Sample, Size, samples
from benchmarks.papers.runs import Row, Setting, Timed, proven, same_optimum


def unpruned_nodes(legs: int, carriers: int) -> int:
    """A node at depth d is d legs in a line, parted among the carriers."""
    return sum(math.perm(legs, depth) * math.comb(depth + carriers - 1, depth) for depth in range(1, legs + 1))


def _cases(size: Size, setting: Setting, *, needs_relay: bool) -> list[Sample]:
    cases = (case for case in samples(size, setting) if case.needs_relay == needs_relay)
    return list(islice(cases, setting.samples or 3))


def _trees(cases: Iterable[Sample], setting: Setting, **options: bool) -> list[Timed]:
    """The paper's tree to the letter, unless `sharpen` is given. Each must reach the optimum of `exact`."""
    trees = []
    for case in cases:
        trees.append(proven(case.problem, "search-tree", setting, **({"sharpen": False} | options)))
        same_optimum(case.best, trees[-1])
    return trees


def _nodes(trees: list[Timed]) -> float:
    return geometric_mean(tree.plan.stats["nodes"] for tree in trees)


def _cpu(trees: list[Timed]) -> float:
    return geometric_mean(tree.cpu for tree in trees)


def _pruning_rows(size: Size, published: dict[str, float], setting: Setting) -> Iterator[Row]:
    """The tree that only the order prunes does not depend on the map or the windows, so one case stands for all."""
    cases = _cases(size, setting, needs_relay=False)
    trees = {"order": _trees(cases[:1], setting, time_pruning=False, cost_pruning=False)}
    if "all three" in published:
        trees["order, time"] = _trees(cases, setting, cost_pruning=False)
        trees["order, cost"] = _trees(cases, setting, time_pruning=False)
        trees["all three"] = _trees(cases, setting)
        trees["all three, sharpened"] = _trees(cases, setting, sharpen=True)
    order = trees["order"]
    whole = unpruned_nodes(size.parcels * (size.points + 1), size.carriers)
    theirs = {name: f"{seconds / published['order']:.3g}" for name, seconds in published.items()}
    yield [size, "none", f"{whole:,}", whole / _nodes(order), "-", theirs["none"]]
    for name, own in trees.items():
        ratios = _nodes(own) / _nodes(order), f"{_cpu(own) / _cpu(order):.2g}", theirs.get(name, "-")
        yield [size, name, _nodes(own), *ratios]


def print_prunings(setting: Setting) -> None:
    published = {  # seconds; for the last size they are Table 3's, with Table 2's ratio for no pruning
        Size(3, 3, 2): {"none": 464.9, "order": 121.6},
        Size(2, 3, 4): {"none": 5636.8, "order": 355.2},
        Size(3, 4, 2): {
            "none": 2015.0 * 679.3 / 640.1,
            "order": 679.3,
            "order, time": 556.8,
            "order, cost": 8.0,
            "all three": 11.2,
        },
    }
    print_table(
        "Prunings of `search-tree`: geometric means, and ratios to pruning by order alone.",
        ["parcels, carriers, points", "prunings", "nodes", "ratio of nodes", "ratio of CPU", "published ratio of time"],
        (row for size, seconds in published.items() for row in _pruning_rows(size, seconds, setting)),
    )


def _bound_rows(size: Size, published: float | None, setting: Setting) -> Iterator[Row]:
    """The paper sets a case that has a plan without relays against one that has none. We also switch the bound off."""
    direct = _cases(size, setting, needs_relay=False)
    bounded = _trees(direct, setting)
    rows = [
        ("the optimum without relays", bounded, "1" if published else "-"),
        ("switched off, same cases", _trees(direct, setting, starting_bound=False), "-"),
    ]
    if published:
        relayed = _trees(_cases(size, setting, needs_relay=True), setting)
        rows.append(("none, as a relay is needed", relayed, f"{published:.0f}"))
    for name, trees, theirs in rows:
        yield [size, name, _nodes(trees), _nodes(trees) / _nodes(bounded), f"{_cpu(trees):.2g}", theirs]


def print_starting_bound(setting: Setting) -> None:
    published = {Size(3, 5, 2): 63.0 / 3.0, Size(3, 8, 2): None}  # eight carriers who need a relay take too long
    head = ["parcels, carriers, points", "starting bound", "nodes", "ratio of nodes", "CPU seconds"]
    print_table(
        "The starting upper bound of `search-tree`, with all three prunings: geometric means.",
        [*head, "published ratio of time"],
        (row for size, ratio in published.items() for row in _bound_rows(size, ratio, setting)),
    )
