"""New items for a scenario's lists. A click, a row and an upload all come through `with_items`, and make the same."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, product
from string import ascii_uppercase

from wayshare.roads.area import Area
from wayshare.scenario.columns import columns, keys_holding
from wayshare.scenario.defaults import filled
from wayshare.scenario.edits import MORNING, free_name, items_of, lists_of, with_values
from wayshare.scenario.fields import Document, Holds, seconds_of, shown, time_text
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.rates import with_defaults
from wayshare.scenario.tables.reading import File, read_tables
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, names_text


def _trip_lists(document: Document) -> list[str]:
    return [key for key, model in lists_of(document).items() if {"earliest", "origin"} <= columns(model).keys()]


def first_start(document: Document) -> float:
    """When the first of a scenario's trips can start; in the morning, if it has none."""
    trips = [item for key in _trip_lists(document) for item in document.get(key, [])]
    return min((seconds_of(item, "earliest") or 0.0 for item in trips), default=MORNING)


def usual_values(document: Document, key: str, start: float) -> Document:
    """What a new item of a list is given. A trip can set out at `start`, and has no deadline."""
    usual = dict(kind_of(document["problem"]).new_items.get(key, {}))
    if start and key in _trip_lists(document):
        usual["earliest"] = time_text(start)
    return usual


def _made(document: Document, key: str, said: Document, start: float) -> Document:
    """A trip that has windows, or a time that is no later than `start`, would be changed by it, and gets none."""
    model = lists_of(document)[key]
    times = [seconds_of(said, name) for name in keys_holding(model, Holds.TIME)]
    has_windows = any(said.get(name) for name, column in columns(model).items() if column.many)
    is_early = has_windows or any(time is not None and time <= start for time in times)
    usual = usual_values(document, key, 0 if is_early else start)
    return with_values(said, {name: said.get(name, value) for name, value in usual.items()})


def _name(noun: str, taken: set[str]) -> str:
    """Vans get letters, since their routes are numbered."""
    if noun != "van":
        return free_name(noun, taken)
    names = (f"Van {''.join(letters)}" for size in count(1) for letters in product(ascii_uppercase, repeat=size))
    return next(name for name in names if name not in taken)


def with_items(document: Document, key: str, said: Sequence[Document], start: float) -> Document:
    """With more items in a list, each made of what was `said` of it. A None there declines the usual value.

    A van brings the defaults, and with them the aim of money.
    """
    if key == "vans" and said:
        aim = "money" if document.get("objective") == "money" else None
        document = with_values(with_defaults(document), {"objective": aim})
    noun = lists_of(document)[key].noun
    taken = {item["id"] for item in (*items_of(document), *said) if item.get("id")}
    items = list(document.get(key, []))
    for values in said:
        name = values.get("id") or _name(noun, taken)
        taken.add(name)
        items.append({"id": name} | _made(document, key, values | {"id": name}, start))
    return document | {key: items}


def with_table(document: Document, key: str, file: File, area: Area, start: float, *, adding: bool) -> Document:
    """With a table's rows as a list, or added to it. A name such as "Parcel 1" that is in use is renumbered."""
    kept = document.get(key, []) if adding else []
    read = read_tables({key: file}, document, area, adding=adding)
    before = read | {key: read[key][: len(kept)]}
    taken = {item["id"] for item in items_of(before)}
    noun = lists_of(document)[key].noun
    numbered = re.compile(rf"{noun.capitalize()} \d+")
    rows = read[key][len(kept) :]
    clashes = [row["id"] for row in rows if row["id"] in taken]
    if own := [shown(name) for name in clashes if not numbered.fullmatch(name)]:
        raise InputError(f'"{file.reading.source}" has names that are in use already: {names_text(own)}. Change them.')
    if clashes:
        free = (name for number in count(1) if (name := f"{noun.capitalize()} {number}") not in taken)
        rows = [row | {"id": next(free)} if numbered.fullmatch(row["id"]) else row for row in rows]
    result = with_items(before, key, rows, start)
    file.reading.remarks.extend(_assumed(result, key, rows))
    return result


def _assumed(document: Document, key: str, rows: Sequence[Document]) -> Iterator[str]:
    """What the last items of a list have that their `rows` did not give."""
    items = filled(document)[key][len(document[key]) - len(rows) :]
    for name, column in columns(lists_of(document)[key]).items():
        if values := [item[name] for item, row in zip(items, rows) if name in item and name not in row]:
            yield f'"{column.title}" is {values[0]} for {count_text(len(values), "row")} without it, as for a click.'


def with_rows(
    document: Document, key: str, kept: Sequence[Document], added: Sequence[Mapping[str, object]], start: float
) -> Document:
    """With a list as a table on the page has it. A row in which nothing has been typed yet is no item."""
    usual = usual_values(document, key, start)
    typed = [dict(row) for row in added if any(value not in (None, usual.get(name)) for name, value in row.items())]
    return with_items(document | {key: list(kept)}, key, typed, start)
