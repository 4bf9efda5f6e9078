"""The times of one leg of a parcel, with a carrier who does nothing else."""

from typing import Any, NamedTuple

import numpy as np

from wayshare.solvers.relay.rules import CarrierRules, Window


class Lengths(NamedTuple):
    """From the carrier's origin to the pickup, from there to the drop, and from there to its destination."""

    out: Any
    ride: Any
    back: Any

    @property
    def total(self) -> Any:
        return self.out + self.ride + self.back


class LegTimes(NamedTuple):
    """The soonest starts of the two stops, and the carrier's soonest arrival at its destination."""

    pickup: Any
    drop: Any
    home: Any


def time_leg(carrier: CarrierRules, ready: float, pickup: Window, drop: Window, lengths: Lengths) -> LegTimes:
    """The parcel is there from `ready`. The figures may be arrays, for many carriers and places at once."""
    picked_up = pickup.next_starts(np.maximum(carrier.earliest + lengths.out * carrier.pace, ready))
    dropped = drop.next_starts(picked_up + pickup.seconds + lengths.ride * carrier.pace)
    return LegTimes(picked_up, dropped, dropped + drop.seconds + lengths.back * carrier.pace)


def keeps_all(carrier: CarrierRules, pickup: Window, drop: Window, lengths: Lengths, times: LegTimes) -> Any:
    """Whether a leg keeps both windows, and its carrier's limits."""
    in_time = (times.pickup <= pickup.closes) & (times.drop <= drop.closes) & (times.home <= carrier.latest)
    return in_time & (lengths.total <= carrier.reach)
