"""Tables into a scenario. They are read together, since their dates share one calendar."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

from wayshare.files.cells import Sheet
from wayshare.files.dates import Dated
from wayshare.files.limits import MAX_ITEMS, check_count
from wayshare.files.reading import Basis, Reading
from wayshare.files.sheet import read_sheets
from wayshare.roads.area import Area
from wayshare.scenario.columns import columns, item_lists, keys_holding
from wayshare.scenario.fields import Document, Holds, Item, shown
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.measures import placed_modes
from wayshare.scenario.tables.calendar import Calendar, Dates, calendar_of, later, stated_weekday
from wayshare.scenario.tables.headers import Header, find_header, fits
from wayshare.scenario.tables.items import ItemReader
from wayshare.scenario.tables.row_times import RowTimes
from wayshare.scenario.tables.times import Times
from wayshare.scenario.tables.words import DATE, START_DATE, plain
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.problem import refuse
from wayshare.solvers.core.wording import names_text

_ASKED_AT_NEED = (
    *("sheet", "encoding", "separator", "decimal", "numbers"),
    *("date", "date_order", "time_zone", "weekday", "early_ends"),
)


class File(NamedTuple):
    """A CSV or XLSX file, and the reading that is to be told its choices."""

    data: bytes
    reading: Reading


class _Table(NamedTuple):
    name: str
    model: type[Item]
    sheet: Sheet
    header: Header
    times: Times
    dates: Dates
    has_plain_times: bool


def read_tables(files: Mapping[str, File], document: Document, area: Area, *, adding: bool = False) -> Document:
    """The scenario with each file as the list of its key, or added to that list. All faults are reported at once.

    The result's "calendar" and "left_out" keep what later tables and the verdict need to know of these.
    """
    lists = item_lists(kind_of(document["problem"]).model)
    document = document if adding else _without(document, list(files))
    one_calendar = all(file.reading.rules.one_calendar for file in files.values())
    own_times = list(_times(document, lists))
    numbers = [float(time) for time in own_times if type(time) in (int, float) and 0 < time < 1e300]
    tables = dict[str, _Table]()
    faults = list[str]()
    for key in (key for key in lists if key in files):
        try:
            tables[key] = _opened(files[key], key, lists[key], document, area, numbers)
        except InputError as error:
            faults += error.messages
    dated = {key: table.dates for key, table in tables.items() if table.dates.dates}
    known = _part(document, "calendar", str) if dated else {}
    has_plain_times = bool(own_times) or any(table.has_plain_times for table in tables.values())
    calendar = calendar_of(dated, known, has_plain_times=has_plain_times) if dated else None
    if calendar and calendar.plain_days:
        document = later(document, calendar.plain_days)
    if not calendar and (weekday := stated_weekday([x.reading for x in files.values() if x.reading.rules.daily_hours])):
        document = document | {"calendar": _part(document, "calendar", object) | {"weekday": weekday}}
    for key, table in tables.items():
        own = calendar_of({key: dated[key]}, {}, has_plain_times=False) if key in dated and not one_calendar else None
        try:
            document = document | {key: [*document.get(key, []), *_items(table, key, document, area, own or calendar)]}
        except InputError as error:
            faults += error.messages
    refuse(faults)
    return _remembering(document, files, calendar, list(dated)) if one_calendar else document


def _part(document: Document, key: str, kind: type) -> Document:
    """What is sound of one of the scenario's objects. The loader refuses the rest."""
    part = document.get(key)
    return {name: value for name, value in part.items() if isinstance(value, kind)} if isinstance(part, dict) else {}


def _without(document: Document, keys: list[str]) -> Document:
    """Lists that are replaced take with them what was left out of them, and the calendar if only they had dates."""
    left_out = {key: things for key, things in _part(document, "left_out", list).items() if key not in keys}
    dated = _part(document, "calendar", list).get("lists")
    gone = ["left_out"] + (["calendar"] if dated and all(key in keys for key in dated) else [])
    kept = {key: value for key, value in document.items() if key not in gone}
    return kept | {key: [] for key in keys} | ({"left_out": left_out} if left_out else {})


def _remembering(
    document: Document, files: Mapping[str, File], calendar: Calendar | None, dated: list[str]
) -> Document:
    left_out = _part(document, "left_out", list)
    for key, (_, reading) in files.items():
        if things := [f'{what} of "{reading.source}"' for what in reading.constraints]:
            left_out[key] = [*left_out.get(key, []), *things]
    if calendar:
        before = _part(document, "calendar", list).get("lists", [])
        zone = {"time_zone": calendar.zone_name} if calendar.zone_name else {}
        lists = before + [key for key in dated if key not in before]
        document = document | {"calendar": {"date": str(calendar.first), **zone, "lists": lists}}
    return document | {"left_out": left_out} if left_out else document


def _listed(document: Document, key: str) -> list[Document]:
    items = document.get(key)
    return [item for item in items if isinstance(item, dict)] if isinstance(items, list) else []


def _times(document: Document, lists: Mapping[str, type[Item]]) -> Iterator[Any]:
    for key, model in lists.items():
        keys = keys_holding(model, Holds.TIME)
        yield from (item[name] for item in _listed(document, key) for name in keys if item.get(name))
    yield from _part(document, "shift", object).values()


def _opened(file: File, key: str, model: type[Item], document: Document, area: Area, numbers: list[float]) -> _Table:
    reading = file.reading
    source = file.reading.source
    sheets = read_sheets(file.data, source, most_rows=MAX_ITEMS, reading=reading)
    sheet = _choose(sheets, key, model, reading)
    name = f'"{source}"' if len(sheets) == 1 else f'"{source}", sheet "{sheet.title}"'
    header = find_header(sheet, model, document, reading, name, area)
    check_count(len(header.body), "rows", source, MAX_ITEMS)
    times = Times(header, model, sheet.decimal, reading, numbers, on_map=area.geographic)
    moments = [moment for _, moment in times.moments()]
    dates = [moment for moment in moments if isinstance(moment, Dated)]
    is_plain = len(dates) < len(moments) and not header.at.keys() & {DATE, START_DATE}
    return _Table(name, model, sheet, header, times, Dates(reading, dates), is_plain)


def _choose(sheets: list[Sheet], key: str, model: type[Item], reading: Reading) -> Sheet:
    if len(sheets) == 1:
        return sheets[0]
    titled = [x for x in sheets if plain(x.title) in (plain(key), plain(model.noun), plain(model.noun + "s"))]
    likely = titled or [sheet for sheet in sheets if fits(sheet, model, reading.rules)] or sheets
    basis = Basis.DOUBTFUL if len(likely) > 1 else Basis.EVIDENT if titled else Basis.HARMLESS
    title = reading.choose(
        "sheet", "sheet", "" if len(likely) > 1 else likely[0].title, {x.title: x.title for x in sheets}, basis
    )
    if not title:
        titles = names_text([shown(sheet.title) for sheet in likely])
        raise InputError(f'"{reading.source}" has several sheets: {titles}. Say which "sheet" holds the {key}.')
    return next(sheet for sheet in sheets if sheet.title == title)


def _items(table: _Table, key: str, document: Document, area: Area, calendar: Calendar | None) -> list[Document]:
    """A place may be the name of one of the scenario's relay points or facilities."""
    lists = item_lists(kind_of(document["problem"]).model)
    reading = table.dates.reading
    reading.refuse_unasked(_ASKED_AT_NEED)
    sites = (x for other in lists if other != key and "at" in columns(lists[other]) for x in _listed(document, other))
    named = {str(site.get("id")): site["at"] for site in sites if "at" in site}
    known = _part(document, "calendar", str)
    times = RowTimes(key, table.model, table.header, table.times, calendar, known, reading, bool(table.dates.dates))
    reader = ItemReader(
        table.model, table.sheet, table.header, times, area, named, partial(placed_modes(document), key)
    )
    items = [reader.item(row, position) for position, row in enumerate(table.header.body, 1)]
    refuse([f"{table.name}, {fault}" for fault in reader.faults])
    taken = {str(item.get("id")) for other in lists if other != key for item in _listed(document, other)}
    if "id" not in table.header.at:
        reading.remarks.append('There is no column "id", so the rows are numbered.')
    elif any(item["id"] in taken and item["id"].isdigit() for item in items):
        noun = table.model.noun.capitalize()
        reading.remarks.append(f'Another list has some of its numbers, so "{noun}" is put before each.')
        items = [item | {"id": f"{noun} {item['id']}"} for item in items]
    return items
