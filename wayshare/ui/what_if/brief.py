"""The brief: one button, its progress, and the two pages."""

from dataclasses import dataclass

import streamlit as st

from wayshare.report.brief.page import brief_html
from wayshare.server.draft import Draft
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError
from wayshare.study.brief.making import BackgroundBrief, Briefing
from wayshare.ui.serving import download_button
from wayshare.ui.session import current_visitor
from wayshare.ui.style import note, text
from wayshare.ui.what_if.real_day import chosen_odds
from wayshare.ui.what_if.results import start, watch
from wayshare.ui.workbench.random_menu import own_zones

_ABOUT = "Two pages to send on: vans, lockers, cargo bikes and the crowd on these parcels, with a verdict."
_PREVIEW_HEIGHT = 620


@dataclass
class _Wanted:
    """A visitor's brief of one scenario. `effort` is the draws, seconds and odds that it was begun with."""

    scenario: object
    effort: tuple[object, ...] = ()
    work: BackgroundBrief | None = None
    page: str = ""
    alerts: tuple[str, ...] = ()


def _wanted(draft: Draft) -> _Wanted:
    """A brief holds for the scenario that it was made of, and comes back with it until another is asked for."""
    scenario = draft.document, draft.area
    wanted: _Wanted = current_visitor().extras.get("brief", _Wanted(None))
    return wanted if wanted.scenario == scenario else _Wanted(scenario)


def _write(draft: Draft) -> None:
    """One that was begun in the same way goes on from where it was stopped."""
    extras = current_visitor().extras
    limits = settings()
    draws = extras.get("question-draws")
    seconds = extras.get("question-seconds")
    odds = chosen_odds()
    wanted = _wanted(draft)
    if not wanted.work or wanted.work.error or wanted.effort != (draws, seconds, odds):
        wanted = extras["brief"] = _Wanted(wanted.scenario, (draws, seconds, odds))
        try:
            zones = own_zones(draft.area)
            briefing = Briefing(
                draft.scenario(),
                draws=draws,
                time_limit=seconds,
                absent=odds.absent,
                late=odds.late,
                zones=zones,
                most_seconds=limits.time_limit,
            )
            if len(briefing) > limits.sweep_runs:
                runs = f"The brief takes {len(briefing):,} runs, and this server allows {limits.sweep_runs:,}."
                raise InputError(f"{runs} Ask for fewer draws, or use the command line.")
        except InputError as refusal:
            wanted.alerts = refusal.messages
            return
        wanted.work = BackgroundBrief(briefing)
    start(wanted.work)


def _controls(draft: Draft, wanted: _Wanted) -> None:
    work = wanted.work
    done = len(work.briefing.findings) if work else 0
    runs = len(work.briefing) if work else 1
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="ws-brief"):
        if work and work.running:
            st.progress(done / runs, text=f"Writing the brief: {done} of {runs} runs done")
            st.button("Stop", key="brief-stop", icon=":material/stop:", on_click=work.stop)
            return
        is_stopped = work and not (work.brief or work.error)
        label = "Go on with the brief" if is_stopped else "Write the brief"
        st.button(
            label,
            type="secondary" if wanted.page else "primary",
            icon=":material/article:",
            on_click=_write,
            args=(draft,),
        )
        if wanted.page:
            download_button("Download the brief", lambda: wanted.page, "brief.html", type="primary")
            text("It opens with no internet, and prints on two A4 pages.", style="ws-quiet")
        else:
            text(f"Stopped after {done} of {runs} runs." if is_stopped else _ABOUT, style="ws-quiet")


def brief(draft: Draft) -> None:
    wanted = _wanted(draft)
    work = wanted.work
    if work and not work.wait(0.1):

        def draw() -> None:
            if not work.running:
                st.rerun()
            _controls(draft, wanted)

        watch(work, draw)
        return
    if work and work.brief and not wanted.page:
        wanted.page = brief_html(work.brief)
    _controls(draft, wanted)
    note(wanted.alerts or (work.error if work else ()), "error")
    if wanted.page:
        with st.expander("The brief", expanded=True):
            st.iframe(wanted.page, height=_PREVIEW_HEIGHT)
