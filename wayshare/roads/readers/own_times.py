"""A network's own travel times or speeds: which column has them, for which mode, and in which unit."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wayshare.files.reading import Basis, Reading
from wayshare.roads.times import USUAL_KMH
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.routing.modes import Mode

NEEDS_A_MODE = "It seems to hold travel times or speeds, which count only with a mode."

_SECONDS_IN = {"s": 1.0, "min": 60.0, "h": 3600.0, "ms": 0.001}
_KMH_IN = {"kmh": 1.0, "mph": 1.609344, "mps": 3.6}
_UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "ms": "milliseconds"}
_UNIT_NAMES |= {"kmh": "km/h", "mph": "miles an hour", "mps": "metres a second"}
_UNIT_WORDS = {
    "s": "s|secs?|seconds?|sek(unden|under)?|segundos|secondes|秒",
    "min": "mins?|minut(es?|en|er|os|i)|分",
    "h": "h|hrs?|hours?|stunden|horas|heures",
    "ms": "ms|millis(econds)?",
    "kmh": "km?p?h|kmhr",
    "mph": "mph",
    "mps": "mps|ms",
}
_MODE_WORDS = {
    Mode.DRIVE: "driv(e|ing)|car|auto|truck|kfz|pkw",
    Mode.BIKE: "bik(e|ing)|bicycle|cycl(e|ing)|(fahr)?rad|v[eé]lo|自転車",
    Mode.WALK: "walk(ing)?|foot|ped(estrian)?|geh|fu(ss|ß)|徒歩",
}
_FILLER = "total|travel|trav|link|edge|free|flow|ff|avg|average|mean|est|cost|in|de"
_FILLER += "|fahr|fahrt|reise|res|kör|reis|走行|移動|旅行|所要"
_TIME = "time|tt|fft|duration|zeit|dauer|temps|dur[eé]e|parcours|trajet|tiempo|viaje|duraci[oó]n|tempo|tid|tijd|時間"
_SPEED = "speed|spd|geschwindigkeit|vitesse|velocidad|velocidade|hastighet|snelheid|速度"
_MATTERS = re.compile(
    rf"(^|_)({_TIME}|{_SPEED}|minutes|seconds|mph|kph|kmh|toll|maut|p[eé]age|peaje|fee|fare|cost|delay|penalty|hours"
    r"|z_?lev(el)?|level|grade_?sep\w*|impedance)(_|$)|time$|speed|zeit$|zlev|時間|速度|料金"
)


class Measure(NamedTuple):
    """What a header says of its column. `mode` and `unit` are None if it does not say."""

    is_speed: bool
    mode: Mode | None
    unit: str | None


def _words(header: str) -> str:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", unicodedata.normalize("NFKC", header[:80]))
    return re.sub(r"[\W_]+", "_", text.lower()).strip("_")


@lru_cache(1000)
def measure_in(header: str) -> Measure | None:
    """None unless a header such as "travel_time_s", "Fahrzeit (min)" or "free_speed" names a time or a speed."""
    word = _words(header).replace("_", "")
    modes = "|".join(f"(?P<{mode.value}>{words})" for mode, words in _MODE_WORDS.items())
    for is_speed, stem, units in ((False, _TIME, _SECONDS_IN), (True, _SPEED, _KMH_IN)):
        ends = "|".join(f"(?P<{unit}>{_UNIT_WORDS[unit]})" for unit in units)
        match = re.fullmatch(rf"(?:(?P<stem>{stem})|{_FILLER}|{modes}){{0,6}}(?:{ends})?", word)
        if not match:
            continue
        unit = next((unit for unit in units if match[unit]), None)
        ending = match[unit] if unit else ""
        is_plain_unit = len(ending) > 3 or ending in ("kph", "kmh", "mph") or _words(header).endswith(f"_{ending}")
        if match["stem"] or (unit not in (None, "h") and is_plain_unit):
            return Measure(is_speed, next((mode for mode in Mode if match[mode.value]), None), unit)
    return None


def may_matter(header: str) -> bool:
    """Whether a column seems to hold times, speeds, money or levels, and so is not to be called harmless."""
    return bool(_MATTERS.search(_words(header)) or measure_in(header))


def usual_owner(measure: Measure, modes: Sequence[Mode], *, is_street_map: bool = False) -> tuple[Mode, Basis]:
    """Whose times a column has, where its header may not say. Speeds, and a street map's times, are for driving."""
    if measure.mode:
        return measure.mode, Basis.EVIDENT
    if Mode.DRIVE in modes or measure.is_speed or is_street_map:
        return Mode.DRIVE, Basis.EVIDENT
    return modes[0], Basis.DOUBTFUL


def own_seconds(header: str, values: Floats, metres: Floats, mode: Mode, reading: Reading, *, is_speed: bool) -> Floats:
    """Each road's seconds; NaN where it has no value. A unit that is not named is that which gives the usual speed."""
    units = _KMH_IN if is_speed else _SECONDS_IN

    def seconds(unit: str) -> Floats:
        if is_speed:
            return np.asarray(3.6 * metres / np.where(values > 0, values * units[unit], np.nan))
        return values * units[unit]

    def misfit(unit: str) -> float:
        known = (seconds(unit) > 0) & (metres > 0)
        kmh = np.median(3.6 * metres[known] / seconds(unit)[known]) if known.any() else USUAL_KMH[mode]
        return abs(float(np.log(kmh / USUAL_KMH[mode])))

    measure = measure_in(header)
    named = measure.unit if measure and measure.unit in units else None
    if is_speed:
        in_miles = "unit" in reading.choices and reading.choices["unit"].value in ("mi", "ft")
        guess = "mph" if in_miles else "kmh"
    else:
        guess = "s" if misfit("s") < np.log(6) else min(("s", "min", "h"), key=misfit)
    options = {unit: _UNIT_NAMES[unit] for unit in units}
    basis = Basis.EVIDENT if named else Basis.DOUBTFUL
    why = "" if named else "Its header names no unit."
    found = seconds(reading.choose(f"units.{header}", f'unit of "{header}"', named or guess, options, basis, why))
    if missing := int(np.isnan(found).sum()):
        reading.remarks.append(f'"{header}" is empty for {missing:,} of the roads, so there the time is estimated.')
    return found
