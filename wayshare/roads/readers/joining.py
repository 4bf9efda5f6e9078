"""Lines from a GIS do not always share a point where they meet. These steps give them one."""

from typing import NamedTuple

import numpy as np
import shapely

from solvers.network import Floats
from wayshare.roads import limits
from wayshare.roads.geometry import METRES_PER_DEGREE
from wayshare.roads.readers.ways import Numbers, Segments

GAP = 1.0  # metres
SHARE_OF_BRIDGES = 0.2  # where lines are split at junctions, crossings without one are far rarer than this
BATCH = 500


class Joined(NamedTuple):
    segments: Segments
    points: Floats
    joins: int


def join_loose_ends(segments: Segments, points: Floats) -> Joined:
    """Lead each other line within `GAP` of a dead end through that end."""
    flat = _flat(points)
    at = np.r_[segments.tails, segments.heads]
    loose = np.flatnonzero(np.bincount(at)[at] == 1)
    ends, own = at[loose], loose % len(segments.ways)
    end, near = _pairs(shapely.STRtree(_lines(segments, flat)), shapely.points(flat[ends]), "dwithin", GAP)
    other = segments.ways[near] != segments.ways[own[end]]
    return Joined(_led_through(segments, flat, near[other], ends[end[other]]), points, len(np.unique(end[other])))


def join_crossings(segments: Segments, points: Floats) -> Joined:
    """Make a junction of every crossing, unless the lines already meet so often that crossings must be bridges."""
    flat = _flat(points)
    lines = _lines(segments, flat)
    one, other = _pairs(shapely.STRtree(lines), lines, "crosses")
    one, other = one[one < other], other[one < other]
    if len(one) <= SHARE_OF_BRIDGES * np.count_nonzero(np.bincount(np.r_[segments.tails, segments.heads]) > 2):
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


def _pairs(tree: shapely.STRtree, shapes: np.ndarray, relation: str, within: float | None = None) -> Numbers:
    """In batches, because a tangle of lines has as many crossings as pairs."""
    found, count = [np.empty((2, 0), np.intp)], 0
    for start in range(0, len(shapes), BATCH):
        found.append(tree.query(shapes[start : start + BATCH], relation, within) + np.array([[start], [0]]))
        count += found[-1].shape[1]
        limits.refuse_network(count // 2, 0)
    return np.concatenate(found, axis=1)


def _led_through(segments: Segments, flat: Floats, cut: Numbers, through: Numbers) -> Segments:
    """Segment `cut[i]` now passes through point `through[i]`."""
    every = np.arange(len(segments.ways))
    away = np.hypot(*(flat[through] - flat[segments.tails[cut]]).T)
    owners = np.r_[every, cut, every]
    order = np.lexsort((np.r_[np.full(len(every), -1), away, np.full(len(every), np.inf)], owners))
    pieces = Segments.along(np.r_[segments.tails, through, segments.heads][order], owners[order])
    return pieces._replace(ways=segments.ways[pieces.ways])
