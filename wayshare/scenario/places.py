"""A place as it is written (a junction id, or coordinates) to a junction, and back."""

import math
from typing import Any

from wayshare.roads.area import Area
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import length_text

MAX_SNAP = 500.0  # metres from the nearest road
Written = str | dict[str, float]


def snap(area: Area, lat: float, lon: float) -> int:
    """The junction nearest to a point. The refusal's text follows the name of what was placed."""
    junction, gap = _gap(area, lat, lon)
    if gap <= MAX_SNAP or not area.geographic:
        return junction
    if _gap(area, lon, lat)[1] <= MAX_SNAP:
        raise InputError(f"has lat {lat} and lon {lon}, which look swapped. Swap them.")
    if gap == math.inf:
        raise InputError(f"has lat {lat} and lon {lon}. Give a lat from -90 to 90 and a lon from -180 to 180.")
    raise InputError(f"is {length_text(gap)} from the nearest road. Put it within {length_text(MAX_SNAP)} of one.")


def _gap(area: Area, lat: float, lon: float) -> tuple[int, float]:
    if area.geographic and (abs(lat) > 90 or abs(lon) > 180):
        return -1, math.inf
    junction, gap = area.nearest(lat, lon)
    return junction, area.distance_to_road(lat, lon) if area.geographic and gap > MAX_SNAP else gap


def junction_of(area: Area, place: Any) -> int:
    """The junction that a written place means. The refusal's text follows the name of the key."""
    if isinstance(place, str):
        if place not in area.network.index:
            other = ', or {"lat": ..., "lon": ...}' if area.geographic else ""
            raise InputError(f'is junction "{place}", which the network does not have. Give one of its ids{other}.')
        return area.network.index[place]
    if type(place) is int:
        raise InputError(f'is the number {place}. Junction ids are text: write "{place}", in quotes.')
    if not (isinstance(place, dict) and set(place) == {"lat", "lon"} and all(map(_is_number, place.values()))):
        raise InputError(f'is {str(place)[:80]}. Give a junction id, or two numbers as {{"lat": 57.7, "lon": 11.97}}.')
    if not area.geographic:
        raise InputError("has lat and lon, but this network's junctions have none. Give a junction id.")
    return snap(area, place["lat"], place["lon"])


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e9


def written(area: Area, junction: int) -> Written:
    """How to write a junction: by coordinates where they name it alone, so that it carries over to other maps."""
    if area.geographic:
        lat, lon = (round(float(value), 6) for value in area.points[junction])
        if area.nearest(lat, lon)[0] == junction:
            return {"lat": lat, "lon": lon}
    return area.network.ids[junction]
