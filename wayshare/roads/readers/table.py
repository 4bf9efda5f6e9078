"""A network as a spreadsheet: an edge list or a distance matrix. Like a JSON network, it is used as it is."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from solvers.errors import InputError
from solvers.network import Floats
from solvers.wording import count_text
from wayshare.files.cells import Cell, Row, Sheet, cell_text
from wayshare.files.numbers import parse_number
from wayshare.files.sheet import read_sheet
from wayshare.roads import limits
from wayshare.roads.area import Area
from wayshare.roads.network_json import refuse, shown
from wayshare.roads.readers.edge_list import TITLE_ROWS, Header, find_header, length_in, read_edge_list
from wayshare.roads.streets import Streets

NO_ROAD = {"", "-", "–", "—", "x", "inf", "infinity", "∞", "na", "n/a", "nan"}


def read_table(data: bytes, name: str) -> Area:
    sheet = _without_margin(read_sheet(data, name))
    if header := find_header(sheet):
        return read_edge_list(sheet, header, name)
    for above, row in enumerate(sheet.rows[:TITLE_ROWS], 1):
        body = sheet.rows[above:]
        places = [cell_text(cell) for cell in row.cells][-len(body) :] if len(body) > 1 else []
        if len(places) == len(body) > 1 and set(places) == {cell_text(other.cells[0]) for other in body}:
            by_place = {cell_text(other.cells[0]): Row(other.number, other.cells[1:]) for other in body}
            return _read_matrix(places, [by_place[place] for place in places], sheet, name)
    size = len(sheet.rows)
    if size > 1 and all(
        len(row.cells) == size and _number(row.cells[at], sheet) == 0 for at, row in enumerate(sheet.rows)
    ):
        return _read_matrix([str(number + 1) for number in range(size)], sheet.rows, sheet, name)
    if len(first := sheet.rows[0].cells) == 3 and first[0] != "" and _number(first[2], sheet) is not None:
        return read_edge_list(sheet, Header({"from": 0, "to": 1, "length": 2}, 1.0, 0, 3), name)
    raise InputError(
        f'"{name}" is not a map, an edge list or a distance matrix: it begins with '
        f'{shown(", ".join(map(cell_text, first[:20])))}. An edge list has the columns "from", "to" and "length". '
        "A matrix has the same places in its first row and its first column."
    )


def _without_margin(sheet: Sheet) -> Sheet:
    """Without the empty cells to the right of each row, and the empty columns to the left of all."""
    filled = [[at for at, cell in enumerate(row.cells) if cell != ""] for row in sheet.rows]
    left = min(columns[0] for columns in filled)
    return sheet._replace(rows=[Row(row.number, row.cells[left : at[-1] + 1]) for row, at in zip(sheet.rows, filled)])


def _number(cell: Cell, sheet: Sheet) -> float | None:
    with suppress(InputError):
        return parse_number(cell, sheet.decimal, small=True)
    return None


def _read_matrix(places: list[str], rows: list[Row], sheet: Sheet, name: str) -> Area:
    """Rows are origins. A matrix that is symmetric, or filled on one side of its diagonal only, is two-way."""
    if twice := [place for place, count in Counter(places).items() if count > 1 or not place]:
        raise InputError(f'"{name}" has the place {shown(twice[0])} twice, or without a name. Give each its own.')
    limits.refuse_network(len(places), len(places) * (len(places) - 1))
    lengths = np.full((len(places),) * 2, math.inf)
    refuse(_fill(lengths, places, rows, sheet, name))
    np.fill_diagonal(lengths, math.inf)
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
    streets, nowhere = Streets.of(tails, heads, lengths[tails, heads]), np.full((len(places), 2), np.nan)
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
