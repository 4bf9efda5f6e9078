"""A sweep's progress and results, and any one of its runs on the map."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from wayshare.files.sheet_writing import csv_bytes
from wayshare.report.describe import look_of
from wayshare.server.draft import Draft
from wayshare.server.jobs import queue
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text
from wayshare.study.background import Background, BackgroundSweep
from wayshare.study.rows import FAILED, Row, header
from wayshare.study.summary import currency, is_telling, like_for_like
from wayshare.study.sweep import Run, Sweep, sweepable
from wayshare.ui.binding import while_shown
from wayshare.ui.serving import download_button
from wayshare.ui.session import current_visitor, go_to
from wayshare.ui.style import note, text
from wayshare.ui.workbench.maps import result_maps

_POLL = 1.0  # seconds


def start(work: Background) -> None:
    """A visitor has one study running at a time."""
    extras = current_visitor().extras
    if (other := extras.get("sweeping")) and other is not work:
        other.stop()
    extras["sweeping"] = work
    work.start(queue())


def _run_text(sweep: Sweep, run: Run) -> str:
    titles = sweepable(sweep.document)
    words = [f"{titles[key]}: {value:,.10g}" for key, value in run.values.items()]
    return " · ".join([*words, *([f"random scenario {run.seed + 1}"] if sweep.random else [])])


def _open(work: BackgroundSweep, run_id: str | None) -> None:
    """The next run of the page shows the dialog. The widgets that chose it get new keys, and so forget the choice."""
    state = st.session_state
    if run := next((run for run in work.runs if run.id == run_id), None):
        state["sweep-choices"] = state.get("sweep-choices", 0) + 1
        try:
            state["sweep-open"] = _run_text(work.sweep, run), work.open(run, queue())
        except InputError as refusal:
            st.toast(str(refusal))


def _close() -> None:
    st.session_state.pop("sweep-open", None)


def _dialog(page: str, draft: Draft) -> None:
    job = st.session_state["sweep-open"][1]
    slot = st.empty()
    while not job.wait(0.25):
        with slot:
            text(f"You are number {job.place} in the queue." if job.place else "Drawing the plan…")
    if not (result := job.result):
        with slot:
            note(job.error or ["This run could not be opened. Choose it again."], "error")
        return
    with slot.container(horizontal=True, vertical_alignment="center"):
        with st.container(gap=None):
            text(result.report.verdict, style="ws-verdict")
            text(f"{result.report.proof} {result.report.why}", style="ws-quiet")
        if st.button("Edit this scenario", help="It takes the place of yours, and Undo brings yours back."):
            draft.open(result.scenario.document, result.scenario.area)
            _close()
            go_to(page)
    result_maps("run", result)


def progress(work: BackgroundSweep, rows: list[Row], name: str) -> DeltaGenerator:
    """A row of controls, to which more may be added."""
    sweep = work.sweep
    total = len(work.runs)
    with (controls := st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=f"{name}-progress")):
        done = f"{len(rows):,} of {count_text(total, 'run')} done"
        if work.running:
            st.progress(len(rows) / total, text=done)
            st.button("Stop", key=f"{name}-stop", icon=":material/stop:", on_click=work.stop)
        else:
            text(f"{done}. Click a dot to open its run on the map." if rows and name == "sweep" else f"{done}.")
            note(work.error, "error")
            if len(rows) < total:
                st.button("Continue", key=f"{name}-go", icon=":material/play_arrow:", on_click=start, args=(work,))
        key = f"{name}-run-{st.session_state.get('sweep-choices')}"
        labels = {row.run.id: _run_text(sweep, row.run) for row in rows if row.status != FAILED}
        st.selectbox(
            "Open a run",
            list(labels),
            index=None,
            format_func=labels.__getitem__,
            placeholder="Open a run…",
            label_visibility="collapsed",
            width=420,
            key=key,
            on_change=while_shown(lambda: _open(work, st.session_state[key])),
        )
        download_button(
            "Download table",
            lambda: csv_bytes([header(sweep), *(row.cells(sweep) for row in work.rows)]),
            f"{sweep.document['problem']}-sweep.csv",
            in_fragment=True,
            key=f"{name}-table",
        )
    return controls


def _charts(work: BackgroundSweep, rows: list[Row]) -> None:
    from wayshare.ui.what_if.charts import PICKED, chart, dots, means_table, plots  # Altair is slow to import

    def pick(key: str) -> None:
        for point in st.session_state[key].selection.get(PICKED) or ():
            _open(work, point.get("run"))

    sweep = work.sweep
    presentation = look_of(work.sweep.document["problem"])
    wanted = plots(rows, currency(work.sweep.document))
    for number, (column, plot) in enumerate(zip(st.columns(len(wanted), gap="medium"), wanted)):
        key = f"sweep-chart-{number}-{st.session_state.get('sweep-choices')}"
        with column:
            if not (data := dots(rows, plot, presentation)).empty:
                spec = chart(sweep, plot, presentation)
                st.vega_lite_chart(data, spec, key=key, on_select=while_shown(partial(pick, key)), width="stretch")
            else:
                text(plot.title, "h4")
                text("No run has figures that can be compared.", style="ws-quiet")
    unlike = sum(is_telling(row) and not like_for_like(row) for row in rows)
    words = ["A dot is a run, a bar spans the random scenarios, and a line joins their means."] if sweep.random else []
    if unlike:
        words.append(f"Cost and saving leave out {count_text(unlike, 'run')} in which one side served more.")
    if unsettled := sum(row.settled is False for row in rows):
        words.append(f"Left out: {count_text(unsettled, 'run')} whose search had not settled. Give each run more time.")
    text(" ".join(words), style="ws-quiet")
    st.html(means_table(sweep, rows, presentation))


def watch(work: Background, draw: Callable[[], None]) -> None:
    """While the sweep runs, this part alone is drawn again."""
    work.wait(0.1)
    drawn = work.running, st.session_state.get("sweep-choices")

    @st.fragment(run_every=_POLL if work.running else None)
    def watched() -> None:
        work.touch()
        if (work.running, st.session_state.get("sweep-choices")) != drawn:
            st.rerun()
        draw()

    with st.container(gap="xsmall"):
        watched()


def results(work: BackgroundSweep) -> None:
    rows = work.rows
    progress(work, rows, "sweep")
    if any(row.status != FAILED for row in rows):
        _charts(work, rows)
    note([f"{_run_text(work.sweep, row.run)} failed. {row.error}" for row in rows if row.status == FAILED], "warn")


def run_dialog(page: str, draft: Draft) -> None:
    if opened := st.session_state.get("sweep-open"):
        st.dialog(opened[0], width="large", on_dismiss=_close)(_dialog)(page, draft)
