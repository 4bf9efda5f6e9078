"""The second paper's method: give out the legs depth first, carrier by carrier, and cut what cannot be best.

Section numbers are those of Fujii and Asano, "中継可能な協調型輸送の提案とアルゴリズムの効率化". Its recursive
Algorithm 1 is written here as one `_step` per node, which `search_tree` runs compiled and `watch` runs in plain Python.
"""

import math
from collections.abc import Iterator
from enum import IntEnum
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.kernel import halted, inlined, inner, lean_kernel
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.relay.paper.legs import (
    Assignment,
    Timetable,
    Work,
    assign,
    blank_timetable,
    earliest_times,
    keep,
    sort_legs,
)


class Verdict(IntEnum):
    """What becomes of a node. The four after the cuts are for leaves, where every leg has been given out."""

    GROWN = 0
    CUT_BY_TIME = 1
    CUT_BY_COST = 2
    CUT_BY_ORDER = 3
    DEADLOCK = 4
    BREAKS_A_LIMIT = 5
    NO_BETTER = 6
    BEST_SO_FAR = 7
    NO_MORE_NODES = 8


class Pruning(NamedTuple):
    """The paper's three prunings. `sharpen` is ours: two of them then use all that the path to a node has fixed."""

    time: bool = True
    cost: bool = True
    order: bool = True
    sharpen: bool = True


class Node(NamedTuple):
    """`carrier` takes `leg` next. Nodes are numbered from 1, below a root 0. `upper` is the bound after this node."""

    number: int
    parent: int
    carrier: int
    leg: int
    lower: float
    upper: float
    verdict: Verdict


class _Tree(NamedTuple):
    """The path from the root. Entry d of `choice`, `carrier` and `leg` is the node at depth d; the root's is 0."""

    depth: Ints  # one entry
    choice: Ints  # how many of its parent's children have been tried
    carrier: Ints
    leg: Ints
    cost1: Floats
    cost2: Floats
    clock: Floats  # when the leg ends, at the soonest
    upper: Floats  # one entry
    in_time: NDArray[np.bool_]  # [carrier, leg]
    last_chance: Ints  # [leg]: the last carrier that has time for it
    assignment: Assignment
    best: Assignment
    table: Timetable


def _narrowed(work: Work) -> Work:
    """Each leg's window leaves time for its parcel's other legs, at the speed of the fastest carrier."""
    legs, pace = work.legs.copy(), work.carriers["pace"].min(initial=math.inf)
    later = (legs["follows"] >= 0).nonzero()[0]
    for leg in later:
        legs["opens"][leg] = legs["opens"][leg - 1] + legs["length"][leg - 1] * pace
    for leg in later[::-1]:
        legs["due"][leg - 1] = legs["due"][leg] - legs["length"][leg] * pace
    return work._replace(legs=legs)


def _plant(work: Work, upper: float) -> _Tree:
    legs, carriers, distance = work.legs, work.carriers[:, None], work.distance
    alone = distance[carriers["home"], legs["start"]] + legs["length"] + distance[legs["end"], carriers["home"]]
    in_time = carriers["earliest"] + alone * carriers["pace"] <= carriers["latest"]  # section 4.5.1
    leaving = legs["opens"] + (legs["length"] + distance[legs["end"], carriers["home"]]) * carriers["pace"]
    arriving = carriers["earliest"] + (distance[carriers["home"], legs["start"]] + legs["length"]) * carriers["pace"]
    able = in_time & (leaving <= carriers["latest"]) & (arriving <= legs["due"])
    last_chance = (able * np.arange(len(carriers))[:, None]).max(axis=0, initial=0).astype(np.int32)
    choice, carrier, leg = np.zeros((3, len(legs) + 2), np.int32)
    cost1, cost2, clock = np.zeros((3, len(legs) + 2))
    leg[:], cost1[0], cost2[0] = -1, legs["length"].sum(), distance[carriers["home"], carriers["home"]].sum()
    path = np.zeros(1, np.int32), choice, carrier, leg, cost1, cost2, clock
    return _Tree(
        *path, np.array([upper], np.float64), in_time, last_chance, assign(work), assign(work), blank_timetable(work)
    )


@inlined
def _next_node(work: Work, tree: _Tree) -> int:
    """Move to the next child, or back up when there is none. Returns its depth, or 0 when the tree is done.

    As in Algorithm 1, the later carriers' children come first, and the same carrier's last.
    """
    legs, depth = len(work.legs), tree.depth[0] + 1
    while depth:
        if tree.leg[depth] >= 0:
            tree.assignment.carrier[tree.leg[depth]], tree.leg[depth] = -1, -1
        while tree.choice[depth] < (len(work.carriers) - tree.carrier[depth - 1]) * legs:
            carrier, leg = len(work.carriers) - 1 - tree.choice[depth] // legs, tree.choice[depth] % legs
            tree.choice[depth] += 1
            if tree.assignment.carrier[leg] < 0:
                tree.carrier[depth], tree.leg[depth], tree.assignment.carrier[leg] = carrier, leg, carrier
                tree.assignment.after[leg] = tree.leg[depth - 1] if carrier == tree.carrier[depth - 1] else -1
                tree.depth[0] = depth - 1
                return int(depth)
        tree.choice[depth] = 0
        depth -= 1
    return 0


@inlined
def _lower_bound(work: Work, tree: _Tree, depth: int, sharpen: bool) -> float:
    """Section 4.5.2. Cost 1 is the drives so far and the legs left; cost 2 has everyone go home now.

    Sharpened, cost 1 also has the way home of each carrier whose turn is over.
    """
    leg, here = work.legs[tree.leg[depth]], work.legs[tree.leg[depth - 1]]["end"]
    tree.cost1[depth] = tree.cost1[depth - 1]
    for number in range(tree.carrier[depth - 1], tree.carrier[depth] + 1):
        home = work.carriers[number]["home"]
        here = here if depth > 1 and number == tree.carrier[depth - 1] else home
        tree.cost1[depth] += work.distance[here, home] if sharpen and number < tree.carrier[depth] else 0.0
    approach = work.distance[here, leg["start"]]
    tree.cost1[depth] += approach
    tree.cost2[depth] = tree.cost2[depth - 1] + approach + leg["length"] + work.distance[leg["end"], home]
    if tree.cost2[depth] < math.inf:
        tree.cost2[depth] -= work.distance[here, home]
    return float(max(tree.cost1[depth], tree.cost2[depth]))


@inlined
def _in_time(work: Work, tree: _Tree, depth: int, sharpen: bool) -> bool:
    """Section 4.5.1: whether the carrier has time for this leg alone.

    Sharpened: whether it has after its other legs, and no leg is left that only earlier carriers had time for.
    """
    if not sharpen:
        return bool(tree.in_time[tree.carrier[depth], tree.leg[depth]])
    for other in range(len(work.legs)):
        if tree.assignment.carrier[other] < 0 and tree.last_chance[other] < tree.carrier[depth]:
            return False
    leg, carrier = work.legs[tree.leg[depth]], work.carriers[tree.carrier[depth]]
    here, now = carrier["home"], carrier["earliest"]
    if tree.assignment.after[tree.leg[depth]] >= 0:
        here, now = work.legs[tree.leg[depth - 1]]["end"], tree.clock[depth - 1]
    now = max(now + work.distance[here, leg["start"]] * carrier["pace"], leg["opens"]) + leg["length"] * carrier["pace"]
    tree.clock[depth] = now
    return bool(
        now <= leg["due"] and now + work.distance[leg["end"], carrier["home"]] * carrier["pace"] <= carrier["latest"]
    )


@inner
def _judge_leaf(work: Work, tree: _Tree) -> Verdict:
    if not sort_legs(work, tree.assignment, tree.table):
        return Verdict.DEADLOCK
    cost = earliest_times(work, tree.assignment, tree.table)
    if cost == math.inf:
        return Verdict.BREAKS_A_LIMIT
    if cost >= tree.upper[0] - TOLERANCE:
        return Verdict.NO_BETTER
    tree.upper[0] = cost
    keep(tree.assignment, tree.best)
    return Verdict.BEST_SO_FAR


@inlined
def _step(work: Work, tree: _Tree, pruning: Pruning) -> tuple[int, float, Verdict]:
    """Make one node. Returns its depth, its lower bound, and what becomes of it."""
    depth = _next_node(work, tree)
    if not depth:
        return 0, 0.0, Verdict.NO_MORE_NODES
    lower = _lower_bound(work, tree, depth, pruning.sharpen)
    if pruning.time and not _in_time(work, tree, depth, pruning.sharpen):
        return depth, lower, Verdict.CUT_BY_TIME
    if pruning.cost and lower >= tree.upper[0] - TOLERANCE:
        return depth, lower, Verdict.CUT_BY_COST
    if pruning.order and not sort_legs(work, tree.assignment, tree.table):  # section 4.5.3
        return depth, lower, Verdict.CUT_BY_ORDER
    if depth == len(work.legs):
        return depth, lower, _judge_leaf(work, tree)
    tree.depth[0] = depth
    return depth, lower, Verdict.GROWN


@lean_kernel
def _grow(work: Work, tree: _Tree, pruning: Pruning, counts: NDArray[np.int64], flag: Flag) -> None:
    while not counts[-1] and not halted(flag):
        counts[_step(work, tree, pruning)[2].value] += 1


def search_tree(
    work: Work, budget: Budget, pruning: Pruning, upper: float = math.inf
) -> tuple[Assignment | None, bool, dict[str, int]]:
    """The cheapest assignment below `upper` that has a timetable, whether the tree was finished, and its counts."""
    work = _narrowed(work) if pruning.sharpen else work
    tree, counts = _plant(work, upper), np.zeros(len(Verdict), np.int64)
    with budget.alarm() as flag:
        _grow(work, tree, pruning, counts, flag)
    cuts = Verdict.CUT_BY_TIME, Verdict.CUT_BY_COST, Verdict.CUT_BY_ORDER
    stats = {"nodes": int(counts[:-1].sum()), "leaves": int(counts[Verdict.DEADLOCK : -1].sum())}
    stats |= {cut.name.lower(): counts.item(cut) for cut in cuts}
    return tree.best if counts[Verdict.BEST_SO_FAR] else None, bool(counts[-1]), stats


def watch(work: Work, pruning: Pruning, upper: float = math.inf) -> Iterator[Node]:
    """The nodes that `search_tree` makes, in its order. Nothing is compiled."""
    work = _narrowed(work) if pruning.sharpen else work
    tree, path = _plant(work, upper), [0]
    for number in count(1):
        depth, lower, verdict = _step(work, tree, pruning)
        if verdict == Verdict.NO_MORE_NODES:
            return
        path[depth:] = [number]
        yield Node(number, path[-2], tree.carrier.item(depth), tree.leg.item(depth), lower, tree.upper.item(), verdict)
