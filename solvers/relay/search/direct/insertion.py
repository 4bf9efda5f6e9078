"""Adding a parcel to the routes: which of them are tried, and putting it in."""

import numpy as np

from wayshare.solvers.core.annealing import random_index
from wayshare.solvers.core.kernel import inlined, wide
from wayshare.solvers.relay.search.direct.data import NONE, Data
from wayshare.solvers.relay.search.direct.long_routes import best_near_pair
from wayshare.solvers.relay.search.direct.positions import Position, best_join, best_pair
from wayshare.solvers.relay.search.direct.shared_stops import join, new_shared_stop
from wayshare.solvers.relay.search.direct.state import State, assign, evaluate, is_grouped, link_after, own_visit, touch

_OVERLONG = 1000  # visits of a route that takes so long to try that it is only a last resort
_FREE = 1e-12  # a cost that is not worth trying to beat
_TIE = 1e-9  # the share by which a new shared stop must be cheaper than joining one


@inlined
def _try(data: Data, state: State, parcel: int, number: int, best: Position, reloading: bool) -> Position:
    """The better of `best` and the route's best. No route with the parcel costs less than the parcel alone.

    A route that has a shared stop for the parcel to join gets another only when `reloading`.
    """
    carrier = state.carriers[number]
    is_last_resort = carrier.visits > _OVERLONG and best.pickup != NONE
    if is_last_resort or data.alone[parcel, carrier.kind] - carrier.cost >= best.cost:
        return best
    if carrier.last_shared != NONE:
        best, can_join = best_join(data, state, parcel, number, best)
        if can_join and not reloading:
            return best
        if can_join:
            best = Position(best.cost * (1 - _TIE) - _FREE, best.pickup, best.drop, best.joins)
    if carrier.visits > data.tuning.long_route and not is_grouped(data, parcel):
        best, is_settled = best_near_pair(data, state, parcel, number, best)
        if is_settled:
            return best
    return best_pair(data, state, parcel, number, best)


@inlined
def _with_idle(data: Data, state: State, parcel: int, bound: float, skip: int) -> Position:
    """The cheapest idle carrier but `skip` kinds. Like carriers are all the same, so one of each kind is looked at."""
    for index in range(data.option_start[parcel], data.option_start[parcel + 1]):
        option = data.options[index]
        kind = state.kinds[option.kind]
        if option.cost >= bound:
            break
        if kind.idle < kind.end:
            if not skip:
                return Position(option.cost, wide(state.carriers[state.members[kind.idle]].start), 2 * parcel, False)
            skip -= 1
    return Position(bound, wide(NONE), wide(NONE), False)


@inlined
def _list_near(data: Data, state: State, parcel: int) -> int:
    """List the routes of the parcel's neighbours, nearest first, and mark them as tried. Returns how many."""
    counts = state.counts[0]
    counts.insertion += 1
    count = 0
    first = own_visit(data, 2 * parcel)
    second = own_visit(data, 2 * parcel + 1)
    near = data.tuning.near_in_rounds if first == second else data.tuning.near
    for rank in range(1, min(near, data.neighbours.shape[1])):
        for end in range(first, second + 1):
            number = state.visits[data.neighbours[end, rank]].carrier
            if number >= 0 and state.carriers[number].tried != counts.insertion:
                state.carriers[number].tried = counts.insertion
                state.near[count] = number
                count += 1
    return count


@inlined
def _with_busy(data: Data, state: State, parcel: int, best: Position, reloading: bool) -> Position:
    """First the routes of the parcel's neighbours, then those of each kind in the order of its options.

    A parcel that can join a round near it does not try the other rounds of the same fleet.
    """
    first_option = data.option_start[parcel]
    tried = 0
    joined_kind = NONE
    for index in range(first_option - 1, data.option_start[parcel + 1]):
        is_near = index < first_option
        if is_near:
            routes = state.near[: _list_near(data, state, parcel)]
        elif data.options[index].kind == joined_kind:
            continue
        else:
            kind = state.kinds[data.options[index].kind]
            routes = state.members[kind.first : kind.idle]
        offset = random_index(len(routes)) if len(routes) > data.tuning.enough_routes and not is_near else 0
        for at in range(offset, offset + len(routes)):
            if best.pickup != NONE and not is_near and (tried >= data.tuning.enough_routes or best.cost < _FREE):
                return best
            number = wide(routes[at - len(routes)])
            if is_near or state.carriers[number].tried != state.counts[0].insertion:
                best = _try(data, state, parcel, number, best, reloading)
                tried += 1
        if is_near and best.joins:
            joined_kind = state.carriers[state.visits[best.pickup].carrier].kind
    return best


@inlined
def _is_worth_reloading(data: Data, state: State, parcel: int, best: Position) -> bool:
    """Whether a round of its own, by a carrier who is out already, might beat `best`.

    It costs what the parcel does alone, without the fixed pay. An idle carrier who has no such pay does as well.
    """
    if best.joins:
        return False
    for index in range(data.option_start[parcel], data.option_start[parcel + 1]):
        option = data.options[index]
        kind = state.kinds[option.kind]
        fixed = state.carriers[state.members[kind.first]].fixed
        if kind.idle > kind.first and option.cost - fixed < best.cost * (1 - _TIE):
            return True
    return False


@inlined
def _put(data: Data, state: State, end: int, at: int, joins: bool) -> int:
    """Put one end of a parcel after the visit `at`, or into it if it `joins`. Returns the visit that has the end."""
    if data.visits[end].group == NONE:
        link_after(data, state, at, end)
        return end
    if not joins:
        stop = new_shared_stop(data, state, end)
        link_after(data, state, at, stop)
        at = stop
    join(data, state, at, end)
    return at


@inlined
def insert(data: Data, state: State, parcel: int, bound: float, afresh: bool) -> bool:
    """Add a parcel where it costs least, if that is less than `bound`.

    With `afresh` it goes to an idle carrier if there is one. That is seldom cheapest, but may be once others join it.
    """
    best = _with_idle(data, state, parcel, bound, random_index(3) if afresh and len(state.kinds) > 1 else 0)
    grouped = is_grouped(data, parcel)
    reloading = grouped and np.random.random() < data.tuning.reload
    while best.pickup == NONE or not (afresh or best.cost < _FREE):
        best = _with_busy(data, state, parcel, best, reloading)
        if reloading or not (grouped and _is_worth_reloading(data, state, parcel, best)):
            break
        reloading = True
    if best.pickup == NONE:
        return False
    number = wide(state.visits[best.pickup].carrier)
    touch(state, number)
    pickup = _put(data, state, 2 * parcel, best.pickup, best.joins)
    _put(data, state, 2 * parcel + 1, pickup if best.drop == 2 * parcel else best.drop, best.joins)
    assign(state, parcel, number)
    evaluate(data, state, number)
    return True
