"""The relay problem. Places are junction numbers, lengths are metres, and speeds are metres a second."""

import math
from dataclasses import dataclass
from typing import ClassVar, Literal

from wayshare.solvers.core.problem import COMMON_METHODS, Methods, Problem, Trip


@dataclass(frozen=True, kw_only=True)
class Carrier(Trip):
    speed: float
    capacity: float = 1.0
    max_detour: float = math.inf


@dataclass(frozen=True, kw_only=True)
class Parcel(Trip):
    """Its first leg starts by `pickup_by`; its last carrier stays at the destination until `deliver_from`."""

    size: float = 1.0
    pickup_by: float = math.inf
    deliver_from: float = 0.0


@dataclass(frozen=True, kw_only=True)
class RelayPoint:
    id: str
    at: int


@dataclass(frozen=True, kw_only=True)
class Prices:
    """Per metre: `income` for each unit of size along a parcel's shortest path, and a carrier's pay."""

    income: float
    loaded: float
    empty: float
    own_trip_paid: bool = True

    def income_from(self, size: float, direct: float) -> float:
        """For delivering a parcel whose shortest path is `direct` long. One that has no path brings nothing."""
        return self.income * size * direct if direct < math.inf else 0.0

    def pay_for(self, loaded: float, empty: float, own: float) -> float:
        """For driving so far loaded and so far empty, in place of one's `own` trip. It is linear, so sums will do."""
        return self.loaded * loaded + self.empty * (empty - (0.0 if self.own_trip_paid else own))


@dataclass(frozen=True, kw_only=True)
class Relay(Problem):
    name: ClassVar[str] = "relay"
    methods: ClassVar[Methods] = {
        **COMMON_METHODS,
        "enumerate": {},
        "search-tree": {
            "time_pruning": True,
            "cost_pruning": True,
            "order_pruning": True,
            "starting_bound": True,
            "sharpen": True,
        },
    }

    carriers: tuple[Carrier, ...]
    parcels: tuple[Parcel, ...]
    relay_points: tuple[RelayPoint, ...] = ()
    candidates: tuple[RelayPoint, ...] = ()  # places to rank for one more relay point; no plan uses them
    points_per_parcel: int = 0
    handoff_seconds: float = 0.0
    rules: Literal["free", "paper"] = "free"
    objective: Literal["distance", "fairness", "profit"] = "distance"
    prices: Prices | None = None
