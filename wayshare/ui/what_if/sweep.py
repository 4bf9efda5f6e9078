"""The questions, and under them the form for any sweep."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from wayshare.scenario.edits import items_of
from wayshare.scenario.kinds import kind_of
from wayshare.server.draft import Draft
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError
from wayshare.study.background import BackgroundSweep
from wayshare.study.listing import listed
from wayshare.study.sweep import make_sweep, parse_value
from wayshare.ui.binding import bind
from wayshare.ui.session import current_visitor
from wayshare.ui.style import note, text
from wayshare.ui.what_if.brief import brief
from wayshare.ui.what_if.questions import questions
from wayshare.ui.what_if.results import results, run_dialog, start, watch
from wayshare.ui.workbench.random_menu import own_zones

_OWN = "This scenario"
_RANDOM = "Random ones"


@dataclass
class _Study:
    """A visitor's choices for one problem, and their last sweep of it."""

    first: str
    second: str | None = None
    values: dict[str, str] = field(default_factory=dict)  # as typed, by key
    over: str = _OWN
    scenarios: int = 5
    seconds: float = 2.0
    alerts: tuple[str, ...] = ()
    work: BackgroundSweep | None = None


def _studies() -> dict[str, _Study]:
    studies: dict[str, _Study] = current_visitor().extras.setdefault("studies", {})
    return studies


def _run(study: _Study, draft: Draft) -> None:
    keys = [key for key in (study.first, study.second) if key]
    try:
        vary = {key: [parse_value(word) for word in listed(study.values[key])] for key in keys}
        if not items_of(draft.document):
            raise InputError('The scenario is empty. Choose "Edit on the map", and place some trips first.')
        sweep = make_sweep(
            draft.scenario(),
            vary,
            random=study.scenarios if study.over == _RANDOM else 0,
            time_limit=min(study.seconds, settings().time_limit),
            most_runs=settings().sweep_runs,
            zones=own_zones(draft.area),
        )
    except InputError as refusal:
        study.alerts = refusal.messages
        return
    study.alerts = ()
    study.work = BackgroundSweep(sweep)
    start(study.work)


def _form(study: _Study, draft: Draft) -> None:
    problem = draft.document["problem"]
    parameters = kind_of(problem).parameters_for(draft.document)

    def kept(name: str) -> dict[str, Any]:
        return bind(f"{problem}-sweep-{name}", getattr(study, name), partial(setattr, study, name))

    def values(label: str, key: str) -> None:
        typed = study.values.setdefault(key, ", ".join(f"{value:g}" for value in parameters[key].values))
        keep = partial(study.values.__setitem__, key)
        st.text_input(label, max_chars=200, width=160, **bind(f"{problem}-sweep-{key}-values", typed, keep))

    def title(key: str) -> str:
        return parameters[key].title

    if study.first not in parameters:  # the mode has changed
        study.first = next(iter(parameters))
    if study.second == study.first or study.second not in parameters:
        study.second = None
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        st.selectbox("Vary", list(parameters), format_func=title, width=250, **kept("first"))
        values("Values", study.first)
        others = [key for key in parameters if key != study.first]
        st.selectbox("And", others, None, title, placeholder="nothing else", width=250, **kept("second"))
        if study.second:
            values("Its values", study.second)
        about = "Random scenarios have this one's settings, its numbers of trips, and its part of the map."
        st.selectbox("Over", [_OWN, _RANDOM], help=about, width=155, **kept("over"))
        if study.over == _RANDOM:
            st.number_input("How many", min_value=1, width=90, **kept("scenarios"))
        most = settings().time_limit
        study.seconds = min(study.seconds, most)
        st.number_input("Seconds a run", 0.0, most, step=1.0, format="%g", width=100, **kept("seconds"))
        st.button("Run sweep", type="primary", icon=":material/play_arrow:", on_click=_run, args=(study, draft))


def sweep_tab(page: str, draft: Draft) -> None:
    problem = draft.document["problem"]
    study = _studies().setdefault(problem, _Study(kind_of(problem).sweep_parameters[0].key))
    if problem == "relay":
        with st.container(gap="xsmall"):
            brief(draft)
    with st.container(gap="xsmall"):
        questions(draft)
    text("Or vary any setting", "h3", "ws-rule")
    _form(study, draft)
    with st.container(gap="xsmall"):
        st.space("xxsmall")
        note(study.alerts, "error")
        if not study.work:
            note(["A sweep solves the scenario for each value, with and without cooperation, and charts the results."])
        elif (study.work.sweep.document, study.work.sweep.area) != (draft.document, draft.area):
            note(["The scenario has changed since this sweep. Run it again for the scenario as it is now."], "warn")
    if study.work:
        watch(study.work, partial(results, study.work))
    run_dialog(page, draft)
