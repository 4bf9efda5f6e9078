"""Which row of a table has its headers, and what its columns are called in a reading. It holds for any table."""

import re
from collections import Counter
from collections.abc import Callable, Mapping

from wayshare.files.cells import Cell, Row, Sheet, cell_text
from wayshare.files.limits import TITLE_ROWS
from wayshare.files.reading import Basis, Reading
from wayshare.scenario.fields import shown

MOST_COLUMNS = 1000
_NO_HEADERS = "none"


def letters(position: int) -> str:
    """A column's name in a spreadsheet: A to Z, and then AA."""
    return (letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def column_names(headers: Mapping[int, str]) -> dict[int, str]:
    """By position: the header, or the letter where there is none, or where another column has the same."""
    times = Counter(headers.values())
    names = {at: header for at, header in headers.items() if header and times[header] == 1}
    taken = set(names.values())
    for at in headers.keys() - names.keys():
        names[at] = f"{letters(at)} (no header)" if letters(at) in taken else letters(at)
    return {at: names[at] for at in headers}


def first_full_row(sheet: Sheet) -> Row:
    """Titles and notes above a table fill few cells."""
    first = sheet.rows[:TITLE_ROWS]
    filled = [sum(cell != "" for cell in row.cells) for row in first]
    return next(row for row, count in zip(first, filled) if 2 * count > max(filled))


def header_and_body(sheet: Sheet, known: Callable[[Row], int], reading: Reading) -> tuple[Row, list[Row]]:
    """The row with most `known` headers; or else the first full one, unless that has numbers, as an item does."""
    first = sheet.rows[:TITLE_ROWS]
    row = max(first, key=known)
    guess = str(row.number)
    basis = Basis.EVIDENT if row is first[0] else Basis.HARMLESS
    if known(row) < 2:
        row = first_full_row(sheet)
        is_item = any(re.fullmatch(r"[\d.,:+-]+", cell_text(cell)) for cell in row.cells) and not known(row)
        guess = _NO_HEADERS if is_item else str(row.number)
        basis = Basis.HARMLESS
    options = {str(each.number): f"row {each.number}" for each in first} | {_NO_HEADERS: "none"}
    chosen = reading.choose("header_row", "headers", guess, options, basis)
    if chosen == _NO_HEADERS:
        width = min(max(len(each.cells) for each in first), MOST_COLUMNS)
        blank: list[Cell] = [""] * width
        reading.show_rows([Row(0, [letters(at) for at in range(width)]), *first])
        return Row(0, blank), sheet.rows
    above = next(n for n, each in enumerate(first) if str(each.number) == chosen)
    header, *body = sheet.rows[above:]
    reading.show_rows([header, *body[:10]])
    if above:
        title = next(cell_text(cell) for cell in sheet.rows[0].cells if cell != "")
        reading.leave_out(f"what stands above row {header.number} ({shown(title)})")
    return header, body
