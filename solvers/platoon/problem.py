"""The platoon problem. Places are junction numbers, lengths are metres, and the speed is metres a second."""

from dataclasses import dataclass
from typing import ClassVar

from wayshare.solvers.core.problem import COMMON_METHODS, Methods, Problem, Trip


@dataclass(frozen=True, kw_only=True)
class Platoon(Problem):
    """The first vehicle of a platoon pays 1 a metre, and each one behind it pays `eta`, from 0 to 1."""

    name: ClassVar[str] = "platoon"
    methods: ClassVar[Methods] = COMMON_METHODS

    vehicles: tuple[Trip, ...]
    speed: float
    eta: float = 0.9
