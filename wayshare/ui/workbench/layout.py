"""The page that all problems share: place, solve, compare, read."""

import streamlit as st

from wayshare.scenario.edits import items_of
from wayshare.server.draft import Draft
from wayshare.ui.session import current_visitor, draft_of, go_to, through_app
from wayshare.ui.style import speak_of
from wayshare.ui.workbench.details import details
from wayshare.ui.workbench.file_menu import open_link, opened_panel
from wayshare.ui.workbench.maps import editable_maps
from wayshare.ui.workbench.page import Page
from wayshare.ui.workbench.status import await_plan, status
from wayshare.ui.workbench.toolbar import menus, tool_row

_MOMENT = 0.06  # seconds: a plan that comes this soon is drawn with the edit, and saves a second run


def _lacking(page: Page, draft: Draft) -> str | None:
    return page.lacks(draft.document) or (None if items_of(draft.document) else "Click the map to begin.")


def workbench(page: Page) -> None:
    through_app()
    draft = draft_of(page.name)
    speak_of(draft)
    current_visitor().extras["page"] = page.name  # what-if studies the page that was seen last
    open_link(draft)
    if (wanted := st.session_state.pop("go_to", page.name)) != page.name:
        go_to(wanted)
    lacking = _lacking(page, draft)
    fresh = not (draft.busy or draft.broken.job)
    if not lacking:
        draft.refresh()
        if fresh and (job := draft.job or draft.broken.job) and job.wait(_MOMENT):
            draft.refresh()
    menus(page, draft)
    tool_row(page, draft)
    status(draft, lacking)
    editable_maps(page, draft)
    with st.container():  # always there, so that the tabs below keep their place
        opened_panel(draft)
    details(page, draft)
    if fresh and (draft.busy or draft.broken.job):
        await_plan(draft)
