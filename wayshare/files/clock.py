"""Clock times as people write them."""

import re
import unicodedata

from wayshare.solvers.core.errors import InputError

_CLOCK = re.compile(
    r"(?P<before>午前|午後)?(?P<hours>\d{1,3})"
    r"(?::(?P<minutes>\d\d)(?::(?P<seconds>\d\d(?:[.,]\d{1,9})?))?"
    r"|[h時](?:(?P<named_minutes>\d\d?)分?(?:(?P<named_seconds>\d\d?)秒)?)?"
    r"|(?:\.(?P<dotted_minutes>\d\d))?(?=[ap]|uhr))"
    r"(?:(?P<after>[ap])\.?m\.?|uhr|h)?",
    re.ASCII,
)
_NAMED = {"midnight": 0.0, "mitternacht": 0.0, "minuit": 0.0, "medianoche": 0.0, "noon": 43_200.0, "正午": 43_200.0}


def parse_clock(text: str) -> float:
    """Seconds from midnight for '8:00', '08:00:00', '8:00 AM', '8 pm', '8h30', '午後8時' or '８：００'.

    Hours from 24 on are the following days, as in timetables. A bare number is not a clock time.
    """
    plain = re.sub(r"(?<!\d)\s+|\s+(?![\d\s])", "", unicodedata.normalize("NFKC", text[:100]).lower()).replace(
        "時半", "時30分"
    )
    if plain in _NAMED:
        return _NAMED[plain]
    match = _CLOCK.fullmatch(plain) if len(text) <= 100 else None
    if match is None:
        raise InputError(f'"{text[:40]}" is not a clock time. Write it like 08:30 or 8:30 AM.')
    hours = int(match["hours"])
    minutes = int(match["minutes"] or match["named_minutes"] or match["dotted_minutes"] or 0)
    seconds = float((match["seconds"] or match["named_seconds"] or "0").replace(",", "."))
    if minutes > 59 or seconds >= 60:
        raise InputError(f'"{text}" is not a clock time: minutes and seconds go up to 59.')
    if half := match["before"] or match["after"]:
        if hours > 12:
            raise InputError(f'"{text}" is not a clock time: with AM or PM, hours go up to 12.')
        noon = half == "午後" or half == "p" or (half == "午前" and hours == 12)
        hours = hours % 12 + 12 * noon
    return hours * 3600 + minutes * 60 + seconds
