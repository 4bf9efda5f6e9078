"""An item's values as the cells of the page's tables, and back. Places are street names, as people know them."""

import re
from typing import Any

import numpy as np

from wayshare.roads.area import Area
from wayshare.scenario.columns import Column
from wayshare.scenario.fields import Holds, time_text
from wayshare.scenario.places import Written, junction_of, written
from wayshare.solvers.core.errors import InputError

_COORDINATES = re.compile(r"(-?\d+(?:\.\d+)?)\s*°?([NS]?)[,;\s]+(-?\d+(?:\.\d+)?)\s*°?([EW]?)")


def cell_of(area: Area, column: Column, value: Any) -> Any:
    """What cannot be understood is shown as it was written, so that it can be mended."""
    if value is None:
        return column.default if column.holds in (Holds.NUMBER, Holds.WHOLE, Holds.FLAG) else None
    if column.holds is Holds.TIME and not isinstance(value, str):
        return time_text(value)
    if column.holds is Holds.PLACE:
        try:
            return area.place_name(junction_of(area, value))
        except InputError:
            return value if isinstance(value, str) else f"{value['lat']}, {value['lon']}"
    return value


def value_of(area: Area, column: Column, cell: Any) -> Any:
    """None for an empty cell."""
    if cell is None or (isinstance(cell, str) and not cell.strip()):
        return None
    if column.holds is Holds.PLACE:
        return typed_place(area, str(cell).strip())
    return int(cell) if column.holds is Holds.WHOLE else cell.strip() if isinstance(cell, str) else cell


def typed_place(area: Area, text: str) -> Written:
    """A junction id, 'lat, lon', a street, or the crossing 'street / street'. Anything else is left as it is."""
    if text in area.network.index or not area.geographic:
        return text
    if found := _COORDINATES.fullmatch(text):
        lat, south, lon, west = found.groups()
        return {"lat": float(lat) * (-1 if south == "S" else 1), "lon": float(lon) * (-1 if west == "W" else 1)}
    streets, names = area.streets, np.array([name.casefold() for name in area.streets.names], object)
    on_each = [names == name.strip() for name in text.casefold().removeprefix("near ").split("/")]
    junctions = sorted(
        set.intersection(*({*streets.tails[on].tolist(), *streets.heads[on].tolist()} for on in on_each))
    )
    if not junctions:
        return text
    points = area.points[junctions]
    return written(area, junctions[np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin()])
