"""Gets files to the browser: folders of scripts, the maps' data, and downloads.

Streamlit serves the folder of any component that is declared, so each folder is declared as one that is never drawn.
Its own download button is not used: the file behind that can be dropped, unfetched, whenever any visitor's page runs.
"""

import base64
import json
import re
import secrets
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st
from streamlit.components.v1 import declare_component

from wayshare.server.served import Served, served
from wayshare.solvers.core.errors import InputError

_FORMER_FILES = 3  # of a slot, for a browser that is a few runs behind
_LAST_DOWNLOADS = 8  # the most that can be on their way to one tab


class _Download(NamedTuple):
    id: str
    name: str
    url: str
    file: Served | None


def folder_url(name: str, folder: Path) -> str:
    """Relative to a component's frame, such as a map's."""
    return f"../{declare_component(name, path=folder).name}/"


def _serve(data: bytes, suffix: str) -> tuple[str, Served | None]:
    """A URL, and what must be held for it to last. If the disk is full, the URL itself holds the data."""
    try:
        file = served(data, suffix)
    except OSError:
        return f"data:application/octet-stream;base64,{base64.b64encode(data).decode()}", None
    return folder_url("served", file.path.parent) + file.path.name, file


def url_of(data: bytes, slot: str) -> str:
    """Serve JSON to this tab's maps until others have taken the slot. The URL is relative to a map's frame."""
    url, file = _serve(data, ".json")
    held = st.session_state.setdefault("served", {}).setdefault(slot, deque(maxlen=1 + _FORMER_FILES))
    if not held or held[-1] is not file:
        held.append(file)
    return url


def download_button(
    label: str,
    make: Callable[[], bytes | str],
    name: str,
    *,
    key: str | None = None,
    in_fragment: bool = False,
    icon: str | None = ":material/download:",
    **looks: Any,
) -> None:
    """A button that saves what `make` returns, as the file `name`. The file is made only when it is pressed."""
    key = key or f"download-{name}"
    st.button(label, key=key, icon=icon, on_click=_prepare, args=(make, name), **looks)
    if in_fragment:  # a press then runs the fragment alone
        send_downloads(key)


def _prepare(make: Callable[[], bytes | str], name: str) -> None:
    try:
        data = make()
    except InputError as refusal:
        st.toast(re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", str(refusal)), duration="infinite")  # not as Markdown
        return
    url, file = _serve(data.encode() if isinstance(data, str) else data, ".bin")
    downloads = st.session_state.setdefault("downloads", deque(maxlen=_LAST_DOWNLOADS))
    downloads.append(_Download(secrets.token_hex(8), name, url, file))


def send_downloads(key: str = "page") -> None:
    """Tell the browser of the last downloads. It saves each once, so they are told on every run and none is missed."""
    downloads = [[each.id, each.name, each.url] for each in st.session_state.get("downloads", ())]
    told = json.dumps(downloads).replace("<", "\\u003c")
    with st.container(key=f"unseen-downloads-{key}"):
        st.html(f"<script>window.wayshareSave?.({told})</script>", unsafe_allow_javascript=True)
