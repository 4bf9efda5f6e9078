"""Questions in plain words, each run by one click."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import streamlit as st

from wayshare.report.answers import Answer, answer_html
from wayshare.report.export.formats import export
from wayshare.scenario.edits import items_of
from wayshare.scenario.examples import examples
from wayshare.server.draft import Draft
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError
from wayshare.study.background import BackgroundSweep
from wayshare.study.questions.asking import QUESTIONS, Inquiry, pose
from wayshare.study.questions.question import Question
from wayshare.study.questions.real_day import DAY_QUESTIONS, DayInquiry, DayQuestion
from wayshare.ui.binding import bind
from wayshare.ui.serving import download_button
from wayshare.ui.session import current_visitor
from wayshare.ui.style import note
from wayshare.ui.what_if.real_day import day_answer, pose_day
from wayshare.ui.what_if.results import progress, start, watch
from wayshare.ui.workbench.random_menu import own_zones

_STUDY = "study.json"  # how the file of an example ends that is large enough to answer for a town


@dataclass
class _Asked:
    """What a visitor has asked of one scenario, by the question's key."""

    scenario: object = None
    work: dict[str, tuple[Inquiry, BackgroundSweep]] = field(default_factory=dict)
    days: dict[str, DayInquiry] = field(default_factory=dict)
    shown: str | None = None
    alerts: tuple[str, ...] = ()


def _asked(draft: Draft) -> _Asked:
    """Answers hold for the scenario that they were asked of, and come back with it until another is asked."""
    asked: _Asked = current_visitor().extras.get(f"asked-{draft.document['problem']}", _Asked())
    return asked if asked.scenario == (draft.document, draft.area) else _Asked((draft.document, draft.area))


def _answers(asked: _Asked) -> tuple[Answer, ...]:
    swept = (inquiry.answer(work.rows, in_report=True) for inquiry, work in asked.work.values() if work.rows)
    return *swept, *filter(None, (inquiry.answer() for inquiry in asked.days.values()))


def answers_for(draft: Draft) -> tuple[Answer, ...]:
    """For the offline report."""
    return _answers(_asked(draft))


def _ask(draft: Draft, question: Question) -> None:
    """A question that was asked in the same way before is shown again, and goes on if it was stopped."""
    extras = current_visitor().extras
    limits = settings()
    asked = extras[f"asked-{draft.document['problem']}"] = _asked(draft)
    seconds = extras.get("question-seconds")
    try:
        if not items_of(draft.document):
            raise InputError('The scenario is empty. Choose "Edit on the map", and place some trips first.')
        inquiry = pose(
            question,
            draft.scenario(),
            draws=extras.get("question-draws"),
            seconds=None if seconds is None else min(seconds, limits.time_limit),
            most_seconds=limits.time_limit,
            most_runs=limits.sweep_runs,
            zones=own_zones(draft.area),
        )
    except InputError as refusal:
        asked.alerts = refusal.messages
        return
    work = BackgroundSweep(inquiry.sweep)
    if question.key not in asked.work or asked.work[question.key][1].runs != work.runs:
        asked.work[question.key] = inquiry, work
    asked.shown = question.key
    asked.alerts = ()
    start(asked.work[question.key][1])


def _ask_about_days(draft: Draft, question: DayQuestion) -> None:
    asked = current_visitor().extras[f"asked-{draft.document['problem']}"] = _asked(draft)
    try:
        inquiry = pose_day(question, draft)
    except InputError as refusal:
        asked.alerts = refusal.messages
        return
    if question.key not in asked.days or asked.days[question.key].terms != inquiry.terms:
        asked.days[question.key] = inquiry
    asked.shown = question.key
    asked.alerts = ()
    start(asked.days[question.key])


def _report(draft: Draft, asked: _Asked) -> bytes:
    """It shows the scenario's own plan too, which may have to be solved first."""
    draft.refresh()
    while (job := draft.job) and not draft.result:
        job.wait(0.25)
        draft.refresh()
    if not (result := draft.result):
        raise InputError(*draft.faults or ["The scenario has no plan."])
    return export(result.scenario, replace(result.report, answers=_answers(asked)), "html")


def _buttons(draft: Draft, asked: _Asked) -> None:
    extras = current_visitor().extras
    problem = draft.document["problem"]

    def kept(key: str) -> dict[str, object]:
        return bind(key, extras.get(key), partial(extras.__setitem__, key)) | {"placeholder": "usual", "value": None}

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="ws-questions"):
        for question in QUESTIONS[problem]:
            lit = asked.shown in (None, question.key)
            st.button(question.text, type="primary" if lit else "secondary", on_click=_ask, args=(draft, question))
        for about_days in DAY_QUESTIONS.get(problem, ()):
            kind: Literal["primary", "secondary"] = "primary" if asked.shown in (None, about_days.key) else "secondary"
            st.button(about_days.text, type=kind, on_click=_ask_about_days, args=(draft, about_days))
        st.space("stretch")
        effort = st.container(horizontal=True, gap="xsmall", width="content")
        most = settings().time_limit
        effort.number_input("Draws", 1, 1000, width=90, **kept("question-draws"))  # type: ignore[call-overload]
        effort.number_input("Seconds each", 0.0, most, format="%g", width=110, **kept("question-seconds"))  # type: ignore[call-overload]


def _invitation(draft: Draft) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        words = (
            "Choose a question. It is answered from random draws of trips like this scenario's, in its part of town."
        )
        st.container(width="content").html(f'<p class="ws-text ws-quiet">{words}</p>')
        studies = [example for example in examples(draft.document["problem"]) if example.file.endswith(_STUDY)]
        for study in (study for study in studies if study.title != draft.document.get("title")):
            if st.button(f"Or open the example “{study.title}”", type="tertiary", icon=":material/folder_open:"):
                scenario = study.open()
                draft.open(scenario.document, scenario.area)
                st.rerun()


def _download(draft: Draft, asked: _Asked, has_answer: bool) -> None:
    download_button(
        "Download report",
        partial(_report, draft, asked),
        f"{draft.document['problem']}-answers.html",
        help="All the answers so far, their assumptions, and the scenario's plan. It opens with no internet.",
        icon=":material/description:",
        in_fragment=True,
        disabled=not has_answer,
    )


def questions(draft: Draft) -> None:
    asked = _asked(draft)
    _buttons(draft, asked)
    note(asked.alerts, "error")
    if not asked.shown:
        _invitation(draft)
        return
    if about_days := asked.days.get(asked.shown):
        again = partial(_ask_about_days, draft, about_days.question)
        day_answer(about_days, again, partial(_download, draft, asked))
        return
    inquiry, work = asked.work[asked.shown]

    def draw() -> None:
        rows = work.rows
        st.html(answer_html(inquiry.answer(rows)))
        with progress(work, rows, "question"):
            _download(draft, asked, bool(rows))

    watch(work, draw)
