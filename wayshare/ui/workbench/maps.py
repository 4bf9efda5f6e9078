"""The maps of a plan and its baseline, side by side under their figures."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from wayshare.report import markup
from wayshare.report.describe import look_of
from wayshare.report.picture import as_json, markers, point
from wayshare.scenario.measures import modes_of
from wayshare.scenario.places import junction_of
from wayshare.server.draft import Draft
from wayshare.server.solving import Result
from wayshare.solvers.core.errors import InputError
from wayshare.ui.leaflet import draw_map, url_of
from wayshare.ui.session import current_visitor
from wayshare.ui.style import text
from wayshare.ui.workbench.clicks import apply_event, popups, tool_modes, tool_of
from wayshare.ui.workbench.page import Page


def _pair(key: str, problem: str, result: Result | None, draw: Callable[[str, dict[str, Any], bool], None]) -> None:
    """`draw(key, state, is_left)` draws one map. Where a report has alternatives, the right map has a choice."""
    look, sides = look_of(problem), result.report.sides if result else ()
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
            text(look.apart, "h3")
    with left, st.container(key=f"ws-title-{key}-left"):
        text(look.together, "h3")
    for column, name, number in ((left, "left", 0), (right, "right", shown)):
        with column:
            with st.container(key=f"ws-figures-{key}-{name}"):
                figures = markup.headline(sides[number], None if number else sides[shown]) if sides else ""
                st.html(f"<div>{figures}</div>")
            picture = url_of(result.pictures[number], f"{key}-{name}") if result else None
            span = markup.time_span(sides) if sides else None
            draw(f"{key}-{name}", {"picture": picture, "span": span, "lead": not number}, not number)
            st.html(f"<div>{markup.unserved(sides[number], look) if sides else ''}</div>")


def _on_event(page: Page, draft: Draft, event: dict[str, Any]) -> None:
    try:
        with draft.lock:
            apply_event(page, draft, event)
    except InputError as refusal:
        draft.alerts = refusal.messages


def editable_maps(page: Page, draft: Draft) -> None:
    problem, area, tool = draft.document["problem"], draft.area, tool_of(page, draft)
    with draft.lock:
        if not (scene := draft.extras.get("scene")):
            scene = as_json({"markers": markers(draft.document, area, look_of(problem)), **popups(draft)})
            draft.extras["scene"] = scene
    shared = {
        "scene": url_of(scene, f"{page.name}-scene"),
        "frame": draft.frame,
        "follow": draft.follow,
        "tool": {"clicks": len(tool.prompts), "joins": tool.joins},
        "pending": [point(area, junction_of(area, place, tool_modes(page, draft))) for place in draft.pending],
    }
    hints = [{"point": point(area, hint.junction), "badge": hint.badge, "text": hint.text} for hint in draft.hints]

    def draw(key: str, state: dict[str, Any], is_left: bool) -> None:
        state |= shared | {"hints": hints if is_left else []}
        draw_map(
            key,
            area,
            state,
            channel=_channel(page.name),
            modes=modes_of(draft.document),
            on_event=partial(_on_event, page, draft),
        )

    _pair(page.name, problem, draft.result, draw)
    st.html(markup.legend(draft.document, area, look_of(problem), draft.result.report.sides if draft.result else ()))
    st.html(f"<div>{markup.notes(draft.result.report) if draft.result else ''}</div>")


def result_maps(key: str, result: Result) -> None:
    """The two maps of a result, to look at only."""
    scenario, look = result.scenario, result.report.look
    scene = url_of(as_json({"markers": markers(scenario.document, scenario.area, look)}), f"{key}-scene")

    def draw(name: str, state: dict[str, Any], _is_left: bool) -> None:
        draw_map(
            name,
            scenario.area,
            state | {"scene": scene, "frame": scene, "follow": None},
            channel=_channel(key),
            modes=modes_of(scenario.document),
        )

    _pair(key, scenario.problem.name, result, draw)
    st.html(markup.legend(scenario.document, scenario.area, look, result.report.sides))


def _channel(key: str) -> str:
    return f"{current_visitor().id}-{key}"
