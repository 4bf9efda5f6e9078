"""From an instance to the proof's model.

The rule sets and the baseline differ only in which transfers there are, and in which events forbid which.

*Circling* is leaving a parcel at a junction where it has been, or will end: at a relay point on its own origin or
destination, or at a second one with other hours. The rules allow it, after a drive round the block if need be, and it
can pay, as another carrier then keeps the parcel's window. Our plans never circle, but a proof has to allow for it.
"""

import math
from itertools import compress

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints, Records
from wayshare.solvers.relay import rules
from wayshare.solvers.relay.exact.model import Bools, Event, Graph, LoneLeg, Model, Restrictions, as_bitsets
from wayshare.solvers.relay.exact.propagation import tighten
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.solution import Stop


def _ends_worth_a_handoff(instance: Instance, parcel: int) -> dict[int, bool]:
    """For the junctions of a parcel's two ends, whether a handoff there could help.

    It cannot if the carrier who takes the parcel on, or who brings it, could as well make the end's own stop.
    """
    trip = instance.problem.parcels[parcel]
    first = trip.pickup_by < math.inf or trip.pickup_closures or trip.pickup_seconds > trip.relay_seconds
    last = trip.deliver_from > 0 or trip.delivery_closures or trip.delivery_seconds > trip.relay_seconds
    return {trip.origin: bool(first), trip.destination: bool(last)}


def circling_junctions(instance: Instance) -> set[int]:
    """Where circling could help a plan with relays."""
    junctions, hubs = np.unique(instance.junctions[instance.hubs], return_counts=True)
    ends = (end for p in range(len(instance.chains)) for end in _ends_worth_a_handoff(instance, p).items())
    return {at for at, helps in ends if helps}.intersection(junctions.tolist()).union(junctions[hubs > 1].tolist())


def _distances(instance: Instance, places: Ints, *, circling: bool) -> Floats:
    """The tables among these places and homes. Two calls in a row cannot share a place unless the carrier circles."""
    distance = np.ascontiguousarray(instance.tables[:, places[:, None], places])
    called = (places < instance.places).nonzero()[0]
    distance[:, called, called] = np.inf
    circles = circling_junctions(instance) if circling else set()
    modes = dict(zip(instance.table.tolist(), (carrier.mode for carrier in instance.problem.carriers)))
    for place, at in enumerate(instance.junctions[places[called]].tolist()):
        if at in circles:
            for table, mode in modes.items():
                roads = instance.problem.network_for(mode)  # no way round is shorter than a road out and a road in
                ends = (arcs.length[arcs.first[at] : arcs.first[at + 1]] for arcs in (roads.out, roads.into))
                distance[table, place, place] = sum(lengths.min(initial=np.inf) for lengths in ends)
    return distance


def _transfer_places(instance: Instance, parcel: int, *, circling: bool) -> list[int]:
    """Where a parcel may be put down."""
    chain = instance.chains[parcel]
    useful = _ends_worth_a_handoff(instance, parcel)
    if instance.problem.rules == "paper":
        return list(chain[1:-1])
    hubs = [hub for hub in instance.hubs.tolist() if useful.get(instance.junctions.item(hub), True)]
    return [hub for hub in hubs if circling or hub not in (chain[0], chain[-1])]


def _list_events(instance: Instance, parcels: list[int], *, relays: bool, circling: bool) -> tuple[Records, Floats]:
    """The events of these parcels, at the instance's places, and their closures."""
    problem = instance.problem
    ends = []
    transfers = []
    for number, parcel in enumerate(parcels):
        trip = problem.parcels[parcel]
        chain = instance.chains[parcel]
        ends.append((number, chain[0], rules.pickup_window(trip)))
        ends.append((number, chain[-1], rules.delivery_window(trip)))
        if relays:
            for place in _transfer_places(instance, parcel, circling=circling):
                event = number, place, rules.handoff_window(trip, instance.point_at(place))
                transfers += [event, event]
    spaces = [rules.space_of(problem, problem.parcels[parcel]) for parcel in parcels]
    stops, closures = rules.stop_records((place, window, spaces[number]) for number, place, window in ends + transfers)
    events = Event.extending(stops)
    events["parcel"] = [number for number, _, _ in ends + transfers]
    events["fee"][len(ends) :: 2] = rules.handoff_fee(problem)
    return events, closures


def _forbids(instance: Instance, events: Records, parcels: int) -> Bools:
    """Which event (a row) rules out which of its parcel's events (a column) for the rest of a route.

    An event forbids those that do not lie ahead of it on the parcel's journey. Under the paper's rules transfers are
    numbered along the parcel's path. Under free rules they may come in any order, but each only once, as a best plan
    never leaves a parcel at a place twice. Where a parcel may have just one, they forbid each other.
    """
    number = np.arange(len(events))
    last_step = 2 * len(events)
    step = np.where(number < 2 * parcels, number % 2 * last_step, number ^ 1)  # a transfer's drop is before its pickup
    behind = step[None, :] <= step[:, None]
    same_pair = number[None, :] // 2 == number[:, None] // 2
    is_transfer = number >= 2 * parcels
    if instance.problem.rules == "free":
        behind &= same_pair | (step == 0)[None, :] | (step == last_step)[:, None]
    if instance.problem.max_handoffs == 1:
        behind |= ~same_pair & is_transfer[None, :] & is_transfer[:, None]
    return np.asarray(behind & (events["parcel"][None, :] == events["parcel"][:, None]))


def _legs(instance: Instance, parcels: list[int], events: Records, carriers: Records, distance: Floats) -> Records:
    """Every ride from a pickup to a later drop of the same parcel, by every carrier that could make it alone."""
    same_parcel = events["parcel"][::2, None] == events["parcel"][None, 1::2]
    from_pair, to_pair = (same_parcel & ~_forbids(instance, events, len(parcels))[::2, 1::2]).nonzero()
    pickup = 2 * from_pair
    drop = 2 * to_pair + 1
    start = events["place"][pickup]
    end = events["place"][drop]
    table = carriers["table"][:, None]
    home = carriers["home"][:, None]
    sizes = instance.sizes[parcels][events["parcel"][pickup]]
    out = distance[table, home, start]
    ride = distance[table, start, end]
    back = distance[table, end, home]
    length = out + ride + back  # [carrier, ride]
    in_reach = (length < np.inf) & (length <= carriers["max_length"][:, None])  # a limit of infinity stops nothing
    who, which = (in_reach & (sizes <= carriers["capacity"][:, None])).nonzero()
    legs = np.empty(len(who), LoneLeg.dtype)
    pace = carriers["pace"][who]
    legs["carrier"] = who
    legs["pickup"] = pickup[which]
    legs["drop"] = drop[which]
    legs["length"] = length[who, which]
    legs["seconds"] = events["seconds"][legs["pickup"]] + ride[who, which] * pace
    legs["ready"] = carriers["earliest"][who] + out[who, which] * pace
    legs["due"] = carriers["latest"][who] - back[who, which] * pace - events["seconds"][legs["drop"]]
    return np.asarray(legs[legs["ready"] + legs["seconds"] <= legs["due"]])


def _without_unusable(events: Records, legs: Records, allowed: Bools) -> tuple[Records, Records, Bools, Bools]:
    """Leave out the events that no carrier is allowed, which always go in pairs, and number the rest anew.

    The last that it returns is which were kept.
    """
    kept = np.asarray(allowed.any(axis=0))
    renumbered = kept.cumsum() - 1
    legs = legs[allowed[legs["carrier"], legs["pickup"]] & allowed[legs["carrier"], legs["drop"]]]
    legs["pickup"] = renumbered[legs["pickup"]]
    legs["drop"] = renumbered[legs["drop"]]
    events = events[kept]
    events["parcel"] = renumbered[2 * events["parcel"]] // 2
    return events, legs, allowed[:, kept].copy(), kept


def _own_places(instance: Instance, events: Records, carriers: Records) -> Ints:
    """Number the places of `events` and `carriers` as the model does. Returns the instance's number of each."""
    _, first, at = np.unique(instance.junctions[events["place"]], return_index=True, return_inverse=True)
    homes, home = np.unique(carriers["home"], return_inverse=True)
    places = np.concatenate((events["place"][first], homes))
    events["place"] = at
    carriers["home"] = len(first) + home
    return places


def make_model(instance: Instance, *, relays: bool, circling: bool = False) -> Model:
    """The events that some journey of some parcel could use. Without `relays` there are no transfers."""
    problem = instance.problem
    carriers = instance.carriers.copy()
    handoff = float(instance.problem.handoff_seconds)
    parcels = [parcel for parcel, chain in enumerate(instance.chains) if len(chain) > 1]
    events, closures = _list_events(instance, parcels, relays=relays, circling=circling)
    stops = [Stop(parcels[p], place, e % 2 == 0) for e, (p, place) in enumerate(events[["parcel", "place"]].tolist())]
    distance = _distances(instance, _own_places(instance, events, carriers), circling=circling)
    legs = _legs(instance, parcels, events, carriers, distance)
    allowed = np.ones((len(carriers), len(events)), np.bool_)
    tighten(legs, events, allowed, len(parcels), handoff)
    events, legs, allowed, kept = _without_unusable(events, legs, allowed)
    parcels = list(compress(parcels, kept[::2]))

    forbids = as_bitsets(_forbids(instance, events, len(parcels)))
    by_place = np.lexsort((1 - np.arange(len(events)) % 2, events["place"])).astype(np.int32)
    return Model(
        parcels=parcels,
        stops=list(compress(stops, kept)),
        graph=Graph(distance, by_place, closures),
        root=Restrictions(events, allowed, forbids, np.ones(len(events) // 2, np.bool_), carriers),
        legs=legs,
        handoff_seconds=handoff,
        max_handoffs=math.inf if problem.max_handoffs is None else problem.max_handoffs,
        income=instance.income[parcels] if problem.objective == "profit" else np.zeros(len(parcels)),
    )
