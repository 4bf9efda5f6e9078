"""Changes to a scenario document. Each returns a new one and shares the rest with the old, so undo is cheap."""

from collections.abc import Mapping
from itertools import count
from typing import Any

from wayshare.roads.area import Area
from wayshare.roads.sources import bundled_name
from wayshare.scenario.columns import columns, item_lists, keys_holding
from wayshare.scenario.fields import Document, Holds, Item
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.measures import format_of
from wayshare.scenario.rates import with_costs

MORNING = 8 * 3600


def lists_of(document: Document) -> dict[str, type[Item]]:
    return item_lists(kind_of(document["problem"]).model)


def items_of(document: Document) -> list[Document]:
    return [item for key in lists_of(document) for item in document.get(key, [])]


def with_values(part: Document, values: Mapping[str, Any]) -> Document:
    """An item or a scenario with some keys set. None takes a key away."""
    return {key: value for key, value in {**part, **values}.items() if value is not None}


def free_name(noun: str, taken: set[str]) -> str:
    """'Carrier 3', with the least number that is not taken."""
    return next(name for number in count(1) if (name := f"{noun.capitalize()} {number}") not in taken)


def with_setting(document: Document, path: tuple[str, ...], value: Any) -> Document:
    """With the value at the end of a path of keys. The aim of money brings costs."""
    changed = _with_value(document, path, value)
    return with_costs(changed) if path == ("objective",) and value == "money" else changed


def _with_value(part: Document, path: tuple[str, ...], value: Any) -> Document:
    key = path[0]
    rest = path[1:]
    return with_values(part, {key: _with_value(part.get(key) or {}, rest, value) if rest else value})


def with_item_values(document: Document, key: str, name: str, values: Mapping[str, Any]) -> Document:
    return document | {key: [with_values(x, values) if x["id"] == name else x for x in document.get(key, [])]}


def without_item(document: Document, key: str, name: str) -> Document:
    return document | {key: [item for item in document.get(key, []) if item["id"] != name]}


def emptied(document: Document) -> Document:
    """The same settings, with no items, no places, and nothing that refers to them."""
    model = kind_of(document["problem"]).model
    gone = {"title", "description", "calendar", "left_out", *keys_holding(model, Holds.PLACE)}
    gone |= {key for key, column in columns(model).items() if column.many and not _numbers(document.get(key))}
    return {key: value for key, value in document.items() if key not in gone} | {key: [] for key in item_lists(model)}


def _numbers(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(entry, int | float) for entry in value)


def with_network(document: Document, area: Area) -> Document:
    """A scenario that stands alone, to be saved: a bundled map by its name, and any other written out."""
    number = format_of(kind_of(document["problem"]).model, document)
    return {"format": number} | document | {"format": number, "network": bundled_name(area) or area.to_dict()}
