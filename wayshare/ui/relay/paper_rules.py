"""Under Settings: one press that gives a scenario the rules which the papers' own methods need."""

import streamlit as st

from wayshare.scenario.relay.paper import as_in_the_papers
from wayshare.scenario.switching import on_suited_area, with_time_enough
from wayshare.server.draft import Draft
from wayshare.solvers.core.problem import COMMON_METHODS


def _convert(draft: Draft) -> None:
    converted = as_in_the_papers(draft.document)
    document, area = on_suited_area(converted.document, draft.area)
    retimed = with_time_enough(document, area)
    draft.change(retimed.document, area)
    draft.notices = converted.notices + retimed.notices


def paper_rules_button(draft: Draft) -> None:
    if draft.request.method not in COMMON_METHODS and as_in_the_papers(draft.document).document != draft.document:
        st.button(
            "Use the paper's rules, which this method needs",
            type="primary",
            width="stretch",
            on_click=_convert,
            args=(draft,),
        )
