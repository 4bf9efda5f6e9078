"""A way's speed limit in one direction, whether it is tagged as a number or in words such as "DE:rural"."""

import re
from collections.abc import Mapping

from wayshare.roads.times import signed_limit

LIMIT_KEYS = ("maxspeed", "maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")

_MPH = 1.609344
_USUAL_KMH = {
    "urban": 50,
    "rural": 90,
    "trunk": 110,
    "expressway": 110,
    "motorway": 130,
    "none": 130,
    "living_street": 15,
    "walk": 7,
    "bicycle_road": 30,
    "cyclestreet": 30,
    "nsl_restricted": 30 * _MPH,
    "nsl_single": 60 * _MPH,
    "national": 60 * _MPH,
    "nsl_dual": 70 * _MPH,
}
_OTHER_KMH = {  # where a country or a region differs from the usual
    "urban": {30: "be-bru", 60: "ru by kz za"},
    "rural": {60: "jp", 70: "se be-vlg be-bru", 80: "ch cy dk fi fr ie mt nl no", 100: "at de za"},
    "trunk": {100: "at ch nl ro"},
    "motorway": {100: "jp", 110: "no ru se", 113: "gb uk", 120: "be ch es fi ie pt za", 140: "bg pl"},
}
_KMH_BY_PLACE = {
    (place, word): kmh
    for word, limits in _OTHER_KMH.items()
    for kmh, places in limits.items()
    for place in places.split()
}
_IN_WORDS = re.compile(r"(?:([a-z]{2}(?:-\w+)?):)?([a-z_]+)")
_ZONE = re.compile(r"([a-z]{2}):(?:zone:?)?(\d{1,3})")


def speed_limit(tags: Mapping[str, str], side: str = "forward") -> float | None:
    """In km/h. `side` is "forward" or "backward"."""
    for key in (f"maxspeed:{side}", *LIMIT_KEYS):
        if key in tags and (limit := _limit(tags[key].lower(), is_plain=key in ("maxspeed", f"maxspeed:{side}"))):
            return limit
    return None


def _limit(text: str, *, is_plain: bool) -> float | None:
    """The keys that give a limit's kind also hold other things, such as the date of a survey."""
    first = text.split(";")[0].strip()
    if zone := _ZONE.fullmatch(first):
        return float(zone[2]) * (_MPH if zone[1] in ("gb", "uk", "us") else 1)
    if (words := _IN_WORDS.fullmatch(first)) and (is_plain or words[2] != "none"):
        place = words[1] or ""
        word = words[2]
        return _KMH_BY_PLACE.get((place, word)) or _KMH_BY_PLACE.get((place[:2], word)) or _USUAL_KMH.get(word)
    return signed_limit(text) if is_plain else None
