"""The app's style sheet and script, and text that stays text. Streamlit's own text elements read Markdown."""

from collections.abc import Sequence
from functools import cache
from html import escape
from pathlib import Path
from typing import Literal

import streamlit as st

from wayshare.report.assets import PAGE_SCRIPTS, PAGE_STYLES, STATIC
from wayshare.scenario.page_words import PageWords, page_words
from wayshare.server.draft import Draft

UI_STATIC = Path(__file__).parent / "static"
_MOST_MESSAGES = 200


@cache
def _joined(shared: tuple[str, ...], own: str) -> str:
    return "".join(path.read_text("utf-8") for path in (*(STATIC / name for name in shared), UI_STATIC / own))


def apply_style() -> None:
    st.session_state.spoken_of = None
    st.html(f"<style>{_joined(PAGE_STYLES, 'app.css')}</style>")
    with st.container(key="unseen-script"):
        st.html(f"<script>{_joined(PAGE_SCRIPTS, 'app.js')}</script>", unsafe_allow_javascript=True)


def text(words: str, tag: str = "p", style: str = "") -> None:
    st.html(f'<{tag} class="ws-text {style}">{escape(words)}</{tag}>')


def heading(title: str, tagline: str) -> None:
    """The first line of every page."""
    st.html(f'<header class="ws-heading"><h1>{escape(title)}</h1><p>{escape(tagline)}</p></header>')


def speak_of(draft: Draft) -> None:
    """For the rest of this run, notes are about this draft, and name its keys as its controls do."""
    st.session_state.spoken_of = draft


def words_of_page() -> PageWords:
    draft = st.session_state.get("spoken_of")
    return page_words(draft.document, draft.area) if draft else PageWords({})


def note_html(messages: Sequence[str], tone: Literal["info", "warn", "error"] = "info") -> str:
    if not messages:
        return ""
    more = [f"and {len(messages) - _MOST_MESSAGES:,} more"] if len(messages) > _MOST_MESSAGES else []
    told = list(map(words_of_page(), messages[:_MOST_MESSAGES]))
    lines = "".join(f"<li>{escape(line)}</li>" for line in (*told, *more))
    body = escape(told[0]) if len(messages) == 1 else f"<ul>{lines}</ul>"
    return f'<div class="ws-note ws-{tone}" role="{"alert" if tone == "error" else "status"}">{body}</div>'


def note(messages: Sequence[str], tone: Literal["info", "warn", "error"] = "info") -> None:
    """A box with one or more messages, such as an InputError's."""
    if messages:
        st.html(note_html(messages, tone))
