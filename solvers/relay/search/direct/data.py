"""What the search without handoffs reads, and never changes.

Visits are numbered: 2p is parcel p's pickup and 2p + 1 its drop; then come each carrier's start and its end.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints, Records, record
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, inlined, lean_kernel
from wayshare.solvers.relay.instance import GRACE, Instance

# A visit starts from `ready` to `due`, outside the gaps from `gap` to `gap_end`, and changes the load by `size`.
# The rest is the state's: the soonest that the carrier `leaves`, the `latest` that it may arrive, the `load` and the
# `leg` to the next visit. `after_cut` and `least_drop` are scratch space, for the ruin and the insertion.
VISIT = record(
    "place next previous carrier gap gap_end after_cut", "leaves latest leg load ready due service size least_drop"
)
# `slot` is its position in the state's `members`. `saved` and `tried` hold the number of the last step that did so.
CARRIER = record(
    "kind table start stops slot", "pace capacity reach own rate stop_rate fixed length cost", "saved tried"
)
OPTION = record("kind", "cost")  # a kind of carrier that can deliver a parcel, and the cost if it carries nothing else

_LEAST_RATE = 1e-9  # for unpaid carriers, so that they too take the shortest way
_CAPACITY_SLACK = 1 + 1e-12  # so that sizes which fill a carrier exactly still fit after rounding
_NEIGHBOURS = 64
_MOST_COMPARED = 40_000_000  # pairs of visits, in seeking neighbours; of more, an even sample is taken
_WAIT_WEIGHT = 0.2  # what a second of waiting between two visits adds to their distance, in seconds of travel
_MOST_COPIED = 20_000_000  # entries of the tables, up to which a transposed copy is worth its memory


class Tuning(NamedTuple):
    """The first five are Christiaens and Vanden Berghe's parameters."""

    removed: float = 10.0  # about how many visits the strings of one iteration have together
    longest_string: float = 10.0
    split: float = 0.5  # the chance that a string spares some visits in its middle
    split_growth: float = 0.9  # the chance that it spares one more
    blink: float = 0.01  # the chance that the best position so far is overlooked
    chain: float = 0.7  # the chance that a ruin which begins at a short route follows a chain of rivals
    longest_chain: int = 6  # routes
    swap_tails: float = 0.1  # the chance that one which begins at a long route swaps the tails of two
    unserved: int = 3  # the most unserved parcels that are tried for each ruined route
    unserved_first: float = 0.5  # the chance that those are inserted before the ones taken out
    afresh: float = 0.02  # the chance that the first parcel goes to an idle carrier, whatever that costs
    near: int = 8  # neighbours of each end of a parcel, whose routes are tried first
    enough_routes: int = 40  # once a parcel has a position, no more routes than this are tried
    seed_draws: int = 2  # further draws for a ruin's seed, while that is a served parcel


TUNING = Tuning()


class Data(NamedTuple):
    """`options[option_start[p]:option_start[p + 1]]` are parcel p's, cheapest first. `cargo` is the same by kind."""

    tables: Floats
    inward: Floats  # [table, to, from], so that the ways into one place lie side by side
    gaps: Floats
    alone: Floats  # [parcel, kind]: the cost of the option, or infinity
    options: Records
    option_start: Ints
    cargo: Ints
    cargo_start: Ints
    neighbours: Ints  # of each parcel's visit, nearest first, from itself on
    orders: Floats  # each row has a key from 0 to 1 for each parcel, by which parcels may be sorted for insertion
    tuning: Tuning


@inlined
def start_at(gaps: Floats, visit: Records, arrival: float) -> float:
    """The soonest that a visit starts after an arrival. The caller compares it with `due`."""
    start = max(arrival, visit["ready"])
    for gap in range(visit["gap"], visit["gap_end"]):
        if gaps[gap, 0] < start < gaps[gap, 1]:
            start = gaps[gap, 1]
    return start  # type: ignore[return-value]


@inlined
def latest_start(gaps: Floats, visit: Records, limit: float) -> float:
    """The latest that a visit can start, up to `limit`."""
    start = min(limit, visit["due"])
    for gap in range(visit["gap"], visit["gap_end"]):
        if gaps[gap, 0] < start < gaps[gap, 1]:
            start = gaps[gap, 0]
    return start  # type: ignore[return-value]


def make_carriers(instance: Instance) -> Records:
    problem = instance.problem
    carriers = np.zeros(len(problem.carriers), CARRIER)
    carriers["kind"] = np.unique(instance.kinds, return_inverse=True)[1]
    carriers["start"] = 2 * len(problem.parcels) + 2 * np.arange(len(carriers))
    carriers["capacity"] = [carrier.capacity * _CAPACITY_SLACK for carrier in problem.carriers]
    carriers["rate"] = np.maximum(instance.rate, _LEAST_RATE)
    carriers["reach"] = instance.reach + GRACE / np.maximum(instance.scale, 1.0)
    for field in ("table", "pace", "own", "stop_rate", "fixed"):
        carriers[field] = getattr(instance, field)
    return carriers


def make_visits(instance: Instance) -> tuple[Records, Floats]:
    """The visits, and their gaps."""
    rows: list[tuple[float, ...]] = []
    gaps: list[tuple[float, float]] = []
    for p, origin, destination in zip(
        instance.problem.parcels, instance.origin.tolist(), instance.destination.tolist()
    ):
        for own_gaps, *row in (
            (p.pickup_gaps, origin, p.earliest, p.pickup_by, p.pickup_seconds, p.size),
            (p.delivery_gaps, destination, p.deliver_from, p.latest, p.delivery_seconds, -p.size),
        ):
            rows.append((len(gaps), len(gaps) + len(own_gaps), *row))
            gaps += [(start + GRACE, end) for start, end in own_gaps]
    for carrier, home in zip(instance.problem.carriers, instance.homes.tolist()):
        rows += [(0, 0, home, carrier.earliest, carrier.latest, 0, 0)] * 2
    visits = np.zeros(len(rows), VISIT)
    for field, column in zip(("gap", "gap_end", "place", "ready", "due", "service", "size"), np.array(rows).T):
        visits[field] = column
    visits["due"] += GRACE
    visits["leaves"] = visits["ready"]
    visits["latest"] = visits["due"]
    return visits, np.array(gaps, np.float64).reshape(-1, 2)


@lean_kernel
def _price_alone(tables: Floats, gaps: Floats, visits: Records, kinds: Records, alone: Floats, flag: Flag) -> None:
    """Fill in what each parcel costs with each kind of carrier as its only load, where that keeps every limit."""
    for parcel in range(len(alone)):
        pickup = visits[2 * parcel]
        drop = visits[2 * parcel + 1]
        if pickup["place"] == drop["place"] or halted(flag):
            continue
        for kind in range(len(kinds)):
            carrier = kinds[kind]
            home = visits[carrier["start"]]
            table = carrier["table"]
            pace = carrier["pace"]
            if home["ready"] > drop["due"] or pickup["ready"] > home["due"] or pickup["size"] > carrier["capacity"]:
                continue
            out = tables[table, home["place"], pickup["place"]]
            back = tables[table, drop["place"], home["place"]]
            ride = tables[table, pickup["place"], drop["place"]]
            picked = start_at(gaps, pickup, home["ready"] + out * pace)
            dropped = start_at(gaps, drop, picked + pickup["service"] + ride * pace)
            in_time = picked <= pickup["due"] and dropped <= drop["due"]
            if (
                in_time
                and dropped + drop["service"] + back * pace <= home["due"]
                and out + ride + back <= carrier["reach"]
            ):
                cost = carrier["rate"] * max(out + ride + back - carrier["own"], 0.0) + carrier["fixed"]
                alone[parcel, kind] = cost + carrier["stop_rate"] * (pickup["service"] + drop["service"])


@lean_kernel
def _find_neighbours(table: Floats, pace: float, visits: Records, nearest: Ints, apart: Floats, flag: Flag) -> None:
    """Two visits are near if one can soon follow the other, with little waiting and without being late.

    The measure is that of Vidal, Crainic, Gendreau and Prins, "A hybrid genetic algorithm with adaptive diversity
    management for a large class of vehicle routing problems with time-windows".
    """
    count = len(nearest)
    last = nearest.shape[1] - 1
    step = count * count // _MOST_COMPARED // 2 * 2 + 1  # odd, so that it meets both pickups and drops
    for number in range(count):
        if halted(flag):
            return
        visit = visits[number]
        for rank in range(1, last + 1):
            apart[rank] = np.inf
        for offset in range(1, count, step):
            candidate = number + offset - (count if number + offset >= count else 0)
            other = visits[candidate]
            seconds = table[visit["place"], other["place"]] * pace
            if seconds < apart[last]:
                between = max(other["ready"] - visit["due"], visit["ready"] - other["due"])
                late = seconds - max(other["due"] - visit["ready"], visit["due"] - other["ready"])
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


def _neighbours(instance: Instance, visits: Records, flag: Flag) -> Ints:
    """By the roads of the commonest kind of carrier. A visit with too few fills its row with itself."""
    count = 2 * len(instance.origin)
    carrier = int(np.bincount(instance.kinds).argmax())
    nearest = np.arange(count, dtype=np.int32).repeat(min(_NEIGHBOURS, count)).reshape(count, -1)
    _find_neighbours(
        instance.distances_of(carrier), instance.pace.item(carrier), visits, nearest, np.zeros(count), flag
    )
    return nearest


def _inward(instance: Instance) -> Floats:
    """The copy has a spare column: then neither it nor the view is contiguous, and one compilation serves both."""
    view = instance.tables[:, :, : instance.places].transpose(0, 2, 1)
    if view.size > _MOST_COPIED:
        return view
    copy = np.empty((*view.shape[:2], view.shape[2] + 1))[:, :, :-1]
    copy[:] = view
    return copy


def _starts(counts: NDArray[np.intp]) -> Ints:
    return np.concatenate(([0], counts.cumsum())).astype(np.int32)


def _orders(visits: Records, alone: Floats, possible: NDArray[np.bool_]) -> Floats:
    """The largest, dearest, cheapest, most urgent, least flexible or least wanted first; or any, which is all 0."""
    pickups = visits[0 : 2 * len(alone) : 2]
    drops = visits[1 : 2 * len(alone) : 2]
    cost = alone.min(axis=1)
    keys = [-pickups["size"], -cost, -cost, cost, drops["due"], drops["due"] - pickups["ready"], possible.sum(axis=1)]
    ranks = [np.sort(key).searchsorted(key) / len(key) for key in keys]
    return np.array(ranks + [np.zeros(len(alone))] * 5)


def make_data(instance: Instance, visits: Records, gaps: Floats, carriers: Records, flag: Flag) -> Data:
    """If the flag is raised meanwhile, some parcels have no options, and so stay undelivered."""
    kinds = carriers[np.unique(instance.kinds)]
    alone = np.full((len(instance.origin), len(kinds)), np.inf)
    _price_alone(instance.tables, gaps, visits, kinds, alone, flag)
    possible = alone < np.inf
    option_start = _starts(possible.sum(axis=1))
    options = np.empty(option_start[-1], OPTION)
    options["kind"] = possible.nonzero()[1]
    options["cost"] = alone[possible]
    for parcel in np.flatnonzero(np.diff(option_start) > 1):
        if flag[0]:
            break
        own = options[option_start[parcel] : option_start[parcel + 1]]
        own[:] = own.take(own["cost"].argsort(kind="stable"))
    return Data(
        tables=instance.tables,
        inward=_inward(instance),
        gaps=gaps,
        alone=alone,
        options=options,
        option_start=option_start,
        cargo=possible.T.nonzero()[1].astype(np.int32),
        cargo_start=_starts(possible.sum(axis=0)),
        neighbours=_neighbours(instance, visits, flag),
        orders=_orders(visits, alone, possible),
        tuning=TUNING,
    )
