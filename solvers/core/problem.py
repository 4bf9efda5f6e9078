"""What all problems share: a network, trips with time windows, and named methods."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import clock_text, length_text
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


def own_trip_faults(noun: str, trip: Trip, distance: float, speed: float) -> list[str]:
    """Why a mover cannot make its own shortest trip at `speed` metres a second; empty if it can."""
    if distance == math.inf:
        return [
            f'{noun.capitalize()} "{trip.id}" has no road from its origin to its destination. '
            "Move one of them, and mind the one-way streets."
        ]
    arrival = trip.earliest + distance / speed
    if arrival <= trip.latest + TOLERANCE:
        return []
    return [
        f'{noun.capitalize()} "{trip.id}" cannot make its own trip by {clock_text(trip.latest, exact=True)}: '
        f"leaving at {clock_text(trip.earliest, exact=True)}, it covers the {length_text(distance)} by "
        f'{clock_text(arrival, exact=True)}. Set "latest" to that or later, start earlier, or raise the speed.'
    ]


def refuse(faults: list[str]) -> None:
    """Raise all the faults at once, if there are any."""
    if faults:
        raise InputError(*faults)
