"""The line that says what cooperation brings, or how the solve is going."""

import time
from html import escape

import streamlit as st

from wayshare.report.progress import progress_text
from wayshare.report.steps import currency_of
from wayshare.scenario.rates import caution
from wayshare.server.draft import Draft
from wayshare.solvers.core.wording import count_text
from wayshare.ui.style import note_html

_POLL = 0.25  # seconds
_SLOW = 1.0  # a solve that is over sooner needs no words


def _doing(draft: Draft) -> str:
    job = draft.job
    progress = draft.update.progress
    if job and (place := job.place):
        return f"Waiting for a free solver: you are number {place} in the queue."
    if job and job.state == "waiting":
        draft.extras.pop("working", None)
        return "Compiling the solver: about a minute, the first time only."
    if job and job.warming:
        draft.extras.pop("working", None)
        return "Solving…"
    working = time.monotonic() - draft.extras.setdefault("working", time.monotonic())
    if job and job.stopped:
        return "Stopping…"
    if not progress or not draft.posed or working <= _SLOW:
        return "Solving…"
    return progress_text(progress, working, draft.posed.problem.unit, currency_of(draft.posed))


def _broken_line(draft: Draft) -> None:
    if result := draft.broken.result:
        words = f'<strong class="ws-verdict">{escape(result.report.verdict)}</strong>'
        words += f'<span class="ws-proof">{escape(result.report.proof)}</span>'
    elif draft.broken.job:
        words = '<span class="ws-busy">Repairing the day…</span>'
    else:
        words = '<strong class="ws-verdict">The day could not be repaired.</strong>'
    with st.container(horizontal=True, vertical_alignment="center", key="ws-status"):
        st.html(f'<div class="ws-status" role="status">{words}</div>')
        st.button("Back to the plan", type="primary", icon=":material/undo:", on_click=draft.mend, key="mend")


def _line(draft: Draft, lacking: str | None) -> None:
    result = draft.result
    parts = []
    if result:
        parts.append(f'<strong class="ws-verdict">{escape(result.report.verdict)}</strong>')
    if draft.busy:
        so_far = "Best found. " if result else ""
        parts.append(f'<span class="ws-busy">{so_far}{escape(_doing(draft))}</span>')
    elif result:
        style = "ws-proof ws-proven" if result.report.proven else "ws-proof"
        parts.append(f'<span class="{style}">{escape(result.report.proof)}</span>')
        if result.report.left_out:
            parts.append(f'<span class="ws-caveat">{escape(result.report.left_out)}</span>')
    elif draft.faults:
        parts.append(f'<strong class="ws-verdict">No plan: {count_text(len(draft.faults), "thing")} to mend.</strong>')
    else:
        parts.append(f'<strong class="ws-verdict">{escape(lacking or "Stopped before there was a plan.")}</strong>')
    with st.container(horizontal=True, vertical_alignment="center", key="ws-status"):
        st.html(f'<div class="ws-status" role="status">{"".join(parts)}</div>')
        request = draft.request
        if draft.job:
            st.button("Stop", icon=":material/stop:", on_click=draft.job.stop, key="stop")
        elif result and not result.report.proven:
            st.button("Search longer", on_click=draft.search_longer, key="longer")
        elif not result and not lacking:
            st.button("Solve again", on_click=draft.ask, args=(request,), key="again")


def _shown(draft: Draft) -> tuple[object, ...]:
    """Each piece of news brings the first plan anew, so plans are told apart by how long they took."""
    broken = draft.broken.job, tuple(draft.broken.upsets.items())
    return draft.result and draft.result.report.plan.seconds, draft.busy, draft.version, broken


def await_plan(draft: Draft) -> None:
    """Draw the page again the moment that a quick plan comes, which is sooner than polling would notice it."""
    drawn = _shown(draft)
    until = time.monotonic() + _SLOW
    while (job := draft.job or draft.broken.job) and time.monotonic() < until:
        job.wait(0.02)
        st.session_state.get("visitor")  # reading the state lets Streamlit break in with the next click
        draft.refresh()
        if _shown(draft) != drawn:
            st.rerun()


def status(draft: Draft, lacking: str | None) -> None:
    """While a solve runs, this part alone is drawn again, until there is something new for the maps."""
    drawn = _shown(draft)
    first_draw = True

    @st.fragment(run_every=_POLL if draft.busy or draft.broken.job else None)
    def watch() -> None:
        nonlocal first_draw
        if not first_draw:
            draft.refresh()
            if _shown(draft) != drawn:
                st.rerun()
        first_draw = False
        if draft.broken.upsets and draft.result:
            _broken_line(draft)
        else:
            _line(draft, lacking)

    watch()
    assumed = caution(draft.document)
    about = draft.document.get("description") or (assumed and f"{assumed} Change them under Settings.")
    why = [draft.shown.report.why] if draft.shown and draft.shown.report.why and not draft.busy else []
    notes = note_html(why) + note_html(draft.alerts, "error") + note_html(draft.faults, "error")
    notes += note_html(draft.broken.error, "error") + note_html(draft.notices)
    st.html(f"<div class='ws-notes'>{f'<p class=ws-quiet>{escape(about)}</p>' if about else ''}{notes}</div>")
