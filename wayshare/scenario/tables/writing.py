"""From a scenario's items to a table that reads back the same, and templates to fill in."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any, Literal

from wayshare.files.sheet_writing import Value, csv_bytes, xlsx_bytes
from wayshare.roads.area import Area
from wayshare.scenario.columns import Column
from wayshare.scenario.editor_keys import offered
from wayshare.scenario.edits import lists_of
from wayshare.scenario.fields import ENDS, Document, Holds, seconds_of, time_text
from wayshare.scenario.places import written

Extension = Literal["csv", "xlsx"]
_EXAMPLE_TIMES = {"earliest": "08:00", "latest": "18:00"}


def table_bytes(document: Document, key: str, extension: Extension) -> bytes:
    """A scenario's list, with a column for each key that it uses or that is usual for it."""
    items = document.get(key, [])
    table: dict[str, list[Value]] = {}
    for column in offered(document, lists_of(document)[key], items).values():
        values = [item.get(column.key) for item in items]
        points = [value if isinstance(value, dict) else {} for value in values]
        if not (points and all(points)):
            table[column.key] = [None if point else _value(item, column) for item, point in zip(items, points)]
        if any(points):
            table |= {f"{column.key}_{axis}": [point.get(axis) for point in points] for axis in ("lat", "lon")}
    rows: list[Sequence[Value]] = [list(table), *zip(*table.values())]
    return csv_bytes(rows) if extension == "csv" else xlsx_bytes({key: rows})


def _value(item: Mapping[str, Any], column: Column) -> Value:
    if column.many and isinstance(item.get(column.key), list):
        return "; ".join("-".join(map(_end_text, window)) for window in item[column.key])
    seconds = seconds_of(item, column.key) if column.holds is Holds.TIME else None
    if seconds is None:
        value: Value = item.get(column.key)
        return value
    is_clock_time = (seconds_of(item, "earliest") or 0) <= seconds < 1000 * 3600  # else it would mean the next day
    is_midnight_end = column.key in ENDS and not seconds  # which would mean the end of the day
    return timedelta(seconds=seconds) if is_clock_time and not is_midnight_end else _seconds_text(seconds)


def _seconds_text(seconds: float) -> str:
    """With its unit, since a bare number may be read in other ways."""
    return f"{seconds:f}".rstrip("0").rstrip(".") + " s"


def _end_text(time: str | float) -> str:
    if isinstance(time, str):
        return time
    return time_text(time) if time % 1 == 0 and time < 1000 * 3600 else _seconds_text(time)


def template_bytes(document: Document, key: str, area: Area, extension: Extension) -> bytes:
    """The headers and two example rows, with places in this area."""
    model = lists_of(document)[key]
    items = []
    for number in (1, 2):
        item: Document = {"id": f"{model.noun.capitalize()} {number}"}
        for position, column in enumerate(offered(document, model, []).values()):
            if column.holds is Holds.PLACE:
                item[column.key] = written(area, len(area.ids) * (number + 2 * position) // 8 % len(area.ids))
            elif column.key != "id":
                item[column.key] = _EXAMPLE_TIMES.get(column.key) if column.holds is Holds.TIME else column.default
        items.append(item)
    return table_bytes(document | {key: items}, key, extension)
