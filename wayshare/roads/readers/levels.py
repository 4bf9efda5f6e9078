"""The levels of GIS lines and of their ends, by which a bridge does not meet the road beneath it."""

import re
from collections.abc import Collection, Mapping

from wayshare.files.reading import Basis, Reading
from wayshare.roads.readers.codes import plain

LEVEL_KEYS = ("bridge", "tunnel", "layer")
END_LEVEL_KEYS = ("from_level", "to_level")

_LEVEL = r"(node)?(z?lev(el)?|z?lvl|z|elev(ation)?|layer|grade(sep\w*)?|ebene|niveau|nivel|nivå|階層)"
_ENDS = (r"f|fr|from|start|beg(in)?|a|ref|von|始点", r"t|to|end|b|nref|nach|bis|終点")
_HEADERS = [re.compile(rf"({end}){_LEVEL}|{_LEVEL}({end})") for end in _ENDS]
_WHOLE = re.compile(r"-?\d\d?")
_YES = ("yes", "y", "true", "t", "1", "viaduct")
_MOST_LEVELS = 12


def end_level_columns(values: Mapping[str, Collection[str]], reading: Reading) -> dict[str, str]:
    """The key of each column that has the levels of the lines' starts or ends. Heights in metres are no levels."""
    guesses = [
        next(
            (header for header, cells in values.items() if pattern.fullmatch(plain(header)) and _are_levels(cells)), ""
        )
        for pattern in _HEADERS
    ]
    if not all(guesses) and not any(f"{key}_column" in reading.stated for key in END_LEVEL_KEYS):
        return {}
    options = {header: f'"{header}"' for header in values} | {"": "none"}
    chosen = {
        reading.choose(f"{key}_column", f"column of levels at the lines' {ends}", guess, options, Basis.EVIDENT): key
        for key, ends, guess in zip(END_LEVEL_KEYS, ("starts", "ends"), guesses)
    }
    return {header: key for header, key in chosen.items() if header}


def _are_levels(cells: Collection[str]) -> bool:
    return len(cells) <= _MOST_LEVELS and all(_WHOLE.fullmatch(cell) for cell in cells)


def end_levels(tags: Mapping[str, str]) -> tuple[float, float]:
    start, end = (float(text) if _WHOLE.fullmatch(text := tags.get(key, "")) else 0.0 for key in END_LEVEL_KEYS)
    return start, end


def level_of(tags: Mapping[str, str]) -> float:
    """Between its ends; 0 on the ground. A ramp lies between two levels."""
    if re.fullmatch(r"-?[1-9]\d?", layer := tags.get("layer", "")):
        return float(layer)
    built = float(tags.get("bridge", "").lower() in _YES) - float(tags.get("tunnel", "").lower() in _YES)
    return sum(end_levels(tags)) / 2 or built
