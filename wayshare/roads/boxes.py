"""Boxes on the globe, and which of them may be downloaded."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from wayshare.roads.geometry import METRES_PER_DEGREE, distances
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

MAX_SQUARE_KM = {Mode.DRIVE: 250, Mode.BIKE: 80, Mode.WALK: 50}
MAX_SIDE_KM = 50
MIN_SIDE_KM = 0.1


class Box(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    @classmethod
    def parse(cls, text: str) -> "Box | None":
        """From 'south, west, north, east'."""
        match = re.fullmatch(",".join([r"\s*(-?\d{1,9}(?:\.\d+)?)\s*"] * 4), text)
        return cls(*map(float, match.groups())) if match else None

    def __str__(self) -> str:
        return ", ".join(f"{round(edge, 5):.10g}" for edge in self)

    @property
    def centre(self) -> tuple[float, float]:
        return (self.south + self.north) / 2, (self.west + self.east) / 2

    @property
    def kilometres(self) -> tuple[float, float]:
        """Width and height."""
        lat, lon = self.centre
        half_width, height = distances([(lat, self.west), (self.south, lon)], [(lat, lon), (self.north, lon)]) / 1000
        return 2 * float(half_width), float(height)

    def size_text(self) -> str:
        width, height = self.kilometres
        return f"{width:,.1f} × {height:,.1f} km ({width * height:,.{0 if width * height >= 10 else 1}f} km²)"

    @classmethod
    def around(cls, lat: float, lon: float, side_km: float) -> "Box":
        up = side_km * 500 / METRES_PER_DEGREE
        across = up / max(math.cos(math.radians(lat)), 0.1)
        return cls(*(round(edge, 5) for edge in (lat - up, max(lon - across, -180), lat + up, min(lon + across, 180))))

    def is_too_large(self, modes: Sequence[Mode]) -> bool:
        width, height = self.kilometres
        return width * height > MAX_SQUARE_KM[_strictest(modes)] or max(width, height) > MAX_SIDE_KM

    def check(self, modes: Sequence[Mode] = ()) -> None:
        """Refuse a box that should not be asked for."""
        if not (-84 <= self.south < self.north <= 84 and -180 <= self.west < self.east <= 180):
            raise InputError(
                f"The box {self} is not on the map. Give south, west, north and "
                "east in that order, with latitudes from -84 to 84 and longitudes from -180 to 180."
            )
        if self.is_too_large(modes):
            mode = _strictest(modes)
            fewer = "" if mode is Mode.DRIVE or len(modes) == 1 else f"leave out {mode.doing}, "
            raise InputError(
                f"The area is too large to download: {self.size_text()}. The limit for {mode.doing} is "
                f"{MAX_SQUARE_KM[mode]} km², and {MAX_SIDE_KM} km a side. "
                f"Take a smaller box, {fewer}or open an .osm.pbf file."
            )
        if min(self.kilometres) < MIN_SIDE_KM:
            raise InputError(f"The area is too small: {self.size_text()}. Take a box of at least 100 m a side.")


class Place(NamedTuple):
    name: str
    box: Box
    point: tuple[float, float] | None = None  # the centre of a place that was found by name, such as its town hall
    kind: str = ""  # of such a place: "city", "station"

    def fitted(self, modes: Sequence[Mode]) -> tuple["Place", list[str]]:
        """Of a found place that is too large to download, the largest allowed box round its centre, and a notice."""
        if self.point is None or not (self.box.is_too_large(modes) or self.box.west > self.box.east):
            return self, []
        box = Box.around(*self.point, math.sqrt(MAX_SQUARE_KM[_strictest(modes)]) - 0.01)
        notice = "The whole place is more than one download may hold. This is the largest allowed box round its centre."
        return self._replace(box=box), [notice]


def labels(places: Sequence[Place]) -> list[str]:
    """A different one for each place. Those of one name are told apart by their kind and where they are."""
    names = [place.name for place in places]
    found = []
    for number, place in enumerate(places, 1):
        where = "{:.3f}, {:.3f}".format(*place.point or place.box.centre)
        label = place.name
        if names.count(place.name) > 1:
            label = f"{place.kind or 'place'} at {where}: ".capitalize() + label
        found.append(f"{label} ({number})" if label in found else label)
    return found


def _strictest(modes: Sequence[Mode]) -> Mode:
    return min(modes, key=MAX_SQUARE_KM.__getitem__, default=Mode.DRIVE)


PRESETS: Mapping[str, Place] = {
    # The relay paper's district, between Marutamachi, Kawabata, Kitaoji and Shirakawa streets.
    "kyoto": Place("Kyoto, the relay paper's district", Box(35.016, 135.7705, 35.044, 135.7945)),
    "tokyo": Place("Central Tokyo", Box(35.655, 139.725, 35.705, 139.79)),
    "shibuya": Place("Shibuya, Tokyo", Box(35.6415, 139.6614, 35.6922, 139.7239)),
    "amsterdam": Place("Central Amsterdam", Box(52.345, 4.855, 52.392, 4.94)),
    "barcelona": Place("Central Barcelona", Box(41.37, 2.135, 41.412, 2.2)),
    "manhattan": Place("Lower Manhattan", Box(40.7, -74.02, 40.745, -73.97)),
}
