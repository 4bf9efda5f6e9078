"""The maps of a plan and its baseline, side by side under their figures."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from wayshare.report import markup
from wayshare.report.describe import look_of
from wayshare.report.legend import legend
from wayshare.report.picture import as_json, point, scene
from wayshare.report.view import Presentation, Side
from wayshare.roads.area import Area
from wayshare.scenario.fields import Document
from wayshare.scenario.measures import modes_of
from wayshare.scenario.places import junction_of
from wayshare.server.draft import Draft
from wayshare.server.solving import Result
from wayshare.solvers.core.errors import InputError
from wayshare.ui.leaflet import draw_map
from wayshare.ui.serving import url_of
from wayshare.ui.session import current_visitor
from wayshare.ui.style import text
from wayshare.ui.workbench.clicks import apply_event, popups, tool_modes, tool_of
from wayshare.ui.workbench.page import Page

_Draw = Callable[[str, dict[str, Any], int], None]  # draws one map, given its key, its state and its side


def _pair(key: str, document: Document, area: Area, result: Result | None, draw: _Draw) -> None:
    """Where a report has alternatives, the right map has a choice."""
    presentation = look_of(document["problem"])
    sides = result.report.sides if result else ()
    with st.container(key=f"ws-pair-{key}"):
        left, right = st.columns(2, gap="small")
    with right, st.container(key=f"ws-title-{key}-right"):
        titles = [side.title for side in sides[1:]]
        if len(titles) > 1:
            choice = st.segmented_control(
                "Compare with",
                titles,
                default=titles[0],
                required=True,
                key=f"{key}-alternative",
                label_visibility="collapsed",
                persist_state="page",
            )
            shown = titles.index(choice) + 1 if choice in titles else 1
        else:
            shown = 1
            text(presentation.apart, "h3")
    with left, st.container(key=f"ws-title-{key}-left"):
        text(presentation.together, "h3")
    for column, name, number in ((left, "left", 0), (right, "right", shown)):
        with column:
            with st.container(key=f"ws-figures-{key}-{name}"):
                figures = markup.headline(sides[number], None if number else sides[shown]) if sides else ""
                st.html(figures or "<div></div>")
            picture = url_of(result.pictures[number], f"{key}-{name}") if result else None
            span = markup.time_span(sides) if sides else None
            draw(f"{key}-{name}", {"picture": picture, "span": span}, min(number, 1))
    beneath_maps(document, area, presentation, (sides[0], sides[shown]) if sides else ())


def beneath_maps(document: Document, area: Area, presentation: Presentation, sides: Sequence[Side]) -> None:
    """The legend, and what each side leaves undelivered."""
    notes = [markup.unserved(side, presentation) for side in sides]
    st.html(legend(document, area, presentation, sides))
    st.html(f'<div class="ws-sides">{"".join(f"<div>{note}</div>" for note in notes if any(notes))}</div>')


def _on_event(page: Page, draft: Draft, event: dict[str, Any]) -> None:
    try:
        with draft.lock:
            apply_event(page, draft, event)
    except InputError as refusal:
        draft.alerts = refusal.messages


def editable_maps(page: Page, draft: Draft) -> None:
    problem = draft.document["problem"]
    area = draft.area
    tool = tool_of(page, draft)
    with draft.lock:
        if not (placed := draft.extras.get("scene")):
            shown = scene(draft.document, area, look_of(problem)) | popups(draft) | page.scenery(draft)
            placed = draft.extras["scene"] = as_json(shown)
    shared = {
        "scene": url_of(placed, f"{page.name}-scene"),
        "frame": draft.frame,
        "follow": draft.follow,
        "tool": {
            "clicks": None if tool.finish else len(tool.prompts),
            "joins": tool.joins,
            "chosen": tool is not page.tools[0],
        },
        "pending": [point(area, junction_of(area, place, tool_modes(page, draft))) for place in draft.pending],
    }
    hints = [{"point": point(area, hint.junction), "badge": hint.badge, "text": hint.text} for hint in draft.hints]

    def draw(key: str, state: dict[str, Any], side: int) -> None:
        state |= shared | {"hints": [] if side else hints}
        draw_map(
            key,
            area,
            state,
            channel=_channel(page.name),
            side=side,
            modes=modes_of(draft.document),
            on_event=partial(_on_event, page, draft),
        )

    _pair(page.name, draft.document, area, draft.shown, draw)
    st.html(f"<div>{markup.notes(draft.shown.report) if draft.shown else ''}</div>")


def result_maps(key: str, result: Result) -> None:
    """The two maps of a result, to look at only."""
    scenario = result.scenario
    presentation = result.report.presentation
    placed = url_of(as_json(scene(scenario.document, scenario.area, presentation)), f"{key}-scene")

    def draw(name: str, state: dict[str, Any], side: int) -> None:
        draw_map(
            name,
            scenario.area,
            state | {"scene": placed, "frame": placed, "follow": None},
            channel=_channel(key),
            side=side,
            modes=modes_of(scenario.document),
        )

    _pair(key, scenario.document, scenario.area, result, draw)


def _channel(key: str) -> str:
    return f"{current_visitor().id}-{key}"
