"""Cells that are no times: amounts with their units, modes, flags and points."""

import re
import unicodedata
from datetime import timedelta

from wayshare.files.cells import Cell, DecimalMark, cell_text
from wayshare.files.numbers import parse_number
from wayshare.scenario.fields import shown
from wayshare.scenario.tables.words import plain, words_of
from wayshare.solvers.core.errors import InputError

Units = dict[str, tuple[float, str]]  # by name: how many of the first it is, and how it is written

DURATIONS: Units = {
    "seconds": (1, "s sec secs second seconds sek 秒"),
    "minutes": (60, "min mins minute minutes minuten minutos 分"),
    "hours": (3600, "h hr hrs hour hours std 時間"),
}
_LENGTHS: Units = {
    "metres": (1, "m metre metres meter meters"),
    "kilometres": (1000, "km kilometre kilometres kilometer kilometers"),
    "miles": (1609.344, "mi mile miles"),
    "feet": (0.3048, "ft feet"),
    "yards": (0.9144, "yd yards"),
}
_SPEEDS: Units = {"km/h": (1, "kmh kph kmph"), "mph": (1.609344, "mph"), "m/s": (3.6, "ms mps")}
# Units that are only labels: sizes and pay count as they stand.
_LABELS = "kg t lb lbs l m3 litres liters units pcs pallets boxes parcels eur usd gbp sek jpy yen 円 個"
_MODES = {
    "drive": "drive driving driver car auto automobile van truck lorry taxi motorcycle motorbike moped pkw lkw coche "
    "voiture bil drivingcar 車 自動車 クルマ トラック 軽自動車 バイク",
    "bike": "bike biking bicycle bicycling cycle cycling cyclist ebike cargobike fahrrad rad velo vélo bici bicicleta "
    "fiets cykel 自転車",
    "walk": "walk walking walker foot onfoot pedestrian zufuss fuss apie àpied gång tillfots 徒歩 歩き 歩行",
}
_MODE_OF = {word: mode for mode, words in _MODES.items() for word in words.split()}
_FLAGS = dict.fromkeys(["true", "yes", "y", "1", "x", "ja", "oui", "si", "sí", "wahr", "はい"], True)
_FLAGS |= dict.fromkeys(["false", "no", "n", "0", "nein", "nej", "non", "falsch", "いいえ"], False)
_NUMBER = r"([+-]?\d+(?:\.\d*)?(?:e[+-]?\d{1,2})?)"
_WKT = re.compile(rf"(?:srid=4326;)? *point *(?:zm?|m)? *\( *{_NUMBER} +{_NUMBER}(?: +\S+){{0,2}} *\)", re.ASCII)
_PAIR = re.compile(r"\(?(-?\d+\.\d+)[,; ] *(-?\d+\.\d+)\)?", re.ASCII)  # "57.70, 11.95", as web maps copy a point
_MONEY = re.compile(r"[€$£¥￥円]|\b(?:eur|usd|gbp|sek|jpy|kr)\b", re.IGNORECASE)


def units_of(key: str) -> Units:
    return DURATIONS if key.endswith("_seconds") else {"max_detour": _LENGTHS, "speed_kmh": _SPEEDS}.get(key, {})


def unit_named(word: str, units: Units) -> str | None:
    return next((name for name, (_, written) in units.items() if word in written.split()), None)


def cuts_before_unit(header: str) -> list[tuple[str, str]]:
    """The ways to part a header into a plain name and its last words, which may be a unit."""
    words = words_of(header)
    cuts = [
        ("".join(words[:-n]).removesuffix("in" if words[-n - 1] == "in" else ""), "".join(words[-n:]))
        for n in (1, 2)
        if len(words) > n
    ]
    return [*cuts, (plain(header)[:-1], plain(header)[-1:])] if plain(header).endswith(("分", "秒")) else cuts


def is_label(unit: str) -> bool:
    return unit in _LABELS.split()


def has_own_unit(cell: Cell) -> bool:
    return isinstance(cell, timedelta) or (isinstance(cell, str) and re.search(r"[^\d\s.,+-]", cell) is not None)


def is_money(cell: Cell) -> bool:
    return _MONEY.search(cell_text(cell)[:100]) is not None


def amount(cell: Cell, key: str, unit: str | None, decimal: DecimalMark) -> float:
    """In the key's own unit. A cell may have a unit of its own, as '5 min', '1 h 30 min' and '0:05:00' do."""
    units = units_of(key)
    text = unicodedata.normalize("NFKC", cell_text(cell)[:100]).lower()
    if units is DURATIONS and isinstance(cell, timedelta):
        return cell.total_seconds()
    if units is DURATIONS and (clock := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", text)):
        seconds = int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3] or 0)
        return seconds / 60 if unit == "seconds" and not clock[3] else seconds
    if units and (parts := re.findall(r"(\d[\d.,]*) ?([^\d\s.,]+) ?", text)):
        named = [(number, name) for number, word in parts if (name := unit_named(plain(word), units))]
        if len(named) == len(parts) and "".join(map("".join, parts)) == text.replace(" ", ""):
            return round(sum(parse_number(number, decimal) * units[name][0] for number, name in named), 6)
    if key in ("per_hour", "fixed", "per_parcel") and isinstance(cell, str):
        cell = _MONEY.sub("", cell).strip()
    number = parse_number(cell, decimal)
    factor = units[unit][0] if unit else 1
    return number if factor == 1 else round(number * factor, 6)


def mode_named(text: str) -> str | None:
    word = plain(text)
    return _MODE_OF.get(word) or _MODE_OF.get(word.removeprefix("by"))


def mode(text: str) -> str:
    if found := mode_named(text):
        return found
    raise InputError(f"{shown(text)} is no mode. Write car, bike or walk.")


def flag(text: str) -> bool:
    if (found := _FLAGS.get(plain(text))) is None:
        raise InputError(f"{shown(text)} is neither yes nor no. Write one of them.")
    return found


def point(text: str) -> dict[str, float] | None:
    """Of 'lat, lon', or of well-known text, which has the longitude first."""
    text = unicodedata.normalize("NFKC", text[:200]).lower()
    if found := _WKT.fullmatch(text):
        return {"lat": float(found[2]), "lon": float(found[1])}
    return {"lat": float(found[1]), "lon": float(found[2])} if (found := _PAIR.fullmatch(text)) else None
