"""The key to the maps, as HTML. It has only what these maps show."""

from collections.abc import Iterator, Sequence
from html import escape

from wayshare.report.picture import is_overview
from wayshare.report.symbols import symbols_of
from wayshare.report.view import Counts, Presentation, Side
from wayshare.roads.area import Area
from wayshare.scenario.columns import columns, item_lists
from wayshare.scenario.fields import Document
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.measures import modes_of
from wayshare.solvers.routing.modes import Mode

Entry = tuple[str, str]  # a sample's classes, and what it means
_HOLLOW = ("alight", "shortage", "split")  # signs that are white, and not yellow
_PINNED = ("goal", "stranded", "stand-in")  # signs that an overview does not add up into discs
_PATHS = {Mode.BIKE: "cycleway", Mode.WALK: "footway"}


def legend(document: Document, area: Area, presentation: Presentation, sides: Sequence[Side]) -> str:
    entries = list((_of_overview if is_overview(document) else _of_few)(document, presentation, sides))
    entries += [("ws-stroke ws-line", "bus or tram line")] if document.get("lines") else []
    modes = modes_of(document) if area.modes else ()
    entries += [(f"ws-stroke ws-{way}", way) for mode, way in _PATHS.items() if mode in modes]
    spans = (f'<span><i class="{style}"></i>{escape(text)}</span>' for style, text in entries if text)
    return f'<div class="ws-legend">{"".join(spans)}</div>'


def _nouns(document: Document, presentation: Presentation) -> dict[str, str]:
    """Of the lists and places that have markers."""
    model = kind_of(document["problem"]).model
    nouns = {key: column.title.lower() for key, column in columns(model).items()}
    nouns |= {key: item.noun for key, item in item_lists(model).items()}
    return {key: nouns[key] for key in presentation.symbols if document.get(key) and key in nouns}


def _signs(presentation: Presentation, sides: Sequence[Side]) -> dict[str, str]:
    signs = dict[str, str]()
    for side in sides:
        shown = {event.sign for event in side.events}
        signs |= {sign: text for sign, text in (side.look or presentation).signs.items() if sign in shown}
    return signs


def _of_few(document: Document, presentation: Presentation, sides: Sequence[Side]) -> Iterator[Entry]:
    nouns = _nouns(document, presentation)
    lists = item_lists(kind_of(document["problem"]).model)
    for key, noun in nouns.items():
        yield from ((f"ws-pin ws-{symbol}", text) for symbol, text in symbols_of(document, presentation, key, noun))
    if any("destination" in columns(lists[key]) for key in nouns if key in lists):
        yield "ws-pin ws-end", "destination"
    yield from ((f"ws-sign ws-{sign}", text) for sign, text in _signs(presentation, sides).items())
    yield from _strokes(presentation, "")
    if any(side.plan.rides for side in sides):
        yield "ws-stroke ws-ride", "parcel on a line"
    for side in sides:
        if side.look:
            yield from _strokes(side.look, f"{side.title.lower()}: ")


def _strokes(presentation: Presentation, where: str) -> Iterator[Entry]:
    """`where` names the map on which they mean that."""
    meanings = {"": presentation.solid, " ws-dashed": presentation.dashed, " ws-wide": presentation.wide}
    return ((f"ws-stroke{style}", where + text) for style, text in meanings.items() if text)


def _of_overview(document: Document, presentation: Presentation, sides: Sequence[Side]) -> Iterator[Entry]:
    flow = presentation.flow
    lists = item_lists(kind_of(document["problem"]).model)
    for number, kind in enumerate(Counts._fields):
        if any(line.flow[number] for side in sides for line in side.lines):
            yield f"ws-flow ws-{kind}", f"{flow.noun}s {getattr(flow, kind)}"
    signs = _signs(presentation, sides)
    for sign in _PINNED:
        yield f"ws-sign ws-{sign}", signs.pop(sign, "")
    full, hollow = (" or ".join(signs[x] for x in signs if (x in _HOLLOW) == wanted) for wanted in (False, True))
    yield "ws-disc", full and f"{full} (larger for more)"
    yield "ws-disc ws-hollow", hollow
    if any(left := [{entry.id for entry in side.plan.unserved} for side in sides]):
        yield "ws-left", "not delivered"
        yield "ws-gained", "delivered on this side only" if any(own != left[0] for own in left) else ""
    places = []
    for key, noun in _nouns(document, presentation).items():
        if key not in lists or "depot" in columns(lists[key]):
            yield f"ws-pin ws-{presentation.symbols[key]}", noun
        elif "at" in columns(lists[key]):
            places.append(noun)
    yield "ws-square", " or ".join(places)
    yield "ws-dot", "start (click to follow)"
