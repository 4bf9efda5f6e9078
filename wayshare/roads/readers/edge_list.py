"""A table with one road in each row."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from wayshare.files.cells import Broken, Cell, DecimalMark, Row, Sheet, cell_text
from wayshare.files.numbers import parse_number
from wayshare.roads import limits
from wayshare.roads.area import Area
from wayshare.roads.network_json import area_from_dict, refuse, shown
from wayshare.solvers.core.errors import InputError

TITLE_ROWS = 20
_ENDS = {
    "from": ("from", "source", "u", "origin", "start", "tail", "anode", "node1", "src", "始点", "起点"),
    "to": ("to", "target", "v", "destination", "end", "head", "bnode", "node2", "dst", "終点"),
}
_AXES = {"lat": ("lat", "latitude"), "lon": ("lon", "lng", "long", "longitude"), "x": ("x",), "y": ("y",)}
_LENGTHS = ("length", "distance", "dist", "len", "", "weight", "cost", "距離", "長さ", "延長")  # the likeliest first
_UNITS = {"": 1.0, "m": 1.0, "metres": 1.0, "meters": 1.0, "km": 1000.0, "mi": 1609.344, "miles": 1609.344}
_METRES = {word + unit: metres for word in _LENGTHS for unit, metres in _UNITS.items() if word + unit}
_SPELLINGS = {
    **{end: [word + more for word in words for more in ("", "id", "node", "nodeid")] for end, words in _ENDS.items()},
    **{f"{end} {axis}": [a + b for a in _ENDS[end] for b in _AXES[axis]] for end in _ENDS for axis in _AXES},
    "length": list(_METRES),
    "oneway": ["oneway", "directed", "一方通行"],
    "name": ["name", "street", "streetname", "road", "roadname"],
    "class": ["class", "highway"],
}
_ONEWAY = {"yes": 1, "y": 1, "true": 1, "1": 1, "-1": -1, "no": 0, "n": 0, "false": 0, "0": 0, "": 0}


class Header(NamedTuple):
    columns: dict[str, int]
    metres: float
    rows_above: int
    width: int


def find_header(sheet: Sheet) -> Header | None:
    for above, row in enumerate(sheet.rows[:TITLE_ROWS], 1):
        words = [re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", cell_text(cell)).lower()) for cell in row.cells]
        at = {word: column for column, word in reversed(list(enumerate(words)))}
        found = {key: [word for word in spellings if word in at] for key, spellings in _SPELLINGS.items()}
        if found["from"] and found["to"] and found["length"]:
            columns = {key: at[hits[0]] for key, hits in found.items() if hits}
            return Header(columns, _METRES[found["length"][0]], above, len(words))
    return None


def read_edge_list(sheet: Sheet, header: Header, name: str) -> Area:
    rows = sheet.rows[header.rows_above :]
    limits.refuse_network(0, len(rows))
    nodes: dict[str, dict[str, Any]] = {}
    roads: list[tuple[list[Any], int]] = []

    def read_rows() -> Iterator[str]:
        for row in rows:
            try:
                roads.append(_road(row, header, sheet.decimal, nodes))
            except InputError as error:
                yield f'"{name}", row {row.number}, {error}'

    refuse(read_rows())
    if not roads:
        raise InputError(f'"{name}" has headers and no roads. Add a row for each road.')
    if "oneway" in header.columns:
        edges = [[*edge[:2][::step], *edge[2:]] for edge, oneway in roads for step in ([oneway] if oneway else [1, -1])]
        return area_from_dict({"directed": True, "nodes": list(nodes.values()), "edges": edges})
    edges, directed, notice = _with_directions([edge for edge, _ in roads])
    area = area_from_dict({"directed": directed, "nodes": list(nodes.values()), "edges": edges})
    return replace(area, notices=(f'{notice} To say otherwise, add a column "oneway" with yes or no.',))


def junction_in(cell: Cell) -> str:
    if isinstance(cell, Broken):
        raise InputError(f"{cell.cause}. Type the value itself.")
    if cell == "":
        raise InputError("the cell is empty. Name a junction.")
    return unicodedata.normalize("NFC", cell_text(cell))


def length_in(cell: Cell, decimal: DecimalMark) -> float:
    if not 0 <= (length := parse_number(cell, decimal)) <= limits.LONGEST_ROAD:
        raise InputError(f"the length is {cell_text(cell)}. Write a number from 0 to {limits.LONGEST_ROAD:g}.")
    return length


def _road(row: Row, header: Header, decimal: DecimalMark, nodes: dict[str, dict[str, Any]]) -> tuple[list[Any], int]:
    values: dict[str, Any] = {}
    for key, column in header.columns.items():
        try:
            values[key] = _value(key, row.cells[column] if column < len(row.cells) else "", decimal)
        except InputError as error:
            raise InputError(f'column "{key}": {error}') from None
    if any(cell != "" for cell in row.cells[header.width :]):
        raise InputError("has more cells than the header. Put quotes round a value that has a comma in it.")
    for end in _ENDS:
        node = nodes.setdefault(values[end], {"id": values[end]})
        for axis in _AXES:
            if (value := values.get(f"{end} {axis}")) is not None and abs(node.setdefault(axis, value) - value) > 1e-4:
                raise InputError(f"puts {shown(node['id'])} at {axis} {value}, not {node[axis]} as above. Choose one.")
    details = {key: values[key] for key in ("name", "class") if key in values}
    return [values["from"], values["to"], values["length"] * header.metres, details], values.get("oneway", 0)


def _value(key: str, cell: Cell, decimal: DecimalMark) -> object:
    if key in _ENDS:
        return junction_in(cell)
    if key == "length":
        return length_in(cell, decimal)
    if key in ("name", "class"):
        return cell_text(cell)
    if key != "oneway":
        return None if cell == "" else parse_number(cell, decimal, small=key.endswith(("lat", "lon")))
    if (word := unicodedata.normalize("NFKC", cell_text(cell)).lower()) not in _ONEWAY:
        raise InputError(f"{shown(cell_text(cell))} is not a direction. Write yes or no.")
    return _ONEWAY[word]


def _with_directions(edges: list[list[Any]]) -> tuple[list[list[Any]], bool, str]:
    """A list of arcs has most roads twice, once each way. Any other list is of two-way roads."""
    pairs = {(edge[0], edge[1]) for edge in edges if edge[0] != edge[1]}
    lone = [edge for edge in edges if (edge[1], edge[0]) not in pairs]
    if len(lone) == len(edges):
        return edges, False, "Every road was read as two-way."
    if 2 * len(lone) < len(edges):
        return edges, True, "Most roads are listed once in each direction, so every row was read as one-way."
    backward = [[edge[1], edge[0], *edge[2:]] for edge in lone]
    return edges + backward, True, "Roads were read as two-way, each way with its own length where both are listed."
