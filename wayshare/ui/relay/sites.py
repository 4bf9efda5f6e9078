"""The relay page's tab for where relay points should go."""

from collections.abc import Callable
from html import escape

import streamlit as st

from wayshare.report import markup
from wayshare.report.sites import MOST_CHOSEN, Ranked, Ranking
from wayshare.roads.sources import suited
from wayshare.scenario.edits import free_name, items_of
from wayshare.scenario.measures import modes_of
from wayshare.scenario.places import written
from wayshare.scenario.rates import like_other_sites
from wayshare.scenario.relay.line_edits import called_at
from wayshare.server import solving
from wayshare.server.draft import Draft, Hint
from wayshare.server.jobs import Job, queue
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text
from wayshare.ui.binding import bind
from wayshare.ui.session import current_visitor
from wayshare.ui.style import note, text

_SHOWN = 12


def _start(draft: Draft, task: Callable[..., Ranking], *arguments: object) -> None:
    in_hand = draft.result.report.plan if draft.result else None
    try:
        job = queue().submit(f"{draft.id}-sites", task, draft.scenario(), in_hand, *arguments)
    except InputError as refusal:
        draft.alerts = refusal.messages
    else:
        draft.extras["sites"] = job
        draft.hints = ()


def _add(draft: Draft, site: Ranked) -> None:
    """A candidate becomes a relay point. The scenario keeps the dividing points it had, as the ranking assumed."""
    document = draft.document
    candidates = draft.document.get("candidates", [])
    own = next((item for item in candidates if item["id"] == site.name), None)
    name = free_name("relay point", {item["id"] for item in items_of(document)})
    points = document.get("relay_points", [])
    place = written(suited(draft.area, modes_of(document)), site.junction, modes_of(document))
    changes = {"relay_points": [*points, own or {"id": name, "at": place} | like_other_sites(document)]}
    if own:
        changes["candidates"] = [item for item in candidates if item is not own]
    draft.adopt(({} if points else {"points_per_parcel": 2}) | document | changes, site.plan)


def _show_on_map(draft: Draft, sites: list[Ranked]) -> None:
    hints = tuple(Hint(site.junction, str(n), f"{site.name}\n{site.gain}") for n, site in enumerate(sites, 1))
    if hints != draft.hints:
        draft.hints = hints
        st.rerun()


def _ranking(draft: Draft, ranking: Ranking) -> None:
    _show_on_map(draft, useful := [site for site in ranking.sites[:_SHOWN] if site.gain])
    text(ranking.verdict + (" The numbers are on the left map." if useful else ""), style="ws-quiet")
    for number, site in enumerate(ranking.sites[:_SHOWN], 1):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Add", key=f"site-{number}", icon=":material/add:", on_click=_add, args=(draft, site))
            text(f"{number}. {site.name}: {site.gain or 'No gain.'}")


def _choice(draft: Draft, choice: Ranking) -> None:
    _show_on_map(draft, list(choice.sites))
    rows = [
        (escape(f"{number}. {site.name}"), escape(site.gain), f"{site.handoffs:,}", f"{site.fullest:,}")
        for number, site in enumerate(choice.sites, 1)
    ]
    text(choice.verdict)
    head = "Numbered on the left map", "What it adds to those above", "Handoffs", "Parcels at its fullest"
    st.html(markup.table(head, rows))
    label = "Adopt it" if len(rows) == 1 else f"Adopt these {len(rows)}"
    st.button(label, type="primary", icon=":material/add:", on_click=draft.adopt, args=(choice.adopted, choice.plan))


@st.fragment(run_every=0.4)
def _waiting(job: Job) -> None:
    if job.wait(0):
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Stop", key="stop-sites", icon=":material/stop:", on_click=job.stop)
        text(f"You are number {job.place} in the queue." if job.place else "Trying places…", "span", "ws-busy")


def _controls(draft: Draft) -> None:
    extras = current_visitor().extras
    present = len({point["id"] for point in draft.document.get("relay_points") or ()} - called_at(draft.document))
    own = len(draft.document.get("candidates") or ())
    idle = not draft.document.get("parcels")
    count = extras.get("sites-count", 3)
    afresh = extras.get("sites-afresh", True)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kept = bind("sites-count", count, lambda value: extras.update({"sites-count": value}))
        st.number_input("How many places", 1, MOST_CHOSEN, width=130, **kept)
        arguments = draft, solving.choose_sites, count, afresh, settings().time_limit
        st.button("Choose them together", type="primary", on_click=_start, args=arguments, disabled=idle)
        alone = draft, solving.rank_sites, draft.request.time_limit
        st.button("Rank my candidates" if own else "Rank each alone", on_click=_start, args=alone, disabled=idle)
        if present:
            kept = bind("sites-afresh", afresh, lambda value: extras.update({"sites-afresh": value}))
            st.checkbox(f"Choose in place of the present {count_text(present, 'relay point')}", **kept)
    among = "the map's shops" if draft.area.shops else "places on people's ways"
    hint = f"They are chosen among {among}. To offer places of your own, use the Candidate tool."
    text(f"They are chosen among your {count_text(own, 'candidate')}." if own else hint, style="ws-quiet")


def sites_panel(draft: Draft) -> None:
    job: Job | None = draft.extras.get("sites")
    if job and not job.wait(0):
        _waiting(job)
        return
    _controls(draft)
    if job:
        note(job.error, "error")
        if job.result:
            (_choice if job.result.adopted else _ranking)(draft, job.result)
