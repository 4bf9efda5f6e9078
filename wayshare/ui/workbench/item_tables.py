"""The scenario's items as editable tables: the keyboard's way to all that the map can do."""

from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from wayshare.scenario.adding import usual_values, with_rows
from wayshare.scenario.cells import cell_of, choice_text, is_editable, value_of
from wayshare.scenario.columns import Column, columns, keys_holding
from wayshare.scenario.editor_keys import offered
from wayshare.scenario.edits import lists_of, with_values
from wayshare.scenario.fields import Document, Holds, Item
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.measures import modes_of, placed_modes
from wayshare.server.draft import OVERTAKEN, Draft
from wayshare.ui.binding import bind, while_shown
from wayshare.ui.style import text
from wayshare.ui.workbench.page import Page

_LONG = 30  # rows beyond which a table can be sorted. Streamlit's editor cannot both sort and add rows.


class _Table(NamedTuple):
    """The editor keeps its edits relative to `base`; they have so far made the list `made`."""

    key: str
    base: list[Document]
    made: list[Document]
    form: tuple[object, ...]  # its columns, and whether rows can be added


def _config(column: Column, usual: Any) -> Any:
    """A new row starts with `usual`."""
    title = column.title
    tip = column.help or None
    match column.holds:
        case Holds.NUMBER | Holds.WHOLE:
            step = 1 if column.holds is Holds.WHOLE else None
            return st.column_config.NumberColumn(title, help=tip, default=usual, min_value=column.least, step=step)
        case Holds.FLAG:
            return st.column_config.CheckboxColumn(title, help=tip)
        case Holds.CHOICE:
            return st.column_config.SelectboxColumn(title, help=tip, options=column.choices, format_func=choice_text)
    return st.column_config.TextColumn(title, help=tip, default=usual)


def _commit(page: Page, draft: Draft, key: str, slot: str) -> None:
    table: _Table = st.session_state[slot]
    changes = st.session_state[table.key]
    fields = columns(lists_of(draft.document)[key])
    if table.made != draft.document.get(key, []):
        draft.alerts = (OVERTAKEN,)
        return

    def values_of(item: Document, cells: dict[str, Any]) -> Document:
        modes = placed_modes(draft.document)(key, item | cells)
        return {name: value_of(draft.area, fields[name], cell, modes) for name, cell in cells.items() if name in fields}

    rows = {int(row): cells for row, cells in changes["edited_rows"].items()}
    kept = [
        {"id": item["id"]} | with_values(item, values_of(item, rows.get(row, {})))  # an emptied name stays
        for row, item in enumerate(table.base)
        if row not in changes["deleted_rows"]
    ]
    added = [values_of({}, cells) for cells in changes["added_rows"]]
    document = with_rows(draft.document, key, kept, added, draft.day_start)
    page.edit(draft, document)
    st.session_state[slot] = table._replace(made=[*kept, *document[key][len(kept) :]])


def _table(page: Page, draft: Draft, key: str, model: type[Item]) -> None:
    import pandas as pd

    slot = f"{page.name}-table-{key}"
    items = draft.document.get(key, [])
    fields = {name: column for name, column in offered(draft.document, model, items).items() if is_editable(column)}
    with st.container(horizontal=True, vertical_alignment="center"):
        text(columns(kind_of(draft.document["problem"]).model)[key].title, "h4")
        adds = len(items) <= _LONG or st.toggle("Add rows, in place of sorting", key=f"{slot}-adds")
    table = st.session_state.get(slot)
    form = (*fields, adds)
    if table is None or (table.made, table.form) != (items, form) or table.key not in st.session_state:
        table = st.session_state[slot] = _Table(f"{slot}-{draft.version}-{adds}", items, items, form)
    placed = placed_modes(draft.document)
    kinds = {Holds.NUMBER: "Float64", Holds.WHOLE: "Float64", Holds.FLAG: "boolean"}
    frame = pd.DataFrame(
        {
            name: pd.Series(
                [cell_of(draft.area, column, item.get(name), placed(key, item)) for item in table.base],
                dtype=kinds.get(column.holds, "string"),
            )
            for name, column in fields.items()
        }
    )
    usual = usual_values(draft.document, key, draft.day_start)
    st.data_editor(
        frame,
        key=table.key,
        num_rows="dynamic" if adds else "delete",
        hide_index=True,
        placeholder="",
        column_config={name: _config(column, usual.get(name)) for name, column in fields.items()},
        on_change=while_shown(partial(_commit, page, draft, key, slot)),
    )


def item_tables(page: Page, draft: Draft) -> None:
    from wayshare.ui.workbench.tables_panel import tables_panel

    model = kind_of(draft.document["problem"]).model
    places = 'a street, a crossing such as "street / street", or "lat, lon"' if draft.area.geographic else "a junction"
    times = "Times are such as 08:30. An empty one is no limit, and one before Earliest is on the next day."
    text(f"A place is {places}. {times}", style="ws-quiet")
    if any(len(draft.document.get(key, [])) > _LONG for key in lists_of(draft.document)):
        text("Click a long table's heading to sort it. The lens at its top right searches it.", style="ws-quiet")
    for key in keys_holding(model, Holds.PLACE):
        column = columns(model)[key]

        def change(cell: str, column: Column = column) -> None:
            place = value_of(draft.area, column, cell, modes_of(draft.document))
            page.edit(draft, with_values(draft.document, {column.key: place}))

        shown = cell_of(draft.area, column, draft.document.get(key), modes_of(draft.document)) or ""
        st.text_input(column.title, help=column.help or None, width=420, **bind(f"{page.name}-{key}-at", shown, change))
    for key, item_model in lists_of(draft.document).items():
        _table(page, draft, key, item_model)
    tables_panel(page, draft)
