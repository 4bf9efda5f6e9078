"""The tabs under the maps. Only the open one is drawn."""

from collections.abc import Callable
from functools import partial
from itertools import cycle

import streamlit as st

from wayshare.report import markup
from wayshare.report.colours import colours
from wayshare.report.summary import itinerary_text
from wayshare.server.draft import Draft
from wayshare.server.solving import Result
from wayshare.ui.serving import download_button
from wayshare.ui.style import text
from wayshare.ui.workbench.item_tables import item_tables
from wayshare.ui.workbench.page import Page


def _is_count(key: str, value: object) -> bool:
    """Of a method's work. The bounds are told elsewhere."""
    return type(value) is int and key != "least_unserved"


def _compare(result: Result, _follow: str | None) -> None:
    left, right = st.columns(2, gap="large")
    report = result.report
    left.html(markup.comparison(report))
    for table in markup.shares(report.together, report.apart):
        right.html(table)
    with left:
        text(f"Solved by the method {report.plan.method} in {report.plan.seconds:.2g} s.", style="ws-quiet")
        counts = [f"{key.replace('_', ' ')}: {n:,}" for key, n in report.plan.stats.items() if _is_count(key, n)]
        text(" · ".join(counts), style="ws-quiet")
    for table in markup.holdings(report.together):
        left.html(table)


def _timeline(result: Result, follow: str | None) -> None:
    report = result.report
    colour = colours(result.scenario.document, report.presentation, report)
    span = markup.time_span(report.parts)
    for column, side in zip(cycle(st.columns(2, gap="large")), report.parts):
        with column:
            text(side.title, "h4")
            st.html(markup.timeline(side, colour, span, follow))


def _itineraries(result: Result, follow: str | None) -> None:
    report = result.report
    sides = {side.title: side for side in report.sides}
    first = report.together.title
    title = st.segmented_control("Plan", list(sides), default=first, required=True, label_visibility="collapsed")
    itineraries = [itinerary for itinerary in sides[title].itineraries if follow in (None, itinerary.id)]
    st.html(
        markup.itinerary_cards(itineraries, colours(result.scenario.document, report.presentation, report), most=24)
    )
    if follow and itineraries:
        download_button("Save this itinerary", lambda: itinerary_text(itineraries[0]), "itinerary.txt")
    else:
        text("Follow one, to save its itinerary and hand it on.", style="ws-quiet")


def _with_result(draw: Callable[[Result, str | None], None], draft: Draft) -> None:
    if draft.shown:
        draw(draft.shown, draft.follow)
    else:
        text("This fills in once there is a plan.", style="ws-quiet")


def details(page: Page, draft: Draft) -> None:
    panels: dict[str, Callable[[Draft], None]] = {
        "Compare": partial(_with_result, _compare),
        "Timeline": partial(_with_result, _timeline),
        "Itineraries": partial(_with_result, _itineraries),
        "Tables": partial(item_tables, page),
        **page.panels,
    }
    for tab, draw in zip(st.tabs(list(panels), key=f"{page.name}-details", on_change="rerun"), panels.values()):
        if tab.open:
            with tab:
                draw(draft)
