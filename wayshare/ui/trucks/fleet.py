"""The limit on a truck: its control, and each truck's driving against it."""

from html import escape

import streamlit as st

from wayshare.report.colours import colours
from wayshare.report.markup import MOST_ROWS
from wayshare.report.view import Itinerary, Side, by_key
from wayshare.scenario.fields import Document
from wayshare.server.draft import Draft
from wayshare.solvers.core.wording import Measure, count_text, distance_text
from wayshare.ui.binding import bind, set_key
from wayshare.ui.style import text

_KEYS = {"metres": "distance", "seconds": "travel"}  # of the figure that a limit bounds


def _limit_key(document: Document) -> str:
    return "max_driving_seconds" if document.get("mode") else "max_distance"


def limit_control(draft: Draft) -> None:
    key = _limit_key(draft.document)
    size, unit = (60, "min") if draft.document.get("mode") else (1000, "km") if draft.area.geographic else (1, "m")
    limit = draft.document.get(key)

    def change(value: float | None) -> None:
        set_key(draft, key, round(value * size, 6) if value else None)

    st.number_input(
        f"Limit per truck ({unit})",
        min_value=0.0,
        value=None,
        step=5.0 if draft.area.geographic else 1.0,
        format="%.6g",
        placeholder="No limit",
        label_visibility="collapsed",
        help="How much one truck may drive, loaded and empty.",
        width=150,
        **bind("trucks-limit", None if limit is None else limit / size, change),
    )
    text(f"{unit} per truck", style="ws-quiet")


def _room_for_gain(side: Side, measure: Measure) -> str:
    figures = by_key(side.figures)
    if "least_trucks" not in figures:
        return ""
    if side.plan.status == "optimal":
        return "No plan needs fewer trucks, and none with as few runs less empty."
    trucks = int(figures["least_trucks"].value)
    empty = figures[f"least_empty_{_KEYS[measure]}"].value
    gain = distance_text(max(side.objective.value - empty, 0), measure)
    return (
        f"Any plan needs at least {count_text(trucks, 'truck')}. With this fleet or a smaller one, at least "
        f"{distance_text(empty, measure)} is run empty, so at most {gain} could still be saved."
    )


def _bar(itinerary: Itinerary, colour: str, full: float, limit: float | None, measure: Measure) -> str:
    figures = by_key(itinerary.figures)
    total = figures[_KEYS[measure]]
    empty = figures[f"empty_{_KEYS[measure]}"]
    loaded = 100 * (total.value - empty.value) / full
    end = 100 * total.value / full
    words = total.text + (f" of {distance_text(limit, measure)}" if limit else "") + f", {empty.text} empty"
    return (
        f"<span>{escape(itinerary.id)}: {words}</span><div>"
        f'<i style="--c:{colour};left:0;right:{100 - loaded:.2f}%"></i>'
        f'<i class="ws-dashed" style="--c:{colour};left:{loaded:.2f}%;right:{100 - end:.2f}%"></i></div>'
    )


def fleet(draft: Draft) -> None:
    if not (result := draft.result):
        text("This fills in once there is a plan.", style="ws-quiet")
        return
    report = result.report
    limit = draft.document.get(_limit_key(draft.document))
    measure = result.scenario.problem.measure
    colour = colours(draft.document, report.presentation, report)
    sides = (report.together, *report.alternatives)
    text(_room_for_gain(report.together, measure))
    full = limit or max((own.value for side in sides for own in side.own_figures.values()), default=0) or 1
    for column, side in zip(st.columns(2, gap="large"), sides):
        with column:
            text(side.title, "h4")
            bars = "".join(
                _bar(itinerary, colour[itinerary.id], full, limit, measure)
                for itinerary in side.itineraries[:MOST_ROWS]
            )
            st.html(f'<div class="ws-timeline" style="grid-template-columns:auto 1fr">{bars}</div>')
            if len(side.itineraries) > MOST_ROWS:
                text(f"The first {MOST_ROWS} of {len(side.itineraries):,}.", style="ws-quiet")
