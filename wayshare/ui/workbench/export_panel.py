"""Downloads of the current result. A file is made only when its button is pressed."""

from dataclasses import replace
from functools import partial

import streamlit as st

from wayshare.report.export.formats import FORMATS, caveat, export, obstacle
from wayshare.server.draft import Draft
from wayshare.ui.serving import download_button
from wayshare.ui.style import text
from wayshare.ui.what_if.questions import answers_for

_PER_ROW = 3


def export_panel(draft: Draft) -> None:
    assert draft.result
    scenario = draft.result.scenario
    report = replace(draft.result.report, answers=answers_for(draft))
    text("Export the result", "h4")
    cells = [cell for _ in range(0, len(FORMATS), _PER_ROW) for cell in st.columns(_PER_ROW)]
    for cell, (extension, form) in zip(cells, FORMATS.items()):
        reason = obstacle(extension, scenario.area)
        with cell:
            download_button(
                form.title,
                partial(export, scenario, report, extension),
                f"{scenario.problem.name}-result.{extension}",
                icon=None,
                help=reason or f"{form.help} {caveat(extension, scenario.area)}",
                disabled=bool(reason),
                width="stretch",
            )
