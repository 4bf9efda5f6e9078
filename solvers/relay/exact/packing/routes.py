"""Routes without handoffs as the columns of a packing, and how they are found."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.relay.exact.packing.listing import MAX_STOPS, Data, Request, list_routes, make_workspace
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.rules import CarrierRules, route_cost, without_pay
from wayshare.solvers.relay.solution import Solution, Stop, steps


class Routes(NamedTuple):
    """`orders` has a row of events for each route, filled up with -1. `detour` is in the units of its table."""

    kind: Ints
    orders: Ints
    detour: Floats

    def __add__(self, other: "Routes") -> "Routes":  # type: ignore[override]
        return Routes(np.r_[self.kind, other.kind], np.r_[self.orders, other.orders], np.r_[self.detour, other.detour])

    def pick(self, which: np.ndarray) -> "Routes":
        return Routes._make(part[which] for part in self)


class Lister:
    """It knows the carriers by kind, and for each kind the parcels that it could deliver if it had no others.

    A packing has a row for each parcel, then one for each kind, and a last one that counts the parcels.
    """

    def __init__(self, instance: Instance, flag: Flag) -> None:
        self.instance = instance
        self._flag = flag
        self.parcels = len(instance.chains)
        kinds = instance.carriers["kind"]
        self._first, self._kinds, self.counts = np.unique(kinds, return_inverse=True, return_counts=True)
        events, closures = instance.ends
        carriers = instance.carriers[self._first]
        tables = instance.tables
        start = instance.origin
        end = instance.destination
        each = CarrierRules.columns(carriers[:, None])
        length = tables[each.table, each.home, start] + tables[each.table, start, end]
        length += tables[each.table, end, each.home]
        can_take = (length <= each.reach) & (instance.sizes <= each.capacity) & (start != end)
        self._who, self._which = can_take.nonzero()
        self._detours = length[self._who, self._which] - carriers["own"][self._who]
        self._data = Data(tables, events, closures, carriers)
        self._free_data = self._data._replace(carriers=without_pay(carriers))
        self.pairs = len(self._who)
        self.in_reach = len(np.unique(self._which))
        self.widest = int(np.bincount(self._who, minlength=1).max())  # the most parcels that one kind has in reach

    def find(
        self,
        prizes: Floats,
        limits: Floats,
        room: int,
        max_nodes: int,
        *,
        costed: bool = True,
        gap: float = 0.0,
        breadth: int = 0,
    ) -> tuple[Routes, Floats]:
        """Routes with a value below each kind's limit, and the least values, as `listing.Request` has them.

        With no `gap` this is pricing, for which a `breadth` says how many of the most promising parcels are tried.
        """
        data = self._data if costed else self._free_data
        worth = prizes[self._which] - data.carriers["rate"][self._who] * self._detours
        order = np.lexsort((self._detours, -worth, self._who))
        order = order if gap else order[prizes[self._which[order]] > 0]
        first = self._who[order].searchsorted(np.arange(len(limits) + 1))
        requests = np.empty(len(limits), Request.dtype)
        requests["first"] = first[:-1]
        requests["limit"] = limits
        requests["end"] = np.minimum(first[1:], first[:-1] + (breadth or self.parcels))
        space = make_workspace(data, room)
        candidates = self._which[order].astype(np.int32)
        size = list_routes(data, space, prizes, requests, candidates, gap, max_nodes, self._flag)
        found = space.routes[:size]
        orders = np.where(np.arange(MAX_STOPS) < found["stops"][:, None], space.orders[:size], np.int32(-1))
        return Routes(found["carrier"], orders, found["length"] - data.carriers["own"][found["carrier"]]), requests[
            "least"
        ]

    def costs(self, routes: Routes) -> Floats:
        carriers = CarrierRules.columns(self._data.carriers[routes.kind])
        seconds = np.r_[self._data.events["seconds"], 0.0][routes.orders].sum(axis=1)
        pickups = (routes.orders >= 0).sum(axis=1) // 2
        return np.asarray(route_cost(carriers, carriers.own + routes.detour, 0.0, seconds, pickups))

    def entries(self, routes: Routes) -> csr_array:
        """A row for each route, with its factors in the packing's rows."""
        route, stop = ((routes.orders >= 0) & (routes.orders % 2 == 0)).nonzero()
        each = np.arange(len(routes.kind))
        last = self.parcels + len(self.counts)
        rows = np.r_[routes.orders[route, stop] // 2, self.parcels + routes.kind, np.full(len(route), last)]
        return csr_array((np.ones(len(rows)), (np.r_[route, each, route], rows)), shape=(len(each), last + 1))

    def row_bounds(self, served: int) -> tuple[Floats, Floats]:
        high = np.r_[np.ones(self.parcels), self.counts, math.inf]
        return np.r_[np.full(len(high) - 1, -math.inf), served], high

    def routes_of(self, solution: Solution) -> Routes:
        busy = [number for number, stops in enumerate(solution.stops) if stops]
        orders = np.full((len(busy), MAX_STOPS), -1, np.int32)
        for order, stops in zip(orders, (solution.stops[number] for number in busy)):
            order[: len(stops)] = [2 * stop.parcel + (not stop.pick) for stop in stops]
        lengths = [sum(steps(self.instance, number, solution.stops[number])) for number in busy]
        return Routes(self._kinds[busy].astype(np.int32), orders, np.array(lengths) - self.instance.own[busy])

    def solution_of(self, routes: Routes) -> Solution:
        stops: list[Sequence[Stop]] = [()] * len(self._kinds)
        free = self._kinds.copy()
        places = self._data.events["place"].tolist()
        for kind, order in zip(routes.kind.tolist(), routes.orders.tolist()):
            number = int((free == kind).argmax())
            free[number] = -1
            stops[number] = [Stop(e // 2, places[e], e % 2 == 0) for e in order if e >= 0]
        return Solution(tuple(map(tuple, stops)))
