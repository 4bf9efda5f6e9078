"""What never changes during a relay search: distances, neighbour lists and prices.

Prices are counted in `price_unit`, which is about what one unit of distance costs, so that the same tolerances and
tuning numbers serve metres, seconds and money.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints, Record, Records
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay import rules
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.lines import Lines, make_lines, quickest_rides
from wayshare.solvers.relay.rules import GRACE, CarrierRules

_KINDS_AT_A_PLACE = 1024  # of carriers that are tried there: the least out of their way
_HUBS_OF_A_CARRIER = 96  # likewise
_BLOCK = 256  # rows of a table that are made at once, to spare memory
_FEW_BLOCKS = 4  # take a moment, and are made even if the time is up

_LEGS_EACH = 8  # that a parcel has room for
_LEGS_IN_ALL = 400  # or its share of so many, if that is more
_HANDOFF_TIE_BREAK = 1e-4  # of two equal plans, the one with fewer handoffs wins
_MOST_MIXING = 60_000_000  # sums that `_to_go` may take
_MIXED_SHARE = 0.7  # of the time by the quickest single mode: a guess at what mixing them saves, if that takes more
_SHARE_WITH_LINES = 0.3  # likewise, where a train may be far quicker than any carrier
_ROUNDED_DOWN = 1 - 1e-6  # keeps a lower bound one in single precision


class Near(Record):
    """A call at the place `item`, or by the carrier `item`, with nothing else to do."""

    item: int
    detour: float
    soonest: float  # it can start only from then
    latest: float  # and by then


class SearchData(NamedTuple):
    """`near[first[row]:first[row + 1]]` are the kinds of carrier that can call at a place, least detour first.

    In row `places + c` they are the hubs at which carrier c, the first of its kind, can call.
    """

    tables: Floats
    to_go: NDArray[np.float32]  # the least seconds to a parcel's `goal` (the row) from a place
    places: Records  # their `PointRules`
    first: Ints
    near: Records
    chains: Ints  # each parcel's own places, from its destination back
    ends: Records  # as in the instance
    closures: Floats
    lines: Lines
    rents: Floats  # of each relay point
    rented: Ints  # those that have one
    has_bookings: bool  # whether there are lines or rents
    focus: Ints  # the parcels from which a ruin may start
    by_time: Ints  # the carriers, by the ends of their windows; like ones are together
    least_space: float  # of any parcel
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


def _nearest(instance: Instance, numbers: Ints, places: Ints, by_place: bool) -> tuple[Ints, Records]:
    """For each place the carriers that can call there, or for each carrier the places: their numbers, and the lists."""
    carriers = CarrierRules.columns(instance.carriers[numbers, None])
    out = instance.tables[carriers.table, carriers.home, places]
    back = instance.tables[carriers.table, places, carriers.home]
    detours = np.where(out + back <= carriers.reach, out + back - carriers.own, np.inf)
    listed = detours.T if by_place else detours
    most = _KINDS_AT_A_PLACE if by_place else _HUBS_OF_A_CARRIER
    rows, columns = (listed < np.inf).nonzero()
    order = np.lexsort((listed[rows, columns], rows))
    order = order[np.arange(len(rows)) - rows.searchsorted(rows) < most]
    rows = rows[order]
    columns = columns[order]
    pairs = (columns, rows) if by_place else (rows, columns)
    who = pairs[0]
    near = np.empty(len(order), Near.dtype)
    near["item"] = numbers[who] if by_place else places[columns]
    near["detour"] = detours[pairs]
    near["soonest"] = carriers.earliest[who, 0] + out[pairs] * carriers.pace[who, 0] - GRACE
    near["latest"] = carriers.latest[who, 0] - back[pairs] * carriers.pace[who, 0]
    return np.bincount(rows, minlength=len(listed)).astype(np.int32), near


def _near_lists(instance: Instance, hubs: Ints, budget: Budget) -> tuple[Ints, Records] | None:
    kinds = np.unique(instance.carriers["kind"])
    places = np.arange(instance.places, dtype=np.int32)
    jobs = [(kinds, places[at : at + _BLOCK], True) for at in range(0, len(places), _BLOCK)]
    jobs += [(kinds[at : at + _BLOCK], hubs, False) for at in range(0, len(kinds), _BLOCK)]
    blocks = [_nearest(instance, *job) for job in jobs if len(jobs) <= _FEW_BLOCKS or not budget.spent]
    if len(blocks) < len(jobs):
        return None
    counts, lists = zip(*blocks)
    lengths = np.zeros(1 + len(places) + len(instance.own), np.int32)
    lengths[1 + np.r_[places, len(places) + kinds]] = np.concatenate(counts)
    return lengths.cumsum().astype(np.int32), np.concatenate(lists, dtype=Near.dtype)


def _quickest(instance: Instance, targets: Ints) -> NDArray[np.float32]:
    """The least seconds to each target (a row) from each place, with any one carrier."""
    paces = instance.carriers["pace"]
    quickest = np.full((len(targets), instance.places), np.inf, np.float32)
    for table in set(instance.table.tolist()):
        pace = paces[instance.table == table].min() * _ROUNDED_DOWN
        for at in range(0, len(targets), _BLOCK):
            seconds = instance.tables[table][: instance.places, targets[at : at + _BLOCK]].T * pace
            np.minimum(quickest[at : at + _BLOCK], seconds, out=quickest[at : at + _BLOCK])
    return quickest


def _to_go(instance: Instance, hubs: Ints, lines: Lines) -> NDArray[np.float32]:
    """A parcel that changes between modes and lines may be quicker than by any one, and get where none leads."""
    to_go = _quickest(instance, np.unique(instance.destination))
    rides = quickest_rides(lines)
    if not rides and (len(set(instance.table.tolist())) == 1 or not len(hubs)):
        return to_go
    served = np.flatnonzero(np.isin(instance.junctions, lines.junctions))
    changes = np.union1d(hubs, served).astype(np.int32)
    if (len(to_go) + len(changes)) * instance.places * len(changes) > _MOST_MIXING:
        share = _SHARE_WITH_LINES if rides else _MIXED_SHARE
        return np.nan_to_num(to_go * np.float32(share), posinf=0.0, copy=False)
    hops = _quickest(instance, changes)
    junctions = instance.junctions.tolist()
    for (row, end), start in product(enumerate(changes.tolist()), served.tolist()):
        ride = rides.get((junctions[start], junctions[end]), np.inf)
        hops[row, start] = min(hops[row, start], ride * _ROUNDED_DOWN)
    for row, change in enumerate(changes):  # as Floyd and Warshall do
        np.minimum(hops, hops[:, change, None] + hops[row], out=hops)
    for change, hop in zip(changes, hops):
        np.minimum(to_go, to_go[:, change, None] + hop, out=to_go)
    return to_go


def make_data(instance: Instance, budget: Budget, *, relays: bool) -> SearchData | None:
    """None if the time runs out first. For thousands of parcels it takes seconds, so it is made once."""
    key = _make_data, relays
    if instance.derived.get(key) is None:
        instance.derived[key] = _make_data(instance, budget, relays and instance.has_relay_points)
    data: SearchData | None = instance.derived[key]
    return data


def _make_data(instance: Instance, budget: Budget, relays: bool) -> SearchData | None:
    problem = instance.problem
    chains = [chain if relays else (chain[0], chain[-1]) for chain in instance.chains]
    longest = max(map(len, chains))
    hubs = instance.hubs if relays else instance.hubs[:0]
    if not (near_lists := _near_lists(instance, hubs, budget)):
        return None
    room = max(longest - 1, min(len(hubs) + 1, max(_LEGS_EACH, _LEGS_IN_ALL // len(chains))))
    most_legs = room if problem.max_handoffs is None else min(room, problem.max_handoffs + 1)
    carriers = rules.with_token_pay(problem, instance.carriers)
    unit = float(carriers["rate"].mean())
    loaded_extra = float(instance.carriers["loaded_rate"][0] - instance.carriers["rate"][0]) / unit
    ends, closures = instance.ends
    lines = instance.lines if relays else make_lines(problem, (), instance.junctions, hubs)
    rents = np.array([rules.rent(problem, point) if len(hubs) else 0.0 for point in problem.relay_points]) / unit
    return SearchData(
        instance.tables,
        _to_go(instance, hubs, lines),
        instance.points,
        *near_lists,
        chains=np.array([chain[::-1] + (-1,) * (longest - len(chain)) for chain in chains], np.int32),
        ends=ends,
        closures=closures,
        lines=lines,
        rents=rents,
        rented=np.flatnonzero(rents).astype(np.int32),
        has_bookings=bool(len(lines.patterns) or rents.any()),
        focus=np.arange(len(chains), dtype=np.int32),
        by_time=np.lexsort((carriers["kind"], carriers["latest"])).astype(np.int32),
        least_space=float(ends["space"].min()),
        meets=len(hubs) > 0 and problem.objective != "fairness" and not loaded_extra,
        most_legs=most_legs,
        capped=most_legs < room,
        handoff=float(problem.handoff_seconds),
        handoff_price=rules.handoff_fee(problem) / unit + _HANDOFF_TIE_BREAK,
        second_price=1 / float(carriers["pace"].min()),
        loaded_extra=loaded_extra,
        price_unit=unit,
        fair=problem.objective == "fairness",
        may_decline=problem.objective == "profit",
    )
