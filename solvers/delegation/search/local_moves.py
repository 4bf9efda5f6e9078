"""Small changes to a tour: stops moved or traded, and a ride given to a large vehicle that lacks one."""

import numpy as np
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import inner
from wayshare.solvers.delegation.search.reduced_graph import Ground
from wayshare.solvers.delegation.search.stops import RIDES, Fleet, Scratch, Tour, add, first_stop


@inner
def _own_end(fleet: Fleet, tour: Tour, number: int) -> int:
    """The other end of what a stop's rider drives alone before boarding there, or after getting off."""
    stop = tour.stops[number]
    rider = fleet.vehicles[stop["rider"]]
    if stop["change"] > 0:
        return int(rider["origin"] if number == first_stop(fleet, stop["rider"]) else tour.stops[number - 1]["at"])
    for position in range(stop["position"], tour.size[0]):
        if tour.order[position] == number + 1 and tour.stops[number + 1]["rider"] == stop["rider"]:
            return int(tour.stops[number + 1]["at"])
    return int(rider["destination"])


@inner
def _spread(ground: Ground, scratch: Scratch, source: Ints, rest: Floats, limit: float) -> None:
    """Dijkstra from all junctions at once, starting at `scratch.cost`; `source` gets where each best way began."""
    first, other, length = ground.roads
    keys, items, cost, size = scratch.keys, scratch.items, scratch.cost, 0
    for here in range(len(cost)):
        source[here] = here
        if cost[here] + rest[here] <= limit:
            size = push(keys, items, size, cost[here], here)
    while size:
        reached, here = keys[0], items[0]
        size = pop(keys, items, size)
        if reached > cost[here]:
            continue
        for arc in range(first[here], first[here + 1]):
            head, onward = other[arc], reached + length[arc]
            if onward < cost[head] and onward + rest[head] <= limit:
                cost[head], source[head] = onward, source[here]
                size = push(keys, items, size, onward, head)


@inner
def settle(ground: Ground, fleet: Fleet, tour: Tour, scratch: Scratch, host: int) -> bool:
    """Put all stops of one large vehicle where they cost least together, and say whether that is a gain.

    The stops form a chain, so dynamic programming is exact: after each stop, `cost[v]` is the least cost so far with
    the large vehicle at v. Times are ignored here; the caller surveys the result.
    """
    stops, cost, sources, own = tour.stops, scratch.cost, scratch.sources, ground.own
    end = fleet.large + host
    count, present, number = 0, stops[end]["span"], stops[host]["after"]
    while number != end:
        stop, there = stops[number], _own_end(fleet, tour, number)
        present += stop["span"] + (own[there, stop["at"]] if stop["change"] > 0 else own[stop["at"], there])
        count, number = count + 1, stop["after"]
    if count > len(sources):
        return False
    for here in range(len(cost)):
        cost[here] = ground.far[stops[host]["at"], here]
    number = stops[host]["after"]
    for step in range(count):
        there, boards = _own_end(fleet, tour, number), stops[number]["change"] > 0
        for here in range(len(cost)):
            cost[here] += own[there, here] if boards else own[here, there]
        _spread(ground, scratch, sources[step], ground.far_to[stops[end]["at"]], present)
        number = stops[number]["after"]
    here = stops[end]["at"]
    if not cost[here] < present - 1e-6:
        return False
    for step in range(count - 1, -1, -1):
        number, here = stops[number]["before"], sources[step, here]
        stops[number]["at"] = here
    return True


@inner
def nudge(ground: Ground, fleet: Fleet, tour: Tour) -> None:
    """Move a random stop, often with the others at its junction, a road or two along."""
    stops, hops = tour.stops, ground.hops
    chosen = tour.order[int(np.random.random() * tour.size[0])]
    old = new = stops[chosen]["at"]
    for _ in range(1 + int(2 * np.random.random())):
        if hops.first[new + 1] > hops.first[new]:
            new = hops.other[hops.first[new] + int(np.random.random() * (hops.first[new + 1] - hops.first[new]))]
    together = np.random.random() < 0.7
    for position in range(tour.size[0]):
        number = tour.order[position]
        if number >= 2 * fleet.large and stops[number]["at"] == old and (together or number == chosen):
            stops[number]["at"] = new


@inner
def oblige(ground: Ground, fleet: Fleet, tour: Tour, scratch: Scratch, host: int) -> None:
    """End a random small vehicle's rides with one of a single road in `host`, in a random stretch or at its end.

    The stretch must have a free seat, and end later in the list than the small vehicle's last stop.
    """
    stops, first, seats = tour.stops, ground.roads.first, fleet.vehicles[host]["capacity"]
    small = fleet.large + int(np.random.random() * (len(fleet.vehicles) - fleet.large))
    number, chosen, choices = first_stop(fleet, small), fleet.large + host, 0
    for position in range(tour.size[0]):
        stop = stops[tour.order[position]]
        if stop["rider"] == small:
            number, chosen, choices = number + 1, fleet.large + host, 0
        elif stop["host"] == host and stop["before"] >= 0 and stops[stop["before"]]["load"] < seats:
            choices += 1
            chosen = tour.order[position] if np.random.random() * choices < 1 else chosen
    here = (
        stops[stops[chosen]["before"]]["at"] if np.random.random() < 0.5 else int(np.random.random() * len(ground.far))
    )
    if number < first_stop(fleet, small) + 2 * RIDES and first[here + 1] > first[here]:
        there = ground.roads.other[first[here] + int(np.random.random() * (first[here + 1] - first[here]))]
        for step in range(2):
            stop = stops[number + step]
            stop["at"], stop["host"], stop["rider"], stop["change"] = there if step else here, host, small, 1 - 2 * step
            add(tour, scratch, number + step, chosen)


@inner
def swap(fleet: Fleet, tour: Tour, scratch: Scratch) -> None:
    """Let two large vehicles trade all their stops between two moments at which both are empty."""
    stops, order, moved, larges = tour.stops, tour.order, scratch.moved, fleet.large
    one = int(np.random.random() * larges)
    other = (one + 1 + int(np.random.random() * (larges - 1))) % larges
    begin, end = (2 * np.random.random() - 1) * tour.size[0], 2 * np.random.random() * tour.size[0]
    count, aboard, trading = 0, 0, False
    for position in range(tour.size[0]):
        stop = stops[order[position]]
        if stop["rider"] >= 0:
            moved[count] = order[position]
            count += 1
            if stop["host"] == one or stop["host"] == other:
                trading = trading if aboard else begin <= position < end
                aboard += stop["change"]
                stop["host"] = one + other - stop["host"] if trading else stop["host"]
    for large in range(larges):
        order[large], order[larges + count + large] = large, larges + large
    for position in range(count):
        order[larges + position] = moved[position]
