"""Cheapest insertion, the one constructive move: bring a loose group into the solution.

It may go to the destination by itself, or join any leg at any junction. If it is a merge, it may also form
somewhere else. One Dijkstra search weighs all of that together.
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.confluence.rates import rate_of
from wayshare.solvers.confluence.search.forest import Forest, go_to_destination, join, lay, refresh
from wayshare.solvers.confluence.solution import NONE, ROOT
from wayshare.solvers.core.arrays import Floats, Ints, Records
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.integers import int64
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.routing.network import Arcs

# A junction as a search has reached it; valid while `stamp` is that search's, and its negative once settled.
_LABEL = np.dtype([("cost", "f8"), ("time", "f8"), ("stamp", "i4"), ("before", "i4")], align=True)
# What joining a node's leg means for the loose group: the cost for each metre of the leg and for all after it,
# the metres after it, and the deadline. `barred` is the stamp for a conflict, and its negative for a blink.
_INSERTION = np.dtype(
    [("slope", "f8"), ("above", "f8"), ("rest", "f8"), ("due", "f8"), ("stamp", "i4"), ("barred", "i4")], align=True
)
_OVERSHOOT_HEAD_START = 20  # junctions added to a search's count before `overshoot` scales it, so short ones go on too

# the searches: from each part of a merge, and from where it forms
ONE = 0
OTHER = 1
ONWARD = 2


class Workspace(NamedTuple):
    """The arcs to search, and room to do so.

    Party p is kept apart from `conflicts[first_conflict[p]:first_conflict[p + 1]]`.
    """

    arcs: Arcs
    marginal_rate: Floats
    first_conflict: Ints
    conflicts: Ints
    labels: Records
    insertions: Records
    keys: Floats
    items: Ints
    seen: Ints
    trail: Ints


def new_workspace(instance: Instance, arcs: Arcs) -> Workspace:
    junctions = len(instance.network)
    count = len(instance)
    pairs = np.r_[instance.apart, instance.apart[:, ::-1]]
    pairs = pairs[np.argsort(pairs[:, 0])]
    return Workspace(
        arcs=arcs,
        marginal_rate=np.maximum(instance.rates.marginal_rate, -instance.rates.least / 2),
        first_conflict=np.searchsorted(pairs[:, 0], np.arange(count + 1)).astype(np.int32),
        conflicts=pairs[:, 1].copy(),
        labels=np.zeros((3, junctions), _LABEL),
        insertions=np.zeros(2 * count, _INSERTION),
        keys=np.empty(junctions + len(arcs.other)),
        items=np.empty(junctions + len(arcs.other), np.int32),
        seen=np.empty(junctions, np.int32),
        trail=np.empty(max(junctions, 2 * count), np.int32),
    )


@inner
def new_stamp(forest: Forest) -> int:
    """A number for a new search, which makes all older labels void without clearing them."""
    forest.state[0].stamp += 1
    return int(forest.state[0].stamp)


@inner
def explore(
    workspace: Workspace, search: int, stamp: int, source: int, target: int, radius: float, overshoot: float
) -> int:
    """Dijkstra until `target`, and then for `overshoot` times as long again, within `radius`. It lists the `seen`."""
    arcs = workspace.arcs
    labels = workspace.labels[search]
    keys = workspace.keys
    items = workspace.items
    labels[source].cost = 0.0
    labels[source].stamp = stamp
    labels[source].before = NONE
    keys[0] = 0.0
    items[0] = source
    size = int64(1)
    seen = 0
    enough = np.inf
    while size and seen < enough and (keys[0] <= radius or enough == np.inf):
        reached = keys[0]
        junction = items[0]
        size = pop(keys, items, size)
        if labels[junction].stamp != stamp:
            continue
        labels[junction].stamp = -stamp
        workspace.seen[seen] = junction
        seen += 1
        if junction == target:
            enough = seen + overshoot * (seen + _OVERSHOOT_HEAD_START)
        for arc in range(arcs.first[junction], arcs.first[junction + 1]):
            label = labels[arcs.other[arc]]
            onward = reached + arcs.length[arc]
            if abs(label.stamp) != stamp or (label.stamp > 0 and onward < label.cost):
                label.cost = onward
                label.stamp = stamp
                label.before = junction
                size = push(keys, items, size, onward, int64(arcs.other[arc]))
    return seen


@inner
def lay_trail(forest: Forest, workspace: Workspace, node: int, search: int, end: int) -> None:
    """Give a node the way that a search found to `end` as its leg; the node moves to where that starts."""
    labels = workspace.labels[search]
    hops = 0
    while end != NONE:
        workspace.trail[hops] = end
        end = int64(labels[end].before)
        hops = hops + 1
    group = forest.nodes[node]
    start = workspace.trail[hops - 1]
    group.at = start
    group.begin = forest.state[0].steps
    for hop in range(hops - 1, -1, -1):
        junction = int64(workspace.trail[hop])
        metres = (labels[junction].cost - labels[start].cost) / (group.rate if search == ONWARD else 1.0)
        lay(forest, node, junction, metres)


@inner
def _bar_conflicts(forest: Forest, workspace: Workspace, node: int, stamp: int) -> None:
    """Mark every arriving group that holds someone whom a member must be kept apart from."""
    nodes = forest.nodes
    stack = workspace.trail
    waiting = 1
    stack[0] = node
    while waiting:
        waiting -= 1
        part = stack[waiting]
        if nodes[part].one != NONE:
            stack[waiting] = nodes[part].one
            stack[waiting + 1] = nodes[part].other
            waiting = waiting + 2
            continue
        for number in range(workspace.first_conflict[part], workspace.first_conflict[part + 1]):
            top = workspace.conflicts[number]
            while nodes[top].parent >= 0:
                top = nodes[top].parent
            workspace.insertions[top].barred = stamp


@inner
def _evaluate_insertions(forest: Forest, workspace: Workspace, node: int, host: int, stamp: int) -> None:
    """Work out what joining a leg means, and so for those after it, as far as this search has not yet done so."""
    nodes = forest.nodes
    insertions = workspace.insertions
    group = forest.nodes[node]
    waiting = 0
    while host >= 0 and insertions[host].stamp != stamp:
        workspace.trail[waiting] = host
        host = int64(nodes[host].parent)
        waiting = waiting + 1
    for number in range(waiting - 1, -1, -1):
        leg = nodes[workspace.trail[number]]
        insertion = insertions[workspace.trail[number]]
        insertion.stamp = stamp
        insertion.above = np.inf
        insertion.rest = 0.0
        insertion.due = min(leg.due, group.due)
        if leg.parent >= 0 and insertions[leg.parent].above < np.inf:
            after = insertions[leg.parent]
            length = nodes[leg.parent].length
            insertion.above = after.above + after.slope * length
            insertion.rest = after.rest + length
            insertion.due = after.due
        elif leg.parent == ROOT and insertion.barred != stamp and leg.ready + leg.length <= group.due:
            insertion.above = forest.merge_cost if forest.rates.by_size[leg.size + group.size] < np.inf else np.inf
        if insertion.above < np.inf:
            insertion.slope = rate_of(forest.rates, leg.size + group.size, leg.key ^ group.key) - leg.rate


@inner
def _seed_labels(forest: Forest, workspace: Workspace, node: int, stamp: int, overshoot: float) -> int:
    """Price the places at which the group could form, list them as `seen`, and return how many there are."""
    group = forest.nodes[node]
    labels = workspace.labels
    count = 0
    if group.one == NONE:
        label = labels[ONWARD, group.at]
        workspace.seen[0] = group.at
        label.cost = 0.0
        label.time = group.ready
        label.stamp = stamp
        label.before = NONE
        return 1
    one = forest.nodes[group.one]
    other = forest.nodes[group.other]
    seen = 0
    for search in range(2):
        source = int64(other.at if search else one.at)
        seen = explore(workspace, search, stamp, source, int64(group.at), one.length + other.length, overshoot)
    for number in range(seen):
        junction = workspace.seen[number]
        if labels[ONE, junction].stamp == -stamp:
            label = labels[ONWARD, junction]
            first = labels[ONE, junction].cost
            second = labels[OTHER, junction].cost
            label.cost = one.rate * first + other.rate * second
            label.time = max(one.ready + first, other.ready + second)
            if junction == group.at or label.time + forest.to_destination[junction] <= group.due:
                label.stamp = stamp
                label.before = NONE
                workspace.seen[count] = junction
                count += 1
    return count


@inner
def insert(forest: Forest, workspace: Workspace, node: int, reach: float, overshoot: float, blink_rate: float) -> None:
    """Insert a loose node where it costs least. The parts of a merge search `overshoot` beyond its present place.

    The search for a leg to join gives up after `reach` junctions, and overlooks each leg with chance `blink_rate`.
    """
    group = forest.nodes[node]
    labels = workspace.labels[ONWARD]
    stamp = new_stamp(forest)
    best = np.inf
    end = int64(group.at)
    size = int64(0)
    marginal_rate = workspace.marginal_rate[group.size]
    for number in range(_seed_labels(forest, workspace, node, stamp, overshoot)):
        junction = int64(workspace.seen[number])
        cost = labels[junction].cost
        rest = forest.to_destination[junction]
        if cost + group.rate * rest < best:
            best = cost + group.rate * rest
            end = junction
        if rest < np.inf and cost + marginal_rate * rest < best:
            size = push(workspace.keys, workspace.items, size, cost + marginal_rate * rest, junction)
    if forest.rates.by_size[min(group.size + 1, len(forest.rates.by_size) - 1)] == np.inf:
        size = 0  # the group is full, and can join nobody
    if len(workspace.conflicts):
        _bar_conflicts(forest, workspace, node, stamp)
    step = _find_host(forest, workspace, node, size, best * (1 - 1e-12), reach, blink_rate)
    _commit(forest, workspace, node, step, end)


@inlined
def _commit(forest: Forest, workspace: Workspace, node: int, step: int, end: int) -> None:
    """Lay the legs that `insert` chose: to join at `step`, or with NONE, to form at `end` and go on alone."""
    group = forest.nodes[node]
    if step != NONE:
        end = int64(forest.steps[step].junction)
        lay_trail(forest, workspace, node, int64(ONWARD), end)
    else:
        group.at = end
    for search in range(2 if group.one != NONE else 0):
        part = int64(group.other if search else group.one)
        lay_trail(forest, workspace, part, search, int64(group.at))
        refresh(forest, part)
    if step != NONE:
        join(forest, node, step)
    else:
        go_to_destination(forest, node)


@inlined
def _joining_cost(
    forest: Forest, workspace: Workspace, node: int, number: int, cost: float, time: float, blink_rate: float
) -> float:
    """What it costs in all to join at a step that the node reaches at this cost and time; infinite if it may not."""
    step = forest.steps[number]
    stamp = forest.state[0].stamp
    host = forest.nodes[step.node]
    insertion = workspace.insertions[step.node]
    if not host.begin <= number < host.end:  # a dead step
        return np.inf
    if insertion.stamp != stamp:
        _evaluate_insertions(forest, workspace, node, int64(step.node), stamp)
        if blink_rate and np.random.random() < blink_rate:
            insertion.barred = -stamp
    if time + host.length - step.offset + insertion.rest > insertion.due or insertion.barred == -stamp:
        return np.inf
    return float(cost + insertion.slope * (host.length - step.offset) + insertion.above)


@inner
def _find_host(
    forest: Forest, workspace: Workspace, node: int, size: int, best: float, reach: float, blink_rate: float
) -> int:
    """The step at which joining costs least, if that is below `best`. The heap holds the places to start from.

    Whoever is joined pays at least the group's marginal rate more for the rest of the way: the estimate of this A*.
    """
    arcs = workspace.arcs
    labels = workspace.labels[ONWARD]
    keys = workspace.keys
    items = workspace.items
    group = forest.nodes[node]
    stamp = forest.state[0].stamp
    found = NONE
    marginal_rate = workspace.marginal_rate[group.size]
    while size and keys[0] + forest.merge_cost < best and reach > 0:
        junction = items[0]
        size = pop(keys, items, size)
        here = labels[junction]
        if here.stamp != stamp:
            continue
        here.stamp = -stamp
        reach = reach - 1
        number = int64(forest.first_step[junction])
        while number != NONE:
            cost = _joining_cost(forest, workspace, node, number, here.cost, here.time, blink_rate)
            if cost < best:
                best = cost
                found = number
            number = int64(forest.steps[number].next)
        for arc in range(arcs.first[junction], arcs.first[junction + 1]):
            label = labels[arcs.other[arc]]
            cost = here.cost + group.rate * arcs.length[arc]
            if abs(label.stamp) != stamp or (label.stamp > 0 and cost < label.cost):
                rest = forest.to_destination[arcs.other[arc]]
                time = here.time + arcs.length[arc]
                if rest < np.inf and cost + marginal_rate * rest < best and time + rest <= group.due:
                    label.cost = cost
                    label.time = time
                    label.stamp = stamp
                    label.before = junction
                    size = push(keys, items, size, cost + marginal_rate * rest, int64(arcs.other[arc]))
    return found
