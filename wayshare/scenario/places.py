"""A place as it is written (a junction id, or coordinates) to a junction, and back.

`modes` are those of whoever is placed, as `measures.placed_modes` gives them: none in a scenario without a mode.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from wayshare.files.rules import TODAY, Rules
from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.roads.snapping import MAX_SNAP, SHARED_WITHIN, Snapped, snapped
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import SnappedPlace
from wayshare.solvers.core.wording import length_text
from wayshare.solvers.routing.modes import Mode

__all__ = ["MAX_SNAP", "Located", "Movers", "Placing", "Written", "junction_of", "located", "snap", "written"]

Written = str | dict[str, float]

_SAME_SPOT = 5e-5  # degrees: what rounding to four decimals can move a point


class Located(NamedTuple):
    """Where a place went."""

    junction: int
    point: list[float]  # the junction's
    metres: float  # from where the place was written to that point


class Movers(tuple[Mode, ...]):
    """The modes by which cargo and relay points are placed. At a depot's coordinates, the depot's own mode holds."""

    depots: Sequence[tuple[Any, tuple[Mode, ...]]] = ()  # each as it is written, which need not be sound

    def at(self, area: Area, lat: float, lon: float) -> tuple[float, float, Sequence[Mode]]:
        """The point to snap in place of this one, and by which modes."""
        for place, modes in self.depots:
            if isinstance(place, str) and place in area.network.index:
                up, across = area.given[area.network.index[place]].tolist()
            elif _is_point(place):
                up = place["lat"]
                across = place["lon"]
            else:
                continue
            if abs(up - lat) <= _SAME_SPOT and abs(across - lon) <= _SAME_SPOT:
                return up, across, modes
        return lat, lon, self


def snap(area: Area, lat: float, lon: float, modes: Sequence[Mode] = ()) -> int:
    """The junction to which a point goes; on a plane, the nearest. The refusal follows the name of what was placed."""
    if not area.geographic:
        return area.nearest(lat, lon)[0]
    junction, metres = _snapped(area, lat, lon, modes)
    if metres <= MAX_SNAP:
        return junction
    if _snapped(area, lon, lat, modes).metres <= MAX_SNAP:
        raise InputError(f"has lat {lat} and lon {lon}, which look swapped. Swap them.")
    if metres == math.inf:
        raise InputError(f"has lat {lat} and lon {lon}. Give a lat from -90 to 90 and a lon from -180 to 180.")
    road = f"road for {modes[0].doing}" if len(modes) == 1 else "road"
    raise InputError(f"is {length_text(metres)} from the nearest {road}. Put it within {length_text(MAX_SNAP)} of one.")


def _snapped(area: Area, lat: float, lon: float, modes: Sequence[Mode]) -> Snapped:
    if abs(lat) > 90 or abs(lon) > 180:
        return Snapped(-1, math.inf)
    return snapped(area, *modes.at(area, lat, lon)) if isinstance(modes, Movers) else snapped(area, lat, lon, modes)


def located(area: Area, place: Any, modes: Sequence[Mode] = ()) -> Located:
    point = area.points[junction := junction_of(area, place, modes)]
    metres = 0.0 if isinstance(place, str) else float(distances((place["lat"], place["lon"]), point))
    return Located(junction, point.tolist(), metres)


def junction_of(area: Area, place: Any, modes: Sequence[Mode] = ()) -> int:
    """The junction that a written place means. The refusal's text follows the name of the key."""
    if isinstance(place, str):
        if place not in area.network.index:
            other = ', or {"lat": ..., "lon": ...}' if area.geographic else ""
            raise InputError(f'is junction "{place}", which the network does not have. Give one of its ids{other}.')
        return area.network.index[place]
    if type(place) is int:
        raise InputError(f'is the number {place}. Junction ids are text: write "{place}", in quotes.')
    if not _is_point(place):
        raise InputError(f'is {str(place)[:80]}. Give a junction id, or two numbers as {{"lat": 57.7, "lon": 11.97}}.')
    if not area.geographic:
        raise InputError("has lat and lon, but this network's junctions have none. Give a junction id.")
    return snap(area, place["lat"], place["lon"], modes)


class Placing:
    """How a scenario is read: by which `rules`, and with which places already snapped, as a plan records them."""

    def __init__(self, rules: Rules = TODAY, places: Sequence[SnappedPlace] = ()) -> None:
        self.rules = rules
        self._recorded = {(place.lat, place.lon, frozenset(place.modes)): place.junction for place in places}

    def junction_of(self, area: Area, place: Any, modes: Sequence[Mode] = ()) -> int:
        """A recorded junction holds unless it is so much further than the rules' own that no snapping could give it."""
        junction = junction_of(area, place, modes if self.rules.joins_depots else list(modes))
        if isinstance(place, str):
            return junction
        point = place["lat"], place["lon"]
        if not self.rules.snaps_to_streets:
            return area.nearest(*point)[0]
        name = self._recorded.get((*point, frozenset(modes)))
        if name is None or (recorded := area.network.index.get(name, junction)) == junction:
            return junction
        further = distances(point, area.given[recorded]) - distances(point, area.given[junction])
        return recorded if further <= SHARED_WITHIN else junction


def _is_point(place: Any) -> bool:
    return isinstance(place, dict) and set(place) == {"lat", "lon"} and all(map(_is_number, place.values()))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e9


def written(area: Area, junction: int, modes: Sequence[Mode] = ()) -> Written:
    """How to write a junction: by coordinates where they name it alone, so that it carries over to other maps."""
    if area.geographic:
        lat, lon = (round(float(value), 6) for value in area.points[junction])
        if _snapped(area, lat, lon, modes).junction == junction:
            return {"lat": lat, "lon": lon}
    return area.network.ids[junction]
