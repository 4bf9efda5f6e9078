"""Widgets that show a value which is kept elsewhere, such as in a draft."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from wayshare.scenario.edits import with_values
from wayshare.server.draft import Draft


def bind(key: str, value: Any, on_change: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments for a widget that always shows `value`, also after an undo, and hands each change to `on_change`."""
    st.session_state[key] = value  # on every run, as the browser may not have drawn the widget in the first
    return {"key": key, "on_change": lambda: on_change(st.session_state[key])}


def set_key(draft: Draft, key: str, value: Any) -> None:
    """Set one key of the scenario, or with None take it away."""
    draft.change(with_values(draft.document, {key: value}))
