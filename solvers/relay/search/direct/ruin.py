"""Which parcels an iteration takes out: strings of consecutive visits, from a few routes that could trade parcels."""

import numpy as np

from wayshare.solvers.core.annealing import random_index
from wayshare.solvers.core.kernel import inlined, wide
from wayshare.solvers.relay.search.direct.data import NONE, Data
from wayshare.solvers.relay.search.direct.reshaping import remove, reshape
from wayshare.solvers.relay.search.direct.state import (
    UNSERVED,
    State,
    enqueue,
    evaluate,
    is_end,
    is_grouped,
    is_unserved,
    own_visit,
    touch,
)

FAILED = -1  # in place of the number of parcels that a ruin has taken out

_SHORT_ROUTE = 8  # visits, up to which a route's rivals are better found by its parcels' options than by nearness
_MOST_LOOKED_AT = 150  # parcels that a ruined route could carry, among which unserved ones are sought
_BY_PLACE = 0.5  # the chance that stops in a row at one place count as one, so that a string takes them all
_MOST_BY_PLACE = 100  # parcels that such a string has


@inlined
def _remove_string(data: Data, state: State, at: int, longest: float) -> None:
    """Take out the parcels of a string of visits about `at`. A split string spares some visits in its middle."""
    visits = state.visits
    number = wide(visits[at].carrier)
    carrier = state.carriers[number]
    counts = state.counts[0]
    length = 1 + int(np.random.random() * min(longest, carrier.visits))
    spared = 0
    if length > 1 and np.random.random() < data.tuning.split:
        spared = 1 + int(np.log(1.0 - np.random.random()) / np.log(data.tuning.split_growth))
        spared = min(spared, carrier.visits - length)
    by_place = np.random.random() < _BY_PLACE
    touch(state, number)
    back = random_index(length + spared)
    while visits[at].previous != carrier.start:
        is_same_place = by_place and visits[visits[at].previous].place == visits[at].place
        if not (back or is_same_place):
            break
        back -= not is_same_place
        at = visits[at].previous
    cut = 1 + random_index(length - 1)
    first = counts.pending
    position = 0
    while position < length + spared and at != carrier.start + 1 and counts.pending < first + _MOST_BY_PLACE:
        visit = visits[at]
        if is_end(data, at) and visit.carrier == number and not cut <= position < cut + spared:
            enqueue(state, at // 2)
        at = visit.next
        position += not (by_place and visits[at].place == visit.place)
    for index in range(first, counts.pending):
        remove(data, state, state.pending[index], carrier.table)
    evaluate(data, state, number)


@inlined
def _rival(data: Data, state: State, parcel: int) -> int:
    """A visit of some route that could carry the parcel, more likely a cheap one; NONE if the carrier drawn is idle."""
    first = data.option_start[parcel]
    count = data.option_start[parcel + 1] - first
    if not count:
        return NONE
    kind = state.kinds[data.options[first + int(np.random.random() ** 2 * min(count, 30))].kind]
    if kind.idle == kind.first:
        return NONE
    carrier = state.carriers[state.members[kind.first + random_index(kind.idle - kind.first)]]
    at = carrier.start
    for _ in range(1 + random_index(carrier.visits)):
        at = state.visits[at].next
    loads = not is_end(data, at) and state.visits[at].group % 2 == 0
    while not is_end(data, at):  # on to a parcel of this shared stop, or to one that is aboard with it
        at = state.visits[at].next if loads else state.visits[at].previous
        if at == carrier.start or at == carrier.start + 1:
            return NONE
    return wide(at)


@inlined
def _add_unserved(data: Data, state: State, most: int) -> None:
    """Queue unserved parcels that the ruined routes could carry."""
    for index in range(state.counts[0].touched):
        kind = state.carriers[state.touched[index]].kind
        first = data.cargo_start[kind]
        count = data.cargo_start[kind + 1] - first
        offset = random_index(count)
        added = 0
        for step in range(offset, offset + min(count, _MOST_LOOKED_AT)):
            parcel = data.cargo[first + step - (count if step >= count else 0)]
            if added < most and is_unserved(data, state, parcel):
                enqueue(state, parcel)
                added += 1


@inlined
def _round_of(state: State, at: int) -> int:
    """The visit that stands for a parcel's round: its shared stop, or else the start of its route.

    Each round gives up one string at most. A van that reloads has several.
    """
    visit = state.visits[at]
    carrier = state.carriers[visit.carrier]
    return wide(visit.shared if visit.shared != NONE and carrier.visits > _SHORT_ROUTE else carrier.start)


@inlined
def ruin(data: Data, state: State, seed: int) -> int:
    """Queue the parcels to be inserted: first those taken out of routes, whose number is returned, then unserved ones.

    The routes are those of the visits nearest to `seed`, which suits vans. Or they form a chain, in which each could
    carry a parcel of one before it, which suits the crowd: there, who can take a parcel depends on more than nearness.
    """
    visits = state.visits
    counts = state.counts[0]
    seed = own_visit(data, seed)
    longest = min(data.tuning.longest_string, counts.visits / max(counts.routes, 1))
    number = visits[seed].carrier
    parcel = seed // 2
    is_short = number < 0 or state.carriers[number].visits <= _SHORT_ROUTE
    if not is_short and visits[seed].shared != NONE:
        longest = data.tuning.longest_string  # the crowd's short routes would hide the rounds in the mean
    strings = 1 + int(np.random.random() * (4 * data.tuning.removed / (1 + longest) - 1))
    chance = data.tuning.chain_in_group if is_grouped(data, parcel) else data.tuning.chain
    is_chain = is_short and len(state.kinds) > 1 and np.random.random() < chance
    if is_chain:
        strings = 1 + random_index(data.tuning.longest_chain)
        longest = data.tuning.longest_string
    elif not is_short:
        draw = np.random.random()
        is_reshaped = draw < data.tuning.swap_tails + data.tuning.reverse
        if is_reshaped and not reshape(data, state, seed, draw < data.tuning.swap_tails):
            return FAILED
        if counts.touched and visits[seed].shared == NONE:
            strings = 0  # a swap of tails has taken out all that was aboard
    for rank in range(4 * strings if is_chain else data.neighbours.shape[1]):
        if not strings:
            break
        at = _rival(data, state, parcel) if is_chain and rank else wide(data.neighbours[seed, rank])
        if at == NONE or visits[at].carrier < 0 or state.marks[_round_of(state, at)] == counts.iteration:
            continue
        state.marks[_round_of(state, at)] = counts.iteration
        before = counts.pending
        _remove_string(data, state, at, longest)
        strings -= 1
        if counts.pending > before:
            parcel = state.pending[before + random_index(counts.pending - before)]
    removed = wide(counts.pending)
    if number == UNSERVED:
        enqueue(state, seed // 2)
    if counts.unserved:
        _add_unserved(data, state, data.tuning.unserved)
    return removed


@inlined
def sort_pending(data: Data, state: State, removed: int) -> None:
    """Put the queued parcels into one of the orders for insertion. The first `removed` were in routes."""
    order = random_index(len(data.orders))
    unserved_first = np.random.random() < data.tuning.unserved_first
    for index in range(state.counts[0].pending):
        parcel = state.pending[index]
        key = data.orders[order, parcel] + 1e-3 * np.random.random()
        if unserved_first and index >= removed:
            key -= 2.0
        at = index
        while at and state.keys[at - 1] > key:
            state.keys[at] = state.keys[at - 1]
            state.pending[at] = state.pending[at - 1]
            at -= 1
        state.keys[at] = key
        state.pending[at] = parcel
