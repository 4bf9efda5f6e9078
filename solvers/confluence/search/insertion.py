"""The one constructive move: bring a loose group into the plan in the cheapest way.

It may go to the destination by itself, or join any leg at any junction. If it is a merge, it may also form
somewhere else. One Dijkstra search weighs all of that together.
"""

from typing import NamedTuple

import numpy as np
from wayshare.solvers.confluence.exact.table import NONE, Records
from wayshare.solvers.confluence.instance import Meeting
from wayshare.solvers.confluence.rates import rate_of
from wayshare.solvers.confluence.search.forest import Forest, go_to_goal, join, lay, refresh
from wayshare.solvers.confluence.solution import ROOT
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.integers import wide
from wayshare.solvers.core.kernel import inner
from wayshare.solvers.routing.network import Arcs

# A junction as a search has reached it; valid while `stamp` is that search's, and its negative once settled.
_SPOT = np.dtype([("cost", "f8"), ("time", "f8"), ("stamp", "i4"), ("before", "i4")], align=True)
# What joining a node's leg means for the loose group: the cost for each metre of the leg and for all after it,
# the metres after it, and the deadline.
_OFFER = np.dtype(
    [("slope", "f8"), ("above", "f8"), ("rest", "f8"), ("due", "f8"), ("stamp", "i4"), ("barred", "i4")], align=True
)
ONE, OTHER, ONWARD = 0, 1, 2  # the searches: from each part of a merge, and from where it forms


class Searcher(NamedTuple):
    """The roads to search, and room to do so. Party p is kept apart from `foes[first_foe[p]:first_foe[p + 1]]`."""

    arcs: Arcs
    burden: Floats
    first_foe: Ints
    foes: Ints
    spots: Records
    offers: Records
    keys: Floats
    items: Ints
    seen: Ints
    trail: Ints


def new_searcher(meeting: Meeting, arcs: Arcs) -> Searcher:
    junctions, count = len(meeting.network), len(meeting)
    pairs = np.r_[meeting.apart, meeting.apart[:, ::-1]]
    pairs = pairs[np.argsort(pairs[:, 0])]
    return Searcher(
        arcs=arcs,
        burden=np.maximum(meeting.rates.burden, -meeting.rates.least / 2),
        first_foe=np.searchsorted(pairs[:, 0], np.arange(count + 1)).astype(np.int32),
        foes=pairs[:, 1].copy(),
        spots=np.zeros((3, junctions), _SPOT),
        offers=np.zeros(2 * count, _OFFER),
        keys=np.empty(junctions + len(arcs.other)),
        items=np.empty(junctions + len(arcs.other), np.int32),
        seen=np.empty(junctions, np.int32),
        trail=np.empty(max(junctions, 2 * count), np.int32),
    )


@inner
def new_stamp(forest: Forest) -> int:
    forest.tally[0].stamp += 1
    return int(forest.tally[0].stamp)


@inner
def explore(searcher: Searcher, plane: int, stamp: int, source: int, target: int, radius: float, more: float) -> int:
    """Dijkstra until `target`, and then for `more` times as long again, within `radius`. It lists the `seen`."""
    arcs, spots, keys, items = searcher.arcs, searcher.spots[plane], searcher.keys, searcher.items
    spots[source].cost, spots[source].stamp, spots[source].before = 0.0, stamp, NONE
    keys[0], items[0], size, seen, enough = 0.0, source, wide(1), 0, np.inf
    while size and seen < enough and (keys[0] <= radius or enough == np.inf):
        reached, junction = keys[0], items[0]
        size = pop(keys, items, size)
        if spots[junction].stamp != stamp:
            continue
        spots[junction].stamp, searcher.seen[seen] = -stamp, junction
        seen += 1
        if junction == target:
            enough = seen + more * (seen + 20)
        for arc in range(arcs.first[junction], arcs.first[junction + 1]):
            spot, onward = spots[arcs.other[arc]], reached + arcs.length[arc]
            if abs(spot.stamp) != stamp or (spot.stamp > 0 and onward < spot.cost):
                spot.cost, spot.stamp, spot.before = onward, stamp, junction
                size = push(keys, items, size, onward, wide(arcs.other[arc]))
    return seen


@inner
def lay_trail(forest: Forest, searcher: Searcher, node: int, plane: int, end: int) -> None:
    """Give a node the way that a search found to `end` as its leg; the node moves to where that starts."""
    spots, hops = searcher.spots[plane], 0
    while end != NONE:
        searcher.trail[hops], end, hops = end, wide(spots[end].before), hops + 1
    group, start = forest.nodes[node], searcher.trail[hops - 1]
    group.at, group.begin = start, forest.tally[0].steps
    for hop in range(hops - 1, -1, -1):
        junction = wide(searcher.trail[hop])
        metres = (spots[junction].cost - spots[start].cost) / (group.rate if plane == ONWARD else 1.0)
        lay(forest, node, junction, metres)


@inner
def _bar_foes(forest: Forest, searcher: Searcher, node: int, stamp: int) -> None:
    """Mark every arriving group that holds someone whom a member must be kept apart from."""
    nodes, stack, waiting = forest.nodes, searcher.trail, 1
    stack[0] = node
    while waiting:
        waiting -= 1
        part = stack[waiting]
        if nodes[part].one != NONE:
            stack[waiting], stack[waiting + 1], waiting = nodes[part].one, nodes[part].other, waiting + 2
            continue
        for number in range(searcher.first_foe[part], searcher.first_foe[part + 1]):
            top = searcher.foes[number]
            while nodes[top].parent >= 0:
                top = nodes[top].parent
            searcher.offers[top].barred = stamp


@inner
def _weigh(forest: Forest, searcher: Searcher, node: int, host: int, stamp: int) -> None:
    """Fill in the offers of a leg and of those after it, as far as this search has not yet done so."""
    nodes, offers, group, waiting = forest.nodes, searcher.offers, forest.nodes[node], 0
    while host >= 0 and offers[host].stamp != stamp:
        searcher.trail[waiting], host, waiting = host, wide(nodes[host].parent), waiting + 1
    for number in range(waiting - 1, -1, -1):
        leg, offer = nodes[searcher.trail[number]], offers[searcher.trail[number]]
        offer.stamp, offer.above, offer.rest, offer.due = stamp, np.inf, 0.0, min(leg.due, group.due)
        if leg.parent >= 0 and offers[leg.parent].above < np.inf:
            after, length = offers[leg.parent], nodes[leg.parent].length
            offer.above, offer.rest, offer.due = after.above + after.slope * length, after.rest + length, after.due
        elif leg.parent == ROOT and offer.barred != stamp and leg.ready + leg.length <= group.due:
            offer.above = forest.merge_cost if forest.rates.by_size[leg.size + group.size] < np.inf else np.inf
        if offer.above < np.inf:
            offer.slope = rate_of(forest.rates, leg.size + group.size, leg.key ^ group.key) - leg.rate


@inner
def _sow(forest: Forest, searcher: Searcher, node: int, stamp: int, more: float) -> int:
    """Price the places at which the group could form, list them as `seen`, and return how many there are."""
    group, spots, count = forest.nodes[node], searcher.spots, 0
    if group.one == NONE:
        spot, searcher.seen[0] = spots[ONWARD, group.at], group.at
        spot.cost, spot.time, spot.stamp, spot.before = 0.0, group.ready, stamp, NONE
        return 1
    one, other, seen = forest.nodes[group.one], forest.nodes[group.other], 0
    for plane in range(2):
        source = wide(other.at if plane else one.at)
        seen = explore(searcher, plane, stamp, source, wide(group.at), one.length + other.length, more)
    for number in range(seen):
        junction = searcher.seen[number]
        if spots[ONE, junction].stamp == -stamp:
            spot, first, second = spots[ONWARD, junction], spots[ONE, junction].cost, spots[OTHER, junction].cost
            spot.cost, spot.time = one.rate * first + other.rate * second, max(one.ready + first, other.ready + second)
            if junction == group.at or spot.time + forest.to_goal[junction] <= group.due:
                spot.stamp, spot.before, searcher.seen[count] = stamp, NONE, junction
                count += 1
    return count


@inner
def attach(forest: Forest, searcher: Searcher, node: int, patience: float, more: float, blink: float) -> None:
    """The search for a leg to join gives up after `patience` junctions, and overlooks each with chance `blink`."""
    group, spots, stamp = forest.nodes[node], searcher.spots[ONWARD], new_stamp(forest)
    best, end, size = np.inf, wide(group.at), wide(0)
    burden = searcher.burden[group.size]
    for number in range(_sow(forest, searcher, node, stamp, more)):
        junction = wide(searcher.seen[number])
        cost, rest = spots[junction].cost, forest.to_goal[junction]
        if cost + group.rate * rest < best:
            best, end = cost + group.rate * rest, junction
        if rest < np.inf and cost + burden * rest < best:
            size = push(searcher.keys, searcher.items, size, cost + burden * rest, junction)
    if forest.rates.by_size[min(group.size + 1, len(forest.rates.by_size) - 1)] == np.inf:
        size = 0
    if len(searcher.foes):
        _bar_foes(forest, searcher, node, stamp)
    step = _find_host(forest, searcher, node, size, best * (1 - 1e-12), patience, blink)
    if step != NONE:
        end = wide(forest.steps[step].junction)
        lay_trail(forest, searcher, node, wide(ONWARD), end)
    else:
        group.at = end
    for plane in range(2 if group.one != NONE else 0):
        part = wide(group.other if plane else group.one)
        lay_trail(forest, searcher, part, plane, wide(group.at))
        refresh(forest, part)
    if step != NONE:
        join(forest, node, step)
    else:
        go_to_goal(forest, node)


@inner
def _find_host(
    forest: Forest, searcher: Searcher, node: int, size: int, best: float, patience: float, blink: float
) -> int:
    """The step at which joining costs least, if that is below `best`. The heap holds the places to start from.

    Whoever is joined pays at least the group's burden more for the rest of the way, which steers the search.
    """
    arcs, spots, keys, items = searcher.arcs, searcher.spots[ONWARD], searcher.keys, searcher.items
    group, stamp, found = forest.nodes[node], forest.tally[0].stamp, NONE
    burden = searcher.burden[group.size]
    while size and keys[0] + forest.merge_cost < best and patience > 0:
        junction = items[0]
        size = pop(keys, items, size)
        here = spots[junction]
        if here.stamp != stamp:
            continue
        here.stamp, number, patience = -stamp, forest.first_step[junction], patience - 1
        while number != NONE:
            step = forest.steps[number]
            host, offer = forest.nodes[step.node], searcher.offers[step.node]
            if host.begin <= number < host.end:
                if offer.stamp != stamp:
                    _weigh(forest, searcher, node, wide(step.node), stamp)
                    if blink and np.random.random() < blink:
                        offer.barred = -stamp
                cost = here.cost + offer.slope * (host.length - step.offset) + offer.above
                timely = here.time + host.length - step.offset + offer.rest <= offer.due
                if cost < best and timely and offer.barred != -stamp:
                    best, found = cost, number
            number = step.next
        for arc in range(arcs.first[junction], arcs.first[junction + 1]):
            spot, cost = spots[arcs.other[arc]], here.cost + group.rate * arcs.length[arc]
            if abs(spot.stamp) != stamp or (spot.stamp > 0 and cost < spot.cost):
                rest, time = forest.to_goal[arcs.other[arc]], here.time + arcs.length[arc]
                if rest < np.inf and cost + burden * rest < best and time + rest <= group.due:
                    spot.cost, spot.time, spot.stamp, spot.before = cost, time, stamp, junction
                    size = push(keys, items, size, cost + burden * rest, wide(arcs.other[arc]))
    return found
