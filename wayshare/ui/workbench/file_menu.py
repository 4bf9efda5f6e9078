"""Opening, saving and sharing a scenario and its plan."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from wayshare.files.json_file import parse_json
from wayshare.files.limits import check_size
from wayshare.problems import PROBLEMS
from wayshare.roads.area import Area
from wayshare.scenario.edits import with_network
from wayshare.scenario.fields import Document
from wayshare.scenario.loader import Unfinished, file_name, read_scenario
from wayshare.scenario.page_words import AboutAFile
from wayshare.scenario.plan_file import read_plan
from wayshare.server.draft import Draft
from wayshare.server.shares import open_share, share
from wayshare.settings import settings
from wayshare.solvers.core.errors import InputError
from wayshare.ui.areas.state import current_choice
from wayshare.ui.binding import while_shown
from wayshare.ui.reading_panel import reading_panel
from wayshare.ui.serving import download_button
from wayshare.ui.session import draft_of
from wayshare.ui.workbench.page import Page


def _adopt(document: Document, area: Area, notices: tuple[str, ...] = ()) -> None:
    """A scenario opens on its own problem's page."""
    page = PROBLEMS[document["problem"]].page
    draft_of(page).open(document, area, notices)
    st.session_state.go_to = page


def _open_scenario(document: Any, current: Area) -> None:
    area: Area | None = current
    if isinstance(document, dict) and "network" in document:
        name = file_name(document["network"])
        area = current_choice().opened(name) if name else None
    try:
        scenario = read_scenario(document, area=area)
    except Unfinished as unfinished:
        _adopt(unfinished.document, unfinished.area)
    else:
        told = {line for reading in scenario.readings for line in reading.lines()}
        doubts = [f"Check this guess, under the maps: {x.text}." for each in scenario.readings for x in each.doubts]
        _adopt(scenario.document, scenario.area, (*(line for line in scenario.notices if line not in told), *doubts))
        if "problem" not in document:  # a VROOM file
            again = partial(_restate, document, current)
            draft_of(PROBLEMS["relay"].page).extras["opened"] = scenario.readings[0], again


def _restate(document: Document, area: Area, stated: dict[str, str]) -> None:
    try:
        _open_scenario(document | {"reading": stated}, area)
    except InputError as refusal:
        draft_of(PROBLEMS["relay"].page).alerts = refusal.messages


def opened_panel(draft: Draft) -> None:
    """How the VROOM file that was just opened was read. It stays until the next edit."""
    if opened := draft.extras.get("opened"):
        reading, restate = opened
        with st.expander("How your file was read", expanded=True):
            reading_panel(reading, restate, f"opened-{draft.version}")


def _open_upload(draft: Draft, key: str) -> None:
    if (upload := st.session_state.get(key)) is None:
        return
    st.session_state.uploads = st.session_state.get("uploads", 0) + 1
    st.session_state["file-menu"] = False
    try:
        check_size(upload.size, upload.name, settings().upload_bytes)
        document = parse_json(upload.getvalue(), upload.name)
        if isinstance(document, dict) and "routes" in document:
            draft.admit(read_plan(document))
        else:
            _open_scenario(document, draft.area)
    except InputError as refusal:
        draft.alerts = tuple(map(AboutAFile, refusal.messages))


def open_link(draft: Draft) -> None:
    """Take a copy of the scenario that the URL's `share` names."""
    if token := st.query_params.pop("share", None):
        try:
            _adopt(*open_share(token), ("This is your own copy of a shared scenario.",))
        except InputError as refusal:
            draft.alerts = refusal.messages


def _save_button(label: str, name: str, contents: Callable[[], Any] | None) -> None:
    def data() -> str:
        return json.dumps(contents() if contents else None, ensure_ascii=False)

    download_button(label, data, name, disabled=not contents, width="stretch")


def file_menu(page: Page, draft: Draft) -> None:
    from wayshare.ui.workbench.export_panel import export_panel

    key = f"upload-{st.session_state.get('uploads', 0)}"
    st.file_uploader(
        "Open a scenario, or a plan for this one",
        type="json",
        key=key,
        on_change=while_shown(partial(_open_upload, draft, key)),
        max_upload_size=max(settings().upload_bytes // 2**20, 1),
        help="A Wayshare scenario or plan, or a VROOM file. Spreadsheets go in under Tables.",
    )
    left, right = st.columns(2)
    with left:
        _save_button("Save scenario", f"{page.name}-scenario.json", partial(with_network, draft.document, draft.area))
    with right:
        _save_button("Save plan", f"{page.name}-plan.json", draft.result.report.plan.to_dict if draft.result else None)
    if draft.faults:
        st.caption(
            "Mend the scenario before you save it: a file with faults may not open again. Share keeps it as it is."
        )
    if draft.result:
        export_panel(draft)


def share_menu(draft: Draft) -> None:
    try:
        if "share" not in draft.extras:
            draft.extras["share"] = share(draft.document, draft.area)
    except InputError as refusal:
        draft.alerts = refusal.messages
        return
    st.caption("This link opens a copy of the scenario as it is now. Edits to the copy do not change yours.")
    st.code(f"{st.context.url}?share={draft.extras['share']}", language=None, wrap_lines=True)
