"""What never changes during a relay search: distances, neighbour lists and prices.

Prices are counted in `price_unit`, which is about what one unit of distance costs, so that the same tolerances and
tuning numbers serve metres, seconds and money.
"""

import weakref
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints, Records, record
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.relay.instance import Instance

_KINDS_AT_A_PLACE = 1024  # of carriers that are tried there: the least out of their way
_HUBS_OF_A_CARRIER = 96  # likewise
_BLOCK = 256  # rows of a table that are made at once, to spare memory
_FEW_BLOCKS = 4  # take a moment, and are made even if the time is up

# a parcel has room for the first, or for its share of the second if that is more
_LEGS_EACH = 8
_LEGS_IN_ALL = 400

# the weight of travel beside money, relative to the highest price
_PROFIT_TIE_BREAK = 1e-7
_UNPAID_TIE_BREAK = 1e-5

_HANDOFF_TIE_BREAK = 1e-4  # of two equal plans, the one with fewer handoffs wins
_MOST_MIXING = 20_000_000  # sums that one round of `_to_go` may take
_MIXED_SHARE = 0.7  # of the time by the quickest single mode: a guess at what mixing them saves, if that takes more
_ROUNDED_DOWN = 1 - 1e-6  # keeps a lower bound one in single precision

# A call at `item`, or by it, takes at least this `detour`, and can start only from `soonest` to `latest`.
NEAR = record("item", "detour soonest latest")
PLACE = record("junction", "opens closes")


class SearchData(NamedTuple):
    """`near[first[row]:first[row + 1]]` are the kinds of carrier that can call at a place, least detour first.

    In row `places + c` they are the hubs at which carrier c, the first of its kind, can call.
    """

    tables: Floats
    to_go: NDArray[np.float32]  # the least seconds to a parcel's `goal` (the row) from a place
    places: Records
    first: Ints
    near: Records
    chains: Ints  # each parcel's own places, from its destination back
    gaps: Floats  # the start and end of each gap between windows
    focus: Ints  # the parcels from which a ruin may start
    by_time: Ints  # the carriers, by the ends of their windows; like ones are together
    least_load: float  # of any parcel
    meets: bool  # whether ways can be put together from first legs, hops and last legs, whose prices add up
    most_legs: int
    capped: bool  # whether `max_handoffs` makes legs scarce
    handoff: float  # seconds
    handoff_price: float
    second_price: float  # what a second of the fastest travel costs, roughly
    loaded_extra: float  # what a loaded metre costs beyond its carrier's rate
    price_unit: float
    fair: bool  # whether the largest detour counts
    may_decline: bool  # whether a parcel is left out if it loses money


def rates(instance: Instance) -> Floats:
    """What each carrier's travel costs, in the problem's unit. None is free, so that nobody wanders."""
    problem = instance.problem
    if problem.objective == "profit" and (prices := problem.prices):
        highest = max(prices.income, prices.loaded, prices.empty) or 1.0
        return np.full(len(instance.own), prices.empty + _PROFIT_TIE_BREAK * highest)
    highest = max(instance.rate.max(), instance.fixed.max() / 3600, instance.handoff_fee / 3600) or 1.0
    return np.where(instance.rate > 0, instance.rate, _UNPAID_TIE_BREAK * highest * instance.scale)


def _nearest(instance: Instance, hours: Floats, carriers: Ints, places: Ints, by_place: bool) -> tuple[Ints, Records]:
    """For each place the carriers that can call there, or for each carrier the places: their numbers, and the lists."""
    table = instance.table[carriers, None]
    homes = instance.homes[carriers, None]
    out = instance.tables[table, homes, places]
    back = instance.tables[table, places, homes]
    detours = np.where(
        out + back <= instance.reach[carriers, None] + TOLERANCE, out + back - instance.own[carriers, None], np.inf
    )
    listed, most = (detours.T, _KINDS_AT_A_PLACE) if by_place else (detours, _HUBS_OF_A_CARRIER)
    rows, columns = (listed < np.inf).nonzero()
    order = np.lexsort((listed[rows, columns], rows))
    order = order[np.arange(len(rows)) - rows.searchsorted(rows) < most]
    rows = rows[order]
    columns = columns[order]
    pairs = (columns, rows) if by_place else (rows, columns)
    near = np.empty(len(order), NEAR)
    who = carriers[pairs[0]]
    near["item"] = who if by_place else places[columns]
    near["detour"] = detours[pairs]
    near["soonest"] = hours[who, 0] + out[pairs] * instance.pace[who] - TOLERANCE
    near["latest"] = hours[who, 1] - back[pairs] * instance.pace[who] + TOLERANCE
    return np.bincount(rows, minlength=len(listed)).astype(np.int32), near


def _near_lists(instance: Instance, hubs: Ints, budget: Budget) -> tuple[Ints, Records] | None:
    kinds = np.unique(instance.kinds)
    places = np.arange(instance.places, dtype=np.int32)
    hours = np.array([(carrier.earliest, carrier.latest) for carrier in instance.problem.carriers], np.float64)
    jobs = [(kinds, places[at : at + _BLOCK], True) for at in range(0, len(places), _BLOCK)]
    jobs += [(kinds[at : at + _BLOCK], hubs, False) for at in range(0, len(kinds), _BLOCK)]
    blocks = [_nearest(instance, hours, *job) for job in jobs if len(jobs) <= _FEW_BLOCKS or not budget.spent]
    if len(blocks) < len(jobs):
        return None
    counts, lists = zip(*blocks)
    lengths = np.zeros(1 + len(places) + len(instance.own), np.int32)
    lengths[1 + np.r_[places, len(places) + kinds]] = np.concatenate(counts)
    return lengths.cumsum().astype(np.int32), np.concatenate(lists, dtype=NEAR)


def _to_go(instance: Instance, hubs: Ints) -> NDArray[np.float32]:
    """A parcel that changes modes at hubs may be quicker than by any one mode, and get where none leads."""
    paces = {table: instance.pace[instance.table == table].min() for table in set(instance.table.tolist())}

    def quickest(targets: Ints) -> Floats:
        each = [instance.tables[table][: instance.places, targets].T * pace for table, pace in paces.items()]
        return np.asarray(np.min(each, axis=0))

    goals = np.unique(instance.destination)
    to_go = np.empty((len(goals), instance.places), np.float32)
    for at in range(0, len(goals), _BLOCK):
        to_go[at : at + _BLOCK] = quickest(goals[at : at + _BLOCK]) * _ROUNDED_DOWN
    if len(paces) == 1 or not len(hubs):
        return to_go
    if to_go.size * len(hubs) > _MOST_MIXING:
        return np.nan_to_num(to_go * np.float32(_MIXED_SHARE), posinf=0.0, copy=False)
    hops = (quickest(hubs) * _ROUNDED_DOWN).astype(np.float32)
    before = np.zeros_like(to_go)
    while (to_go != before).any():
        before = to_go.copy()
        for hub, hop in zip(hubs, hops):
            np.minimum(to_go, to_go[:, hub, None] + hop, out=to_go)
    return to_go


_made: dict[tuple[int, bool], SearchData] = {}  # by the identity of an instance, for as long as that lives


def make_data(instance: Instance, budget: Budget, *, relays: bool) -> SearchData | None:
    """None if the time runs out first. In a crowd it takes seconds, so it is made once for all searches."""
    key = id(instance), relays
    if key not in _made and (data := _make_data(instance, budget, relays and instance.has_relay_points)):
        _made[key] = data
        weakref.finalize(instance, _made.pop, key, None)
    return _made.get(key)


def _make_data(instance: Instance, budget: Budget, relays: bool) -> SearchData | None:
    problem = instance.problem
    chains = [chain if relays else (chain[0], chain[-1]) for chain in instance.chains]
    longest = max(map(len, chains))
    hubs = instance.hubs if relays else instance.hubs[:0]
    if not (near_lists := _near_lists(instance, hubs, budget)):
        return None
    room = max(longest - 1, min(len(hubs) + 1, max(_LEGS_EACH, _LEGS_IN_ALL // len(chains))))
    most_legs = room if problem.max_handoffs is None else min(room, problem.max_handoffs + 1)
    unit = float(rates(instance).mean())
    prices = problem.prices if problem.objective == "profit" else None
    places = np.empty(instance.places, PLACE)
    places["junction"] = instance.junctions
    places["opens"] = instance.opens
    places["closes"] = instance.closes
    gaps = [gap for parcel in problem.parcels for gap in (*parcel.pickup_gaps, *parcel.delivery_gaps)]
    return SearchData(
        instance.tables,
        _to_go(instance, hubs),
        places,
        *near_lists,
        chains=np.array([chain[::-1] + (-1,) * (longest - len(chain)) for chain in chains], np.int32),
        gaps=np.array(gaps, np.float64).reshape(-1, 2),
        focus=np.arange(len(chains), dtype=np.int32),
        by_time=np.lexsort((instance.kinds, np.array([each.latest for each in problem.carriers]))).astype(np.int32),
        least_load=1.0 if problem.rules == "paper" else float(min(parcel.size for parcel in problem.parcels)),
        meets=len(hubs) > 0 and problem.objective != "fairness" and not (prices and prices.loaded != prices.empty),
        most_legs=most_legs,
        capped=most_legs < room,
        handoff=float(problem.handoff_seconds),
        handoff_price=instance.handoff_fee / unit + _HANDOFF_TIE_BREAK,
        second_price=1 / float(instance.pace.min()),
        loaded_extra=(prices.loaded - prices.empty) / unit if prices else 0.0,
        price_unit=unit,
        fair=problem.objective == "fairness",
        may_decline=problem.objective == "profit",
    )
