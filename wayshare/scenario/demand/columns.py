"""A GIS file or a spreadsheet, as columns under their titles."""

import io
import re
import tempfile
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from wayshare.files.cells import Cell, DecimalMark, Row, cell_text
from wayshare.files.json_file import parse_json
from wayshare.files.limits import MAX_CELLS, check_count, check_size
from wayshare.files.numbers import parse_number
from wayshare.files.reading import Reading
from wayshare.files.sheet import read_sheet
from wayshare.files.text import decode_text
from wayshare.scenario.demand.names import is_total, retyped
from wayshare.scenario.demand.words import meaning_of
from wayshare.scenario.fields import LARGEST, shown
from wayshare.scenario.tables import values
from wayshare.scenario.tables.layout import MOST_COLUMNS, column_names, first_full_row, header_and_body
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, names_text

MOST_ZONES = 200_000
_MOST_FAULTS = 20
_SAMPLE = 200  # cells, by which a column is judged
_NOTHING = re.compile(r"[-–—−―－.…:x]{0,3}|n/?a|nan|null", re.IGNORECASE)  # as statistics write "none" or "not known"


@dataclass(eq=False)
class Columns:
    """A column's title is its header, or else its letter. `rows` names each row as its author would find it.

    A GIS file has `shapes`, with x for longitude. In a matrix, the headers are the names in the first column.
    """

    reading: Reading
    cells: dict[str, list[Cell]]
    headers: dict[str, str]
    rows: list[str]
    decimal: DecimalMark = field(default_factory=DecimalMark)
    shapes: NDArray[Any] | None = None
    is_matrix: bool = False

    @property
    def name(self) -> str:
        return self.reading.source

    def label(self, title: str) -> str:
        return shown(title) if self.headers[title] == title else title

    def listed(self) -> str:
        return names_text([self.label(title) for title in self.cells], most=12) or "none"

    def texts(self, title: str) -> tuple[str, ...]:
        return tuple(map(cell_text, self.cells[title]))

    def sample(self, title: str) -> list[Cell]:
        return self.cells[title][:_SAMPLE]

    def is_numeric(self, title: str) -> bool:
        """Whether most of the column's cells that hold anything hold numbers."""
        numbers, faults = self._parsed(self.sample(title), small=True)
        return bool(np.isfinite(numbers).sum() > len(faults))

    def without_totals(self) -> "Columns":
        """Without a last row of sums, which says so in its first cell, or in any if some are empty."""
        last = [cell_text(cells[-1]) for cells in self.cells.values()]
        says_so = any(map(is_total, last if "" in last else last[:1]))
        if self.shapes is not None or len(self.rows) < 2 or not says_so:
            return self
        self.reading.leave_out("the totals")
        return replace(self, cells={title: cells[:-1] for title, cells in self.cells.items()}, rows=self.rows[:-1])

    def weights(self, title: str) -> Floats:
        """An empty cell is 0, and so is a dash."""
        numbers, faults = self._parsed(self.cells[title], small=False)
        for at in np.flatnonzero((numbers < 0) | (numbers > LARGEST)).tolist():
            faults[at] = f"{numbers[at]:g} cannot be a weight. Give a number from 0 to {LARGEST:,.0f}."
        self._refuse(title, faults)
        return np.nan_to_num(numbers)

    def coordinates(self, title: str, *, may_lack: bool = False) -> Floats:
        """One that is lacking is NaN."""
        numbers, faults = self._parsed(self.cells[title], small=True)
        unfit = np.flatnonzero(abs(numbers) >= LARGEST if may_lack else ~(abs(numbers) < LARGEST)).tolist()
        self._refuse(title, dict.fromkeys(unfit, "there is no coordinate. Give one, or remove the row.") | faults)
        return numbers

    def written_shapes(self, title: str) -> NDArray[Any]:
        """Of well-known text, or of 'lat, lon'."""
        points = [(values.point(text), text) for text in self.texts(title)]
        texts = [f"POINT ({point['lon']} {point['lat']})" if point else text for point, text in points]
        shapes = shapely.from_wkt(np.array(texts, object), on_invalid="ignore")
        fit = np.isin(shapely.get_dimensions(shapes), (0, 2)) & (abs(shapely.bounds(shapes)) < LARGEST).all(axis=1)
        fault = 'there is no point or polygon. Write it like POINT (11.95 57.70), or give "lat" and "lon".'
        self._refuse(title, dict.fromkeys(np.flatnonzero(~fit).tolist(), fault))
        return np.asarray(shapely.make_valid(shapes))

    def _parsed(self, cells: list[Cell], *, small: bool) -> tuple[Floats, dict[int, str]]:
        numbers = np.full(len(cells), np.nan)
        faults = {}
        for at, cell in enumerate(cells):
            try:
                if not (isinstance(cell, str) and _NOTHING.fullmatch(cell)):
                    numbers[at] = parse_number(cell, self.decimal, small=small)
            except InputError as fault:
                faults[at] = str(fault)
        return numbers, faults

    def _refuse(self, title: str, faults: dict[int, str]) -> None:
        if first := sorted(faults)[:_MOST_FAULTS]:
            column = self.label(title)
            raise InputError(*(f'"{self.name}", {self.rows[at]}, column {column}: {faults[at]}' for at in first))


def file_columns(data: bytes, reading: Reading, *, geographic: bool) -> Columns:
    """The contents tell the kind of file. Shapes are brought to latitude and longitude for a `geographic` map."""
    check_size(len(data), name := reading.source)
    if data.startswith(b"\x00\x00\x27\x0a"):
        raise InputError(f'"{name}" is one part of a shapefile. Zip it with its .shx, .dbf and .prj, and open that.')
    if (is_zipped := _is_zipped_shapefile(data)) or data.startswith(b"SQLite format 3\x00"):
        from wayshare.roads.readers.gis import gdal_layers, zipped_layers

        with tempfile.TemporaryDirectory(prefix="wayshare-") as scratch:
            (path := Path(scratch, "zones.zip" if is_zipped else "zones.gpkg")).write_bytes(data)
            layers = zipped_layers(path, Path(scratch), name) if is_zipped else gdal_layers(path, name)
            return _of_layers(layers, reading, geographic)
    if not data.startswith((b"PK\x03\x04", b"\xd0\xcf")) and _is_json(data, reading):
        from wayshare.roads.readers.gis import geojson_layers

        document = parse_json(data, name)
        if not isinstance(document, dict) or "type" not in document:
            raise InputError(f'"{name}" is JSON, but not GeoJSON. Give zones as GeoJSON, a GeoPackage or CSV.')
        return _of_layers(geojson_layers(document, name), reading, geographic)
    return _of_sheet(data, reading)


def _is_json(data: bytes, reading: Reading) -> bool:
    return decode_text(data, reading.source, Reading(reading.source, reading.stated)).lstrip().startswith(("{", "["))


def _is_zipped_shapefile(data: bytes) -> bool:
    """A workbook is a zip file too. Whatever else is zipped is refused as no shapefile."""
    with suppress(zipfile.BadZipFile, ValueError, NotImplementedError), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return "[Content_Types].xml" not in archive.namelist()
    return False


def _heads_a_matrix(header: Row, rows: list[Row]) -> bool:
    """Whether most of its names stand in the first column too, once each."""
    across = {retyped(cell_text(cell)) for cell in header.cells[1:] if cell != "" and not is_total(cell_text(cell))}
    down = [retyped(cell_text(row.cells[0])) for row in rows]
    return 2 * len(across & set(down)) > len(across) and len(set(down)) == len(down)


def _of_sheet(data: bytes, reading: Reading) -> Columns:
    sheet = read_sheet(data, name := reading.source, reading=reading)
    first = first_full_row(sheet)
    is_matrix = _heads_a_matrix(first, [row for row in sheet.rows if row.number > first.number])

    def known(row: Row) -> int:
        usual = sum(meaning_of(cell_text(cell)) is not None for cell in row.cells[:MOST_COLUMNS])
        return len(row.cells) + 1 if is_matrix and row is first else usual

    header, rows = header_and_body(sheet, known, reading)
    if not rows:
        raise InputError(f'"{name}" has only one row. Give a row of headers, and a row for each place or trip.')
    check_count(len(header.cells) * len(rows), "cells", name, MAX_CELLS)
    if not sheet.title and (long := next((row for row in rows if any(row.cells[len(header.cells) :])), None)):
        raise InputError(
            f'"{name}", row {long.number} has {len(long.cells)} cells under {len(header.cells)} headers. '
            "If a name or a number has a comma in it, put it in quotation marks."
        )
    cells = [[row.cells[at] if at < len(row.cells) else "" for row in rows] for at in range(len(header.cells))]
    headers = {at: cell_text(x) for at, x in enumerate(header.cells) if x != "" or any(y != "" for y in cells[at])}
    titles = column_names(headers)
    return Columns(
        reading,
        {title: cells[at] for at, title in titles.items()},
        {title: headers[at] for at, title in titles.items()},
        [f"row {row.number}" for row in rows],
        sheet.decimal,
        is_matrix=_heads_a_matrix(header, rows),
    )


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
    return Columns(reading, cells, {title: title for title in cells}, rows, shapes=shapely.make_valid(shapes[kept]))
