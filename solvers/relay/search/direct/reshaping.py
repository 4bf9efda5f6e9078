"""Large changes that strings alone seldom make when routes are long. They come first, and the ruin then mends them.

Two like carriers swap the rest of their routes (2-opt*), or a part of one round is turned round (2-opt).
"""

from wayshare.solvers.core.annealing import random_index
from wayshare.solvers.core.kernel import inlined, inner, wide
from wayshare.solvers.relay.rules import keeps_limits
from wayshare.solvers.relay.search.direct.data import NONE, Data
from wayshare.solvers.relay.search.direct.shared_stops import join_anew, leave
from wayshare.solvers.relay.search.direct.state import State, enqueue, evaluate, is_end, link, touch, unlink


@inlined
def remove(data: Data, state: State, parcel: int, table: int) -> None:
    """Take a queued parcel out of its route, which is yet to be evaluated."""
    for end in range(2 * parcel, 2 * parcel + 2):
        if data.visits[end].group == NONE:
            unlink(data, state, table, end)
        else:
            leave(data, state, end)


@inner
def _is_feasible(state: State, number: int) -> bool:
    """Whether an evaluated route keeps every limit."""
    carrier = state.carriers[number]
    visit = state.visits[carrier.start]
    while visit.load <= carrier.room and visit.leaves + visit.leg * carrier.pace <= state.visits[visit.next].latest:
        if visit.next == carrier.start + 1:
            return keeps_limits(carrier)
        visit = state.visits[visit.next]
        if visit.opens > visit.latest:
            break
    return False


@inner
def _cut_after(data: Data, state: State, at: int) -> int:
    """Take out the parcels that are aboard after a visit. Returns the last visit that is left before the cut."""
    visits = state.visits
    counts = state.counts[0]
    number = wide(visits[at].carrier)
    carrier = state.carriers[number]
    first = counts.pending
    touch(state, number)
    later = visits[at].next
    while later != carrier.start + 1:
        state.marks[later] = counts.iteration
        later = visits[later].next
    last = NONE
    while at != carrier.start:
        if at % 2 == 0 and state.marks[at + 1] == counts.iteration:
            enqueue(state, at // 2)
        elif last == NONE:
            last = at
        at = visits[at].previous
    for index in range(first, counts.pending):
        remove(data, state, state.pending[index], carrier.table)
    evaluate(data, state, number)
    return wide(carrier.start if last == NONE else last)


@inlined
def _can_follow(data: Data, state: State, at: int, following: int) -> bool:
    """Whether a route is in time if it goes on from a visit with the rest of a like carrier's, from `following`."""
    visit = state.visits[at]
    carrier = state.carriers[visit.carrier]
    length = data.tables[carrier.table, visit.place, state.visits[following].place]
    return bool(visit.leaves + length * carrier.pace <= state.visits[following].latest)


@inner
def _can_swap(data: Data, state: State, first: int, second: int) -> bool:
    first_tail = state.visits[first].next
    second_tail = state.visits[second].next
    return _can_follow(data, state, first, second_tail) and _can_follow(data, state, second, first_tail)


@inner
def _append(data: Data, state: State, at: int, following: int, end: int) -> None:
    """Let the visits from `following` up to the `end` of their route be the rest of the route after `at`."""
    visits = state.visits
    number = visits[at].carrier
    carrier = state.carriers[number]
    while following != end:
        link(data, state, carrier.table, at, following)
        visits[following].carrier = number
        at = following
        following = visits[following].next
    link(data, state, carrier.table, at, carrier.start + 1)


@inner
def _swap_after(data: Data, state: State, first: int, second: int) -> None:
    visits = state.visits
    first_tail = wide(visits[first].next)
    second_tail = wide(visits[second].next)
    first_end = state.carriers[visits[first].carrier].start + 1
    second_end = state.carriers[visits[second].carrier].start + 1
    _append(data, state, first, second_tail, second_end)
    _append(data, state, second, first_tail, first_end)


@inner
def _reload_tail(data: Data, state: State, at: int, old: int, new: int) -> None:
    """The parcels after a visit that were loaded at the shared stop `old` are now loaded at `new`."""
    visits = state.visits
    end = state.carriers[visits[at].carrier].start + 1
    while at != end:
        if is_end(data, at) and visits[at].shared == old:
            visits[at].shared = new
        at = visits[at].next
    join_anew(data, state, new)


@inner
def _is_in_round(data: Data, state: State, at: int) -> bool:
    """Whether a visit is a delivery from a shared stop, and all that is aboard after it was loaded there too."""
    visits = state.visits
    loading = visits[at].shared
    start = state.carriers[visits[at].carrier].start
    if not is_end(data, at) or loading == NONE or at % 2 == 0:
        return False
    others = 0  # pickups less drops
    while at != start:
        visit = visits[at]
        if at != loading and not (is_end(data, at) and visit.shared == loading):
            is_drop = at % 2 if is_end(data, at) else visit.group % 2
            others += -visit.stops if is_drop else visit.stops
        at = visit.previous
    return others == 0


@inlined
def _swap_rounds(data: Data, state: State, first: int, second: int) -> bool:
    """Two rounds from one place swap their deliveries after these two, and all that follows. False if it cannot be."""
    visits = state.visits
    one = wide(visits[first].shared)
    other = wide(visits[second].shared)
    room = state.carriers[visits[first].carrier].room
    traded = visits[second].load - visits[first].load
    if visits[one].group != visits[other].group or max(visits[one].load + traded, visits[other].load - traded) > room:
        return False
    if not _can_swap(data, state, first, second):
        return False
    touch(state, wide(visits[first].carrier))
    touch(state, wide(visits[second].carrier))
    _swap_after(data, state, first, second)
    _reload_tail(data, state, first, other, one)
    _reload_tail(data, state, second, one, other)
    return True


@inlined
def _swap_tails(data: Data, state: State, seed: int, near: int) -> bool:
    """Let the carrier of `seed` go on to `near`. Unless they swap rounds, all that is aboard is taken out."""
    visits = state.visits
    one = wide(visits[seed].carrier)
    other = wide(visits[near].carrier)
    before = wide(visits[near].previous)
    if state.carriers[one].last_shared != NONE or state.carriers[other].last_shared != NONE:
        is_rounds = _is_in_round(data, state, seed) and _is_in_round(data, state, before)
        if not (is_rounds and _swap_rounds(data, state, seed, before)):
            return True
    else:
        first = _cut_after(data, state, seed)
        second = _cut_after(data, state, before)
        if _can_swap(data, state, first, second):
            _swap_after(data, state, first, second)
    evaluate(data, state, one)
    evaluate(data, state, other)
    return _is_feasible(state, one) and _is_feasible(state, other)


@inlined
def _reverse(data: Data, state: State, seed: int, near: int) -> bool:
    """Turn round the visits after one of two up to the other, if they all belong to the same shared stop."""
    visits = state.visits
    number = wide(visits[seed].carrier)
    table = state.carriers[number].table
    stop = visits[seed].shared
    before = seed if visits[seed].leaves < visits[near].leaves else near
    last = seed + near - before
    at = before
    while at != last:
        at = visits[at].next
        if not is_end(data, at) or visits[at].shared != stop:
            return True
    touch(state, number)
    at = wide(visits[before].next)
    after = wide(visits[last].next)
    while after != last:
        following = wide(visits[at].next)
        link(data, state, table, at, after)
        after = at
        at = following
    link(data, state, table, before, last)
    evaluate(data, state, number)
    return _is_feasible(state, number)


@inner
def reshape(data: Data, state: State, seed: int, swapping: bool) -> bool:
    """Join a visit to one near it by a large change. False if that broke a limit, and must be undone."""
    visits = state.visits
    near = wide(data.neighbours[seed, random_index(min(2 * data.tuning.near, data.neighbours.shape[1]))])
    one = visits[seed].carrier
    other = visits[near].carrier
    if other < 0 or near == seed or state.carriers[one].kind != state.carriers[other].kind:
        return True
    if one != other:
        return not swapping or _swap_tails(data, state, seed, near)
    is_same_round = visits[seed].shared != NONE and visits[seed].shared == visits[near].shared
    return swapping or not is_same_round or _reverse(data, state, seed, near)
