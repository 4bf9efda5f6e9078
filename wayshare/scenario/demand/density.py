"""Where people live and where they go, as far as a map alone tells."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from wayshare.roads.area import Area
from wayshare.roads.geometry import METRES_PER_DEGREE
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.routing.network import Network

Bounds = tuple[float, float, float, float]  # south, west, north, east

# By OpenStreetMap class: how much a metre of street counts for homes, and for shops and workplaces.
_FRONTAGE = {
    "": (1.0, 1.0),
    "residential": (1.0, 0.2),
    "living_street": (1.0, 0.5),
    "pedestrian": (0.3, 1.0),
    "unclassified": (0.3, 0.5),
    "tertiary": (0.5, 1.0),
    "secondary": (0.3, 1.0),
    "primary": (0.2, 1.0),
}
_PATH = 0.01  # the same for any other class, so that a map of paths alone still has people
_NO_FRONTAGE = ("motorway", "trunk")
_LONGEST_BLOCK = 150.0  # metres; a longer street between two junctions runs through open land

# metres over which density is taken, for attraction and to find the centre
_QUARTER = 400.0
_DISTRICT = 1500.0

# so much of all attraction is that of the map's shops, if it has so many
_SHOPS_SHARE = 0.5
_MANY_SHOPS = 40

_MOST_CELLS = 256  # along a side of the grid
_PLANE_WIDTH = 8000.0  # metres that a network without latitudes is taken to span


@lru_cache(maxsize=8)
def connected(network: Network) -> NDArray[np.bool_]:
    """Whether each junction is in the largest part in which each can be reached from every other."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    roads = csr_array((np.ones(len(network.out.other)), network.out.other, network.out.first), (len(network),) * 2)
    part = connected_components(roads, connection="strong")[1]
    return np.asarray(part == np.bincount(part).argmax())


def metres_per_unit(area: Area) -> Floats:
    """What to multiply the area's points by, to have metres north and east."""
    if area.geographic:
        return np.asarray(METRES_PER_DEGREE * np.array([1, np.cos(np.radians(np.median(area.points[:, 0])))]))
    return np.full(2, _PLANE_WIDTH / (np.ptp(area.points, axis=0).max() or 1))


@lru_cache(maxsize=4)
def _frontage(area: Area) -> Floats:
    """The metres of street at each junction that count for homes (row 0), and for shops and workplaces (row 1)."""
    streets = area.streets.without_reverses()
    closed = {name: (0.0, 0.0) for name in set(streets.classes) if name.startswith(_NO_FRONTAGE)}
    by_class = _FRONTAGE | closed
    factors = np.array([by_class.get(name, (_PATH, _PATH)) for name in streets.classes]).reshape(-1, 2)
    metres = streets.lengths.clip(1, _LONGEST_BLOCK) if area.geographic else np.ones(len(streets))
    ends = np.r_[streets.tails, streets.heads]
    return np.array([np.bincount(ends, np.tile(metres * factor, 2), len(area.ids)) for factor in factors.T], float)


def _around(area: Area, weights: Floats, metres: float) -> Floats:
    """The density of weights around each junction: a Gaussian blur on a grid."""
    from scipy.ndimage import gaussian_filter

    points = (area.points - area.points.min(axis=0)) * metres_per_unit(area)
    cell = max(metres / 2, points.max() / _MOST_CELLS)
    cells = tuple((points // cell).astype(np.intp).T)
    grid = np.zeros([axis.max() + 1 for axis in cells])
    np.add.at(grid, cells, weights)
    return np.asarray(gaussian_filter(grid, metres / cell, mode="constant")[cells])


def homes(area: Area) -> Floats:
    """A weight for each junction: the length of the residential streets at it."""
    return np.asarray(_frontage(area)[0])


def built_up(area: Area) -> Floats:
    """How thickly residential streets lie around each junction."""
    return _around(area, homes(area), _QUARTER)


def attractions(area: Area, residents: Floats) -> Floats:
    """A weight for each junction: main streets among many residents, and the map's shops."""
    weights = _frontage(area)[1] * _around(area, residents, _QUARTER) * _around(area, residents, _DISTRICT)
    weights /= weights.sum() or 1
    if area.shops:
        share = _SHOPS_SHARE * min(len(area.shops) / _MANY_SHOPS, 1)
        weights *= 1 - share
        np.add.at(weights, [shop.junction for shop in area.shops], share / len(area.shops))
    return np.asarray(weights)


def district(area: Area, residents: Floats, radius: float) -> Bounds:
    """The box that reaches `radius` metres each way from where most people live near by."""
    centre = area.points[_around(area, residents, _DISTRICT).argmax()]
    reach = radius / metres_per_unit(area)
    south, west, north, east = np.r_[centre - reach, centre + reach].tolist()
    return south, west, north, east
