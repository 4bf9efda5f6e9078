"""From a table's rows to the items of a scenario, with every bad row reported at once."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from wayshare.files.cells import Broken, Row, Sheet, cell_text
from wayshare.files.numbers import parse_number
from wayshare.roads.area import Area
from wayshare.scenario.columns import Column, columns
from wayshare.scenario.fields import Document, Holds, Item, shown
from wayshare.scenario.messages import explain
from wayshare.scenario.places import Written
from wayshare.scenario.tables import values
from wayshare.scenario.tables.headers import Header
from wayshare.scenario.tables.row_times import RowTimes
from wayshare.scenario.tables.words import HOURS, WINDOW
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import names_text
from wayshare.solvers.routing.modes import Mode


def _composed(text: str) -> str:
    """macOS keeps accents apart from their letters. Kanji are left alone: NFC would change some in names."""
    return re.sub(".[\u0300-\u036f\u3099\u309a]+", lambda match: unicodedata.normalize("NFC", match[0]), text)


@dataclass(frozen=True)
class ItemReader:
    """`named` has the places that have names. `modes(item)` are those by which an item's places snap."""

    model: type[Item]
    sheet: Sheet
    header: Header
    times: RowTimes
    area: Area
    named: Mapping[str, Written]
    modes: Callable[[Document], tuple[Mode, ...]]
    faults: list[str] = field(default_factory=list)
    row_of_id: dict[str, int] = field(default_factory=dict)

    def item(self, row: Row, position: int) -> Document:
        """One row's item. What is wrong with it is added to `faults`."""
        width = len(self.header.row.cells)
        if not self.sheet.title and any(cell != "" for cell in row.cells[width:]):
            self.faults.append(
                f"row {row.number} has {len(row.cells)} cells under {width} headers. "
                "If a name or a number has a comma in it, put it in quotation marks."
            )
            return {}
        item: Document = {} if "id" in self.header.at else {"id": f"{self.model.noun.capitalize()} {position}"}
        unread = set()

        def fault(key: str, error: InputError) -> None:
            self.faults.append(f"{self._where(row, key)}: {error}")
            unread.add(key)

        times = self.times.of(row, fault)
        for key, column in columns(self.model).items():
            try:
                is_timed = column.holds is Holds.TIME or column.many or key == HOURS
                value = times.get(key) if is_timed else self._value(row, column)
            except InputError as error:
                fault(key, error)
            else:
                item |= {} if value is None else {key: value}
        self.faults.extend(self._broken_rules(row, item, unread))
        return item

    def _where(self, row: Row, key: str) -> str:
        keys = [found for found in (key, f"{key}_lat", f"{key}_lon") if found in self.header.at]
        keys = keys or ([WINDOW] if WINDOW in self.header.at and key in ("earliest", "latest", HOURS) else [])
        keys = [found for found in keys if self.header.cell(row, found) != ""] or keys
        labels = names_text([self.header.label(self.header.at[found]) for found in keys]) or f'"{key}"'
        return f"row {row.number}, column {labels}"

    def _value(self, row: Row, column: Column) -> Any:
        cell = self.header.cell(row, column.key)
        if isinstance(cell, Broken):
            raise InputError(f"{cell.cause}. Type the value itself.")
        if column.holds is Holds.PLACE:
            return self._place(row, column.key, cell_text(cell))
        if cell == "":
            return None
        if column.holds in (Holds.NUMBER, Holds.WHOLE):
            number = float(values.amount(cell, column.key, self.header.units.get(column.key), self.sheet.decimal))
            return int(number) if number.is_integer() and abs(number) < 1e15 else number
        if column.holds is Holds.FLAG:
            return values.flag(cell_text(cell))
        if column.key == "mode":
            return values.mode(cell_text(cell))
        return _composed(cell_text(cell).replace("\xa0", " "))

    def _place(self, row: Row, key: str, text: str) -> Written | None:
        """Beside coordinates, a text that is no junction is only a label, such as an address."""
        tidy = unicodedata.normalize("NFKC", text).removesuffix(".0")
        junction = next((name for name in (text, tidy) if name and name in self.area.network.index), None)
        lat, lon = (self.header.cell(row, f"{key}_{axis}") for axis in ("lat", "lon"))
        if lat == lon == "":
            if text in self.named:
                return self.named[text]
            return junction or values.point(text) or text or None
        if "" in (lat, lon):
            raise InputError("only one coordinate is given. Give both.")
        point = {
            axis: parse_number(cell, self.sheet.decimal, small=True) for axis, cell in (("lat", lat), ("lon", lon))
        }
        if junction and self.area.geographic and self.area.ids[self.area.nearest(*point.values())[0]] != junction:
            raise InputError(f"junction {shown(junction)} is not where the coordinates are. Keep one of the two.")
        return junction or point

    def _broken_rules(self, row: Row, item: Document, unread: set[str]) -> Iterator[str]:
        if "id" in item and (first := self.row_of_id.setdefault(item["id"], row.number)) != row.number:
            yield f"{self._where(row, 'id')}: {shown(item['id'])} is in row {first} too. Give each a name of its own."
        modes = tuple(mode for mode in self.modes(item) if mode in (self.area.modes or Mode))
        try:
            self.model.model_validate(item, context={"area": self.area, "modes": modes})
        except ValidationError as error:
            for found in error.errors():
                key = str(found["loc"][0]) if found["loc"] else ""
                if found["type"] != "missing":
                    cause = explain(self.model, item, found).removeprefix(f'"{key}" ' if key else "The scenario ")
                    yield f"{self._where(row, key)} {cause}" if key else f"row {row.number} {cause}"
                elif key not in unread:
                    yield f"{self._where(row, key)} is empty. Fill it in, or remove the row."
