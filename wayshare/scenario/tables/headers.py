"""Which column of a table holds which key."""

import re
from dataclasses import dataclass, field

from wayshare.files.cells import Cell, Row, Sheet, cell_text
from wayshare.files.limits import TITLE_ROWS, check_count
from wayshare.files.reading import Basis, Reading
from wayshare.files.rules import Rules
from wayshare.roads.area import Area
from wayshare.scenario.columns import columns
from wayshare.scenario.fields import Document, Holds, Item, shown
from wayshare.scenario.measures import applies
from wayshare.scenario.tables import values
from wayshare.scenario.tables.guessing import CONSTRAINT, UNUSED, Found, Guess, Guesser
from wayshare.scenario.tables.layout import MOST_COLUMNS, column_names, header_and_body, letters
from wayshare.scenario.tables.words import PLACE_OR_TIME, plain, spellings, titles
from wayshare.solvers.core.problem import refuse

_LEFT_OUT = {UNUSED: "left out", CONSTRAINT: "left out, though a constraint"}
_MOST_MINUTES = 30  # a stop that is no longer than this, in no unit, is likelier in minutes than in seconds


@dataclass(frozen=True)
class Header:
    """`at` gives the position of each key, or of a place's "_lat" and "_lon"; `body` is the rows below."""

    row: Row
    body: list[Row]
    at: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)

    def text(self, position: int) -> str:
        return cell_text(self.row.cells[position]) if position < len(self.row.cells) else ""

    def label(self, position: int) -> str:
        """'"Capacity"', or 'D' for a column without a header."""
        return shown(self.text(position)) if self.text(position) else letters(position)

    def gives(self, key: str) -> bool:
        return key in self.at or f"{key}_lat" in self.at or f"{key}_lon" in self.at

    def cell(self, row: Row, key: str) -> Cell:
        position = self.at.get(key, len(row.cells))
        return row.cells[position] if position < len(row.cells) else ""

    def cells(self, key: str) -> list[Cell]:
        """Those that are not empty."""
        return [cell for row in self.body if (cell := self.cell(row, key)) != ""] if key in self.at else []


def _known(row: Row, model: type[Item], rules: Rules) -> int:
    words = {plain(cell_text(cell)) for cell in row.cells[:MOST_COLUMNS]}
    return sum(word in spellings(model, rules) or word in PLACE_OR_TIME for word in words)


def fits(sheet: Sheet, model: type[Item], rules: Rules) -> bool:
    return any(_known(row, model, rules) >= 2 for row in sheet.rows[:TITLE_ROWS])


def find_header(sheet: Sheet, model: type[Item], document: Document, reading: Reading, name: str, area: Area) -> Header:
    """`name` is the table's in a refusal."""
    header = Header(*header_and_body(sheet, lambda row: _known(row, model, reading.rules), reading))
    cells: dict[int, list[Cell]] = {at: [] for at, cell in enumerate(header.row.cells) if cell != ""}
    for row in header.body:
        for at, cell in enumerate(row.cells):
            if cell != "":
                cells.setdefault(at, []).append(cell)
        check_count(len(cells), "columns", reading.source, MOST_COLUMNS)
    found = {at: Found(header.text(at), cells[at]) for at in sorted(cells)}
    keys = {at: f"columns.{title}" for at, title in column_names({at: x.header for at, x in found.items()}).items()}
    options = {key: title for key, title in titles(model).items() if applies(key, document, of_item=True)} | _LEFT_OUT
    stated = {at: Guess(reading.stated[key], Basis.STATED) for at, key in keys.items() if key in reading.stated}
    guesses = Guesser(model, document, found, len(header.body), area, reading.rules, stated).guess_all()
    faults = []
    for at, choice in keys.items():
        guess = guesses[at]
        label = f"column {header.label(at)}"
        key = reading.choose(choice, label, guess.key, options, guess.basis, guess.why)
        if guess.slip:
            faults.append(
                f'there is no key {header.label(at)}. If you mean "{guess.slip}", call it that. '
                "If not, remove the column."
            )
        elif key in _LEFT_OUT and found[at].cells:
            reading.leave_out(label, constraint=key == CONSTRAINT, unknown=guess.unknown)
        elif key not in _LEFT_OUT and header.at.setdefault(key, at) != at:
            faults.append(
                f'the columns {header.label(header.at[key])} and {header.label(at)} both give "{key}". Keep one.'
            )
    for key, at in header.at.items():
        _choose_unit(header, key, guesses[at].unit, model, reading)
    faults = faults or _missing(header, model)
    if faults and not header.at:
        faults = [f"no header is known. Say what each column holds, or name them: {', '.join(columns(model))}."]
    refuse([f"{name}, row {max(header.row.number, 1)}: {fault}" for fault in faults])
    return header


def _choose_unit(header: Header, key: str, named: str | None, model: type[Item], reading: Reading) -> None:
    text = header.text(header.at[key])
    is_time = key in columns(model) and columns(model)[key].holds is Holds.TIME
    units = values.DURATIONS if is_time else values.units_of(key)
    named = named or next(
        filter(None, (values.unit_named(last, units) for _, last in values.cuts_before_unit(text))), None
    )
    if not units or (is_time and not named):
        return
    bare = [cell_text(cell) for cell in header.cells(key) if not values.has_own_unit(cell)]
    clocks = [cell for cell in header.cells(key) if re.fullmatch(r"\d+:\d\d", cell_text(cell))]
    guess = named or next(iter(units))
    basis = Basis.EVIDENT
    why = ""
    if not named and plain(text) != plain(key) and (bare or clocks):
        basis = Basis.DOUBTFUL
        why = "Its header names no unit."
        short = all(re.fullmatch(r"\d\d?([.,]\d+)?", x) and float(x.replace(",", ".")) <= _MOST_MINUTES for x in bare)
        guess = "minutes" if units is values.DURATIONS and short else guess
    label = f"unit of {header.label(header.at[key])}"
    header.units[key] = reading.choose(f"units.{key}", label, guess, {unit: unit for unit in units}, basis, why)


def _missing(header: Header, model: type[Item]) -> list[str]:
    faults = []
    for key, column in columns(model).items():
        halves = [half for half in (f"{key}_lat", f"{key}_lon") if half not in header.at]
        if len(halves) == 1:
            faults.append(f'there is no column "{halves[0]}". A place needs both of its coordinates.')
        elif column.required and key != "id" and not header.gives(key):
            other = f', or "{key}_lat" and "{key}_lon"' if column.holds is Holds.PLACE else ""
            faults.append(f'there is no column "{key}". Add it{other}, or say which column holds it.')
    return faults
