"""A scenario's lists from and to spreadsheets."""

from functools import partial
from typing import get_args

import streamlit as st

from wayshare.files.limits import MAX_TABLE_BYTES, check_size
from wayshare.scenario.columns import columns
from wayshare.scenario.edits import items_of, lists_of
from wayshare.scenario.fields import shown
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.tables.reading import read_table
from wayshare.scenario.tables.writing import Extension, table_bytes, template_bytes
from wayshare.server.draft import Draft
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, names_text
from wayshare.ui.style import note, text
from wayshare.ui.workbench.page import Page


def _take(page: Page, draft: Draft, key: str, uploader: str) -> None:
    """A refused table changes nothing. What there is to say stays beside the uploader until the next edit."""
    if (upload := st.session_state.get(uploader)) is None:
        return
    st.session_state.table_uploads = st.session_state.get("table_uploads", 0) + 1
    kept = draft.document.get(key, []) if st.session_state.get("table-adds") else []
    try:
        check_size(upload.size, upload.name, settings().upload_bytes)
        items, notices = read_table(upload.getvalue(), upload.name, draft.document, key, draft.area)
        taken = {item.get("id") for item in items_of(draft.document | {key: kept})}
        if clashes := [shown(item["id"]) for item in items if item["id"] in taken]:
            raise InputError(f'"{upload.name}" has names that are in use already: {names_text(clashes)}. Change them.')
    except InputError as refusal:
        draft.extras["table"] = refusal.messages, "error"
        return
    page.edit(draft, draft.document | {key: [*kept, *items]})
    draft.frame += 1
    read = count_text(len(items), lists_of(draft.document)[key].noun)
    draft.extras["table"] = [f'Read {read} from "{upload.name}".', *notices], "info"


def tables_panel(page: Page, draft: Draft) -> None:
    problem = draft.document["problem"]
    titles = {key: columns(kind_of(problem).model)[key].title for key in lists_of(draft.document)}
    text("Spreadsheets", "h4")
    with st.container(horizontal=True, vertical_alignment="center"):
        key = next(iter(titles))
        if len(titles) > 1:
            key = st.segmented_control(
                "List",
                list(titles),
                default=key,
                required=True,
                format_func=titles.__getitem__,
                key=f"{problem}-list",
                label_visibility="collapsed",
            )
        st.checkbox("Add to the list instead of replacing it", key="table-adds")
    uploader = f"table-upload-{st.session_state.get('table_uploads', 0)}"
    st.file_uploader(
        f"Upload {titles[key].lower()} as CSV or XLSX",
        type=["csv", "tsv", "txt", "xlsx"],
        key=uploader,
        on_change=partial(_take, page, draft, key, uploader),
        max_upload_size=max(min(settings().upload_bytes, MAX_TABLE_BYTES) // 10**6, 1),
    )
    with st.container(key="table-news"):
        note(*draft.extras.get("table", [()]))
    items = draft.document.get(key, [])
    with st.container(horizontal=True):
        for label, name, write in (
            ("Template", f"{key}-template", partial(template_bytes, problem, key, draft.area)),
            ("This list", key, partial(table_bytes, items, problem, key)),
        ):
            for extension in get_args(Extension):
                st.download_button(
                    f"{label} ({extension.upper()})",
                    partial(write, extension),
                    f"{name}.{extension}",
                    icon=":material/download:",
                    on_click="ignore",
                )
