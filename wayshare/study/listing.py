"""The values of a sweep as people type them, where a comma may part values, thousands or decimals."""

import re

from wayshare.solvers.core.errors import InputError

_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_DECIMAL = re.compile(r"\d+,\d+")
_PADDED = re.compile(r"0\d\d(\.\d+)?")  # no one writes a value so: it is the end of a larger one


def listed(text: str) -> list[str]:
    """'1,000, 2,000' is two values, as is '0,5; 1,5', and '100,200' too. Raises InputError if it cannot be told."""
    words = [word.strip(",") for word in re.findall(r"[^\s;、，]+", text)]
    words = [word for word in words if word]
    values = []
    for word in words:
        pieces = [piece for piece in word.split(",") if piece]
        is_padded = any(map(_PADDED.fullmatch, pieces[1:]))
        if _THOUSANDS.fullmatch(word) and (len(words) > 1 or is_padded):
            values.append(word.replace(",", ""))
        elif _DECIMAL.fullmatch(word) and ";" in text:
            values.append(word.replace(",", "."))
        elif is_padded:
            raise InputError(f'"{word[:80]}" can be read in more than one way. Write it like 1000, 2000.')
        else:
            values += pieces
    return values
