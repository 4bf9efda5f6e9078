"""Which column of a table holds which key, whatever its author called it."""

import re
import unicodedata
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from itertools import product

from wayshare.files.cells import Row, Sheet, cell_text
from wayshare.scenario.columns import columns, keys_holding
from wayshare.scenario.fields import Holds, Item, shown
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.problem import refuse
from wayshare.solvers.core.wording import names_text

TITLE_ROWS = 50  # the header is sought among these
_SYNONYMS = {
    "id": "name, label, identifier, 名前, 氏名, 名称",
    "origin": "orig, source, pickup, home, 出発地, 出発, 起点, 集荷先",
    "destination": "dest, target, dropoff, delivery, 目的地, 到着地, 到着, 終点, 配達先",
    "at": "location, place, position, junction, node, 場所, 位置",
    "earliest": "earliest time, earliest start, earliest departure, start time, departure, departure time, ready, "
    "ready time, window start, available from, 出発時刻, 開始時刻",
    "latest": "latest time, latest arrival, end time, arrival, arrival time, arrive by, deadline, due, due time, "
    "window end, 到着時刻, 終了時刻, 期限",
    "capacity": "cap, 容量, 積載量",
    "size": "demand, amount, volume, quantity, qty, サイズ, 大きさ",
    "count": "quantity, qty, amount, number of loads, 数量, 台数",
    "speed_kmh": "speed, kmh, kph, speed kph, 速度",
    "max_detour": "detour, maximum detour",
}
_PLACE_OR_TIME = {  # a place if no other column gives it, else a time
    **dict.fromkeys(("from", "start"), ("origin", "earliest")),
    **dict.fromkeys(("to", "end"), ("destination", "latest")),
}
_AXES = {"lat": ("lat", "latitude", "緯度"), "lon": ("lon", "lng", "long", "longitude", "経度")}


@dataclass(frozen=True)
class Header:
    """`at` gives the position of each key, or of a place's "_lat" and "_lon"; `body` is the rows below."""

    row: Row
    at: dict[str, int]
    body: list[Row]

    def label(self, position: int) -> str:
        """'"Capacity"', or 'D' for a column without a header."""
        if text := cell_text(self.row.cells[position]) if position < len(self.row.cells) else "":
            return shown(text)
        return _letters(position)

    def gives(self, key: str) -> bool:
        return key in self.at or f"{key}_lat" in self.at or f"{key}_lon" in self.at


def _letters(position: int) -> str:
    return (_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def plain(text: str) -> str:
    """A header without its case, spaces, signs and hints, such as "(hh:mm)"."""
    text = unicodedata.normalize("NFKC", text[:100]).casefold()
    return re.sub(r"[(\[](hh?:mm(:ss)?|optional|required|deg(rees)?|wgs ?84)[)\]]|[\W_]", "", text)


@cache
def _spellings(model: type[Item]) -> dict[str, tuple[int, str]]:
    """Each spelling's rank (a key beats its synonyms) and what it holds."""
    places = keys_holding(model, Holds.PLACE)
    found: dict[str, tuple[int, str]] = {}
    for key, column in columns(model).items():
        words = [key, column.title, *filter(None, _SYNONYMS.get(key, "").split(", "))]
        if key == "id":
            words += [f"{model.noun} {word}" for word in ("id", "name", "")]
        if key in places:
            stems = [
                *words,
                *(word for word, keys in _PLACE_OR_TIME.items() if key in keys),
                *[""] * (len(places) == 1),
            ]
            for axis, names in _AXES.items():
                for stem, name in product(stems, names):
                    found[plain(stem + name)] = found[plain(name + stem)] = (0, f"{key}_{axis}")
            words += [stem + word for stem in filter(None, stems) for word in ("id", "node", "junction")]
        for word in words:
            found.setdefault(plain(word), (0 if word == key else 1, key))
    return {word: meaning for word, meaning in found.items() if word not in _PLACE_OR_TIME}


def _known(row: Row, model: type[Item]) -> int:
    words = {plain(cell_text(cell)) for cell in row.cells[:1000]}
    return len(words & (_spellings(model).keys() | _PLACE_OR_TIME.keys()))


def fits(sheet: Sheet, model: type[Item]) -> bool:
    return any(_known(row, model) >= 2 for row in sheet.rows[:TITLE_ROWS])


def find_header(sheet: Sheet, model: type[Item], name: str) -> tuple[Header, list[str]]:
    """The row that names most keys, and notices of the rows above it and of the columns that are left out."""
    row = max(sheet.rows[:TITLE_ROWS], key=lambda row: _known(row, model))
    if not _known(row, model):
        raise InputError(
            f"{name} has no row of headers: row {row.number} begins with {shown(cell_text(row.cells[0]))}. "
            f"Add a row above the items that names the columns: {', '.join(columns(model))}."
        )
    above = sheet.rows.index(row)
    header = Header(row, {}, sheet.rows[above + 1 :])
    faults = _assign(header, model)
    used = {position for row in header.body for position, cell in enumerate(row.cells) if cell != ""}
    left_out = sorted(used - set(header.at.values()))
    faults += _misspelt(header, model, left_out) or _missing(header, model)
    refuse([f"{name}, row {row.number}: {fault}" for fault in faults])
    notices = []
    if above:
        first = next(cell_text(cell) for cell in sheet.rows[0].cells if cell != "")
        notices.append(f"{name}: what stands above row {row.number} ({shown(first)}) is taken for a title.")
    if left_out:
        labels = names_text([header.label(position) for position in left_out], most=20)
        notices.append(f"{name}: no key of a {model.noun} is in column {labels}, so that is left out.")
    return header, notices


def _assign(header: Header, model: type[Item]) -> list[str]:
    words = [plain(cell_text(cell)) for cell in header.row.cells]
    meanings = sorted((*_spellings(model)[word], at) for at, word in enumerate(words) if word in _spellings(model))
    faults, ranks = [], {}
    for rank, key, position in meanings:
        if key not in header.at:
            header.at[key], ranks[key] = position, rank
        elif ranks[key] == rank and (key != "id" or rank == 0):
            both = f"{header.label(header.at[key])} and {header.label(position)}"
            faults.append(f'the columns {both} both give "{key}". Keep one of them.')
    for position, word in enumerate(words):
        free = [key for key in _PLACE_OR_TIME.get(word, ()) if key in columns(model) and not header.gives(key)]
        if free and (free[0] in _PLACE_OR_TIME[word][:1] or _looks_like_times(header, position)):
            header.at[free[0]] = position
    return faults


def _looks_like_times(header: Header, position: int) -> bool:
    """Beside coordinates, "From" may as well hold an address."""
    cells = [cell_text(row.cells[position]) for row in header.body if position < len(row.cells)]
    return any(re.search(r"\d[:：時]", cell) for cell in cells)


def _misspelt(header: Header, model: type[Item], left_out: list[int]) -> list[str]:
    """A slip of the pen, or another unit, must not make a limit vanish."""
    unfilled = {plain(key): key for _, key in _spellings(model).values() if not header.gives(key)}
    places = keys_holding(model, Holds.PLACE)
    unfilled = {word: key for word, key in unfilled.items() if key[:-4] not in places or key[:-4] not in header.at}
    faults = []
    for position in left_out[:100]:
        word = plain(cell_text(header.row.cells[position])) if position < len(header.row.cells) else ""
        close = get_close_matches(word, unfilled, 1, 0.75) or [key for key in unfilled if len(key) > 3 and key in word]
        if close and word not in _spellings(model):
            faults.append(
                f'there is no key {header.label(position)}. If you mean "{unfilled[close[0]]}", in the units of '
                "the template, call it that. If not, remove the column."
            )
    return faults


def _missing(header: Header, model: type[Item]) -> list[str]:
    faults = []
    for key, column in columns(model).items():
        halves = [half for half in (f"{key}_lat", f"{key}_lon") if half not in header.at]
        if len(halves) == 1:
            faults.append(f'there is no column "{halves[0]}". A place needs both of its coordinates.')
        elif column.required and key != "id" and not header.gives(key):
            other = f', or "{key}_lat" and "{key}_lon"' if column.holds is Holds.PLACE else ""
            faults.append(f'there is no column "{key}". Add it{other}.')
    return faults
