"""The trucks problem. Places are junction numbers.

Lengths are metres, and the speed is metres a second. With a mode, lengths are seconds of travel, and the speed is 1.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

from wayshare.solvers.core.problem import COMMON_METHODS, Methods, Problem, Trip

MOST_TRUCKLOADS = 100_000  # the plan and the baseline list each one
TOURS = 100  # random Euler tours that the paper's method draws, unless told otherwise


@dataclass(frozen=True, kw_only=True)
class Load(Trip):
    """`count` full truckloads. Loading starts from `earliest`, and unloading by `latest`."""

    count: int = 1
    service_seconds: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Trucks(Problem):
    name: ClassVar[str] = "trucks"
    methods: ClassVar[Methods] = {**COMMON_METHODS, "euler-split": {"tours": TOURS}}

    depot: int
    loads: tuple[Load, ...]
    speed: float
    max_distance: float = math.inf
    shift_start: float = 0.0
    shift_end: float = math.inf

    @property
    def limit_key(self) -> str:
        """What a scenario calls `max_distance`."""
        return "max_driving_seconds" if self.mode else "max_distance"
