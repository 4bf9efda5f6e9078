"""One carrier's routes without handoffs, depth first: the best for given prizes, or all that come near enough.

A route's *value* is what it adds to the cost, less the prizes of its parcels. Each node keeps its *options*: the drops
of the parcels aboard, and the pickups that still fit in. More stops never make one fit again, so a child's options are
among its parent's, and a carrier with little time soon has none.

Sets of events are told apart by a random 64-bit key (Zobrist hashing), so two are confused once in 10^19 comparisons.
"""

import math
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints, Long, Record, Records
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, inlined, inner, lean_kernel
from wayshare.solvers.relay.exact.model import Bitsets, is_drop
from wayshare.solvers.relay.rules import CarrierRules, drive_cost, drop_cost, next_start, pickup_cost

MAX_STOPS = 24  # a carrier with time for more has far too many routes to list
_BANDS = 16  # of the extra length, in the bound on what a node may still gain

_MEMO_BITS = 16  # of the memo's size
_MEMO_WAYS = 12  # entries of the memo that a node is compared with


class _Node(Record):
    """A route up to the end of its `event`. Its row of `options` has its drops, and then its pickups."""

    event: int
    place: int
    drops: int
    size: int  # the number of its options
    tried: int  # how many of those are done with
    time: float
    length: float
    load: float
    value: float
    key: Long  # stands for the events so far
    load_key: Long  # and for the parcels aboard


class _Memo(Record):
    carrier: int  # its number plus one, so that 0 is an empty entry
    time: float
    length: float
    value: float
    key: Long
    state: Long  # stands for the last event and the parcels aboard


class _Route(Record):
    carrier: int
    stops: int
    length: float
    value: float
    key: Long


class Request(Record):
    """What is asked for one carrier: the routes below a value of `limit`, of the parcels `candidates[first:end]`."""

    first: int
    end: int
    limit: float
    least: float  # the answer: their least value, at most the limit; minus infinity if there were too many to try


class Data(NamedTuple):
    """Parcel p has the events 2p and 2p + 1. There is one carrier of each kind."""

    tables: Floats
    events: Records
    closures: Floats
    carriers: Records


class Workspace(NamedTuple):
    nodes: Records  # [depth]
    options: Ints  # [depth, option]
    bands: Floats
    keys: Bitsets  # a random word for each event, then for each event as the last, then for each carrier
    memo: Records  # a hash table of nodes that were opened, by their last event and load; it forgets some
    delivered: Ints  # [entry of the memo]: the pickups of the parcels that it has delivered, and then -1
    routes: Records
    orders: Ints  # [route, stop]: its events
    buckets: Ints  # a hash table of the routes by key, or -1


def make_workspace(data: Data, routes: int) -> Workspace:
    """For one call of `list_routes`, with room for so many routes."""
    keys = np.random.default_rng(0).integers(-(2**63), 2**63, 2 * len(data.events) + len(data.carriers))
    return Workspace(
        nodes=np.zeros(MAX_STOPS + 1, _Node.dtype),
        options=np.empty((MAX_STOPS + 1, len(data.events) // 2), np.int32),
        bands=np.empty(_BANDS),
        keys=keys,
        memo=np.zeros((1 << _MEMO_BITS) + _MEMO_WAYS, _Memo.dtype),
        delivered=np.empty(((1 << _MEMO_BITS) + _MEMO_WAYS, MAX_STOPS // 2 + 1), np.int32),
        routes=np.empty(routes, _Route.dtype),
        orders=np.empty((routes, MAX_STOPS), np.int32),
        buckets=np.full(2 << routes.bit_length(), -1, np.int32),
    )


@inlined
def _list_drops(data: Data, carrier: CarrierRules, space: Workspace, depth: int) -> tuple[float, int]:
    """Write the node's drops. Returns the longest way home through one, infinite if it is too late, and its place."""
    node = space.nodes[depth]
    before = space.nodes[depth - 1]
    table = data.tables[carrier.table]
    node.drops = 0
    longest = table[node.place, carrier.home]
    furthest = node.place
    for slot in range(before.drops + (not is_drop(node.event))):
        index = space.options[depth - 1, slot] if slot < before.drops else node.event + 1
        if index != node.event:
            drop = data.events[index]
            space.options[depth, node.drops] = index
            there = table[node.place, drop.place]
            back = table[drop.place, carrier.home]
            start = max(node.time + there * carrier.pace, drop.opens)
            if start > min(drop.closes, carrier.latest - back * carrier.pace - drop.seconds):
                return math.inf, furthest
            if there + back >= longest:
                longest = there + back
                furthest = drop.place
            node.drops += 1
    return longest, furthest


@inlined
def _way_with(data: Data, carrier: CarrierRules, node: _Node, index: int, also: int) -> float:
    """A lower bound on the way home with one more parcel, past the place `also`. Infinite if that is too late."""
    table = data.tables[carrier.table]
    home = carrier.home
    pace = carrier.pace
    pickup = data.events[index]
    drop = data.events[index + 1]
    here = node.place
    out = table[here, pickup.place]
    ride = table[pickup.place, drop.place]
    back = table[drop.place, home]
    start = max(node.time + out * pace, pickup.opens)
    end = max(start + pickup.seconds + ride * pace, drop.opens)
    if start > pickup.closes or end > min(drop.closes, carrier.latest - back * pace - drop.seconds):
        return math.inf
    first = table[here, also] + table[also, pickup.place] + ride + back
    between = out + table[pickup.place, also] + table[also, drop.place] + back
    return float(min(first, between, out + ride + table[drop.place, also] + table[also, home]))


@inlined
def _open(data: Data, carrier: CarrierRules, space: Workspace, prizes: Floats, depth: int) -> float:
    """Write a node's options, and return a lower bound on the value of any route through it.

    A route with several more parcels is at least as long as with any one. So if its length falls in some band, it gains
    at most the prizes of that band and those below.
    """
    node = space.nodes[depth]
    before = space.nodes[depth - 1]
    rate = carrier.rate
    way, also = _list_drops(data, carrier, space, depth)
    node.size = node.drops
    node.tried = 0
    room = min(carrier.max_length - node.length, (carrier.latest - node.time) / carrier.pace)
    if way > room or way == math.inf:
        return math.inf
    width = (room - way) / _BANDS if way < room < math.inf else 0.0
    for band in range(_BANDS):
        space.bands[band] = 0.0
    for slot in range(before.drops, before.size):
        index = space.options[depth - 1, slot]
        longer = _way_with(data, carrier, node, index, also) if index != node.event else math.inf
        if longer <= room and longer < math.inf:
            space.options[depth, node.size] = index
            band = min(max(int((longer - way) / width), 0), _BANDS - 1) if width else 0
            space.bands[band] += prizes[index >> 1]
            node.size += 1
    gain = total = 0.0
    for band in range(_BANDS):
        total += space.bands[band]
        gain = max(gain, total - rate * width * band)
    return float(node.value + rate * way - gain)


@inlined
def _step(data: Data, carrier: CarrierRules, space: Workspace, prizes: Floats, depth: int, index: int) -> bool:
    """Write the node at this depth, as its parent with one more event, unless that breaks a limit."""
    before = space.nodes[depth - 1]
    node = space.nodes[depth]
    event = data.events[index]
    node.load = before.load - event.space if is_drop(index) else before.load + event.space
    if node.load > carrier.room:
        return False
    step = data.tables[carrier.table, before.place, event.place]
    start = next_start(data.closures, event, before.time + step * carrier.pace)
    node.event = index
    node.place = event.place
    node.time = start + event.seconds
    node.length = before.length + step
    node.value = before.value + drive_cost(carrier, step, False)
    if is_drop(index):
        node.value += drop_cost(carrier, event.seconds)
    else:
        node.value += pickup_cost(carrier, event.seconds, depth == 1) - prizes[index >> 1]
    node.key = before.key ^ space.keys[index]
    node.load_key = before.load_key ^ space.keys[index | 1]
    return bool(start <= event.closes)


@inlined
def _could_take_any(data: Data, carrier: CarrierRules, space: Workspace, depth: int, entry: int) -> bool:
    """Whether a node might still take one of the parcels that an entry of the memo has delivered."""
    node = space.nodes[depth]
    for pickup in space.delivered[entry]:
        if pickup < 0:
            break
        way = _way_with(data, carrier, node, pickup, node.place)
        is_open = way < math.inf and node.length + way <= carrier.max_length
        for before in range(1, depth + 1 if is_open else 0):
            is_open &= space.nodes[before].event != pickup
        if is_open:
            return True
    return False


@inlined
def _is_dominated(data: Data, space: Workspace, number: int, depth: int, margin: float) -> bool:
    """Whether an earlier node can go on as this one can, with the same parcels or for a value lower by `margin`.

    If not, the memo notes this one: in place of one that it beats or of another carrier's, or else of any.
    """
    node = space.nodes[depth]
    carrier = data.carriers[number]
    state = node.load_key ^ space.keys[len(data.events) + node.event]
    first = state & ((1 << _MEMO_BITS) - 1)
    spare = first + node.key % _MEMO_WAYS
    for entry in range(first, first + _MEMO_WAYS):
        seen = space.memo[entry]
        if seen.state != state:
            spare = entry if seen.carrier != number + 1 else spare
        elif seen.time > node.time or seen.length > node.length:
            spare = entry if seen.value >= node.value and seen.time >= node.time else spare
        elif seen.key == node.key or (
            seen.value + margin <= node.value and not _could_take_any(data, carrier, space, depth, entry)
        ):
            return True
    seen = space.memo[spare]
    count = 0
    seen.carrier = number + 1
    seen.state = state
    seen.key = node.key
    seen.time = node.time
    seen.length = node.length
    seen.value = node.value
    for before in range(1, depth + 1):
        if is_drop(space.nodes[before].event):
            space.delivered[spare, count] = space.nodes[before].event - 1
            count += 1
    space.delivered[spare, count] = -1
    return False


@inner
def _keep(space: Workspace, number: int, depth: int, length: float, value: float, size: int) -> int:
    """Note the route that goes home from a node, unless a shorter has the same parcels. Returns how many there are."""
    key = space.nodes[depth].key
    mask = len(space.buckets) - 1
    bucket = key & mask
    while space.buckets[bucket] >= 0 and space.routes[space.buckets[bucket]].key != key:
        bucket = (bucket + 1) & mask
    if space.buckets[bucket] < 0:
        space.buckets[bucket] = size
        space.routes[size].length = math.inf
        size += 1
    route = space.routes[space.buckets[bucket]]
    if length < route.length:
        route.carrier = number
        route.stops = depth
        route.length = length
        route.value = value
        route.key = key
        for stop in range(depth):
            space.orders[space.buckets[bucket], stop] = space.nodes[stop + 1].event
    return size


@inner
def _leave_home(data: Data, space: Workspace, number: int, candidates: Ints) -> None:
    carrier = data.carriers[number]
    root = space.nodes[0]
    root.place = carrier.home
    root.drops = 0
    root.size = len(candidates)
    root.tried = 0
    root.time = carrier.earliest
    root.length = 0.0
    root.load = 0.0
    root.key = root.load_key = space.keys[2 * len(data.events) + number]
    root.value = -drive_cost(carrier, carrier.own, False)
    for slot in range(len(candidates)):
        space.options[0, slot] = 2 * candidates[slot]


@lean_kernel
def list_routes(
    data: Data,
    space: Workspace,
    prizes: Floats,
    requests: Records,
    candidates: Ints,
    gap: float,
    max_nodes: int,
    flag: Flag,
) -> int:
    """Answer each carrier's request, in up to `max_nodes` each, and return the number of routes. No prize is negative.

    Routes may be missed that are `gap` or more above their carrier's best. With a gap of 0, one is kept only if it
    beats the best so far.
    """
    size = 0
    for number in range(len(requests)):
        carrier = data.carriers[number]
        request = requests[number]
        depth = 0
        nodes = 0
        _leave_home(data, space, number, candidates[request.first : request.end])
        limit = request.limit
        request.least = limit
        while depth >= 0:
            node = space.nodes[depth]
            if node.tried == node.size:
                depth -= 1
                continue
            if depth == MAX_STOPS or nodes == max_nodes or size == len(space.routes) or halted(flag):
                request.least = -math.inf
                break
            node.tried = node.tried + 1
            child = space.nodes[depth + 1]
            if not _step(data, carrier, space, prizes, depth + 1, space.options[depth, node.tried - 1]):
                continue
            nodes += 1
            if _is_dominated(data, space, number, depth + 1, gap):
                continue
            if _open(data, carrier, space, prizes, depth + 1) >= limit:
                continue
            depth += 1
            back = data.tables[carrier.table, child.place, carrier.home]
            value = child.value + drive_cost(carrier, back, False)
            if not child.drops and value < limit:
                size = _keep(space, number, depth, child.length + back, value, size)
                request.least = min(request.least, value)
                limit = limit if gap else value
    return size
