"""Roads for a VROOM file, which names no map: its own matrix, a map that holds its places, or straight lines."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from wayshare.files.limits import MAX_EDGES, check_count
from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.roads.sources import BUNDLED, bundled_area
from wayshare.scenario.places import Written, snap
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError

_USUAL_KMH = 30.0


class Spot(NamedTuple):
    """A place as VROOM gives it: by (lat, lon), by its row in a matrix, or by both."""

    point: tuple[float, float] | None
    row: int | None

    @classmethod
    def of(cls, lon_lat: Sequence[float] | None, row: int | None) -> "Spot":
        return cls((lon_lat[1], lon_lat[0]) if lon_lat else None, row)


class Roads(NamedTuple):
    """A scenario's "network" (None for the area in hand), how to write a place on it, and the speed."""

    network: Any
    place: Callable[[Spot], Written]
    kmh: float
    notices: list[str]


def roads_for(spots: list[Spot], matrices: Mapping[str, Any], network: Any, area: Area | None) -> Roads:
    points = list(dict.fromkeys(spot.point for spot in spots if spot.point))
    on_map = all(spot.point for spot in spots)
    speed = f"It gives no speed, so everything moves at {_USUAL_KMH:g} km/h."
    if on_map and (network is not None or (area and not matrices and _holds(area, points))):
        unused = ["Its matrices are left out, since it names a network."] if matrices else []
        return Roads(None if area else network, _coordinates, _USUAL_KMH, [speed, *unused])
    if matrices and all(spot.row is not None for spot in spots):
        return _from_matrices(spots, matrices)
    if not on_map:
        raise InputError(
            "The VROOM file has places without coordinates. Give every place as [lon, lat], "
            'or every place an index into "matrices".'
        )
    unused = ["Its matrices are left out, since not every place has an index."] if matrices else []
    for name, title in BUNDLED.items():
        if _holds(bundled_area(name), points):
            return Roads(name, _coordinates, _USUAL_KMH, [f"Its places lie on the map of {title}.", speed, *unused])
    notice = 'No map here holds its places, so they are joined by straight lines. For streets, add a "network" to it.'
    ids = {point: str(number) for number, point in enumerate(points)}
    return Roads(
        _straight_lines(points), lambda spot: ids[spot.point or points[0]], _USUAL_KMH, [notice, speed, *unused]
    )


def _coordinates(spot: Spot) -> dict[str, float]:
    return dict(zip(("lat", "lon"), spot.point or ()))


def _holds(area: Area, points: Iterable[tuple[float, float]]) -> bool:
    try:
        return area.geographic and all(snap(area, *point) >= 0 for point in points)
    except InputError:
        return False


def _from_matrices(spots: list[Spot], matrices: Mapping[str, Any]) -> Roads:
    points = {spot.row or 0: spot for spot in spots}
    rows = sorted(points)
    check_count(len(rows) ** 2, "pairs of places", "matrices", MAX_EDGES)
    used = {key: _matrix(matrices[key], key, rows) for key in ("distances", "durations") if key in matrices}
    notices = [f'Left out, for having no counterpart: the matrix "{key}".' for key in matrices if key not in used]
    if not used:
        raise InputError('The VROOM file\'s "matrices" have neither "durations" nor "distances". Add one of them.')
    lengths, kmh = next(iter(used.values())), _USUAL_KMH
    if "distances" not in used:
        lengths = lengths * _USUAL_KMH / 3.6
        notices.append(f"It has durations but no distances, so lengths are what {kmh:g} km/h covers in that time.")
    else:
        if "durations" in used and used["durations"].any() and lengths.any():
            kmh = float(np.clip(3.6 * lengths.sum() / used["durations"].sum(), 0.01, 10_000))
        notices.append(f"Travel times come from its distances, at one mean speed of {kmh:.1f} km/h.")
    placed = all(spot.point for spot in points.values())
    nodes = [{"id": str(row), **(_coordinates(points[row]) if placed else {})} for row in rows]
    edges = [[str(a), str(b), length] for a, line in zip(rows, lengths.tolist()) for b, length in zip(rows, line)]
    return Roads({"directed": True, "nodes": nodes, "edges": edges}, lambda spot: str(spot.row), kmh, notices)


def _matrix(given: Any, key: str, rows: list[int]) -> Floats:
    """The rows and columns of a matrix that are in use."""
    try:
        part = [[given[a][b] for b in rows] for a in rows]
        if all(type(value) in (int, float) and 0 <= value <= 1e10 for line in part for value in line):
            return np.array(part, np.float64)
    except (TypeError, LookupError):
        pass
    raise InputError(
        f'The VROOM file\'s "{key}" do not cover its places. Give at least {rows[-1] + 1} rows, '
        "each of as many numbers from 0."
    )


def _straight_lines(points: list[tuple[float, float]]) -> dict[str, Any]:
    check_count(len(points) ** 2, "pairs of places without a map", "shipments", MAX_EDGES)
    metres = distances(np.array(points)[:, None], points).tolist()
    nodes = [{"id": str(number), "lat": lat, "lon": lon} for number, (lat, lon) in enumerate(points)]
    edges = [[str(a), str(b), metres[a][b]] for a in range(len(points)) for b in range(a + 1)]
    return {"directed": False, "nodes": nodes, "edges": edges}
