"""Straight lines across a square or a platform, between the points at which other ways meet its outline."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from wayshare.roads.geometry import distances
from wayshare.roads.readers.ways import Numbers
from wayshare.solvers.core.arrays import Floats

DETOUR = 1.1  # a line is left out if the walk without it is at most so many times as long
MOST_ENTRANCES = 60
_MARGIN = 2e-6  # degrees, so that a line along the outline counts as inside


def crossings(outlines: Sequence[Numbers], points: Floats, is_entrance: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """Pairs of points. `outlines` are chains of points, which together make the square's rings.

    The shortest lines are tried first, and each is kept if it stays on the square and spares a detour.
    """
    corners = np.unique(np.concatenate(outlines))
    entrances = corners[is_entrance[corners]]
    if len(entrances) < 2 or min(map(len, outlines)) < 2:
        return []
    entrances = entrances[:: -(-len(entrances) // MOST_ENTRANCES)]
    square = shapely.build_area(shapely.union_all([shapely.linestrings(points[chain]) for chain in outlines]))
    square = shapely.buffer(square, _MARGIN, quad_segs=1)
    shapely.prepare(square)
    one, other = np.triu_indices(len(entrances), 1)
    ends = np.stack([points[entrances[one]], points[entrances[other]]], axis=1)
    metres = distances(ends[:, 0], ends[:, 1])
    inside = np.flatnonzero(shapely.covers(square, shapely.linestrings(ends)))
    walks = np.where(np.eye(len(entrances), dtype=bool), 0, np.inf)
    position = {point: at for at, point in enumerate(entrances.tolist())}
    for chain in outlines:
        along = np.r_[0, distances(points[chain[:-1]], points[chain[1:]]).cumsum()]
        passed = [(position[point], far) for point, far in zip(chain.tolist(), along.tolist()) if point in position]
        if passed and chain[0] == chain[-1]:
            passed.append((passed[0][0], passed[0][1] + along[-1]))
        for (start, near), (end, far) in pairwise(passed):
            _link(walks, start, end, far - near)
    lines = []
    for pair in inside[np.argsort(metres[inside], kind="stable")].tolist():
        if walks[one[pair], other[pair]] > DETOUR * metres[pair]:
            _link(walks, one[pair], other[pair], metres[pair])
            lines.append((entrances.item(one[pair]), entrances.item(other[pair])))
    return lines


def _link(walks: Floats, start: int, end: int, metres: float) -> None:
    """Shorten the walks between all entrances by a new link between two."""
    through = walks[:, start, None] + metres + walks[end]
    np.minimum(walks, np.minimum(through, through.T), out=walks)
