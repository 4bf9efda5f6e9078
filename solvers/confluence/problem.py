"""The confluence problem. Places are junction numbers.

Lengths are metres, and the speed is metres a second. With a mode, lengths are seconds of travel, and the speed is 1.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from wayshare.solvers.core.problem import COMMON_METHODS, Methods, Problem


@dataclass(frozen=True, kw_only=True)
class Traveller:
    id: str
    origin: int
    earliest: float = 0.0
    latest: float = math.inf


@dataclass(frozen=True, kw_only=True)
class Confluence(Problem):
    """With no `destination`, the best one is sought too. With no `alpha`, a group shares one fare equally."""

    name: ClassVar[str] = "confluence"
    methods: ClassVar[Methods] = {**COMMON_METHODS, "naive": {}, "dp": {}, "greedy": {}}

    travellers: tuple[Traveller, ...]
    destination: int | None
    speed: float
    alpha: tuple[float, ...] = ()
    groups: Mapping[frozenset[str], float] = field(default_factory=dict)
    seats: int | None = None
    apart: tuple[tuple[str, str], ...] = ()
    merge_cost: float = 0.0

    def alpha_by_size(self, size: int) -> float:
        return self.alpha[min(size, len(self.alpha)) - 1] if self.alpha else 1 / size

    def alpha_of(self, members: Collection[str]) -> float:
        """What each member of this group pays for a metre."""
        usual = self.alpha_by_size(len(members))
        return self.groups.get(frozenset(members), usual) if self.groups else usual
