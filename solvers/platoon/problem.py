"""The platoon problem. Places are junction numbers.

Lengths are metres, and the speed is metres a second. With a mode, lengths are seconds of travel, and the speed is 1.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from typing import ClassVar

from wayshare.solvers.core.plan import Leg, Route
from wayshare.solvers.core.problem import COMMON_METHODS, Methods, Problem, Trip


@dataclass(frozen=True, kw_only=True)
class Platoon(Problem):
    """The first vehicle of a platoon pays 1 a metre, and each one behind it pays `eta`, from 0 to 1."""

    name: ClassVar[str] = "platoon"
    methods: ClassVar[Methods] = COMMON_METHODS

    vehicles: tuple[Trip, ...]
    speed: float
    eta: float = 0.9


def routes_from(vehicles: Iterable[Trip], legs: Iterable[Leg]) -> tuple[Route, ...]:
    """What a vehicle drives alone is a route with its id. Each platoon is a route of its own, numbered by time."""
    routes: dict[str, list[Leg]] = {vehicle.id: [] for vehicle in vehicles}
    names = (name for number in count(1) if (name := f"Platoon {number}") not in routes)
    for leg in sorted(legs, key=lambda leg: leg.depart):
        routes.setdefault(leg.riders[0] if len(leg.riders) == 1 else next(names), []).append(leg)
    return tuple(Route(name, tuple(own)) for name, own in routes.items() if own)
