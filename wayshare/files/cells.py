"""What a table is made of, whichever kind of file it came from."""

from datetime import datetime, timedelta
from typing import NamedTuple


class Broken(NamedTuple):
    """A spreadsheet cell with an error, or with a formula that was never worked out."""

    cause: str


Cell = str | float | bool | timedelta | datetime | Broken  # "" if empty; a time of day is a timedelta


class Row(NamedTuple):
    """A row that is not empty, under the number that a spreadsheet shows for it."""

    number: int
    cells: list[Cell]


class DecimalMark(NamedTuple):
    """A table's decimal mark: `certain` if its numbers show it, else the usual one for its separator, or ""."""

    mark: str = "."
    certain: bool = False


class Sheet(NamedTuple):
    """The rows of a CSV file, or of one sheet of a workbook with its `title`."""

    rows: list[Row]
    decimal: DecimalMark
    title: str = ""


def cell_text(cell: Cell) -> str:
    """A cell as its author sees it: the number 4711 is "4711", not "4711.0"."""
    if isinstance(cell, Broken):
        return cell.cause
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return str(cell)
