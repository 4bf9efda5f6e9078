"""From an instance to the proof's model.

The rule sets and the baseline differ only in which transfers there are, and in which events forbid which.

*Circling* is driving round the block with a parcel and calling at the same place again. The rules allow it, and it can
pay: it starts a first leg before "pickup_by". Our plans never circle, but a proof has to allow for it.
"""

import math

import numpy as np

from wayshare.solvers.core.arrays import Floats, Records
from wayshare.solvers.relay.exact.model import EVENT, LEG, Bools, Graph, Model, Restrictions, as_bitsets
from wayshare.solvers.relay.exact.propagation import tighten
from wayshare.solvers.relay.instance import GRACE, Instance, carrier_limits


def circling_places(instance: Instance) -> set[int]:
    """Where circling could help: to start a first leg in time, or to have a last leg at all."""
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


def _distances(instance: Instance, *, circling: bool) -> Floats:
    """The distance matrix, in which two calls in a row cannot share a place unless the carrier circles."""
    distance = instance.distance.copy()
    np.fill_diagonal(distance[: instance.places, : instance.places], np.inf)
    for place in circling_places(instance) if circling else ():
        distance[place, place] = _way_round(instance, place)
    return distance


def _transfer_places(instance: Instance, parcel: int, *, circling: bool) -> list[int]:
    """Where a parcel may be put down. At its own ends that helps only a carrier that circles with it."""
    chain, trip = instance.chains[parcel], instance.problem.parcels[parcel]
    if instance.problem.rules == "paper":
        return list(chain[1:-1])
    useful = {chain[0]: circling and trip.pickup_by < math.inf, chain[-1]: circling and trip.deliver_from > 0}
    return [hub for hub in instance.hubs.tolist() if useful.get(hub, True)]


def _events(instance: Instance, parcels: list[int], *, relays: bool, circling: bool) -> Records:
    ends, transfers = [], []
    for number, parcel in enumerate(parcels):
        trip, chain = instance.problem.parcels[parcel], instance.chains[parcel]
        ends.append((number, chain[0], trip.earliest, trip.pickup_by + GRACE, trip.size))
        ends.append((number, chain[-1], trip.deliver_from, trip.latest + GRACE, trip.size))
        for place in _transfer_places(instance, parcel, circling=circling) if relays else ():
            transfers += [(number, place, -math.inf, math.inf, trip.size)] * 2
    return np.array(ends + transfers, EVENT)


def _forbids(instance: Instance, events: Records, parcels: int) -> Bools:
    """Which event (a row) rules out which of its parcel's events (a column) for the rest of a route.

    An event forbids those that do not lie ahead of it on the parcel's journey. Under the paper's rules transfers are
    numbered along the parcel's path. Under free rules they may come in any order, but each only once, as a best plan
    never leaves a parcel at a place twice.
    """
    number, last_step = np.arange(len(events)), 2 * len(events)
    step = np.where(number < 2 * parcels, number % 2 * last_step, number ^ 1)  # a transfer's drop is before its pickup
    behind = step[None, :] <= step[:, None]
    if instance.problem.rules == "free":
        same_pair = number[None, :] // 2 == number[:, None] // 2
        behind &= same_pair | (step == 0)[None, :] | (step == last_step)[:, None]
    return np.asarray(behind & (events["parcel"][None, :] == events["parcel"][:, None]))


def _legs(instance: Instance, parcels: list[int], events: Records, carriers: Records, distance: Floats) -> Records:
    """Every ride from a pickup to a later drop of the same parcel, by every carrier that could make it alone."""
    same_parcel = events["parcel"][::2, None] == events["parcel"][None, 1::2]
    from_pair, to_pair = (same_parcel & ~_forbids(instance, events, len(parcels))[::2, 1::2]).nonzero()
    pickup, drop = 2 * from_pair, 2 * to_pair + 1
    start, end, homes = events["place"][pickup], events["place"][drop], slice(instance.places, None)
    out, ride, back = distance[homes, start], distance[start, end], distance[end, homes].T
    sizes = np.array([instance.problem.parcels[p].size for p in parcels])[events["parcel"][pickup]]
    length = out + ride + back  # [carrier, ride]
    in_reach = (length < np.inf) & (length <= carriers["max_length"][:, None])  # a limit of infinity stops nothing
    who, which = (in_reach & (sizes <= carriers["capacity"][:, None])).nonzero()
    legs, pace = np.empty(len(who), LEG), carriers["pace"][who]
    legs["carrier"], legs["pickup"], legs["drop"] = who, pickup[which], drop[which]
    legs["length"], legs["seconds"] = length[who, which], ride[which] * pace
    legs["ready"] = carriers["earliest"][who] + out[who, which] * pace
    legs["due"] = carriers["latest"][who] - back[who, which] * pace
    return np.asarray(legs[events["opens"][legs["drop"]] <= legs["due"]])


def _without_unusable(
    parcels: list[int], events: Records, legs: Records, allowed: Bools
) -> tuple[list[int], Records, Records, Bools]:
    """Leave out the events that no carrier is allowed, which always go in pairs, and number the rest anew."""
    kept = np.asarray(allowed.any(axis=0))
    renumbered = kept.cumsum() - 1
    legs = legs[allowed[legs["carrier"], legs["pickup"]] & allowed[legs["carrier"], legs["drop"]]]
    legs["pickup"], legs["drop"], events = renumbered[legs["pickup"]], renumbered[legs["drop"]], events[kept]
    events["parcel"] = renumbered[2 * events["parcel"]] // 2
    return [parcel for number, parcel in enumerate(parcels) if kept[2 * number]], events, legs, allowed[:, kept].copy()


def make_model(instance: Instance, *, relays: bool, circling: bool = False) -> Model:
    """The events that some journey of some parcel could use. Without `relays` there are no transfers."""
    problem, carriers, distance = instance.problem, carrier_limits(instance), _distances(instance, circling=circling)
    parcels = [parcel for parcel, chain in enumerate(instance.chains) if len(chain) > 1]
    events, handoff = _events(instance, parcels, relays=relays, circling=circling), float(problem.handoff_seconds)
    legs = _legs(instance, parcels, events, carriers, distance)
    if problem.rules == "paper":  # sizes have decided the legs; from here on, any one parcel fills a carrier
        carriers["capacity"] = events["size"] = 1.0
    allowed = np.ones((len(carriers), len(events)), np.bool_)
    tighten(legs, events, allowed, len(parcels), handoff)
    parcels, events, legs, allowed = _without_unusable(parcels, events, legs, allowed)

    forbids = as_bitsets(_forbids(instance, events, len(parcels)))
    by_place = np.lexsort((1 - np.arange(len(events)) % 2, events["place"])).astype(np.int32)
    prices = problem.prices if problem.objective == "profit" else None
    return Model(
        parcels=parcels,
        graph=Graph(distance, by_place, *map(float, (prices.empty, prices.loaded) if prices else (1, 1))),
        root=Restrictions(events, allowed, forbids, np.ones(len(events) // 2, np.bool_), carriers),
        legs=legs,
        handoff_seconds=handoff,
        income=instance.income[parcels] if prices else np.zeros(len(parcels)),
    )
