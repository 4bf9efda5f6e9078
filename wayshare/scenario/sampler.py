"""Random places and trips in an area, for random scenarios."""

from functools import cached_property, lru_cache

import numpy as np

from wayshare.roads.area import Area
from wayshare.scenario.fields import time_text
from wayshare.scenario.places import Written, written
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.routing.network import Network

Bounds = tuple[float, float, float, float]  # south, west, north, east
_CENTRE = 3000  # junctions: about a town centre


@lru_cache(maxsize=4)
def _core(network: Network) -> Ints:
    """The junctions of the largest part in which each can be reached from every other."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    roads = csr_array((np.ones(len(network.out.other)), network.out.other, network.out.first), (len(network),) * 2)
    part = connected_components(roads, connection="strong")[1]
    return np.flatnonzero(part == np.bincount(part).argmax()).astype(np.int32)


class Sampler:
    """Draws among junctions that all reach each other: inside `bounds`, or else around the middle of the area."""

    def __init__(self, area: Area, seed: int, bounds: Bounds | None = None) -> None:
        self.area, self.rng, self._bounds = area, np.random.default_rng(seed), bounds

    @cached_property
    def junctions(self) -> Ints:
        core = _core(self.area.network)
        points = self.area.points[core]
        if self._bounds:
            inside = ((points >= self._bounds[:2]) & (points <= self._bounds[2:])).all(axis=1)
            if inside.sum() >= min(10, len(core)):
                return np.asarray(core[inside])
        middle = np.median(points, axis=0)
        stretch = np.array([1, np.cos(np.radians(middle[0])) if self.area.geographic else 1])
        return core[np.argsort((((points - middle) * stretch) ** 2).sum(axis=1), kind="stable")[:_CENTRE]]

    def junction(self) -> int:
        return int(self.rng.choice(self.junctions))

    def place(self, junction: int | None = None) -> Written:
        """A junction as a scenario writes it; a random one if none is given."""
        return written(self.area, self.junction() if junction is None else junction)

    def distances(self, junction: int) -> Floats:
        """By road, from a junction to all others."""
        from wayshare.solvers.routing.router import Router

        return Router(self.area.network).tree(junction)[0]

    def trip(self) -> tuple[int, int, float]:
        """An origin, a destination that is not among the nearest third, and the distance."""
        origin = self.junction()
        reach = self.distances(origin)[self.junctions]
        far = int(self.rng.choice(np.flatnonzero(reach >= np.quantile(reach, 1 / 3))))
        return origin, int(self.junctions[far]), float(reach[far])


def window(start: float, seconds: float) -> dict[str, str]:
    """`earliest` and `latest` in whole minutes, at least `seconds` apart."""
    earliest = start // 60 * 60
    return {"earliest": time_text(earliest), "latest": time_text(earliest + np.ceil(seconds / 60 + 1e-9) * 60)}
