"""Distances, times and lists as people say them, for messages and reasons."""

import math
import re
from collections.abc import Sequence
from typing import Literal

Measure = Literal["metres", "seconds"]

DAY = 86_400


def length_text(metres: float) -> str:
    """'850 m', '1.25 km' or '37.4 km'."""
    size = abs(metres)
    if size < 99.95:
        return f"{round(metres, 1) + 0.0:g} m"
    if size < 999.5:
        return f"{metres:.0f} m"
    return f"{metres / 1000:,.{2 if size < 9995 else 1}f} km"


def clock_text(seconds: float, *, exact: bool = False) -> str:
    """'09:20' or '00:30 the next day'. With `exact`, seconds are rounded up and shown unless they are zero."""
    whole = math.ceil(seconds - 1e-6) if exact else math.floor(seconds + 1e-6)
    day, rest = divmod(whole, DAY)
    text = f"{rest // 3600:02}:{rest // 60 % 60:02}" + (f":{rest % 60:02}" if exact and rest % 60 else "")
    return text if day == 0 else f"{text} the next day" if day == 1 else f"{text} on day {day + 1}"


def duration_text(seconds: float) -> str:
    """'45 s', '12 min' or '2 h 05 min'."""
    if seconds < 59.5:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def distance_text(distance: float, measure: Measure) -> str:
    """A distance as a problem measures it: '1.25 km', or with a mode '12 min'."""
    return length_text(distance) if measure == "metres" else duration_text(distance)


def names_text(names: Sequence[str], *, most: int = 6) -> str:
    """'Ann', 'Ann and Bo', or 'Ann, Bo and 12 more'."""
    shown = list(names) if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def plural_of(noun: str) -> str:
    """'parcels' or 'facilities'."""
    return re.sub(r"(?<=[^aeiou])y$", "ie", noun) + "s"


def count_text(count: int, noun: str, plural: str = "") -> str:
    """'1 parcel' or '3 parcels'."""
    return f"{count:,} {noun if count == 1 else plural or plural_of(noun)}"
