"""The relay page's tab for where a relay point should go."""

import streamlit as st

from wayshare.report.sites import Ranked, Ranking
from wayshare.scenario.edits import free_name, items_of
from wayshare.scenario.places import written
from wayshare.server import solving
from wayshare.server.draft import Draft, Hint
from wayshare.server.jobs import Job, queue
from wayshare.solvers.core.errors import InputError
from wayshare.ui.style import note, text

_SHOWN = 12


def _start(draft: Draft) -> None:
    try:
        job = queue().submit(f"{draft.id}-sites", solving.rank_sites, draft.scenario(), draft.request.time_limit)
    except InputError as refusal:
        draft.alerts = refusal.messages
    else:
        draft.extras["sites"], draft.hints = job, ()


def _add(draft: Draft, site: Ranked) -> None:
    """A candidate becomes a relay point. The scenario keeps the dividing points it had, as the ranking assumed."""
    document, candidates = draft.document, draft.document.get("candidates", [])
    own = next((item for item in candidates if item["id"] == site.name), None)
    name = free_name("relay point", {item["id"] for item in items_of(document)})
    points = document.get("relay_points", [])
    changes = {"relay_points": [*points, own or {"id": name, "at": written(draft.area, site.junction)}]}
    if own:
        changes["candidates"] = [item for item in candidates if item is not own]
    draft.change(({} if points else {"points_per_parcel": 2}) | document | changes)


def _ranking(draft: Draft, ranking: Ranking) -> None:
    useful = [site for site in ranking.sites[:_SHOWN] if site.gain]
    hints = tuple(Hint(site.junction, str(n), f"{site.name}\n{site.gain}") for n, site in enumerate(useful, 1))
    if hints != draft.hints:
        draft.hints = hints
        st.rerun()
    text(ranking.verdict + (" The numbers are on the left map." if useful else ""), style="ws-quiet")
    for number, site in enumerate(ranking.sites[:_SHOWN], 1):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Add", key=f"site-{number}", icon=":material/add:", on_click=_add, args=(draft, site))
            text(f"{number}. {site.name}: {site.gain or 'No gain.'}")


@st.fragment(run_every=0.4)
def _waiting(job: Job) -> None:
    if job.wait(0):
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Stop", key="stop-sites", icon=":material/stop:", on_click=job.stop)
        text(f"You are number {job.place} in the queue." if job.place else "Trying places…", "span", "ws-busy")


def sites_panel(draft: Draft) -> None:
    job: Job | None = draft.extras.get("sites")
    if job and not job.wait(0):
        _waiting(job)
        return
    own = bool(draft.document.get("candidates"))
    with st.container(horizontal=True, vertical_alignment="center"):
        label = "Rank my candidates" if own else "Propose places"
        st.button(label, type="primary", on_click=_start, args=(draft,), disabled=not draft.result)
        choose = "" if own else " To rank places of your own, put them on the map with the Candidate tool."
        text("See what one more relay point would save, or make deliverable." + choose)
    if job:
        note(job.error, "error")
        if job.result:
            _ranking(draft, job.result)
