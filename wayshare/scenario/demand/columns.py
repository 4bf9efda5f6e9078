"""A GeoJSON file, a GeoPackage or a spreadsheet, as columns under their titles."""

import re
import tempfile
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from wayshare.files.cells import Cell, DecimalMark, cell_text
from wayshare.files.json_file import parse_json
from wayshare.files.limits import check_count, check_size
from wayshare.files.numbers import parse_number
from wayshare.files.reading import Reading
from wayshare.files.sheet import read_sheet
from wayshare.files.text import decode_text
from wayshare.scenario.fields import LARGEST, shown
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, names_text

MOST_ZONES = 200_000
_MOST_FAULTS = 20
_TITLE_ROWS = 10  # above the row of headers


def _plain(title: str) -> str:
    """Without case, accents, spaces and signs."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", title).casefold())


@dataclass
class Columns:
    """`rows` names each row as its author would find it. A GIS file has `shapes`, with x for longitude."""

    reading: Reading
    cells: dict[str, list[Cell]]
    rows: list[str]
    decimal: DecimalMark = field(default_factory=DecimalMark)
    shapes: NDArray[Any] | None = None

    @property
    def name(self) -> str:
        return self.reading.source

    def find(self, words: Iterable[str]) -> str | None:
        """The title that is the first of these words to occur."""
        titles = {_plain(title): title for title in reversed(self.cells)}
        return next((titles[word] for word in map(_plain, words) if word and word in titles), None)

    def listed(self, titles: Iterable[str]) -> str:
        return names_text([shown(title) for title in titles], most=12) or "none"

    def texts(self, title: str) -> tuple[str, ...]:
        return tuple(map(cell_text, self.cells[title]))

    @cached_property
    def numeric(self) -> list[str]:
        """The titles of the columns that hold mostly numbers."""
        return [title for title in self.cells if 2 * np.isfinite(self._parsed(title, True)[0]).sum() > len(self.rows)]

    def weights(self, title: str) -> Floats:
        """An empty cell is 0."""
        numbers, faults = self._parsed(title, False)
        for at in np.flatnonzero((numbers < 0) | (numbers > LARGEST)).tolist():
            faults[at] = f"{numbers[at]:g} cannot be a weight. Give a number from 0 to {LARGEST:,.0f}."
        self._refuse(title, faults)
        return np.nan_to_num(numbers)

    def coordinates(self, title: str) -> Floats:
        numbers, faults = self._parsed(title, True)
        unfit = np.flatnonzero(~(abs(numbers) < LARGEST)).tolist()
        self._refuse(title, dict.fromkeys(unfit, "there is no coordinate. Give one, or remove the row.") | faults)
        return numbers

    def _parsed(self, title: str, small: bool) -> tuple[Floats, dict[int, str]]:
        numbers = np.full(len(self.rows), np.nan)
        faults = {}
        for at, cell in enumerate(self.cells[title]):
            try:
                numbers[at] = np.nan if cell == "" else parse_number(cell, self.decimal, small=small)
            except InputError as fault:
                faults[at] = str(fault)
        return numbers, faults

    def _refuse(self, title: str, faults: dict[int, str]) -> None:
        if first := sorted(faults)[:_MOST_FAULTS]:
            raise InputError(*(f'"{self.name}", {self.rows[at]}, column {shown(title)}: {faults[at]}' for at in first))


def file_columns(data: bytes, reading: Reading, *, geographic: bool) -> Columns:
    """The contents tell the kind of file. Shapes are brought to latitude and longitude for a `geographic` map."""
    check_size(len(data), name := reading.source)
    if data.startswith(b"SQLite format 3\x00"):
        from wayshare.roads.readers.gis import gdal_layers

        with tempfile.TemporaryDirectory(prefix="wayshare-") as scratch:
            (path := Path(scratch, "zones.gpkg")).write_bytes(data)
            return _of_layers(gdal_layers(path, name), reading, geographic)
    if not data.startswith((b"PK\x03\x04", b"\xd0\xcf")) and decode_text(data, name).lstrip().startswith(("{", "[")):
        from wayshare.roads.readers.gis import geojson_layers

        document = parse_json(data, name)
        if not isinstance(document, dict) or "type" not in document:
            raise InputError(f'"{name}" is JSON, but not GeoJSON. Give zones as GeoJSON, a GeoPackage or CSV.')
        return _of_layers(geojson_layers(document, name), reading, geographic)
    return _of_sheet(data, reading)


def _of_sheet(data: bytes, reading: Reading) -> Columns:
    sheet = read_sheet(data, name := reading.source, reading=reading)
    filled = [sum(cell != "" for cell in row.cells) for row in sheet.rows[:_TITLE_ROWS]]
    header, *rows = sheet.rows[next(at for at, count in enumerate(filled) if count > 1 or count == max(filled)) :]
    if not rows:
        raise InputError(f'"{name}" has only one row. Give a row of headers, and a row for each place or trip.')
    cells: dict[str, list[Cell]] = {}
    for at, title in enumerate(map(cell_text, header.cells)):
        column = [row.cells[at] if at < len(row.cells) else "" for row in rows]
        if title in cells and title:
            raise InputError(f'"{name}" has the column {shown(title)} twice. Rename or remove one.')
        if title or any(cell != "" for cell in column):
            cells.setdefault(title, column)
    return Columns(reading, cells, [f"row {row.number}" for row in rows], sheet.decimal)


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) if abs(value) < 1e300 else ""  # a missing number is NaN
    return "" if value is None else str(value)


def _of_layers(layers: Sequence[Any], reading: Reading, geographic: bool) -> Columns:
    """By default the layer with the most polygons, or else with the most points."""
    name = reading.source
    dimensions = [np.where(layer.is_empty, -1, shapely.get_dimensions(layer.geometry.to_numpy())) for layer in layers]
    sizes = [(int((found == 2).sum()), int((found == 0).sum())) for found in dimensions]
    fit = {
        str(n): f"{n}, with {size[0]:,} polygons and {size[1]:,} points" for n, size in enumerate(sizes, 1) if any(size)
    }
    if not fit:
        raise InputError(f'"{name}" has no polygons and no points. Give the zones as either.')
    best = sizes.index(max(sizes))
    if len(fit) > 1:
        best = int(reading.choose("layer", "layer", str(best + 1), fit, why="It has the most zones.")) - 1
    layer = layers[best]
    kept = np.isin(dimensions[best], (0, 2))
    check_count(len(layer), "zones", name, MOST_ZONES)
    shapes = (layer.to_crs(4326) if geographic and layer.crs else layer).geometry.to_numpy()
    kept &= (abs(shapely.bounds(shapes)) < LARGEST).all(axis=1)
    if not kept.any():
        raise InputError(f'"{name}" has coordinates that are nowhere on earth. Export it as WGS 84.')
    if not kept.all():
        reading.leave_out(f"{count_text(int((~kept).sum()), 'feature')} with no polygon or point")
    titles = [title for title in layer.columns if title != layer.geometry.name]
    cells = {str(title): [_cell(value) for value in layer[title][kept].tolist()] for title in titles}
    rows = [f"feature {number + 1}" for number in np.flatnonzero(kept).tolist()]
    return Columns(reading, cells, rows, shapes=shapely.make_valid(shapes[kept]))
