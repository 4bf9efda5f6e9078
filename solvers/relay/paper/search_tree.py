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
    Model,
    Timetable,
    assign,
    blank_timetable,
    copy_assignment,
    earliest_times,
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
    """`carrier` takes `leg` next. Nodes are numbered from 1, below a root 0. `upper_bound` is as it leaves it."""

    number: int
    parent: int
    carrier: int
    leg: int
    lower_bound: float
    upper_bound: float
    verdict: Verdict


class _Tree(NamedTuple):
    """The path from the root. Entry d of `choice`, `carrier` and `leg` is the node at depth d; the root's is 0."""

    depth: Ints  # one entry
    choice: Ints  # how many of its parent's children have been tried
    carrier: Ints
    leg: Ints
    cost1: Floats  # the paper's two lower bounds
    cost2: Floats
    clock: Floats  # when the leg ends, at the soonest
    upper_bound: Floats  # one entry
    in_time: NDArray[np.bool_]  # [carrier, leg]
    last_chance: Ints  # [leg]: the last carrier that has time for it
    assignment: Assignment
    best: Assignment
    table: Timetable


def _narrowed(model: Model) -> Model:
    """Each leg's window leaves time for its parcel's other legs, at the speed of the fastest carrier."""
    legs = model.legs.copy()
    pace = model.carriers["pace"].min(initial=math.inf)
    later = (legs["follows"] >= 0).nonzero()[0]
    for leg in later:
        legs["opens"][leg] = legs["opens"][leg - 1] + legs["length"][leg - 1] * pace
    for leg in later[::-1]:
        legs["due"][leg - 1] = legs["due"][leg] - legs["length"][leg] * pace
    return model._replace(legs=legs)


def _time_tests(model: Model) -> tuple[NDArray[np.bool_], Ints]:
    """`in_time` (section 4.5.1) and `last_chance`, which also minds the leg's own window."""
    legs = model.legs
    carriers = model.carriers[:, None]
    out = model.distance[carriers["home"], legs["start"]]
    back = model.distance[legs["end"], carriers["home"]]
    alone = out + legs["length"] + back
    has_road = alone < math.inf  # or an endless drive would pass a deadline of infinity
    in_time = has_road & (carriers["earliest"] + alone * carriers["pace"] <= carriers["latest"])
    home_in_time = legs["opens"] + (legs["length"] + back) * carriers["pace"] <= carriers["latest"]
    drops_in_time = carriers["earliest"] + (out + legs["length"]) * carriers["pace"] <= legs["due"]
    able = in_time & home_in_time & drops_in_time
    return in_time, (able * np.arange(len(carriers))[:, None]).max(axis=0, initial=0).astype(np.int32)


def _root(model: Model, upper_bound: float) -> _Tree:
    depths = len(model.legs) + 2
    homes = model.carriers["home"]
    choice, carrier, leg = np.zeros((3, depths), np.int32)
    cost1, cost2, clock = np.zeros((3, depths))
    leg[:] = -1
    cost1[0] = model.legs["length"].sum()
    cost2[0] = model.distance[homes, homes].sum()
    path = np.zeros(1, np.int32), choice, carrier, leg, cost1, cost2, clock
    bound = np.array([upper_bound], np.float64)
    return _Tree(*path, bound, *_time_tests(model), assign(model), assign(model), blank_timetable(model))


@inlined
def _next_node(model: Model, tree: _Tree) -> int:
    """Move to the next child, or back up when there is none. Returns its depth, or 0 when the tree is done.

    As in Algorithm 1, the later carriers' children come first, and the same carrier's last.
    """
    legs = len(model.legs)
    depth = tree.depth[0] + 1
    while depth:
        if tree.leg[depth] >= 0:  # take back the last child's leg
            tree.assignment.carrier[tree.leg[depth]] = -1
            tree.leg[depth] = -1
        while tree.choice[depth] < (len(model.carriers) - tree.carrier[depth - 1]) * legs:
            carrier = len(model.carriers) - 1 - tree.choice[depth] // legs
            leg = tree.choice[depth] % legs
            tree.choice[depth] += 1
            if tree.assignment.carrier[leg] < 0:
                tree.carrier[depth] = carrier
                tree.leg[depth] = leg
                tree.assignment.carrier[leg] = carrier
                tree.assignment.after[leg] = tree.leg[depth - 1] if carrier == tree.carrier[depth - 1] else -1
                tree.depth[0] = depth - 1
                return int(depth)
        tree.choice[depth] = 0
        depth -= 1
    return 0


@inlined
def _lower_bound(model: Model, tree: _Tree, depth: int, sharpen: bool) -> float:
    """Section 4.5.2. Cost 1 is the drives so far and the legs left; cost 2 has everyone go home now.

    Sharpened, cost 1 also has the way home of each carrier whose turn is over.
    """
    leg = model.legs[tree.leg[depth]]
    here = model.legs[tree.leg[depth - 1]]["end"]
    tree.cost1[depth] = tree.cost1[depth - 1]
    # From the parent's carrier to this node's: the first is where its last leg ended, and the others are at home.
    for number in range(tree.carrier[depth - 1], tree.carrier[depth] + 1):
        home = model.carriers[number]["home"]
        here = here if depth > 1 and number == tree.carrier[depth - 1] else home
        tree.cost1[depth] += model.distance[here, home] if sharpen and number < tree.carrier[depth] else 0.0
    approach = model.distance[here, leg["start"]]
    tree.cost1[depth] += approach
    tree.cost2[depth] = tree.cost2[depth - 1] + approach + leg["length"] + model.distance[leg["end"], home]
    if tree.cost2[depth] < math.inf:  # infinity less infinity would be NaN, which no bound cuts
        tree.cost2[depth] -= model.distance[here, home]
    return float(max(tree.cost1[depth], tree.cost2[depth]))


@inlined
def _in_time(model: Model, tree: _Tree, depth: int, sharpen: bool) -> bool:
    """Section 4.5.1: whether the carrier has time for this leg alone.

    Sharpened: whether it has after its other legs, and no leg is left that only earlier carriers had time for.
    """
    if not sharpen:
        return bool(tree.in_time[tree.carrier[depth], tree.leg[depth]])
    for other in range(len(model.legs)):
        if tree.assignment.carrier[other] < 0 and tree.last_chance[other] < tree.carrier[depth]:
            return False
    leg = model.legs[tree.leg[depth]]
    carrier = model.carriers[tree.carrier[depth]]
    here = carrier["home"]
    now = carrier["earliest"]
    if tree.assignment.after[tree.leg[depth]] >= 0:
        here = model.legs[tree.leg[depth - 1]]["end"]
        now = tree.clock[depth - 1]
    start = max(now + model.distance[here, leg["start"]] * carrier["pace"], leg["opens"])
    end = tree.clock[depth] = start + leg["length"] * carrier["pace"]
    home = end + model.distance[leg["end"], carrier["home"]] * carrier["pace"]
    return bool(end <= leg["due"] and home < math.inf and home <= carrier["latest"])


@inner
def _evaluate_leaf(model: Model, tree: _Tree) -> Verdict:
    if not sort_legs(model, tree.assignment, tree.table):
        return Verdict.DEADLOCK
    cost = earliest_times(model, tree.assignment, tree.table)
    if cost == math.inf:
        return Verdict.BREAKS_A_LIMIT
    if cost >= tree.upper_bound[0] - TOLERANCE:
        return Verdict.NO_BETTER
    tree.upper_bound[0] = cost
    copy_assignment(tree.assignment, tree.best)
    return Verdict.BEST_SO_FAR


@inlined
def _step(model: Model, tree: _Tree, pruning: Pruning) -> tuple[int, float, Verdict]:
    """Make one node. Returns its depth, its lower bound, and what becomes of it."""
    depth = _next_node(model, tree)
    if not depth:
        return 0, 0.0, Verdict.NO_MORE_NODES
    lower_bound = _lower_bound(model, tree, depth, pruning.sharpen)
    if pruning.time and not _in_time(model, tree, depth, pruning.sharpen):
        return depth, lower_bound, Verdict.CUT_BY_TIME
    if pruning.cost and lower_bound >= tree.upper_bound[0] - TOLERANCE:
        return depth, lower_bound, Verdict.CUT_BY_COST
    if pruning.order and not sort_legs(model, tree.assignment, tree.table):  # section 4.5.3
        return depth, lower_bound, Verdict.CUT_BY_ORDER
    if depth == len(model.legs):
        return depth, lower_bound, _evaluate_leaf(model, tree)
    tree.depth[0] = depth
    return depth, lower_bound, Verdict.GROWN


@lean_kernel
def _search(model: Model, tree: _Tree, pruning: Pruning, counts: NDArray[np.int64], flag: Flag) -> None:
    """Count the nodes by verdict. The last count is that of `NO_MORE_NODES`."""
    while not counts[-1] and not halted(flag):
        counts[_step(model, tree, pruning)[2].value] += 1


def search_tree(
    model: Model, budget: Budget, pruning: Pruning, upper_bound: float = math.inf
) -> tuple[Assignment | None, bool, dict[str, int]]:
    """The cheapest assignment below `upper_bound` with a timetable, whether the tree was finished, and its counts."""
    model = _narrowed(model) if pruning.sharpen else model
    tree = _root(model, upper_bound)
    counts = np.zeros(len(Verdict), np.int64)
    with budget.alarm() as flag:
        _search(model, tree, pruning, counts, flag)
    cuts = Verdict.CUT_BY_TIME, Verdict.CUT_BY_COST, Verdict.CUT_BY_ORDER
    stats = {"nodes": int(counts[:-1].sum()), "leaves": int(counts[Verdict.DEADLOCK : -1].sum())}
    stats |= {cut.name.lower(): counts.item(cut) for cut in cuts}
    return tree.best if counts[Verdict.BEST_SO_FAR] else None, bool(counts[-1]), stats


def watch(model: Model, pruning: Pruning, upper_bound: float = math.inf) -> Iterator[Node]:
    """The nodes that `search_tree` makes, in its order. Nothing is compiled."""
    model = _narrowed(model) if pruning.sharpen else model
    tree = _root(model, upper_bound)
    path = [0]
    for number in count(1):
        depth, lower_bound, verdict = _step(model, tree, pruning)
        if verdict == Verdict.NO_MORE_NODES:
            return
        path[depth:] = [number]
        yield Node(
            number,
            path[-2],
            tree.carrier.item(depth),
            tree.leg.item(depth),
            lower_bound,
            tree.upper_bound.item(),
            verdict,
        )
