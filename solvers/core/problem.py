"""What all problems share: a network, trips with time windows, and named methods."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Unit
from wayshare.solvers.core.wording import Measure, clock_text, distance_text
from wayshare.solvers.routing.modes import Mode
from wayshare.solvers.routing.network import Network

TOLERANCE = 1e-6  # metres or seconds by which a limit may seem passed through rounding alone
Option = bool | int | float
Methods = Mapping[str, Mapping[str, Option]]
COMMON_METHODS: Methods = {"auto": {}, "exact": {}, "heuristic": {}}


@dataclass(frozen=True, kw_only=True)
class Trip:
    """Someone or something that goes from one junction to another, inside a window of seconds from midnight."""

    id: str
    origin: int
    destination: int
    earliest: float = 0.0
    latest: float = math.inf


@dataclass(frozen=True, kw_only=True)
class Problem:
    """`name` is the folder in `solvers/` that solves it; `methods` gives each method's options with their defaults."""

    name: ClassVar[str]
    methods: ClassVar[Methods]
    network: Network
    mode: Mode | None = None

    @property
    def measure(self) -> Measure:
        """What distances and their limits count. With a mode, a network's lengths are its roads' seconds."""
        return "seconds" if self.mode else "metres"

    @property
    def unit(self) -> Unit:
        """What a plan's cost counts."""
        return self.measure

    def network_of(self, route: str) -> Network:
        """The roads of a plan's route."""
        return self.network

    def mode_of(self, route: str) -> Mode | None:
        return self.mode


def own_trip_faults(noun: str, trip: Trip, distance: float, speed: float, mode: Mode | None = None) -> list[str]:
    """Why a mover cannot make its own shortest trip at `speed` lengths a second; empty if it can."""
    if distance == math.inf:
        roads, other_mode = (f" for {mode.doing}", f' or change the mode from "{mode}"') if mode else ("", "")
        return [
            f'{noun.capitalize()} "{trip.id}" has no road{roads} from its origin to its destination. '
            f"Move one of them{other_mode}, and mind the one-way streets."
        ]
    arrival = trip.earliest + distance / speed
    if arrival <= trip.latest + TOLERANCE:
        return []
    way = f"{distance_text(distance / speed, 'seconds')} of {mode.doing}" if mode else distance_text(distance, "metres")
    return [
        f'{noun.capitalize()} "{trip.id}" cannot make its own trip by {clock_text(trip.latest, exact=True)}: '
        f"leaving at {clock_text(trip.earliest, exact=True)}, it covers the {way} by "
        f'{clock_text(arrival, exact=True)}. Set "latest" to that or later, start earlier, or raise the speed.'
    ]


def refuse(faults: list[str]) -> None:
    """Raise all the faults at once, if there are any."""
    if faults:
        raise InputError(*faults)
