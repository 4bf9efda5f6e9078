"""A relay problem's distance tables: one for each mode that a carrier uses."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.relay.problem import Carrier, Relay
from wayshare.solvers.routing import router
from wayshare.solvers.routing.modes import Mode
from wayshare.solvers.routing.router import Router

Routers = Mapping[Mode | None, Router]

MOST_ENTRIES = 20_000**2  # in all the tables, which then take 3.2 GB
MOST_PAIRS = 10_000**2  # of a carrier and a place, for which search and proof keep arrays of their own


class Tables(NamedTuple):
    """The fields of the same names in `Instance`."""

    tables: Floats
    table: Ints
    homes: Ints
    own: Floats
    complete: bool


def _searches(problem: Relay) -> dict[Mode | None, int]:
    """About how many shortest-path searches each mode takes."""
    places = len(problem.relay_points) + len(problem.parcels) * (2 + problem.points_per_parcel)
    searches = {carrier.mode: places for carrier in problem.carriers}
    for carrier in problem.carriers:
        searches[carrier.mode] += 1
    return searches | {problem.mode: searches.get(problem.mode, 0) + len(problem.parcels)}


def warm_up(problem: Relay) -> None:
    for mode, searches in _searches(problem).items():
        router.warm_up(problem.network_for(mode), searches)


def open_routers(problem: Relay, budget: Budget) -> Routers:
    """One for the scenario's own mode, and one for each that a carrier uses."""
    return {
        mode: Router(problem.network_for(mode), searches=searches, budget=budget)
        for mode, searches in _searches(problem).items()
    }


def measure(problem: Relay, routers: Routers, junctions: list[int], budget: Budget) -> Tables:
    """The distances among the places at `junctions` and the carriers' ends. Own trips are always measured."""
    carriers = problem.carriers
    places = len(junctions)
    modes = list(dict.fromkeys(carrier.mode for carrier in carriers)) or [problem.mode]
    table = np.array([modes.index(carrier.mode) for carrier in carriers], np.int32)
    homes = np.empty(len(carriers), np.int32)
    trips: list[dict[object, list[Carrier]]] = [{} for _ in modes]  # those who make the same trip share a home
    numbers: list[dict[object, int]] = [{} for _ in modes]
    for number, (carrier, own_table) in enumerate(zip(carriers, table.tolist())):
        trip = carrier.origin, carrier.destination, carrier.open_start, carrier.open_end
        trips[own_table].setdefault(trip, []).append(carrier)
        homes[number] = places + numbers[own_table].setdefault(trip, len(numbers[own_table]))
    size = places + max(map(len, trips))
    if len(modes) * size**2 > MOST_ENTRIES or len(carriers) * places > MOST_PAIRS:
        raise InputError(
            f"The scenario has {len(carriers):,} carriers, and {places:,} places where parcels start, end or may "
            f"change hands. The most that fit in memory is {int((MOST_ENTRIES / len(modes)) ** 0.5):,} together. "
            'Split it by district or by time of day, or lower "points_per_parcel".'
        )
    tables = np.empty((len(modes), size, size))
    filled = [
        _fill(tables[n], routers[mode], junctions, list(trips[n].values()), budget) for n, mode in enumerate(modes)
    ]
    return Tables(tables, table, homes, tables[table, homes, homes], all(filled))


def _fill(table: Floats, roads: Router, junctions: list[int], homes: Sequence[list[Carrier]], budget: Budget) -> bool:
    """One mode's table. `homes` has the carriers of each. Returns whether the time sufficed."""
    places = len(junctions)
    size = len(junctions) + len(homes)
    trips = [carriers[0] for carriers in homes]
    sources = junctions + [trip.origin for trip in trips]
    targets = junctions + [trip.destination for trip in trips]
    in_time = [max((c.latest - c.earliest) * c.speed for c in carriers) + 1 for carriers in homes]
    limits = np.r_[np.full(places, np.inf), in_time]
    complete = roads.table(sources, targets, limits=limits, budget=budget, out=table[:size, :size]) is not None
    table[size:] = np.inf
    table[:, size:] = np.inf
    if not complete:
        table.fill(np.inf)
    for home, trip in enumerate(trips, places):
        if trip.open_start:
            table[home, :places] = table[home, home] = 0.0
        if trip.open_end:
            table[:places, home] = table[home, home] = 0.0
    beyond = [home for home in range(places, size) if table[home, home] == np.inf]
    table[beyond, beyond] = [path.length for path in roads.paths([(sources[home], targets[home]) for home in beyond])]
    return complete
