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

# Where a parcel firm's parcels start, and the seconds that it takes to handle one. All are assumed, not published.
USUAL_ORIGINS = {"depot": 80, "shops": 15, "anywhere": 5}
DOOR_SECONDS = 120
LOCKER_SECONDS = 30
LOADING_SECONDS = 10


@dataclass(frozen=True, kw_only=True)
class Demand:
    """People set out evenly from `first` to `last`, and accept a `detour` of so many seconds; None is no limit.

    `shares` are those of a relay's carriers, in any unit; without them all have the scenario's mode.
    `samples` has, for a list, items whose capacity, size and pay the new ones take on.
    `origins` are the shares of parcels that start at a depot, at shops, or anywhere. Without them all start at shops
    and workplaces, and `door_seconds` and `loading_seconds` are not used.
    """

    first: float = 8 * 3600
    last: float = 8.5 * 3600
    detour: float | None = None
    shares: Mapping[Mode, float] = field(default_factory=dict)
    zones: Zones | None = None
    bounds: Bounds | None = None
    samples: Mapping[str, tuple[Document, ...]] = field(default_factory=dict)
    origins: Mapping[str, float] = field(default_factory=dict)
    door_seconds: float = DOOR_SECONDS
    loading_seconds: float = LOADING_SECONDS

    def __post_init__(self) -> None:
        if self.last < self.first:
            times = f"from {clock_text(self.first)} to {clock_text(self.last)}"
            raise InputError(f"People are to set out {times}, which ends before it starts. Swap the two times.")
        if self.detour is not None and not 0 <= self.detour <= DAY:
            raise InputError(f"The detour is {self.detour / 60:g} minutes. Give a number from 0 to 1,440.")
        for name, share in (*self.shares.items(), *self.origins.items()):
            if not 0 <= share < math.inf:
                raise InputError(f'The share of "{name}" is {share:g}. Give a number from 0.')
        if self.shares and not any(self.shares.values()):
            raise InputError("Every mode has a share of 0. Give one of them more.")
        if self.origins and not any(self.origins.values()):
            raise InputError("Every kind of origin has a share of 0. Give one of them more.")
        for what, seconds in ("A stop at a door", self.door_seconds), ("Loading a parcel", self.loading_seconds):
            if not 0 <= seconds <= DAY:
                raise InputError(f"{what} takes {seconds:g} seconds. Give a number from 0 to 86,400.")

    @property
    def key(self) -> Document:
        """All that decides a draw, as JSON."""
        unused = () if self.origins else ("origins", "door_seconds", "loading_seconds")
        used = {name: value for name, value in vars(self).items() if name not in unused}
        return used | {"zones": self.zones.key if self.zones else None}


def whole_count(items: str, value: float) -> int:
    """The length of a list to be drawn."""
    if not 0 <= value <= MOST_ITEMS or value != int(value):
        raise InputError(f'"{items}" is {value:g}. Give a whole number from 0 to {MOST_ITEMS:,}.')
    return int(value)


def willing_of(asked: float, percent: float) -> int:
    """How many carriers there are among so many people."""
    if not 0 < percent <= 100:
        raise InputError(f"The willing share is {percent:g}%. Give more than 0, and at most 100.")
    if not 0 <= asked * percent / 100 <= MOST_ITEMS:
        raise InputError(f"{percent:g}% of {asked:,.0f} people are to be carriers. Let that be 0 to {MOST_ITEMS:,}.")
    return round(asked * percent / 100)


def people_asked(document: Document) -> int | None:
    """Of whom the scenario's carriers are the willing share, if it gives that share."""
    percent = document.get("willing_percent")
    return round(100 * len(document.get("carriers") or ()) / percent) if percent else None
