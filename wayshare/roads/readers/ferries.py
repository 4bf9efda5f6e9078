"""Ferries as roads that are slow to get onto. Their timetables are not known."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from wayshare.roads.readers.ways import Numbers, Segments

FERRY_KMH = 15.0  # where no duration is given
WAIT_SECONDS = 600.0  # where no interval is given
_FURTHEST_QUAY = 10  # ways between a ferry and the furthest lane in which cars queue for it

_CLOCK = re.compile(r"(\d{1,3}):(\d\d?)(?::(\d\d))?")
_IN_UNITS = re.compile(r"(?:pt)?(?:(\d{1,3}) ?h[a-z]* ?)?(?:(\d{1,4}(?:\.\d+)?) ?(?:m[a-z]*)?)?(?:(\d{1,5})s)?")


def seconds_in(text: str) -> float | None:
    """'00:25', '1:30:00', 'PT25M', or minutes as '25'."""
    text = text.strip().lower()
    if not (match := _CLOCK.fullmatch(text) or _IN_UNITS.fullmatch(text)):
        return None
    hours, minutes, seconds = (float(part or 0) for part in match.groups())
    return 3600 * hours + 60 * minutes + seconds or None


def crossing_kmh(tags: Mapping[str, str], metres: float, *, is_whole: bool) -> float:
    """The mean speed with the wait, which is half the interval. A duration says nothing of a route that is cut off."""
    sailing = (is_whole and seconds_in(tags.get("duration", ""))) or 3.6 * metres / FERRY_KMH
    interval = seconds_in(tags.get("interval", ""))
    return 3.6 * metres / (sailing + (interval / 2 if interval else WAIT_SECONDS))


def without_loose_ends(segments: Segments, is_ferry: NDArray[np.bool_]) -> Segments:
    """Without the parts of ferries that land nowhere on the map. `is_ferry` is by way."""
    afloat = np.flatnonzero(is_ferry[segments.ways])
    degree = np.bincount(np.r_[segments.tails, segments.heads])
    ends = {at: (segments.tails.item(at), segments.heads.item(at)) for at in afloat.tolist()}
    touching = defaultdict(list)
    for at, points in ends.items():
        for point in points:
            touching[point].append(at)
    kept = np.ones(len(segments.ways), bool)
    loose = [point for point in touching if degree[point] == 1]
    while loose:
        for at in touching[loose.pop()]:
            if kept[at]:
                kept[at] = False
                degree[list(ends[at])] -= 1
                loose += [point for point in ends[at] if degree[point] == 1]
    return segments.where(kept)


def near_landings(landings: Sequence[int], nodes: NDArray[np.int64], ways: Numbers) -> Numbers:
    """The ways that lie a few ways from a ferry. `nodes` has every way's nodes in a row, and `ways` the way of each."""
    found = np.empty(0, np.intp)
    reached = np.array(landings, np.int64)
    for _ in range(_FURTHEST_QUAY):
        found = np.unique(ways[np.isin(nodes, reached)])
        reached = nodes[np.isin(ways, found)]
    return found
