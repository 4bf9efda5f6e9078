"""What a random scenario is drawn from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from wayshare.scenario.demand.density import Bounds
from wayshare.scenario.demand.zones import Zones
from wayshare.scenario.fields import Document
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import DAY, clock_text
from wayshare.solvers.routing.modes import Mode

MOST_ITEMS = 10_000  # in one list


@dataclass(frozen=True, kw_only=True)
class Demand:
    """People set out evenly from `first` to `last`, and accept a `detour` of so many seconds; None is no limit.

    `shares` are those of a relay's carriers, in any unit; without them all have the scenario's mode.
    `samples` has, for a list, items whose capacity, size and pay the new ones take on.
    """

    first: float = 8 * 3600
    last: float = 8.5 * 3600
    detour: float | None = None
    shares: Mapping[Mode, float] = field(default_factory=dict)
    zones: Zones | None = None
    bounds: Bounds | None = None
    samples: Mapping[str, tuple[Document, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.last < self.first:
            times = f"from {clock_text(self.first)} to {clock_text(self.last)}"
            raise InputError(f"People are to set out {times}, which ends before it starts. Swap the two times.")
        if self.detour is not None and not 0 <= self.detour <= DAY:
            raise InputError(f"The detour is {self.detour / 60:g} minutes. Give a number from 0 to 1,440.")
        for mode, share in self.shares.items():
            if not 0 <= share < math.inf:
                raise InputError(f'The share of "{mode}" is {share:g}. Give a number from 0.')
        if self.shares and not any(self.shares.values()):
            raise InputError("Every mode has a share of 0. Give one of them more.")

    @property
    def key(self) -> Document:
        """All that decides a draw, as JSON."""
        return vars(self) | {"zones": self.zones.key if self.zones else None}


def whole_count(items: str, value: float) -> int:
    """The length of a list to be drawn."""
    if not 0 <= value <= MOST_ITEMS or value != int(value):
        raise InputError(f'"{items}" is {value:g}. Give a whole number from 0 to {MOST_ITEMS:,}.')
    return int(value)
