"""What a click, a drag or a popup on the map does to the draft. The events come from `static/editor.js`."""

from collections.abc import Mapping
from typing import Any

from pydantic import TypeAdapter, ValidationError

from wayshare.report.describe import look_of
from wayshare.report.picture import NOTICEABLE
from wayshare.scenario import edits, rates
from wayshare.scenario.adding import with_items
from wayshare.scenario.cells import choice_text, value_of
from wayshare.scenario.columns import Column, columns, keys_holding
from wayshare.scenario.defaults import for_mode
from wayshare.scenario.editor_keys import MONEY_KEYS, offered
from wayshare.scenario.fields import Document, Holds, Time, seconds_of, time_text
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.measures import COUNTERPARTS, placed_modes
from wayshare.scenario.places import Written, junction_of, located, snap, written
from wayshare.scenario.switching import with_time_enough
from wayshare.server.draft import Draft
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode
from wayshare.ui.workbench.page import Page, Tool

# What can befall a relay's carrier: the button's words, and the seconds by which it is late, if it comes at all.
_UPSETS = {"absent": ("Does not come", None), "late": ("Is 10 minutes late", 600.0)}


def tools_of(page: Page, draft: Draft) -> dict[str, Tool]:
    """The page's tools that suit the draft's problem."""
    known = columns(kind_of(draft.document["problem"]).model)
    return {tool.key: tool for tool in page.tools if tool.key in known}


def tool_of(page: Page, draft: Draft) -> Tool:
    tools = tools_of(page, draft)
    return tools.get(draft.tool or "") or next(iter(tools.values()))


def _field(column: Column, document: Document) -> dict[str, Any]:
    """A limit on travel is shown in minutes: `per` is what one of the shown units is worth."""
    if column.choices:
        choices = [[choice, choice_text(choice)] for choice in column.choices]
        usual = column.default or document.get(column.key)
        return {"key": column.key, "title": column.title, "choices": choices, "usual": usual}
    minutes = column.key in COUNTERPARTS.values() and column.title.endswith("(s)")
    title, per = (column.title.replace("(s)", "(min)"), 60) if minutes else (column.title, 1)
    limits = {"min": column.least, "max": column.most, "step": 1 if column.holds is Holds.WHOLE else "any"}
    return {"key": column.key, "title": title, "usual": column.default, "per": per, **limits}


def _popup_columns(shown: dict[str, Column]) -> list[Column]:
    """What fits in a popup: the mode, two numbers, and two about money. The tables have the rest."""
    numbers = [column for column in shown.values() if column.holds in (Holds.NUMBER, Holds.WHOLE)]
    plain, money = ([x for x in numbers if (x.key in MONEY_KEYS) == wanted][:2] for wanted in (False, True))
    return [*(column for column in shown.values() if column.choices), *plain, *money]


def _inherited(document: Document, key: str, item: Document, column: Column) -> Any:
    """What counts for an item that has no value of its own."""
    payee = rates.payee_of(document, item, van=key == "vans")
    if column.key == "fixed" and key in ("relay_points", "candidates"):
        return rates.rent_of(document)
    if column.key in rates.RATES:
        return rates.rate_of(rates.costs_of(document), payee, column.key)
    return for_mode(document.get(column.key), payee.mode)


def popups(draft: Draft) -> dict[str, Any]:
    """What the markers' popups show: each list's fields, and each item's values."""
    document = draft.document
    fields = {}
    items = []
    names = {late: name for name, (_, late) in _UPSETS.items()}
    upsets = {carrier: {"upset": names[late]} for carrier, late in draft.broken.upsets.items()}
    for key, model in edits.lists_of(document).items():
        shown = offered(document, model, document.get(key, []))
        own = _popup_columns(shown)
        window = [shown[end].title for end in ("earliest", "latest") if end in shown]
        fields[key] = {"window": window, "inputs": [_field(column, document) for column in own]}
        if key == "carriers":
            fields[key]["upsets"] = [[name, title] for name, (title, _) in _UPSETS.items()]
        for item in document.get(key, []):
            times = {"earliest": seconds_of(item, "earliest"), "latest": seconds_of(item, "latest")}
            values = {column.key: item.get(column.key) for column in own}
            hints = {column.key: _inherited(document, key, item, column) for column in own if not column.choices}
            items.append(
                {"list": key, "id": item["id"], **times, **values, "hints": hints, **upsets.get(item["id"], {})}
            )
    return {"fields": fields, "items": items}


def tool_modes(page: Page, draft: Draft) -> tuple[Mode, ...]:
    """The modes by which the next click is placed."""
    return placed_modes(draft.document)(tool_of(page, draft).key, {})


def _place(draft: Draft, event: Mapping[str, Any], key: str) -> Written:
    """The spot itself, so that the map can show where it went, and another mode can take it to another street.

    What others join, such as a facility, is written as its junction, so that all stay together.
    """
    area = draft.area
    document = draft.document
    items = document.get(key) if key in edits.lists_of(document) else None
    modes = placed_modes(document)(key, next((item for item in items or () if item["id"] == event.get("id")), {}))
    spot = {axis: round(event[axis], 6) for axis in ("lat", "lon")}
    try:
        junction = snap(area, event["lat"], event["lon"], modes)
        is_kept = area.geographic and not look_of(document["problem"]).covering
        return spot if is_kept and located(area, spot, modes).metres >= NOTICEABLE else written(area, junction, modes)
    except InputError as refusal:
        raise InputError(f"That spot {refusal}") from None


def _click(page: Page, draft: Draft, event: Mapping[str, Any]) -> None:
    tool = tool_of(page, draft)
    document = draft.document
    places = [*draft.pending, _place(draft, event, tool.key)]
    draft.alerts = ()
    modes = tool_modes(page, draft)
    if len(places) > 1 and len({junction_of(draft.area, place, modes) for place in places[-2:]}) < 2:
        return  # a double click: a trip of no length is of no use, so its end is still awaited
    draft.pending = places if tool.finish or len(places) < len(tool.prompts) else []
    if draft.pending:
        return
    if tool.key in edits.lists_of(document):
        said = dict(zip(keys_holding(edits.lists_of(document)[tool.key], Holds.PLACE), places))
        page.edit(draft, with_items(document, tool.key, [said], draft.day_start))
    else:
        page.edit(draft, document | {tool.key: places[0]})


def _time(draft: Draft, column: Column, given: str | float | None) -> Any:
    """A slider gives seconds. What is typed is read as a table's cell is, and refused at once if it is no time."""
    if not isinstance(given, str):
        return None if given is None else time_text(given)
    value = value_of(draft.area, column, given)
    if value is not None:
        try:
            TypeAdapter(Time).validate_python(value)
        except ValidationError as error:
            raise InputError(f'"{column.title}" {error.errors()[0]["ctx"]["error"]}') from None
    return value


def _values(draft: Draft, event: Mapping[str, Any]) -> dict[str, Any]:
    values = dict(event["values"])
    fields = columns(edits.lists_of(draft.document)[event["list"]])
    for key in {"earliest", "latest"} & set(values):
        values[key] = _time(draft, fields[key], values[key])
    if "id" in values:
        values["id"] = str(values["id"]).strip().encode(errors="replace").decode() or event["id"]
        if values["id"] != event["id"] and any(item["id"] == values["id"] for item in edits.items_of(draft.document)):
            raise InputError(f'The name "{values["id"]}" is taken. Give "{event["id"]}" another.')
    return values


def _set(page: Page, draft: Draft, key: str, event: Mapping[str, Any]) -> None:
    values = _values(draft, event)
    draft.alerts = ()
    notices = tuple[str, ...]()
    document = edits.with_item_values(draft.document, key, event["id"], values)
    if "mode" in values:
        document, notices = with_time_enough(document, draft.area)
    page.edit(draft, document)
    draft.notices += notices


def apply_event(page: Page, draft: Draft, event: Mapping[str, Any]) -> None:
    """Raises InputError, and leaves the draft as it was, if the event is refused."""
    document = draft.document
    key = event.get("list")
    match event["type"]:
        case "click":
            _click(page, draft, event)
        case "cancel":
            draft.pending = []
        case "follow":
            draft.follow = event["id"]
        case "upset" if any(item["id"] == event["id"] for item in document.get("carriers") or ()):
            draft.upset(event["id"], _UPSETS[event["upset"]][1])
        case "move" if key:
            place = _place(draft, event, key)
            page.edit(draft, edits.with_item_values(document, key, event["id"], {event["key"]: place}))
        case "move":
            page.edit(draft, document | {event["key"]: _place(draft, event, event["key"])})
        case "set" if key:
            _set(page, draft, key, event)
        case "delete" if key:
            page.edit(draft, edits.without_item(document, key, event["id"]))
        case "delete":
            page.edit(draft, edits.with_values(document, {event["key"]: None}))
