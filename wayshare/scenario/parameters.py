"""The usual sweep parameters, from which each problem makes up its own."""

import itertools

from wayshare.scenario.edits import items_of, lists_of
from wayshare.scenario.fields import Document, seconds_of
from wayshare.scenario.kinds import SweepParameter, random_document
from wayshare.scenario.sampler import Sampler
from wayshare.solvers.core.errors import InputError


def _plain(value: float) -> float:
    return int(value) if value == int(value) else value


def setting(key: str, title: str, *values: float) -> SweepParameter:
    """Sets a key of the scenario itself."""
    return SweepParameter(key, title, values, lambda document, value, _: document | {key: _plain(value)})


def each(items: str, key: str, title: str, *values: float) -> SweepParameter:
    """Sets a key of every item in a list."""

    def apply(document: Document, value: float, _: Sampler) -> Document:
        return document | {items: [item | {key: _plain(value)} for item in document.get(items, [])]}

    return SweepParameter(key, title, values, apply)


def count(items: str, title: str, *values: float) -> SweepParameter:
    """Keeps the first so many of a list, and adds random ones where it has too few."""

    def apply(document: Document, value: float, sampler: Sampler) -> Document:

        if value != int(value) or not 0 <= value <= 10_000:
            raise InputError(f'"{items}" is {value:g}. Give a whole number from 0 to 10,000.')
        kept = document.get(items, [])[: int(value)]
        if len(kept) == value:
            return document | {items: kept}
        drawn = random_document(document, sampler, {items: int(value)})[items][len(kept) :]
        noun, taken = lists_of(document)[items].noun, {item["id"] for item in items_of(document)}
        names = (name for number in itertools.count(1) if (name := f"Added {noun} {number}") not in taken)
        return document | {items: kept + [item | {"id": next(names)} for item in drawn]}

    return SweepParameter(items, title, values, apply)


def window_scale(*lists: str) -> SweepParameter:
    """Multiplies the width of every time window, keeping its start."""

    def widen(item: Document, scale: float) -> Document:
        earliest, latest = seconds_of(item, "earliest") or 0.0, seconds_of(item, "latest")
        return item if latest is None else item | {"latest": earliest + scale * (latest - earliest)}

    def apply(document: Document, value: float, _: Sampler) -> Document:
        return document | {key: [widen(item, value) for item in document.get(key, [])] for key in lists}

    return SweepParameter("window_scale", "Width of the time windows (times as wide)", (1, 1.25, 1.5, 2), apply)


SPEED = setting("speed_kmh", "Speed (km/h)", 15, 20, 30, 40)
