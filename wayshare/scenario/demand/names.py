"""The zones or junctions that a table of trips names."""

import re
import unicodedata
from collections.abc import Collection, Sequence

from wayshare.files.reading import Basis, Reading
from wayshare.roads.area import Area
from wayshare.scenario.demand import words
from wayshare.scenario.demand.zones import Zones
from wayshare.scenario.fields import shown
from wayshare.scenario.tables.words import plain

JUNCTIONS = "junctions"
_TOTALS = re.compile(
    r"(grand|row|col|column)?(totals?|sums?)|all|summe|(ins)?gesamt|suma|somme|totale|totaal|totalt|summa|[合総小]?計"
)


def is_total(name: str) -> bool:
    return _TOTALS.fullmatch(plain(name)) is not None


def retyped(name: str) -> str:
    """A code as it is left once a spreadsheet has taken it for a number: "06001" and "6001.0" are "6001"."""
    text = unicodedata.normalize("NFKC", name).strip().casefold()
    number = re.fullmatch(r"(\d+)(?:[.,]0+)?", text)
    return number[1].lstrip("0") or "0" if number else text


class Names:
    """Each way to name places: a column of the zones' file, by its title, or the map's `JUNCTIONS`."""

    def __init__(self, area: Area, zones: Zones | None) -> None:
        self._labels: dict[str, Sequence[str]] = {**(zones.labels if zones else {}), JUNCTIONS: area.ids}
        self._indexes: dict[str, tuple[dict[str, int], dict[str, int]]] = {}

    def numbers(self, way: str, names: Collection[str]) -> dict[str, int]:
        """The number of each of the names that is known in this way. One that several zones have means the first."""
        if way not in self._indexes:
            exact = {label: number for number, label in reversed(list(enumerate(self._labels[way]))) if label}
            self._indexes[way] = exact, {retyped(label): number for label, number in exact.items()}
        exact, loose = self._indexes[way]
        found = {name: exact.get(name, loose.get(retyped(name))) for name in names}
        return {name: number for name, number in found.items() if number is not None}

    def are_mostly_known(self, names: Collection[str]) -> bool:
        distinct = {name for name in names if not is_total(name)}
        return any(2 * len(self.numbers(way, distinct)) > len(distinct) for way in self._labels)

    def choose_way(self, names: Collection[str], headers: str, reading: Reading) -> str:
        """The way that knows most names. Of equals, one that the table's `headers` name, and a row counter last."""
        known = {way: self.numbers(way, names) for way in self._labels}
        if len(known) == 1:
            return JUNCTIONS

        def order(way: str) -> tuple[int, bool, bool, bool, bool]:
            is_in_headers = len(plain(way)) > 2 and plain(way) in plain(headers)
            is_counter = words.is_counter(way)
            return -len(known[way]), not is_in_headers, way == JUNCTIONS, is_counter, not words.names_a_zone(way)

        best, *others = sorted(known, key=order)
        rivals = [
            way
            for way in others
            if way != JUNCTIONS and len(known[way]) == len(known[best]) and known[way] != known[best]
        ]
        options = {way: "the map's junctions" if way == JUNCTIONS else f"the zones' {shown(way)}" for way in known}
        why = f"Their {shown(rivals[0])} has these names too, for other zones." if rivals else ""
        return reading.choose("names", "places", best, options, Basis.DOUBTFUL if rivals else Basis.EVIDENT, why)
