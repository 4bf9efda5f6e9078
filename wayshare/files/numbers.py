"""Numbers as people write them: decimal commas, thousands in groups, full-width digits."""

import math
import re
import unicodedata
from collections.abc import Iterable

from wayshare.files.cells import Broken, Cell, DecimalMark, Row, cell_text
from wayshare.solvers.core.errors import InputError

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", re.ASCII)
_WITH_DECIMALS = re.compile(r"[+-]?(?:\d+|\d{1,3}(?:[., ]\d{3})+(?=[.,]\d\d?$))([.,])\d+", re.ASCII)


def find_decimal_mark(rows: Iterable[Row], usual: str) -> DecimalMark:
    """The mark of those numbers that can be read in only one way, if they agree."""
    marks = {
        match[1]
        for row in rows
        for cell in row.cells
        if isinstance(cell, str) and (match := _WITH_DECIMALS.fullmatch(cell)) and not _EITHER_WAY.fullmatch(cell)
    }
    return DecimalMark(marks.pop(), True) if len(marks) == 1 else DecimalMark("" if marks else usual)


def parse_number(cell: Cell, decimal: DecimalMark, *, small: bool = False) -> float:
    """A finite number. "1,234" is refused unless the table shows its mark, or the value is `small`, like a latitude."""
    if isinstance(cell, Broken):
        raise InputError(f"{cell.cause}. Type the value itself.")
    number = cell if isinstance(cell, float) else _from_text(cell, decimal, small) if isinstance(cell, str) else None
    if number is None or not math.isfinite(number):
        raise InputError(f'"{cell_text(cell)[:40]}" is not a number. Write digits only, like 12 or 12.5.')
    return number


def _from_text(cell: str, decimal: DecimalMark, small: bool) -> float | None:
    if len(cell) > 100:
        return None
    text = unicodedata.normalize("NFKC", cell).strip().replace("−", "-")
    match = _EITHER_WAY.fullmatch(text)
    if match and not small and match[1] != decimal.mark:
        whole = text.replace(match[1], "")
        if decimal.certain:
            return float(whole)
        raise InputError(f'"{cell}" could have decimals or be {whole}. Write {whole}, or {text}0 for decimals.')
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if match := _GROUPED.fullmatch(text):
        return float(text.replace(match[1], "").replace(",", "."))
    return None
