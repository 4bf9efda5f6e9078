"""Which parcels an iteration takes out: strings of consecutive visits, from a few routes that could trade parcels."""

import numpy as np

from wayshare.solvers.core.annealing import random_index
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.search.direct.data import Data
from wayshare.solvers.relay.search.direct.state import UNSERVED, State, enqueue, evaluate, is_touched, link, touch

_SHORT_ROUTE = 8  # stops, up to which a route's rivals are better found by its parcels' options than by nearness
_MOST_LOOKED_AT = 150  # parcels that a ruined route could carry, among which unserved ones are sought


@inner
def _remove(data: Data, state: State, parcel: int) -> None:
    """Take a parcel out of its route, which is yet to be evaluated."""
    visits = state.visits
    table = state.carriers[state.visits[2 * parcel]["carrier"]]["table"]
    enqueue(state, parcel)
    for visit in range(2 * parcel, 2 * parcel + 2):
        link(data, state, table, visits[visit]["previous"], visits[visit]["next"])


@inner
def _cut_after(data: Data, state: State, at: int) -> int:
    """Take out the parcels that are aboard after a visit. Returns the last visit that is left before the cut."""
    visits = state.visits
    number = state.visits[at]["carrier"]
    touch(state, number)
    end = state.counts[0]["saved"]
    last = state.carriers[number]["start"]
    cut = first = end - state.carriers[number]["stops"] - 1  # the route has just been saved, in order
    while state.saved[cut] != at:
        cut += 1
    for index in range(first + 1, end):
        visits[state.saved[index]]["after_cut"] = index > cut
    for index in range(first + 1, cut + 1):
        visit = state.saved[index]
        if visit % 2 == 0 and visits[visit + 1]["after_cut"]:
            _remove(data, state, visit // 2)
        else:
            last = visit
    evaluate(data, state, number)
    return int(last)


@inner
def _can_follow(data: Data, state: State, at: int, following: int) -> bool:
    """Whether a route can go on from a visit with the rest of a like carrier's route, from `following`."""
    visits = state.visits
    carrier = state.carriers[state.visits[at]["carrier"]]
    length = data.tables[carrier["table"], visits[at]["place"], visits[following]["place"]]
    if visits[at]["leaves"] + length * carrier["pace"] > visits[following]["latest"]:
        return False
    while at != carrier["start"]:
        at = visits[at]["previous"]
        length += visits[at]["leg"]
    while following != state.carriers[visits[following]["carrier"]]["start"] + 1:
        length = length + visits[following]["leg"]
        following = visits[following]["next"]
    return bool(length <= carrier["reach"])


@inner
def _append(data: Data, state: State, at: int, following: int) -> None:
    """Let the visits from `following` to the end of its route be the rest of the route after `at`."""
    visits = state.visits
    number = state.visits[at]["carrier"]
    carrier = state.carriers[number]
    while following < len(data.neighbours):
        link(data, state, carrier["table"], at, following)
        visits[following]["carrier"] = number
        at = following
        following = visits[following]["next"]
    link(data, state, carrier["table"], at, carrier["start"] + 1)


@inlined
def _swap_tails(data: Data, state: State, seed: int) -> None:
    """Let two like carriers swap the rest of their routes, from two visits near each other, if they can in time.

    This is 2-opt*, after the parcels aboard are taken out. Strings alone seldom get there when routes are long.
    """
    visits = state.visits
    carriers = state.carriers
    near = data.neighbours[seed, random_index(min(2 * data.tuning.near, data.neighbours.shape[1]))]
    one = visits[seed]["carrier"]
    other = visits[near]["carrier"]
    if min(one, other) < 0 or one == other or carriers[one]["kind"] != carriers[other]["kind"]:
        return
    first = _cut_after(data, state, seed)
    second = _cut_after(data, state, visits[near]["previous"])
    first_tail = visits[first]["next"]
    second_tail = visits[second]["next"]
    if _can_follow(data, state, first, second_tail) and _can_follow(data, state, second, first_tail):
        _append(data, state, first, second_tail)
        _append(data, state, second, first_tail)
        evaluate(data, state, one)
        evaluate(data, state, other)


@inner
def _remove_string(data: Data, state: State, at: int, longest: float) -> None:
    """Take out the parcels of a string of visits about `at`. A split string spares some visits in its middle."""
    visits = state.visits
    number = state.visits[at]["carrier"]
    carrier = state.carriers[number]
    counts = state.counts[0]
    length = min(1 + int(np.random.random() * min(longest, carrier["stops"])), carrier["stops"])
    spared = 0
    if length > 1 and np.random.random() < data.tuning.split:
        while length + spared < carrier["stops"] and (not spared or np.random.random() < data.tuning.split_growth):
            spared += 1
    touch(state, number)
    # the route has just been saved, in order
    first = counts["saved"] - carrier["stops"]
    position = 0
    while state.saved[first + position] != at:
        position += 1
    lowest = max(position - length - spared + 1, 0)
    highest = min(position, carrier["stops"] - length - spared)
    first = first + lowest + random_index(highest - lowest + 1)
    cut = 1 + random_index(length - 1)
    for index in range(length):
        parcel = state.saved[first + index + (spared if index >= cut else 0)] // 2
        if visits[2 * parcel]["carrier"] == number:
            _remove(data, state, parcel)
    evaluate(data, state, number)


@inlined
def _rival(data: Data, state: State, parcel: int) -> int:
    """A visit of some route that could carry the parcel, more likely a cheap one; -1 if the carrier drawn is idle."""
    first = data.option_start[parcel]
    count = data.option_start[parcel + 1] - data.option_start[parcel]
    if not count:
        return -1
    kind = state.kinds[data.options[first + int(np.random.random() ** 2 * min(count, 30))]["kind"]]
    if kind["idle"] == kind["first"]:
        return -1
    carrier = state.carriers[state.members[kind["first"] + random_index(kind["idle"] - kind["first"])]]
    at = carrier["start"]
    for _ in range(1 + random_index(carrier["stops"])):
        at = state.visits[at]["next"]
    return int(at)


@inlined
def _add_unserved(data: Data, state: State, most: int) -> None:
    """Queue unserved parcels that the ruined routes could carry."""
    for index in range(state.counts[0]["touched"]):
        kind = state.carriers[state.touched[index]]["kind"]
        first = data.cargo_start[kind]
        count = data.cargo_start[kind + 1] - data.cargo_start[kind]
        offset = random_index(count)
        added = 0
        for step in range(offset, offset + min(count, _MOST_LOOKED_AT)):
            parcel = data.cargo[first + step - (count if step >= count else 0)]
            if added < most and state.visits[2 * parcel]["carrier"] == UNSERVED:
                enqueue(state, parcel)
                added += 1


@inlined
def ruin(data: Data, state: State, seed: int) -> int:
    """Queue the parcels to be inserted: first those taken out of routes, whose number is returned, then unserved ones.

    The routes are those of the visits nearest to `seed`, which suits vans. Or they form a chain, in which each could
    carry a parcel of one before it, which suits a crowd: there, who can take a parcel depends on more than nearness.
    """
    visits = state.visits
    counts = state.counts[0]
    longest = min(data.tuning.longest_string, counts["stops"] / max(counts["routes"], 1))
    strings = 1 + int(np.random.random() * (4 * data.tuning.removed / (1 + longest) - 1))
    number = visits[seed]["carrier"]
    parcel = seed // 2
    short = number < 0 or state.carriers[number]["stops"] <= _SHORT_ROUTE
    chain = short and len(state.kinds) > 1 and np.random.random() < data.tuning.chain
    if chain:
        strings = 1 + random_index(data.tuning.longest_chain)
        longest = data.tuning.longest_string
    elif not short and np.random.random() < data.tuning.swap_tails:
        _swap_tails(data, state, seed)
        strings = counts["touched"] or strings
    for rank in range(4 * strings if chain else data.neighbours.shape[1]):
        if counts["touched"] >= strings:
            break
        at = _rival(data, state, parcel) if chain and rank else data.neighbours[seed, rank]
        if at >= 0 and visits[at]["carrier"] >= 0 and not is_touched(state, visits[at]["carrier"]):
            before = counts["pending"]
            _remove_string(data, state, at, longest)
            parcel = state.pending[before + random_index(counts["pending"] - before)]
    removed = int(counts["pending"])
    if number == UNSERVED:
        enqueue(state, seed // 2)
    if counts["unserved"]:
        _add_unserved(data, state, data.tuning.unserved)
    return removed
