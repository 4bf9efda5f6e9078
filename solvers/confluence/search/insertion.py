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
ONE, OTHER, ONWARD = 0, 1, 2  # the searches: from each part of a merge, and from where it forms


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
    junctions, count = len(instance.network), len(instance)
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
    arcs, labels, keys, items = workspace.arcs, workspace.labels[search], workspace.keys, workspace.items
    labels[source].cost, labels[source].stamp, labels[source].before = 0.0, stamp, NONE
    keys[0], items[0], size, seen, enough = 0.0, source, int64(1), 0, np.inf
    while size and seen < enough and (keys[0] <= radius or enough == np.inf):
        reached, junction = keys[0], items[0]
        size = pop(keys, items, size)
        if labels[junction].stamp != stamp:
            continue
        labels[junction].stamp, workspace.seen[seen] = -stamp, junction
        seen += 1
        if junction == target:
            enough = seen + overshoot * (seen + _OVERSHOOT_HEAD_START)
        for arc in range(arcs.first[junction], arcs.first[junction + 1]):
            label, onward = labels[arcs.other[arc]], reached + arcs.length[arc]
            if abs(label.stamp) != stamp or (label.stamp > 0 and onward < label.cost):
                label.cost, label.stamp, label.before = onward, stamp, junction
                size = push(keys, items, size, onward, int64(arcs.other[arc]))
    return seen


@inner
def lay_trail(forest: Forest, workspace: Workspace, node: int, search: int, end: int) -> None:
    """Give a node the way that a search found to `end` as its leg; the node moves to where that starts."""
    labels, hops = workspace.labels[search], 0
    while end != NONE:
        workspace.trail[hops], end, hops = end, int64(labels[end].before), hops + 1
    group, start = forest.nodes[node], workspace.trail[hops - 1]
    group.at, group.begin = start, forest.state[0].steps
    for hop in range(hops - 1, -1, -1):
        junction = int64(workspace.trail[hop])
        metres = (labels[junction].cost - labels[start].cost) / (group.rate if search == ONWARD else 1.0)
        lay(forest, node, junction, metres)


@inner
def _bar_conflicts(forest: Forest, workspace: Workspace, node: int, stamp: int) -> None:
    """Mark every arriving group that holds someone whom a member must be kept apart from."""
    nodes, stack, waiting = forest.nodes, workspace.trail, 1
    stack[0] = node
    while waiting:
        waiting -= 1
        part = stack[waiting]
        if nodes[part].one != NONE:
            stack[waiting], stack[waiting + 1], waiting = nodes[part].one, nodes[part].other, waiting + 2
            continue
        for number in range(workspace.first_conflict[part], workspace.first_conflict[part + 1]):
            top = workspace.conflicts[number]
            while nodes[top].parent >= 0:
                top = nodes[top].parent
            workspace.insertions[top].barred = stamp


@inner
def _evaluate_insertions(forest: Forest, workspace: Workspace, node: int, host: int, stamp: int) -> None:
    """Work out what joining a leg means, and so for those after it, as far as this search has not yet done so."""
    nodes, insertions, group, waiting = forest.nodes, workspace.insertions, forest.nodes[node], 0
    while host >= 0 and insertions[host].stamp != stamp:
        workspace.trail[waiting], host, waiting = host, int64(nodes[host].parent), waiting + 1
    for number in range(waiting - 1, -1, -1):
        leg, insertion = nodes[workspace.trail[number]], insertions[workspace.trail[number]]
        insertion.stamp, insertion.above, insertion.rest, insertion.due = stamp, np.inf, 0.0, min(leg.due, group.due)
        if leg.parent >= 0 and insertions[leg.parent].above < np.inf:
            after, length = insertions[leg.parent], nodes[leg.parent].length
            insertion.above, insertion.rest, insertion.due = (
                after.above + after.slope * length,
                after.rest + length,
                after.due,
            )
        elif leg.parent == ROOT and insertion.barred != stamp and leg.ready + leg.length <= group.due:
            insertion.above = forest.merge_cost if forest.rates.by_size[leg.size + group.size] < np.inf else np.inf
        if insertion.above < np.inf:
            insertion.slope = rate_of(forest.rates, leg.size + group.size, leg.key ^ group.key) - leg.rate


@inner
def _seed_labels(forest: Forest, workspace: Workspace, node: int, stamp: int, overshoot: float) -> int:
    """Price the places at which the group could form, list them as `seen`, and return how many there are."""
    group, labels, count = forest.nodes[node], workspace.labels, 0
    if group.one == NONE:
        label, workspace.seen[0] = labels[ONWARD, group.at], group.at
        label.cost, label.time, label.stamp, label.before = 0.0, group.ready, stamp, NONE
        return 1
    one, other, seen = forest.nodes[group.one], forest.nodes[group.other], 0
    for search in range(2):
        source = int64(other.at if search else one.at)
        seen = explore(workspace, search, stamp, source, int64(group.at), one.length + other.length, overshoot)
    for number in range(seen):
        junction = workspace.seen[number]
        if labels[ONE, junction].stamp == -stamp:
            label, first, second = labels[ONWARD, junction], labels[ONE, junction].cost, labels[OTHER, junction].cost
            label.cost, label.time = (
                one.rate * first + other.rate * second,
                max(one.ready + first, other.ready + second),
            )
            if junction == group.at or label.time + forest.to_destination[junction] <= group.due:
                label.stamp, label.before, workspace.seen[count] = stamp, NONE, junction
                count += 1
    return count


@inner
def insert(forest: Forest, workspace: Workspace, node: int, reach: float, overshoot: float, blink_rate: float) -> None:
    """Insert a loose node where it costs least. The parts of a merge search `overshoot` beyond its present place.

    The search for a leg to join gives up after `reach` junctions, and overlooks each leg with chance `blink_rate`.
    """
    group, labels, stamp = forest.nodes[node], workspace.labels[ONWARD], new_stamp(forest)
    best, end, size = np.inf, int64(group.at), int64(0)
    marginal_rate = workspace.marginal_rate[group.size]
    for number in range(_seed_labels(forest, workspace, node, stamp, overshoot)):
        junction = int64(workspace.seen[number])
        cost, rest = labels[junction].cost, forest.to_destination[junction]
        if cost + group.rate * rest < best:
            best, end = cost + group.rate * rest, junction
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
    step, stamp = forest.steps[number], forest.state[0].stamp
    host, insertion = forest.nodes[step.node], workspace.insertions[step.node]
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
    arcs, labels, keys, items = workspace.arcs, workspace.labels[ONWARD], workspace.keys, workspace.items
    group, stamp, found = forest.nodes[node], forest.state[0].stamp, NONE
    marginal_rate = workspace.marginal_rate[group.size]
    while size and keys[0] + forest.merge_cost < best and reach > 0:
        junction = items[0]
        size = pop(keys, items, size)
        here = labels[junction]
        if here.stamp != stamp:
            continue
        here.stamp, reach = -stamp, reach - 1
        number = int64(forest.first_step[junction])
        while number != NONE:
            cost = _joining_cost(forest, workspace, node, number, here.cost, here.time, blink_rate)
            if cost < best:
                best, found = cost, number
            number = int64(forest.steps[number].next)
        for arc in range(arcs.first[junction], arcs.first[junction + 1]):
            label, cost = labels[arcs.other[arc]], here.cost + group.rate * arcs.length[arc]
            if abs(label.stamp) != stamp or (label.stamp > 0 and cost < label.cost):
                rest, time = forest.to_destination[arcs.other[arc]], here.time + arcs.length[arc]
                if rest < np.inf and cost + marginal_rate * rest < best and time + rest <= group.due:
                    label.cost, label.time, label.stamp, label.before = cost, time, stamp, junction
                    size = push(keys, items, size, cost + marginal_rate * rest, int64(arcs.other[arc]))
    return found
