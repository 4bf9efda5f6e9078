"""Rows to CSV and XLSX files that a spreadsheet opens as they are meant: text stays text, in any script."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Any

Value = str | float | bool | timedelta | None  # a timedelta is a time of day
Rows = Sequence[Sequence[Value]]  # the first row holds the headers

_FORMULA_START = r"'*[\s=+\-@＝＋－＠]"
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def guard_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula. A negative number is harmless."""
    return f"'{text}" if re.match(_FORMULA_START, text) and not re.fullmatch(r"-[0-9]+", text) else text


def unguard_text(text: str) -> str:
    """Undo `guard_text`."""
    return text[1:] if text.startswith("'") and guard_text(text[1:]) == text else text


def csv_bytes(rows: Rows) -> bytes:
    """UTF-8 with the byte-order mark without which Excel garbles Japanese."""
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(value) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(value: Value) -> str:
    if isinstance(value, str):
        return guard_text(value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.seconds + value.days * 86_400, 60)
        fraction = f".{value.microseconds:06}".rstrip("0").rstrip(".")
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}{fraction}"
    return "" if value is None else str(value).removesuffix(".0")


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """A workbook with a sheet for each title. openpyxl works in temporary files, so this may raise OSError."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        try:
            _fill(sheet, rows)
        except OSError:
            with suppress(Exception):  # left open, it would fail again and print a traceback when it is collected
                sheet.close()
            raise
        sheet.close()
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, rows: Rows) -> None:
    """The headers are bold, and always in view."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    bold = Font(bold=True)
    sheet.freeze_panes = "A2"
    for number, column in enumerate(zip(*rows[:200]), 1):
        widest = max(len(_csv_cell(value)) for value in column)
        sheet.column_dimensions[get_column_letter(number)].width = min(widest, 60) + 3
    for number, row in enumerate(rows):
        cells = [WriteOnlyCell(sheet, _xlsx_text(value) if isinstance(value, str) else value) for value in row]
        for cell, value in zip(cells, row):
            if isinstance(value, str):
                cell.data_type = "s"
                cell.quotePrefix = guard_text(value) != value
            if number == 0:
                cell.font = bold
        sheet.append(cells)


def _xlsx_text(text: str) -> str:
    return _NOT_IN_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
