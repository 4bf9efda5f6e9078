"""A route's stops, as the checker sees them: those that it lists, or else those that its legs imply."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from wayshare.solvers.core.errors import InvalidPlan
from wayshare.solvers.core.plan import Stop
from wayshare.solvers.core.replay import SLACK, Drive, require
from wayshare.solvers.core.wording import clock_text, duration_text
from wayshare.solvers.relay.problem import Carrier, Parcel

SIZE_SLACK = 1e-9  # the share by which sizes such as 0.1 + 0.2 may seem to pass a capacity


class Service(NamedTuple):
    """One pickup or drop. Only an implied last drop has a range of starts: any time before its carrier goes on."""

    first_start: float
    last_start: float
    seconds: float


# The route, the leg that follows a pickup or comes before a drop, the parcel, and whether it is a pickup.
Key = tuple[str, int, str, bool]


def services(
    carrier: Carrier,
    drives: Sequence[Drive],
    stops: Sequence[Stop],
    parcels: Mapping[str, Parcel],
    journeys: Mapping[str, Sequence[Drive]],
) -> dict[Key, Service]:
    """Check that a route's stops fit between its legs, and that its load always fits its capacity."""
    found = {}
    listed = iter(stops)
    aboard = set[str]()
    for before, after in zip((None, *drives), (*drives, None)):
        now = before.arrive if before else carrier.earliest
        leaves = after.depart if after else carrier.latest
        onward = set(after.riders if after else ())
        for parcel, pickup, start in _listed(carrier, listed, aboard, onward) if stops else _implied(aboard, onward):
            leg = after if pickup else before
            assert leg
            seconds = _seconds(parcels[parcel], pickup, leg is journeys[parcel][0 if pickup else -1])
            if start is None:
                require(not seconds, f'"{carrier.id}" must list its "stops", since they take time.')
                service = Service(leaves if pickup else now, leaves, 0.0)
            elif start < now - SLACK:
                raise InvalidPlan(f'"{carrier.id}" handles "{parcel}" before it can, at {clock_text(now, exact=True)}.')
            else:
                service = Service(start, start, seconds)
                now = start + seconds
                if now > leaves + SLACK:
                    raise InvalidPlan(
                        f'"{carrier.id}" has no time for the {duration_text(seconds)} stop for "{parcel}".'
                    )
            found[carrier.id, leg.position, parcel, pickup] = service
            aboard ^= {parcel}
            if pickup and (load := sum(parcels[name].size for name in aboard)) > carrier.capacity * (1 + SIZE_SLACK):
                raise InvalidPlan(
                    f'leg {leg.position + 1} of "{carrier.id}" begins with a size of {load:g}, above its "capacity" of '
                    f"{carrier.capacity:g}."
                )
    require(next(listed, None) is None, f'"{carrier.id}" lists stops that its legs do not need.')
    return found


def _seconds(parcel: Parcel, pickup: bool, at_its_end: bool) -> float:
    return parcel.relay_seconds if not at_its_end else parcel.pickup_seconds if pickup else parcel.delivery_seconds


def _implied(aboard: set[str], onward: set[str]) -> Sequence[tuple[str, bool, float | None]]:
    """Drops come as a leg arrives, and pickups as the next departs."""
    return [(parcel, parcel in onward, None) for parcel in (*sorted(aboard - onward), *sorted(onward - aboard))]


def _listed(
    carrier: Carrier, stops: Iterator[Stop], aboard: set[str], onward: set[str]
) -> Sequence[tuple[str, bool, float | None]]:
    """As many of the next stops as it takes to change the load."""
    found = []
    changing = aboard ^ onward
    while changing:
        if (stop := next(stops, None)) is None:
            raise InvalidPlan(f'"{carrier.id}" lists no stop for "{min(changing)}".')
        fits = stop.parcel in changing and stop.pickup == (stop.parcel in onward)
        require(fits, f'the stop of "{carrier.id}" for "{stop.parcel}" does not follow its legs.')
        changing.remove(stop.parcel)
        found.append((stop.parcel, stop.pickup, stop.start))
    return found
