"""A scenario's lists from and to spreadsheets."""

from functools import partial
from typing import NamedTuple, get_args

import streamlit as st

from wayshare.files.limits import MAX_TABLE_BYTES, check_size
from wayshare.files.reading import Reading
from wayshare.roads.sources import suited
from wayshare.scenario.adding import with_table
from wayshare.scenario.columns import columns
from wayshare.scenario.edits import lists_of
from wayshare.scenario.fields import Document
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.measures import modes_of
from wayshare.scenario.tables.reading import File
from wayshare.scenario.tables.writing import Extension, table_bytes, template_bytes
from wayshare.server.draft import Draft
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text
from wayshare.ui.binding import while_shown
from wayshare.ui.reading_panel import reading_panel
from wayshare.ui.serving import download_button
from wayshare.ui.style import note, text
from wayshare.ui.workbench.page import Page


class _Upload(NamedTuple):
    """A table for the list `key` of the scenario as it was `before`, and what came of reading it."""

    file: File
    key: str
    before: Document
    adding: bool
    faults: tuple[str, ...] = ()
    news: str = ""


def _take(page: Page, draft: Draft, key: str, uploader: str) -> None:
    if (upload := st.session_state.get(uploader)) is not None:
        st.session_state.table_uploads = st.session_state.get("table_uploads", 0) + 1
        file = File(upload.getvalue(), Reading(upload.name))
        adding = bool(st.session_state.get("table-adds"))
        _read(page, draft, _Upload(file, key, draft.document, adding), {})


def _read(page: Page, draft: Draft, upload: _Upload, stated: dict[str, str]) -> None:
    """A refused table changes nothing. Its reading stays beside the uploader until the next edit, either way."""
    name = upload.file.reading.source
    key = upload.key
    before = upload.before
    upload = _Upload(File(upload.file.data, Reading(name, stated)), key, before, upload.adding)
    kept = before.get(key, []) if upload.adding else []
    try:
        check_size(len(upload.file.data), name, settings().upload_bytes)
        area = suited(draft.area, modes_of(before))
        document = with_table(before, key, upload.file, area, draft.day_start, adding=upload.adding)
    except InputError as refusal:
        draft.extras["table"] = upload._replace(faults=refusal.messages)
        return
    page.edit(draft, document)
    draft.frame += 1
    read = count_text(len(document[key]) - len(kept), lists_of(document)[key].noun)
    draft.extras["table"] = upload._replace(news=f'Read {read} from "{name}".')


def _news(page: Page, draft: Draft, upload: _Upload, key: str) -> None:
    note(upload.faults, "error")
    note([upload.news] if upload.news else [])
    reading_panel(upload.file.reading, partial(_read, page, draft, upload), key)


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
        on_change=while_shown(partial(_take, page, draft, key, uploader)),
        max_upload_size=max(min(settings().upload_bytes, MAX_TABLE_BYTES) // 10**6, 1),
    )
    with st.container(key="table-news"):
        if upload := draft.extras.get("table"):
            _news(page, draft, upload, f"reading-{uploader}")
    with st.container(horizontal=True):
        for label, name, write in (
            ("Template", f"{key}-template", partial(template_bytes, draft.document, key, draft.area)),
            ("This list", key, partial(table_bytes, draft.document, key)),
        ):
            for extension in get_args(Extension):
                download_button(f"{label} ({extension.upper()})", partial(write, extension), f"{name}.{extension}")
