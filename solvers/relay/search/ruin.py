"""Choosing the parcels that an iteration takes out: a few that compete for the same carriers.

It removes strings of neighbouring stops from routes that pass near each other, after Christiaens and Vanden Berghe,
"Slack induction by string removals for vehicle routing problems".
"""

import math

import numpy as np

from wayshare.solvers.core.annealing import random_index
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.rules import NO_POINT
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.state import RIDE, Parcel, State
from wayshare.solvers.relay.search.timing import is_amid_call, is_idle
from wayshare.solvers.relay.search.workspace import Workspace

_MOST_REMOVED = 11  # parcels in one iteration

_LARGEST_TOURNAMENT = 10  # the first parcel is the costliest of up to so many
_PARCELS_PER_ENTRANT = 4  # and of no more than one in so many

_RESCUED_FIRST = 0.8  # the chance that an undelivered first parcel goes in before those that made room for it
_MISSES = 20  # failures in a row to make room for a parcel, beyond which it is drawn less and less often
_LONGEST_FIRST = 0.5  # the chance that parcels go back in by the length of their trips, and not at random
_OWN_CARRIER = 0.4  # the chance that a string comes from a carrier of a listed parcel, and not from one nearby
_LONGEST_LOOK = 500  # parcels that are drawn in search of an undelivered one
_WORST_CARRIER_FIRST = 0.3  # under fairness, the chance to start from the carrier with the largest detour
_BY_HUB = 0.1  # with lines or rents, the chance to take out parcels that use one relay point
_MOST_CLOSED = 30  # parcels that are taken out to close one
_MEAN_SKIPPED = 6  # nearer carriers that are passed over before one gives up a string
# Divided by the number of parcels, these are chances: a small problem gains more from blind choices than a large one.
_SCATTERED = 5  # that all are drawn at random, related or not
_UNDELIVERED_JOINS = 20  # that an undelivered parcel which is drawn joins in


@inner
def enlist(state: State, workspace: Workspace, number: int) -> None:
    """List a parcel for removal, at a random position, unless it is listed or has nowhere to go."""
    counts = workspace.counts[0]
    parcel = state.parcels[number]
    for at in range(counts.removed):
        if workspace.removed[at] == number:
            return
    if parcel.origin != parcel.destination:
        at = random_index(counts.removed + 1)
        workspace.removed[counts.removed] = workspace.removed[at]
        workspace.removed[at] = number
        counts.removed += 1


@inner
def worst_carrier(state: State) -> int:
    """The one with the largest detour."""
    worst = 0
    most = 0.0
    for number in range(len(state.carriers)):
        detour = state.carriers[number].scale * state.carriers[number].detour
        if detour > most:
            worst = number
            most = detour
    return worst


@inner
def largest_detour(state: State) -> float:
    carrier = state.carriers[worst_carrier(state)]
    return float(carrier.scale * carrier.detour)


@inner
def _costly_parcel(data: SearchData, state: State) -> int:
    """Of a few parcels drawn at random, the one whose carriers cost most."""
    chosen = 0
    most = -math.inf
    for _ in range(1 + random_index(min(len(data.focus) // _PARCELS_PER_ENTRANT, _LARGEST_TOURNAMENT))):
        parcel = state.parcels[data.focus[random_index(len(data.focus))]]
        price = 0.0
        for leg in range(parcel.legs):
            price = max(price, state.carriers[state.nodes[parcel.node + 2 * leg].carrier].price)
        if price > most:
            chosen = parcel.number
            most = price
    return chosen


@inner
def _undelivered_parcel(data: SearchData, state: State, otherwise: int) -> int:
    """One at random, if a short look finds any."""
    for _ in range(min(len(data.focus), _LONGEST_LOOK)):
        parcel = state.parcels[data.focus[random_index(len(data.focus))]]
        is_left = not parcel.legs and parcel.origin != parcel.destination
        if is_left and np.random.random() * parcel.misses < _MISSES:
            return int(parcel.number)
    return otherwise


@inner
def _busy_carrier_near(data: SearchData, state: State, parcel: Parcel, place: int) -> int:
    """One of the nearest that have stops and are out within the parcel's window; -1 if there is none."""
    chosen = -1
    skip = int(-_MEAN_SKIPPED * math.log(1 - np.random.random()))
    for at in range(data.first[place], data.first[place + 1]):
        near = data.near[at]
        number = near.item if near.soonest <= parcel.latest and near.latest >= parcel.earliest else -1
        busy = 0
        while number >= 0:
            if not is_idle(state, number):
                busy += 1
                if busy == 1 or random_index(busy) == 0:  # each of a kind is as likely
                    chosen = number
            number = state.carriers[number].twin
        skip -= busy
        if skip < 0:
            break
    return chosen


@inlined
def _is_in_bulk(state: State, at: int) -> bool:
    """Whether a stop is one of several alike. Its neighbours there have nothing else in common with it."""
    carrier = state.carriers[state.nodes[at].carrier]
    return is_amid_call(state.nodes, carrier, at) or is_amid_call(state.nodes, carrier, state.nodes[at].prev)


@inner
def _enlist_users(data: SearchData, state: State, workspace: Workspace, first: Parcel, wanted: int) -> None:
    """List parcels that are picked up where this one is, as they may share its rent, or be on its run.

    If the place has a rent, it is all of them or none, so that the relay point may close.
    """
    place = state.nodes[first.node + 2 * random_index(first.legs)].place if first.legs else first.origin
    point = data.places[place].point
    if point != NO_POINT and data.rents[point] > 0:
        wanted = _MOST_CLOSED if state.uses[point] <= _MOST_CLOSED else 0
    offset = random_index(len(state.parcels))
    for index in range(len(state.parcels)):
        parcel = state.parcels[offset - index]
        for at in range(parcel.node, parcel.node + 2 * parcel.legs, 2):
            if state.nodes[at].place == place and workspace.counts[0].removed < wanted:
                enlist(state, workspace, int(parcel.number))


@inner
def _enlist_string(data: SearchData, state: State, workspace: Workspace, wanted: int) -> None:
    """List a string of stops from a carrier that passes near a place of a listed parcel, around its nearest stop."""
    nodes = state.nodes
    counts = workspace.counts[0]
    parcel = state.parcels[workspace.removed[random_index(counts.removed)]]
    place = parcel.origin if random_index(2) == 0 else parcel.destination
    carrier = -1
    if parcel.legs:
        at = parcel.node + random_index(2 * parcel.legs)
        if nodes[at].carrier != RIDE and _is_in_bulk(state, at):
            at ^= 1
        stop = nodes[at]
        place = stop.place
        carrier = stop.carrier if np.random.random() < _OWN_CARRIER else -1
    if carrier < 0:
        carrier = _busy_carrier_near(data, state, parcel, place)
    if carrier < 0:
        return
    at = nearest = nodes[2 * carrier].next
    distance = data.tables[state.carriers[carrier].table]
    while nodes[at].parcel >= 0:
        if distance[place, nodes[at].place] < distance[place, nodes[nearest].place]:
            nearest = at
        at = nodes[at].next
    at = nearest
    length = 1 + random_index(wanted)
    for _ in range(random_index(length)):
        if nodes[nodes[at].prev].parcel >= 0:
            at = nodes[at].prev
    while length and counts.removed < wanted and nodes[at].parcel >= 0:
        if nodes[at].place == place or not _is_in_bulk(state, at):
            enlist(state, workspace, int(nodes[at].parcel))
        at = nodes[at].next
        length -= 1


@inner
def _length(data: SearchData, state: State, number: int) -> float:
    return float(data.to_go[state.parcels[number].goal, state.parcels[number].origin])


@inner
def choose_ruin(data: SearchData, state: State, workspace: Workspace, rescue: float) -> None:
    """Fill the workspace's `removed`, in the order in which they will go back in.

    `rescue` is the chance to start from an undelivered parcel, and so to take out those that are in its way.
    """
    parcels = len(data.focus)
    counts = workspace.counts[0]
    wanted = 1 + random_index(min(len(state.parcels), _MOST_REMOVED))
    first = _costly_parcel(data, state)
    if data.fair and np.random.random() < _WORST_CARRIER_FIRST:
        first = max(state.nodes[state.nodes[2 * worst_carrier(state)].next].parcel, 0)
    if np.random.random() < rescue:
        first = _undelivered_parcel(data, state, first)
    enlist(state, workspace, first)
    if data.has_bookings and np.random.random() < _BY_HUB:
        _enlist_users(data, state, workspace, state.parcels[first], wanted)
    scattered = np.random.random() * parcels < _SCATTERED
    for _ in range(2 * wanted):  # a try may add nothing
        if counts.removed >= wanted:
            break
        other = int(data.focus[random_index(parcels)])
        undelivered = not state.parcels[other].legs
        if scattered or not counts.removed or (undelivered and np.random.random() * parcels < _UNDELIVERED_JOINS):
            enlist(state, workspace, other)
        else:
            _enlist_string(data, state, workspace, wanted)
    if np.random.random() < _LONGEST_FIRST:
        for at in range(1, counts.removed):
            number = workspace.removed[at]
            to = at
            while to and _length(data, state, workspace.removed[to - 1]) < _length(data, state, number):
                workspace.removed[to] = workspace.removed[to - 1]
                to -= 1
            workspace.removed[to] = number
    if not state.parcels[first].legs and np.random.random() < _RESCUED_FIRST:
        for at in range(counts.removed):
            if workspace.removed[at] == first:
                workspace.removed[at] = workspace.removed[0]
                workspace.removed[0] = first
