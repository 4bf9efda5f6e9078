"""Pin a result, change something, and compare."""

from collections.abc import Mapping
from dataclasses import replace
from html import escape

import streamlit as st

from wayshare.report import markup
from wayshare.report.picture import as_json, scene
from wayshare.report.view import Side
from wayshare.roads.sources import suited
from wayshare.scenario.edits import items_of
from wayshare.scenario.kinds import kind_of
from wayshare.server.draft import Draft
from wayshare.server.solving import Result
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import names_text
from wayshare.study.compare import edits, winners_and_losers
from wayshare.study.sweep import make_sweep, sweepable
from wayshare.ui.leaflet import draw_map
from wayshare.ui.serving import url_of
from wayshare.ui.session import current_visitor
from wayshare.ui.style import note, text
from wayshare.ui.workbench.maps import beneath_maps
from wayshare.ui.workbench.random_menu import own_zones
from wayshare.ui.workbench.status import status


def _pins() -> dict[str, Result]:
    pins: dict[str, Result] = current_visitor().extras.setdefault("pins", {})
    return pins


def _pin(page: str, draft: Draft) -> None:
    if draft.result:
        _pins()[page] = draft.result


def _apply(page: str, draft: Draft, key: str, field: str) -> None:
    """Make the change as a sweep of one run would. What it changes is pinned first, if nothing is."""
    try:
        sweep = make_sweep(draft.scenario(), {key: [st.session_state[field]]}, zones=own_zones(draft.area))
        changed = sweep.scenario(next(sweep.runs()))
    except InputError as refusal:
        draft.alerts = refusal.messages
        return
    if page not in _pins():
        _pin(page, draft)
    draft.change(changed.document)


def _controls(page: str, draft: Draft, pinned: Result | None) -> None:
    problem = draft.document["problem"]
    parameters = kind_of(problem).parameters_for(draft.document)
    title = sweepable(draft.document).__getitem__
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        st.button(
            "Pin this result",
            icon=":material/keep:",
            type="secondary" if pinned else "primary",
            disabled=draft.result is None or draft.result is pinned,
            on_click=_pin,
            args=(page, draft),
        )
        key = st.selectbox("Change", list(parameters), format_func=title, width=300, key=f"{problem}-change")
        field = f"{problem}-{key}-value"
        st.number_input("To", value=float(parameters[key].values[-1]), step=1.0, format="%.10g", width=130, key=field)
        st.button("Apply", on_click=_apply, args=(page, draft, key, field))
        if pinned:
            back = pinned.scenario.document, pinned.scenario.area
            same = back == (draft.document, draft.area)
            st.button("Back to the pinned one", disabled=same, on_click=draft.change, args=back)


def _map(key: str, result: Result, side: Side, against: Side | None, shared: Mapping[str, object]) -> None:
    """Two maps of one area are linked."""
    scenario = result.scenario
    text(side.title, "h3")
    st.html(f"<div>{markup.headline(side, against)}</div>")
    placed = url_of(as_json(scene(scenario.document, scenario.area, result.report.presentation)), f"{key}-scene")
    state = {"scene": placed, "picture": url_of(result.pictures[0], key), "follow": None, **shared}
    channel = f"{current_visitor().id}-pin-{suited(scenario.area, ()).key}"
    draw_map(key, scenario.area, state, channel=channel, side=int(against is None))


def _who(before: Side, after: Side) -> str:
    winners, losers = winners_and_losers(before, after)
    if not after.own_figures_beside(before):
        return ""
    if not winners and not losers:
        return "<b>Nobody gains or loses.</b>"
    parts = (("Gains", winners), ("Loses", losers))
    return " ".join(f"<b>{label}:</b> {escape(names_text(names) or 'nobody')}." for label, names in parts)


def _compare(pinned: Result, current: Result) -> None:
    before = replace(pinned.report.together, title="Pinned")
    after = replace(current.report.together, title="Now")
    changed = "; ".join(edits(pinned.scenario, current.scenario)) or "nothing in the scenario"
    st.html(f'<p class="ws-text ws-changes"><b>Changed:</b> {escape(changed)}. {_who(before, after)}</p>')
    if before.plan.unserved_count != after.plan.unserved_count:
        note(["The two leave different amounts undelivered, so their costs are not like for like."], "warn")
    if not after.objective.is_like(before.objective):
        note(["The two are measured in different ways, so only the figures that they share are compared."], "warn")
    figures, people = st.columns(2, gap="large")
    figures.html(markup.comparison(replace(current.report, together=after, apart=before, alternatives=())))
    for table in markup.shares(after, before):
        people.html(table)
    shared = {"span": markup.time_span((before, after)), "frame": f"{id(pinned)} {id(current)}"}
    with st.container(key="ws-pair-pin"):
        left, right = st.columns(2, gap="small")
    with left:
        _map("pin-now", current, after, before, shared)
    with right:
        _map("pin-pinned", pinned, before, None, shared)
    beneath_maps(current.scenario.document, current.scenario.area, current.report.presentation, (after, before))


def pin_tab(page: str, draft: Draft) -> None:
    lacking = None if items_of(draft.document) else "The scenario is empty. Place some trips on the map first."
    if not lacking:
        draft.refresh()
        if draft.job and draft.job.wait(0.1):
            draft.refresh()
    pinned = _pins().get(page)
    _controls(page, draft, pinned)
    status(draft, lacking)
    if pinned and draft.result and draft.result is not pinned:
        _compare(pinned, draft.result)
    elif draft.result:
        first = "This result is pinned. Now" if pinned else "Pin this result, then"
        note([f"{first} change something, here or on the map, to see the two side by side."])
        st.columns(2, gap="large")[0].html(markup.comparison(draft.result.report))
