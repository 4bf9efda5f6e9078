"""The relay page's tab for buses and trams, and the form that makes a line of the places that were clicked."""

from datetime import time
from functools import partial

import streamlit as st

from wayshare.scenario.edits import with_values
from wayshare.scenario.fields import LARGEST, Document
from wayshare.scenario.relay.headway import Service, with_new_line
from wayshare.scenario.relay.line_edits import with_lines
from wayshare.scenario.relay.lines import read_call
from wayshare.server.draft import OVERTAKEN, Draft
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import DAY, clock_text
from wayshare.ui.binding import while_shown
from wayshare.ui.relay.feed import feed_panel
from wayshare.ui.style import text

_MENU = "new-line-menu"
_USUAL_MINUTES = 10.0
_USUAL_KMH = 20.0
_FIRST = 6 * 3600  # unless the scenario's trips start sooner
_LAST = time(23)


def _seconds(moment: time) -> int:
    return 3600 * moment.hour + 60 * moment.minute


def _add(draft: Draft) -> None:
    state = st.session_state
    state[_MENU] = False
    service = Service(60 * state.line_minutes, _seconds(state.line_first), _seconds(state.line_last), state.line_kmh)
    try:
        if len(draft.pending) > 1:
            draft.change(with_new_line(draft.document, draft.area, draft.pending, service))
    except InputError as refusal:
        draft.alerts = refusal.messages


def new_line_menu(draft: Draft) -> None:
    hour = int(min(draft.day_start % DAY, _FIRST) // 3600)
    with (
        st.popover("Finish the line", type="primary", key=_MENU, on_change="rerun"),
        st.form("new-line", border=False, width=340),
    ):
        left, right = st.columns(2)
        left.number_input("A run every (min)", 0.25, 1440.0, _USUAL_MINUTES, 5.0, "%g", key="line_minutes")
        right.number_input("Speed (km/h)", 1.0, 400.0, _USUAL_KMH, 5.0, "%g", key="line_kmh", help="Stops included.")
        left.time_input("First run", time(hour), key="line_first")
        right.time_input("Last run", _LAST, key="line_last")
        st.form_submit_button("Add it, both ways", type="primary", on_click=_add, args=(draft,))


def _row(line: Document) -> Document:
    starts = [next((x for entry in run for x in read_call(entry) if x is not None), None) for run in line["runs"]]
    times = [start for start in starts if start is not None]
    return {
        "Line": line["id"],
        "Calls at": " → ".join(dict.fromkeys(line["calls_at"])),
        "Runs": len(line["runs"]),
        "Sets out": f"{clock_text(min(times))} to {clock_text(max(times))}" if times else "",
        "capacity": line.get("capacity"),
        "per_parcel": line.get("per_parcel"),
    }


def _commit(draft: Draft, lines: list[Document], key: str) -> None:
    if lines != draft.document.get("lines"):
        draft.alerts = (OVERTAKEN,)
        return
    changes = st.session_state[key]
    edited = {int(row): cells for row, cells in changes["edited_rows"].items()}
    kept = [with_values(x, edited.get(row, {})) for row, x in enumerate(lines) if row not in changes["deleted_rows"]]
    draft.change(with_lines(draft.document, kept))


def _table(draft: Draft, lines: list[Document]) -> None:
    import pandas as pd

    key = f"lines-table-{draft.version}"
    number = partial(st.column_config.NumberColumn, min_value=0, max_value=LARGEST)
    st.data_editor(
        pd.DataFrame(map(_row, lines)).astype({"capacity": "Float64", "per_parcel": "Float64"}),
        key=key,
        num_rows="delete",
        hide_index=True,
        placeholder="",
        disabled=["Line", "Calls at", "Runs", "Sets out"],
        column_config={
            "Calls at": st.column_config.TextColumn(width="large"),
            "capacity": number("Capacity", help="The total size that one run holds at one time. If empty: no limit."),
            "per_parcel": number("Fare", help="What it is paid for each parcel that gets on."),
        },
        on_change=while_shown(partial(_commit, draft, lines, key)),
    )


def lines_panel(draft: Draft) -> None:
    if lines := draft.document.get("lines"):
        _table(draft, lines)
    else:
        what = "A bus or a tram takes parcels between relay points, on its timetable."
        text(f"{what} To make one up, click its stops with the Line tool.", style="ws-quiet")
    feed_panel(draft)
