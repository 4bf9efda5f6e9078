"""A solution that is cheap to change: a binary tree of merges for each group that arrives, with its legs on the map.

Nodes are the parties, then the merges. A node's leg leads to its parent's junction, and is a run of `steps`.
Steps are never changed, only added, so a copy of the nodes is enough to undo any move. A step is live while it
lies inside the run of its node; each junction chains the steps that were laid on it.
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.confluence.rates import Rates, rate_of
from wayshare.solvers.confluence.solution import NONE, ROOT, Solution
from wayshare.solvers.core.arrays import Floats, Ints, Records
from wayshare.solvers.core.integers import int64
from wayshare.solvers.core.kernel import inner

# in place of a parent: the node waits to be inserted; the merge is not in use
LOOSE = -2
UNUSED = -3

# room for steps, live and dead
_SPARE_STEPS = 100_000
_STEPS_PER_JUNCTION = 16
_STEPS_PER_PARTY = 4000


NODE = np.dtype(
    [
        ("key", "i8"),
        ("ready", "f8"),  # when the group is complete
        ("due", "f8"),
        ("rate", "f8"),
        ("length", "f8"),  # of its leg
        ("cost", "f8"),  # of its leg and its merge
        # `one` and `other` are a merge's parts, `begin:end` is its run of steps, and `touched` marks a change.
        *((name, "i4") for name in ("at", "parent", "one", "other", "size", "begin", "end", "touched")),
    ],
    align=True,
)
_STEP = np.dtype([("offset", "f8"), ("junction", "i4"), ("node", "i4"), ("next", "i4")], align=True)
_SEARCH_STATE = np.dtype([("cost", "f8"), ("unused", "i8"), ("steps", "i8"), ("stamp", "i8")], align=True)


class Forest(NamedTuple):
    """`state` has the cost, the first unused merge (chained by `one`), the steps laid, and the last stamp."""

    nodes: Records
    steps: Records
    first_step: Ints
    state: Records
    rates: Rates
    merge_cost: float
    to_destination: Floats
    towards: Ints


def loose_forest(instance: Instance) -> Forest:
    """Every party waits at its origin."""
    count = len(instance)
    parties = instance.parties
    nodes = np.zeros(2 * count, NODE)
    state = np.zeros(1, _SEARCH_STATE)
    nodes["parent"] = np.repeat([LOOSE, UNUSED], count)
    nodes["one"] = NONE
    nodes["one"][count:] = np.arange(count + 1, 2 * count + 1)
    state["unused"] = count
    for name, values in zip(("at", "size", "key", "ready", "due", "rate"), (*parties, instance.own_rates)):
        nodes[name][:count] = values
    steps = np.empty(_SPARE_STEPS + _STEPS_PER_JUNCTION * len(instance.network) + _STEPS_PER_PARTY * count, _STEP)
    first_step = np.full(len(instance.network), NONE, np.int32)
    return Forest(
        nodes, steps, first_step, state, instance.rates, instance.merge_cost, instance.to_destination, instance.towards
    )


def ordered(at: Ints, parent: Ints, size: Ints, destination: int, cost: float, parties: int) -> Solution:
    """Nodes as a solution: without the unused merges, and the rest in order of size, so that each follows its parts."""
    merges = parties + np.flatnonzero(parent[parties:] != UNUSED)
    order = np.r_[np.arange(parties), merges[np.argsort(size[merges], kind="stable")]]
    number = np.full(len(at) + 1, ROOT, np.int32)
    number[order] = np.arange(len(order))
    return Solution(at[order].astype(np.int32), number[parent[order]], destination, float(cost))


def junctions_of(forest: Forest) -> Ints:
    """Those that a forest passes, if it has not been changed since `forest_of` made it."""
    return np.asarray(forest.steps["junction"][: forest.state["steps"][0]])


@inner
def is_full(forest: Forest) -> bool:
    """Whether steps were lost for want of room. The move that did so must be undone."""
    return bool(forest.state[0].steps >= len(forest.steps) - 1)


@inner
def lay(forest: Forest, node: int, junction: int, offset: float) -> None:
    """Add a step to the leg that was begun last, `offset` metres from its start."""
    state = forest.state[0]
    step = forest.steps[state.steps]
    step.junction = junction
    step.node = node
    step.offset = offset
    step.next = forest.first_step[junction]
    forest.nodes[node].end = state.steps + 1
    forest.nodes[node].length = offset
    if not is_full(forest):
        forest.first_step[junction] = state.steps
        state.steps += 1


@inner
def lay_again(forest: Forest, node: int, begin: int, end: int, shift: float) -> None:
    for number in range(begin, end):
        lay(forest, node, int64(forest.steps[number].junction), forest.steps[number].offset + shift)


@inner
def refresh(forest: Forest, node: int) -> None:
    """Work out a node's group and cost again, and those of all that it is part of."""
    nodes = forest.nodes
    while node >= 0:
        group = nodes[node]
        fee = 0.0
        if group.one != NONE:
            one = nodes[group.one]
            other = nodes[group.other]
            fee = forest.merge_cost
            group.size = one.size + other.size
            group.key = one.key ^ other.key
            group.due = min(one.due, other.due)
            group.ready = max(one.ready + one.length, other.ready + other.length)
            group.rate = rate_of(forest.rates, group.size, group.key)
        cost = group.rate * group.length + fee
        forest.state[0].cost += cost - group.cost
        group.cost = cost
        node = int64(group.parent)


@inner
def _take_place(forest: Forest, node: int, old: int) -> None:
    parent = forest.nodes[node].parent = forest.nodes[old].parent
    if parent >= 0:
        if forest.nodes[parent].one == old:
            forest.nodes[parent].one = node
        else:
            forest.nodes[parent].other = node


@inner
def cut(forest: Forest, node: int) -> None:
    """Take a node's leg away. The merge that it led to is undone, and the other part goes on by itself."""
    nodes = forest.nodes
    state = forest.state[0]
    group = nodes[node]
    above = int64(nodes[node].parent)
    group.parent = LOOSE
    group.length = 0.0
    group.begin = 0
    group.end = 0
    refresh(forest, node)
    if above < 0:
        return
    merge = nodes[above]
    sibling = int64(merge.one + merge.other - node)
    rest = nodes[sibling]
    begin = int64(rest.begin)
    end = int64(rest.end)
    length = rest.length
    _take_place(forest, sibling, above)
    rest.begin = state.steps
    rest.end = state.steps
    rest.length = 0.0
    rest.touched = 1
    if rest.parent != LOOSE:
        lay_again(forest, sibling, begin, end, 0.0)
        lay_again(forest, sibling, merge.begin + 1, int64(merge.end), length)
    state.cost -= merge.cost
    merge.parent = UNUSED
    merge.cost = 0.0
    merge.begin = 0
    merge.end = 0
    merge.one = state.unused
    state.unused = above
    refresh(forest, sibling)


@inner
def join(forest: Forest, node: int, step: int) -> None:
    """Merge a node, whose leg ends at a live step, with the group that passes there."""
    nodes = forest.nodes
    state = forest.state[0]
    number = state.unused
    host = int64(forest.steps[step].node)
    merge = nodes[number]
    offset = forest.steps[step].offset
    state.unused = merge.one
    merge.begin = state.steps
    lay_again(forest, number, step, int64(nodes[host].end), -offset)
    _take_place(forest, number, host)
    merge.at = forest.steps[step].junction
    merge.one = host
    merge.other = node
    merge.touched = 1
    nodes[host].parent = number
    nodes[host].end = step + 1
    nodes[host].length = offset
    nodes[node].parent = number
    state.cost -= nodes[host].cost
    nodes[host].cost = nodes[host].rate * offset + (forest.merge_cost if nodes[host].one != NONE else 0.0)
    state.cost += nodes[host].cost
    refresh(forest, node)


@inner
def go_to_destination(forest: Forest, node: int) -> None:
    """Give a node the shortest way to the destination as its leg."""
    group = forest.nodes[node]
    group.parent = ROOT
    group.begin = forest.state[0].steps
    junction = int64(group.at)
    while junction >= 0:
        lay(forest, node, junction, forest.to_destination[group.at] - forest.to_destination[junction])
        junction = int64(forest.towards[junction])
    refresh(forest, node)


@inner
def compact(forest: Forest) -> None:
    """Drop the dead steps. No earlier copy of the nodes can be restored after this."""
    steps = forest.steps
    state = forest.state[0]
    laid = state.steps
    for number in range(laid):
        forest.first_step[steps[number].junction] = NONE
    state.steps = number = 0
    while number < laid:
        node = int64(steps[number].node)
        begin = int64(forest.nodes[node].begin)
        end = int64(forest.nodes[node].end)
        if begin == number < end:
            forest.nodes[node].begin = state.steps
            lay_again(forest, node, begin, end, 0.0)
            number = end
        else:
            number += 1
