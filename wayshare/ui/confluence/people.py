"""The confluence page's own tabs: everyone's timetable, and rules for particular people."""

from collections.abc import Callable
from functools import partial
from html import escape

import streamlit as st

from wayshare.report import markup
from wayshare.report.confluence import Journey, journeys_of
from wayshare.report.steps import at
from wayshare.roads.area import Area
from wayshare.scenario.confluence.kind import without_strangers
from wayshare.scenario.fields import Document
from wayshare.server.draft import Draft
from wayshare.solvers.core.wording import Measure, clock_text, distance_text, duration_text, names_text
from wayshare.ui.binding import set_key
from wayshare.ui.style import text

_MOST_MEETINGS = 3  # in a traveller's row
_MOST_RULES = 30  # listed of each sort


def follow_names(before: Document, after: Document, _area: Area) -> Document:
    """Pairs and groups follow a traveller's new name, and go when one of their travellers goes."""
    old, new = ([item["id"] for item in document.get("travellers", [])] for document in (before, after))
    changed = {was: now for was, now in zip(old, new) if was != now}
    return without_strangers(after, changed if len(old) == len(new) and len(changed) == 1 else {})


def _row(journey: Journey, alone: Journey, clock: Callable[[float], str], measure: Measure) -> list[markup.Cell]:
    meetings = [
        escape(f"{clock(stretch.leg.depart)} {names_text(journey.met(stretch), most=3)}, {at(stretch.start)}")
        for stretch in journey.meetings[:_MOST_MEETINGS]
    ]
    if len(journey.meetings) > _MOST_MEETINGS:
        meetings.append(f"and {len(journey.meetings) - _MOST_MEETINGS} more")
    company = (
        names_text([name for name in journey.stretches[-1].leg.riders if name != journey.traveller.id], most=4)
        if journey.stretches
        else ""
    )
    change = journey.cost / alone.cost - 1 if alone.cost else 0.0
    tone, sign = ("ws-gain", "−") if change < 0 else ("ws-loss", "+")
    return [
        escape(journey.traveller.id),
        (clock(journey.leave), journey.leave),
        "<br>".join(meetings) or "nobody",
        (duration_text(journey.wait) if journey.wait >= 1 else "none", journey.wait),
        (clock(journey.arrive), journey.arrive),
        escape(company or "nobody"),
        (distance_text(journey.cost, measure), journey.cost),
        (distance_text(alone.cost, measure), alone.cost),
        (f'<span class="ws-change {tone}">{sign}{abs(change):.0%}</span>' if abs(change) >= 0.005 else "", change),
    ]


def timetable(draft: Draft) -> None:
    if not draft.result:
        text("This fills in once there is a plan.", style="ws-quiet")
        return
    scenario = draft.result.scenario
    report = draft.result.report
    first, last = markup.time_span([report.together])
    clock = partial(clock_text, exact=last - first < 300)
    pairs = zip(journeys_of(scenario, report.together.plan), journeys_of(scenario, report.apart.plan))
    shown = [(journey, alone) for journey, alone in pairs if draft.follow in (None, journey.traveller.id)]
    head = ("Traveller", "Leave at", "Meet", "Wait", "Arrive", "Arrive with", "Own cost", "Going alone", "Change")
    st.html(markup.table(head, (_row(*pair, clock, scenario.problem.measure) for pair in shown)))
    text("Everyone leaves just in time for their first meeting, so any wait is spent at home.", style="ws-quiet")


def _listed(draft: Draft, key: str, labels: list[str]) -> None:
    entries = draft.document.get(key) or []
    for number, label in enumerate(labels[:_MOST_RULES]):
        with st.container(horizontal=True, vertical_alignment="center"):
            text(label)
            rest = entries[:number] + entries[number + 1 :]
            st.button(
                "Remove",
                key=f"confluence-{key}-{number}",
                type="tertiary",
                on_click=set_key,
                args=(draft, key, rest or None),
            )
    if len(labels) > _MOST_RULES:
        text(f"The first {_MOST_RULES} of {len(labels):,}.", style="ws-quiet")


def _keep_apart(draft: Draft) -> None:
    pair = st.session_state["confluence-pair"]
    st.session_state["confluence-pair"] = []
    others = [old for old in draft.document.get("apart") or [] if set(old) != set(pair)]
    if len(pair) == 2:
        set_key(draft, "apart", [*others, pair])


def _set_group(draft: Draft) -> None:
    members = st.session_state["confluence-members"]
    st.session_state["confluence-members"] = []
    others = [old for old in draft.document.get("groups") or [] if set(old["members"]) != set(members)]
    if members:
        set_key(draft, "groups", [*others, {"members": members, "alpha": st.session_state["confluence-group-alpha"]}])


def rules(draft: Draft) -> None:
    names = list(dict.fromkeys(item["id"] for item in draft.document.get("travellers", [])))
    left, right = st.columns(2, gap="large")
    with left:
        text("Kept apart", "h4")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            pair = st.multiselect(
                "Two who never travel together", names, max_selections=2, select_all=False, key="confluence-pair"
            )
            st.button("Keep apart", disabled=len(pair) != 2, on_click=_keep_apart, args=(draft,))
        _listed(draft, "apart", [names_text(pair) for pair in draft.document.get("apart") or []])
    with right:
        text("Particular groups", "h4")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            members = st.multiselect("When exactly these travel together", names, key="confluence-members")
            st.number_input(
                "Each pays",
                0.01,
                1000.0,
                0.3,
                0.05,
                key="confluence-group-alpha",
                width=130,
                help="Alpha: 1 is the whole cost of going alone.",
            )
            st.button("Set", disabled=not members, on_click=_set_group, args=(draft,))
        groups = draft.document.get("groups") or []
        _listed(draft, "groups", [f"{names_text(x['members'])}: each pays {x['alpha']:g}" for x in groups])
