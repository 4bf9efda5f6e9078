"""CSV, TSV and XLSX files as rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from wayshare.files.cells import Cell, DecimalMark, Row, Sheet
from wayshare.files.limits import MAX_CELLS, MAX_ROWS, MAX_TABLE_BYTES, TITLE_ROWS, check_count, check_size
from wayshare.files.numbers import find_decimal_mark
from wayshare.files.reading import Basis, Reading
from wayshare.files.sheet_writing import unguard_text
from wayshare.files.text import decode_text
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import names_text

_USUAL_DECIMAL = {"\t": "", ";": ",", "|": "", ",": "."}  # by separator; the first wins a tie
_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
_DECIMALS = {".": "point", ",": "comma", "": "either"}


def read_sheets(
    data: bytes, name: str, limit: int = MAX_TABLE_BYTES, most_rows: int = MAX_ROWS, reading: Reading | None = None
) -> list[Sheet]:
    """Every visible sheet that is not empty. The contents tell the kind of file, since extensions often lie.

    A `reading` is told a CSV file's encoding, separator and decimal mark, and may state them.
    """
    check_size(len(data), name, limit)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f'"{name}" is an old Excel file, or has a password. Save it as XLSX or CSV, without one.')
    if data.startswith(b"PK\x03\x04"):
        from wayshare.files.workbook import read_workbook

        sheets = read_workbook(data, name, most_rows)
    else:
        sheets = [_read_csv(decode_text(data, name, reading), name, most_rows, reading or Reading(name))]
    if filled := [sheet for sheet in sheets if sheet.rows]:
        return filled
    raise InputError(f'"{name}" is empty. It should have a row of headers, and a row for each item.')


def read_sheet(data: bytes, name: str, limit: int = MAX_TABLE_BYTES, reading: Reading | None = None) -> Sheet:
    """The one table in a file."""
    first, *others = read_sheets(data, name, limit, reading=reading)
    if others:
        titles = names_text([f'"{sheet.title}"' for sheet in (first, *others)])
        raise InputError(f'"{name}" has several sheets: {titles}. Save the one that you mean as a file of its own.')
    return first


def _read_csv(text: str, name: str, most_rows: int, reading: Reading) -> Sheet:
    if declared := re.match(r'"?sep=([\t;|,])"?[\t;|,]*(\r\n|\r|\n)', text, re.IGNORECASE):  # Excel hides this line
        separator = declared[1]
        text = text[declared.end() :]
    else:
        separator = max(_USUAL_DECIMAL, key=lambda candidate: _regular_rows(text[:200_000], candidate))
    separator = reading.choose("separator", "separator", separator, _SEPARATORS, Basis.EVIDENT)
    check_count(text.count(separator) + max(text.count("\n"), text.count("\r")), "cells", name, MAX_CELLS)
    try:
        rows = _rows(text, separator, name, most_rows)
    except InputError:  # spaces after a closing quote do no harm
        rows = _rows(re.sub(rf'" +(?=[{separator}\r\n]|$)', '"', text), separator, name, most_rows)
    found = find_decimal_mark(rows, _USUAL_DECIMAL[separator])
    mark = reading.choose("decimal", "decimal mark", found.mark, _DECIMALS, Basis.EVIDENT)
    return Sheet(rows, DecimalMark(mark, bool(mark)) if "decimal" in reading.stated else found)


def _split(text: str, separator: str, **options: Any) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, **options)


def _regular_rows(text: str, separator: str) -> int:
    """How many of the first rows a separator cuts into the same number of cells, two or more."""
    try:
        widths = Counter(len(cells) for cells in islice(_split(text, separator), 200) if len(cells) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0)


def _rows(text: str, separator: str, name: str, most_rows: int) -> list[Row]:
    rows = []
    number = 0
    try:
        for number, texts in enumerate(_split(text, separator, strict=True), 1):
            cells: list[Cell] = [unguard_text(cell.strip()) for cell in texts]
            if any(cells):
                rows.append(Row(number, cells))
                check_count(len(rows) - TITLE_ROWS, "rows", name, most_rows)
    except csv.Error as error:
        if "field limit" in str(error) and '"' not in text:
            raise InputError(f'"{name}", row {number + 1}: a cell is far too long. Is this file a table?') from None
        raise InputError(
            f'"{name}", row {number + 1}: a quotation mark is not closed at the end of its cell. '
            "Close it, or remove it."
        ) from None
    return rows
