"""The loads as a from/to matrix, as in the paper."""

from typing import NamedTuple

import streamlit as st

from wayshare.scenario.fields import Document
from wayshare.scenario.trucks.places import place_names, truckloads, with_truckloads
from wayshare.server.draft import OVERTAKEN, Draft
from wayshare.solvers.trucks.problem import MOST_TRUCKLOADS
from wayshare.ui.binding import while_shown
from wayshare.ui.style import text

_MOST_PLACES = 60
_SLOT = "trucks-matrix"


class _Matrix(NamedTuple):
    """The editor keeps its edits relative to `base`; they have so far made the scenario `made`."""

    key: str
    base: Document
    made: Document


def _commit(draft: Draft, junctions: list[int]) -> None:
    matrix: _Matrix = st.session_state[_SLOT]
    if matrix.made != draft.document:
        draft.alerts = (OVERTAKEN,)
        return
    document = matrix.base
    for row, cells in st.session_state[matrix.key]["edited_rows"].items():
        for column, total in cells.items():
            origin = junctions[int(row)]
            destination = junctions[int(column)]
            if origin != destination:
                count = max(int(total or 0), 0)
                document = with_truckloads(document, draft.area, origin, destination, count, draft.day_start)
    draft.change(document)
    st.session_state[_SLOT] = matrix._replace(made=draft.document)


def load_matrix(draft: Draft) -> None:
    import pandas as pd

    matrix = st.session_state.get(_SLOT)
    if matrix is None or matrix.made != draft.document or matrix.key not in st.session_state:
        matrix = st.session_state[_SLOT] = _Matrix(f"{_SLOT}-{draft.version}", draft.document, draft.document)
    names = place_names(matrix.base, draft.area)
    if not 2 <= len(names) <= _MOST_PLACES:
        many = f"The loads join {len(names):,} places, and the matrix shows up to {_MOST_PLACES}. Use the tables."
        text("Place two or more facilities on the map first." if len(names) < 2 else many, style="ws-quiet")
        return
    text("Full truckloads from each row to each column. Click a cell and type a number.", style="ws-quiet")
    cells = truckloads(matrix.base, draft.area)
    counts = {
        str(column): pd.Series([cells[origin, destination] or None for origin in names], dtype="Int64")
        for column, destination in enumerate(names)
    }
    columns = {
        str(column): st.column_config.NumberColumn(name, min_value=0, max_value=MOST_TRUCKLOADS, step=1)
        for column, name in enumerate(names.values())
    }
    st.data_editor(
        pd.DataFrame({"from": list(names.values()), **counts}),
        key=matrix.key,
        hide_index=True,
        placeholder="",
        height="content" if len(names) <= 16 else 600,
        column_config={"from": st.column_config.TextColumn("From ↓   To →", disabled=True, pinned=True), **columns},
        on_change=while_shown(lambda: _commit(draft, list(names))),
    )
