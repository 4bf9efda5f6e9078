"""Distances on the globe and on a plane. Points are [lat, lon] or [y, x]."""

import numpy as np
from numpy.typing import ArrayLike

from wayshare.solvers.core.arrays import Floats

EARTH_RADIUS = 6_371_009.0
METRES_PER_DEGREE = EARTH_RADIUS * np.pi / 180


def distances(start: ArrayLike, end: ArrayLike, *, geographic: bool = True) -> Floats:
    """Great-circle metres, or plane units. Either argument may be one point or many."""
    a = np.asarray(start, np.float64)
    b = np.asarray(end, np.float64)
    if not geographic:
        return np.asarray(np.hypot(a[..., 0] - b[..., 0], a[..., 1] - b[..., 1]))
    a = np.radians(a)
    b = np.radians(b)
    half = np.sin((a - b) / 2) ** 2
    haversine = half[..., 0] + np.cos(a[..., 0]) * np.cos(b[..., 0]) * half[..., 1]
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))


class PointIndex:
    """Finds the nearest of many points, without SciPy's import time.

    Points are sorted by latitude. The nearest of those at about the query's latitude bounds the answer, and only
    the band of latitudes within that bound can hold a nearer one. Ties go to the lowest number.
    """

    def __init__(self, points: Floats, *, geographic: bool) -> None:
        self.geographic = geographic
        self.numbers = np.argsort(points[:, 0], kind="stable")[: np.count_nonzero(~np.isnan(points[:, 0]))]
        self.points = points[self.numbers]
        self.lats = self.points[:, 0].copy()

    def nearest(self, lat: float, lon: float) -> tuple[int, float]:
        at = int(self.lats.searchsorted(lat))
        bound = distances((lat, lon), self.points[max(at - 128, 0) : at + 128], geographic=self.geographic).min()
        reach = bound / (METRES_PER_DEGREE if self.geographic else 1) * 1.000001 + 1e-9 * (1 + abs(lat))
        low, high = self.lats.searchsorted([lat - reach, lat + reach])
        away = distances((lat, lon), self.points[low:high], geographic=self.geographic)
        least = away.min()
        return int(self.numbers[low:high][away == least].min()), float(least)
