"""The usual sweep parameters, from which each problem makes up its own."""

import itertools
from functools import partial

from wayshare.scenario.demand.settings import whole_count
from wayshare.scenario.edits import items_of, lists_of
from wayshare.scenario.fields import Document, seconds_of
from wayshare.scenario.kinds import Source, SweepParameter, random_document
from wayshare.scenario.measures import applies


def _plain(value: float) -> float:
    return int(value) if value == int(value) else value


def setting(key: str, title: str, *values: float) -> SweepParameter:
    """Sets a key of the scenario itself."""
    return SweepParameter(
        key, title, values, lambda document, value, _: document | {key: _plain(value)}, partial(applies, key)
    )


def each(items: str, key: str, title: str, *values: float, name: str = "") -> SweepParameter:
    """Sets a key of every item in a list. It needs a `name` where another list has that key too."""

    def apply(document: Document, value: float, _: Source) -> Document:
        return document | {items: [item | {key: _plain(value)} for item in document.get(items, [])]}

    return SweepParameter(name or key, title, values, apply, partial(applies, key, of_item=True))


def count(items: str, title: str, *values: float) -> SweepParameter:
    """Keeps the first so many of a list, and adds random ones where it has too few."""

    def apply(document: Document, value: float, source: Source) -> Document:
        kept = document.get(items, [])[: whole_count(items, value)]
        if len(kept) == value:
            return document | {items: kept}
        drawn = random_document(document, source, {items: int(value)})[items][len(kept) :]
        noun = lists_of(document)[items].noun
        taken = {item["id"] for item in items_of(document)}
        names = (name for number in itertools.count(1) if (name := f"Added {noun} {number}") not in taken)
        return document | {items: kept + [item | {"id": next(names)} for item in drawn]}

    return SweepParameter(items, title, values, apply)


def window_scale(*lists: str) -> SweepParameter:
    """Multiplies the width of every time window, keeping its start."""

    def widen(item: Document, scale: float) -> Document:
        earliest = seconds_of(item, "earliest") or 0.0
        latest = seconds_of(item, "latest")
        return item if latest is None else item | {"latest": earliest + scale * (latest - earliest)}

    def apply(document: Document, value: float, _: Source) -> Document:
        return document | {key: [widen(item, value) for item in document.get(key, [])] for key in lists}

    return SweepParameter("window_scale", "Width of the time windows (times as wide)", (1, 1.25, 1.5, 2), apply)


SPEED = setting("speed_kmh", "Speed (km/h)", 15, 20, 30, 40)
SPEED_FACTOR = setting("speed_factor", "Speed factor", 0.75, 1, 1.25, 1.5)
SERVICE = setting("service_seconds", "Stop time (s)", 0, 60, 120, 300)
