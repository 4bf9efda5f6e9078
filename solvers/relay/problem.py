"""The relay problem. Places are junction numbers, and times are seconds.

Distances are metres, and speeds metres a second. With a mode, distances are seconds of travel instead, and a carrier's
speed is the factor by which it is quicker than its mode's roads say.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple

from wayshare.solvers.core.plan import Unit
from wayshare.solvers.core.problem import COMMON_METHODS, Methods, Problem, Trip
from wayshare.solvers.relay.features import features_of
from wayshare.solvers.routing.modes import Mode
from wayshare.solvers.routing.network import Network

Span = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Carrier(Trip):
    """With `open_start` it begins at its first stop, and with `open_end` it ends at its last: it has no own trip.

    Under the objective `money` it is paid `per_hour` for its detour and its stops, `per_parcel` for each pickup,
    and `fixed` if it carries anything. A `van` goes from its depot and back, and needs no route if it is not used.
    """

    speed: float
    mode: Mode | None = None
    capacity: float = 1.0
    max_detour: float = math.inf
    open_start: bool = False
    open_end: bool = False
    per_hour: float = 0.0
    fixed: float = 0.0
    per_parcel: float = 0.0
    co2_g_per_km: float = 0.0
    van: bool = False


@dataclass(frozen=True, kw_only=True)
class Parcel(Trip):
    """Its first pickup starts from `earliest` to `pickup_by`, and its last drop from `deliver_from` to `latest`.

    Where it has several windows, neither starts strictly inside one of its *closures*: the times between them, in
    order. `set_by_windows` names those of the four limits that come from its windows, for a reason to name them so.
    The two take `pickup_seconds` and `delivery_seconds`, and each drop and pickup at a relay point `relay_seconds`.
    """

    size: float = 1.0
    pickup_by: float = math.inf
    deliver_from: float = 0.0
    pickup_closures: tuple[Span, ...] = ()
    delivery_closures: tuple[Span, ...] = ()
    pickup_seconds: float = 0.0
    delivery_seconds: float = 0.0
    relay_seconds: float = 0.0
    set_by_windows: frozenset[str] = frozenset()


@dataclass(frozen=True, kw_only=True)
class RelayPoint:
    """The drop and the pickup of a handoff here both start from `earliest` to `latest`, and inside none of its
    `closures`. A parcel may lie here while it is closed.

    Under the objective `money` its rent, `fixed`, is paid once if any parcel changes hands here.
    """

    id: str
    at: int
    earliest: float = 0.0
    latest: float = math.inf
    closures: tuple[Span, ...] = ()
    fixed: float = 0.0


class Call(NamedTuple):
    """A run at one of its stops. A parcel may get off if it `arrives`, and on if it `departs`."""

    arrives: float | None
    departs: float | None


@dataclass(frozen=True, kw_only=True)
class Line:
    """A bus, tram, train or ferry that runs anyway. Each run has a `Call` for each of its relay points."""

    id: str
    calls_at: tuple[str, ...]  # the relay points' ids, in order
    junctions: tuple[int, ...]  # and where they are
    runs: tuple[tuple[Call, ...], ...]
    capacity: float = math.inf  # the sizes that one run holds between two calls
    per_parcel: float = 0.0  # for each ride, under the objective `money`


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
    """`network` is that of the scenario's own mode, and `networks` has those of the carriers' other modes."""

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
    lines: tuple[Line, ...] = ()
    points_per_parcel: int = 0
    handoff_seconds: float = 0.0
    rules: Literal["free", "paper"] = "free"
    objective: Literal["distance", "fairness", "profit", "money"] = "distance"
    prices: Prices | None = None
    networks: Mapping[Mode | None, Network] = field(default_factory=dict)
    max_handoffs: int | None = None
    per_handoff: float = 0.0
    margin_seconds: float = 0.0  # see `day/margin.py`

    @property
    def unit(self) -> Unit:
        return "money" if self.objective == "money" else self.measure

    @cached_property
    def features(self) -> frozenset[str]:
        """What it uses, as `features.py` names it."""
        return features_of(self)

    def network_for(self, mode: Mode | None) -> Network:
        return self.networks.get(mode, self.network)

    def network_of(self, route: str) -> Network:
        return self.network_for(self.mode_of(route))

    def mode_of(self, route: str) -> Mode | None:
        return self._modes.get(route, self.mode)

    @cached_property
    def _modes(self) -> dict[str, Mode | None]:
        return {carrier.id: carrier.mode for carrier in self.carriers}
