"""A guess at what each column of a table holds, from its header and its cells."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from wayshare.files.cells import Cell, cell_text
from wayshare.files.dates import parse_dated
from wayshare.files.hours import parse_week
from wayshare.files.reading import Basis
from wayshare.files.rules import Rules
from wayshare.files.spans import parse_spans
from wayshare.roads.area import Area
from wayshare.scenario.columns import columns, keys_holding
from wayshare.scenario.fields import Document, Holds, Item
from wayshare.scenario.measures import applies
from wayshare.scenario.tables import values, words
from wayshare.scenario.tables.leftovers import Leftover, leftover
from wayshare.scenario.tables.words import DATE, DATES, END_DATE, HOURS, PLACE_OR_TIME, START_DATE, WINDOW, Rank, plain
from wayshare.solvers.core.errors import InputError

UNUSED = "unused"
CONSTRAINT = "constraint"
_SAMPLE = 30  # cells, by which a column is judged
_CURRENCY = {"currency", "currencycode", "ccy", "währung", "moneda", "devise", "valuta", "通貨"}
_LARGEST_USUAL_SIZE = 100


class Found(NamedTuple):
    """A column: its header, and its cells that are not empty."""

    header: str
    cells: list[Cell]

    def all(self, test: Callable[[str], object]) -> bool:
        return bool(self.cells) and all(test(cell_text(cell)[:200]) for cell in self.cells[:_SAMPLE])


class Guess(NamedTuple):
    """`unit` is the one that the header names. `slip` is the key for which the header seems a slip of the pen.

    A column that is left out is `unknown` if nothing shows it to be harmless.
    """

    key: str
    basis: Basis
    why: str = ""
    unit: str | None = None
    slip: str = ""
    unknown: bool = False


def _is_number(text: str) -> bool:
    return re.fullmatch(r"[+-]?[\d.,' ]+(e[+-]?\d+)?", text) is not None


def _is_time(text: str) -> bool:
    return re.search(r"\d[:：時]", text) is not None


def _is_window(text: str) -> bool:
    """Not '1-2', which could be anything, nor a time with a zone."""
    try:
        dated = parse_dated(text)
        return not (dated and "T" in text) and (_is_time(text) or not text.isascii()) and bool(parse_spans(text))
    except InputError:
        return False


def _is_hours(text: str) -> bool:
    """A window, hours by the day of the week, or a way to say "always open"."""
    try:
        week = parse_week(text)
    except InputError:
        return False
    has_days = week.count(week[0]) < len(week) or re.match(r"[^\W\d]{2}.*\d:\d", text) is not None
    return _is_window(text) or has_days or (week[0] == [] and "24" in text)


def _has_date(text: str) -> bool:
    return bool(parse_dated(text) or re.match(r"\d{4}[-/]\d\d?[-/]", text))


@dataclass
class Guesser:
    """`guesses` is by position, and begins with what the user stated."""

    model: type[Item]
    document: Document
    found: dict[int, Found]
    rows: int
    area: Area
    rules: Rules
    guesses: dict[int, Guess] = field(default_factory=dict)

    def guess_all(self) -> dict[int, Guess]:
        candidates = sorted(
            (self._order(rank, key, column), at, rank, key, unit)
            for at, column in self.found.items()
            for rank, key, unit in list(self._meanings(column))[:1]
        )
        for _, at, rank, key, unit in candidates:
            if at not in self.guesses:
                self.guesses[at] = self._by_header(self.found[at], rank, key, unit)
        for step in (self._place_or_time, self._by_cells, self._left_out):
            for at, column in self.found.items():
                if at not in self.guesses and (guess := step(column)):
                    self.guesses[at] = guess
        return self.guesses

    def _gives(self, *keys: str) -> bool:
        return any(guess.key in keys for guess in self.guesses.values())

    def _has(self, key: str) -> bool:
        return self._gives(key, f"{key}_lat", f"{key}_lon", *([WINDOW, HOURS] if key in ("earliest", "latest") else []))

    def _applies(self, key: str) -> bool:
        return applies(key, self.document, of_item=True)

    def _meanings(self, column: Found) -> Iterator[tuple[Rank, str, str | None]]:
        """The likeliest first."""
        former = not self.rules.loose_headers
        word = plain(column.header)
        known = words.spellings(self.model, self.rules)
        found = list[tuple[Rank, str, str | None]]()
        for stem, last in [] if former else values.cuts_before_unit(column.header):
            for rank, key in (*known.get(stem + "s", ()), *known.get(stem, ())):
                is_time = key in keys_holding(self.model, Holds.TIME)
                if unit := values.unit_named(last, values.DURATIONS if is_time else values.units_of(key)):
                    found.append((max(rank, Rank.SYNONYM), key, unit))
                elif key in ("size", "capacity", "per_hour", "fixed", "per_parcel") and values.is_label(last):
                    found.append((Rank.LOOSE, key, None))
        whole = known.get(word) or ([] if former else known.get(words.without_filler(word), []))
        named = [(rank, key, next((unit for _, x, unit in found if x == key), None)) for rank, key in whole]
        for rank, key, unit in sorted(named + found, key=lambda meaning: not self._applies(meaning[1])):
            is_time = key in keys_holding(self.model, Holds.TIME) and not former
            if is_time and rank and self._has_windows(column):
                own = "pickup_windows" if key == "earliest" else "delivery_windows"
                yield rank, own if own in columns(self.model) and rank is Rank.LOOSE else WINDOW, None
            else:
                yield rank, key, unit

    def _has_windows(self, column: Found) -> bool:
        return column.all(_is_hours if self.rules.newer_headers else _is_window)

    def _tells_apart(self, column: Found) -> bool:
        return len(set(map(cell_text, column.cells))) == self.rows

    def _order(self, rank: Rank, key: str, column: Found) -> tuple[bool, bool, bool, Rank]:
        """Dates come after the times that may have their own, and that of a delivery last.

        Of several ids, one that tells the rows apart comes first.
        """
        is_of_delivery = key == DATE and self.rules.newer_headers and words.names_the_end(column.header)
        repeats = key == "id" and rank > Rank.KEY and not self._tells_apart(column)
        return key in DATES, is_of_delivery, repeats, rank

    def _by_header(self, column: Found, rank: Rank, key: str, unit: str | None) -> Guess:
        if not self._applies(key):
            lacks = "has no mode" if self.document.get("mode") is None else "has a mode"
            if rank is Rank.LOOSE or not column.cells:
                return Guess(UNUSED, Basis.HARMLESS, unknown=True)
            return Guess(CONSTRAINT, Basis.DOUBTFUL, f'The scenario {lacks}, so "{key}" does not apply.')
        is_of_delivery = key == DATE and self.rules.newer_headers and words.names_the_end(column.header)
        if is_of_delivery and self._gives(DATE, START_DATE):
            key = END_DATE
        if self._gives(key) or (key == WINDOW and self._has("earliest") and self._has("latest")):
            return self._second(column, rank, key)
        is_unsure = rank is Rank.LOOSE or key in DATES or (key == "id" and rank is Rank.SYNONYM and self.rows)
        if is_unsure and (other := self._objection(column, key)):
            return other
        if rank is Rank.LOOSE and key != "id" and not key.endswith(("_lat", "_lon")):
            return Guess(key, Basis.DOUBTFUL, "Its header may mean other things too.", unit)
        return Guess(key, Basis.HARMLESS if rank is Rank.LOOSE else Basis.EVIDENT, "", unit)

    def _second(self, column: Found, rank: Rank, key: str) -> Guess:
        """For a column whose key another gives."""
        givers = {at: guess for at, guess in self.guesses.items() if guess.key == key}
        if rank is Rank.KEY and any(guess.basis is Basis.EVIDENT for guess in givers.values()):
            return Guess(key, Basis.EVIDENT)  # which is refused
        if self.rules.needs_evidence:
            is_label = key in self._places and not column.all(self._is_place)
            is_label |= any(self.found[at].cells == column.cells for at in givers)
        else:
            is_label = key.removesuffix("_lat").removesuffix("_lon") in self._places
        if is_label or key == "id" or not column.cells:
            return Guess(UNUSED, Basis.HARMLESS)
        return Guess(CONSTRAINT, Basis.DOUBTFUL, f'Another column gives "{key}".')

    def _is_place(self, text: str) -> bool:
        """A number may be a junction's by chance."""
        return (text in self.area.network.index and not _is_number(text)) or values.point(text) is not None

    @property
    def _places(self) -> list[str]:
        return keys_holding(self.model, Holds.PLACE)

    def _objection(self, column: Found, key: str) -> Guess | None:
        """What a column is taken for instead, if its cells do not bear out a loose header."""
        if key in ("size", "count") and plain(column.header) == "amount" and self._is_money(column):
            return Guess(UNUSED, Basis.DOUBTFUL, f'It looks like money, and not like a "{key}".', unknown=True)
        if key in DATES:
            if other := self._beside_dated_times(key):
                return other
            fits = column.all(lambda text: parse_dated(text) or re.fullmatch(r"[3-7]\d{4}(\.\d+)?", text))
            return None if fits or not column.cells else Guess(CONSTRAINT, Basis.DOUBTFUL, "It has no whole dates.")
        if key == "id":
            fits = self._tells_apart(column)
        elif key.endswith(("_lat", "_lon")):
            fits = self.area.geographic and column.all(lambda text: re.fullmatch(r"[+-]?1?\d?\d([.,]\d+)?", text))
        else:
            fits = key != "mode" or column.all(values.mode_named)
        return None if fits else Guess(UNUSED, Basis.DOUBTFUL if key == "mode" else Basis.HARMLESS, unknown=key != "id")

    def _beside_dated_times(self, key: str) -> Guess | None:
        """A column of dates adds nothing to an end whose times have their own."""
        timed = {guess.key: self.found[at] for at, guess in self.guesses.items()}
        dated = {end for end in ("earliest", "latest", WINDOW) if end in timed and timed[end].all(_has_date)}
        if not dated:
            return None
        if not self.rules.newer_headers or dated & {WINDOW, "latest" if key == END_DATE else "earliest"}:
            return Guess(UNUSED, Basis.HARMLESS)
        return Guess(CONSTRAINT, Basis.DOUBTFUL, "The deadlines have dates of their own.") if key == DATE else None

    def _is_money(self, column: Found) -> bool:
        has_currency = any(plain(other.header) in _CURRENCY for other in self.found.values())
        texts = [cell_text(cell) for cell in column.cells[:_SAMPLE]]
        prices = [found for text in texts if (found := re.fullmatch(r"(\d{1,9})[.,]\d\d", text))]
        priced = len(prices) == len(texts) and any(int(found[1]) >= _LARGEST_USUAL_SIZE for found in prices)
        return has_currency or priced or any(map(values.is_money, texts))

    def _place_or_time(self, column: Found) -> Guess | None:
        """Beside coordinates, "From" may as well hold an address."""
        word = plain(column.header)
        keys = list(PLACE_OR_TIME.get(words.without_filler(word) if self.rules.loose_headers else word, ()))
        for key in (key for key in keys if key in columns(self.model) and not self._has(key)):
            if key == keys[0] or any(_is_time(cell_text(cell)) for cell in column.cells):
                return Guess(key, Basis.EVIDENT)
            if column.all(_is_number) and word in PLACE_OR_TIME and self.rules.loose_headers:
                return Guess(CONSTRAINT, Basis.DOUBTFUL, "Its numbers may be times.")
        return None

    def _by_cells(self, column: Found) -> Guess | None:
        if not self.rules.loose_headers:
            return None
        if WINDOW in words.titles(self.model) and not self._has("latest") and self._has_windows(column):
            return Guess(WINDOW, Basis.DOUBTFUL, "Its cells look like windows of time.")
        free = [key for key in self._places if not self._has(key)]
        if free and column.all(lambda text: text[:1].isalpha() and values.point(text)):
            return Guess(free[0], Basis.DOUBTFUL, "Its cells are points.")
        return None

    def _left_out(self, column: Found) -> Guess:
        """A slip of the pen must not make a limit vanish, but `country` is no slip for `count`."""
        word = plain(column.header)
        timed = column.all(_is_time)
        numeric = column.all(_is_number)
        kind = leftover(column.header, column.all, self._is_place, places=len(self._places))
        for key, field_ in columns(self.model).items():
            if self._has(key) or not self._applies(key) or len(key) < 4 or not column.cells:
                continue
            if key == HOURS or not words.is_known(key, self.model, self.rules):
                continue
            if kind is Leftover.MONEY and key == "co2_g_per_km":
                continue
            fits = {Holds.TIME: timed or numeric, Holds.NUMBER: numeric, Holds.WHOLE: numeric}.get(field_.holds, True)
            if fits and words.is_slip(word, plain(key)):
                return Guess(CONSTRAINT, Basis.DOUBTFUL, f'It may be a slip for "{key}".', slip=key)
            if (
                fits
                and (numeric or timed)
                and f" {key.replace('_', ' ')} " in f" {' '.join(words.words_of(column.header))} "
                and key not in self._places
            ):
                return Guess(CONSTRAINT, Basis.DOUBTFUL, f'It may be "{key}" in some other unit.')
        if not column.cells:
            return Guess(UNUSED, Basis.HARMLESS)
        if words.names_a_constraint(column.header):
            return Guess(CONSTRAINT, Basis.HARMLESS)
        if not self.rules.needs_evidence:
            lacks_times = "latest" in columns(self.model) and not (self._has("earliest") and self._has("latest"))
            return Guess(CONSTRAINT if timed and lacks_times else UNUSED, Basis.HARMLESS)
        if kind in (Leftover.LABEL, Leftover.UNKNOWN):
            return Guess(UNUSED, Basis.HARMLESS, unknown=kind is Leftover.UNKNOWN)
        why = f"It seems to hold {kind.value}, which could change the answer."
        counts = kind is not Leftover.MONEY or self._counts_money
        return Guess(CONSTRAINT if counts else UNUSED, Basis.DOUBTFUL, why, unknown=True)

    @property
    def _counts_money(self) -> bool:
        """Vans go only with the least money, whatever the scenario says before they are added."""
        return self.document.get("objective") in ("money", "profit") or "depot" in columns(self.model)
