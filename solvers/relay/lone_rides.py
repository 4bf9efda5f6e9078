"""The rides on lines that a parcel could take from one place, if it were the only one."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wayshare.solvers.relay.lines import Lines, Pattern, table_of
from wayshare.solvers.relay.rules import Window


class LoneRide(NamedTuple):
    """A parcel that is `ready` for a line gets `on` at one of its calls, and `off` at a later one."""

    line: int
    run: int
    on: int
    off: int
    ready: float


class Arrivals(NamedTuple):
    """The times at which runs of one pattern could bring a parcel to one junction, in order."""

    junction: int
    times: np.ndarray
    runs: np.ndarray
    ride: LoneRide  # whose `run` is yet to be chosen

    def first_within(self, window: Window) -> tuple[float, LoneRide] | None:
        """A run does not wait, so it must arrive when the drop may start."""
        fits = (window.next_starts(self.times) == self.times) & (self.times <= window.closes)
        if not fits.any():
            return None
        first = int(fits.argmax())
        return self.times.item(first), self.ride._replace(run=self.runs.item(first))


def arrivals_from(
    lines: Lines, place: int, ready: float, pickup: Window, size: float, *, timetables: bool
) -> Iterator[Arrivals]:
    """Without `timetables`, a line also has a run that leaves as soon as the parcel may."""
    for number, call in lines.boardings[lines.first_boarding[place] : lines.first_boarding[place + 1]].tolist():
        [pattern] = Pattern.rows(lines.patterns[number : number + 1])
        table = table_of(lines, pattern)
        departs = table["departs"][:, call]
        arrives = table["arrives"]
        runs = table["run"][:, 0]
        if not timetables:
            at_once = float(pickup.next_starts(ready))
            arrives = np.vstack((at_once + (arrives - departs[:, None]).min(axis=0), arrives))
            departs = np.r_[at_once, departs]
            runs = np.r_[-1, runs]
        caught = (departs >= ready) & (pickup.next_starts(departs) == departs) & (departs <= pickup.closes)
        if size > pattern.capacity or not caught.any():
            continue
        for off in range(call + 1, pattern.calls):
            if arrives[0, off] < math.inf:
                junction = lines.junctions.item(pattern.first_call + off)
                yield Arrivals(
                    junction, arrives[caught, off], runs[caught], LoneRide(pattern.line, -1, call, off, ready)
                )
