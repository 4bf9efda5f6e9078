"""What each column of an edge list holds, and in which unit."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from wayshare.files.cells import Row, Sheet, cell_text
from wayshare.files.reading import Basis, Reading
from wayshare.files.rules import Rules
from wayshare.roads.readers.codes import MOST_CODES, plain, tells_direction
from wayshare.roads.readers.own_times import NEEDS_A_MODE, may_matter, measure_in, usual_owner
from wayshare.solvers.routing.modes import Mode

TITLE_ROWS = 20
METRES_IN = {"m": 1.0, "km": 1000.0, "mi": 1609.344, "ft": 0.3048, "yd": 0.9144}
UNITS = {"m": "metres", "km": "kilometres", "mi": "miles", "ft": "feet", "yd": "yards"}
ENDS = {
    "from": ("from", "source", "u", "origin", "start", "tail", "anode", "node1", "src", "始点", "起点"),
    "to": ("to", "target", "v", "destination", "end", "head", "bnode", "node2", "dst", "終点"),
}
AXES = {"lat": ("lat", "latitude"), "lon": ("lon", "lng", "long", "longitude"), "x": ("x",), "y": ("y",)}

_UNIT_WORDS = {
    "m": "m metres meters metre meter",
    "km": "km kilometres kilometers kilometre kilometer",
    "mi": "mi miles mile",
    "ft": "ft feet foot",
    "yd": "yd yards yard",
}
UNIT_OF = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_LENGTHS = ("length", "distance", "dist", "len", "", "weight", "cost", "距離", "長さ", "延長")  # the likeliest first
_MORE_LENGTHS = ("länge", "laenge", "entfernung", "longueur", "longitud", "distancia", "linklength", "shapelength")
_LOOSE_LENGTHS = ("weight", "cost")
_FIRST_SPELLINGS = {
    **{end: [word + more for word in words for more in ("", "id", "node", "nodeid")] for end, words in ENDS.items()},
    **{f"{end}_{axis}": [a + b for a in ENDS[end] for b in AXES[axis]] for end in ENDS for axis in AXES},
    "length": [
        word + unit for word in _LENGTHS for unit in ("", "m", "metres", "meters", "km", "mi", "miles") if word + unit
    ],
    "oneway": ["oneway", "directed", "一方通行"],
    "name": ["name", "street", "streetname", "road", "roadname"],
    "class": ["class", "highway"],
}  # all that plans of format 1 were made with
_WORDS = (*(word for word in _LENGTHS if word not in _LOOSE_LENGTHS), *_MORE_LENGTHS)
_SPELLINGS = _FIRST_SPELLINGS | {
    # A column that names its unit is the length, whatever stands beside it.
    "length": [word + joint + unit for word in (*_WORDS, *_LOOSE_LENGTHS) for joint in ("", "in") for unit in UNIT_OF]
    + [word for word in (*_WORDS, *_LOOSE_LENGTHS) if word],
    **{
        f"{end}_{axis}": [*_FIRST_SPELLINGS[f"{end}_{axis}"], f"{axis}{n}"]
        for n, end in enumerate(ENDS, 1)
        for axis in AXES
    },
    "class": ["class", "highway", "facilitytype", "roadclass", "fclass"],
    "reverse_cost": ["reversecost", "rcost", "costreverse", "backwardcost", "reverselength"],
    "cost": ["cost"],
    "uses": ["alloweduses", "modes"],
}
_MORE_ENDS = {
    "from": (*ENDS["from"], "o", "orig", "input", "von", "de", "origen", "origine", "från", "van", "出発地"),
    "to": (*ENDS["to"], "d", "dest", "nach", "a", "à", "vers", "destino", "ziel", "till", "naar", "到着地", "目的地"),
}
_END_NOUNS = ("", "id", "oid", "fid", "no", "name", "code", "index", "zone", "zoneid", "taz", "node", "nodeid", "point")
_TOTALS = [f"{whole}{word}" for whole in ("total", "network") for word in (*_SPELLINGS["length"], *UNIT_OF)]
_LONG_SPELLINGS = _SPELLINGS | {
    **{end: [*_SPELLINGS[end], *(a + b for a in words for b in _END_NOUNS)] for end, words in _MORE_ENDS.items()},
    "length": [*_TOTALS, *_SPELLINGS["length"]],
}
TIME_ROLES = {f"{mode}_{what}": (mode, what == "speed") for what in ("time", "speed") for mode in Mode}
ROLES = {
    "": "left out",
    "from": "from",
    "to": "to",
    "length": "length",
    "oneway": "one-way",
    "cost": "cost, below 0 if closed",
    "reverse_cost": "cost back, below 0 if closed",
    "uses": "allowed uses",
    "name": "street name",
    "class": "class",
    **{role: f"{'speed' if is_speed else 'time'} for {mode.doing}" for role, (mode, is_speed) in TIME_ROLES.items()},
    **{f"{end}_{axis}": f"{end} {axis}" for end in ENDS for axis in AXES},
}
_NUMBER = re.compile(r"-?[\d.,．，'’\s]+([eE][+-]?\d+)?")
_LIMIT_HEADER = re.compile(r"max(height|weight|width)|restrict.*|closed|private|access")


class Header(NamedTuple):
    """The column of each role, and the rows beneath. `titles` are as they are written."""

    columns: dict[str, int]
    titles: list[str]
    rows: list[Row]

    def texts(self, column: int) -> set[str]:
        return {cell_text(row.cells[column]) for row in self.rows if column < len(row.cells)} - {""}


def guess_header(sheet: Sheet, rules: Rules) -> Header | None:
    """The first row that names both ends and a length."""
    spellings = _SPELLINGS if rules.edge_exports else _FIRST_SPELLINGS
    spellings = _LONG_SPELLINGS if rules.long_matrices else spellings
    for above, row in enumerate(sheet.rows[:TITLE_ROWS], 1):
        titles = list(map(cell_text, row.cells))
        at = {plain(title): column for column, title in reversed(list(enumerate(titles)))}
        columns = {role: at[hits[0]] for role, words in spellings.items() if (hits := [w for w in words if w in at])}
        if {"from", "to", "length"} <= columns.keys():
            if "reverse_cost" not in columns or columns.get("cost") == columns["length"]:
                columns.pop("cost", None)  # alone beside a length, it may be a toll
            return Header(columns, titles, sheet.rows[above:])
    return None


def chosen_header(guess: Header, reading: Reading, modes: Sequence[Mode], basis: Basis) -> Header:
    """With the roles that the user states in place of those that were guessed."""
    roles = {column: role for role, column in guess.columns.items()}
    names = [
        title if title and guess.titles.index(title) == n else f"column {n + 1}" for n, title in enumerate(guess.titles)
    ]
    stated = {reading.stated.get(f"columns.{name}") for name in names}
    timed = _time_roles(guess, modes) if reading.rules.own_times else {}
    columns: dict[str, int] = {}
    for column, name in enumerate(names):
        role = roles.get(column, "")
        sure = basis
        why = ""
        if role == "length" and plain(name).removeprefix("total").removeprefix("network") in _LOOSE_LENGTHS:
            sure = Basis.DOUBTFUL
            why = "No column is called a length."
        elif column in timed:
            role, sure = timed[column]
            why = "Its header does not say whose they are."
        elif not role and not {"oneway", "reverse_cost"} & {*roles.values(), *columns} and reading.rules.edge_exports:
            codes = guess.texts(column)
            if found := tells_direction(name, codes) if len(codes) <= MOST_CODES else None:
                role = "oneway"
                sure = found
                why = "It seems to give each road's direction."
        role = "" if role in stated else role
        if not role:
            sure = Basis.DOUBTFUL if may_matter(name) else Basis.HARMLESS
            why = NEEDS_A_MODE if measure_in(name) and not modes else "It may hold times, money or levels."
        role = reading.choose(f"columns.{name}", f'"{name}"', role, ROLES, sure, why)
        if role in TIME_ROLES and TIME_ROLES[role][0] not in modes:
            reading.remarks.append(
                f'"{name}" is not used, since the network is not read for {TIME_ROLES[role][0].doing}.'
            )
        elif role:
            columns[role] = column
        elif _LIMIT_HEADER.fullmatch(plain(name)) and f"columns.{name}" not in reading.stated:
            reading.leave_out(f'the column "{name}"', constraint=True)
    return Header(columns, names, guess.rows)


def _time_roles(header: Header, modes: Sequence[Mode]) -> dict[int, tuple[str, Basis]]:
    """By column. Each mode has at most one, and a time comes before a speed."""
    found = {}
    for at, title in enumerate(header.titles):
        measure = measure_in(title) if modes and at not in header.columns.values() else None
        if measure and (cells := header.texts(at)) and any(map(_NUMBER.fullmatch, cells)):
            found[at] = measure
    roles = {}
    served = set()
    for at, measure in sorted(found.items(), key=lambda pair: (pair[1].is_speed, pair[1].mode is None)):
        mode, basis = usual_owner(measure, modes)
        if mode in modes and mode not in served:
            roles[at] = f"{mode}_{'speed' if measure.is_speed else 'time'}", basis
            served.add(mode)
    return roles


def unit_in(title: str) -> str | None:
    """The unit that a header such as "length_ft" or "km" names."""
    word = plain(title).removeprefix("total")
    stems: Collection[str] = [stem + joint for stem in (*_LENGTHS, *_MORE_LENGTHS) for joint in ("", "in")]
    last = re.split(r"[\W_]+", title.lower().strip(" )]"))[-1]
    return next(
        (UNIT_OF[word[len(stem) :]] for stem in stems if word.startswith(stem) and word[len(stem) :] in UNIT_OF),
        UNIT_OF.get(last),
    )


def choose_unit(named: str | None, reading: Reading, guess: str = "m", why: str = "The file does not say.") -> float:
    """The metres in one unit of the file's lengths."""
    basis = Basis.EVIDENT if named else Basis.DOUBTFUL
    return METRES_IN[reading.choose("unit", "unit of length", named or guess, UNITS, basis, "" if named else why)]
