"""XLSX files, read row by row so that the limits hold."""

import io
import posixpath
import re
import warnings
import zipfile
from bisect import bisect_left
from datetime import date, datetime, time, timedelta
from typing import Any
from xml.etree import ElementTree

from openpyxl import load_workbook
from openpyxl.utils import column_index_from_string
from openpyxl.utils.escape import unescape

from wayshare.files.cells import Broken, Cell, Row, Sheet
from wayshare.files.limits import (
    MAX_CELL_FORMATS,
    MAX_CELLS,
    MAX_UNPACKED_TABLE_BYTES,
    TITLE_ROWS,
    check_count,
    check_size,
)
from wayshare.files.numbers import find_decimal_mark
from wayshare.solvers.core.errors import InputError

_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')
_FORMULA_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"(?![^<>]*t="str")[^<>]*><f\b')
_EXCEL_DAY_ZERO = datetime(1899, 12, 31)


def read_workbook(data: bytes, name: str, most_rows: int) -> list[Sheet]:
    """The visible sheets, with the values that their formulas had when they were saved."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it skips
            if any(member.lower().endswith("stop_times.txt") for member in archive.namelist()):
                raise InputError(
                    f'"{name}" is a GTFS feed, not a table. Open it under Lines on the relay page, '
                    'or name it as a "feed" in a scenario\'s "lines".'
                )
            unpacked = sum(member.file_size for member in archive.infolist())
            check_size(unpacked, name, MAX_UNPACKED_TABLE_BYTES, unpacked=True)
            _check_markup(archive, name)
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            return _sheets(book, archive, name, most_rows)
    except InputError:
        raise
    except Exception:  # a damaged archive surfaces as almost any error of zipfile, zlib, the XML parser or openpyxl
        raise InputError(f'"{name}" is not an XLSX workbook, or it is damaged. Save it again as XLSX or CSV.') from None


def _check_markup(archive: zipfile.ZipFile, name: str) -> None:
    """A parsed element takes a hundred times the memory of its tag, so count the tags first."""
    tags = 0
    for member in archive.infolist():
        markup = archive.read(member)
        if b"<!ENTITY" in markup:
            raise zipfile.BadZipFile("no spreadsheet program declares entities")
        own = markup.count(b"<") - markup.count(b"</")
        tags += own
        check_count(tags, "cells and formats", name, MAX_CELLS)
        if member.filename.endswith(("styles.xml", "workbook.xml", "].xml", ".rels")):  # these are parsed whole
            check_count(own, "formats", name, MAX_CELL_FORMATS)


def _sheets(book: Any, archive: zipfile.ZipFile, name: str, most_rows: int) -> list[Sheet]:
    sheets = []
    seen = 0
    paths = _sheet_paths(archive)
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        markup = archive.read(paths[sheet.title])
        formulas = {(int(row), _column(letters)) for letters, row in _FORMULA_CELL.findall(markup)}
        sheet.reset_dimensions()  # some programs state a wrong size, and rows beyond it would be lost
        rows = []
        for number, found in enumerate(sheet.iter_rows(), 1):
            seen += len(found) + 1
            check_count(seen, "cells", name, MAX_CELLS)
            cells = [_cell(cell, (number, column) in formulas) for column, cell in enumerate(found)]
            if any(cell != "" for cell in cells):
                rows.append(Row(number, cells))
                check_count(len(rows) - TITLE_ROWS, "rows", name, most_rows)
        _fill_merged(rows, markup, name)
        sheets.append(Sheet(rows, find_decimal_mark(rows, ""), sheet.title))
    return sheets


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where each sheet's markup is, by its title. Row by row, openpyxl tells neither formulas nor merged cells."""
    book = next(path for kind, path in _links(archive, "").values() if kind.endswith("/officeDocument"))
    links = _links(archive, book)
    return {
        sheet.attrib["name"]: links[value][1]
        for sheet in ElementTree.fromstring(archive.read(book)).iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.attrib.items()
        if key.endswith("}id") and value in links
    }


def _links(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part to which a part of the archive refers, by the id of the link."""
    folder, name = posixpath.split(part)
    links = {}
    for link in ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))):
        path = posixpath.normpath(posixpath.join(folder, link.attrib["Target"]))
        links[link.attrib["Id"]] = link.attrib["Type"], path.lstrip("/")
    return links


def _column(letters: bytes) -> int:
    return int(column_index_from_string(letters.decode())) - 1


def _cell(cell: Any, has_formula: bool) -> Cell:
    value = cell.value
    if value is None:
        return Broken("The cell has a formula that no spreadsheet program has worked out") if has_formula else ""
    if cell.data_type == "e":
        return Broken(f"The cell has the error {value}")
    if isinstance(value, bool | timedelta):
        return value
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, time):
        return datetime.combine(date.min, value) - datetime.min
    if isinstance(value, datetime):  # a time past 24:00 comes back as a date in January 1900
        return value - _EXCEL_DAY_ZERO if value < datetime(1900, 2, 1) else value
    return str(unescape(str(value))).encode(errors="replace").decode().strip()


def _fill_merged(rows: list[Row], markup: bytes, name: str) -> None:
    """A cell merged down a column holds its value once, but means it for every row."""
    numbers = [row.number for row in rows]
    filled = 0
    for letters, top, bottom in _MERGED_DOWN.findall(markup):
        column = _column(letters)
        merged = rows[bisect_left(numbers, int(top)) : bisect_left(numbers, int(bottom) + 1)]
        filled += len(merged) * (column + 1)
        check_count(filled, "merged cells", name, MAX_CELLS)
        if merged and column < len(merged[0].cells):
            for row in merged[1:]:
                row.cells.extend([""] * (column + 1 - len(row.cells)))
                row.cells[column] = merged[0].cells[column]
