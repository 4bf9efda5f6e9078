"""The questions about real days: the odds that they go by, and their answers as they come."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from wayshare.report.answers import answer_html
from wayshare.server.draft import Draft
from wayshare.settings import settings
from wayshare.study.days import USUAL_ABSENT, USUAL_LATE, Odds
from wayshare.study.questions.real_day import DayInquiry, DayQuestion
from wayshare.ui.binding import bind
from wayshare.ui.session import current_visitor
from wayshare.ui.style import note, text
from wayshare.ui.what_if.results import start, watch

_USUAL = {"day-absent": 100 * USUAL_ABSENT, "day-late": USUAL_LATE}


def _given(key: str) -> float:
    return float(current_visitor().extras.get(key, _USUAL[key]))


def chosen_odds() -> Odds:
    return Odds(_given("day-absent") / 100, _given("day-late"))


def pose_day(question: DayQuestion, draft: Draft) -> DayInquiry:
    extras = current_visitor().extras
    limits = settings()
    seconds = extras.get("question-seconds")
    draws = extras.get("question-draws")
    return DayInquiry(
        question,
        draft.scenario(),
        chosen_odds(),
        in_hand=draft.result.report.plan if draft.result and not draft.busy else None,
        draws=draws and min(draws, limits.sweep_runs),
        seconds=None if seconds is None else min(seconds, limits.time_limit),
        most_seconds=limits.time_limit,
    )


def _odds(ask_again: Callable[[], None]) -> None:
    def change(key: str, value: float | None) -> None:
        current_visitor().extras[key] = _USUAL[key] if value is None else value
        ask_again()

    for key, label, most in ("day-absent", "Absent (%)", 100.0), ("day-late", "Late by (min)", 120.0):
        kept = bind(key, _given(key), partial(change, key))
        st.number_input(label, 0.0, most, step=5.0, format="%g", width=150, **kept)


def day_answer(inquiry: DayInquiry, ask_again: Callable[[], None], download: Callable[[bool], None]) -> None:
    """`download` draws the button for the report, and is told whether there is anything to put in it."""
    with st.container(horizontal=True, gap="xsmall"):
        _odds(ask_again)

    def draw() -> None:
        answer = inquiry.answer()
        st.html(answer_html(answer) if answer else "<div></div>")
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="day-progress"):
            if inquiry.running:
                st.progress(inquiry.progress, text="Playing the days…" if answer else "Planning the day…")
                st.button("Stop", key="day-stop", icon=":material/stop:", on_click=inquiry.stop)
            elif inquiry.progress < 1:
                text("Stopped.")
                note(inquiry.error, "error")
                st.button("Continue", key="day-go", icon=":material/play_arrow:", on_click=start, args=(inquiry,))
            download(answer is not None)

    watch(inquiry, draw)
