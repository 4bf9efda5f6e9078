"""A relay problem as events that carriers share out.

A *spot* is a parcel at a relay point. Its two events are the pick (2s) and the drop (2s + 1), and a plan has both or
neither. Spot p is special: it is parcel p's pick at its origin and its drop at its destination. The rule sets and the
baseline differ only in which spots there are, and in which events bar a carrier from which others later on.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.kernel import inlined, lean_kernel
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.relay.instance import Instance

Records = NDArray[Any]
Bools = NDArray[np.bool_]
Masks = NDArray[np.int64]
GRACE = TOLERANCE / 2  # added to every limit once, so that all later comparisons are exact


def record(ints: str, floats: str, longs: str = "") -> np.dtype[Any]:
    """A record type from the names of its fields. The long integers come first, then the floats, then the rest."""
    kinds = {"i8": longs, "f8": floats, "i4": ints}
    return np.dtype([(name, kind) for kind, names in kinds.items() for name in names.split()], align=True)


# The call of an event ends no sooner than `opens`. A pick's call ends by `closes`; a drop's begins by then.
EVENT = record("parcel place", "opens closes bulk")
CARRIER = record("home", "earliest latest pace room reach")
# One parcel's ride with one carrier, who can be at the pick by `ready` and must leave the drop by `due`.
HOP = record("carrier pick drop", "ready seconds due length")


class Limits(NamedTuple):
    """What a branch of the proof allows."""

    events: Records
    allowed: Bools  # [carrier, event]
    bars: Masks  # [event]: as bits, the events that the same carrier may not do afterwards
    optional: Bools  # [spot]: whether it may go unused
    carriers: Records

    def copy(self) -> "Limits":
        return Limits._make(array.copy() for array in self)


class Terms(NamedTuple):
    """What is the same in every branch."""

    distance: Floats  # the diagonal has the way from a call to another at the same place
    order: Ints  # the events by place, drops first
    empty_rate: float
    loaded_rate: float


@dataclass(frozen=True, kw_only=True)
class Model:
    parcels: list[int]  # the problem's numbers of the parcels that could be delivered
    terms: Terms
    limits: Limits
    hops: Records
    handoff: float
    income: Floats

    @property
    def spots(self) -> int:
        return len(self.limits.optional)


def set_bit(masks: Masks, row: int, event: int) -> None:
    masks[row, event >> 6] |= np.int64(1) << np.int64(event & 63)


@inlined
def has_bit(masks: Masks, row: int, event: int) -> bool:
    return bool(masks[row, event >> 6] >> (event & 63) & 1)


@lean_kernel
def _follow(
    hops: Records, events: Records, allowed: Bools, ends: int, handoff: float, times: Floats, used: Bools
) -> None:
    """Each parcel on its own: the earliest it can leave each spot, the latest it may, and the hops that fit between.

    `times` has a row of earliest and a row of latest times, which are settled as in Bellman-Ford.
    """
    early, late = times[0], times[1]
    changed = True
    while changed:
        changed = False
        for hop in hops:
            pick, drop = hop.pick, hop.drop
            start = max(early[pick], hop.ready)
            if start == math.inf or not (allowed[hop.carrier, pick] and allowed[hop.carrier, drop]):
                continue
            if start > min(events[pick].closes, min(events[drop].closes, hop.due) - hop.seconds):
                continue
            onward = max(start + hop.seconds + handoff, events[drop - 1].opens)
            if drop >= ends and onward < early[drop - 1]:
                early[drop - 1], changed = onward, True
            leave = min(events[pick].closes, min(late[drop], hop.due) - hop.seconds)
            if start <= leave:
                used[hop.carrier, pick] = used[hop.carrier, drop] = True
                if leave > late[pick]:
                    late[pick], changed = leave, True
                    if pick >= ends:
                        late[pick + 1] = min(events[pick + 1].closes, leave - handoff)


def tighten(hops: Records, events: Records, allowed: Bools, parcels: int, handoff: float) -> None:
    """Narrow the windows and the carriers of each event to what a whole way of its parcel could use."""
    ends = 2 * parcels
    times, used = np.empty((2, len(events))), np.zeros_like(allowed)
    times[0], times[1] = np.inf, -np.inf
    times[0, :ends:2], times[1, 1:ends:2] = events["opens"][:ends:2], events["closes"][1:ends:2]
    _follow(hops, events, allowed, ends, handoff, times, used)
    events["opens"][::2], events["closes"], allowed[:] = times[0, ::2], times[1], used


def _relay_places(instance: Instance, parcel: int, *, circling: bool) -> list[int]:
    """Where a parcel may be put down. At its own ends that helps only a carrier that circles the block with it."""
    chain, trip = instance.chains[parcel], instance.problem.parcels[parcel]
    if instance.problem.rules == "paper":
        return list(chain[1:-1])
    useful = {chain[0]: circling and trip.pickup_by < math.inf, chain[-1]: circling and trip.deliver_from > 0}
    return [hub for hub in instance.hubs.tolist() if useful.get(hub, True)]


def _events(instance: Instance, parcels: list[int], spots: list[tuple[int, int]]) -> Records:
    trips, paper = [instance.problem.parcels[p] for p in parcels], instance.problem.rules == "paper"
    rows = []
    for number, (parcel, trip) in enumerate(zip(parcels, trips)):
        bulk, chain = 1.0 if paper else trip.size, instance.chains[parcel]
        rows.append((trip.earliest, trip.pickup_by + GRACE, bulk, number, chain[0]))
        rows.append((trip.deliver_from, trip.latest + GRACE, bulk, number, chain[-1]))
    for number, place in spots:
        rows += [(-math.inf, math.inf, rows[2 * number][2], number, place)] * 2
    return np.array(rows, EVENT)


def _barred(events: Records, parcels: int, *, in_order: bool) -> Bools:
    """Which event rules out which for the rest of a tour. A best plan never leaves a parcel at a place twice.

    Under the paper's rules a parcel's spots are numbered along its path, and it cannot go back.
    """
    number = np.arange(len(events))
    step = np.where(number < 2 * parcels, number % 2 * 2 * len(events), number ^ 1)  # a spot's drop is before its pick
    first, last = step == 0, step == 2 * len(events)
    behind = step[None, :] <= step[:, None]
    if not in_order:
        behind &= (number[None, :] // 2 == number[:, None] // 2) | first[None, :] | last[:, None]
    return np.asarray(behind & (events["parcel"][None, :] == events["parcel"][:, None]))


def _hops(instance: Instance, parcels: list[int], events: Records, carriers: Records, distance: Floats) -> Records:
    barred = _barred(events, len(parcels), in_order=instance.problem.rules == "paper")
    same = events["parcel"][::2, None] == events["parcel"][None, 1::2]
    pick, drop = (same & ~barred[::2, 1::2]).nonzero()
    pick, drop, places = 2 * pick, 2 * drop + 1, instance.places
    start, end = events["place"][pick], events["place"][drop]
    out, ride, back = distance[places:, start], distance[start, end], distance[end, places:].T
    sizes = np.array([instance.problem.parcels[p].size for p in parcels])[events["parcel"][pick]]
    capacity = np.array([carrier.capacity * (1 + 1e-12) for carrier in instance.problem.carriers])
    length = out + ride + back
    who, which = ((length < np.inf) & (length <= carriers["reach"][:, None]) & (sizes <= capacity[:, None])).nonzero()
    hops, pace = np.empty(len(who), HOP), carriers["pace"][who]
    hops["carrier"], hops["pick"], hops["drop"], hops["length"] = who, pick[which], drop[which], length[who, which]
    hops["ready"], hops["seconds"] = carriers["earliest"][who] + out[who, which] * pace, ride[which] * pace
    hops["due"] = carriers["latest"][who] - back[who, which] * pace
    return np.asarray(hops[events["opens"][hops["drop"]] <= hops["due"]])


def _carriers(instance: Instance) -> Records:
    problem, rows = instance.problem, []
    for number, (carrier, own) in enumerate(zip(problem.carriers, instance.own.tolist())):
        room = 1.0 if problem.rules == "paper" else carrier.capacity * (1 + 1e-12)
        latest = max(carrier.latest, carrier.earliest + own / carrier.speed) + GRACE
        reach = own + carrier.max_detour + GRACE
        rows.append((carrier.earliest, latest, 1 / carrier.speed, room, reach, instance.home(number)))
    return np.array(rows, CARRIER)


def circling_places(instance: Instance) -> set[int]:
    """Where driving round the block could help: to start a first leg in time, or to have a last leg at all."""
    if instance.problem.rules == "paper":
        return set()
    parcels = list(zip(instance.problem.parcels, instance.chains))
    hurried = {chain[0] for parcel, chain in parcels if parcel.pickup_by < math.inf}
    return hurried | {chain[-1] for parcel, chain in parcels if parcel.deliver_from > 0 and chain[-1] in instance.hubs}


def _way_round(instance: Instance, place: int) -> float:
    """A lower bound on the drive that leaves a place and comes back."""
    network, at = instance.problem.network, instance.junctions[place]
    return sum(
        arcs.length[arcs.first[at] : arcs.first[at + 1]].min(initial=np.inf) for arcs in (network.out, network.into)
    )


def _as_masks(bits: Bools) -> Masks:
    padded = np.zeros((len(bits), -(-bits.shape[1] // 64) * 64), np.bool_)
    padded[:, : bits.shape[1]] = bits
    return np.packbits(padded, axis=1, bitorder="little").view("<i8")


def make_model(instance: Instance, *, relays: bool, circling: bool = False) -> Model:
    """The events that some way of some parcel could use. With `circling`, two calls in a row may share a place."""
    problem, carriers, distance = instance.problem, _carriers(instance), instance.distance.copy()
    np.fill_diagonal(distance[: instance.places, : instance.places], np.inf)
    for place in circling_places(instance) if circling else ():
        distance[place, place] = _way_round(instance, place)
    parcels = [parcel for parcel, chain in enumerate(instance.chains) if len(chain) > 1]
    spots = [(n, at) for n, p in enumerate(parcels) if relays for at in _relay_places(instance, p, circling=circling)]
    events, handoff = _events(instance, parcels, spots), float(problem.handoff_seconds)
    hops = _hops(instance, parcels, events, carriers, distance)
    allowed = np.ones((len(carriers), len(events)), np.bool_)
    tighten(hops, events, allowed, len(parcels), handoff)

    kept = np.asarray(allowed.any(axis=0))
    renumbered = kept.cumsum() - 1
    hops = hops[allowed[hops["carrier"], hops["pick"]] & allowed[hops["carrier"], hops["drop"]]]
    hops["pick"], hops["drop"], events = renumbered[hops["pick"]], renumbered[hops["drop"]], events[kept]
    events["parcel"] = renumbered[2 * events["parcel"]] // 2
    parcels = [parcel for number, parcel in enumerate(parcels) if kept[2 * number]]
    bars = _as_masks(_barred(events, len(parcels), in_order=problem.rules == "paper"))

    order = np.lexsort((1 - np.arange(len(events)) % 2, events["place"])).astype(np.int32)
    prices = problem.prices if problem.objective == "profit" else None
    income = [prices.income * problem.parcels[p].size * instance.direct[p] if prices else 0.0 for p in parcels]
    return Model(
        parcels=parcels,
        terms=Terms(distance, order, *map(float, (prices.empty, prices.loaded) if prices else (1, 1))),
        limits=Limits(events, allowed[:, kept].copy(), bars, np.ones(len(events) // 2, np.bool_), carriers),
        hops=hops,
        handoff=handoff,
        income=np.array(income, np.float64),
    )
