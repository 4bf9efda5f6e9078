"""What the search without handoffs reads, and never changes.

Visits are numbered: 2p is parcel p's pickup and 2p + 1 its drop. Then come each carrier's start and its end, and last
the shared stops, which a search takes into use as it needs them.
"""

import weakref
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints, Long, Record, Records
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, lean_kernel
from wayshare.solvers.relay import rules
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.rules import RouteRules, StopRules, next_start, route_cost

NONE = -1  # in place of a visit, or of a group

_LEAST_GROUP = 8  # parcels that must start or end at one place, for their stops there to be shared
_NEIGHBOURS = 64
_MOST_COMPARED = 40_000_000  # pairs of visits, in seeking neighbours; of more, an even sample is taken
_WAIT_WEIGHT = 0.2  # what a second of waiting between two visits adds to their distance, in seconds of travel
_MOST_COPIED = 40_000_000  # entries of the tables, up to which a transposed copy is worth its memory


class Visit(StopRules):
    """A stop, or either end of a route. Its `space` is negative for a drop, and so is what it adds to the load."""

    next: int
    previous: int
    carrier: int
    group: int  # of a shared stop, and of each end that may join one: even for pickups, odd for drops. Else NONE
    stops: int  # the pickups or drops that it stands for
    shared: int  # the shared stop that has its parcel's other end; of a shared stop, the one before it in the route
    leaves: float  # the soonest that the carrier goes on
    latest: float  # the latest that it may arrive
    leg: float  # the length of the drive to the next visit
    load: float  # on that drive


class Route(RouteRules):
    """A carrier, with what its route adds up to. Here its `kind` is a position in the list of kinds."""

    start: int  # its first visit; the next number is its last
    visits: int  # between those two
    last_shared: int  # its last shared stop, or NONE
    slot: int  # its position in the state's `members`
    cost: float
    saved: Long  # the number of the last iteration that saved it
    tried: Long  # and of the last insertion that tried it


class Option(Record):
    """A kind of carrier that can deliver a parcel."""

    kind: int
    cost: float  # if it carries nothing else


class Tuning(NamedTuple):
    """The first five are Christiaens and Vanden Berghe's parameters."""

    removed: float = 10.0  # about how many visits the strings of one iteration have together
    longest_string: float = 10.0
    split: float = 0.5  # the chance that a string spares some visits in its middle
    split_growth: float = 0.9  # the chance that it spares one more
    blink: float = 0.01  # the chance that the best position so far is overlooked
    chain: float = 0.7  # the chance that a ruin which begins at a short route follows a chain of rivals
    chain_in_group: float = 0.3  # likewise for a parcel of a group, whose rivals are its neighbours too
    longest_chain: int = 6  # routes
    swap_tails: float = 0.1  # the chance that one which begins at a long route swaps the tails of two
    unserved: int = 3  # the most unserved parcels that are tried for each ruined route
    unserved_first: float = 0.5  # the chance that those are inserted before the ones taken out
    afresh: float = 0.04  # the chance that the first parcel goes to an idle carrier, whatever that costs
    near: int = 8  # neighbours of each end of a parcel, whose routes are tried first
    near_in_rounds: int = 24  # likewise, of the one end of its own that a parcel of a group has
    long_route: int = 50  # visits, beyond which only the positions beside a parcel's neighbours are tried
    near_in_long: int = 24  # and the number of those, for each end
    enough_routes: int = 40  # once a parcel has a position, no more routes than this are tried
    seed_draws: int = 2  # further draws for a ruin's seed, while that is a served parcel
    reload: float = 0.02  # the chance that a new shared stop is tried in a route that has one to join
    reverse: float = 0.1  # the chance that a ruin which begins in a round turns a part of it round


TUNING = Tuning()


class Data(NamedTuple):
    """`options[option_start[p]:option_start[p + 1]]` are parcel p's, cheapest first. `cargo` is the same by kind."""

    tables: Floats
    inward: Floats  # [table, to, from], so that the ways into one place lie side by side
    visits: Records  # as they are in no route
    routes: Records  # likewise
    closures: Floats
    binds: NDArray[np.bool_]  # for each end, whether its window is narrower than the widest of its group
    alone: Floats  # [parcel, kind]: the cost of the option, or infinity
    options: Records
    option_start: Ints
    cargo: Ints
    cargo_start: Ints
    neighbours: Ints  # of each end that is in no group, nearest first, from itself on
    orders: Floats  # each row has a key from 0 to 1 for each parcel, by which parcels may be sorted for insertion
    tuning: Tuning


def _routes(instance: Instance) -> Records:
    routes = Route.extending(rules.with_token_pay(instance.problem, instance.carriers))
    routes["kind"] = np.unique(routes["kind"], return_inverse=True)[1]
    routes["start"] = 2 * len(instance.chains) + 2 * np.arange(len(routes))
    return routes


def _groups(ends: Records) -> Ints:
    """The group of each end: the pickups at one place, or the drops, if there are many and each has one window.

    A parcel is in one group at most, the larger. So it always has a visit of its own, by which it can be found.
    """
    keys = 2 * ends["place"] + np.arange(len(ends)) % 2
    may_share = ends["first_closure"] == ends["end_closure"]
    sizes = np.bincount(keys, may_share)[keys] * may_share
    is_larger = np.column_stack((sizes[::2] >= sizes[1::2], sizes[::2] < sizes[1::2])).ravel()
    return np.where(is_larger & (sizes >= _LEAST_GROUP), keys, NONE).astype(np.int32)


def _binds(ends: Records, groups: Ints) -> NDArray[np.bool_]:
    keys = groups - NONE
    finishes = ends["closes"] + ends["seconds"]
    first_start = np.full(keys.max() + 1, np.inf)
    last_finish = np.full(keys.max() + 1, -np.inf)
    np.minimum.at(first_start, keys, ends["opens"])
    np.maximum.at(last_finish, keys, finishes)
    return np.asarray((ends["opens"] > first_start[keys]) | (finishes < last_finish[keys]))


def _visits(ends: Records, groups: Ints, routes: Records) -> Records:
    """There are two shared stops for each parcel of a group: an iteration reuses none that it has given up."""
    own = Visit.extending(ends)
    own["space"][1::2] *= -1
    own["group"] = groups
    own["stops"] = 1
    homes = np.zeros(2 * len(routes), Visit.dtype)
    homes["place"] = routes["home"].repeat(2)
    homes["opens"] = routes["earliest"].repeat(2)
    homes["closes"] = routes["latest"].repeat(2)
    homes["group"] = NONE
    spare = np.zeros(2 * np.count_nonzero(groups != NONE), Visit.dtype)
    visits = np.concatenate((own, homes, spare), dtype=Visit.dtype)
    visits["shared"] = NONE
    visits["leaves"] = visits["opens"]
    visits["latest"] = visits["closes"]
    return visits


@lean_kernel
def _price_alone(tables: Floats, closures: Floats, visits: Records, kinds: Records, alone: Floats, flag: Flag) -> None:
    """Fill in what each parcel costs with each kind of carrier as its only load, where that keeps every limit."""
    for parcel in range(len(alone)):
        pickup = visits[2 * parcel]
        drop = visits[2 * parcel + 1]
        if pickup.place == drop.place or halted(flag):
            continue
        for kind in range(len(kinds)):
            carrier = kinds[kind]
            if carrier.earliest > drop.closes or pickup.opens > carrier.latest or pickup.space > carrier.room:
                continue
            out = tables[carrier.table, carrier.home, pickup.place]
            ride = tables[carrier.table, pickup.place, drop.place]
            back = tables[carrier.table, drop.place, carrier.home]
            picked = next_start(closures, pickup, carrier.earliest + out * carrier.pace)
            dropped = next_start(closures, drop, picked + pickup.seconds + ride * carrier.pace)
            home = dropped + drop.seconds + back * carrier.pace
            in_time = picked <= pickup.closes and dropped <= drop.closes and home <= carrier.latest
            if in_time and out + ride + back - carrier.own <= rules.spare_length(carrier):
                length = max(out + ride + back, carrier.own)
                alone[parcel, kind] = route_cost(carrier, length, ride, pickup.seconds + drop.seconds, 1)


@lean_kernel
def _find_neighbours(
    table: Floats, pace: float, visits: Records, among: Ints, nearest: Ints, apart: Floats, flag: Flag
) -> None:
    """Two visits are near if one can soon follow the other, with little waiting and without being late.

    The measure is that of Vidal, Crainic, Gendreau and Prins, "A hybrid genetic algorithm with adaptive diversity
    management for a large class of vehicle routing problems with time-windows".
    """
    count = len(among)
    last = nearest.shape[1] - 1
    step = count * count // _MOST_COMPARED // 2 * 2 + 1  # odd, so that it meets both pickups and drops
    for index in range(count):
        if halted(flag):
            return
        number = among[index]
        visit = visits[number]
        for rank in range(1, last + 1):
            apart[rank] = np.inf
        for offset in range(1, count, step):
            candidate = among[index + offset - (count if index + offset >= count else 0)]
            other = visits[candidate]
            seconds = table[visit.place, other.place] * pace
            if seconds < apart[last]:
                between = max(other.opens - visit.closes, visit.opens - other.closes)
                late = seconds - max(other.closes - visit.opens, visit.closes - other.opens)
                seconds += _WAIT_WEIGHT * max(between - seconds, 0.0) + max(late, 0.0)
                rank = last + 1
                while rank > 1 and seconds < apart[rank - 1]:
                    rank -= 1
                    if rank < last:
                        apart[rank + 1] = apart[rank]
                        nearest[number, rank + 1] = nearest[number, rank]
                if rank <= last:
                    apart[rank] = seconds
                    nearest[number, rank] = candidate


def _neighbours(instance: Instance, visits: Records, groups: Ints, flag: Flag) -> Ints:
    """By the roads of the commonest kind of carrier. A visit with too few fills its row with itself."""
    count = len(groups)
    carrier = instance.carrier_rows[int(np.bincount(instance.carriers["kind"]).argmax())]
    among = np.flatnonzero(groups == NONE).astype(np.int32)
    nearest = np.arange(count, dtype=np.int32).repeat(min(_NEIGHBOURS, len(among))).reshape(count, -1)
    _find_neighbours(instance.tables[carrier.table], carrier.pace, visits, among, nearest, np.zeros(count), flag)
    return nearest


_transposed: dict[int, Floats] = {}  # by the identity of the tables, for as long as those live


def _inward(instance: Instance) -> Floats:
    """The copy has a spare column: then neither it nor the view is contiguous, and one compilation serves both."""
    tables = instance.tables
    view = tables[:, :, : instance.places].transpose(0, 2, 1)
    if view.size > _MOST_COPIED:
        return view
    if id(tables) not in _transposed:
        copy = np.empty((*view.shape[:2], view.shape[2] + 1))[:, :, :-1]
        copy[:] = view
        _transposed[id(tables)] = copy
        weakref.finalize(tables, _transposed.pop, id(tables), None)
    return _transposed[id(tables)]


def _starts(counts: NDArray[np.intp]) -> Ints:
    return np.concatenate(([0], counts.cumsum())).astype(np.int32)


def _orders(ends: Records, alone: Floats, possible: NDArray[np.bool_]) -> Floats:
    """The largest, dearest, cheapest, most urgent, least flexible or least wanted first; or any, which is all 0."""
    pickups = ends[::2]
    deadlines = ends["closes"][1::2]
    cost = alone.min(axis=1)
    keys = [-pickups["space"], -cost, -cost, cost, deadlines, deadlines - pickups["opens"], possible.sum(axis=1)]
    ranks = [np.sort(key).searchsorted(key) / len(key) for key in keys]
    return np.array(ranks + [np.zeros(len(alone))] * 5)


def _options(alone: Floats, option_start: Ints, flag: Flag) -> Records:
    possible = alone < np.inf
    options = np.empty(option_start[-1], Option.dtype)
    options["kind"] = possible.nonzero()[1]
    options["cost"] = alone[possible]
    for parcel in np.flatnonzero(np.diff(option_start) > 1):
        if flag[0]:
            break
        own = options[option_start[parcel] : option_start[parcel + 1]]
        own[:] = own.take(own["cost"].argsort(kind="stable"))
    return options


def _make_data(instance: Instance, flag: Flag) -> Data:
    ends, closures = instance.ends
    groups = _groups(ends)
    routes = _routes(instance)
    routes["length"] = routes["own"]
    visits = _visits(ends, groups, routes)
    kinds = routes[np.unique(instance.carriers["kind"])]
    alone = np.full((len(instance.chains), len(kinds)), np.inf)
    _price_alone(instance.tables, closures, visits, kinds, alone, flag)
    possible = alone < np.inf
    option_start = _starts(possible.sum(axis=1))
    return Data(
        tables=instance.tables,
        inward=_inward(instance),
        visits=visits,
        routes=routes,
        closures=closures,
        binds=_binds(ends, groups),
        alone=alone,
        options=_options(alone, option_start, flag),
        option_start=option_start,
        cargo=possible.T.nonzero()[1].astype(np.int32),
        cargo_start=_starts(possible.sum(axis=0)),
        neighbours=_neighbours(instance, visits, groups, flag),
        orders=_orders(ends, alone, possible),
        tuning=TUNING,
    )


def make_data(instance: Instance, flag: Flag) -> Data:
    """It is made once for all searches. If the flag is raised meanwhile, some parcels have no options."""
    if _make_data in instance.derived:
        data: Data = instance.derived[_make_data]
        return data
    data = _make_data(instance, flag)
    if not flag[0]:
        instance.derived[_make_data] = data
    return data
