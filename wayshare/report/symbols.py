"""The symbol on an item's marker. A person's shows how they get about."""

from wayshare.report.view import Presentation, Symbol
from wayshare.scenario.fields import Document
from wayshare.solvers.routing.modes import Mode

_BY_MODE: dict[str, Symbol] = {Mode.DRIVE: "car", Mode.BIKE: "bike", Mode.WALK: "walker"}


def mode_of(document: Document, presentation: Presentation, key: str, item: Document) -> Mode | None:
    """Of a person in the list `key`; None for anything else, and at a steady speed."""
    mode = document.get("mode") and (item.get("mode") or document["mode"])
    return Mode(mode) if presentation.symbols.get(key) == "person" and mode in tuple(Mode) else None


def symbol_of(document: Document, presentation: Presentation, key: str, item: Document) -> Symbol:
    mode = mode_of(document, presentation, key, item)
    return _BY_MODE[mode] if mode else presentation.symbols.get(key, "flag")


def symbols_of(document: Document, presentation: Presentation, key: str, noun: str) -> list[tuple[Symbol, str]]:
    """The legend's entries for a list, or for a place of the scenario's own."""
    items = document[key] if isinstance(document[key], list) else []
    modes = {mode_of(document, presentation, key, item) for item in items}
    return [(_BY_MODE[x], f"{noun} {x.doing}") for x in Mode if x in modes] or [(presentation.symbols[key], noun)]
