"""A network as a spreadsheet: an edge list or a distance matrix. Like a JSON network, it is used as it is."""

import math
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import dropwhile

import numpy as np

from wayshare.files.cells import Cell, Row, Sheet, cell_text
from wayshare.files.numbers import parse_number
from wayshare.files.reading import Basis, Reading
from wayshare.files.sheet import read_sheet
from wayshare.roads import limits
from wayshare.roads.area import Area
from wayshare.roads.network_json import refuse, shown
from wayshare.roads.readers.edge_columns import TITLE_ROWS, Header, choose_unit, chosen_header, guess_header
from wayshare.roads.readers.edge_list import length_in, read_edge_list
from wayshare.roads.readers.gmns import Beside
from wayshare.roads.streets import Streets
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text
from wayshare.solvers.routing.modes import Mode

NO_ROAD = {"", "-", "–", "—", "x", "inf", "infinity", "∞", "na", "n/a", "nan"}


def read_table(data: bytes, reading: Reading, modes: Sequence[Mode], beside: Beside) -> Area:
    name = reading.source
    sheet = _without_margin(read_sheet(data, name, reading=reading))
    rows = sheet.rows
    first = sheet.rows[0].cells
    reading.show_rows(rows)
    header = guess_header(sheet, reading.rules)
    basis = Basis.EVIDENT
    if not header and not any(key.startswith("columns.") for key in reading.stated):
        if matrix := _unlabelled_matrix(sheet):
            return _read_matrix(*matrix, sheet, reading)
        corner = [len(row.cells) == len(rows) and _number(row.cells[at], sheet) == 0 for at, row in enumerate(rows)]
        is_list = _has_no_header(sheet) and len(first) == 3 and corner[1:] != [True, True]
        if not is_list and (matrix := _labelled_matrix(sheet, name)):
            return _read_matrix(*matrix, sheet, reading)
    if not header and _has_no_header(sheet):
        columns = {"from": 0, "to": 1, "length": 2} if len(first) == 3 else {}
        header = Header(columns, [""] * len(first), rows)
        basis = Basis.DOUBTFUL
    header = chosen_header(header or Header({}, list(map(cell_text, first)), rows[1:]), reading, modes, basis)
    if {"from", "to", "length"} <= header.columns.keys():
        return read_edge_list(header, sheet.decimal, reading, modes, beside)
    raise InputError(
        f'"{name}" is not a map, an edge list or a distance matrix: it begins with '
        f'{shown(", ".join(map(cell_text, first[:20])))}. An edge list has the columns "from", "to" and "length"; '
        "say which those are. A matrix has the same places in its first row and its first column."
    )


def _has_no_header(sheet: Sheet) -> bool:
    first = sheet.rows[0].cells
    return len(first) >= 3 and first[0] != "" and _number(first[2], sheet) is not None


def _unlabelled_matrix(sheet: Sheet) -> tuple[list[str], list[Row]] | None:
    """A square of numbers with zeros down its diagonal, whose places are numbered from 1 or named in a row on top.

    Rows above those are a title, if they are narrower.
    """
    size = len(sheet.rows[-1].cells)
    rows = list(dropwhile(lambda row: len(row.cells) < size, sheet.rows))
    if size < 2 or len(rows) - size not in (0, 1) or any(len(row.cells) != size for row in rows):
        return None
    top = rows[0].cells
    square = rows[-size:]
    if any(_number(row.cells[at], sheet) != 0 for at, row in enumerate(square)):
        return None
    if len(square) == len(rows):
        return ([str(n + 1) for n in range(size)], square) if None not in (_number(x, sheet) for x in top) else None
    names = [unicodedata.normalize("NFC", cell_text(cell)) for cell in top]
    return (names, square) if len(set(names)) == len(names) else None


def _labelled_matrix(sheet: Sheet, name: str) -> tuple[list[str], list[Row]] | None:
    """The places and their rows, in the order of the columns: found by a row with most of the first column's names."""
    labels = [unicodedata.normalize("NFC", cell_text(row.cells[0])) for row in sheet.rows]
    fold = str.casefold if len(set(map(str.casefold, labels))) == len(set(labels)) else str
    for above, header in enumerate(sheet.rows[:TITLE_ROWS], 1):
        rows = {fold(label): (label, row) for label, row in zip(labels[above:], sheet.rows[above:])}
        titles = [unicodedata.normalize("NFC", cell_text(cell)) for cell in header.cells]
        titles = titles if fold(titles[0]) in rows and len(titles) <= len(rows) else titles[1:]  # the corner
        keys = list(map(fold, titles))
        if len(keys) < 2 or 2 * sum(key in rows for key in keys) < max(len(keys), len(rows)):
            continue
        faults = [f"a column {shown(title)} but no such row" for title in titles if fold(title) not in rows]
        faults += [f"a row {shown(rows[key][0])} but no such column" for key in sorted(rows.keys() - set(keys))]
        for names in (titles, labels[above:]):
            faults += [f"the place {shown(place)} twice" for place, count in Counter(names).items() if count > 1]
        refuse(f'"{name}" has {fault}. A matrix has the same places across and down, once each.' for fault in faults)
        places, found = zip(*(rows[key] for key in keys))
        return list(places), [Row(row.number, row.cells[1:]) for row in found]
    return None


def _without_margin(sheet: Sheet) -> Sheet:
    """Without the empty cells to the right of each row, and the empty columns to the left of all."""
    filled = [[at for at, cell in enumerate(row.cells) if cell != ""] for row in sheet.rows]
    left = min(columns[0] for columns in filled)
    return sheet._replace(rows=[Row(row.number, row.cells[left : at[-1] + 1]) for row, at in zip(sheet.rows, filled)])


def _number(cell: Cell, sheet: Sheet) -> float | None:
    with suppress(InputError):
        return parse_number(cell, sheet.decimal, small=True)
    return None


def _read_matrix(places: list[str], rows: list[Row], sheet: Sheet, reading: Reading) -> Area:
    """Rows are origins. A matrix that is symmetric, or filled on one side of its diagonal only, is two-way."""
    name = reading.source
    if not all(places):
        raise InputError(f'"{name}" has a row and a column without a name. Name the place, or remove them.')
    limits.refuse_network(len(places), len(places) * (len(places) - 1))
    lengths = np.full((len(places),) * 2, math.inf)
    refuse(_fill(lengths, places, rows, sheet, name))
    np.fill_diagonal(lengths, math.inf)
    lengths *= choose_unit(None, reading)
    symmetric = np.array_equal(lengths, lengths.T)
    starts = {"rows": "its rows", "columns": "its columns"}
    basis = Basis.HARMLESS if symmetric else Basis.DOUBTFUL
    why = "The two ways differ, and rows are the usual origins."
    if reading.choose("origins", "origins", "rows", starts, basis, why) == "columns":
        lengths = lengths.T
    notices = []
    for side, half in (("above", lengths), ("below", lengths.T)):
        mirror = np.tril_indices(len(places), -1)
        if np.isinf(half[mirror]).all() or not half[mirror].any():
            half[mirror] = half.T[mirror]
            notices.append(f"Only the cells {side} the diagonal are filled, so every distance counts both ways.")
            break
    if zeros := int((lengths == 0).sum()):
        notices.append(f"Read {count_text(zeros, 'cell')} with 0 as a road of no length. For no road, leave it empty.")
    directed = not np.array_equal(lengths, lengths.T)
    tails, heads = np.nonzero(np.isfinite(lengths) if directed else np.triu(np.isfinite(lengths)))
    streets = Streets.of(tails, heads, lengths[tails, heads])
    nowhere = np.full((len(places), 2), np.nan)
    return Area(places, streets, nowhere, directed, geographic=False, notices=tuple(notices))


def _fill(lengths: Floats, places: list[str], rows: list[Row], sheet: Sheet, name: str) -> Iterator[str]:
    for origin, row in enumerate(rows):
        if len(row.cells) > len(places):
            yield f'"{name}", row {row.number}, has more distances than there are places. Remove those too many.'
        for destination, (place, cell) in enumerate(zip(places, row.cells)):
            try:
                if not (isinstance(cell, str) and cell.lower() in NO_ROAD):
                    lengths[origin, destination] = length_in(cell, sheet.decimal)
            except InputError as error:
                yield f'"{name}", row {row.number}, column {shown(place)}: {error}'
