"""Barriers on a map's ways, and the notices of what a map's rules could not hold."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from wayshare.roads.geometry import distances
from wayshare.roads.readers.ways import Segments, Way
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.wording import count_text
from wayshare.solvers.routing.modes import Mode

STOP_SHORT = 1.0  # metres before a barrier


class Barred(NamedTuple):
    """The map with its new points, which come last. `sides` has the barrier and the neighbour of each."""

    ways: list[Way]
    segments: Segments
    points: Floats
    sides: list[tuple[int, int]]
    notices: list[str]


def with_barriers(
    ways: Sequence[Way],
    segments: Segments,
    points: Floats,
    stopped: Mapping[int, Collection[Mode]],
    modes: Sequence[Mode],
) -> Barred:
    """Close the last metre on each side of a barrier to those whom it stops, so that they can still come up to it.

    `stopped` has those modes by point. A barrier at which a mode's way ends anyhow changes nothing.
    """
    movers = list(modes or [Mode.DRIVE])
    touched = np.isin(segments.tails, list(stopped)) | np.isin(segments.heads, list(stopped))
    near = list(zip(*(column[touched].tolist() for column in segments)))
    arms: dict[tuple[int, Mode], set[int]] = {}
    for tail, head, way in near:
        for mode, speeds in zip(movers, ways[way].speeds):
            for point, neighbour in ((tail, head), (head, tail)):
                if any(speeds) and mode in stopped.get(point, ()):
                    arms.setdefault((point, mode), set()).add(neighbour)
    closed = {key for key, neighbours in arms.items() if len(neighbours) > 1}
    all_ways = list(ways)
    numbers: dict[tuple[int, int], int] = {}
    pieces = list[tuple[int, int, int]]()

    def short_of(point: int, neighbour: int, way: int) -> tuple[int, int]:
        """The point at which the open part of a segment ends, and the way of the rest."""
        if not any((point, mode) in closed for mode in movers):
            return point, way
        speeds = ((0.0, 0.0) if (point, mode) in closed else own for mode, own in zip(movers, ways[way].speeds))
        all_ways.append(ways[way]._replace(speeds=tuple(speeds)))
        return numbers.setdefault((point, neighbour), len(points) + len(numbers)), len(all_ways) - 1

    for tail, head, way in near:
        start, first = short_of(tail, head, way)
        end, last = short_of(head, tail, way)
        pieces += [
            piece for piece in ((tail, start, first), (start, end, way), (end, head, last)) if piece[0] != piece[1]
        ]
    if not numbers:
        return Barred(all_ways, segments, points, [], [])
    barriers, neighbours = (points[list(column)] for column in zip(*numbers))
    share = STOP_SHORT / np.maximum(distances(barriers, neighbours), 3 * STOP_SHORT)
    added = barriers + (neighbours - barriers) * share[:, None]
    count = len({point for point, _ in closed})
    notice = f"Barriers such as bollards and locked gates stop some or all traffic at {count_text(count, 'point')}."
    return Barred(all_ways, segments.where(~touched).joined(pieces), np.r_[points, added], list(numbers), [notice])


def hours_notices(conditional: int, reversible: int) -> list[str]:
    """From the numbers of such ways."""
    notices = []
    if conditional:
        notices.append(
            f"Conditional rules were passed over on {count_text(conditional, 'way')}: a street that is shut or "
            "one-way only at some hours is taken as it is at other times."
        )
    if reversible:
        notices.append(
            f"Closed {count_text(reversible, 'reversible way')} to vehicles, as the direction varies by the hour."
        )
    return notices
