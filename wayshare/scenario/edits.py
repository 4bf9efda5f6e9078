"""Changes to a scenario document. Each returns a new one and shares the rest with the old, so undo is cheap."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

from wayshare.roads.area import Area
from wayshare.roads.sources import bundled_name
from wayshare.scenario.columns import columns, item_lists, keys_holding
from wayshare.scenario.fields import Document, Holds, Item, seconds_of, time_text
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.measures import format_of
from wayshare.scenario.places import Written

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


def new_item(document: Document, key: str, places: Sequence[Written]) -> Document:
    """An item for a list. A trip can start when the first of the others does, or in the morning, and has no end."""
    model = lists_of(document)[key]
    others = items_of(document)
    item: Document = {"id": free_name(model.noun, {other["id"] for other in others})}
    item |= zip(keys_holding(model, Holds.PLACE), places)
    timed = [name for name, other in lists_of(document).items() if {"earliest", "origin"} <= columns(other).keys()]
    if key in timed:
        starts = [seconds_of(other, "earliest") or 0.0 for name in timed for other in document.get(name, [])]
        if start := min(starts, default=MORNING):
            item["earliest"] = time_text(start)
    return item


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
