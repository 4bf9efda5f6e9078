"""From a table to the items of a scenario, with every bad row reported at once."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import ValidationError

from wayshare.files.cells import Broken, Cell, Row, Sheet, cell_text
from wayshare.files.limits import MAX_ITEMS, check_count
from wayshare.files.numbers import parse_number
from wayshare.files.reading import Reading
from wayshare.files.sheet import read_sheets
from wayshare.roads.area import Area
from wayshare.scenario.columns import Column, columns, item_lists, keys_holding
from wayshare.scenario.fields import Document, Holds, Item, shown
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.messages import explain
from wayshare.scenario.places import Written
from wayshare.scenario.tables.headers import TITLE_ROWS, Header, find_header, fits, plain
from wayshare.scenario.tables.times import Times
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.problem import refuse
from wayshare.solvers.core.wording import names_text

_PAIR = re.compile(r"\(?(-?\d+\.\d+)[,; ] *(-?\d+\.\d+)\)?", re.ASCII)  # "57.70, 11.95", as web maps copy a point


class Table(NamedTuple):
    """Items as a scenario holds them, and notices of what was left out or assumed."""

    items: list[Document]
    notices: list[str]


def read_table(data: bytes, name: str, document: Document, key: str, area: Area) -> Table:
    """Read a scenario's list `key`, such as "carriers", from a CSV or XLSX file.

    A place may be the name of one of the scenario's relay points or facilities.
    """
    lists = item_lists(kind_of(document["problem"]).model)
    model = lists[key]
    others = (document.get(other) for other in lists if other != key and "at" in columns(lists[other]))
    sites = (item for items in others if isinstance(items, list) for item in items if isinstance(item, dict))
    named = {str(site.get("id")): site["at"] for site in sites if "at" in site}
    sheets = read_sheets(data, name, most_rows=MAX_ITEMS + TITLE_ROWS, reading=(reading := Reading(name)))
    sheet = _choose(sheets, key, model, name)
    source = f'"{name}"' if len(sheets) == 1 else f'"{name}", sheet "{sheet.title}"'
    header, notices = find_header(sheet, model, source)
    check_count(len(header.body), "rows", name, MAX_ITEMS)
    time_cells = (_cell(header, row, key) for key in keys_holding(model, Holds.TIME) for row in header.body)
    times = Times(time_cells, sheet.decimal, on_map=area.geographic)
    reader = _Reader(model, sheet, header, times, area, named, [], {})
    items = [reader.item(row, position) for position, row in enumerate(header.body, 1)]
    refuse([f"{source}, {fault}" for fault in reader.faults])
    if len(sheets) > 1 and not _is_titled(sheet, key, model):
        notices.append(f"{source}: only this sheet has the headers of a {model.noun}, so only it is read.")
    notices += [f"{source}: {choice.text}. {choice.why}" for choice in reading.doubts]
    if "id" not in header.at:
        notices.append(f'{source}: there is no column "id", so the rows are numbered.')
    return Table(items, notices + [f"{source}: {notice}" for notice in times.notices])


def _is_titled(sheet: Sheet, key: str, model: type[Item]) -> bool:
    return plain(sheet.title) in (plain(key), plain(model.noun), plain(model.noun + "s"))


def _choose(sheets: list[Sheet], key: str, model: type[Item], name: str) -> Sheet:
    titled = [sheet for sheet in sheets if _is_titled(sheet, key, model)]
    chosen = titled or [sheet for sheet in sheets if fits(sheet, model)] or sheets
    if len(chosen) > 1:
        titles = names_text([shown(sheet.title) for sheet in chosen])
        raise InputError(f'"{name}" has several sheets: {titles}. Give the name "{key}" to the one to read.')
    return chosen[0]


def _composed(text: str) -> str:
    """macOS keeps accents apart from their letters. Kanji are left alone: NFC would change some in names."""
    return re.sub(".[\u0300-\u036f\u3099\u309a]+", lambda match: unicodedata.normalize("NFC", match[0]), text)


def _cell(header: Header, row: Row, key: str) -> Cell:
    position = header.at.get(key, len(row.cells))
    return row.cells[position] if position < len(row.cells) else ""


@dataclass(frozen=True)
class _Reader:
    model: type[Item]
    sheet: Sheet
    header: Header
    times: Times
    area: Area
    named: Mapping[str, Written]
    faults: list[str]
    row_of_id: dict[str, int]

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
        for key, column in columns(self.model).items():
            try:
                if (value := self._value(row, column)) is not None:
                    item[key] = value
            except InputError as fault:
                self.faults.append(f"{self._where(row, key)}: {fault}")
                unread.add(key)
        self.faults.extend(self._broken_rules(row, item, unread))
        return item

    def _where(self, row: Row, key: str) -> str:
        keys = [found for found in (key, f"{key}_lat", f"{key}_lon") if found in self.header.at]
        keys = [found for found in keys if _cell(self.header, row, found) != ""] or keys
        labels = names_text([self.header.label(self.header.at[found]) for found in keys]) or f'"{key}"'
        return f"row {row.number}, column {labels}"

    def _value(self, row: Row, column: Column) -> Any:
        cell = _cell(self.header, row, column.key)
        if isinstance(cell, Broken):
            raise InputError(f"{cell.cause}. Type the value itself.")
        if column.holds is Holds.PLACE:
            return self._place(row, column.key, cell_text(cell))
        if cell == "":
            return None
        if column.holds is Holds.TIME:
            return self.times.read(cell)
        if column.holds in (Holds.NUMBER, Holds.WHOLE):
            number = parse_number(cell, self.sheet.decimal)
            return int(number) if number.is_integer() and abs(number) < 1e15 else number
        return _composed(cell_text(cell).replace("\xa0", " "))

    def _place(self, row: Row, key: str, text: str) -> Written | None:
        """Beside coordinates, a text that is no junction is only a label, such as an address."""
        tidy = unicodedata.normalize("NFKC", text).removesuffix(".0")
        junction = next((name for name in (text, tidy) if name and name in self.area.network.index), None)
        lat, lon = (_cell(self.header, row, f"{key}_{axis}") for axis in ("lat", "lon"))
        if lat == lon == "":
            if text in self.named:
                return self.named[text]
            pair = None if junction else _PAIR.fullmatch(unicodedata.normalize("NFKC", text))
            return {"lat": float(pair[1]), "lon": float(pair[2])} if pair else junction or text or None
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
        try:
            self.model.model_validate(item, context={"area": self.area})
        except ValidationError as error:
            for found in error.errors():
                key = str(found["loc"][0]) if found["loc"] else ""
                if found["type"] != "missing":
                    cause = explain(self.model, item, found).removeprefix(f'"{key}" ' if key else "The scenario ")
                    yield f"{self._where(row, key)} {cause}" if key else f"row {row.number} {cause}"
                elif key not in unread:
                    yield f"{self._where(row, key)} is empty. Fill it in, or remove the row."
