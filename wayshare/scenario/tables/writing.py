"""From a scenario's items to a table that reads back the same, and templates to fill in."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any, Literal

from wayshare.files.sheet_writing import Value, csv_bytes, xlsx_bytes
from wayshare.roads.area import Area
from wayshare.scenario.columns import Column, columns, item_lists
from wayshare.scenario.fields import Document, Holds, seconds_of
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.places import written

Extension = Literal["csv", "xlsx"]
_EXAMPLE_TIMES = {"earliest": "08:00", "latest": "18:00"}


def table_bytes(items: Sequence[Document], problem: str, key: str, extension: Extension) -> bytes:
    """The list `key` of a problem, with a column for every key that its items can have."""
    table: dict[str, list[Value]] = {}
    for column in columns(item_lists(kind_of(problem).model)[key]).values():
        values = [item.get(column.key) for item in items]
        points = [value if isinstance(value, dict) else {} for value in values]
        if not (points and all(points)):
            table[column.key] = [None if point else _value(item, column) for item, point in zip(items, points)]
        if any(points):
            table |= {f"{column.key}_{axis}": [point.get(axis) for point in points] for axis in ("lat", "lon")}
    rows: list[Sequence[Value]] = [list(table), *zip(*table.values())]
    return csv_bytes(rows) if extension == "csv" else xlsx_bytes({key: rows})


def _value(item: Mapping[str, Any], column: Column) -> Value:
    seconds = seconds_of(item, column.key) if column.holds is Holds.TIME else None
    if seconds is None:
        value: Value = item.get(column.key)
        return value
    is_clock_time = (seconds_of(item, "earliest") or 0) <= seconds < 1000 * 3600  # else it would mean the next day
    return timedelta(seconds=seconds) if is_clock_time else seconds


def template_bytes(problem: str, key: str, area: Area, extension: Extension) -> bytes:
    """The headers and two example rows, with places in this area."""
    model = item_lists(kind_of(problem).model)[key]
    items = []
    for number in (1, 2):
        item: Document = {"id": f"{model.noun.capitalize()} {number}"}
        for position, column in enumerate(columns(model).values()):
            if column.holds is Holds.PLACE:
                item[column.key] = written(area, len(area.ids) * (number + 2 * position) // 8 % len(area.ids))
            elif column.key != "id":
                item[column.key] = _EXAMPLE_TIMES.get(column.key) if column.holds is Holds.TIME else column.default
        items.append(item)
    return table_bytes(items, problem, key, extension)
