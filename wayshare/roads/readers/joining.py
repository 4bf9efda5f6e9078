"""Lines from a GIS do not always share a point where they meet. These steps give them one."""

from typing import NamedTuple

import numpy as np
import shapely

from wayshare.files.reading import Basis, Reading
from wayshare.roads.geometry import METRES_PER_DEGREE
from wayshare.roads.readers.ways import Numbers, Segments
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError

LOOSE_END = 1.0  # metres
SHARE_OF_BRIDGES = 0.2  # where lines are split at junctions, crossings without one are far rarer than this
OVERLAPS = 20  # for each segment; a street map has about four
BATCH = 200
_CROSSINGS = {"bridges": "bridges", "junctions": "junctions"}


class Joined(NamedTuple):
    segments: Segments
    points: Floats
    joins: int


def join_loose_ends(segments: Segments, points: Floats, levels: Floats, heights: Floats) -> Joined:
    """Lead each other line within `LOOSE_END` of a dead end through that end, unless that line passes over or under it.

    `levels` is by line, and `heights` has the level of each end by its point.
    """
    flat = _flat(points)
    at = np.r_[segments.tails, segments.heads]
    loose = np.flatnonzero(np.bincount(at)[at] == 1)
    ends = at[loose]
    own = loose % len(segments.ways)
    lines = _lines(segments, flat)
    tips = shapely.points(flat[ends])
    end, near = _overlapping(shapely.box(*(flat[ends] - LOOSE_END).T, *(flat[ends] + LOOSE_END).T), lines)
    other = (segments.ways[near] != segments.ways[own[end]]) & shapely.dwithin(tips[end], lines[near], LOOSE_END)
    theirs = levels[segments.ways[near]]
    other &= (theirs == heights[ends[end]]) | (theirs == levels[segments.ways[own[end]]])
    return Joined(_led_through(segments, flat, near[other], ends[end[other]]), points, len(np.unique(end[other])))


def join_crossings(segments: Segments, points: Floats, levels: Floats, reading: Reading) -> Joined:
    """Make a junction of every crossing on one level, unless the lines meet so often that crossings must be bridges."""
    flat = _flat(points)
    lines = _lines(segments, flat)
    pairs = _overlapping(lines, lines)
    pairs = pairs[:, (pairs[0] < pairs[1]) & np.equal(*levels[segments.ways[pairs]])]
    one, other = pairs[:, shapely.crosses(*lines[pairs])]
    few = len(one) <= SHARE_OF_BRIDGES * np.count_nonzero(np.bincount(np.r_[segments.tails, segments.heads]) > 2)
    why = f"Lines cross {len(one):,} times without a shared point, which is {'seldom' if few else 'often'}."
    guess = "bridges" if few else "junctions"
    basis = Basis.DOUBTFUL if len(one) else Basis.HARMLESS
    if reading.choose("crossings", "crossings", guess, _CROSSINGS, basis, why) == "bridges" or not len(one):
        return Joined(segments, points, 0)
    crossings = shapely.get_coordinates(shapely.centroid(shapely.intersection(lines[one], lines[other])))
    crossings, numbers = np.unique(crossings.round(2), axis=0, return_inverse=True)
    numbers = np.tile(numbers.ravel() + len(points), 2)
    segments = _led_through(segments, np.r_[flat, crossings], np.r_[one, other], numbers)
    return Joined(segments, np.r_[points, crossings / _scale(points)], len(crossings))


def _scale(points: Floats) -> Floats:
    return np.asarray(METRES_PER_DEGREE * np.array([1, np.cos(np.radians(points[:, 0].mean()))]))


def _flat(points: Floats) -> Floats:
    return points * _scale(points)


def _lines(segments: Segments, flat: Floats) -> np.ndarray:
    return np.asarray(shapely.linestrings(np.stack([flat[segments.tails], flat[segments.heads]], axis=1)))


def _overlapping(shapes: np.ndarray, lines: np.ndarray) -> Numbers:
    """Pairs whose bounding boxes overlap. In batches, because a tangle of long lines has as many as there are pairs."""
    tree = shapely.STRtree(lines)
    found = [np.empty((2, 0), np.intp)]
    count = 0
    for start in range(0, len(shapes), BATCH):
        found.append(tree.query(shapes[start : start + BATCH]) + np.array([[start], [0]]))
        count += found[-1].shape[1]
        if count > 1_000_000 + OVERLAPS * len(lines):
            raise InputError(
                "The lines cross each other far more often than roads do. Use a file of roads, not of trips."
            )
    return np.concatenate(found, axis=1)


def _led_through(segments: Segments, flat: Floats, cut: Numbers, through: Numbers) -> Segments:
    """Segment `cut[i]` now passes through point `through[i]`."""
    every = np.arange(len(segments.ways))
    away = np.hypot(*(flat[through] - flat[segments.tails[cut]]).T)
    owners = np.r_[every, cut, every]
    order = np.lexsort((np.r_[np.full(len(every), -1), away, np.full(len(every), np.inf)], owners))
    pieces = Segments.along(np.r_[segments.tails, through, segments.heads][order], owners[order])
    return pieces._replace(ways=segments.ways[pieces.ways])
