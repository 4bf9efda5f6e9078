"""The delegation problem. Places are junction numbers.

Lengths are metres, and speeds are metres a second. With a mode, lengths are seconds of travel, and speeds are 1.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.problem import COMMON_METHODS, Methods, Problem, Trip
from wayshare.solvers.routing.modes import Mode
from wayshare.solvers.routing.network import Network


@dataclass(frozen=True, kw_only=True)
class Vehicle(Trip):
    speed: float


@dataclass(frozen=True, kw_only=True)
class Large(Vehicle):
    """It holds `capacity` small vehicles at a time, and must carry at least `min_riders` different ones."""

    capacity: int = 1
    min_riders: int = 0


@dataclass(frozen=True, eq=False)
class Air:
    """Straight lines between all junctions. `points` has a row of Cartesian coordinates in metres for each."""

    points: Floats


@dataclass(frozen=True, kw_only=True)
class Delegation(Problem):
    """`large_network` and `small_network` replace `network` for one kind, and number the junctions as it does.

    `small_cost` is what a small vehicle's own travel costs, beside 1 for a large one's. It goes with a mode.
    """

    name: ClassVar[str] = "delegation"
    methods: ClassVar[Methods] = {**COMMON_METHODS, "ip-na": {}, "ip-a": {}}

    large: tuple[Large, ...]
    small: tuple[Vehicle, ...]
    rules: Literal["free", "paper"] = "free"
    large_network: Network | None = None
    small_network: Network | Air | None = None
    small_mode: Mode | None = None
    small_cost: float = 1.0

    @property
    def vehicles(self) -> tuple[Vehicle, ...]:
        """The large ones, then the small ones: the solvers number them in this order."""
        return *self.large, *self.small

    @property
    def has_min_riders(self) -> bool:
        return any(large.min_riders for large in self.large)

    @property
    def large_ways(self) -> Network:
        return self.network if self.large_network is None else self.large_network

    @property
    def small_ways(self) -> Network | Air:
        return self.network if self.small_network is None else self.small_network

    @cached_property
    def _small_ids(self) -> frozenset[str]:
        return frozenset(small.id for small in self.small)

    def network_of(self, route: str) -> Network:
        """For a drone, whose flights follow no road, it only numbers the junctions."""
        ways = self.small_ways if route in self._small_ids else self.large_ways
        return ways if isinstance(ways, Network) else self.network

    def price_of(self, route: str) -> float:
        return self.small_cost if route in self._small_ids else 1.0

    def mode_of(self, route: str) -> Mode | None:
        return (self.small_mode or self.mode) if route in self._small_ids else self.mode
