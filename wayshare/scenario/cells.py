"""An item's values as the cells of the page's tables, and back. Places are street names, as people know them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from wayshare.roads.area import Area
from wayshare.scenario.columns import Column
from wayshare.scenario.fields import LARGEST, Holds, time_text
from wayshare.scenario.hours import written_windows
from wayshare.scenario.places import Written, junction_of, written
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

_COORDINATES = re.compile(r"(-?\d+(?:\.\d+)?)\s*°?([NS]?)[,;\s]+(-?\d+(?:\.\d+)?)\s*°?([EW]?)")


def choice_text(choice: object) -> str:
    """'Cycling' for "bike", and 'Time pruning' for "time_pruning"."""
    return (Mode(str(choice)).doing if choice in tuple(Mode) else str(choice).replace("_", " ")).capitalize()


def is_editable(column: Column) -> bool:
    return column.holds is not Holds.OTHER or column.key.endswith("_windows")


def _time_cell(time: Any) -> str:
    """An end that is open is left empty."""
    return time if isinstance(time, str) else time_text(time) if time < LARGEST else ""


def cell_of(area: Area, column: Column, value: Any, modes: Sequence[Mode] = ()) -> Any:
    """What cannot be understood is shown as it was written, so that it can be mended."""
    if value is None:
        return column.default if column.holds in (Holds.NUMBER, Holds.WHOLE, Holds.FLAG) else None
    if column.holds is Holds.TIME:
        return _time_cell(value)
    if column.many and isinstance(value, list):
        return ", ".join("-".join(map(_time_cell, window)) for window in value)
    if column.holds is Holds.PLACE:
        try:
            return area.place_name(junction_of(area, value, modes))
        except InputError:
            return value if isinstance(value, str) else f"{value['lat']}, {value['lon']}"
    return value


def value_of(area: Area, column: Column, cell: Any, modes: Sequence[Mode] = ()) -> Any:
    """None for an empty cell."""
    if cell is None or (isinstance(cell, str) and not cell.strip()):
        return None
    if column.holds is Holds.PLACE:
        return typed_place(area, str(cell).strip(), modes)
    if column.many:
        try:
            return written_windows(cell) or None
        except InputError:
            return cell  # the scenario's check then says what is wrong with it
    return int(cell) if column.holds is Holds.WHOLE else cell.strip() if isinstance(cell, str) else cell


def typed_place(area: Area, text: str, modes: Sequence[Mode] = ()) -> Written:
    """A junction id, 'lat, lon', a street, or the crossing 'street / street'. Anything else is left as it is."""
    if text in area.network.index or not area.geographic:
        return text
    if found := _COORDINATES.fullmatch(text):
        lat, south, lon, west = found.groups()
        return {"lat": float(lat) * (-1 if south == "S" else 1), "lon": float(lon) * (-1 if west == "W" else 1)}
    streets = area.streets
    names = np.array([name.casefold() for name in area.streets.names], object)
    on_each = [names == name.strip() for name in text.casefold().removeprefix("near ").split("/")]
    junctions = sorted(
        set.intersection(*({*streets.tails[on].tolist(), *streets.heads[on].tolist()} for on in on_each))
    )
    if not junctions:
        return text
    points = area.points[junctions]
    return written(area, junctions[np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin()], modes)
