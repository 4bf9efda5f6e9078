"""Ruin and recreate under simulated annealing: cut some legs near one another, and attach the loose groups again."""

from typing import NamedTuple

import numpy as np
from wayshare.solvers.confluence.exact.table import NONE, Records
from wayshare.solvers.confluence.instance import Meeting
from wayshare.solvers.confluence.rates import seats_of
from wayshare.solvers.confluence.search.forest import (
    LOOSE,
    NODE,
    UNUSED,
    Forest,
    cut,
    go_to_goal,
    is_full,
    loose_forest,
    ordered,
    refresh,
    tidy,
)
from wayshare.solvers.confluence.search.insertion import (
    ONE,
    Searcher,
    attach,
    explore,
    lay_trail,
    new_searcher,
    new_stamp,
)
from wayshare.solvers.confluence.solution import ROOT, Tree, alone
from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.integers import wide
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.routing.network import Arcs

_MOST_CUTS = 9
_HEAT = 0.25  # at the start, as a share of what the median leg costs
_TIME_TO_COOL = 15  # iterations a traveller; a shorter run starts cooler


class _Schedule(NamedTuple):
    """The temperature falls evenly from `heat` to nothing. `patience` is the usual length of a search, in junctions."""

    seed: int
    iterations: int
    heat: float
    patience: float


def build(meeting: Meeting, arcs: Arcs, order: Ints, seed: int, flag: Flag) -> Tree:
    """A first tree: the parties attached in this order, and each merge moved once. Searches keep to `arcs`.

    Where seats are few, only groups close by are joined: a small gain far away would take a seat from a neighbour.
    """
    crowded = seats_of(meeting.rates) < len(meeting)
    schedule = _Schedule(seed, 1, 0.0, 0.35 * len(meeting.network) / len(meeting) if crowded else _patience(meeting))
    return _run(meeting, loose_forest(meeting), new_searcher(meeting, arcs), order, schedule, flag) or alone(meeting)


def anneal(meeting: Meeting, arcs: Arcs, start: Tree, iterations: int, seed: int, flag: Flag) -> Tree:
    """The best tree met. Searches keep to `arcs`, which must hold the tree and the ways to the destination."""
    searcher = new_searcher(meeting, arcs)
    forest = planted(meeting, start, searcher)
    costs = forest.nodes["cost"]
    heat = _HEAT * float(np.median(costs[costs > 0])) if costs.any() else 0.0
    heat *= min(iterations / len(meeting) / _TIME_TO_COOL, 1.0)
    schedule = _Schedule(seed, iterations, heat, _patience(meeting))
    return _run(meeting, forest, searcher, np.empty(0, np.int32), schedule, flag) or start


def planted(meeting: Meeting, tree: Tree, searcher: Searcher | None = None) -> Forest:
    """A tree laid out on the map. Its nodes keep their numbers."""
    forest = loose_forest(meeting)
    _plant(forest, searcher or new_searcher(meeting, meeting.network.out), tree.at, tree.parent)
    return forest


def _patience(meeting: Meeting) -> float:
    return max(200.0, 6 * len(meeting.network) / len(meeting))


def _run(
    meeting: Meeting, forest: Forest, searcher: Searcher, order: Ints, schedule: _Schedule, flag: Flag
) -> Tree | None:
    saved, best = np.empty(len(forest.nodes), NODE), np.empty(len(forest.nodes), NODE)
    if not _anneal(
        forest, searcher, order.astype(np.int32), schedule, saved, best, np.empty(len(saved), np.int32), flag
    ):
        return None
    return ordered(best["at"], best["parent"], best["size"], meeting.destination, best["cost"].sum(), len(meeting))


@lean_kernel
def _plant(forest: Forest, searcher: Searcher, at: Ints, parent: Ints) -> None:
    """Lay a tree into a loose forest. Each node is complete before its parent is looked at."""
    nodes, count = forest.nodes, len(forest.nodes) // 2
    forest.tally[0].unused = len(at)
    for node in range(count, len(at)):
        nodes[node].at, nodes[node].parent, nodes[node].one = at[node], LOOSE, NONE
    for node in range(len(at)):
        if parent[node] == ROOT:
            go_to_goal(forest, node)
            continue
        above = nodes[parent[node]]
        explore(searcher, wide(ONE), new_stamp(forest), wide(at[node]), wide(above.at), 0.0, 0.0)
        lay_trail(forest, searcher, node, wide(ONE), wide(above.at))
        refresh(forest, node)
        nodes[node].parent, above.one, above.other = parent[node], node, above.one


@inner
def _copy(source: Records, target: Records) -> None:
    for node in range(len(source)):
        target[node] = source[node]


@inner
def _random(count: int) -> int:
    return int(np.random.random() * count)


@lean_kernel
def _anneal(
    forest: Forest,
    searcher: Searcher,
    order: Ints,
    schedule: _Schedule,
    saved: Records,
    best: Records,
    queue: Ints,
    flag: Flag,
) -> bool:
    """False if the forest had no room for even the first plan."""
    np.random.seed(schedule.seed)
    tally, live = forest.tally[0], 0
    for party in order:
        attach(forest, searcher, wide(party), 0.0 if halted(flag) else 8 * schedule.patience, 0.0, 0.0)
        if 2 * tally.steps > len(forest.steps) and not is_full(forest):
            tidy(forest)
    if is_full(forest):
        return False
    _copy(forest.nodes, best)
    least = tally.cost
    for iteration in range(schedule.iterations):
        if halted(flag):
            break
        if tally.steps > min(2 * live + 200, len(forest.steps) // 2):
            tidy(forest)
            live = tally.steps
        _copy(forest.nodes, saved)
        cost, unused = tally.cost, tally.unused
        allowed = cost - schedule.heat * (1 - iteration / schedule.iterations) * np.log(1 - np.random.random())
        if iteration or not len(order):
            for node in range(len(forest.nodes)):
                forest.nodes[node].touched = 0
            _ruin(forest, searcher, schedule, queue)
        _recreate(forest, searcher, schedule, queue, flag)
        if tally.cost > allowed or is_full(forest):
            _copy(saved, forest.nodes)
            tally.cost, tally.unused = cost, unused
        elif tally.cost < least:
            _copy(forest.nodes, best)
            least = tally.cost
    return True


@inner
def _ruin(forest: Forest, searcher: Searcher, schedule: _Schedule, queue: Ints) -> None:
    """Cut the legs that a search from a random node meets first: any legs, or only those that start there."""
    nodes, arcs, spots, keys, items = forest.nodes, searcher.arcs, searcher.spots[ONE], searcher.keys, searcher.items
    centre, stamp = _random(len(nodes)), new_stamp(forest)
    source = nodes[centre if nodes[centre].parent != UNUSED else centre - len(nodes) // 2].at
    wanted, kind = min(1 + _random(_MOST_CUTS), len(queue)), _random(3)
    spots[source].cost, spots[source].stamp = 0.0, stamp
    keys[0], items[0], size, found, patience = 0.0, source, wide(1), 0, 4 * schedule.patience
    while size and found < wanted and patience > 0:
        reached, junction = keys[0], items[0]
        size = pop(keys, items, size)
        if reached > spots[junction].cost:
            continue
        number, patience = forest.first_step[junction], patience - 1
        while number != NONE and found < wanted:
            node = forest.steps[number].node
            leg = nodes[node]
            fits = (
                leg.begin <= number < leg.end and (kind == 0 or number == leg.begin) and (kind < 2 or leg.one == NONE)
            )
            if fits and searcher.offers[node].stamp != stamp:
                searcher.offers[node].stamp, queue[found], found = stamp, node, found + 1
            number = forest.steps[number].next
        for arc in range(arcs.first[junction], arcs.first[junction + 1]):
            spot, onward = spots[arcs.other[arc]], reached + arcs.length[arc]
            if spot.stamp != stamp or onward < spot.cost:
                spot.cost, spot.stamp = onward, stamp
                size = push(keys, items, size, onward, wide(arcs.other[arc]))
    for number in range(found):
        if nodes[queue[number]].parent >= ROOT:
            cut(forest, wide(queue[number]))


@inner
def _recreate(forest: Forest, searcher: Searcher, schedule: _Schedule, queue: Ints, flag: Flag) -> None:
    """Attach the loose groups in random order. Then cut and attach each that was touched, which moves its merge."""
    nodes, patience = forest.nodes, schedule.patience / (1.001 - np.random.random()) ** 0.5
    for polishing in range(2):
        count = 0
        for node in range(len(nodes)):
            if nodes[node].parent == LOOSE or (polishing and nodes[node].touched and nodes[node].parent != UNUSED):
                place = _random(count + 1)
                queue[count], queue[place], count = queue[place], node, count + 1
        for number in range(count):
            node = wide(queue[number])
            if nodes[node].parent != UNUSED and not is_full(forest) and not (polishing and halted(flag)):
                cut(forest, node)
                attach(forest, searcher, node, patience, 1.5, 0.0 if polishing else 0.1)
